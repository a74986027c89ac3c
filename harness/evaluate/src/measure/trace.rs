//! Each instruction that a transaction runs, with its gas.

use std::collections::BTreeMap;

use alloy_primitives::{Address, B256, Bytes, U256};
use revm::bytecode::opcode::{KECCAK256, SLOAD, SSTORE, TLOAD, TSTORE};
use revm::interpreter::interpreter_types::Jumps;
use revm::interpreter::{Interpreter, InterpreterResult};

#[derive(Default)]
pub struct Trace {
    /// In the order in which they began.
    pub frames: Vec<Frame>,
    /// The index of each running frame, and the length of the growth before it.
    running: Vec<(usize, usize)>,
    growth: Vec<Growth>,
    /// The gas that was left, and the state gas that was spent, before the running instruction.
    before: (u64, i64),
}

/// One call or creation.
#[derive(Default)]
pub struct Frame {
    /// Absent if none ran, as in a precompile or a plain payment.
    pub code: Option<(B256, Bytes)>,
    pub is_creation: bool,
    /// That of each instruction that it ran.
    pub offsets: Vec<usize>,
    /// What each of them cost. A call counts without what its callee's code used.
    pub gas: Vec<u64>,
    pub accesses: Vec<Access>,
    /// Each pair of words that it hashed, as maps do to find an entry.
    pub hashed: Vec<[u8; 64]>,
    /// What it answered, if it reverted or halted.
    pub failure: Option<Bytes>,
    last_callee: Option<usize>,
}

/// A load or store.
pub struct Access {
    /// An index into [`Frame::offsets`].
    pub step: usize,
    pub slot: U256,
    pub is_store: bool,
    pub is_transient: bool,
}

/// The state gas (EIP-8037) that an instruction paid for a slot or an account, or got back.
struct Growth {
    frame: usize,
    step: usize,
    slot: Option<(Address, U256)>,
    gas: i64,
}

impl Trace {
    /// The outermost frame if it failed, and then each callee whose failure its caller passed on.
    pub fn failures(&self) -> impl Iterator<Item = &Frame> {
        let outermost = self.frames.first().filter(|it| it.failure.is_some());
        std::iter::successors(outermost, |caller| {
            let callee = &self.frames[caller.last_callee?];
            (callee.failure == caller.failure && callee.code.is_some()).then_some(callee)
        })
    }

    pub(super) fn enter(&mut self, gas_limit: u64, is_creation: bool) {
        let (index, mut growth) = (self.frames.len(), self.growth.len());
        if let Some(&(at, _)) = self.running.last() {
            let caller = &mut self.frames[at];
            let step = caller.gas.len() - 1;
            caller.gas[step] = caller.gas[step].saturating_sub(gas_limit);
            caller.last_callee = Some(index);
            // The caller has paid for a new account, which is gone again if the frame fails.
            let last = self.growth.last();
            growth -= usize::from(last.is_some_and(|it| (it.frame, it.step) == (at, step)));
        }
        self.running.push((index, growth));
        self.frames.push(Frame {
            is_creation,
            ..Frame::default()
        });
    }

    pub(super) fn begin_code(&mut self, interpreter: &mut Interpreter) {
        let code = &mut interpreter.bytecode;
        if let Some(frame) = self.frames.last_mut() {
            frame.code = Some((code.get_or_calculate_hash(), code.original_bytes()));
        }
    }

    pub(super) fn step(&mut self, interpreter: &Interpreter, opcode: u8) {
        let [.., (index, _)] = self.running[..] else {
            return;
        };
        let frame = &mut self.frames[index];
        frame.offsets.push(interpreter.bytecode.pc());
        let gas = &interpreter.gas;
        self.before = (gas.remaining(), gas.state_gas_spent());
        if !matches!(opcode, SLOAD | SSTORE | TLOAD | TSTORE | KECCAK256) {
            return;
        }
        match (opcode, &interpreter.stack.data()[..]) {
            (KECCAK256, [.., size, start]) if start.is_zero() && *size == U256::from(64) => {
                let memory = interpreter.memory.context_memory();
                frame.hashed.extend(memory.first_chunk());
            }
            (KECCAK256, _) | (_, []) => {}
            (_, [.., slot]) => frame.accesses.push(Access {
                step: frame.gas.len(),
                slot: *slot,
                is_store: matches!(opcode, SSTORE | TSTORE),
                is_transient: matches!(opcode, TLOAD | TSTORE),
            }),
        }
    }

    pub(super) fn step_end(&mut self, interpreter: &Interpreter) {
        let [.., (index, _)] = self.running[..] else {
            return;
        };
        let (frame, (left, spent)) = (&mut self.frames[index], self.before);
        (frame.gas).push(left.saturating_sub(interpreter.gas.remaining()));
        let gas = interpreter.gas.state_gas_spent() - spent;
        if gas != 0 {
            let step = frame.gas.len() - 1;
            let access = frame.accesses.last().filter(|it| it.step == step);
            self.growth.push(Growth {
                frame: index,
                step,
                slot: access.map(|it| (interpreter.input.target_address, it.slot)),
                gas,
            });
        }
    }

    /// What a frame without code has `used`, as a precompile has, counts for its call.
    pub(super) fn leave(&mut self, result: &InterpreterResult, used: u64) {
        let Some((index, growth)) = self.running.pop() else {
            return;
        };
        if !result.is_ok() {
            self.frames[index].failure = Some(result.output.clone());
            self.growth.truncate(growth);
        }
        match self.running.last() {
            None => self.charge_growth(),
            Some(&(caller, _)) if self.frames[index].code.is_none() => {
                let call = self.frames[caller].gas.last_mut();
                call.into_iter().for_each(|gas| *gas += used);
            }
            Some(_) => {}
        }
    }

    /// A slot that is cleared in the transaction that filled it has cost no state gas.
    fn charge_growth(&mut self) {
        let (mut accounts, mut slots) = (Vec::new(), BTreeMap::new());
        for growth in &self.growth {
            match growth.slot {
                Some(slot) => drop(slots.insert(slot, growth)),
                None => accounts.push(growth),
            }
        }
        for growth in slots.into_values().chain(accounts) {
            self.frames[growth.frame].gas[growth.step] += growth.gas.max(0) as u64;
        }
    }
}
