//! Custom errors: the client's structs, and the table by which the runtime explains revert data.

use super::Generator;
use super::names::{byte_array, runtime};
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
        let (rt, name, members) = (runtime(), &item.ident, item.fields.members());
        let definition =
            self.struct_definition(item, &Type::Tuple(error.types().cloned().collect()));
        let selector = byte_array(abi::error_selector(error).as_slice());
        let values: Vec<_> = (0..error.members.len())
            .map(|it| format_ident!("__member{it}"))
            .collect();
        quote! {
            #definition

            #[automatically_derived]
            impl ::prisma::CustomError for #name {
                fn from_data(__data: &[::core::primitive::u8]) -> ::core::option::Option<Self> {
                    let (#(#values,)*) = #rt::decode(__data.strip_prefix(&#selector)?).ok()?;
                    ::core::option::Option::Some(Self { #(#members: #values),* })
                }
            }
        }
    }
}
