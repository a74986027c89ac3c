//! `#[cross]` members, from ordinary Rust.

use crate::support::{address, alice};
use bank::{Bank, Entry};
use prisma::prelude::*;
use prisma::{Chain, Error, Party};

#[prisma::dapp]
mod bank {
    pub struct Bank {
        #[cross]
        name: String,
        #[cross]
        pair: (u8, Bytes),
        #[cross]
        held: Map<Address, U256>,
        #[cross]
        ledger: Map<(u8, bool), Map<Bytes, Entry>>,
        #[co]
        hidden: Hidden,
    }

    #[co]
    struct Hidden {
        counts: Map<u8, u8>,
    }

    #[co]
    #[cl]
    #[derive(Clone, Debug)]
    struct Entry(i64, Vec<String>);

    #[event]
    struct Noted {
        #[indexed]
        topic: String,
        entry: Entry,
        #[indexed]
        by: Address,
    }

    #[co]
    impl Bank {
        #[payable]
        fn init(&mut self, name: String) {
            self.name = name;
            self.held[sender()] = value();
        }

        #[cross]
        #[payable]
        fn receive(&mut self) {
            self.held[sender()] += value();
        }

        #[cross]
        #[payable]
        fn deposit(&mut self, wei: Address) -> U256 {
            self.held[wei] += value();
            self.held[wei]
        }

        #[cross]
        fn withdraw(&mut self) {
            let amount = self.held[sender()];
            self.held[sender()] = 0;
            sender().transfer(amount);
        }

        #[cross]
        fn note(&mut self, key: Bytes, entry: Entry) {
            self.ledger[(1, true)][key] = entry;
            self.pair = (2, key);
            self.hidden.counts[0] += 1;
            emit(Noted {
                topic: self.name,
                entry,
                by: sender(),
            });
        }
    }
}

#[test]
fn ether_goes_with_payable_members() -> Result {
    let (chain, wei) = (Chain::embedded(), U256::from);
    let alice = Party::named(&chain, "alice");
    let mut bank = Bank::deploy(&alice, "Bank".into(), wei(1))?;
    bank.receive(wei(2))?;
    alice.pay(bank.address(), wei(4))?;
    assert_eq!(bank.deposit(alice.address(), wei(8))?, wei(15));
    assert_eq!(chain.balance(bank.address())?, wei(15));
    bank.withdraw()?;
    assert_eq!(chain.balance(bank.address())?, wei(0));
    let error = bank.receive(U256::MAX).unwrap_err();
    assert!(matches!(error, Error::Chain(_)), "{error}");
    Ok(())
}

#[test]
fn fields_stay_at_one_block_while_getters_read_the_newest() -> Result {
    let (alice, bob) = (alice(), address("bob"));
    let mut bank = Bank::deploy(&alice, "Bank".into(), U256::ZERO)?;
    let mut earlier = Bank::attach(&alice, bank.address())?;
    bank.deposit(bob, U256::ONE)?;
    assert_eq!(
        (earlier.held[bob], earlier.held(bob)?),
        (U256::ZERO, U256::ONE)
    );
    earlier.refresh()?;
    assert_eq!(earlier.held[bob], U256::ONE);
    Ok(())
}

#[test]
fn nested_maps_tuples_and_events_arrive_typed() -> Result {
    let mut bank = Bank::deploy(&alice(), "Bank".into(), U256::ZERO)?;
    let (key, entry) = (Bytes::from("key"), Entry(-5, vec!["a".into(), "b".into()]));
    bank.note(key.clone(), entry.clone())?;
    assert_eq!(bank.ledger[(1, true)][key.clone()], entry);
    assert_eq!(bank.ledger[(1, false)][key.clone()], Entry::default());
    assert_eq!(bank.ledger((1, true), key.clone())?, entry);
    assert_eq!((&bank.pair, bank.name.as_str()), (&bank.pair()?, "Bank"));
    assert_eq!(bank.pair, (2, key));
    let noted = bank::Noted {
        topic: keccak256("Bank"),
        entry,
        by: address("alice"),
    };
    assert_eq!(bank.events::<bank::Noted>()?, [noted]);
    Ok(())
}

#[test]
fn the_console_offers_every_member_and_survives_a_refusal() -> Result {
    let deploy = |party: &_| Bank::deploy(party, ask("Name?"), U256::ZERO);
    let main = || play_with(&["alice", "bob"], deploy, console);
    let alice = "Bank; typo; deposit; bob; 2 gwei; held; bob; quit; receive; 1";
    let end = rehearse(
        main,
        &[
            ("alice", alice),
            ("bob", "receive; 99999999999999 ether; receive; 5"),
        ],
    )?;
    let bank = Bank::attach(&end.party("carol"), end.contract())?;
    assert_eq!(
        (bank.held[address("alice")], bank.held[address("bob")]),
        (U256::ZERO, U256::from(2_000_000_005))
    );
    Ok(())
}

#[prisma::dapp(fork = "istanbul")]
mod r#type {
    const VALUE: u8 = 2;

    pub struct Option {
        #[cross]
        address: Result,
        #[cross]
        r#match: u8,
    }

    #[co]
    #[cl]
    enum Result {
        Ok,
        Err,
    }

    #[cross]
    impl Option {
        fn run(&mut self, r#fn: u8, _: u8, _: u8) {
            self.r#match = r#fn * VALUE;
            self.address = Result::Err;
        }

        fn connection(&self) -> u8 {
            self.r#match
        }
    }

    #[cl]
    impl Option {
        pub fn r#match(&self) -> bool {
            self.r#match > 0
        }
    }
}

#[test]
fn the_users_names_come_before_the_generated_ones() -> Result {
    let mut dapp = r#type::Option::deploy(&alice())?;
    dapp.run(3, 0, 0)?;
    dapp.run_()?;
    assert_eq!((dapp.r#match(), dapp.match_()?), (true, 6));
    assert_eq!(
        (dapp.r#match, dapp.connection()?, dapp.address()?),
        (6, 6, r#type::Result::Err)
    );
    assert_eq!(dapp.address_(), address("alice").create(0));
    Ok(())
}
