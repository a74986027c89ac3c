//! Which `impl` block gives a type a trait, and what the bounds of generic code promise.

use super::Infer;
use super::goals::GoalKind;
use super::substitution::Substitution;
use super::ty::{Class, Ty};
use crate::check::generics::{
    Bounded, ParameterKind, Predicate, angle_brackets, equations, paths, referent,
};
use crate::check::items::{Container, ImplRef, Item, TypeRef};
use crate::check::names::{Namespace, plain_path};
use crate::check::resolve::Named;
use crate::limits;
use crate::syntax::name_of;
use prisma_ir::{IntType, Type};
use proc_macro2::Span;

/// A trait with its arguments, of which the first is `Self`.
#[derive(Clone)]
pub struct Bound {
    pub of: TypeRef,
    pub arguments: Vec<Ty>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Selection {
    None,
    /// It holds without a block: the library's name for a class of integer types.
    Intrinsic,
    One(ImplRef),
    /// The types do not tell, or not yet.
    Unknown,
}

impl<'a> Infer<'_, 'a> {
    pub(super) fn select_impl(&mut self, bound: &Bound) -> Selection {
        let (declarations, ty) = (self.checker.declarations, &bound.arguments[0]);
        if let Some(class) = self.integer_class(bound.of) {
            return match self.inference.known(ty) {
                Some(ty) if ty.as_int().is_some_and(class) => Selection::Intrinsic,
                None if matches!(self.inference.open(ty), Ty::Variable(_)) => Selection::Unknown,
                _ => Selection::None,
            };
        }
        if self.inference.is_open(ty) {
            return Selection::Unknown;
        }
        match self.applicable(declarations.impls_of(bound.of), &bound.arguments)[..] {
            [] => Selection::None,
            [only] => Selection::One(only),
            _ => Selection::Unknown,
        }
    }

    pub(super) fn integer_class(&self, of: TypeRef) -> Option<fn(IntType) -> bool> {
        let declarations = self.checker.declarations;
        declarations
            .is_library(declarations[of].scope.module)
            .then_some(())?;
        Some(match name_of(declarations[of].ident).as_str() {
            "Integer" => |_| true,
            "Signed" => |int| int.signed,
            "Unsigned" => |int| !int.signed,
            "Primitive" => IntType::is_primitive,
            "Alloy" => |int| !int.is_primitive(),
            _ => return None,
        })
    }

    /// The blocks that may be for these arguments.
    pub(super) fn applicable(&mut self, blocks: &[ImplRef], arguments: &[Ty]) -> Vec<ImplRef> {
        let declarations = self.checker.declarations;
        let fits = |block: &ImplRef| {
            self.probe(|this| {
                let with = this.match_impl(*block, arguments, Span::call_site())?;
                let mut predicates = with.generics.predicates.iter();
                predicates.all(|it| this.may_hold(&with, it)).then_some(())
            })
        };
        let mut found: Vec<ImplRef> = blocks.iter().copied().filter(fits).collect();
        // Rust looks at the collection before its slice. A block for any type that overlaps with
        // another has a bound that fails, though the contract does not know its trait.
        let rank = |&block: &ImplRef| match referent(&declarations[block].syntax.self_ty) {
            syn::Type::Slice(_) => 1,
            ty if declarations
                .generics_in(Some(Container::Impl(block)), None)
                .parameter_of(ty)
                .is_some() =>
            {
                2
            }
            _ => 0,
        };
        let best = found.iter().map(rank).min();
        found.retain(|it| Some(rank(it)) == best);
        found
    }

    /// Whether `attempt` succeeds. What it finds out is forgotten.
    pub(super) fn probe(&mut self, attempt: impl FnOnce(&mut Self) -> Option<()>) -> bool {
        let (snapshot, goals) = (self.inference.snapshot(), self.goals.len());
        let succeeds = attempt(self).is_some();
        self.inference.roll_back(snapshot);
        self.goals.truncate(goals);
        succeeds
    }

    fn may_hold(&mut self, with: &Substitution<'a>, predicate: &Predicate) -> bool {
        let Some(bound) = self.predicate_bound(with, predicate) else {
            return true;
        };
        self.nested_selections += 1;
        if self.goal_depth == limits::BOUND_DEPTH
            || self.nested_selections > limits::BOUND_WORK
            || self.checker.declarations.is_structural(bound.of)
        {
            return true;
        }
        self.goal_depth += 1;
        let selection = self.select_impl(&bound);
        self.goal_depth -= 1;
        selection != Selection::None
    }

    /// Unifies the types that a block is for with `arguments`.
    pub(super) fn match_impl(
        &mut self,
        block: ImplRef,
        arguments: &[Ty],
        at: Span,
    ) -> Option<Substitution<'a>> {
        let declarations = self.checker.declarations;
        let (declared, ty) = (&declarations[block], &arguments[0]);
        let generics = declarations.generics_in(Some(Container::Impl(block)), None);
        let with = self.open_substitution(declared.scope, generics, vec![ty.clone()], at);
        let subject = referent(&declared.syntax.self_ty);
        let named = plain_path(subject)
            .and_then(|it| declarations.peek(with.scope, &it.into(), Namespace::Type));
        let (wanted, found) = match (subject, named) {
            (syn::Type::Slice(slice), _) => {
                (self.substitute(&with, &slice.elem), self.element_type(ty)?)
            }
            (_, Some(Named::Item(Item::Type(it))))
                if let Some(split) = self.checker.split_type(it) =>
            {
                (Ty::Known(split), ty.clone())
            }
            _ => (self.substitute(&with, subject), ty.clone()),
        };
        self.inference.unify(&wanted, &found).then_some(())?;
        if let Some(ParameterKind::Iterator(Some(item))) = with
            .generics
            .parameter_of(subject)
            .map(|it| with.generics.parameters[it].kind)
        {
            let item = self.substitute(&with, item);
            self.inference.unify(&item, ty).then_some(())?;
        }
        if let Some((path, _)) = &declared.syntax.trait_ {
            let stated = self.bound(&with, ty.clone(), path, false)?;
            let mut pairs = stated.arguments.iter().zip(arguments);
            pairs
                .all(|(stated, found)| self.inference.unify(stated, found))
                .then_some(())?;
        }
        Some(with)
    }

    /// Settles on a block that is [applicable](Self::applicable).
    pub(super) fn confirm(
        &mut self,
        block: ImplRef,
        arguments: &[Ty],
        at: Span,
    ) -> Option<Substitution<'a>> {
        let with = self.match_impl(block, arguments, at)?;
        self.require_predicates(&with, at);
        Some(with)
    }

    pub(super) fn require_predicates(&mut self, with: &Substitution<'a>, at: Span) {
        for predicate in &with.generics.predicates {
            let Some(bound) = self.predicate_bound(with, predicate) else {
                continue;
            };
            for equation in predicate.path.segments.iter().flat_map(equations) {
                let (name, stated) = (
                    name_of(&equation.ident),
                    self.substitute(with, &equation.ty),
                );
                let declaring = self.with_supertraits(bound.clone(), &name, at).pop();
                declaring.into_iter().for_each(|it| {
                    self.add_goal(at, GoalKind::Project(it, name.clone(), stated.clone()))
                });
            }
            if self.checker.declarations.library_trait("Signed") == Some(bound.of)
                && self.inference.is_integer(&bound.arguments[0])
            {
                self.inference.narrow(&bound.arguments[0], Class::Negative);
            }
            self.add_goal(at, GoalKind::Holds(bound));
        }
    }

    fn predicate_bound(&mut self, with: &Substitution<'a>, predicate: &Predicate) -> Option<Bound> {
        self.checker
            .declarations
            .trait_named(with.scope, &predicate.path.into())?;
        let ty = match predicate.bounded {
            Bounded::Parameter(position) => with.arguments[position].clone(),
            Bounded::Type(written) => self.substitute(with, written),
        };
        self.bound(with, ty, predicate.path, false)
    }

    /// `ty: path`, unless the contract has no such trait.
    pub(super) fn bound(
        &mut self,
        with: &Substitution<'a>,
        ty: Ty,
        path: &syn::Path,
        may_be_left_out: bool,
    ) -> Option<Bound> {
        let of = self
            .checker
            .declarations
            .trait_named(with.scope, &path.into())?;
        let (inner, list) = (
            self.trait_substitution(of, vec![ty], with.place(path)),
            angle_brackets(&path.segments.last()?.arguments),
        );
        if (list.is_some() || !may_be_left_out)
            && self.state_arguments(with, &inner, 1, list, path).is_none()
        {
            self.inference.taint();
        }
        Some(Bound {
            of,
            arguments: inner.arguments,
        })
    }

    pub(super) fn trait_substitution(
        &mut self,
        of: TypeRef,
        known: Vec<Ty>,
        at: Span,
    ) -> Substitution<'a> {
        let declarations = self.checker.declarations;
        let generics = declarations.generics_in(Some(Container::Trait(of)), None);
        self.open_substitution(declarations[of].scope, generics, known, at)
    }

    /// `ty` with a trait whose other arguments are left to inference.
    pub(super) fn open_bound(&mut self, of: TypeRef, ty: &Ty, at: Span) -> Bound {
        Bound {
            of,
            arguments: self.trait_substitution(of, vec![ty.clone()], at).arguments,
        }
    }

    /// Those of a bound and of all that it implies which have a member `name`.
    pub(super) fn with_supertraits(&mut self, bound: Bound, name: &str, at: Span) -> Vec<Bound> {
        let declarations = self.checker.declarations;
        let (mut pending, mut found) = (vec![bound], Vec::new());
        // Traits that extend each other in a circle are no Rust.
        for _ in 0..limits::TYPE_DEPTH {
            let Some(bound) = pending.pop() else { break };
            let with = self.trait_substitution(bound.of, bound.arguments.clone(), at);
            for path in paths(&declarations.trait_syntax(bound.of).supertraits) {
                pending.extend(self.bound(&with, bound.arguments[0].clone(), path, false));
            }
            found.extend(declarations.trait_item(bound.of, name).map(|_| bound));
        }
        found
    }

    /// The bounds on `ty` that the code of `with` may count on, and that have a member `name`.
    pub(super) fn assumed(
        &mut self,
        with: &Substitution<'a>,
        ty: &Ty,
        name: &str,
        at: Span,
    ) -> Vec<Bound> {
        if self.checker.declarations.traits_with(name).is_empty()
            || self.goal_depth >= limits::BOUND_DEPTH
        {
            return Vec::new();
        }
        let mut bounds = Vec::new();
        if let Some(Container::Trait(of)) = with.generics.container {
            bounds.push(Bound {
                of,
                arguments: with.arguments[..with.generics.inherited].to_vec(),
            });
        }
        // A bound may name the associated type that is being looked for.
        let depth = std::mem::replace(&mut self.goal_depth, limits::BOUND_DEPTH);
        bounds.extend(
            with.generics
                .predicates
                .iter()
                .filter_map(|it| self.predicate_bound(with, it)),
        );
        bounds.retain(|it| self.inference.is_same(&it.arguments[0], ty));
        let found = bounds
            .into_iter()
            .flat_map(|it| self.with_supertraits(it, name, at))
            .collect();
        self.goal_depth = depth;
        found
    }

    /// `<ty as of>::name`, or `ty::name`.
    pub(super) fn associated_type(
        &mut self,
        with: &Substitution<'a>,
        ty: Ty,
        of: Option<&syn::Path>,
        ident: &syn::Ident,
    ) -> Option<Ty> {
        let (declarations, name, at) =
            (self.checker.declarations, name_of(ident), with.place(ident));
        let implemented = match with.generics.container {
            Some(Container::Impl(block)) if self.inference.is_same(&ty, &with.arguments[0]) => {
                declarations[block]
                    .syntax
                    .trait_
                    .as_ref()
                    .map(|(path, _)| path)
            }
            _ => None,
        };
        let stated = of
            .or(implemented)
            .and_then(|it| self.bound(with, ty.clone(), it, false));
        let mut bounds = stated.map_or_else(Vec::new, |it| self.with_supertraits(it, &name, at));
        if bounds.is_empty() && of.is_none() {
            bounds = self.assumed(with, &ty, &name, at);
        }
        if bounds.is_empty() && of.is_none() {
            bounds = self.implemented(&ty, &name, at);
        }
        let Some(bound) = bounds.into_iter().next() else {
            let message = format!(
                "no trait gives `{}` a type `{name}`",
                self.inference.describe(&ty)
            );
            return self.checker.errors.fail(
                with.scope,
                ident,
                message,
                "declare it in a trait of a dApp module",
            );
        };
        let result = self.inference.fresh(Class::Any);
        self.add_goal(at, GoalKind::Project(bound, name, result.clone()));
        Some(result)
    }

    /// The traits with a member `name` for which `ty` may have an `impl` block.
    pub(super) fn implemented(&mut self, ty: &Ty, name: &str, at: Span) -> Vec<Bound> {
        let traits = self.checker.declarations.traits_with(name).iter();
        let mut bounds: Vec<Bound> = traits.map(|&of| self.open_bound(of, ty, at)).collect();
        bounds.retain(|it| self.select_impl(it) != Selection::None);
        bounds
    }

    /// Gives the integers of a bound that nothing decides Rust's `i32` if that has the trait among
    /// several, and else their default.
    pub(super) fn default_integers(&mut self, bound: &Bound) {
        let rusts = |this: &mut Self| {
            for part in bound
                .arguments
                .iter()
                .flat_map(|it| this.inference.open_integers(it))
                .collect::<Vec<_>>()
            {
                this.inference
                    .unify(&part, &Ty::Known(Type::Int(IntType::I32)));
            }
            matches!(this.select_impl(bound), Selection::One(_)).then_some(())
        };
        if self.probe(rusts) {
            rusts(self);
        }
        // The methods of the library say for themselves whether the width shows.
        if self.integer_class(bound.of).is_none() {
            bound
                .arguments
                .iter()
                .for_each(|it| self.inference.take_defaults(it));
        }
    }

    pub(super) fn show_trait(&self, bound: &Bound) -> String {
        let name = self.checker.declarations[bound.of].ident;
        let arguments: Vec<String> = bound.arguments[1..]
            .iter()
            .map(|it| self.inference.describe(it))
            .collect();
        match arguments[..] {
            [] => name.to_string(),
            _ => format!("{name}<{}>", arguments.join(", ")),
        }
    }
}
