//! From text to `syn`'s trees, and the parts of Prisma's syntax that Rust does not define.

mod arguments;
mod attributes;
mod conditions;
mod depth;
mod files;
mod macros;
mod operators;
mod select;
mod spans;
mod unit_tests;

pub use arguments::Arguments;
pub use attributes::{Attributes, Tier, is_spec};
pub use conditions::Build;
pub(crate) use conditions::{Truth, is_conditional, is_word};
pub use depth::check_limits;
pub(crate) use files::{Files, fingerprint, has_conditional_path, is_dapp, names_dapp};
pub(crate) use macros::{MacroBlocks, has_items};
pub(crate) use operators::operator;
pub(crate) use select::{Select, SelectArm};
pub(crate) use spans::{joined, span_of, span_of_macro};
pub(crate) use unit_tests::tested_words;

use proc_macro2::{TokenStream, TokenTree};
use unicode_normalization::UnicodeNormalization;

/// The identifier as Rust compares it: without `r#`, and with its accents composed.
pub fn name_of(ident: &syn::Ident) -> String {
    let written = ident.to_string();
    match written.strip_prefix("r#").unwrap_or(&written) {
        name if name.is_ascii() => name.to_owned(),
        name => name.nfc().collect(),
    }
}

pub(crate) fn segments_of(path: &syn::Path) -> Vec<String> {
    path.segments
        .iter()
        .map(|segment| name_of(&segment.ident))
        .collect()
}

/// The first segments of a path.
pub(crate) fn path_prefix(path: &syn::Path, length: usize) -> syn::Path {
    syn::Path {
        leading_colon: path.leading_colon,
        segments: path.segments.iter().take(length).cloned().collect(),
    }
}

pub(crate) fn member_name(member: &syn::Member) -> String {
    match member {
        syn::Member::Named(ident) => name_of(ident),
        syn::Member::Unnamed(index) => index.index.to_string(),
    }
}

/// Looks through parentheses.
pub(crate) fn bare(mut expr: &syn::Expr) -> &syn::Expr {
    while let syn::Expr::Paren(syn::ExprParen { expr: inner, .. })
    | syn::Expr::Group(syn::ExprGroup { expr: inner, .. }) = expr
    {
        expr = inner;
    }
    expr
}

/// Whether the expression is just the identifier `name`.
pub(crate) fn is_named(expr: &syn::Expr, name: &str) -> bool {
    matches!(bare(expr), syn::Expr::Path(path) if is_word(&path.path, name))
}

/// Whether the last argument of a call is the body of an await, which is client code.
pub(crate) fn ends_in_client_code(call: &syn::ExprCall) -> bool {
    let is_await = matches!(&*call.func, syn::Expr::Path(it)
        if it.path.segments.last().is_some_and(|it| name_of(&it.ident).starts_with("await_")));
    is_await && call.args.len() == 3 && matches!(bare(&call.args[2]), syn::Expr::Closure(_))
}

/// All identifiers, at any depth.
pub fn words(tokens: TokenStream) -> Vec<String> {
    let words = tokens.into_iter().flat_map(|token| match token {
        TokenTree::Ident(word) => vec![name_of(&word)],
        TokenTree::Group(group) => words(group.stream()),
        _ => Vec::new(),
    });
    words.collect()
}
