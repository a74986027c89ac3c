//! Evaluates what a pattern is matched against.

use super::Lower;
use super::link::Link;
use super::operands::{Located, Operand};
use super::snippets::reach;
use super::subject::{Home, Mode, Spot, Subject};
use crate::check::thir::{Kind, Node};
use prisma_ir::{Block, Expr, ExprKind, Type};
use syn::spanned::Spanned;

impl Lower<'_, '_> {
    /// Evaluates `node` in `out`.
    pub(super) fn subject(&mut self, node: &Node, out: &mut Block) -> Option<Subject> {
        if let Kind::Tuple(parts) = &node.kind
            && !parts.is_empty()
        {
            let parts = parts.iter().map(|it| self.tuple_part(it, out));
            return parts.collect::<Option<_>>().map(Subject::tuple);
        }
        let (is_some, payload) = match self.link(node)? {
            Link::Optional(setup, is_some, payload, _) => {
                out.extend(setup);
                (is_some, *payload)
            }
            Link::Parts(setup, parts) => {
                out.extend(setup);
                return Some(*parts);
            }
            other => {
                return match self.linked_operand(&node.span, other)? {
                    Operand::Place(located) => self.place_subject(node, located, out),
                    Operand::Value(value) => Some(self.settle(value, out)),
                };
            }
        };
        if !payload.home.holds_reference() {
            return Some(self.settle(Expr::some_if(is_some, payload.value), out));
        }
        let value = Expr::new(
            ExprKind::Aggregate(vec![is_some, payload.value]),
            self.ty(node).clone(),
        );
        Some(Subject {
            value,
            home: Home::Parts(vec![Home::Nowhere, payload.home]),
        })
    }

    pub(super) fn place_subject(
        &mut self,
        node: &Node,
        mut located: Located,
        out: &mut Block,
    ) -> Option<Subject> {
        out.append(&mut located.setup);
        located.place = self.locals.pin(located.place, out);
        let has_map = located.ty.contains_map();
        let mode = match node.kind {
            _ if located.depth > 0 => Mode::Reference(located.depth),
            Kind::Borrow(_) | Kind::Variable(_) if has_map => Mode::View,
            _ => Mode::Copy,
        };
        let spot = Spot {
            place: located.place.clone(),
            protection: located.protection,
            mode,
        };
        // A copy of these would load much that no pattern looks at.
        let is_bulky =
            matches!(located.ty, Type::Vec(_)) || located.ty.contains(&Type::has_variants);
        if mode != Mode::Copy || is_bulky && !has_map {
            reach(&spot.place, &located.ty, out);
            return Some(Subject::at(spot, located.ty));
        }
        let value = self.read(&node.span, Operand::Place(located))?;
        Some(Subject {
            home: Home::Place(spot),
            ..self.settle(value, out)
        })
    }

    pub(super) fn settle(&mut self, value: Expr, out: &mut Block) -> Subject {
        self.locals.repeatable("value", value, out).into()
    }

    /// The subject as a value that lives on, which a `&mut` reference cannot be part of.
    pub(super) fn owned(&mut self, at: &dyn Spanned, subject: Subject) -> Option<Expr> {
        if subject.home.holds_reference() {
            return self.refuse_reference(at);
        }
        self.checker
            .require_copyable(self.scope, at, &subject.value.ty)?;
        Some(subject.value)
    }

    /// A tuple holds copies, so the parts after this one cannot change it.
    pub(super) fn tuple_part(&mut self, node: &Node, out: &mut Block) -> Option<Subject> {
        let subject = self.subject(node, out)?;
        if subject.home.holds_reference() || subject.value.ty.contains_map() {
            return Some(subject);
        }
        Some(self.settle(subject.value, out))
    }
}
