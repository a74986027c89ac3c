//! `Option`, enums with fields, `usize` and references are Rust's own on a client.

use crate::shared::agreed;
use crate::support::alice;
use prisma::prelude::*;
use prisma::{Answer, Revert};

#[prisma::dapp]
mod orders {
    use prisma::prelude::*;

    const OPENING: Order = Order::Limit {
        price: 7,
        cap: Some(2),
    };
    const LEVELS: &[Level] = &[Level::Low, Level::High];

    #[co]
    #[cl]
    pub enum Order {
        Idle,
        Market(Level, String),
        Limit { price: U256, cap: Option<u8> },
    }

    #[co]
    #[cl]
    pub enum Level {
        High = 10,
        Low = -1,
    }

    #[event]
    struct Placed {
        order: Order,
    }

    pub struct Orders {
        #[cross]
        last: Option<Order>,
        #[cross]
        counts: Map<Option<Level>, usize>,
        #[cl]
        cursor: Option<usize>,
    }

    #[co]
    #[cl]
    fn tighten(order: &mut Order, caps: &mut [u8], steps: &[u8]) -> Option<i16> {
        caps.reverse();
        match order {
            Order::Idle => *order = OPENING,
            Order::Market(level, _) => {
                assert!(
                    LEVELS.contains(level)
                        && (*level).cmp(&Level::High) == std::cmp::Ordering::Less
                );
                return Some(*level as i16);
            }
            Order::Limit { cap, .. } => *cap.as_mut()? -= steps.iter().sum::<u8>(),
        }
        caps.iter().position(|&cap| cap == 1).map(|at| at as i16)
    }

    #[co]
    impl Orders {
        fn init(&mut self) {
            let floor: Option<usize> = await_cl("floor", |_| self.last.is_none(), || Some(3));
            let order: Order = await_cl(
                "place",
                |_| floor.is_some(),
                || {
                    self.cursor = floor;
                    Order::Market(Level::Low, "now".into())
                },
            );
            emit(Placed { order });
            self.counts[Some(Level::Low)] = floor.unwrap();
            self.last = Some(order);
        }

        #[cross]
        fn on_chain(&self, mut order: Order, mut caps: [u8; 2]) -> (Option<i16>, Order, [u8; 2]) {
            (tighten(&mut order, &mut caps, &[1, 2]), order, caps)
        }
    }

    #[cl]
    impl Orders {
        pub fn cursor(&self) -> Option<usize> {
            self.cursor
        }
    }
}

use orders::{Level, Order, Orders, Placed};

#[test]
fn they_cross_tiers() -> Result {
    let mut contract = Orders::deploy(&alice())?;
    assert_eq!(contract.last, None);
    contract.run()?;
    let order = Order::Market(Level::Low, "now".into());
    assert_eq!(contract.last.as_ref(), Some(&order));
    assert_eq!(contract.events::<Placed>()?[0].order, order);
    assert_eq!(contract.cursor(), Some(3));
    assert_eq!(
        [Some(Level::Low), None].map(|key| contract.counts[key]),
        [3usize, 0]
    );
    Ok(())
}

#[test]
fn shared_code_gives_what_the_contract_gives() -> Result {
    let contract = Orders::deploy(&alice())?;
    let limit = |cap| Order::Limit {
        price: U256::from(7),
        cap,
    };
    let market = |level| Order::Market(level, "now".into());
    for (order, expected) in [
        (Order::Idle, Ok((Some(1), limit(Some(2))))),
        (limit(Some(5)), Ok((Some(1), limit(Some(2))))),
        (limit(None), Ok((None, limit(None)))),
        (limit(Some(2)), Err(Revert::Panic(0x11))),
        (market(Level::Low), Ok((Some(-1), market(Level::Low)))),
        (market(Level::High), Err(Revert::Panic(0x01))),
    ] {
        let on_client = || {
            let (mut order, mut caps) = (order.clone(), [1, 4]);
            (orders::tighten(&mut order, &mut caps, &[1, 2]), order, caps)
        };
        let outcome = agreed(contract.on_chain(order.clone(), [1, 4]), on_client, &order);
        assert_eq!(
            outcome,
            expected.map(|(result, order)| (result, order, [4, 1]))
        );
    }
    Ok(())
}

#[test]
fn a_variant_is_asked_for_by_its_name_and_fields() {
    let limit = Order::Limit {
        price: U256::from(5),
        cap: None,
    };
    assert_eq!(Order::from_line("limit 5 none"), Ok(limit));
    assert_eq!(Order::from_line("Idle"), Ok(Order::Idle));
    assert!(Order::from_line("market low").is_err());
}
