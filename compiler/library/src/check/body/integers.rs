//! The methods of the integer types.

use super::inference::{Class, Ty};
use super::snippets::{is_zero, like, not_zero, op, require, set, when};
use super::{Body, Typed};
use crate::ir::BinaryOp::{
    Add, And, BitAnd, Div, Eq, Ge, Gt, Le, Lt, Mul, Ne, Or, Rem, Shl, Shr, Sub, WrappingAdd,
    WrappingMul, WrappingSub,
};
use crate::ir::{
    BinaryOp, Block, Expr, ExprKind, IntType, Panic, Stmt, Type, UnaryOp, Value, fold_binary,
};
use crate::rewrite::negate;
use alloy_primitives::U256;

pub const METHODS: &[&str] = &[
    "min",
    "max",
    "clamp",
    "pow",
    "is_zero",
    "abs",
    "abs_diff",
    "unsigned_abs",
    "signum",
    "is_negative",
    "is_positive",
    "div_ceil",
    "rem_euclid",
    "is_multiple_of",
    "is_power_of_two",
    "count_ones",
    "count_zeros",
    "leading_zeros",
    "trailing_zeros",
    "wrapping_add",
    "wrapping_sub",
    "wrapping_mul",
    "wrapping_neg",
    "checked_add",
    "checked_sub",
    "checked_mul",
    "checked_div",
    "checked_rem",
    "checked_pow",
    "checked_neg",
    "checked_abs",
    "checked_shl",
    "checked_shr",
    "saturating_add",
    "saturating_sub",
    "saturating_mul",
    "saturating_div",
    "saturating_pow",
    "saturating_neg",
    "saturating_abs",
    "overflowing_add",
    "overflowing_sub",
    "overflowing_mul",
];

impl Body<'_, '_> {
    pub(super) fn integer_method(
        &mut self,
        call: &syn::ExprMethodCall,
        name: &str,
        receiver: Typed,
    ) -> Option<Typed> {
        let (callee, written, ty) = (&call.method, &call.args, receiver.ty);
        let (family, operation) = match name.split_once('_') {
            Some((it @ ("wrapping" | "checked" | "saturating" | "overflowing"), rest)) => {
                (it, rest)
            }
            _ => ("", name),
        };
        let arguments = match operation {
            "pow" | "shl" | "shr" => vec![
                self.exactly(callee, written, "exponent")
                    .map(|[it]| self.unsigned(it))?,
            ],
            "clamp" => self
                .exactly::<2>(callee, written, "min, max")?
                .map(|it| self.expect_value(it, &ty))
                .into(),
            "min" | "max" | "add" | "sub" | "mul" | "div" | "rem" | "abs_diff" | "div_ceil"
            | "rem_euclid" | "is_multiple_of" => {
                vec![
                    self.exactly(callee, written, "other")
                        .map(|[it]| self.expect_value(it, &ty))?,
                ]
            }
            _ => self.exactly(callee, written, "").map(|[]| Vec::new())?,
        };
        self.require_signedness(callee, name, &ty)?;
        let mut operands = vec![receiver.expr];
        operands.extend(arguments);
        match (name, &operands[..]) {
            ("is_zero", [value]) => return Some(is_zero(value).into()),
            ("pow", [base, exponent]) => {
                return Some(Typed {
                    expr: self.power(base.clone(), exponent.clone(), None),
                    ty,
                });
            }
            ("wrapping_neg", [value]) => {
                return Some(Typed {
                    expr: op(&like(0, value), WrappingSub, value),
                    ty,
                });
            }
            (_, [left, right]) if family == "wrapping" => {
                return Some(Typed {
                    expr: op(left, wrapping(arithmetic(operation)), right),
                    ty,
                });
            }
            _ => {}
        }
        let mut out = Vec::new();
        let operands = operands
            .into_iter()
            .map(|it| self.locals.repeatable("operand", it, &mut out));
        let operands: Vec<Expr> = operands.collect();
        let Typed { expr, ty } = match family {
            "" => self.plain_method(callee, name, &operands, ty, &mut out),
            _ => {
                let Attempt {
                    fits,
                    result,
                    limit,
                } = self.attempt(operation, &operands, &mut out);
                match family {
                    "checked" => self.some_if(callee, fits, Typed { expr: result, ty }),
                    "saturating" => Typed {
                        expr: Expr::choose(fits, result, limit),
                        ty,
                    },
                    _ => self.typed(
                        ExprKind::Aggregate(vec![result, negate(fits)]),
                        Ty::Tuple([ty, Ty::BOOL].into()),
                    ),
                }
            }
        };
        Some(Typed {
            expr: Expr::block(out, expr),
            ty,
        })
    }

    /// Refuses what Rust's types of this kind do not have.
    fn require_signedness(&mut self, at: &syn::Ident, name: &str, ty: &Ty) -> Option<()> {
        let needs_sign = name.ends_with("abs")
            || matches!(
                name,
                "signum" | "is_negative" | "is_positive" | "saturating_neg"
            );
        if needs_sign {
            self.inference.narrow(ty, Class::Negative);
        }
        let Some(Type::Int(int)) = self.inference.known(ty) else {
            return Some(());
        };
        let help = match name {
            _ if needs_sign && !int.signed => "signed types have it",
            "div_ceil" | "is_multiple_of" | "is_power_of_two" if int.signed => {
                "unsigned types have it"
            }
            // alloy's methods of these names look at the bits that are lost, not at the amount.
            "checked_shl" | "checked_shr" if !int.is_primitive() => {
                "compare the amount with the width"
            }
            _ => return Some(()),
        };
        self.refuse(at, ty, &format!("has no method `{name}`"), help)
    }

    fn plain_method(
        &mut self,
        at: &syn::Ident,
        name: &str,
        operands: &[Expr],
        ty: Ty,
        out: &mut Block,
    ) -> Typed {
        let pick = |left: &Expr, relation, right: &Expr| {
            Expr::choose(op(left, relation, right), left.clone(), right.clone())
        };
        let expr = match (name, operands) {
            ("min", [a, b]) => pick(a, Lt, b),
            ("max", [a, b]) => pick(a, Gt, b),
            ("clamp", [value, low, high]) => {
                out.push(require(op(low, Le, high), Panic::Assertion));
                Expr::choose(op(value, Lt, low), low.clone(), pick(value, Lt, high))
            }
            ("abs", [a]) => Expr::choose(
                is_negative(a),
                Expr::unary(UnaryOp::Negate, a.clone()),
                a.clone(),
            ),
            ("signum", [a]) => {
                let [above, below] = [Gt, Lt].map(|it| op(a, it, &like(0, a)).cast(a.ty.clone()));
                op(&above, WrappingSub, &below)
            }
            ("div_ceil", [a, b]) => div_ceil(a, b),
            ("rem_euclid", [a, b]) => {
                let rest = self.locals.variable("rest", op(a, Rem, b), out);
                let raised = op(&rest, WrappingAdd, &gap(b, &like(0, b)));
                Expr::choose(is_negative(&rest), raised, rest)
            }
            ("abs_diff", [a, b]) => return unsigned(gap(a, b), ty),
            ("unsigned_abs", [a]) => return unsigned(gap(a, &like(0, a)), ty),
            ("is_negative", [a]) => return is_negative(a).into(),
            ("is_positive", [a]) => return op(a, Gt, &like(0, a)).into(),
            ("is_multiple_of", [a, b]) => {
                return Expr::choose(is_zero(b), is_zero(a), is_zero(&op(a, Rem, b))).into();
            }
            ("is_power_of_two", [a]) => {
                let below = op(a, WrappingSub, &like(1, a));
                return op(&not_zero(a), And, &is_zero(&op(a, BitAnd, &below))).into();
            }
            _ => return self.count_bits(at, name, &operands[0], &ty, out),
        };
        Typed { expr, ty }
    }

    fn attempt(&mut self, operation: &str, operands: &[Expr], out: &mut Block) -> Attempt {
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
                    let minus_one = Expr::word(U256::MAX, a.ty.clone());
                    fits = op(
                        &fits,
                        And,
                        &op(&op(a, Ne, &min), Or, &op(b, Ne, &minus_one)),
                    );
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
    fn power(&mut self, base: Expr, exponent: Expr, fits: Option<&Expr>) -> Expr {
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
struct Attempt {
    fits: Expr,
    /// May be evaluated only if it fits, except after `add`, `sub` and `mul`, where it has wrapped.
    result: Expr,
    /// The end of the type that it went beyond.
    limit: Expr,
}

/// On repeatable, unsigned operands.
pub fn div_ceil(a: &Expr, b: &Expr) -> Expr {
    let has_rest = not_zero(&op(a, Rem, b)).cast(a.ty.clone());
    op(&op(a, Div, b), WrappingAdd, &has_rest)
}

/// During the first walk the type may be a stand-in.
pub fn int_of(value: &Expr) -> IntType {
    value.ty.as_int().unwrap_or(IntType::U256)
}

/// The distance between two numbers, which wraps in a signed type.
fn gap(a: &Expr, b: &Expr) -> Expr {
    Expr::choose(op(a, Lt, b), op(b, WrappingSub, a), op(a, WrappingSub, b))
}

/// In the unsigned type of the same width.
fn unsigned(value: Expr, ty: Ty) -> Typed {
    match int_of(&value) {
        IntType {
            signed: true, bits, ..
        } => value.cast(Type::Int(IntType::new(false, bits))).into(),
        _ => Typed { expr: value, ty },
    }
}

fn is_negative(value: &Expr) -> Expr {
    op(value, Lt, &like(0, value))
}

fn arithmetic(operation: &str) -> BinaryOp {
    match operation {
        "add" => Add,
        "sub" => Sub,
        "mul" => Mul,
        "div" => Div,
        _ => Rem,
    }
}

fn wrapping(operation: BinaryOp) -> BinaryOp {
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
