//! Calls of the program's own functions, of those of types, and of other contracts.

use super::aggregates::{Arguments, is_built_in_constructor};
use super::fallback::Use;
use super::generic_calls::{Given, Member};
use super::ty::{Class, Ty};
use super::{Infer, Inferred};
use crate::check::conversions::Conversion;
use crate::check::generics::angle_brackets;
use crate::check::items::{FunctionRef, Item, TypeKind};
use crate::check::names::{Namespace, Path, Taking};
use crate::check::placement::Rules;
use crate::check::resolve::Named;
use crate::check::signature::Input;
use crate::check::thir::{Call, Callee, Kind, Node, Statement, StatementKind};
use crate::syntax::{Tier, bare, name_of, span_of};
use prisma_ir::Type;
use proc_macro2::Span;

use syn::spanned::Spanned;

impl Infer<'_, '_> {
    pub(super) fn call(&mut self, at: Span, call: &syn::ExprCall) -> Inferred {
        let syn::Expr::Path(callee) = bare(&call.func) else {
            return self.fail(
                &call.func,
                "only a named function can be called",
                "write its name",
            );
        };
        let path = &callee.path;
        match self
            .variable_named(path)
            .filter(|_| callee.qself.is_none())
            .cloned()
        {
            Some((_, Ty::Error)) => return None,
            Some((variable, _)) if let Some(called) = self.closure_call(call, variable) => {
                return called;
            }
            _ => {}
        }
        if let Some(called) = self.path_call(at, call, callee) {
            return called;
        }
        let has_arguments = !path.segments.last()?.arguments.is_none();
        match self.resolve(path, Namespace::Value)? {
            Named::Item(Item::Function(function)) => self.plain_call(call, function),
            Named::Item(Item::Type(_)) | Named::Variant(..) => self.constructor_call(call, path),
            Named::Builtin(name) if is_built_in_constructor(&name) => {
                self.constructor_call(call, path)
            }
            named if has_arguments && named != Named::Builtin("abi_decode".into()) => self.fail(
                path,
                "this takes no type arguments",
                "annotate the result instead: `let name: Type = ..`",
            ),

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
        let split = Ty::Known(self.checker.split_type(self.scope.owner?)?);
        let own = self
            .own
            .generics
            .container
            .map_or(split, |_| self.own.arguments[0].clone());
        if let Some(member) = self.find_member(&own, &call.method, false)? {
            return self.member_call(call, member, Given::Dapp);
        }
        let Some(&Item::Function(function)) = items.get(&name) else {
            let help = self.checker.errors.suggest(
                &name,
                items.keys(),
                "define it in a `#[co] impl` block",
            );
            let message = format!("`{}` has no function `{name}`", self.checker.program.name);
            return self.fail(&call.method, message, help);
        };
        self.require_method(&call.method, function)?;
        let taking = Taking::of(self.checker.declarations[function].signature);
        if taking == Some(Taking::Mutable) && !self.self_is_mutable() {
            let message = format!("`&self` is read-only, but `{name}` takes `&mut self`");
            return self.fail(&call.method, message, "take `&mut self` here too");
        }
        self.invoke(
            call.method.span(),
            function,
            call.turbofish.as_ref(),
            Some(Given::Dapp),
            &call.args,
        )
    }

    pub(super) fn plain_call(&mut self, call: &syn::ExprCall, function: FunctionRef) -> Inferred {
        self.require_callable(&call.func, function, false)?;
        let turbofish = match bare(&call.func) {
            syn::Expr::Path(it) => angle_brackets(&it.path.segments.last()?.arguments),
            _ => None,
        };
        self.invoke(span_of(&call.func), function, turbofish, None, &call.args)
    }

    /// A method of a struct or enum.
    pub(super) fn value_call(
        &mut self,
        call: &syn::ExprMethodCall,
        receiver: Node,
        function: FunctionRef,
    ) -> Inferred {
        self.require_method(&call.method, function)?;
        let receiver = Some(Given::Inferred(receiver));
        self.invoke(
            call.method.span(),
            function,
            call.turbofish.as_ref(),
            receiver,
            &call.args,
        )
    }

    /// A function of a module, or of a plain `impl` block.
    fn invoke(
        &mut self,
        callee: Span,
        function: FunctionRef,
        turbofish: Option<&syn::AngleBracketedGenericArguments>,
        receiver: Option<Given>,
        written: &Arguments,
    ) -> Inferred {
        let declarations = self.checker.declarations;
        if !declarations.is_plain(function)
            || turbofish.is_some()
            || receiver.is_none() && declarations[function].signature.receiver().is_some()
        {
            let member = Member::Item(Item::Function(function), Vec::new());
            return self.generic_call(callee, member, turbofish, Given::list(receiver, written));
        }
        let signature = self.checker.signature(function)?;
        let receiver = match receiver {
            Some(Given::Inferred(node)) => Some(node),
            _ => None,
        };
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
                    function: self.new_callee(Some(Callee::Function(function))),
                    receiver,
                    arguments,
                    is_iterator: false,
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
        if name == "from"
            && path.segments.iter().all(|it| it.arguments.is_none())
            && matches!(declarations.peek(self.scope, &prefix, Namespace::Type), Some(Named::Builtin(it)) if it == "Vec")
        {
            let [items] = self.exactly(path, &call.args, "items")?;
            let items = self.operand(items)?;
            let Some(element) = self.element_type(&self.ty(&items)) else {
                return self.refuse(
                    path,
                    &self.ty(&items),
                    "is not a slice",
                    "write `collect()`",
                );
            };
            return Some((Kind::AsSlice(items.into()), Ty::Vec(element.into())));
        }
        let (ty, ident) = self.type_prefix(path)?;
        self.built_in_function(at, call, Ty::Known(ty), ident)
    }

    /// `ty::name(..)`, which no trait has.
    pub(super) fn built_in_function(
        &mut self,
        at: Span,
        call: &syn::ExprCall,
        own: Ty,
        ident: &syn::Ident,
    ) -> Inferred {
        let (path, name) = (&*call.func, &name_of(ident));
        let is_plain = self
            .declaration_of(&own)
            .is_some_and(|it| self.checker.declarations[it].items.contains_key(name));
        // alloy's `new` takes an array.
        let is_word = matches!(
            self.inference.known(&own),
            Some(Type::FixedBytes(_) | Type::Address)
        );
        if name == "from" && !is_plain || name == "new" && is_word {
            let [value] = self.exactly(path, &call.args, "value")?;
            let value = self.expr(value);
            if let Some(bound) = self.overload("From", vec![own.clone(), self.ty(&value)]) {
                return self.overloaded_call(at, bound, "from", vec![value]);
            }
            if self.declaration_of(&own).is_none() {
                self.require_built_in_method(ident, &own)?;
            }
            self.require_conversion(at, &self.ty(&value), &own, Conversion::Lossless);
            return Some((Kind::From(value.into()), own));
        }
        let Some(ty) = self.inference.known(&own) else {
            if name != "default" || !call.args.is_empty() {
                return self.refuse(
                    ident,
                    &own,
                    &format!("has no function `{name}`"),
                    "state its type arguments, or check the name",
                );
            }
            self.require_default(ident.span(), &own);
            return Some((Kind::Default, own));
        };
        self.checker
            .require_built_in_member(self.scope, &ty, ident)?;
        let is_growable = matches!(ty, Type::Bytes | Type::String | Type::Vec(_));

        match (self.associated_item(&ty, name), name.as_str()) {
            (Some(Item::Function(function)), _) => self.plain_call(call, function),
            (_, "from_slice") if matches!(ty, Type::FixedBytes(_) | Type::Address) => {
                self.word_of_slice(call, own)
            }
            (_, "try_from") if ty.as_int().is_some() => {
                let [value] = self.exactly(path, &call.args, "value")?;
                let value = Kind::TryFrom(self.integer(value).into());
                self.narrowing(at, (value, Ty::Option(own.into())))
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
                && self.has_built_in(&own, name) =>
            {
                let receiver = self.operand(&method.receiver)?;
                self.unify(&method.receiver, &own, &self.ty(&receiver));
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
        let [bytes] = self.exactly(&call.func, &call.args, "bytes")?;
        let bytes = self.slice_argument(bytes, &Type::Bytes)?;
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

    fn require_method(&mut self, name: &syn::Ident, function: FunctionRef) -> Option<()> {
        self.require_callable(name, function, true)?;
        let declared = &self.checker.declarations[function];
        let (owner, taking) = (declared.scope.owner?, Taking::of(declared.signature));
        self.checker
            .require_own_member(self.scope, owner, name, taking)
    }

    fn require_callable(
        &mut self,
        at: &dyn Spanned,
        function: FunctionRef,
        as_method: bool,
    ) -> Option<()> {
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
        } else if as_method && !has_self {
            (
                format!("`{name}` takes no `self`"),
                "call it through its type: `Self::name(..)`",
            )
        } else {
            if declared.tier == Tier::Contract {
                self.require_chain(at, &format!("`{name}`"));
            }
            return Some(());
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
