//! The signatures of contract functions, and the order in which their bodies are checked.

use super::body::Body;
use super::declarations::{FunctionDeclaration, FunctionRef};
use super::names::Item;
use super::placement::Rules;
use super::{Checker, Scope};
use crate::ir::{Function, FunctionId, Local, Origin, Receiver, Type};
use crate::source::Span;
use crate::syntax::{Tier, name_of};
use std::rc::Rc;
use std::sync::Arc;
use syn::visit::Visit;

pub struct Signature {
    pub id: FunctionId,
    pub receiver: Option<Receiver>,
    /// The type of `self`, unless that is the split struct.
    pub self_type: Option<Type>,
    pub parameters: Vec<Type>,
    /// As it is written: see [`Receiver`] for what the IR returns.
    pub returns: Type,
}

impl Signature {
    /// Whether the function gives back a new `self` for the caller to store.
    pub fn writes_back(&self) -> bool {
        self.self_type.is_some() && self.receiver == Some(Receiver::Mutable)
    }

    pub fn ir_returns(&self) -> Type {
        match &self.self_type {
            Some(own) if self.writes_back() && self.returns.is_unit() => own.clone(),
            Some(own) if self.writes_back() => {
                Type::Tuple(Arc::new([own.clone(), self.returns.clone()]))
            }
            _ => self.returns.clone(),
        }
    }
}

impl Checker<'_> {
    pub(super) fn check_functions(&mut self) {
        let declarations = self.declarations;
        for &item in &declarations[self.main].contents {
            let Item::Function(function) = item else {
                continue;
            };
            let declared = &declarations[function];
            let on_contract = declared.tier != Tier::Client;
            let signature = on_contract.then(|| self.signature(function)).flatten();
            self.declare_entry(declared, signature.as_deref());
        }
        while let Some(function) = self.unchecked.pop_front() {
            self.check_body(function);
        }
    }

    /// Fills in the function, if that is still to do. A constant may need it before its turn.
    pub(super) fn check_body(&mut self, function: FunctionRef) -> Option<()> {
        if let Some(is_right) = self.bodies.get(&function) {
            return is_right.then_some(());
        }
        let (declared, signature) = (&self.declarations[function], self.signature(function)?);
        let (item, ident) = (Item::Function(function), &declared.signature.ident);
        let checked = self.resolve_once(item, declared.scope, ident, |checker| {
            Body::check_function(checker, declared, &signature)
        });
        self.bodies.insert(function, checked.is_some());
        checked
    }

    /// Adds the function to the program when it is first asked for.
    pub(super) fn signature(&mut self, function: FunctionRef) -> Option<Rc<Signature>> {
        if let Some(known) = self.signatures.get(&function) {
            return known.clone();
        }
        let declared = &self.declarations[function];
        let (item, ident) = (Item::Function(function), &declared.signature.ident);
        let signature = self
            .resolve_once(item, declared.scope, ident, |checker| {
                checker.declare_function(declared)
            })
            .map(Rc::new);
        self.signatures.insert(function, signature.clone());
        self.unchecked.push_back(function);
        signature
    }

    fn declare_function(&mut self, declared: &FunctionDeclaration) -> Option<Signature> {
        let (scope, written) = (declared.scope, declared.signature);
        let errors = &mut *self.errors;
        Rules { scope, errors }.inner_attributes(|it| {
            it.visit_signature(written);
            it.visit_block(declared.body);
        })?;
        let why_portable = match declared.tier {
            Tier::Both => Some("this function is also on the client"),
            _ => declared.cross.then_some("it would cross tiers here"),
        };
        let types = self.written_types(scope, written, why_portable);
        let receiver = self.receiver(scope, written)?;
        let self_type = match (written.receiver(), scope.owner) {
            (Some(at), Some(owner)) if !self.declarations.is_split(scope.owner) => {
                let ty = self.use_type(scope, at, owner)?;
                if ty.contains_map() {
                    let message = "a struct that contains a `Map` cannot be `self`";
                    return self
                        .errors
                        .fail(scope, at, message, "move this into the split struct");
                }
                Some(ty)
            }
            _ => None,
        };
        let (parameters, returns) = types?;
        let id = FunctionId(self.program.functions.len());
        let signature = Signature {
            id,
            receiver,
            self_type,
            parameters,
            returns,
        };
        let own = signature.self_type.iter().map(|ty| ("self".to_owned(), ty));
        let names = typed_parameters(written)
            .enumerate()
            .map(|(position, parameter)| match &*parameter.pat {
                syn::Pat::Ident(binding) => name_of(&binding.ident),
                _ => format!("arg{position}"),
            });
        let locals = own.chain(names.zip(&signature.parameters));
        let locals: Vec<Local> = locals
            .map(|(name, ty)| Local {
                name,
                ty: ty.clone(),
            })
            .collect();
        self.program.add_function(Function {
            name: name_of(&written.ident),
            parameters: locals.len(),
            locals,
            returns: signature.ir_returns(),
            body: Vec::new(),
            origin: Origin::Source {
                module: self.declarations[scope.module].name.clone(),
                owner: scope
                    .owner
                    .map(|owner| name_of(self.declarations[owner].ident)),
                receiver,
                shared: declared.tier == Tier::Both,
            },
            span: Span::new(scope.file, written.ident.span()),
        });
        Some(signature)
    }

    /// The parameters' types, without `self`, and the result's.
    pub(super) fn written_types(
        &mut self,
        scope: Scope,
        written: &syn::Signature,
        why_portable: Option<&str>,
    ) -> Option<(Vec<Type>, Type)> {
        let is_safe = matches!(written.safety, syn::Safety::Default);
        if written.asyncness.is_some()
            || written.abi.is_some()
            || written.variadic.is_some()
            || !is_safe
        {
            let message = "a contract function cannot be `async`, `unsafe`, `extern` or variadic";
            self.errors.add(
                scope,
                &written.ident,
                message,
                "write a plain `fn`; `await_cl` works there",
            );
        }
        let mut resolve = |ty: &syn::Type, is_parameter: bool| {
            let resolved = if is_parameter {
                self.parameter_type(scope, ty)
            } else {
                self.value_type(scope, ty)
            }?;
            if let Some(why) = why_portable {
                self.require_portable(scope, ty, &resolved, why);
            }
            Some(resolved)
        };
        let parameters: Vec<_> = typed_parameters(written)
            .map(|each| resolve(&each.ty, true))
            .collect();
        let returns = match &written.output {
            syn::ReturnType::Default => Type::unit(),
            syn::ReturnType::Type(_, ty) => resolve(ty, false)?,
        };
        Some((parameters.into_iter().collect::<Option<_>>()?, returns))
    }

    /// The outer `None` is an error.
    pub(super) fn receiver(
        &mut self,
        scope: Scope,
        written: &syn::Signature,
    ) -> Option<Option<Receiver>> {
        let Some(receiver) = written.receiver() else {
            return Some(None);
        };
        let (message, help) = match &receiver.kind {
            _ if scope.owner.is_none() => {
                ("`self` needs an `impl` block", "move the function into one")
            }
            syn::ReceiverKind::Reference(_, _, Some(_)) => return Some(Some(Receiver::Mutable)),
            syn::ReceiverKind::Reference(..) => return Some(Some(Receiver::ReadOnly)),
            syn::ReceiverKind::Value if !self.declarations.is_split(scope.owner) => {
                return Some(Some(Receiver::ReadOnly));
            }
            _ => (
                "a contract function cannot take `self` this way",
                "write `&self` or `&mut self`",
            ),
        };
        self.errors.fail(scope, receiver, message, help)
    }
}

pub fn typed_parameters(written: &syn::Signature) -> impl Iterator<Item = &syn::PatType> {
    written.inputs.iter().filter_map(|input| match input {
        syn::FnArg::Typed(parameter) => Some(parameter),
        syn::FnArg::Receiver(_) => None,
    })
}
