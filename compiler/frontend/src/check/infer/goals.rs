//! What generic code leaves to find out. Unlike an obligation, a goal may itself decide types, so it
//! is tried after each expression.

use super::Infer;
use super::applied::Head;
use super::generic_calls::Pending;
use super::selection::{Bound, Selection};
use super::ty::Ty;
use crate::check::items::{Item, Scope, TypeRef};
use crate::limits;
use crate::syntax::name_of;
use proc_macro2::Span;

pub struct Goal {
    scope: Scope,
    at: Span,
    /// How many goals lead to it.
    depth: usize,
    kind: GoalKind,
}

pub enum GoalKind {
    /// The definition of a generic struct or enum with these arguments.
    Define(TypeRef, Head, Vec<Ty>),
    Holds(Bound),
    /// The associated type of this name is that type.
    Project(Bound, String, Ty),
    /// The code that a call runs.
    Call(Pending),
    /// What `try_from` gives, and the number in it.
    Narrowed(Ty, Ty),
}

impl Infer<'_, '_> {
    pub(super) fn add_goal(&mut self, at: Span, kind: GoalKind) {
        let (scope, depth) = (self.scope, self.goal_depth);
        self.goals.push(Goal {
            scope,
            at,
            depth,
            kind,
        });
    }

    /// Reaches all goals that the types so far allow.
    pub(super) fn progress(&mut self) {
        let (outer, mut goes_on) = ((self.scope, self.goal_depth), true);
        while std::mem::take(&mut goes_on) {
            for goal in std::mem::take(&mut self.goals) {
                (self.scope, self.goal_depth) = (goal.scope, goal.depth + 1);
                match self.attempt(&goal) {
                    Some(false) => self.goals.push(goal),
                    Some(true) => goes_on = true,
                    None => drop(self.inference.taint()),
                }
            }
        }
        (self.scope, self.goal_depth) = outer;
    }

    /// Lets defaults decide what the goals wait for, one at a time, as each may decide the next.
    pub(super) fn force_goals(&mut self) {
        self.progress();
        let waiting = self.goals.iter().filter_map(|goal| match &goal.kind {
            GoalKind::Narrowed(whole, _) => Some(whole.clone()),
            _ => None,
        });
        waiting
            .collect::<Vec<_>>()
            .iter()
            .for_each(|it| self.decide_narrowed(it, false));
        let waiting = self.goals.iter().filter_map(|goal| match &goal.kind {
            GoalKind::Holds(bound) | GoalKind::Project(bound, ..) => Some(bound.clone()),
            _ => None,
        });
        for bound in waiting.collect::<Vec<_>>() {
            self.default_integers(&bound);
            self.progress();
        }
    }

    /// Reports the first goal that is left.
    pub(super) fn require_no_goals(&mut self) {
        let Some(goal) = std::mem::take(&mut self.goals).into_iter().next() else {
            return;
        };
        self.scope = goal.scope;
        match &goal.kind {
            GoalKind::Holds(bound) | GoalKind::Project(bound, ..)
                if self.inference.known_arguments(&bound.arguments).is_some() =>
            {
                let (ty, of) = (
                    self.inference.describe(&bound.arguments[0]),
                    self.show_trait(bound),
                );
                let help = "the contract does not tell `&T` from `T`: keep one of them";
                self.error(
                    &goal.at,
                    format!("`{ty}` has more than one `impl` block for `{of}`"),
                    help,
                );
            }
            _ => drop(self.needs_annotation(&goal.at)),
        }
    }

    /// The number in a type that is the result of `try_from`, and may still be an `Option` or a `Result`.
    pub(super) fn narrowed_number(&self, ty: &Ty) -> Option<Ty> {
        self.goals.iter().find_map(|goal| match &goal.kind {
            GoalKind::Narrowed(whole, number)
                if self.inference.is_open(ty) && self.inference.is_same(whole, ty) =>
            {
                Some(number.clone())
            }
            _ => None,
        })
    }

    /// Whether it is reached. `None` is an error.
    fn attempt(&mut self, goal: &Goal) -> Option<bool> {
        let at = goal.at;
        if goal.depth > limits::TYPE_DEPTH || self.nested_selections > limits::BOUND_WORK {
            (!self.inference.is_tainted()).then_some(())?;
            let help = "an `impl` block must not ask for its own trait on ever larger types";
            return self.fail(&at, "the bounds of this go on beyond the limit", help);
        }
        match &goal.kind {
            GoalKind::Define(ty, head, arguments) => {
                let Some(known) = self.inference.known_arguments(arguments) else {
                    return Some(false);
                };
                let defined = self
                    .checker
                    .applied_type((self.scope, at), *ty, known.clone())?;
                self.inference.define(head.clone(), known, defined);
            }
            // The program's blocks are not all that such a trait has, so they decide no types.
            GoalKind::Holds(bound)
                if self.checker.declarations.is_structural(bound.of)
                    && bound.arguments.iter().any(|it| self.inference.is_open(it)) =>
            {
                return Some(false);
            }
            GoalKind::Holds(bound) => match self.require_impl(bound, at)? {
                Selection::Unknown => return Some(false),
                Selection::One(block) => drop(self.confirm(block, &bound.arguments, at)?),
                Selection::None | Selection::Intrinsic => {}
            },
            GoalKind::Project(bound, name, result) => {
                let Selection::One(block) = self.require_impl(bound, at)? else {
                    return Some(false);
                };
                let with = self.match_impl(block, &bound.arguments, at)?;
                let mut items = self.checker.declarations[block].syntax.items.iter();
                let Some(written) = items.find_map(|item| match item {
                    syn::ImplItem::Type(it) if name_of(&it.ident) == *name => Some(&it.ty),
                    _ => None,
                }) else {
                    return self.lacks_member(bound, name, at);
                };
                self.require_predicates(&with, at);
                let found = self.substitute(&with, written);
                self.unify(&at, result, &found);
            }
            GoalKind::Call(pending) => return self.resolve_call(pending, at),
            GoalKind::Narrowed(whole, _) if self.inference.is_open(whole) => return Some(false),
            GoalKind::Narrowed(whole, number) => {
                let found = narrowed(number.clone(), self.inference.as_result(whole).is_some());
                self.unify(&at, whole, &found);
            }
        }
        Some(true)
    }

    /// `Selection::None` only for a trait that every type has.
    pub(super) fn require_impl(&mut self, bound: &Bound, at: Span) -> Option<Selection> {
        let (selection, ty) = (self.select_impl(bound), &bound.arguments[0]);
        let declarations = self.checker.declarations;
        if selection != Selection::None || declarations.is_structural(bound.of) {
            return Some(selection);
        }
        let (of, shown) = (self.show_trait(bound), self.inference.describe(ty));
        let (problem, help) = match self.integer_class(bound.of) {
            Some(_) => (
                format!("is no `{of}` integer, so it has no such member"),
                "convert it with `as`".to_owned(),
            ),
            None => (
                format!("does not implement `{of}`"),
                format!("write `impl {of} for {shown}` in a dApp module"),
            ),
        };
        self.refuse(&at, ty, &problem, &help)
    }

    /// The function or constant that a trait's member is here, with the arguments of its container.
    /// The inner `None` is for later.
    pub(super) fn dispatch(
        &mut self,
        bound: &Bound,
        name: &str,
        at: Span,
    ) -> Option<Option<(Item, Vec<Ty>)>> {
        let declarations = self.checker.declarations;
        let block = match self.require_impl(bound, at)? {
            Selection::Unknown => return Some(None),
            Selection::One(block) => Some(block),
            Selection::None | Selection::Intrinsic => None,
        };
        if let Some(block) = block {
            self.checker.use_impl(
                block,
                self.inference
                    .known_arguments(&bound.arguments)
                    .unwrap_or_default(),
            )?;
            let with = self.confirm(block, &bound.arguments, at)?;
            if let Some(&item) = declarations[block].items.get(name) {
                return Some(Some((item, with.arguments)));
            }
        }
        match declarations[bound.of].items.get(name) {
            Some(&provided) => Some(Some((provided, bound.arguments.clone()))),
            None => self.lacks_member(bound, name, at),
        }
    }

    fn lacks_member<T>(&mut self, bound: &Bound, name: &str, at: Span) -> Option<T> {
        let problem = format!("implements `{}` without `{name}`", self.show_trait(bound));
        self.refuse(
            &at,
            &bound.arguments[0],
            &problem,
            "add it to the `impl` block",
        )
    }
}

/// What `try_from` gives.
pub fn narrowed(number: Ty, is_result: bool) -> Ty {
    match is_result {
        true => Ty::result(number, Ty::Known(prisma_ir::Type::narrowing_error())),
        false => Ty::Option(number.into()),
    }
}
