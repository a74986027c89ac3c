//! Passes arguments to functions, and binds them there.
//!
//! A `&mut` argument is copied in, and stored back from the function's result. But a field is never
//! copied: the call goes to an [instance](crate::check::Checker::instance) that works on the field
//! itself, so that a `Map` can be passed, and a callee that re-enters sees each write.

use super::Lower;
use super::decision::Claim;
use super::locals::{Binding, Meaning};
use super::operands::{Located, Operand};
use super::parts::lent_part;
use super::snippets::{project, reach, word};
use super::subject::{Mode, Spot, Subject};
use crate::check::effects::Demand;
use crate::check::items::FunctionRef;
use crate::check::signature::{Input, Signature};
use crate::check::thir::{Call, External, Node, Parameter, Protection};
use prisma_ir::{Access, Block, Expr, ExprKind, ExternalCall, Place, Root, Stmt, Type};
use syn::spanned::Spanned;

enum Argument {
    Value(Expr),
    /// A place, and its own type, which for a slice may be an array.
    Copied(Place, Type),
    InPlace(Place, Type),
}

impl Lower<'_, '_> {
    pub(super) fn call(&mut self, call: &Call, function: FunctionRef) -> Option<Expr> {
        let mut signature = self.checker.signature(function)?;
        if self.is_shared && !self.checker.declarations[function].is_placed {
            self.demand(&call.callee, Demand::Portable(signature.id));
        }
        let borrows = signature.inputs.iter().any(Input::is_borrowed);
        let mut sources = Vec::new();
        if let Some(receiver) = &call.receiver {
            let link = self.link(receiver)?;
            sources.push((
                receiver,
                Some(self.receiver(receiver, link, &call.arguments)?),
            ));
        }
        sources.extend(call.arguments.iter().map(|it| (it, None)));
        let stays = self.checker.works_in_place(function, &signature);
        let (mut out, mut after, mut wholes) = (Vec::new(), Vec::new(), Vec::new());
        let arguments =
            sources
                .into_iter()
                .zip(&signature.inputs)
                .map(|((node, receiver), input)| {
                    if let Some((base, range)) =
                        lent_part(node).filter(|_| input.is_mutable && input.is_slice)
                    {
                        let part = self.borrow_part(base, range, &mut out)?;
                        wholes.push(part.0.place.clone());
                        let copy = self.copy_part(part, node, &input.ty, (&mut out, &mut after))?;
                        return Some(Argument::Copied(copy, input.ty.clone()));
                    }
                    match self.argument(node, receiver, input, stays, &mut out)? {
                        Argument::Value(value) if borrows => Some(Argument::Value(
                            self.locals.repeatable("argument", value, &mut out),
                        )),
                        other => Some(other),
                    }
                });
        let arguments: Vec<Option<Argument>> = arguments.collect();
        let arguments: Vec<Argument> = arguments.into_iter().collect::<Option<_>>()?;
        self.require_apart(&call.callee, &signature, &arguments, &wholes)?;
        let fields = arguments.iter().map(|argument| match argument {
            Argument::InPlace(place, ty) => Some((place, ty)),
            Argument::Value(_) | Argument::Copied(..) => None,
        });
        if fields.clone().any(|it| it.is_some()) {
            signature = self
                .checker
                .instance(function, &signature, fields.collect())?;
        } else if stays {
            self.checker.unchecked.push_back(function);
        }
        if wholes.iter().any(|it| matches!(it.root, Root::Field(_))) {
            self.demand(&call.callee, Demand::Undisturbed(signature.id));
        }
        let (mut values, mut targets) = (Vec::new(), Vec::new());
        for (argument, input) in arguments.into_iter().zip(&signature.inputs) {
            match argument {
                Argument::Value(value) => values.push(value),
                Argument::InPlace(place, _) => values.extend(place.indices().cloned()),
                Argument::Copied(place, ty) => {
                    let value = Operand::Value(Expr::read(place.clone(), ty.clone()));
                    values.push(self.convert_items(&call.callee, value, &input.ty)?);
                    targets.push((place, ty));
                }
            }
        }
        let mut result = Expr::new(ExprKind::Call(signature.id, values), signature.ir_returns());
        if !targets.is_empty() {
            result = self.store_back(result, targets, &signature.returns, &mut out);
        }
        out.append(&mut after);
        Some(Expr::block(out, result))
    }

    pub(super) fn external_call(&mut self, call: &External) -> Option<ExternalCall> {
        let link = self.link(&call.target)?;
        let target = self.receiver(&call.target, link, &call.arguments)?;
        Some(ExternalCall {
            interface: call.interface.clone(),
            abi_name: call.abi_name.clone(),
            view: call.view,
            target: self.read(&call.target.span, target)?,
            amount: call.amount.as_ref().map(|it| self.expr(it)),
            arguments: self.exprs(&call.arguments),
        })
    }

    /// Brings `self` and the parameters into scope.
    pub(super) fn bind_inputs(&mut self, parameters: &[Parameter], signature: &Signature) -> Block {
        for local in self.checker.program.function(signature.id).locals.clone() {
            self.locals.add_named(local.name, local.ty);
        }
        let mut out = Vec::new();
        for (parameter, input) in parameters.iter().zip(&signature.inputs) {
            let place = input.home.clone();
            if let (Root::Local(local), true) = (place.root, input.is_mutable) {
                self.locals.make_mutable(local);
            }
            match *parameter {
                Parameter::Named(variable, protection, depth) => {
                    match (place.root, input.is_mutable) {
                        (Root::Local(local), false) => {
                            self.locals.bind(variable, &input.name, local, protection)
                        }
                        (Root::Local(local), true) => self
                            .locals
                            .push(variable, Binding::reference(Meaning::Local(local), depth)),
                        (_, false) => self.locals.push(variable, Binding::view(place)),
                        (_, true) => self
                            .locals
                            .push(variable, Binding::reference(Meaning::Alias(place), depth)),
                    }
                }
                Parameter::Pattern(ref pattern, depth) => {
                    let (protection, mode) = match input.is_mutable {
                        true => (None, Mode::Reference(depth)),
                        false => (Some(Protection::Reference), Mode::View),
                    };
                    let subject = Subject::at(
                        Spot {
                            place,
                            protection,
                            mode,
                        },
                        input.ty.clone(),
                    );
                    let bound = self.bind_subject(pattern, &subject, Claim::Sole, &mut out);
                    self.recover(bound);
                }
            }
        }
        out
    }

    fn argument(
        &mut self,
        node: &Node,
        receiver: Option<Operand>,
        input: &Input,
        receiver_stays: bool,
        out: &mut Block,
    ) -> Option<Argument> {
        let (is_receiver, has_map) = (receiver.is_some(), input.ty.contains_map());
        let stays = has_map || is_receiver && receiver_stays;
        let located = match receiver {
            Some(operand) if input.is_mutable => self.borrow(node, operand, out)?,
            None if input.is_mutable => self.lent(node, out)?,
            _ if stays => {
                let operand = receiver.or_else(|| self.operand(node))?;
                let mut located = self.locate(operand);
                out.append(&mut located.setup);
                let place = self.locals.pin(located.place, out);
                Located { place, ..located }
            }
            Some(operand) => return Some(Argument::Value(self.read(&node.span, operand)?)),
            None => return Some(Argument::Value(self.expr(node))),
        };
        let Located { mut place, ty, .. } = located;
        // The manual promises that a method works on a copy of a struct without maps.
        if !matches!(place.root, Root::Field(_)) || self.is_shared || is_receiver && !stays {
            return Some(match input.is_borrowed() {
                true => Argument::Copied(place, ty),
                false => Argument::Value(Expr::read(place, ty)),
            });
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

    /// A copy that is stored back would undo what the function did to the place by another name.
    /// `wholes` are the collections that parts are copied from.
    fn require_apart(
        &mut self,
        at: &dyn Spanned,
        signature: &Signature,
        arguments: &[Argument],
        wholes: &[Place],
    ) -> Option<()> {
        let has_state = signature.receiver.is_some() && signature.self_type.is_none();
        let overlaps = |(position, argument): (usize, &Argument)| {
            let Argument::Copied(place, _) = argument else {
                return false;
            };
            has_state && matches!(place.root, Root::Field(_))
                || arguments.iter().enumerate().any(|(at, other)| {
                    matches!(other, Argument::Copied(other, _) | Argument::InPlace(other, _)
                        if at != position && place.may_overlap(other))
                })
        };
        let is_lent_again = |(position, whole): (usize, &Place)| {
            let others = arguments.iter().filter_map(|it| match it {
                Argument::Copied(place, _) | Argument::InPlace(place, _) => Some(place),
                Argument::Value(_) => None,
            });
            others
                .chain(&wholes[..position])
                .any(|it| it.may_overlap(whole))
                || has_state && matches!(whole.root, Root::Field(_))
        };
        if arguments.iter().enumerate().any(overlaps)
            || wholes.iter().enumerate().any(is_lent_again)
        {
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
        out: &mut Block,
    ) -> Expr {
        let mut results = vec![call.clone()];
        if targets.len() > 1 || !returns.is_unit() {
            let all = self.locals.variable("result", call, out);
            results = (0..all.ty.members().len())
                .map(|at| project(&all, at))
                .collect();
        }
        let mut results = results.into_iter();
        for ((place, ty), new) in targets.into_iter().zip(&mut results) {
            if new.ty == ty {
                out.push(Stmt::Assign(place, new));
                continue;
            }
            let element = ty.element().expect("it was passed as a slice");
            let new = self.locals.snapshot("items", new, out);
            out.push(
                self.count_up(word(0), Expr::length(place.clone(), &ty), |_, index, _| {
                    let [target, source] =
                        [place, new].map(|it| it.then(Access::Index(index.clone())));
                    vec![Stmt::Assign(target, Expr::read(source, element.clone()))]
                }),
            );
        }
        results.next().unwrap_or_else(Expr::unit)
    }
}
