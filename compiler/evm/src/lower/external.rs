//! What leaves the contract: events, errors, transfers, calls and new contracts.

use super::Lowering;
use super::call::Routine;
use super::data::{Data, POINTER_LIMIT, Space};
use super::decode::Input;
use super::encode::head_size;
use crate::graph::{Exit, Op, Revert, Value};
use crate::opcode::Opcode;
use alloy_primitives::U256;
use prisma_ir::{ChildId, ErrorId, Event, EventId, Expr, ExternalCall, PRECOMPILE_BITS, Type, abi};
use prisma_middle::analysis::type_limit;

const ECRECOVER: Value = Value::ONE;
const SHA256: usize = 2;
/// More members of an error than this would crowd the stack.
const MAX_RAISED_WORDS: usize = 6;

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

    pub(super) fn raise(&mut self, error: Option<ErrorId>, arguments: &'a [Expr]) {
        let Some(error) = error else {
            let (start, size) = self.buffer(&arguments[0]);
            return self
                .code
                .exit(Exit::Halt(Opcode::Revert, vec![start, size]));
        };
        let selector = abi::error_selector(&self.program.errors[error.0]);
        let values = self.typed_operands(arguments);
        if values.len() > MAX_RAISED_WORDS || values.iter().any(|(_, ty)| !ty.is_word()) {
            let (start, size) = self.encode(Some(U256::from_be_slice(&selector.0).into()), values);
            return self
                .code
                .exit(Exit::Halt(Opcode::Revert, vec![start, size]));
        }
        let id = self.revert_id(Revert::Error(selector, values.len()));
        let words: Vec<Value> = values.iter().map(|(data, _)| data.word()).collect();
        self.code.exit(if words.is_empty() {
            Exit::Fail(id)
        } else {
            Exit::Raise(id, words)
        });
    }

    pub(super) fn transfer(&mut self, to: Value, amount: Value) {
        let operands = [to, amount].map(Data::Word);
        self.perform(Routine::Transfer, operands, |this, [to, amount]| {
            let success = this.send(to.word(), Some(amount.word()), NOTHING, NOTHING);
            let failure = this.code.is_zero(success);
            this.reject_if(failure);
        });
    }

    /// Without an amount, the call is static.
    pub(super) fn raw_call(&mut self, to: Value, amount: Option<Value>, input: Buffer) -> Data {
        let success = self.send(to, amount, input, NOTHING);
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
        self.forward_unless(success);

        let (start, received) = if in_scratch {
            (output.0, self.code.get(Opcode::ReturnDataSize, &[]))
        } else {
            self.answer()
        };
        let input = Input {
            space: Space::Memory,
            end: self.code.add(start, received),
        };
        self.decode_spread(input, start, returns)
    }

    pub(super) fn create(&mut self, child: ChildId, arguments: &'a [Expr]) -> Value {
        let mut values = self.typed_operands(arguments);
        let (amount, _) = values.pop().expect("the amount comes last");
        let values = self.encodable(values);
        let code = crate::child_code(
            &self.program.children[child.0],
            self.fork,
            self.module.passes,
        );
        let (length, source) = (Value::from(code.len()), self.embed(code));
        let start = self.code.value(Op::Unallocated, &[]);
        self.copy_bytes(start, Space::Code, source, length);
        let end = self.code.add(start, length);
        let encoded = self.encode_tuple(end, values);
        let size = self.code.add(length, encoded);
        let address = self.code.get(Opcode::Create, &[amount.word(), start, size]);
        self.code.limited(address, type_limit(&Type::Address));
        self.forward_unless(address);
        address
    }

    /// Reverts as the last callee did, if `success` is zero.
    fn forward_unless(&mut self, success: Value) {
        let (failure, forward) = (self.code.is_zero(success), self.revert_id(Revert::Forward));
        self.code.emit(Op::FailIf(forward), &[failure], 0);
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

    pub(super) fn ecrecover_or_zero(&mut self, words: [Value; 4]) -> Value {
        let signer = self.compute(Routine::EcrecoverOrZero, words, |this, words| {
            let start = this.scratch(128);
            this.write_words(start, &words);
            let answer = this.precompile(ECRECOVER, (start, 128.into()));
            // If there is no signer, nothing has overwritten the hash.
            let size = this.code.get(Opcode::ReturnDataSize, &[]);
            let found = this.code.shr(5_usize, size);
            this.code.mul(answer, found)
        });
        self.code.limited(signer, type_limit(&Type::Address))
    }

    pub(super) fn sha256(&mut self, input: Buffer) -> Value {
        self.precompile(SHA256.into(), input)
    }

    /// The first word of scratch space, after a precompile has answered there.
    fn precompile(&mut self, address: Value, input: Buffer) -> Value {
        let (gas, output) = (self.code.get(Opcode::Gas, &[]), self.scratch(32));
        let operands = [gas, address, input.0, input.1, output, 32.into()];
        let success = self.code.value(Op::Precompile, &operands);
        let out_of_gas = self.code.is_zero(success);
        self.reject_if(out_of_gas);
        self.load(Space::Memory, output)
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
