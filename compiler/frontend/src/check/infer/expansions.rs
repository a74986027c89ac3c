//! The bodies of functions that are written out at their calls. Each is inferred once the types of
//! its call are solved, and its nodes join those of the caller.

use super::generic_calls::Pending;
use super::hint::Hint;
use super::scopes::{Code, TargetKind};
use super::ty::Ty;
use super::{Infer, Inferred};
use crate::check::generics::{Giving, given_item, giving};
use crate::check::items::{Container, FunctionDeclaration, FunctionRef, Scope};
use crate::check::monomorphise::describe;
use crate::check::names::Taking;
use crate::check::placement::Rules;
use crate::check::signature::typed_parameters;
use crate::check::thir::{
    Binder, Callee, Expansion, Formal, Kind, Node, Pattern, PatternKind, TargetId, VariableId,
};
use crate::limits;
use crate::syntax::name_of;
use prisma_ir::Type;
use proc_macro2::Span;
use syn::spanned::Spanned;
use syn::visit::Visit;

/// The function that is being written out.
#[derive(Clone, Copy)]
pub struct Frame {
    /// What `return` leaves.
    pub target: TargetId,
    pub giving: Giving,
    /// The `return`s and `?`s so far.
    pub exits: usize,
    /// From 1.
    pub depth: usize,
}

impl<'a> Infer<'_, 'a> {
    pub(super) fn expand(
        &mut self,
        caller: Scope,
        at: Span,
        function: FunctionRef,
        pending: &Pending,
    ) -> Option<()> {
        let declared = self.checker.declared_function(function);
        self.scope = caller;
        self.require_room(at, &declared, pending.depth)?;
        let inputs: Vec<Type> = pending
            .inputs
            .iter()
            .map(|it| self.require_known(&at, &it.ty))
            .collect::<Option<_>>()?;
        for passed in &pending.inputs {
            if let Some(converted) = &passed.converted {
                self.inference.unify(converted, &passed.ty);
            }
        }
        let result = self.require_known(&at, &pending.result)?;
        let (signature, declarations) = (declared.signature, self.checker.declarations);
        let is_split =
            declarations.is_split(declared.scope.owner) && signature.receiver().is_some();
        if inputs.len() + usize::from(is_split) != signature.inputs.len() {
            return self.differs_from_trait(at);
        }

        let instantiation = self.checker.instantiation(declared.scope);
        let note = describe(&instantiation.generics, &instantiation.arguments);
        let is_hidden = declarations.is_library(declared.scope.module);
        let site = self
            .checker
            .errors
            .expansion_site(caller, at, note, is_hidden);
        let scope = Scope {
            site,
            ..declared.scope
        };
        if !is_hidden {
            Rules {
                scope,
                errors: self.checker.errors,
            }
            .inner_attributes(|it| it.visit_block(declared.body))?;
        }
        (self.scope, self.diverges) = (scope, false);
        self.split_self = self
            .checker
            .receiver(scope, signature)?
            .filter(|_| is_split);
        self.variables.leave(0);
        self.enter_instantiation();
        let parameters = self.formals(signature, &inputs, is_split)?;

        let returns = match (given_item(signature), &signature.output) {
            (Some(item), _) => self.marked(item, &result),
            (None, syn::ReturnType::Type(_, written)) => self.marked(written, &result),
            (None, syn::ReturnType::Default) => Ty::unit(),
        };
        let giving = giving(signature);
        let (target, depth) = (TargetId(self.target_count), pending.depth + 1);
        self.frame = Some(Frame {
            target,
            giving,
            exits: 0,
            depth,
        });
        let mut is_straight = true;
        let (left, body) = self.within(TargetKind::Closure, None, returns.clone(), |this| {
            if giving == Giving::Value {
                let body = this.block(declared.body, Hint::of(&returns));
                return this.fitted(last_of(declared.body), body, &returns);
            }
            let mut block = declared.body.clone();
            is_straight = return_tails(&mut block);
            let body = this.unit_block(&block);
            if !this.diverges {
                this.unify(&signature.output, &returns, &Ty::unit());
            }
            *body
        });
        let has_one_exit = is_straight && self.frame?.exits == 1;
        if giving == Giving::Iterator && !has_one_exit {
            let message = "a function that gives an iterator must end in one, and cannot choose";
            return self.fail(&signature.ident, message, "give a `Vec`");
        }
        let expansion = Expansion {
            scope,
            parameters,
            body,
            target,
            giving,
            has_return: left.is_left,
            has_one_exit,
            is_library: is_hidden,
        };
        self.callees[pending.id.0] = Some(Callee::Expansion(expansion.into()));
        Some(())
    }

    fn require_room(
        &mut self,
        at: Span,
        declared: &FunctionDeclaration,
        depth: usize,
    ) -> Option<()> {
        self.checker.instantiations.expansions += 1;
        if depth < limits::EXPANSION_DEPTH
            && self.checker.instantiations.expansions <= limits::EXPANSIONS
        {
            return Some(());
        }
        let message = format!(
            "`{}` is written out at each call, and that goes on beyond the limit",
            declared.signature.ident
        );
        let help = "a function that takes a closure or an iterator, or gives a `&mut`, cannot be recursive: write a loop";
        self.expansions.clear();
        self.fail(&at, message, help)
    }

    /// Brings `self` and the parameters into scope.
    fn formals(
        &mut self,
        signature: &'a syn::Signature,
        mut inputs: &[Type],
        is_split: bool,
    ) -> Option<Vec<Formal>> {
        let (mut formals, generics) = (Vec::new(), self.own.generics.clone());
        if let Some(receiver) = signature.receiver().filter(|_| !is_split) {
            let ty = match generics.container {
                Some(_) => self.own.arguments[0].clone(),
                None => Ty::from(&inputs[0]),
            };
            inputs = &inputs[1..];
            let variable = self.variables.declare("self".into(), ty);
            let (span, is_mut) = (receiver.span(), receiver.mutability.is_some());
            let binder = Binder {
                variable,
                name: "self".into(),
                span,
                is_mut,
                is_ref: false,
            };
            let pattern = Pattern {
                span,
                kind: PatternKind::Binding(binder, None),
            };
            let is_iterator = matches!(generics.container, Some(Container::Impl(it))
                if generics.is_iterator(&self.checker.declarations[it].syntax.self_ty));
            formals.push(match Taking::of(signature)? {
                _ if is_iterator => self.iterator_formal(variable),
                Taking::Value => Formal::Value(pattern),
                Taking::Shared => Formal::Shared(pattern),
                Taking::Mutable => Formal::Mutable(pattern),
            });
        }
        for (formal, input) in typed_parameters(signature).zip(inputs) {
            let name = match &*formal.pat {
                syn::Pat::Ident(binding) => name_of(&binding.ident),
                _ => "_".to_owned(),
            };
            if let Some(arrow) = generics.arrow(&formal.ty) {
                let variable = self.variables.declare(name, Ty::unit());
                self.code.insert(variable, Code::Parameter(arrow));
                formals.push(Formal::Closure(variable));
                continue;
            }
            let ty = self.marked(&formal.ty, input);
            formals.push(match &*formal.ty {
                written if generics.is_iterator(written) => {
                    let variable = self.variables.declare(name, ty);
                    self.iterator_formal(variable)
                }
                syn::Type::Reference(it) if it.mutability.is_some() => {
                    Formal::Mutable(self.bind(&formal.pat, &ty))
                }
                syn::Type::Reference(_) => Formal::Shared(self.bind(&formal.pat, &ty)),
                _ => Formal::Value(self.bind(&formal.pat, &ty)),
            });
        }
        Some(formals)
    }

    fn iterator_formal(&mut self, variable: VariableId) -> Formal {
        self.code.insert(variable, Code::Iterator(1));
        Formal::Iterator(variable)
    }

    /// A variable as an expression.
    pub(super) fn variable(&mut self, at: &dyn Spanned, variable: VariableId, ty: Ty) -> Inferred {
        let is_repeated = |outer: usize| {
            let mut inner = self.targets.iter().skip(outer);
            inner.any(|it| it.kind != TargetKind::Block)
        };
        match self.code.get(&variable) {
            None => Some((Kind::Variable(variable), ty)),
            Some(&Code::Iterator(outer)) if !is_repeated(outer) => {
                Some((Kind::Iterator(variable), ty))
            }
            Some(Code::Iterator(_)) => self.fail(
                at,
                "an iterator runs once, so it cannot be used in a loop or a closure",
                "write `for`, or `collect` it first",
            ),
            Some(_) => self.fail(
                at,
                "a closure can only be called, or passed to a function",
                "write `(..)` after it",
            ),
        }
    }

    /// The operand of a `return` that gives no plain value. `None` for any other.
    pub(super) fn given_back(&mut self, written: Option<&syn::Expr>, ty: &Ty) -> Option<Node> {
        let target = self
            .targets
            .iter()
            .rfind(|it| it.kind == TargetKind::Closure)?
            .id;
        let (frame, written) = (self.frame.filter(|it| it.target == target)?, written?);
        let (node, found) = match frame.giving {
            Giving::Value => return None,
            Giving::Reference => {
                let subject = self.subject(written);
                let ty = self.ty(&subject);
                (subject, ty)
            }
            Giving::Iterator => self
                .iterable(written)
                .unwrap_or_else(|| (self.erroneous(), Ty::Error)),
        };
        // A collection stands for its slice.
        match (self.element_type(ty), self.element_type(&found)) {
            (Some(_), Some(_)) if !self.inference.unify(ty, &found) => {
                let help = "give the type of the collection itself";
                self.refuse::<()>(written, &found, "cannot be given as a `&mut` slice", help);
            }
            _ => self.unify(written, ty, &found),
        }
        Some(node)
    }
}

fn last_of(block: &syn::Block) -> &dyn Spanned {
    block.stmts.last().map_or(block, |last| last)
}

/// Puts `return` before each expression that gives the value of a block. Tells whether that is one,
/// which is always reached.
fn return_tails(block: &mut syn::Block) -> bool {
    match block.stmts.last_mut() {
        Some(syn::Stmt::Expr(tail, None)) => return_tail(tail),
        _ => false,
    }
}

fn return_tail(tail: &mut syn::Expr) -> bool {
    match tail {
        syn::Expr::Block(inner) if inner.label.is_none() => return return_tails(&mut inner.block),
        syn::Expr::If(choice) => {
            return_tails(&mut choice.then_branch);
            if let Some((_, otherwise)) = &mut choice.else_branch {
                return_tail(otherwise);
            }
        }
        syn::Expr::Match(choice) => {
            for arm in &mut choice.arms {
                return_tail(&mut arm.body);
            }
        }
        syn::Expr::Return(_) | syn::Expr::Loop(_) => {}
        _ => {
            let return_token = syn::Token![return](tail.span());
            let expr = Some(Box::new(tail.clone()));
            *tail = syn::Expr::Return(syn::ExprReturn {
                attrs: Vec::new(),
                return_token,
                expr,
            });
            return true;
        }
    }
    false
}
