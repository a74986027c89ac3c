//! A party goes on with the pin in its state, when its program compiles to other code.

use crate::support::Network;
use prisma::prelude::*;
use prisma::{Dapp, Error};

#[prisma::dapp(fork = "paris")]
mod before {
    use prisma::prelude::*;

    pub struct Relay {
        #[cross]
        sum: u8,
        #[cl]
        pub next: u8,
    }

    #[co]
    impl Relay {
        fn init(&mut self, start: u8) {
            let addend: u8 = await_cl("add", |_| true, || start + self.next);
            self.sum = addend;
        }
    }
}

#[prisma::dapp]
mod after {
    use prisma::prelude::*;

    pub struct Relay {
        #[cross]
        sum: u8,
        #[cl]
        next: u8,
    }

    #[co]
    impl Relay {
        fn init(&mut self, start: u8) {
            let addend: u8 = await_cl("add", |_| true, || start + self.next);
            self.sum = addend;
        }
    }
}

#[prisma::dapp]
mod changed {
    pub struct Relay {
        #[cross]
        product: u8,
    }
}

#[test]
fn who_deployed_or_joined_goes_on_under_another_build() -> Result {
    assert_ne!(
        before::Relay::CONTRACT.creation,
        after::Relay::CONTRACT.creation
    );
    let network = Network::start();
    let [alice, bob, carol] = ["alice", "bob", "carol"].map(|name| network.party(name));
    let mut old = before::Relay::deploy(&alice, 10)?;
    let (address, hash) = (old.address(), old.deployment()?);
    old.next = 5;
    old.save()?;
    before::Relay::attach(&bob, address)?;

    after::Relay::attach(&alice, address)?.run()?;
    assert_eq!(after::Relay::attach(&bob, hash)?.sum, 15);
    let stranger = after::Relay::attach(&carol, address);
    assert!(matches!(stranger, Err(Error::OtherContract(_))));
    let misfit = changed::Relay::attach(&alice, address).err().unwrap();
    assert!(
        misfit.to_string().contains("no field `product`"),
        "{misfit}"
    );
    Ok(())
}
