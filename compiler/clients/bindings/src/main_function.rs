//! What `prisma::main!` expands to.

use super::names::runtime;
use prisma_frontend::syntax::{name_of, words};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Expr, Ident, Lit, Token, parse_quote, parse_quote_spanned};

const FORM: &str = "write `prisma::main!([alice, bob], game::Game(argument, ..));`";

/// Expands `[parties], Dapp(arguments)`. An error becomes a `compile_error!`.
pub fn expand_main(input: TokenStream) -> TokenStream {
    let body = body.parse2(input).unwrap_or_else(|error| {
        syn::Error::new(error.span(), format!("{error}: {FORM}")).into_compile_error()
    });
    quote!(pub fn main() -> ::prisma::Exit { #body })
}

fn body(input: ParseStream) -> syn::Result<TokenStream> {
    let list;
    let brackets = syn::bracketed!(list in input);
    let parties = Punctuated::<Ident, Token![,]>::parse_terminated(&list)?;
    input.parse::<Token![,]>()?;
    let (dapp, mut arguments) = match input.parse()? {
        Expr::Call(call) => (*call.func, call.args),
        dapp => (dapp, Punctuated::new()),
    };
    input.parse::<Option<Token![,]>>()?;
    let names: Vec<String> = parties.iter().map(name_of).collect();
    if let Some(twice) = (0..names.len()).find(|&at| names[..at].contains(&names[at])) {
        return Err(syn::Error::new(
            parties[twice].span(),
            "two parties have this name",
        ));
    } else if names.is_empty() {
        return Err(syn::Error::new(brackets.span.join(), "there is no party"));
    } else if !matches!(dapp, Expr::Path(_)) {
        return Err(syn::Error::new(dapp.span(), "expected the split struct"));
    }
    // On a node, a party is asked for each address that it is not given.
    let (rt, mentioned) = (runtime(), words(arguments.to_token_stream()));
    let named = parties.iter().zip(&names).enumerate();
    let addresses = (named.filter(|(_, (_, name))| mentioned.contains(name))).map(
        |(at, (party, name))| match at {
            0 => quote!(let #party = #rt::address_of_host(#name);),
            _ => quote!(let #party = ::prisma::prelude::address_of(#name);),
        },
    );
    arguments.iter_mut().for_each(convert);
    let deploy = quote!(#dapp::deploy(__party, #arguments));
    Ok(quote! {
        #rt::play_and_show(&[#(#names),*], |__party| {
            #[allow(unused_imports)]
            use ::prisma::prelude::*;
            #(#[allow(unused_variables)] #addresses)*
            #deploy
        })
    })
}

/// Reads an argument as contract code would: a literal takes its parameter's type, and another
/// dApp's `deploy` gives an address.
fn convert(argument: &mut Expr) {
    let (rt, at) = (runtime(), argument.span());
    match argument {
        _ if is_number(argument) => *argument = parse_quote_spanned!(at=> #rt::number(#argument)),
        Expr::Lit(text) if matches!(text.lit, Lit::Str(_) | Lit::ByteStr(_)) => {
            *argument = parse_quote_spanned!(at=> ::core::convert::Into::into(#text));
        }
        Expr::Array(array) => array.elems.iter_mut().for_each(convert),
        Expr::Tuple(tuple) => tuple.elems.iter_mut().for_each(convert),
        Expr::Repeat(repeat) => convert(&mut repeat.expr),
        Expr::Struct(literal) => (literal.fields.iter_mut()).for_each(|it| convert(&mut it.expr)),
        Expr::Call(call) if called(call).is_some_and(|it| it == "deploy") => {
            call.args.iter_mut().for_each(convert);
            let (deploy, arguments) = (&call.func, &call.args);
            *argument = parse_quote!(#rt::address_of_dapp(&#deploy(__party, #arguments)?));
        }
        Expr::Call(call) if called(call).is_some_and(|it| builds_value(&it)) => {
            call.args.iter_mut().for_each(convert)
        }
        Expr::Macro(call) if call.mac.path.is_ident("vec") => {
            let elements = &call.mac.tokens;
            if let Ok(mut array) = syn::parse2(quote!([#elements])) {
                convert(&mut array);
                *argument = parse_quote_spanned!(at=> ::std::vec!#array);
            }
        }
        _ => {}
    }
}

/// Whether it consists of integer literals without a type.
fn is_number(written: &Expr) -> bool {
    match written {
        Expr::Lit(it) => matches!(&it.lit, Lit::Int(digits) if digits.suffix().is_empty()),
        Expr::Binary(it) => is_number(&it.left) && is_number(&it.right),
        Expr::Unary(it) => is_number(&it.expr),
        Expr::Paren(it) => is_number(&it.expr),
        Expr::Group(it) => is_number(&it.expr),
        _ => false,
    }
}

/// The last segment of the function's path.
fn called(call: &syn::ExprCall) -> Option<String> {
    let Expr::Path(function) = &*call.func else {
        return None;
    };
    Some(name_of(&function.path.segments.last()?.ident))
}

/// Whether it is `seal`, a variant or a tuple struct.
fn builds_value(function: &str) -> bool {
    function == "seal" || function.starts_with(char::is_uppercase)
}
