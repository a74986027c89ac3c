//! Custom errors: the client's types, and the table by which the runtime explains revert data.

use super::Generator;
use super::names::{byte_array, runtime};
use prisma_frontend::syntax::name_of;
use prisma_ir::{CustomError, Type, abi};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

/// The name of the table.
pub fn errors() -> TokenStream {
    quote!(self::__PRISMA_ERRORS)
}

impl Generator<'_> {
    pub(super) fn error_table(&self) -> TokenStream {
        let (rt, abi) = (runtime(), abi::json_abi(self.program));
        let shapes = abi.errors().map(|error| {
            let (name, selector) = (&error.name, byte_array(error.selector().as_slice()));
            let names = error.inputs.iter().map(|it| &it.name);
            let types = error.inputs.iter().map(|it| it.selector_type().into_owned());
            quote!(#rt::ErrorShape { name: #name, selector: #selector, members: &[#((#names, #types)),*] })
        });
        quote! {
            #[allow(dead_code)]
            const __PRISMA_ERRORS: &[#rt::ErrorShape] = &[#(#shapes),*];
        }
    }

    pub(super) fn error_struct(&self, item: &syn::ItemStruct, error: &CustomError) -> TokenStream {
        let definition =
            self.struct_definition(item, &Type::Tuple(error.types().cloned().collect()));
        let decoding = decoding(
            &item.ident,
            vec![decoder(quote!(Self), &item.fields, error)],
        );
        quote!(#definition #decoding)
    }

    /// What an enum gains if it is an `#[error]`.
    pub(super) fn error_enum(&self, item: &syn::ItemEnum) -> Option<TokenStream> {
        let errors = self.checked.errors.get(&name_of(&item.ident))?;
        let decoders = item.variants.iter().zip(errors).map(|(variant, error)| {
            let name = &variant.ident;
            decoder(
                quote!(Self::#name),
                &variant.fields,
                &self.program.errors[error.0],
            )
        });
        Some(decoding(&item.ident, decoders.collect()))
    }
}

fn decoding(name: &syn::Ident, decoders: Vec<TokenStream>) -> TokenStream {
    quote! {
        #[automatically_derived]
        impl ::prisma::CustomError for #name {
            fn from_data(__data: &[::core::primitive::u8]) -> ::core::option::Option<Self> {
                #(#decoders)*
                ::core::option::Option::None
            }
        }
    }
}

/// Returns the struct or variant at `path`, if `__data` is that error's.
fn decoder(path: TokenStream, fields: &syn::Fields, error: &CustomError) -> TokenStream {
    let (rt, members) = (runtime(), fields.members());
    let selector = byte_array(abi::error_selector(error).as_slice());
    let values: Vec<_> = (0..error.members.len())
        .map(|it| format_ident!("__member{it}"))
        .collect();
    quote! {
        if let ::core::option::Option::Some(__data) = __data.strip_prefix(&#selector) {
            let (#(#values,)*) = #rt::decode(__data).ok()?;
            return ::core::option::Option::Some(#path { #(#members: #values),* });
        }
    }
}
