// Also for: .to_vec .as_slice
/// Hashes, addresses and text, as the bytes that they are.
#[prisma::dapp]
pub mod bytes {
    impl<const N: usize> FixedBytes<N> {
        fn as_slice(&self) -> &[u8] { self[..] }
        fn to_vec(&self) -> Vec<u8> { self[..].to_vec() }
        pub fn repeat_byte(byte: u8) -> Self { Self::from([byte; N]) }
        pub fn with_last_byte(byte: u8) -> Self { Self::from_slice(&abi_encode(byte)[32 - N..]) }

        pub fn left_padding_from(bytes: &[u8]) -> Self {
            let bytes: &[u8] = bytes;
            Self::from_slice(&abi_encode_packed(Self::ZERO[..N - bytes.len()], bytes))
        }

        pub fn right_padding_from(bytes: &[u8]) -> Self {
            let bytes: &[u8] = bytes;
            Self::from_slice(&abi_encode_packed(bytes, Self::ZERO[..N - bytes.len()]))
        }
    }

    impl Address {
        fn as_slice(&self) -> &[u8] { abi_encode_packed(*self) }
        fn to_vec(&self) -> Vec<u8> { self.as_slice().to_vec() }
        pub fn into_word(&self) -> B256 { *self as U256 as B256 }
        pub fn from_word(word: B256) -> Address { word as U256 as Address }
        pub fn repeat_byte(byte: u8) -> Address { (U256::MAX / 255 * byte as U256) as Address }
        pub fn with_last_byte(byte: u8) -> Address { byte as U256 as Address }

        pub fn left_padding_from(bytes: &[u8]) -> Address {
            Address::from(FixedBytes::<20>::left_padding_from(bytes))
        }
    }

    impl Bytes {
        pub fn from_static(bytes: &[u8]) -> Bytes { Bytes::from(bytes) }
    }

    impl String {
        pub fn into_bytes(self) -> Bytes { self.as_bytes() }
        pub fn starts_with(&self, start: &str) -> bool { self.as_bytes().starts_with(start.as_bytes()) }
        pub fn ends_with(&self, end: &str) -> bool { self.as_bytes().ends_with(end.as_bytes()) }
    }
}
