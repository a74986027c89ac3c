//! Stops all work on terms once a property's time is up.
//!
//! Any pass over a large formula can take long, so the check lies where each of them touches a term.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::time::Instant;

/// Of how many checks one reads the clock.
const PERIOD: u32 = 4096;

struct TimeIsUp;

thread_local! {
    static DEADLINE: Cell<Option<Instant>> = const { Cell::new(None) };
    static CHECKS: Cell<u32> = const { Cell::new(0) };
}

/// `None` if `work` is cut short, wherever it is then.
pub fn until<T>(deadline: Option<Instant>, work: impl FnOnce() -> T) -> Option<T> {
    DEADLINE.set(deadline);
    let result = catch_unwind(AssertUnwindSafe(work));
    DEADLINE.set(None);
    match result {
        Err(panic) if !panic.is::<TimeIsUp>() => resume_unwind(panic),
        result => result.ok(),
    }
}

pub(super) fn check() {
    let count = (CHECKS.get() + 1) % PERIOD;
    CHECKS.set(count);
    if count == 0 && DEADLINE.get().is_some_and(|it| Instant::now() > it) {
        resume_unwind(Box::new(TimeIsUp));
    }
}
