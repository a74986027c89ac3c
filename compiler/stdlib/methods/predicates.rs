/// What can be asked of an integer, whatever its width.
#[prisma::dapp]
pub mod predicates {
    impl<T: Signed> T {
        pub fn is_negative(self) -> bool { self < 0 }
        pub fn is_positive(self) -> bool { self > 0 }
    }

    impl<T: Unsigned> T {
        pub fn is_power_of_two(self) -> bool { self != 0 && self & self.wrapping_sub(1) == 0 }
        pub fn is_multiple_of(self, other: T) -> bool { if other == 0 { self == 0 } else { self % other == 0 } }
    }
}
