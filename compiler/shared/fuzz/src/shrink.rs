//! Delta debugging of a sequence whose last element shows a fault.

use std::ops::Range;

/// Offers ever shorter runs of a sequence of `length` elements for removal, but never its last
/// element. `attempt` removes a run if the fault still shows without it, and gives the length that
/// the sequence then has.
pub fn remove_runs(mut length: usize, mut attempt: impl FnMut(Range<usize>) -> usize) {
    let mut width = length.next_power_of_two() / 2;
    while width > 0 {
        let mut end = length - 1;
        while end > 0 {
            let start = end.saturating_sub(width);
            length = attempt(start..end);
            end = start.min(length - 1);
        }
        width /= 2;
    }
    // Turns of two parties can only go in pairs, which may start at any element.
    for start in (0..length).rev() {
        if start + 2 < length {
            length = attempt(start..start + 2);
        }
    }
}
