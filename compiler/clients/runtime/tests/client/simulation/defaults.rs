//! What a party does with no option set.

use super::game::PERIOD;
use super::game::duel::Duel;
use super::world::{GWEI, Weather};
use super::{Simulation, address};
use prisma::Settings;
use prisma::prelude::*;
use std::time::Duration;

const ETHER: u128 = 10u128.pow(18);

#[prisma::dapp]
mod vault {
    pub struct Vault {
        #[cross]
        opened: U256,
    }

    #[co]
    impl Vault {
        #[payable]
        fn init(&mut self, blocks: U256) {
            let due = block_number() + blocks;
            await_cl("open", |_| block_number() >= due, || ());
            self.opened = block_number() - due;
            sender().transfer(balance());
        }
    }
}

fn usual(weather: Weather) -> Simulation {
    Simulation::calm(false, false, weather, Settings::default())
}

#[test]
fn the_depth_suits_the_chain_and_a_node_without_old_state() -> Result {
    for (milliseconds, finality, depth) in [
        (12_000, Some(64), 12),
        (2000, Some(600), 30),
        (1000, None, 60),
        (250, Some(4000), 96),
        (250, Some(2), 2),
    ] {
        let mut simulation = usual(Weather {
            block_time: Some(Duration::from_millis(milliseconds)),
            finality,
            ..Weather::default()
        });
        let events = simulation.process()?;
        simulation.check(events);
        assert!(simulation.ticket.is_some(), "the result is not known");
        let world = simulation.world();
        let waited =
            world.block_of("payout()").number - world.block_of("open(uint8,bytes32)").number;
        // The next step is in a block soon after.
        let soon = 1 + 3000 / milliseconds;
        assert!(
            (depth + 1..=depth + 1 + soon).contains(&waited),
            "{waited} blocks for {depth}"
        );
    }
    Ok(())
}

#[test]
fn a_party_waits_for_its_node_and_says_so() -> Result {
    let mut simulation = usual(Weather::default());
    let mut duel = Duel::deploy(&simulation.party()?, address("rival"), PERIOD)?;
    simulation.contract = Some(duel.address());
    let now = simulation.world().now;
    simulation.world().away_until = now + Duration::from_secs(3600);
    duel.run()?;
    let said = simulation.world().said.clone();
    assert!(said[0].starts_with("Trying again, as the node at simulation is away"));
    let reminders = said.iter().filter(|it| it.starts_with("Still trying"));
    assert!((55..=60).contains(&reminders.count()), "{said:?}");
    assert_eq!(
        said.last().unwrap(),
        "The node at simulation answers again."
    );
    let events = simulation.process()?;
    simulation.check(events);
    Ok(())
}

#[test]
fn a_fee_is_limited_by_what_is_at_stake() -> Result {
    // The step has some 80,000 gas.
    for (at_stake, gwei, is_paid) in [
        (0, 400, true),
        (0, 600, false),
        (ETHER / 2, 3000, true),
        (ETHER / 2, 8000, false),
        (1000 * ETHER, 8000, true),
        (1000 * ETHER, 20_000, false),
    ] {
        let simulation = usual(Weather::default());
        // The rival has no part in this.
        simulation.world().eagerness = 0.0;
        let party = simulation.party()?;
        let mut vault = vault::Vault::deploy(&party, U256::ZERO, U256::from(at_stake))?;
        let start = simulation.world().now;
        let end = start + Duration::from_secs(600);
        simulation.world().spike = Some((gwei * GWEI, end));
        simulation.world().pass(Duration::from_secs(24));
        vault.run()?;
        let world = simulation.world();
        let is_early = world.block_of("open()").time < end.as_secs();
        assert_eq!(is_early, is_paid, "{gwei} gwei for {at_stake}");
        let has_said = world.said.iter().any(|it| it.contains("--max-fee"));
        assert_eq!(has_said, !is_paid);
        assert!(
            world
                .received
                .iter()
                .all(|it| it.cap * u128::from(it.gas) <= ETHER)
        );
    }
    Ok(())
}

#[test]
fn on_arbitrum_who_sees_the_block_number_that_the_contract_sees() -> Result {
    let simulation = usual(Weather {
        block_time: Some(Duration::from_millis(250)),
        is_arbitrum: true,
        ..Weather::default()
    });
    simulation.world().eagerness = 0.0;
    let mut vault = vault::Vault::deploy(&simulation.party()?, U256::from(5), U256::ZERO)?;
    vault.run()?;
    // A confirmation takes two of Ethereum's blocks.
    assert!(
        vault.opened <= U256::from(3),
        "{} blocks late",
        vault.opened
    );
    Ok(())
}
