//! What a macro call may define.
//!
//! Macros are not expanded. But `macro_rules!` cannot make up a name: each is a word of the call,
//! or of a macro that it uses, and stands after a keyword such as `const`. A macro of another crate
//! is taken to define what its call declares, or else any value that the call spells out.

use super::tree::{Definition, Doubt, Generated, Kind, NodeRef, OUTSIDE, Tree};
use crate::check::prelude::is_built_in;
use crate::syntax::name_of;
use prisma_source::Span;
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use std::collections::{BTreeSet, HashMap};

pub struct Call<'a> {
    pub node: NodeRef,
    pub syntax: &'a syn::Macro,
    pub span: Span,
    /// It stands among the items of a module.
    pub defines: bool,
}

/// The bodies of the `macro_rules!`, by each name that they have.
pub struct Expansions(HashMap<String, Vec<Words>>);

#[derive(Clone, Default)]
struct Words {
    all: BTreeSet<String>,
    defined: BTreeSet<(String, Sort)>,
    /// What it defines under a name that it is given.
    passed: BTreeSet<Sort>,
    /// Its functions and constants at any depth, and whether it is given the name of one.
    members: BTreeSet<String>,
    passes_member: bool,
    /// It has a glob or an `include!`, and so may define anything.
    has_glob: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Sort {
    Type,
    Function,
    Constant,
    Macro,
}

const EVERY_SORT: &[Sort] = &[Sort::Type, Sort::Function, Sort::Constant, Sort::Macro];

impl Expansions {
    pub fn of(tree: &Tree) -> Expansions {
        let mut bodies: HashMap<String, Vec<Words>> = HashMap::new();
        for each in &tree.macros {
            let mut words = Words::default();
            let tokens: Vec<TokenTree> = each.syntax.tokens.clone().into_iter().collect();
            for rule in tokens.windows(2) {
                if let [TokenTree::Punct(arrow), TokenTree::Group(body)] = rule
                    && arrow.as_char() == '>'
                {
                    words.read(body.stream(), true);
                }
            }
            bodies.entry(each.name.clone()).or_default().push(words);
        }
        let imports = tree.nodes.iter().flat_map(|node| &node.imports);
        let renames: Vec<(&String, &String)> = imports
            .flat_map(|(name, imports)| imports.iter().map(move |&import| (name, import)))
            .filter_map(|(name, import)| Some((name, tree.imports[import].path.segments.last()?)))
            .filter(|(name, original)| name != original && bodies.contains_key(*original))
            .collect();
        for (name, original) in renames {
            let all = [original.clone()].into();
            let words = Words {
                all,
                ..Words::default()
            };
            bodies.entry(name.clone()).or_default().push(words);
        }
        Expansions(bodies)
    }

    pub fn define(&self, tree: &mut Tree, calls: &[Call]) {
        for call in calls {
            let Some(name) = call
                .syntax
                .path
                .segments
                .last()
                .map(|it| name_of(&it.ident))
            else {
                continue;
            };
            if !call.defines && !self.0.contains_key(&name) {
                continue;
            }
            let words = self.words(tree, call, name);
            if words.all.contains("impl") {
                tree.generated_implementations.push(Generated {
                    node: call.node,
                    words: words.all.clone(),
                    members: words.members,
                });
            }
            if !call.defines {
                continue;
            }
            tree.nodes[call.node.0].has_macro_imports |= words.all.contains("use");
            let doubt = Some(Doubt::Macro(call.span));
            if words.has_glob || !tree.spend(words.defined.len()) {
                tree.nodes[call.node.0].opaque = doubt;
            }
            for (name, sort) in words.defined {
                let kind = match sort {
                    Sort::Type => Kind::Struct {
                        has_constructor: false,
                    },
                    Sort::Function => Kind::Function,
                    Sort::Constant => Kind::Constant,
                    Sort::Macro => Kind::Macro,
                };
                let (ident, home, reach) = (None, call.node, OUTSIDE);
                tree.define(
                    name,
                    Definition {
                        kind,
                        ident,
                        home,
                        reach,
                        doubt,
                    },
                );
            }
        }
    }

    fn words(&self, tree: &Tree, call: &Call, name: String) -> Words {
        let mut words = Words::default();
        if name == "main" && !self.0.contains_key(&name) {
            words.defined.insert((name, Sort::Function));
            return words;
        }
        words.read(call.syntax.tokens.clone(), true);
        let mut given = words.all.clone();
        words.has_glob |= name == "include";
        if !self.0.contains_key(&name) && words.defined.is_empty() {
            let values = given.iter().filter(|word| !is_built_in(word));
            (words.defined).extend(values.map(|word| (word.clone(), Sort::Function)));
        }
        words.all.insert(name);
        let mut pending: Vec<String> = words.all.iter().cloned().collect();
        while let Some(word) = pending.pop() {
            for body in self.0.get(&word).into_iter().flatten() {
                if !tree.spend(1 + body.all.len()) {
                    return words;
                }
                let new = body.all.iter().filter(|&it| words.all.insert(it.clone()));
                pending.extend(new.cloned());
                words.defined.extend(body.defined.iter().cloned());
                words.passed.extend(&body.passed);
                words.members.extend(body.members.iter().cloned());
                words.passes_member |= body.passes_member;
                words.has_glob |= body.has_glob;
                // One macro may hand its own words to another.
                if body.all.iter().any(|it| self.0.contains_key(it)) {
                    given.extend(body.all.iter().cloned());
                }
            }
        }
        if words.passes_member {
            words.members.extend(given.iter().cloned());
        }
        for &sort in &words.passed {
            (words.defined).extend(given.iter().map(|word| (word.clone(), sort)));
        }
        words
    }
}

impl Words {
    /// `among_items` is false inside a function or the like, whose names stay inside.
    fn read(&mut self, tokens: TokenStream, among_items: bool) {
        let mut sorts: &[Sort] = &[];
        let (mut has_body, mut is_import, mut is_variable) = (false, false, false);
        let mut is_include = false;
        for token in tokens {
            let follows_include = std::mem::take(&mut is_include);
            let defines = if is_import {
                EVERY_SORT
            } else {
                std::mem::take(&mut sorts)
            };
            let is_member = matches!(defines, [Sort::Function | Sort::Constant]);
            let defines = if among_items { defines } else { &[] };
            match token {
                TokenTree::Punct(mark) if mark.as_char() == '$' => {
                    self.passed.extend(defines);
                    self.passes_member |= is_member;
                    is_variable = true;
                    continue;
                }
                TokenTree::Punct(mark) => {
                    self.has_glob |= among_items && is_import && mark.as_char() == '*';
                    self.has_glob |= among_items && follows_include && mark.as_char() == '!';
                    if mark.as_char() == ';' {
                        (has_body, is_import) = (false, false);
                    }
                }
                // The keyword itself may be passed in.
                TokenTree::Ident(_) if is_variable => {
                    sorts = if has_body { &[] } else { EVERY_SORT }
                }
                TokenTree::Ident(word) => {
                    let word = name_of(&word);
                    sorts = match word.as_str() {
                        "const" | "static" => &[Sort::Constant],
                        "mut" | "ref" => defines,
                        "fn" => &[Sort::Function],
                        "struct" => &[Sort::Type, Sort::Constant],
                        "type" | "enum" | "union" | "trait" | "mod" | "crate" => &[Sort::Type],
                        _ => &[],
                    };
                    has_body |= ["fn", "impl", "mod", "trait", "enum", "struct"].contains(&&*word);
                    is_import |= word == "use";
                    is_include = word == "include";
                    (self.defined).extend(defines.iter().map(|&sort| (word.clone(), sort)));
                    self.members.extend(is_member.then(|| word.clone()));
                    self.all.insert(word);
                }
                TokenTree::Group(group) if is_import => {
                    let mut inner = quote::quote!(use);
                    inner.extend(group.stream());
                    self.read(inner, among_items);
                }
                TokenTree::Group(group) => {
                    self.read(group.stream(), among_items && !has_body);
                    has_body &= group.delimiter() != Delimiter::Brace;
                }
                TokenTree::Literal(_) => {}
            }
            is_variable = false;
        }
    }
}
