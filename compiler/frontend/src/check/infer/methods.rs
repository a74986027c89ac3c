//! Method calls: what stands before the dot decides whose method it is.

use super::awaits::DEADLINES;
use super::generic_calls::Given;
use super::hint::Hint;
use super::method::Method;
use super::method_names::{
    ADDRESS, ARRAY, AS_BYTES, GROWABLE, INTEGER, MAP, NARROWING, OPTION, ORDER, ORDERING, SEQUENCE,
    STRING,
};
use super::results::{collects_result, wants_result};
use super::text::without_characters;
use super::ty::{Class, Ty};
use super::{Infer, Inferred};
use crate::check::conversions::Conversion;
use crate::check::items::{FunctionRef, Item};
use crate::check::thir::{Family, Kind, Node};
use crate::syntax::{bare, name_of};
use prisma_ir::{Builtin, Type};
use proc_macro2::Span;

impl Infer<'_, '_> {
    pub(super) fn method_call(
        &mut self,
        at: Span,
        call: &syn::ExprMethodCall,
        hint: Hint,
    ) -> Inferred {
        let mut name = name_of(&call.method);
        if let Some(sent) = self.spec_method(call) {
            return sent;
        }
        if let Some(step) = self.await_with_deadline(call) {
            return self.lone_await(step, Some(call));
        }
        if self.is_split_self(&call.receiver) {
            return self.own_call(call);
        }
        if let (syn::Expr::Range(range), "contains") = (bare(&call.receiver), name.as_str()) {
            self.checker
                .require_chained_method(self.scope, &call.method)?;
            return self.range_contains(call, range);
        }
        let wants_result = wants_result(call, hint);
        let (receiver, amount) = self.receiver(
            &call.receiver,
            if wants_result {
                Hint::Result
            } else {
                Hint::None
            },
        )?;
        self.decide_narrowed(&self.ty(&receiver), wants_result);
        if DEADLINES.contains(&&*name) && matches!(receiver.kind, Kind::Await(_) | Kind::Select(_))
        {
            let help = "give one to a single await, as in `await_cl(..).within(3600, \"late\")`";
            return self.fail(&call.method, "this cannot take a deadline", help);
        }
        if self.is_spec_query(call, &receiver) {
            return self.spec_query(at, call, receiver);
        }
        let (is_iterator, is_search) = (receiver.is_iterator(), is_search(&receiver));
        let (ty, is_library) = (
            self.ty(&receiver),
            self.checker.declarations.is_library(self.scope.module),
        );
        let is_text = !is_iterator && self.inference.known(&ty) == Some(Type::String);
        let spelled = is_text.then(|| without_characters(call)).flatten();
        let call = spelled.as_ref().unwrap_or(call);
        name = name_of(&call.method);
        let member = match is_iterator {
            true => self.find_iterator_member(&ty, &call.method),
            false => {
                let is_built_in =
                    self.has_built_in(&ty, &name) || self.interface_has(&receiver, &name);
                self.find_member(&ty, &call.method, is_built_in)?
            }
        };
        if let Some(member) = member {
            return self.member_call(call, member, Given::Inferred(receiver));
        }
        let own = self
            .inference
            .known(&ty)
            .and_then(|ty| self.own_method(&ty, &name))
            .filter(|_| !is_iterator && !is_library);
        if let Some(function) = own {
            return self.value_call(call, receiver, function);
        }
        let is_missing = !is_iterator
            && !self.built_in_methods(&ty).is_empty()
            && !self.has_built_in(&ty, &name);
        if call.turbofish.is_some() && is_missing {
            return self.built_in_method(at, call, receiver);
        }
        if !matches!(
            (is_iterator, name.as_str()),
            (true, "sum" | "product" | "collect") | (_, "to")
        ) {
            self.require_no_turbofish(call)?;
        }
        if is_iterator || is_search {
            self.checker
                .require_chained_method(self.scope, &call.method)?;
        }
        if is_iterator
            && self.inference.as_result(&ty).is_some()
            && (name == "collect" && collects_result(call, hint) || name == "sum")
        {
            return self.collect_results(call, receiver);
        }
        if is_iterator {
            let found = self.iterator_method(at, call, &name, self.ty(&receiver), hint)?;
            return Some(found.on(receiver, &name, call));
        }
        let of_option = match as_of_option(call) {
            Some(name) if matches!(self.open(&receiver), Ty::Option(_)) => Some(name),
            _ => Some(name.as_str()).filter(|it| is_search && OPTION.contains(it)),
        };
        if let Some(name) = of_option {
            return Some(
                self.option_method(at, call, name, &receiver)?
                    .on(receiver, name, call),
            );
        }
        if let Some((member, range)) = self.range_member(call, &ty) {
            return self.range_call(call, member, receiver, range);
        }
        if let Some(interface) = self.interface_of(&receiver)
            && !(call.args.is_empty() && (name == "into" || name == "clone"))
        {
            return self.external_call(call, interface, receiver, amount);
        }
        if let Some(ty) = self.inference.known(&ty)
            && let Some((mut way, getter)) = self.checker.way_to(&ty, &name)
        {
            way.extend(getter);
            let (member, ty) = self.descend(receiver, ty, &way);
            return match self.own_method(&ty, &name).filter(|_| getter.is_none()) {
                Some(function) => self.value_call(call, member, function),
                None => self.getter_call(at, call, (member, ty)),
            };
        }
        match self
            .reverse_conversion(&name, &ty)
            .filter(|_| call.args.is_empty())
        {
            Some((bound, method)) => {
                self.overloaded_call(call.method.span(), bound, method, vec![receiver])
            }
            None => self.built_in_method(at, call, receiver),
        }
    }

    pub(super) fn has_built_in(&self, ty: &Ty, name: &str) -> bool {
        is_universal(name)
            || self.built_in_methods(ty).contains(&name)
            || name == "try_from" && self.inference.is_integer(ty)
    }

    pub(super) fn built_in_method(
        &mut self,
        at: Span,
        call: &syn::ExprMethodCall,
        mut receiver: Node,
    ) -> Inferred {
        if matches!(self.open(&receiver), Ty::Known(Type::FixedBytes(_)))
            && AS_BYTES.iter().any(|it| call.method == it)
        {
            let all = |word| {
                Kind::Slice(
                    word,
                    crate::check::thir::Range {
                        start: None,
                        end: None,
                        is_closed: false,
                    },
                )
            };
            receiver = self.coerced(receiver, all, Ty::Known(Type::Bytes));
        }
        let (name, ty, open) = (
            &*name_of(&call.method),
            self.ty(&receiver),
            self.open(&receiver),
        );
        let (available, is_universal) = (self.built_in_methods(&ty), is_universal(name));
        if !available.contains(&name) && !is_universal {
            let help = self.method_help(name, &ty, &available);
            return self.refuse(&call.method, &ty, &format!("has no method `{name}`"), &help);
        }
        self.require_built_in_method(&call.method, &ty)?;
        let found = match (&open, name) {
            _ if is_universal => self.value_method(at, call, name, &receiver),
            (Ty::Option(_), _) => self.option_method(at, call, name, &receiver),
            (Ty::Known(Type::Map(key, value)), _) => self.map_method(call, name, key, value),
            (Ty::Array(..) | Ty::Vec(_) | Ty::Known(Type::Bytes), _)
            | (_, "len" | "is_empty" | "clear" | "push_str" | "reserve") => {
                self.collection_method(call, name, &receiver)
            }
            _ if NARROWING.contains(&name) => self.narrowing_method(call, name),
            _ if name != "to_string" && self.inference.is_integer(&ty) => {
                self.integer_method(call, name, ty)
            }
            _ => self.value_method(at, call, name, &receiver),
        };
        let found = found?.on(receiver, name, call);
        if name == "try_into" {
            self.narrowing(at, found)
        } else {
            Some(found)
        }
    }

    fn built_in_methods(&self, ty: &Ty) -> Vec<&'static str> {
        let lists: &[&[&str]] = match &self.inference.open(ty) {
            Ty::Array(..) => &[SEQUENCE, ARRAY],
            Ty::Vec(_) | Ty::Known(Type::Bytes) => &[SEQUENCE, GROWABLE],
            Ty::Option(_) => &[OPTION],
            Ty::Known(Type::Map(..)) => &[MAP],
            Ty::Known(Type::String) => &[STRING],
            Ty::Known(Type::Bool) => &[&["then", "then_some"]],
            Ty::Known(ordering) if *ordering == Type::ordering() => &[ORDERING],
            Ty::Known(Type::Address) => &[ADDRESS],
            Ty::Known(Type::FixedBytes(_)) | Ty::Sealed(_) => &[&["is_zero"]],
            _ if self.inference.is_integer(ty) => &[INTEGER, NARROWING, &["to_string"]],
            _ => &[],
        };
        lists.concat()
    }

    /// Refuses a built-in method if Rust would call another of its name.
    pub(super) fn require_built_in_method(
        &mut self,
        method: &syn::Ident,
        receiver: &Ty,
    ) -> Option<()> {
        let (method, before) = (method.clone(), self.checker.errors.count());
        self.once_known(method.span(), receiver, move |this, ty| {
            let (name, before) = (name_of(&method), this.checker.errors.count());
            if this.own_method(ty, &name).is_some() {
                this.needs_annotation(&method);
            } else if matches!(name.as_str(), "clone" | "to_owned" | "to_vec") {
                this.checker
                    .require_derived(this.scope, &method, ty, "Clone");
            }
            if this.checker.errors.count() == before {
                this.checker
                    .require_built_in_member(this.scope, ty, &method);
            }
        });
        (self.checker.errors.count() == before).then_some(())
    }

    fn own_method(&self, ty: &Type, name: &str) -> Option<FunctionRef> {
        match self.associated_item(ty, name)? {
            Item::Function(function) => Some(function),
            Item::Type(_) | Item::Constant(_) => None,
        }
    }

    pub(super) fn require_no_turbofish(&mut self, call: &syn::ExprMethodCall) -> Option<()> {
        let Some(turbofish) = &call.turbofish else {
            return Some(());
        };
        self.fail(turbofish, "this takes no type arguments", "remove them")
    }

    /// The receiver, and the amount if it is `interface.paying(amount)`.
    fn receiver(&mut self, written: &syn::Expr, hint: Hint) -> Option<(Node, Option<Node>)> {
        match bare(written) {
            syn::Expr::MethodCall(call)
                if call.method == "paying"
                    && (is_interface_at(&call.receiver) || !self.has_function("paying")) =>
            {
                let target = self.operand(&call.receiver)?;
                if self.interface_of(&target).is_none() {
                    return self.refuse(
                        &call.method,
                        &self.ty(&target),
                        "cannot be paid this way",
                        "use an `#[interface]`",
                    );
                }
                let amount = self.sole_argument(&call.method, &call.args, Type::U256)?;
                Some((target, Some(amount)))
            }
            _ => Some((self.link(written, hint)?, None)),
        }
    }

    fn range_contains(&mut self, call: &syn::ExprMethodCall, range: &syn::ExprRange) -> Inferred {
        self.require_no_turbofish(call)?;
        let [item] = self.exactly(&call.method, &call.args, "item")?;
        let ty = self.fresh(call.method.span(), Class::Integer);
        let range = self.bounds(range, |this, bound| this.expect_value(bound, &ty));
        Some((
            Kind::Contains(range, self.expect_value(item, &ty).into()),
            Ty::BOOL,
        ))
    }

    /// The methods that read their receiver and do not belong to a larger family.
    fn value_method(
        &mut self,
        at: Span,
        call: &syn::ExprMethodCall,
        name: &str,
        receiver: &Node,
    ) -> Option<Method> {
        let (callee, written, ty) = (&call.method, &call.args, self.ty(receiver));
        self.require_copyable(&call.receiver, &ty)?;
        let (arguments, result) = match name {
            "cmp" | "min" | "max" => {
                let [written] = self.exactly(callee, written, "other")?;
                let other = self.expr(written);
                self.unify(written, &ty, &self.ty(&other));
                self.require_order(callee.span(), &ty);
                let result = if name == "cmp" {
                    Ty::Known(Type::ordering())
                } else {
                    ty
                };
                return Method::of(Family::Order, vec![other], result);
            }
            "then" if !matches!(self.open(receiver), Ty::Known(Type::Bool)) => {
                (self.arguments(callee, written, &[Type::ordering()])?, ty)
            }
            "then" | "then_some" => {
                let payload = match name {
                    "then" => self
                        .exactly(callee, written, "|| ..")
                        .map(|[it]| self.apply(it, &[]))?,
                    _ => self
                        .exactly(callee, written, "value")
                        .map(|[it]| self.expr(it))?,
                };
                let ty = self.option_of(at, self.ty(&payload));
                (vec![payload], ty)
            }
            "transfer" => {
                self.require_chain(callee, "`transfer`");
                (self.arguments(callee, written, &[Type::U256])?, Ty::unit())
            }
            "call" | "static_call" => {
                self.require_chain(callee, &format!("`{name}`"));
                let builtin = if name == "call" {
                    Builtin::RawCall
                } else {
                    Builtin::StaticCall
                };
                (
                    self.arguments(callee, written, &builtin.parameters()?[1..])?,
                    Ty::Known(builtin.result()?),
                )
            }
            _ => {
                let [] = self.exactly(callee, written, "")?;
                let result = match name {
                    "is_zero" => Ty::BOOL,
                    "as_bytes" => Ty::Known(Type::Bytes),
                    "bytes" => return Method::of(Family::Source, Vec::new(), Ty::Known(Type::U8)),
                    "to_string" => {
                        self.require_shown(receiver);
                        Ty::Known(Type::String)
                    }
                    "into" => {
                        let target = self.fresh(at, Class::Any);
                        self.require_conversion(at, &ty, &target, Conversion::Lossless);
                        target
                    }
                    _ => ty,
                };
                (Vec::new(), result)
            }
        };
        Method::of(Family::Value, arguments, result)
    }
}

/// Whether it is a method that looks for something, and whose `Option` can hold a reference.
fn is_search(node: &Node) -> bool {
    let Kind::Method(call) = &node.kind else {
        return false;
    };
    let name = call.name.as_str();
    match call.family {
        Family::Sequence => {
            ["get", "first", "last", "pop"].contains(&name.trim_end_matches("_mut"))
        }
        Family::Consumer => ![
            "sum", "product", "count", "len", "any", "all", "fold", "for_each", "collect",
        ]
        .contains(&name),
        _ => ["then_some", "as_mut"].contains(&name),
    }
}

/// Whether every type has a method of this name.
fn is_universal(name: &str) -> bool {
    ORDER.contains(&name) || matches!(name, "clone" | "into")
}

pub fn is_conversion(written: &syn::Expr) -> bool {
    match bare(written) {
        syn::Expr::MethodCall(inner) => inner.method == "try_into",
        syn::Expr::Call(inner) => matches!(&*inner.func, syn::Expr::Path(callee)
            if callee.path.segments.last().is_some_and(|it| it.ident == "try_from")),
        _ => false,
    }
}

/// The method of `Option` for one that Rust calls on the `Result` of a conversion.
fn as_of_option(call: &syn::ExprMethodCall) -> Option<&'static str> {
    match call.method.to_string().as_str() {
        _ if !is_conversion(&call.receiver) => None,
        "ok" => Some("copied"),
        "is_ok" => Some("is_some"),
        "is_err" => Some("is_none"),
        _ => None,
    }
}

fn is_interface_at(written: &syn::Expr) -> bool {
    matches!(bare(written), syn::Expr::Call(call) if matches!(&*call.func,
        syn::Expr::Path(callee) if callee.path.segments.last().is_some_and(|it| it.ident == "at")))
}
