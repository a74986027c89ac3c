//! The methods of the integer types.

use super::fallback::Use;
use super::inference::{Class, Ty};
use super::overflow::{Attempt, arithmetic, remainder_check, wrapping};
use super::snippets::{is_zero, like, not_zero, op, require, set, when};
use super::{Body, Typed};
use prisma_ir::BinaryOp::{
    And, BitAnd, Div, Gt, Le, Lt, Or, Rem, Shl, Shr, WrappingAdd, WrappingSub,
};
use prisma_ir::{Block, Expr, ExprKind, IntType, Panic, Stmt, Type, UnaryOp, negate};

pub const METHODS: &[&str] = &[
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
    "isqrt",
    "is_ascii_digit",
    "is_ascii_lowercase",
    "is_ascii_uppercase",
    "is_ascii_alphabetic",
    "is_ascii_alphanumeric",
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
        if shows_width(family, operation) {
            self.inference.note(&ty, Use::Measured);
        }
        let arguments = match operation {
            "pow" | "shl" | "shr" => {
                let [exponent] = self.exactly(callee, written, "exponent")?;
                let is_alloy = self
                    .inference
                    .known(&ty)
                    .is_some_and(|it| !it.is_primitive());
                vec![self.unsigned(exponent, (!is_alloy).then_some(Use::Exponent))]
            }
            "clamp" => self
                .exactly::<2>(callee, written, "min, max")?
                .map(|it| self.expect_value(it, &ty))
                .into(),
            "add" | "sub" | "mul" | "div" | "rem" | "abs_diff" | "div_ceil" | "rem_euclid"
            | "is_multiple_of" => {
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
            "div_ceil" | "is_multiple_of" | "is_power_of_two" | "isqrt" if int.signed => {
                "unsigned types have it"
            }
            _ if name.starts_with("is_ascii") && int != IntType::U8 => "`u8` has it",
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
        let expr = match (name, operands) {
            ("clamp", [value, low, high]) => {
                out.push(require(op(low, Le, high), Panic::Assertion));
                let capped = Expr::choose(op(value, Lt, high), value.clone(), high.clone());
                Expr::choose(op(value, Lt, low), low.clone(), capped)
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
                out.extend(remainder_check(a, b));
                let rest = self.locals.variable("rest", op(a, Rem, b), out);
                let raised = op(&rest, WrappingAdd, &gap(b, &like(0, b)));
                Expr::choose(is_negative(&rest), raised, rest)
            }
            ("isqrt", [a]) => self.square_root(a, out),
            (_, [byte]) if let Some(class) = name.strip_prefix("is_ascii_") => {
                return is_ascii(byte, class).into();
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

    /// By Newton's method, from a power of two that is at least the root.
    fn square_root(&mut self, a: &Expr, out: &mut Block) -> Expr {
        let rest = self.locals.variable("rest", a.clone(), out);
        let root = self.locals.variable("root", like(2, a), out);
        let halves = (1..8)
            .rev()
            .map(|power| 1 << power)
            .filter(|&it| it < usize::from(int_of(a).bits));
        for bits in halves {
            let [all, half] = [bits, bits / 2].map(|it| Expr::number(it, Type::U256));
            let shifts = vec![
                set(&rest, op(&rest, Shr, &all)),
                set(&root, op(&root, Shl, &half)),
            ];
            out.push(when(not_zero(&op(&rest, Shr, &all)), shifts));
        }
        let is_above = op(&not_zero(&root), And, &op(&op(a, Div, &root), Lt, &root));
        let mean = op(
            &op(&root, WrappingAdd, &op(a, Div, &root)),
            Shr,
            &like(1, a),
        );
        out.push(Stmt::While(
            self.new_label(),
            is_above,
            vec![set(&root, mean)],
        ));
        root
    }
}

/// Whether a method's result on an unsigned number depends on the width of its type.
fn shows_width(family: &str, operation: &str) -> bool {
    match family {
        "" => operation.starts_with("count_") || operation.ends_with("_zeros"),
        "checked" | "saturating" => matches!(operation, "add" | "mul" | "pow" | "shl" | "shr"),
        _ => true,
    }
}

fn is_ascii(byte: &Expr, class: &str) -> Expr {
    let ranges: &[(u8, u8)] = match class {
        "digit" => &[(b'0', b'9')],
        "lowercase" => &[(b'a', b'z')],
        "uppercase" => &[(b'A', b'Z')],
        "alphabetic" => &[(b'a', b'z'), (b'A', b'Z')],
        _ => &[(b'a', b'z'), (b'A', b'Z'), (b'0', b'9')],
    };
    let within = |&(first, last): &(u8, u8)| {
        op(
            &op(byte, WrappingSub, &like(first.into(), byte)),
            Le,
            &like((last - first).into(), byte),
        )
    };
    let either = |a: Expr, b: Expr| Expr::binary(Or, a, b);
    ranges
        .iter()
        .map(within)
        .reduce(either)
        .expect("a class has a range")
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
pub fn gap(a: &Expr, b: &Expr) -> Expr {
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

pub fn is_negative(value: &Expr) -> Expr {
    op(value, Lt, &like(0, value))
}
