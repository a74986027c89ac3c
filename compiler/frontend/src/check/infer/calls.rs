//! Calls of the program's own functions.

use super::aggregates::{Arguments, is_built_in_constructor};
use super::generic_calls::{Given, Member};
use super::ty::Ty;
use super::{Infer, Inferred};
use crate::check::generics::angle_brackets;
use crate::check::items::{FunctionRef, Item};
use crate::check::names::{Namespace, Taking};
use crate::check::placement::Rules;
use crate::check::resolve::Named;
use crate::check::signature::Input;
use crate::check::thir::{Call, Callee, Kind, Node};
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
            Named::Builtin(name)
                if let Some(name) = name.strip_prefix("iter::")
                    && let Some(function) = self.checker.declarations.library_function(name) =>
            {
                self.plain_call(call, function)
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
