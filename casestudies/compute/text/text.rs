//! Numbers as text and back, and text for a web page.

#[prisma::dapp]
pub mod text {
    use prisma::prelude::*;

    pub struct Text {}

    #[co]
    impl Text {
        #[cross]
        fn decimal(number: U256) -> String {
            number.to_string()
        }

        #[cross]
        fn parse(digits: Bytes) -> U256 {
            require(!digits.is_empty(), "number");
            let mut number = 0;
            for digit in digits {
                require(digit.is_ascii_digit(), "number");
                number = number * 10 + U256::from(digit - b'0');
            }
            number
        }

        #[cross]
        fn lower(mut text: Bytes) -> Bytes {
            for letter in text.iter_mut() {
                if letter.is_ascii_uppercase() {
                    *letter += b'a' - b'A';
                }
            }
            text
        }

        #[cross]
        fn escape(text: Bytes) -> Bytes {
            let mut out = Bytes::new();
            for byte in text {
                match byte {
                    b'"' => out.extend_from_slice(b"&quot;"),
                    b'&' => out.extend_from_slice(b"&amp;"),
                    b'\'' => out.extend_from_slice(b"&#39;"),
                    b'<' => out.extend_from_slice(b"&lt;"),
                    b'>' => out.extend_from_slice(b"&gt;"),
                    _ => out.push(byte),
                }
            }
            out
        }
    }
}
