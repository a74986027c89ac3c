//! Generic items with arguments for their parameters. Each instantiation is checked on its own.

use super::Checker;
use super::generics::{Generics, ParameterKind};
use super::items::{
    ConstantDeclaration, ConstantRef, FunctionDeclaration, FunctionRef, InstantiationRef, Item,
    Scope, SiteRef, TypeKind, TypeRef,
};
use crate::limits;
use crate::syntax::{Tier, name_of};
use prisma_ir::{GenericArgument, StructType, Type};
use proc_macro2::Span;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

#[derive(Default)]
pub struct Instantiation<'a> {
    pub generics: Rc<Generics<'a>>,
    pub arguments: Vec<GenericArgument>,
    /// The code that first asked for it.
    site: SiteRef,
}

pub struct Instantiations<'a> {
    /// The first has no parameters.
    list: Vec<Instantiation<'a>>,
    by_item: HashMap<Item, HashMap<Vec<GenericArgument>, InstantiationRef>>,
    types: HashMap<InstantiationRef, Option<Type>>,
    /// The calls so far that are written out.
    pub expansions: usize,
}

impl Default for Instantiations<'_> {
    fn default() -> Self {
        Instantiations {
            list: vec![Instantiation::default()],
            by_item: HashMap::new(),
            types: HashMap::new(),
            expansions: 0,
        }
    }
}

impl<'a> Checker<'a> {
    pub(super) fn instantiation(&self, scope: Scope) -> &Instantiation<'a> {
        &self.instantiations.list[scope.instantiation.0]
    }

    /// What `Self` is in a trait, or in a block whose members are found by type.
    pub(super) fn self_argument(&self, scope: Scope) -> Option<&Type> {
        let Instantiation {
            generics,
            arguments,
            ..
        } = self.instantiation(scope);
        generics.container.and(arguments.first())?.as_type()
    }

    /// What an `impl Trait` among the parameters stands for.
    pub(super) fn type_argument(&self, scope: Scope, written: &syn::Type) -> Option<Type> {
        let Instantiation {
            generics,
            arguments,
            ..
        } = self.instantiation(scope);
        arguments[generics.parameter_of(written)?]
            .as_type()
            .cloned()
    }

    /// The items that have been instantiated.
    pub(super) fn instantiated(&self) -> impl Iterator<Item = Item> {
        self.instantiations.by_item.keys().copied()
    }

    /// The structs and enums that generic ones have become.
    pub(super) fn applied_types(&self) -> impl Iterator<Item = &Type> {
        self.instantiations.types.values().flatten()
    }

    /// For the code at `at`. An item that asks for ever more of itself ends at the limit.
    pub(super) fn instantiate(
        &mut self,
        (scope, at): (Scope, Span),
        item: Item,
        arguments: Vec<GenericArgument>,
    ) -> Option<InstantiationRef> {
        let known = self.instantiations.by_item.entry(item).or_default();
        if let Some(&known) = known.get(&arguments) {
            return Some(known);
        }
        let (is_full, generics) = (
            known.len() == limits::INSTANCES,
            self.declarations.generics_of(item),
        );
        let is_expanded = matches!(item, Item::Function(it) if self.declarations.is_expanded(it));
        if is_full && !is_expanded {
            let message = format!(
                "this is instantiated in more than {} ways",
                limits::INSTANCES
            );
            let help = "generic code must not call itself with ever larger types";
            return self.errors.fail(scope, &at, message, help);
        }
        // One that is no part of a value has not been measured.
        for ty in arguments.iter().filter_map(GenericArgument::as_type) {
            self.within_limits(scope, &at, ty.clone())?;
        }
        let reference = InstantiationRef(self.instantiations.list.len());
        self.instantiations
            .by_item
            .get_mut(&item)?
            .insert(arguments.clone(), reference);
        let site = self
            .errors
            .instantiation_site(scope, at, describe(&generics, &arguments));
        self.instantiations.list.push(Instantiation {
            generics,
            arguments,
            site,
        });
        Some(reference)
    }

    /// A declaration's scope, with its parameters bound.
    fn bound_scope(&self, scope: Scope, instantiation: InstantiationRef) -> Scope {
        let site = self.instantiations.list[instantiation.0].site;
        let scope = Scope {
            instantiation,
            site,
            ..scope
        };
        let owner = self
            .self_argument(scope)
            .map(|it| self.declarations.declaration_of(it));
        Scope {
            owner: owner.unwrap_or(scope.owner),
            ..scope
        }
    }

    pub(super) fn declared_function(&self, function: FunctionRef) -> FunctionDeclaration<'a> {
        let declared = self.declarations[function];
        let scope = self.bound_scope(declared.scope, function.1);
        FunctionDeclaration {
            scope,
            tier: self.bound_tier(scope, declared.tier),
            ..declared
        }
    }

    pub(super) fn declared_constant(&self, constant: ConstantRef) -> ConstantDeclaration<'a> {
        let declared = self.declarations[constant];
        ConstantDeclaration {
            scope: self.bound_scope(declared.scope, constant.1),
            ..declared
        }
    }

    /// What is on both tiers is on the contract alone with an argument that is.
    fn bound_tier(&self, scope: Scope, tier: Tier) -> Tier {
        let is_located = |part: &Type| {
            let declared = self.declarations.declaration_of(part);
            matches!(part, Type::Map(..))
                || declared.is_some_and(|it| self.declarations[it].tier == Tier::Contract)
        };
        let mut types = self
            .instantiation(scope)
            .arguments
            .iter()
            .filter_map(GenericArgument::as_type);
        match tier {
            Tier::Both if types.any(|it| it.contains(&is_located)) => Tier::Contract,
            _ => tier,
        }
    }

    /// A generic struct or enum with these arguments.
    pub(super) fn applied_type(
        &mut self,
        at: (Scope, Span),
        ty: TypeRef,
        arguments: Vec<GenericArgument>,
    ) -> Option<Type> {
        let instantiation = self.instantiate(at, Item::Type(ty), arguments)?;
        if let Some(known) = self.instantiations.types.get(&instantiation) {
            return known.clone();
        }
        let declared = &self.declarations[ty];
        let scope = self.bound_scope(declared.scope, instantiation);
        let applied = self.define_type(ty, scope, self.bound_tier(scope, declared.tier));
        self.instantiations
            .types
            .insert(instantiation, applied.clone());
        applied
    }

    /// Stands for the split struct where a trait asks for `Self`. No value has it.
    pub(super) fn split_type(&self, split: TypeRef) -> Option<Type> {
        let declared = &self.declarations[split];
        matches!(declared.kind, TypeKind::Split(_)).then(|| {
            Type::Struct(Arc::new(StructType {
                module: self.declarations[declared.scope.module].name.clone(),
                name: name_of(declared.ident),
                arguments: Vec::new(),
                members: Vec::new(),
                variants: Vec::new(),
            }))
        })
    }
}

/// "`T` is `u8` and `N` is `3`".
pub fn describe(generics: &Generics, arguments: &[GenericArgument]) -> String {
    let pairs = generics.parameters.iter().zip(arguments);
    let shown =
        pairs.filter(|(it, _)| matches!(it.kind, ParameterKind::Type(_) | ParameterKind::Const(_)));
    let shown: Vec<String> = shown
        .map(|(it, argument)| format!("`{}` is `{argument}`", it.shown()))
        .collect();
    shown.join(" and ")
}
