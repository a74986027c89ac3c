//! Rust paths to the types of other dApp modules.
//!
//! The compiler knows a module only by its name, and a type can come from a module that this one
//! never mentions. So every module exports a directory, `__prisma_modules`, with its own types
//! under its own name and everything from the directories of the modules that it mentions.

use super::Generator;
use super::names::ident;
use crate::syntax::name_of;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use std::collections::{BTreeMap, BTreeSet};
use syn::visit::{self, Visit};

impl Generator<'_> {
    pub(super) fn type_path(&self, module: &str, name: &str) -> TokenStream {
        let name = ident(name);
        if module == self.module_name {
            return quote!(self::#name);
        }
        let module = ident(module);
        quote!(self::__prisma_modules::#module::#name)
    }

    pub(super) fn module_directory(&self) -> TokenStream {
        let own = ident(&self.module_name);
        let types = self.syntax.iter().filter_map(|item| match item {
            syn::Item::Struct(item) => Some(&item.ident),
            syn::Item::Enum(item) => Some(&item.ident),
            _ => None,
        });
        let types = types.filter(|name| self.declared_type(name).is_some());
        let (aliases, paths): (Vec<Ident>, Vec<TokenStream>) =
            (self.mentioned_modules().into_iter())
                .map(|(name, path)| (format_ident!("__prisma_modules_of_{name}"), path))
                .unzip();
        quote! {
            #(use #paths::__prisma_modules as #aliases;)*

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

    /// The other dApp modules that the contract uses and this module names, each with its path.
    pub(super) fn mentioned_modules(&self) -> BTreeMap<String, TokenStream> {
        let mut mentions = Mentions::default();
        self.syntax
            .iter()
            .for_each(|item| mentions.visit_item(item));
        let others = (self.checked.modules.iter()).filter(|&name| *name != self.module_name);
        (others.filter_map(|name| Some((name.clone(), mentions.path_to(name)?)))).collect()
    }

    pub(super) fn imports(&self, name: &str) -> bool {
        let mut mentions = Mentions::default();
        self.syntax
            .iter()
            .for_each(|item| mentions.visit_item(item));
        mentions.imported.contains(name)
    }
}

#[derive(Default)]
struct Mentions {
    /// The paths of `use` lines, in full.
    uses: Vec<Vec<Ident>>,
    /// All other paths, without their last segment.
    prefixes: Vec<Vec<Ident>>,
    imported: BTreeSet<String>,
    current_use: Vec<Ident>,
}

impl Mentions {
    fn path_to(&self, module: &str) -> Option<TokenStream> {
        let path = self.uses.iter().chain(&self.prefixes).find_map(|path| {
            // A module is often in a file of its own name.
            let last = path
                .iter()
                .rposition(|segment| name_of(segment) == module)?;
            Some(&path[..=last])
        })?;
        let first = name_of(&path[0]);
        // Contract code may name a neighbour without importing it.
        let is_rooted = ["crate", "super", "self"].contains(&first.as_str());
        let outward = (!is_rooted && !self.imported.contains(&first)).then(|| quote!(super::));
        Some(quote!(#outward #(#path)::*))
    }

    fn end_use(&mut self, last: Option<&Ident>, name: Option<&Ident>) {
        let last = last.filter(|last| *last != "self");
        let path: Vec<Ident> = self.current_use.iter().chain(last).cloned().collect();
        let name = name.map(|name| {
            if name == "self" {
                path.last().unwrap_or(name)
            } else {
                name
            }
        });
        self.imported.extend(name.map(name_of));
        self.uses.push(path);
    }
}

impl Visit<'_> for Mentions {
    fn visit_use_tree(&mut self, tree: &syn::UseTree) {
        match tree {
            syn::UseTree::Path(path) => {
                self.current_use.push(path.ident.clone());
                self.visit_use_tree(&path.tree);
                self.current_use.pop();
            }
            syn::UseTree::Name(name) => self.end_use(Some(&name.ident), Some(&name.ident)),
            syn::UseTree::Rename(it) => self.end_use(Some(&it.ident), Some(&it.rename)),
            syn::UseTree::Glob(_) => self.end_use(None, None),
            syn::UseTree::Group(group) => visit::visit_use_group(self, group),
        }
    }

    fn visit_path(&mut self, path: &syn::Path) {
        let segments = path.segments.iter().map(|segment| segment.ident.clone());
        (self.prefixes).push(
            segments
                .take(path.segments.len().saturating_sub(1))
                .collect(),
        );
        visit::visit_path(self, path);
    }

    /// `select!` holds contract code, which is not always a list of expressions.
    fn visit_macro(&mut self, call: &syn::Macro) {
        let mut pending = vec![call.tokens.clone()];
        while let Some(tokens) = pending.pop() {
            let (mut path, mut colons) = (Vec::new(), 0);
            for token in tokens {
                match token {
                    proc_macro2::TokenTree::Punct(mark) if mark.as_char() == ':' => colons += 1,
                    proc_macro2::TokenTree::Ident(segment) => {
                        match std::mem::take(&mut colons) {
                            2 => self.prefixes.push(path.clone()),
                            _ => path.clear(),
                        }
                        path.push(segment);
                    }
                    other => {
                        (path, colons) = (Vec::new(), 0);
                        if let proc_macro2::TokenTree::Group(group) = other {
                            pending.push(group.stream());
                        }
                    }
                }
            }
        }
    }

    /// A nested module's paths start elsewhere.
    fn visit_item_mod(&mut self, _: &syn::ItemMod) {}
}
