//! What is known at one point of a walk.
//!
//! Each value that is computed gets a *symbol*, which its copies share. So what a check says of a
//! parameter, it also says of the caller's variable. A symbol never changes, and no fact goes stale.

use super::cells::CellId;
use super::linear::Linear;
use super::order::small;
use super::values::Values;
use crate::analysis::Roots;
use crate::analysis::range::Number;
use prisma_ir::{BinaryOp, Type};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::rc::Rc;

/// Older entries are forgotten, which keeps each step of a walk constant in time.
const MAX_RECENT: usize = 64;

/// A longer computation is not repeated for each value of its operand.
const MAX_OPERATIONS: usize = 8;

pub type Symbol = usize;

/// One symbol for each leaf of a value.
pub type Symbols = SmallVec<[Symbol; 2]>;

/// A small map that keeps what was set last.
#[derive(Clone)]
pub struct Recent<K, V>(pub Vec<(K, V)>);

/// What is known of symbols, beyond what held when they were made.
pub type Facts = Recent<Symbol, Rc<Values>>;

#[derive(Clone, Default)]
pub struct State {
    pub is_dead: bool,
    /// A variable that is missing can hold all that its cell does.
    pub variables: Recent<CellId, Symbol>,
    pub facts: Facts,
    pub computed: Recent<Computation, Symbol>,
    /// In the constructor: what may have been written. Every other field is still zero.
    pub written: Option<Roots>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Computation {
    Exact(BinaryOp, Symbol, Symbol),
    /// One of the elements that `all` stands for.
    Element {
        all: Symbol,
        at: Position,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Position {
    pub index: Symbol,
    /// A map has none.
    pub length: Option<Symbol>,
}

#[derive(Clone, Copy)]
pub enum Definition {
    Unknown,
    Constant(Number),
    /// Arithmetic that does not wrap, a comparison, or `&` or `|` on truth values.
    Exact(BinaryOp, Symbol, Symbol),
    /// An element at an index, of an array with this [`support`](super::cells::Cell::support).
    Element(CellId, Symbol),
    /// The symbol at this position among those that a merge made.
    Merged(usize, usize),
}

pub struct Node {
    pub values: Rc<Values>,
    pub definition: Definition,
    /// The one symbol that it is computed from, or itself, and in how many operations.
    pub basis: (Symbol, usize),
    /// The sum that it is, of symbols that are none.
    pub form: Option<Linear>,
    /// Forms that mention it, and are at least zero wherever it has a value.
    pub laws: Vec<Linear>,
}

/// Where paths meet.
pub struct Merge {
    pub made: Vec<Symbol>,
    /// For each path, its facts and what it gives to each of `made`.
    pub paths: Vec<(Facts, Vec<Symbol>)>,
}

/// The symbols of one walk.
#[derive(Default)]
pub struct Table {
    pub nodes: Vec<Node>,
    pub merges: Vec<Rc<Merge>>,
    constants: FxHashMap<Number, Symbol>,
    comparisons: FxHashMap<(BinaryOp, Symbol, Symbol), Symbol>,
}

impl<K, V> Default for Recent<K, V> {
    fn default() -> Self {
        Recent(Vec::new())
    }
}

impl<K: PartialEq, V> Recent<K, V> {
    pub fn get(&self, key: &K) -> Option<&V> {
        let found = self.0.iter().rfind(|entry| entry.0 == *key);
        found.map(|entry| &entry.1)
    }

    pub fn set(&mut self, key: K, value: V) {
        let old = self.0.iter().rposition(|entry| entry.0 == key);
        if let Some(index) = old.or((self.0.len() == MAX_RECENT).then_some(0)) {
            self.0.remove(index);
        }
        self.0.push((key, value));
    }
}

impl Facts {
    /// Keeps what also holds in `other`.
    pub fn join(&mut self, other: &Facts) {
        self.0.retain_mut(|(symbol, ours)| {
            let Some(theirs) = other.get(symbol) else {
                return false;
            };
            if !Rc::ptr_eq(ours, theirs) {
                *ours = Rc::new(ours.join(theirs));
            }
            true
        });
    }
}

impl State {
    pub fn dead() -> State {
        State {
            is_dead: true,
            ..State::default()
        }
    }

    /// Takes the state, and leaves one that nothing reaches.
    pub fn leave(&mut self) -> State {
        std::mem::replace(self, State::dead())
    }
}

impl Table {
    pub fn values<'a>(&'a self, facts: &'a Facts, symbol: Symbol) -> &'a Rc<Values> {
        facts.get(&symbol).unwrap_or(&self.nodes[symbol].values)
    }

    pub fn fresh(&mut self, values: Values) -> Symbol {
        self.define(Rc::new(values), Definition::Unknown)
    }

    pub fn constant(&mut self, value: Number) -> Symbol {
        if let Some(&symbol) = self.constants.get(&value) {
            return symbol;
        }
        let symbol = self.define(Rc::new(Values::exactly(value)), Definition::Constant(value));
        self.constants.insert(value, symbol);
        symbol
    }

    /// Each has one symbol, so what a check says of it holds for all that repeat it.
    pub fn comparison(&mut self, op: BinaryOp, left: Symbol, right: Symbol) -> Symbol {
        self.compared(op, left, right).unwrap_or_else(|| {
            let values = Rc::new(Values::any(&Type::Bool));
            let symbol = self.define(values, Definition::Exact(op, left, right));
            self.comparisons.insert((op, left, right), symbol);
            symbol
        })
    }

    pub fn compared(&self, op: BinaryOp, left: Symbol, right: Symbol) -> Option<Symbol> {
        self.comparisons.get(&(op, left, right)).copied()
    }

    pub fn form(&self, symbol: Symbol) -> Linear {
        let form = self.nodes[symbol].form.clone();
        form.unwrap_or_else(|| Linear::symbol(symbol))
    }

    pub fn define(&mut self, values: Rc<Values>, definition: Definition) -> Symbol {
        let symbol = self.nodes.len();
        let (basis, form) = match definition {
            Definition::Exact(op, a, b) => (self.common_basis(a, b), self.linear(op, a, b)),
            Definition::Constant(value) => (None, small(value).map(Linear::number)),
            _ => (None, None),
        };
        self.nodes.push(Node {
            values,
            definition,
            basis: basis.unwrap_or((symbol, 0)),
            form,
            laws: Vec::new(),
        });
        symbol
    }

    fn common_basis(&self, left: Symbol, right: Symbol) -> Option<(Symbol, usize)> {
        let (left, right) = (&self.nodes[left], &self.nodes[right]);
        let basis = match (left.definition, right.definition) {
            (Definition::Constant(_), _) => right.basis.0,
            (_, Definition::Constant(_)) => left.basis.0,
            _ => Some(left.basis.0).filter(|&basis| basis == right.basis.0)?,
        };
        let operations = left.basis.1 + right.basis.1 + 1;
        (operations <= MAX_OPERATIONS).then_some((basis, operations))
    }

    /// The state after any of these paths, and the value that they give.
    pub fn merge(&mut self, mut paths: Vec<(State, Symbols)>) -> (State, Symbols) {
        paths.retain(|(state, _)| !state.is_dead);
        if paths.len() < 2 {
            return paths.pop().unwrap_or((State::dead(), Symbols::new()));
        }
        let (mut state, mut value) = paths[0].clone();
        let (mut made, mut given) = (Vec::new(), vec![Vec::new(); paths.len()]);
        let mut meet = |sources: SmallVec<[Symbol; 4]>| {
            if sources.iter().all(|&source| source == sources[0]) {
                return sources[0];
            }
            let mut values = Values::NONE;
            for (path, &source) in sources.iter().enumerate() {
                values = values.join(self.values(&paths[path].0.facts, source));
                given[path].push(source);
            }
            let definition = Definition::Merged(self.merges.len(), made.len());
            made.push(self.define(Rc::new(values), definition));
            made[made.len() - 1]
        };
        for (leaf, symbol) in value.iter_mut().enumerate() {
            *symbol = meet(paths.iter().map(|(_, value)| value[leaf]).collect());
        }
        state.variables.0.retain_mut(|(cell, symbol)| {
            let sources = paths
                .iter()
                .map(|(state, _)| state.variables.get(cell).copied());
            let merged = sources.collect::<Option<_>>().map(&mut meet);
            merged.map(|merged| *symbol = merged).is_some()
        });
        for (other, _) in &paths[1..] {
            state.facts.join(&other.facts);
            let is_common = |entry: &(_, _)| other.computed.get(&entry.0) == Some(&entry.1);
            state.computed.0.retain(is_common);
            state.written = state.written.zip(other.written).map(|(mut ours, theirs)| {
                ours |= theirs;
                ours
            });
        }
        if !made.is_empty() {
            let facts = paths.into_iter().map(|(state, _)| state.facts);
            let paths = facts.zip(given).collect();
            self.merges.push(Rc::new(Merge { made, paths }));
        }
        (state, value)
    }
}
