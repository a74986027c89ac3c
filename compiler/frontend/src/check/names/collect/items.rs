//! The names that each kind of item defines or imports.

use super::Collector;
use crate::check::names::tree::{
    Definition, Doubt, Import, Kind, Macro, NodeKind, NodeRef, OUTSIDE, Path,
};
use crate::syntax::{Attributes, Tier, is_word, name_of};

impl<'a> Collector<'a, '_> {
    /// `None` if the item does not exist.
    pub(super) fn item(&mut self, item: &'a syn::Item) -> Option<()> {
        use syn::Item;
        let placed = |attributes| self.presence_unless_refused(attributes, attributes);
        let (ident, visibility, kind, doubt) = match item {
            Item::Const(it) => (&it.ident, &it.vis, Kind::Constant, placed(&it.attrs)?),
            Item::Fn(it) => (&it.sig.ident, &it.vis, Kind::Function, placed(&it.attrs)?),
            Item::Type(it) => (&it.ident, &it.vis, Kind::Alias(it), placed(&it.attrs)?),
            Item::Struct(it) => {
                let has_constructor = !matches!(it.fields, syn::Fields::Named(_));
                (
                    &it.ident,
                    &it.vis,
                    Kind::Struct { has_constructor },
                    placed(&it.attrs)?,
                )
            }
            Item::Static(it) => (
                &it.ident,
                &it.vis,
                Kind::Constant,
                self.presence(&it.attrs)?,
            ),
            Item::Trait(it) if Attributes::of(&it.attrs).interface.is_some() => {
                (&it.ident, &it.vis, Kind::Trait(it), placed(&it.attrs)?)
            }
            Item::Trait(it) => (
                &it.ident,
                &it.vis,
                Kind::Trait(it),
                self.presence(&it.attrs)?,
            ),
            Item::Union(syn::ItemUnion {
                ident, vis, attrs, ..
            })
            | Item::TraitAlias(syn::ItemTraitAlias {
                ident, vis, attrs, ..
            }) => {
                let has_constructor = false;
                (
                    ident,
                    vis,
                    Kind::Struct { has_constructor },
                    self.presence(attrs)?,
                )
            }
            Item::Enum(it) => return placed(&it.attrs).map(|doubt| self.enumeration(it, doubt)),
            Item::Macro(it) => {
                return self
                    .presence(&it.attrs)
                    .map(|doubt| self.item_macro(it, doubt));
            }
            Item::Mod(it) => {
                let given = self
                    .given
                    .filter(|given| given.in_file.is_some_and(|own| std::ptr::eq(own, it)));
                let module = given.map_or(it, |given| given.module);
                return self
                    .presence(&it.attrs)
                    .map(|doubt| self.module(it, module, doubt));
            }
            Item::Impl(it) => {
                self.presence(&it.attrs)?;
                self.tree.implementations.push((self.node, it));
                return Some(());
            }
            Item::Use(it) => {
                let at = (
                    self.tree.reach(self.node, &it.vis),
                    self.presence(&it.attrs)?,
                );
                let path = Path {
                    is_global: it.leading_colon.is_some(),
                    segments: Vec::new(),
                };
                self.use_tree(&it.tree, path, at);
                return Some(());
            }
            Item::ExternCrate(it) => {
                let at = (
                    self.tree.reach(self.node, &it.vis),
                    self.presence(&it.attrs)?,
                );
                let name = it.rename.as_ref().map_or(&it.ident, |(_, name)| name);
                let path = match name_of(&it.ident).as_str() {
                    "self" => Path::word("crate"),
                    other => Path {
                        is_global: true,
                        ..Path::word(other)
                    },
                };
                if self.tree.node(self.node).parent == OUTSIDE {
                    self.tree
                        .crates
                        .insert(name_of(name), self.tree.imports.len());
                }
                self.import(Some(name_of(name)), path, true, at);
                return Some(());
            }
            Item::ForeignMod(it) => {
                return self
                    .presence(&it.attrs)
                    .map(|doubt| self.foreign(it, doubt));
            }
            // What `syn` cannot read in a dApp module is an error, and elsewhere it is rustc's.
            _ => return None,
        };
        self.define(ident, visibility, kind, doubt);
        Some(())
    }

    fn enumeration(&mut self, item: &'a syn::ItemEnum, doubt: Option<Doubt>) {
        let node = self.add_node(NodeKind::Enum, name_of(&item.ident), self.file_here());
        let of = self.define(&item.ident, &item.vis, Kind::Enum(node), doubt);
        for (position, variant) in item.variants.iter().enumerate() {
            let Some(doubt) = self.presence_unless_refused(&item.attrs, &variant.attrs) else {
                continue;
            };
            let has_constructor = !matches!(variant.fields, syn::Fields::Named(_));
            let definition = Definition {
                kind: Kind::Variant {
                    of,
                    position,
                    has_constructor,
                },
                ident: Some(&variant.ident),
                home: node,
                reach: self.tree.definition(of).reach,
                doubt,
            };
            self.tree.define(name_of(&variant.ident), definition);
        }
    }

    fn item_macro(&mut self, item: &'a syn::ItemMacro, doubt: Option<Doubt>) {
        let Some(ident) = &item.ident else {
            return self.call(&item.mac, true);
        };
        self.tree.macros.push(Macro {
            name: name_of(ident),
            syntax: &item.mac,
            previous: self.last_macro,
        });
        self.last_macro = Some(self.tree.macros.len() - 1);
        // A path reaches it at the root if it is exported, and here if a `use` line passes it on.
        let mut unfolded = item.attrs.iter().flat_map(|it| self.build.unfold(it));
        let is_exported = unfolded.any(|(_, meta)| is_word(meta.path(), "macro_export"));
        let root = self
            .tree
            .ancestors(self.node)
            .filter(|&it| it != OUTSIDE)
            .last();
        if let Some(home) = root.filter(|_| is_exported) {
            let definition = Definition {
                kind: Kind::Macro,
                ident: Some(ident),
                home,
                reach: OUTSIDE,
                doubt,
            };
            self.tree.define(name_of(ident), definition);
        }
    }

    fn foreign(&mut self, block: &'a syn::ItemForeignMod, doubt: Option<Doubt>) {
        for item in &block.items {
            match item {
                syn::ForeignItem::Fn(it) => {
                    self.define(&it.sig.ident, &it.vis, Kind::Function, doubt);
                }
                syn::ForeignItem::Static(it) => {
                    self.define(&it.ident, &it.vis, Kind::Constant, doubt);
                }
                syn::ForeignItem::Macro(it) => self.call(&it.mac, true),
                other => self.tree.nodes[self.node.0].opaque = Some(Doubt::Macro(self.span(other))),
            }
        }
    }

    fn use_tree(&mut self, tree: &syn::UseTree, mut path: Path, at: (NodeRef, Option<Doubt>)) {
        let (original, name) = match tree {
            syn::UseTree::Path(step) => {
                path.segments.push(name_of(&step.ident));
                return self.use_tree(&step.tree, path, at);
            }
            syn::UseTree::Group(group) => {
                return (group.items.iter()).for_each(|it| self.use_tree(it, path.clone(), at));
            }
            syn::UseTree::Glob(_) => return self.import(None, path, true, at),
            syn::UseTree::Name(it) => (name_of(&it.ident), None),
            syn::UseTree::Rename(it) => (name_of(&it.ident), Some(name_of(&it.rename))),
        };
        let only_types = original == "self" && !path.segments.is_empty();
        path.segments.extend((!only_types).then_some(original));
        let name = name.or_else(|| path.segments.last().cloned());
        self.import(name, path, only_types, at);
    }

    /// Without a name, it is a glob.
    fn import(
        &mut self,
        name: Option<String>,
        path: Path,
        only_types: bool,
        (reach, doubt): (NodeRef, Option<Doubt>),
    ) {
        let (index, node) = (self.tree.imports.len(), &mut self.tree.nodes[self.node.0]);
        match name {
            Some(name) => node.imports.entry(name).or_default().push(index),
            None => node.globs.push(index),
        }
        self.tree.imports.push(Import {
            home: self.node,
            path,
            only_types,
            reach,
            doubt,
            found: Default::default(),
        });
    }

    /// A condition on contract code is an error, and no further errors are to follow from it.
    fn presence_unless_refused(
        &self,
        placement: &[syn::Attribute],
        attributes: &[syn::Attribute],
    ) -> Option<Option<Doubt>> {
        let is_in_dapp = self.tree.node(self.node).kind == NodeKind::Dapp;
        match is_in_dapp && Attributes::of(placement).tier() != Some(Tier::Client) {
            true => Some(None),
            false => self.presence(attributes),
        }
    }
}
