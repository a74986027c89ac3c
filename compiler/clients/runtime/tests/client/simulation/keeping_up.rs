//! A party on a chain that is faster than its node.

use super::game::PERIOD;
use super::game::duel::{Duel, Moved};
use super::world::Weather;
use super::{Simulation, address};
use prisma::prelude::*;
use prisma::{Confirmations, Settings};
use std::time::Duration;

const BLOCK_TIME: Duration = Duration::from_millis(300);

fn fast(confirmations: Option<Confirmations>, weather: Weather) -> Simulation {
    let mut settings = Settings::default();
    settings.confirmations = confirmations;
    let block_time = Some(BLOCK_TIME);
    let weather = Weather {
        block_time,
        ..weather
    };
    Simulation::calm(false, false, weather, settings)
}

/// How many requests `work` takes after so many more blocks.
fn requests_after(simulation: &Simulation, blocks: u32, work: impl FnOnce() -> Result) -> usize {
    simulation.world().pass(BLOCK_TIME * blocks);
    let before = simulation.world().requests.len();
    work().unwrap();
    simulation.world().requests.len() - before
}

#[test]
fn a_party_keeps_up_with_a_node_that_refuses_every_third_request() -> Result {
    for (confirmations, refuses_batches, most_seconds) in [
        (Some(Confirmations::Blocks(2)), false, 8),
        (Some(Confirmations::Blocks(2)), true, 20),
        (None, false, 40),
        (None, true, 50),
    ] {
        let weather = Weather {
            throttles: true,
            refuses_batches,
            ..Weather::default()
        };
        let mut simulation = fast(confirmations, weather);
        let events = simulation.process()?;
        simulation.check(events);
        let world = simulation.world();
        let step = world.block_of("payout()").time - world.block_of("open(uint8,bytes32)").time;
        println!("{confirmations:?}, no batches: {refuses_batches}: {step} seconds a step");
        assert!(simulation.ticket.is_some(), "the result is not known");
        assert!(step <= most_seconds, "{step} seconds for a step");
    }
    Ok(())
}

#[test]
fn catching_up_takes_no_more_requests_after_more_blocks() -> Result {
    for confirmations in [Some(Confirmations::Blocks(2)), None] {
        let weather = Weather {
            refuses_batches: true,
            ..Weather::default()
        };
        let simulation = fast(confirmations, weather);
        simulation.world().eagerness = 0.0;
        let mut duel = Duel::deploy(&simulation.party()?, address("rival"), PERIOD)?;
        for blocks in [3, 10, 17, 60, 3000] {
            let requests = requests_after(&simulation, blocks, || duel.refresh());
            assert!(requests <= 10, "{requests} requests after {blocks} blocks");
        }
    }
    Ok(())
}

#[test]
fn logs_are_read_in_batches_and_only_once() -> Result {
    let weather = Weather {
        widest_log_range: Some(10),
        ..Weather::default()
    };
    let simulation = fast(Some(Confirmations::Blocks(2)), weather);
    simulation.world().eagerness = 0.0;
    let mut duel = Duel::deploy(&simulation.party()?, address("rival"), PERIOD)?;
    for (cheers, blocks, most_requests) in [(1, 2000, 60), (2, 20, 10)] {
        duel.cheer()?;
        let requests = requests_after(&simulation, blocks, || {
            assert_eq!(duel.events::<Moved>()?.len(), cheers);
            Ok(())
        });
        assert!(
            requests <= most_requests,
            "{requests} requests for {blocks} blocks"
        );
    }
    Ok(())
}
