//! Splitting: the paper's continuation-passing style and defunctionalisation, in one.
//!
//! `init` is cut into pieces that jump to one another. The locals that a piece needs from an earlier
//! transaction become fields, and the pieces become the constructor, an entry for each step name,
//! and the functions that those share.

mod assemble;
mod liveness;
mod pieces;
mod saving;

use super::guard::{PhaseField, out_of_turn};

use assemble::Assembler;
use pieces::{Pieces, Resumption};
use prisma_ir::{
    BinaryOp, Block, Entry, Expr, ExprKind, Function, FunctionId, LocalId, Machine, Mutability,
    Phase, Probe, Program, Step, Stmt, TEMPORARY, Transition, Type,
};
use std::collections::{HashMap, HashSet};

pub fn run(machine: &mut Machine) {
    let program = &mut machine.program;
    let phase = PhaseField::of(program);
    let (Some(init), Some(phase)) = (program.init.as_ref().map(|init| init.function), phase) else {
        for steps in by_name(&program.steps.clone()) {
            let function = reject_always(program, steps[0]);
            add_entry(program, &steps, function);
        }
        return;
    };
    let protocol = program.function(init).clone();
    let mut pieces = Pieces::cut(&protocol.body);
    let saved = saving::save_locals(program, &protocol, &mut pieces);
    let successors = pieces.successors();
    let mut assembler = Assembler::new(program, &protocol, &pieces, &saved);

    machine.start = successors[pieces.start].iter().copied().collect();
    program.functions[init.0] = assembler.constructor();
    let mut arms: HashMap<&str, Vec<(usize, &Resumption)>> = HashMap::new();
    let steps = program.steps.clone();
    let kept = saving::needed_at_awaits(&protocol, &pieces);
    for (index, (wait, kept)) in pieces.waits.iter().zip(kept).enumerate() {
        let mut probe = |abi_name: String, value: Expr| Probe {
            function: assembler.view(&abi_name, Expr::block(wait.recomputed.clone(), value)),
            abi_name,
            mutability: Mutability::View,
        };
        let mut transitions = Vec::new();
        for (position, resumption) in wait.arms.iter().enumerate() {
            let arm = resumption.arm;
            let mut probe = |kind: &str, value| probe(format!("{kind}{index}_{position}"), value);
            transitions.push(Transition {
                step: arm.step,
                successors: successors[resumption.piece].iter().copied().collect(),
                who_probe: probe("who", arm.who.clone()),
                locals_probe: probe("locals", tuple_of(&arm.client_reads, &protocol)),
            });
            arms.entry(&steps[arm.step.0].abi_name)
                .or_default()
                .push((index, resumption));
        }
        let shown = visible(kept, &wait.recomputed, &protocol);
        machine.phases.push(Phase {
            transitions,
            locals: shown
                .iter()
                .map(|id| protocol.locals[id.0].clone())
                .collect(),
            locals_probe: probe(format!("kept{index}"), tuple_of(&shown, &protocol)),
        });
    }
    let mut entries = Vec::new();
    for steps in by_name(&steps) {
        let arms = arms.get(steps[0].abi_name.as_str());
        entries.push((
            arms.map(|arms| {
                let messages = arms
                    .iter()
                    .map(|(_, resumption)| resumption.arm.message.as_slice());
                assembler.step(steps[0], messages, dispatch(arms, &pieces, &phase))
            }),
            steps,
        ));
    }
    program.functions.extend(assembler.finish());
    for (function, steps) in entries {
        let function = function.unwrap_or_else(|| reject_always(program, steps[0]));
        add_entry(program, &steps, function);
    }
}

/// Chooses among the arms that share a name. The guards of the last reject what is left.
fn dispatch(arms: &[(usize, &Resumption)], pieces: &Pieces, phase: &PhaseField) -> Block {
    let mut body = Vec::new();
    for (position, &(index, resumption)) in arms.iter().enumerate() {
        let resume = pieces::jump(resumption.piece);
        let Some(&(next_index, _)) = arms.get(position + 1) else {
            body.push(resume);
            break;
        };
        let mut chosen = phase.is(index);
        if next_index == index {
            let who = Expr::block(
                pieces.waits[index].recomputed.clone(),
                resumption.arm.who.clone(),
            );
            chosen = Expr::binary(BinaryOp::And, chosen, who);
        }
        body.push(Stmt::If(chosen, vec![resume], Vec::new()));
    }
    body
}

/// The steps of each name, in source order.
fn by_name(steps: &[Step]) -> Vec<Vec<&Step>> {
    let mut positions = HashMap::new();
    let mut groups: Vec<Vec<&Step>> = Vec::new();
    for step in steps {
        let position = *positions.entry(&step.abi_name).or_insert(groups.len());
        groups.resize(groups.len().max(position + 1), Vec::new());
        groups[position].push(step);
    }
    groups
}

fn add_entry(program: &mut Program, steps: &[&Step], function: FunctionId) {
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

/// A step that is never awaited is still part of the ABI.
fn reject_always(program: &mut Program, step: &Step) -> FunctionId {
    program.add_function(Function {
        body: vec![Stmt::revert(out_of_turn())],
        ..assemble::step_signature(step)
    })
}

/// Of the locals that have a value while a phase waits, the last of each name.
fn visible(mut kept: liveness::Locals, recomputed: &Block, protocol: &Function) -> Vec<LocalId> {
    kept.extend(recomputed.iter().filter_map(|stmt| match stmt {
        Stmt::Let(local, _) => Some(*local),
        _ => None,
    }));
    let mut names = HashSet::from([TEMPORARY]);
    let latest = kept.into_iter().rev();
    let mut shown: Vec<LocalId> = latest
        .filter(|id| names.insert(&protocol.locals[id.0].name))
        .collect();
    shown.reverse();
    shown
}

fn tuple_of(locals: &[LocalId], protocol: &Function) -> Expr {
    if locals.is_empty() {
        return Expr::unit();
    }
    let read = |local: &LocalId| Expr::local(*local, protocol.locals[local.0].ty.clone());
    let parts: Vec<Expr> = locals.iter().map(read).collect();
    let ty = Type::Tuple(parts.iter().map(|part| part.ty.clone()).collect());
    Expr::new(ExprKind::Aggregate(parts), ty)
}
