//! Which traits and `impl` blocks are contract code, and what clients can have of them.

use super::Checker;
use super::exports::ClientConstant;
use super::items::{Container, ImplRef, InstantiationRef, Item, Scope, TypeKind, TypeRef};
use super::placement::Rules;
use crate::syntax::{Attributes, Tier, is_spec, name_of};
use prisma_ir::{CallGraph, Effects, FunctionId, Type};
use std::collections::BTreeMap;
use syn::visit::{self, Visit};

/// The members of a trait or `impl` block that clients get from the IR, provided ones included.
#[derive(Default)]
pub struct ContractBlock {
    pub functions: BTreeMap<String, FunctionId>,
    pub constants: BTreeMap<String, ClientConstant>,
}

impl Checker<'_> {
    /// Makes a block contract code. `arguments` are those of its trait, if that leads to it.
    pub(super) fn use_impl(
        &mut self,
        block: ImplRef,
        arguments: Vec<prisma_ir::GenericArgument>,
    ) -> Option<()> {
        let (declarations, before) = (self.declarations, self.errors.count());
        let (scope, syntax) = (declarations[block].scope, declarations[block].syntax);
        self.used_impls.entry(block).or_insert(arguments);
        Rules {
            scope,
            errors: self.errors,
        }
        .contract_block(syntax);
        for item in syntax
            .items
            .iter()
            .filter(|it| matches!(it, syn::ImplItem::Macro(_)))
        {
            let message = "the contract cannot see what this macro adds to the `impl` block";
            self.errors
                .add(scope, item, message, "write the functions out");
        }
        (self.errors.count() == before).then_some(())
    }

    /// For an item of the main module.
    pub(super) fn is_contract_item(&self, item: &syn::Item) -> bool {
        match item {
            syn::Item::Impl(block) => self
                .impl_of(block)
                .is_some_and(|it| self.is_contract_impl(it)),
            syn::Item::Trait(it) => {
                matches!(self.declarations.item_named(&it.ident), Some(Item::Type(it)) if self.is_contract_trait(it))
            }
            _ => false,
        }
    }

    fn impl_of(&self, block: &syn::ItemImpl) -> Option<ImplRef> {
        self.declarations
            .impls
            .iter()
            .position(|it| std::ptr::eq(it.syntax, block))
            .map(ImplRef)
    }

    fn is_contract_trait(&self, of: TypeRef) -> bool {
        let declarations = self.declarations;
        let TypeKind::Trait(syntax) = declarations[of].kind else {
            return false;
        };
        let is_used = || {
            declarations
                .impls_of(of)
                .iter()
                .any(|it| self.used_impls.contains_key(it))
        };
        match Attributes::of(&syntax.attrs).tier() {
            _ if declarations.is_library(declarations[of].scope.module) => false,
            Some(tier) => tier != Tier::Client,
            None => {
                is_used()
                    || self.needs_chain(declarations[of].scope, &syn::Item::Trait(syntax.clone()))
            }
        }
    }

    fn is_contract_impl(&self, block: ImplRef) -> bool {
        let declarations = self.declarations;
        let declared = &declarations[block];
        let tier = declared.scope.owner.map(|it| declarations[it].tier);
        match Attributes::of(&declared.syntax.attrs).tier() {
            Some(tier) => tier != Tier::Client,
            None if declared.syntax.trait_.is_none() => tier != Some(Tier::Client),
            None => declared.of.is_some_and(|of| {
                self.used_impls.contains_key(&block)
                    || self.is_contract_trait(of)
                    || self.needs_chain(declared.scope, &syn::Item::Impl(declared.syntax.clone()))
            }),
        }
    }

    /// Whether an item cannot be client code. Perhaps only another module's contract uses it.
    fn needs_chain(&self, scope: Scope, item: &syn::Item) -> bool {
        let mut calls = Calls::default();
        calls.visit_item(item);
        let fails = |name: &String| {
            (name == "require" || name == "revert")
                && !self.declarations.names_in(scope).any(|it| it == name)
        };
        calls.0.iter().any(fails) || self.reaches_contract(scope, item)
    }

    pub(super) fn contract_blocks(&self) -> BTreeMap<usize, ContractBlock> {
        let items = self.declarations[self.main].syntax.iter();
        let items = items.filter(|it| !matches!(it, syn::Item::Impl(block) if is_spec(block)));
        let blocks = items
            .enumerate()
            .filter(|(_, it)| self.is_contract_item(it));
        let graph = std::cell::LazyCell::new(|| CallGraph::new(&self.program));
        let blocks = blocks.map(|(position, item)| match item {
            syn::Item::Impl(block) if let Some(block) = self.impl_of(block) => {
                (position, self.copies(block, &graph))
            }
            _ => (position, ContractBlock::default()),
        });
        blocks.collect()
    }

    /// The module's contract functions that have no one body in the IR, by owner and name.
    pub(super) fn generic_functions(&self) -> BTreeMap<(Option<String>, String), bool> {
        let declarations = self.declarations;
        let functions = declarations[self.main]
            .contents
            .iter()
            .filter_map(|item| match *item {
                Item::Function(it)
                    if declarations[it].tier != Tier::Client && !declarations.is_plain(it) =>
                {
                    Some(&declarations[it])
                }
                _ => None,
            });
        let entries = functions.map(|it| {
            let owner = it.scope.owner.map(|it| name_of(declarations[it].ident));
            ((owner, name_of(&it.signature.ident)), it.tier == Tier::Both)
        });
        entries.collect()
    }

    /// The members of a block that have one instantiation, and need no chain.
    fn copies(&self, block: ImplRef, graph: &CallGraph) -> ContractBlock {
        let (declarations, mut copies) = (self.declarations, ContractBlock::default());
        let (declared, own) = (
            &declarations[block],
            declarations.generics_in(Some(Container::Impl(block)), None),
        );
        if own.parameters.len() > 1 || declarations.is_split(declared.scope.owner) {
            return copies;
        }
        let belongs = |item: Item, instantiation: InstantiationRef| {
            let scope = Scope {
                instantiation,
                ..declared.scope
            };
            let generics = &self.instantiation(scope).generics;
            generics.parameters.len() == generics.inherited
                && match declarations.container(item) {
                    Some(Container::Trait(of)) => {
                        Some(of) == declared.of
                            && self.used_impls.get(&block)
                                == Some(&self.instantiation(scope).arguments)
                    }
                    container => container == Some(Container::Impl(block)),
                }
                && !self.self_argument(scope).is_some_and(Type::contains_map)
        };
        for (&function, signature) in &self.signatures {
            if let Some(signature) = signature.as_ref().filter(|it| !it.needs_instance())
                && belongs(Item::Function(function), function.1)
                && graph.effects(signature.id) == Effects::NONE
            {
                copies.functions.insert(
                    name_of(&declarations[function].signature.ident),
                    signature.id,
                );
            }
        }
        for (&constant, value) in &self.constants {
            if let Some(value) = value
                && belongs(Item::Constant(constant), constant.1)
            {
                copies.constants.insert(
                    name_of(declarations[constant].ident),
                    self.typed_value(value),
                );
            }
        }
        copies
    }
}

/// The functions that code calls by a plain name.
#[derive(Default)]
struct Calls(Vec<String>);

impl Visit<'_> for Calls {
    fn visit_expr_call(&mut self, call: &syn::ExprCall) {
        if let syn::Expr::Path(callee) = &*call.func {
            self.0.extend(callee.path.get_ident().map(name_of));
        }
        visit::visit_expr_call(self, call);
    }
}
