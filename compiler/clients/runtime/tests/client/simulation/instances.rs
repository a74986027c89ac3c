//! The same networks, with a party that plays three instances at once.

use super::chain::{Block, Transaction};
use super::game::{Rival, STAKE, selector};
use super::{BLOCK_TIME, Simulation, Weather, assert_seeds_pass};
use crate::instances::games::games::{Games, Hand};
use fastrand::Rng;
use prisma::prelude::*;
use prisma::{Confirmations, Settings};

/// The rival uses up so many ids at most, whenever it has nothing better to do.
const MAX_IDS: u64 = 16;

/// It loses each game that it joins, unless it can claim a timeout.
fn attempt(_: &Rival, rival: Address, after: &Block) -> Option<Transaction> {
    let contract = *after.contracts.first()?;
    let call = |signature, arguments: Bytes, value| Transaction {
        hash: keccak256(after.hash),
        ..Transaction::call(
            rival,
            Some(contract),
            value,
            [&selector(signature)[..], &arguments].concat(),
        )
    };
    let starts = ["count(uint8)", "play(bytes32)"].map(selector);
    let ids = after
        .taken
        .iter()
        .filter(|(_, it)| starts.contains(it))
        .count() as u64;
    let mut moves = (1..=ids).flat_map(|id| {
        [
            call("late(uint64)", abi_encode!(id), 0),
            call("reply(uint64,uint8)", abi_encode!(id, Hand::Scissors), 0),
            call("join(uint64)", abi_encode!(id), STAKE),
        ]
    });
    let waste = (ids < MAX_IDS).then(|| call("count(uint8)", abi_encode!(0u8), 0));
    moves.find(|it| after.run(it).0.is_success()).or(waste)
}

/// One life of the party's process. `started` counts the calls that have given it a handle.
fn process(simulation: &mut Simulation, started: &mut u8) -> Result<Games> {
    let party = simulation.party()?;
    let mut games = match simulation.contract {
        Some(contract) => Games::attach(&party, contract)?,
        None => Games::deploy(&party)?,
    };
    simulation.contract = Some(games.address());
    let mut handles = Vec::new();
    while *started < 3 {
        handles.push(match *started {
            1 => games.count(2)?,
            _ => games.play(party.seal(Hand::Rock)?, U256::from(STAKE))?,
        });
        *started += 1;
    }
    for open in games.instances()? {
        if open.is_mine && handles.iter().all(|it| it.id() != open.id) {
            handles.push(games.instance(open.id)?);
        }
    }
    run_all(&mut handles).map(|()| games)
}

fn simulate(seed: u64) {
    let mut random = Rng::with_seed(seed);
    let (depth, is_beyond_promise) = (random.u64(..4), random.u8(..3) == 0);
    let mut weather = Weather::of(&mut random, depth + if is_beyond_promise { 2 } else { 0 });
    if is_beyond_promise {
        weather.other_program = 0.0;
    }
    let mut settings = Settings::default();
    settings.confirmations = Some(Confirmations::Blocks(depth));
    let rival = Rival::default();
    let (mut simulation, mut started) = (Simulation::new(random, weather, rival, settings), 0);
    simulation.world().attempt = attempt;
    simulation
        .until_it_ends(|it| process(it, &mut started))
        .unwrap();
    simulation.world().weather = Weather::default();
    simulation.world().pass(BLOCK_TIME * 4);
    let games = process(&mut simulation, &mut started).unwrap();

    let (head, honest) = {
        let world = simulation.world();
        (world.head.clone(), world.honest)
    };
    let [plays, counts] =
        ["play(bytes32)", "count(uint8)"].map(|it| head.results(honest, selector(it)));
    // Beyond its confirmations, a start that no handle follows can be undone, with its stake.
    assert!(
        plays.len() <= 2 && counts.len() <= 1,
        "a start was sent twice"
    );
    assert!(
        is_beyond_promise || plays.len() + counts.len() == 3,
        "a start was lost"
    );
    assert_eq!(
        games.owed(honest).unwrap(),
        U256::from(2 * STAKE * plays.len() as u64),
        "the pots"
    );
    for id in counts {
        let id: u64 = U256::from_be_slice(&id).to();
        assert_eq!(games.instance(id).unwrap().played, [id, id], "the bodies");
    }
}

#[test]
fn an_honest_party_gets_what_the_rules_give_it_in_each_instance() {
    assert_seeds_pass(0..30, simulate);
}
