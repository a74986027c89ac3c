//! The rules of the Rust Reference for what a path means.
//!
//! A lookup gives everything that the path may mean in any build, so that no caller can mistake a
//! likely answer for a sure one.

use super::external;
use super::tree::{
    DefinitionRef, Doubt, Found, Kind, Namespace, NodeKind, NodeRef, OUTSIDE, Path, Target, Tree,
};
use crate::check::prelude::{is_built_in, is_built_in_type};
use crate::limits;

#[derive(Clone, Copy)]
pub struct Query {
    /// Where the path is written.
    pub from: NodeRef,
    /// An import does not see itself.
    import: Option<usize>,
    /// For a path that means nothing to Rust: it may name a private item of a dApp module, and
    /// leave out the way to such a module.
    is_lenient: bool,
    aliases: usize,
}

impl Query {
    pub fn from(from: NodeRef) -> Query {
        Query {
            from,
            import: None,
            is_lenient: false,
            aliases: 0,
        }
    }

    pub fn lenient(self) -> Query {
        Query {
            is_lenient: true,
            ..self
        }
    }
}

const NAMESPACES: [Namespace; 3] = [Namespace::Type, Namespace::Value, Namespace::Macro];

impl Tree<'_> {
    /// Imports may depend on each other in any order, so this repeats until nothing changes.
    pub(super) fn resolve_imports(&mut self) {
        for _ in 0..limits::TYPE_DEPTH {
            let mut is_settled = true;
            for index in 0..self.imports.len() {
                let found = self.resolve_import(index);
                is_settled &= found == self.imports[index].found;
                self.imports[index].found = found;
            }
            if is_settled {
                return;
            }
        }
        self.fuel.set(0);
    }

    fn resolve_import(&self, index: usize) -> [Vec<Found>; 3] {
        let import = &self.imports[index];
        let resolve = |query: Query| {
            NAMESPACES.map(|namespace| match namespace {
                Namespace::Value | Namespace::Macro if import.only_types => Vec::new(),
                _ => self.resolve(query, &import.path, namespace),
            })
        };
        let query = Query {
            import: Some(index),
            ..Query::from(import.home)
        };
        let mut found = resolve(query);
        let is_lost = |it: &Found| self.is_lost(&it.target);
        if found.iter().flatten().all(is_lost) {
            found = resolve(query.lenient());
        }
        // Another crate answers in every namespace, but only counts if this one answers in none.
        let is_beyond = |it: &Found| matches!(it.target, Target::External(_) | Target::Unseen);
        if (found.iter().flatten()).any(|it| it.doubt.is_none() && !is_beyond(it)) {
            for list in found.iter_mut().filter(|list| list.iter().all(is_beyond)) {
                list.clear();
            }
        }
        found
    }

    /// Whether a lenient lookup may find more.
    pub fn is_lost(&self, target: &Target) -> bool {
        match target {
            Target::External(path) => !path.first().is_some_and(|it| is_built_in(it)),
            Target::Unseen => true,
            Target::Module(_) | Target::Defined(_) | Target::Member(_) | Target::Unknown => false,
        }
    }

    pub fn resolve(&self, query: Query, path: &Path, namespace: Namespace) -> Vec<Found> {
        let Some((first, rest)) = path.segments.split_first() else {
            return Vec::new();
        };
        let wanted = if rest.is_empty() {
            namespace
        } else {
            Namespace::Type
        };
        let module = |node| Found::from(Target::Module(node));
        let start = match first.as_str() {
            _ if path.is_global => self.external(query, first, wanted),
            "self" | "super" | "crate" if wanted != Namespace::Type => Vec::new(),
            "self" => vec![module(self.module_of(query.from))],
            "super" => vec![module(self.parent_module(query.from))],
            "crate" => match self.crate_of(query.from) {
                OUTSIDE => self.roots.iter().copied().map(module).collect(),
                root => vec![module(root)],
            },
            _ => self.in_scope(query, first, wanted),
        };
        self.descend(query, start, rest, namespace)
    }

    pub fn descend(
        &self,
        query: Query,
        mut found: Vec<Found>,
        segments: &[String],
        namespace: Namespace,
    ) -> Vec<Found> {
        for (position, name) in segments.iter().enumerate() {
            let is_last = position + 1 == segments.len();
            let wanted = if is_last { namespace } else { Namespace::Type };
            // `crate::name` is looked up in both places that may be the root.
            let has_two_roots = found.len() > 1 && found.contains(&Target::Module(OUTSIDE).into());
            let steps = found.iter().flat_map(|outer| {
                let inner = self.step(query, &outer.target, name, wanted).into_iter();
                inner.map(|it| it.doubted(outer.doubt))
            });
            found = merged(steps.collect());
            if has_two_roots && found.len() > 1 {
                found.retain(|it| it.target != Target::Unseen);
            }
        }
        found
    }

    /// What a name means in the blocks around a place, in its module, or else in a prelude.
    fn in_scope(&self, query: Query, name: &str, namespace: Namespace) -> Vec<Found> {
        let mut found = Vec::new();
        if namespace == Namespace::Macro {
            let last = self.node(query.from).last_macro;
            let mut macros = std::iter::successors(last, |&it| self.macros[it].previous);
            if macros.any(|it| self.macros[it].name == name || !self.spend(1)) {
                return vec![Target::Unknown.into()];
            }
        }
        for node in self.ancestors(query.from) {
            found.extend(self.in_node(query, node, name, namespace));
            if found.iter().any(|it| it.doubt.is_none()) {
                return merged(found);
            }
            if self.node(node).kind != NodeKind::Block {
                break;
            }
        }
        match self.neighbour(query, name, namespace) {
            Some(neighbour) => found.push(neighbour.into()),
            None => found.extend(self.external(query, name, namespace)),
        }
        merged(found)
    }

    fn external(&self, query: Query, name: &str, namespace: Namespace) -> Vec<Found> {
        let renamed = self
            .crates
            .get(name)
            .filter(|&&it| Some(it) != query.import);
        match renamed.filter(|_| namespace == Namespace::Type) {
            Some(&import) => self.imports[import].found[0].clone(),
            None => vec![self.beyond(query, vec![name.to_owned()], namespace).into()],
        }
    }

    /// What a path into another crate leads to.
    fn beyond(&self, query: Query, path: Vec<String>, namespace: Namespace) -> Target {
        let mut named = self.libraries.iter().filter(|it| it.path == path);
        // Every crate has `prisma`.
        match named.find(|it| path.len() > 1 || it.user == self.crate_of(query.from)) {
            Some(library) if namespace == Namespace::Type => Target::Module(library.node),
            _ => Target::External(path),
        }
    }

    fn beyond_step(&self, query: Query, path: &[String], name: &str, wanted: Namespace) -> Target {
        match self.beyond(query, [path, &[name.to_owned()]].concat(), wanted) {
            Target::External(_) => Target::External(external::extend(path, name)),
            library => library,
        }
    }

    fn step(&self, query: Query, outer: &Target, name: &str, namespace: Namespace) -> Vec<Found> {
        let unseen = || {
            vec![
                self.neighbour(query, name, namespace)
                    .unwrap_or(Target::Unseen)
                    .into(),
            ]
        };
        match *outer {
            Target::Module(node) if name == "super" => {
                vec![Target::Module(self.parent_module(node)).into()]
            }
            Target::Module(node) => match self.in_node(query, node, name, namespace) {
                found if !found.is_empty() => found,
                _ if self.node(node).kind == NodeKind::Unseen => unseen(),
                _ => Vec::from_iter(self.neighbour(query, name, namespace).map(Found::from)),
            },
            Target::Defined(ty) => self.in_type(query, ty, name, namespace),
            Target::External(ref path) => {
                vec![self.beyond_step(query, path, name, namespace).into()]
            }
            Target::Unseen => unseen(),
            Target::Unknown => vec![Target::Unknown.into()],
            Target::Member(_) => Vec::new(),
        }
    }

    fn in_type(
        &self,
        query: Query,
        ty: DefinitionRef,
        name: &str,
        namespace: Namespace,
    ) -> Vec<Found> {
        let definition = self.definition(ty);
        let found = match definition.kind {
            Kind::Enum(variants) => self.in_node(query, variants, name, namespace),
            Kind::Alias(aliased) if query.aliases < limits::TYPE_DEPTH => {
                let inside = Query {
                    from: definition.home,
                    aliases: query.aliases + 1,
                    ..query
                };
                let path = plain_path(&aliased.ty).map(Path::from);
                let meant = path.map(|path| self.resolve(inside, &path, Namespace::Type));
                let mut own = meant.unwrap_or_default();
                own.retain(|it| matches!(it.target, Target::Defined(_)) || it.doubt.is_some());
                self.descend(inside, own, &[name.to_owned()], namespace)
            }
            _ => Vec::new(),
        };
        match found.is_empty() && query.import.is_none() {
            true => vec![Target::Member(ty).into()],
            false => found,
        }
    }

    /// What a module, block or enum has under a name: its own item or import, or else what its
    /// globs bring in.
    pub fn in_node(
        &self,
        query: Query,
        node: NodeRef,
        name: &str,
        namespace: Namespace,
    ) -> Vec<Found> {
        let mut found = Vec::new();
        // With each node: one that lies around all that the name is to pass through.
        let mut pending = vec![(node, query.from, None)];
        let mut seen = std::collections::HashSet::new();
        while let Some((node, viewer, mut doubt)) = pending.pop() {
            let holder = self.node(node);
            if !self.spend(1 + holder.globs.len()) {
                return vec![Found::from(Target::Unknown).doubted(Some(Doubt::Limit))];
            }
            if !seen.insert((node, viewer, doubt.is_some())) {
                continue;
            }
            let own = self.declared(query, node, name, namespace);
            let is_shadowed = own.iter().any(|(it, _)| it.doubt.is_none());
            for (each, reach) in own {
                match self.encloses(reach, viewer) {
                    true => found.push(each.doubted(doubt)),
                    false => doubt = doubt.or(each.doubt),
                }
            }
            if is_shadowed {
                continue;
            }
            found.extend(
                holder
                    .opaque
                    .map(|it| Found::from(Target::Unknown).doubted(Some(it))),
            );
            let mut around = self.ancestors(viewer);
            let onward = around
                .find(|&it| self.encloses(it, node))
                .unwrap_or(OUTSIDE);
            if query.is_lenient && holder.kind == NodeKind::File {
                pending.extend(
                    self.only_dapp(node, &holder.name)
                        .map(|it| (it, onward, doubt)),
                );
            }
            for &index in holder.globs.iter().filter(|&&it| Some(it) != query.import) {
                let glob = &self.imports[index];
                for source in glob.found[0]
                    .iter()
                    .filter(|_| self.encloses(glob.reach, viewer))
                {
                    let doubt = doubt.or(glob.doubt).or(source.doubt);
                    let target = match source.target {
                        Target::Module(inner) => {
                            pending.push((inner, onward, doubt));
                            continue;
                        }
                        Target::Defined(ty)
                            if let Kind::Enum(variants) = self.definition(ty).kind =>
                        {
                            pending.push((variants, onward, doubt));
                            continue;
                        }
                        // An enum or module that a macro defines.
                        Target::Defined(ty) if self.definition(ty).ident.is_none() => {
                            Target::Unknown
                        }
                        Target::Unknown => Target::Unknown,
                        Target::External(ref path) if external::glob_has(path, name) => {
                            Target::External(external::extend(path, name))
                        }
                        Target::External(ref path)
                            if let library @ Target::Module(_) =
                                self.beyond_step(query, path, name, namespace) =>
                        {
                            library
                        }
                        Target::Defined(_)
                        | Target::Member(_)
                        | Target::External(_)
                        | Target::Unseen => continue,
                    };
                    found.push(Found { target, doubt });
                }
            }
        }
        merged(found)
    }

    /// The node's own items and imports of this name, each with where it is visible.
    fn declared(
        &self,
        query: Query,
        node: NodeRef,
        name: &str,
        namespace: Namespace,
    ) -> Vec<(Found, NodeRef)> {
        let holder = self.node(node);
        let is_open = query.is_lenient && matches!(holder.kind, NodeKind::Dapp | NodeKind::Enum);
        let mut own = Vec::new();
        for &reference in holder.definitions.get(name).into_iter().flatten() {
            let Some(definition) =
                Some(self.definition(reference)).filter(|it| it.kind.is_in(namespace))
            else {
                continue;
            };
            let target = match definition.kind {
                Kind::Module(inner) => Target::Module(inner),
                _ => Target::Defined(reference),
            };
            let reach = if is_open { OUTSIDE } else { definition.reach };
            let entry = (Found::from(target).doubted(definition.doubt), reach);
            // Rust allows no second one beside it.
            if definition.doubt.is_none() {
                return vec![entry];
            }
            own.push(entry);
        }
        let imports = holder.imports.get(name).into_iter().flatten();
        for import in imports
            .filter(|&&it| Some(it) != query.import)
            .map(|&it| &self.imports[it])
        {
            let found = import.found[namespace as usize].iter().cloned();
            own.extend(found.map(|it| (it.doubted(import.doubt), import.reach)));
        }
        self.spend(own.len());
        own
    }

    fn neighbour(&self, query: Query, name: &str, namespace: Namespace) -> Option<Target> {
        let is_wanted = query.is_lenient && namespace == Namespace::Type;
        is_wanted
            .then(|| self.only_dapp(query.from, name))?
            .map(Target::Module)
    }

    /// Among those of the crate that `from` lies in.
    fn only_dapp(&self, from: NodeRef, name: &str) -> Option<NodeRef> {
        self.spend(self.dapps.len());
        let mut named = self.dapps.iter().filter(|(it, _)| {
            self.node(*it).name == name && self.crate_of(*it) == self.crate_of(from)
        });
        let is_taken = external::has_built_ins(name) || is_built_in_type(name);
        let &(node, _) = named.next().filter(|_| !is_taken)?;
        named.next().is_none().then_some(node)
    }
}

impl Found {
    fn doubted(self, doubt: Option<Doubt>) -> Found {
        Found {
            doubt: doubt.or(self.doubt),
            ..self
        }
    }
}

/// Each target once. It is in doubt only if every way to it is.
fn merged(mut found: Vec<Found>) -> Vec<Found> {
    found.sort_by(|a, b| (&a.target, a.doubt.is_some()).cmp(&(&b.target, b.doubt.is_some())));
    found.dedup_by(|later, earlier| later.target == earlier.target);
    found
}

/// The path of a type that is nothing more.
pub fn plain_path(ty: &syn::Type) -> Option<&syn::Path> {
    match ty {
        syn::Type::Paren(inner) => plain_path(&inner.elem),
        syn::Type::Group(inner) => plain_path(&inner.elem),
        syn::Type::Path(path) if path.qself.is_none() => Some(&path.path),
        _ => None,
    }
}
