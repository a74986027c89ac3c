//! What an expression gives before it is made an operand: a link in a chain of method calls.

use super::operands::Operand;
use super::pipeline::Pipeline;
use super::subject::Subject;
use alloy_primitives::U256;
use prisma_ir::{Block, Expr};

pub enum Link {
    Operand(Operand),
    Iterator(Box<Pipeline>),
    /// An `Option` in pieces: the code to run first, whether it is `Some`, the payload, and the
    /// number that the payload is otherwise, if that is known.
    Optional(Block, Expr, Box<Subject>, Option<U256>),
    /// A tuple or a `Result` in pieces, which may be references, after the code to run first.
    Parts(Block, Box<Subject>),
}

impl Link {
    pub fn after(setup: Block, value: Expr) -> Link {
        Expr::block(setup, value).into()
    }

    pub fn optional(setup: Block, is_some: Expr, payload: Subject) -> Link {
        Link::Optional(setup, is_some, Box::new(payload), None)
    }
}

impl From<Expr> for Link {
    fn from(value: Expr) -> Link {
        Link::Operand(Operand::Value(value))
    }
}

impl From<Pipeline> for Link {
    fn from(pipeline: Pipeline) -> Link {
        Link::Iterator(Box::new(pipeline))
    }
}
