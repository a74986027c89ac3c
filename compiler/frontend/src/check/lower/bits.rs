//! `count_ones`, `count_zeros`, `leading_zeros` and `trailing_zeros`, without branches or loops.

use super::Lower;
use super::snippets::{int_of, op, set, word};
use alloy_primitives::U256;
use prisma_ir::BinaryOp::{
    BitAnd, BitOr, BitXor, Eq, Shl, Shr, WrappingAdd, WrappingMul, WrappingSub,
};
use prisma_ir::{Block, Builtin, Expr, Type, ones};

impl Lower<'_, '_> {
    /// The count is a `U256`.
    pub(super) fn count_bits(&mut self, name: &str, value: &Expr, out: &mut Block) -> Expr {
        let width = usize::from(int_of(value).bits);
        let all = Expr::word(ones(width), Type::U256);
        let bits = op(&value.clone().cast(Type::U256), BitAnd, &all);
        let inverted = op(&bits, BitXor, &all);
        match name {
            "leading_zeros" => op(&leading_zeros(bits), WrappingSub, &word(256 - width)),
            "trailing_zeros" => {
                bit_length(op(&inverted, BitAnd, &op(&bits, WrappingSub, &word(1))))
            }
            "count_ones" => self.count_ones(bits, width, out),
            _ => self.count_ones(inverted, width, out),
        }
    }

    /// Counts in lanes of two bits, then four, then eight. A product adds those up in its highest.
    fn count_ones(&mut self, given: Expr, width: usize, out: &mut Block) -> Expr {
        let each_byte =
            |pattern: u8| Expr::word(repeated(U256::from(pattern), 8, width), Type::U256);
        let bits = self.locals.variable("bits", given.clone(), out);
        let above = |by: usize| op(&bits, Shr, &word(by));
        let [low, high] = [bits.clone(), above(2)].map(|it| op(&it, BitAnd, &each_byte(0x33)));
        let steps = [
            op(&bits, WrappingSub, &op(&above(1), BitAnd, &each_byte(0x55))),
            op(&low, WrappingAdd, &high),
            op(&op(&bits, WrappingAdd, &above(4)), BitAnd, &each_byte(0x0f)),
            op(&bits, WrappingMul, &each_byte(1)),
        ];
        out.extend(steps.map(|step| set(&bits, step)));
        let count = op(&above(width - 8), BitAnd, &word(255));
        if width < 256 {
            return count;
        }
        let is_full = op(&given, Eq, &each_byte(0xff)).cast(Type::U256);
        op(&count, BitOr, &op(&is_full, Shl, &word(8)))
    }
}

fn leading_zeros(number: Expr) -> Expr {
    Expr::builtin(Builtin::LeadingZeros, vec![number])
}

/// How many bits a `U256` needs.
pub(super) fn bit_length(number: Expr) -> Expr {
    op(&word(256), WrappingSub, &leading_zeros(number))
}

/// `pattern` in each lane of `width` bits.
fn repeated(pattern: U256, lane: usize, width: usize) -> U256 {
    (0..width)
        .step_by(lane)
        .fold(U256::ZERO, |all, shift| all | pattern << shift)
}
