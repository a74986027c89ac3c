//! Hands each built-in to its code, and has that of the ones that work on bytes.

use super::Lowering;
use super::call::Routine;
use super::data::{Data, POINTER_LIMIT, Space, needs_memory};
use super::decode::Input;
use crate::graph::{Exit, Value};
use crate::opcode::Opcode;
use alloy_primitives::U256;
use prisma_fork::Fork;
use prisma_ir::{Builtin, Expr, Panic, Type};
use prisma_middle::analysis::{Keeping, lenders};

/// Of the largest word.
const MAX_DIGITS: usize = 78;

impl<'a> Lowering<'a> {
    pub(super) fn builtin(
        &mut self,
        builtin: Builtin,
        arguments: &'a [Expr],
        ty: &Type,
        keeping: Keeping,
    ) -> Data {
        Data::Word(match builtin {
            Builtin::AbiEncode | Builtin::AbiEncodePacked => {
                return self.kept_encoding(builtin, arguments);
            }
            Builtin::AbiDecode => return self.abi_decode(&arguments[0], ty),
            Builtin::Slice => return self.slice(arguments, keeping),
            Builtin::Sort => return self.sorted(&arguments[0]),
            Builtin::Decimal => return self.decimal(&arguments[0]),
            Builtin::Calldata => {
                return Data::Slice(Space::Calldata, Value::ZERO, Input::CALLDATA.end);
            }
            Builtin::RawCall | Builtin::StaticCall => {
                let to = self.word(&arguments[0]);
                let amount = (builtin == Builtin::RawCall).then(|| self.word(&arguments[1]));
                let input = self.buffer(&arguments[arguments.len() - 1]);
                return self.raw_call(to, amount, input);
            }
            Builtin::Keccak256 => {
                let (start, length) = self.buffer(&arguments[0]);
                self.code.get(Opcode::Keccak256, &[start, length])
            }
            Builtin::Sha256 => {
                let input = self.buffer(&arguments[0]);
                self.sha256(input)
            }
            Builtin::Ecrecover => self.on_words(arguments, Self::ecrecover),
            Builtin::EcrecoverOrZero => self.on_words(arguments, Self::ecrecover_or_zero),
            Builtin::AddMod => {
                self.on_words(arguments, |this, words| this.modular(Opcode::AddMod, words))
            }
            Builtin::MulMod => {
                self.on_words(arguments, |this, words| this.modular(Opcode::MulMod, words))
            }
            Builtin::LeadingZeros => self.on_words(arguments, Self::leading_zeros),
            Builtin::MulDiv => self.on_words(arguments, Self::mul_div),
            Builtin::BalanceOf => {
                let account = self.word(&arguments[0]);
                self.code.get(Opcode::Balance, &[account])
            }
            Builtin::CodeHash => {
                let account = self.word(&arguments[0]);
                self.code.get(Opcode::ExtCodeHash, &[account])
            }
            Builtin::BlockHash => {
                let number = self.word(&arguments[0]);
                self.code.get(Opcode::BlockHash, &[number])
            }
            Builtin::HasCode => {
                let account = self.word(&arguments[0]);
                let size = self.code.get(Opcode::ExtCodeSize, &[account]);
                self.code.differ(size, Value::ZERO)
            }
            Builtin::Channel(_) => unreachable!("normal form has no channels"),
            Builtin::Create(child) => self.create(child, arguments),
        })
    }

    fn leading_zeros(&mut self, [word]: [Value; 1]) -> Value {
        if self.fork >= Fork::Osaka {
            return self.code.get(Opcode::Clz, &[word]);
        }
        let zeros = self.compute(Routine::LeadingZeros, [word], |this, [word]| {
            // A binary search for the highest bit.
            let (code, mut top) = (&mut this.code, Value::ZERO);
            for power in (0..8_usize).rev() {
                let probe = code.or(top, 1_usize << power);
                let above = code.shr(probe, word);
                let is_above = code.differ(above, Value::ZERO);
                let step = code.shl(power, is_above);
                top = code.or(top, step);
            }
            let (below, is_zero) = (code.xor(top, 255_usize), code.is_zero(word));
            code.add(below, is_zero)
        });
        self.code.limited(zeros, U256::from(256))
    }

    fn on_words<const N: usize>(
        &mut self,
        arguments: &'a [Expr],
        apply: impl FnOnce(&mut Self, [Value; N]) -> Value,
    ) -> Value {
        let words = std::array::from_fn(|index| self.word(&arguments[index]));
        apply(self, words)
    }

    fn abi_decode(&mut self, bytes: &'a Expr, ty: &Type) -> Data {
        if !needs_memory(ty) {
            let (space, start, length) = match self.borrow(bytes) {
                Data::Slice(Space::Calldata, start, length) => (Space::Calldata, start, length),
                other => {
                    let words = self.canonical(other, &Type::Bytes, Keeping::Shared).words();
                    (Space::Memory, words[0], words[1])
                }
            };
            let end = self.code.add(start, length);
            let data = self.decode_spread(Input { space, end }, start, ty);
            return self.canonical(data, ty, Keeping::Shared);
        }
        // The values point into the bytes, which must therefore never change.
        let (space, words) = match self.evaluate(bytes, Keeping::Owned) {
            data @ Data::Slice(Space::Calldata, ..) => (Space::Calldata, data.words()),
            data @ Data::Slice(Space::Memory, ..) if lenders(bytes).is_empty() => {
                (Space::Memory, data.words())
            }
            other => (Space::Memory, self.copy(other, &Type::Bytes).words()),
        };
        let end = self.code.add(words[0], words[1]);
        self.decode_spread(Input { space, end }, words[0], ty)
    }

    fn slice(&mut self, arguments: &'a [Expr], keeping: Keeping) -> Data {
        let (ty, operands) = (&arguments[0].ty, self.operands(arguments, |_| true));
        let (items, from, to) = (&operands[0], operands[1].word(), operands[2].word());
        let length = self.length(items, ty);
        for (low, high) in [(to, length), (from, to)] {
            let crossed = self.code.lt(high, low);
            self.panic_if(crossed, Panic::OutOfBounds);
        }
        let count = self.code.sub(to, from);
        let (space, start) = match items {
            Data::Stored(location) => return self.load_part(location, ty, from, count),
            Data::Slice(space, start, _) => (*space, *start),
            other => (Space::Memory, self.copy(other.clone(), ty).words()[0]),
        };
        let part = Data::Slice(
            space,
            self.code.offset(start, from, space.stride(ty)),
            count,
        );
        let is_unstable = lenders(&arguments[0])
            .iter()
            .any(|it| self.is_unstable(it.root));
        match keeping != Keeping::Borrowed && space == Space::Memory && is_unstable {
            true => self.snapshot(part, ty),
            false => part,
        }
    }

    /// Writes the digits from the last to the first.
    fn decimal(&mut self, number: &'a Expr) -> Data {
        let number = self.word(number);
        let room = self.allocate(MAX_DIGITS.into());
        let end = self.code.add(room, MAX_DIGITS);
        let start = self.compute(Routine::Decimal, [number, end], |this, [number, end]| {
            let (rest, cursor) = (
                this.counter(number, U256::MAX),
                this.counter(end, POINTER_LIMIT),
            );
            let (again, done) = (this.code.block(), this.code.block());
            this.code.enter(again);
            let (number, after) = (this.code.read(rest), this.code.read(cursor));
            let (at, digit) = (
                this.code.sub(after, Value::ONE),
                this.code.rem(number, 10_usize),
            );
            let letter = this.code.add(digit, usize::from(b'0'));
            this.code.run(Opcode::MStore8, &[at, letter]);
            let higher = this.code.div(number, 10_usize);
            this.code.assign(rest, higher);
            this.code.assign(cursor, at);
            this.code
                .exit_then(Exit::Branch(higher, [again, done]), done);
            at
        });
        let length = self.code.sub(end, start);
        Data::Slice(
            Space::Memory,
            start,
            self.code.limited(length, U256::from(MAX_DIGITS)),
        )
    }
}
