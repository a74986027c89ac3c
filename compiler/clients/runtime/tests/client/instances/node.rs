//! Handles on anvil.

use super::{Games, Hand, STAKE, owed};
use crate::support::{Network, Relay, Verdict, address};
use prisma::Error;
use prisma::prelude::*;
use std::fs;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

fn send(network: &Network, fields: &str) {
    let from = address("bob");
    (network.anvil).call("anvil_impersonateAccount", &format!(r#""{from}""#));
    let transaction = format!(r#"{{"from":"{from}","gas":"0xf00000",{fields}}}"#);
    network.anvil.call("eth_sendTransaction", &transaction);
    network.anvil.call("anvil_mine", "");
}

pub fn play_pinned(pin: &str) -> Result {
    let (network, pin) = (
        Network::start(),
        serde_json::from_str::<serde_json::Value>(pin).unwrap(),
    );
    send(&network, &format!(r#""data":{}"#, pin["creation"]));
    let mut games = Games::attach(&network.party("alice"), address("bob").create(0))?;
    let mut ticks = games.count(2)?;
    assert_eq!(games.instances()?[0].local("left"), Some(2u8));
    ticks.run()?;
    assert_eq!(ticks.played, [1, 1]);
    Ok(())
}

#[test]
fn threads_with_one_key_play_at_once_and_each_instance_keeps_its_state() -> Result {
    let network = Network::start();
    let (alice, bob) = (
        network.party("alice"),
        network
            .party("bob")
            .answering("scissors; scissors; scissors"),
    );
    let contract = Games::deploy(&alice)?.address();
    let guest = Games::attach(&bob, contract)?;
    std::thread::scope(|scope| {
        for id in 1..=3 {
            let (alice, mut host) = (&alice, Games::attach(&alice, contract).unwrap());
            scope.spawn(move || host.play(alice.seal(Hand::Rock)?, STAKE)?.run());
            let guest = &guest;
            scope.spawn(move || {
                loop {
                    match guest.instance(id) {
                        Err(Error::NoInstance(_)) => {}
                        handle => return handle.unwrap().run().unwrap(),
                    }
                }
            });
        }
    });
    assert_eq!(owed(&guest)?, [600, 0].map(U256::from));
    assert_eq!(network.anvil.sent_by(address("alice"), "latest"), 1 + 3 * 2);
    let again = Games::attach(&network.party("bob"), contract)?;
    for id in 1..=3 {
        assert_eq!(again.instance(id)?.played, [id]);
    }
    assert!(again.played.is_empty());
    Ok(())
}

#[test]
fn an_interrupted_start_is_neither_lost_nor_sent_twice() -> Result {
    let network = Network::start();
    let alice = network.party("alice");
    let contract = Games::deploy(&alice)?.address();
    let interrupt = |left| -> Result {
        let mut is_down = false;
        let relay = Relay::to(&network.anvil, move |method| {
            is_down |= method == "eth_sendRawTransaction";
            if is_down {
                Verdict::LoseRequest
            } else {
                Verdict::Forward
            }
        });
        let party = network.party_via(&relay.url, "alice", Duration::from_secs(2));
        let mut games = Games::attach(&party, contract)?;
        games.played = vec![77];
        assert!(matches!(games.count(left), Err(Error::NodeAway(_))));
        Ok(())
    };
    interrupt(1)?;
    let mut games = Games::attach(&alice, contract)?;
    assert_eq!(
        games.count(2)?.id(),
        2,
        "other arguments make another start"
    );
    let found = games.count(1)?;
    assert_eq!((found.id(), &found.played[..]), (1, &[77][..]));
    assert_eq!(games.count(1)?.id(), 3);

    interrupt(4)?;
    assert!(games.instances()?.iter().any(|it| it.id == 4 && it.is_mine));
    assert_eq!(games.instance(4)?.played, [77]);
    assert_eq!(
        games.count(4)?.id(),
        5,
        "the interrupted one has had its handle"
    );
    Ok(())
}

#[test]
fn a_start_that_the_chain_takes_anew_keeps_its_handle_and_its_state() -> Result {
    let network = Network::start();
    let mut games = Games::deploy(&network.party("alice"))?;
    network.anvil.call("evm_snapshot", "");
    let mut ticks = games.count(2)?;
    ticks.played.push(77);
    ticks.save()?;
    assert!(ticks.step()? && ticks.played == [77, 1]);

    network.anvil.call("evm_revert", r#""0x0""#);
    Games::attach(&network.party("bob"), games.address())?.count(5)?;
    network.anvil.call("anvil_mine", r#""0x3""#);
    let later = Games::attach(&network.party("alice"), games.address())?;
    assert_eq!(
        (
            later.instance(1)?.played.len(),
            &later.instance(2)?.played[..]
        ),
        (0, &[77][..])
    );
    ticks.run()?;
    assert_eq!((ticks.id(), &ticks.played[..]), (2, &[77, 2, 2][..]));
    assert_eq!(later.instances()?[0].local("left"), Some(5u8));
    Ok(())
}

#[prisma::dapp]
mod crowd {
    pub struct Crowd;

    #[interface]
    trait Counter {
        fn count(&mut self, left: u8) -> u64;
    }

    #[co]
    impl Crowd {
        #[cross]
        fn pass(&mut self, games: Address) {
            for _ in 0..1000u16 {
                Counter::at(games).count(0);
            }
        }
    }
}

#[test]
fn ten_thousand_ended_instances_take_few_requests() -> Result {
    let network = Network::start();
    let bob = network.party("bob");
    let (mut games, mut crowd) = (Games::deploy(&bob)?, crowd::Crowd::deploy(&bob)?);
    games.count(1)?;
    (0..10).try_for_each(|_| crowd.pass(games.address()))?;
    games.count(1)?;
    let requests = Arc::new(AtomicUsize::new(0));
    let counted = requests.clone();
    let relay = Relay::to(&network.anvil, move |_| {
        counted.fetch_add(1, Ordering::Relaxed);
        Verdict::Forward
    });
    let alice = network.party_via(&relay.url, "alice", Duration::from_secs(60));
    let games = Games::attach(&alice, games.address())?;
    for most in [30, 3] {
        requests.store(0, Ordering::Relaxed);
        let began = std::time::Instant::now();
        assert_eq!(
            Vec::from_iter(games.instances()?.iter().map(|it| it.id)),
            [1, 10_002]
        );
        let requests = requests.load(Ordering::Relaxed);
        println!("{requests} requests in {:?}", began.elapsed());
        assert!(requests <= most, "{requests} requests");
    }
    Ok(())
}

#[test]
fn a_list_of_starts_of_version_1_opens() -> Result {
    let network = Network::start();
    let alice = network.party("alice");
    let mut games = Games::deploy(&alice)?;
    games.played = vec![77];
    games.count(1)?;
    let folder = format!("31337-{:#x}-{:#x}", games.address(), alice.address());
    let list = network.folder.path().join(folder).join("starts.json");
    // Its block is of another run, so the id is found again.
    let stored = include_str!("../../state/starts-1.json");
    fs::write(&list, stored).unwrap();
    assert_eq!(games.instance(1)?.played, [77]);
    fs::write(&list, stored.replace("\"version\": 1", "\"version\": 2")).unwrap();
    assert!(matches!(games.instances(), Err(Error::State(path, _)) if path == list));
    Ok(())
}
