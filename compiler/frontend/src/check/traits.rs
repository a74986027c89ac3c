//! Traits and `impl` blocks that the contract does not have, but rustc would heed.
//!
//! The contract compares, copies and defaults a value as the derived traits do, and knows only the
//! methods of dApp modules. Where Rust would run the program's own code instead, it is refused.

use super::Checker;
use super::declarations::Declarations;
use super::items::{Container, Item, Scope, TypeKind, TypeRef};
use super::names::{Implementation, Of, Subject, Taking};
use crate::syntax::{is_word, name_of};
use prisma_ir::Type;
use syn::spanned::Spanned;

const ITERATOR: &[&str] = &[
    "chain", "cmp", "collect", "count", "cycle", "eq", "filter", "fold", "fuse", "ge", "gt",
    "inspect", "last", "le", "lt", "map", "max", "min", "ne", "product", "reduce", "rev", "scan",
    "skip", "sum", "take", "zip",
];
/// The methods of standard traits that a struct or enum may have. Every type has those of `Into`.
const STANDARD: &[(&str, Taking, &[&str])] = &[
    ("Into", Taking::Value, &["into", "try_into"]),
    ("Ord", Taking::Value, &["min", "max", "clamp"]),
    ("Ord", Taking::Shared, &["cmp"]),
    ("Clone", Taking::Shared, &["clone", "to_owned"]),
    ("Clone", Taking::Mutable, &["clone_from"]),
    ("Default", Taking::Value, &["default"]),
    ("Deref", Taking::Shared, &["deref"]),
    ("Drop", Taking::Mutable, &["drop"]),
    ("Display", Taking::Shared, &["to_string"]),
    (
        "Iterator",
        Taking::Mutable,
        &["all", "any", "find", "next", "nth", "position"],
    ),
    ("Iterator", Taking::Value, ITERATOR),
    ("PartialEq", Taking::Shared, &["eq", "ne"]),
    (
        "PartialOrd",
        Taking::Shared,
        &["partial_cmp", "lt", "le", "gt", "ge"],
    ),
];

impl Declarations<'_> {
    /// Whether the program may give a type a standard trait in another way than by `derive`.
    pub fn is_hand_written(&self, ty: TypeRef, name: &str) -> bool {
        let Some(subject) = self[ty].definition.map(Subject::Defined) else {
            return false;
        };
        let methods = STANDARD
            .iter()
            .filter(|(it, ..)| *it == name)
            .flat_map(|it| it.2);
        let is_written = self.implementations.of(&subject).any(|it| match &it.of {
            Of::ForeignTrait(written) => written == name && !it.is_mixed,
            Of::Macro => methods.clone().any(|method| it.member(method).is_some()),
            Of::NoTrait | Of::OwnTrait(_) => false,
        });
        is_written || name == "Deref" && self.derives(ty, name)
    }

    pub fn derives(&self, ty: TypeRef, name: &str) -> bool {
        let attributes = self.attributes_of(Item::Type(ty));
        let lists = attributes
            .iter()
            .filter_map(|it| it.meta.require_list().ok());
        let mut words = lists
            .filter(|it| is_word(&it.path, "derive"))
            .flat_map(|it| it.tokens.clone());
        words.any(|word| word.to_string() == name)
    }

    fn subjects_of(&self, ty: &Type) -> Vec<Subject> {
        let own = self.declaration_of(ty).and_then(|it| self[it].definition);
        let built_in = |names: &[&str]| {
            names
                .iter()
                .map(|it| Subject::BuiltIn((*it).to_owned()))
                .collect()
        };
        let written = ty.to_string();
        match ty {
            _ if let Some(own) = own => vec![Subject::Defined(own)],
            Type::Array(..) => built_in(&["[]"]),
            Type::Vec(_) => built_in(&["Vec", "[]"]),
            Type::Bytes => built_in(&["Bytes", "[]"]),
            Type::String => built_in(&["String", "str"]),
            Type::Tuple(_) => built_in(&["()"]),
            Type::FixedBytes(_) => built_in(&["FixedBytes", &written]),
            _ => built_in(&[written.split('<').next().unwrap_or_default()]),
        }
    }

    fn declares(&self, subject: &Subject, name: &str) -> bool {
        matches!(subject, &Subject::Defined(it) if self.type_of(it).is_some_and(|ty| self[ty].items.contains_key(name)))
    }

    /// Whether Rust may take a member of this name from another `impl` block than the contract does.
    /// `wins` tells if the contract's comes before a trait's that takes `self` in some way.
    fn has_rival(
        &self,
        scope: Scope,
        subject: &Subject,
        name: &str,
        wins: &dyn Fn(Option<Taking>) -> bool,
    ) -> bool {
        self.rivals(scope, subject, name, wins).next().is_some()
    }

    fn rivals(
        &self,
        scope: Scope,
        subject: &Subject,
        name: &str,
        wins: &dyn Fn(Option<Taking>) -> bool,
    ) -> impl Iterator<Item = &Implementation> {
        self.implementations.of(subject).filter(move |it| {
            let applies = || match it.of {
                Of::OwnTrait(own) => self.tree.may_see_trait(scope.node, own),
                // On a built-in type, such a trait can only concern the program's own types.
                Of::ForeignTrait(_) => matches!(subject, Subject::Defined(_)),
                Of::NoTrait => {
                    !self.declares(subject, name)
                        && self
                            .blocks_with(name)
                            .iter()
                            .all(|&it| self.is_library(self[it].scope.module))
                }
                Of::Macro => true,
            };
            it.member(name)
                .is_some_and(|taking| !wins(taking) && applies())
        })
    }
}

impl Checker<'_> {
    /// For an operation that Rust leaves to the standard trait `name` of `ty` and of its parts.
    pub(super) fn require_derived(
        &mut self,
        scope: Scope,
        at: &dyn Spanned,
        ty: &Type,
        name: &str,
    ) {
        let declarations = self.declarations;
        let culprit = std::cell::Cell::new(None);
        ty.contains(&|part| {
            let declared = declarations.declaration_of(part);
            culprit.set(declared.filter(|&it| declarations.is_hand_written(it, name)));
            culprit.get().is_some()
        });
        if let Some(culprit) = culprit.get() {
            self.refuse_hand_written(scope, at, culprit, name);
        }
    }

    pub(super) fn refuse_hand_written(
        &mut self,
        scope: Scope,
        at: &dyn Spanned,
        ty: TypeRef,
        name: &str,
    ) {
        let ty = self.declarations[ty].ident;
        let message = format!(
            "this would use the hand-written `{name}` of `{ty}`, which the contract cannot do here"
        );
        let help = "the contract calls it only on a value of that very type, if the `impl` block is in a dApp module";
        self.errors.add(scope, at, message, help);
    }

    /// For a function or constant of a dApp module's `impl` block. `taking` is for a method call.
    pub(super) fn require_own_member(
        &mut self,
        scope: Scope,
        owner: TypeRef,
        ident: &syn::Ident,
        taking: Option<Taking>,
    ) -> Option<()> {
        let (declarations, name) = (self.declarations, name_of(ident));
        let declared = &declarations[owner];
        // Rust passes over a private member, and tries the ways to take `self` one by one.
        let reach = declared.reaches.get(&name);
        let is_visible = reach.is_none_or(|&it| declarations.tree.encloses(it, scope.node));
        let wins = |other: Option<Taking>| is_visible && (taking.is_none() || other == taking);
        let is_standard = STANDARD.iter().any(|&(of, other, methods)| {
            methods.contains(&name.as_str())
                && !wins(Some(other))
                && (of == "Into"
                    || declarations.derives(owner, of)
                    || declarations.is_hand_written(owner, of))
        });
        let is_behind_deref = !is_visible && declarations.is_hand_written(owner, "Deref");
        let subject = Subject::Defined(declared.definition?);
        match is_standard
            || is_behind_deref
            || declarations.has_rival(scope, &subject, &name, &wins)
        {
            true => self.rivalled(scope, ident),
            false => Some(()),
        }
    }

    /// For a method, function or constant that the contract has built in.
    pub(super) fn require_built_in_member(
        &mut self,
        scope: Scope,
        ty: &Type,
        ident: &syn::Ident,
    ) -> Option<()> {
        let (declarations, name) = (self.declarations, name_of(ident));
        let subjects = declarations.subjects_of(ty);
        // Without `Clone`, Rust would clone what the value derefs to.
        let is_passed_on =
            |it| declarations.is_hand_written(it, "Deref") && !declarations.derives(it, "Clone");
        if name == "clone" && declarations.declaration_of(ty).is_some_and(is_passed_on) {
            return self.rivalled(scope, ident);
        }
        let inherent = inherent_in_rust(ty, &name);
        let wins = |other| inherent.is_some_and(|taking| taking.is_none() || taking == other);
        match subjects
            .iter()
            .any(|it| declarations.has_rival(scope, it, &name, &wins))
        {
            true => self.rivalled(scope, ident),
            false => Some(()),
        }
    }

    /// For a member that is found by type.
    pub(super) fn require_chosen_member(
        &mut self,
        scope: Scope,
        ty: &Type,
        ident: &syn::Ident,
        chosen: Container,
    ) -> Option<()> {
        let (declarations, name) = (self.declarations, name_of(ident));
        let of = match chosen {
            Container::Trait(of) => of,
            Container::Impl(block) if declarations.is_library(declarations[block].scope.module) => {
                return self.require_built_in_member(scope, ty, ident);
            }
            Container::Impl(block) => {
                let taking = match declarations[block].items[&name] {
                    Item::Function(it) => Taking::of(declarations[it].signature),
                    _ => None,
                };
                return self.require_own_member(
                    scope,
                    declarations.declaration_of(ty)?,
                    ident,
                    taking,
                );
            }
        };
        let is_unseen = |it: &Implementation| match &it.of {
            Of::OwnTrait(own) => declarations.type_of(*own).is_none(),
            Of::ForeignTrait(name) => declarations[of].ident != name,
            Of::NoTrait | Of::Macro => true,
        };
        let has_rival = |it: &Subject| {
            declarations
                .rivals(scope, it, &name, &|_| false)
                .any(is_unseen)
        };
        match declarations.subjects_of(ty).iter().any(has_rival) {
            true => self.rivalled(scope, ident),
            false => Some(()),
        }
    }

    /// For a method of a range, an iterator, or an `Option` that another method gives.
    pub(super) fn require_chained_method(
        &mut self,
        scope: Scope,
        ident: &syn::Ident,
    ) -> Option<()> {
        let (declarations, name) = (self.declarations, name_of(ident));
        let mut subjects = declarations
            .implementations
            .subjects()
            .filter(|it| match it {
                Subject::BuiltIn(ty) => ty == "Option" || ty.contains("::"),
                Subject::Any => true,
                Subject::Defined(_) => false,
            });
        match subjects.any(|it| declarations.has_rival(scope, it, &name, &|_| false)) {
            true => self.rivalled(scope, ident),
            false => Some(()),
        }
    }

    /// Rust passes over a private field, on to what the struct derefs to.
    pub(super) fn require_own_field(
        &mut self,
        scope: Scope,
        at: &dyn Spanned,
        ty: &Type,
        position: usize,
    ) {
        let declarations = self.declarations;
        if let Some(declared) = declarations.declaration_of(ty)
            && let TypeKind::Struct(item) = declarations[declared].kind
            && let Some(field) = item.fields.iter().nth(position)
            && let reach = declarations
                .tree
                .reach(declarations[declared].scope.node, &field.vis)
            && !declarations.tree.encloses(reach, scope.node)
            && declarations.is_hand_written(declared, "Deref")
        {
            self.require_derived(scope, at, ty, "Deref");
        }
    }

    fn rivalled<T>(&mut self, scope: Scope, ident: &syn::Ident) -> Option<T> {
        let message = format!("Rust may take `{ident}` from another trait or `impl` block");
        let help = "write `Trait::name(..)`, or rename one of the two; the contract sees only dApp modules";
        self.errors.fail(scope, ident, message, help)
    }
}

/// `Some` for a member that Rust's type has of itself, and not from a trait or through `Deref`.
fn inherent_in_rust(ty: &Type, name: &str) -> Option<Option<Taking>> {
    let is_arithmetic = ["wrapping_", "checked_", "saturating_"]
        .iter()
        .any(|it| name.starts_with(it));
    Some(match (ty, name) {
        (Type::Int(_), "MAX" | "MIN") => None,
        (Type::Int(int), "ZERO" | "ONE") if int.bits == 256 => None,
        (Type::Int(int), "unchecked_from") if int.signed && !int.is_primitive() => None,
        (Type::Address | Type::FixedBytes(_), "ZERO")
        | (Type::Vec(_) | Type::String | Type::Bytes, "new") => None,
        (Type::Int(_), _) if is_arithmetic || name == "pow" => Some(Taking::Value),
        (Type::Vec(_) | Type::String, "len" | "is_empty") => Some(Taking::Shared),
        (Type::Vec(_), "push" | "pop" | "clear") => Some(Taking::Mutable),
        _ => return None,
    })
}
