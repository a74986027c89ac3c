//! Wide signatures, signatures of the other kind, and jumps across several loops.

#[prisma::dapp]
pub mod calls {
    use prisma::prelude::*;

    #[interface]
    trait Wide {
        fn take(
            &mut self,
            a: u8,
            b: Bytes,
            c: u8,
            d: i8,
            e: bool,
            f: Address,
            g: u8,
            h: String,
            i: u8,
        ) -> (u8, u8, Bytes, u8, u8, u8);
        fn pair(&self) -> (bool, u8);
    }

    type Many = (
        u8,
        u8,
        u8,
        u8,
        u8,
        u8,
        u8,
        u8,
        u8,
        u8,
        u8,
        u8,
        u8,
        u8,
        u8,
        u8,
        u8,
        u8,
    );

    pub struct Calls {
        #[cross]
        digest: B256,
    }

    #[co]
    impl Calls {
        fn init(
            &mut self,
            a: u8,
            b: i16,
            c: Bytes,
            d: bool,
            e: [u8; 2],
            f: Address,
            g: u8,
            h: String,
            i: u8,
        ) {
            self.digest = keccak256(abi_encode(a, b, c, d, e, f, g, h, i));
            let (p, q, r, s, t, u, v, w): (u8, Bytes, u8, u8, Vec<u8>, u8, u8, u8) =
                await_cl("wide", |_| true, || ask("?"));
            self.digest = keccak256(abi_encode_packed(p, q, r, s, t, u, v, w, a, c, h));
        }

        #[cross]
        fn forward(&mut self, a: u8, b: Bytes, h: String) -> (u8, u8, Bytes, u8, u8, u8) {
            let (flag, number) = Wide::at(sender()).pair();
            Wide::at(sender()).take(a, b, number, -1, flag, this(), a / 2, h, 9)
        }

        #[cross]
        fn signer(&self, hash: B256, v: u8, s: B256) -> Address {
            let r = b256!("0x79be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798");
            ecrecover(eth_signed(hash), 26 + v % 3, r, s)
        }

        #[cross]
        fn search(&self, limit: u8, skip: u8) -> u32 {
            let mut seen: u32 = 0;
            'rows: for row in 0..4u8 {
                'columns: for column in 0..4u8 {
                    for depth in 0..3u8 {
                        seen = seen.wrapping_mul(3).wrapping_add((row + column) as u32);
                        match (row + column + depth) % 7 {
                            n if n == limit % 8 => break 'rows,
                            n if n == skip % 8 => continue 'rows,
                            2 => continue 'columns,
                            _ => {}
                        }
                    }
                    seen ^= 1;
                }
            }
            seen
        }

        #[cross]
        fn deep(&self, n: u8, a: U256, b: U256, c: Bytes, d: U256, e: U256) -> (U256, Bytes, U256) {
            if n % 4 == 0 {
                return (a ^ d, c, b ^ e);
            }
            let (f, g, h) = self.deep(n % 4 - 1, b, a, abi_encode_packed(c, n), e, d);
            let (i, j, k) = self.deep(0, f, h, g, a, b);
            let (l, m) = (i ^ a ^ f, k ^ b ^ h);
            (l ^ d ^ i, abi_encode(c, g, j, l, m, e), m ^ e ^ k)
        }

        #[cross]
        fn repeated(&self, a: Bytes, b: Bytes) -> B256 {
            let packed = abi_encode_packed(a, b, a, b, a, b, a);
            keccak256(abi_encode(a, b, a, packed, a, b, a))
        }

        #[cross]
        fn rotated(&self, n: u8, all: Many) -> Many {
            if n % 4 == 0 {
                return all;
            }
            let (a, b, c, d, e, f, g, h, i, j, k, l, m, o, p, q, r, s) =
                self.rotated(n % 4 - 1, all);
            (b, c, d, e, f, g, h, i, j, k, l, m, o, p, q, r, s, a ^ n)
        }

        #[cross]
        fn flags(&self, a: bool, b: bool, x: i8, by: u8) -> (bool, bool, i8, u8) {
            let mut both = a;
            both &= 10 / by > 1;
            (a < b, both | (x + 100 > 0), x >> (by % 9), 1u8 << (by % 10))
        }
    }
}
