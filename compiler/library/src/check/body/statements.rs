//! Blocks, `let` and assignment.

use super::flatten::{deliver, discard, effect, hoist};
use super::inference::{Class, Ty};
use super::patterns::project;
use super::{Body, Typed};
use crate::ir::{Block, Expr, Stmt};
use crate::syntax::{bare, name_of};
use syn::spanned::Spanned;

impl Body<'_, '_> {
    pub(super) fn block(&mut self, block: &syn::Block) -> Typed {
        self.with_items(block, |body| {
            let mut out = Vec::new();
            let mut tail = None;
            for (position, statement) in block.stmts.iter().enumerate() {
                let (value, semicolon) = match statement {
                    syn::Stmt::Expr(expr, semicolon) => (body.expr(expr), semicolon),
                    syn::Stmt::Macro(call) => {
                        let value = body.macro_call(&call.mac);
                        (value.unwrap_or_else(|| body.erroneous()), &call.semi_token)
                    }
                    syn::Stmt::Local(local) => {
                        body.let_statement(local, &mut out);
                        continue;
                    }
                    syn::Stmt::Item(item) => {
                        body.item(block, item);
                        continue;
                    }
                };
                if semicolon.is_some() {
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

    /// Names that `check` binds end with it.
    pub(super) fn scoped<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.locals.names().len();
        let result = check(self);
        self.locals.truncate(outer);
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
            syn::Pat::Type(typed) => (&*typed.pat, Some(self.annotation(&typed.ty))),
            pattern => (pattern, None),
        };
        let Some(init) = &local.init else {
            return self.deferred_let(pattern, annotation, out);
        };
        if let Some((keyword, _)) = &init.diverge {
            self.error(
                keyword,
                "contract code has no `let .. else`",
                "write a `match`",
            );
        }
        let value = match annotation {
            Some(ty) => Typed {
                expr: self.expect(&init.expr, &ty),
                ty,
            },
            None => self.expr(&init.expr),
        };
        self.bind(pattern, value, out);
    }

    /// `let name;` starts at zero, like a field.
    fn deferred_let(&mut self, pattern: &syn::Pat, annotation: Option<Ty>, out: &mut Block) {
        let syn::Pat::Ident(binding) = pattern else {
            return self.error(pattern, "this `let` needs a value", "write `= ..`");
        };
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
                let types = self.tuple_parts(at, &value.ty, targets.elems.len());
                let whole = self.locals.repeatable("value", value.expr, out);
                for (position, (target, ty)) in targets.elems.iter().zip(types).enumerate() {
                    let expr = project(&whole, position, self.lower(&ty));
                    self.assign(target, at, Typed { expr, ty }, out)?;
                }
            }
            target => {
                let (place, ty) = self.writable(target)?;
                self.unify(at, &ty, &value.ty);
                if place.path.is_empty() {
                    deliver(value.expr, out, &mut |value, out| {
                        out.push(Stmt::Assign(place.clone(), value))
                    });
                } else {
                    let value = hoist(value.expr, out);
                    out.push(Stmt::Assign(place, value));
                }
            }
        }
        Some(())
    }
}
