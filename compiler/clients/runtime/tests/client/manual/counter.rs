use prisma::prelude::*;
use prisma::{Chain, Error, Party, Revert};

#[prisma::dapp]
mod counter {
    pub struct Counter {
        #[cross]
        count: u8,
    }

    #[co]
    impl Counter {
        #[cross]
        fn add(&mut self, amount: u8) {
            require(amount > 0, "nothing to add");
            self.count += amount;
        }
    }
}

#[test]
fn the_counter_counts() -> Result {
    let alice = Party::named(&Chain::embedded(), "alice");
    let mut counter = counter::Counter::deploy(&alice)?;
    counter.add(3)?;
    assert_eq!(counter.count, 3);
    let refused = Revert::Reason("nothing to add".into());
    assert!(matches!(counter.add(0), Err(Error::Reverted(why)) if why == refused));
    Ok(())
}
