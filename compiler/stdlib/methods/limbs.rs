/// alloy's conversions from and to Rust's own integers.
#[prisma::dapp]
pub mod limbs {
    impl<T: Signed + Alloy> T {
        pub fn unchecked_from<U: Integer>(value: U) -> T { T::try_from(value).unwrap() }
        pub fn as_u8(&self) -> u8 { u8::try_from(*self).unwrap() }
        pub fn as_u16(&self) -> u16 { u16::try_from(*self).unwrap() }
        pub fn as_u32(&self) -> u32 { u32::try_from(*self).unwrap() }
        pub fn as_u64(&self) -> u64 { u64::try_from(*self).unwrap() }
        pub fn as_usize(&self) -> usize { usize::try_from(*self).unwrap() }
        pub fn as_i8(&self) -> i8 { i8::try_from(*self).unwrap() }
        pub fn as_i16(&self) -> i16 { i16::try_from(*self).unwrap() }
        pub fn as_i32(&self) -> i32 { i32::try_from(*self).unwrap() }
        pub fn as_i64(&self) -> i64 { i64::try_from(*self).unwrap() }
    }

    impl U256 {
        pub fn as_limbs(&self) -> [u64; 4] { self.into_limbs() }
        pub fn into_limbs(self) -> [u64; 4] { [self as u64, (self >> 64) as u64, (self >> 128) as u64, (self >> 192) as u64] }

        pub fn from_limbs(limbs: [u64; 4]) -> U256 {
            limbs[0] as U256 | (limbs[1] as U256) << 64 | (limbs[2] as U256) << 128 | (limbs[3] as U256) << 192
        }
    }
}
