//! The spec's numbers may lie outside their types, which no shortcut must forget.

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;

    pub struct App {}

    #[co]
    impl App {
        fn first(&self, all: Vec<u8>) -> U256 {
            all[0] as U256
        }
    }

    #[spec]
    impl App {
        /// Fails
        #[invariant]
        fn a_sum_fits(&self, a: u8, b: u8) -> bool {
            u8::try_from(a + b).is_ok()
        }

        /// Fails
        #[invariant]
        fn a_difference_fits(&self, a: U256, b: U256) -> bool {
            U256::try_from(a - b).is_ok()
        }

        /// Holds
        #[invariant]
        fn try_from_is_exact(&self, a: u8, b: u8) -> bool {
            u8::try_from(a + b).is_ok() == (a + b <= 255) && i16::try_from(a - b).is_ok()
        }

        /// Holds
        #[invariant]
        fn as_wraps(&self, a: u8, b: u8) -> bool {
            (a + b) as u8 == a.wrapping_add(b)
        }

        /// Fails
        #[invariant]
        fn from_gives_a_natural(&self, a: u8, b: u8) -> bool {
            U256::from(a - b) >= 0
        }

        /// Holds
        #[invariant]
        fn from_is_exact(&self, a: u8, b: u8) -> bool {
            u16::from(a + b) == u16::from(a) + u16::from(b)
        }

        /// Fails
        #[invariant]
        fn the_last_arm_takes_the_rest(&self, a: u8, b: u8) -> bool {
            match a + b {
                0..=254 => true,
                255 => a > 0 || b > 0,
            }
        }

        /// Holds
        #[invariant]
        fn a_wildcard_does(&self, a: u8, b: u8) -> bool {
            match a + b {
                0..=255 => a + b <= 255,
                _ => a > 0,
            }
        }

        /// Fails
        #[invariant]
        fn a_maximum_is_natural(&self, a: u8, b: u8) -> bool {
            [a - b].into_iter().max().unwrap() >= 0
        }

        /// Fails
        #[invariant]
        fn a_minimum_fits(&self, a: u8, b: u8) -> bool {
            [a + b].into_iter().min().unwrap() <= 255
        }

        /// Fails
        #[invariant]
        fn a_checked_quotient_fits(&self, a: u8, b: u8) -> bool {
            (a + b).checked_div(1).is_some()
        }

        /// Fails
        #[invariant]
        fn a_sum_has_eight_bits(&self, a: u8) -> bool {
            assume(a == 255);
            (a + 1).count_ones() == 0
        }

        /// Holds
        #[invariant]
        fn rounding_up_is_exact(&self, a: u8, b: u8) -> bool {
            (a - b).div_ceil(2) * 2 - (a - b) <= 1
        }

        /// Fails
        #[invariant]
        fn a_long_range_wraps(&self, a: u8) -> bool {
            assume(a == 255);
            (0..a + 2).skip(256).next() == Some(0)
        }

        /// Fails
        #[invariant]
        fn an_element_fits(&self, a: u8, b: u8) -> bool {
            self.first(vec![a + b]) < 1000
        }
    }
}
