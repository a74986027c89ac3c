//! `count_ones`, `count_zeros`, `leading_zeros` and `trailing_zeros`, without branches or loops.

use super::fallback::Use;
use super::inference::{Class, Ty};
use super::integers::int_of;
use super::snippets::{op, set, word};
use super::{Body, Typed};
use alloy_primitives::U256;
use prisma_ir::BinaryOp::{BitAnd, BitOr, BitXor, Shr, WrappingAdd, WrappingMul, WrappingSub};
use prisma_ir::{Block, Expr, IntType, Type, ones};

impl Body<'_, '_> {
    /// The count is a `u32` on Rust's own types. On alloy's it is a `usize`, unless the context
    /// asks for another type.
    pub(super) fn count_bits(
        &mut self,
        at: &syn::Ident,
        name: &str,
        value: &Expr,
        ty: &Ty,
        out: &mut Block,
    ) -> Typed {
        let (int, mut result) = (int_of(value), self.fresh(at, Class::Integer));
        match self.inference.known(ty) {
            Some(ty) if ty.is_primitive() => result = Ty::Known(Type::Int(IntType::U32)),
            Some(_) => drop(self.inference.narrow(&result, Class::Size)),
            None => self.inference.note(&result, Use::Exponent),
        }
        let width = usize::from(int.bits);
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
        let count = op(
            &op(&sums, Shr, &word(width - lane)),
            BitAnd,
            &Expr::word(ones(lane), Type::U256),
        );
        Typed {
            expr: count.cast(self.lower(&result)),
            ty: result,
        }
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
