//! `&mut` references, and the functions of `std::mem`.
//!
//! A reference is no value here. It is another name for a place, whose indices are evaluated once.
//! So it can be bound, passed and matched, but not stored.

use super::flatten::effect;
use super::inference::Ty;
use super::locals::Protection;
use super::places::{Located, Operand};
use super::snippets::{reach, set};
use super::{Body, Typed};
use crate::syntax::bare;
use prisma_ir::{Block, Expr, Place, Stmt};
use syn::spanned::Spanned;

pub const FUNCTIONS: [&str; 3] = ["mem::swap", "mem::take", "mem::replace"];

impl Operand {
    /// See [`Located::depth`].
    pub fn depth(&self) -> usize {
        match self {
            Operand::Place(located) => located.depth,
            Operand::Value(_) => 0,
        }
    }

    /// `*self`. Only a `&mut` reference leads to something that can be changed.
    pub fn pointee(self) -> Operand {
        match self.depth().checked_sub(1) {
            Some(depth) => self.at_depth(depth),
            None => self.read_only(Protection::Reference),
        }
    }

    /// The same place, but not as a `&mut` reference.
    pub fn dereferenced(self) -> Operand {
        self.at_depth(0)
    }

    fn at_depth(mut self, depth: usize) -> Operand {
        if let Operand::Place(located) = &mut self {
            located.depth = depth;
        }
        self
    }

    pub fn read_only(self, why: Protection) -> Operand {
        let mut operand = self.dereferenced();
        if let Operand::Place(located) = &mut operand {
            located.protection = located.protection.or(Some(why));
        }
        operand
    }
}

impl Body<'_, '_> {
    /// `&mut operand`.
    pub(super) fn reference_to(&mut self, at: &syn::Expr, operand: Operand) -> Option<Located> {
        let located = match operand {
            Operand::Value(Typed { ty: Ty::Error, .. }) => return None,
            Operand::Value(_) if is_indexed(at) => {
                let message = "a slice, or a byte of `FixedBytes`, is a copy and cannot be changed";
                return self.fail(
                    at,
                    message,
                    "index the whole, or write `iter_mut().skip(..).take(..)`",
                );
            }
            Operand::Value(Typed { expr, ty }) => {
                self.checker.require_data(self.scope, at, expr.ty.clone())?;
                let mut setup = Vec::new();
                let local = self.locals.declare("value", expr, &mut setup);
                self.locals.make_mutable(local);
                Located {
                    setup,
                    ..Located::new(Place::local(local), ty, None)
                }
            }
            place => self.require_mutable(at, place)?,
        };
        Some(Located {
            depth: 1,
            ..located
        })
    }

    /// Evaluates `&mut operand` in `out`.
    pub(super) fn borrow(
        &mut self,
        at: &syn::Expr,
        operand: Operand,
        out: &mut Block,
    ) -> Option<Located> {
        let mut located = self.reference_to(at, operand)?;
        out.append(&mut located.setup);
        located.place = self.locals.pin(located.place, out);
        Some(located)
    }

    /// Evaluates an argument that must be a `&mut` reference in `out`.
    pub(super) fn lent(&mut self, written: &syn::Expr, out: &mut Block) -> Option<Located> {
        let operand = self.operand(written)?;
        self.lend(written, operand, out)
    }

    /// The same for a function of `std::mem`, which takes a reference to any type.
    fn lent_exactly(&mut self, written: &syn::Expr, out: &mut Block) -> Option<Located> {
        let operand = self.operand(written)?;
        if operand.depth() > 1 {
            let message = "this would make a `&mut` reference point to another place";
            let help = "keep an index in its stead; or, to change the value behind it, pass the reference itself";
            return self.fail(written, message, help);
        }
        self.lend(written, operand, out)
    }

    fn lend(&mut self, at: &syn::Expr, operand: Operand, out: &mut Block) -> Option<Located> {
        if operand.depth() == 0 {
            let help = "write `&mut` before it";
            return self.refuse(at, operand.ty(), "is not a `&mut` reference", help);
        }
        let located = self.borrow(at, operand, out)?;
        reach(&located.place, &self.lower(&located.ty), out);
        Some(located)
    }

    pub(super) fn refuse_reference<T>(&mut self, at: &dyn Spanned) -> Option<T> {
        let help = "name it with `let`, or pass it on; `*` before it gives a copy of the value";
        self.fail(at, "a `&mut` reference cannot be used as a value", help)
    }

    pub(super) fn memory_function(&mut self, call: &syn::ExprCall, name: &str) -> Option<Typed> {
        let (callee, arguments, mut out) = (&*call.func, &call.args, Vec::new());
        let written = match name {
            "mem::take" => self.exactly(callee, arguments, "&mut place").map(|[it]| it),
            "mem::swap" => self
                .exactly(callee, arguments, "&mut a, &mut b")
                .map(|[it, _]| it),
            _ => self
                .exactly(callee, arguments, "&mut place, value")
                .map(|[it, _]| it),
        }?;
        let target = self.lent_exactly(written, &mut out)?;
        self.require_copyable(written, &target.ty)?;
        let ty = self.lower(&target.ty);
        let new = match name {
            "mem::take" => self.default_value(callee, &ty),
            "mem::swap" => {
                let other = self.lent_exactly(&arguments[1], &mut out)?;
                self.unify(&arguments[1], &target.ty, &other.ty);
                let [a, b] = [target, other].map(|it| Expr::read(it.place, ty.clone()));
                self.exchange(&a, &b, &mut out);
                return Some(effect(out));
            }
            _ => self.expect(&arguments[1], &target.ty),
        };
        Some(self.replace(target, new, out))
    }

    /// Runs `out`, stores `new`, and gives what was there.
    pub(super) fn replace(&mut self, target: Located, new: Expr, mut out: Block) -> Typed {
        let new = self.locals.repeatable("new", new, &mut out);
        let old = Expr::read(target.place.clone(), self.lower(&target.ty));
        let old = self.locals.variable("old", old, &mut out);
        out.push(Stmt::Assign(target.place, new));
        Typed {
            expr: Expr::block(out, old),
            ty: target.ty,
        }
    }

    /// Swaps the values of the places that `a` and `b` read.
    pub(super) fn exchange(&mut self, a: &Expr, b: &Expr, out: &mut Block) {
        let first = self.locals.variable("first", a.clone(), out);
        out.extend([set(a, b.clone()), set(b, first)]);
    }
}

/// The number of `&mut`s that a type starts with. `None` if a `_` follows them.
pub fn declared_depth(written: &syn::Type) -> Option<usize> {
    match written {
        syn::Type::Reference(it) if it.mutability.is_some() => Some(declared_depth(&it.elem)? + 1),
        syn::Type::Paren(it) => declared_depth(&it.elem),
        syn::Type::Group(it) => declared_depth(&it.elem),
        syn::Type::Infer(_) => None,
        _ => Some(0),
    }
}

fn is_indexed(written: &syn::Expr) -> bool {
    match bare(written) {
        syn::Expr::Reference(inner) => is_indexed(&inner.expr),
        syn::Expr::Unary(inner) => is_indexed(&inner.expr),
        other => matches!(other, syn::Expr::Index(_)),
    }
}
