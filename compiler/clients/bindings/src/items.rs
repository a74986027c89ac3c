//! What becomes of each item of the module, by its tier.

use super::Generator;
use super::client_code::without_ours;
use prisma_frontend::syntax::{Attributes, name_of};
use prisma_ir::{FunctionId, Origin, Type};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};

impl<'a> Generator<'a> {
    pub(super) fn item(&self, item: &syn::Item) -> TokenStream {
        match item {
            syn::Item::Struct(_) | syn::Item::Enum(_)
                if let Some(generic) = self.generic_type(item) =>
            {
                generic
            }
            syn::Item::Fn(it)
                if let Some(&is_shared) = self
                    .checked
                    .generic_functions
                    .get(&(None, name_of(&it.sig.ident))) =>
            {
                match is_shared {
                    true => self.generic_function(&[], &it.attrs, &it.sig, &it.block, quote!(pub)),
                    false => placeholder(&it.sig.ident),
                }
            }
            syn::Item::Struct(item) => self.struct_item(item),
            syn::Item::Enum(item) => match self.declared_type(&item.ident) {
                Some(ty) => {
                    let (definition, error) = (self.portable_enum(item, ty), self.error_enum(item));
                    quote!(#definition #error)
                }
                None => self.located_enum(item),
            },
            syn::Item::Type(alias) => match self.declared_type(&alias.ident) {
                Some(ty) => {
                    let (attributes, name, ty) =
                        (without_ours(&alias.attrs), &alias.ident, self.ty(ty));
                    quote!(#(#attributes)* #[allow(dead_code)] pub type #name = #ty;)
                }
                None => {
                    let attrs = without_ours(&alias.attrs).into_iter().cloned().collect();
                    let alias = syn::ItemType {
                        attrs,
                        ..alias.clone()
                    };
                    self.client_item(quote!(#[allow(dead_code)] #alias))
                }
            },
            syn::Item::Const(it) => (self.constant_item(None, &it.attrs, &it.ident))
                .unwrap_or_else(|| self.client_item(quote!(#[allow(dead_code)] #it))),
            syn::Item::Fn(function) => match self.contract_function(None, &function.sig.ident) {
                Some(id) => {
                    let copy = self.shared_function(id, &function.attrs, &function.sig);
                    let is_missing = copy.is_none() || self.checked.tested.contains(&id);
                    let placeholder = is_missing.then(|| placeholder(&function.sig.ident));
                    quote!(#copy #placeholder)
                }
                None => self.client_item(function.to_token_stream()),
            },
            syn::Item::Trait(it) if Attributes::of(&it.attrs).interface.is_some() => {
                placeholder(&it.ident)
            }
            syn::Item::Impl(block) if block.trait_.is_none() => self.inherent_impl(block),
            // The contract may be the only one to use it.
            syn::Item::Use(line) => self.client_item(quote!(#[allow(unused_imports)] #line)),
            other => self.client_item(other.to_token_stream()),
        }
    }

    fn struct_item(&self, item: &syn::ItemStruct) -> TokenStream {
        let name = name_of(&item.ident);
        if let Some(errors) = self.checked.errors.get(&name) {
            return self.error_struct(item, &self.program.errors[errors[0].0]);
        }
        let event = self
            .checked
            .events
            .get(&name)
            .map(|it| &self.program.events[it.0]);
        match (self.declared_type(&item.ident), event) {
            _ if name == self.program.name => self.split_definition(item),
            (_, Some(event)) => self.event_struct(item, event),
            (Some(ty), _) if ty.contains_map() => placeholder(&item.ident),
            (Some(ty), _) => self.portable_struct(item, ty),
            (None, None) => self.located_struct(item),
        }
    }

    fn inherent_impl(&self, block: &syn::ItemImpl) -> TokenStream {
        let owner = type_name(&block.self_ty);
        let owner = owner.as_deref();
        let items = block.items.iter().map(|item| match item {
            syn::ImplItem::Fn(it)
                if let Some(&is_shared) = self
                    .checked
                    .generic_functions
                    .get(&(owner.map(String::from), name_of(&it.sig.ident))) =>
            {
                match is_shared {
                    true => self.generic_function(
                        &block.attrs,
                        &it.attrs,
                        &it.sig,
                        &it.block,
                        quote!(pub),
                    ),
                    false => TokenStream::new(),
                }
            }
            syn::ImplItem::Fn(function) => {
                match owner.and(self.contract_function(owner, &function.sig.ident)) {
                    Some(id) => (self.shared_function(id, &function.attrs, &function.sig))
                        .unwrap_or_default(),
                    None => self.client_method(function, owner == Some(&self.program.name)),
                }
            }
            syn::ImplItem::Const(it) => (owner
                .and(self.constant_item(owner, &it.attrs, &it.ident)))
            .unwrap_or_else(|| self.client_item(quote!(#[allow(dead_code)] #it))),
            other => self.client_item(other.to_token_stream()),
        });
        let (attributes, ty) = (without_ours(&block.attrs), &block.self_ty);
        let (generics, _, bounds) = block.generics.split_for_impl();
        quote!(#(#attributes)* impl #generics #ty #bounds { #(#items)* })
    }

    /// The struct, enum or alias of this name, if the contract has it.
    pub(super) fn declared_type(&self, name: &Ident) -> Option<&'a Type> {
        self.checked.types.get(&name_of(name))
    }

    fn contract_function(&self, owner: Option<&str>, name: &Ident) -> Option<FunctionId> {
        let name = name_of(name);
        let position = self.program.functions.iter().position(|function| {
            function.name == name
                && matches!(&function.origin, Origin::Source { module, owner: it, .. }
                    if *module == self.module_name && it.as_deref() == owner)
        });
        position.map(FunctionId)
    }

    /// Whether the module derives or implements a trait for one of its types.
    pub(super) fn has_trait(&self, ty: &Ident, attributes: &[syn::Attribute], name: &str) -> bool {
        let is_it = |path: &syn::Path| path.segments.last().is_some_and(|it| it.ident == name);
        let mut is_derived = false;
        for list in attributes.iter().filter(|it| it.path().is_ident("derive")) {
            // rustc reports a malformed list.
            let _ = list.parse_nested_meta(|derived| {
                is_derived |= is_it(&derived.path);
                Ok(())
            });
        }
        is_derived
            || self.syntax.iter().any(|item| {
                matches!(item, syn::Item::Impl(block)
                    if block.trait_.as_ref().is_some_and(|(path, _)| is_it(path))
                        && type_name(&block.self_ty) == Some(name_of(ty)))
            })
    }
}

/// The name of a type that is written as one identifier, perhaps with arguments.
pub fn type_name(ty: &syn::Type) -> Option<String> {
    match ty {
        syn::Type::Path(path) if path.path.segments.len() == 1 => {
            Some(name_of(&path.path.segments[0].ident))
        }
        syn::Type::Group(inner) => type_name(&inner.elem),
        _ => None,
    }
}

/// Stands for something that only the contract has, so that another dApp module can `use` it.
fn placeholder(name: &Ident) -> TokenStream {
    quote! {
        #[doc(hidden)]
        #[allow(dead_code, non_camel_case_types, clippy::upper_case_acronyms)]
        pub enum #name {}
    }
}
