//! The arguments of `#[prisma::dapp(..)]`.

use super::{Files, names_dapp};
use prisma_fork::Fork;
use prisma_source::{Diagnostic, Source, Span};
use proc_macro2::TokenStream;
use std::num::NonZeroU32;
use syn::parse::Parser;

#[derive(Clone, Debug, Default)]
pub struct Arguments {
    pub fork: Fork,
    /// A folder of the crate.
    pub pins: Option<String>,
    /// `abi_names = "exact"`: no name becomes lowerCamelCase.
    pub exact_names: bool,
    /// How many calls the contract will get.
    pub calls: Option<NonZeroU32>,
}

impl Arguments {
    pub fn parse(tokens: TokenStream) -> syn::Result<Arguments> {
        let mut arguments = Arguments::default();
        let parser = syn::meta::parser(|argument| {
            let text = || argument.value()?.parse::<syn::LitStr>();
            if argument.path.is_ident("fork") {
                let name = text()?;
                let fork = name.value().parse::<Fork>();
                arguments.fork = fork.map_err(|why| syn::Error::new(name.span(), why))?;
            } else if argument.path.is_ident("pins") {
                arguments.pins = Some(text()?.value());
            } else if argument.path.is_ident("abi_names") {
                let way = text()?;
                if way.value() != "exact" {
                    let message =
                        "`abi_names` can only be \"exact\"; without it, names are lowerCamelCase";
                    return Err(syn::Error::new(way.span(), message));
                }
                arguments.exact_names = true;
            } else if argument.path.is_ident("calls") {
                let number = argument.value().and_then(|it| it.parse::<syn::LitInt>());
                let calls = number.and_then(|it| it.base10_parse()).map_err(|_| {
                    let most = u32::MAX;
                    argument.error(format!(
                        "`calls` takes a number from 1 to {most}, as in `calls = 10_000`"
                    ))
                });
                arguments.calls = Some(calls?);
            } else {
                return Err(argument.error(
                    "the arguments are `fork`, `calls`, `pins` and `abi_names`, as in `fork = \"cancun\"`",
                ));
            }
            Ok(())
        });
        parser.parse2(tokens).map(|()| arguments)
    }

    /// Those of the dApp module around a place in a file.
    pub fn around(source: &Source, place: Span) -> Result<Arguments, Diagnostic> {
        let files = Files::parse(&mut vec![source.clone()], &|_| None)?;
        let mut modules = files.own_dapps().into_iter().filter_map(|mut it| it.pop());
        let module =
            modules.rfind(|it| Span::new(place.file, it.ident.span()).start <= place.start);
        module.map_or(Ok(Arguments::default()), |it| Arguments::of(it, place.file))
    }

    /// Those of a module that still has its attribute.
    pub(crate) fn of(module: &syn::ItemMod, file: usize) -> Result<Arguments, Diagnostic> {
        let mut lists = module
            .attrs
            .iter()
            .filter_map(|it| it.meta.require_list().ok());
        let tokens = lists
            .find(|it| names_dapp(&it.path))
            .map(|it| it.tokens.clone());
        Arguments::parse(tokens.unwrap_or_default()).map_err(|error| {
            let span = Span::new(file, error.span());
            Diagnostic::error(span, error.to_string(), "correct or remove this argument")
        })
    }
}
