//! Contracts that Prisma 0.2.0 compiled. `tests/pins` holds what `prismac/pin-0.2.0/run` wrote.

pub mod guessing;
mod tally;

use crate::support::{Anvil, Network, address};
use guessing::guessing::{Guessing, Moved};
use prisma::prelude::*;
use prisma::{Chain, Key, Party};
use serde_json::{Value, json};
use tally::tally::Tally;

/// Those of anvil's first two accounts.
const KEYS: [&str; 2] = [
    "ac0974bec39a17e36ba4a6b4d238ff944bacb478cbed5efcae784d7bf4f2ff80",
    "59c6995e998f97a5a0044966f0945389dc9e86dae88c7a8412f4603b6b78690d",
];

/// That release deployed the game, and its host has sealed 7 for one ether.
#[test]
fn a_game_in_mid_play_is_played_to_its_end_from_its_saved_state() -> Result {
    let state = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/tests/state/live-game/anvil.json"
    );
    let options = [
        "--timestamp",
        "1700000000",
        "--accounts",
        "2",
        "--hardfork",
        "osaka",
    ];
    let anvil = Anvil::with(&[&options[..], &["--load-state", state]].concat());
    let (chain, folder) = (Chain::connect(&anvil.url())?, tempfile::tempdir().unwrap());
    let [host, guest] =
        KEYS.map(|key| Party::new(&chain, Key::from_hex(key).unwrap()).saving_in(folder.path()));
    let contract = host.address().create(0);
    let file = format!("31337-{contract:#x}-{:#x}.json", host.address());
    let saved = include_str!("../../state/live-game/host.json");
    std::fs::write(folder.path().join(file), saved).unwrap();

    let before = chain.balance(host.address())?;
    let mut hosts = Guessing::attach(&host.clone().answering(""), contract)?;
    let mut guests = Guessing::attach(&guest.answering("3"), contract)?;
    let guests = std::thread::spawn(move || guests.client());
    hosts.client()?;
    guests.join().unwrap()?;
    assert_eq!(hosts.winner, host.address());
    assert_eq!(hosts.events::<Moved>()?.len(), 2);
    let gained = chain.balance(host.address())? - before;
    assert!(
        gained > U256::from(1_990_000_000_000_000_000u64),
        "{gained}"
    );
    Ok(())
}

#[test]
fn a_pin_bridges_other_selectors_and_locals() -> Result {
    let network = Network::start();
    let pin: Value =
        serde_json::from_str(include_str!("../../pins/Tally-osaka-539b6423.json")).unwrap();
    let weights = abi_encode!(3i16, -5i16);
    let data = format!(
        "{}{}",
        pin["creation"].as_str().unwrap(),
        alloy_primitives::hex::encode(weights)
    );
    let deployer = Key::from_hex(KEYS[0])?.address();
    let deployment = json!({ "from": deployer, "data": data });
    (network.anvil).call("eth_sendTransaction", &deployment.to_string());

    let alice = network.party("alice");
    for mut tally in [
        Tally::attach(&alice, deployer.create(0))?,
        Tally::deploy(&alice, [3, -5])?,
    ] {
        tally.run()?;
        assert_eq!((tally.MOST_ROUNDS, tally.MOST_ROUNDS()?), (2, 2));
        assert_eq!(
            (tally.weights, tally.sums[address("alice")]),
            ([3, -5], -20)
        );
    }
    Ok(())
}
