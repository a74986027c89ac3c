//! Static and bump allocation: decides the addresses of allocations.
//!
//! One of fixed size that runs at most once gets a fixed address. The others move a pointer, which
//! exists only if there are any, and is set up only on the way to them.

use super::calls::Calls;
use crate::graph::{
    BlockId, Flow, Function, Instruction, MAIN, Module, Op, Replacements, Symbol, Value,
};
use crate::opcode::Opcode;
use alloy_primitives::U256;
use prisma_ir::DebugLoc;
use std::mem::take;

/// Larger allocations would make all memory after them dear, also on other paths.
const MAX_FIXED_BYTES: usize = 1 << 13;

pub fn place(module: &mut Module, calls: &Calls) {
    let flow = Flow::of(&module.functions[MAIN]);
    let fixed = fix_addresses(&mut module.functions[MAIN], &flow, module.reserved);
    let count = module.functions.len();
    let mut heap = Heap {
        start: Value::Symbol(Symbol::Heap, fixed),
        pointer: module.scratch.into(),
        moves: vec![false; count],
        reads: vec![false; count],
    };
    for &id in calls.top_down.iter().rev() {
        // Whatever a recursive function's callees do has not been seen yet.
        let recursive = calls.summaries[id].recursive;
        let ops = || module.functions[id].instructions().map(|each| each.op);
        heap.moves[id] = recursive || ops().any(|op| heap.moves(op));
        heap.drop_idle_releases(&mut module.functions[id]);
        heap.reads[id] = recursive
            || module.functions[id]
                .instructions()
                .any(|it| heap.uses(it.op));
    }
    let dynamic = heap.moves[MAIN];
    if dynamic {
        module.scratch += 32;
        heap.place_in_main(&mut module.functions[MAIN], &flow);
    }
    for &id in calls.top_down.iter().skip(usize::from(dynamic)) {
        let (function, mut replacements) = (&mut module.functions[id], Replacements::default());
        for block in function.block_ids() {
            heap.expand(function, block, dynamic, &mut replacements);
        }
        function.substitute(&replacements);
    }
}

/// Gives the most bytes that any path takes.
fn fix_addresses(main: &mut Function, flow: &Flow, reserved: usize) -> usize {
    let mut taken = vec![reserved; main.blocks.len()];
    let mut replacements = Replacements::default();
    for &id in &flow.order {
        let mut next = flow
            .entries(id)
            .map(|from| taken[from])
            .max()
            .unwrap_or(reserved);
        main.blocks[id].instructions.retain(|each| {
            let once = each.op == Op::Allocate && flow.depth[id] == 0;
            let size = each.operands.first().and_then(|size| size.small());
            let Some(size) = size.filter(|&size| once && size <= MAX_FIXED_BYTES) else {
                return true;
            };
            replacements.insert(each.results[0], Value::Symbol(Symbol::Heap, next));
            next += size;
            false
        });
        taken[id] = next;
    }
    main.substitute(&replacements);
    taken.into_iter().max().unwrap_or(reserved)
}

struct Heap {
    start: Value,
    /// The address of the word that says where unallocated memory starts.
    pointer: Value,
    /// For each function, whether a call can move the pointer, and whether it can read it.
    moves: Vec<bool>,
    reads: Vec<bool>,
}

impl Heap {
    fn moves(&self, op: Op) -> bool {
        match op {
            Op::Call(callee) => self.moves[callee],
            _ => matches!(op, Op::Allocate | Op::Claim | Op::Answer),
        }
    }

    fn uses(&self, op: Op) -> bool {
        match op {
            Op::Call(callee) => self.reads[callee],
            _ => matches!(op, Op::Unallocated | Op::Release) || self.moves(op),
        }
    }

    /// What a loop allocates may have been removed, or have got a fixed address.
    fn drop_idle_releases(&self, function: &mut Function) {
        if !function.instructions().any(|each| each.op == Op::Release) {
            return;
        }
        let mut is_needed = vec![false; function.blocks.len()];
        let flow = Flow::of(function);
        for body in &flow.loops {
            let mut ops = body
                .iter()
                .flat_map(|&id| &function.blocks[id].instructions);
            if let (true, Some(depth)) = (
                ops.any(|it| self.moves(it.op)),
                body.iter().map(|&id| flow.depth[id]).min(),
            ) {
                body.iter()
                    .for_each(|&id| is_needed[id] |= flow.depth[id] == depth);
            }
        }
        for (block, is_needed) in function.blocks.iter_mut().zip(is_needed) {
            block
                .instructions
                .retain(|each| is_needed || each.op != Op::Release);
        }
    }

    fn place_in_main(&self, main: &mut Function, flow: &Flow) {
        let any = |id: BlockId, test: &dyn Fn(Op) -> bool| {
            main.blocks[id]
                .instructions
                .iter()
                .any(|each| test(each.op))
        };
        let mut moved_before = vec![false; main.blocks.len()];
        let mut moved_after = moved_before.clone();
        let mut first_use = None;
        for &id in &flow.order {
            let moves = |id: &BlockId| any(*id, &|op| self.moves(op));
            moved_before[id] =
                flow.entries(id).any(|from| moved_after[from]) || flow.loops[id].iter().any(moves);
            moved_after[id] = moved_before[id] || moves(&id);
            let needs_pointer = |op| self.uses(op) && (moved_after[id] || op != Op::Unallocated);
            if any(id, &needs_pointer) {
                first_use = Some(flow.common_dominator(id, first_use.unwrap_or(id)));
            }
        }
        let mut replacements = Replacements::default();
        for &id in &flow.order {
            self.expand(main, id, moved_before[id], &mut replacements);
        }
        main.substitute(&replacements);
        let mut setup = first_use.unwrap_or_default();
        while flow.depth[setup] > 0 {
            setup = flow.dominator[setup];
        }
        let (operands, loc) = ([self.pointer, self.start], main.blocks[setup].loc());
        let store = Instruction::new(Op::Evm(Opcode::MStore), &operands, &[], loc);
        main.blocks[setup].instructions.insert(0, store);
    }

    /// Turns a block's allocations into instructions. Until it has `moved`, the pointer is known.
    fn expand(&self, function: &mut Function, id: BlockId, mut moved: bool, to: &mut Replacements) {
        let instructions = take(&mut function.blocks[id].instructions);
        let mut code = Expansion {
            output: Vec::with_capacity(instructions.len()),
            function,
            loc: DebugLoc::UNKNOWN,
        };
        for instruction in instructions {
            code.loc.clone_from(&instruction.loc);
            let (op, operands) = (instruction.op, &instruction.operands);
            match op {
                Op::Claim | Op::Release => code.run(Opcode::MStore, &[self.pointer, operands[0]]),
                Op::Allocate | Op::Unallocated | Op::Answer => {
                    let start = if moved {
                        code.get(Opcode::MLoad, &[self.pointer])
                    } else {
                        self.start
                    };
                    to.insert(instruction.results[0], start);
                    let size = match op {
                        Op::Unallocated => continue,
                        Op::Allocate => operands[0],
                        _ => code.copy_answer(start),
                    };
                    let end = code.get(Opcode::Add, &[start, size]);
                    code.run(Opcode::MStore, &[self.pointer, end]);
                }
                _ => code.output.push(instruction),
            }
            moved |= self.moves(op);
        }
        function.blocks[id].instructions = code.output;
    }
}

struct Expansion<'a> {
    output: Vec<Instruction>,
    function: &'a mut Function,
    loc: DebugLoc,
}

impl Expansion<'_> {
    fn get(&mut self, opcode: Opcode, operands: &[Value]) -> Value {
        let result = self.function.temp(U256::MAX);
        self.output.push(Instruction::new(
            Op::Evm(opcode),
            operands,
            &[result],
            &self.loc,
        ));
        Value::Temp(result)
    }

    fn run(&mut self, opcode: Opcode, operands: &[Value]) {
        self.output
            .push(Instruction::new(Op::Evm(opcode), operands, &[], &self.loc));
    }

    /// Gives the answer's size.
    fn copy_answer(&mut self, target: Value) -> Value {
        let size = self.get(Opcode::ReturnDataSize, &[]);
        self.run(Opcode::ReturnDataCopy, &[target, Value::ZERO, size]);
        size
    }
}
