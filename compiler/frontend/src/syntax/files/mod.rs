//! Parses a file, and the files that it names.

mod libraries;

use super::{Build, MacroBlocks, check_limits, is_conditional, is_word, name_of};
use crate::limits;
use libraries::{Library, Mentions};
use prisma_source::{Diagnostic, Source, Span};
use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::hash::{DefaultHasher, Hash, Hasher};
use syn::visit::{self, Visit};

/// What the compiler sees of a crate.
#[derive(Default)]
pub struct Files {
    /// The first is the program's own.
    pub list: Vec<ParsedFile>,
    /// The file of each `mod name;`.
    bodies: HashMap<*const syn::ItemMod, usize>,
    /// The files beside the first that a path such as `crate::name` may mean.
    pub siblings: BTreeMap<String, usize>,
    pub libraries: Vec<Library>,
    pub macro_blocks: MacroBlocks,
    /// Whether the first is there. The macro may have no text of its file.
    pub has_own: bool,
}

pub struct ParsedFile {
    /// What its spans call it.
    pub source: usize,
    pub syntax: syn::File,
    mentions: Mentions,
    location: Location,
    /// The file that declares it.
    parent: Option<usize>,
    /// The root file of its crate, unless that is the program's.
    library: Option<usize>,
}

/// A path from the first file's folder, or one such as `::rules/board.rs` from the root of a crate.
#[derive(Clone, Default)]
struct Location {
    path: String,
    /// Where the files of its modules are, with a final `/` unless it is empty.
    modules: String,
}

impl Files {
    /// Parses the last of `sources`, and appends and parses the files that it names.
    pub fn parse(
        sources: &mut Vec<Source>,
        load: &dyn Fn(&str) -> Option<Source>,
    ) -> Result<Files, Diagnostic> {
        let mut files = Files {
            has_own: true,
            ..Files::default()
        };
        let source = sources.len() - 1;
        let (syntax, mentions) = parse(&sources[source], source)?;
        files.list.push(ParsedFile {
            source,
            syntax,
            mentions,
            location: Location::default(),
            parent: None,
            library: None,
        });
        let find = |locations: Vec<Location>| {
            let mut locations = locations.into_iter();
            locations.find_map(|location| Some((load(&location.path)?, location)))
        };
        let (mut next, mut asked) = (0, BTreeSet::new());
        while let Some(file) = files.list.get(next) {
            let Finder {
                modules,
                mut siblings,
                ..
            } = Finder::search(file);
            // The root of another crate is known, and declares all its modules.
            siblings.retain(|_| file.library.is_none());
            for (module, locations) in modules {
                if let Some((source, location)) = find(locations)
                    && let Some(file) = files.add(sources, source, location, Some(next))?
                {
                    files.bodies.insert(module, file);
                }
            }
            for name in siblings.into_iter().filter(|it| asked.insert(it.clone())) {
                if let Some((source, location)) = find(Location::of_module("", &name).into())
                    && let Some(file) = files.add(sources, source, location, None)?
                {
                    files.siblings.insert(name, file);
                }
            }
            files.add_crates(next, sources, load, &mut asked)?;
            files.macro_blocks.visit_file(&files.list[next].syntax);
            next += 1;
        }
        Ok(files)
    }

    pub fn body_of(&self, module: &syn::ItemMod) -> Option<usize> {
        self.bodies.get(&std::ptr::from_ref(module)).copied()
    }

    pub fn own_crate(&self) -> impl Iterator<Item = &syn::File> {
        let own = self.list.iter().filter(|it| it.library.is_none());
        own.map(|it| &it.syntax)
    }

    /// The dApp modules of the first file, each after the modules around it.
    pub fn own_dapps(&self) -> Vec<Vec<&syn::ItemMod>> {
        let own = self.list.first().filter(|_| self.has_own);
        own.map_or_else(Vec::new, |file| Finder::search(file).dapps)
    }

    fn add(
        &mut self,
        sources: &mut Vec<Source>,
        source: Source,
        location: Location,
        parent: Option<usize>,
    ) -> Result<Option<usize>, Diagnostic> {
        let is_it = |&file: &usize| sources[self.list[file].source].text == source.text;
        if parent.is_none()
            && let Some(known) = (0..self.list.len()).find(is_it)
        {
            return Ok(Some(known));
        }
        if std::iter::successors(parent, |&file| self.list[file].parent).any(|it| is_it(&it)) {
            return Ok(None);
        }
        self.push(sources, source, location, parent)
    }

    fn push(
        &mut self,
        sources: &mut Vec<Source>,
        source: Source,
        location: Location,
        parent: Option<usize>,
    ) -> Result<Option<usize>, Diagnostic> {
        // What is wrong with a file without a dApp is for rustc to say.
        let has_dapp = |source: &Source| source.text.contains("dapp");
        let is_needed = has_dapp(&source);
        if sources
            .iter()
            .filter(|it| has_dapp(it) == is_needed)
            .count()
            >= limits::FILES
        {
            let message = format!("the program has more than {} files", limits::FILES);
            let span = Span {
                file: self.list[0].source,
                ..Span::default()
            };
            let error = Diagnostic::error(span, message, "merge some of them");
            return if is_needed { Err(error) } else { Ok(None) };
        }
        let parsed = parse(&source, sources.len());
        sources.push(source);
        match parsed {
            Ok((syntax, mentions)) => self.list.push(ParsedFile {
                source: sources.len() - 1,
                syntax,
                mentions,
                location,
                parent,
                library: parent.and_then(|it| self.list[it].library),
            }),
            Err(error) if is_needed => return Err(error),
            Err(_) => return Ok(None),
        }
        Ok(Some(self.list.len() - 1))
    }
}

impl Location {
    fn of_module(folder: &str, name: &str) -> [Location; 2] {
        [".rs", "/mod.rs"].map(|ending| Location {
            path: format!("{folder}{name}{ending}"),
            modules: format!("{folder}{name}/"),
        })
    }
}

pub fn is_dapp(module: &syn::ItemMod) -> bool {
    module.content.is_some() && module.attrs.iter().any(|it| names_dapp(it.path()))
}

pub fn names_dapp(path: &syn::Path) -> bool {
    (path.segments.last()).is_some_and(|last| name_of(&last.ident) == "dapp")
}

/// Whether the build chooses the module's file.
pub fn has_conditional_path(module: &syn::ItemMod) -> bool {
    let conditional = module.attrs.iter().filter(|it| is_conditional(it));
    let mut unfolded = conditional.flat_map(|it| Build::default().unfold(it));
    unfolded.any(|(_, meta)| is_word(meta.path(), "path"))
}

/// Tells modules of one name apart. It is the same for a macro's input and for its text in a file.
pub fn fingerprint(module: &syn::ItemMod) -> u64 {
    let mut hasher = DefaultHasher::new();
    let items = module.content.iter().flat_map(|(_, items)| items);
    let mut pending: Vec<TokenStream> = items.map(ToTokens::to_token_stream).collect();
    while let Some(tokens) = pending.pop() {
        for token in tokens {
            match token {
                TokenTree::Group(group) => pending.push(group.stream()),
                leaf => leaf.to_string().hash(&mut hasher),
            }
        }
    }
    hasher.finish()
}

fn parse(source: &Source, file: usize) -> Result<(syn::File, Mentions), Diagnostic> {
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
    let mentions = Mentions::of(tokens.clone());
    let syntax = syn::parse2(tokens).map_err(|error| {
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
    })?;
    Ok((syntax, mentions))
}

struct Finder<'a> {
    file: &'a ParsedFile,
    around: Vec<&'a syn::ItemMod>,
    dapps: Vec<Vec<&'a syn::ItemMod>>,
    /// Each `mod name;`, and where its file may be.
    modules: Vec<(*const syn::ItemMod, Vec<Location>)>,
    siblings: BTreeSet<String>,
}

impl<'a> Finder<'a> {
    fn search(file: &'a ParsedFile) -> Finder<'a> {
        let mut finder = Finder {
            file,
            around: Vec::new(),
            dapps: Vec::new(),
            modules: Vec::new(),
            siblings: BTreeSet::new(),
        };
        finder.visit_file(&file.syntax);
        finder
    }

    fn locations(&self, module: &syn::ItemMod) -> Vec<Location> {
        let own = &self.file.location;
        let inline = self.around.iter();
        let inline = inline.map(|it| explicit_path(it).unwrap_or_else(|| name_of(&it.ident)) + "/");
        let folder = own.modules.clone() + &inline.collect::<String>();
        let Some(path) = explicit_path(module) else {
            // The first file need not be the root of its crate, so its folder may be another.
            let name = name_of(&module.ident);
            return [&folder, ""]
                .into_iter()
                .flat_map(|folder| Location::of_module(folder, &name))
                .collect();
        };
        let path = match self.around[..] {
            _ if path.starts_with('/') => path,
            [] => folder_of(&own.path) + &path,
            _ => folder + &path,
        };
        let modules = folder_of(&path);
        vec![Location { path, modules }]
    }

    fn note_sibling(&mut self, first: &syn::Ident, second: &syn::Ident) {
        if (first == "crate" || first == "super") && second != "super" && second != "self" {
            self.siblings.insert(name_of(second));
        }
    }

    fn note_siblings(&mut self, first: &syn::Ident, rest: &syn::UseTree) {
        match rest {
            syn::UseTree::Path(syn::UsePath { ident, .. })
            | syn::UseTree::Name(syn::UseName { ident })
            | syn::UseTree::Rename(syn::UseRename { ident, .. }) => self.note_sibling(first, ident),
            syn::UseTree::Group(group) => {
                (group.items.iter()).for_each(|tree| self.note_siblings(first, tree));
            }
            syn::UseTree::Glob(_) => {}
        }
    }
}

impl<'a> Visit<'a> for Finder<'a> {
    fn visit_item_mod(&mut self, module: &'a syn::ItemMod) {
        if module.content.is_none() && !has_conditional_path(module) {
            self.modules.push((module, self.locations(module)));
        }
        self.around.push(module);
        if is_dapp(module) {
            self.dapps.push(self.around.clone());
        }
        visit::visit_item_mod(self, module);
        self.around.pop();
    }

    fn visit_path(&mut self, path: &'a syn::Path) {
        let idents: Vec<&syn::Ident> = path.segments.iter().map(|it| &it.ident).collect();
        for window in idents.windows(3) {
            self.note_sibling(window[0], window[1]);
        }
        visit::visit_path(self, path);
    }

    fn visit_use_path(&mut self, path: &'a syn::UsePath) {
        self.note_siblings(&path.ident, &path.tree);
        visit::visit_use_path(self, path);
    }
}

fn folder_of(path: &str) -> String {
    path[..path.rfind('/').map_or(0, |slash| slash + 1)].to_owned()
}

fn explicit_path(module: &syn::ItemMod) -> Option<String> {
    let mut pairs = (module.attrs.iter()).filter_map(|it| it.meta.require_name_value().ok());
    match &pairs.find(|pair| is_word(&pair.path, "path"))?.value {
        syn::Expr::Lit(syn::ExprLit {
            lit: syn::Lit::Str(path),
            ..
        }) => Some(path.value()),
        _ => None,
    }
}
