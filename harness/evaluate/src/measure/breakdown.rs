//! Where a transaction's gas goes.

use std::collections::BTreeSet;

use alloy_primitives::{Address, U256};
use prisma_report::Breakdown;
use revm::Inspector;
use revm::bytecode::opcode;
use revm::context::result::ResultGas;
use revm::context_interface::cfg::GasParams;
use revm::interpreter::interpreter_types::Jumps;
use revm::interpreter::{
    CallInputs, CallOutcome, CreateInputs, CreateOutcome, Interpreter, InterpreterResult,
};

use super::chain::GAS_LIMIT;
use super::trace::Trace;

const MAX_COMPARISONS: usize = 1_000;

/// Watches one transaction.
#[derive(Default)]
pub struct Meter {
    /// For each running frame, the growth before it.
    frames: Vec<Growth>,
    growth: Growth,
    /// Whether the transaction itself created a contract.
    deployed: bool,
    /// In the order in which their creations began. Those beyond the growth were undone.
    children: Vec<Address>,
    running: Option<Instruction>,
    intrinsic: u64,
    storage: u64,
    calls_and_logs: u64,
    /// What the outermost frame used, and what it asks to have refunded.
    execution: u64,
    refund: u64,
    /// The operands of comparisons, if they are wanted.
    pub comparisons: Option<BTreeSet<[U256; 2]>>,
    /// Every instruction, if they are wanted.
    pub trace: Option<Trace>,
}

/// An instruction that is not computation, and the frame as it found it.
struct Instruction {
    is_storage: bool,
    gas_left: u64,
    memory_cost: u64,
    state_gas: i64,
}

/// What frames have added to the chain, unless they were undone.
#[derive(Clone, Copy, Default)]
struct Growth {
    code_bytes: usize,
    children: usize,
    /// The state gas of new slots (EIP-8037). Clearing one in the same transaction gives it back.
    slot_gas: i64,
}

impl Meter {
    /// The contracts that other contracts have created.
    pub fn children(&self) -> &[Address] {
        &self.children[..self.growth.children]
    }

    pub fn breakdown(&self, receipt: &ResultGas, prices: &GasParams) -> Breakdown {
        let Growth {
            code_bytes,
            slot_gas,
            ..
        } = self.growth;
        let deposit = prices.code_deposit_cost(code_bytes);
        // State gas comes from the reservoir, so no frame's gas shows it.
        let state = receipt.state_gas_spent_final();
        let (slots, code) = (
            slot_gas.max(0) as u64,
            prices.code_deposit_state_gas(code_bytes),
        );
        let accounts = state.saturating_sub(slots + code);
        let own_account = if self.deployed {
            prices.create_state_gas().min(accounts)
        } else {
            0
        };
        // Where the calldata floor (EIP-7623) applies, revm's result no longer tells what was spent
        // and refunded. So both come from the frames, and the floor is a top-up.
        let spent = self.intrinsic + self.execution + state;
        let refund = self.refund.min(spent / prices.max_refund_quotient());
        let top_up = receipt.floor_gas().saturating_sub(spent - refund);
        let attributed = self.storage + deposit + self.calls_and_logs;
        Breakdown {
            intrinsic: self.intrinsic + own_account + top_up,
            storage: self.storage + slots,
            code_deposit: deposit + code,
            calls_and_logs: self.calls_and_logs + accounts - own_account,
            computation: self.execution.saturating_sub(attributed),
            refund,
        }
    }

    fn enter(&mut self, gas_limit: u64, is_creation: bool) {
        if let Some(trace) = &mut self.trace {
            trace.enter(gas_limit, is_creation);
        }
        if self.frames.is_empty() {
            self.intrinsic = GAS_LIMIT - gas_limit;
        } else {
            // The instruction was charged for the gas it passes on, which the callee accounts for.
            self.calls_and_logs = self.calls_and_logs.saturating_sub(gas_limit);
        }
        self.frames.push(self.growth);
    }

    fn leave(&mut self, frame: &InterpreterResult) {
        if let Some(trace) = &mut self.trace {
            trace.leave(frame, used(frame));
        }
        if let (Some(before), false) = (self.frames.pop(), frame.is_ok()) {
            self.growth = before;
        }
        if self.frames.is_empty() {
            self.execution = used(frame);
            self.refund = if frame.is_ok() {
                frame.gas.refunded().max(0) as u64
            } else {
                0
            };
        }
    }
}

impl<C> Inspector<C> for Meter {
    fn initialize_interp(&mut self, frame: &mut Interpreter, _: &mut C) {
        if let Some(trace) = &mut self.trace {
            trace.begin_code(frame);
        }
    }

    fn step(&mut self, frame: &mut Interpreter, _: &mut C) {
        let opcode = frame.bytecode.opcode();
        if let Some(trace) = &mut self.trace {
            trace.step(frame, opcode);
        }
        let is_storage = match opcode {
            opcode::SLOAD | opcode::SSTORE | opcode::TLOAD | opcode::TSTORE => true,
            opcode::LOG0..=opcode::LOG4 | opcode::CREATE | opcode::CREATE2 => false,
            opcode::CALL | opcode::CALLCODE | opcode::DELEGATECALL | opcode::STATICCALL => false,
            // The first touch of an account pays for its being cold, whichever instruction it is.
            opcode::BALANCE | opcode::EXTCODESIZE | opcode::EXTCODEHASH => false,
            opcode::EXTCODECOPY | opcode::SELFDESTRUCT => false,
            // Compilers also test for equality with the last two.
            opcode::LT..=opcode::EQ | opcode::SUB | opcode::XOR => {
                if let (Some(pairs), [.., a, b]) = (&mut self.comparisons, &frame.stack.data()[..])
                    && pairs.len() < MAX_COMPARISONS
                {
                    pairs.insert([*a, *b]);
                }
                return;
            }
            _ => return,
        };
        let (gas_left, memory_cost) = (frame.gas.remaining(), frame.gas.memory().expansion_cost);
        self.running = Some(Instruction {
            is_storage,
            gas_left,
            memory_cost,
            state_gas: frame.gas.state_gas_spent(),
        });
    }

    fn step_end(&mut self, frame: &mut Interpreter, _: &mut C) {
        if let Some(trace) = &mut self.trace {
            trace.step_end(frame);
        }
        let Some(instruction) = self.running.take() else {
            return;
        };
        let memory = frame
            .gas
            .memory()
            .expansion_cost
            .saturating_sub(instruction.memory_cost);
        let cost = instruction
            .gas_left
            .saturating_sub(frame.gas.remaining())
            .saturating_sub(memory);
        if instruction.is_storage {
            self.storage += cost;
            self.growth.slot_gas += frame.gas.state_gas_spent() - instruction.state_gas;
        } else {
            self.calls_and_logs += cost;
        }
    }

    fn call(&mut self, _: &mut C, inputs: &mut CallInputs) -> Option<CallOutcome> {
        self.enter(inputs.gas_limit, false);
        None
    }

    fn call_end(&mut self, _: &mut C, _: &CallInputs, outcome: &mut CallOutcome) {
        if outcome.was_precompile_called {
            self.calls_and_logs += used(&outcome.result);
        }
        self.leave(&outcome.result);
    }

    fn create(&mut self, _: &mut C, inputs: &mut CreateInputs) -> Option<CreateOutcome> {
        self.enter(inputs.gas_limit(), true);
        None
    }

    fn create_end(&mut self, _: &mut C, _: &CreateInputs, outcome: &mut CreateOutcome) {
        if outcome.result.is_ok() {
            self.growth.code_bytes += outcome.result.output.len();
            self.deployed = self.frames.len() == 1;
            if let (Some(child), [_, .., before]) = (outcome.address, &self.frames[..]) {
                self.children.insert(before.children, child);
                self.growth.children += 1;
            }
        }
        self.leave(&outcome.result);
    }
}

/// A frame that halts loses all its gas.
fn used(frame: &InterpreterResult) -> u64 {
    if frame.result.is_ok_or_revert() {
        frame.gas.total_gas_spent()
    } else {
        frame.gas.limit()
    }
}
