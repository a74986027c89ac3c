//! Code that runs a program's `#[co] #[cl]` functions, for the page. It is never deployed.

use crate::description;
use alloy_primitives::Bytes;
use prisma_compiler::ir::{
    CallGraph, Code, Entry, Expr, ExprKind, Failure, FieldId, Function, FunctionId, Local, LocalId,
    Mutability, Origin, Place, Program, Root, Stmt,
};
use prisma_compiler::{Fork, evm, protocol};
use serde_json::{Value, json};
use std::collections::BTreeSet;

/// The deployed contract may lack these functions, or have them fitted to its own calls. So they
/// are compiled as a program of their own, and each is given the fields that it reads.
pub fn calculators(source: &Program, fork: Fork) -> Value {
    let mut program = Program {
        init: None,
        receive: None,
        fallback: None,
        entries: Vec::new(),
        steps: Vec::new(),
        ..source.clone()
    };
    let (graph, variables) = (CallGraph::new(source), description::fields(source));
    let mut functions = Vec::new();
    for (index, function) in source.functions.iter().enumerate() {
        let Origin::Source {
            owner,
            shared: true,
            ..
        } = &function.origin
        else {
            program.functions[index].body = vec![Stmt::Revert(Failure::Empty)];
            continue;
        };
        let fields = fields_read(source, &graph, FunctionId(index));
        let names = fields.iter().map(|id| {
            let variable = variables
                .iter()
                .find(|it| it.source == source.fields[id.0].name);
            variable.map(|it| &it.parameter.name)
        });
        // A map cannot be handed over.
        let Some(names) = names.collect::<Option<Vec<&String>>>() else {
            continue;
        };
        let entry = Entry {
            abi_name: format!("calculate{index}"),
            function: program.add_function(with_fields(source, FunctionId(index), &fields)),
            mutability: Mutability::NonPayable,
        };
        let title = match owner {
            Some(owner) if *owner != source.name => format!("{owner}::{}", function.name),
            _ => function.name.clone(),
        };
        let abi = description::function(&program, &entry);
        functions.push(json!({ "title": title, "fields": names, "abi": abi }));
        program.entries.push(entry);
    }
    let code = evm::inspector(&protocol::lower(&program), fork).map(|it| it.deployed);
    json!({ "code": Bytes::from(code.unwrap_or_default()), "functions": functions })
}

fn fields_read(program: &Program, graph: &CallGraph, function: FunctionId) -> Vec<FieldId> {
    let mut fields = BTreeSet::new();
    let reached = program.functions.iter().zip(graph.reachable([function]));
    for (function, _) in reached.filter(|(_, is_reached)| *is_reached) {
        function.body.each_place(|place, _| {
            if let Root::Field(field) = place.root {
                fields.insert(field);
            }
        });
    }
    fields.into_iter().collect()
}

/// Stores its first parameters in `fields`, and calls `callee` with the others.
fn with_fields(program: &Program, callee: FunctionId, fields: &[FieldId]) -> Function {
    let function = program.function(callee);
    let given = fields.iter().map(|id| Local {
        name: String::new(),
        ty: program.fields[id.0].ty.clone(),
    });
    let own = function.locals[..function.parameters].iter().cloned();
    let locals: Vec<Local> = given.chain(own).collect();
    let mut reads =
        (locals.iter().enumerate()).map(|(at, it)| Expr::local(LocalId(at), it.ty.clone()));
    let stores = fields.iter().zip(&mut reads);
    let mut body: Vec<Stmt> = stores
        .map(|(&field, value)| Stmt::Assign(Place::field(field), value))
        .collect();
    let call = ExprKind::Call(callee, reads.collect());
    body.push(Stmt::Return(Expr::new(call, function.returns.clone())));
    Function {
        parameters: locals.len(),
        locals,
        body,
        origin: Origin::Generated,
        ..function.clone()
    }
}
