//! Work on all cores, with results in the order of the input.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use crate::{Error, Result};

/// Applies `work` to each item. A failure, even a bug, is that item's alone.
pub fn map<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> Result<R> + Sync) -> Vec<Result<R>> {
    map_with(items, |(): &mut (), item| work(item))
}

/// Like [`map`], with a state that each thread keeps from one item to the next.
pub fn map_with<S: Default, T: Sync, R: Send>(
    items: &[T],
    work: impl Fn(&mut S, &T) -> Result<R> + Sync,
) -> Vec<Result<R>> {
    let next = AtomicUsize::new(0);
    let worker = || {
        let (mut state, mut done) = (S::default(), Vec::new());
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(item) = items.get(index) else {
                return done;
            };
            let result = catch_unwind(AssertUnwindSafe(|| work(&mut state, item)));
            let bug = |_| {
                Err(Error::unusable(
                    "internal error (see above); please report it",
                ))
            };
            done.push((index, result.unwrap_or_else(bug)));
        }
    };
    let threads = thread::available_parallelism()
        .map_or(1, usize::from)
        .min(items.len());
    let mut done = thread::scope(|scope| {
        let spawn = |_| {
            thread::Builder::new()
                .stack_size(8 << 20)
                .spawn_scoped(scope, worker)
                .ok()
        };
        let others: Vec<_> = (1..threads).filter_map(spawn).collect();
        let mut done = worker();
        for other in others {
            done.extend(other.join().unwrap_or_else(|panic| resume_unwind(panic)));
        }
        done
    });
    done.sort_by_key(|(index, _)| *index);
    done.into_iter().map(|(_, result)| result).collect()
}
