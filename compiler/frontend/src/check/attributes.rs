//! Attributes on contract code that are not Prisma's. To ignore one could change what the code means.

use super::placement::Rules;
use crate::syntax::{
    Attributes, Build, Select, ends_in_client_code, is_conditional, is_word, name_of, names_dapp,
    segments_of,
};
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use syn::parse::Parser;
use syn::visit::{self, Visit};

/// They concern lints, documentation, optimisation or the client's copy.
const HARMLESS: [&str; 20] = [
    "allow",
    "automatically_derived",
    "clippy",
    "cold",
    "default",
    "deny",
    "deprecated",
    "derive",
    "doc",
    "error",
    "expect",
    "forbid",
    "inline",
    "must_use",
    "non_exhaustive",
    "repr",
    "rustfmt",
    "serde",
    "track_caller",
    "warn",
];

fn is_harmless(path: &syn::Path) -> bool {
    match &segments_of(path)[..] {
        [name] => HARMLESS.contains(&name.as_str()),
        [tool, ..] => ["clippy", "diagnostic", "rustfmt"].contains(&tool.as_str()),
        [] => false,
    }
}

impl Rules<'_> {
    /// For the attributes of a declaration that the contract has.
    pub fn foreign_attributes(&mut self, list: &[syn::Attribute]) {
        for attribute in list.iter().filter(|it| !Attributes::is_ours(it)) {
            if is_conditional(attribute) {
                let help = "remove it, or mark this `#[cl]`";
                self.errors.add(
                    self.scope,
                    attribute,
                    "contract code cannot be conditional",
                    help,
                );
            } else if !is_harmless(attribute.path()) {
                self.unknown_attribute(attribute, attribute.path());
            }
        }
    }

    pub fn module_attributes(&mut self, list: &[syn::Attribute]) {
        for attribute in list {
            for (_, meta) in Build::default().unfold(attribute) {
                let path = meta.path();
                let is_for_modules = ["cfg", "macro_use", "path"]
                    .iter()
                    .any(|it| is_word(path, it));
                if !is_for_modules && !is_harmless(path) && !names_dapp(path) {
                    self.unknown_attribute(attribute, path);
                }
            }
        }
    }

    /// For everything inside a declaration: parameters, types, statements, and the input of macros.
    /// After `None`, what the code says is not known, so it is not to be checked.
    pub fn inner_attributes(&mut self, visit: impl FnOnce(&mut InnerAttributes)) -> Option<()> {
        let mut found = InnerAttributes(Vec::new());
        visit(&mut found);
        for attribute in &found.0 {
            if Attributes::is_ours(attribute) || is_conditional(attribute) {
                let message = "this attribute cannot stand inside contract code";
                let help = "remove it; only whole fields, types and functions are placed";
                self.errors.add(self.scope, attribute, message, help);
            } else {
                self.unknown_attribute(attribute, attribute.path());
            }
        }
        found.0.is_empty().then_some(())
    }

    fn unknown_attribute(&mut self, attribute: &syn::Attribute, path: &syn::Path) {
        let name = segments_of(path).join("::");
        let known = Attributes::NAMES.into_iter().chain(HARMLESS);
        let help = self
            .errors
            .suggest(&name, known, "remove it: the contract would ignore it");
        let message = format!("contract code has no attribute `#[{name}]`");
        self.errors.add(self.scope, attribute, message, help);
    }
}

/// Those that are not harmless.
pub struct InnerAttributes(Vec<syn::Attribute>);

impl InnerAttributes {
    fn visit_tokens(&mut self, tokens: TokenStream) {
        let mut marks = Vec::new();
        for token in tokens {
            match &token {
                TokenTree::Punct(mark) if mark.as_char() == '#' => marks = vec![token],
                TokenTree::Punct(mark) if mark.as_char() == '!' && !marks.is_empty() => {}
                TokenTree::Group(group)
                    if group.delimiter() == Delimiter::Bracket && !marks.is_empty() =>
                {
                    let whole = marks.drain(..).chain([token]).collect();
                    // What is no attribute is no expression either, and is reported as such.
                    let parsed = syn::Attribute::parse_outer
                        .parse2(whole)
                        .unwrap_or_default();
                    parsed.iter().for_each(|it| self.visit_attribute(it));
                }
                TokenTree::Group(group) => self.visit_tokens(group.stream()),
                TokenTree::Punct(_) | TokenTree::Ident(_) | TokenTree::Literal(_) => marks.clear(),
            }
        }
    }
}

impl Visit<'_> for InnerAttributes {
    fn visit_attribute(&mut self, attribute: &syn::Attribute) {
        if Attributes::is_ours(attribute) || !is_harmless(attribute.path()) {
            self.0.push(attribute.clone());
        }
    }

    fn visit_expr_call(&mut self, call: &syn::ExprCall) {
        if !ends_in_client_code(call) {
            return visit::visit_expr_call(self, call);
        }
        call.attrs.iter().for_each(|it| self.visit_attribute(it));
        call.args.iter().take(2).for_each(|it| self.visit_expr(it));
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        let is_select = call
            .path
            .segments
            .last()
            .is_some_and(|it| name_of(&it.ident) == "select");
        let Some(Ok(select)) = is_select.then(|| call.parse_body::<Select>()) else {
            return self.visit_tokens(call.tokens.clone());
        };
        for arm in &select.arms {
            self.visit_pat(&arm.pattern);
            arm.annotation.iter().for_each(|it| self.visit_type(it));
            self.visit_expr(&arm.call);
            self.visit_expr(&arm.body);
        }
    }
}
