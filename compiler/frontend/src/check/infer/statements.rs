//! Parameters, blocks and `let`.

use super::Infer;
use super::hint::Hint;
use super::patterns::binder;
use super::scopes::Code;
use super::ty::{Class, Ty};
use crate::check::items::FunctionDeclaration;
use crate::check::signature::{Signature, typed_parameters};
use crate::check::thir::{Initial, Kind, Node, Parameter, Protection, Statement, StatementKind};
use crate::syntax::{bare, joined, name_of, span_of_macro};
use syn::spanned::Spanned;

impl Infer<'_, '_> {
    /// Brings `self` and the parameters into scope.
    pub(super) fn parameters(
        &mut self,
        declared: &FunctionDeclaration,
        signature: &Signature,
    ) -> Vec<Parameter> {
        let (mut parameters, mut inputs) = (Vec::new(), signature.inputs.iter());
        if let Some(own) = signature.self_type.as_ref().and_then(|_| inputs.next()) {
            let is_mut = (declared.signature.receiver()).is_some_and(|it| it.mutability.is_some());
            let ty = self
                .own
                .generics
                .container
                .map_or_else(|| Ty::from(&own.ty), |_| self.own.arguments[0].clone());
            let variable = self.variables.declare("self".into(), ty);
            parameters.push(Parameter::Named(
                variable,
                (!is_mut).then_some(Protection::ReadOnlySelf),
                1,
            ));
        }
        for (written, input) in typed_parameters(declared.signature).zip(inputs) {
            let (ty, depth) = (
                self.marked(&written.ty, &input.ty),
                declared_depth(&written.ty).unwrap_or(1),
            );
            let Some(binding) = plain_name(&written.pat) else {
                parameters.push(Parameter::Pattern(self.bind(&written.pat, &ty), depth));
                continue;
            };
            self.require_new_variable(binding);
            if self.variables.lookup(&input.name).is_some() {
                self.error(
                    binding,
                    format!("`{}` is bound twice", input.name),
                    "rename one of them",
                );
            }
            let protection = match (&*written.ty, binding.mutability) {
                (syn::Type::Reference(_), _) => Some(Protection::Reference),
                (_, None) => Some(Protection::NotMut),
                (_, Some(_)) => None,
            };
            let variable = self.variables.declare(input.name.clone(), ty);
            parameters.push(Parameter::Named(variable, protection, depth));
        }
        parameters
    }

    pub(super) fn block(&mut self, block: &syn::Block, hint: Hint) -> Node {
        let (kind, ty) = self.statements(block, hint);
        self.node(block.brace_token.span.join(), kind, ty)
    }

    pub(super) fn unit_block(&mut self, block: &syn::Block) -> Box<Node> {
        let value = self.block(block, Hint::None);
        let at: &dyn Spanned = block.stmts.last().map_or(block, |last| last);
        self.unify(at, &Ty::unit(), &self.ty(&value));
        value.into()
    }

    pub(super) fn statements(&mut self, block: &syn::Block, hint: Hint) -> (Kind, Ty) {
        let original = self
            .checker
            .declarations
            .tree
            .original(self.scope.node, block);
        let block = original.unwrap_or(block);
        self.with_items(block, |this| {
            let (mut statements, mut is_refused) = (Vec::new(), false);
            for (position, statement) in block.stmts.iter().enumerate() {
                let is_last = position + 1 == block.stmts.len();
                let (value, semicolon) = match statement {
                    // A stray `;`.
                    syn::Stmt::Expr(syn::Expr::Verbatim(it), Some(_)) if it.is_empty() => continue,
                    syn::Stmt::Expr(expr, None) if is_last && hint == Hint::Iterator => {
                        let items = this.link(expr, Hint::None);
                        (items.unwrap_or_else(|| this.erroneous()), None)
                    }
                    syn::Stmt::Expr(expr, None) if is_last => (this.hinted(bare(expr), hint), None),
                    syn::Stmt::Expr(expr @ syn::Expr::MethodCall(call), semicolon @ Some(_))
                        if call.method == "drain" =>
                    {
                        let value = this.link(expr, Hint::None);
                        (value.unwrap_or_else(|| this.erroneous()), *semicolon)
                    }
                    syn::Stmt::Expr(expr, semicolon) => (this.expr(expr), *semicolon),
                    syn::Stmt::Macro(call) => {
                        let at = span_of_macro(&call.mac);
                        let value = this.node_by(at, |this| this.macro_call(at, &call.mac));
                        (value.unwrap_or_else(|| this.erroneous()), call.semi_token)
                    }
                    syn::Stmt::Local(local) => {
                        let span = joined(local.let_token.span, local.semi_token.span());
                        statements.extend(
                            this.let_statement(local)
                                .map(|kind| Statement { span, kind }),
                        );
                        is_refused = false;
                        continue;
                    }
                    syn::Stmt::Item(item) => {
                        this.item(block, item);
                        continue;
                    }
                };
                let ty = this.ty(&value);
                is_refused = matches!(ty, Ty::Error);
                match semicolon {
                    Some(_) => drop(this.inference.narrow(&ty, Class::Unused)),
                    None if is_last => return (Kind::Block(statements, value.into()), ty),
                    None => this.unify(statement, &Ty::unit(), &ty),
                }
                let span = semicolon.map_or(value.span, |it| joined(value.span, it.span()));
                let kind = match value.is_iterator() {
                    true => StatementKind::Iterator(this.variables.new_id(), value),
                    false => StatementKind::Expression(value, semicolon.is_some()),
                };
                statements.push(Statement { span, kind });
            }
            let end = block.brace_token.span.close();
            let ty = match this.diverges {
                // The last statement may have been meant to diverge.
                _ if is_refused => this.inference.taint(),
                true => this.never(end),
                false => Ty::unit(),
            };
            (
                Kind::Block(statements, this.node(end, Kind::Zero, ty.clone()).into()),
                ty,
            )
        })
    }

    fn let_statement(&mut self, local: &syn::Local) -> Option<StatementKind> {
        let (written, annotation) = match &local.pat {
            syn::Pat::Type(typed) => (&*typed.pat, Some(&*typed.ty)),
            pattern => (pattern, None),
        };
        let Some(init) = &local.init else {
            return self.deferred_let(written, annotation);
        };
        if let (Some(name), syn::Expr::Closure(closure), None) =
            (plain_name(written), bare(&init.expr), annotation)
        {
            return self.let_closure(name, &init.expr, closure);
        }
        let is_wild = matches!(written, syn::Pat::Wild(_));
        let is_whole = init.diverge.is_none() && (is_wild || plain_name(written).is_some());
        let initial = match plain_name(written).filter(|_| is_whole && annotation.is_none()) {
            Some(name) => match self.link(&init.expr, Hint::None) {
                Some(items) if items.is_iterator() => return Some(self.let_iterator(name, items)),
                value => value
                    .map(|it| (self.ty(&it), it))
                    .map(|(ty, it)| (Initial::Either(it), ty)),
            },
            None => self.initial(annotation, &init.expr, is_whole),
        };
        let (initial, ty) =
            initial.unwrap_or_else(|| (Initial::Value(self.erroneous()), Ty::Error));
        let Some((_, otherwise)) = &init.diverge else {
            return Some(StatementKind::Let(
                self.bind_value(written, &ty),
                initial,
                None,
            ));
        };
        let (pattern, names) = self.refutable(written, &ty);
        let before = std::mem::replace(&mut self.diverges, false);
        let leave = self.expr(otherwise);
        self.inference.narrow(&self.ty(&leave), Class::Unused);
        if !std::mem::replace(&mut self.diverges, before) && !matches!(self.ty(&leave), Ty::Error) {
            let help = "end it with `return`, `revert(..)`, `break` or `continue`";
            self.error(otherwise, "the `else` of a `let` must not come back", help);
        }
        self.declare(names);
        Some(StatementKind::Let(pattern, initial, Some(leave.into())))
    }

    fn let_iterator(&mut self, name: &syn::PatIdent, items: Node) -> StatementKind {
        self.require_new_variable(name);
        let variable = self
            .variables
            .declare(name_of(&name.ident), self.ty(&items));
        self.code
            .insert(variable, Code::Iterator(self.targets.len()));
        StatementKind::Iterator(variable, items)
    }

    /// The right side of a `let`. `is_whole` tells that its pattern does not look inside.
    fn initial(
        &mut self,
        annotation: Option<&syn::Type>,
        written: &syn::Expr,
        is_whole: bool,
    ) -> Option<(Initial, Ty)> {
        let Some(annotation) = annotation else {
            let value = if is_whole {
                self.operand(written)?
            } else {
                self.subject(written)
            };
            let ty = self.ty(&value);
            return Some((
                if is_whole {
                    Initial::Either(value)
                } else {
                    Initial::Subject(value, None)
                },
                ty,
            ));
        };
        let expected = self.annotation(annotation);
        let (is_subject, is_slice) = match annotation {
            syn::Type::Reference(it) => (
                it.mutability.is_some(),
                matches!(*it.elem, syn::Type::Slice(_)),
            ),
            _ => (!is_whole, false),
        };
        if is_subject {
            let subject = self.subject(written);
            let ty = self.ty(&subject);
            if !is_slice {
                self.unify(written, &expected, &ty);
            }
            return Some((Initial::Subject(subject, declared_depth(annotation)), ty));
        }
        let value = match self.inference.known(&expected) {
            Some(slice) if is_slice => self.slice_argument(written, &slice)?,
            _ => self.expect(written, &expected),
        };
        Some((Initial::Value(value), expected))
    }

    /// `let name;`.
    fn deferred_let(
        &mut self,
        written: &syn::Pat,
        annotation: Option<&syn::Type>,
    ) -> Option<StatementKind> {
        let Some(binding) = plain_name(written) else {
            self.error(written, "this `let` needs a value", "write `= ..`");
            self.declare_after_error(written);
            return None;
        };
        let (at, annotation) = (written.span(), annotation.map(|it| self.annotation(it)));
        self.require_new_variable(binding);
        let mut ty = annotation.unwrap_or_else(|| self.fresh(at, Class::Any));
        let errors = self.checker.errors.count();
        self.once_known(at, &ty, move |this, ty| {
            drop(this.checker.require_data(this.scope, &at, ty.clone()))
        });
        if self.checker.errors.count() > errors {
            ty = self.inference.taint();
        }
        let variable = self.variables.declare(name_of(&binding.ident), ty.clone());
        Some(StatementKind::Declare(
            binder(binding, variable),
            self.new_id(ty),
        ))
    }
}

/// A pattern that is only a name, perhaps with `mut`.
fn plain_name(written: &syn::Pat) -> Option<&syn::PatIdent> {
    match written {
        syn::Pat::Ident(it) if it.subpat.is_none() && it.by_ref.is_none() => Some(it),
        _ => None,
    }
}

/// The number of `&mut`s that a type starts with. `None` if a `_` follows them.
fn declared_depth(written: &syn::Type) -> Option<usize> {
    match written {
        syn::Type::Reference(it) if it.mutability.is_some() => Some(declared_depth(&it.elem)? + 1),
        syn::Type::Paren(it) => declared_depth(&it.elem),
        syn::Type::Group(it) => declared_depth(&it.elem),
        syn::Type::Infer(_) => None,
        _ => Some(0),
    }
}
