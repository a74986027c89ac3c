//! Promotion to immutables: turns the words that only the constructor writes into immutables.

use crate::Dialect;
use prisma_ir::visit::Usage;
use prisma_ir::{
    CallGraph, Code, Effects, Expr, FieldId, Function, FunctionId, Label, Place, Program, Root,
    Stmt, free_label, roots,
};
use prisma_middle::analysis::fixed_fields;
use prisma_middle::rewrite::{Inliner, prune};
use std::collections::BTreeMap;

/// Only the constructor itself may set an immutable, so it takes in the functions that only it calls.
pub fn inline_into_constructor(program: &mut Program) {
    let Some(init) = program.init.as_ref().map(|init| init.function) else {
        return;
    };
    let graph = CallGraph::new(program);
    let mut calls = vec![0; program.functions.len()];
    for (caller, _) in graph
        .reachable(roots(program))
        .into_iter()
        .enumerate()
        .filter(|(_, reached)| *reached)
    {
        graph
            .callees(FunctionId(caller))
            .iter()
            .for_each(|callee| calls[callee.0] += 1);
    }
    let mut expanded = program.function(init).clone();
    let Function { locals, body, .. } = &mut expanded;
    let is_chosen =
        |id: FunctionId| calls[id.0] == 1 && graph.effects(id).any_of(Effects::WRITES_FIELDS);
    Inliner {
        locals,
        free_label: free_label(body),
    }
    .expand(body, &|id| is_chosen(id).then(|| program.function(id)));
    program.functions[init.0] = expanded;
}

/// By field.
pub fn choose(program: &mut Program, dialect: Dialect) -> Vec<bool> {
    let mut immutable = vec![false; program.fields.len()];
    let Some(init) = program.init.as_ref().map(|init| init.function) else {
        return immutable;
    };
    let fixed = fixed_fields(program);
    let mut mentions = vec![0_usize; program.fields.len()];
    program.function(init).body.each_place(|place, usage| {
        if let Root::Field(field) = place.root {
            immutable[field.0] |=
                usage != Usage::Read && fixed[field.0] && program.fields[field.0].ty.is_word();
            mentions[field.0] += 1;
        }
    });
    let graph = CallGraph::new(program);
    let helpers = graph.reachable(graph.callees(init).iter().copied());
    for (helper, _) in program
        .functions
        .iter()
        .zip(helpers)
        .filter(|(_, is_helper)| *is_helper)
    {
        helper.body.each_place(|place, usage| {
            if let Root::Field(field) = place.root {
                immutable[field.0] &= usage == Usage::Read && dialect == Dialect::Recent;
            }
        });
    }

    if dialect == Dialect::Early {
        assign_once(program, init, &immutable, &mentions);
    }
    immutable
}

/// Before 0.8.21 a constructor sets an immutable once, outside any branch, and never reads it. Where
/// ours does more, a local stands in until the end.
fn assign_once(program: &mut Program, init: FunctionId, immutable: &[bool], mentions: &[usize]) {
    let function = &mut program.functions[init.0];
    let mut pending = immutable.to_vec();
    let returns = |stmt: &Stmt| stmt.any_stmt(|inner| matches!(inner, Stmt::Return(_)));
    let straight = function
        .body
        .iter()
        .position(returns)
        .unwrap_or(function.body.len());
    for stmt in &function.body[..straight] {
        if let Stmt::Assign(
            Place {
                root: Root::Field(field),
                ..
            },
            _,
        ) = stmt
        {
            pending[field.0] &= mentions[field.0] > 1;
        }
    }
    let fields = program
        .fields
        .iter()
        .enumerate()
        .filter(|(index, _)| pending[*index]);
    let stand_ins: BTreeMap<FieldId, _> = fields
        .map(|(index, field)| {
            (
                FieldId(index),
                function.add_local(&field.name, field.ty.clone()),
            )
        })
        .collect();
    if stand_ins.is_empty() {
        return;
    }
    let mut body = std::mem::take(&mut function.body);
    body.rewrite_places(|place, _| {
        if let Root::Field(field) = place.root
            && let Some(&local) = stand_ins.get(&field)
        {
            place.root = Root::Local(local);
        }
    });
    let end = Label(free_label(&body));
    body.rewrite_stmts(|stmt| {
        if let Stmt::Return(_) = stmt {
            *stmt = Stmt::Break(end);
        }
    });
    let ty = |field: &FieldId| program.fields[field.0].ty.clone();
    function.body.extend(
        stand_ins
            .iter()
            .map(|(field, &local)| Stmt::Let(local, Expr::zero(ty(field)))),
    );
    let rest = body.split_off(straight);
    function.body.extend(body);
    function.body.push(Stmt::Labelled(end, rest));
    prune(&mut function.body);
    for (field, local) in stand_ins {
        function.body.push(Stmt::Assign(
            Place::field(field),
            Expr::local(local, ty(&field)),
        ));
    }
}
