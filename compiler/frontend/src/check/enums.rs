//! The definitions of enums. One with fields becomes a struct: see [`Variant`].

use super::Checker;
use super::items::Scope;
use super::prelude::primitive;
use crate::syntax::{Tier, member_name, name_of};
use alloy_primitives::{I256, U256};
use prisma_ir::{BinaryOp, EnumKind, EnumType, IntType, StructType, Type, Variant, fold_binary};
use std::collections::HashSet;
use std::sync::Arc;

impl Checker<'_> {
    pub(super) fn enum_type(
        &mut self,
        scope: Scope,
        item: &syn::ItemEnum,
        tier: Tier,
    ) -> Option<Type> {
        if !(1..=256).contains(&item.variants.len()) {
            let message = "a contract enum has 1 to 256 variants";
            return self
                .errors
                .fail(scope, &item.ident, message, "use an integer instead");
        }
        self.distinct(scope, item.variants.iter().map(|variant| &variant.ident));
        let numbers = self.discriminants(scope, item)?;
        let has_fields = item.variants.iter().any(|it| !it.fields.is_empty());
        // The tag counts the variants, and orders them.
        if has_fields && !numbers.is_sorted_by_key(|number| I256::from_raw(*number)) {
            let message = "the numbers of an enum with fields must rise";
            return self
                .errors
                .fail(scope, &item.ident, message, "reorder the variants");
        }
        let is_counted = (numbers.iter().enumerate()).all(|(at, number)| *number == U256::from(at));
        let (module, name) = (&self.declarations[scope.module].name, name_of(&item.ident));
        let tag = Type::Enum(Arc::new(EnumType {
            module: module.clone(),
            name: name.clone(),
            variants: item.variants.iter().map(|it| name_of(&it.ident)).collect(),
            kind: match (has_fields, is_counted) {
                (true, _) => EnumKind::Tag,
                (false, true) => EnumKind::Plain,
                (false, false) => EnumKind::Numbered(numbers),
            },
        }));
        let arguments = self.instantiation(scope).arguments.clone();
        if !has_fields && !arguments.is_empty() {
            let message = "an enum without fields cannot be generic";
            return self
                .errors
                .fail(scope, &item.generics, message, "remove the parameters");
        }
        if !has_fields {
            return Some(tag);
        }
        let mut def = StructType {
            module: module.clone(),
            name,
            arguments,
            members: vec![("tag".into(), tag)],
            variants: Vec::new(),
        };
        let added: Vec<Option<()>> = (item.variants.iter())
            .map(|variant| self.add_variant(scope, variant, tier, &mut def))
            .collect();
        added.into_iter().collect::<Option<()>>()?;
        self.within_limits(scope, &item.ident, Type::Struct(Arc::new(def)))
    }

    fn add_variant(
        &mut self,
        scope: Scope,
        variant: &syn::Variant,
        tier: Tier,
        def: &mut StructType,
    ) -> Option<()> {
        let (name, first) = (name_of(&variant.ident), def.members.len());
        self.distinct(scope, variant.fields.iter().flat_map(|field| &field.ident));
        let fields: Vec<String> = variant
            .fields
            .members()
            .map(|it| member_name(&it))
            .collect();
        for (written, field) in variant.fields.iter().zip(&fields) {
            let ty = self.payload_type(scope, &written.ty, "a variant")?;
            if tier == Tier::Both {
                self.require_portable(scope, &written.ty, &ty, "this enum is portable");
            }
            let mut member = snake_case(&name);
            if fields != ["0"] {
                member = format!("{member}_{field}");
            }
            if def.members.iter().any(|(taken, _)| *taken == member) {
                member = format!("{member}__{}", def.members.len());
            }
            def.members.push((member, ty));
        }
        def.variants.push(Variant {
            name,
            fields,
            members: first..def.members.len(),
        });
        Some(())
    }

    /// As in Rust, a variant without a number has the one after its predecessor's.
    fn discriminants(&mut self, scope: Scope, item: &syn::ItemEnum) -> Option<Vec<U256>> {
        let ty = representation(&item.attrs);
        let (mut numbers, mut seen, mut next) = (Vec::new(), HashSet::new(), Some(U256::ZERO));
        for variant in &item.variants {
            if let Some((_, written)) = &variant.discriminant {
                next = self.constant_value(scope, written, Some(&ty))?.as_word();
            }
            let Some(number) = next.filter(|&number| seen.insert(number)) else {
                let problem = next.map_or("overflows", |_| "is taken");
                let message = format!("the number of `{}` {problem}", variant.ident);
                return (self.errors).fail(scope, &variant.ident, message, "state another");
            };
            numbers.push(number);
            next = fold_binary(BinaryOp::Add, &ty, number, U256::ONE).ok();
        }
        Some(numbers)
    }
}

/// The integer type in `#[repr(..)]`, or else one like `isize`.
fn representation(attributes: &[syn::Attribute]) -> Type {
    let mut ty = Type::Int(IntType::new(true, 64));
    for list in attributes.iter().filter(|it| it.path().is_ident("repr")) {
        // rustc reports a malformed list.
        let _ = list.parse_nested_meta(|hint| {
            let named = hint.path.get_ident().and_then(|it| primitive(&name_of(it)));
            if let Some(int @ Type::Int(_)) = named {
                ty = int;
            }
            Ok(())
        });
    }
    ty
}

fn snake_case(name: &str) -> String {
    let (mut result, mut follows_lowercase) = (String::new(), false);
    for letter in name.chars() {
        if letter.is_uppercase() && follows_lowercase {
            result.push('_');
        }
        follows_lowercase = letter.is_lowercase();
        result.push(letter.to_ascii_lowercase());
    }
    result
}
