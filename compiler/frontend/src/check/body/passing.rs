//! Passes arguments to the program's own functions, and binds them there.
//!
//! A `&mut` argument is copied in, and stored back from the function's result. But a field is never
//! copied: the call goes to an [instance](crate::check::Checker::instance) that works on the field
//! itself, so that a `Map` can be passed, and a callee that re-enters sees each write.

use super::aggregates::Arguments;
use super::decisions::Claim;
use super::flatten::effect;
use super::inference::Ty;
use super::locals::{Binding, Meaning, Protection};
use super::places::{Located, Operand};
use super::references::declared_depth;
use super::snippets::{project, reach, word};
use super::subjects::{Mode, Spot, Subject};
use super::{Body, Typed};
use crate::check::declarations::{FunctionDeclaration, FunctionRef};
use crate::check::functions::{Input, Signature, typed_parameters};
use prisma_ir::{Access, Block, Expr, ExprKind, Place, Root, Stmt, Type};
use std::rc::Rc;
use syn::spanned::Spanned;

enum Argument {
    Value(Expr),
    /// A place, and its own type, which for a slice may be an array.
    Copied(Place, Type),
    InPlace(Place, Type),
}

impl Body<'_, '_> {
    /// Calls a function. `receiver` is `None` on the split struct.
    pub(super) fn invoke(
        &mut self,
        at: &dyn Spanned,
        (function, mut signature): (FunctionRef, Rc<Signature>),
        receiver: Option<(&syn::Expr, Operand)>,
        written: &Arguments,
    ) -> Option<Typed> {
        if written.len() != signature.parameters.len() {
            let types: Vec<String> = signature.parameters.iter().map(Type::to_string).collect();
            return self.wrong_count(at, written, types.len(), &types.join(", "));
        }
        let borrows = signature.inputs.iter().any(Input::is_borrowed);
        let sources = receiver.map(|(at, operand)| (at, Some(operand)));
        let sources = sources
            .into_iter()
            .chain(written.iter().map(|it| (it, None)));
        let mut out = Vec::new();
        let arguments =
            sources
                .zip(&signature.inputs)
                .map(|((written, receiver), input)| {
                    match self.argument(written, receiver, input, &mut out)? {
                        Argument::Value(value) if borrows => Some(Argument::Value(
                            self.locals.repeatable("argument", value, &mut out),
                        )),
                        other => Some(other),
                    }
                });
        let arguments: Vec<Option<Argument>> = arguments.collect();
        let arguments: Vec<Argument> = arguments.into_iter().collect::<Option<_>>()?;
        self.require_apart(at, &signature, &arguments)?;
        let fields = arguments.iter().map(|argument| match argument {
            Argument::InPlace(place, ty) => Some((place, ty)),
            Argument::Value(_) | Argument::Copied(..) => None,
        });
        if fields.clone().any(|it| it.is_some()) && self.inference.is_solved() {
            signature = self
                .checker
                .instance(function, &signature, fields.collect())?;
        }
        let (mut values, mut targets) = (Vec::new(), Vec::new());
        for (argument, input) in arguments.into_iter().zip(&signature.inputs) {
            match argument {
                Argument::Value(value) => values.push(value),
                Argument::InPlace(place, _) => values.extend(place.indices().cloned()),
                Argument::Copied(place, ty) => {
                    let value = Operand::Value(Expr::read(place.clone(), ty.clone()).into());
                    values.push(self.as_slice(written.first(), value, &input.ty)?);
                    targets.push((place, ty));
                }
            }
        }
        let call = Expr::new(ExprKind::Call(signature.id, values), signature.ir_returns());
        Some(self.store_back(call, targets, &signature.returns, out))
    }

    /// An array, a `Vec` or `Bytes` where a slice is expected, which is a `Vec` or `Bytes` here.
    pub(super) fn slice_argument(&mut self, written: &syn::Expr, ty: &Type) -> Option<Expr> {
        let operand = self.operand(written)?;
        self.require_elements(written, operand.ty(), ty)?;
        Some(self.convert_items(written, operand, ty.into())?.expr)
    }

    /// Brings `self` and the parameters into scope.
    pub(super) fn bind_inputs(
        &mut self,
        declared: &FunctionDeclaration,
        signature: &Signature,
    ) -> Block {
        let (mut out, mut inputs) = (Vec::new(), signature.inputs.iter());
        if let Some(own) = signature.self_type.as_ref().and_then(|_| inputs.next()) {
            let is_mut = (declared.signature.receiver()).is_some_and(|it| it.mutability.is_some());
            self.bind_input(
                "self".into(),
                own,
                (!is_mut).then_some(Protection::ReadOnlySelf),
                1,
            );
        }
        for (written, input) in typed_parameters(declared.signature).zip(inputs) {
            let depth = declared_depth(&written.ty).unwrap_or(1);
            match &*written.pat {
                syn::Pat::Ident(binding)
                    if binding.subpat.is_none() && binding.by_ref.is_none() =>
                {
                    self.require_new_variable(binding);
                    if self.locals.lookup(&input.name).is_some() {
                        let message = format!("`{}` is bound twice", input.name);
                        self.error(binding, message, "rename one of them");
                    }
                    let protection = match (&*written.ty, binding.mutability) {
                        (syn::Type::Reference(_), _) => Some(Protection::Reference),
                        (_, None) => Some(Protection::NotMut),
                        (_, Some(_)) => None,
                    };
                    self.bind_input(input.name.clone(), input, protection, depth);
                }
                pattern => {
                    if let (Root::Local(local), true) = (input.home.root, input.is_mutable) {
                        self.locals.make_mutable(local);
                    }
                    let spot = Spot {
                        place: input.home.clone(),
                        protection: (!input.is_mutable).then_some(Protection::Reference),
                        mode: if input.is_mutable {
                            Mode::Reference(depth)
                        } else {
                            Mode::View
                        },
                    };
                    let subject = Subject::at(spot, (&input.ty).into(), input.ty.clone());
                    self.bind_subject(pattern, &subject, Claim::Sole, &mut out);
                }
            }
        }
        out
    }

    fn bind_input(
        &mut self,
        name: String,
        input: &Input,
        protection: Option<Protection>,
        depth: usize,
    ) {
        let (place, ty) = (input.home.clone(), Ty::from(&input.ty));
        match (place.root, input.is_mutable) {
            (Root::Local(local), false) => self.locals.bind(name, local, ty, protection),
            (Root::Local(local), true) => {
                self.locals.make_mutable(local);
                self.locals
                    .push(name, Binding::reference(Meaning::Local(local), ty, depth));
            }
            (_, false) => self.locals.push(name, Binding::view(place, ty)),
            (_, true) => self
                .locals
                .push(name, Binding::reference(Meaning::Alias(place), ty, depth)),
        }
    }

    fn argument(
        &mut self,
        written: &syn::Expr,
        receiver: Option<Operand>,
        input: &Input,
        out: &mut Block,
    ) -> Option<Argument> {
        let (is_receiver, has_map) = (receiver.is_some(), input.ty.contains_map());
        let located = match receiver {
            Some(operand) if input.is_mutable => self.borrow(written, operand, out)?,
            None if input.is_mutable => self.lent(written, out)?,
            _ if has_map => {
                let operand = receiver.or_else(|| self.operand(written))?;
                let mut located = self.locate(operand);
                out.append(&mut located.setup);
                let place = self.locals.pin(located.place, out);
                Located { place, ..located }
            }
            Some(operand) => return Some(Argument::Value(self.read(written, operand)?.expr)),
            None if input.is_slice => {
                return Some(Argument::Value(self.slice_argument(written, &input.ty)?));
            }
            None => return Some(Argument::Value(self.expect(written, &(&input.ty).into()))),
        };
        let errors = self.checker.errors.count();
        match input.is_slice {
            true => self.require_elements(written, &located.ty, &input.ty)?,
            false => self.unify(written, &(&input.ty).into(), &located.ty),
        }
        (self.checker.errors.count() == errors && !self.inference.is_tainted()).then_some(())?;
        let (mut place, ty) = (located.place, self.lower(&located.ty));
        // The manual promises that a method works on a copy of a struct without maps.
        if !matches!(place.root, Root::Field(_)) || self.is_shared || is_receiver && !has_map {
            return Some(Argument::Copied(place, ty));
        }
        if is_receiver || !input.is_mutable {
            reach(&place, &ty, out);
        }
        for access in &mut place.path {
            if let Access::Index(index) = access {
                *index = index.clone().cast(Type::U256);
            }
        }
        Some(Argument::InPlace(place, ty))
    }

    fn require_elements(&mut self, at: &syn::Expr, found: &Ty, slice: &Type) -> Option<()> {
        let Some(element) = self.element_type(found) else {
            return self.refuse(
                at,
                found,
                "is not a slice",
                "pass an array, a `Vec` or `Bytes`",
            );
        };
        self.unify(at, &slice.element()?.into(), &element);
        Some(())
    }

    fn as_slice(&mut self, at: Option<&syn::Expr>, items: Operand, ty: &Type) -> Option<Expr> {
        match (items, at) {
            (Operand::Value(value), _) if value.expr.ty == *ty || !self.inference.is_solved() => {
                Some(value.expr)
            }
            (items, at) => Some(self.convert_items(at?, items, ty.into())?.expr),
        }
    }

    /// A copy that is stored back would undo what the function did to the place by another name.
    fn require_apart(
        &mut self,
        at: &dyn Spanned,
        signature: &Signature,
        arguments: &[Argument],
    ) -> Option<()> {
        let has_state = signature.receiver.is_some() && signature.self_type.is_none();
        let overlaps = |(position, argument): (usize, &Argument)| {
            let Argument::Copied(place, _) = argument else {
                return false;
            };
            has_state && matches!(place.root, Root::Field(_))
                || arguments.iter().enumerate().any(|(at, other)| {
                    matches!(other, Argument::Copied(other, _) | Argument::InPlace(other, _)
                        if at != position && may_overlap(place, other))
                })
        };
        if arguments.iter().enumerate().any(overlaps) {
            let help = "pass one of them through a variable, and store it back after the call";
            return self.fail(at, "this call may borrow one place twice as `&mut`", help);
        }
        Some(())
    }

    /// See [`Signature::ir_returns`].
    fn store_back(
        &mut self,
        call: Expr,
        targets: Vec<(Place, Type)>,
        returns: &Type,
        mut out: Block,
    ) -> Typed {
        if targets.is_empty() || !self.inference.is_solved() {
            return Typed {
                expr: Expr::block(out, call),
                ty: returns.into(),
            };
        }
        let mut results = vec![call.clone()];
        if targets.len() > 1 || !returns.is_unit() {
            let all = self.locals.variable("result", call, &mut out);
            let members = all.ty.members().into_iter().enumerate();
            results = members
                .map(|(at, ty)| project(&all, at, ty.clone()))
                .collect();
        }
        let mut results = results.into_iter();
        for ((place, ty), new) in targets.into_iter().zip(&mut results) {
            if new.ty == ty {
                out.push(Stmt::Assign(place, new));
                continue;
            }
            let element = ty.element().expect("it was passed as a slice");
            let new = self.locals.snapshot("items", new, &mut out);
            out.push(
                self.count_up(word(0), Expr::length(place.clone(), &ty), |_, index, _| {
                    let [target, source] =
                        [place, new].map(|it| it.then(Access::Index(index.clone())));
                    vec![Stmt::Assign(target, Expr::read(source, element.clone()))]
                }),
            );
        }
        match results.next() {
            Some(result) => Expr::block(out, result).into(),
            None => effect(out),
        }
    }
}

fn may_overlap(a: &Place, b: &Place) -> bool {
    let differ = |pair: (&Access, &Access)| match pair {
        (Access::Member(a), Access::Member(b)) => a != b,
        (Access::Index(a), Access::Index(b)) => {
            a.as_word().zip(b.as_word()).is_some_and(|(a, b)| a != b)
        }
        _ => false,
    };
    a.root == b.root && !a.path.iter().zip(&b.path).any(differ)
}
