//! `cfg` and `cfg_attr`, as far as they can be decided without cargo.

use super::name_of;
use proc_macro2::{Span, TokenStream, TokenTree};
use std::cell::Cell;
use syn::spanned::Spanned;

/// In this order, `all` is the least of its parts and `any` the greatest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Truth {
    No,
    Maybe,
    Yes,
}

/// What is known of the build that a program is part of.
#[derive(Default)]
pub struct Build {
    test: bool,
    /// The conditions around the dApp: without them, there is nothing to compile.
    assumed: Vec<String>,
    asked_for_test: Cell<bool>,
}

impl Build {
    pub fn of_tests() -> Build {
        Build {
            test: true,
            ..Build::default()
        }
    }

    /// Whether an answer so far would differ between a build of tests and a plain one.
    pub fn depended_on_test(&self) -> bool {
        self.asked_for_test.get()
    }

    /// Whether what has these attributes exists, and the attribute that leaves it open.
    pub fn presence(&self, attributes: &[syn::Attribute]) -> (Truth, Option<Span>) {
        let mut least = (Truth::Yes, None);
        for attribute in attributes {
            for (applies, predicate) in self.conditions(attribute) {
                let truth = self.holds(predicate).max(applies.negated());
                if truth < least.0 {
                    least = (truth, Some(attribute.span()));
                }
            }
        }
        least
    }

    pub fn assume(&mut self, attributes: &[syn::Attribute]) {
        let conditions = attributes.iter().flat_map(|it| self.conditions(it));
        let applied = conditions.filter(|(applies, _)| *applies == Truth::Yes);
        let mut pending: Vec<TokenStream> = applied.map(|(_, predicate)| predicate).collect();
        while let Some(predicate) = pending.pop() {
            self.assumed.push(predicate.to_string());
            if let Some((operator, operands)) = operation(predicate)
                && operator == "all"
            {
                pending.extend(operands);
            }
        }
    }

    /// The attributes that one stands for, each with whether it applies.
    pub fn unfold(&self, attribute: &syn::Attribute) -> Vec<(Truth, syn::Meta)> {
        let (mut unfolded, mut pending) = (Vec::new(), vec![(Truth::Yes, attribute.meta.clone())]);
        while let Some((applies, meta)) = pending.pop() {
            let Some(mut parts) = arguments(&meta, "cfg_attr").map(Vec::into_iter) else {
                unfolded.push((applies, meta));
                continue;
            };
            let applies = applies.min(self.holds(parts.next().unwrap_or_default()));
            pending.extend(parts.filter_map(|part| Some((applies, syn::parse2(part).ok()?))));
        }
        unfolded
    }

    fn conditions(&self, attribute: &syn::Attribute) -> Vec<(Truth, TokenStream)> {
        if is_word(attribute.path(), "test") {
            return vec![(Truth::Yes, quote::quote!(test))];
        } else if !is_conditional(attribute) {
            return Vec::new();
        }
        let unfolded = self.unfold(attribute).into_iter();
        let conditions = unfolded.filter_map(|(applies, meta)| {
            Some((applies, arguments(&meta, "cfg")?.pop().unwrap_or_default()))
        });
        conditions.collect()
    }

    fn holds(&self, predicate: TokenStream) -> Truth {
        let text = predicate.to_string();
        if self.assumed.contains(&text) {
            return Truth::Yes;
        }
        if let Some((operator, operands)) = operation(predicate) {
            let operands = operands.into_iter().map(|operand| self.holds(operand));
            return match operator.as_str() {
                "all" => operands.min().unwrap_or(Truth::Yes),
                "any" => operands.max().unwrap_or(Truth::No),
                "not" => operands.max().map_or(Truth::Maybe, Truth::negated),
                _ => Truth::Maybe,
            };
        }
        self.asked_for_test
            .set(self.depended_on_test() || text == "test");
        match (text.as_str(), self.test) {
            ("true", _) | ("test", true) => Truth::Yes,
            ("false", _) | ("test", false) => Truth::No,
            _ => Truth::Maybe,
        }
    }
}

impl Truth {
    fn negated(self) -> Truth {
        match self {
            Truth::No => Truth::Yes,
            Truth::Maybe => Truth::Maybe,
            Truth::Yes => Truth::No,
        }
    }
}

pub fn is_conditional(attribute: &syn::Attribute) -> bool {
    is_word(attribute.path(), "cfg") || is_word(attribute.path(), "cfg_attr")
}

pub fn is_word(path: &syn::Path, word: &str) -> bool {
    path.get_ident().is_some_and(|it| name_of(it) == word)
}

fn arguments(meta: &syn::Meta, name: &str) -> Option<Vec<TokenStream>> {
    let list = meta.require_list().ok()?;
    is_word(&list.path, name).then(|| split_at_commas(list.tokens.clone()))
}

/// `name(a, b)`.
fn operation(tokens: TokenStream) -> Option<(String, Vec<TokenStream>)> {
    match &tokens.into_iter().collect::<Vec<_>>()[..] {
        [TokenTree::Ident(name), TokenTree::Group(operands)] => {
            Some((name_of(name), split_at_commas(operands.stream())))
        }
        _ => None,
    }
}

fn split_at_commas(tokens: TokenStream) -> Vec<TokenStream> {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let parts = tokens.split(|it| matches!(it, TokenTree::Punct(mark) if mark.as_char() == ','));
    let parts = parts.filter(|part| !part.is_empty());
    parts.map(|part| part.iter().cloned().collect()).collect()
}
