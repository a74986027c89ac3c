//! The IR's names and types, in Rust. Paths are absolute, as the user may shadow any name.

use super::Generator;
use prisma_ir::{EnumKind, Type};
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{format_ident, quote};

/// The part of the runtime that generated code uses.
pub fn runtime() -> TokenStream {
    quote!(::prisma::__private)
}

/// The identifier with this name, raw if it is a keyword in any edition.
pub fn ident(name: &str) -> Ident {
    match syn::parse_str::<Ident>(name) {
        Ok(_) if name != "gen" => Ident::new(name, Span::call_site()),
        _ if ["self", "Self", "super", "crate", "_"].contains(&name) => format_ident!("__{name}"),
        _ => Ident::new_raw(name, Span::call_site()),
    }
}

/// The member of a tuple or struct at this position.
pub fn member(ty: &Type, position: usize) -> syn::Member {
    match ty {
        Type::Struct(def) if def.members[position].0 != position.to_string() => {
            ident(&def.members[position].0).into()
        }
        _ => position.into(),
    }
}

/// A `[u8; N]`.
pub fn byte_array(bytes: &[u8]) -> TokenStream {
    let literal = Literal::byte_string(bytes);
    quote!(*#literal)
}

impl Generator<'_> {
    pub(super) fn ty(&self, ty: &Type) -> TokenStream {
        let rt = runtime();
        match ty {
            Type::Bool => quote!(::core::primitive::bool),
            Type::FixedBytes(length) => {
                let length = usize::from(*length);
                quote!(#rt::FixedBytes::<#length>)
            }
            Type::Sealed(secret) => {
                let secret = self.ty(secret);
                quote!(::prisma::Sealed::<#secret>)
            }
            Type::Int(int) if int.is_primitive() => {
                let name = ident(&int.to_string());
                quote!(::core::primitive::#name)
            }
            Type::Int(_) | Type::Address | Type::Bytes => {
                let name = ident(&ty.to_string());
                quote!(#rt::#name)
            }

            Type::String => quote!(::std::string::String),
            Type::Enum(def) if def.kind == EnumKind::Tag => quote!(::core::primitive::u8),
            _ if let Some(payload) = ty.as_option() => {
                let payload = self.ty(payload);
                quote!(::core::option::Option::<#payload>)
            }
            Type::Enum(_) if *ty == Type::ordering() => quote!(::core::cmp::Ordering),
            _ if ty.is_nothing() => quote!(()),
            Type::Enum(_) if *ty == Type::narrowing_error() => quote!(::core::num::TryFromIntError),
            Type::Enum(def) => self.type_path(&def.module, &def.name),
            Type::Struct(def) => {
                let path = match def.name.as_str() {
                    "Result" if def.module.is_empty() => quote!(::core::result::Result),
                    "Reverse" if def.module.is_empty() => quote!(::core::cmp::Reverse),
                    "PhantomData" if def.module.is_empty() => quote!(::core::marker::PhantomData),
                    _ => self.type_path(&def.module, &def.name),
                };
                let arguments = def.arguments.iter().map(|it| self.generic_argument(it));
                if def.arguments.is_empty() {
                    path
                } else {
                    quote!(#path::<#(#arguments),*>)
                }
            }
            Type::Array(element, length) => {
                let element = self.ty(element);
                quote!([#element; #length])
            }
            Type::Vec(element) => {
                let element = self.ty(element);
                quote!(::std::vec::Vec<#element>)
            }
            Type::Tuple(members) => {
                let members = members.iter().map(|member| self.ty(member));
                quote!((#(#members,)*))
            }
            Type::Map(key, value) => {
                let (key, value) = (self.ty(key), self.ty(value));
                quote!(::prisma::Map<#key, #value>)
            }
        }
    }

    /// A value of an aggregate type, from all of its parts.
    pub(super) fn aggregate(&self, ty: &Type, parts: Vec<TokenStream>) -> TokenStream {
        match ty {
            Type::Array(..) => quote!([#(#parts),*]),
            Type::Vec(element) => {
                let element = self.ty(element);
                quote!(::std::vec::Vec::<#element>::from([#(#parts),*]))
            }
            _ if ty.has_variants() => self.assemble_variant(ty, parts),
            Type::Struct(def) if def.members[0].1.is_nothing() => self.zero(ty),
            Type::Struct(_) => {
                let (path, members) = (self.ty(ty), (0..).map(|position| member(ty, position)));
                let members = members.take(parts.len());
                quote!((#path { #(#members: #parts),* }))
            }
            _ => quote!((#(#parts,)*)),
        }
    }

    /// A function from a reference to a copy, which is never the user's own `clone`.
    pub(super) fn copier(&self, ty: &Type) -> TokenStream {
        let rt = runtime();
        match ty.contains(&|part| self.checked.cloned_by_hand.contains(part)) {
            true => quote!(#rt::checked::copy),
            false => quote!(::core::clone::Clone::clone),
        }
    }

    pub(super) fn zero(&self, ty: &Type) -> TokenStream {
        let ty = self.ty(ty);
        quote!(<#ty as ::prisma::Portable>::zeroed())
    }
}
