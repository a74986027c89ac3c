//! The methods of `Option`, and `?`.

use super::Lower;
use super::decision::Claim;
use super::flatten::{hoist, statements};
use super::link::Link;
use super::snippets::{is_quiet, may_change, project, require, when};
use super::subject::{Mode, Spot, Subject};
use crate::check::thir::{MethodCall, Node, Protection};
use prisma_ir::{Access, BinaryOp, Block, Expr, ExprKind, Panic, Stmt, Type, negate};
use syn::spanned::Spanned;

impl Lower<'_, '_> {
    /// Evaluates an `Option` in `out`. Gives whether it is `Some`, and the payload, which may be
    /// read only then. Both hold until other code runs.
    pub(super) fn open_option(
        &mut self,
        at: &dyn Spanned,
        link: Link,
        out: &mut Block,
    ) -> Option<(Expr, Subject)> {
        if let Link::Optional(setup, present, payload, _) = link {
            out.extend(setup);
            return Some((present, *payload));
        }
        let operand = self.linked_operand(at, link)?;
        let value = hoist(self.read(at, operand)?, out);
        // One that is written as a choice need not be built.
        if let Some((condition, some)) = value.as_some_if()
            && matches!(&some.kind, ExprKind::Read(place) if place.path.is_empty())
        {
            return Some((
                self.locals.repeatable("is_some", condition.clone(), out),
                some.clone().into(),
            ));
        }
        let whole = self.in_place(value, out);
        Some((project(&whole, 0), Subject::from(whole).part(1)))
    }

    pub(super) fn option_method(&mut self, call: &MethodCall, receiver: Link) -> Option<Link> {
        let (name, arguments, mut out) = (call.name.as_str(), &call.arguments, Vec::new());
        if let "take" | "replace" | "get_or_insert" | "as_ref" | "as_mut" = name {
            return self.option_in_place(call, receiver);
        }
        let seed = match receiver {
            Link::Optional(.., seed) => seed,
            _ => None,
        };
        let payload_or =
            |present, then, default: Expr| match seed.is_some() && default.as_word() == seed {
                true => then,
                false => Expr::choose(present, then, default),
            };
        let (mut present, mut payload) =
            self.open_option(&call.receiver.span, receiver, &mut out)?;
        let mut inner = Vec::new();
        let value = match name {
            "unwrap" | "expect" => {
                if let [message] = &arguments[..] {
                    self.fixed_text(message, "a message")?;
                }
                require_present(present, &mut out);
                return Some(Link::Operand(payload.into_operand(out)));
            }
            "map"
                if let Some(mapped) = self.pass_references(&arguments[0], &payload, &mut inner) =>
            {
                let mapped = mapped?;
                // A reference can outlive the closure only if it needs none of its locals.
                if mapped.home.holds_reference()
                    && !inner.iter().any(|it| matches!(it, Stmt::Let(..)))
                {
                    out.push(when(present.clone(), inner));
                    return Some(Link::optional(out, present, mapped));
                }
                Expr::some_if(present, Expr::block(inner, self.owned(&call.span, mapped)?))
            }
            "is_some" => present,
            "is_none" => negate(present),
            "copied" | "cloned" => Expr::some_if(present, payload.value),
            "unwrap_or_default" => {
                let payload = self.owned(&call.span, payload)?;
                let default = self.default_value(&payload.ty);
                payload_or(present, payload, default)
            }
            "ok_or_else" => {
                let error = self.apply(&arguments[0], &[], Claim::Shared);
                return Some(self.ok_or(out, present, payload, error));
            }
            "unwrap_or" | "or" | "map_or" | "ok_or" => {
                let default = self.expr(&arguments[0]);
                if !is_quiet(&default) && !payload.home.holds_reference() {
                    let whole = self.locals.repeatable(
                        "value",
                        Expr::some_if(present, payload.value),
                        &mut out,
                    );
                    (present, payload) = (project(&whole, 0), Subject::from(whole).part(1));
                }
                let otherwise = self.locals.repeatable("default", default, &mut out);
                match name {
                    "ok_or" => return Some(self.ok_or(out, present, payload, otherwise)),
                    "unwrap_or" => payload_or(present, self.owned(&call.span, payload)?, otherwise),
                    "or" => Expr::choose(
                        present,
                        Expr::some(self.owned(&call.span, payload)?),
                        otherwise,
                    ),
                    _ => Expr::choose(
                        present,
                        self.apply(&arguments[1], &[&payload], Claim::Shared),
                        otherwise,
                    ),
                }
            }
            "unwrap_or_else" | "or_else" => {
                let payload = self.owned(&call.span, payload)?;
                let then = if name == "or_else" {
                    Expr::some(payload)
                } else {
                    payload
                };
                Expr::choose(present, then, self.apply(&arguments[0], &[], Claim::Shared))
            }
            "filter" => {
                let payload = self.owned(&call.span, payload)?;
                let payload = self.settle(payload, &mut inner);
                let kept = Expr::some_if(self.holds(&arguments[0], &payload), payload.value);
                or_none(present, Expr::block(inner, kept))
            }
            _ => {
                let result = self.apply(&arguments[0], &[&payload], Claim::Shared);
                match name {
                    "map" => Expr::some_if(present, result),
                    "and_then" => or_none(present, result),
                    "is_some_and" => Expr::binary(BinaryOp::And, present, result),
                    _ => Expr::binary(BinaryOp::Or, negate(present), result),
                }
            }
        };
        Some(Link::after(out, value))
    }

    /// `option?`.
    pub(super) fn question_mark(&mut self, option: &Node, jump: &Node) -> Option<Link> {
        let (mut out, link) = (Vec::new(), self.link(option)?);
        let (present, payload) = self.open_option(&option.span, link, &mut out)?;
        out.push(when(negate(present), statements(self.expr(jump))));
        Some(Link::Operand(payload.into_operand(out)))
    }

    /// The methods that take `&self` or `&mut self`.
    fn option_in_place(&mut self, call: &MethodCall, receiver: Link) -> Option<Link> {
        let (name, mut out) = (call.name.as_str(), Vec::new());
        let operand = self.linked_operand(&call.receiver.span, receiver)?;
        if name == "as_ref" {
            return Some(Link::Operand(operand.read_only(Protection::Reference)));
        }
        let target = self.borrow(&call.receiver, operand, &mut out)?;
        let new = match call.arguments.first() {
            Some(new) => Expr::some(self.expr(new)),
            None => Expr::zero(target.ty.clone()),
        };
        if let "take" | "replace" = name {
            return Some(self.replace(target, new, out).into());
        }
        let present = Expr::read(target.place.clone().then(Access::Member(0)), Type::Bool);
        let spot = Spot {
            place: target.place.clone().then(Access::Member(1)),
            protection: None,
            mode: Mode::Reference(1),
        };
        let inside = Subject::at(spot, Access::Member(1).ty(&target.ty).clone());
        if name == "as_mut" {
            return Some(Link::optional(out, present, inside));
        }
        let new = self.locals.repeatable("value", new, &mut out);
        out.push(when(negate(present), vec![Stmt::Assign(target.place, new)]));
        Some(Link::Operand(inside.into_operand(out)))
    }
}

/// Code that fetches the payload, as that of `pop`, needs no test of its own after the check.
fn require_present(present: Expr, out: &mut Block) {
    let fetches = |last: &mut Stmt| {
        matches!((last, &present.kind), (Stmt::If(test, then, otherwise), ExprKind::Read(flag))
            if *test == present && otherwise.is_empty() && !may_change(then, flag.root))
    };
    let fetch = out.pop_if(fetches);
    out.push(require(present, Panic::Assertion));
    if let Some(Stmt::If(_, then, _)) = fetch {
        out.extend(then);
    }
}

fn or_none(condition: Expr, option: Expr) -> Expr {
    let none = Expr::zero(option.ty.clone());
    Expr::choose(condition, option, none)
}
