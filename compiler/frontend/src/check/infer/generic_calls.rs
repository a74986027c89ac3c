//! Calls whose code depends on types: of generic functions, of the members of traits, and of
//! functions that are written out in place.

use super::aggregates::Arguments;
use super::goals::GoalKind;
use super::selection::Bound;
use super::substitution::Substitution;
use super::ty::{Class, Ty};
use super::{Infer, Inferred};
use crate::check::generics::{Giving, ParameterKind, given_item, giving, referent};
use crate::check::items::{Container, FunctionRef, Item};
use crate::check::placement::Rules;
use crate::check::signature::typed_parameters;
use crate::check::thir::{Call, Callee, CalleeId, Kind, Node};
use crate::syntax::{Tier, name_of};
use proc_macro2::Span;

/// What a call names.
#[derive(Clone)]
pub enum Member {
    /// With the arguments of its `impl` block or trait.
    Item(Item, Vec<Ty>),
    OfTrait(Bound, String),
}

/// A call that waits for its types.
#[derive(Clone)]
pub struct Pending {
    pub id: CalleeId,
    member: Member,
    /// For the function's own parameters.
    generic_arguments: Vec<Ty>,
    /// `self`, unless that is the split struct, and then the parameters.
    pub inputs: Vec<Passed>,
    pub result: Ty,
    /// The number of functions that are being written out around it.
    pub depth: usize,
}

#[derive(Clone)]
pub struct Passed {
    /// Where a slice is expected, that of the collection.
    pub ty: Ty,
    /// What a function of the IR must take. `None` for a `&mut` slice.
    pub converted: Option<Ty>,
}

/// An argument.
pub enum Given<'w> {
    Written(&'w syn::Expr),
    Inferred(Node),
    /// The `self` of the split struct.
    Dapp,
}

impl<'w> Given<'w> {
    pub fn list(receiver: Option<Given<'w>>, written: &'w Arguments) -> Vec<Given<'w>> {
        receiver
            .into_iter()
            .chain(written.iter().map(Given::Written))
            .collect()
    }
}

impl<'a> Infer<'_, 'a> {
    /// `given` starts with `self` if the function takes it.
    pub(super) fn generic_call(
        &mut self,
        at: Span,
        member: Member,
        turbofish: Option<&syn::AngleBracketedGenericArguments>,
        mut given: Vec<Given>,
    ) -> Inferred {
        let (signature, with) = self.instantiated_signature(at, &member)?;
        let inherited = with.generics.inherited;
        if let Some(list) = turbofish {
            self.state_arguments(&self.own_substitution(), &with, inherited, turbofish, list)?;
        }
        if given.len() != signature.inputs.len() {
            let inputs = &signature.inputs;
            let message = format!(
                "this call does not have the arguments that `{}` takes",
                signature.ident
            );
            return self.fail(
                &at,
                message,
                format!("it takes `({})`", quote::quote!(#inputs)),
            );
        }
        let (mut inputs, mut receiver) = (Vec::new(), None);
        if let Some(written) = signature.receiver() {
            receiver = self.self_argument(at, written, &with, given.remove(0))?;
            inputs.extend(receiver.iter().map(|it| Passed {
                ty: self.ty(it),
                converted: Some(self.ty(it)),
            }));
        }
        self.require_predicates(&with, at);
        // As in Rust, closures come last, when the others have told the most about their types.
        let mut pairs: Vec<_> = given
            .into_iter()
            .zip(typed_parameters(signature))
            .enumerate()
            .collect();
        pairs.sort_by_key(|(_, (_, it))| with.generics.arrow(&it.ty).is_some());
        let mut arguments = Vec::new();
        for (position, (given, formal)) in pairs {
            self.progress();
            arguments.push((position, self.generic_argument_of(&with, &formal.ty, given)));
        }
        arguments.sort_by_key(|it| it.0);
        let (arguments, passed): (Vec<Node>, Vec<Passed>) = arguments
            .into_iter()
            .map(|it| it.1)
            .collect::<Option<_>>()?;
        inputs.extend(passed);
        let result = match given_item(signature) {
            Some(item) => self.substitute(&with, item),
            None => self.substitute_output(&with, &signature.output),
        };
        let id = self.new_callee(None);
        let pending = Pending {
            id,
            member,
            generic_arguments: with.arguments[inherited..].to_vec(),
            inputs,
            result: result.clone(),
            depth: self.frame.map_or(0, |it| it.depth),
        };
        self.add_goal(at, GoalKind::Call(pending));
        let is_iterator = giving(signature) == Giving::Iterator;
        let call = Call {
            callee: at,
            function: id,
            receiver,
            arguments,
            is_iterator,
        };
        Some((Kind::Call(call.into()), self.composite(at, result)))
    }

    pub(super) fn new_callee(&mut self, callee: Option<Callee>) -> CalleeId {
        self.callees.push(callee);
        CalleeId(self.callees.len() - 1)
    }

    /// What a member declares, and new variables for its own parameters.
    fn instantiated_signature(
        &mut self,
        at: Span,
        member: &Member,
    ) -> Option<(&'a syn::Signature, Substitution<'a>)> {
        let declarations = self.checker.declarations;
        let (scope, container, signature, known) = match member {
            Member::Item(item @ Item::Function(it), known) => (
                declarations[*it].scope,
                declarations.container(*item),
                declarations[*it].signature,
                known,
            ),
            Member::OfTrait(bound, name)
                if let Some(syn::TraitItem::Fn(it)) = declarations.trait_item(bound.of, name) =>
            {
                self.add_goal(at, GoalKind::Holds(bound.clone()));
                (
                    declarations[bound.of].scope,
                    Some(Container::Trait(bound.of)),
                    &it.sig,
                    &bound.arguments,
                )
            }
            _ => return self.fail(&at, "this is not a function", "remove the `(..)`"),
        };
        let generics = declarations.generics_in(container, Some(signature));
        Some((
            signature,
            self.open_substitution(scope, generics, known.clone(), at),
        ))
    }

    /// The inner `None` is the split struct.
    fn self_argument(
        &mut self,
        at: Span,
        formal: &syn::Receiver,
        with: &Substitution<'a>,
        given: Given,
    ) -> Option<Option<Node>> {
        let node = match given {
            Given::Inferred(node) => node,
            Given::Written(written) if !self.is_split_self(written) => self.operand(written)?,
            Given::Written(_) | Given::Dapp => {
                if let syn::ReceiverKind::Reference(_, _, Some(_)) = formal.kind
                    && !self.self_is_mutable()
                {
                    self.error(
                        &at,
                        "`&self` is read-only, but this takes `&mut self`",
                        "take `&mut self` here too",
                    );
                }
                let split = Ty::Known(self.checker.split_type(self.scope.owner?)?);
                if let Some(own) = with.generics.container.map(|_| &with.arguments[0]) {
                    self.require_chain(&at, "a trait of the split struct");
                    self.unify(&at, own, &split);
                }
                return Some(None);
            }
        };
        let own = match (with.generics.container, with.scope.owner) {
            (None, Some(owner)) => Ty::Known(self.checker.use_type(self.scope, &at, owner)?),
            _ => with.arguments.first().cloned().or_else(|| {
                self.fail(
                    &at,
                    "`self` needs an `impl` block",
                    "move the function into one",
                )
            })?,
        };
        self.unify(&node.span, &own, &self.ty(&node));
        Some(Some(node))
    }

    /// An argument for a parameter whose type is written as `formal`.
    pub(super) fn generic_argument_of(
        &mut self,
        with: &Substitution<'a>,
        formal: &syn::Type,
        given: Given,
    ) -> Option<(Node, Passed)> {
        let unchanged = |node, ty: Ty| {
            Some((
                node,
                Passed {
                    converted: Some(ty.clone()),
                    ty,
                },
            ))
        };
        let mutability = match formal {
            syn::Type::Reference(it) => Some(it.mutability.is_some()),
            _ => None,
        };
        let node = match given {
            Given::Written(written) if let Some(arrow) = with.generics.arrow(formal) => {
                let inputs: Vec<Ty> = arrow
                    .inputs
                    .iter()
                    .map(|it| self.substitute(with, &it.ty))
                    .collect();
                let output = self.substitute_output(with, arrow.output);
                return unchanged(
                    self.closure_argument(written, &inputs, &output)?,
                    Ty::unit(),
                );
            }
            Given::Written(written) if with.generics.is_iterator(formal) => {
                let (position, (items, item)) =
                    (with.generics.parameter_of(formal)?, self.iterable(written)?);
                if let ParameterKind::Iterator(Some(stated)) =
                    with.generics.parameters[position].kind
                {
                    let stated = self.substitute(with, stated);
                    self.unify(written, &stated, &item);
                }
                self.unify(written, &with.arguments[position], &item);
                return unchanged(items, item);
            }
            Given::Written(written) if mutability.is_none() => {
                let expected = self.substitute(with, formal);
                return unchanged(self.expect(written, &expected), expected);
            }
            Given::Written(written) => self.operand(written)?,
            Given::Inferred(node) => node,
            Given::Dapp => unreachable!("it is only given as `self`"),
        };
        let ty = self.ty(&node);
        let syn::Type::Slice(slice) = referent(formal) else {
            let expected = self.substitute(with, formal);
            self.unify(&node.span, &expected, &ty);
            return match mutability {
                Some(false) => unchanged(self.coerced(node, Kind::Borrow, ty.clone()), ty),
                _ => unchanged(node, ty),
            };
        };
        let Some(element) = self.element_type(&ty) else {
            return self.refuse(
                &node.span,
                &ty,
                "is not a slice",
                "pass an array, a `Vec` or `Bytes`",
            );
        };
        let expected = self.substitute(with, &slice.elem);
        self.unify(&node.span, &expected, &element);
        if mutability == Some(true) {
            return Some((
                node,
                Passed {
                    ty,
                    converted: None,
                },
            ));
        }
        let converted = self.inference.fresh(Class::Any);
        Some((
            self.coerced(node, Kind::AsSlice, converted.clone()),
            Passed {
                ty,
                converted: Some(converted),
            },
        ))
    }

    /// Finds the code of a call, if its types are known. `None` is an error.
    pub(super) fn resolve_call(&mut self, pending: &Pending, at: Span) -> Option<bool> {
        let (item, inherited) = match &pending.member {
            Member::Item(item, inherited) => (*item, inherited),
            Member::OfTrait(bound, name) => {
                if self.inference.known_arguments(&bound.arguments).is_none() {
                    return Some(false);
                }
                let Some((item, inherited)) = self.dispatch(bound, name, at)? else {
                    return Some(false);
                };
                let member = Member::Item(item, inherited);
                self.add_goal(
                    at,
                    GoalKind::Call(Pending {
                        member,
                        ..pending.clone()
                    }),
                );
                return Some(true);
            }
        };
        let Some(arguments) = self
            .inference
            .known_arguments(&[&inherited[..], &pending.generic_arguments].concat())
        else {
            return Some(false);
        };
        let declarations = self.checker.declarations;
        let fits = declarations.generics_of(item).parameters.len() == arguments.len();
        let (Item::Function(function), true) = (item, fits) else {
            return self.differs_from_trait(at);
        };
        // An argument that fails a bound would fail again inside.
        (!self.inference.is_tainted()).then_some(())?;
        self.require_usable(at, function)?;
        let function = match arguments.is_empty() {
            true => function,
            false => FunctionRef(
                function.0,
                self.checker
                    .instantiate((self.scope, at), item, arguments)?,
            ),
        };
        if declarations.is_expanded(function) {
            self.expansions
                .push((self.scope, at, function, pending.clone()));
            return Some(true);
        }
        let signature = self.checker.signature(function)?;
        if signature.inputs.len() != pending.inputs.len() {
            return self.differs_from_trait(at);
        }
        for (input, passed) in signature.inputs.iter().zip(&pending.inputs) {
            passed
                .converted
                .iter()
                .for_each(|it| self.unify(&at, &(&input.ty).into(), it));
        }
        self.unify(&at, &pending.result, &(&signature.returns).into());
        self.callees[pending.id.0] = Some(Callee::Function(function));
        Some(true)
    }

    pub(super) fn differs_from_trait<T>(&mut self, at: Span) -> Option<T> {
        self.fail(
            &at,
            "the `impl` block declares this otherwise than its trait",
            "make the two agree",
        )
    }

    /// The rules of placement for a member that is found by type. Plain calls have applied them.
    fn require_usable(&mut self, at: Span, function: FunctionRef) -> Option<()> {
        let declarations = self.checker.declarations;
        let (declared, item) = (&declarations[function], Item::Function(function));
        let (scope, name) = (declared.scope, name_of(&declared.signature.ident));
        let Some(container) = declarations.container(item) else {
            return Some(());
        };
        if let Container::Impl(block) = container {
            self.checker.use_impl(block, Vec::new())?;
        }
        match declared.tier {
            Tier::Client => {
                let message = format!("contract code cannot use `{name}`, which is on the client");
                return self.fail(
                    &at,
                    message,
                    "remove its `#[cl]`, or place it with `#[co] #[cl]`",
                );
            }
            Tier::Contract if declared.is_placed => self.require_chain(&at, &format!("`{name}`")),
            Tier::Contract | Tier::Both => {}
        }
        let (before, errors) = (self.checker.errors.count(), &mut *self.checker.errors);
        Rules { scope, errors }.foreign_attributes(declared.attributes);
        (self.checker.errors.count() == before).then_some(())
    }
}
