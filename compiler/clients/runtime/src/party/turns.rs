//! Parties in one process take turns.
//!
//! Each has a thread, so that its client code can block, but only one runs at a time and they
//! change over at fixed places. That makes a run repeatable, and shows when everybody waits: only
//! then does the clock move.

use crate::chain::Header;
use crate::chain::embedded::Embedded;
use crate::unwind::lock;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

/// If nothing happens for this long, nothing ever will.
const HORIZON_SECONDS: u64 = 100 * 365 * 24 * 60 * 60;

/// The clock moves by this fraction of the time that has passed in silence, so it reaches a distant
/// deadline soon and overshoots a near one little.
const TICKS_PER_SILENCE: u64 = 8;

pub(crate) struct Table {
    chain: Arc<Embedded>,
    round: Mutex<Round>,
    turn_changed: Condvar,
}

#[derive(Default)]
struct Round {
    seats: Vec<Status>,
    turn: usize,
    /// The newest block when everybody began to wait.
    silent_since: Option<Header>,
    is_over: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Ready,
    Waiting { until: u64 },
    Gone,
}

#[derive(Clone)]
pub(crate) struct Seat {
    table: Arc<Table>,
    index: usize,
}

impl Table {
    pub fn new(chain: Arc<Embedded>) -> Arc<Table> {
        Arc::new(Table {
            chain,
            round: Mutex::default(),
            turn_changed: Condvar::new(),
        })
    }

    /// The first to join has the first turn.
    pub fn join(self: &Arc<Table>) -> Seat {
        let mut round = lock(&self.round);
        round.seats.push(Status::Ready);
        Seat {
            table: self.clone(),
            index: round.seats.len() - 1,
        }
    }

    fn pass_turn(&self, round: &mut Round) {
        if !round.seats.contains(&Status::Ready) {
            self.let_time_pass(round);
        }
        let count = round.seats.len();
        let mut order = (1..=count).map(|offset| (round.turn + offset) % count);
        if let Some(next) = order.find(|&seat| round.seats[seat] == Status::Ready) {
            round.turn = next;
            self.turn_changed.notify_all();
        }
    }

    fn let_time_pass(&self, round: &mut Round) {
        let Some(alarm) = round.seats.iter().filter_map(Status::alarm).min() else {
            return;
        };
        let now = self.chain.header();
        // Parties that are not at this table may have made blocks since.
        let start = round
            .silent_since
            .filter(|&start| Embedded::is_silent(start, now));
        let start = *round.silent_since.insert(start.unwrap_or(now));
        let silence = now.time - start.time;
        if silence < HORIZON_SECONDS {
            let tick = (silence / TICKS_PER_SILENCE).min(alarm.saturating_sub(now.time));
            self.chain.set_clock(start, silence + tick.max(1));
        } else {
            self.chain.set_clock(start, 0);
            (round.is_over, round.silent_since) = (true, None);
        }
        round.wake_all();
    }
}

impl Round {
    fn wake_all(&mut self) {
        for status in &mut self.seats {
            if *status != Status::Gone {
                *status = Status::Ready;
            }
        }
    }
}

impl Status {
    fn alarm(&self) -> Option<u64> {
        match self {
            Status::Waiting { until } => Some(*until),
            _ => None,
        }
    }
}

impl Seat {
    pub fn chain(&self) -> &Embedded {
        &self.table.chain
    }

    /// Waits for the first turn, and gives whether the run goes on.
    pub fn sit_down(&self) -> bool {
        !self.await_turn(lock(&self.table.round)).is_over
    }

    /// Waits until something happens or the clock moves, and gives whether the run goes on.
    pub fn pause(&self, until: u64) -> bool {
        let mut round = self.yield_as(Status::Waiting { until });
        let goes_on = !round.is_over;
        // A party on its own may try again, after other parties have acted.
        round.is_over &= round.seats.len() > 1;
        goes_on
    }

    pub fn make_way(&self) {
        drop(self.yield_as(Status::Ready));
    }

    /// Says that something has happened, which those who wait should look at.
    pub fn stir(&self) {
        let mut round = lock(&self.table.round);
        round.silent_since = None;
        round.wake_all();
    }

    /// A party that failed ends the run for all.
    pub fn leave(&self, has_failed: bool) {
        let mut round = lock(&self.table.round);
        round.seats[self.index] = Status::Gone;
        round.is_over |= has_failed;
        round.silent_since = None;
        round.wake_all();
        self.table.pass_turn(&mut round);
    }

    fn yield_as(&self, status: Status) -> MutexGuard<'_, Round> {
        let mut round = lock(&self.table.round);
        if round.is_over {
            return round;
        }
        round.seats[self.index] = status;
        self.table.pass_turn(&mut round);
        self.await_turn(round)
    }

    fn await_turn<'a>(&self, round: MutexGuard<'a, Round>) -> MutexGuard<'a, Round> {
        let waited = (self.table.turn_changed).wait_while(round, |round| round.turn != self.index);
        waited.unwrap_or_else(PoisonError::into_inner)
    }
}
