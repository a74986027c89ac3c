//! A flattened component as a client holds it: a struct with copies of its `#[cross]` fields.

use super::Generator;
use super::names::ident;
use super::portable::has_standard_traits;
use prisma_ir::FieldId;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

/// The client's copy of a field or component of the contract.
pub struct Mirror {
    pub ty: TokenStream,
    /// Reads it from `__snapshot`.
    pub load: TokenStream,
    /// The structs that `ty` needs.
    pub definitions: TokenStream,
}

impl Generator<'_> {
    /// `path` leads to it from the split struct, as in `token.total_supply`.
    pub(super) fn mirror(&self, path: &str) -> Mirror {
        let field = |id: &FieldId| &self.program.fields[id.0];
        if let Some(id) = self.cross_fields().find(|id| field(id).name == path) {
            let probe = self.field_probe(id);
            return Mirror {
                ty: self.ty(&field(&id).ty),
                load: quote!(__snapshot.field(#probe)?),
                definitions: TokenStream::new(),
            };
        }
        let (mut names, mut has_debug) = (Vec::new(), true);
        for inner in self.cross_fields().map(|id| field(&id)) {
            let rest = inner.name.strip_prefix(&format!("{path}."));
            if let Some(name) = rest.and_then(|it| it.split('.').next()) {
                names.extend((!names.contains(&name)).then_some(name));
                has_debug &= has_standard_traits(&inner.ty);
            }
        }
        let parts: Vec<Mirror> = (names.iter())
            .map(|name| self.mirror(&format!("{path}.{name}")))
            .collect();
        let names: Vec<_> = names.into_iter().map(ident).collect();
        let (types, loads) = (
            parts.iter().map(|it| &it.ty),
            parts.iter().map(|it| &it.load),
        );
        let inner = parts.iter().map(|it| &it.definitions);
        let name = format_ident!("__Prisma_{}", path.replace('.', "__"));
        let debug = has_debug.then(|| quote!(#[derive(::core::fmt::Debug)]));
        Mirror {
            ty: quote!(#name),
            load: quote!(#name { #(#names: #loads),* }),
            definitions: quote! {
                #debug
                #[doc(hidden)]
                #[allow(dead_code, nonstandard_style, clippy::type_complexity)]
                pub struct #name { #(pub #names: #types),* }
                #(#inner)*
            },
        }
    }
}
