//! Adds an entry for each step name.

use super::assemble::step_signature;
use crate::protocol::guard::out_of_turn;
use prisma_ir::{
    Access, Entry, Expr, ExprKind, Function, FunctionId, LocalId, Mutability, Place, Program, Step,
    Stmt, Type,
};
use std::collections::HashMap;

/// By step: the function of each protocol that awaits it, with the position of an instance's.
#[derive(Default)]
pub struct Handlers(HashMap<Name, Vec<(Option<usize>, FunctionId)>>);

/// `init` and the instances each have a `settle` of their own.
type Name = (String, bool);

fn name_of(step: &Step) -> Name {
    (step.abi_name.clone(), step.of_instance)
}

impl Handlers {
    pub fn add(&mut self, step: &Step, protocol: Option<usize>, function: FunctionId) {
        let handlers = self.0.entry(name_of(step)).or_default();
        handlers.push((protocol, function));
    }

    /// In source order.
    pub fn add_entries(&self, program: &mut Program) {
        for steps in by_name(&program.steps.clone()) {
            let function = match self
                .0
                .get(&name_of(steps[0]))
                .map_or(&[][..], Vec::as_slice)
            {
                [(_, only)] => *only,
                handlers => program.add_function(choose(program, steps[0], handlers)),
            };
            let mutability = match steps.iter().any(|step| step.paid) {
                true => Mutability::Payable,
                false => Mutability::NonPayable,
            };
            program.entries.push(Entry {
                abi_name: steps[0].abi_name.clone(),
                function,
                mutability,
            });
        }
    }
}

/// Hands the step to the protocol that has the id open. One that is never awaited is still part of
/// the ABI.
fn choose(program: &Program, step: &Step, handlers: &[(Option<usize>, FunctionId)]) -> Function {
    let mut function = step_signature(step);
    let Some(((_, last), others)) = handlers.split_last() else {
        function.body.push(Stmt::revert(out_of_turn()));
        return function;
    };
    let parameters = function.parameter_types().cloned().enumerate();
    let arguments: Vec<Expr> = parameters
        .map(|(index, ty)| Expr::local(LocalId(index), ty))
        .collect();
    let call = |handler: FunctionId| {
        let call = Expr::new(ExprKind::Call(handler, arguments.clone()), Type::unit());
        vec![Stmt::Eval(call), Stmt::Return(Expr::unit())]
    };
    for &(protocol, handler) in others {
        let open = protocol.and_then(|it| program.instances.protocols[it].open);
        let open = Place::field(open.expect("only instances share a step"));
        let is_open = Expr::read(open.then(Access::Key(arguments[0].clone())), Type::Bool);
        (function.body).push(Stmt::If(is_open, call(handler), Vec::new()));
    }
    function.body.extend(call(*last));
    function
}

/// The steps of each name, in source order.
fn by_name(steps: &[Step]) -> Vec<Vec<&Step>> {
    let mut positions = HashMap::new();
    let mut groups: Vec<Vec<&Step>> = Vec::new();
    for step in steps {
        let position = *positions.entry(name_of(step)).or_insert(groups.len());
        groups.resize(groups.len().max(position + 1), Vec::new());
        groups[position].push(step);
    }
    groups
}
