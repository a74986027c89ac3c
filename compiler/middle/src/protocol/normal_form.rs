//! Normal form: every await is a statement of its protocol, inside nothing but `if`, `while`,
//! labelled blocks and other awaits, and the order of evaluation is the order of statements.
//! A [channel](channel) is written out.

use super::channel::{self, Moves};
use crate::optimise::is_overlaid;
use crate::rewrite::{Inliner, prune, sequence};
use prisma_ir::{
    Arm, BinaryOp, Block, CallGraph, Code, Effects, Expr, Failure, For, Function, FunctionId,
    Label, Local, Machine, Place, Program, Stmt, Type, add_local, awaits, free_label,
};

pub fn run(machine: &mut Machine) {
    let program = &mut machine.program;
    let protocols = write_out(program, Moves::InLogs);
    sequence(program);
    program
        .functions
        .iter_mut()
        .for_each(|function| prune(&mut function.body));
    for id in protocols {
        let Function { locals, body, .. } = &mut program.functions[id.0];
        uncount_awaiting_loops(body, locals);
        separate_messages(body, locals, |_| true);
        prune(body);
    }
}

/// Makes each protocol one function without channels, and gives those.
pub fn write_out(program: &mut Program, moves: Moves) -> Vec<FunctionId> {
    let starts = program.instances.protocols.iter().map(|it| it.function);
    let init = program.init.iter().map(|init| init.function);
    let protocols: Vec<FunctionId> = init.chain(starts).collect();
    inline_awaiting_functions(program, &protocols);
    for &id in &protocols {
        // A channel assigns a message in two places, so only a copy of it can be saved after its checks.
        let Function { locals, body, .. } = &mut program.functions[id.0];
        separate_messages(body, locals, |types| types.iter().any(|it| is_overlaid(it)));
        channel::lower(program, id, moves);
    }
    protocols
}

fn inline_awaiting_functions(program: &mut Program, protocols: &[FunctionId]) {
    let graph = CallGraph::new(program);
    let awaiting = |id| graph.effects(id).any_of(Effects::IN_PROTOCOL);
    let expand = |&id: &FunctionId| {
        let mut function = program.function(id).clone();
        let mut inliner = Inliner {
            free_label: free_label(&function.body),
            locals: &mut function.locals,
        };
        let choose = |id| awaiting(id).then(|| program.function(id));
        inliner.expand(&mut function.body, &choose);
        function
    };
    let expanded: Vec<Function> = protocols.iter().map(expand).collect();
    for (index, function) in program.functions.iter_mut().enumerate() {
        if awaiting(FunctionId(index)) {
            function.body = vec![Stmt::revert(Failure::Empty)];
        }
    }
    for (id, function) in protocols.iter().zip(expanded) {
        program.functions[id.0] = function;
    }
}

/// A `for` loop hides state, which splitting must see in order to save it.
pub fn uncount_awaiting_loops(body: &mut Block, locals: &mut Vec<Local>) {
    let mut labels = (free_label(body)..).map(Label);
    body.rewrite_blocks(|block| {
        for stmt in std::mem::take(block) {
            match stmt {
                Stmt::For(counted) if awaits(&counted.body) => {
                    let round = labels.next().expect("labels never run out");
                    uncount(*counted, round, locals, block);
                }
                stmt => block.push(stmt),
            }
        }
    });
}

fn uncount(counted: For, round: Label, locals: &mut Vec<Local>, out: &mut Block) {
    let For {
        label,
        counter,
        start,
        mut end,
        mut body,
    } = counted;
    let ty = start.ty.clone();
    out.push(Stmt::Let(counter, start));
    if end.as_word().is_none() {
        let name = format!("{}_end", locals[counter.0].name);
        let bound = add_local(locals, &name, ty.clone());
        out.push(Stmt::Let(
            bound,
            std::mem::replace(&mut end, Expr::local(bound, ty.clone())),
        ));
    }
    body.rewrite_stmts(|stmt| {
        if *stmt == Stmt::Continue(label) {
            *stmt = Stmt::Break(round);
        }
    });
    let advance = Stmt::Update(
        Place::local(counter),
        BinaryOp::WrappingAdd,
        Expr::number(1, ty.clone()),
    );
    let more = Expr::binary(BinaryOp::Lt, Expr::local(counter, ty), end);
    out.push(Stmt::While(
        label,
        more,
        vec![Stmt::Labelled(round, body), advance],
    ));
}

/// Copies each message as its arm starts. If the copy has to be saved, that is after the guards.
/// `applies` is asked about the types in the messages of each await.
fn separate_messages(body: &mut Block, locals: &mut Vec<Local>, applies: fn(&[&Type]) -> bool) {
    body.rewrite_blocks(|block| {
        for mut stmt in std::mem::take(block) {
            let mut after = Vec::new();
            if let Stmt::Select(arms) = &mut stmt
                && let parts = arms.iter().flat_map(|arm| &arm.message)
                && applies(&Vec::from_iter(parts.map(|it| &locals[it.0].ty)))
            {
                arms.iter_mut().for_each(|arm| copy_message(arm, locals));
                // What follows a lone arm sees its message, and so must see the copy.
                if let [only] = arms.as_mut_slice() {
                    after = std::mem::take(&mut only.body);
                }
            }
            block.push(stmt);
            block.extend(after);
        }
    });
}

fn copy_message(arm: &mut Arm, locals: &mut Vec<Local>) {
    let copies = arm.message.iter_mut().map(|part| {
        let Local { name, ty } = locals[part.0].clone();
        let copy = std::mem::replace(part, add_local(locals, &name, ty.clone()));
        Stmt::Let(copy, Expr::local(*part, ty))
    });
    arm.body.splice(..0, copies);
}
