//! Handles, on the embedded chain. `node` has them on anvil.

mod copies;
pub mod games;
mod node;

use crate::support::{address, alice};
use games::games::{Games, Hand};
use prisma::prelude::*;
use prisma::{Chain, Error, Party};

const STAKE: U256 = U256::from_limbs([100, 0, 0, 0]);

fn owed(games: &Games) -> Result<[U256; 2]> {
    Ok([games.owed(address("alice"))?, games.owed(address("bob"))?])
}

#[test]
fn a_party_starts_lists_joins_and_interleaves_instances() -> Result {
    let chain = Chain::embedded();
    let alice = Party::named(&chain, "alice");
    let bob = Party::named(&chain, "bob").answering("scissors; paper");
    let mut host = Games::deploy(&alice)?;
    let guest = Games::attach(&bob, host.address())?;
    host.played.push(0);
    let mut first = host.play(alice.seal(Hand::Rock)?, STAKE)?;
    let mut ticks = host.count(2)?;
    let mut second = host.play(alice.seal(Hand::Rock)?, STAKE + STAKE)?;
    assert_eq!([first.id(), ticks.id(), second.id()], [1, 2, 3]);

    let open = guest.instances()?;
    assert_eq!(
        Vec::from_iter(open.iter().map(|it| &it.function)),
        ["play", "count", "play"]
    );
    assert_eq!(open[2].steps, ["join", "alone"]);
    assert_eq!(open[2].my_steps, ["join"]);
    assert_eq!(open[2].local("stake"), Some(STAKE + STAKE));
    assert_eq!(open[2].local::<bool>("stake"), None);
    assert_eq!(
        open[1].to_string(),
        "2: count awaits tick (open to you: tick); left = 2"
    );
    assert!(open.iter().all(|it| !it.is_mine) && host.instances()?.iter().all(|it| it.is_mine));

    let mut joined = [guest.instance(1)?, guest.instance(3)?];
    for _ in ["join", "reply"] {
        assert!(joined[0].step()? && joined[1].step()?);
    }
    assert_eq!(
        Vec::from_iter(guest.instances()?.iter().map(|it| it.is_mine)),
        [true, false, true]
    );
    run_all([&mut first, &mut ticks, &mut second])?;
    assert_eq!(owed(&host)?, [200, 400].map(U256::from));
    assert_eq!([&joined[0].played, &joined[1].played], [&[1], &[3]]);
    assert_eq!(
        (&ticks.played[..], &host.played[..]),
        (&[0, 2, 2][..], &[0][..])
    );
    assert!(!joined[0].step()? && guest.instances()?.is_empty());
    Ok(())
}

#[test]
fn timeouts_are_claimed_and_unknown_ids_are_refused() -> Result {
    let alice = alice();
    let mut games = Games::deploy(&alice)?;
    games.play(alice.seal(Hand::Paper)?, STAKE)?.run()?;
    assert_eq!(owed(&games)?, [STAKE, U256::ZERO]);
    games.instance(1)?.run()?;
    for id in [0, 2, u64::MAX] {
        assert!(matches!(games.instance(id), Err(Error::NoInstance(it)) if it == id));
    }
    Ok(())
}

#[test]
fn a_pin_of_version_2_plays_the_instances_of_another_build() -> Result {
    #[prisma::dapp(fork = "paris")]
    mod plain {
        pub struct Plain;
    }
    let version = |pin: &str| {
        serde_json::from_str::<serde_json::Value>(pin).unwrap()["format_version"].clone()
    };
    let versions = |pins: &[&str]| Vec::from_iter(pins.iter().map(|it| version(it)));
    assert_eq!(versions(<plain::Plain as prisma::Dapp>::CONTRACT.pins), [1]);
    assert_eq!(versions(<Games as prisma::Dapp>::CONTRACT.pins), [2, 2]);
    node::play_pinned(<Games as prisma::Dapp>::CONTRACT.pins[1])
}

prisma::main!([alice, bob], Games);

#[test]
fn main_offers_starts_at_the_console_and_everybody_plays_them() -> Result {
    let alice = "play; rock; 100; play; rock; 7; quit";
    let end = rehearse(
        main,
        &[
            ("alice", alice),
            ("bob", "paper; instance; 9; scissors; instances"),
        ],
    )?;
    let games = Games::attach(&end.party("bob"), end.contract())?;
    assert_eq!(owed(&games)?, [14, 200].map(U256::from));
    Ok(())
}

#[test]
fn play_plays_what_was_started_with_the_deployment() -> Result {
    let deploy = |host: &Party| {
        let mut games = Games::deploy(host)?;
        games.play(seal(Hand::Rock), STAKE)?;
        games.play(seal(Hand::Paper), STAKE)?;
        Ok(games)
    };
    let end = rehearse(
        || play(&["alice", "bob"], deploy),
        &[("bob", "scissors; scissors")],
    )?;
    let games = Games::attach(&end.party("bob"), end.contract())?;
    assert_eq!(owed(&games)?, [200, 200].map(U256::from));
    Ok(())
}
