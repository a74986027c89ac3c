//! The code that only a build of tests has.

use super::{Build, Files, Truth, words};
use quote::ToTokens;
use std::collections::BTreeSet;
use syn::visit::{self, Visit};

/// Whether what has these attributes is a `#[test]`, or under `#[cfg(test)]`.
fn is_for_tests(attributes: &[syn::Attribute]) -> bool {
    let is_absent = |build: Build| build.presence(attributes).0 == Truth::No;
    is_absent(Build::default()) && !is_absent(Build::of_tests())
}

/// The identifiers in the tests of a module, and in those of its crate's files.
pub fn tested_words(module: &syn::ItemMod, files: &Files) -> BTreeSet<String> {
    let mut tests = Tests {
        files,
        words: BTreeSet::new(),
    };
    visit::visit_item_mod(&mut tests, module);
    (files.own_crate()).for_each(|file| tests.visit_file(file));
    tests.words
}

struct Tests<'a> {
    files: &'a Files,
    words: BTreeSet<String>,
}

impl Visit<'_> for Tests<'_> {
    fn visit_item_fn(&mut self, function: &syn::ItemFn) {
        if is_for_tests(&function.attrs) {
            self.words.extend(words(function.to_token_stream()));
        }
    }

    fn visit_item_mod(&mut self, module: &syn::ItemMod) {
        if !is_for_tests(&module.attrs) {
            return visit::visit_item_mod(self, module);
        }
        self.words.extend(words(match self.files.body_of(module) {
            Some(file) => self.files.list[file].syntax.to_token_stream(),
            None => module.to_token_stream(),
        }));
    }
}
