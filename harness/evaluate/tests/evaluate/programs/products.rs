//! Contracts in one Solidity file whose names clash, and errors and built-ins that solc cannot spell.

#[prisma::dapp]
pub mod inner {
    use prisma::prelude::*;

    #[co]
    #[cl]
    pub struct Point {
        x: u8,
        y: u8,
    }

    #[interface]
    trait Maker {
        fn tx(&self) -> Address;
    }

    #[event]
    struct Tuple(u8);

    pub struct Same {
        #[cross]
        point: Point,
    }

    #[co]
    impl Same {
        fn init(&mut self, point: Point, a: u8, b: u8, c: u8, d: u8, e: u8, f: u8, text: String) {
            require(point.x != 3, text);
            self.point = point;
            emit(Tuple(a ^ b ^ c ^ d ^ e ^ f));
        }

        #[cross]
        fn Same(&self, maker: Address) -> Address {
            Maker::at(maker).tx()
        }
    }
}

#[prisma::dapp]
pub mod outer {
    use super::inner::{self, Point};
    use prisma::prelude::*;

    #[interface]
    trait Maker {
        fn point(&self) -> Point;
    }

    #[error]
    struct Error(String);

    #[error]
    struct Panic(U256);

    #[error]
    #[abi(name = "make")]
    struct LikeAFunction {
        address: Address,
    }

    #[error]
    #[abi(name = "Point")]
    struct LikeAStruct(Point);

    #[error]
    struct Deep(Vec<Vec<Vec<Vec<u8>>>>, u8);

    pub struct Same {
        #[cross]
        data: Bytes,
        #[cross]
        low: String,
    }

    #[co]
    impl Same {
        #[cross]
        fn make(&mut self, point: Point) -> (Point, u8) {
            let made = inner::Same::deploy(point, 1, 2, 3, 4, 5, 6, self.low.clone());
            require(point.y != 3, LikeAFunction { address: made });
            (Maker::at(made).point(), 1)
        }

        #[cross]
        fn Same_(&self, which: u8, point: Point, deep: Vec<Vec<Vec<Vec<u8>>>>) {
            match which {
                0 => revert(Error(self.low.clone())),
                1 => revert(Panic(7)),
                2 => revert(LikeAStruct(point)),
                3 => revert(Deep(deep, which)),
                4 => revert_with(self.data.clone()),
                _ => {}
            }
        }

        #[cross]
        fn tx(&self) -> Address {
            origin()
        }

        #[cross]
        fn mulmod(&mut self, a: U256, b: U256, end: u8) -> U256 {
            self.low = format!("{}{}", mul_div(a, b, !a), self.data[..end % 2].len());
            mul_mod(a, b, 7)
        }

        #[cross]
        fn divisor(&self) -> (u8, Vec<Vec<Vec<Vec<u8>>>>) {
            abi_decode(self.data.clone())
        }

        #[cross]
        fn input(&self) -> [Bytes; 3] {
            [calldata(), self.data.clone(), abi_encode(abi_decode::<u8>(self.data.clone()))]
        }

        #[cross]
        #[abi(fallback)]
        fn fallback(&mut self) {
            self.data = calldata();
        }

        #[cross]
        fn keep(&mut self, data: Bytes) {
            self.fallback();
            self.data = data;
        }
    }
}
