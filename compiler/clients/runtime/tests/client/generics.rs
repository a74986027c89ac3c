//! Generic types and functions, traits and `Result` on a client.

use crate::shared::agreed;
use crate::support::{alice, rustc};
use prisma::prelude::*;
use prisma::{Answer, Revert};

#[prisma::dapp]
mod shop {
    use prisma::prelude::*;
    use std::marker::PhantomData;
    use std::ops::Add;

    #[co]
    #[cl]
    pub struct Pair<T, const N: usize = 1> {
        pub items: [T; N],
        pub notes: Vec<T>,
    }

    #[co]
    #[cl]
    impl<T: Copy, const N: usize> Pair<T, N> {
        pub fn first(&self) -> T {
            self.items[0]
        }
    }

    #[co]
    #[cl]
    pub enum Either<L, R> {
        Left(L),
        Right { value: R },
    }

    #[co]
    pub struct Ledger<K, Unit> {
        owed: Map<K, U256>,
        unit: PhantomData<Unit>,
    }

    impl<K, Unit> Ledger<K, Unit> {
        fn of(&mut self, key: K) -> &mut U256 {
            &mut self.owed[key]
        }
    }

    #[co]
    #[cl]
    pub struct Wad(pub U256);

    impl Add for Wad {
        type Output = Wad;

        fn add(self, other: Wad) -> Wad {
            Wad(self.0 + other.0)
        }
    }

    pub trait Fee {
        const RATE: U256 = 3;

        fn base(&self) -> U256;

        fn fee(&self, amount: U256) -> U256 {
            self.base() + amount * Self::RATE
        }

        fn payer(&self) -> Address {
            sender()
        }
    }

    #[co]
    #[cl]
    pub struct Flat;

    impl Fee for Flat {
        fn base(&self) -> U256 {
            100
        }
    }

    #[co]
    #[cl]
    pub fn larger<T: Ord>(a: T, b: T) -> T {
        require(a != b, "equal");
        if a > b { a } else { b }
    }

    #[co]
    #[cl]
    fn is_small(amount: U256) -> Result<(), u8> {
        u8::try_from(amount).map(|_| ()).map_err(|_| 9)
    }

    #[co]
    #[cl]
    pub fn price(amount: U256) -> Result<Wad, u8> {
        is_small(amount)?;
        Ok(Wad(Flat.fee(larger(amount, 1))) + Wad(amount.ilog2() as U256))
    }

    /// One step for each party, whatever they are asked.
    #[co]
    fn round<T: Default, const N: usize>(name: &str, parties: [Address; N]) -> [T; N] {
        let mut answers: [T; N] = Default::default();
        for turn in 0..N {
            answers[turn] = await_cl(name, parties[turn], || {
                T::from_line(&(turn + N).to_string()).unwrap()
            });
        }
        answers
    }

    use prisma::Answer;

    pub struct Shop {
        #[cross]
        pair: Pair<u8, 2>,
        #[cross]
        last: Either<U256, Pair<bool>>,
        #[co]
        ledger: Ledger<Address, Flat>,
    }

    #[co]
    impl Shop {
        fn init(&mut self) {
            let host = sender();
            self.pair.items = round("small", [host, host]);
            let [large] = round::<U256, 1>("large", [host]);
            self.last = Either::Left(large);
        }

        #[cross]
        fn keep(&mut self, value: Either<U256, Pair<bool>>) {
            *self.ledger.of(Flat.payer()) += 1;
            self.last = value;
        }

        #[cross]
        fn priced(&self, amount: U256) -> U256 {
            price(amount).map_or_else(|code| code as U256, |wad| wad.0)
        }
    }
}

use shop::{Either, Fee, Flat, Pair, Shop, Wad};

#[test]
fn a_generic_function_awaits_and_generic_types_cross_tiers() -> Result {
    let mut contract = Shop::deploy(&alice())?;
    contract.run()?;
    assert_eq!((contract.pair.items, contract.pair.first()), ([2, 3], 2));
    assert_eq!(contract.last, Either::Left(U256::ONE));
    let value = Either::from_line("right true false true").unwrap();
    contract.keep(value)?;
    let value = Pair {
        items: [true],
        notes: vec![false, true],
    };
    assert_eq!(contract.last, Either::Right { value });
    Ok(())
}

#[test]
fn shared_code_with_generics_gives_what_the_contract_gives() -> Result {
    let contract = Shop::deploy(&alice())?;
    for (amount, expected) in [(8, Ok(127)), (300, Ok(9)), (0, Err(Revert::Panic(0x01)))] {
        let amount = U256::from(amount);
        let on_client = || shop::price(amount).map_or_else(U256::from, |wad| wad.0);
        let outcome = agreed(contract.priced(amount), on_client, amount);
        assert_eq!(outcome, expected.map(U256::from));
    }
    Ok(())
}

#[test]
fn a_client_calls_the_traits_that_the_contract_uses() {
    assert_eq!(Flat.fee(U256::from(2)), U256::from(106));
    assert_eq!(Flat::RATE, U256::from(3));
    assert_eq!(shop::larger("a", "b"), "b");
    assert!(attempt(|| Wad(U256::MAX) + Wad(U256::ONE)).is_err());
}

#[test]
fn a_client_that_calls_what_needs_the_chain_does_not_build() {
    const PROGRAM: &str = "
        #[prisma::dapp]
        mod game {
            pub trait Payer { fn payer(&self) -> Address; }
            impl Payer for u8 { fn payer(&self) -> Address { sender() } }
        }
        fn main() { game::Payer::payer(&1u8); }
    ";
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("main.rs");
    std::fs::write(&path, PROGRAM).unwrap();
    let build = rustc(&path, folder.path())
        .arg("--emit=obj")
        .output()
        .unwrap();
    let errors = String::from_utf8_lossy(&build.stderr);
    assert!(errors.contains("that only the contract has"), "{errors}");
}
