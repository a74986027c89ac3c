//! The split struct as a client holds it: copies of the `#[cross]` fields, and the client's own.

use super::Generator;
use super::client_code::without_ours;
use super::components::Mirror;
use super::items::type_name;
use super::names::runtime;
use prisma_frontend::syntax::{Attributes, name_of};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;

/// Structs nest no deeper than this unless they contain themselves, which rustc reports.
const DEEPEST_START: usize = 8;

/// A field that clients have.
struct ClientField<'a> {
    syntax: &'a syn::Field,
    ty: TokenStream,
    /// For a copy of what the contract has.
    mirror: Option<Mirror>,
    is_portable: bool,
}

impl Generator<'_> {
    pub(super) fn split_definition(&self, split: &syn::ItemStruct) -> TokenStream {
        let (rt, name, attributes) = (runtime(), &split.ident, without_ours(&split.attrs));
        let (fields, mut components) = (self.client_fields(split), TokenStream::new());
        let mirrors = fields.iter().filter_map(|it| it.mirror.as_ref());
        components.extend(mirrors.map(|it| it.definitions.clone()));
        let fields = fields.into_iter().map(|field| {
            let syn::Field {
                attrs, vis, ident, ..
            } = field.syntax;
            let (attributes, ty) = (without_ours(attrs), field.ty);
            let visibility = if field.is_portable {
                quote!(pub)
            } else {
                quote!(#vis)
            };
            quote!(#(#attributes)* #visibility #ident: #ty)
        });
        quote! {
            #(#attributes)*
            #[allow(dead_code, clippy::type_complexity)]
            pub struct #name {
                #(#fields,)*
                __prisma: #rt::Connection,
            }
            #components
        }
    }

    /// The functions of `Dapp` that deal with fields.
    pub(super) fn field_glue(&self, split: &syn::ItemStruct) -> TokenStream {
        let rt = runtime();
        let [mut starts, mut loads, mut saves, mut restores] =
            std::array::from_fn(|_| TokenStream::new());
        for ClientField {
            syntax,
            ty,
            mirror,
            is_portable,
        } in self.client_fields(split)
        {
            let name = &syntax.ident;
            if let Some(Mirror { load, .. }) = mirror {
                starts.extend(quote!(#name: #load,));
                loads.extend(quote!(self.#name = #load;));
                continue;
            }
            let conditions = syntax.attrs.iter().filter(|it| it.path().is_ident("cfg"));
            let conditions = quote!(#(#conditions)*);
            let start = match is_portable {
                true => quote!(::prisma::Portable::zeroed()),
                false => self.start(&syntax.ty, DEEPEST_START),
            };
            starts.extend(quote!(#conditions #name: #start,));
            if Attributes::of(&syntax.attrs).unsaved.is_some() {
                continue;
            }
            let key = name.as_ref().map(name_of);
            let probe = quote!(&&&&#rt::Probe::<#ty>::NEW);
            let codec = quote_spanned!(syntax.ty.span()=> (#probe).codec());
            saves.extend(quote!(#conditions __fields.put(#key, &self.#name, #codec);));
            restores.extend(quote!(#conditions __fields.get(#key, &mut self.#name, #codec);));
        }
        let codecs =
            quote!(use #rt::{ByEither as _, ByNothing as _, ByPortable as _, BySerde as _};);
        quote! {
            fn assemble(__prisma: #rt::Connection) -> ::prisma::Result<Self> {
                use #rt::{ByDefault as _, ByZero as _};
                let __snapshot = __prisma.snapshot();
                ::core::result::Result::Ok(Self { #starts __prisma })
            }

            fn connection(&self) -> &#rt::Connection {
                &self.__prisma
            }

            fn load_cross_fields(&mut self, __snapshot: &#rt::Snapshot) -> ::prisma::Result {
                #loads
                ::core::result::Result::Ok(())
            }

            fn save_client_fields(&self, __fields: &mut #rt::ClientFields) {
                #codecs
                #saves
            }

            fn restore_client_fields(&mut self, __fields: &mut #rt::ClientFields) {
                #codecs
                #restores
            }
        }
    }

    fn client_fields<'s>(&self, split: &'s syn::ItemStruct) -> Vec<ClientField<'s>> {
        let fields = split.fields.iter().filter_map(|syntax| {
            let placement = Attributes::of(&syntax.attrs);
            let shown = placement.cross.or(placement.flatten);
            placement.cl.or(shown)?;
            let name = name_of(syntax.ident.as_ref()?);
            let declared = self.program.fields.iter().position(|it| it.name == name);
            let mirror = shown.map(|_| self.mirror(&name));
            let ty = declared.map(|field| self.ty(&self.program.fields[field].ty));
            let ty = ty.or_else(|| Some(mirror.as_ref()?.ty.clone()));
            Some(ClientField {
                syntax,
                is_portable: ty.is_some(),
                ty: ty.unwrap_or_else(|| syntax.ty.to_token_stream()),
                mirror,
            })
        });
        fields.collect()
    }

    /// The first value of a `#[cl]` field. The module's own types need no `Default`: a struct
    /// starts member by member, and an enum as its first variant.
    fn start(&self, ty: &syn::Type, depth: usize) -> TokenStream {
        let name = type_name(ty).filter(|_| depth > 0);
        let lacks_default = |it: &syn::Ident, attributes: &[syn::Attribute]| {
            Some(name_of(it)) == name
                && self.declared_type(it).is_none()
                && !self.has_trait(it, attributes, "Default")
        };
        let own = self.syntax.iter().find_map(|item| match item {
            syn::Item::Struct(it) if lacks_default(&it.ident, &it.attrs) => {
                Some((quote!(#ty), &it.fields))
            }
            syn::Item::Enum(it) if lacks_default(&it.ident, &it.attrs) => {
                let syn::Variant { ident, fields, .. } = it.variants.first()?;
                Some((quote!(#ty::#ident), fields))
            }
            _ => None,
        });
        let Some((path, fields)) = own else {
            let probe = quote!(&&::prisma::__private::Probe::<#ty>::NEW);
            return quote_spanned!(ty.span()=> (#probe).start());
        };
        let members = fields.members();
        let values = fields.iter().map(|field| self.start(&field.ty, depth - 1));
        quote!(#path { #(#members: #values),* })
    }
}
