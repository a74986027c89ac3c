//! The files from beyond the program's crate: those of other crates, and those that the compiler
//! carries.

use super::{Files, Location, ParsedFile, parse};
use crate::syntax::name_of;
use prisma_source::{Diagnostic, Source};
use proc_macro2::{TokenStream, TokenTree};
use std::collections::BTreeSet;
use syn::visit::Visit;

/// They start a path, and are no crates with dApp modules.
const KNOWN: [&str; 7] = ["alloc", "core", "crate", "prisma", "self", "std", "super"];

/// A module that a path reaches without `crate`.
pub struct Library {
    /// Such as `rules`, or `prisma::contracts`.
    pub path: Vec<String>,
    /// The root file of the crate that depends on it, unless that is the program's.
    pub user: Option<usize>,
    /// Together they hold its items.
    pub files: Vec<usize>,
}

/// What the tokens of a file show of the libraries that it may need.
#[derive(Default)]
pub struct Mentions {
    /// In the forms of [`prisma_stdlib::File::keywords`].
    words: BTreeSet<String>,
    /// The words that may be names of crates.
    heads: BTreeSet<String>,
}

impl Mentions {
    pub fn of(tokens: TokenStream) -> Mentions {
        let (mut mentions, mut pending) = (Mentions::default(), vec![tokens]);
        while let Some(tokens) = pending.pop() {
            let (mut tokens, mut is_imported) = (tokens.into_iter().peekable(), false);
            let mut mark_before = None;
            while let Some(token) = tokens.next() {
                let before = std::mem::replace(&mut mark_before, mark_of(Some(&token)));
                match token {
                    // What a `derive` names is built in.
                    TokenTree::Group(_) if before == Some('#') => {}
                    TokenTree::Group(group) => pending.push(group.stream()),
                    TokenTree::Ident(word) => {
                        let word = name_of(&word);
                        let goes_on = matches!(tokens.peek(), Some(TokenTree::Punct(mark))
                            if mark.as_char() == ':' && mark.spacing() == proc_macro2::Spacing::Joint);
                        if (is_imported || goes_on) && !KNOWN.contains(&word.as_str()) {
                            mentions.heads.insert(word.clone());
                        }
                        is_imported = word == "use" || word == "crate";
                        if let Some('.' | ':') = before {
                            mentions
                                .words
                                .extend(word.starts_with("try_").then(|| ".try_".to_owned()));
                            mentions.words.insert(format!(".{word}"));
                        }
                        if word == "iter" && (goes_on || before == Some(':')) {
                            mentions.words.insert("iter::".to_owned());
                        }
                        if before == Some('.') && takes_range(tokens.peek()) {
                            mentions.words.insert(format!(".{word}(..)"));
                        }
                        if word == "Result" && matches!(mark_of(tokens.peek()), Some('<' | ':')) {
                            mentions.words.insert("Result<".to_owned());
                        }
                        mentions.words.insert(word);
                    }
                    TokenTree::Punct(_) | TokenTree::Literal(_) => is_imported = false,
                }
            }
        }
        mentions
    }
}

impl Files {
    /// Adds the roots of the crates that a file names. `asked` has the requests so far.
    pub(super) fn add_crates(
        &mut self,
        file: usize,
        sources: &mut Vec<Source>,
        load: &dyn Fn(&str) -> Option<Source>,
        asked: &mut BTreeSet<String>,
    ) -> Result<(), Diagnostic> {
        let user = self.list[file].library;
        let route = user.map_or("", |root| &self.list[root].location.path);
        let route = route.trim_end_matches('/').to_owned();
        for name in self.list[file].mentions.heads.clone() {
            let path = format!("{route}::{name}/");
            let is_new = name.starts_with(char::is_lowercase) && asked.insert(path.clone());
            let Some(source) = is_new.then(|| load(&path)).flatten() else {
                continue;
            };
            let known = (self.list.iter()).position(|it| sources[it.source] == source);
            let modules = path.clone();
            let root = match known {
                None => self.push(sources, source, Location { path, modules }, None)?,
                known => known.filter(|&it| self.list[it].library == Some(it)),
            };
            if let Some(root) = root {
                self.list[root].library = Some(root);
                let (path, files) = (vec![name], vec![root]);
                self.libraries.push(Library { path, user, files });
            }
        }
        Ok(())
    }

    /// Adds what the files so far, or the tokens `given`, may need of the compiler's own library.
    pub fn carry(&mut self, sources: &mut Vec<Source>, given: TokenStream) {
        let mut words = Mentions::of(given).words;
        (self.list.iter()).for_each(|it| words.extend(it.mentions.words.iter().cloned()));
        let mut rest: Vec<_> = prisma_stdlib::FILES
            .iter()
            .map(|it| (it, it.keywords()))
            .collect();
        while let Some(next) = (rest.iter()).position(|it| it.1.iter().any(|it| words.contains(it)))
        {
            let (file, _) = rest.remove(next);
            let source = Source::new(file.path(), file.text);
            let (syntax, mentions) =
                parse(&source, sources.len()).expect("the compiler's library is valid Rust");
            words.extend(mentions.words.iter().cloned());
            self.list.push(ParsedFile {
                source: sources.len(),
                syntax,
                mentions,
                location: Location::default(),
                parent: None,
                library: None,
            });
            sources.push(source);
            let (index, path) = (self.list.len() - 1, carried_path(file.folder));
            self.macro_blocks.visit_file(&self.list[index].syntax);
            match self.libraries.iter_mut().find(|it| it.path == path) {
                Some(library) => library.files.push(index),
                None => self.libraries.push(Library {
                    path,
                    user: None,
                    files: vec![index],
                }),
            }
        }
    }
}

/// Whether a token is a list of arguments with a `..` in it.
fn takes_range(token: Option<&TokenTree>) -> bool {
    let starts_range = |token| {
        matches!(token, TokenTree::Punct(mark)
        if mark.as_char() == '.' && mark.spacing() == proc_macro2::Spacing::Joint)
    };
    matches!(token, Some(TokenTree::Group(list)) if list.stream().into_iter().any(starts_range))
}

fn mark_of(token: Option<&TokenTree>) -> Option<char> {
    match token? {
        TokenTree::Punct(mark) => Some(mark.as_char()),
        _ => None,
    }
}

/// The path to a folder of the compiler's library. Only that of the contracts can be written.
fn carried_path(folder: &str) -> Vec<String> {
    let is_public = folder == prisma_stdlib::CONTRACTS;
    let first = if is_public { "prisma" } else { "" };
    vec![first.to_owned(), folder.to_owned()]
}
