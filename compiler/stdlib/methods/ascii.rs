#[prisma::dapp]
pub mod ascii {
    impl u8 {
        pub fn is_ascii(self) -> bool { self < 128 }
        pub fn is_ascii_digit(self) -> bool { self.wrapping_sub(b'0') <= 9 }
        pub fn is_ascii_lowercase(self) -> bool { self.wrapping_sub(b'a') <= 25 }
        pub fn is_ascii_uppercase(self) -> bool { self.wrapping_sub(b'A') <= 25 }
        pub fn is_ascii_alphabetic(self) -> bool { self.is_ascii_lowercase() || self.is_ascii_uppercase() }
        pub fn is_ascii_alphanumeric(self) -> bool { self.is_ascii_alphabetic() || self.is_ascii_digit() }
        pub fn is_ascii_graphic(self) -> bool { matches!(self, b'!'..=b'~') }
        pub fn is_ascii_hexdigit(self) -> bool { self.is_ascii_digit() || matches!(self | 32, b'a'..=b'f') }
        pub fn is_ascii_whitespace(self) -> bool { matches!(self, b'\t' | b'\n' | 12 | b'\r' | b' ') }
        pub fn is_ascii_punctuation(self) -> bool { self.is_ascii_graphic() && !self.is_ascii_alphanumeric() }
        pub fn to_ascii_lowercase(self) -> u8 { if self.is_ascii_uppercase() { self | 32 } else { self } }
        pub fn to_ascii_uppercase(self) -> u8 { if self.is_ascii_lowercase() { self ^ 32 } else { self } }
    }
}
