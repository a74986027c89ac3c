//! What public networks do to a game, on anvil. The simulation tries far more of it.

use crate::released::guessing::guessing::{Guessing, Moved};
use crate::support::{Anvil, Network, Relay, Verdict, address};
use prisma::prelude::*;
use prisma::{Chain, Confirmations, Error, Settings};
use serde_json::Value;
use std::sync::{Arc, Mutex};
use std::thread::{JoinHandle, sleep, spawn};
use std::time::{Duration, Instant};

const PATIENT: Duration = Duration::from_secs(30);
const GWEI: u128 = 1_000_000_000;

fn deploy(network: &Network) -> Result<Address> {
    let period = U256::from(3600);
    Ok(Guessing::deploy(&network.party("alice"), address("bob"), period)?.address())
}

fn start(party: prisma::Party, answers: &str, contract: Address) -> JoinHandle<Result<Guessing>> {
    let party = party.answering(answers);
    spawn(move || {
        let mut game = Guessing::attach(&party, contract)?;
        game.run().map(|()| game)
    })
}

fn await_nonce(anvil: &Anvil, name: &str, block: &str, nonce: u64) {
    let start = Instant::now();
    while anvil.sent_by(address(name), block) != nonce {
        assert!(start.elapsed() < PATIENT, "{name} has not sent {nonce}");
        sleep(Duration::from_millis(20));
    }
}

/// Bob guesses wrongly, and so Alice must win.
fn finish(network: &Network, alice: JoinHandle<Result<Guessing>>, contract: Address) -> Result {
    let bob = start(network.party("bob"), "3", contract);
    let game = alice.join().unwrap()?;
    bob.join().unwrap()?;
    assert_eq!(game.winner, address("alice"));
    assert_eq!(game.events::<Moved>()?.len(), 2);
    assert_eq!(network.anvil.sent_by(address("alice"), "pending"), 4);
    Ok(())
}

/// Alice commits, and her client ends because its node goes away.
fn commit(network: &Network, anvil: &Anvil, answers: &str, contract: Address) {
    let mut has_sent = false;
    let relay = Relay::to(anvil, move |method| {
        let verdict = if has_sent {
            Verdict::LoseRequest
        } else {
            Verdict::Forward
        };
        has_sent |= method == "eth_sendRawTransaction";
        verdict
    });
    let alice = network.party_via(&relay.url, "alice", Duration::from_millis(300));
    let ended = start(alice, answers, contract).join().unwrap();
    assert!(matches!(ended, Err(Error::NodeAway(_))));
    await_nonce(anvil, "alice", "latest", 2);
}

#[test]
fn a_commitment_that_a_reorganisation_drops_is_sent_again() -> Result {
    let network = Network::start();
    let contract = deploy(&network)?;
    let alice = start(network.party("alice"), "100 7", contract);
    await_nonce(&network.anvil, "alice", "latest", 2);
    sleep(Duration::from_millis(300));
    network.anvil.call("anvil_reorg", "1, []");
    finish(&network, alice, contract)
}

#[test]
fn a_local_fork_has_secrets_of_its_own() -> Result {
    let network = Network::start();
    let contract = deploy(&network)?;
    let fork = Anvil::with(&["--fork-url", &network.anvil.url(), "--no-storage-caching"]);
    commit(&network, &network.anvil, "100 7", contract);
    commit(&network, &fork, "100 3", contract);
    finish(
        &network,
        start(network.party("alice"), "", contract),
        contract,
    )
}

#[test]
fn nothing_is_revealed_or_done_before_it_is_confirmed() -> Result {
    let network = Network::start();
    let (contract, anvil) = (deploy(&network)?, &network.anvil);
    commit(&network, anvil, "100 7", contract);
    let mine = || anvil.call("evm_mine", "");
    mine();
    mine();
    let mut settings = Settings::default();
    settings.confirmations = Some(Confirmations::Blocks(2));
    let chain = Chain::connect_with(&anvil.url(), &settings)?;
    let alice = start(network.party_on(&chain, "alice"), "", contract);
    let bob = start(network.party("bob"), "3", contract);
    await_nonce(anvil, "bob", "latest", 1);
    for sent in 2..=4 {
        await_nonce(anvil, "alice", "latest", sent);
        mine();
        sleep(Duration::from_millis(600));
        assert_eq!(anvil.sent_by(address("alice"), "pending"), sent);
        assert!(!alice.is_finished());
        mine();
    }
    assert_eq!(alice.join().unwrap()?.winner, address("alice"));
    bob.join().unwrap().map(drop)
}

#[test]
fn a_fee_follows_a_spike_up_to_its_limit() -> Result {
    let network = Network::start();
    let (contract, anvil) = (deploy(&network)?, &network.anvil);
    let mut settings = Settings::default();
    settings.max_fee = Some(150 * GWEI);
    let chain = Chain::connect_with(&anvil.url(), &settings)?;
    anvil.call("evm_setAutomine", "false");
    let alice = start(network.party_on(&chain, "alice"), "100 7", contract);
    await_nonce(anvil, "alice", "pending", 2);
    let mine_at = |gwei: u128| {
        anvil.call(
            "anvil_setNextBlockBaseFeePerGas",
            &format!("\"{:#x}\"", gwei * GWEI),
        );
        anvil.call("evm_mine", "");
        sleep(Duration::from_millis(200));
        anvil.sent_by(address("alice"), "latest") == 2
    };
    assert!(!(0..4).any(|_| mine_at(200)), "it has offered too much");
    assert!((0..50).any(|_| mine_at(100)), "it has not offered enough");
    anvil.call("evm_setAutomine", "true");
    finish(&network, alice, contract)
}

#[test]
fn a_game_survives_a_provider_with_every_limit_and_many_errors() -> Result {
    let network = Network::start();
    network.anvil.call("anvil_mine", "40");
    let contract = deploy(&network)?;
    network.anvil.call("anvil_mine", "20");
    let mut random = fastrand::Rng::with_seed(1);
    let relay = Relay::reading(&network.anvil, move |request| {
        let number = |value: &Value| value.as_str().and_then(|it| it.parse::<U256>().ok());
        let filter = &request["params"][0];
        let range = number(&filter["fromBlock"]).zip(number(&filter["toBlock"]));
        let refuse = |code, message: &str| Verdict::Refuse(code, message.into());
        match request["method"].as_str() {
            None => refuse(-32600, "batches are not allowed"),
            Some(method) if !method.starts_with("eth_") => Verdict::Answer(403, "forbidden"),
            Some("eth_call") if !request["params"][2].is_null() => {
                refuse(-32602, "too many arguments")
            }
            _ if filter["blockHash"].is_string() => refuse(-32602, "invalid filter"),
            _ if range.is_some_and(|(from, to)| to - from >= U256::from(10)) => {
                refuse(-32005, "limit exceeded")
            }
            _ => match random.u8(..40) {
                0 => refuse(-32000, "header for hash not found"),
                1 => refuse(-32000, "transaction indexing is in progress"),
                2 => refuse(-32603, "internal error"),
                3 => Verdict::Answer(502, "<html>"),
                _ => Verdict::Forward,
            },
        }
    });
    let alice = network.party_via(&relay.url, "alice", PATIENT);
    finish(&network, start(alice, "100 7", contract), contract)?;
    let stranger = Guessing::attach(&network.party_via(&relay.url, "carol", PATIENT), contract)?;
    assert_eq!(stranger.events::<Moved>()?.len(), 2);
    Ok(())
}

#[test]
fn a_stake_above_the_balance_is_asked_for_again_after_a_restart() -> Result {
    use crate::manual::tutorial::tictactoe::TicTacToe;
    let network = Network::start();
    let alice = |answers| network.party("alice").answering(answers);
    let mut game = TicTacToe::deploy(&alice("1000000 ether"), [address("alice"); 2], U256::ONE)?;
    let refusal = game.run().unwrap_err().to_string();
    assert!(refusal.contains("insufficient funds"), "{refusal}");
    game.save()?;
    let mut game = TicTacToe::attach(&alice("1; 0 0; 1 0; 0 1; 1 1; 0 2"), game.address())?;
    game.run()?;
    assert_eq!(game.winner, 1);
    Ok(())
}

#[test]
fn a_party_that_cannot_pay_the_data_fee_of_a_rollup_signs_nothing() -> Result {
    // Gives 2^60 wei, some 1.15 ether, for `getL1Fee(bytes)`, and reverts otherwise.
    let oracle = "0x5f3560e01c6349948e0e146011575f5ffd5b6001603c1b5f5260205ff3";
    for at in [
        "0x420000000000000000000000000000000000000F",
        "0x5300000000000000000000000000000000000002",
    ] {
        let network = Network::start();
        let (anvil, alice) = (&network.anvil, address("alice"));
        let hold = |wei: u64| anvil.call("anvil_setBalance", &format!(r#""{alice}", "{wei:#x}""#));
        anvil.call("anvil_setCode", &format!(r#""{at}", "{oracle}""#));
        hold(1 << 60);
        let refusal = deploy(&network).unwrap_err().to_string();
        assert!(refusal.contains("insufficient funds"), "{refusal}");
        assert_eq!(anvil.sent_by(alice, "pending"), 0);
        hold((1 << 60) + (1 << 54));
        deploy(&network)?;
    }
    Ok(())
}

#[test]
fn retry_after_is_honoured() -> Result {
    let anvil = Anvil::start();
    let times = Arc::new(Mutex::new(Vec::new()));
    let seen = times.clone();
    let relay = Relay::to(&anvil, move |_| {
        let mut seen = seen.lock().unwrap();
        seen.push(Instant::now());
        if seen.len() == 1 {
            Verdict::Throttle(1)
        } else {
            Verdict::Forward
        }
    });
    Chain::connect(&relay.url)?;
    let times = times.lock().unwrap();
    assert!(times[1] - times[0] >= Duration::from_secs(1));
    Ok(())
}

#[test]
fn a_key_that_the_node_echoes_is_not_shown() {
    let anvil = Anvil::start();
    let relay = Relay::to(&anvil, |_| {
        Verdict::Refuse(-32000, "API key s3cr3t has expired".into())
    });
    let error = Chain::connect(&format!("{}/v3/s3cr3t", relay.url))
        .err()
        .unwrap();
    assert!(
        error.to_string().ends_with("API key *** has expired"),
        "{error}"
    );
}

#[test]
fn deploying_to_an_older_chain_names_the_fork_to_choose() {
    let network = Network::on(Anvil::with(&["--hardfork", "paris"]));
    let error = deploy(&network).unwrap_err().to_string();
    assert!(error.contains("fork = \"paris\""), "{error}");
    assert_eq!(network.anvil.sent_by(address("alice"), "pending"), 0);
}

#[test]
fn a_node_that_mines_on_demand_needs_no_confirmations_under_any_id() -> Result {
    let network = Network::on(Anvil::with(&["--chain-id", "1"]));
    let contract = deploy(&network)?;
    finish(
        &network,
        start(network.party("alice"), "100 7", contract),
        contract,
    )
}
