//! The client generator: what `#[prisma::dapp]` expands to.
//!
//! Client code keeps the user's own tokens, so rustc checks it and reports at the user's lines.
//! Whatever must agree with the contract is generated from the typed IR instead: portable types,
//! constants, and the client's copy of `#[co] #[cl]` functions.

mod bodies;
mod client_code;
mod commands;
mod components;
mod constants;
mod contract;
mod errors;
mod expressions;
mod fields;
mod generics;
mod items;
mod located;
mod main_function;
mod methods;
mod modules;
mod names;
mod portable;
mod report;
mod shared;
mod statements;
mod unit_tests;
mod variants;

pub use main_function::expand_main;

use prisma_fork::Fork;
use prisma_frontend::syntax::{Arguments, Build, check_limits, name_of};
use prisma_frontend::{Checked, check_module, is_spec};
use prisma_ir::{Machine, Program};
use prisma_middle::protocol;
use prisma_source::{Diagnostic, Source};
use proc_macro2::TokenStream;
use quote::quote;
use report::Places;

/// Expands the attribute with its `arguments` on a module. Errors become `compile_error!`s.
///
/// `file` and `load` are as for [`check_module`]. `load_pins` gives the pins in a folder of the
/// crate, each named by its full path.
pub fn expand(
    arguments: TokenStream,
    input: TokenStream,
    file: Option<Source>,
    load: &dyn Fn(&str) -> Option<Source>,
    load_pins: &dyn Fn(&str) -> Result<Vec<Source>, String>,
) -> TokenStream {
    let places = Places::of(&input);
    if let Err(error) = check_limits(input.clone(), 0) {
        return places.errors(vec![error]);
    }
    let parsed = Arguments::parse(arguments.clone()).and_then(|arguments| {
        let pins = arguments.pins.as_deref().map_or(Ok(Vec::new()), load_pins);
        let pins = pins.map_err(|why| syn::Error::new(proc_macro2::Span::call_site(), why))?;
        Ok((arguments.fork, pins, parse_module(input)?))
    });
    let (fork, pins, module) = match parsed {
        Ok(parsed) => parsed,
        Err(error) => return error.into_compile_error(),
    };
    // rustc has taken the attribute off, and the checker reads it.
    let mut marked = module.clone();
    marked.attrs.push(syn::parse_quote!(#[dapp(#arguments)]));
    let mut module = module;
    if let Some((_, items)) = &mut module.content {
        items.retain(|item| !matches!(item, syn::Item::Impl(block) if is_spec(block)));
    }
    let generate = |checked: Result<Checked, Vec<Diagnostic>>| {
        let checked = checked?;
        let machine = protocol::lower(&checked.program);
        // A library has no protocol of its own: others reach its steps.
        let warnings = (!checked.program.name.is_empty())
            .then(|| places.warnings(protocol::warnings(&checked.program, &machine)));
        let items = Generator::new(&module, &checked, &machine).module(fork, &pins);
        items
            .map(|items| quote!(#items #warnings))
            .map_err(|error| vec![error])
    };
    let expansion = |checked| {
        generate(checked).map_or_else(
            |errors| places.errors(errors),
            |items| with_items(&module, items),
        )
    };
    let mut build = Build::default();
    let plain = check_module(&marked, file.as_ref(), load, &mut build);
    // A macro is not told whether it is part of a test build, so rustc chooses.
    let tested = (build.depended_on_test())
        .then(|| check_module(&marked, file.as_ref(), load, &mut Build::of_tests()));
    match (plain, tested) {
        (Ok(plain), Some(Ok(tested))) if plain.is_same(&tested) => expansion(Ok(plain)),
        (plain, None) => expansion(plain),
        (plain, Some(tested)) => {
            let (plain, tested) = (expansion(plain), expansion(tested));
            quote!(::core::cfg_select! { test => { #tested } _ => { #plain } })
        }
    }
}

fn with_items(module: &syn::ItemMod, items: TokenStream) -> TokenStream {
    let syn::ItemMod {
        attrs,
        vis,
        mod_token,
        ident,
        ..
    } = module;
    let is_outer = |attribute: &&syn::Attribute| matches!(attribute.style, syn::AttrStyle::Outer);
    let (outer, inner): (Vec<_>, Vec<_>) = attrs.iter().partition(is_outer);
    quote!(#(#outer)* #vis #mod_token #ident { #(#inner)* #items })
}

fn parse_module(input: TokenStream) -> syn::Result<syn::ItemMod> {
    match syn::parse2(input)? {
        syn::Item::Mod(module) if module.content.is_some() => Ok(module),
        _ => Err(syn::Error::new(
            proc_macro2::Span::call_site(),
            "`#[prisma::dapp]` belongs on a module with a body: `mod my_dapp { .. }`",
        )),
    }
}

/// A checked module, from which generation cannot fail except in the bytecode back end.
struct Generator<'a> {
    module_name: String,
    syntax: &'a [syn::Item],
    checked: &'a Checked,
    program: &'a Program,
    machine: &'a Machine,
}

impl<'a> Generator<'a> {
    fn new(module: &'a syn::ItemMod, checked: &'a Checked, machine: &'a Machine) -> Generator<'a> {
        Generator {
            module_name: name_of(&module.ident),
            syntax: module.content.as_ref().map_or(&[], |(_, items)| items),
            checked,
            program: &checked.program,
            machine,
        }
    }

    fn module(&self, fork: Fork, pins: &[Source]) -> Result<TokenStream, Diagnostic> {
        let mut tokens: TokenStream = self
            .syntax
            .iter()
            .enumerate()
            .map(
                |(position, item)| match self.checked.blocks.get(&position) {
                    Some(block) => self.contract_block(item, block),
                    None => self.item(item),
                },
            )
            .collect();
        tokens.extend([
            quote!(
                #[allow(unused_imports)]
                use ::prisma::prelude::*;
            ),
            self.module_directory(),
            self.assumptions(),
            self.shared_copies(),
            self.tested_copies(fork),
            self.error_table(),
        ]);
        if let Some(split) = self.split_struct() {
            let (name, contract) = (&split.ident, self.contract(fork, pins)?);
            let (methods, fields) = (self.methods(), self.field_glue(split));
            let ((bodies, run_body), commands) = (self.bodies(), self.commands());
            if !self.program.children.is_empty() {
                tokens.extend(quote! {
                    ::prisma::__private::inventory::submit! {
                        ::prisma::__private::Factory(<#name as ::prisma::Dapp>::CONTRACT)
                    }
                });
            }
            tokens.extend(quote! {
                #[allow(dead_code, clippy::too_many_arguments, clippy::type_complexity)]
                impl #name { #methods }

                impl #name { #bodies }

                #[allow(unused, clippy::all)]
                impl ::prisma::Dapp for #name {
                    const CONTRACT: &'static ::prisma::__private::Contract = &#contract;
                    #fields
                    #run_body
                    #commands
                }
            });
        }
        Ok(tokens)
    }

    fn split_struct(&self) -> Option<&'a syn::ItemStruct> {
        self.syntax.iter().find_map(|item| match item {
            syn::Item::Struct(item) if name_of(&item.ident) == self.program.name => Some(item),
            _ => None,
        })
    }
}
