//! The blocks with items that stand inside macro calls, where `syn` leaves only tokens.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use std::collections::HashMap;
use syn::visit::{self, Visit};

/// The outermost of each call that it has visited.
#[derive(Default)]
pub struct MacroBlocks(HashMap<*const syn::Macro, Vec<syn::Block>>);

impl MacroBlocks {
    pub fn inside(&self, call: &syn::Macro) -> &[syn::Block] {
        (self.0.get(&std::ptr::from_ref(call))).map_or(&[], Vec::as_slice)
    }
}

impl Visit<'_> for MacroBlocks {
    fn visit_macro(&mut self, call: &syn::Macro) {
        let mut blocks = Vec::new();
        find_blocks(call.tokens.clone(), &mut blocks);
        blocks.iter().for_each(|it| visit::visit_block(self, it));
        self.0.insert(call, blocks);
    }

    fn visit_item_macro(&mut self, _: &syn::ItemMacro) {}
}

pub fn has_items(block: &syn::Block) -> bool {
    (block.stmts.iter()).any(|it| matches!(it, syn::Stmt::Item(_)))
}

fn find_blocks(tokens: TokenStream, blocks: &mut Vec<syn::Block>) {
    let starts_item = |token| matches!(token, TokenTree::Ident(it) if it == "const" || it == "type" || it == "use");
    for token in tokens {
        let TokenTree::Group(group) = &token else {
            continue;
        };
        let may_be_one =
            group.delimiter() == Delimiter::Brace && group.stream().into_iter().any(starts_item);
        match may_be_one.then(|| syn::parse2(token.clone().into())) {
            Some(Ok(block)) if has_items(&block) => blocks.push(block),
            _ => find_blocks(group.stream(), blocks),
        }
    }
}
