//! Roots, logarithms and divisors of whole numbers. All round down.

#[prisma::dapp]
pub mod roots {
    use prisma::prelude::*;

    pub struct Roots {}

    #[co]
    impl Roots {
        #[cross]
        fn sqrt(x: U256) -> U256 {
            x.isqrt()
        }

        /// By Newton's method, from above.
        #[cross]
        fn cbrt(x: U256) -> U256 {
            if x == 0 {
                return 0;
            }
            let mut root: U256 = 2 << (Self::log2(x) / 3);
            loop {
                let next = (2 * root + x / (root * root)) / 3;
                if next >= root {
                    return root;
                }
                root = next;
            }
        }

        #[cross]
        fn log2(x: U256) -> U256 {
            255 - (x | 1).leading_zeros()
        }

        #[cross]
        fn gcd(mut a: U256, mut b: U256) -> U256 {
            while b != 0 {
                (a, b) = (b, a % b);
            }
            a
        }
    }
}
