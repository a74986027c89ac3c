//! Constants, from their values.

use super::Generator;
use super::client_code::without_ours;
use super::names::{byte_array, ident, runtime};
use alloy_primitives::{I256, U256};
use prisma_frontend::ClientConstant;
use prisma_frontend::syntax::name_of;
use prisma_ir::{EnumKind, Type, Value, ones};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;

impl Generator<'_> {
    /// The client's copy of a `const` item, unless only clients have it.
    pub(super) fn constant_item(
        &self,
        owner: Option<&str>,
        attributes: &[syn::Attribute],
        name: &Ident,
    ) -> Option<TokenStream> {
        let key = (owner.map(String::from), name_of(name));
        self.constant(attributes, name, self.checked.constants.get(&key)?)
    }

    pub(super) fn constant(
        &self,
        attributes: &[syn::Attribute],
        name: &Ident,
        (ty, value): &ClientConstant,
    ) -> Option<TokenStream> {
        let attributes = without_ours(attributes);
        let heading = quote!(#(#attributes)* #[allow(dead_code)] pub);
        let on_heap = |ty: &Type| matches!(ty, Type::String | Type::Vec(_));
        Some(match (ty, value) {
            (None, _) => {
                let size = Literal::usize_unsuffixed(value.as_word()?.try_into().ok()?);
                quote!(#heading const #name: ::core::primitive::usize = #size;)
            }
            (Some(Type::String), Value::Bytes(text)) => {
                let text = String::from_utf8_lossy(text);
                quote!(#heading const #name: &'static ::core::primitive::str = #text;)
            }
            (Some(ty), _) if ty.contains(&on_heap) => {
                let (value, ty) = (self.value(value, ty), self.ty(ty));
                // An `impl` block cannot hold a static.
                quote! {
                    #heading const #name: &'static ::std::sync::LazyLock<#ty> = {
                        static VALUE: ::std::sync::LazyLock<#ty> =
                            ::std::sync::LazyLock::new(|| #value);
                        &VALUE
                    };
                }
            }
            (Some(ty), _) => {
                let (value, ty) = (self.value(value, ty), self.ty(ty));
                quote!(#heading const #name: #ty = #value;)
            }
        })
    }

    pub(super) fn value(&self, value: &Value, ty: &Type) -> TokenStream {
        match value {
            Value::Word(word) => self.word(*word, ty),
            Value::Bytes(bytes) => self.bytes(bytes, ty),
            Value::List(parts) => {
                let members = ty.members();
                let part = |(position, part)| {
                    self.value(part, ty.element().unwrap_or_else(|| members[position]))
                };
                let values: Vec<TokenStream> = parts.iter().enumerate().map(part).collect();
                match parts.first() {
                    Some(Value::Word(tag)) if ty.has_variants() => {
                        self.variant(ty, tag.to(), &values)
                    }
                    _ => self.aggregate(ty, values),
                }
            }
        }
    }

    pub(super) fn bytes(&self, bytes: &[u8], ty: &Type) -> TokenStream {
        let (rt, literal) = (runtime(), Literal::byte_string(bytes));
        match ty {
            Type::String => quote!(::std::string::String::from_utf8_lossy(#literal).into_owned()),
            _ => quote!(#rt::Bytes::from_static(#literal)),
        }
    }

    /// A constant expression.
    pub(super) fn word(&self, word: U256, ty: &Type) -> TokenStream {
        let (rt, bytes) = (runtime(), word.to_be_bytes::<32>());
        match ty {
            Type::Bool => {
                let truth = !word.is_zero();
                quote!(#truth)
            }
            Type::Int(int) if !int.is_primitive() => {
                let (path, bits) = (self.ty(ty), usize::from(int.bits));
                let limbs = &(word & ones(bits)).into_limbs()[..bits.div_ceil(64)];
                match int.signed {
                    true => quote!(#path::from_raw(#rt::Uint::from_limbs([#(#limbs),*]))),
                    false => quote!(#path::from_limbs([#(#limbs),*])),
                }
            }
            Type::Int(int) => {
                let number = I256::from_raw(word);
                let digits = syn::LitInt::new(
                    &format!("{}{int}", number.unsigned_abs()),
                    proc_macro2::Span::call_site(),
                );
                if number.is_negative() {
                    quote!((-#digits))
                } else {
                    quote!(#digits)
                }
            }
            Type::Enum(def) if def.kind == EnumKind::Tag => self.word(word, &Type::U8),
            _ if ty.is_nothing() => quote!(()),
            Type::Enum(_) if *ty == Type::narrowing_error() => self.zero(ty),
            Type::Enum(def) => {
                let (path, variant) = (self.ty(ty), ident(&def.variants[word.to::<usize>()]));
                quote!((#path::#variant {}))
            }
            _ => {
                let bytes = byte_array(if *ty == Type::Address {
                    &bytes[12..]
                } else {
                    &bytes[..32 - ty.padding() / 8]
                });
                let path = self.ty(ty);
                quote!(#path::new(#bytes))
            }
        }
    }
}
