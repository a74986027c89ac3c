//! Tests that call `#[co]` functions.

use crate::support::{Network, address, alice};
use prisma::prelude::*;
use till::{Short, Till};

#[prisma::dapp]
mod sums {
    #[co]
    pub struct Tally {
        total: u8,
    }

    impl Tally {
        pub fn count_in(&mut self, items: &[u8], rest: &mut u8) -> bool {
            self.total += items.iter().sum::<u8>();
            *rest = 255 - self.total;
            self.total > 9
        }
    }

    #[co]
    pub fn square_of(n: u8) -> u8 {
        n * n
    }

    #[test]
    fn a_test_may_stand_in_a_library_module() {
        assert_eq!(square_of(15), 225);
        let overflow = prisma::prelude::attempt(|| square_of(16)).unwrap_err();
        assert!(overflow.to_string().contains("overflow"), "{overflow}");
    }

    #[cfg(test)]
    mod tests {
        #[test]
        fn what_a_function_borrows_is_written_back() {
            let (mut tally, mut rest) = (super::Tally { total: 5 }, 0);
            assert!(tally.count_in(&[2, 3], &mut rest));
            assert_eq!((tally.total, rest), (10, 245));
        }
    }
}

#[prisma::dapp]
mod till {
    pub struct Till {
        #[cross]
        cash: u8,
        #[co]
        clerk: Address,
    }

    #[error]
    struct Short(u8);

    #[co]
    impl Till {
        fn init(&mut self, cash: u8) {
            self.cash = cash;
            let amount: u8 = await_cl("take", |_| true, || 1);
            self.pay_out(amount);
        }

        fn pay_out(&mut self, amount: u8) {
            require(amount <= self.cash, Short(self.cash));
            (self.cash, self.clerk) = (self.cash - amount, sender());
        }

        fn last_clerk(&self) -> Address {
            self.clerk
        }
    }
}

#[test]
fn a_test_calls_the_methods_of_a_deployed_contract() -> Result {
    let mut till = Till::deploy(&alice(), 10)?;
    till.pay_out(4);
    assert_eq!((till.cash, till.last_clerk()), (6, address("alice")));
    assert_eq!(
        attempt(|| till.pay_out(7)).unwrap_err().custom(),
        Some(Short(6))
    );
    till.run()?;
    assert_eq!(till.cash, 5);
    Ok(())
}

#[test]
#[should_panic(expected = "only on a contract that it has deployed on the embedded chain")]
fn a_node_gets_the_real_contract() {
    let network = Network::start();
    Till::deploy(&network.party("alice"), 10)
        .unwrap()
        .pay_out(1);
}
