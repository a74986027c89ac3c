//! Reads Ethereum's RLP, as a bridge does with a block's header, and checks a message's CRC-32.

#[prisma::dapp]
pub mod rlp {
    use prisma::prelude::*;

    pub struct Rlp {}

    #[co]
    impl Rlp {
        /// The item at `index` of a list, as a number.
        #[cross]
        fn field(data: Bytes, index: U256) -> U256 {
            require(data[0] >= 0xc0, "list");
            let (mut at, _) = payload(&data, 0);
            for _ in 0..index {
                let (start, length) = payload(&data, at);
                at = start + length;
            }
            let (start, length) = payload(&data, at);
            require(length <= 32, "number");
            big_endian(&data, start, length)
        }

        /// How many strings there are, in lists of any depth.
        #[cross]
        fn strings(data: Bytes) -> U256 {
            let (mut at, mut count) = (0, 0);
            while at < data.len() {
                let (start, length) = payload(&data, at);
                if data[at] >= 0xc0 {
                    at = start;
                } else {
                    at = start + length;
                    count += 1;
                }
            }
            count
        }

        #[cross]
        fn crc(data: Bytes) -> u32 {
            let mut crc = u32::MAX;
            for byte in data {
                crc ^= u32::from(byte);
                for _ in 0..8 {
                    crc = if crc & 1 == 1 {
                        crc >> 1 ^ 0xedb8_8320
                    } else {
                        crc >> 1
                    };
                }
            }
            !crc
        }
    }

    /// The start and the length of what the item at `at` holds.
    #[co]
    fn payload(data: &Bytes, at: U256) -> (U256, U256) {
        let first = U256::from(data[at]);
        if first < 0x80 {
            return (at, 1);
        }
        let size = first % 64;
        if size <= 55 {
            return (at + 1, size);
        }
        (at + 1 + (size - 55), big_endian(data, at + 1, size - 55))
    }

    #[co]
    fn big_endian(data: &Bytes, start: U256, length: U256) -> U256 {
        (start..start + length).fold(0, |number, i| number << 8 | U256::from(data[i]))
    }
}
