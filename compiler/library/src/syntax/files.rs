//! Finds the `#[prisma::dapp]` modules of a file, and of the files it names.

use super::{check_limits, name_of};
use crate::diagnostics::Diagnostic;
use crate::limits;
use crate::source::{Source, Span};
use proc_macro2::TokenStream;
use std::collections::BTreeSet;
use syn::visit_mut::{self, VisitMut};

pub struct ParsedModule {
    pub file: usize,
    pub syntax: syn::ItemMod,
}

/// Parses the last of `sources`, and appends and parses the files that it names.
pub fn parse_modules(
    sources: &mut Vec<Source>,
    load: &dyn Fn(&str) -> Option<Source>,
) -> Result<Vec<ParsedModule>, Vec<Diagnostic>> {
    let mut modules = Vec::new();
    let mut asked = BTreeSet::new();
    let mut file = sources.len() - 1;
    while file < sources.len() {
        let mut found = Finder::default();
        found.visit_file_mut(&mut parse(&sources[file], file).map_err(|error| vec![error])?);
        modules.extend(
            found
                .modules
                .into_iter()
                .map(|syntax| ParsedModule { file, syntax }),
        );
        for path in found
            .paths
            .into_iter()
            .filter(|path| asked.insert(path.clone()))
        {
            // A file without a dApp is the client's business.
            let other = load(&path).filter(|other| other.text.contains("dapp"));
            let is_new = |other: &Source| sources.iter().all(|known| known.text != other.text);
            if let Some(other) = other.filter(is_new) {
                sources.push(other);
            }
            if sources.len() > limits::FILES {
                let message = format!("the program has more than {} files", limits::FILES);
                let span = Span {
                    file,
                    ..Span::default()
                };
                return Err(vec![Diagnostic::error(span, message, "merge some of them")]);
            }
        }
        file += 1;
    }
    Ok(modules)
}

fn parse(source: &Source, file: usize) -> Result<syn::File, Diagnostic> {
    if source.text.len() > limits::SOURCE_BYTES {
        return Err(Diagnostic::error(
            Span {
                file,
                ..Span::default()
            },
            format!(
                "the file is larger than the limit of {} bytes",
                limits::SOURCE_BYTES
            ),
            "move client code into other files",
        ));
    }
    let tokens: TokenStream = source.text.parse().map_err(|error: proc_macro2::LexError| {
        Diagnostic::error(
            Span::new(file, error.span()),
            "this is not valid Rust: a bracket, quote or comment is unmatched, or a character stray",
            "check the brackets and quotes from here on",
        )
    })?;
    check_limits(tokens.clone(), file)?;
    syn::parse2(tokens).map_err(|error| {
        let span = match Span::new(file, error.span()) {
            // An error at the end of the input has no place of its own.
            span if span.start == span.end => source.end(file),
            span => span,
        };
        Diagnostic::error(
            span,
            error.to_string(),
            "a Prisma file must be valid Rust syntax",
        )
    })
}

/// Takes the dApp modules out of a file.
#[derive(Default)]
struct Finder {
    modules: Vec<syn::ItemMod>,
    /// Files that may hold further modules.
    paths: Vec<String>,
}

impl Finder {
    fn note_sibling(&mut self, first: &syn::Ident, second: &syn::Ident) {
        if (first == "crate" || first == "super") && second != "super" {
            self.paths.push(format!("{}.rs", name_of(second)));
        }
    }
}

impl VisitMut for Finder {
    fn visit_item_mod_mut(&mut self, module: &mut syn::ItemMod) {
        let is_dapp = |attribute: &syn::Attribute| {
            attribute
                .path()
                .segments
                .last()
                .is_some_and(|last| last.ident == "dapp")
        };
        if module.content.is_none() {
            let name = name_of(&module.ident);
            match module.attrs.iter().find_map(explicit_path) {
                Some(path) => self.paths.push(path),
                None => self
                    .paths
                    .extend([format!("{name}.rs"), format!("{name}/mod.rs")]),
            }
        }
        let position = self.modules.len();
        visit_mut::visit_item_mod_mut(self, module);
        if let Some(content) = module.content.take_if(|_| module.attrs.iter().any(is_dapp)) {
            let content = Some(content);
            self.modules.insert(
                position,
                syn::ItemMod {
                    content,
                    ..module.clone()
                },
            );
        }
    }

    fn visit_path_mut(&mut self, path: &mut syn::Path) {
        if path.segments.len() > 2 {
            self.note_sibling(&path.segments[0].ident, &path.segments[1].ident);
        }
        visit_mut::visit_path_mut(self, path);
    }

    fn visit_use_path_mut(&mut self, path: &mut syn::UsePath) {
        if let syn::UseTree::Path(syn::UsePath { ident, .. })
        | syn::UseTree::Name(syn::UseName { ident }) = &*path.tree
        {
            self.note_sibling(&path.ident, ident);
        }
        visit_mut::visit_use_path_mut(self, path);
    }
}

fn explicit_path(attribute: &syn::Attribute) -> Option<String> {
    let pair = attribute.meta.require_name_value().ok()?;
    match &pair.value {
        syn::Expr::Lit(syn::ExprLit {
            lit: syn::Lit::Str(path),
            ..
        }) if pair.path.is_ident("path") => Some(path.value()),
        _ => None,
    }
}
