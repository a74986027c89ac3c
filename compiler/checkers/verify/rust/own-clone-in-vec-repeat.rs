// Rust gives 10.
// `vec![x; n]` fills all places but the last through the hand-written `Clone`.

#[prisma::dapp]
pub mod app {
    use prisma::prelude::*;

    #[co]
    #[cl]
    pub struct Coupon {
        worth: u32,
    }

    impl Clone for Coupon {
        fn clone(&self) -> Self {
            Coupon { worth: 0 }
        }
    }

    pub struct App {
        #[co]
        total: u32,
    }

    #[co]
    impl App {
        #[cross]
        fn answer(&mut self) -> u32 {
            let coupons = vec![Coupon { worth: 10 }; 3]; //~ `Clone`
            coupons[0].worth + coupons[1].worth + coupons[2].worth
        }
    }
}
