//! Splitting: the paper's continuation-passing style and defunctionalisation, in one.
//!
//! A protocol is cut into pieces that jump to one another. The locals that a piece needs from an
//! earlier transaction become fields, and the pieces become the constructor or the start of an
//! instance, an entry for each step name, and the functions that those share.

mod assemble;
mod entries;
mod interference;
mod liveness;
mod pieces;
mod saving;
mod starts;
mod words;

use super::guard::{Cell, Counter};
use assemble::Assembler;
use entries::Handlers;
use pieces::{Pieces, Resumption};
use prisma_ir::{
    BinaryOp, Block, Code, Expr, ExprKind, FieldKind, Function, FunctionId, InstanceMachine,
    LocalId, Machine, Mutability, Pass, Phase, Probe, Program, Stmt, Successor, TEMPORARY,
    Transition, Type,
};
use std::collections::{HashMap, HashSet};

pub fn run(machine: &mut Machine) {
    let program = &mut machine.program;
    // What may change while a protocol waits is known only as long as all are whole.
    let fixed = crate::analysis::fixed_fields(program);
    let mut splitter = Splitter {
        program,
        fixed,
        coalesces: machine.passes.contains(Pass::Coalesce),
        handlers: Handlers::default(),
    };
    let program = &*splitter.program;
    if let (Some(init), Some(field)) = (program.init.as_ref().map(|it| it.function), program.phase)
    {
        let mut phases = 0;
        (program.function(init).body)
            .each_stmt(|stmt| phases += usize::from(matches!(stmt, Stmt::Select(_))));
        let phase = Cell::of(program, field);
        let split = splitter.split(init, None, &Counter::Init { phase, phases });
        (machine.start, machine.phases) = (split.start, split.phases);
    }
    for index in 0..splitter.program.instances.protocols.len() {
        let function = splitter.program.instances.protocols[index].function;
        let counter = Counter::of_instance(splitter.program, index);
        let split = splitter.split(function, Some(index), &counter);
        machine.instances.push(InstanceMachine {
            start: split.start,
            phases: split.phases,
            phase_probe: split.phase_probe.expect("an instance has one"),
        });
    }
    splitter.handlers.add_entries(splitter.program);
    starts::number_instances(machine);
}

struct Splitter<'a> {
    program: &'a mut Program,
    /// By field.
    fixed: Vec<bool>,
    coalesces: bool,
    handlers: Handlers,
}

struct Split {
    start: Vec<Successor>,
    phases: Vec<Phase>,
    /// That of `init` is older.
    phase_probe: Option<Probe>,
}

impl Splitter<'_> {
    /// `instance` is the protocol's position, unless it is that of `init`.
    fn split(&mut self, function: FunctionId, instance: Option<usize>, counter: &Counter) -> Split {
        let program = &mut *self.program;
        let protocol = program.function(function).clone();
        let kind = instance.map_or(FieldKind::Protocol, FieldKind::Instance);
        let mut pieces = Pieces::cut(&protocol.body);
        let mixes_types = self.coalesces && instance.is_some();
        let (saved, kept) = saving::save_locals(
            program,
            &self.fixed,
            &protocol,
            kind,
            &mut pieces,
            mixes_types,
        );
        let successors = pieces.successors();
        let mut assembler = Assembler::new(program, &protocol, kind, &pieces, &saved);
        program.functions[function.0] = assembler.beginning();

        let prefix = instance.map_or(String::new(), |it| format!("instance{it}_"));
        let mut probe = |name: String, value: Expr| {
            let abi_name = format!("{prefix}{name}");
            Probe {
                function: assembler.view(&abi_name, value),
                abi_name,
                mutability: Mutability::View,
            }
        };
        let mut arms: HashMap<&str, Vec<(usize, &Resumption)>> = HashMap::new();
        let mut phases = Vec::new();
        for (index, (wait, kept)) in pieces.waits.iter().zip(kept).enumerate() {
            let mut probe = |name, value| probe(name, Expr::block(wait.recomputed.clone(), value));
            let mut transitions = Vec::new();
            for (position, resumption) in wait.arms.iter().enumerate() {
                let arm = resumption.arm;
                let mut probe =
                    |kind: &str, value| probe(format!("{kind}{index}_{position}"), value);
                transitions.push(Transition {
                    step: arm.step,
                    successors: successors[resumption.piece].iter().copied().collect(),
                    who_probe: probe("who", arm.who.clone()),
                    locals_probe: probe(
                        "locals",
                        tuple_of(&arm.client_reads, arm.subject.clone(), &protocol),
                    ),
                });
                arms.entry(&program.steps[arm.step.0].abi_name)
                    .or_default()
                    .push((index, resumption));
            }
            let shown = visible(kept, &wait.recomputed, &protocol);
            phases.push(Phase {
                transitions,
                locals: shown
                    .iter()
                    .map(|id| protocol.locals[id.0].clone())
                    .collect(),
                locals_probe: probe(format!("kept{index}"), tuple_of(&shown, None, &protocol)),
            });
        }
        let phase_probe = instance.map(|_| probe("phase".into(), counter.index(phases.len())));
        for step in program
            .steps
            .iter()
            .filter(|it| it.of_instance == instance.is_some())
        {
            if let Some(arms) = arms.remove(step.abi_name.as_str()) {
                let messages = arms.iter().map(|it| it.1.arm.message.as_slice());
                let handler = assembler.step(step, messages, dispatch(&arms, &pieces, counter));
                self.handlers.add(step, instance, handler);
            }
        }
        program.functions.extend(assembler.finish());
        Split {
            start: successors[pieces.start].iter().copied().collect(),
            phases,
            phase_probe,
        }
    }
}

/// Chooses among the arms that share a name. The guards of the last reject what is left.
fn dispatch(arms: &[(usize, &Resumption)], pieces: &Pieces, counter: &Counter) -> Block {
    let mut body = Vec::new();
    for (position, &(index, resumption)) in arms.iter().enumerate() {
        let resume = pieces::jump(resumption.piece);
        let Some(&(next_index, _)) = arms.get(position + 1) else {
            body.push(resume);
            break;
        };
        let mut chosen = counter.is(index);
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

fn tuple_of(locals: &[LocalId], last: Option<Expr>, protocol: &Function) -> Expr {
    if locals.is_empty() && last.is_none() {
        return Expr::unit();
    }
    let read = |local: &LocalId| Expr::local(*local, protocol.locals[local.0].ty.clone());
    let parts: Vec<Expr> = locals.iter().map(read).chain(last).collect();
    let ty = Type::Tuple(parts.iter().map(|part| part.ty.clone()).collect());
    Expr::new(ExprKind::Aggregate(parts), ty)
}
