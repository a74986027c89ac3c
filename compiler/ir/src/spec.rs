//! A program's `#[spec]`, as the prover takes it.

use crate::{FunctionId, Program, Type};
use prisma_source::Span;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Debug, Default)]
pub struct Spec {
    /// The checked program, with the spec's functions after its own.
    pub program: Program,
    pub properties: Vec<Property>,
    /// Those of the `#[spec]` blocks. Their `+`, `-` and `*` never overflow.
    pub functions: BTreeSet<FunctionId>,
    /// Functions without code, whose calls stand for what only a spec can do.
    pub commands: BTreeMap<FunctionId, Command>,
}

#[derive(Clone, Debug)]
pub struct Property {
    pub name: String,
    pub kind: Kind,
    pub function: FunctionId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Invariant,
    Rule,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Command {
    /// The assertion that follows stands here.
    At(Span),
    Assume,
    /// `(from, wei, arguments..) -> bool`.
    Send(Target),
    /// From a sender to a struct: whether the transaction succeeded, and what it was sent to.
    AnyTx,
    /// Of such a struct.
    Is(Target),
    AnyTxs,
    /// `(seconds, blocks)`.
    Wait,
    SentTo,
    /// Of a whole map of integers.
    Sum,
    /// A step, by its name in the ABI. That of an instance comes with the id.
    Awaiting(String),
    /// With an id, of that instance. Without one, of all that has started.
    Ended,
    /// Any number's low bits, as this integer type.
    Wrap(Type),
    /// Whether a number is in this type's range.
    Fits(Type),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    /// By its name in the ABI.
    Step(String),
    Function(FunctionId),
}

impl Command {
    /// Whether it can change the state.
    pub fn acts(&self) -> bool {
        matches!(
            self,
            Command::Send(_) | Command::AnyTx | Command::AnyTxs | Command::Wait
        )
    }
}
