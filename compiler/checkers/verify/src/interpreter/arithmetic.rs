//! Operators on words: compute with whole numbers, then ask whether the result fits.

use alloy_primitives::aliases::{I512, U512};
use alloy_primitives::{B256, I256, U256};
use prisma_ir::{BinaryOp, Builtin, IntType, Panic, Type, UnaryOp};

pub fn unary(op: UnaryOp, ty: &Type, operand: U256) -> Result<U256, Panic> {
    match op {
        UnaryOp::Not => Ok(truncate(ty, !operand)),
        UnaryOp::Negate => fit(ty, number(ty, operand).checked_neg()),
    }
}

/// `ty` is the type of `left`.
pub fn binary(op: BinaryOp, ty: &Type, left: U256, right: U256) -> Result<U256, Panic> {
    let (a, b) = (number(ty, left), number(ty, right));
    let IntType { signed, bits, .. } = shape(ty);
    Ok(match op {
        BinaryOp::Div | BinaryOp::Rem if right.is_zero() => return Err(Panic::DivisionByZero),
        BinaryOp::Shl | BinaryOp::Shr if right >= U256::from(bits) => return Err(Panic::Overflow),
        BinaryOp::Add => fit(ty, a.checked_add(b))?,
        BinaryOp::Sub => fit(ty, a.checked_sub(b))?,
        BinaryOp::Mul => fit(ty, a.checked_mul(b))?,
        BinaryOp::Div => fit(ty, a.checked_div(b))?,
        BinaryOp::Rem => fit(ty, a.checked_rem(b))?,
        BinaryOp::WrappingAdd => truncate(ty, left.wrapping_add(right)),
        BinaryOp::WrappingSub => truncate(ty, left.wrapping_sub(right)),
        BinaryOp::WrappingMul => truncate(ty, left.wrapping_mul(right)),
        BinaryOp::BitAnd | BinaryOp::And => left & right,
        BinaryOp::BitOr | BinaryOp::Or => left | right,
        BinaryOp::BitXor => left ^ right,
        BinaryOp::Shl => truncate(ty, left << right),
        BinaryOp::Shr if signed => left.arithmetic_shr(right.to()),
        BinaryOp::Shr => left >> right,
        BinaryOp::Eq => U256::from(a == b),
        BinaryOp::Ne => U256::from(a != b),
        BinaryOp::Lt => U256::from(a < b),
        BinaryOp::Le => U256::from(a <= b),
        BinaryOp::Gt => U256::from(a > b),
        BinaryOp::Ge => U256::from(a >= b),
    })
}

/// One of the built-ins that add or multiply, and then divide.
pub fn wide(builtin: Builtin, operands: [U256; 3]) -> Result<U256, Panic> {
    let [a, b, divisor] = operands.map(U512::from);
    let exact = match builtin {
        _ if divisor.is_zero() => return Err(Panic::DivisionByZero),
        Builtin::AddMod => (a + b) % divisor,
        Builtin::MulMod => a * b % divisor,
        _ => a * b / divisor,
    };
    U256::checked_from_limbs_slice(exact.as_limbs()).ok_or(Panic::Overflow)
}

/// Keeps as many low bits as the type has, and extends them. `FixedBytes` keep their high bytes.
pub fn truncate(ty: &Type, word: U256) -> U256 {
    if let Type::FixedBytes(length) = ty {
        let kept = &word.to_be_bytes::<32>()[..usize::from(*length)];
        return B256::right_padding_from(kept).into();
    }
    let IntType { signed, bits, .. } = shape(ty);
    let spare = 256 - usize::from(bits);
    if signed {
        (word << spare).arithmetic_shr(spare)
    } else {
        (word << spare) >> spare
    }
}

fn fit(ty: &Type, exact: Option<I512>) -> Result<U256, Panic> {
    let exact = exact.ok_or(Panic::Overflow)?;
    let word = truncate(ty, exact.into_raw().wrapping_to());
    if number(ty, word) == exact {
        Ok(word)
    } else {
        Err(Panic::Overflow)
    }
}

fn number(ty: &Type, word: U256) -> I512 {
    let negative = shape(ty).signed && I256::from_raw(word).is_negative();
    let extension = if negative {
        U512::MAX << 256
    } else {
        U512::ZERO
    };
    I512::from_raw(U512::from(word) | extension)
}

fn shape(ty: &Type) -> IntType {
    let bits = match ty {
        Type::Int(int) => return *int,
        Type::Bool => 1,
        Type::Enum(_) => 8,
        Type::Address => 160,
        _ => 256,
    };
    IntType::new(false, bits)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn narrow_arithmetic_is_rusts() {
        let ty = Type::Int(IntType::new(true, 8));
        let word = |number: i8| I256::try_from(number).unwrap().into_raw();
        let numbers = [i8::MIN, -127, -64, -7, -2, -1, 0, 1, 2, 7, 11, 64, i8::MAX];
        for (a, b) in numbers.iter().flat_map(|&a| numbers.map(|b| (a, b))) {
            let cases = [
                (BinaryOp::Add, a.checked_add(b)),
                (BinaryOp::Sub, a.checked_sub(b)),
                (BinaryOp::Mul, a.checked_mul(b)),
                (BinaryOp::Div, a.checked_div(b)),
                (BinaryOp::Rem, (b != 0).then(|| a.wrapping_rem(b))),
                (BinaryOp::WrappingMul, Some(a.wrapping_mul(b))),
                (BinaryOp::Shl, a.checked_shl(b as u32)),
                (BinaryOp::Shr, a.checked_shr(b as u32)),
                (BinaryOp::Lt, Some(i8::from(a < b))),
            ];
            for (op, expected) in cases {
                let found = binary(op, &ty, word(a), word(b)).ok();
                assert_eq!(found, expected.map(word), "{a} {op:?} {b}");
            }
        }
    }
}
