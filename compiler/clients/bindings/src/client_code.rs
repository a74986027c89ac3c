//! The few changes that client code gets on its way to rustc.

use super::Generator;
use prisma_frontend::syntax::Attributes;
use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};

/// Built-ins with any number of arguments, which Rust can only have as macros.
const VARIADIC: [&str; 2] = ["abi_encode", "abi_encode_packed"];

pub fn without_ours(attributes: &[syn::Attribute]) -> Vec<&syn::Attribute> {
    let is_outer = |it: &&syn::Attribute| matches!(it.style, syn::AttrStyle::Outer);
    let theirs = attributes.iter().filter(|it| !Attributes::is_ours(it));
    theirs.filter(is_outer).collect()
}

impl Generator<'_> {
    /// Removes `#[cl]`, and turns calls of variadic built-ins into macro calls.
    pub(super) fn client_item(&self, tokens: TokenStream) -> TokenStream {
        let tokens: Vec<TokenTree> = tokens.into_iter().collect();
        let mut result = TokenStream::new();
        let mut position = 0;
        while let Some(token) = tokens.get(position) {
            match (token, tokens.get(position + 1)) {
                (TokenTree::Punct(mark), Some(TokenTree::Group(attribute)))
                    if mark.as_char() == '#' && attribute.stream().to_string() == "cl" =>
                {
                    position += 1;
                }
                (TokenTree::Ident(name), Some(TokenTree::Group(arguments)))
                    if arguments.delimiter() == Delimiter::Parenthesis
                        && self.is_variadic_builtin(name)
                        && !follows_path_or_fn(&tokens[..position]) =>
                {
                    result.extend(quote_spanned!(name.span()=> ::prisma::#name!));
                }
                (TokenTree::Group(group), _) => self.client_group(group).to_tokens(&mut result),
                (other, _) => other.to_tokens(&mut result),
            }
            position += 1;
        }
        result
    }

    /// In a method of the dApp, the prelude acts for the party that `self` belongs to.
    pub(super) fn client_method(&self, method: &syn::ImplItemFn, is_split: bool) -> TokenStream {
        let mut method = method.clone();
        let is_plain = method.sig.asyncness.is_none() && method.sig.constness.is_none();
        if let Some(receiver) = method.sig.receiver().filter(|_| is_split && is_plain) {
            let this = receiver.self_token;
            let entry = syn::parse_quote!(let __entered = #this.__prisma.enter(););
            method.block.stmts.insert(0, entry);
        }
        self.client_item(quote!(#method))
    }

    fn client_group(&self, group: &Group) -> Group {
        let mut changed = Group::new(group.delimiter(), self.client_item(group.stream()));
        changed.set_span(group.span());
        changed
    }

    fn is_variadic_builtin(&self, name: &Ident) -> bool {
        VARIADIC.iter().any(|builtin| name == builtin)
            && !self.checked.names.contains(&name.to_string())
    }
}

/// Whether the next name is a method, the end of a path, or a function that is being defined.
fn follows_path_or_fn(before: &[TokenTree]) -> bool {
    let mut marks = before.iter().rev().map(TokenTree::to_string);
    match marks.next().as_deref() {
        Some("fn" | ".") => true,
        Some(":") => marks.next().as_deref() == Some(":"),
        _ => false,
    }
}
