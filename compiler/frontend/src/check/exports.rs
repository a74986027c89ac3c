//! What the client generator needs to know besides the program.

use super::constants::Constant;
use super::declarations::Declarations;
use super::items::{Item, Module, ModuleRef, TypeRef};
use super::names::{Namespace, NodeKind, NodeRef, OUTSIDE, Path, Query, Target};
use super::{Checked, Checker};
use crate::syntax::{Tier, fingerprint, name_of};
use prisma_ir::{CallGraph, Effects, FunctionId, Type, Value, roots};
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// One without a type is a `usize`.
pub type ClientConstant = (Option<Type>, Value);

/// The client code of a step.
#[derive(Clone)]
pub struct ClientBody {
    pub closure: syn::ExprClosure,
    /// The constants of the blocks around it that it names.
    pub constants: Vec<(String, ClientConstant)>,
    /// The generic parameters around it.
    pub generics: Vec<(String, prisma_ir::GenericArgument)>,
}

/// A dApp module, as another one sees it.
#[derive(PartialEq, Eq)]
pub struct Neighbour {
    /// Its name and a fingerprint of its text.
    pub key: String,
    /// A path to it that rustc can follow, if this module names or uses it.
    pub path: Option<Vec<String>>,
    /// The contract takes something from it.
    pub is_used: bool,
}

/// What the contract takes for granted, though another crate's macro or glob could make it false.
#[derive(Default)]
pub struct Assumptions {
    /// In a pattern, these names are variables.
    pub variables: BTreeSet<String>,
    /// These names mean built-ins.
    pub built_ins: BTreeSet<String>,
}

impl Checked {
    pub fn is_same(&self, other: &Checked) -> bool {
        format!("{:?}", self.program) == format!("{:?}", other.program)
            && (&self.types, &self.constants) == (&other.types, &other.constants)
            && self.cloned_by_hand.len() == other.cloned_by_hand.len()
            && self.reached().eq(other.reached())
    }

    fn reached(&self) -> impl Iterator<Item = &Neighbour> {
        self.modules.values().filter(|it| it.path.is_some())
    }
}

impl Checker<'_> {
    pub(super) fn finish(mut self) -> Checked {
        self.dissolve_components();
        self.erase_interfaces();
        let declarations = self.declarations;
        let own = &declarations[self.main].contents;
        let types = own.iter().filter_map(|item| {
            let Item::Type(ty) = item else { return None };
            Some((
                name_of(declarations[*ty].ident),
                self.types.get(ty)?.clone()?,
            ))
        });
        let constants = own.iter().filter_map(|item| {
            let Item::Constant(constant) = item else {
                return None;
            };
            let declared = &declarations[*constant];
            let owner = declared
                .scope
                .owner
                .map(|it| name_of(declarations[it].ident));
            let value = self.typed_value(self.constants.get(constant)?.as_ref()?);
            Some(((owner, name_of(declared.ident)), value))
        });
        let scopes = (self.types.keys().map(|&it| declarations[it].scope))
            .chain(self.constants.keys().map(|&it| declarations[it].scope))
            .chain(self.signatures.keys().map(|&it| declarations[it].scope));
        let generic = self.instantiated().filter_map(|it| match it {
            Item::Type(it) => Some(declarations[it].scope),
            _ => None,
        });
        let used = scopes
            .chain(generic)
            .map(|it| it.module)
            .chain(self.children.keys().copied());
        let used: BTreeSet<usize> = used.map(|it| it.0).collect();
        let home = declarations[self.main].scope;
        let mut paths = declarations.paths_to_modules(self.main, &self.written_paths);
        let modules = declarations.modules.iter().map(|module| {
            let is_used = used.contains(&module.scope.module.0);
            let path = paths.remove(&module.scope.node);
            let path =
                path.or_else(|| is_used.then(|| declarations.path_between(home.node, module))?);
            let key = format!(
                "{}_{:016x}",
                name_of(&module.item.ident),
                fingerprint(module.item)
            );
            (module.name.clone(), Neighbour { key, path, is_used })
        });
        let cloned_by_hand =
            (self.types.values().flatten().chain(self.applied_types())).filter(|ty| {
                declarations
                    .declaration_of(ty)
                    .is_some_and(|it| declarations.is_hand_written(it, "Clone"))
            });
        let cloned_by_hand = cloned_by_hand.cloned().collect();
        Checked {
            blocks: self.contract_blocks(),
            generic_functions: self.generic_functions(),
            applied_types: self.applied_types().cloned().collect(),
            events: own_items(declarations, own, &self.events),
            errors: own_items(declarations, own, &self.custom_errors),
            types: types.collect(),
            constants: constants.collect(),
            modules: modules.collect(),
            names: declarations.names_in(home).map(String::from).collect(),
            tested: Vec::new(),
            assumptions: self.assumptions,
            cloned_by_hand,
            program: self.program,
            client_bodies: self.client_bodies,
        }
    }

    /// The `#[co]` functions among these names that could be entries, but are none.
    pub(super) fn callable_from(&self, names: &BTreeSet<String>) -> Vec<FunctionId> {
        let (declarations, graph) = (self.declarations, CallGraph::new(&self.program));
        let functions = declarations[self.main].contents.iter().filter_map(|item| {
            let Item::Function(function) = item else {
                return None;
            };
            let (declared, signature) = (
                &declarations[*function],
                self.signatures.get(function)?.as_ref()?,
            );
            let is_callable = declared.tier == Tier::Contract
                && names.contains(&name_of(&declared.signature.ident))
                && self.bodies.contains_key(function)
                && !graph.effects(signature.id).any_of(Effects::IN_PROTOCOL)
                && !roots(&self.program).any(|it| it == signature.id);
            is_callable.then_some(signature.id)
        });
        functions.collect()
    }

    pub(super) fn typed_value(&self, constant: &Constant) -> ClientConstant {
        match constant {
            Constant::Typed(id) => {
                let constant = &self.program.constants[id.0];
                (Some(constant.ty.clone()), constant.value.clone())
            }
            Constant::Size(size) => (None, Value::Word(*size)),
            Constant::Text(text) => (Some(Type::String), Value::Bytes(text.clone())),
        }
    }
}

fn own_items<T: Clone>(
    declarations: &Declarations,
    own: &[Item],
    table: &HashMap<TypeRef, Option<T>>,
) -> BTreeMap<String, T> {
    let found = own.iter().filter_map(|item| match item {
        Item::Type(ty) => Some((name_of(declarations[*ty].ident), table.get(ty)?.clone()?)),
        _ => None,
    });
    found.collect()
}

impl Declarations<'_> {
    /// The modules that the `use` lines of a module and its `written` paths pass through.
    fn paths_to_modules(
        &self,
        from: ModuleRef,
        written: &BTreeSet<Path>,
    ) -> BTreeMap<NodeRef, Vec<String>> {
        let (tree, home) = (&self.tree, self[from].scope.node);
        let imports = tree
            .imports
            .iter()
            .filter(|it| it.home == home && it.doubt.is_none());
        let mut paths = BTreeMap::new();
        for path in imports.map(|it| &it.path).chain(written) {
            for prefix in (1..=path.segments.len()).map(|length| path.prefix(length)) {
                let resolve = |query| tree.resolve(query, &prefix, Namespace::Type);
                let mut found = resolve(Query::from(home));
                if found.iter().any(|it| it.target == Target::Unseen) {
                    found = resolve(Query::from(home).lenient());
                }
                if let [only] = &found[..]
                    && let (Target::Module(node), None) = (&only.target, only.doubt)
                {
                    paths.entry(*node).or_insert(prefix.segments);
                }
            }
        }
        paths
    }

    /// The way up and down the tree of modules, unless it is private or leaves the known files.
    fn path_between(&self, from: NodeRef, to: &Module) -> Option<Vec<String>> {
        let tree = &self.tree;
        let (mut path, mut top) = (Vec::new(), from);
        let home = tree.crate_of(to.scope.node);
        if home != OUTSIDE {
            let mut libraries = tree.libraries.iter();
            let library = libraries.find(|it| it.node == home && it.user == OUTSIDE)?;
            library.path.iter().all(|it| !it.is_empty()).then_some(())?;
            (path, top) = (library.path.clone(), home);
        }
        while !tree.encloses(top, to.scope.node) {
            path.push("super".to_owned());
            top = tree.parent_module(top);
        }
        let below: Vec<NodeRef> = tree
            .ancestors(to.scope.node)
            .take_while(|&it| it != top)
            .collect();
        for &node in below.iter().rev() {
            let inner = tree.node(node);
            let found = tree.in_node(
                Query::from(from),
                inner.parent,
                &inner.name,
                Namespace::Type,
            );
            if inner.kind == NodeKind::Block || found != [Target::Module(node).into()] {
                return None;
            }
            path.push(inner.name.clone());
        }
        (top != OUTSIDE).then_some(path)
    }
}
