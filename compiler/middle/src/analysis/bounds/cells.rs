//! For each word in each variable, all the values that it is ever given.
//!
//! A variable has one cell for each *leaf* of its type: a word, or a length. All elements of an
//! array, sequence or map share their cells.

use super::loops::Trend;
use super::values::{MAX_LISTED, Usual, Values};
use crate::analysis::range::{Number, Range, number};

use prisma_ir::{BinaryOp, ExprId, IntType, Root, Type, ones};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// No instruction ever runs more often than this, over all transactions. At a billion gas a
/// second, that would take thousands of years.
pub const MAX_RUNS: u64 = 1 << 63;

/// Nor more often than this in one transaction, whose gas could otherwise pay for 4 GiB of memory.
pub const MAX_RUNS_IN_TRANSACTION: u64 = 1 << 46;

/// A cell that grows in more rounds than this is widened by a guess, so that the search ends.
const EXACT_RISES: usize = 2;
const ROUNDED_RISES: usize = 5;
const GUESSED_RISES: usize = 12;
/// In place of the last, if no layout depends on the result.
const HASTY_RISES: usize = 3;

/// Long chains of dependencies must not make the search quadratic.
pub const GUESSING_ROUNDS: usize = 24;
pub const MAX_ROUNDS: usize = 48;

pub type CellId = usize;

pub struct Cell {
    pub values: Values,
    /// What was really written, once `values` is a guess that holds more.
    written: Option<Values>,
    pub ty: Type,
    /// The variable that it is part of.
    pub root: Option<Root>,
    /// Whether it stands for the elements of a collection.
    pub is_many: bool,
    /// For the elements of a long array: the cell of the indices at which one can be other than zero.
    pub support: Option<CellId>,
    /// How often it can count, once it has been set.
    pub runs: u64,
    /// What it was set to, and the steps by which it counted. Both hold zero.
    start: Range,
    step: Range,
    /// Whether a walk has relied on those, as one that only counts down does too.
    is_counted: bool,
    rises: usize,
    last_rise: usize,
    readers: Vec<usize>,
}

/// How a value that is written relates to the one before.
pub enum Change {
    Set,
    /// By one of these amounts. For an unsigned number only the largest matters.
    Step(Range),
}

#[derive(Default)]
pub struct Cells {
    /// Whether to spend rounds and lists on what only a layout has a use for.
    pub is_thorough: bool,
    pub all: Vec<Cell>,
    /// Bounds that comparisons will put on values that have not reached them yet.
    pub thresholds: BTreeSet<Number>,
    /// By the first operand of a loop, and a variable that it may write.
    pub trends: FxHashMap<(ExprId, CellId), Trend>,
    pub round: usize,
    /// The walk that runs, and those that must run again since what they read has grown.
    pub walk: usize,
    pub stale: BTreeSet<usize>,
}

pub fn is_sequence(ty: &Type) -> bool {
    matches!(ty, Type::Bytes | Type::String | Type::Vec(_))
}

/// The type of the elements of an array, sequence or map.
pub fn element_of(ty: &Type) -> Option<&Type> {
    ty.element().or((*ty == Type::String).then_some(&Type::U8))
}

/// A record has the leaves of its members, and a sequence its length and then those of an element.
pub fn leaf_count(ty: &Type) -> usize {
    match element_of(ty) {
        _ if ty.is_word() => 1,
        Some(element) => usize::from(is_sequence(ty)) + leaf_count(element),
        None => ty.members().into_iter().map(leaf_count).sum(),
    }
}

/// Calls `visit` with the type of each leaf, or none for a length, and the collections around it.
pub fn each_leaf<'t>(
    ty: &'t Type,
    around: &mut Vec<&'t Type>,
    visit: &mut impl FnMut(Option<&'t Type>, &[&'t Type]),
) {
    if ty.is_word() {
        return visit(Some(ty), around);
    }
    if is_sequence(ty) {
        visit(None, around);
    }
    if let Some(element) = element_of(ty) {
        around.push(ty);
        each_leaf(element, around, visit);
        around.pop();
    }
    for member in ty.members() {
        each_leaf(member, around, visit);
    }
}

impl Cells {
    pub fn add(&mut self, ty: &Type, root: Option<Root>, is_many: bool) -> CellId {
        self.all.push(Cell {
            values: Values::NONE,
            written: None,
            ty: ty.clone(),
            root,
            is_many,
            support: None,
            runs: MAX_RUNS,
            start: Range::ZERO,
            step: Range::ZERO,
            is_counted: false,
            rises: 0,
            last_rise: usize::MAX,
            readers: Vec::new(),
        });
        self.all.len() - 1
    }

    pub fn read(&mut self, id: CellId) -> &Values {
        let cell = &mut self.all[id];
        if cell.readers.last() != Some(&self.walk) {
            cell.readers.push(self.walk);
        }
        &cell.values
    }

    /// Gives the values that can really be written: no counter gets far.
    pub fn write(&mut self, id: CellId, values: &Values, change: Change) -> Values {
        let counts = matches!(change, Change::Step(_));
        if counts {
            self.read(id);
        }
        let cell = &mut self.all[id];
        let before = (cell.start, cell.step);
        let values = match change {
            Change::Set => {
                cell.start = cell.start.union(values.range());
                values.clone()
            }
            Change::Step(step) => {
                (cell.step, cell.is_counted) = (cell.step.union(step), true);
                values.meet(&Values::within(cell.counted(), Usual::Any))
            }
        };
        cell.written = cell.written.as_ref().map(|written| written.join(&values));
        let mut joined = cell.values.join(&values);
        let counts_further = before != (cell.start, cell.step) && cell.is_counted;
        if joined == cell.values && !counts_further {
            return values;
        }
        if !cell.readers.is_empty() || cell.rises > 0 {
            cell.rises += usize::from(cell.last_rise != self.round);
            cell.last_rise = self.round;
            if self.round > GUESSING_ROUNDS || (!self.is_thorough && cell.rises > HASTY_RISES) {
                cell.rises = GUESSED_RISES + 1;
            }
            if cell.rises > GUESSED_RISES && cell.start != before.0 {
                cell.start = Range::of_type(&cell.ty);
            }
            cell.written.get_or_insert_with(|| joined.clone());
            cell.widen(&mut joined, &self.thresholds, counts);
        }
        cell.values = joined;
        self.stale.extend(cell.readers.drain(..));
        values
    }

    /// What is true of every program.
    pub fn give_up(&mut self) {
        for cell in &mut self.all {
            (cell.values, cell.written) = (Values::any(&cell.ty), None);
        }
    }
}

impl Cell {
    /// Once no walk is stale, each has written all that it ever can.
    pub fn result(&self) -> &Values {
        self.written.as_ref().unwrap_or(&self.values)
    }

    pub fn counted_bits(&self) -> Option<usize> {
        let [start, step] = [self.start, self.step].map(|it| it.limit().bit_len());
        (step > 0 && self.ty.is_unsigned()).then(|| (start + 1).max(step + 9))
    }

    /// A counter stays within what it was set to, plus its largest step in every run.
    fn counted(&self) -> Range {
        let all = Range::of_type(&self.ty);
        let growth = self.step.apply(BinaryOp::Mul, Range::up_to(self.runs));
        Range {
            low: all.low.max(growth.low.saturating_add(self.start.low)),
            high: all.high.min(growth.high.saturating_add(self.start.high)),
        }
    }

    fn widen(&self, joined: &mut Values, thresholds: &BTreeSet<Number>, counts: bool) {
        if self.rises > ROUNDED_RISES && self.ty != index_type() {
            joined.listed = None;
        }
        let (Some(old), Some(new)) = (self.values.others, &mut joined.others) else {
            return;
        };
        if self.rises <= EXACT_RISES || self.ty == index_type() {
            return;
        }
        let all = if counts {
            self.counted()
        } else {
            Range::of_type(&self.ty)
        };
        let guesses = self.rises <= GUESSED_RISES;
        if new.high > old.high {
            let threshold = thresholds.range(new.high..).next().copied();
            let rounded = number(ones(new.high.unsigned_abs().bit_len()), &Type::U256);
            let rounded = (self.rises <= ROUNDED_RISES && !counts).then_some(rounded);
            let guess = threshold.or(rounded).filter(|_| guesses);
            new.high = guess.map_or(all.high, |it| it.min(all.high)).max(new.high);
        }
        if new.low < old.low {
            let threshold = thresholds.range(..=new.low).next_back().filter(|_| guesses);
            new.low = threshold
                .map_or(all.low, |it| all.low.max(*it))
                .min(new.low);
        }
        joined.others = Values::within(*new, Usual::Any).others;
    }
}

/// The type of a [`Cell::support`], which is no type of the language.
pub fn index_type() -> Type {
    Type::Int(IntType::new(false, MAX_LISTED.ilog2() as u16))
}
