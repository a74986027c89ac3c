//! The typed intermediate representation.
//!
//! Like the paper's core calculus it is one language for source and target: the front end builds a
//! [`Program`], and each protocol pass rewrites it into another. The reference interpreter runs
//! any of them; the back ends take the last, inside a [`Machine`].
//!
//! The comments on [`Stmt`] and [`ExprKind`] define the semantics. Unless one says otherwise,
//! operands are evaluated left to right, each once, and every value is copied.
//!
//! The tables that all stages share are here too: the [`Builtin`]s, and the registry of each [`Pass`].

pub mod abi;
mod answers;
mod builtin;
mod channel;
mod code;
mod control;
mod debug_loc;
mod edit;
mod effects;
mod erase;
mod evaluate;
mod fold;
mod instances;
mod locate;
mod machine;
mod passes;
mod print;
mod program;
mod signs;
pub mod spec;
mod types;
mod validate;
mod value;
mod variants;
pub mod visit;
mod walk;

pub use answers::Answers;
pub use builtin::*;
pub use channel::*;
pub use code::*;
pub use control::*;
pub use debug_loc::DebugLoc;
pub use edit::*;
pub use effects::*;
pub use evaluate::*;
pub use fold::*;
pub use instances::*;
pub use locate::{fill_locs, mark_inlined};
pub use machine::*;
pub use passes::{Pass, PassError, Passes, Pipeline, Stage};
pub use program::*;
pub use signs::Signs;
pub use types::*;
pub use validate::{assert_valid, validate};
pub use value::*;
pub use variants::Variant;
pub use walk::*;

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub usize);
    )*};
}

ids! {
    /// An index into [`Program::fields`].
    FieldId,
    /// An index into [`Program::constants`].
    ConstantId,
    /// An index into [`Program::functions`].
    FunctionId,
    /// An index into [`Program::events`].
    EventId,
    /// An index into [`Program::errors`].
    ErrorId,
    /// An index into [`Program::children`].
    ChildId,
    /// An index into [`Program::steps`].
    StepId,
    /// An index into the enclosing function's [`Function::locals`].
    LocalId,
    /// See [`Expr::id`].
    ExprId,
    /// Names a loop or labelled block. No statement has the label of one that encloses it.
    Label,
}
