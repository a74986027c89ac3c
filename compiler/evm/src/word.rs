//! Arithmetic on constant words, as the EVM does it.

use super::opcode::Opcode;
use alloy_primitives::{I256, U256};
use prisma_ir::amount;

/// The result of an arithmetic instruction. One that takes a single operand ignores `b`.
pub fn evaluate(opcode: Opcode, a: U256, b: U256) -> Option<U256> {
    let signed = I256::from_raw;
    Some(match opcode {
        Opcode::Add => a.wrapping_add(b),
        Opcode::Sub => a.wrapping_sub(b),
        Opcode::Mul => a.wrapping_mul(b),
        Opcode::Div | Opcode::SDiv | Opcode::Mod | Opcode::SMod if b.is_zero() => U256::ZERO,
        Opcode::Div => a / b,
        Opcode::Mod => a % b,
        Opcode::SDiv => signed(a).wrapping_div(signed(b)).into_raw(),
        Opcode::SMod => signed(a).wrapping_rem(signed(b)).into_raw(),
        Opcode::SignExtend => {
            let spare = 248 - 8 * amount(a).min(31);
            (b << spare).arithmetic_shr(spare)
        }
        Opcode::Lt => U256::from(a < b),
        Opcode::SLt => U256::from(signed(a) < signed(b)),
        Opcode::Eq => U256::from(a == b),
        Opcode::IsZero => U256::from(a.is_zero()),
        Opcode::And => a & b,
        Opcode::Or => a | b,
        Opcode::Xor => a ^ b,
        Opcode::Not => !a,
        Opcode::Clz => U256::from(a.leading_zeros()),
        Opcode::Byte => (b << (8 * amount(a))) >> 248,
        Opcode::Shl => b << amount(a),
        Opcode::Shr => b >> amount(a),
        Opcode::Sar => b.arithmetic_shr(amount(a).min(255)),
        _ => return None,
    })
}
