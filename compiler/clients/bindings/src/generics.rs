//! Generic types and functions, traits and their `impl` blocks, as clients have them.
//!
//! The IR has only the instantiations that the contract uses. So the declarations keep the user's
//! tokens, and only a function that has one instantiation gets its body from the IR.

use super::Generator;
use super::client_code::without_ours;
use super::names::runtime;
use prisma_frontend::syntax::{Attributes, Tier, name_of, words};
use prisma_frontend::{ClientConstant, ContractBlock};
use prisma_ir::{GenericArgument, Type};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};

/// What the `impl` blocks of a struct or enum start with.
pub struct Header<'a> {
    pub name: Ident,
    generics: &'a syn::Generics,
    /// The types of its fields.
    pub members: Vec<TokenStream>,
}

impl<'a> Header<'a> {
    pub fn new(name: &Ident, generics: &'a syn::Generics, members: Vec<TokenStream>) -> Header<'a> {
        Header {
            name: name.clone(),
            generics,
            members,
        }
    }

    /// `impl of for Name`. A generic type has it where its members have the trait `needs`.
    pub fn of(&self, of: &TokenStream, needs: &TokenStream) -> TokenStream {
        let (name, mut generics) = (&self.name, self.generics.clone());
        // rustc rejects a bound on a concrete type that does not hold, unless it is quantified.
        for member in self
            .members
            .iter()
            .filter(|_| !self.generics.params.is_empty())
        {
            generics
                .make_where_clause()
                .predicates
                .push(syn::parse_quote!(for<'__any> #member: #needs));
        }
        if words(of.clone()).iter().any(|it| it == "Deserialize") {
            generics.params.insert(0, syn::parse_quote!('de));
        }
        let ((parameters, _, bounds), arguments) =
            (generics.split_for_impl(), self.generics.split_for_impl().1);
        quote!(impl #parameters #of for #name #arguments #bounds)
    }
}

/// Whether a struct or enum is generic, and on the contract.
pub fn is_contracts(attributes: &[syn::Attribute], generics: &syn::Generics) -> bool {
    !generics.params.is_empty() && Attributes::of(attributes).co.is_some()
}

impl Generator<'_> {
    pub(super) fn generic_type(&self, item: &syn::Item) -> Option<TokenStream> {
        let mut item = item.clone();
        let (name, attributes, generics, fields): (_, _, _, Vec<&mut syn::Field>) = match &mut item
        {
            syn::Item::Struct(it) if is_contracts(&it.attrs, &it.generics) => {
                it.vis = syn::parse_quote!(pub);
                it.fields
                    .iter_mut()
                    .for_each(|it| it.vis = syn::parse_quote!(pub));
                (
                    &it.ident,
                    &mut it.attrs,
                    &it.generics,
                    it.fields.iter_mut().collect(),
                )
            }
            syn::Item::Enum(it) if is_contracts(&it.attrs, &it.generics) => {
                it.vis = syn::parse_quote!(pub);
                (
                    &it.ident,
                    &mut it.attrs,
                    &it.generics,
                    it.variants
                        .iter_mut()
                        .flat_map(|it| &mut it.fields)
                        .collect(),
                )
            }
            _ => return None,
        };
        let (name, generics, attributes) =
            (name.clone(), generics.clone(), std::mem::take(attributes));
        let types = fields.into_iter().map(|field| {
            field.attrs.retain(|it| !Attributes::is_ours(it));
            field.ty.to_token_stream()
        });
        let header = Header::new(&name, &generics, types.collect());
        let is_own = |ty: &&Type| matches!(ty, Type::Struct(def) if def.module == self.module_name && name == def.name);
        let mut applied = self.checked.applied_types.iter().filter(is_own).peekable();
        let names: Vec<String> = header.members.iter().cloned().flat_map(words).collect();
        if applied.peek().is_some() && applied.all(Type::contains_map)
            || names.iter().any(|it| it == "Map")
        {
            return Some(quote!(#[doc(hidden)] #[allow(dead_code)] #item));
        }
        let is_copy = |word: &String| {
            let declared = self
                .checked
                .types
                .get(word)
                .cloned()
                .or_else(|| prisma_frontend::primitive(word));
            let is_parameter = words(generics.params.to_token_stream()).contains(word);
            is_parameter
                || ["Option", "PhantomData", "Reverse"].contains(&word.as_str())
                || declared.is_some_and(|it| !it.is_dynamic())
        };
        let heading = self.derives(&name, &attributes, names.iter().all(is_copy), true);
        let impls = match item.clone() {
            syn::Item::Struct(it) => self.struct_impls(
                &syn::ItemStruct {
                    attrs: attributes,
                    ..it
                },
                &header,
            ),
            syn::Item::Enum(it) => self.enum_impls(
                &syn::ItemEnum {
                    attrs: attributes,
                    ..it
                },
                &header,
            ),
            _ => return None,
        };
        Some(quote!(#heading #item #impls))
    }

    pub(super) fn generic_argument(&self, argument: &GenericArgument) -> TokenStream {
        match argument {
            GenericArgument::Type(ty) => self.ty(ty),
            GenericArgument::Const(word, ty) => {
                let value = self.word(*word, ty);
                quote!({ #value })
            }
        }
    }

    /// Declares a parameter's name for the body of an await.
    pub(super) fn generic_parameter(
        &self,
        name: &Ident,
        argument: &GenericArgument,
    ) -> TokenStream {
        let value = self.generic_argument(argument);
        let item = match argument {
            GenericArgument::Type(_) => quote!(type #name = #value;),
            GenericArgument::Const(_, ty) => {
                let ty = self.ty(ty);
                quote!(const #name: #ty = #value;)
            }
        };
        quote!(#[allow(unused, clippy::all)] #item)
    }

    /// A trait or an `impl` block that is contract code.
    pub(super) fn contract_block(&self, item: &syn::Item, copies: &ContractBlock) -> TokenStream {
        match item.clone() {
            syn::Item::Trait(mut block) => {
                let outer = block.attrs.clone();
                block.attrs.retain(|it| !Attributes::is_ours(it));
                for member in &mut block.items {
                    match member {
                        syn::TraitItem::Fn(it) if let Some(body) = &it.default => {
                            *member = syn::TraitItem::Verbatim(self.generic_function(
                                &outer,
                                &it.attrs,
                                &it.sig,
                                body,
                                quote!(),
                            ));
                        }
                        syn::TraitItem::Fn(it) => it.attrs.retain(|it| !Attributes::is_ours(it)),
                        syn::TraitItem::Const(syn::TraitItemConst {
                            attrs,
                            ty,
                            default: Some((_, value)),
                            ..
                        }) => self.member_constant(attrs, ty, value, None),
                        _ => {}
                    }
                }
                quote!(#[allow(dead_code)] #block)
            }
            syn::Item::Impl(block) => self.contract_impl(block, copies),
            other => other.into_token_stream(),
        }
    }

    fn contract_impl(&self, mut block: syn::ItemImpl, copies: &ContractBlock) -> TokenStream {
        let (outer, provided) = (block.attrs.clone(), self.provided(&block));
        block.attrs.retain(|it| !Attributes::is_ours(it));
        let is_owned = !has_reference(&block.self_ty)
            && !matches!(*block.self_ty, syn::Type::Slice(_))
            && super::items::type_name(&block.self_ty).is_none_or(|it| it != "str");
        let translated = |signature: &syn::Signature| {
            let id = copies
                .functions
                .get(&name_of(&signature.ident))
                .filter(|_| is_owned && can_wrap(signature))?;
            let (
                (parameters, _, body),
                syn::Signature {
                    ident,
                    generics,
                    output,
                    ..
                },
            ) = (self.wrapper(*id, signature, true), signature);
            let bounds = &generics.where_clause;
            Some(
                quote!(#[allow(unused, clippy::all)] fn #ident #generics(#(#parameters),*) #output #bounds { #body }),
            )
        };
        for member in &mut block.items {
            match member {
                syn::ImplItem::Fn(it) => {
                    let visibility = block.trait_.is_none().then(|| quote!(pub));
                    let function = match translated(&it.sig) {
                        Some(function) => quote!(#visibility #function),
                        None => self.generic_function(
                            &outer,
                            &it.attrs,
                            &it.sig,
                            &it.block,
                            quote!(#visibility),
                        ),
                    };
                    *member = syn::ImplItem::Verbatim(function);
                }
                syn::ImplItem::Const(it) => {
                    let known = copies.constants.get(&name_of(&it.ident));
                    self.member_constant(&mut it.attrs, &it.ty, &mut it.expr, known);
                }
                _ => {}
            }
        }
        let provided = provided.into_iter().filter_map(|member| match member {
            syn::TraitItem::Fn(it) => translated(&it.sig),
            syn::TraitItem::Const(syn::TraitItemConst { ident, ty, .. }) => {
                let value = self.known_value(copies.constants.get(&name_of(ident))?)?;
                Some(quote!(const #ident: #ty = #value;))
            }
            _ => None,
        });
        block.items.extend(provided.map(syn::ImplItem::Verbatim));
        quote!(#[allow(dead_code)] #block)
    }

    /// The members that a block leaves to its trait, if this module has that and it has no parameters.
    fn provided(&self, block: &syn::ItemImpl) -> Vec<&syn::TraitItem> {
        let of = block.trait_.as_ref().and_then(|(path, _)| path.get_ident());
        let members = self.syntax.iter().flat_map(|item| match item {
            syn::Item::Trait(it) if Some(&it.ident) == of && it.generics.params.is_empty() => {
                &it.items[..]
            }
            _ => &[],
        });
        let is_overridden = |member: &syn::TraitItem| {
            block.items.iter().any(|own| match (own, member) {
                (syn::ImplItem::Fn(own), syn::TraitItem::Fn(it)) => own.sig.ident == it.sig.ident,
                (syn::ImplItem::Const(own), syn::TraitItem::Const(it)) => own.ident == it.ident,
                _ => false,
            })
        };
        members.filter(|it| !is_overridden(it)).collect()
    }

    fn known_value(&self, constant: &ClientConstant) -> Option<TokenStream> {
        match constant {
            (None, size) => Some(self.word(size.as_word()?, &Type::USIZE)),
            (Some(ty), value) => (!ty.is_dynamic()).then(|| self.value(value, ty)),
        }
    }

    /// A function without a translation. Clients get its own text if it or its block, which has the
    /// attributes `outer`, is marked `#[cl]`. Otherwise a client that calls it does not build.
    pub(super) fn generic_function(
        &self,
        outer: &[syn::Attribute],
        attributes: &[syn::Attribute],
        signature: &syn::Signature,
        body: &syn::Block,
        visibility: TokenStream,
    ) -> TokenStream {
        let (rt, tier) = (
            runtime(),
            Attributes::of(attributes)
                .tier()
                .or(Attributes::of(outer).tier()),
        );
        let attributes = without_ours(attributes);
        if let Some(Tier::Both | Tier::Client) = tier {
            let statements = &body.stmts;
            let failures = (tier == Some(Tier::Both)).then(|| {
                let is_free = |name: &&str| !self.checked.names.contains(*name);
                let names = ["require", "revert"]
                    .into_iter()
                    .filter(is_free)
                    .map(super::names::ident);
                quote!(#[allow(unused_imports)] use #rt::checked::{#(#names),*};)
            });
            return self.client_item(quote!(#(#attributes)* #[allow(dead_code)] #visibility #signature { #failures #(#statements)* }));
        }
        let is_opaque = matches!(&signature.output, syn::ReturnType::Type(_, it) if matches!(**it, syn::Type::ImplTrait(_)));
        let rest = is_opaque.then(|| quote!(; ::core::iter::empty()));
        let signature = syn::Signature {
            constness: None,
            ..signature.clone()
        };
        quote! {
            #[inline]
            #[allow(unused, clippy::all)]
            #visibility #signature { #rt::checked::only_on_contract::<()>() #rest }
        }
    }

    /// Contract code need not be valid Rust, so a constant keeps its text only if that is sure to be.
    fn member_constant(
        &self,
        attributes: &mut Vec<syn::Attribute>,
        ty: &syn::Type,
        value: &mut syn::Expr,
        known: Option<&ClientConstant>,
    ) {
        let is_rusts = words(ty.to_token_stream())
            .iter()
            .all(|it| it.starts_with(char::is_lowercase));
        let is_kept = Attributes::of(attributes).cl.is_some()
            || is_rusts && matches!(value, syn::Expr::Lit(_));
        attributes.retain(|it| !Attributes::is_ours(it));
        if !is_kept {
            let missing = || {
                quote!(::core::panic!(
                    "only the contract has this constant: mark it `#[co] #[cl]`"
                ))
            };
            *value = syn::Expr::Verbatim(
                known
                    .and_then(|it| self.known_value(it))
                    .unwrap_or_else(missing),
            );
        }
    }
}

fn has_reference(ty: &impl ToTokens) -> bool {
    ty.to_token_stream().to_string().contains('&')
}

/// A translation takes and gives values, so a reference can only be a whole parameter.
fn can_wrap(signature: &syn::Signature) -> bool {
    let is_simple = |input: &syn::FnArg| match input {
        syn::FnArg::Typed(it) if let syn::Type::Reference(outer) = &*it.ty => {
            !has_reference(&outer.elem)
        }
        syn::FnArg::Typed(it) => !has_reference(&it.ty),
        syn::FnArg::Receiver(_) => true,
    };
    !has_reference(&signature.output) && signature.inputs.iter().all(is_simple)
}
