//! `count_ones`, `count_zeros`, `leading_zeros` and `trailing_zeros`, without branches or loops.

use super::Lower;
use super::snippets::{int_of, op, set, word};
use alloy_primitives::U256;
use prisma_ir::BinaryOp::{BitAnd, BitOr, BitXor, Shr, WrappingAdd, WrappingMul, WrappingSub};
use prisma_ir::{Block, Expr, Type, ones};

impl Lower<'_, '_> {
    /// The count is a `U256`.
    pub(super) fn count_bits(&mut self, name: &str, value: &Expr, out: &mut Block) -> Expr {
        let width = usize::from(int_of(value).bits);
        let all = Expr::word(ones(width), Type::U256);
        let bits = self.locals.variable(
            "bits",
            op(&value.clone().cast(Type::U256), BitAnd, &all),
            out,
        );
        let inverted = op(&bits, BitXor, &all);
        if name == "leading_zeros" {
            // Sets all bits below the highest.
            for distance in powers_below(width) {
                out.push(set(
                    &bits,
                    op(&bits, BitOr, &op(&bits, Shr, &word(distance))),
                ));
            }
        }
        match name {
            "count_ones" => {}
            "trailing_zeros" => out.push(set(
                &bits,
                op(&inverted, BitAnd, &op(&bits, WrappingSub, &word(1))),
            )),
            _ => out.push(set(&bits, inverted)),
        }
        // Adds neighbouring counts until each lane is wide enough for the total.
        let lane = if width == 256 { 16 } else { 8 };
        for half in powers_below(lane) {
            let mask = Expr::word(repeated(ones(half), 2 * half, width), Type::U256);
            let high = op(&op(&bits, Shr, &word(half)), BitAnd, &mask);
            out.push(set(
                &bits,
                op(&op(&bits, BitAnd, &mask), WrappingAdd, &high),
            ));
        }
        // A product has the sum of all lanes in the highest.
        let sums = op(
            &bits,
            WrappingMul,
            &Expr::word(repeated(U256::ONE, lane, width), Type::U256),
        );
        op(
            &op(&sums, Shr, &word(width - lane)),
            BitAnd,
            &Expr::word(ones(lane), Type::U256),
        )
    }
}

fn powers_below(end: usize) -> impl Iterator<Item = usize> {
    (0..)
        .map(|power| 1 << power)
        .take_while(move |&it| it < end)
}

/// `pattern` in each lane of `width` bits.
fn repeated(pattern: U256, lane: usize, width: usize) -> U256 {
    (0..width)
        .step_by(lane)
        .fold(U256::ZERO, |all, shift| all | pattern << shift)
}
