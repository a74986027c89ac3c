//! Code that the page runs in the browser: a program's `#[co] #[cl]` functions, and those that
//! make its commitments. It is never deployed.

use crate::description;
use crate::flow::Slot;
use crate::meanings::Meanings;
use alloy_primitives::Bytes;
use prisma_compiler::Fork;
use prisma_ir::{
    CallGraph, Code, Effects, Entry, Environment, Expr, ExprKind, Failure, FieldId, Function,
    FunctionId, Local, LocalId, Mutability, Origin, Place, Program, Root, Stmt, Type,
};
use prisma_middle::protocol;
use serde_json::{Value, json};
use std::collections::BTreeSet;

/// The deployed contract may lack these functions, or have them fitted to its own calls. So they
/// are compiled as a program of their own, and each is given the fields that it reads.
pub fn calculators(source: &Program, meanings: &Meanings, fork: Fork) -> Value {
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
        let id = FunctionId(index);
        if graph
            .effects(id)
            .any_of(Effects::CHANGES_STATE | Effects::VIEWS)
        {
            program.functions[index].body = vec![Stmt::revert(Failure::Empty)];
            continue;
        }
        let (fields, chain) = reads(source, &graph, id);
        let (seals, salt) = (meanings.seals(id), salt(function, meanings.seals(id)));
        let is_known = |it: &Environment| {
            matches!(
                it,
                Environment::Sender | Environment::This | Environment::ChainId
            )
        };
        let commits = seals && salt.is_some() && chain.iter().all(is_known);
        let owner = match &function.origin {
            Origin::Source { owner, shared, .. } if *shared || commits => owner,
            _ => continue,
        };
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
            function: program.add_function(with_fields(source, id, &fields)),
            mutability: Mutability::NonPayable,
        };
        let title = match owner {
            Some(owner) if *owner != source.name => format!("{owner}::{}", function.name),
            _ => function.name.clone(),
        };
        let mut abi = description::function(&program, &entry);
        for local in 0..function.parameters {
            let shape = &mut abi["inputs"][fields.len() + local];
            meanings.explain(shape, &[Slot::local(id, local)]);
            if salt == Some(local) {
                shape["role"] = "salt".into();
            }
        }
        meanings.explain_results(&mut abi, id);
        let needs_contract = !fields.is_empty() || chain.contains(&Environment::This);
        functions.push(json!({ "title": title, "fields": names, "needsContract": needs_contract, "seals": seals, "abi": abi }));
        program.entries.push(entry);
    }
    let code = prisma_evm::inspector(&protocol::lower(&program), fork).map(|it| it.deployed);
    json!({ "code": Bytes::from(code.unwrap_or_default()), "functions": functions })
}

/// The parameter that only serves to make a commitment hard to guess.
fn salt(function: &Function, seals: bool) -> Option<usize> {
    let parameters = &function.locals[..function.parameters];
    let named = |words: &[&str]| {
        parameters.iter().rposition(|it| {
            let is_number = it.ty.is_unsigned() || matches!(it.ty, Type::FixedBytes(_));
            is_number && words.iter().any(|word| it.name.contains(word))
        })
    };
    let mut words = (0..parameters.len()).filter(|&index| parameters[index].ty == Type::B256);
    let only_word = words.next().filter(|_| words.next().is_none());
    let other = only_word.or_else(|| named(&["nonce", "seed"]));
    named(&["salt", "blind"]).or(other.filter(|_| seals))
}

fn reads(
    program: &Program,
    graph: &CallGraph,
    function: FunctionId,
) -> (Vec<FieldId>, Vec<Environment>) {
    let (mut fields, mut chain) = (BTreeSet::new(), Vec::new());
    let reached = program.functions.iter().zip(graph.reachable([function]));
    for (function, _) in reached.filter(|(_, is_reached)| *is_reached) {
        function.body.each_place(|place, _| {
            if let Root::Field(field) = place.root {
                fields.insert(field);
            }
        });
        function.body.each_expr(|expr| {
            if let ExprKind::Environment(read) = expr.kind {
                chain.push(read);
            }
        });
    }
    (fields.into_iter().collect(), chain)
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
