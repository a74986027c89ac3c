//! Traits, and the `impl` blocks whose members are found by type: those of a trait, of a generic
//! type, and of the library. None is checked until contract code uses it.

use super::declarations::Declarations;
use super::errors::Errors;
use super::items::{
    ConstantDeclaration, ConstantRef, Container, FunctionDeclaration, FunctionRef, ImplDeclaration,
    ImplRef, Item, ModuleRef, Scope, TypeKind, TypeRef,
};
use super::names::{Namespace, Path};
use super::placement::Rules;
use super::prelude::is_built_in_type;
use super::resolve::Named;
use crate::syntax::{Attributes, Tier, name_of};
use std::collections::HashMap;
use syn::visit::{self, Visit};

/// The library's traits that every type has as `derive` would give them, unless the program has an
/// `impl` block for it. Their provided methods stand for the derived ones.
const STRUCTURAL: [&str; 7] = [
    "Clone",
    "Default",
    "From",
    "Into",
    "Ord",
    "PartialEq",
    "PartialOrd",
];

#[derive(Default)]
pub struct Members {
    containers: HashMap<Item, Container>,
    /// The blocks without a trait, by the names of their members.
    inherent: HashMap<String, Vec<ImplRef>>,
    /// The traits, likewise.
    traits: HashMap<String, Vec<TypeRef>>,
    impls: HashMap<TypeRef, Vec<ImplRef>>,
    /// The library's traits, by name.
    library: HashMap<String, TypeRef>,
}

impl<'a> Declarations<'a> {
    pub fn container(&self, item: Item) -> Option<Container> {
        self.members.containers.get(&item.general()).copied()
    }

    pub fn blocks_with(&self, member: &str) -> &[ImplRef] {
        self.members.inherent.get(member).map_or(&[], Vec::as_slice)
    }

    pub fn traits_with(&self, member: &str) -> &[TypeRef] {
        self.members.traits.get(member).map_or(&[], Vec::as_slice)
    }

    pub fn impls_of(&self, of: TypeRef) -> &[ImplRef] {
        self.members.impls.get(&of).map_or(&[], Vec::as_slice)
    }

    pub fn library_trait(&self, name: &str) -> Option<TypeRef> {
        self.members.library.get(name).copied()
    }

    /// A function of the library that stands in no `impl` block.
    pub fn library_function(&self, name: &str) -> Option<FunctionRef> {
        let modules = self.modules.iter().filter(|it| it.is_library);
        modules
            .flat_map(|it| &it.contents)
            .find_map(|item| match *item {
                Item::Function(it) if self[it].signature.ident == name => Some(it),
                _ => None,
            })
    }

    /// A trait of the library, if the program implements it.
    pub fn overloaded(&self, name: &str) -> Option<TypeRef> {
        let is_own = |&it: &ImplRef| !self.is_library(self[it].scope.module);
        (self.library_trait(name)).filter(|&it| self.impls_of(it).iter().any(is_own))
    }

    pub fn is_structural(&self, of: TypeRef) -> bool {
        self.is_library(self[of].scope.module) && STRUCTURAL.iter().any(|it| self[of].ident == it)
    }

    pub fn is_library(&self, module: ModuleRef) -> bool {
        self[module].is_library
    }

    pub fn trait_syntax(&self, of: TypeRef) -> &'a syn::ItemTrait {
        match self[of].kind {
            TypeKind::Trait(item) => item,
            _ => unreachable!("it is a trait"),
        }
    }

    pub fn trait_item(&self, of: TypeRef, name: &str) -> Option<&'a syn::TraitItem> {
        let is_it = |item: &&syn::TraitItem| ident_of(item).is_some_and(|it| name_of(it) == name);
        self.trait_syntax(of).items.iter().find(is_it)
    }

    /// `None` for one that the contract does not have, such as `Debug`.
    pub fn trait_named(&self, scope: Scope, path: &Path) -> Option<TypeRef> {
        match self.peek(scope, path, Namespace::Type) {
            Some(Named::Item(Item::Type(it))) => {
                matches!(self[it].kind, TypeKind::Trait(_)).then_some(it)
            }
            _ => self.library_trait(&self.standard_name(scope, path)?),
        }
    }

    pub(super) fn declare_trait(&mut self, of: TypeRef, errors: &mut Errors) {
        let (syntax, scope) = (
            self.trait_syntax(of),
            Scope {
                owner: None,
                ..self[of].scope
            },
        );
        if self.is_library(scope.module) {
            self.members.library.insert(name_of(&syntax.ident), of);
        }
        for written in &syntax.items {
            let Some(name) = ident_of(written).map(name_of) else {
                continue;
            };
            self.members
                .traits
                .entry(name.clone())
                .or_default()
                .push(of);
            let item = match written {
                syn::TraitItem::Fn(it) if let Some(body) = &it.default => {
                    let mut rules = Rules { scope, errors };
                    self.member_function(rules.member(&syntax.attrs, &it.attrs, &it.sig, body))
                }
                syn::TraitItem::Const(it) if let Some((_, value)) = &it.default => {
                    self.member_constant(scope, &it.attrs, &it.ident, &it.ty, value)
                }
                _ => continue,
            };
            self.members.containers.insert(item, Container::Trait(of));
            self.types[of.0].items.insert(name, item);
        }
    }

    /// `false` if it is a plain block, whose members belong to its type.
    pub(super) fn declare_impl(
        &mut self,
        scope: Scope,
        syntax: &'a syn::ItemImpl,
        errors: &mut Errors,
    ) -> bool {
        let owner = scope.owner.filter(|&it| self.is_generic(Item::Type(it)));
        if syntax.trait_.is_none() && owner.is_none() && !self.is_library(scope.module) {
            return false;
        }
        Rules { scope, errors }.member_block(&syntax.attrs);
        if !self
            .tree
            .implementations
            .iter()
            .any(|(_, it)| std::ptr::eq(*it, syntax))
        {
            return true;
        }
        let (reference, mut items) = (ImplRef(self.impls.len()), HashMap::new());
        for written in &syntax.items {
            let (ident, item) = match written {
                syn::ImplItem::Fn(it) => {
                    let mut rules = Rules { scope, errors };
                    let function = rules.member(&syntax.attrs, &it.attrs, &it.sig, &it.block);
                    (&it.sig.ident, self.member_function(function))
                }
                syn::ImplItem::Const(it) => (
                    &it.ident,
                    self.member_constant(scope, &it.attrs, &it.ident, &it.ty, &it.expr),
                ),
                _ => continue,
            };
            self.members
                .containers
                .insert(item, Container::Impl(reference));
            items.entry(name_of(ident)).or_insert(item);
        }
        self.impls.push(ImplDeclaration {
            scope,
            syntax,
            of: None,
            items,
        });
        true
    }

    /// Files the blocks for the contract's types, once all modules are collected.
    pub(super) fn index_impls(&mut self) {
        for reference in (0..self.impls.len()).map(ImplRef) {
            let ImplDeclaration { scope, syntax, .. } = self[reference];
            if !self.is_library(scope.module) && !self.is_for_contract_types(reference) {
                continue;
            }
            let Some((path, _)) = &syntax.trait_ else {
                for name in self.impls[reference.0].items.keys() {
                    self.members
                        .inherent
                        .entry(name.clone())
                        .or_default()
                        .push(reference);
                }
                continue;
            };
            if let Some(of) = self.trait_named(scope, &path.into()) {
                self.impls[reference.0].of = Some(of);
                self.members.impls.entry(of).or_default().push(reference);
            }
        }
    }

    fn is_for_contract_types(&self, reference: ImplRef) -> bool {
        let ImplDeclaration { scope, syntax, .. } = self[reference];
        let mut parts = Parts::default();
        parts.visit_type(&syntax.self_ty);
        let segments = syntax.trait_.iter().flat_map(|(path, _)| &path.segments);
        segments.for_each(|it| parts.visit_path_arguments(&it.arguments));
        let generics = self.generics_in(Some(Container::Impl(reference)), None);
        let is_known = |path: &&syn::Path| {
            let path = Path::from(*path);
            match self.peek(scope, &path, Namespace::Type) {
                Some(Named::Item(Item::Type(it))) => match self[it].kind {
                    TypeKind::Event(_) | TypeKind::Error(_) | TypeKind::Trait(_) => false,
                    _ => self[it].tier != Tier::Client,
                },
                Some(Named::Builtin(name)) if is_built_in_type(&name) => true,
                _ => matches!(
                    self.peek(scope, &path, Namespace::Value),
                    Some(Named::Item(Item::Constant(_)))
                ),
            }
        };
        parts.paths.retain(|it| generics.root_of(it).is_none());
        !parts.is_exotic && parts.paths.iter().all(is_known)
    }

    fn member_function(&mut self, function: FunctionDeclaration<'a>) -> Item {
        self.functions.push(function);
        // It may be client code, whose blocks are for rustc to judge.
        self.declare_blocks(
            function.scope,
            function.tier,
            function.body,
            &mut Errors::default(),
        );
        Item::Function(FunctionRef::general(self.functions.len() - 1))
    }

    fn member_constant(
        &mut self,
        scope: Scope,
        attributes: &'a [syn::Attribute],
        ident: &'a syn::Ident,
        ty: &'a syn::Type,
        value: &'a syn::Expr,
    ) -> Item {
        let tier = Attributes::of(attributes).tier();
        self.constants.push(ConstantDeclaration {
            scope,
            ident,
            ty,
            value,
            attributes,
            tier,
        });
        Item::Constant(ConstantRef::general(self.constants.len() - 1))
    }
}

fn ident_of(item: &syn::TraitItem) -> Option<&syn::Ident> {
    match item {
        syn::TraitItem::Fn(it) => Some(&it.sig.ident),
        syn::TraitItem::Const(it) => Some(&it.ident),
        syn::TraitItem::Type(it) => Some(&it.ident),
        _ => None,
    }
}

/// What a type is written with.
#[derive(Default)]
struct Parts<'w> {
    paths: Vec<&'w syn::Path>,
    is_exotic: bool,
}

impl<'w> Visit<'w> for Parts<'w> {
    fn visit_type(&mut self, written: &'w syn::Type) {
        use syn::Type::{Array, Group, Paren, Reference, Slice, Tuple};
        match written {
            syn::Type::Path(it) => self.paths.push(&it.path),
            Array(_) | Group(_) | Paren(_) | Reference(_) | Slice(_) | Tuple(_) => {}
            _ => self.is_exotic = true,
        }
        visit::visit_type(self, written);
    }
}
