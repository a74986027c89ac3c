//! `&mut` references, and the functions of `std::mem`.
//!
//! A reference is no value here. It is another name for a place, whose indices are evaluated once.
//! So it can be bound, passed and matched, but not stored.

use super::Lower;
use super::flatten::effect;
use super::operands::{Located, Operand};
use super::snippets::{reach, set};
use crate::check::thir::{Kind, Node};
use prisma_ir::{Block, Expr, ExprKind, Place, Root, Stmt};
use syn::spanned::Spanned;

impl Lower<'_, '_> {
    /// `&mut operand`.
    pub(super) fn reference_to(&mut self, at: &Node, operand: Operand) -> Option<Located> {
        let located = match operand {
            Operand::Value(_) if is_indexed(at) => {
                let message = "a slice, or a byte of `FixedBytes`, is a copy and cannot be changed";
                return self.fail(
                    &at.span,
                    message,
                    "index the whole; `&mut items[a..b]` can stand after `in`, or be passed to a function that takes no closure",
                );
            }
            Operand::Value(expr) => {
                let ty = self
                    .checker
                    .require_data(self.scope, &at.span, expr.ty.clone())?;
                let mut setup = Vec::new();
                let local = self.locals.declare("value", expr, &mut setup);
                self.locals.make_mutable(local);
                Located {
                    setup,
                    ..Located::new(Place::local(local), ty, None)
                }
            }
            place => self.require_mutable(&at.span, place)?,
        };
        Some(Located {
            depth: 1,
            ..located
        })
    }

    /// Evaluates `&mut operand` in `out`.
    pub(super) fn borrow(
        &mut self,
        at: &Node,
        operand: Operand,
        out: &mut Block,
    ) -> Option<Located> {
        let mut located = self.reference_to(at, operand)?;
        out.append(&mut located.setup);
        located.place = self.locals.pin(located.place, out);
        Some(located)
    }

    /// Evaluates an argument that must be a `&mut` reference in `out`.
    pub(super) fn lent(&mut self, node: &Node, out: &mut Block) -> Option<Located> {
        let operand = self.operand(node)?;
        self.lend(node, operand, out)
    }

    /// The same for a function of `std::mem`, which takes a reference to any type.
    pub(super) fn lent_exactly(&mut self, node: &Node, out: &mut Block) -> Option<Located> {
        let operand = self.operand(node)?;
        if operand.depth() > 1 {
            let message = "this would make a `&mut` reference point to another place";
            let help = "keep an index in its stead; or, to change the value behind it, pass the reference itself";
            return self.fail(&node.span, message, help);
        }
        self.lend(node, operand, out)
    }

    fn lend(&mut self, at: &Node, operand: Operand, out: &mut Block) -> Option<Located> {
        if operand.depth() == 0 {
            let help = "write `&mut` before it";
            return self.refuse(&at.span, operand.ty(), "is not a `&mut` reference", help);
        }
        let located = self.borrow(at, operand, out)?;
        reach(&located.place, &located.ty, out);
        Some(located)
    }

    pub(super) fn refuse_reference<T>(&mut self, at: &dyn Spanned) -> Option<T> {
        let help = "name it with `let`, or pass it on; `*` before it gives a copy of the value";
        self.fail(at, "a `&mut` reference cannot be used as a value", help)
    }

    pub(super) fn swap(&mut self, a: &Node, b: &Node) -> Option<Expr> {
        let mut out = Vec::new();
        let places = [
            self.lent_exactly(a, &mut out)?,
            self.lent_exactly(b, &mut out)?,
        ];
        let [a, b] = places.map(|it| Expr::read(it.place, it.ty));
        self.exchange(&a, &b, &mut out);
        Some(effect(out))
    }

    /// Runs `out`, stores `new`, and gives what was there.
    pub(super) fn replace(&mut self, target: Located, new: Expr, mut out: Block) -> Expr {
        let new = self.locals.repeatable("new", new, &mut out);
        let old = Expr::read(target.place.clone(), target.ty);
        let old = self.locals.variable("old", old, &mut out);
        out.push(Stmt::Assign(target.place, new));
        Expr::block(out, old)
    }

    /// Swaps the values of the places that `a` and `b` read.
    pub(super) fn exchange(&mut self, a: &Expr, b: &Expr, out: &mut Block) {
        // If they can be the same place, both are emptied before either is filled.
        let (first, second) = match leaves_zero(a) && leaves_zero(b) {
            true => (
                self.move_out("first", a, out),
                self.move_out("second", b, out),
            ),
            false => (self.locals.variable("first", a.clone(), out), b.clone()),
        };
        out.extend([set(a, second), set(b, first)]);
    }

    /// Reads a place that is about to be overwritten or dropped, into a new local.
    pub(super) fn move_out(&mut self, name: &str, read: &Expr, out: &mut Block) -> Expr {
        let value = self.locals.variable(name, read.clone(), out);
        out.extend(leaves_zero(read).then(|| set(read, Expr::zero(read.ty.clone()))));
        value
    }
}

/// An element that holds a sequence is emptied when it is moved, which shows that it needs no copy.
pub fn leaves_zero(read: &Expr) -> bool {
    let is_element =
        |place: &Place| matches!(place.root, Root::Local(_)) && place.indices().next().is_some();
    read.ty.is_dynamic() && matches!(&read.kind, ExprKind::Read(place) if is_element(place))
}

fn is_indexed(node: &Node) -> bool {
    match &node.kind {
        Kind::Borrow(inner) | Kind::BorrowMut(inner) | Kind::Deref(inner) => is_indexed(inner),
        other => matches!(other, Kind::Index(..) | Kind::Slice(..)),
    }
}
