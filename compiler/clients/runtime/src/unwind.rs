//! Errors from places that cannot return one: `ask`, indexing a map, and shared arithmetic.
//!
//! Their signatures are the language's, so they unwind to the nearest caller that gives a `Result`.

use crate::{Error, Result};
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

thread_local! {
    static IS_CAUGHT: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work`, and gives [`Error::Reverted`] where its contract code would revert on chain.
///
/// Without this, such a revert ends the party's `run` or `play` with that error. Anywhere else it
/// is a panic.
pub fn attempt<T>(work: impl FnOnce() -> T) -> Result<T> {
    match catch(|| Ok(work())) {
        Err(error) if !matches!(error, Error::Reverted(_)) => raise(error),
        outcome => outcome,
    }
}

pub(crate) fn catch<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    let outer = IS_CAUGHT.replace(true);
    let outcome = catch_unwind(AssertUnwindSafe(work));
    IS_CAUGHT.set(outer);
    outcome.unwrap_or_else(|payload| match payload.downcast::<Error>() {
        Ok(error) => Err(*error),
        Err(panic) => resume_unwind(panic),
    })
}

pub(crate) fn raise(error: impl Into<Error>) -> ! {
    let error = error.into();
    if cfg!(panic = "unwind") && IS_CAUGHT.get() {
        resume_unwind(Box::new(error));
    }
    panic!("{error}")
}

pub(crate) fn or_raise<T>(result: Result<T>) -> T {
    result.unwrap_or_else(|error| raise(error))
}

/// Locks a mutex whose holders leave it consistent even if they unwind.
pub(crate) fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex
        .lock()
        .unwrap_or_else(std::sync::PoisonError::into_inner)
}
