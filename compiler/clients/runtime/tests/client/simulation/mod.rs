//! The real client on a simulated network, in one thread and in simulated time.
//!
//! A seed chooses the party's role, its confirmations, and all that goes wrong. Choose the seeds
//! with `PRISMA_SEEDS=FIRST..END`.

mod chain;
mod channels;
mod defaults;
mod game;
mod instances;
mod keeping_up;
mod provider;
mod world;

use crate::support::address;
use chain::FUNDS;
use fastrand::Rng;
use game::duel::{Duel, Moved};
use game::{PERIOD, Rival, STAKE, selector};
use prisma::prelude::*;
use prisma::{Chain, Confirmations, Error, Party, Settings};
use provider::{Killed, Provider};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;
use tempfile::TempDir;
use world::{BLOCK_TIME, HIGHEST_FEE, Weather, World};

const SAMPLE: std::ops::Range<u64> = 0..150;
/// More would keep the party away for longer than a move may take.
const MAX_KILLS: u32 = 5;

struct Simulation {
    provider: Provider,
    settings: Settings,
    folder: TempDir,
    /// What the party would pass as `--at`.
    contract: Option<Address>,
    /// Whether the party is still to try the game on a local fork, with the same files.
    rehearses: bool,
    /// What `cheer` gave, unless the party was killed first or the node could not tell.
    ticket: Option<u64>,
}

impl Simulation {
    fn new(random: Rng, weather: Weather, rival: Rival, settings: Settings) -> Simulation {
        let world = World::new(random, weather, rival);
        Simulation {
            contract: world.head.contracts.first().copied(),
            provider: Provider(Arc::new(Mutex::new(world))),
            settings,
            rehearses: false,
            ticket: None,
            // Waiting for a disk would take most of the time.
            folder: TempDir::new_in("/dev/shm")
                .or_else(|_| TempDir::new())
                .unwrap(),
        }
    }

    fn calm(
        rival_is_host: bool,
        falls_silent: bool,
        weather: Weather,
        settings: Settings,
    ) -> Simulation {
        let rival = Rival {
            is_host: rival_is_host,
            falls_silent,
            eavesdrops: true,
            overheard: None,
        };
        Simulation::new(Rng::with_seed(0), weather, rival, settings)
    }

    fn world(&self) -> MutexGuard<'_, World> {
        self.provider.0.lock().unwrap()
    }

    fn party(&self) -> Result<Party> {
        let answers: String = (0..20)
            .map(|_| format!("{};", self.world().random.u64(..)))
            .collect();
        let party = Party::named(
            &Chain::over(self.provider.clone(), &self.settings)?,
            "honest",
        );
        Ok(party.answering(&answers).saving_in(self.folder.path()))
    }

    /// One life of the party's process. Gives the number of events that it saw.
    fn process(&mut self) -> Result<usize> {
        let party = self.party()?;
        let mut duel = match self.contract {
            Some(contract) => Duel::attach(&party, contract)?,
            None => Duel::deploy(&party, address("rival"), PERIOD)?,
        };
        self.contract = Some(duel.address());
        duel.run()?;
        if duel.cheers == 0 {
            self.ticket = match duel.cheer() {
                Err(Error::ResultUnknown(..)) => None,
                ticket => Some(ticket?),
            };
        }
        Ok(duel.events::<Moved>()?.len())
    }

    fn process_to_its_end(&mut self) -> Result<usize> {
        self.until_it_ends(Simulation::process)
    }

    fn until_it_ends<T>(&mut self, mut process: impl FnMut(&mut Simulation) -> T) -> T {
        for kills in 1.. {
            match catch_unwind(AssertUnwindSafe(|| process(self))) {
                Ok(ended) => return ended,
                Err(panic) if !panic.is::<Killed>() => resume_unwind(panic),
                Err(_) => {}
            }
            let mut world = self.world();
            let downtime = Duration::from_secs(world.random.u64(..30));
            world.pass(downtime);
            world.quiet_until = Duration::ZERO;
            if kills == MAX_KILLS {
                world.weather.kill = 0.0;
            }
            drop(world);
            if self.contract.is_some() && std::mem::take(&mut self.rehearses) {
                self.rehearse();
            }
        }
        unreachable!("the kills come to an end")
    }

    /// A signature holds on both chains, so the fork's commitment may even reach the real one.
    fn rehearse(&mut self) {
        let fork = Provider(Arc::new(Mutex::new(self.world().local_fork())));
        let real = std::mem::replace(&mut self.provider, fork);
        // However this ends, it must cost nothing on the real chain.
        let _ = catch_unwind(AssertUnwindSafe(|| self.process()));
        let mut commitments = self.world().received.clone();
        commitments.retain(|it| it.data.starts_with(&selector("commit(bytes32)")));
        (self.provider, self.ticket) = (real, None);
        let mut world = self.world();
        if let Some(commitment) = commitments.pop().filter(|_| world.random.bool()) {
            world.pool.insert(commitment.nonce, commitment);
        }
    }

    /// The party has won the rival's stake, and has done nothing twice.
    fn check(&self, events: usize) {
        let world = self.world();
        let (head, honest) = (&world.head, world.honest);
        assert_eq!(head.contracts, [self.contract.unwrap()], "deployments");
        for signature in ["stake()", "cheer()"] {
            let calls = head
                .taken
                .iter()
                .filter(|it| **it == (honest, selector(signature)));
            assert_eq!(calls.count(), 1, "calls of {signature}");
        }
        let balance = head.account(honest).balance;
        assert_eq!(balance, U256::from(FUNDS + u128::from(STAKE)), "the pot");
        assert_eq!(
            events,
            head.history().map(|it| it.logs.len()).sum::<usize>(),
            "events"
        );
        if let Some(ticket) = self.ticket {
            let results = head.results(honest, selector("cheer()"));
            assert_eq!(results, [abi_encode!(ticket)], "the result");
        }
        let max_fee = self.settings.max_fee.unwrap_or(u128::MAX);
        assert!(world.received.iter().all(|it| it.cap <= max_fee), "fees");
    }
}

/// Gives when each request was made.
fn simulate(seed: u64) -> Vec<Duration> {
    let mut random = Rng::with_seed(seed);
    let depth = random.u64(..4);
    // Beyond its confirmations a party can be cheated, but it still must not harm itself.
    let is_beyond_promise = random.u8(..4) == 0;
    let mut weather = Weather::of(&mut random, depth + if is_beyond_promise { 2 } else { 0 });
    let mut settings = Settings::default();
    settings.max_fee = random.bool().then_some(HIGHEST_FEE * 3 / 2);
    settings.confirmations = Some(Confirmations::Blocks(depth));
    let rehearses = !is_beyond_promise && random.u8(..3) == 0;
    if rehearses {
        weather.kill = 0.03;
    }
    if is_beyond_promise || rehearses {
        // With nonces that differ between two histories, a chain could take a message from each.
        weather.other_program = 0.0;
    } else if random.u8(..8) == 0 {
        settings.confirmations = Some(Confirmations::Safe);
    }
    let is_fast = !is_beyond_promise && !rehearses && random.u8(..12) == 0;
    if is_fast {
        // Up to what the default allows for, and so seldom that a move can outlast them.
        let (milliseconds, deepest_reorg) = random.choice([(250, 96), (2000, 30)]).unwrap();
        weather.block_time = Some(Duration::from_millis(milliseconds));
        (weather.deepest_reorg, weather.reorg) = (deepest_reorg, weather.reorg / 8.0);
        weather.is_arbitrum = random.bool();
        settings.confirmations = None;
    }
    let rival = Rival {
        is_host: !is_fast && random.u8(..3) == 0,
        falls_silent: random.u8(..16) == 0,
        eavesdrops: !is_beyond_promise,
        overheard: None,
    };
    let mut simulation = Simulation::new(random, weather, rival, settings);
    simulation.rehearses = rehearses;
    let mut events = simulation.process_to_its_end().unwrap();
    simulation.world().pass(BLOCK_TIME * 4);
    if is_beyond_promise {
        simulation.world().weather = Weather::default();
        events = simulation.process().unwrap();
        // The block that gave it may be gone.
        simulation.ticket = None;
    }
    simulation.check(events);
    simulation.world().requests.clone()
}

#[test]
fn an_honest_party_gets_what_the_rules_give_it() {
    assert_seeds_pass(SAMPLE, simulate);
}

fn assert_seeds_pass<T>(sample: std::ops::Range<u64>, simulate: fn(u64) -> T) {
    let seeds = std::env::var("PRISMA_SEEDS").map_or(sample, |range| {
        let (first, end) = range.split_once("..").expect("PRISMA_SEEDS is FIRST..END");
        first.parse().unwrap()..end.parse().unwrap()
    });
    let failed = Vec::from_iter(seeds.filter(|&seed| catch_unwind(|| simulate(seed)).is_err()));
    assert!(failed.is_empty(), "these seeds fail: {failed:?}");
}

/// In these an earlier transaction is undone and sent again while a call waits for its result.
#[test]
fn rare_seeds_pass_too() {
    for seed in [222, 524] {
        simulate(seed);
    }
}

#[test]
fn a_seed_repeats_exactly() {
    assert_eq!(simulate(3), simulate(3));
}

#[test]
fn a_party_is_sparing_with_requests() -> Result {
    for (depth, refuses_batches, refuses_overrides) in [
        (0, false, false),
        (0, false, true),
        (3, false, false),
        (3, true, false),
    ] {
        let mut settings = Settings::default();
        settings.confirmations = Some(Confirmations::Blocks(depth));
        let weather = Weather {
            refuses_batches,
            refuses_overrides,
            ..Weather::default()
        };
        let mut simulation = Simulation::calm(false, true, weather, settings);
        simulation.process()?;
        let world = simulation.world();
        let block_of = |signature| Duration::from_secs(world.block_of(signature).time);
        let count = |from: Duration, until| {
            world
                .requests
                .iter()
                .filter(|it| (from..until).contains(*it))
                .count()
        };
        // The rival never guesses, so the party is idle from its commitment to the deadline.
        let committed = block_of("commit(bytes32)");
        let minutes = (1..PERIOD / 60).map(|it| committed + Duration::from_secs(60 * it));
        let idle = minutes
            .map(|start| count(start, start + Duration::from_secs(60)))
            .max();
        let step = count(block_of("cancel()"), block_of("payout()"));
        let idle = idle.unwrap();
        let refused = format!("no batches: {refuses_batches}, no overrides: {refuses_overrides}");
        println!("depth {depth}, {refused}: {idle} a minute, {step} a step");
        assert!(idle <= 30, "{idle} requests in a minute");
        assert!(depth > 0 || step <= 15, "{step} requests for a step");
    }
    Ok(())
}
