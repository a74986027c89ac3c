//! Legalisation of signatures: makes every function one that Solidity can declare.

use super::Undeclared;
use crate::declarable::{MAX_ARGUMENTS, can_declare};
use prisma_ir::{
    Builtin, CallGraph, Code, Entry, Environment, Expr, ExprKind, Function, FunctionId, Local,
    LocalId, Mutability, Origin, Place, Program, Stmt, TEMPORARY, Type, abi, bind, roots,
};
use prisma_middle::analysis::read_place;
use prisma_middle::rewrite::{member_reads, rename_locals};
use prisma_source::Diagnostic;
use std::ops::Range;

/// An external function cannot be called from inside, nor read `msg.value` unless it is payable.
pub fn separate_entries(program: &mut Program) {
    let graph = CallGraph::new(program);
    let mut used = vec![false; program.functions.len()];
    let reached = graph.reachable(roots(program));
    for caller in (0..used.len()).filter(|&caller| reached[caller]) {
        graph
            .callees(FunctionId(caller))
            .iter()
            .for_each(|callee| used[callee.0] = true);
    }
    let entries = program.entries.iter_mut().map(|entry| &mut entry.function);
    for id in entries.chain(&mut program.receive) {
        if std::mem::replace(&mut used[id.0], true) {
            program
                .functions
                .push(forwarder(*id, &program.functions[id.0]));
            *id = FunctionId(program.functions.len() - 1);
        }
    }
    for entry in program
        .entries
        .iter()
        .chain(&program.init)
        .filter(|entry| entry.mutability != Mutability::Payable)
    {
        program.functions[entry.function.0]
            .body
            .rewrite_exprs(|expr| {
                if expr.kind == ExprKind::Environment(Environment::Value) {
                    *expr = Expr::zero(Type::U256);
                }
            });
    }
}

fn forwarder(id: FunctionId, function: &Function) -> Function {
    let locals = function.locals[..function.parameters].to_vec();
    let arguments = locals
        .iter()
        .enumerate()
        .map(|(index, local)| Expr::local(LocalId(index), local.ty.clone()));
    let call = Expr::new(
        ExprKind::Call(id, arguments.collect()),
        function.returns.clone(),
    );
    Function {
        locals,
        body: vec![Stmt::Return(call)],
        origin: Origin::Generated,
        ..function.clone()
    }
}

/// Puts long lists of parameters into tuples, and takes out the entries that cannot be declared.
pub fn narrow(program: &mut Program) -> Result<Vec<Undeclared>, Diagnostic> {
    let mut undeclared = Vec::new();
    for entry in std::mem::take(&mut program.entries) {
        let function = program.function(entry.function);
        match can_declare(
            &entry.abi_name,
            function.parameter_types(),
            &function.returns,
        ) {
            true => program.entries.push(entry),
            false => undeclared.push(serve_encoded(program, entry)),
        }
    }
    if let Some(init) = &program.init {
        narrow_constructor(&mut program.functions[init.function.0])?;
    }
    for function in &mut program.functions {
        if function.parameters > MAX_ARGUMENTS {
            group(function, std::slice::from_ref(&(0..function.parameters)));
        }
        function.body.rewrite_exprs(|expr| {
            if let ExprKind::Call(_, arguments) = &mut expr.kind
                && arguments.len() > MAX_ARGUMENTS
            {
                let ty = Type::Tuple(
                    arguments
                        .iter()
                        .map(|argument| argument.ty.clone())
                        .collect(),
                );
                *arguments = vec![Expr::new(
                    ExprKind::Aggregate(std::mem::take(arguments)),
                    ty,
                )];
            }
        });
    }
    Ok(undeclared)
}

fn serve_encoded(program: &mut Program, entry: Entry) -> Undeclared {
    let served = program.function(entry.function);
    let signature = abi::signature(&entry.abi_name, served.parameter_types());
    let tuple = Type::Tuple(served.parameter_types().cloned().collect());
    let arguments = member_reads(&Place::local(LocalId(0)), &tuple);
    let mut locals = Vec::from_iter((!tuple.is_unit()).then(|| Local {
        name: "arguments".to_owned(),
        ty: tuple,
    }));
    let parameters = locals.len();

    let mut body = Vec::new();
    let mut result = Expr::new(
        ExprKind::Call(entry.function, arguments),
        served.returns.clone(),
    );
    let results = if result.ty.is_unit() {
        body.push(Stmt::Eval(result));
        Vec::new()
    } else if let Type::Tuple(_) = result.ty {
        bind(&mut result, &mut locals, &mut body);
        member_reads(
            read_place(&result).expect("it has just been bound"),
            &result.ty,
        )
    } else {
        vec![result]
    };
    body.push(Stmt::Return(Expr::new(
        ExprKind::Builtin(Builtin::AbiEncode, results),
        Type::Bytes,
    )));
    let (name, span) = (format!("serve_{}", entry.abi_name), served.span);
    let function = Function {
        name,
        parameters,
        locals,
        returns: Type::Bytes,
        body,
        origin: Origin::Generated,
        span,
    };
    Undeclared {
        entry,
        signature,
        function: program.add_function(function),
    }
}

/// A tuple of static values is encoded like the values themselves.
fn narrow_constructor(init: &mut Function) -> Result<(), Diagnostic> {
    if init.parameters <= MAX_ARGUMENTS {
        return Ok(());
    }
    let mut groups: Vec<Range<usize>> = Vec::new();
    for run in
        init.locals[..init.parameters].chunk_by(|a, b| !a.ty.is_dynamic() && !b.ty.is_dynamic())
    {
        let start = groups.last().map_or(0, |group| group.end);
        groups.push(start..start + run.len());
    }
    if groups.len() > MAX_ARGUMENTS {
        return Err(Diagnostic::error(
            init.span,
            "a Solidity constructor cannot take this many parameters of varying size",
            "put them into a struct, or build bytecode, which has no such limit",
        ));
    }
    group(init, &groups);
    Ok(())
}

/// Replaces the parameters by one for each group.
fn group(function: &mut Function, groups: &[Range<usize>]) {
    rename_locals(&mut function.body, |local| LocalId(local.0 + groups.len()));
    let (mut parameters, mut unpacking) = (Vec::new(), Vec::new());
    for (index, group) in groups.iter().enumerate() {
        let place = Place::local(LocalId(index));
        let (ty, values) = match &function.locals[group.clone()] {
            [only] => (only.ty.clone(), vec![Expr::read(place, only.ty.clone())]),
            members => {
                let tuple = Type::Tuple(members.iter().map(|member| member.ty.clone()).collect());
                (tuple.clone(), member_reads(&place, &tuple))
            }
        };
        parameters.push(Local {
            name: TEMPORARY.to_owned(),
            ty,
        });
        unpacking.extend(
            group
                .clone()
                .zip(values)
                .map(|(old, value)| Stmt::Let(LocalId(old + groups.len()), value)),
        );
    }
    function.parameters = groups.len();
    function.locals.splice(..0, parameters);
    function.body.splice(..0, unpacking);
}
