//! What can be reached from outside: `init`, `receive`, getters and `#[cross]` functions.

use super::body::key_word;
use super::declarations::{FunctionDeclaration, TypeKind};
use super::functions::Signature;
use super::{Checker, Scope};
use crate::abi;
use crate::ir::{
    Access, Entry, Expr, Field, FieldId, FieldKind, Function, Mutability, Origin, Place, Receiver,
    Stmt, Type,
};
use crate::source::Span;
use crate::syntax::{Attributes, Tier, name_of};
use std::collections::HashMap;

impl Checker<'_> {
    pub(super) fn declare_fields(&mut self) {
        let Some(split) = self.declarations[self.main].split else {
            return;
        };
        let declared = &self.declarations[split];
        let (scope, TypeKind::Split(item)) = (declared.scope, declared.kind) else {
            return;
        };
        self.program.name = name_of(&item.ident);
        self.program.span = Span::new(scope.file, item.ident.span());
        self.distinct(
            scope,
            item.fields.iter().filter_map(|field| field.ident.as_ref()),
        );
        for field in &item.fields {
            let Some(ident) = &field.ident else { continue };
            let id = match Attributes::of(&field.attrs).tier() {
                Some(Tier::Client) => continue,
                Some(_) => self.declare_field(scope, ident, field),
                None => None,
            };
            self.fields.insert(name_of(ident), id);
        }
    }

    fn declare_field(
        &mut self,
        scope: Scope,
        ident: &syn::Ident,
        field: &syn::Field,
    ) -> Option<FieldId> {
        let attributes = Attributes::of(&field.attrs);
        let ty = self.part_type(scope, &field.ty)?;
        if attributes.cross.or(attributes.cl).is_some() {
            self.require_portable(scope, &field.ty, &ty, "clients would see this field");
        }
        let id = self.program.add_field(Field {
            name: name_of(ident),
            ty,
            kind: FieldKind::Declared,
        });
        if attributes.cross.is_some() {
            let getter = self.getter(id, Span::new(scope.file, ident.span()));
            if getter.returns.contains_map() {
                let message = "a getter cannot return a value that contains a `Map`";
                return self.errors.fail(
                    scope,
                    &field.ty,
                    message,
                    "make it `#[co]` and write a view",
                );
            }
            let abi_name = abi::lower_camel_case(&getter.name);
            let function = self.program.add_function(getter);
            self.program.entries.push(Entry {
                abi_name,
                function,
                mutability: Mutability::View,
            });
        }
        Some(id)
    }

    fn getter(&self, id: FieldId, span: Span) -> Function {
        let field = &self.program.fields[id.0];
        let mut getter = Function {
            name: field.name.clone(),
            parameters: 0,
            locals: Vec::new(),
            returns: field.ty.clone(),
            body: Vec::new(),
            origin: Origin::Getter(id),
            span,
        };
        let mut place = Place::field(id);
        while let Type::Map(key, value) = getter.returns.clone() {
            let local = getter.add_local(format!("key{}", getter.parameters), (*key).clone());
            place = place.then(Access::Key(key_word(Expr::local(local, (*key).clone()))));
            getter.parameters += 1;
            getter.returns = (*value).clone();
        }
        getter
            .body
            .push(Stmt::Return(Expr::read(place, getter.returns.clone())));
        getter
    }

    /// `signature` is `None` for a client function, and after an error.
    pub(super) fn declare_entry(
        &mut self,
        declared: &FunctionDeclaration,
        signature: Option<&Signature>,
    ) {
        let (scope, ident) = (declared.scope, &declared.signature.ident);
        let is_init = self.is_init(declared);
        if is_init && (declared.cross || declared.tier != Tier::Contract) {
            let help = "it is the constructor and the protocol: place it with `#[co]` alone";
            return self
                .errors
                .add(scope, ident, "`init` must be on the contract only", help);
        }
        if signature.is_none() && declared.tier != Tier::Client {
            return;
        }
        let mutates = signature.is_some_and(|it| it.receiver == Some(Receiver::Mutable));
        if declared.payable && !(is_init || declared.cross && mutates) {
            self.errors.add(
                scope,
                ident,
                format!("`{ident}` cannot be `#[payable]`"),
                "only `init` and `#[cross]` functions with `&mut self` can; a step uses `await_paid`",
            );
        }
        let Some(signature) = signature else { return };
        let mutability = match (mutates, declared.payable) {
            (false, _) => Mutability::View,
            (true, false) => Mutability::NonPayable,
            (true, true) => Mutability::Payable,
        };
        let abi_name = abi::lower_camel_case(&name_of(ident));
        let entry = Entry {
            abi_name,
            function: signature.id,
            mutability,
        };
        if is_init {
            self.declare_init(declared, signature, entry);
        } else if declared.cross && ident == "receive" && signature.parameters.is_empty() {
            if mutability != Mutability::Payable || !signature.returns.is_unit() {
                let help = "write `#[cross] #[payable] fn receive(&mut self)`";
                self.errors
                    .add(scope, ident, "`receive` takes plain transfers", help);
            }
            self.program.receive = Some(signature.id);
        } else if declared.cross {
            self.program.entries.push(entry);
        }
    }

    pub(super) fn is_init(&self, declared: &FunctionDeclaration) -> bool {
        self.declarations.is_split(declared.scope.owner)
            && name_of(&declared.signature.ident) == "init"
    }

    fn declare_init(
        &mut self,
        declared: &FunctionDeclaration,
        signature: &Signature,
        entry: Entry,
    ) {
        let (scope, written) = (declared.scope, declared.signature);
        if entry.mutability == Mutability::View || !signature.returns.is_unit() {
            let message = "`init` takes `&mut self` and returns nothing";
            self.errors.add(
                scope,
                &written.ident,
                message,
                "write `fn init(&mut self, ..)`",
            );
        }
        for (parameter, ty) in
            super::functions::typed_parameters(written).zip(&signature.parameters)
        {
            self.require_portable(scope, &parameter.ty, ty, "it would cross tiers here");
        }
        self.program.init = Some(entry);
    }

    /// Every name on chain must be ASCII and mean one thing, as must every selector.
    pub(super) fn check_abi_names(&mut self) {
        let program = &self.program;
        let functions = program.entries.iter().map(|entry| {
            let function = program.function(entry.function);
            (
                &entry.abi_name,
                function.parameter_types().cloned().collect(),
                function.span,
                None,
            )
        });
        let steps = program.steps.iter();
        let steps = steps.map(|step| {
            (
                &step.abi_name,
                step.message.spread(),
                step.span,
                Some(&step.message),
            )
        });
        let mut names: HashMap<&String, Option<&Type>> = HashMap::new();
        let mut selectors = HashMap::new();
        for (name, parameters, span, message) in functions.chain(steps) {
            let selector = abi::selector(name, &parameters);
            let (problem, help) = match (names.insert(name, message), message) {
                _ if !abi::is_identifier(name) => (
                    format!("`{name}` cannot be the name of an ABI function"),
                    "use ASCII letters, digits and underscores",
                ),
                (Some(Some(earlier)), Some(later)) if earlier == later => continue,
                (Some(Some(earlier)), Some(later)) => (
                    format!("step `{name}` takes `{later}` here, but `{earlier}` elsewhere"),
                    "awaits that share a name must agree on the message type",
                ),
                (Some(_), _) => (
                    format!("the ABI already has a function `{name}`"),
                    "rename one of them",
                ),
                (None, _) => match selectors.insert(selector, name) {
                    Some(other) => (
                        format!("`{name}` has the same selector as `{other}`"),
                        "rename one of them",
                    ),
                    None => continue,
                },
            };
            self.errors.add_at(span, problem, help);
        }
    }
}
