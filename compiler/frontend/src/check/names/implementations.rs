//! Every `impl` block of the crate, by the type that it is for.

use super::lookup::{Query, plain_path};
use super::tree::{DefinitionRef, Kind, Namespace, NodeRef, Path, Target, Tree};
use crate::check::generics::referent;
use crate::limits;
use crate::syntax::name_of;
use std::collections::{HashMap, HashSet};

#[derive(Default)]
pub struct Implementations(HashMap<Subject, Vec<Implementation>>);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Subject {
    Defined(DefinitionRef),
    /// By its name. All arrays and slices are `[]`, and all tuples `()`.
    BuiltIn(String),
    /// A type parameter, or a type that the compiler cannot make out.
    Any,
}

/// How a method takes `self`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Taking {
    Value,
    Shared,
    Mutable,
}

#[derive(Clone)]
pub struct Implementation {
    pub of: Of,
    /// With how each takes the subject, if that is known.
    members: HashMap<String, Option<Taking>>,
    /// A macro among its items may add any member.
    is_open: bool,
    /// Its trait has another type as its argument, as in `PartialEq<u8>`.
    pub is_mixed: bool,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Of {
    NoTrait,
    OwnTrait(DefinitionRef),
    ForeignTrait(String),
    /// It may be in what a macro expands to.
    Macro,
}

impl Implementation {
    /// `Some` if it may have a member of this name.
    pub fn member(&self, name: &str) -> Option<Option<Taking>> {
        self.members
            .get(name)
            .copied()
            .or(self.is_open.then_some(None))
    }
}

impl Taking {
    pub fn of(signature: &syn::Signature) -> Option<Taking> {
        match signature.receiver()?.kind {
            syn::ReceiverKind::Value => Some(Taking::Value),
            syn::ReceiverKind::Reference(_, _, None) => Some(Taking::Shared),
            syn::ReceiverKind::Reference(_, _, Some(_)) => Some(Taking::Mutable),
            _ => None,
        }
    }
}

impl Implementations {
    pub fn collect(tree: &Tree) -> Implementations {
        let mut all = Implementations::default();
        for &(node, block) in tree
            .implementations
            .iter()
            .filter(|it| !tree.is_library(it.0))
        {
            all.written(tree, node, block);
        }
        for generated in &tree.generated_implementations {
            let targets = generated.words.iter().flat_map(|word| {
                tree.resolve(
                    Query::from(generated.node),
                    &Path::word(word),
                    Namespace::Type,
                )
            });
            let mut members: HashMap<_, _> = generated
                .members
                .iter()
                .map(|it| (it.clone(), None))
                .collect();
            let mut subjects = Vec::new();
            for found in targets {
                members.extend(
                    tree.trait_members(&found.target)
                        .map(|(name, _)| (name, None)),
                );
                subjects.extend(tree.subjects_of(found.target, 0));
            }
            // A word may be the end of a longer path.
            let named = tree.dapps.iter().flat_map(|(node, _)| {
                (generated.words.iter()).filter_map(|word| tree.node(*node).definitions.get(word))
            });
            subjects.extend(
                named
                    .flatten()
                    .flat_map(|&it| tree.subjects_of(Target::Defined(it), 0)),
            );
            if !tree
                .spend(generated.words.len() * tree.dapps.len() + subjects.len() * members.len())
            {
                break;
            }
            let (of, is_open, is_mixed) = (Of::Macro, false, false);
            all.add(
                subjects,
                Implementation {
                    of,
                    members,
                    is_open,
                    is_mixed,
                },
            );
        }
        all
    }

    /// Those that may apply to the subject.
    pub fn of(&self, subject: &Subject) -> impl Iterator<Item = &Implementation> {
        let lists = [self.0.get(subject), self.0.get(&Subject::Any)];
        lists.into_iter().flatten().flatten()
    }

    pub fn subjects(&self) -> impl Iterator<Item = &Subject> {
        self.0.keys()
    }

    fn written(&mut self, tree: &Tree, node: NodeRef, block: &syn::ItemImpl) {
        let is_parameter = |ty: &syn::Type| {
            let first = plain_path(referent(ty)).and_then(|path| path.segments.first());
            (block.generics.type_params())
                .any(|it| first.is_some_and(|first| first.ident == it.ident))
        };
        let subjects = match is_parameter(&block.self_ty) {
            true => vec![Subject::Any],
            false => tree.subjects(node, &block.self_ty, 0),
        };
        let (mut members, mut is_open) = (HashMap::new(), false);
        for item in &block.items {
            match item {
                syn::ImplItem::Fn(it) => {
                    members.insert(name_of(&it.sig.ident), Taking::of(&it.sig));
                }
                syn::ImplItem::Const(it) => {
                    members.insert(name_of(&it.ident), None);
                }
                syn::ImplItem::Type(_) => {}
                _ => is_open = true,
            }
        }
        let mut implementation = Implementation {
            of: Of::NoTrait,
            members,
            is_open,
            is_mixed: false,
        };
        let Some((path, _)) = &block.trait_ else {
            return self.add(subjects, implementation);
        };
        let Some(last) = path.segments.last() else {
            return;
        };
        if let syn::PathArguments::AngleBracketed(list) = &last.arguments
            && let Some(syn::GenericArgument::Type(other)) = list.args.first()
            && !is_parameter(other)
        {
            let is_same = |it: &Subject| {
                subjects.contains(it)
                    || [Subject::Any, Subject::BuiltIn("Self".into())].contains(it)
            };
            implementation.is_mixed = !tree.subjects(node, other, 0).iter().any(is_same);
        }
        for found in tree.resolve(Query::from(node), &path.into(), Namespace::Type) {
            let mut each = implementation.clone();
            each.members.extend(tree.trait_members(&found.target));
            if !std::ptr::eq(referent(&block.self_ty), &*block.self_ty) {
                each.members.values_mut().for_each(|taking| *taking = None);
            }
            each.of = match found.target {
                Target::Defined(own) if matches!(tree.definition(own).kind, Kind::Trait(_)) => {
                    Of::OwnTrait(own)
                }
                Target::External(mut path) => Of::ForeignTrait(path.pop().unwrap_or_default()),
                Target::Unseen => Of::ForeignTrait(name_of(&last.ident)),
                _ => Of::Macro,
            };
            each.is_open |= each.of == Of::Macro;
            self.add(subjects.clone(), each);
        }
    }

    fn add(&mut self, subjects: Vec<Subject>, implementation: Implementation) {
        for subject in subjects.into_iter().collect::<HashSet<_>>() {
            self.0
                .entry(subject)
                .or_default()
                .push(implementation.clone());
        }
    }
}

impl Tree<'_> {
    /// Whether the methods of a trait may be in scope: it errs on the side of yes.
    pub fn may_see_trait(&self, from: NodeRef, wanted: DefinitionRef) -> bool {
        let module = self.module_of(from);
        let mut pending: Vec<NodeRef> = self
            .ancestors(from)
            .take_while(|&it| it != module)
            .collect();
        pending.push(module);
        let mut seen = HashSet::new();
        while let Some(node) = pending.pop() {
            let holder = self.node(node);
            if !seen.insert(node) {
                continue;
            }
            let targets =
                |&import: &usize| self.imports[import].found[0].iter().map(|it| &it.target);
            let mut named = holder.imports.values().flatten().flat_map(targets);
            if self.definition(wanted).home == node
                || holder.opaque.is_some()
                || holder.has_macro_imports
                || !self.spend(1 + holder.imports.len())
                || named.any(|it| *it == Target::Defined(wanted))
            {
                return true;
            }
            pending.extend(
                holder
                    .globs
                    .iter()
                    .flat_map(targets)
                    .filter_map(|it| match it {
                        Target::Module(inner) => Some(*inner),
                        _ => None,
                    }),
            );
        }
        false
    }

    fn trait_members(&self, target: &Target) -> impl Iterator<Item = (String, Option<Taking>)> {
        let items = match target {
            &Target::Defined(it) if let Kind::Trait(item) = self.definition(it).kind => {
                &item.items[..]
            }
            _ => &[],
        };
        items.iter().filter_map(|item| match item {
            syn::TraitItem::Fn(it) => Some((name_of(&it.sig.ident), Taking::of(&it.sig))),
            syn::TraitItem::Const(it) => Some((name_of(&it.ident), None)),
            _ => None,
        })
    }

    fn subjects(&self, node: NodeRef, ty: &syn::Type, aliases: usize) -> Vec<Subject> {
        let name = match referent(ty) {
            syn::Type::Array(_) | syn::Type::Slice(_) => "[]",
            syn::Type::Tuple(_) => "()",
            syn::Type::FnPtr(_)
            | syn::Type::Never(_)
            | syn::Type::Ptr(_)
            | syn::Type::TraitObject(_) => {
                return Vec::new();
            }
            other => {
                let Some(path) = plain_path(other).filter(|_| aliases < limits::TYPE_DEPTH) else {
                    return vec![Subject::Any];
                };
                let resolve = |query| self.resolve(query, &path.into(), Namespace::Type);
                let mut found = resolve(Query::from(node));
                if found.iter().all(|it| self.is_lost(&it.target)) {
                    found = resolve(Query::from(node).lenient());
                }
                let targets = found.into_iter();
                return targets
                    .flat_map(|it| self.subjects_of(it.target, aliases))
                    .collect();
            }
        };
        vec![Subject::BuiltIn(name.to_owned())]
    }

    fn subjects_of(&self, target: Target, aliases: usize) -> Vec<Subject> {
        match target {
            _ if !self.spend(1) => Vec::new(),
            Target::Defined(it) => match self.definition(it).kind {
                Kind::Alias(alias) => {
                    let first = plain_path(referent(&alias.ty)).and_then(|it| it.segments.first());
                    let mut parameters = alias.generics.type_params();
                    match parameters.any(|it| first.is_some_and(|first| first.ident == it.ident)) {
                        true => vec![Subject::Any],
                        false => self.subjects(self.definition(it).home, &alias.ty, aliases + 1),
                    }
                }
                _ => vec![Subject::Defined(it)],
            },
            Target::External(path) => vec![Subject::BuiltIn(path.join("::"))],
            Target::Member(_) | Target::Unknown => vec![Subject::Any],
            Target::Module(_) | Target::Unseen => Vec::new(),
        }
    }
}
