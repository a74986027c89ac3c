//! `#[co] #[cl]` code gives the same result on the client as on chain, failures included.

use crate::support::alice;
use prisma::prelude::*;
use prisma::{Error, Revert};
use std::fmt::Debug;

fn outcome<T>(result: Result<T>) -> Result<T, Revert> {
    result.map_err(|error| match error {
        Error::Reverted(why) => why,
        other => panic!("{other}"),
    })
}

pub fn agreed<T: Debug + PartialEq>(
    chain: Result<T>,
    client: impl FnOnce() -> T,
    case: impl Debug,
) -> Result<T, Revert> {
    let chain = outcome(chain);
    assert_eq!(chain, outcome(attempt(client)), "{case:?}");
    chain
}

macro_rules! operators {
    ($($module:ident: $ty:ident, $number:expr;)*) => {$(
        #[prisma::dapp]
        mod $module {
            pub struct Operators;

            #[co]
            #[cl]
            fn apply(op: u8, a: $ty, b: $ty) -> $ty {
                match op {
                    0 => a + b,
                    1 => a - b,
                    2 => a * b,
                    3 => a / b,
                    4 => a % b,
                    5 => a << (b as u16),
                    6 => a >> (b as u16),
                    7 => !a & b | a ^ 1,
                    8 => a.wrapping_mul(b).wrapping_sub(a).wrapping_add(b),
                    9 => (a < b) as $ty + (a >= b) as $ty * 2,
                    10 => (a as i16 as U256 ^ b as u32 as I256 as U256) as $ty,
                    _ => -(a as i8) as $ty,
                }
            }

            #[co]
            impl Operators {
                #[cross]
                fn on_chain(&self, op: u8, a: $ty, b: $ty) -> $ty {
                    apply(op, a, b)
                }
            }
        }

        #[test]
        fn $module() -> Result {
            let contract = $module::Operators::deploy(&alice())?;
            let width = 8 * size_of::<$ty>() as i32;
            let small = [0, 1, 3, -1, width - 1, width].map($number);
            let values = [small.as_slice(), &[$ty::MIN, $ty::MAX]].concat();
            let mut failures = 0;
            for op in 0..12 {
                for (a, b) in values.iter().flat_map(|&a| values.iter().map(move |&b| (a, b))) {
                    let chain = contract.on_chain(op, a, b);
                    let outcome = agreed(chain, || $module::apply(op, a, b), (op, a, b));
                    failures += usize::from(outcome.is_err());
                }
            }
            assert!(failures > 20);
            Ok(())
        }
    )*};
}

operators! {
    unsigned_8: u8, |number| number as u8;
    signed_8: i8, |number| number as i8;
    unsigned_128: u128, |number| number as u128;
    signed_128: i128, i128::from;
    unsigned_256: U256, |number| I256::unchecked_from(number).into_raw();
    signed_256: I256, I256::unchecked_from;
}

#[prisma::dapp]
mod data {
    use prisma::prelude::*;

    const SIDE: u8 = 3;
    const BIG: U256 = 1 << 200;
    const TABLE: [(i16, Suit); 2] = [(-7, Suit::Hearts), (7, Suit::Spades)];
    const TITLE: &str = "cards";
    const SIZE: usize = 3;

    type Row = [i8; SIZE];

    pub struct Data {
        #[cross]
        weights: Map<String, u8>,
    }

    #[co]
    #[cl]
    enum Suit {
        Spades,
        Hearts,
    }

    #[co]
    #[cl]
    struct Pile {
        cards: Vec<u8>,
        notes: Bytes,
        rows: [Row; 2],
    }

    impl Pile {
        const MOST: u8 = 4;

        fn draw(&mut self) -> u8 {
            self.cards.pop().unwrap()
        }

        fn shuffle(&mut self, seed: u8) {
            for card in 0..seed % 8 {
                if card == 2 {
                    continue;
                }
                require(self.cards.len() < Self::MOST as U256, "full");
                self.cards.push(card);
                self.notes.push(seed);
            }
            // The right side shrinks the collection that the left side indexes.
            self.cards[seed / 64] += self.draw();
            self.notes[seed / 32 % 4] = self.notes.pop().unwrap() / 2;
            self.rows[seed % 2][seed % 5 % 4] -= TABLE[seed % 2].0 as i8;
        }
    }

    #[co]
    #[cl]
    fn digest(pile: &Pile, name: &str, suit: Suit) -> (B256, Bytes) {
        let packed = abi_encode_packed(pile.rows[0], name, suit, pile.cards, -1i16, TITLE);
        (eth_signed(keccak256(abi_encode(pile, name, BIG))), packed)
    }

    #[co]
    #[cl]
    fn factorial(number: u8) -> u16 {
        if number == 0 {
            1
        } else {
            number as u16 * factorial(number - 1)
        }
    }

    #[co]
    #[cl]
    impl Data {
        fn weigh(&self, name: String) -> (u8, Address, U256) {
            (self.weights[name] * 2, this(), chain_id())
        }
    }

    #[cross]
    impl Data {
        fn shuffled(&self, seed: u8) -> Pile {
            let mut pile = Pile {
                cards: Vec::new(),
                notes: Bytes::new(),
                rows: [[0; SIDE]; 2],
            };
            pile.shuffle(seed);
            pile
        }

        fn digested(&self, pile: Pile, name: String, suit: Suit) -> (B256, Bytes) {
            digest(&pile, &name, suit)
        }

        fn factorial_of(&self, number: u8) -> u16 {
            factorial(number)
        }

        fn signer(&self, hash: B256, v: u8, r: B256, s: B256) -> Address {
            ecrecover(hash, v, r, s)
        }

        fn set(&mut self, name: String, weight: u8) {
            self.weights[name] = weight;
        }

        fn weighed(&self, name: String) -> (u8, Address, U256) {
            self.weigh(name)
        }
    }

    #[cl]
    pub fn digest_by_hand(pile: &Pile, name: &str, suit: Suit) -> (B256, Bytes) {
        let packed = abi_encode_packed(pile.rows[0], name, suit, pile.cards, -1i16, TITLE);
        (eth_signed(keccak256(abi_encode(pile, name, BIG))), packed)
    }
}

#[test]
fn collections_and_their_failures() -> Result {
    let contract = data::Data::deploy(&alice())?;
    let mut failures = Vec::new();
    for seed in 0..=255 {
        let client = || {
            let mut pile = data::Pile::default();
            pile.shuffle(seed);
            pile
        };
        failures.push(agreed(contract.shuffled(seed), client, seed).err());
    }
    for kind in [
        Revert::Panic(1),
        Revert::OUT_OF_BOUNDS,
        Revert::Reason("full".into()),
    ] {
        assert!(failures.contains(&Some(kind)));
    }
    assert!(failures.contains(&None));
    Ok(())
}

#[test]
fn encodings_and_hashes() -> Result {
    let contract = data::Data::deploy(&alice())?;
    let pile = data::Pile {
        cards: vec![1, 2],
        notes: "notes".into(),
        rows: [[-1, 0, 1]; 2],
    };
    let chain = contract.digested(pile.clone(), "é".into(), data::Suit::Hearts)?;
    assert_eq!(chain, data::digest(&pile, "é", data::Suit::Hearts));
    assert_eq!(chain, data::digest_by_hand(&pile, "é", data::Suit::Hearts));
    Ok(())
}

#[test]
fn recursion_overflows_alike() -> Result {
    let contract = data::Data::deploy(&alice())?;
    let both = |number| {
        agreed(
            contract.factorial_of(number),
            || data::factorial(number),
            number,
        )
    };
    assert_eq!((both(8), both(9)), (Ok(40320), Err(Revert::OVERFLOW)));
    Ok(())
}

#[test]
fn signatures_good_and_bad() -> Result {
    let (contract, hash) = (data::Data::deploy(&alice())?, keccak256("hash"));
    let key = prisma::Key::named("bob");
    let (v, r, s) = key.sign(hash);
    let order: U256 = "0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141"
        .parse()
        .unwrap();
    let high = B256::from(order - U256::from_be_bytes(s.0));
    let both = |v, r, s| {
        agreed(
            contract.signer(hash, v, r, s),
            || ecrecover(hash, v, r, s),
            (v, r, s),
        )
    };
    assert_eq!(
        (both(v, r, s), both(55 - v, r, high)),
        (Ok(key.address()), Ok(key.address()))
    );
    for (v, r, s) in [(v - 27, r, s), (v, B256::ZERO, s), (v, r, order.into())] {
        assert_eq!(both(v, r, s), Err(Revert::Data(Bytes::new())));
    }
    Ok(())
}

#[test]
fn a_shared_method_of_the_dapp_sees_its_fields_and_chain() -> Result {
    let mut contract = data::Data::deploy(&alice())?;
    contract.set("light".into(), 4)?;
    contract.set("heavy".into(), 200)?;
    let both = |name: &str| {
        agreed(
            contract.weighed(name.into()),
            || contract.weigh(name.into()),
            name,
        )
    };
    assert_eq!(
        both("light"),
        Ok((8, contract.address(), U256::from(31337)))
    );
    assert_eq!(both("heavy"), Err(Revert::OVERFLOW));
    Ok(())
}

#[test]
fn constants_have_their_contract_values() {
    assert_eq!(data::BIG, U256::ONE << 200);
    assert_eq!(
        (data::TABLE[0], data::TITLE),
        ((-7, data::Suit::Hearts), "cards")
    );
    assert_eq!(
        (data::SIZE, data::Row::default().len(), data::Pile::MOST),
        (3, 3, 4)
    );
}

#[test]
#[should_panic(expected = "reverted: arithmetic overflow")]
fn a_revert_that_nothing_catches_is_a_panic_with_its_reason() {
    data::factorial(9);
}

#[prisma::dapp]
mod lists {
    pub struct Lists;

    #[co]
    #[cl]
    fn middle(mut items: Vec<i16>, start: u8, end: u8) -> (Vec<i16>, String) {
        items.sort();
        let mut text = String::with_capacity(8);
        text.push_str(&format!("{start}..{end}"));
        text.push_str("é");
        (items[start..end].to_vec(), text)
    }

    #[co]
    impl Lists {
        #[cross]
        fn on_chain(&self, items: Vec<i16>, start: u8, end: u8) -> (Vec<i16>, String) {
            middle(items, start, end)
        }
    }
}

#[test]
fn sorting_slicing_and_appending_agree() -> Result {
    let (contract, items) = (lists::Lists::deploy(&alice())?, vec![3, -1, 2, -7]);
    let both = |start, end| {
        let chain = contract.on_chain(items.clone(), start, end);
        agreed(chain, || lists::middle(items.clone(), start, end), start)
    };
    assert_eq!(both(1, 3), Ok((vec![-1, 2], "1..3é".into())));
    assert_eq!(both(4, 4), Ok((vec![], "4..4é".into())));
    assert_eq!(
        [both(3, 2), both(0, 5)],
        [const { Err(Revert::OUT_OF_BOUNDS) }; 2]
    );
    Ok(())
}
