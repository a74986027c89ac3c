//! The signatures of contract functions, and the order in which their bodies are checked.

use super::Checker;
use super::items::{FunctionDeclaration, FunctionRef, Item, Scope};
use super::placement::Rules;
use super::signature::{Input, Signature, typed_parameters};
use crate::syntax::{Tier, name_of};
use prisma_ir::{
    Failure, Function, FunctionId, Local, LocalId, Origin, Place, Receiver, Stmt, Type,
};
use prisma_source::Span;
use std::rc::Rc;
use syn::visit::Visit;

impl Checker<'_> {
    pub(super) fn check_functions(&mut self) {
        let declarations = self.declarations;
        for &item in &declarations[self.main].contents {
            let Item::Function(function) = item else {
                continue;
            };
            let declared = &declarations[function];
            let on_contract = declared.tier != Tier::Client;
            let is_plain = on_contract && declarations.is_plain(function);
            if on_contract && !is_plain && (declared.cross || self.is_init(declared)) {
                self.refuse_as_entry(declared);
            }
            let signature = is_plain.then(|| self.signature(function)).flatten();
            // That of a component is an entry wherever the component is flattened.
            if !declared.cross
                || declared
                    .scope
                    .owner
                    .is_none_or(|it| declarations.is_split(Some(it)))
            {
                self.declare_entry(declared, signature.as_deref());
            }
        }
        self.check_bodies();
    }

    pub(super) fn refuse_as_entry(&mut self, declared: &FunctionDeclaration) {
        let message = "a function that is called from outside cannot be generic, take a closure or give a `&mut`";
        let help = "write a plain function that calls this one";
        self.errors
            .add(declared.scope, &declared.signature.ident, message, help);
    }

    pub(super) fn check_bodies(&mut self) {
        loop {
            if let Some(function) = self.unchecked.pop_front() {
                self.check_body(function);
            } else if let Some((function, instance)) = self.unchecked_instances.pop() {
                self.check_function(&self.declared_function(function), &instance);
            } else {
                return;
            }
        }
    }

    /// Fills in the function, if that is still to do. A constant may need it before its turn.
    pub(super) fn check_body(&mut self, function: FunctionRef) -> Option<()> {
        if let Some(is_right) = self.bodies.get(&function) {
            return is_right.then_some(());
        }
        let (declared, signature) = (&self.declared_function(function), self.signature(function)?);
        let (item, ident) = (Item::Function(function), &declared.signature.ident);
        let checked = self.resolve_once(item, declared.scope, ident, |checker| {
            checker.check_function(declared, &signature)
        });
        self.bodies.insert(function, checked.is_some());
        checked
    }

    /// Adds the function to the program when it is first asked for.
    pub(super) fn signature(&mut self, function: FunctionRef) -> Option<Rc<Signature>> {
        if let Some(known) = self.signatures.get(&function) {
            return known.clone();
        }
        let declared = &self.declared_function(function);
        let (item, ident) = (Item::Function(function), &declared.signature.ident);
        let signature = self
            .resolve_once(item, declared.scope, ident, |checker| {
                checker.declare_function(declared)
            })
            .map(Rc::new);
        self.signatures.insert(function, signature.clone());
        match signature.as_deref().filter(|it| !it.needs_instance()) {
            Some(it) if self.works_in_place(function, it) => {
                // It gets its code once a copy of the component needs it.
                self.program.functions[it.id.0].body = vec![Stmt::revert(Failure::Empty)];
            }
            Some(_) => self.unchecked.push_back(function),
            None => {}
        }
        signature
    }

    fn declare_function(&mut self, declared: &FunctionDeclaration) -> Option<Signature> {
        let (scope, written) = (declared.scope, declared.signature);
        let errors = &mut *self.errors;
        let mut rules = Rules { scope, errors };

        rules.inner_attributes(|it| {
            it.visit_signature(written);
            it.visit_block(declared.body);
        })?;
        let why_portable = match declared.tier {
            Tier::Both => Some("this function is also on the client"),
            _ => declared.cross.then_some("it would cross tiers here"),
        };
        let types = self.written_types(
            scope,
            written,
            why_portable,
            !declared.cross && !self.is_init(declared),
        );
        let receiver = self.receiver(scope, written)?;
        let self_type = match written.receiver() {
            Some(at) if !self.declarations.is_split(scope.owner) => {
                let ty = match self.self_argument(scope).cloned() {
                    Some(ty) => self.require_data(scope, at, ty)?,
                    None => self.use_type(scope, at, scope.owner?)?,
                };
                let is_copied = matches!(at.kind, syn::ReceiverKind::Value);
                if is_copied && declared.cross {
                    let message = "a `#[cross]` function cannot take `self` this way";
                    return self
                        .errors
                        .fail(scope, at, message, "write `&self` or `&mut self`");
                }
                if ty.contains_map() && (is_copied || declared.tier == Tier::Both) {
                    let message = "a struct that contains a `Map` cannot be copied into `self`";
                    return self.errors.fail(
                        scope,
                        at,
                        message,
                        "take `&self` or `&mut self` in a `#[co]` function",
                    );
                }
                Some(ty)
            }
            _ => None,
        };
        let (parameters, returns) = types?;
        let own = self_type.iter().map(|ty| {
            (
                "self".to_owned(),
                ty,
                receiver == Some(Receiver::Mutable),
                false,
            )
        });
        let others = typed_parameters(written).zip(&parameters).enumerate();
        let others = others.map(|(position, (parameter, ty))| {
            let name = match &*parameter.pat {
                syn::Pat::Ident(binding) => name_of(&binding.ident),
                _ => format!("arg{position}"),
            };
            match &*parameter.ty {
                syn::Type::Reference(it) => (
                    name,
                    ty,
                    it.mutability.is_some(),
                    matches!(*it.elem, syn::Type::Slice(_)),
                ),
                _ => (name, ty, false, false),
            }
        });
        let inputs =
            own.chain(others)
                .enumerate()
                .map(|(local, (name, ty, is_mutable, is_slice))| Input {
                    name,
                    ty: ty.clone(),
                    is_mutable,
                    is_slice,
                    home: Place::local(LocalId(local)),
                });
        let signature = Signature {
            id: FunctionId(self.program.functions.len()),
            inputs: inputs.collect(),
            receiver,
            self_type,
            parameters,
            returns,
        };
        let local = |it: &Input| Local {
            name: it.name.clone(),
            ty: it.ty.clone(),
        };
        let (locals, returns) = match signature.needs_instance() {
            true => (Vec::new(), Type::unit()),
            false => (
                signature.inputs.iter().map(local).collect(),
                signature.ir_returns(),
            ),
        };
        let is_inner = scope.node != self.declarations[scope.module].scope.node;
        self.program.add_function(Function {
            name: name_of(&written.ident),
            parameters: locals.len(),
            locals,
            returns,
            body: Vec::new(),
            origin: Origin::Source {
                module: self.declarations[scope.module].name.clone(),
                owner: match self.self_argument(scope) {
                    Some(ty) => Some(format!("<{ty}>")),
                    // It may have the name of one in the module.
                    None if is_inner => Some("<block>".to_owned()),
                    None => scope
                        .owner
                        .map(|owner| name_of(self.declarations[owner].ident)),
                },
                receiver,
                shared: declared.tier == Tier::Both
                    && scope.instantiation == Default::default()
                    && !is_inner,
            },
            span: Span::new(scope.file, written.ident.span()),
        });
        Some(signature)
    }

    /// The parameters' types, without `self`, and the result's. Only a function that
    /// `is_internal` can borrow a place.
    pub(super) fn written_types(
        &mut self,
        scope: Scope,
        written: &syn::Signature,
        why_portable: Option<&str>,
        is_internal: bool,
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
            let mut resolved = match ty {
                _ if !is_parameter => self.value_type(scope, ty),
                syn::Type::Reference(_) if is_internal => self.borrowed_type(scope, ty),
                _ => self.parameter_type(scope, ty),
            }?;
            if let Some(why) = why_portable {
                resolved = self.require_no_map(scope, ty, resolved)?;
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
            _ if scope.owner.is_none() && self.self_argument(scope).is_none() => {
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
