//! The words of a protocol, for which clients need no code.

use crate::support::{Network, Relay, Verdict, address};
use coin::{Coin, Side};
use prisma::prelude::*;
use prisma::{Chain, Error, Party};
use std::fs;
use std::time::Duration;

#[prisma::dapp]
pub mod coin {
    pub struct Coin {
        #[cross]
        sealed: Sealed<Side>,
        #[cross]
        winner: Address,
    }

    #[co]
    #[cl]
    pub enum Side {
        Heads,
        Tails,
    }

    #[co]
    impl Coin {
        #[payable]
        fn init(&mut self, guest: Address, sealed: Sealed<Side>) {
            let host = sender();
            self.sealed = sealed;
            await_stake("join", guest, value());
            let call = await_cl("call", guest, || maybe_ask("Side?")).within(3600, "late");
            self.winner = match call {
                Some(call) if call == await_open("open", host, sealed) => guest,
                _ => host,
            };
            self.winner.transfer(balance());
        }
    }
}

prisma::main!([alice, bob], Coin(bob, seal(ask("Side?")), 10 * 10));

mod auction {
    #[prisma::dapp]
    pub mod bids {
        pub struct Bids {
            #[cross]
            title: String,
            #[cross]
            seals: Map<Address, Sealed<(U256, String)>>,
            #[cross]
            best: (U256, String),
        }

        #[co]
        impl Bids {
            fn init(&mut self, title: String, bidders: Vec<Address>, periods: [U256; 2]) {
                self.title = title;
                for bidder in bidders {
                    self.seals[bidder] = await_cl("bid", bidder, || ask("Bid and name?"));
                }
                let end = now() + periods[0];
                while let Some(bid) =
                    await_open("open", Anyone, self.seals[sender()]).until(end, "close")
                {
                    self.seals[sender()] = Sealed::default();
                    if bid.0 > self.best.0 {
                        self.best = bid;
                    }
                }
            }
        }
    }

    prisma::main!(
        [seller, bob, carol],
        bids::Bids("Vase", vec![carol, bob], [60; 2])
    );
}

#[test]
fn clients_stake_seal_and_open_by_themselves() -> Result {
    for (call, gain) in [("tails", 100), ("heads", -100)] {
        let end = rehearse(main, &[("alice", "tails"), ("bob", call)])?;
        assert_eq!(end.gained("bob").as_i64(), gain);
    }
    Ok(())
}

#[test]
fn clients_claim_a_timeout_by_themselves() -> Result {
    let end = rehearse(main, &[("alice", "tails")])?;
    assert_eq!(end.gained("alice").as_i64(), 100);
    Ok(())
}

#[test]
fn each_party_opens_its_own_seal_in_any_order() -> Result {
    let end = rehearse(auction::main, &[("bob", "5 Bob"), ("carol", "7 Carol")])?;
    let bids = auction::bids::Bids::attach(&end.party("seller"), end.contract())?;
    assert_eq!(bids.title, "Vase");
    assert_eq!(bids.best, (U256::from(7), "Carol".into()));
    assert!(bids.seals[address("bob")].is_zero());
    Ok(())
}

#[test]
fn only_its_maker_has_the_secret_of_a_seal() -> Result {
    let chain = Chain::embedded();
    let [alice, bob] = ["alice", "bob"].map(|name| Party::named(&chain, name));
    let sealed = alice.seal(Side::Tails)?;
    assert_ne!(sealed, alice.seal(Side::Tails)?);
    assert_eq!(alice.secret(sealed)?, Some(Side::Tails));
    assert_eq!(bob.secret(sealed)?, None);
    Ok(())
}

#[test]
fn a_secret_in_the_deployment_survives_a_lost_answer_and_is_staked_once() -> Result {
    let (network, stake) = (Network::start(), U256::from(100));
    let deploy =
        |alice: &Party| Coin::deploy(alice, address("bob"), alice.seal(Side::Tails)?, stake);
    let mut has_sent = false;
    let relay = Relay::to(&network.anvil, move |method| match method {
        _ if has_sent => Verdict::LoseRequest,
        "eth_sendRawTransaction" => {
            has_sent = true;
            Verdict::LoseAnswer
        }
        _ => Verdict::Forward,
    });
    let cut_off = network.party_via(&relay.url, "alice", Duration::from_millis(300));
    assert!(matches!(deploy(&cut_off), Err(Error::NodeAway(_))));

    let contract = deploy(&network.party("alice"))?.address();
    assert_eq!(network.anvil.sent_by(address("alice"), "pending"), 1);
    let bob = network.party("bob").answering("heads");
    let guest = std::thread::spawn(move || Coin::attach(&bob, contract)?.run());
    let mut host = Coin::attach(&network.party("alice"), contract)?;
    host.run()?;
    assert_eq!(host.winner, address("alice"));
    guest.join().unwrap()
}

#[test]
fn a_secret_of_version_1_is_read_and_a_damaged_one_is_named() -> Result {
    let (network, text) = (Network::start(), include_str!("../state/secret-1.json"));
    let alice = network.party("alice");
    let hash = keccak256(abi_encode!(
        alice.address(),
        Side::Tails,
        B256::repeat_byte(0x5a)
    ));
    let file = (network.folder.path()).join(format!("secret-{hash}-{:#x}.json", alice.address()));
    fs::write(&file, text).unwrap();
    assert_eq!(alice.secret(hash.into())?, Some(Side::Tails));
    for damaged in [
        &text[..40],
        &text.replace("5a", "5b"),
        &text.replace(": 1,", ": 2,"),
    ] {
        fs::write(&file, damaged).unwrap();
        let read = alice.secret::<Side>(hash.into());
        assert!(matches!(read, Err(Error::State(path, _)) if path == file));
    }
    Ok(())
}
