//! Calls of the program's own functions, and of other contracts.

use super::aggregates::Arguments;
use super::fallback::Use;
use super::flatten::discard;
use super::inference::{Class, Ty};
use super::places::Operand;
use super::variants::is_option_variant;
use super::{Body, Typed, integers, order, references};
use crate::check::declarations::{FunctionRef, TypeKind, TypeRef};
use crate::check::functions::Signature;
use crate::check::names::{Item, Named, Namespace, Path, Taking};
use crate::check::placement::Rules;
use crate::syntax::{Tier, bare, name_of};
use prisma_ir::{Expr, ExprKind, ExternalCall, Receiver, Type};
use std::rc::Rc;
use syn::spanned::Spanned;

impl Body<'_, '_> {
    pub(super) fn call(&mut self, call: &syn::ExprCall) -> Option<Typed> {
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
        if (self.variable_named(path)).is_some_and(|it| matches!(it.ty, Ty::Error)) {
            return None;
        }
        match self.resolve(path, Namespace::Value)? {
            Named::Item(Item::Function(function)) => self.plain_call(call, function),
            Named::Item(Item::Type(_)) | Named::Variant(..) => self.constructor_call(call, path),
            Named::Builtin(name) if is_option_variant(&name) => self.constructor_call(call, path),
            Named::Builtin(name) if references::FUNCTIONS.contains(&name.as_str()) => {
                self.memory_function(call, &name)
            }
            Named::Builtin(name) if order::FUNCTIONS.contains(&name.as_str()) => {
                self.order_function(call, &name)
            }
            Named::Item(Item::Constant(_)) => {
                self.fail(path, "this is not a function", "remove the `(..)`")
            }
            Named::Builtin(name) if name == "Default::default" => self.inferred_default(call),
            Named::Builtin(name) => self.builtin(call, &name),
            Named::Associated => self.associated_call(call, path),
        }
    }

    /// `self.name(..)` on the split struct.
    pub(super) fn own_call(&mut self, call: &syn::ExprMethodCall) -> Option<Typed> {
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
        self.invoke(&call.method, (function, signature), None, &call.args)
    }

    /// A method of a struct or enum.
    pub(super) fn value_call(
        &mut self,
        call: &syn::ExprMethodCall,
        receiver: Operand,
        function: FunctionRef,
    ) -> Option<Typed> {
        let signature = self.method(&call.method, function)?;
        let receiver = Some((&*call.receiver, receiver));
        self.invoke(&call.method, (function, signature), receiver, &call.args)
    }

    pub(super) fn external_call(
        &mut self,
        call: &syn::ExprMethodCall,
        interface: TypeRef,
        target: Expr,
        amount: Option<Expr>,
    ) -> Option<Typed> {
        let interface_name = name_of(self.checker.declarations[interface].ident);
        let name = name_of(&call.method);
        let methods = || self.checker.interface_methods(interface);
        let Some(method) = methods().find(|method| name_of(&method.sig.ident) == name) else {
            let names = methods().map(|method| name_of(&method.sig.ident));
            let help = self
                .checker
                .errors
                .suggest(&name, names, "declare it in the interface");
            return self.fail(
                &call.method,
                format!("`{interface_name}` has no method `{name}`"),
                help,
            );
        };
        let method = self.checker.interface_method(interface, method)?;
        if amount.is_some() && !method.payable {
            let message = format!("`{name}` takes no Ether");
            self.error(
                &call.method,
                message,
                "mark it `#[payable]` in the interface",
            );
        }
        let external = ExternalCall {
            arguments: self.arguments(&call.method, &call.args, &method.parameters)?,
            interface: interface_name,
            abi_name: method.abi_name,
            view: method.view,
            target,
            amount,
        };
        Some(Expr::new(ExprKind::External(Box::new(external)), method.returns).into())
    }

    pub(super) fn arguments(
        &mut self,
        callee: &dyn Spanned,
        written: &Arguments,
        types: &[Type],
    ) -> Option<Vec<Expr>> {
        if written.len() != types.len() {
            let types: Vec<String> = types.iter().map(Type::to_string).collect();
            return self.wrong_count(callee, written, types.len(), &types.join(", "));
        }
        Some(
            written
                .iter()
                .zip(types)
                .map(|(argument, ty)| self.expect(argument, &ty.into()))
                .collect(),
        )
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

    fn plain_call(&mut self, call: &syn::ExprCall, function: FunctionRef) -> Option<Typed> {
        let signature = self.callee(&call.func, function, false)?;
        self.invoke(&call.func, (function, signature), None, &call.args)
    }

    /// `Type::name(..)`.
    fn associated_call(&mut self, call: &syn::ExprCall, path: &syn::Path) -> Option<Typed> {
        let name = &name_of(&path.segments.last()?.ident);
        let declarations = self.checker.declarations;
        let prefix = Path::from(path).prefix(path.segments.len() - 1);
        match declarations.peek(self.scope, &prefix, Namespace::Type) {
            Some(Named::Item(Item::Type(ty)))
                if matches!(declarations[ty].kind, TypeKind::Interface(_)) && name == "at" =>
            {
                self.require_chain(path, "an interface");
                let expr = self.arguments(path, &call.args, &[Type::Address])?.pop()?;
                return Some(Typed {
                    expr,
                    ty: Ty::Interface(ty),
                });
            }
            Some(Named::Item(Item::Type(ty)))
                if declarations.is_split(Some(ty)) && name == "deploy" =>
            {
                return self.create(call, ty);
            }
            _ if name == "from_slice" && self.leaves_out_length(path) => {
                let ty = self.inferred_fixed_bytes(path);
                let expr = self.word_of_slice(call, self.lower(&ty))?.expr;
                return Some(Typed { expr, ty });
            }
            Some(Named::Builtin(ty))
                if ty == "Vec"
                    && (name == "new" || name == "with_capacity")
                    && path.segments.iter().all(|it| it.arguments.is_none()) =>
            {
                let mut out = Vec::new();
                if name == "new" {
                    let [] = self.exactly(path, &call.args, "")?;
                } else {
                    let [capacity] = self.exactly(path, &call.args, "capacity")?;
                    discard(self.unsigned(capacity, Some(Use::Count)), &mut out);
                }
                let Typed { expr, ty } = self.vec_of(call, &Arguments::new());
                return Some(Typed {
                    expr: Expr::block(out, expr),
                    ty,
                });
            }
            _ => {}
        }
        let (ty, ident) = self.type_prefix(path)?;
        self.checker
            .require_built_in_member(self.scope, &ty, ident)?;
        let is_growable = matches!(ty, Type::Bytes | Type::String | Type::Vec(_));
        match (self.associated_item(&ty, name), name.as_str()) {
            (Some(Item::Function(function)), _) => self.plain_call(call, function),
            (_, "from_slice") if matches!(ty, Type::FixedBytes(_) | Type::Address) => {
                self.word_of_slice(call, ty)
            }
            (_, "try_from") if ty.as_int().is_some() => self.try_from(call, ty),
            (_, "from") => {
                let [value] = self.exactly(path, &call.args, "value")?;
                let value = self.expr(value);
                Some(self.convert_exactly(call, value, Ty::Known(ty)))
            }
            _ if (name == "default" || name == "new" && is_growable) && !ty.contains_map() => {
                let [] = self.exactly(path, &call.args, "")?;
                Some(self.default_value(ident, &ty).into())
            }
            _ if let Some(arguments) = method_form(call, ident)
                && ty.as_int().is_some()
                && [integers::METHODS, order::METHODS]
                    .concat()
                    .contains(&name.as_str()) =>
            {
                let ty = Ty::Known(ty);
                let expr = self.expect(&arguments.receiver, &ty);
                let receiver = Operand::Value(Typed { expr, ty });
                let link = self.built_in_method(&arguments, name, receiver)?;
                let result = self.linked_operand(&call.func, link)?;
                self.read(call, result)
            }
            _ => {
                let help =
                    "contract types have `default()` and `from(..)`, and collections `new()`";
                self.fail(ident, format!("`{ty}` has no function `{name}`"), help)
            }
        }
    }

    /// `Default::default()`.
    fn inferred_default(&mut self, call: &syn::ExprCall) -> Option<Typed> {
        let [] = self.exactly(&call.func, &call.args, "")?;
        let ty = self.fresh(call, Class::Any);
        let expr = self.default_value(call, &self.lower(&ty));
        Some(Typed { expr, ty })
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
