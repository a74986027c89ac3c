//! Infers which numbers are times, durations, Ether or letters, by dimensional analysis.
//!
//! Units spread from `now()`, from what is paid and from byte literals. A number that gets two
//! units has none.

use crate::flow::{Flow, Operation, Slot};
use prisma_ir::{BinaryOp, Type};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Unit {
    Time,
    Seconds,
    Minutes,
    Hours,
    Days,
    Wei,
    Gwei,
    Ether,
    Letter,
    /// Another contract's number. It may count tokens, so it is never taken for Ether.
    Foreign,
}

/// So many of the first make one of the second.
const MULTIPLES: [(u64, Unit, Unit); 8] = [
    (60, Unit::Seconds, Unit::Minutes),
    (3600, Unit::Seconds, Unit::Hours),
    (86_400, Unit::Seconds, Unit::Days),
    (60, Unit::Minutes, Unit::Hours),
    (24, Unit::Hours, Unit::Days),
    (10u64.pow(9), Unit::Wei, Unit::Gwei),
    (10u64.pow(18), Unit::Wei, Unit::Ether),
    (10u64.pow(9), Unit::Gwei, Unit::Ether),
];

/// In `price * count`, only the names tell which factor has the product's unit.
const FACTORS: [(Unit, &[&str]); 2] = [
    (Unit::Wei, &["price", "fee", "cost", "stake", "deposit"]),
    (
        Unit::Seconds,
        &["period", "duration", "interval", "timeout"],
    ),
];

/// A larger literal factor is a change of unit rather than a count.
const LARGEST_COUNT: u64 = 12;

pub struct Units(BTreeMap<Slot, BTreeSet<Unit>>);

impl Units {
    /// `is_letter` tells whether the source writes this byte as a letter.
    pub fn new(flow: &Flow, is_letter: impl Fn(u8) -> bool) -> Units {
        let mut units = Units(BTreeMap::new());
        for (slots, unit) in [
            (&flow.clocks, Unit::Time),
            (&flow.amounts, Unit::Wei),
            (&flow.foreign, Unit::Foreign),
        ] {
            slots.iter().for_each(|slot| units.add(slot, unit));
        }
        for (slot, (word, ty)) in &flow.literals {
            if *ty == Type::U8 && is_letter(word.byte(0)) {
                units.add(slot, Unit::Letter);
            }
        }
        units.spread(flow);
        // Where nothing else tells, a time is written as `start + duration` and `end - start`.
        for [first, second, sum] in flow.operations.iter().filter_map(as_sum) {
            let is_open = |slot: &Slot| !units.0.contains_key(slot);
            if units.has(sum, Unit::Time) && is_open(first) && is_open(second) {
                let is_literal = flow.literals.contains_key(first);
                units.add(if is_literal { second } else { first }, Unit::Time);
                units.spread(flow);
            }
        }
        units
    }

    pub fn of(&self, slot: &Slot) -> Option<Unit> {
        let mut units = self.all(slot);
        if units.remove(&Unit::Foreign) && units.contains(&Unit::Wei) {
            return None;
        }
        units.first().copied().filter(|_| units.len() == 1)
    }

    fn spread(&mut self, flow: &Flow) {
        let count = |units: &Units| units.0.values().map(BTreeSet::len).sum::<usize>();
        loop {
            let before = count(self);
            for [from, to] in &flow.copies {
                self.share(from, to);
            }
            for operation in &flow.operations {
                let (left, right, result) = (&operation.left, &operation.right, &operation.result);
                match operation.op {
                    op if op.is_comparison() => self.share(left, right),
                    BinaryOp::Mul | BinaryOp::WrappingMul => {
                        self.product(flow, left, right, result);
                        self.product(flow, right, left, result);
                    }
                    BinaryOp::Div => self.multiple(flow.literal(right), left, result),
                    _ => {}
                }
                if let Some([first, second, sum]) = as_sum(operation) {
                    self.sum(first, second, sum);
                    self.sum(second, first, sum);
                }
            }
            if count(self) == before {
                return;
            }
        }
    }

    fn sum(&mut self, term: &Slot, other: &Slot, sum: &Slot) {
        for unit in self.all(term) {
            match unit {
                Unit::Time => {
                    self.add(other, Unit::Seconds);
                    self.add(sum, unit);
                }
                Unit::Seconds if self.has(sum, Unit::Time) => self.add(other, Unit::Time),
                Unit::Seconds if !self.has(other, unit) => {}
                _ => self.add(sum, unit),
            }
        }
        for unit in self.all(sum) {
            if !matches!(unit, Unit::Time | Unit::Letter) {
                self.add(term, unit);
            }
        }
    }

    fn product(&mut self, flow: &Flow, factor: &Slot, other: &Slot, product: &Slot) {
        self.multiple(flow.literal(other), product, factor);
        let is_count = !flow.literals.contains_key(other)
            || flow.literal(other).is_some_and(|it| it <= LARGEST_COUNT);
        let name = flow.names.get(factor).map_or("", String::as_str);
        for (unit, endings) in FACTORS {
            if is_count && self.has(product, unit) && endings.iter().any(|it| name.ends_with(it)) {
                self.add(factor, unit);
            }
        }
    }

    /// `fine` is `ratio` times `coarse`.
    fn multiple(&mut self, ratio: Option<u64>, fine: &Slot, coarse: &Slot) {
        for (count, small, large) in MULTIPLES {
            if ratio == Some(count) && self.has(fine, small) {
                self.add(coarse, large);
            }
        }
    }

    fn share(&mut self, a: &Slot, b: &Slot) {
        for (from, to) in [(a, b), (b, a)] {
            for unit in self.all(from) {
                self.add(to, unit);
            }
        }
    }

    fn all(&self, slot: &Slot) -> BTreeSet<Unit> {
        self.0.get(slot).cloned().unwrap_or_default()
    }

    fn has(&self, slot: &Slot, unit: Unit) -> bool {
        self.0.get(slot).is_some_and(|units| units.contains(&unit))
    }

    fn add(&mut self, slot: &Slot, unit: Unit) {
        self.0.entry(slot.clone()).or_default().insert(unit);
    }
}

/// Two terms and their sum.
fn as_sum(it: &Operation) -> Option<[&Slot; 3]> {
    match it.op {
        BinaryOp::Add | BinaryOp::WrappingAdd => Some([&it.left, &it.right, &it.result]),
        BinaryOp::Sub | BinaryOp::WrappingSub => Some([&it.right, &it.result, &it.left]),
        _ => None,
    }
}
