//! The operators, on constant words.

use super::{BinaryOp, IntType, Panic, Type, UnaryOp};
use alloy_primitives::{I256, U256};

/// Applies `op` to two words, of which the left has type `ty`.
pub fn fold_binary(op: BinaryOp, ty: &Type, left: U256, right: U256) -> Result<U256, Panic> {
    let int = ty.as_int().unwrap_or(IntType::U256);
    let order = if int.signed {
        I256::from_raw(left).cmp(&I256::from_raw(right))
    } else {
        left.cmp(&right)
    };
    Ok(match op {
        BinaryOp::Div | BinaryOp::Rem if right.is_zero() => return Err(Panic::DivisionByZero),
        BinaryOp::Shl | BinaryOp::Shr if right >= U256::from(int.bits) => {
            return Err(Panic::Overflow);
        }
        BinaryOp::Add => checked(int, left, right, U256::checked_add, I256::checked_add)?,
        BinaryOp::Sub => checked(int, left, right, U256::checked_sub, I256::checked_sub)?,
        BinaryOp::Mul => checked(int, left, right, U256::checked_mul, I256::checked_mul)?,
        BinaryOp::Div => checked(int, left, right, U256::checked_div, I256::checked_div)?,
        BinaryOp::Rem if int.signed && right == U256::MAX => U256::ZERO,
        BinaryOp::Rem => checked(int, left, right, U256::checked_rem, I256::checked_rem)?,
        BinaryOp::WrappingAdd => int.wrap(left.wrapping_add(right)),
        BinaryOp::WrappingSub => int.wrap(left.wrapping_sub(right)),
        BinaryOp::WrappingMul => int.wrap(left.wrapping_mul(right)),
        BinaryOp::BitAnd | BinaryOp::And => left & right,
        BinaryOp::BitOr | BinaryOp::Or => left | right,
        BinaryOp::BitXor => left ^ right,
        BinaryOp::Shl => int.wrap(left << right),
        BinaryOp::Shr if int.signed => left.arithmetic_shr(right.to()),
        BinaryOp::Shr => left >> right,
        BinaryOp::Eq => U256::from(order.is_eq()),
        BinaryOp::Ne => U256::from(order.is_ne()),
        BinaryOp::Lt => U256::from(order.is_lt()),
        BinaryOp::Le => U256::from(order.is_le()),
        BinaryOp::Gt => U256::from(order.is_gt()),
        BinaryOp::Ge => U256::from(order.is_ge()),
    })
}

/// Applies `op` to a word of type `ty`.
pub fn fold_unary(op: UnaryOp, ty: &Type, operand: U256) -> Result<U256, Panic> {
    match op {
        UnaryOp::Not if *ty == Type::Bool => Ok(U256::from(operand.is_zero())),
        UnaryOp::Not => Ok(fold_cast(!operand, ty)),
        UnaryOp::Negate => fold_binary(BinaryOp::Sub, ty, U256::ZERO, operand),
    }
}

/// The word that a cast to this type gives.
pub fn fold_cast(word: U256, to: &Type) -> U256 {
    match to {
        Type::Int(int) => int.wrap(word),
        Type::Address => word & (U256::MAX >> 96),
        Type::FixedBytes(_) => word & (U256::MAX << to.padding()),
        _ => word,
    }
}

fn checked(
    int: IntType,
    left: U256,
    right: U256,
    unsigned: fn(U256, U256) -> Option<U256>,
    signed: fn(I256, I256) -> Option<I256>,
) -> Result<U256, Panic> {
    let result = if int.signed {
        signed(I256::from_raw(left), I256::from_raw(right)).map(I256::into_raw)
    } else {
        unsigned(left, right)
    };
    result
        .filter(|&word| int.wrap(word) == word)
        .ok_or(Panic::Overflow)
}

/// The word whose lowest `bits` bits are set.
pub fn ones(bits: usize) -> U256 {
    U256::MAX >> (256 - bits.min(256))
}

/// A shift amount. All amounts from 256 on have the same effect.
pub fn amount(word: U256) -> usize {
    word.saturating_to::<usize>().min(256)
}
