//! Blocks, `let` and assignment.

use super::aggregates::Arguments;
use super::decisions::Claim;
use super::flatten::{deliver, discard, effect, hoist};
use super::inference::{Class, Ty};
use super::methods::Link;
use super::places::{Located, Operand};
use super::references::declared_depth;
use super::snippets::project;
use super::subjects::{Home, Mode, Spot, Subject};
use super::{Body, Typed};
use crate::check::effects::Demand;
use crate::syntax::{bare, name_of};
use prisma_ir::{Block, Expr, FunctionId, Stmt, Type};
use syn::spanned::Spanned;

impl Body<'_, '_> {
    pub(super) fn block(&mut self, block: &syn::Block) -> Typed {
        let original = self
            .checker
            .declarations
            .tree
            .original(self.scope.node, block);
        let block = original.unwrap_or(block);
        self.with_items(block, |body| {
            let (mut out, mut tail, mut is_refused) = (Vec::new(), None, false);
            for (position, statement) in block.stmts.iter().enumerate() {
                let mark = body.locals.mark();
                let (mut value, semicolon) = match statement {
                    syn::Stmt::Expr(expr, semicolon) => (body.expr(expr), semicolon.is_some()),
                    syn::Stmt::Macro(call) => {
                        let value = body.macro_call(&call.mac);
                        (
                            value.unwrap_or_else(|| body.erroneous()),
                            call.semi_token.is_some(),
                        )
                    }
                    syn::Stmt::Local(local) => {
                        let mut lets = Vec::new();
                        body.let_statement(local, &mut lets);
                        (effect(lets), true)
                    }
                    syn::Stmt::Item(item) => {
                        body.item(block, item);
                        continue;
                    }
                };
                body.locals.end_statement(mark);
                body.locate_code(statement, &mut value.expr);
                is_refused = matches!(value.ty, Ty::Error);
                if semicolon {
                    body.may_drop(statement, &value.expr.ty, |function| {
                        Demand::Dropped(function, value.expr.clone())
                    });
                    body.inference.narrow(&value.ty, Class::Unused);
                } else if position + 1 < block.stmts.len() {
                    body.unify(statement, &Ty::unit(), &value.ty);
                } else {
                    tail = Some(value);
                    break;
                }
                discard(value.expr, &mut out);
            }
            let tail = match tail {
                Some(tail) => tail,
                // The last statement may have been meant to diverge.
                None if is_refused => body.erroneous(),
                None if body.diverges => body.never(&block.brace_token.span.close(), Vec::new()),
                None => Expr::unit().into(),
            };
            let value = hoist(tail.expr, &mut out);
            Typed {
                expr: Expr::block(out, value),
                ty: tail.ty,
            }
        })
    }

    /// Makes a demand on a value that may go unused, if it could tell whether a call succeeded.
    pub(super) fn may_drop(
        &mut self,
        at: &dyn Spanned,
        ty: &Type,
        demand: impl FnOnce(FunctionId) -> Demand,
    ) {
        if let Some(signature) = self.signature
            && ty.contains(&|it| *it == Type::Bool)
        {
            self.demand(at, demand(signature.id));
        }
    }

    /// Names that `check` binds end with it.
    pub(super) fn scoped<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.locals.mark();
        let result = check(self);
        self.locals.leave(outer);
        result
    }

    /// Statements that control never comes back from, as an expression of any type.
    pub(super) fn never(&mut self, at: &dyn Spanned, statements: Block) -> Typed {
        self.diverges = true;
        let ty = self.fresh(at, Class::Unused);
        Typed {
            expr: Expr::block(statements, Expr::zero(self.lower(&ty))),
            ty,
        }
    }

    fn let_statement(&mut self, local: &syn::Local, out: &mut Block) {
        let (pattern, annotation) = match &local.pat {
            syn::Pat::Type(typed) => (&*typed.pat, Some(&*typed.ty)),
            pattern => (pattern, None),
        };
        let Some(init) = &local.init else {
            return self.deferred_let(pattern, annotation, out);
        };
        let is_whole = init.diverge.is_none()
            && match pattern {
                syn::Pat::Ident(it) => it.subpat.is_none() && it.by_ref.is_none(),
                other => matches!(other, syn::Pat::Wild(_)),
            };
        let initial = self.initial(annotation, &init.expr, is_whole, out);
        match (
            initial.unwrap_or_else(|| Initial::Value(self.erroneous())),
            &init.diverge,
        ) {
            (Initial::Value(value), None) => self.bind(pattern, value, out),
            (Initial::Subject(subject), None) => {
                self.bind_subject(pattern, &subject, Claim::Sole, out)
            }
            (Initial::Value(value), Some((_, otherwise))) => {
                let subject = self.settle(value, out);
                self.let_else(pattern, &subject, otherwise, out);
            }
            (Initial::Subject(subject), Some((_, otherwise))) => {
                self.let_else(pattern, &subject, otherwise, out)
            }
        }
    }

    /// The right side of a `let`. `is_whole` tells that its pattern does not look inside.
    fn initial(
        &mut self,
        annotation: Option<&syn::Type>,
        written: &syn::Expr,
        is_whole: bool,
        out: &mut Block,
    ) -> Option<Initial> {
        let expected = annotation.map(|it| self.annotation(it));
        if let (Some(annotation), Some(ty)) = (annotation, &expected) {
            let reference = match annotation {
                syn::Type::Reference(reference) => Some(reference),
                _ => None,
            };
            if reference.is_some_and(|it| it.mutability.is_some())
                || reference.is_none() && !is_whole
            {
                let mut subject = self.subject(written, out);
                // Rust coerces a reference to a reference.
                if let Home::Place(Spot {
                    mode: Mode::Reference(depth),
                    ..
                }) = &mut subject.home
                {
                    *depth = declared_depth(annotation).unwrap_or(*depth).max(1);
                }
                if !reference.is_some_and(|it| matches!(*it.elem, syn::Type::Slice(_))) {
                    self.unify(written, ty, &subject.ty);
                }
                return Some(Initial::Subject(subject));
            }
            let expr = match (reference.map(|it| &*it.elem), ty) {
                (Some(syn::Type::Slice(_)), Ty::Known(slice)) => {
                    self.slice_argument(written, slice)?
                }
                _ => self.expect(written, ty),
            };
            return Some(Initial::Value(Typed {
                expr,
                ty: ty.clone(),
            }));
        }
        if !is_whole {
            return Some(Initial::Subject(self.subject(written, out)));
        }
        match self.operand(written)? {
            Operand::Place(place) if place.depth > 0 || self.lower(&place.ty).contains_map() => {
                let link = Link::Operand(Operand::Place(place));
                Some(Initial::Subject(self.linked_subject(written, link, out)?))
            }
            other => Some(Initial::Value(self.read(written, other)?)),
        }
    }

    /// `let name;` starts at zero, like a field.
    fn deferred_let(
        &mut self,
        pattern: &syn::Pat,
        annotation: Option<&syn::Type>,
        out: &mut Block,
    ) {
        let binding = match pattern {
            syn::Pat::Ident(it) if it.subpat.is_none() && it.by_ref.is_none() => it,
            _ => {
                self.error(pattern, "this `let` needs a value", "write `= ..`");
                let names = self.names_after_error(pattern);
                return self.declare_names(&names, Claim::Shared, out);
            }
        };
        let annotation = annotation.map(|it| self.annotation(it));
        self.require_new_variable(binding);
        let ty = annotation.unwrap_or_else(|| self.fresh(pattern, Class::Any));
        if self
            .checker
            .require_data(self.scope, pattern, self.lower(&ty))
            .is_some()
        {
            let local = self
                .locals
                .declare("value", Expr::zero(self.lower(&ty)), out);
            self.locals.bind(name_of(&binding.ident), local, ty, None);
        } else {
            self.bind_after_error(name_of(&binding.ident));
        }
    }

    pub(super) fn assignment(&mut self, assignment: &syn::ExprAssign) -> Option<Typed> {
        let value = self.expr(&assignment.right);
        let mut out = Vec::new();
        self.assign(&assignment.left, &assignment.right, value, &mut out)?;
        Some(effect(out))
    }

    fn assign(
        &mut self,
        target: &syn::Expr,
        at: &dyn Spanned,
        value: Typed,
        out: &mut Block,
    ) -> Option<()> {
        match bare(target) {
            syn::Expr::Infer(_) => {
                self.inference.narrow(&value.ty, Class::Unused);
                discard(value.expr, out);
            }
            syn::Expr::Tuple(targets) => {
                let types = match self.inference.open(&value.ty) {
                    Ty::Tuple(parts) if targets.elems.iter().any(is_rest) => parts.to_vec(),
                    _ => self.tuple_parts(at, &value.ty, targets.elems.len()),
                };
                self.assign_parts(target, &targets.elems, types, value.expr, out)?;
            }
            syn::Expr::Array(targets) => {
                let Ty::Array(element, length) = self.inference.open(&value.ty) else {
                    return self.refuse(at, &value.ty, "is not an array", "assign it to one place");
                };
                let types = vec![(*element).clone(); length];
                self.assign_parts(target, &targets.elems, types, value.expr, out)?;
            }
            target => {
                let Located {
                    setup, place, ty, ..
                } = self.writable(target)?;
                self.unify(at, &ty, &value.ty);
                if place.path.is_empty() && setup.is_empty() {
                    deliver(value.expr, out, &mut |value, out| {
                        out.push(Stmt::Assign(place.clone(), value))
                    });
                } else {
                    let value = self.before_target(value.expr, setup, out);
                    out.push(Stmt::Assign(place, value));
                }
            }
        }
        Some(())
    }

    fn assign_parts(
        &mut self,
        at: &syn::Expr,
        targets: &Arguments,
        types: Vec<Ty>,
        value: Expr,
        out: &mut Block,
    ) -> Option<()> {
        let parts = self.spread(at, targets, targets.iter().position(is_rest), types.len())?;
        let whole = self.locals.repeatable("value", value, out);
        for (position, (target, ty)) in parts.into_iter().zip(types).enumerate() {
            if let Some(target) = target {
                let expr = project(&whole, position, self.lower(&ty));
                self.assign(target, target, Typed { expr, ty }, out)?;
            }
        }
        Some(())
    }

    /// In an assignment the value comes before the code that finds its target.
    pub(super) fn before_target(&mut self, value: Expr, setup: Block, out: &mut Block) -> Expr {
        if setup.is_empty() {
            return hoist(value, out);
        }
        let value = self.locals.repeatable("value", value, out);
        out.extend(setup);
        value
    }
}

enum Initial {
    Value(Typed),
    Subject(Subject),
}

fn is_rest(written: &syn::Expr) -> bool {
    matches!(written, syn::Expr::Range(it) if it.start.is_none() && it.end.is_none())
}
