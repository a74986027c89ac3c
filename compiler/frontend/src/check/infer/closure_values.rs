//! Closures that have a name: the argument of a function, or a variable. They are no values, but
//! code that is written out wherever the name is called.

use super::generic_calls::Given;
use super::scopes::Code;
use super::ty::{Class, Ty};
use super::{Infer, Inferred};
use crate::check::thir::{
    Binder, Initial, Kind, Node, Pattern, PatternKind, Statement, StatementKind, VariableId,
};
use crate::syntax::{bare, name_of, span_of};

impl Infer<'_, '_> {
    /// A closure or a function's name, perhaps behind `&` or `&mut`.
    pub(super) fn closure_argument(
        &mut self,
        mut written: &syn::Expr,
        inputs: &[Ty],
        output: &Ty,
    ) -> Option<Node> {
        while let syn::Expr::Reference(reference) = bare(written) {
            written = &reference.expr;
        }
        let (at, inputs): (_, Vec<&Ty>) = (span_of(written), inputs.iter().collect());
        let kind = self.scoped(|this| {
            let (captures, closure) = match bare(written) {
                syn::Expr::Closure(moving) if moving.capture.is_some() => {
                    let borrowing = syn::ExprClosure {
                        capture: None,
                        ..moving.clone()
                    };
                    (
                        this.captures(moving),
                        this.giving(&syn::Expr::Closure(borrowing), &inputs, output),
                    )
                }
                _ => (Vec::new(), this.giving(written, &inputs, output)),
            };
            matches!(closure.kind, Kind::Closure(_))
                .then(|| Kind::NamedClosure(captures, closure.into()))
        })?;
        Some(self.node(at, kind, Ty::unit()))
    }

    /// `let name = name;` for each variable that a `move` closure names. The copies stay bound.
    fn captures(&mut self, closure: &syn::ExprClosure) -> Vec<Statement> {
        let span = closure.inputs_begin.span;
        let copies = self.moved(closure).into_iter().filter_map(|(outer, name)| {
            let ty = self.visible_variable(&name)?.1.clone();
            let value = self.node(span, Kind::Variable(outer), ty.clone());
            let variable = self.variables.declare(name.clone(), ty);
            let binder = Binder {
                variable,
                name,
                span,
                is_mut: false,
                is_ref: false,
            };
            let pattern = Pattern {
                span,
                kind: PatternKind::Binding(binder, None),
            };
            let kind = StatementKind::Let(pattern, Initial::Either(value), None);
            Some(Statement { span, kind })
        });
        copies.collect()
    }

    /// `let name = |..| ..;`.
    pub(super) fn let_closure(
        &mut self,
        name: &syn::PatIdent,
        written: &syn::Expr,
        closure: &syn::ExprClosure,
    ) -> Option<StatementKind> {
        self.require_new_variable(name);
        let inputs: Vec<Ty> = closure
            .inputs
            .iter()
            .map(|it| self.fresh(syn::spanned::Spanned::span(it), Class::Any))
            .collect();
        let output = self.fresh(name.ident.span(), Class::Unused);
        let node = self.closure_argument(written, &inputs, &output);
        let ty = node.as_ref().map_or(Ty::Error, |_| Ty::unit());
        let variable = self.variables.declare(name_of(&name.ident), ty);
        let node = node?;
        self.code.insert(variable, Code::Closure(inputs, output));
        Some(StatementKind::Closure(variable, node))
    }

    /// `None` unless the variable is a closure.
    pub(super) fn closure_call(
        &mut self,
        call: &syn::ExprCall,
        variable: VariableId,
    ) -> Option<Inferred> {
        let code = self.code.get(&variable)?.clone();
        let count = match &code {
            Code::Iterator(_) => return None,
            Code::Parameter(arrow) => arrow.inputs.len(),
            Code::Closure(inputs, _) => inputs.len(),
        };
        if call.args.len() != count {
            return Some(self.wrong_count(
                &call.func,
                &call.args,
                count,
                &vec!["_"; count].join(", "),
            ));
        }
        let own = self.own_substitution();
        let arguments = call
            .args
            .iter()
            .enumerate()
            .map(|(position, written)| match &code {
                Code::Parameter(arrow) => {
                    let (node, passed) = self.generic_argument_of(
                        &own,
                        &arrow.inputs[position].ty,
                        Given::Written(written),
                    )?;
                    let slice = self.substitute(&own, &arrow.inputs[position].ty);
                    self.unify(written, &slice, &passed.converted.unwrap_or(passed.ty));
                    Some(node)
                }
                Code::Closure(inputs, _) => {
                    let node = self.subject(written);
                    self.unify(written, &inputs[position], &self.ty(&node));
                    Some(node)
                }
                Code::Iterator(_) => None,
            });
        let arguments: Option<Vec<Node>> = arguments.collect();
        let output = match code {
            Code::Parameter(arrow) => self.substitute_output(&own, arrow.output),
            Code::Closure(_, output) => output,
            Code::Iterator(_) => return None,
        };
        Some(arguments.map(|it| (Kind::CallClosure(variable, it), output)))
    }
}
