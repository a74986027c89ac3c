//! The source lines whose gas has changed between two runs.
//!
//! An edit moves lines, so they are matched by their text and not by their numbers.

use std::fmt;

use crate::number::{grouped, signed};
use crate::{Line, Variant};

const MAX_LINES_NAMED: usize = 3;

/// Lines that share fewer of their pairs of letters are two lines, and not one that was edited.
const LEAST_SIMILARITY: f64 = 0.5;

/// Each edited line is held against each other, so a rewritten file is not searched for them.
const MAX_COMPARISONS: usize = 10_000;

/// A line, with its mean gas per transaction before and now. A line that did not run has none.
#[derive(Clone, Debug)]
pub(super) struct Change {
    /// Where it is now, or else where it was.
    pub place: String,
    pub text: String,
    pub gas: [Option<f64>; 2],
}

/// A line, and its gas in one function.
type Spent<'a> = (&'a Line, u64);

/// Those that changed most in a function that has as many transactions in both runs.
pub(super) fn changes(variants: [&Variant; 2], function: &str, transactions: u64) -> Vec<Change> {
    if variants.iter().any(|variant| variant.lines.is_empty()) {
        return Vec::new();
    }
    let [before, now] = variants.map(|variant| {
        let lines = variant.lines.iter();
        Vec::from_iter(lines.filter_map(|line| Some((line, *line.gas.get(function)?))))
    });
    let change = |[before, now]: [Option<Spent>; 2]| {
        let (line, _) = now.or(before)?;
        let was = if now.is_some() { "" } else { "formerly " };
        let place = (line.line).map(|number| format!("{was}{}:{number}", line.file));
        Some(Change {
            place: place.unwrap_or_else(|| "no line".into()),
            text: line.text.clone(),
            gas: [before, now].map(|it| Some(it?.1 as f64 / transactions as f64)),
        })
    };
    let mut changes: Vec<_> = (matched(before, now).into_iter().filter_map(change))
        .filter(|change| change.difference().abs() >= 0.5)
        .collect();
    changes.sort_by(|a, b| b.difference().abs().total_cmp(&a.difference().abs()));
    changes.truncate(MAX_LINES_NAMED);
    changes
}

/// Pairs each line with its earlier self. Among equal lines, those with equal gas belong together,
/// and the others in their order.
fn matched<'a>(mut before: Vec<Spent<'a>>, mut now: Vec<Spent<'a>>) -> Vec<[Option<Spent<'a>>; 2]> {
    let tests: [fn(Spent, Spent) -> bool; 3] = [
        |a, b| a.0.text == b.0.text && a.1 == b.1,
        |a, b| a.0.text == b.0.text && a.0.file == b.0.file,
        |a, b| a.0.text == b.0.text,
    ];
    let mut pairs = Vec::new();
    for is_same in tests {
        now.retain(|&new| {
            let found = before.iter().position(|&old| is_same(old, new));
            pairs.extend(found.map(|index| [Some(before.remove(index)), Some(new)]));
            found.is_none()
        });
    }
    let mut edits = Vec::new();
    if before.len() * now.len() <= MAX_COMPARISONS {
        for (i, (old, _)) in before.iter().enumerate() {
            for (j, (new, _)) in now.iter().enumerate() {
                edits.push((strsim::sorensen_dice(&old.text, &new.text), i, j));
            }
        }
    }
    edits.retain(|(similarity, ..)| *similarity >= LEAST_SIMILARITY);
    edits.sort_by(|a, b| b.0.total_cmp(&a.0));
    let [mut before, mut now] = [before, now].map(|it| Vec::from_iter(it.into_iter().map(Some)));
    for (_, i, j) in edits {
        if before[i].is_some() && now[j].is_some() {
            pairs.push([before[i].take(), now[j].take()]);
        }
    }
    pairs.extend(before.into_iter().map(|old| [old, None]));
    pairs.extend(now.into_iter().map(|new| [None, new]));
    pairs
}

impl Change {
    pub fn difference(&self) -> f64 {
        let [before, now] = self.gas.map(Option::unwrap_or_default);
        now - before
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.place, signed(grouped(self.difference())))
    }
}
