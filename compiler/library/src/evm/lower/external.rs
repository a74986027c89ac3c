//! What leaves the contract: events, transfers and calls.

use super::Lowering;
use super::call::Routine;
use super::data::{Data, POINTER_LIMIT, Space};
use super::decode::Input;
use super::encode::head_size;
use crate::abi;
use crate::analysis::type_limit;
use crate::evm::graph::{Op, Revert, Value};
use crate::evm::opcode::Opcode;
use crate::ir::{Event, EventId, Expr, ExternalCall, Type};
use alloy_primitives::U256;

const ECRECOVER: Value = Value::ONE;

/// Every precompile has an address of this many bits.
const PRECOMPILE_BITS: usize = 16;

/// The address and size of some bytes in memory.
type Buffer = (Value, Value);

const NOTHING: Buffer = (Value::ZERO, Value::ZERO);

impl<'a> Lowering<'a> {
    pub(super) fn emit(&mut self, id: EventId, arguments: &'a [Expr]) {
        let event = &self.program.events[id.0];
        let values = Data::Parts(self.operands(arguments, |_| true));
        self.perform(Routine::Emit(id), [values], |this, [values]| {
            if let Data::Parts(values) = values {
                this.log(event, values);
            }
        });
    }

    fn log(&mut self, event: &Event, values: Vec<Data>) {
        let mut topics = vec![U256::from_be_bytes(abi::event_topic(event).0).into()];
        let mut unindexed = Vec::new();
        for (member, data) in event.members.iter().zip(values) {
            match data {
                _ if !member.indexed => unindexed.push((data, &member.ty)),
                Data::Word(word) => topics.push(word),
                bytes => {
                    let (start, size) = self.bytes_in_memory(bytes);
                    topics.push(self.code.get(Opcode::Keccak256, &[start, size]));
                }
            }
        }
        let (start, size) = self.encode(None, unindexed);
        let opcode = [Opcode::Log1, Opcode::Log2, Opcode::Log3, Opcode::Log4][topics.len() - 1];
        self.code.run(opcode, &[vec![start, size], topics].concat());
    }

    pub(super) fn transfer(&mut self, to: Value, amount: Value) {
        let operands = [to, amount].map(Data::Word);
        self.perform(Routine::Transfer, operands, |this, [to, amount]| {
            let success = this.send(to.word(), Some(amount.word()), NOTHING, NOTHING);
            let failure = this.code.is_zero(success);
            this.reject_if(failure);
        });
    }

    pub(super) fn raw_call(&mut self, to: Value, amount: Value, input: Buffer) -> Data {
        let success = self.send(to, Some(amount), input, NOTHING);
        let (start, size) = self.answer();
        let answer = Data::Slice(Space::Memory, start, size);
        Data::Parts(vec![Data::Word(success), answer])
    }

    pub(super) fn external(&mut self, call: &'a ExternalCall, returns: &Type) -> Data {
        let target = self.word(&call.target);
        let amount = call.amount.as_ref().map(|amount| self.word(amount));
        let values = self.typed_operands(&call.arguments);
        let selector = abi::selector(&call.abi_name, values.iter().map(|(_, ty)| *ty));
        self.require_code(target, !returns.is_unit());
        let input = self.encode(Some(U256::from_be_slice(&selector.0).into()), values);

        let spread = returns.spread();
        let types: Vec<&Type> = spread.iter().collect();
        let size: usize = types.iter().map(|ty| head_size(ty)).sum();
        // Words are loaded at once, so scratch space can take them.
        let in_scratch = types.len() <= 4 && types.iter().all(|ty| ty.is_word());
        let output = if in_scratch {
            (self.scratch(size), size.into())
        } else {
            NOTHING
        };
        let amount = (!call.view).then_some(amount.unwrap_or(Value::ZERO));
        let success = self.send(target, amount, input, output);
        let (failure, forward) = (self.code.is_zero(success), self.revert_id(Revert::Forward));
        self.code.emit(Op::FailIf(forward), &[failure], 0);

        let (start, received) = if in_scratch {
            (output.0, self.code.get(Opcode::ReturnDataSize, &[]))
        } else {
            self.answer()
        };
        let input = Input {
            space: Space::Memory,
            end: self.code.add(start, received),
        };
        let mut results = self.decode(input, start, &types);
        match returns {
            Type::Tuple(_) => Data::Parts(results),
            _ => results.swap_remove(0),
        }
    }

    /// Without code, only a precompile can answer. So if an answer is required anyway, only the
    /// addresses that are set aside for precompiles need the check.
    fn require_code(&mut self, target: Value, must_answer: bool) {
        let done = self.code.block();
        if must_answer {
            let high = self.code.shr(PRECOMPILE_BITS, target);
            let low = self.code.is_zero(high);
            self.code.unless(low, done);
        }
        let size = self.code.get(Opcode::ExtCodeSize, &[target]);
        let no_code = self.code.is_zero(size);
        self.reject_if(no_code);
        self.code.enter(done);
    }

    pub(super) fn ecrecover(&mut self, words: [Value; 4]) -> Value {
        self.compute(Routine::Ecrecover, words, |this, words| {
            let start = this.scratch(128);
            this.write_words(start, &words);
            let gas = this.code.get(Opcode::Gas, &[]);
            let operands = [gas, ECRECOVER, start, 128.into(), start, 32.into()];
            this.code.value(Op::Precompile, &operands);
            // It answers with nothing if it finds no signer, and if it runs out of gas.
            let size = this.code.get(Opcode::ReturnDataSize, &[]);
            let nobody = this.code.is_zero(size);
            this.reject_if(nobody);
            let signer = this.load(Space::Memory, start);
            this.code.limited(signer, type_limit(&Type::Address))
        })
    }

    /// Calls with all gas, statically if there is no amount. Gives whether that succeeded.
    fn send(&mut self, to: Value, amount: Option<Value>, input: Buffer, output: Buffer) -> Value {
        let mut operands = vec![self.code.get(Opcode::Gas, &[]), to];
        operands.extend(amount);
        operands.extend([input.0, input.1, output.0, output.1]);
        let opcode = amount.map_or(Opcode::StaticCall, |_| Opcode::Call);
        let success = self.code.get(opcode, &operands);
        self.code.limited(success, U256::ONE)
    }

    fn answer(&mut self) -> Buffer {
        let size = self.code.get(Opcode::ReturnDataSize, &[]);
        let start = self.code.value(Op::Answer, &[]);
        (start, self.code.limited(size, POINTER_LIMIT))
    }
}
