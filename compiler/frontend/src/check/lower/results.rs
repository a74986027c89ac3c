//! `?` on a `Result`, and the `Result`s that are made of an `Option`.

use super::Lower;
use super::decision::Claim;
use super::flatten::statements;
use super::link::Link;
use super::snippets::{not_zero, when};
use super::subject::Subject;
use crate::check::thir::{Node, Pattern};
use prisma_ir::{Block, Expr, Type, negate};

impl Lower<'_, '_> {
    /// `result?`. `error` binds what `jump` passes on.
    pub(super) fn try_result(
        &mut self,
        result: &Node,
        error: &Pattern,
        jump: &Node,
    ) -> Option<Link> {
        let mut out = Vec::new();
        let subject = self.subject(result, &mut out)?;
        let leave = self.scoped(|this| {
            let mut leave = Vec::new();
            this.bind_subject(error, &subject.part(2), Claim::Shared, &mut leave)?;
            leave.extend(statements(this.expr(jump)));
            Some(leave)
        })?;
        out.push(when(not_zero(&subject.part(0).value), leave));
        Some(Link::Operand(subject.part(1).into_operand(out)))
    }

    /// What `try_from` gives, which is `option` unless `ty` is a `Result`.
    pub(super) fn narrowed_as(&mut self, option: &Node, ty: &Type) -> Option<Link> {
        let (mut out, link) = (Vec::new(), self.link(option)?);
        if ty.as_result().is_none() {
            return Some(link);
        }
        let (present, payload) = self.open_option(&option.span, link, &mut out)?;
        Some(self.ok_or(out, present, payload, Expr::zero(Type::narrowing_error())))
    }

    /// `Ok(payload)` if it is `present` once `out` has run, and else `Err(error)`, which only then
    /// is evaluated.
    pub(super) fn ok_or(
        &mut self,
        mut out: Block,
        present: Expr,
        payload: Subject,
        error: Expr,
    ) -> Link {
        let ty = Type::result(payload.value.ty.clone(), error.ty.clone());
        let present = self.locals.repeatable("is_ok", present, &mut out);
        let tag = negate(present.clone())
            .cast(Type::U8)
            .cast(ty.members()[0].clone());
        let mut part = |is_there: Expr, value: Expr| {
            let value = value.stored();
            let zero = Expr::zero(value.ty.clone());
            self.settle(Expr::choose(is_there, value, zero), &mut out)
        };
        let payload = if payload.home.holds_reference() || payload.value.ty.contains_map() {
            payload
        } else {
            part(present.clone(), payload.value)
        };
        let parts = vec![tag.into(), payload, part(negate(present), error)];
        Link::Parts(out, Subject::aggregate(parts, ty).into())
    }
}
