//! Finds the locals that can point into calldata, instead of holding a copy in memory.

use super::Dialect;
use super::prepare::Prepared;
use prisma_ir::{Code, Expr, ExprKind, FunctionId, LocalId, Root, Stmt, Type};
use prisma_middle::analysis::{Uses, read_place};
use std::collections::HashMap;

/// solc's decoder runs out of stack if an entry's parameters take more slots.
const MAX_PARAMETER_SLOTS: usize = 8;

/// By function and local. Functions that are `cramped` keep everything in memory.
pub fn in_calldata(
    prepared: &Prepared,
    reached: &[bool],
    cramped: &[bool],
    dialect: Dialect,
) -> Vec<Vec<bool>> {
    let program = &prepared.program;
    let mut calldata: Vec<Vec<bool>> = program
        .functions
        .iter()
        .map(|each| vec![false; each.locals.len()])
        .collect();
    let mut flows = Flows::default();
    for (index, function) in program
        .functions
        .iter()
        .enumerate()
        .filter(|(index, _)| reached[*index])
    {
        let id = FunctionId(index);
        let slots: usize = function.parameter_types().map(calldata_slots).sum();
        for (local, uses) in Uses::of(function).into_iter().enumerate() {
            let has_room =
                !cramped[index] && (local >= function.parameters || slots <= MAX_PARAMETER_SLOTS);
            calldata[index][local] =
                has_room && uses.is_fixed() && suits(&function.locals[local].ty, dialect);
            if !calldata[index][local] {
                flows.in_memory.push((id, LocalId(local)));
            }
        }
        function.body.each_stmt(|stmt| {
            if let Stmt::Let(local, value) = stmt {
                flows.add(id, value, (id, *local));
            }
        });
        function.body.each_expr(|expr| {
            if let ExprKind::Call(callee, arguments) = &expr.kind {
                let parameters = (0..).map(|parameter| (*callee, LocalId(parameter)));
                arguments
                    .iter()
                    .zip(parameters)
                    .for_each(|(argument, to)| flows.add(id, argument, to));
            }
        });
    }
    let constructor = program.init.iter().map(|init| init.function);
    for id in constructor.chain(prepared.undeclared.iter().map(|entry| entry.function)) {
        flows
            .in_memory
            .extend((0..program.function(id).parameters).map(|local| (id, LocalId(local))));
    }
    while let Some(variable) = flows.in_memory.pop() {
        calldata[variable.0.0][variable.1.0] = false;
        flows
            .in_memory
            .extend(flows.edges.remove(&variable).unwrap_or_default());
    }
    calldata
}

/// How many stack slots a value takes if it points into calldata.
pub fn calldata_slots(ty: &Type) -> usize {
    1 + usize::from(matches!(ty, Type::Bytes | Type::String | Type::Vec(_)))
}

/// Solidity checks the bounds of these up front, and a pass over their words checks the rest.
fn suits(ty: &Type, dialect: Dialect) -> bool {
    // Before 0.8.16, encoding such an array from calldata can overwrite its neighbour.
    let miscompiled =
        |part: &Type| matches!(part, Type::Array(element, _) if is_full_word(element));
    let is_flat = match ty {
        Type::Bytes | Type::String => true,
        Type::Vec(element) => !element.is_dynamic(),
        _ => !ty.is_word() && !ty.is_dynamic(),
    };
    is_flat && (dialect == Dialect::Recent || !ty.contains(&miscompiled))
}

/// Whether every word is a valid value of the type.
pub fn is_full_word(ty: &Type) -> bool {
    *ty == Type::B256 || ty.as_int().is_some_and(|int| int.bits == 256)
}

type Variable = (FunctionId, LocalId);

#[derive(Default)]
struct Flows {
    /// From each variable to those that are set from it.
    edges: HashMap<Variable, Vec<Variable>>,
    in_memory: Vec<Variable>,
}

impl Flows {
    fn add(&mut self, within: FunctionId, value: &Expr, to: Variable) {
        match read_place(value).map(|place| place.root) {
            Some(Root::Local(from)) => self.edges.entry((within, from)).or_default().push(to),
            _ => self.in_memory.push(to),
        }
    }
}
