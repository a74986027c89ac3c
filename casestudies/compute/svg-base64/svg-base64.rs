//! On-chain art: hexadecimal, Base64, and a picture that is built piece by piece.

#[prisma::dapp]
pub mod svg {
    use prisma::prelude::*;

    const ALPHABET: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    const DIGITS: &str = "0123456789abcdef";

    pub struct Svg {}

    #[co]
    impl Svg {
        #[cross]
        fn base64(data: Bytes) -> Bytes {
            let alphabet = ALPHABET.as_bytes();
            let mut out = Bytes::new();
            for i in (0..data.len()).step_by(3) {
                let left = data.len() - i;
                let mut group = (data[i] as u32) << 16;
                if left > 1 {
                    group |= (data[i + 1] as u32) << 8;
                }
                if left > 2 {
                    group |= data[i + 2] as u32;
                }
                out.push(alphabet[group >> 18]);
                out.push(alphabet[group >> 12 & 63]);
                out.push(if left > 1 {
                    alphabet[group >> 6 & 63]
                } else {
                    b'='
                });
                out.push(if left > 2 { alphabet[group & 63] } else { b'=' });
            }
            out
        }

        #[cross]
        fn to_hex(data: Bytes) -> Bytes {
            let digits = DIGITS.as_bytes();
            let mut out = Bytes::new();
            for byte in data {
                out.push(digits[byte >> 4]);
                out.push(digits[byte & 15]);
            }
            out
        }

        #[cross]
        fn picture(seed: B256, circles: u8) -> String {
            let mut shapes: String = "";
            for i in 0..circles {
                let hash = keccak256(abi_encode(seed, i));
                let (x, y, r) = (hash[0], hash[1], hash[2] / 4);
                shapes = format!("{shapes}<circle cx='{x}' cy='{y}' r='{r}'/>");
            }
            format!("<svg xmlns='http://www.w3.org/2000/svg'>{shapes}</svg>")
        }
    }
}
