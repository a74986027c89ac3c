//! What only a `#[spec]` can write.

use super::Lower;
use crate::check::thir::{Node, SpecCall};
use prisma_ir::spec::Command;
use prisma_ir::{Expr, ExprKind, Failure, Function, Origin, Stmt, Type};

impl Lower<'_, '_> {
    pub(super) fn is_spec(&self) -> bool {
        self.signature
            .is_some_and(|it| self.checker.spec.functions.contains(&it.id))
    }

    /// Lets the prover name the line of an assertion.
    pub(super) fn marked(&mut self, node: &Node, assertion: Expr) -> Expr {
        if !self.is_spec() {
            return assertion;
        }
        let mark = self.command(
            Command::At(self.checker.errors.span(self.scope, node.span)),
            Vec::new(),
            Type::unit(),
        );
        Expr::block(vec![Stmt::Eval(mark)], assertion)
    }

    pub(super) fn spec_call(&mut self, call: &SpecCall, ty: &Type) -> Option<Expr> {
        let (command, arguments) = match call {
            SpecCall::Command(command, arguments) => (command.clone(), self.exprs(arguments)),
            SpecCall::Helper(function, arguments) => {
                return Some(Expr::new(
                    ExprKind::Call(*function, self.exprs(arguments)),
                    ty.clone(),
                ));
            }
            SpecCall::Awaiting(name, id) => {
                let step = self.step(name, id.is_some())?;
                let id = id.iter().map(|it| self.expr(it)).collect();
                (Command::Awaiting(step), id)
            }
            SpecCall::Is(sent, node) => {
                let (sent, name) = (
                    self.expr(sent),
                    self.fixed_text(node, "the name of a function")?,
                );
                (
                    Command::Is(self.checker.recipient(self.scope, &node.span, &name)?.0),
                    vec![sent],
                )
            }
            SpecCall::Sum(map) => {
                let map = self.operand(map)?;
                let map = self.locate(map);
                let sum = self.command(
                    Command::Sum,
                    vec![Expr::read(map.place, map.ty)],
                    ty.clone(),
                );
                return Some(Expr::block(map.setup, sum));
            }
        };
        Some(self.command(command, arguments, ty.clone()))
    }

    /// The ABI's name of the step that a text names.
    fn step(&mut self, node: &Node, has_id: bool) -> Option<String> {
        let name = self.fixed_text(node, "the name of a step")?;
        if let Some((step, _)) = self.checker.step_named(self.scope, &name) {
            let mut steps = self.checker.program.steps.iter();
            if steps.any(|it| it.abi_name == step && it.of_instance == has_id) {
                return Some(step);
            }
            let (owner, help) = match has_id {
                true => ("`init`", format!("write `awaiting(\"{name}\")`")),
                false => (
                    "instances",
                    format!("say which one: `awaiting(\"{name}\", id)`"),
                ),
            };
            return self.fail(&node.span, format!("`{name}` is a step of {owner}"), help);
        }
        let steps = self.checker.program.steps.iter().map(|it| &it.abi_name);
        let help = self
            .checker
            .errors
            .suggest(&name, steps, "name it as its await does");
        self.fail(
            &node.span,
            format!("the protocol has no step `{name}`"),
            help,
        )
    }

    pub(super) fn command(
        &mut self,
        command: Command,
        arguments: Vec<Expr>,
        returns: Type,
    ) -> Expr {
        let (program, commands) = (&mut self.checker.program, &mut self.checker.spec.commands);
        let known = commands.iter().find(|it| *it.1 == command).map(|it| *it.0);
        let id = known.unwrap_or_else(|| {
            program.add_function(Function {
                name: String::new(),
                parameters: 0,
                locals: Vec::new(),
                returns: returns.clone(),
                body: vec![Stmt::revert(Failure::Empty)],
                origin: Origin::Generated,
                span: program.span,
            })
        });
        commands.insert(id, command);
        Expr::new(ExprKind::Call(id, arguments), returns)
    }
}
