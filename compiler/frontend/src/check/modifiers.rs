//! What Rust allows on a declaration, and the contract does not.

use super::items::TypeKind;
use super::placement::Rules;
use crate::syntax::{Attributes, Tier};
use syn::visit::Visit;

impl Rules<'_> {
    /// After `None`, which fields or variants the type has is not known.
    pub fn contract_members(&mut self, kind: TypeKind) -> Option<()> {
        let before = self.errors.count();
        if let TypeKind::Struct(item) = kind {
            self.contract_fields(&item.fields);
        } else if let TypeKind::Enum(item) = kind {
            for variant in &item.variants {
                self.foreign_attributes(&variant.attrs);
                self.contract_fields(&variant.fields);
                self.inner_attributes(|it| {
                    variant
                        .discriminant
                        .iter()
                        .for_each(|(_, number)| it.visit_expr(number))
                });
            }
        }
        (self.errors.count() == before).then_some(())
    }

    pub fn contract_fields(&mut self, fields: &syn::Fields) {
        for field in fields
            .iter()
            .filter(|it| Attributes::of(&it.attrs).tier() != Some(Tier::Client))
        {
            self.foreign_attributes(&field.attrs);
            self.inner_attributes(|it| it.visit_type(&field.ty));
            self.visit_type(&field.ty);
            if let Some((_, value)) = &field.default {
                let help = "fields start at zero: assign it where the value is made";
                self.errors.add(
                    self.scope,
                    value,
                    "a field cannot have a default value",
                    help,
                );
            }
        }
    }

    /// An `impl` block that has contract code.
    pub fn contract_block(&mut self, block: &syn::ItemImpl) {
        self.foreign_attributes(&block.attrs);

        self.no_modifier(block.modifiers.defaultness);
    }

    pub fn no_modifier(&mut self, default: Option<syn::Token![default]>) {
        if let Some(keyword) = default {
            self.errors.add(
                self.scope,
                &keyword,
                "stable Rust has no `default` items",
                "remove the word",
            );
        }
    }

    pub fn no_generics(&mut self, generics: &syn::Generics, tier: Tier) {
        if tier != Tier::Client && !generics.params.is_empty() {
            let help = "only the program's own structs, enums, aliases, traits and functions can: write it out for the type you need";
            self.errors
                .add(self.scope, generics, "this cannot be generic", help);
        }
    }
}

/// For the type of a field.
impl Visit<'_> for Rules<'_> {
    fn visit_type_reference(&mut self, written: &syn::TypeReference) {
        self.errors.add(
            self.scope,
            written,
            "a field cannot be a reference",
            "use an owned type, or an index",
        );
    }

    fn visit_expr(&mut self, _: &syn::Expr) {}
}
