//! The client's copies of `#[co] #[cl]` functions.
//!
//! Contract code is not always valid Rust, and Rust's arithmetic depends on the build. So each
//! function is translated from the IR into a hidden one that takes everything by value, and the
//! function that the user declared calls that.

use super::Generator;
use super::client_code::without_ours;
use super::names::{ident, runtime};
use super::statements::{Translator, local_name};
use prisma_ir::visit::{Usage, Visit, walk_place};
use prisma_ir::{
    CallGraph, ConstantId, Function, FunctionId, LocalId, Origin, Place, Receiver, Root, Type,
};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use std::collections::BTreeSet;

pub fn copy_name(function: FunctionId) -> Ident {
    format_ident!("__prisma_function_{}", function.0)
}

pub fn constant_name(constant: ConstantId) -> Ident {
    format_ident!("__PRISMA_CONSTANT_{}", constant.0)
}

impl Generator<'_> {
    /// The function as the user declared it, unless only the contract has it and no test
    /// calls it.
    pub(super) fn shared_function(
        &self,
        id: FunctionId,
        attributes: &[syn::Attribute],
        written: &syn::Signature,
    ) -> Option<TokenStream> {
        let function = self.program.function(id);
        let Origin::Source { shared, .. } = function.origin else {
            return None;
        };
        (shared || self.checked.tested.contains(&id)).then_some(())?;
        let (parameters, returns, body) = self.wrapper(id, written, false);
        let (attributes, name) = (without_ours(attributes), &written.ident);
        let condition = (!shared).then(|| quote!(#[cfg(test)]));
        Some(quote! {
            #condition
            #(#attributes)*
            #[allow(unused, clippy::all)]
            pub fn #name(#(#parameters),*) -> #returns { #body }
        })
    }

    /// The parameters, the result's type and the body of a function that calls a translation. That of
    /// a trait `keeps_types` as they are written.
    pub(super) fn wrapper(
        &self,
        id: FunctionId,
        written: &syn::Signature,
        keeps_types: bool,
    ) -> (Vec<TokenStream>, TokenStream, TokenStream) {
        let function = self.program.function(id);
        let Origin::Source { receiver, .. } = function.origin else {
            unreachable!("it is declared")
        };
        let is_split = self.split_receiver(function).is_some();
        let has_own_self = receiver.is_some() && !is_split;
        let (mut parameters, mut arguments) = (Vec::new(), Vec::new());
        // How to store back each `&mut` input, given its new value as `__new`.
        let (mut entry, mut stores) = (None, Vec::new());
        if let Some(written) = written.receiver() {
            let this = written.self_token;
            parameters.push(quote!(#written));
            arguments.push(match is_split {
                true => quote!(#this),
                false => {
                    let copier = self.copier(&function.locals[0].ty);
                    quote!({ let __own: &Self = &#this; #copier(__own) })
                }
            });
            if has_own_self && receiver == Some(Receiver::Mutable) {
                stores.push((&function.locals[0].ty, quote!(*#this = __new)));
            }
            entry = is_split.then(|| quote!(let __entered = #this.__prisma.enter();));
        }
        let typed = written.inputs.iter().filter_map(|input| match input {
            syn::FnArg::Typed(parameter) => Some(&*parameter.ty),
            syn::FnArg::Receiver(_) => None,
        });
        let locals = function.locals.iter().enumerate().skip(has_own_self.into());
        for (written, (position, local)) in typed.zip(locals) {
            let is_repeated = function.locals[..position]
                .iter()
                .any(|it| it.name == local.name);
            let name = if is_repeated {
                local_name(LocalId(position))
            } else {
                ident(&local.name)
            };
            let (ty, argument) = self.parameter(written, &local.ty, &name);
            parameters.push(if keeps_types {
                quote!(#name: #written)
            } else {
                quote!(#name: #ty)
            });
            arguments.push(argument);
            if let syn::Type::Reference(syn::TypeReference {
                mutability: Some(_),
                elem,
                ..
            }) = written
            {
                stores.push((
                    &local.ty,
                    match **elem {
                        syn::Type::Slice(_) => quote!(#name.clone_from_slice(&__new)),
                        _ => quote!(*#name = __new),
                    },
                ));
            }
        }
        let copy = copy_name(id);
        let call = quote!(#copy(#(#arguments),*));
        let (returns, body) = match &stores[..] {
            [] => (self.ty(&function.returns), call),
            [(ty, store)] if **ty == function.returns => {
                (quote!(()), quote!(let __new = #call; #store;))
            }
            _ => {
                let members = (0..stores.len()).map(syn::Index::from);
                let (last, code) = (
                    syn::Index::from(stores.len()),
                    stores.iter().map(|it| &it.1),
                );
                let result = function
                    .returns
                    .members()
                    .get(stores.len())
                    .map(|ty| self.ty(ty));
                let value = result.as_ref().map(|_| quote!(__all.#last));
                let body = quote!(let __all = #call; #(let __new = __all.#members; #code;)* #value);
                (result.unwrap_or_else(|| quote!(())), body)
            }
        };
        (parameters, returns, quote!(#entry #body))
    }

    /// A parameter's type, a reference if it is written as one, and the copy that is passed on.
    fn parameter(
        &self,
        written: &syn::Type,
        ty: &Type,
        name: &Ident,
    ) -> (TokenStream, TokenStream) {
        let owned = self.ty(ty);
        let syn::Type::Reference(syn::TypeReference {
            mutability, elem, ..
        }) = written
        else {
            return (owned, quote!(#name));
        };
        let borrowed = match (ty.element(), &**elem) {
            (Some(element), syn::Type::Slice(_)) => {
                let element = self.ty(element);
                quote!([#element])
            }
            _ if *ty == Type::String && mutability.is_none() => quote!(::core::primitive::str),
            _ => owned.clone(),
        };
        let copier = self.copier(ty);
        let copy = match &**elem {
            syn::Type::Slice(_) => {
                quote!(#name.iter().map(#copier).collect::<::std::vec::Vec<_>>())
            }
            _ if *ty == Type::String => quote!(&#name[..]),
            _ => quote!(#copier(&*#name)),
        };
        (
            quote!(&#mutability #borrowed),
            quote!(<#owned as ::core::convert::From<_>>::from(#copy)),
        )
    }

    /// The translations of this module's shared functions, and of all that they use.
    pub(super) fn shared_copies(&self) -> TokenStream {
        let functions = (0..self.program.functions.len()).map(FunctionId);
        let declared = functions.clone().filter(|&id| {
            matches!(&self.program.function(id).origin,
                Origin::Source { shared: true, module, .. } if *module == self.module_name)
        });
        let members = self
            .checked
            .blocks
            .values()
            .flat_map(|it| it.functions.values().copied());
        let is_needed = CallGraph::new(self.program).reachable(declared.chain(members));
        let mut constants = UsedConstants::default();
        let mut tokens = TokenStream::new();
        for id in functions.filter(|id| is_needed[id.0]) {
            constants.block(&self.program.function(id).body);
            tokens.extend(self.copy(id));
        }
        for id in constants.0 {
            let constant = &self.program.constants[id.0];
            let (name, ty) = (constant_name(id), self.ty(&constant.ty));
            let value = self.value(&constant.value, &constant.ty);
            tokens.extend(quote! {
                #[allow(unused, clippy::all)]
                static #name: ::std::sync::LazyLock<#ty> = ::std::sync::LazyLock::new(|| #value);
            });
        }
        tokens
    }

    fn copy(&self, id: FunctionId) -> TokenStream {
        let (rt, function) = (runtime(), self.program.function(id));
        let body = Translator {
            generator: self,
            function,
        }
        .block(&function.body);
        let end = (!function.returns.is_unit()).then(|| quote!(::core::unreachable!()));
        self.copy_with(id, quote!(use #rt::checked as __checked; #body #end))
    }

    pub(super) fn copy_with(&self, id: FunctionId, body: TokenStream) -> TokenStream {
        let function = self.program.function(id);
        let this = self.split_receiver(function).map(|reference| {
            let split = ident(&self.program.name);
            quote!(__this: #reference #split,)
        });
        let names = (0..function.parameters).map(|local| local_name(LocalId(local)));
        let types = function.parameter_types().map(|ty| self.ty(ty));
        let (name, returns) = (copy_name(id), self.ty(&function.returns));
        quote! {
            #[allow(unused, unconditional_recursion, clippy::all)]
            fn #name(#this #(mut #names: #types),*) -> #returns {
                #body
            }
        }
    }

    /// How a function borrows the split struct, if it is one of its methods.
    pub(super) fn split_receiver(&self, function: &Function) -> Option<TokenStream> {
        match &function.origin {
            Origin::Source {
                module,
                owner: Some(owner),
                receiver: Some(receiver),
                ..
            } if *module == self.module_name && *owner == self.program.name => {
                Some(if *receiver == Receiver::Mutable {
                    quote!(&mut)
                } else {
                    quote!(&)
                })
            }
            _ => None,
        }
    }
}

#[derive(Default)]
struct UsedConstants(BTreeSet<ConstantId>);

impl Visit for UsedConstants {
    fn place(&mut self, place: &Place, _: Usage) {
        if let Root::Constant(constant) = place.root {
            self.0.insert(constant);
        }
        walk_place(self, place);
    }
}
