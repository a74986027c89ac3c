//! `#[cl]` structs and enums. They stay as written, and gain what lets them be saved and asked for.

use super::Generator;
use super::generics::Header;
use super::names::runtime;
use prisma_frontend::syntax::{name_of, words};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use std::collections::BTreeSet;

impl<'a> Generator<'a> {
    pub(super) fn located_struct(&self, item: &syn::ItemStruct) -> TokenStream {
        let serde = self.serde_where_possible(&item.ident, &item.attrs, &item.generics);
        self.client_item(quote!(#serde #item))
    }

    pub(super) fn located_enum(&self, item: &syn::ItemEnum) -> TokenStream {
        let serde = self.serde_where_possible(&item.ident, &item.attrs, &item.generics);
        let is_plain = |it: &syn::Variant| {
            matches!(it.fields, syn::Fields::Unit) && !is_conditional(&it.attrs)
        };
        let can_be_asked = item.variants.iter().all(is_plain)
            && item.generics.params.is_empty()
            && !is_conditional(&item.attrs);
        let answer = can_be_asked
            .then(|| enum_answer(item, &Header::new(&item.ident, &item.generics, Vec::new())));
        self.client_item(quote!(#serde #item #answer))
    }

    /// Derives serde's traits if the members have them, which only rustc knows. It rejects a bound
    /// on a concrete type that does not hold, unless the bound is quantified.
    fn serde_where_possible(
        &self,
        name: &Ident,
        attributes: &[syn::Attribute],
        generics: &syn::Generics,
    ) -> Option<TokenStream> {
        let fields = self.fields_of(&name_of(name));
        let is_excluded = !generics.params.is_empty()
            || self.has_serde(name, attributes)
            || fields.iter().any(|field| is_conditional(&field.attrs))
            || self.is_recursive(&name_of(name));
        let types: BTreeSet<String> = fields
            .iter()
            .map(|it| it.ty.to_token_stream().to_string())
            .collect();
        let rt = runtime();
        let bounds = |of: &str| {
            let bounds = types
                .iter()
                .map(|ty| format!("for<'__any> {ty}: {rt}::serde::{of},"));
            bounds.collect::<String>()
        };
        let (serialize, deserialize) = (bounds("Serialize"), bounds("Deserialize<'de>"));
        (!is_excluded).then(|| {
            quote! {
                #[derive(#rt::serde::Serialize, #rt::serde::Deserialize)]
                #[serde(crate = "::prisma::__private::serde")]
                #[serde(bound(serialize = #serialize, deserialize = #deserialize))]
            }
        })
    }

    /// The bounds of a recursive type would send rustc round in a circle.
    fn is_recursive(&self, name: &str) -> bool {
        let (mut seen, mut pending) = (BTreeSet::new(), vec![name.to_owned()]);
        while let Some(owner) = pending.pop() {
            let aliased = self.syntax.iter().filter_map(|item| match item {
                syn::Item::Type(alias) if name_of(&alias.ident) == owner => Some(&*alias.ty),
                _ => None,
            });
            let types = self
                .fields_of(&owner)
                .into_iter()
                .map(|field| &field.ty)
                .chain(aliased);
            for word in types.flat_map(|ty| words(ty.to_token_stream())) {
                let word = if word == "Self" { owner.clone() } else { word };
                if seen.insert(word.clone()) {
                    pending.push(word);
                }
            }
        }
        seen.contains(name)
    }

    /// The fields of the module's struct of this name, or of all variants of its enum.
    fn fields_of(&self, name: &str) -> Vec<&'a syn::Field> {
        let fields = self.syntax.iter().flat_map(|item| match item {
            syn::Item::Struct(it) if name_of(&it.ident) == name => it.fields.iter().collect(),
            syn::Item::Enum(it) if name_of(&it.ident) == name => it
                .variants
                .iter()
                .flat_map(|variant| &variant.fields)
                .collect(),
            _ => Vec::new(),
        });
        fields.collect()
    }
}

/// Lets `ask` read an enum: the name of a variant, then its fields.
pub fn enum_answer(item: &syn::ItemEnum, header: &Header) -> TokenStream {
    let (rt, answer) = (runtime(), quote!(::prisma::Answer));
    let answer = header.of(&answer, &answer);
    let names = item.variants.iter().map(|it| name_of(&it.ident));
    let arms = item.variants.iter().enumerate().map(|(number, it)| {
        let (variant, fields) = (&it.ident, it.fields.members());
        quote!(#number => Self::#variant { #(#fields: ::prisma::Answer::from_words(__words)?),* },)
    });
    quote! {
        #[automatically_derived]
        #answer {
            fn from_words(__words: &mut #rt::Words<'_>) -> #rt::Parsed<Self> {
                ::core::result::Result::Ok(match __words.variant(&[#(#names),*])? {
                    #(#arms)*
                    _ => ::core::unreachable!(),
                })
            }
        }
    }
}

fn is_conditional(attributes: &[syn::Attribute]) -> bool {
    attributes
        .iter()
        .any(|it| it.path().is_ident("cfg") || it.path().is_ident("cfg_attr"))
}
