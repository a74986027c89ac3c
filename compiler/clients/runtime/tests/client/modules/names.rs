//! The macro and rustc agree on what each name means.

use crate::support::alice;
use prisma::prelude::*;

mod first {
    #[prisma::dapp]
    pub mod terms {
        #[co]
        #[cl]
        pub struct Fee(pub u8);
    }
}

mod second {
    pub use terms::Fee as Price;

    #[prisma::dapp]
    pub mod terms {
        #[co]
        #[cl]
        pub struct Fee(pub u16, pub u16);
    }
}

#[prisma::dapp]
mod live {
    pub const RATE: u16 = 30;
}

#[prisma::dapp]
mod mock {
    pub use super::first::terms::Fee;

    pub const RATE: u16 = 1;
}

#[prisma::dapp]
mod shop {
    #[cfg(not(test))]
    use super::live::RATE;
    #[cfg(test)]
    use super::mock::RATE;
    use super::{mock::Fee, second::Price};

    pub struct Shop {
        #[cross]
        fees: (Fee, Price),
    }

    #[co]
    impl Shop {
        fn init(&mut self) {
            const BASE: u8 = 7;
            select! {
                base: u8 = await_cl("open", |_| true, || BASE) => {
                    const CAP: u16 = 300;
                    self.fees = (Fee(base), Price(RATE, CAP));
                }
            }
        }
    }
}

#[test]
fn modules_of_one_name_and_a_test_build_are_told_apart() -> Result {
    let mut shop = shop::Shop::deploy(&alice())?;
    shop.run()?;
    assert_eq!(shop.fees, (first::terms::Fee(7), second::Price(1, 300)));
    Ok(())
}

#[prisma::dapp]
mod coupons {
    #[co]
    #[cl]
    pub struct Coupon(pub u32);

    #[allow(clippy::non_canonical_clone_impl)]
    impl Clone for Coupon {
        fn clone(&self) -> Coupon {
            Coupon(0)
        }
    }

    #[co]
    #[cl]
    impl Coupon {
        pub fn total(&self, other: &Coupon, more: &[Coupon]) -> u32 {
            let row = [Coupon(1000); 2];
            let held = Some(row[1]);
            self.0 + other.0 + more[0].0 + held.unwrap().0
        }
    }
}

#[test]
fn shared_code_copies_as_the_contract_does() {
    use coupons::Coupon;
    assert_eq!(Coupon(1).total(&Coupon(10), &[Coupon(100)]), 1111);
}
