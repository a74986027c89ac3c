//! A node that is away, a lost race and a wrong address, on anvil.

use crate::support::{Network, Relay, Verdict, address};
use prisma::prelude::*;
use prisma::{Chain, Error, Revert};
use race::Race;
use serde_json::{Value, json};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

const PATIENT: Duration = Duration::from_secs(30);

#[prisma::dapp]
mod race {
    use prisma::prelude::*;

    pub struct Race {
        #[cross]
        winner: Address,
        #[cross]
        laps: u8,
    }

    #[event]
    struct Lap {
        #[indexed]
        runner: Address,
        laps: u8,
    }

    #[co]
    impl Race {
        fn init(&mut self) {
            await_cl("start", |_| true, || ());
            self.winner = sender();
            while self.laps < 3 {
                await_cl("lap", |a| a != self.winner, || ());
                self.laps += 1;
                emit(Lap {
                    runner: sender(),
                    laps: self.laps,
                });
            }
        }

        #[cross]
        fn cheat(&mut self, laps: u8) {
            require(laps > 0, "pointless");
            self.laps += laps;
        }
    }
}

#[prisma::dapp]
mod solo {
    pub struct Solo {
        #[cross]
        sum: u8,
    }

    #[co]
    impl Solo {
        fn init(&mut self) {
            for step in 1..4u8 {
                let number: u8 = await_cl("add", |_| true, || step);
                self.sum += number;
            }
        }
    }
}

#[test]
fn a_party_that_loses_a_race_carries_on() -> Result {
    let network = Network::start();
    let mut rival = Race::deploy(&network.party("bob"))?;
    let contract = rival.address();
    let (go, start) = std::sync::mpsc::channel();
    let rival = std::thread::spawn(move || start.recv().map(|()| rival.run()).unwrap());
    let watcher = Race::attach(&network.party("carol"), contract)?;
    // Bob's step lands after Alice has checked and signed hers, so hers reverts in a block.
    let relay = Relay::to(&network.anvil, move |method| {
        if method == "eth_sendRawTransaction" && go.send(()).is_ok() {
            while watcher.winner().unwrap() == Address::ZERO {}
        }
        Verdict::Forward
    });
    let mut race = Race::attach(&network.party_via(&relay.url, "alice", PATIENT), contract)?;
    race.run()?;
    rival.join().unwrap()?;
    assert_eq!((race.winner, race.laps), (address("bob"), 3));
    assert_eq!(network.anvil.sent_by(address("alice"), "latest"), 1 + 3);
    let laps = race.events::<race::Lap>()?;
    assert_eq!(
        laps[2],
        race::Lap {
            runner: address("alice"),
            laps: 3
        }
    );
    Ok(())
}

#[test]
fn a_nonce_that_anvil_shows_as_used_while_it_mines_is_not_taken_for_lost() -> Result {
    let network = Arc::new(Network::start());
    let contract = Race::deploy(&network.party("bob"))?.address();
    let (node, has_erred) = (Arc::downgrade(&network), Arc::new(AtomicBool::new(false)));
    let (erred, mut stage) = (has_erred.clone(), 0);
    let relay = Relay::reading(&network.anvil, move |request| {
        let call = |method, params| node.upgrade().unwrap().anvil.call(method, params);
        match (stage, request["method"].as_str()) {
            (0, Some("eth_sendRawTransaction")) => {
                call("evm_setAutomine", "false");
                call("anvil_mine", "");
            }
            (1, Some("eth_getTransactionCount")) => {
                stage += 1;
                erred.store(true, Ordering::Relaxed);
                return Verdict::Rewrite(|answer| answer["result"] = json!("0x1"));
            }
            (2, _) if request["params"][0] == "latest" => {
                call("anvil_mine", "");
                call("evm_setAutomine", "true");
            }
            _ => return Verdict::Forward,
        }
        stage += 1;
        Verdict::Forward
    });
    let mut race = Race::attach(&network.party_via(&relay.url, "alice", PATIENT), contract)?;
    race.cheat(1)?;
    assert!(has_erred.load(Ordering::Relaxed));
    assert_eq!(
        (
            race.laps,
            network.anvil.sent_by(address("alice"), "pending")
        ),
        (1, 1)
    );
    Ok(())
}

#[test]
fn a_nonce_that_another_transaction_has_taken_is_given_up_at_once() -> Result {
    let network = Arc::new(Network::start());
    let (contract, alice) = (
        Race::deploy(&network.party("bob"))?.address(),
        address("alice"),
    );
    (network.anvil).call("anvil_impersonateAccount", &format!(r#""{alice}""#));
    // The other transaction is in the head, and then below it.
    for (laps, blocks) in [(1, r#""0x1""#), (2, r#""0x3""#)] {
        let mut node = Some(Arc::downgrade(&network));
        let relay = Relay::to(&network.anvil, move |method| {
            if let Some(node) = node.take_if(|_| method == "eth_sendRawTransaction") {
                let call = |method, params| node.upgrade().unwrap().anvil.call(method, params);
                let other = json!({ "from": alice, "to": alice }).to_string();
                call("evm_setAutomine", "false");
                node.upgrade()
                    .unwrap()
                    .anvil
                    .call("eth_sendTransaction", &other);
                call("anvil_mine", blocks);
                call("evm_setAutomine", "true");
            }
            Verdict::Forward
        });
        let mut race = Race::attach(&network.party_via(&relay.url, "alice", PATIENT), contract)?;
        let began = Instant::now();
        race.cheat(1)?;
        assert!(began.elapsed() < Duration::from_secs(25));
        assert_eq!(race.laps, laps);
        assert_eq!(network.anvil.sent_by(alice, "latest"), 2 * u64::from(laps));
    }
    Ok(())
}

#[test]
fn a_flaky_node_is_retried_and_no_step_is_sent_twice() -> Result {
    let network = Network::start();
    let (mut requests, mut transactions) = (0, 0);
    let relay = Relay::to(&network.anvil, move |method| {
        requests += 1;
        transactions += u32::from(method == "eth_sendRawTransaction");
        match (method, requests % 12) {
            ("eth_sendRawTransaction", _) if transactions % 3 == 1 => Verdict::LoseRequest,
            ("eth_sendRawTransaction", _) if transactions % 3 == 2 => Verdict::LoseAnswer,
            ("eth_sendRawTransaction", _) => Verdict::Forward,
            (_, 3) => Verdict::LoseAnswer,
            (_, 7) => Verdict::Answer(503, ""),
            (_, 11) => Verdict::Answer(200, r#"{"id":1,"error":{"code":429,"message":"slow"}}"#),
            _ => Verdict::Forward,
        }
    });
    let mut solo = solo::Solo::deploy(&network.party_via(&relay.url, "alice", PATIENT))?;
    solo.run()?;
    assert_eq!(solo.sum, 1 + 2 + 3);
    assert_eq!(network.anvil.sent_by(address("alice"), "pending"), 1 + 3);
    Ok(())
}

#[test]
fn a_node_that_stays_away_ends_the_run_and_the_next_run_loses_nothing() -> Result {
    let network = Network::start();
    let contract = solo::Solo::deploy(&network.party("bob"))?.address();
    let is_away = Arc::new(AtomicBool::new(false));
    let relay = Relay::to(&network.anvil, move |method| {
        is_away.fetch_or(method == "eth_sendRawTransaction", Ordering::Relaxed);
        match is_away.load(Ordering::Relaxed) {
            true => Verdict::LoseRequest,
            false => Verdict::Forward,
        }
    });
    let url = format!("{}/api-key", relay.url);
    let alice = network.party_via(&url, "alice", Duration::from_millis(300));
    let start = Instant::now();
    let error = solo::Solo::attach(&alice, contract)?.run().unwrap_err();
    assert!(matches!(error, Error::NodeAway(_)), "{error}");
    assert!(start.elapsed() < PATIENT && !error.to_string().contains("api-key"));

    let mut solo = solo::Solo::attach(&network.party("alice"), contract)?;
    assert_eq!(solo.sum, 1, "the saved transaction is settled first");
    solo.run()?;
    assert_eq!(solo.sum, 6);
    assert_eq!(network.anvil.sent_by(address("alice"), "pending"), 3);
    Ok(())
}

#[test]
fn reverts_on_a_node_are_typed_and_cost_nothing() -> Result {
    let network = Network::start();
    let mut race = Race::deploy(&network.party("alice"))?;
    race.cheat(255)?;
    let pointless = Revert::Reason("pointless".into());
    assert!(matches!(race.cheat(0), Err(Error::Reverted(why)) if why == pointless));
    assert!(matches!(race.cheat(1), Err(Error::Reverted(why)) if why == Revert::OVERFLOW));
    assert_eq!(network.anvil.sent_by(address("alice"), "pending"), 2);

    let mut poor = Race::attach(&network.party("carol"), race.address())?;
    let refusal = poor.run().unwrap_err().to_string();
    assert!(refusal.contains("funds"), "{refusal}");
    // What was reported as refused must not go through later.
    network.anvil.fund(address("carol"));
    Race::attach(&network.party("carol"), race.address())?;
    assert_eq!(network.anvil.sent_by(address("carol"), "pending"), 0);
    Ok(())
}

#[test]
fn attaching_to_the_wrong_address_is_a_clear_error() -> Result {
    let network = Network::start();
    for party in [crate::support::alice(), network.party("alice")] {
        let other = solo::Solo::deploy(&party)?.address();
        let nobody = address("bob");
        assert!(
            matches!(Race::attach(&party, other), Err(Error::OtherContract(it)) if it == other)
        );
        assert!(matches!(Race::attach(&party, nobody), Err(Error::NoContract(it)) if it == nobody));
    }
    Ok(())
}

#[test]
fn what_is_not_a_node_is_refused_at_once() {
    let network = Network::start();
    let relay = Relay::to(&network.anvil, |_| Verdict::Answer(404, "<html>"));
    let error = Chain::connect(&relay.url).err().unwrap().to_string();
    assert!(error.contains("does not speak JSON-RPC"), "{error}");
    assert!(matches!(
        Chain::connect("127.0.0.1"),
        Err(Error::Setting(_))
    ));

    let without_tls = network.anvil.url().replace("http:", "https:");
    let error = Chain::connect(&without_tls).err().unwrap().to_string();
    assert!(error.contains("cannot be used"), "{error}");
}

#[test]
fn a_request_that_hangs_is_repeated() -> Result {
    let network = Network::start();
    let mut is_first = true;
    let relay = Relay::to(&network.anvil, move |method| {
        match method == "eth_sendRawTransaction" && std::mem::take(&mut is_first) {
            true => Verdict::Hang,
            false => Verdict::Forward,
        }
    });
    solo::Solo::deploy(&network.party_on(&Chain::connect(&relay.url)?, "alice"))?;
    assert_eq!(network.anvil.sent_by(address("alice"), "pending"), 1);
    Ok(())
}

#[test]
fn the_older_revert_of_nethermind_is_typed_too() -> Result {
    fn reword(response: &mut Value) {
        if let Some(responses) = response.as_array_mut() {
            responses.iter_mut().for_each(reword);
        } else if let Some(data) = response["error"]["data"].as_str() {
            let data = format!("Reverted {data}");
            response["error"] =
                json!({ "code": -32015, "message": "VM execution error.", "data": data });
        }
    }
    let network = Network::start();
    let relay = Relay::to(&network.anvil, |_| Verdict::Rewrite(reword));
    let mut race = Race::deploy(&network.party_via(&relay.url, "alice", PATIENT))?;
    let pointless = Revert::Reason("pointless".into());
    assert!(matches!(race.cheat(0), Err(Error::Reverted(why)) if why == pointless));
    Ok(())
}
