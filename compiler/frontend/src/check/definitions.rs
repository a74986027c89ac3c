//! The definitions of structs, enums and aliases, each resolved when it is first needed.

use super::Checker;
use super::items::{Item, Scope, TypeKind, TypeRef};
use super::placement::Rules;
use crate::limits;
use crate::syntax::{Tier, member_name, name_of};
use prisma_ir::{StructType, Type};
use std::collections::HashSet;
use std::sync::Arc;
use syn::visit::Visit;

impl Checker<'_> {
    pub(super) fn declared_type(&mut self, ty: TypeRef) -> Option<Type> {
        if let Some(known) = self.types.get(&ty) {
            return known.clone();
        }
        let declared = &self.declarations[ty];
        let resolved = self.define_type(ty, declared.scope, declared.tier);
        self.types.insert(ty, resolved.clone());
        resolved
    }

    /// The scope has the arguments of a generic one.
    pub(super) fn define_type(&mut self, ty: TypeRef, scope: Scope, tier: Tier) -> Option<Type> {
        let (declared, errors) = (&self.declarations[ty], &mut *self.errors);
        Rules { scope, errors }.contract_members(declared.kind)?;
        let resolved =
            self.resolve_once(
                Item::Type(ty),
                scope,
                declared.ident,
                |checker| match declared.kind {
                    TypeKind::Struct(item) => checker.struct_type(scope, item, tier),
                    TypeKind::Enum(item) => checker.enum_type(scope, item, tier),
                    TypeKind::Alias(item) => checker.aliased_type(scope, item),
                    TypeKind::Interface(_) => Some(checker.interface_type(ty)),
                    _ => None,
                },
            );
        if self.declarations.is_hand_written(ty, "Drop") {
            let message = format!(
                "`{}` has a `Drop`, which the contract would never run",
                declared.ident
            );
            let help = "implement it on a `#[cl]` type that wraps this one";
            self.errors.add(scope, declared.ident, message, help);
        }
        resolved
    }

    /// Runs `resolve`, unless `item` turns out to be defined by itself.
    pub(super) fn resolve_once<T>(
        &mut self,
        item: Item,
        scope: Scope,
        ident: &syn::Ident,
        resolve: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<T> {
        self.begin_resolving(item, scope, ident)?;
        let resolved = resolve(self);
        self.resolving.pop();
        resolved
    }

    pub(super) fn begin_resolving(
        &mut self,
        item: Item,
        scope: Scope,
        ident: &syn::Ident,
    ) -> Option<()> {
        if self.resolving.contains(&item) {
            let message = format!("`{ident}` is defined in terms of itself");
            return self.errors.fail(
                scope,
                ident,
                message,
                "break the cycle; a type can hold an index instead",
            );
        }
        if self.resolving.len() == limits::TYPE_DEPTH {
            let message = format!(
                "definitions nest deeper than the limit of {}",
                limits::TYPE_DEPTH
            );
            return self
                .errors
                .fail(scope, ident, message, "define this one directly");
        }
        self.resolving.push(item);
        Some(())
    }

    fn aliased_type(&mut self, scope: Scope, item: &syn::ItemType) -> Option<Type> {
        let scope = Scope {
            owner: None,
            ..scope
        };
        let mut rules = Rules {
            scope,
            errors: self.errors,
        };

        rules.inner_attributes(|it| it.visit_type(&item.ty))?;
        self.resolve_type(scope, &item.ty)
    }

    fn struct_type(&mut self, scope: Scope, item: &syn::ItemStruct, tier: Tier) -> Option<Type> {
        self.distinct(
            scope,
            item.fields.iter().filter_map(|field| field.ident.as_ref()),
        );
        let mut members = Vec::new();
        for (field, member) in item.fields.iter().zip(item.fields.members()) {
            let ty = match tier {
                Tier::Both => self.copied_part(scope, &field.ty, "a portable struct"),
                _ => self.part_type(scope, &field.ty),
            };
            if let (Some(ty), Tier::Both) = (&ty, tier) {
                self.require_portable(scope, &field.ty, ty, "this struct is portable");
            }
            members.push(ty.map(|ty| (member_name(&member), ty)));
        }
        let def = StructType {
            module: self.declarations[scope.module].name.clone(),
            name: name_of(&item.ident),
            arguments: self.instantiation(scope).arguments.clone(),
            members: match item.fields.is_empty() {
                true => StructType::no_members(),
                false => members.into_iter().collect::<Option<_>>()?,
            },
            variants: Vec::new(),
        };
        self.within_limits(scope, &item.ident, Type::Struct(Arc::new(def)))
    }

    pub(super) fn distinct<'i>(
        &mut self,
        scope: Scope,
        names: impl Iterator<Item = &'i syn::Ident>,
    ) {
        let mut seen = HashSet::new();
        for ident in names.filter(|ident| !seen.insert(name_of(ident))) {
            self.errors.add(
                scope,
                ident,
                format!("`{ident}` is defined twice"),
                "rename one of them",
            );
        }
    }
}
