/// `std::ops`. The operators of integers are built in, and the blocks here are for bounds.
#[prisma::dapp]
pub mod operators {
    pub trait Add<Rhs = Self> { type Output; fn add(self, other: Rhs) -> Self::Output; }
    pub trait AddAssign<Rhs = Self> { fn add_assign(&mut self, other: Rhs); }
    impl<T: Integer> Add<T> for T { type Output = T; fn add(self, other: T) -> T { self + other } }
    impl<T: Integer> AddAssign<T> for T { fn add_assign(&mut self, other: T) { *self += other; } }

    pub trait Sub<Rhs = Self> { type Output; fn sub(self, other: Rhs) -> Self::Output; }
    pub trait SubAssign<Rhs = Self> { fn sub_assign(&mut self, other: Rhs); }
    impl<T: Integer> Sub<T> for T { type Output = T; fn sub(self, other: T) -> T { self - other } }
    impl<T: Integer> SubAssign<T> for T { fn sub_assign(&mut self, other: T) { *self -= other; } }

    pub trait Mul<Rhs = Self> { type Output; fn mul(self, other: Rhs) -> Self::Output; }
    pub trait MulAssign<Rhs = Self> { fn mul_assign(&mut self, other: Rhs); }
    impl<T: Integer> Mul<T> for T { type Output = T; fn mul(self, other: T) -> T { self * other } }
    impl<T: Integer> MulAssign<T> for T { fn mul_assign(&mut self, other: T) { *self *= other; } }

    pub trait Div<Rhs = Self> { type Output; fn div(self, other: Rhs) -> Self::Output; }
    pub trait DivAssign<Rhs = Self> { fn div_assign(&mut self, other: Rhs); }
    impl<T: Integer> Div<T> for T { type Output = T; fn div(self, other: T) -> T { self / other } }
    impl<T: Integer> DivAssign<T> for T { fn div_assign(&mut self, other: T) { *self /= other; } }

    pub trait Rem<Rhs = Self> { type Output; fn rem(self, other: Rhs) -> Self::Output; }
    pub trait RemAssign<Rhs = Self> { fn rem_assign(&mut self, other: Rhs); }
    impl<T: Integer> Rem<T> for T { type Output = T; fn rem(self, other: T) -> T { self % other } }
    impl<T: Integer> RemAssign<T> for T { fn rem_assign(&mut self, other: T) { *self %= other; } }

    pub trait BitAnd<Rhs = Self> { type Output; fn bitand(self, other: Rhs) -> Self::Output; }
    pub trait BitAndAssign<Rhs = Self> { fn bitand_assign(&mut self, other: Rhs); }
    impl<T: Bits> BitAnd<T> for T { type Output = T; fn bitand(self, other: T) -> T { self & other } }
    impl<T: Bits> BitAndAssign<T> for T { fn bitand_assign(&mut self, other: T) { *self &= other; } }

    pub trait BitOr<Rhs = Self> { type Output; fn bitor(self, other: Rhs) -> Self::Output; }
    pub trait BitOrAssign<Rhs = Self> { fn bitor_assign(&mut self, other: Rhs); }
    impl<T: Bits> BitOr<T> for T { type Output = T; fn bitor(self, other: T) -> T { self | other } }
    impl<T: Bits> BitOrAssign<T> for T { fn bitor_assign(&mut self, other: T) { *self |= other; } }

    pub trait BitXor<Rhs = Self> { type Output; fn bitxor(self, other: Rhs) -> Self::Output; }
    pub trait BitXorAssign<Rhs = Self> { fn bitxor_assign(&mut self, other: Rhs); }
    impl<T: Bits> BitXor<T> for T { type Output = T; fn bitxor(self, other: T) -> T { self ^ other } }
    impl<T: Bits> BitXorAssign<T> for T { fn bitxor_assign(&mut self, other: T) { *self ^= other; } }

    pub trait Shl<Rhs = Self> { type Output; fn shl(self, other: Rhs) -> Self::Output; }
    pub trait ShlAssign<Rhs = Self> { fn shl_assign(&mut self, other: Rhs); }
    impl<T: Integer, U: Integer> Shl<U> for T { type Output = T; fn shl(self, other: U) -> T { self << other } }
    impl<T: Integer, U: Integer> ShlAssign<U> for T { fn shl_assign(&mut self, other: U) { *self <<= other; } }

    pub trait Shr<Rhs = Self> { type Output; fn shr(self, other: Rhs) -> Self::Output; }
    pub trait ShrAssign<Rhs = Self> { fn shr_assign(&mut self, other: Rhs); }
    impl<T: Integer, U: Integer> Shr<U> for T { type Output = T; fn shr(self, other: U) -> T { self >> other } }
    impl<T: Integer, U: Integer> ShrAssign<U> for T { fn shr_assign(&mut self, other: U) { *self >>= other; } }

    pub trait Neg { type Output; fn neg(self) -> Self::Output; }
    impl<T: Signed> Neg for T { type Output = T; fn neg(self) -> T { -self } }

    pub trait Not { type Output; fn not(self) -> Self::Output; }
    impl<T: Bits> Not for T { type Output = T; fn not(self) -> T { !self } }

    pub trait Index<I> { type Output; fn index(&self, index: I) -> &Self::Output; }
    pub trait IndexMut<I>: Index<I> { fn index_mut(&mut self, index: I) -> &mut Self::Output; }

    /// What has the bitwise operators.
    trait Bits {}
    impl<T: Integer> Bits for T {}
    impl Bits for bool {}
    impl<const N: usize> Bits for FixedBytes<N> {}
}
