//! A study's gas as the gate sees it: by function, variant and transaction.

use std::collections::BTreeMap;
use std::fmt;
use std::num::NonZeroU64;

use serde::Deserialize;

use crate::{Outcome, Study, Transaction, Variant};

pub(super) type Functions = BTreeMap<String, Variants>;
pub(super) type Variants = BTreeMap<String, Entry>;

/// One variant's gas for the successful transactions of one function.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Entry {
    Each(BTreeMap<Occurrence, u64>),
    /// All that a snapshot of version 1 holds.
    Total(Total),
}

/// A total and not a mean, so that no change is lost to rounding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Total {
    pub gas: u64,
    pub transactions: NonZeroU64,
}

/// The nth transaction of a function in a scenario. Unlike a step's number, it stays the same when
/// other steps are added.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "String")]
pub(super) struct Occurrence {
    scenario: String,
    number: u64,
}

pub(super) fn of(study: &Study) -> Functions {
    let mut functions = Functions::new();
    for variant in &study.variants {
        for (function, occurrence, transaction) in occurrences(variant) {
            add(
                &mut functions,
                function,
                &variant.name,
                occurrence,
                transaction.gas,
            );
        }
    }
    functions
}

pub(super) fn add(to: &mut Functions, function: &str, variant: &str, at: Occurrence, gas: u64) {
    let variants = to.entry(function.into()).or_default();
    match variants.get_mut(variant) {
        Some(Entry::Each(each)) => drop(each.insert(at, gas)),
        _ => drop(variants.insert(variant.into(), Entry::Each([(at, gas)].into()))),
    }
}

/// Each successful transaction, with what the gate calls its function.
pub(super) fn occurrences(
    variant: &Variant,
) -> impl Iterator<Item = (&str, Occurrence, &Transaction)> {
    let mut counts = BTreeMap::new();
    let successful = (variant.transactions.iter()).filter(|tx| tx.outcome == Outcome::Ok);
    successful.map(move |tx| {
        let function = tx.kind.label(&tx.function);
        let number = counts.entry((function, &tx.scenario)).or_insert(0);
        *number += 1;
        let occurrence = Occurrence {
            scenario: tx.scenario.clone(),
            number: *number,
        };
        (function, occurrence, tx)
    })
}

impl Entry {
    pub fn total(&self) -> Total {
        match self {
            Self::Total(total) => *total,
            Self::Each(each) => Total {
                gas: each.values().fold(0, |sum, gas| sum.saturating_add(*gas)),
                transactions: NonZeroU64::new(each.len() as u64).unwrap_or(NonZeroU64::MIN),
            },
        }
    }

    /// One transaction, or without one the total.
    pub fn part(&self, occurrence: Option<&Occurrence>) -> Option<Total> {
        match (self, occurrence) {
            (_, None) => Some(self.total()),
            (Self::Total(_), Some(_)) => None,
            (Self::Each(each), Some(occurrence)) => Some(Total {
                gas: *each.get(occurrence)?,
                transactions: NonZeroU64::MIN,
            }),
        }
    }
}

impl Total {
    pub fn mean(self) -> f64 {
        self.gas as f64 / self.transactions.get() as f64
    }
}

impl fmt::Display for Occurrence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} #{}", self.scenario, self.number)
    }
}

impl TryFrom<String> for Occurrence {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let parsed = text.rsplit_once(" #").and_then(|(scenario, number)| {
            Some(Self {
                scenario: scenario.into(),
                number: number.parse().ok()?,
            })
        });
        parsed.ok_or_else(|| format!("{text:?} is not a transaction, such as \"a scenario #1\""))
    }
}
