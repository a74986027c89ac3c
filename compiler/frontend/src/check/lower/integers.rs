//! The methods of the integer types.

use super::Lower;
use super::bits::bit_length;
use super::exact::takes_any_number;
use super::overflow::{Attempt, arithmetic, remainder_check, wrapping};
use super::snippets::{
    div_ceil, gap, is_negative, is_zero, like, not_zero, op, require, set, word,
};
use crate::check::body_rules::split_overflow_mode;
use crate::check::thir::MethodCall;
use prisma_ir::BinaryOp::{Add, And, Div, Gt, Le, Lt, Rem, Shl, Shr, WrappingAdd, WrappingSub};
use prisma_ir::{Block, Expr, ExprKind, Panic, Stmt, Type, UnaryOp, negate};

impl Lower<'_, '_> {
    /// `ty` is the type of the result.
    pub(super) fn integer_method(&mut self, call: &MethodCall, receiver: Expr, ty: &Type) -> Expr {
        let (name, (mode, operation)) = (call.name.as_str(), split_overflow_mode(&call.name));
        let mut operands = vec![receiver];
        operands.extend(self.exprs(&call.arguments));
        match (name, &operands[..]) {
            ("is_zero", [value]) => return is_zero(value),
            ("pow", [base, exponent]) => return self.power(base.clone(), exponent.clone(), None),
            ("wrapping_neg", [value]) => return op(&like(0, value), WrappingSub, value),
            (_, [left, right]) if mode == "wrapping" => {
                return op(left, wrapping(arithmetic(operation)), right);
            }
            _ => {}
        }
        let mut out = Vec::new();
        let operands = operands
            .into_iter()
            .map(|it| self.locals.repeatable("operand", it, &mut out));
        let operands: Vec<Expr> = operands.collect();
        // `div_ceil` rounds any number.
        let bounded = operands.iter().skip(usize::from(name == "div_ceil"));
        for operand in bounded.filter(|_| !takes_any_number(name)) {
            self.require_range(operand, &mut out);
        }
        if mode.is_empty() {
            let value = self.plain_method(name, &operands, &mut out);
            return Expr::block(out, value.cast(ty.clone()));
        }
        let Attempt {
            fits,
            result,
            limit,
        } = self.attempt(operation, &operands, &mut out);
        let value = match mode {
            "checked" => Expr::some_if(fits, result),
            "saturating" => Expr::choose(fits, result, limit),
            _ => Expr::new(ExprKind::Aggregate(vec![result, negate(fits)]), ty.clone()),
        };
        Expr::block(out, value)
    }

    /// The result is yet to be cast to its type.
    fn plain_method(&mut self, name: &str, operands: &[Expr], out: &mut Block) -> Expr {
        match (name, operands) {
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
            ("div_ceil", [a, b]) if self.is_exact(a) => {
                let has_rest = op(&op(a, Rem, b), Gt, &like(0, a)).cast(a.ty.clone());
                op(&op(a, Div, b), Add, &has_rest)
            }
            ("div_ceil", [a, b]) => div_ceil(a, b),
            ("rem_euclid", [a, b]) => {
                out.extend(remainder_check(a, b));
                let rest = self.locals.variable("rest", op(a, Rem, b), out);
                let raised = op(&rest, WrappingAdd, &gap(b, &like(0, b)));
                Expr::choose(is_negative(&rest), raised, rest)
            }
            ("isqrt", [a]) => self.square_root(a, out),
            ("abs_diff", [a, b]) => gap(a, b),
            ("unsigned_abs", [a]) => gap(a, &like(0, a)),
            _ => self.count_bits(name, &operands[0], out),
        }
    }

    /// By Newton's method, from a power of two that is at least the root.
    fn square_root(&mut self, a: &Expr, out: &mut Block) -> Expr {
        let bits = bit_length(a.clone().cast(Type::U256));
        let half = op(&op(&bits, WrappingAdd, &word(1)), Shr, &word(1));
        let root = self
            .locals
            .variable("root", op(&like(1, a), Shl, &half), out);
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
