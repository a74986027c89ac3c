//! What can be reached from outside: `init`, `receive`, the fallback, getters and `#[cross]` functions.

use super::Checker;
use super::items::{FunctionDeclaration, Scope, TypeKind};
use super::lower::key_word;
use super::signature::Signature;

use crate::syntax::{Attributes, Tier, name_of};
use prisma_ir::{
    Access, Entry, Expr, Field, FieldId, FieldKind, Function, Mutability, Origin, Place, Receiver,
    Stmt, Type,
};
use prisma_source::Span;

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
            let attributes = Attributes::of(&field.attrs);
            if attributes.cross.is_none() || attributes.flatten.is_some() {
                self.require_no_abi(scope, &field.attrs);
            }
            let id = match attributes.tier() {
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
        if attributes.flatten.is_some()
            || attributes.cross.or(attributes.cl).is_none() && self.is_component(&ty)
        {
            return self.declare_component(scope, ident, field, ty);
        }
        if attributes.cross.or(attributes.cl).is_some() {
            self.require_portable(scope, &field.ty, &ty, "clients would see this field");
        }
        let id = self.program.add_field(Field {
            name: name_of(ident),
            ty,
            kind: FieldKind::Declared,
        });
        if attributes.cross.is_some() {
            self.declare_getter(scope, ident, field, id)?;
        }
        Some(id)
    }

    pub(super) fn declare_getter(
        &mut self,
        scope: Scope,
        ident: &syn::Ident,
        field: &syn::Field,
        id: FieldId,
    ) -> Option<()> {
        let getter = self.getter(id, name_of(ident), Span::new(scope.file, ident.span()));
        if getter.returns.contains_map() {
            let message = "a getter cannot return a value that contains a `Map`";
            let help = "make it `#[co]` and write a view";
            return self.errors.fail(scope, &field.ty, message, help);
        }
        let abi_name = self.abi_name(scope, &field.attrs, &getter.name);
        let function = self.program.add_function(getter);
        self.program.entries.push(Entry {
            abi_name,
            function,
            mutability: Mutability::View,
        });
        Some(())
    }

    fn getter(&self, id: FieldId, name: String, span: Span) -> Function {
        let field = &self.program.fields[id.0];
        let mut getter = Function {
            name,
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
        if !declared.cross {
            self.require_no_abi(scope, declared.attributes);
        }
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
        let options = self.abi_options(scope, declared.attributes, true);
        let is_receive =
            ident == "receive" && signature.parameters.is_empty() && options.name.is_none();
        let abi_name = options
            .name
            .or_else(|| self.components.replaced_name(&name_of(ident)))
            .unwrap_or_else(|| self.default_abi_name(scope, &name_of(ident)));
        let entry = Entry {
            abi_name,
            function: signature.id,
            mutability,
        };
        if is_init {
            self.declare_init(declared, signature, entry);
        } else if declared.cross && options.fallback {
            self.declare_fallback(declared, signature, entry);
        } else if declared.cross && is_receive {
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
            super::signature::typed_parameters(written).zip(&signature.parameters)
        {
            self.require_portable(scope, &parameter.ty, ty, "it would cross tiers here");
        }
        self.program.init = Some(entry);
    }

    fn declare_fallback(
        &mut self,
        declared: &FunctionDeclaration,
        signature: &Signature,
        mut entry: Entry,
    ) {
        let (scope, ident) = (declared.scope, &declared.signature.ident);
        if !signature.parameters.is_empty()
            || !(signature.returns == Type::Bytes || signature.returns.is_unit())
        {
            let help = "write `fn name(&mut self) -> Bytes`, and read `calldata()`";
            self.errors.add(
                scope,
                ident,
                "a fallback takes no arguments, and gives `Bytes` or nothing",
                help,
            );
        }
        // The ABI knows no fallback that is a view.
        if entry.mutability == Mutability::View {
            entry.mutability = Mutability::NonPayable;
        }
        if self.program.fallback.replace(entry).is_some() {
            self.errors.add(
                scope,
                ident,
                "the contract already has a fallback",
                "merge the two",
            );
        }
    }

    /// Reports an `#[abi]` on what is no function of the ABI.
    pub(super) fn require_no_abi(&mut self, scope: Scope, attributes: &[syn::Attribute]) {
        if let Some(at) = Attributes::of(attributes).abi {
            let help = "only `#[cross]` fields and functions are in the ABI";
            self.errors
                .add(scope, &at, "this has no name on chain", help);
        }
    }
}
