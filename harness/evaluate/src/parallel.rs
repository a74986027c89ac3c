//! Work on all cores, with results in the order of the input.

use std::panic::{AssertUnwindSafe, catch_unwind};

use rayon::ThreadPoolBuilder;
use rayon::iter::{ParallelBridge, ParallelIterator};

use crate::{Error, Result};

/// As much as a main thread has.
const STACK_BYTES: usize = 8 << 20;

/// Applies `work` to each item. A failure, even a bug, is that item's alone.
pub fn map<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> Result<R> + Sync) -> Vec<Result<R>> {
    map_with(items, |(): &mut (), item| work(item))
}

/// Like [`map`], with a state that each thread keeps from one item to the next.
pub fn map_with<S: Default, T: Sync, R: Send>(
    items: &[T],
    work: impl Fn(&mut S, &T) -> Result<R> + Sync,
) -> Vec<Result<R>> {
    let pool = match ThreadPoolBuilder::new().stack_size(STACK_BYTES).build() {
        Ok(pool) => pool,
        Err(cause) => {
            let error = Error::unusable(format!("cannot start a thread: {cause}"));
            return items.iter().map(|_| Err(error.clone())).collect();
        }
    };
    let bug = |_| {
        Err(Error::unusable(
            "internal error (see above); please report it",
        ))
    };
    let attempt = |state: &mut S, (index, item): (usize, &T)| {
        let result = catch_unwind(AssertUnwindSafe(|| work(state, item)));
        (index, result.unwrap_or_else(bug))
    };
    // A bridge starts the items in their order, and makes at most one state for each thread.
    let queue = items.iter().enumerate().par_bridge();
    let mut done: Vec<_> = pool.install(|| queue.map_init(S::default, attempt).collect());
    done.sort_by_key(|(index, _)| *index);
    done.into_iter().map(|(_, result)| result).collect()
}
