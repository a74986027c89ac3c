//! What a run leaves behind: the conditions for a proof, and the makings of a trace.

use super::{Application, Message};
use crate::layout::Value;
use crate::logic::Term;
use crate::model::World;
use alloy_primitives::Selector;
use prisma_ir::{FieldId, Type};
use prisma_source::Span;

#[derive(Clone)]
pub struct Log {
    /// Which runs count.
    pub assumed: Term,
    /// Relations that may be assumed. The condition of each is a flag in `assumed`.
    pub premises: Vec<Application>,
    /// Relations that must be shown.
    pub obligations: Vec<Application>,
    pub faults: Vec<(Fault, Note)>,
    pub approximations: Vec<Note>,
    pub gaps: Vec<Note>,
    pub events: Vec<Event>,
    /// When an account gains or loses its code, in a search.
    pub changes_of_code: Vec<(Term, Term)>,
    /// When a callee could burn its gas, and whether it does.
    pub burns: Vec<(Term, Term)>,
    /// What makes a trace simpler.
    pub preferences: Vec<(Preference, Term)>,
    /// The keys at which fields are read or written, and when.
    pub touched: Vec<(Term, FieldId, Vec<Term>)>,
    /// The calls that the current callee has made, and those of the contract in the current call.
    pub(super) calls: Vec<Call>,
    pub(super) outgoing: Vec<Outgoing>,
}

impl Default for Log {
    fn default() -> Log {
        Log {
            assumed: Term::TRUE,
            premises: Vec::new(),
            obligations: Vec::new(),
            faults: Vec::new(),
            approximations: Vec::new(),
            gaps: Vec::new(),
            events: Vec::new(),
            burns: Vec::new(),
            changes_of_code: Vec::new(),
            preferences: Vec::new(),
            touched: Vec::new(),
            calls: Vec::new(),
            outgoing: Vec::new(),
        }
    }
}

impl Log {
    /// The runs to look among, in turn. A replay is surest if no callee burns its gas, or all do.
    pub fn degrees_of_burning(&self) -> Vec<Term> {
        let each = |does| {
            Term::all(
                self.burns
                    .iter()
                    .map(|(when, burns)| when.implies(burns.equals(does))),
            )
        };
        let mut degrees = vec![each(Term::FALSE), each(Term::TRUE), Term::TRUE];
        degrees.dedup();
        degrees
    }
}

#[derive(Clone)]
pub struct Note {
    pub when: Term,
    pub what: String,
    pub at: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// An `assert!` in contract code fails.
    Assertion,
    /// A `transfer` is for more than the contract has.
    Funds,
    /// An `assert!` in the spec fails.
    Claim,
}

/// The most important comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Preference {
    Short,
    Plain,
    Small,
}

#[derive(Clone)]
pub enum Event {
    Forced {
        when: Term,
        amount: Term,
    },
    /// At most one of the calls is made.
    Transaction {
        calls: Vec<Call>,
        before: World,
        after: World,
    },
}

/// A call of the contract.
#[derive(Clone)]
pub struct Call {
    pub when: Term,
    /// `None` is the deployment.
    pub method: Option<usize>,
    pub message: Message,
    pub arguments: Value,
    /// Whether anyone could send it at all.
    pub is_possible: Term,
    pub succeeds: Term,
    pub outgoing: Vec<Outgoing>,
}

/// A call by the contract to another account.
#[derive(Clone)]
pub struct Outgoing {
    pub when: Term,
    pub to: Term,
    pub amount: Term,
    /// The function of a typed call.
    pub function: Option<(String, Selector)>,
    pub is_static: bool,
    pub has_code: Term,
    pub accepts: Term,
    /// The callee spends all the gas that it gets.
    pub burns: Term,
    /// What the callee gives back, and its type unless it is raw bytes.
    pub answer: (Value, Option<Type>),
    /// The account that the callee hands Ether to without calling it, and the amount.
    pub gift: (Term, Term),
    pub calls: Vec<Call>,
}
