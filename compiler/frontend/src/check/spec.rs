//! The `#[spec]` blocks. They are checked after the contract, which never sees them.

use super::declarations::Declarations;
use super::errors::Errors;
use super::items::{FunctionDeclaration, FunctionRef, ModuleRef, Scope};
use super::{Checker, placement};
use crate::syntax::{Attributes, Tier, is_word, name_of};
use prisma_ir::spec::{Kind, Property, Spec};
use prisma_ir::{CallGraph, Effects, Type};

const KINDS: [(&str, Kind); 2] = [("invariant", Kind::Invariant), ("rule", Kind::Rule)];

fn kinds(attributes: &[syn::Attribute]) -> impl Iterator<Item = Kind> {
    let has = |name| attributes.iter().any(|it| is_word(it.path(), name));
    KINDS.into_iter().filter(move |it| has(it.0)).map(|it| it.1)
}

impl<'a> Declarations<'a> {
    pub(super) fn spec_block(
        &mut self,
        scope: Scope,
        block: &'a syn::ItemImpl,
        errors: &mut Errors,
    ) {
        if !self.is_split(scope.owner) || block.trait_.is_some() {
            let help = "write `#[spec] impl` and the name of the dApp's struct";
            return errors.add(
                scope,
                &block.self_ty,
                "a spec belongs to the split struct",
                help,
            );
        }
        only_attributes(scope, &block.attrs, &["spec"], errors);
        for item in &block.items {
            let syn::ImplItem::Fn(function) = item else {
                errors.add(
                    scope,
                    item,
                    "only functions can stand in a `#[spec]` block",
                    "move this into the module",
                );
                continue;
            };
            only_attributes(scope, &function.attrs, &KINDS.map(|it| it.0), errors);
            placement::Rules { scope, errors }.no_generics(&function.sig.generics, Tier::Contract);
            let ident = &function.sig.ident;
            if kinds(&function.attrs).count() > 1 {
                errors.add(
                    scope,
                    ident,
                    "this is both an invariant and a rule",
                    "remove one of the attributes",
                );
            }
            if self.spec_function(scope.module, &name_of(ident)).is_some()
                || name_of(ident) == "asserts"
            {
                errors.add(
                    scope,
                    ident,
                    format!("the spec has `{ident}` already"),
                    "rename this one",
                );
            }
            self.modules[scope.module.0]
                .spec
                .push(FunctionRef::general(self.functions.len()));
            self.functions.push(FunctionDeclaration {
                scope,
                attributes: &function.attrs,
                signature: &function.sig,
                body: &function.block,
                tier: Tier::Contract,
                cross: false,
                payable: false,
                is_placed: true,
            });
            self.declare_blocks(scope, Tier::Contract, &function.block, errors);
        }
    }

    pub(super) fn spec_function(&self, module: ModuleRef, name: &str) -> Option<FunctionRef> {
        self[module]
            .spec
            .iter()
            .copied()
            .find(|&it| name_of(&self[it].signature.ident) == name)
    }
}

fn only_attributes(
    scope: Scope,
    attributes: &[syn::Attribute],
    allowed: &[&str],
    errors: &mut Errors,
) {
    for attribute in attributes {
        let is_allowed = allowed.iter().any(|it| is_word(attribute.path(), it));
        if Attributes::is_ours(attribute)
            || is_allowed && attribute.meta.require_path_only().is_err()
        {
            let help = "a function of a spec is an `#[invariant]`, a `#[rule]`, or a helper without an attribute";
            errors.add(
                scope,
                attribute,
                "this attribute cannot stand in a spec",
                help,
            );
        } else if !is_allowed {
            placement::Rules { scope, errors }.foreign_attributes(std::slice::from_ref(attribute));
        }
    }
}

impl Checker<'_> {
    /// Goes on from a contract without errors.
    pub(super) fn check_spec(mut self) -> Spec {
        let declarations = self.declarations;
        for &function in &declarations[self.main].spec {
            let declared = &declarations[function];
            let (ident, kind) = (&declared.signature.ident, kinds(declared.attributes).next());
            let Some(signature) = self.signature(function) else {
                continue;
            };
            self.spec.functions.insert(signature.id);
            let is_taken = declared
                .scope
                .owner
                .is_some_and(|it| declarations[it].items.contains_key(&name_of(ident)));
            let (message, help) = match kind {
                _ if signature.inputs.iter().any(|it| it.is_borrowed()) => (
                    "a function of a spec cannot take a map or a `&mut`",
                    "read fields through `self`, and give new values back",
                ),
                None if is_taken => ("the dApp has an item of this name", "rename the helper"),
                Some(Kind::Invariant) if signature.returns != Type::Bool => {
                    ("an invariant gives a `bool`", "add `-> bool`")
                }
                Some(Kind::Rule) if !signature.returns.is_unit() => {
                    ("a rule has no result", "say what must hold with `assert!`")
                }
                _ => {
                    let property = |kind| Property {
                        name: name_of(ident),
                        kind,
                        function: signature.id,
                    };
                    self.spec.properties.extend(kind.map(property));
                    continue;
                }
            };
            self.errors.add(declared.scope, ident, message, help);
        }
        self.check_bodies();
        self.check_spec_effects();
        self.dissolve_components();
        self.erase_interfaces();
        Spec {
            program: self.program,
            ..self.spec
        }
    }

    fn check_spec_effects(&mut self) {
        let graph = CallGraph::new(&self.program);
        for &id in &self.spec.functions {
            let function = self.program.function(id);
            let is_invariant = self
                .spec
                .properties
                .iter()
                .any(|it| it.function == id && it.kind == Kind::Invariant);
            let reached = graph.reachable([id]);
            if graph.effects(id).any_of(Effects::CHANGES_STATE) {
                let message = format!(
                    "`{}` runs contract code that changes something",
                    function.name
                );
                self.errors.add_at(
                    function.span,
                    message,
                    "a spec only reads: send a transaction with `tx(from, wei).name(..)`",
                );
            } else if is_invariant
                && self
                    .spec
                    .commands
                    .iter()
                    .any(|(id, command)| reached[id.0] && command.acts())
            {
                let message = format!("invariant `{}` sends a transaction or waits", function.name);
                self.errors.add_at(
                    function.span,
                    message,
                    "an invariant looks at one state: make this a `#[rule]`",
                );
            }
        }
    }
}
