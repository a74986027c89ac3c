/// The bits and bytes of integers.
#[prisma::dapp]
pub mod bits {
    impl<T: Integer> T {
        pub fn rotate_left<N: Integer>(self, count: N) -> T {
            let (bits, count) = (unsigned(self), count as U256 % T::BITS as U256);
            (bits << count | bits >> 1 >> T::BITS as U256 - 1 - count) as T
        }

        pub fn rotate_right<N: Integer>(self, count: N) -> T {
            self.rotate_left(T::BITS as U256 - count as U256 % T::BITS as U256)
        }

        pub fn reverse_bits(self) -> T { reversed(self, 1) }
        pub fn swap_bytes(self) -> T { reversed(self, 8) }
    }

    impl<T: Primitive + Encoding> T {
        pub fn leading_ones(self) -> u32 { (!self).leading_zeros() }
        pub fn trailing_ones(self) -> u32 { (!self).trailing_zeros() }
        pub fn wrapping_shl(self, count: u32) -> T { self << count % T::BITS }
        pub fn wrapping_shr(self, count: u32) -> T { self >> count % T::BITS }
        pub fn overflowing_shl(self, count: u32) -> (T, bool) { (self.wrapping_shl(count), count >= T::BITS) }
        pub fn overflowing_shr(self, count: u32) -> (T, bool) { (self.wrapping_shr(count), count >= T::BITS) }
        pub fn unbounded_shl(self, count: u32) -> T { self.checked_shl(count).unwrap_or(0) }
        pub fn cast_signed(self) -> T::Signed { self as T::Signed }
        pub fn cast_unsigned(self) -> T::Unsigned { self as T::Unsigned }

        pub fn to_be_bytes(self) -> T::Bytes { to_bytes(self) }
        pub fn to_le_bytes(self) -> T::Bytes { to_bytes(self.swap_bytes()) }
        pub fn from_be_bytes(bytes: T::Bytes) -> T { from_bytes(&bytes) }
        pub fn from_le_bytes(bytes: T::Bytes) -> T { T::from_be_bytes(bytes).swap_bytes() }
    }

    impl<T: Alloy> T {
        pub fn leading_ones(&self) -> usize { (!*self).leading_zeros() }
        pub fn trailing_ones(&self) -> usize { (!*self).trailing_zeros() }
        pub fn bit(&self, index: usize) -> bool { index < T::BITS && *self >> index & 1 == 1 }

        pub fn to_be_bytes<const N: usize>(&self) -> [u8; N] { to_bytes(*self) }
        pub fn to_le_bytes<const N: usize>(&self) -> [u8; N] { to_bytes(self.swap_bytes()) }
        pub fn from_le_bytes<const N: usize>(bytes: [u8; N]) -> T { T::from_be_bytes(bytes).swap_bytes() }

        pub fn from_be_bytes<const N: usize>(bytes: [u8; N]) -> T {
            assert!(N * 8 == T::BITS);
            from_bytes(&bytes)
        }
    }

    impl<T: Unsigned + Alloy> T {
        pub fn bit_len(&self) -> usize { T::BITS - self.leading_zeros() }
        pub fn byte_len(&self) -> usize { self.bit_len().div_ceil(8) }
        pub fn byte(&self, index: usize) -> u8 { (*self >> index * 8) as u8 }
        pub fn wrapping_shl(self, count: usize) -> T { if count < T::BITS { self << count } else { 0 } }
        pub fn wrapping_shr(self, count: usize) -> T { if count < T::BITS { self >> count } else { 0 } }
        pub fn to_be_bytes_vec(&self) -> Bytes { abi_encode_packed(*self) }

        pub fn set_bit(&mut self, index: usize, is_set: bool) {
            let bit = T::ONE.wrapping_shl(index);
            *self = if is_set { *self | bit } else { *self & !bit };
        }

        pub fn from_be_slice(bytes: &[u8]) -> T {
            assert!(bytes.len() * 8 <= T::BITS);
            from_bytes(bytes)
        }
    }

    /// Without the bits that extend a sign.
    #[co]
    #[cl]
    fn unsigned<T>(value: T) -> U256 { value as U256 & U256::MAX >> 256 - T::BITS as U256 }

    /// With its groups of `width` bits in the opposite order.
    #[co]
    #[cl]
    fn reversed<T>(value: T, width: U256) -> T {
        let (mut rest, mut result) = (value as U256, U256::ZERO);
        for _ in 0..T::BITS as U256 / width {
            result = result << width | rest & (U256::ONE << width) - 1;
            rest >>= width;
        }
        result as T
    }

    #[co]
    #[cl]
    fn to_bytes<T, const N: usize>(value: T) -> [u8; N] {
        assert!(N * 8 == T::BITS as usize);
        let mut bytes = [0; N];
        for at in 0..N { bytes[at] = (value >> 8 * (N - 1 - at)) as u8; }
        bytes
    }

    #[co]
    #[cl]
    fn from_bytes<T>(bytes: &[u8]) -> T {
        bytes.iter().fold(U256::ZERO, |word, byte| word << 8 | *byte as U256) as T
    }

    /// The other types of the same width.
    trait Encoding { type Bytes; type Signed; type Unsigned; }
    impl Encoding for u8 { type Bytes = [u8; 1]; type Signed = i8; type Unsigned = u8; }
    impl Encoding for i8 { type Bytes = [u8; 1]; type Signed = i8; type Unsigned = u8; }
    impl Encoding for u16 { type Bytes = [u8; 2]; type Signed = i16; type Unsigned = u16; }
    impl Encoding for i16 { type Bytes = [u8; 2]; type Signed = i16; type Unsigned = u16; }
    impl Encoding for u32 { type Bytes = [u8; 4]; type Signed = i32; type Unsigned = u32; }
    impl Encoding for i32 { type Bytes = [u8; 4]; type Signed = i32; type Unsigned = u32; }
    impl Encoding for u64 { type Bytes = [u8; 8]; type Signed = i64; type Unsigned = u64; }
    impl Encoding for i64 { type Bytes = [u8; 8]; type Signed = i64; type Unsigned = u64; }
    impl Encoding for usize { type Bytes = [u8; 8]; type Signed = i64; type Unsigned = usize; }
    impl Encoding for u128 { type Bytes = [u8; 16]; type Signed = i128; type Unsigned = u128; }
    impl Encoding for i128 { type Bytes = [u8; 16]; type Signed = i128; type Unsigned = u128; }
}
