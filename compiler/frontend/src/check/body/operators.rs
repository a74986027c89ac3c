//! Unary and binary operators, and compound assignment.

use super::fallback::Use;
use super::flatten::effect;
use super::inference::{Class, Ty};
use super::order::has_order;
use super::overflow::{may_overflow, remainder_check};
use super::places::key_word;
use super::{Body, Typed};
use crate::syntax::bare;
use alloy_primitives::U256;
use prisma_ir::{BinaryOp, Expr, ExprKind, IntType, Stmt, Type, UnaryOp, Value, negate};
use syn::spanned::Spanned;

/// The operation, and whether the operator also assigns.
pub fn operator(op: &syn::BinOp) -> Option<(BinaryOp, bool)> {
    use syn::BinOp as Written;
    Some(match op {
        Written::Add(_) => (BinaryOp::Add, false),
        Written::Sub(_) => (BinaryOp::Sub, false),
        Written::Mul(_) => (BinaryOp::Mul, false),
        Written::Div(_) => (BinaryOp::Div, false),
        Written::Rem(_) => (BinaryOp::Rem, false),
        Written::BitAnd(_) => (BinaryOp::BitAnd, false),
        Written::BitOr(_) => (BinaryOp::BitOr, false),
        Written::BitXor(_) => (BinaryOp::BitXor, false),
        Written::Shl(_) => (BinaryOp::Shl, false),
        Written::Shr(_) => (BinaryOp::Shr, false),
        Written::And(_) => (BinaryOp::And, false),
        Written::Or(_) => (BinaryOp::Or, false),
        Written::Eq(_) => (BinaryOp::Eq, false),
        Written::Ne(_) => (BinaryOp::Ne, false),
        Written::Lt(_) => (BinaryOp::Lt, false),
        Written::Le(_) => (BinaryOp::Le, false),
        Written::Gt(_) => (BinaryOp::Gt, false),
        Written::Ge(_) => (BinaryOp::Ge, false),
        Written::AddAssign(_) => (BinaryOp::Add, true),
        Written::SubAssign(_) => (BinaryOp::Sub, true),
        Written::MulAssign(_) => (BinaryOp::Mul, true),
        Written::DivAssign(_) => (BinaryOp::Div, true),
        Written::RemAssign(_) => (BinaryOp::Rem, true),
        Written::BitAndAssign(_) => (BinaryOp::BitAnd, true),
        Written::BitOrAssign(_) => (BinaryOp::BitOr, true),
        Written::BitXorAssign(_) => (BinaryOp::BitXor, true),
        Written::ShlAssign(_) => (BinaryOp::Shl, true),
        Written::ShrAssign(_) => (BinaryOp::Shr, true),
        _ => return None,
    })
}

/// `==` or `!=` on values of any type. Those that are not words are compared by their hashes.
pub fn equality(op: BinaryOp, left: Expr, right: Expr) -> Expr {
    Expr::binary(op, key_word(left), key_word(right))
}

impl Body<'_, '_> {
    pub(super) fn unary(&mut self, unary: &syn::ExprUnary) -> Option<Typed> {
        let op = match (&unary.op, bare(&unary.expr)) {
            (
                syn::UnOp::Neg(_),
                syn::Expr::Lit(syn::ExprLit {
                    lit: number @ syn::Lit::Int(_),
                    ..
                }),
            ) => {
                return self.literal(number, true);
            }
            (syn::UnOp::Neg(_), _) => UnaryOp::Negate,
            (syn::UnOp::Not(_), _) => UnaryOp::Not,
            _ => {
                return self.fail(
                    &unary.op,
                    "contract code has no such operator",
                    "call a function",
                );
            }
        };
        let operand = self.expr(&unary.expr);
        if op == UnaryOp::Not {
            self.require_bits(&unary.op, &operand.ty);
            self.inference.note(&operand.ty, Use::Inverted);
        } else if !self.inference.narrow(&operand.ty, Class::Negative)
            || matches!(self.inference.known(&operand.ty), Some(Type::Int(int)) if !int.signed)
        {
            self.refuse::<()>(
                unary,
                &operand.ty,
                "cannot be negated",
                "convert it to a signed type first",
            );
        }
        Some(Typed {
            expr: Expr::unary(op, operand.expr),
            ty: operand.ty,
        })
    }

    pub(super) fn binary(&mut self, binary: &syn::ExprBinary) -> Option<Typed> {
        let Some((op, assigns)) = operator(&binary.op) else {
            return self.fail(
                &binary.op,
                "contract code has no such operator",
                "call a function",
            );
        };
        if assigns {
            return self.update(binary, op);
        }
        let left = self.value(&binary.left);
        let right = self.right_operand(binary, op, &left.ty);
        if op == BinaryOp::Shl {
            self.require_same_shift(binary, &left, &right);
        }
        Some(match op {
            BinaryOp::Eq => self.equal(left.expr, right).into(),
            BinaryOp::Ne if right.ty.has_variants() => negate(self.equal(left.expr, right)).into(),
            BinaryOp::Ne => equality(op, left.expr, right).into(),
            _ if op.is_comparison() => self.compare(op, left.expr, right).into(),
            BinaryOp::Rem if may_overflow(&right) && !self.is_spec() => {
                let mut out = Vec::new();
                let [a, b] =
                    [left.expr, right].map(|it| self.locals.repeatable("operand", it, &mut out));
                out.extend(remainder_check(&a, &b));
                Typed {
                    expr: Expr::block(out, Expr::binary(op, a, b)),
                    ty: left.ty,
                }
            }
            _ => Typed {
                expr: Expr::binary(op, left.expr, right),
                ty: left.ty,
            },
        })
    }

    /// `place op= value`.
    fn update(&mut self, binary: &syn::ExprBinary, op: BinaryOp) -> Option<Typed> {
        let mut target = self.writable(&binary.left)?;
        let value = self.right_operand(binary, op, &target.ty);
        let ty = self.lower(&target.ty);
        if op == BinaryOp::Shl {
            let old = self.typed(ExprKind::Read(target.place.clone()), target.ty.clone());
            self.require_same_shift(binary, &old, &value);
        }
        // A type that is a default stands for one of Rust's own.
        let mut out = match self.inference.uses_if_defaulted(&target.ty) {
            None if !ty.is_primitive() => {
                self.before_overloaded_update(binary, &mut target, &value)
            }
            _ => Vec::new(),
        };
        let mut value = self.before_target(value, target.setup, &mut out);
        if op == BinaryOp::Rem && may_overflow(&value) && !self.is_spec() {
            value = self.locals.repeatable("operand", value, &mut out);
            target.place = self.locals.pin(target.place, &mut out);
            out.extend(remainder_check(
                &Expr::read(target.place.clone(), ty),
                &value,
            ));
        }
        out.push(Stmt::Update(target.place, op, value));
        Some(effect(out))
    }

    /// Refuses a `<<` on what is an `i32` to Rust and has 256 bits here, if the results can differ.
    fn require_same_shift(&mut self, at: &syn::ExprBinary, left: &Typed, amount: &Expr) {
        self.inference.note(&left.ty, Use::Measured);
        let uses = self.inference.uses_if_defaulted(&left.ty);
        if left.expr.ty.is_primitive() || !uses.is_some_and(|it| it.mean_i32()) {
            return;
        }
        let shifted = Expr::binary(BinaryOp::Shl, left.expr.clone(), amount.clone());
        let is_same = match [amount, &shifted].map(|it| self.checker.evaluate(it)) {
            // Rust has no result there.
            [Ok(Value::Word(amount)), _] if amount >= U256::from(IntType::I32.bits) => true,
            [_, Ok(Value::Word(result))] => IntType::I32.wrap(result) == result,
            _ => false,
        };
        if !is_same {
            let message = "this shift depends on the width of an integer that nothing gives a type";
            self.error(
                &at.left,
                message,
                "state its type, as in `1u64` or `U256::ONE`",
            );
        }
    }

    /// Checks that `op` applies to `left`, and its other operand.
    fn right_operand(&mut self, binary: &syn::ExprBinary, op: BinaryOp, left: &Ty) -> Expr {
        if let BinaryOp::Shl | BinaryOp::Shr = op {
            self.require_integer(&binary.left, left);
            return self.unsigned(&binary.right, None);
        }
        if let BinaryOp::And | BinaryOp::Or = op {
            self.unify(&binary.left, &Ty::BOOL, left);
            let before = self.diverges;
            let right = self.expect(&binary.right, &Ty::BOOL);
            self.diverges = before;
            return right;
        }
        let right = self.expect_value(&binary.right, left);
        if let Some(ty) = self.inference.known(left).filter(|_| op.is_comparison()) {
            let is_equality = matches!(op, BinaryOp::Eq | BinaryOp::Ne);
            self.require_derived(
                &binary.op,
                &ty,
                if is_equality {
                    "PartialEq"
                } else {
                    "PartialOrd"
                },
            );
        }
        match op {
            BinaryOp::BitAnd | BinaryOp::BitOr | BinaryOp::BitXor => {
                self.require_bits(&binary.op, left)
            }
            BinaryOp::Eq | BinaryOp::Ne => {
                self.require(
                    &binary.op,
                    left,
                    |ty| !ty.is_unit(),
                    "cannot be compared",
                    "remove the comparison",
                );
            }
            _ if op.is_comparison() => {
                self.require(
                    &binary.op,
                    left,
                    has_order,
                    "has no order",
                    "compare its parts",
                );
            }
            _ => self.require_integer(&binary.left, left),
        }
        right
    }

    fn require_bits(&mut self, at: &dyn Spanned, ty: &Ty) {
        let has_bits = |ty: &Type| matches!(ty, Type::Bool | Type::Int(_) | Type::FixedBytes(_));
        self.require(
            at,
            ty,
            has_bits,
            "has no bitwise operators",
            "integers, `bool`, `B256` and `FixedBytes` have",
        );
    }

    /// Applies `test` as soon as the type is known.
    pub(super) fn require(
        &mut self,
        at: &dyn Spanned,
        ty: &Ty,
        test: fn(&Type) -> bool,
        problem: &str,
        help: &str,
    ) {
        if matches!(ty, Ty::Interface(_)) || self.inference.known(ty).is_some_and(|ty| !test(&ty)) {
            self.refuse::<()>(at, ty, problem, help);
        }
    }
}
