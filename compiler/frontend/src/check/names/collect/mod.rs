//! Builds the [`Tree`], leaving out what `cfg` removes.

mod items;

use super::macros::{Call, Expansions};
use super::tree::{
    Definition, DefinitionRef, Doubt, Kind, Library, Node, NodeKind, NodeRef, OUTSIDE, Tree,
    text_of,
};
use crate::limits;
use crate::syntax::{
    Build, Files, Truth, has_conditional_path, has_items, is_dapp, is_word, name_of, segments_of,
};
use prisma_source::Span;
use std::collections::HashMap;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};

/// The module that the macro was given, which is file 0.
#[derive(Clone, Copy)]
pub struct Given<'a> {
    pub module: &'a syn::ItemMod,
    /// The same module in the text of its file.
    pub in_file: Option<&'a syn::ItemMod>,
}

impl<'a> Tree<'a> {
    pub fn collect(files: &'a Files, given: Option<Given<'a>>, build: &Build) -> Tree<'a> {
        // The tests of another crate are never built with this one.
        let plain = Build::default();
        let mut collector = Collector {
            tree: Tree {
                nodes: Vec::new(),
                definitions: Vec::new(),
                imports: Vec::new(),
                roots: Vec::new(),
                crates: HashMap::new(),
                libraries: Vec::new(),
                dapps: Vec::new(),
                blocks: HashMap::new(),
                macro_blocks: &files.macro_blocks,
                blocks_by_text: HashMap::new(),
                macros: Vec::new(),
                implementations: Vec::new(),
                generated_implementations: Vec::new(),
                fuel: limits::NAME_WORK.into(),
            },
            files,
            given,
            build,
            file_nodes: HashMap::new(),
            calls: Vec::new(),
            node: OUTSIDE,
            last_macro: None,
        };
        collector.add_node(NodeKind::Unseen, String::new(), 0);
        collector.crate_root();
        if let Some(Given {
            module,
            in_file: None,
        }) = given
        {
            collector.module(module, module, None);
        }
        collector.build = &plain;
        collector.libraries();
        let Collector {
            mut tree, calls, ..
        } = collector;
        Expansions::of(&tree).define(&mut tree, &calls);
        tree.resolve_imports();
        tree
    }

    pub(super) fn define(&mut self, name: String, definition: Definition<'a>) -> DefinitionRef {
        let reference = DefinitionRef(self.definitions.len());
        let names = &mut self.nodes[definition.home.0].definitions;
        names.entry(name).or_default().push(reference);
        self.definitions.push(definition);
        reference
    }
}

struct Collector<'a, 'b> {
    tree: Tree<'a>,
    files: &'a Files,
    given: Option<Given<'a>>,
    build: &'b Build,
    file_nodes: HashMap<usize, NodeRef>,
    calls: Vec<Call<'a>>,
    node: NodeRef,
    last_macro: Option<usize>,
}

impl<'a> Collector<'a, '_> {
    fn crate_root(&mut self) {
        let files = self.files;
        let is_main =
            |item: &syn::Item| matches!(item, syn::Item::Fn(it) if it.sig.ident == "main");
        if files.has_own {
            let root = self.file(0, String::new());
            self.tree.roots.push(root);
        }
        if !(files.list.first()).is_some_and(|file| file.syntax.items.iter().any(is_main)) {
            self.tree.roots.push(OUTSIDE);
        }
        for (name, &file) in &files.siblings {
            self.last_macro = None;
            let node = self.file_nodes.get(&file).copied();
            let node = node.unwrap_or_else(|| self.file(file, name.clone()));
            let definition = Definition {
                kind: Kind::Module(node),
                ident: None,
                home: OUTSIDE,
                reach: OUTSIDE,
                doubt: None,
            };
            self.tree.define(name.clone(), definition);
        }
    }

    fn libraries(&mut self) {
        let (files, mut roots) = (self.files, HashMap::new());
        for library in &files.libraries {
            let is_new = !roots.contains_key(&library.files[0]);
            self.last_macro = None;
            let node = *(roots.entry(library.files[0]))
                .or_insert_with(|| self.add_node(NodeKind::File, String::new(), 0));
            self.tree.libraries.push(Library {
                node,
                path: library.path.clone(),
                user: library.user.map_or(OUTSIDE, |it| roots[&it]),
            });
            for &file in library.files.iter().filter(|_| is_new) {
                let file = &files.list[file];
                self.tree.nodes[node.0].file = file.source;
                self.inside(node, |it| visit::visit_file(it, &file.syntax));
            }
        }
    }

    fn file(&mut self, index: usize, name: String) -> NodeRef {
        let file = &self.files.list[index];
        let node = self.add_node(NodeKind::File, name, file.source);
        self.file_nodes.entry(index).or_insert(node);
        self.inside(node, |it| visit::visit_file(it, &file.syntax));
        node
    }

    /// `written` has the attributes, and `module` the items.
    fn module(
        &mut self,
        written: &'a syn::ItemMod,
        module: &'a syn::ItemMod,
        doubt: Option<Doubt>,
    ) {
        let (name, outer_macro) = (name_of(&module.ident), self.last_macro);
        let body = self.files.body_of(module);
        let inner = body.map_or(&[][..], |it| &self.files.list[it].syntax.attrs);
        let Some(inner_doubt) = self.presence(inner) else {
            return;
        };
        let is_given = self.given.is_some_and(|it| std::ptr::eq(it.module, module));
        let file = if is_given { 0 } else { self.file_here() };
        let node = match (&module.content, body) {
            (Some((_, items)), _) => {
                let is_dapp = is_given || is_dapp(module);
                let kind = if is_dapp {
                    NodeKind::Dapp
                } else {
                    NodeKind::Module
                };
                let node = self.add_node(kind, name, file);
                self.tree.dapps.extend(is_dapp.then_some((node, module)));
                self.inside(node, |it| items.iter().for_each(|item| it.visit_item(item)));
                node
            }
            (None, Some(body)) => self.file(body, name),
            (None, None) => {
                let node = self.add_node(NodeKind::Unseen, name, file);
                let doubt = Doubt::Condition(self.span(module));
                self.tree.nodes[node.0].opaque = has_conditional_path(module).then_some(doubt);
                node
            }
        };
        let attributes = written.attrs.iter().chain(inner);
        let mut unfolded = attributes.flat_map(|it| self.build.unfold(it));
        if !unfolded.any(|(_, meta)| is_word(meta.path(), "macro_use")) {
            self.last_macro = outer_macro;
        }
        self.define(
            &module.ident,
            &module.vis,
            Kind::Module(node),
            doubt.or(inner_doubt),
        );
    }

    fn call(&mut self, syntax: &'a syn::Macro, defines: bool) {
        self.calls.push(Call {
            node: self.node,
            syntax,
            span: self.span(&syntax.path),
            defines,
        });
    }

    fn define(
        &mut self,
        ident: &'a syn::Ident,
        visibility: &syn::Visibility,
        kind: Kind<'a>,
        doubt: Option<Doubt>,
    ) -> DefinitionRef {
        let definition = Definition {
            kind,
            ident: Some(ident),
            home: self.node,
            reach: self.tree.reach(self.node, visibility),
            doubt,
        };
        self.tree.define(name_of(ident), definition)
    }

    fn add_node(&mut self, kind: NodeKind, name: String, file: usize) -> NodeRef {
        self.tree.nodes.push(Node {
            kind,
            name,
            parent: self.node,
            file,
            definitions: HashMap::new(),
            imports: HashMap::new(),
            globs: Vec::new(),
            opaque: None,
            has_macro_imports: false,
            last_macro: self.last_macro,
        });
        NodeRef(self.tree.nodes.len() - 1)
    }

    fn inside(&mut self, node: NodeRef, visit: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.node, node);
        visit(self);
        self.tree.nodes[node.0].last_macro = self.last_macro;
        self.node = outer;
    }

    /// `None` if what has these attributes does not exist.
    fn presence(&self, attributes: &[syn::Attribute]) -> Option<Option<Doubt>> {
        match self.build.presence(attributes) {
            (Truth::No, _) => None,
            (_, open) => Some(open.map(|it| Doubt::Condition(self.span(&it)))),
        }
    }

    fn file_here(&self) -> usize {
        self.tree.node(self.node).file
    }

    fn span(&self, at: &dyn Spanned) -> Span {
        Span::new(self.file_here(), at.span())
    }
}

impl<'a> Visit<'a> for Collector<'a, '_> {
    fn visit_item(&mut self, item: &'a syn::Item) {
        if self.item(item).is_some() && !matches!(item, syn::Item::Mod(_) | syn::Item::Macro(_)) {
            visit::visit_item(self, item);
        }
    }

    fn visit_impl_item_fn(&mut self, function: &'a syn::ImplItemFn) {
        if self.presence(&function.attrs).is_some() {
            visit::visit_impl_item_fn(self, function);
        }
    }

    fn visit_block(&mut self, block: &'a syn::Block) {
        // A function's body also needs a node to hold the macros that stand before it.
        if !has_items(block) && self.tree.node(self.node).kind != NodeKind::Dapp {
            return visit::visit_block(self, block);
        }
        if has_items(block) {
            self.tree
                .blocks_by_text
                .insert((self.node, text_of(block)), block);
        }
        let outer_macro = self.last_macro;
        let node = self.add_node(NodeKind::Block, String::new(), self.file_here());
        self.tree.blocks.insert(block, node);
        self.inside(node, |it| visit::visit_block(it, block));
        self.last_macro = outer_macro;
    }

    fn visit_macro(&mut self, call: &'a syn::Macro) {
        self.call(call, false);
        for block in self.tree.macro_blocks.inside(call) {
            self.visit_block(block);
        }
    }
}

impl Tree<'_> {
    /// The node within which something of `home` is visible.
    pub fn reach(&self, home: NodeRef, visibility: &syn::Visibility) -> NodeRef {
        let path = match visibility {
            syn::Visibility::Public(_) => return OUTSIDE,
            syn::Visibility::Inherited => return self.module_of(home),
            syn::Visibility::Restricted(restricted) => segments_of(&restricted.path),
        };
        let own = self.module_of(home);
        path.iter().fold(own, |outer, name| match name.as_str() {
            "crate" => self.crate_of(home),
            "self" => outer,
            "super" => self.parent_module(outer),
            // The path can only lead towards `home`.
            _ => {
                let inside = self.ancestors(own).take_while(|&it| it != outer);
                let named = inside.filter(|&it| self.node(it).name == *name);
                named.last().unwrap_or(outer)
            }
        })
    }
}
