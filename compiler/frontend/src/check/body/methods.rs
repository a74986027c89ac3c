//! Method calls: what stands before the dot decides whose method it is.

use super::decisions::Claim;
use super::flatten::effect;
use super::inference::{Class, Ty};
use super::iteration::Chain;
use super::patterns::within_range;
use super::places::Operand;
use super::snippets::is_zero;
use super::subjects::Subject;
use super::{Body, Typed, collections, integers, narrowing, options, order};
use crate::check::declarations::FunctionRef;
use crate::check::names::Item;
use crate::syntax::{bare, name_of};
use alloy_primitives::U256;
use prisma_ir::{Block, Builtin, Expr, Stmt, Type};

const STRING: &[&str] = &[
    "len",
    "is_empty",
    "clear",
    "as_bytes",
    "as_str",
    "bytes",
    "to_string",
    "to_owned",
];
const ADDRESS: &[&str] = &["transfer", "call", "static_call", "is_zero"];

/// What an expression gives before it is made a value: a link in a chain of method calls.
pub enum Link {
    Operand(Operand),
    /// An iterator.
    Items(Box<Chain>),
    /// An `Option` in pieces: the code to run first, whether it is `Some`, the payload, and the
    /// number that the payload is otherwise, if that is known.
    Optional(Block, Expr, Box<Subject>, Option<U256>),
}

impl Link {
    pub fn after(setup: Block, value: Typed) -> Link {
        let expr = Expr::block(setup, value.expr);
        Typed { expr, ty: value.ty }.into()
    }

    pub fn optional(setup: Block, is_some: Expr, payload: Subject) -> Link {
        Link::Optional(setup, is_some, Box::new(payload), None)
    }
}

impl From<Typed> for Link {
    fn from(value: Typed) -> Link {
        Link::Operand(Operand::Value(value))
    }
}

impl From<Chain> for Link {
    fn from(chain: Chain) -> Link {
        Link::Items(Box::new(chain))
    }
}

impl Body<'_, '_> {
    pub(super) fn link(&mut self, written: &syn::Expr) -> Option<Link> {
        match bare(written) {
            syn::Expr::MethodCall(call) if let Some(sent) = self.spec_method(call) => {
                Some(sent?.into())
            }
            syn::Expr::MethodCall(call) => self.method_call(call),
            syn::Expr::Try(option) => self.question_mark(option),
            syn::Expr::Range(range) => Some(self.over_range(range)?.into()),
            other => Some(Link::Operand(self.operand(other)?)),
        }
    }

    pub(super) fn linked_operand(&mut self, at: &syn::Expr, link: Link) -> Option<Operand> {
        let (setup, value) = match link {
            Link::Operand(operand) => return Some(operand),
            Link::Items(_) => {
                let help = "use it where it is made: in `for`, or with a method such as `sum` or `collect`";
                return self.fail(at, "a range or an iterator is not a value here", help);
            }
            Link::Optional(setup, is_some, payload, _) => {
                let payload = self.owned(at, *payload)?;
                (setup, self.some_if(at, is_some, payload))
            }
        };
        let expr = Expr::block(setup, value.expr);
        Some(Operand::Value(Typed { expr, ty: value.ty }))
    }

    fn method_call(&mut self, call: &syn::ExprMethodCall) -> Option<Link> {
        let name = name_of(&call.method);
        if self.is_split_self(&call.receiver) {
            self.require_no_turbofish(call)?;
            return Some(self.own_call(call)?.into());
        }
        if let (syn::Expr::Range(range), "contains") = (bare(&call.receiver), name.as_str()) {
            self.checker
                .require_chained_method(self.scope, &call.method)?;
            return Some(self.range_contains(call, range)?.into());
        }
        let (receiver, amount) = self.receiver(&call.receiver)?;
        if !matches!(
            (&receiver, name.as_str()),
            (Link::Items(_), "sum" | "product" | "collect") | (_, "to")
        ) {
            self.require_no_turbofish(call)?;
        }
        if !matches!(receiver, Link::Operand(_)) {
            self.checker
                .require_chained_method(self.scope, &call.method)?;
        }
        if let Some(name) = narrowing::as_of_option(call)
            && !matches!(&receiver, Link::Operand(it) if !matches!(self.inference.open(it.ty()), Ty::Option(_)))
        {
            return self.option_method(call, name, receiver);
        }
        let is_of_option = options::METHODS.contains(&name.as_str());
        let receiver = match receiver {
            Link::Items(chain) => return self.iterator_method(call, &name, *chain),
            Link::Optional(..) if is_of_option => return self.option_method(call, &name, receiver),
            Link::Operand(operand) => self.reached_before(operand, &call.args),
            other => self.linked_operand(&call.receiver, other)?,
        };
        if let Ty::Interface(interface) = self.inference.open(receiver.ty()) {
            let target = self.read(&call.receiver, receiver)?.expr;
            return Some(self.external_call(call, interface, target, amount)?.into());
        }
        match self.own_method(receiver.ty(), &name) {
            Some(function) => {
                self.require_no_turbofish(call)?;
                Some(self.value_call(call, receiver, function)?.into())
            }
            None => self.built_in_method(call, &name, receiver),
        }
    }

    pub(super) fn built_in_method(
        &mut self,
        call: &syn::ExprMethodCall,
        name: &str,
        receiver: Operand,
    ) -> Option<Link> {
        let ty = self.inference.open(receiver.ty());
        let lists: &[&[&str]] = match &ty {
            Ty::Array(..) => &[collections::SEQUENCE, collections::ARRAY],
            Ty::Vec(_) | Ty::Known(Type::Bytes) => &[collections::SEQUENCE, collections::GROWABLE],
            Ty::Option(_) => &[options::METHODS],
            Ty::Known(Type::Map(..)) => &[collections::MAP],
            Ty::Known(Type::String) => &[STRING],
            Ty::Known(Type::Bool) => &[&["then", "then_some"]],
            Ty::Known(ordering) if *ordering == Type::ordering() => &[order::ORDERING],
            Ty::Known(Type::Address) => &[ADDRESS],
            Ty::Known(Type::FixedBytes(_)) => &[&["is_zero"]],
            _ if self.inference.is_integer(&ty) => {
                &[integers::METHODS, narrowing::METHODS, &["to_string"]]
            }
            _ => &[],
        };
        let is_of_order = order::METHODS.contains(&name);
        let (available, is_universal) = (
            lists.concat(),
            is_of_order || matches!(name, "clone" | "into"),
        );
        if !available.contains(&name) && !is_universal {
            let help = self.method_help(name, receiver.ty(), &available);
            return self.refuse(
                &call.method,
                receiver.ty(),
                &format!("has no method `{name}`"),
                &help,
            );
        }
        self.require_built_in_method(&call.method, receiver.ty())?;
        match (&ty, name) {
            _ if is_universal => {}
            (Ty::Option(_), _) => return self.option_method(call, name, Link::Operand(receiver)),
            (Ty::Known(Type::Map(..)), _) => {
                return Some(self.map_method(call, name, receiver)?.into());
            }
            (Ty::Array(..) | Ty::Vec(_) | Ty::Known(Type::Bytes), _)
            | (_, "len" | "is_empty" | "clear") => {
                return self.collection_method(call, name, receiver);
            }
            _ => {}
        }
        // Of two references, Rust's `min` and `max` give one.
        let keeps_other = receiver.depth() > 0 && name != "cmp";
        let value = self.read(&call.receiver, receiver)?;
        if name == "to_string" {
            let [] = self.exactly(&call.method, &call.args, "")?;
            return Some(Typed::from(self.text_of(&call.receiver, value)).into());
        }
        if is_of_order {
            let [other] = self.exactly(&call.method, &call.args, "other")?;
            let right = match keeps_other {
                true => self.expr(other),
                false => self.value(other),
            };
            self.unify(other, &value.ty, &right.ty);
            return Some(
                self.order_method(&call.method, name, value, right.expr)
                    .into(),
            );
        }
        if narrowing::METHODS.contains(&name) {
            return self.narrowing_method(call, name, value.expr);
        }
        if !is_universal && self.inference.is_integer(&ty) {
            return Some(self.integer_method(call, name, value)?.into());
        }
        self.value_method(call, name, value)
    }

    fn own_method(&self, ty: &Ty, name: &str) -> Option<FunctionRef> {
        match self.associated_item(&self.inference.known(ty)?, name)? {
            Item::Function(function) => Some(function),
            Item::Type(_) | Item::Constant(_) => None,
        }
    }

    fn require_no_turbofish(&mut self, call: &syn::ExprMethodCall) -> Option<()> {
        let Some(turbofish) = &call.turbofish else {
            return Some(());
        };
        self.fail(
            turbofish,
            "contract functions take no type arguments",
            "convert with `as`",
        )
    }

    /// The receiver, and the amount if it is `Interface::at(..).paying(amount)`.
    fn receiver(&mut self, written: &syn::Expr) -> Option<(Link, Option<Expr>)> {
        match bare(written) {
            syn::Expr::MethodCall(call)
                if call.method == "paying" && is_interface_at(&call.receiver) =>
            {
                let target = self.operand(&call.receiver)?;
                if !matches!(target.ty(), Ty::Interface(_)) {
                    return self.refuse(
                        &call.method,
                        target.ty(),
                        "cannot be paid this way",
                        "use an `#[interface]`",
                    );
                }
                let amount = self
                    .arguments(&call.method, &call.args, &[Type::U256])?
                    .pop();
                Some((Link::Operand(target), amount))
            }
            _ => Some((self.link(written)?, None)),
        }
    }

    fn method_help(&self, name: &str, ty: &Ty, available: &[&str]) -> String {
        let declarations = self.checker.declarations;
        let ty = self.lower(ty);
        let own = (declarations.declaration_of(&ty).into_iter())
            .flat_map(|it| declarations[it].items.keys());
        let otherwise = match (&ty, name) {
            (Type::Map(..), "get" | "get_mut" | "contains_key" | "entry") => {
                "read and write `map[key]`, which is zero until written; a `Map<K, Option<V>>` knows which keys it has".into()
            }
            (Type::Map(..), _) => "a `Map` has `map[key]`, `insert` and `remove`; keep its keys in a `Vec` to list them".into(),
            (_, "ok_or" | "ok_or_else") => "there is no `Result`: write `let .. else` with `revert`".into(),
            (Type::String, "chars") => "there is no `char`: use `.bytes()`".into(),
            _ if available.is_empty() => "write a `#[co]` function".into(),
            _ => format!("it has `{}`", available.join("`, `")),
        };
        let candidates = own.map(String::as_str).chain(available.iter().copied());
        self.checker.errors.suggest(name, candidates, &otherwise)
    }

    fn range_contains(
        &mut self,
        call: &syn::ExprMethodCall,
        range: &syn::ExprRange,
    ) -> Option<Typed> {
        self.require_no_turbofish(call)?;
        let [item] = self.exactly(&call.method, &call.args, "item")?;
        let ty = self.fresh(range, Class::Integer);
        let mut out = Vec::new();
        let [start, end, item] =
            [range.start.as_deref(), range.end.as_deref(), Some(item)].map(|it| {
                let value = self.expect_value(it?, &ty);
                Some(self.locals.repeatable("operand", value, &mut out))
            });
        let condition = within_range(&item?, start, end, range.limits);
        Some(Expr::block(out, condition.unwrap_or_else(|| Expr::bool(true))).into())
    }

    fn value_method(
        &mut self,
        call: &syn::ExprMethodCall,
        name: &str,
        value: Typed,
    ) -> Option<Link> {
        let (callee, arguments) = (&call.method, &call.args);
        let Typed { expr, ty } = value;
        let result = match name {
            "then" | "reverse" if expr.ty != Type::Bool => {
                self.ordering_method(call, name, expr)?.into()
            }
            "then" => {
                let [closure] = self.exactly(callee, arguments, "|| ..")?;
                let payload = self.apply(closure, &[], Claim::Shared);
                self.some_if(call, expr, payload)
            }
            "then_some" => {
                let [payload] = self.exactly(callee, arguments, "value")?;
                let (mut out, payload) = (Vec::new(), self.expr(payload));
                let condition = self.locals.repeatable("is_some", expr, &mut out);
                let payload = self.settle(payload, &mut out);
                self.composite(call, Ty::Option(payload.ty.clone().into()));
                return Some(Link::optional(out, condition, payload));
            }
            "transfer" => {
                self.require_chain(callee, "`transfer`");
                let amount = self.arguments(callee, arguments, &[Type::U256])?.pop()?;
                effect(vec![Stmt::Transfer { to: expr, amount }])
            }
            "call" | "static_call" => {
                self.require_chain(callee, &format!("`{name}`"));
                let builtin = if name == "call" {
                    Builtin::RawCall
                } else {
                    Builtin::StaticCall
                };
                let mut operands =
                    self.arguments(callee, arguments, &builtin.parameters()?[1..])?;
                operands.insert(0, expr);
                Expr::builtin(builtin, operands).into()
            }
            _ => {
                let [] = self.exactly(callee, arguments, "")?;
                match name {
                    "is_zero" => is_zero(&expr).into(),
                    "as_bytes" => expr.cast(Type::Bytes).into(),
                    "bytes" => {
                        let bytes = Operand::Value(expr.cast(Type::Bytes).into());
                        return Some(self.over_collection(&call.receiver, bytes)?.into());
                    }
                    "into" => {
                        let target = self.fresh(call, Class::Any);
                        self.convert_exactly(call, Typed { expr, ty }, target)
                    }
                    _ => Typed { expr, ty },
                }
            }
        };
        Some(result.into())
    }
}

fn is_interface_at(written: &syn::Expr) -> bool {
    matches!(bare(written), syn::Expr::Call(call) if matches!(&*call.func,
        syn::Expr::Path(callee) if callee.path.segments.last().is_some_and(|it| it.ident == "at")))
}
