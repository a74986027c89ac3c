//! The unknown predicates of the Horn clauses. Each stands for any number of rounds of something.

use super::Run;
use crate::layout::{Leaf, Value};
use crate::logic::Term;
use std::collections::BTreeMap;

/// The states between two transactions.
pub const IDLE: usize = 0;

#[derive(Clone, Default)]
pub struct Relations {
    pub all: Vec<Relation>,
    /// The relation of each place where the contract calls out.
    pub(super) sites: BTreeMap<Site, usize>,
    /// All sites are known, and have their clauses.
    pub is_complete: bool,
}

/// The running methods, the address of the call in the IR, and whether the contract calls itself.
pub(super) type Site = (Vec<usize>, usize, bool);

#[derive(Clone)]
pub struct Relation {
    pub shape: Shape,
    /// The variables that an application replaces. What is known of the relation may also mention
    /// any that were there before it.
    pub formals: Value,
    /// What the rounds start from and what they lead to. Both begin with the slots of the state.
    pub before: Value,
    pub after: Value,
    pub leaves: Vec<Leaf>,
    /// Other terms that it is likely to speak of.
    pub context: Value,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Idle,
    /// Calls back, while the contract waits for one of its own calls.
    Callout {
        by_itself: bool,
    },
    Loop,
    /// The transactions of `any_txs`.
    Later,
}

#[derive(Clone)]
pub struct Application {
    pub when: Term,
    pub relation: usize,
    pub arguments: Value,
}

impl Relations {
    /// `slots` are the variables that stand for a state in all relations that share them.
    pub fn new(slots: &[Term], leaves: &[Leaf]) -> Relations {
        let mut relations = Relations::default();
        relations.add(Relation {
            shape: Shape::Idle,
            formals: slots.to_vec(),
            before: slots.to_vec(),
            after: slots.to_vec(),
            leaves: leaves.to_vec(),
            context: Vec::new(),
        });
        relations
    }

    pub(super) fn add(&mut self, relation: Relation) -> usize {
        self.all.push(relation);
        self.all.len() - 1
    }
}

impl Run<'_> {
    pub fn rely_on(&mut self, relation: usize, arguments: Value) {
        let when = Term::flag();
        self.assume(when);
        self.log.premises.push(Application {
            when,
            relation,
            arguments,
        });
    }

    pub fn establish(&mut self, relation: usize, arguments: Value) {
        let when = self.reached();
        self.log.obligations.push(Application {
            when,
            relation,
            arguments,
        });
    }
}
