//! Calls of the program's own functions, of those of types, and of other contracts.

use super::aggregates::{Arguments, is_option_variant};
use super::fallback::Use;
use super::method_names::{INTEGER, ORDER};
use super::ty::{Class, Ty};
use super::{Infer, Inferred};
use crate::check::conversions::Conversion;
use crate::check::items::{FunctionRef, Item, TypeKind};
use crate::check::names::{Namespace, Path, Taking};
use crate::check::placement::Rules;
use crate::check::resolve::Named;
use crate::check::signature::{Input, Signature};
use crate::check::thir::{Call, Kind, Node, Statement, StatementKind};
use crate::syntax::{Tier, bare, name_of, span_of};
use prisma_ir::{Receiver, Type};
use proc_macro2::Span;
use std::rc::Rc;
use syn::spanned::Spanned;

impl Infer<'_, '_> {
    pub(super) fn call(&mut self, at: Span, call: &syn::ExprCall) -> Inferred {
        let syn::Expr::Path(syn::ExprPath {
            path, qself: None, ..
        }) = bare(&call.func)
        else {
            return self.fail(
                &call.func,
                "only a named function can be called",
                "write its name",
            );
        };
        if path
            .segments
            .last()
            .is_some_and(|last| !last.arguments.is_none())
            && !self.is_builtin(&call.func, "abi_decode")
            && !self.is_builtin(&call.func, "Some")
        {
            let help = "annotate the result instead: `let name: Type = ..`";
            return self.fail(path, "contract functions take no type arguments", help);
        }
        if (self.variable_named(path)).is_some_and(|it| matches!(it.1, Ty::Error)) {
            return None;
        }
        match self.resolve(path, Namespace::Value)? {
            Named::Item(Item::Function(function)) => self.plain_call(call, function),
            Named::Item(Item::Type(_)) | Named::Variant(..) => self.constructor_call(call, path),
            Named::Builtin(name) if is_option_variant(&name) => self.constructor_call(call, path),

            Named::Item(Item::Constant(_)) => {
                self.fail(path, "this is not a function", "remove the `(..)`")
            }

            Named::Builtin(name) => self.builtin(at, call, &name),
            Named::Associated => self.associated_call(at, call, path),
        }
    }

    /// `self.name(..)` on the split struct.
    pub(super) fn own_call(&mut self, call: &syn::ExprMethodCall) -> Inferred {
        let items = &self.checker.declarations[self.scope.owner?].items;
        let name = name_of(&call.method);
        let Some(&Item::Function(function)) = items.get(&name) else {
            let help = self.checker.errors.suggest(
                &name,
                items.keys(),
                "define it in a `#[co] impl` block",
            );
            let message = format!("`{}` has no function `{name}`", self.checker.program.name);
            return self.fail(&call.method, message, help);
        };
        let signature = self.method(&call.method, function)?;
        if signature.receiver == Some(Receiver::Mutable) && !self.self_is_mutable() {
            let message = format!("`&self` is read-only, but `{name}` takes `&mut self`");
            self.error(&call.method, message, "take `&mut self` here too");
        }
        self.invoke(call.method.span(), (function, signature), None, &call.args)
    }

    fn plain_call(&mut self, call: &syn::ExprCall, function: FunctionRef) -> Inferred {
        let signature = self.callee(&call.func, function, false)?;
        self.invoke(span_of(&call.func), (function, signature), None, &call.args)
    }

    /// A method of a struct or enum.
    pub(super) fn value_call(
        &mut self,
        call: &syn::ExprMethodCall,
        receiver: Node,
        function: FunctionRef,
    ) -> Inferred {
        let signature = self.method(&call.method, function)?;

        self.invoke(
            call.method.span(),
            (function, signature),
            Some(receiver),
            &call.args,
        )
    }

    /// `receiver` is `None` on the split struct.
    fn invoke(
        &mut self,
        callee: Span,
        (function, signature): (FunctionRef, Rc<Signature>),
        receiver: Option<Node>,
        written: &Arguments,
    ) -> Inferred {
        self.require_count(&callee, written, &signature.parameters)?;
        let inputs = signature
            .inputs
            .iter()
            .skip(usize::from(receiver.is_some()));
        let arguments = written
            .iter()
            .zip(inputs)
            .map(|(written, input)| self.argument(written, input));
        let arguments: Vec<Option<Node>> = arguments.collect();
        let arguments = arguments.into_iter().collect::<Option<_>>()?;
        let returns = Ty::from(&signature.returns);
        Some((
            Kind::Call(
                Call {
                    callee,
                    function,
                    signature,
                    receiver,
                    arguments,
                }
                .into(),
            ),
            returns,
        ))
    }

    fn argument(&mut self, written: &syn::Expr, input: &Input) -> Option<Node> {
        if !input.is_borrowed() {
            return match input.is_slice {
                true => self.slice_argument(written, &input.ty),
                false => Some(self.expect(written, &(&input.ty).into())),
            };
        }
        let place = self.operand(written)?;
        let errors = self.checker.errors.count();
        match input.is_slice {
            true => self.require_elements(written, &self.ty(&place), &input.ty)?,
            false => self.unify(written, &(&input.ty).into(), &self.ty(&place)),
        }
        (self.checker.errors.count() == errors && !self.inference.is_tainted()).then_some(place)
    }

    /// An array, a `Vec` or `Bytes` where a slice is expected.
    pub(super) fn slice_argument(&mut self, written: &syn::Expr, ty: &Type) -> Option<Node> {
        let items = self.operand(written)?;
        self.require_elements(written, &self.ty(&items), ty)?;
        Some(self.coerced(items, Kind::AsSlice, ty.into()))
    }

    fn require_elements(&mut self, at: &syn::Expr, found: &Ty, slice: &Type) -> Option<()> {
        let Some(element) = self.element_type(found) else {
            return self.refuse(
                at,
                found,
                "is not a slice",
                "pass an array, a `Vec` or `Bytes`",
            );
        };
        self.unify(at, &slice.element()?.into(), &element);
        Some(())
    }

    pub(super) fn arguments(
        &mut self,
        callee: &dyn Spanned,
        written: &Arguments,
        types: &[Type],
    ) -> Option<Vec<Node>> {
        self.require_count(callee, written, types)?;
        let arguments = written.iter().zip(types);
        Some(
            arguments
                .map(|(argument, ty)| self.expect(argument, &ty.into()))
                .collect(),
        )
    }

    /// The only argument of a call.
    pub(super) fn sole_argument(
        &mut self,
        callee: &dyn Spanned,
        written: &Arguments,
        ty: Type,
    ) -> Option<Node> {
        self.arguments(callee, written, &[ty])?.pop()
    }

    fn require_count(
        &mut self,
        callee: &dyn Spanned,
        written: &Arguments,
        types: &[Type],
    ) -> Option<()> {
        if written.len() == types.len() {
            return Some(());
        }
        let types: Vec<String> = types.iter().map(Type::to_string).collect();
        self.wrong_count(callee, written, types.len(), &types.join(", "))
    }

    /// The arguments of a built-in that takes `N`, which `usage` names.
    pub(super) fn exactly<'s, const N: usize>(
        &mut self,
        callee: &dyn Spanned,
        written: &'s Arguments,
        usage: &str,
    ) -> Option<[&'s syn::Expr; N]> {
        let list: Vec<&syn::Expr> = written.iter().collect();
        list.try_into()
            .ok()
            .or_else(|| self.wrong_count(callee, written, N, usage))
    }

    pub(super) fn wrong_count<T>(
        &mut self,
        callee: &dyn Spanned,
        written: &Arguments,
        count: usize,
        usage: &str,
    ) -> Option<T> {
        let plural = if count == 1 { "" } else { "s" };
        let message = format!("this takes {count} argument{plural}, not {}", written.len());
        self.fail(callee, message, format!("call it with `({usage})`"))
    }

    /// `Type::name(..)`.
    fn associated_call(&mut self, at: Span, call: &syn::ExprCall, path: &syn::Path) -> Inferred {
        let name = &name_of(&path.segments.last()?.ident);
        let declarations = self.checker.declarations;
        let prefix = Path::from(path).prefix(path.segments.len() - 1);
        match declarations.peek(self.scope, &prefix, Namespace::Type) {
            Some(Named::Item(Item::Type(ty)))
                if matches!(declarations[ty].kind, TypeKind::Interface(_)) && name == "at" =>
            {
                let address = self.sole_argument(path, &call.args, Type::Address)?;
                let ty = self.checker.declared_type(ty)?;
                return Some((Kind::Cast(address.into()), Ty::Known(ty)));
            }
            Some(Named::Item(Item::Type(ty)))
                if declarations.is_split(Some(ty)) && name == "deploy" =>
            {
                return self.create(at, call, ty);
            }
            _ if name == "from_slice" && self.leaves_out_length(path) => {
                let ty = self.inferred_fixed_bytes(path);
                return self.word_of_slice(call, ty);
            }
            Some(Named::Builtin(ty))
                if ty == "Vec"
                    && (name == "new" || name == "with_capacity")
                    && path.segments.iter().all(|it| it.arguments.is_none()) =>
            {
                return self.empty_vec(at, call, name);
            }
            Some(Named::Builtin(ty))
                if ty == "Sealed"
                    && name == "default"
                    && path.segments.iter().all(|it| it.arguments.is_none()) =>
            {
                let [] = self.exactly(path, &call.args, "")?;
                return Some((Kind::Zero, Ty::Sealed(self.fresh(at, Class::Any).into())));
            }
            _ => {}
        }
        let (ty, ident) = self.type_prefix(path)?;
        self.checker
            .require_built_in_member(self.scope, &ty, ident)?;
        let is_growable = matches!(ty, Type::Bytes | Type::String | Type::Vec(_));
        let own = Ty::from(&ty);
        match (self.associated_item(&ty, name), name.as_str()) {
            (Some(Item::Function(function)), _) => self.plain_call(call, function),
            (_, "from_slice") if matches!(ty, Type::FixedBytes(_) | Type::Address) => {
                self.word_of_slice(call, own)
            }
            (_, "try_from") if ty.as_int().is_some() => {
                let [value] = self.exactly(path, &call.args, "value")?;
                Some((
                    Kind::TryFrom(self.integer(value).into()),
                    Ty::Known(Type::option(ty)),
                ))
            }
            (_, "from") => {
                let [value] = self.exactly(path, &call.args, "value")?;
                let value = self.expr(value);
                self.require_conversion(at, &self.ty(&value), &own, Conversion::Lossless);
                Some((Kind::From(value.into()), own))
            }
            (_, "default") if ty.contains_map() => {
                let help = "a field starts as its default, so leave this out";
                self.fail(path, "a `Map` cannot be copied or replaced", help)
            }
            (_, "with_capacity") if is_growable => {
                self.with_capacity(at, call, (Kind::Default, own))
            }
            _ if name == "default" || name == "new" && is_growable => {
                let [] = self.exactly(path, &call.args, "")?;
                self.require_default(ident.span(), &own);
                Some((Kind::Default, own))
            }
            _ if let Some(method) = method_form(call, ident)
                && ty.as_int().is_some()
                && [INTEGER, ORDER].concat().contains(&name.as_str()) =>
            {
                let receiver = self.expect(&method.receiver, &own);
                self.built_in_method(at, &method, receiver)
            }
            _ => {
                let help =
                    "contract types have `default()` and `from(..)`, and collections `new()`";
                self.fail(ident, format!("`{ty}` has no function `{name}`"), help)
            }
        }
    }

    fn word_of_slice(&mut self, call: &syn::ExprCall, ty: Ty) -> Inferred {
        let bytes = self.sole_argument(&call.func, &call.args, Type::Bytes)?;
        Some((Kind::FromSlice(bytes.into()), ty))
    }

    /// `Vec::new()` or `Vec::with_capacity(n)`.
    fn empty_vec(&mut self, at: Span, call: &syn::ExprCall, name: &str) -> Inferred {
        if name == "new" {
            let [] = self.exactly(&call.func, &call.args, "")?;
            return Some(self.vec_of(at, &Arguments::new()));
        }
        let empty = self.vec_of(at, &Arguments::new());
        self.with_capacity(at, call, empty)
    }

    /// Only evaluates the capacity, as the back ends decide for themselves when to make room.
    fn with_capacity(
        &mut self,
        at: Span,
        call: &syn::ExprCall,
        (empty, ty): (Kind, Ty),
    ) -> Inferred {
        let [capacity] = self.exactly(&call.func, &call.args, "capacity")?;
        let kind = StatementKind::Expression(self.unsigned(capacity, Some(Use::Count)), false);
        let empty = self.node(at, empty, ty.clone());
        Some((
            Kind::Block(vec![Statement { span: at, kind }], empty.into()),
            ty,
        ))
    }

    fn method(&mut self, name: &syn::Ident, function: FunctionRef) -> Option<Rc<Signature>> {
        let signature = self.callee(name, function, true)?;
        let declared = &self.checker.declarations[function];
        let (owner, taking) = (declared.scope.owner?, Taking::of(declared.signature));
        self.checker
            .require_own_member(self.scope, owner, name, taking)?;
        Some(signature)
    }

    fn callee(
        &mut self,
        at: &dyn Spanned,
        function: FunctionRef,
        as_method: bool,
    ) -> Option<Rc<Signature>> {
        let declarations = self.checker.declarations;
        let declared = &declarations[function];
        let (name, has_self) = (
            &declared.signature.ident,
            declared.signature.receiver().is_some(),
        );
        let is_foreign = declarations.is_split(declared.scope.owner)
            && declared.scope.module != self.checker.main;
        let (message, help) = if !declared.is_placed {
            let (scope, errors) = (declared.scope, &mut *self.checker.errors);
            Rules { scope, errors }.unplaced("function", name, Tier::Client);
            return None;
        } else if declared.tier == Tier::Client {
            (
                format!("contract code cannot use `{name}`, which is on the client"),
                "ask a client for the result with `await_cl`, or place it with `#[co] #[cl]`",
            )
        } else if self.checker.is_init(declared) {
            (
                "`init` cannot be called".to_owned(),
                "it runs once, on deployment; use a loop to start over",
            )
        } else if has_self && is_foreign {
            (
                format!("`{name}` needs the state of another contract"),
                "call it through an `#[interface]`",
            )
        } else if has_self && !as_method {
            (
                format!("`{name}` takes `self`"),
                "call it as a method: `value.name(..)`",
            )
        } else if as_method && !has_self {
            (
                format!("`{name}` takes no `self`"),
                "call it through its type: `Self::name(..)`",
            )
        } else {
            if declared.tier == Tier::Contract {
                self.require_chain(at, &format!("`{name}`"));
            }
            return self.checker.signature(function);
        };
        self.fail(at, message, help)
    }
}

/// `u8::max(a, b)` as `a.max(b)`.
fn method_form(call: &syn::ExprCall, method: &syn::Ident) -> Option<syn::ExprMethodCall> {
    Some(syn::ExprMethodCall {
        attrs: Vec::new(),
        receiver: Box::new(call.args.first()?.clone()),
        dot_token: Default::default(),
        method: method.clone(),
        turbofish: None,
        paren_token: call.paren_token,
        args: call.args.iter().skip(1).cloned().collect(),
    })
}
