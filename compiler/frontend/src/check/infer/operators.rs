//! Operators and conversions.

use super::fallback::Use;
use super::overloading::operator_trait;
use super::text::character;
use super::ty::{Class, Ty};
use super::{Infer, Inferred};
use crate::check::conversions::{Conversion, as_number, has_order, may_fit, refusal};
use crate::check::thir::{Kind, Node};
use crate::syntax::{bare, operator};
use alloy_primitives::U256;
use prisma_ir::{BinaryOp, IntType, Type, UnaryOp};
use proc_macro2::Span;
use syn::spanned::Spanned;

impl Infer<'_, '_> {
    pub(super) fn unary(&mut self, at: Span, unary: &syn::ExprUnary) -> Inferred {
        let op = match (&unary.op, bare(&unary.expr)) {
            (
                syn::UnOp::Neg(_),
                syn::Expr::Lit(syn::ExprLit {
                    lit: number @ syn::Lit::Int(_),
                    ..
                }),
            ) => return self.literal(number, true),
            (syn::UnOp::Deref(_), _) => return self.dereference(at, &unary.expr),
            (syn::UnOp::Neg(_), _) => UnaryOp::Negate,
            (syn::UnOp::Not(_), _) => UnaryOp::Not,
            _ => return self.no_such_operator(&unary.op),
        };
        let operand = self.expr(&unary.expr);
        let name = if op == UnaryOp::Not { "Not" } else { "Neg" };
        if let Some(bound) = self.overloaded_operator(name, &[&operand]) {
            return self.overloaded_call(at, bound, &name.to_lowercase(), vec![operand]);
        }
        let (ty, problem, help) = (
            self.ty(&operand),
            "cannot be negated",
            "convert it to a signed type first",
        );
        if op == UnaryOp::Not {
            self.require_bits(unary.op.span(), &ty);
            self.inference.note(&ty, Use::Inverted);
        } else if self.inference.narrow(&ty, Class::Negative) {
            self.require(at, &ty, |ty| !ty.is_unsigned(), problem, help);
        } else {
            self.refuse::<()>(&at, &ty, problem, help);
        }
        Some((Kind::Unary(op, operand.into()), ty))
    }

    pub(super) fn binary(&mut self, binary: &syn::ExprBinary) -> Inferred {
        let Some((op, assigns)) = operator(&binary.op) else {
            return self.no_such_operator(&binary.op);
        };
        let left = match assigns {
            true => self.writable(&binary.left)?,
            false => self.value(&binary.left),
        };
        let (name, method) = operator_trait(op, assigns);
        let right = self
            .checker
            .declarations
            .overloaded(&name)
            .map(|_| self.value(&binary.right));
        if let Some(bound) = right
            .as_ref()
            .and_then(|it| self.overloaded_operator(&name, &[&left, it]))
        {
            return self.overloaded_call(binary.op.span(), bound, &method, vec![left, right?]);
        }
        if let (BinaryOp::Eq | BinaryOp::Ne, Some(_)) = (op, self.element_type(&self.ty(&left))) {
            return self.equal_sequences(binary, op, left, right);
        }
        if op == BinaryOp::Add && matches!(self.open(&left), Ty::Known(Type::String)) {
            return self.concatenation(binary, assigns, left, right);
        }
        let ty = self.ty(&left);
        let right = self.right_operand(binary, op, &ty, right).into();
        if op == BinaryOp::Shl {
            self.inference.note(&ty, Use::Measured);
        }
        Some(match assigns {
            true => (
                Kind::Update(op, binary.op.span(), left.into(), right),
                Ty::unit(),
            ),
            false if op.is_comparison() => (Kind::Binary(op, left.into(), right), Ty::BOOL),
            false => (Kind::Binary(op, left.into(), right), ty),
        })
    }

    fn no_such_operator(&mut self, at: &dyn Spanned) -> Inferred {
        self.fail(at, "contract code has no such operator", "call a function")
    }

    /// An array, a `Vec` and `Bytes` can be compared with each other, as slices can.
    fn equal_sequences(
        &mut self,
        binary: &syn::ExprBinary,
        op: BinaryOp,
        mut left: Node,
        right: Option<Node>,
    ) -> Inferred {
        let mut right = right.unwrap_or_else(|| {
            let value = self.hinted(&binary.right, super::hint::Hint::of(&self.ty(&left)));
            self.loaded(value)
        });
        let types = [&left, &right].map(|it| self.ty(it));
        if let [Some(element), Some(other)] = types.each_ref().map(|it| self.element_type(it))
            && !self.probe(|this| this.inference.unify(&types[0], &types[1]).then_some(()))
        {
            self.unify(&binary.right, &element, &other);
            let has_bytes = types
                .iter()
                .any(|it| self.inference.known(it) == Some(Type::Bytes));
            let slice = if has_bytes {
                Ty::Known(Type::Bytes)
            } else {
                Ty::Vec(element.into())
            };
            [left, right] = [left, right].map(|it| self.coerced(it, Kind::AsSlice, slice.clone()));
        }
        let right = self.right_operand(binary, op, &self.ty(&left), Some(right));
        Some((Kind::Binary(op, left.into(), right.into()), Ty::BOOL))
    }

    /// Checks that `op` applies to `left`, and its other operand, which may be inferred already.
    fn right_operand(
        &mut self,
        binary: &syn::ExprBinary,
        op: BinaryOp,
        left: &Ty,
        right: Option<Node>,
    ) -> Node {
        if let BinaryOp::Shl | BinaryOp::Shr = op {
            self.require_integer(&binary.left, left);
            let amount = right.unwrap_or_else(|| self.expr(&binary.right));
            return self.as_unsigned(&binary.right, amount, None);
        }
        if let BinaryOp::And | BinaryOp::Or = op {
            self.unify(&binary.left, &Ty::BOOL, left);
            return self.perhaps(|this| this.expect(&binary.right, &Ty::BOOL));
        }
        right
            .iter()
            .for_each(|it| self.unify(&binary.right, left, &self.ty(it)));
        let (at, right) = (
            binary.op.span(),
            right.unwrap_or_else(|| self.expect_value(&binary.right, left)),
        );
        match op {
            BinaryOp::BitAnd | BinaryOp::BitOr | BinaryOp::BitXor => self.require_bits(at, left),
            BinaryOp::Eq | BinaryOp::Ne => {
                self.require_derived(at, left, "PartialEq");
                self.require(
                    at,
                    left,
                    |ty| !ty.is_unit(),
                    "cannot be compared",
                    "remove the comparison",
                );
            }
            _ if op.is_comparison() => {
                self.require_derived(at, left, "PartialOrd");
                self.require(at, left, has_order, "has no order", "compare its parts");
            }
            _ => self.require_integer(&binary.left, left),
        }
        right
    }

    fn require_bits(&mut self, at: Span, ty: &Ty) {
        let has_bits = |ty: &Type| matches!(ty, Type::Bool | Type::Int(_) | Type::FixedBytes(_));
        self.require(
            at,
            ty,
            has_bits,
            "has no bitwise operators",
            "integers, `bool`, `B256` and `FixedBytes` have",
        );
    }

    pub(super) fn cast(&mut self, at: Span, cast: &syn::ExprCast) -> Inferred {
        let value = match character(&cast.expr) {
            Some(it) => {
                let code = Kind::Word(U256::from(u32::from(it.value())));
                self.node(it.span(), code, Ty::Known(Type::Int(IntType::U32)))
            }
            None => self.expr(&cast.expr),
        };
        let (source, target) = (self.ty(&value), self.annotation(&cast.ty));
        // The library knows which of its bytes are text.
        if matches!(target, Ty::Known(Type::String))
            && self.checker.declarations.is_library(self.scope.module)
        {
            return Some((Kind::Cast(value.into()), target));
        }
        // Rust gives the literal of `!0 as u64` that type, so it is no `i32`.
        if let syn::Expr::Unary(unary) = bare(&cast.expr)
            && let syn::Expr::Lit(_) = bare(&unary.expr)
        {
            self.inference.note(&source, Use::Widened);
        }
        // A literal takes the width of the bytes that it becomes.
        if let Some(bytes @ Type::FixedBytes(_)) = self.inference.known(&target)
            && self.inference.is_integer(&source)
            && self.inference.known(&source).is_none()
        {
            self.inference.unify(&source, &Ty::Known(as_number(&bytes)));
        }
        self.require_conversion(at, &source, &target, Conversion::Cast);
        Some((Kind::Cast(value.into()), target))
    }

    pub(super) fn require_conversion(
        &mut self,
        at: Span,
        source: &Ty,
        target: &Ty,
        conversion: Conversion,
    ) {
        if !self
            .inference
            .known(target)
            .is_some_and(|it| it.is_primitive())
        {
            self.inference.note(source, Use::Widened);
        }
        // A message that is only converted would else be taken for `()`.
        let (source, was_open) = (source.clone(), self.inference.is_open(source));
        self.once_known(at, target, move |this, to| {
            let to = to.clone();
            this.once_known(at, &source.clone(), move |this, from| {
                if from.is_unit() && was_open {
                    this.needs_annotation(&at);
                } else if !conversion.allows(from, &to) && !may_fit(from, &to) {
                    this.refuse::<()>(&at, &source, &refusal(&to), conversion.help());
                }
            });
        });
    }
}
