//! The methods of `Option`, and `?`.

use super::decisions::Claim;
use super::flatten::hoist;
use super::inference::{Class, Ty};
use super::locals::Protection;
use super::methods::Link;
use super::places::Operand;
use super::snippets::{is_quiet, may_change, op, project, require, when};
use super::subjects::{Mode, Spot, Subject};
use super::{Body, Typed};
use prisma_ir::{Access, BinaryOp, Block, Expr, ExprKind, Panic, Stmt, Type, negate};
use syn::spanned::Spanned;

pub const METHODS: &[&str] = &[
    "is_some",
    "is_none",
    "unwrap",
    "expect",
    "unwrap_or",
    "unwrap_or_default",
    "unwrap_or_else",
    "take",
    "replace",
    "get_or_insert",
    "is_some_and",
    "is_none_or",
    "map",
    "map_or",
    "and_then",
    "filter",
    "or",
    "or_else",
    "as_ref",
    "as_mut",
    "copied",
    "cloned",
];

impl Body<'_, '_> {
    /// Evaluates an `Option` in `out`. Gives whether it is `Some`, and the payload, which may be
    /// read only then. Both hold until other code runs.
    pub(super) fn open_option(
        &mut self,
        at: &syn::Expr,
        link: Link,
        out: &mut Block,
    ) -> Option<(Expr, Subject)> {
        match link {
            Link::Optional(setup, present, payload, _) => {
                out.extend(setup);
                Some((present, *payload))
            }
            other => {
                let operand = self.linked_operand(at, other)?;
                let Ty::Option(ty) = self.inference.open(operand.ty()) else {
                    return self.refuse(
                        at,
                        operand.ty(),
                        "is not an `Option`",
                        "only an `Option` can be `None`; fail with `require` or `revert`",
                    );
                };
                let value = self.read(at, operand)?.expr;
                let (present, expr) = self.split_option(value, self.lower(&ty), out);
                Some((
                    present,
                    Typed {
                        expr,
                        ty: (*ty).clone(),
                    }
                    .into(),
                ))
            }
        }
    }

    pub(super) fn option_method(
        &mut self,
        call: &syn::ExprMethodCall,
        name: &str,
        receiver: Link,
    ) -> Option<Link> {
        let (callee, arguments) = (&call.method, &call.args);
        if let "take" | "replace" | "get_or_insert" | "as_ref" | "as_mut" = name {
            return self.option_in_place(call, name, receiver);
        }
        let mut out = Vec::new();
        let seed = match receiver {
            Link::Optional(.., seed) => seed,
            _ => None,
        };
        let payload_or =
            |present, then, default: Expr| match seed.is_some() && default.as_word() == seed {
                true => then,
                false => Expr::choose(present, then, default),
            };
        let (mut present, mut payload) = self.open_option(&call.receiver, receiver, &mut out)?;
        if let "unwrap" | "expect" = name {
            if name == "expect" {
                let [message] = self.exactly(callee, arguments, "\"why\"")?;
                self.fixed_text(message, "a message")?;
            } else {
                let [] = self.exactly(callee, arguments, "")?;
            }
            // Code that fetches the payload, as that of `pop`, needs no test of its own after the check.
            let fetches = |last: &mut Stmt| {
                matches!((last, &present.kind), (Stmt::If(test, then, otherwise), ExprKind::Read(flag))
                    if *test == present && otherwise.is_empty() && !may_change(then, flag.root))
            };
            let fetch = out.pop_if(fetches);
            out.push(require(present, Panic::Assertion));
            if let Some(Stmt::If(_, then, _)) = fetch {
                out.extend(then);
            }
            return Some(Link::Operand(self.subject_operand(payload, out)));
        }
        let value = match (name, &arguments.iter().collect::<Vec<_>>()[..]) {
            ("is_some", []) => present.into(),
            ("is_none", []) => negate(present).into(),
            ("copied" | "cloned", []) => {
                if name == "cloned" {
                    self.require_derived(callee, &self.lower(&payload.ty), "Clone");
                }
                let (expr, ty) = (payload.value, payload.ty);
                self.some_if(call, present, Typed { expr, ty })
            }
            ("unwrap_or_default", []) => {
                let Typed { expr, ty } = self.owned(callee, payload)?;
                let default = self.default_value(callee, &self.lower(&ty));
                Typed {
                    expr: payload_or(present, expr, default),
                    ty,
                }
            }
            ("unwrap_or" | "or" | "map_or", [default, rest @ ..])
                if rest.len() == usize::from(name == "map_or") =>
            {
                let default = self.expr(default);
                if !is_quiet(&default.expr) && !payload.home.holds_reference() {
                    let whole = Expr::some_if(present, payload.value.clone());
                    let whole = self.locals.repeatable("value", whole, &mut out);
                    present = project(&whole, 0, Type::Bool);
                    payload = Typed {
                        expr: project(&whole, 1, payload.value.ty),
                        ty: payload.ty,
                    }
                    .into();
                }
                let otherwise = self.locals.repeatable("default", default.expr, &mut out);
                let then = self.where_some(call, name, rest.first().copied(), payload)?;
                self.unify(&arguments[0], &then.ty, &default.ty);
                let expr = match name {
                    "unwrap_or" => payload_or(present, then.expr, otherwise),
                    _ => Expr::choose(present, then.expr, otherwise),
                };
                Typed { expr, ty: then.ty }
            }
            ("unwrap_or_else" | "or_else", [closure]) => {
                let then = self.where_some(call, name, None, payload)?;
                let otherwise = self.apply(closure, &[], Claim::Shared);
                self.unify(closure, &then.ty, &otherwise.ty);
                Typed {
                    expr: Expr::choose(present, then.expr, otherwise.expr),
                    ty: then.ty,
                }
            }
            ("is_some_and" | "is_none_or" | "map" | "and_then" | "filter", [closure]) => {
                self.option_closure(call, name, closure, present, payload)?
            }
            _ => {
                let message = format!("`{name}` has the wrong number of arguments");
                return self.fail(callee, message, "it takes what it takes in Rust");
            }
        };
        Some(Link::after(out, value))
    }

    /// `option?`.
    pub(super) fn question_mark(&mut self, written: &syn::ExprTry) -> Option<Link> {
        let (mut out, link) = (Vec::new(), self.link(&written.expr)?);
        let (present, payload) = self.open_option(&written.expr, link, &mut out)?;
        let at = &written.question_token;
        let none = Ty::Option(self.fresh(at, Class::Any).into());
        let returns = self.return_type(at)?;
        if !self.inference.unify(&none, &returns) {
            let help = "return an `Option`, or write `let .. else` or `unwrap()`";
            return self.refuse(at, &returns, "cannot be the result where `?` is used", help);
        }
        let leave = self.leave_with(self.zero(returns).expr);
        out.push(when(negate(present), leave));
        Some(Link::Operand(self.subject_operand(payload, out)))
    }

    pub(super) fn some_if(&mut self, at: &dyn Spanned, condition: Expr, payload: Typed) -> Typed {
        Typed {
            expr: Expr::some_if(condition, payload.expr),
            ty: self.composite(at, Ty::Option(payload.ty.into())),
        }
    }

    /// What a method with a default gives for `Some`.
    fn where_some(
        &mut self,
        call: &syn::ExprMethodCall,
        name: &str,
        closure: Option<&syn::Expr>,
        payload: Subject,
    ) -> Option<Typed> {
        if let Some(closure) = closure {
            return Some(self.apply(closure, &[&payload], Claim::Shared));
        }
        let payload = self.owned(&call.method, payload)?;
        Some(match name {
            "or" | "or_else" => Typed {
                expr: Expr::some(payload.expr),
                ty: Ty::Option(payload.ty.into()),
            },
            _ => payload,
        })
    }

    fn option_closure(
        &mut self,
        call: &syn::ExprMethodCall,
        name: &str,
        closure: &syn::Expr,
        present: Expr,
        payload: Subject,
    ) -> Option<Typed> {
        if name == "filter" {
            let mut out = Vec::new();
            let payload = self.owned(&call.method, payload)?;
            let payload = self.settle(payload, &mut out);
            let is_kept = self.holds(closure, &payload);
            let kept = self.some_if(
                call,
                is_kept,
                Typed {
                    expr: payload.value,
                    ty: payload.ty,
                },
            );
            let none = Expr::zero(kept.expr.ty.clone());
            return Some(Typed {
                expr: Expr::choose(present, Expr::block(out, kept.expr), none),
                ty: kept.ty,
            });
        }
        let result = self.apply(closure, &[&payload], Claim::Shared);
        Some(match name {
            "map" => self.some_if(call, present, result),
            "and_then" => {
                let option = Ty::Option(self.fresh(closure, Class::Any).into());
                self.unify(closure, &option, &result.ty);
                let none = self.zero(option.clone()).expr;
                Typed {
                    expr: Expr::choose(present, result.expr, none),
                    ty: option,
                }
            }
            _ => {
                self.unify(closure, &Ty::BOOL, &result.ty);
                match name {
                    "is_some_and" => op(&present, BinaryOp::And, &result.expr).into(),
                    _ => op(&negate(present), BinaryOp::Or, &result.expr).into(),
                }
            }
        })
    }

    /// The methods that take `&self` or `&mut self`.
    fn option_in_place(
        &mut self,
        call: &syn::ExprMethodCall,
        name: &str,
        receiver: Link,
    ) -> Option<Link> {
        let (at, mut out) = (&*call.receiver, Vec::new());
        let operand = match receiver {
            Link::Optional(..) => {
                let (present, payload) = self.open_option(at, receiver, &mut out)?;
                let payload = self.owned(at, payload)?;
                let value = self.some_if(at, present, payload);
                Operand::Value(Typed {
                    expr: Expr::block(std::mem::take(&mut out), value.expr),
                    ty: value.ty,
                })
            }
            other => self.linked_operand(at, other)?,
        };
        let Ty::Option(payload) = self.inference.open(operand.ty()) else {
            return None;
        };
        if name == "as_ref" {
            let [] = self.exactly(&call.method, &call.args, "")?;
            return Some(Link::Operand(operand.read_only(Protection::Reference)));
        }
        let target = self.borrow(at, operand, &mut out)?;
        let new = if let "replace" | "get_or_insert" = name {
            let [new] = self.exactly(&call.method, &call.args, "value")?;
            Expr::some(self.expect(new, &payload))
        } else {
            let [] = self.exactly(&call.method, &call.args, "")?;
            self.zero(target.ty.clone()).expr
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
        let inside = Subject::at(spot, (*payload).clone(), self.lower(&payload));
        if name == "as_mut" {
            return Some(Link::optional(out, present, inside));
        }
        let new = self.locals.repeatable("value", new, &mut out);
        out.push(when(negate(present), vec![Stmt::Assign(target.place, new)]));
        Some(Link::Operand(self.subject_operand(inside, out)))
    }

    /// Takes an `Option` apart without building it, where it is written as a choice.
    fn split_option(&mut self, value: Expr, payload: Type, out: &mut Block) -> (Expr, Expr) {
        let value = hoist(value, out);
        if let Some((condition, some)) = value.as_some_if()
            && matches!(&some.kind, ExprKind::Read(place) if place.path.is_empty())
        {
            return (
                self.locals.repeatable("is_some", condition.clone(), out),
                some.clone(),
            );
        }
        let whole = self.in_place(value, out);
        (project(&whole, 0, Type::Bool), project(&whole, 1, payload))
    }
}
