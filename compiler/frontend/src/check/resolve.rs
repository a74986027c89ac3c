//! What a path in contract code means.
//!
//! A path counts only if it means one thing in every build, and that is something that the contract
//! has. Built-ins come last, as Rust's prelude does.

use super::Checker;
use super::declarations::Declarations;
use super::items::{Item, Scope, TypeRef};
use super::names::{
    DefinitionRef, Doubt, Found, Kind, Namespace, NodeRef, Path, Query, Target, external,
};
use super::prelude::{is_built_in_type, replacement};
use crate::syntax::{name_of, segments_of};
use syn::spanned::Spanned;

/// What a path in contract code means.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Named {
    Item(Item),
    Variant(TypeRef, usize),
    /// Not the program's: a built-in by its shortest path, or a name that nothing has.
    Builtin(String),
    /// `Type::name`, where the program's `impl` blocks have no such name.
    Associated,
}

/// The message and help for any other item there, and in place of an error at each use of it.
pub const INNER_ITEM: (&str, &str) = (
    "only functions, constants, type aliases and `use` lines can stand inside a contract function",
    "move it into the module",
);

impl Declarations<'_> {
    /// What a path surely means, without a word if it is not clear.
    pub fn peek(&self, scope: Scope, path: &Path, namespace: Namespace) -> Option<Named> {
        match &self.candidates(scope, path, namespace)[..] {
            [
                Found {
                    target,
                    doubt: None,
                },
            ] => self.named(path, target),
            _ => None,
        }
    }

    /// The name of a trait of the standard library, as far as the path tells.
    pub fn standard_name(&self, scope: Scope, path: &Path) -> Option<String> {
        const MODULES: [&str; 5] = ["clone", "cmp", "convert", "default", "ops"];
        match &self.candidates(scope, path, Namespace::Type)[..] {
            [
                Found {
                    target: Target::External(path),
                    doubt: None,
                },
            ] => match &path[..] {
                [name] => Some(name.clone()),
                [module, name] => MODULES.contains(&module.as_str()).then(|| name.clone()),
                _ => None,
            },
            _ => None,
        }
    }

    /// Whether the methods of a trait may be in scope.
    pub fn sees(&self, scope: Scope, of: TypeRef) -> bool {
        self[of]
            .definition
            .is_some_and(|it| self.tree.may_see_trait(scope.node, it))
    }

    /// The names that a module or type has, and the blocks around a place.
    pub fn names_in(&self, scope: Scope) -> impl Iterator<Item = &str> {
        let module = self.tree.module_of(scope.node);
        let blocks = self
            .tree
            .ancestors(scope.node)
            .take_while(move |&it| it != module);
        let nodes = blocks.chain([module]).map(|it| self.tree.node(it));
        let names = nodes.flat_map(|node| node.definitions.keys().chain(node.imports.keys()));
        names.map(String::as_str)
    }

    /// Whether an item or import of this very block has the name.
    pub fn block_has(&self, block: NodeRef, name: &str, namespace: Namespace) -> bool {
        let found = self
            .tree
            .in_node(Query::from(block), block, name, namespace);
        !found.is_empty()
    }

    /// Whether a `use` line of a block brings in names that the compiler cannot see.
    pub fn has_blind_glob(&self, block: NodeRef) -> bool {
        let globs = self.tree.node(block).globs.iter();
        let mut sources = globs.flat_map(|&it| &self.tree.imports[it].found[0]);
        sources.any(|it| matches!(it.target, Target::External(_) | Target::Unseen))
    }

    fn candidates(&self, scope: Scope, path: &Path, namespace: Namespace) -> Vec<Found> {
        let resolve = |query, namespace| match path.segments.split_first() {
            Some((first, rest)) if first == "Self" && !path.is_global => {
                let owner = scope.owner.and_then(|it| self[it].definition);
                let start = Vec::from_iter(owner.map(|it| Target::Defined(it).into()));
                self.tree.descend(query, start, rest, namespace)
            }
            _ => self.tree.resolve(query, path, namespace),
        };
        let is_lost = |found: &[Found]| found.iter().all(|it| self.tree.is_lost(&it.target));
        let query = Query::from(scope.node);
        let found = resolve(query, namespace);
        if !is_lost(&found) || namespace == Namespace::Macro {
            return found;
        }
        let lenient = resolve(query.lenient(), namespace);
        if !is_lost(&lenient) {
            return lenient;
        }
        // The caller has the better words for a type that stands where a value should.
        let ty = resolve(query, Namespace::Type);
        let is_type = matches!(
            &ty[..],
            [Found {
                target: Target::Defined(_),
                ..
            }]
        );
        match is_type {
            true => ty,
            false if lenient.is_empty() => lenient,
            false => found,
        }
    }

    fn named(&self, path: &Path, target: &Target) -> Option<Named> {
        let (last, is_long) = (path.segments.last()?, path.segments.len() > 1);
        match target {
            &Target::Defined(definition) => match self.tree.definition(definition).kind {
                Kind::Variant { of, position, .. } => {
                    Some(Named::Variant(self.type_of(of)?, position))
                }
                _ => self.item_of(definition).map(Named::Item),
            },
            &Target::Member(owner) => {
                let item = self[self.type_of(owner)?].items.get(last);
                Some(item.map_or(Named::Associated, |&it| Named::Item(it)))
            }
            Target::External(path) if path.len() == 1 || external::is_function(path) => {
                Some(Named::Builtin(path.join("::")))
            }
            Target::External(path) if path[..] == ["std", last] => {
                Some(Named::Builtin(last.clone()))
            }
            Target::External(path) => {
                let is_type =
                    |name: &str| is_built_in_type(name) || name.starts_with(char::is_uppercase);
                (is_long && path.len() == 2 && is_type(&path[0])).then_some(Named::Associated)
            }
            // A module does not hide a primitive type.
            Target::Module(_) => {
                let is_primitive = !is_long && external::is_primitive_type(last);
                is_primitive.then(|| Named::Builtin(last.clone()))
            }
            Target::Unseen | Target::Unknown => None,
        }
    }

    /// The name of an item in a block around `scope`, or of the enum there that has this variant.
    fn inner_item(&self, scope: Scope, definition: DefinitionRef) -> Option<&syn::Ident> {
        let item = self.tree.definition(definition);
        if let Kind::Variant { of, .. } = item.kind {
            return self.inner_item(scope, of);
        }
        let is_inner = item.home != self[scope.module].scope.node
            && self.tree.module_of(item.home) == self[scope.module].scope.node;
        item.ident.filter(|_| is_inner)
    }

    fn item_of(&self, definition: DefinitionRef) -> Option<Item> {
        self.item_named(self.tree.definition(definition).ident?)
    }

    pub fn type_of(&self, definition: DefinitionRef) -> Option<TypeRef> {
        match self.item_of(definition)? {
            Item::Type(ty) => Some(ty),
            Item::Function(_) | Item::Constant(_) => None,
        }
    }
}

impl Checker<'_> {
    /// `None` is an error. The type arguments of a type, and of the last segment, are for the caller.
    pub(super) fn resolve(
        &mut self,
        scope: Scope,
        written: &syn::Path,
        namespace: Namespace,
    ) -> Option<Named> {
        let (declarations, path) = (self.declarations, Path::from(written));
        let found = declarations.candidates(scope, &path, namespace);
        let name = path.segments.join("::");
        let (message, help) = match &found[..] {
            _ if let Some(doubt) = found.iter().find_map(|it| it.doubt) => {
                return self.in_doubt(scope, written, &name, doubt);
            }
            [] => return self.missing(scope, written),
            [Found { target, .. }] if let Some(named) = declarations.named(&path, target) => {
                return self.accept(scope, written, named);
            }
            [
                Found {
                    target: Target::Defined(it) | Target::Member(it),
                    ..
                },
            ] if let Some(ident) = declarations.inner_item(scope, *it) => {
                return self.errors.fail(scope, ident, INNER_ITEM.0, INNER_ITEM.1);
            }
            [
                Found {
                    target: Target::Module(_),
                    ..
                },
            ] => (format!("`{name}` is a module"), "name one of its items"),
            [
                Found {
                    target: Target::Unknown,
                    ..
                },
            ] => (
                format!("contract code cannot use the program's own `{name}!`"),
                "write a `#[co]` function, or rename the macro if you mean the built-in one",
            ),
            [
                Found {
                    target: Target::Defined(_) | Target::Member(_),
                    ..
                },
            ] => (
                format!("contract code cannot use `{name}`, which is on the client"),
                "the contract has only the types, constants and functions of dApp modules",
            ),
            [
                Found {
                    target: Target::External(_) | Target::Unseen,
                    ..
                },
            ] => (
                format!("contract code cannot use `{name}`, which is outside the program"),
                (path.segments.iter().rev().find_map(|it| replacement(it))).unwrap_or(
                    "the contract has only its built-ins, and the dApp modules of this crate and of \
                     those that it depends on, once cargo has fetched them",
                ),
            ),
            [_, _, ..] => (
                format!("`{name}` is ambiguous"),
                "it is imported from more than one place: import the one you mean by name",
            ),
        };
        self.errors.fail(scope, written, message, help)
    }

    /// Whether a lone name in a pattern is a constant or variant, and not a new variable.
    pub(super) fn names_value(&mut self, scope: Scope, ident: &syn::Ident) -> bool {
        let (tree, name) = (&self.declarations.tree, name_of(ident));
        let found = tree.resolve(
            Query::from(scope.node),
            &Path::word(&name),
            Namespace::Value,
        );
        let names_value = found.iter().any(|it| match &it.target {
            &Target::Defined(it) => !matches!(tree.definition(it).kind, Kind::Function),
            Target::External(path) => path == &["None"] || path == &["Some"],
            Target::Unknown => true,
            Target::Module(_) | Target::Member(_) | Target::Unseen => false,
        });
        if !names_value && scope.module == self.main {
            self.assumptions.variables.insert(name);
        }
        names_value
    }

    fn accept(&mut self, scope: Scope, written: &syn::Path, named: Named) -> Option<Named> {
        let path = Path::from(written);
        let is_member = matches!(
            named,
            Named::Associated | Named::Builtin(_) | Named::Variant(..)
        );
        let plain = path
            .segments
            .len()
            .saturating_sub(1 + usize::from(is_member));
        if let Some(segment) = written
            .segments
            .iter()
            .take(plain)
            .find(|it| !it.arguments.is_none())
        {
            let message = format!("`{}` takes no type arguments", segment.ident);
            return self
                .errors
                .fail(scope, &segment.arguments, message, "remove them");
        }
        let owner = match named {
            Named::Item(Item::Function(it)) => self.declarations[it].scope.owner,
            Named::Item(Item::Constant(it)) => self.declarations[it].scope.owner,
            Named::Item(Item::Type(_))
            | Named::Variant(..)
            | Named::Builtin(_)
            | Named::Associated => None,
        };
        if let Some(owner) = owner {
            self.require_own_member(scope, owner, &written.segments.last()?.ident, None)?;
        }
        if scope.module == self.main {
            match (&named, &path.segments[..]) {
                (Named::Builtin(name), [only]) if name == only => {
                    self.assumptions.built_ins.insert(name.clone());
                }
                (_, [_, _, ..]) => drop(self.written_paths.insert(path)),
                _ => {}
            }
        }
        Some(named)
    }

    fn in_doubt<T>(
        &mut self,
        scope: Scope,
        at: &dyn Spanned,
        name: &str,
        doubt: Doubt,
    ) -> Option<T> {
        let (cause, message, help) = match doubt {
            Doubt::Condition(cause) => (
                Some(cause),
                format!("what `{name}` means to the contract depends on a `cfg`"),
                "the compiler does not know cargo's features or target: remove the condition",
            ),
            Doubt::Macro(cause) => (
                Some(cause),
                format!(
                    "a macro may define `{name}`, and the contract cannot see what macros expand to"
                ),
                "write the items out, or call the macro in another module",
            ),
            Doubt::Limit => (
                None,
                "the imports are cyclic, or more intricate than the limit allows".to_owned(),
                "import each name straight from the module that defines it",
            ),
        };
        match cause.filter(|it| it.file == scope.file) {
            Some(cause) => self.errors.add_at(cause, message, help),
            None => self.errors.add(scope, at, message, help),
        }
        None
    }

    /// Reports the first segment that names nothing.
    fn missing<T>(&mut self, scope: Scope, written: &syn::Path) -> Option<T> {
        let (declarations, segments) = (self.declarations, segments_of(written));
        let path = Path::from(written);
        let holder = (1..segments.len()).rev().find_map(|length| {
            let found = declarations.candidates(scope, &path.prefix(length), Namespace::Type);
            Some((length, found.into_iter().next()?.target))
        });
        let Some((length, target)) = holder else {
            let message = format!("`{}` means nothing here", segments[0]);
            return self
                .errors
                .fail(scope, written, message, "write the item's name");
        };
        let (name, ident) = (&segments[length], &written.segments[length].ident);
        let names = match target {
            Target::Module(node) => declarations.names_in(Scope { node, ..scope }).collect(),
            _ => Vec::new(),
        };
        let help = self
            .errors
            .suggest(name, names, "check the name, and that it is `pub`");
        let message = format!("`{}` has no `{name}`", segments[..length].join("::"));
        self.errors.fail(scope, ident, message, help)
    }
}
