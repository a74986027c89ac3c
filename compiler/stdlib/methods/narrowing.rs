/// The conversions that can fail.
#[prisma::dapp]
pub mod narrowing {
    pub trait TryFrom<T> {
        type Error;
        fn try_from(value: T) -> Result<Self, Self::Error>;
    }

    pub trait TryInto<T> {
        type Error;
        fn try_into(self) -> Result<T, Self::Error>;
    }

    impl<T: Integer, U: Integer> TryFrom<T> for U {
        type Error = TryFromIntError;
        fn try_from(value: T) -> Result<U, TryFromIntError> { U::try_from(value) }
    }

    impl<T, U: TryFrom<T>> TryInto<U> for T {
        type Error = <U as TryFrom<T>>::Error;
        fn try_into(self) -> Result<U, Self::Error> { TryFrom::try_from(self) }
    }
}
