//! The client's copies of the contract's structs, enums and events.

use super::Generator;
use super::client_code::without_ours;
use super::generics::Header;
use super::names::{byte_array, runtime};
use prisma_frontend::syntax::Attributes;
use prisma_ir::{Event, Type, abi};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

/// The standard library implements its traits for tuples up to this length.
const LONGEST_STANDARD_TUPLE: usize = 12;

/// Whether the client's copy of a type is `Debug`, `Eq`, `Ord` and `Hash`.
pub fn has_standard_traits(ty: &Type) -> bool {
    !ty.contains(&|part| {
        matches!(part, Type::Tuple(it) if it.len() > LONGEST_STANDARD_TUPLE)
            || *part == Type::narrowing_error()
    })
}

impl Generator<'_> {
    pub(super) fn portable_struct(&self, item: &syn::ItemStruct, ty: &Type) -> TokenStream {
        let types = ty
            .members()
            .into_iter()
            .take(item.fields.len())
            .map(|ty| self.ty(ty));
        let header = Header::new(&item.ident, &item.generics, types.collect());
        let (definition, impls) = (
            self.struct_definition(item, ty),
            self.struct_impls(item, &header),
        );
        quote!(#definition #impls)
    }

    pub(super) fn struct_impls(&self, item: &syn::ItemStruct, header: &Header) -> TokenStream {
        let (rt, types) = (runtime(), &header.members);
        let members: Vec<syn::Member> = item.fields.members().collect();
        let common = self.common_impls(header, &item.attrs);
        let [portable, answer] =
            [quote!(::prisma::Portable), quote!(::prisma::Answer)].map(|it| header.of(&it, &it));
        quote! {
            #common
            #[automatically_derived]
            #portable {
                fn abi_type() -> #rt::DynSolType {
                    let __members = ::std::vec![#(<#types as ::prisma::Portable>::abi_type()),*];
                    #rt::DynSolType::Tuple(__members)
                }

                fn to_abi(&self) -> #rt::DynSolValue {
                    let __members = ::std::vec![#(::prisma::Portable::to_abi(&self.#members)),*];
                    #rt::DynSolValue::Tuple(__members)
                }

                fn from_abi(__value: #rt::DynSolValue) -> ::core::option::Option<Self> {
                    let mut __members = #rt::Members::of(__value)?;
                    ::core::option::Option::Some(Self { #(#members: __members.take()?),* })
                }

                fn zeroed() -> Self {
                    Self { #(#members: ::prisma::Portable::zeroed()),* }
                }
            }

            #[automatically_derived]
            #answer {
                fn from_words(__words: &mut #rt::Words<'_>) -> #rt::Parsed<Self> {
                    let __whole = Self { #(#members: ::prisma::Answer::from_words(__words)?),* };
                    ::core::result::Result::Ok(__whole)
                }
            }
        }
    }

    pub(super) fn event_struct(&self, item: &syn::ItemStruct, event: &Event) -> TokenStream {
        let (rt, name) = (runtime(), &item.ident);
        let logged = event
            .members
            .iter()
            .map(|it| if it.indexed { it.ty.key_word() } else { &it.ty });
        let definition = self.struct_definition(item, &Type::Tuple(logged.cloned().collect()));
        let (mut topics, mut data) = (0usize, Vec::new());
        let values = event.members.iter().map(|member| {
            if member.indexed {
                topics += 1;
                quote!(#rt::decode(__topics[#topics].as_slice())?)
            } else {
                let local = format_ident!("__member{}", data.len());
                data.push(local.clone());
                quote!(#local)
            }
        });
        let (values, members) = (values.collect::<Vec<_>>(), item.fields.members());
        let topic = byte_array(abi::event_topic(event).as_slice());
        quote! {
            #definition

            #[automatically_derived]
            impl ::prisma::Event for #name {
                const TOPIC: [::core::primitive::u8; 32] = #topic;

                fn from_log(
                    __topics: [#rt::B256; 4],
                    __data: &[::core::primitive::u8],
                ) -> ::prisma::Result<Self> {
                    let (#(#data,)*) = #rt::decode(__data)?;
                    ::core::result::Result::Ok(Self { #(#members: #values),* })
                }
            }
        }
    }

    /// The struct with the members of `ty`, all public.
    pub(super) fn struct_definition(&self, item: &syn::ItemStruct, ty: &Type) -> TokenStream {
        let (name, heading) = (&item.ident, self.heading(&item.ident, &item.attrs, ty));
        let fields = item.fields.iter().zip(ty.members()).map(|(field, ty)| {
            let (attributes, name, colon) =
                (without_ours(&field.attrs), &field.ident, field.colon_token);
            let ty = self.ty(ty);
            quote!(#(#attributes)* pub #name #colon #ty)
        });
        match item.fields {
            syn::Fields::Named(_) => quote!(#heading pub struct #name { #(#fields),* }),
            syn::Fields::Unnamed(_) => quote!(#heading pub struct #name(#(#fields),*);),
            syn::Fields::Unit => quote!(#heading pub struct #name;),
        }
    }

    /// The user's attributes, and the standard traits that the user does not provide.
    pub(super) fn heading(
        &self,
        name: &Ident,
        attributes: &[syn::Attribute],
        ty: &Type,
    ) -> TokenStream {
        let is_standard = ty.members().into_iter().all(has_standard_traits);
        self.derives(name, attributes, !ty.is_dynamic(), is_standard)
    }

    pub(super) fn derives(
        &self,
        name: &Ident,
        attributes: &[syn::Attribute],
        is_copy: bool,
        is_standard: bool,
    ) -> TokenStream {
        let traits = [
            ("clone", "Clone", true),
            ("marker", "Copy", is_copy),
            ("fmt", "Debug", is_standard),
            ("cmp", "PartialEq", is_standard),
            ("cmp", "Eq", is_standard),
            ("cmp", "PartialOrd", is_standard),
            ("cmp", "Ord", is_standard),
            ("hash", "Hash", is_standard),
        ];
        let derived = (traits.into_iter())
            .filter(|&(_, it, is_possible)| is_possible && !self.has_trait(name, attributes, it))
            .map(|(module, it, _)| (format_ident!("{module}"), format_ident!("{it}")))
            .map(|(module, it)| quote!(::core::#module::#it));
        // A type of the contract alone exists here only for the sake of shared code and locals.
        let placement = Attributes::of(attributes);
        let hidden = placement
            .cl
            .or(placement.event)
            .or(placement.error)
            .is_none()
            .then(|| quote!(#[doc(hidden)]));
        let attributes = without_ours(attributes);
        quote!(#[derive(#(#derived),*)] #(#attributes)* #hidden #[allow(dead_code)])
    }

    pub(super) fn common_impls(
        &self,
        header: &Header,
        attributes: &[syn::Attribute],
    ) -> TokenStream {
        let (rt, name) = (runtime(), &header.name);
        let traits = [
            quote!(::core::default::Default),
            quote!(#rt::serde::Serialize),
            quote!(#rt::serde::Deserialize<'de>),
        ];
        let [default, serialize, deserialize] =
            traits.map(|it| header.of(&it, &quote!(::prisma::Portable)));
        let default = (!self.has_trait(name, attributes, "Default")).then(|| {
            quote! {
                #[automatically_derived]
                #default {
                    fn default() -> Self {
                        ::prisma::Portable::zeroed()
                    }
                }
            }
        });
        let serde = (!self.has_serde(name, attributes)).then(|| {
            quote! {
                #[automatically_derived]
                #serialize {
                    fn serialize<__S: #rt::serde::Serializer>(
                        &self,
                        __to: __S,
                    ) -> ::core::result::Result<__S::Ok, __S::Error> {
                        #rt::serialize(self, __to)
                    }
                }

                #[automatically_derived]
                #deserialize {
                    fn deserialize<__D: #rt::serde::Deserializer<'de>>(
                        __from: __D,
                    ) -> ::core::result::Result<Self, __D::Error> {
                        #rt::deserialize(__from)
                    }
                }
            }
        });
        quote!(#default #serde)
    }

    pub(super) fn has_serde(&self, name: &Ident, attributes: &[syn::Attribute]) -> bool {
        (["Serialize", "Deserialize"].iter()).any(|it| self.has_trait(name, attributes, it))
    }
}
