//! `Option` and enums, which are Rust's own on a client, whatever they are to the IR.

use super::Generator;
use super::client_code::without_ours;
use super::generics::Header;
use super::located::enum_answer;
use super::names::{ident, runtime};
use prisma_ir::{Panic, Type};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

impl Generator<'_> {
    pub(super) fn portable_enum(&self, item: &syn::ItemEnum, ty: &Type) -> TokenStream {
        let (name, heading) = (&item.ident, self.heading(&item.ident, &item.attrs, ty));
        let mut types = ty.members().into_iter().skip(1).map(|ty| self.ty(ty));
        let variants = item.variants.iter().map(|written| {
            let mut variant = written.clone();
            variant.attrs = without_ours(&written.attrs).into_iter().cloned().collect();
            for (field, ty) in variant.fields.iter_mut().zip(&mut types) {
                field.attrs = without_ours(&field.attrs).into_iter().cloned().collect();
                field.ty = syn::Type::Verbatim(ty);
            }
            variant
        });
        let variants: Vec<syn::Variant> = variants.collect();
        let types = ty.members().into_iter().skip(1).map(|ty| self.ty(ty));
        let impls = self.enum_impls(item, &Header::new(name, &item.generics, types.collect()));
        quote! {
            #heading
            pub enum #name { #(#variants),* }
            #impls
        }
    }

    pub(super) fn enum_impls(&self, item: &syn::ItemEnum, header: &Header) -> TokenStream {
        let (common, answer) = (
            self.common_impls(header, &item.attrs),
            enum_answer(item, header),
        );
        let coding = match header.members.is_empty() {
            true => coding_as_word(item),
            false => coding_with_fields(item, header),
        };
        quote!(#common #answer #coding)
    }

    /// One variant, as an expression or a pattern. `members` has an entry for each of the IR's.
    pub(super) fn variant(
        &self,
        ty: &Type,
        position: usize,
        members: &[TokenStream],
    ) -> TokenStream {
        let variant = &ty.variants()[position];
        let (path, name) = (self.ty(ty), ident(&variant.name));
        let fields = variant
            .fields
            .iter()
            .map(|field| match field.parse::<usize>() {
                Ok(number) => syn::Member::from(number),
                Err(_) => ident(field).into(),
            });
        let values = &members[variant.members.clone()];
        quote!(#path::#name { #(#fields: #values),* })
    }

    /// The value with these members, of which the tag may be known only at run time.
    pub(super) fn assemble_variant(&self, ty: &Type, members: Vec<TokenStream>) -> TokenStream {
        let names = (0..members.len()).map(|at| format_ident!("__member{at}"));
        let names: Vec<TokenStream> = names.map(|name| quote!(#name)).collect();
        let arms = (1..ty.variants().len()).map(|position| {
            let (tag, value) = (self.tag(ty, position), self.variant(ty, position, &names));
            quote!(#tag => #value,)
        });
        let first = self.variant(ty, 0, &names);
        quote!(({
            let (#(#names,)*) = (#(#members,)*);
            match __member0 { #(#arms)* _ => #first }
        }))
    }

    /// A copy of a member of the value at `place`. It is zero if another variant is there.
    pub(super) fn read_member(&self, ty: &Type, member: usize, place: TokenStream) -> TokenStream {
        if let Some(pattern) = self.member_pattern(ty, member) {
            let (zero, copier) = (self.zero(ty.members()[member]), self.copier(ty));
            return quote!((match &#place {
                #pattern => #copier(__member),
                _ => #zero,
            }));
        }
        let blanks = vec![quote!(_); ty.members().len()];
        let arms = (0..ty.variants().len()).map(|position| {
            let (pattern, tag) = (self.variant(ty, position, &blanks), self.tag(ty, position));
            quote!(#pattern => #tag,)
        });
        quote!((match &#place { #(#arms)* }))
    }

    /// A field of the variant at `place`, as a place that can be written.
    pub(super) fn member_place(&self, ty: &Type, member: usize, place: TokenStream) -> TokenStream {
        let (rt, code) = (runtime(), Panic::InvalidEnum as u8);
        let pattern = self.member_pattern(ty, member);
        quote!((*match &mut #place { #pattern => __member, _ => #rt::fail(#code) }))
    }

    /// Binds a member as `__member`. There is none for the tag.
    fn member_pattern(&self, ty: &Type, member: usize) -> Option<TokenStream> {
        let mut members = vec![quote!(_); ty.members().len()];
        members[member] = quote!(__member);
        Some(self.variant(ty, ty.variant_of(member)?, &members))
    }

    fn tag(&self, ty: &Type, position: usize) -> TokenStream {
        self.word(alloy_primitives::U256::from(position), ty.members()[0])
    }
}

/// The variant's position, and then the fields of all variants.
fn coding_with_fields(item: &syn::ItemEnum, header: &Header) -> TokenStream {
    let (rt, types, portable) = (runtime(), &header.members, quote!(::prisma::Portable));
    let locals: Vec<Ident> = (0..types.len())
        .map(|it| format_ident!("__member{it}"))
        .collect();
    let (mut rest, mut values, mut variants) = (locals.iter().zip(types), Vec::new(), Vec::new());
    for syn::Variant { ident, fields, .. } in &item.variants {
        let members = fields
            .members()
            .zip(&mut rest)
            .map(|(member, (local, ty))| {
                values.push(quote!(match self {
                    Self::#ident { #member: #local, .. } => #portable::to_abi(#local),
                    _ => #portable::to_abi(&<#ty as #portable>::zeroed()),
                }));
                quote!(#member: #local)
            });
        variants.push(quote!(Self::#ident { #(#members),* }));
    }
    let tags: Vec<u8> = (0..=u8::MAX).take(variants.len()).collect();
    let (names, first, header) = (
        item.variants.iter().map(|it| &it.ident),
        &variants[0],
        header.of(&portable, &portable),
    );
    quote! {
        #[automatically_derived]
        #[allow(unreachable_patterns, unused_variables, clippy::all)]
        #header {
            fn abi_type() -> #rt::DynSolType {
                let __tag = #rt::DynSolType::Uint(8);
                #rt::DynSolType::Tuple(::std::vec![__tag, #(<#types as #portable>::abi_type()),*])
            }
            fn to_abi(&self) -> #rt::DynSolValue {
                let __tag = match self { #(Self::#names { .. } => #tags,)* };
                #rt::DynSolValue::Tuple(::std::vec![#portable::to_abi(&__tag), #(#values),*])
            }
            fn from_abi(__value: #rt::DynSolValue) -> ::core::option::Option<Self> {
                let mut __members = #rt::Members::of(::core::clone::Clone::clone(&__value))?;
                let __tag: ::core::primitive::u8 = __members.take()?;
                #(let #locals: #types = __members.take()?;)*
                #rt::if_encoded_as(match __tag { #(#tags => #variants,)* _ => #first }, &__value)
            }
            fn zeroed() -> Self {
                #(let #locals: #types = #portable::zeroed();)*
                #first
            }
        }
    }
}

/// A variant is coded by its position, not by its discriminant.
fn coding_as_word(item: &syn::ItemEnum) -> TokenStream {
    let (rt, name) = (runtime(), &item.ident);
    let names: Vec<&Ident> = item.variants.iter().map(|variant| &variant.ident).collect();
    let positions = 0..names.len();
    quote! {
        #[automatically_derived]
        impl ::prisma::Portable for #name {
            fn abi_type() -> #rt::DynSolType {
                #rt::DynSolType::Uint(8)
            }

            fn to_abi(&self) -> #rt::DynSolValue {
                #rt::DynSolValue::Uint(#rt::Word::to_word(*self), 8)
            }

            fn from_abi(__value: #rt::DynSolValue) -> ::core::option::Option<Self> {
                #rt::Word::exactly(__value.as_uint()?.0)
            }

            fn zeroed() -> Self {
                #rt::Word::from_word(#rt::U256::ZERO)
            }
        }

        #[automatically_derived]
        impl #rt::Word for #name {
            fn to_word(self) -> #rt::U256 {
                #rt::U256::from(match self { #(Self::#names {} => #positions,)* })
            }

            fn from_word(__word: #rt::U256) -> Self {
                #rt::checked::variant(&[#(Self::#names {}),*], __word)
            }
        }
    }
}
