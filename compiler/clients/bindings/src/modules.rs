//! Rust paths to the types of other dApp modules.
//!
//! A type can come from a module that this one never mentions. So every module exports a directory,
//! `__prisma_modules`, with its own types under its own key and everything from the directories of
//! the modules that it mentions. A key has a fingerprint of the module's text, so rustc also checks
//! that each path leads to the module that the compiler read.

use super::Generator;
use super::names::ident;
use prisma_frontend::primitive;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

impl Generator<'_> {
    pub(super) fn type_path(&self, module: &str, name: &str) -> TokenStream {
        let name = ident(name);
        if module == self.module_name {
            return quote!(self::#name);
        }
        let module = ident(&self.checked.modules[module].key);
        quote!(self::__prisma_modules::#module::#name)
    }

    pub(super) fn path_to(&self, module: &str) -> Option<TokenStream> {
        let path = self.checked.modules.get(module)?.path.as_ref()?;
        let segments = path.iter().map(|segment| match segment.as_str() {
            "crate" | "self" | "super" => format_ident!("{segment}"),
            _ => ident(segment),
        });
        Some(quote!(#(#segments)::*))
    }

    pub(super) fn module_directory(&self) -> TokenStream {
        let own = ident(&self.checked.modules[&self.module_name].key);
        let types = self.syntax.iter().filter_map(|item| match item {
            syn::Item::Struct(item) => Some((&item.ident, &item.attrs, &item.generics)),
            syn::Item::Enum(item) => Some((&item.ident, &item.attrs, &item.generics)),
            _ => None,
        });
        let types = types
            .filter(|(name, attributes, generics)| {
                self.declared_type(name).is_some()
                    || super::generics::is_contracts(attributes, generics)
            })
            .map(|it| it.0);
        let (mut imports, mut aliases) = (TokenStream::new(), Vec::new());
        let others = (self.checked.modules.iter()).filter(|(name, _)| **name != self.module_name);
        for (position, (name, module)) in others.enumerate() {
            let Some(path) = self.path_to(name) else {
                continue;
            };
            let (alias, key) = (
                format_ident!("__prisma_modules_{position}"),
                ident(&module.key),
            );
            imports.extend(quote!(use #path::__prisma_modules as #alias;));
            if module.is_used {
                imports.extend(quote!(#[allow(unused_imports)] use #alias::#key as _;));
            }
            aliases.push(alias);
        }
        quote! {
            #imports

            #[doc(hidden)]
            #[allow(unused_imports, non_snake_case, clippy::all)]
            pub mod __prisma_modules {
                pub mod #own {
                    pub use super::super::{#(#types),*};
                }
                #(pub use super::#aliases::*;)*
            }
        }
    }

    /// Has rustc refuse a glob or macro of another crate that changes what contract code means.
    pub(super) fn assumptions(&self) -> TokenStream {
        let assumptions = &self.checked.assumptions;
        let variables = assumptions.variables.iter().map(|name| ident(name));
        // The others are not in Rust's own prelude, so no glob can hide them.
        let types = assumptions.built_ins.iter().filter_map(|name| {
            let (written, ty) = (ident(name), primitive(name));
            match name.as_str() {
                "Vec" => Some((quote!(Vec<()>), quote!(::std::vec::Vec<()>))),
                "Option" => Some((quote!(Option<()>), quote!(::core::option::Option<()>))),
                _ if name == "String" || name.starts_with(char::is_lowercase) => {
                    Some((quote!(#written), self.ty(&ty?)))
                }
                _ => None,
            }
        });
        let (written, meant): (Vec<_>, Vec<_>) = types.unzip();
        quote! {
            #[allow(unused, nonstandard_style, uncommon_codepoints, clippy::all)]
            const _: () = {
                enum AVariableOfTheContract {}
                #(let _ = |#variables: &AVariableOfTheContract| ();)*
                #(let _ = |__type_of_the_contract: #meant| -> #written { __type_of_the_contract };)*
            };
        }
    }
}
