//! Terms. Equal ones are the same, and each thread has its own store of them.

use super::{Function, deadline};
use alloy_primitives::map::{HashMap, HashSet};
use num_bigint::BigInt;
use prisma_ir::Type;
use std::cell::RefCell;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(pub(super) u32);

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Node {
    pub op: Op,
    pub args: Vec<Term>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Bool(bool),
    Int(BigInt),
    Variable(usize),
    Not,
    And,
    Or,
    Choose,
    Equal,
    AtMost,
    Add,
    Sub,
    Mul,
    /// `Div` and `Mod` round down. The divisor of a `Mod` is a positive constant.
    Div,
    Mod,
    /// A table with one value at every key.
    Fill,
    Store,
    /// Its table is a variable, or another `Select`.
    Select,
    Apply(Function),
}

/// An unknown value, or a table of them.
#[derive(Clone, Debug)]
pub struct Variable {
    pub ty: Type,
    pub keys: Vec<Type>,
    pub low: Option<BigInt>,
    pub high: Option<BigInt>,
    /// The sum over its last key.
    pub sum: Option<Term>,
    pub law: Option<Law>,
    /// Whether what is known for all keys is worth stating for those at which it is read.
    pub draws_lemmas: bool,
}

/// A formula that holds for each key of a table.
#[derive(Clone, Copy, Debug)]
pub struct Law {
    pub key: Term,
    pub entry: Term,
    pub formula: Term,
}

#[derive(Clone, Copy)]
struct Sort {
    is_bool: bool,
    dimensions: usize,
}

#[derive(Clone)]
pub struct Arena {
    nodes: Vec<(Arc<Node>, Sort)>,
    ids: HashMap<Arc<Node>, Term>,
    variables: Vec<Arc<Variable>>,
    pub(super) reads: HashMap<(Term, Term), Term>,
}

thread_local! {
    pub(super) static ARENA: RefCell<Arena> = RefCell::new(Arena::new());
}

impl Arena {
    fn new() -> Arena {
        let mut arena = Arena {
            nodes: Vec::new(),
            ids: HashMap::default(),
            variables: Vec::new(),
            reads: HashMap::default(),
        };
        let [zero, one] = [0, 1].map(|number| Op::Int(number.into()));
        for op in [Op::Bool(false), Op::Bool(true), zero, one] {
            arena.intern(op, Vec::new());
        }
        arena
    }

    /// A copy of this thread's terms.
    pub fn save() -> Arena {
        ARENA.with_borrow(Arena::clone)
    }

    /// Makes these the terms of this thread. Those that it has made since lose their meaning.
    pub fn restore(&self) {
        ARENA.set(self.clone());
    }

    fn intern(&mut self, op: Op, args: Vec<Term>) -> Term {
        let node = Node { op, args };
        if let Some(term) = self.ids.get(&node) {
            return *term;
        }
        let of = |index: usize| self.nodes[node.args[index].0 as usize].1;
        let (is_bool, dimensions) = match &node.op {
            Op::Bool(_) | Op::Not | Op::And | Op::Or | Op::Equal | Op::AtMost => (true, 0),
            Op::Int(_) | Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Mod | Op::Apply(_) => {
                (false, 0)
            }
            Op::Variable(index) => {
                let variable = &self.variables[*index];
                (variable.ty == Type::Bool, variable.keys.len())
            }
            Op::Choose => (of(1).is_bool, of(1).dimensions),
            Op::Fill => (of(0).is_bool, of(0).dimensions + 1),
            Op::Store => (of(0).is_bool, of(0).dimensions),
            Op::Select => (of(0).is_bool, of(0).dimensions - 1),
        };
        let (term, node) = (Term(self.nodes.len() as u32), Arc::new(node));
        let sort = Sort {
            is_bool,
            dimensions,
        };
        self.nodes.push((node.clone(), sort));
        self.ids.insert(node, term);
        term
    }
}

impl Variable {
    /// Without bounds.
    pub fn new(ty: Type) -> Variable {
        Variable {
            ty,
            keys: Vec::new(),
            low: None,
            high: None,
            sum: None,
            law: None,
            draws_lemmas: true,
        }
    }

    pub fn declare(self) -> Term {
        ARENA.with_borrow_mut(|arena| {
            arena.variables.push(Arc::new(self));
            arena.intern(Op::Variable(arena.variables.len() - 1), Vec::new())
        })
    }
}

impl Term {
    pub const FALSE: Term = Term(0);
    pub const TRUE: Term = Term(1);
    pub const ZERO: Term = Term(2);
    pub const ONE: Term = Term(3);

    /// Exactly this term, without simplifying it.
    pub(super) fn new(op: Op, args: &[Term]) -> Term {
        ARENA.with_borrow_mut(|arena| arena.intern(op, args.to_vec()))
    }

    pub fn flag() -> Term {
        Variable::new(Type::Bool).declare()
    }

    /// How many there are.
    pub fn count() -> usize {
        ARENA.with_borrow(|arena| arena.nodes.len())
    }

    pub fn node(self) -> Arc<Node> {
        deadline::check();
        ARENA.with_borrow(|arena| arena.nodes[self.0 as usize].0.clone())
    }

    pub fn is_bool(self) -> bool {
        ARENA.with_borrow(|arena| arena.nodes[self.0 as usize].1.is_bool)
    }

    pub fn is_table(self) -> bool {
        ARENA.with_borrow(|arena| arena.nodes[self.0 as usize].1.dimensions > 0)
    }

    pub fn as_int(self) -> Option<BigInt> {
        match &self.node().op {
            Op::Int(number) => Some(number.clone()),
            _ => None,
        }
    }

    pub fn is_constant(self) -> bool {
        matches!(self.node().op, Op::Int(_) | Op::Bool(_))
    }

    pub fn as_variable(self) -> Option<Arc<Variable>> {
        let Op::Variable(index) = self.node().op else {
            return None;
        };
        Some(ARENA.with_borrow(|arena| arena.variables[index].clone()))
    }

    /// The table variable and the keys of a `Select`.
    pub fn as_read(self) -> Option<(Term, Vec<Term>)> {
        let node = self.node();
        if node.op != Op::Select {
            return None;
        }
        let (table, mut keys) = node.args[0].as_read().unwrap_or((node.args[0], Vec::new()));
        keys.push(node.args[1]);
        Some((table, keys))
    }

    /// Itself and all its parts.
    pub fn parts(self) -> Vec<Term> {
        below([self], &mut HashSet::default())
    }

    pub fn has_nonlinear_part(self) -> bool {
        self.parts().into_iter().any(Term::is_nonlinear)
    }

    pub fn conjuncts(self) -> Vec<Term> {
        match &*self.node() {
            Node { op: Op::And, args } => args.iter().flat_map(|it| it.conjuncts()).collect(),
            _ => vec![self],
        }
    }

    pub fn variables(self) -> Vec<Term> {
        let is_variable = |term: &Term| matches!(term.node().op, Op::Variable(_));
        self.parts().into_iter().filter(is_variable).collect()
    }
}

/// The `roots` and all their parts that are not in `seen` yet, parts first.
pub fn below(roots: impl IntoIterator<Item = Term>, seen: &mut HashSet<Term>) -> Vec<Term> {
    let (mut found, mut pending): (Vec<Term>, Vec<Term>) = (Vec::new(), Vec::from_iter(roots));
    while let Some(term) = pending.pop() {
        if seen.insert(term) {
            found.push(term);
            pending.extend(&term.node().args);
        }
    }
    found.sort_unstable();
    found
}

/// Replaces variables, all at once.
pub struct Substitution(HashMap<Term, Term>);

impl Substitution {
    pub fn new(variables: &[Term], values: &[Term]) -> Substitution {
        let pairs = variables.iter().copied().zip(values.iter().copied());
        Substitution(pairs.collect())
    }

    pub fn apply(&mut self, term: Term) -> Term {
        if let Some(known) = self.0.get(&term) {
            return *known;
        }
        let node = term.node();
        let args = self.apply_all(&node.args);
        let result = match args == node.args {
            true => term,
            false => Term::build(&node.op, &args),
        };
        self.0.insert(term, result);
        result
    }

    pub fn apply_all(&mut self, terms: &[Term]) -> Vec<Term> {
        terms.iter().map(|term| self.apply(*term)).collect()
    }
}

/// The parts of `roots` that are made of nothing but constants and variables that are `allowed`.
pub fn made_of(roots: &[Term], allowed: impl Fn(Term) -> bool) -> Vec<Term> {
    let mut found = HashSet::<Term>::default();
    let mut all = below(roots.iter().copied(), &mut HashSet::default());
    all.retain(|&term| {
        let node = term.node();
        let is_made = match node.op {
            Op::Variable(_) => allowed(term),
            _ => node.args.iter().all(|arg| found.contains(arg)),
        };
        is_made && found.insert(term)
    });
    all
}
