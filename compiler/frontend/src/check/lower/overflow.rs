//! Integer operations that tell whether their result fits, for `checked_*` and its like.

use super::Lower;
use super::snippets::{gap, int_of, is_negative, is_zero, like, not_zero, op, require, set, when};
use alloy_primitives::U256;
use prisma_ir::BinaryOp::{
    Add, And, BitAnd, Div, Eq, Ge, Gt, Lt, Mul, Ne, Or, Rem, Shl, Shr, Sub, WrappingAdd,
    WrappingMul, WrappingSub,
};
use prisma_ir::{BinaryOp, Block, Expr, Panic, Stmt, Type, Value, fold_binary, negate};

impl Lower<'_, '_> {
    pub(super) fn attempt(
        &mut self,
        operation: &str,
        operands: &[Expr],
        out: &mut Block,
    ) -> Attempt {
        let (a, int) = (&operands[0], int_of(&operands[0]));
        let [min, max] = [int.min(), int.max()].map(|it| Expr::word(it, a.ty.clone()));
        let limit_if = |is_low: Expr| match int.signed {
            true => Expr::choose(is_low, min.clone(), max.clone()),
            false => max.clone(),
        };
        let (fits, result, limit) = match (operation, operands.get(1)) {
            ("neg", _) => return self.attempt("sub", &[like(0, a), a.clone()], out),
            (_, None) => (op(a, Ne, &min), gap(a, &like(0, a)), max),
            ("shl" | "shr", Some(amount)) => {
                let width = Expr::number(int.bits.into(), Type::U256);
                let fits = op(&amount.clone().cast(Type::U256), Lt, &width);
                (
                    fits,
                    op(a, if operation == "shl" { Shl } else { Shr }, amount),
                    max,
                )
            }
            ("pow", Some(exponent)) => {
                let fits = self.locals.variable("fits", Expr::bool(true), out);
                let power = self.power(a.clone(), exponent.clone(), Some(&fits));
                let is_odd = not_zero(&op(exponent, BitAnd, &like(1, exponent)));
                let limit = limit_if(op(&is_negative(a), And, &is_odd));
                (fits, self.locals.repeatable("power", power, out), limit)
            }
            ("div" | "rem", Some(b)) => {
                let mut fits = not_zero(b);
                if int.signed {
                    fits = op(&fits, And, &quotient_fits(a, b));
                }
                // Saturating does not excuse a division by zero.
                let limit = Expr::block(vec![require(not_zero(b), Panic::DivisionByZero)], max);
                (fits, op(a, arithmetic(operation), b), limit)
            }
            (_, Some(b)) => {
                let (fits, result) = self.wrapped(arithmetic(operation), a, b, out);
                let limit = match operation {
                    "add" => limit_if(is_negative(b)),
                    "sub" if int.signed => limit_if(negate(is_negative(b))),
                    "sub" => min,
                    _ => limit_if(op(&is_negative(a), Ne, &is_negative(b))),
                };
                (fits, result, limit)
            }
        };
        Attempt {
            fits,
            result,
            limit,
        }
    }

    /// Whether a sum, difference or product fits, and its low bits.
    fn wrapped(
        &mut self,
        operation: BinaryOp,
        a: &Expr,
        b: &Expr,
        out: &mut Block,
    ) -> (Expr, Expr) {
        let int = int_of(a);
        let result = self
            .locals
            .variable("result", op(a, wrapping(operation), b), out);
        let fits = match operation {
            Add if int.signed => op(&op(&result, Lt, a), Eq, &is_negative(b)),
            Add => op(&result, Ge, a),
            Sub if int.signed => op(&op(&result, Gt, a), Eq, &is_negative(b)),
            Sub => op(a, Ge, b),
            _ if int.bits <= 128 => {
                let wide = |it: &Expr| it.clone().cast(Type::U256);
                op(&op(&wide(a), WrappingMul, &wide(b)), Eq, &wide(&result))
            }
            _ => {
                let mut is_exact = op(&op(&result, Div, a), Eq, b);
                if int.signed {
                    let [minus_one, min] =
                        [U256::MAX, int.min()].map(|it| Expr::word(it, a.ty.clone()));
                    is_exact = Expr::choose(op(a, Eq, &minus_one), op(b, Ne, &min), is_exact);
                }
                op(&is_zero(a), Or, &is_exact)
            }
        };
        (fits, result)
    }

    /// By squaring. The last square is left out, so that it cannot overflow when the power does not.
    /// An overflow clears `fits` if there is one, and otherwise reverts.
    pub(super) fn power(&mut self, base: Expr, exponent: Expr, fits: Option<&Expr>) -> Expr {
        if let (Ok(Value::Word(number)), Ok(Value::Word(times))) = (
            self.checker.evaluate(&base),
            self.checker.evaluate(&exponent),
        ) && let Ok(power) = constant_power(&base.ty, number, times)
        {
            return Expr::word(power, base.ty);
        }
        let mut out = Vec::new();
        let square = self.locals.variable("base", base, &mut out);
        let rest = self.locals.variable("exponent", exponent, &mut out);
        let power = self.locals.variable("power", like(1, &square), &mut out);
        let [raise, double] = [&power, &square].map(|target| {
            let Some(fits) = fits else {
                return vec![set(target, op(target, Mul, &square))];
            };
            let mut out = Vec::new();
            let (is_exact, product) = self.wrapped(Mul, target, &square, &mut out);
            out.extend([set(fits, op(fits, And, &is_exact)), set(target, product)]);
            out
        });
        let body = vec![
            when(not_zero(&op(&rest, BitAnd, &like(1, &rest))), raise),
            set(&rest, op(&rest, Shr, &like(1, &rest))),
            when(not_zero(&rest), double),
        ];
        out.push(Stmt::While(self.new_label(), not_zero(&rest), body));
        Expr::block(out, power)
    }
}

/// An operation that may not fit its type.
pub struct Attempt {
    pub fits: Expr,
    /// May be evaluated only if it fits, except after `add`, `sub` and `mul`, where it has wrapped.
    pub result: Expr,
    /// The end of the type that it went beyond.
    pub limit: Expr,
}

/// For repeatable, signed operands.
fn quotient_fits(a: &Expr, b: &Expr) -> Expr {
    let [min, minus_one] = [int_of(a).min(), U256::MAX].map(|it| Expr::word(it, a.ty.clone()));
    op(&op(a, Ne, &min), Or, &op(b, Ne, &minus_one))
}

/// Whether a remainder can be `MIN % -1`, which overflows in Rust.
pub fn may_overflow(divisor: &Expr) -> bool {
    int_of(divisor).signed && divisor.as_word().is_none_or(|it| it == U256::MAX)
}

/// For repeatable operands.
pub fn remainder_check(a: &Expr, b: &Expr) -> Option<Stmt> {
    may_overflow(b).then(|| require(quotient_fits(a, b), Panic::Overflow))
}

pub fn arithmetic(operation: &str) -> BinaryOp {
    match operation {
        "add" => Add,
        "sub" => Sub,
        "mul" => Mul,
        "div" => Div,
        _ => Rem,
    }
}

pub fn wrapping(operation: BinaryOp) -> BinaryOp {
    match operation {
        Add => WrappingAdd,
        Sub => WrappingSub,
        _ => WrappingMul,
    }
}

fn constant_power(ty: &Type, base: U256, exponent: U256) -> Result<U256, Panic> {
    (0..exponent.bit_len())
        .rev()
        .try_fold(U256::ONE, |power, bit| {
            let square = fold_binary(Mul, ty, power, power)?;
            if exponent.bit(bit) {
                fold_binary(Mul, ty, square, base)
            } else {
                Ok(square)
            }
        })
}
