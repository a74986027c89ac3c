//! Argument promotion: hands a function the slots that its callers have at hand, and takes back
//! those that it changes.
//!
//! The loads and stores move to the calls, where forwarding merges them with the caller's own. So a
//! slot is only moved if that adds no first load, and no store where there was none.

use super::super::calls::{Access, Calls};
use super::super::ssa;
use crate::graph::{
    Cell, ENTRY, Exit, Flow, Function, FunctionId, Instruction, MAIN, Module, Op, Value,
};
use prisma_ir::{DebugLoc, ones};
use std::mem::take;

/// More words would crowd the stack.
const MAX_PASSED: usize = 2;
const MAX_PARAMETERS: usize = 8;

/// Sets of the first 64 slots.
#[derive(Clone, Copy, Default)]
struct Touched {
    used: u64,
    stored: u64,
}

#[derive(Clone, Copy)]
struct Passed {
    slot: Value,
    cell: Cell,
    comes_back: bool,
}

pub fn pass_slots(module: &mut Module) {
    let calls = Calls::of(module);
    let count = module.functions.len();
    // What has surely happened before each call of a function, and before each of its returns.
    let (mut at_calls, mut at_returns) = (vec![Touched::ALL; count], vec![Touched::ALL; count]);
    for &id in &calls.top_down {
        let is_known = id != MAIN && !calls.summaries[id].recursive;
        let start = if is_known {
            at_calls[id]
        } else {
            Touched::default()
        };
        at_returns[id] = survey(&module.functions[id], start, &mut at_calls);
    }
    let mut passed: Vec<Vec<Passed>> = vec![Vec::new(); count];
    let mut accesses: Vec<Access> = calls.summaries.iter().map(|it| it.access).collect();
    for &id in calls.top_down.iter().rev() {
        let function = &mut module.functions[id];
        move_to_calls(function, &passed);
        if id == MAIN || calls.summaries[id].recursive {
            continue;
        }
        let access = |op| match op {
            Op::Call(callee) => accesses[callee],
            _ => calls.access(op),
        };
        passed[id] = choose(function, at_calls[id].used, at_returns[id].stored, &access);
        if !passed[id].is_empty() {
            take_as_parameters(function, &passed[id]);
            let mut remaining = Access::default();
            function
                .instructions()
                .for_each(|each| remaining.add(access(each.op)));
            accesses[id] = remaining;
            module.applied.insert("slot passed to a function");
        }
    }
}

impl Touched {
    const ALL: Touched = Touched {
        used: u64::MAX,
        stored: u64::MAX,
    };

    fn meet(&mut self, other: Touched) {
        self.used &= other.used;
        self.stored &= other.stored;
    }
}

fn survey(function: &Function, start: Touched, at_calls: &mut [Touched]) -> Touched {
    let flow = Flow::of(function);
    let (mut at_ends, mut at_returns) = (vec![start; function.blocks.len()], Touched::ALL);
    for &id in &flow.order {
        let mut touched = if id == ENTRY { start } else { Touched::ALL };
        flow.entries(id)
            .for_each(|from| touched.meet(at_ends[from]));
        for instruction in &function.blocks[id].instructions {
            match (instruction.op, instruction.first_slot()) {
                (Op::Call(callee), _) => at_calls[callee].meet(touched),
                (Op::Store(_), Some((_, bit))) => {
                    (touched.used, touched.stored) = (touched.used | bit, touched.stored | bit)
                }
                (_, Some((_, bit))) => touched.used |= bit,
                _ => {}
            }
        }
        if let Exit::Return(_) = function.blocks[id].exit {
            at_returns.meet(touched);
        }
        at_ends[id] = touched;
    }
    at_returns
}

fn choose(
    function: &Function,
    warm: u64,
    stored: u64,
    access: &impl Fn(Op) -> Access,
) -> Vec<Passed> {
    let (mut candidates, mut others) = (Vec::<Passed>::new(), Access::default());
    let mut returns = false;
    for block in &function.blocks {
        returns |= matches!(block.exit, Exit::Return(_));
        if let Exit::Halt(..) = block.exit {
            return Vec::new();
        }
    }
    for instruction in function.instructions() {
        let Some((cell, _)) = instruction.first_slot() else {
            others.add(access(instruction.op));
            continue;
        };
        let (slot, comes_back) = (instruction.operands[0], instruction.op == Op::Store(cell));
        match candidates.iter_mut().find(|it| it.slot == slot) {
            Some(known) if known.cell.region != cell.region => return Vec::new(),
            Some(known) => {
                known.comes_back |= comes_back;
                known.cell.bits = known.cell.bits.max(cell.bits);
            }
            None => candidates.push(Passed {
                slot,
                cell,
                comes_back,
            }),
        }
    }
    candidates.retain(|it| {
        let (bit, region) = (
            1 << it.slot.small().unwrap_or_default(),
            Access::bit(it.cell.region),
        );
        let is_seen = others.reads & region != 0 || stored & bit == 0;
        returns && warm & bit != 0 && others.writes & region == 0 && !(it.comes_back && is_seen)
    });
    let room = MAX_PARAMETERS.saturating_sub(function.blocks[ENTRY].parameters.len());
    candidates.truncate(MAX_PASSED.min(room));
    candidates
}

fn take_as_parameters(function: &mut Function, passed: &[Passed]) {
    for &Passed {
        slot,
        cell,
        comes_back,
    } in passed
    {
        let [variable, parameter] = [(); 2].map(|()| function.temp(ones(cell.bits)));
        for id in function.block_ids() {
            for instruction in &mut function.blocks[id].instructions {
                if instruction.first_slot().is_some() && instruction.operands[0] == slot {
                    let is_load = matches!(instruction.op, Op::Load(_));
                    instruction.op = if is_load {
                        Op::Get(variable)
                    } else {
                        Op::Set(variable)
                    };
                    instruction.operands.remove(0);
                }
            }
            let last = function.temp(ones(cell.bits));
            let block = &mut function.blocks[id];
            if let (Exit::Return(results), true) = (&mut block.exit, comes_back) {
                block.instructions.push(Instruction::new(
                    Op::Get(variable),
                    &[],
                    &[last],
                    &block.exit_loc,
                ));
                results.push(Value::Temp(last));
            }
        }
        let entry = &mut function.blocks[ENTRY];
        entry.parameters.push(parameter);
        entry.instructions.insert(
            0,
            Instruction::new(
                Op::Set(variable),
                &[Value::Temp(parameter)],
                &[],
                &DebugLoc::UNKNOWN,
            ),
        );
    }
    ssa::construct(function);
}

fn move_to_calls(function: &mut Function, passed: &[Vec<Passed>]) {
    let passed_to = |op| match op {
        Op::Call(FunctionId(callee)) => &passed[callee][..],
        _ => &[],
    };
    for id in function.block_ids() {
        let mut output = Vec::new();
        for mut instruction in take(&mut function.blocks[id].instructions) {
            let mut stores = Vec::new();
            for &Passed {
                slot,
                cell,
                comes_back,
            } in passed_to(instruction.op)
            {
                let [before, after] = [(); 2].map(|()| function.temp(ones(cell.bits)));
                output.push(Instruction::new(
                    Op::Load(cell),
                    &[slot],
                    &[before],
                    &instruction.loc,
                ));
                instruction.operands.push(Value::Temp(before));
                if comes_back {
                    instruction.results.push(after);
                    stores.push(Instruction::new(
                        Op::Store(cell),
                        &[slot, Value::Temp(after)],
                        &[],
                        &instruction.loc,
                    ));
                }
            }
            output.push(instruction);
            output.extend(stores);
        }
        function.blocks[id].instructions = output;
    }
}
