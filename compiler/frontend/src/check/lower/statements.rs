//! Blocks and `let`.

use super::Lower;
use super::decision::Claim;
use super::flatten::{discard, hoist, statements};
use super::operands::Operand;
use super::rounds::elide_copies;
use super::snippets::when;
use super::subject::{Home, Mode, Spot, Subject};
use crate::check::effects::Demand;
use crate::check::thir::{Initial, Node, Statement, StatementKind};
use prisma_ir::{Block, Expr, FunctionId, LocalId, Type, negate};
use syn::spanned::Spanned;

impl Lower<'_, '_> {
    pub(super) fn block(&mut self, statements: &[Statement], value: &Node) -> Expr {
        self.scoped(|this| {
            let mut out = Vec::new();
            let copies = this.statements(statements, &mut out);
            let mut value = hoist(this.expr(value), &mut out);
            if !copies.is_empty() {
                value = this.locals.repeatable("result", value, &mut out);
                elide_copies(copies, &mut out);
            }
            Expr::block(out, value)
        })
    }

    /// Gives the [copies](super::pipeline::Pipeline::copies) of the iterators that they name.
    pub(super) fn statements(&mut self, statements: &[Statement], out: &mut Block) -> Vec<LocalId> {
        let outer = self.copies.len();
        for statement in statements {
            let (mark, mut code) = (self.locals.mark(), Vec::new());
            let result = self.statement(statement, &mut code);
            self.recover(result);
            self.locals.end_statement(mark);
            self.stamp(statement.span, &mut code);
            out.append(&mut code);
        }
        self.copies.split_off(outer)
    }

    pub(super) fn statement(&mut self, statement: &Statement, out: &mut Block) -> Option<()> {
        match &statement.kind {
            StatementKind::Expression(node, is_dropped) => {
                let value = self.expr(node);
                if *is_dropped && value.ty.as_result().is_some() {
                    let at = self.checker.errors.span(self.scope, statement.span);
                    let help =
                        "pass it on with `?`, or write `let _ =` if an error does not matter";
                    self.checker.errors.deny(prisma_source::Diagnostic::error(
                        at,
                        "this drops a `Result`, which tells if it failed",
                        help,
                    ));
                } else if *is_dropped {
                    self.require_no_lost_stake(node);
                    self.may_drop(&statement.span, &value.ty, |function| {
                        Demand::Dropped(function, value.clone())
                    });
                }
                discard(value, out);
            }
            StatementKind::Closure(variable, closure) => {
                self.name_closure(*variable, closure, out)?
            }
            StatementKind::Iterator(variable, items) => {
                let copies = self.name_iterator(*variable, items, out)?;
                self.copies.extend(copies);
            }
            // It starts at zero, like a field.
            StatementKind::Declare(name, ty) => {
                let local = self
                    .locals
                    .declare("value", Expr::zero(self.types[*ty].clone()), out);
                self.locals.bind(name.variable, &name.name, local, None);
            }
            StatementKind::Let(pattern, initial, otherwise) => {
                let (gaps, right) = (self.gaps, self.initial(initial, out)?);
                // Variables that stay unbound cause no further errors.
                (self.gaps == gaps).then_some(())?;
                let subject = match (right, otherwise) {
                    (Right::Value(value), None) => return self.bind(pattern, value, out),
                    (Right::Value(value), Some(_)) => self.settle(value, out),
                    (Right::Subject(subject), _) => subject,
                };
                let Some(otherwise) = otherwise else {
                    return self.bind_subject(pattern, &subject, Claim::Sole, out);
                };
                let decision = self.pattern(pattern, &subject)?.decision;
                out.push(when(
                    negate(decision.test()),
                    statements(self.expr(otherwise)),
                ));
                self.declare_names(&decision, Claim::Sole, out);
            }
        }
        Some(())
    }

    fn initial(&mut self, initial: &Initial, out: &mut Block) -> Option<Right> {
        Some(match initial {
            Initial::Value(node) => Right::Value(self.expr(node)),
            Initial::Subject(node, declared) => {
                let mut subject = self.subject(node, out)?;
                // Rust coerces a reference to a reference.
                if let Home::Place(Spot {
                    mode: Mode::Reference(depth),
                    ..
                }) = &mut subject.home
                {
                    *depth = declared.unwrap_or(*depth).max(1);
                }
                Right::Subject(subject)
            }
            Initial::Either(node) => match self.operand(node)? {
                Operand::Place(place) if place.depth > 0 || place.ty.contains_map() => {
                    Right::Subject(self.place_subject(node, place, out)?)
                }
                other => Right::Value(self.read(&node.span, other)?),
            },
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

    /// Variables that `lower` binds end with it.
    pub(super) fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.locals.mark();
        let result = lower(self);
        self.locals.leave(outer);
        result
    }
}

/// The right side of a `let`.
enum Right {
    Value(Expr),
    Subject(Subject),
}
