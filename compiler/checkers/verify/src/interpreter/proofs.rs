//! Holds what the bounds analysis has stated on a program against what really happens.

use super::Abort;
use super::arithmetic::binary;
use super::code::Flow;
use alloy_primitives::U256;
use prisma_ir::{Access, BinaryOp, Expr, Panic, Signs, Type};

/// [`binary`], where `operand` gave `right`.
pub fn operate<'p>(
    op: BinaryOp,
    ty: &Type,
    [left, right]: [U256; 2],
    operand: &Expr,
) -> Flow<'p, U256> {
    let result = binary(op, ty, left, right);
    if let Some(proof) = &operand.proof {
        let is_exact = |word: U256| match op {
            BinaryOp::WrappingAdd => binary(BinaryOp::Add, ty, left, right).is_ok(),
            BinaryOp::WrappingSub => binary(BinaryOp::Sub, ty, left, right).is_ok(),
            BinaryOp::WrappingMul => binary(BinaryOp::Mul, ty, left, right).is_ok(),
            BinaryOp::Shl => binary(BinaryOp::Shr, ty, word, right) == Ok(left),
            _ => true,
        };
        if !result.is_ok_and(|word| word <= proof.limit && is_exact(word)) {
            return refuted(format!("{op:?} of {left} and {right}"));
        }
    }
    Ok(result?)
}

pub fn check_signs<'p>(expr: &Expr, word: U256) -> Flow<'p, ()> {
    match expr.signs.meets(Signs::of(word, &expr.ty)) {
        true => Ok(()),
        false => refuted(format!("an operand that is {word}")),
    }
}

/// `result` is what a cast has made of the `word` of `operand`.
pub fn check_cast<'p>(operand: &Expr, word: U256, result: U256) -> Flow<'p, U256> {
    match operand.proof {
        Some(_) if result != word => refuted(format!("a cast of {word}")),
        _ => Ok(result),
    }
}

/// The position of an index among so many parts.
pub fn within<'p>(access: &Access, index: U256, length: usize) -> Flow<'p, usize> {
    match (usize::try_from(index), access) {
        (Ok(index), _) if index < length => Ok(index),
        (_, Access::Index(Expr { proof: Some(_), .. })) => {
            refuted(format!("the index {index} of {length}"))
        }
        _ => Err(Panic::OutOfBounds.into()),
    }
}

fn refuted<'p, T>(subject: String) -> Flow<'p, T> {
    Err(Abort::Diverged(format!("what was proven of {subject} is false")).into())
}
