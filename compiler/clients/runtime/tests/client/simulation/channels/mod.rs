//! The same networks, with a party that plays a channel against cheats.
//!
//! It must end up as some play on chain would have left it, with the same choices on the same knowledge.

mod cheats;
mod game;

pub use cheats::Cheats;

use super::game::{Rival, selector};
use super::provider::{Killed, Provider};
use super::{BLOCK_TIME, Simulation, Weather, assert_seeds_pass};
use cheats::{Plan, SETTLE};
use fastrand::Rng;
use game::bluff::Bluff;
use game::{Step, WINDOW, turn};
use prisma::__private::Board;
use prisma::prelude::*;
use prisma::{Confirmations, Key, Settings};
use std::cell::RefCell;
use std::panic::resume_unwind;
use std::time::Duration;

/// With so many slots for each message, the whole log is too dear for one transaction.
const HEAVY: u8 = 160;

thread_local! {
    /// The world, and whether the party's first body is still to outlast a window.
    static MIND: RefCell<Option<(Provider, bool)>> = const { RefCell::new(None) };
}

/// What a body does. Each run of it makes another choice.
fn think() -> u64 {
    MIND.with_borrow_mut(|mind| {
        let (provider, dozes) = mind.as_mut().unwrap();
        let mut world = provider.0.lock().unwrap();
        let mut seconds = world.random.u64(..10);
        // With nothing given away yet and no deadline running, it can lose nothing by that.
        let is_posted = world.head.taken.iter().any(|it| it.1 == selector(SETTLE));
        if std::mem::take(dozes) && !is_posted {
            world.cheats.as_mut().unwrap().dispute = Some(Vec::new());
            seconds = WINDOW + 100;
        }
        world.pass(Duration::from_secs(seconds));
        world.random.u64(1..)
    })
}

impl Board for Provider {
    fn publish(&self, _: &Key, _: Address, _: B256, data: Bytes) {
        let mut world = self.0.lock().unwrap();
        let kill = world.weather.kill * 4.0;
        let (is_killed, arrives) = (world.happens(kill), world.random.bool());
        if !is_killed || arrives {
            world.cheats.as_mut().unwrap().hear(&data);
        }
        drop(world);
        if is_killed {
            resume_unwind(Box::new(Killed));
        }
    }

    fn read(&self, _: Address, _: Address, _: B256) -> Option<Bytes> {
        self.0.lock().unwrap().cheats.as_ref()?.notice.clone()
    }

    fn topics(&self, _: Address, _: Address) -> Vec<B256> {
        Vec::new()
    }
}

fn simulate(seed: u64) {
    let mut random = Rng::with_seed(seed);
    let cheats = Cheats::new(random.fork());
    let (seat, plan) = (cheats.seat, cheats.plan);
    let players = Vec::from_iter(cheats.keys.iter().map(Key::address));
    let depth = random.u64(..4);
    let mut weather = Weather::of(&mut random, depth);
    let is_heavy = random.u8(..if plan == Plan::PlayFair { 12 } else { 64 }) == 0;
    let weight = if is_heavy { HEAVY } else { 0 };
    if is_heavy {
        // No transaction may cost over an ether, and each slot would take a request of its own.
        (weather.fee_spike, weather.refuses_overrides) = (0.0, false);
    }
    let dozes = plan != Plan::Jam && random.u8(..12) == 0;
    let is_hasty = plan == Plan::Rewind && !dozes && random.u8(..8) == 0;
    let window = if is_hasty { 5 } else { WINDOW };
    // The cheats never post a log to make room for a heavy message.
    let is_agreed = plan == Plan::PlayFair && !dozes && !is_heavy;
    let is_patient = is_agreed || matches!(plan, Plan::Rewind | Plan::Jam);
    let silence = (!is_patient && random.u8(..16) > 0).then(|| random.u64(20..90));
    let mut settings = Settings::default();
    settings.confirmations = Some(Confirmations::Blocks(depth));
    let rival = Rival::default();
    let mut simulation = Simulation::new(random, weather, rival, settings);
    simulation.world().cheats = Some(cheats);
    MIND.set(Some((simulation.provider.clone(), dozes)));
    let process = |simulation: &mut Simulation| -> Result<Bluff> {
        let mut party = simulation.party()?.using_board(simulation.provider.clone());
        if let Some(seconds) = silence {
            party = party.bearing_silence(Duration::from_secs(seconds));
        }
        let mut bluff = match simulation.contract {
            Some(contract) => Bluff::attach(&party, contract)?,
            None => Bluff::deploy(&party, players.clone(), window, weight)?,
        };
        simulation.contract = Some(bluff.address());
        bluff.run().map(|()| bluff)
    };
    let bluff = simulation.until_it_ends(process).unwrap();
    simulation.world().pass(BLOCK_TIME * 4);

    let (head, cheats) = {
        let mut world = simulation.world();
        (world.head.clone(), world.cheats.take().unwrap())
    };
    let logs = head.history().flat_map(|it| it.logs.iter().rev());
    let mut played: Vec<(B256, bool)> = logs.map(|it| abi_decode(&it.data.data)).collect();
    played.reverse();
    let turns = (0..).map_while(|it| turn(it, players.len()));
    assert_ne!(bluff.late, players[seat], "it has timed out");
    for log in &cheats.given {
        let keys = (turns.clone().zip(log)).map(|((step, _), message)| step.key(message));
        let on_chain = played.iter().take(log.len()).map(|it| it.0);
        assert!(
            keys.eq(on_chain),
            "a choice, or what it was made on, does not stand"
        );
    }
    let own = (turns.zip(&played).zip(0..)).filter(|(((_, mover), _), _)| *mover == seat);
    assert!(
        own.clone().all(|((_, it), _)| it.1),
        "a move was made on other knowledge"
    );
    let chosen = own.filter(|(((step, _), _), _)| *step != Step::Show);
    assert_eq!(
        bluff.turns,
        Vec::from_iter(chosen.map(|it| it.1)),
        "the bodies"
    );
    let has_moved = |it: &(Address, [u8; 4])| it.1 == selector(Step::Show.signature());
    assert!(
        !is_agreed || !head.taken.iter().any(has_moved),
        "a needless dispute"
    );
}

#[test]
fn an_honest_player_of_a_channel_ends_up_as_after_some_play_on_chain() {
    assert_seeds_pass(0..8, simulate);
}

/// Each of these fails for a client that breaks one of its rules.
#[test]
fn the_seeds_that_try_a_rule_of_the_channel_pass() {
    for seed in [19, 21, 37, 40, 41, 42, 44, 66, 74, 86, 93, 94] {
        simulate(seed);
    }
}
