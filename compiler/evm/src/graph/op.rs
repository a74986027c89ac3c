//! Operands and operations.

use super::{FunctionId, Temp};
use crate::opcode::{Effect, Opcode};
use alloy_primitives::{Selector, U256};
use prisma_ir::{Failure, FieldId};

/// An operand. All but temporaries can be pushed anywhere, and sort last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    Temp(Temp),
    /// The result of an instruction without operands, such as `CALLER`.
    Context(Opcode),
    /// An address that the assembler decides, plus an offset.
    Symbol(Symbol, usize),
    Const(U256),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Symbol {
    /// In memory, after scratch space and spilled values.
    Heap,
    /// In the code, after the instructions.
    Data,
    /// The last bytes of deployed code, which the constructor fills in. Zeros are read beyond them.
    Table,
    /// The end of the code, where a constructor finds its arguments.
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Evm(Opcode),
    /// `(slot) -> word`.
    Load(Cell),
    /// `(slot, word)`.
    Store(Cell),
    /// `(slot)`: says that it is zero. Only the pass `storage` has a use for that, and removes it.
    Blank(Cell),
    /// `(a, b) -> word`: the hash of two words.
    Hash,
    /// `(offset) -> word`: reads the running code.
    LoadCode,
    /// A field that the constructor writes into the code, and its size in bytes.
    Immutable(FieldId, usize),
    /// `(word) -> word`: keeps a constant on the stack.
    Constant,
    /// A `STATICCALL` that cannot come back into the contract.
    Precompile,
    /// `(condition)`: reverts unless it is zero.
    FailIf(usize),
    Call(FunctionId),
    /// `(size) -> address`: memory of its own, which need not be zero.
    Allocate,
    /// `() -> address`: where unallocated memory starts.
    Unallocated,
    /// `(end)`: allocates all memory up to an address.
    Claim,
    /// `(address)`: frees all that was allocated since [`Op::Unallocated`] gave that address.
    Release,
    /// `() -> address`: an allocated copy of the last call's answer.
    Answer,
    /// Reads a variable, which is named by a temporary that nothing defines. Only lowering uses it.
    Get(Temp),
    /// Assigns a variable.
    Set(Temp),
}

/// What is known about the slot of a load or store.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cell {
    pub region: Region,
    /// All higher bits of the slot are always zero.
    pub bits: usize,
}

/// Slots in different regions are different.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Region {
    pub transient: bool,
    /// The last of the slots that the field has to itself or shares.
    pub anchor: usize,
    /// How many maps and sequences lie between the field and the slot.
    pub depth: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Revert {
    With(Failure),
    /// With a selector and this many words, which lie on the stack.
    Error(Selector, usize),
    /// With the answer to the last call.
    Forward,
}

impl Region {
    /// The slots of numbers that are too large for their bits. No type is nested as deeply.
    pub const SPILLS: Region = Region {
        transient: false,
        anchor: 0,
        depth: u16::MAX as usize,
    };
}

impl Op {
    /// A call counts as a write: see `Summaries` for what a particular one does.
    pub fn effect(self) -> Effect {
        match self {
            Op::Evm(opcode) => opcode.effect(),
            Op::Immutable(..) | Op::Constant => Effect::Pure,
            Op::Hash | Op::LoadCode => Effect::Scratch,
            Op::Load(_) | Op::Unallocated | Op::Get(_) => Effect::Reads,
            Op::FailIf(_) => Effect::Fails,
            _ => Effect::Writes,
        }
    }
}

impl Value {
    pub const ZERO: Value = Value::Const(U256::ZERO);
    pub const ONE: Value = Value::Const(U256::ONE);

    pub fn constant(self) -> Option<U256> {
        match self {
            Value::Const(word) => Some(word),
            _ => None,
        }
    }

    /// The value, if it is a constant below 2^32.
    pub fn small(self) -> Option<usize> {
        u32::try_from(self.constant()?).ok().map(|n| n as usize)
    }

    pub fn temp(self) -> Option<Temp> {
        match self {
            Value::Temp(temp) => Some(temp),
            _ => None,
        }
    }

    /// The result of an arithmetic instruction, if it needs no code.
    pub fn fold(opcode: Opcode, a: Value, b: Value) -> Option<Value> {
        use Opcode::{Add, Div, Mul, Or, Shl, Shr, Sub, Xor};
        match (opcode, a, b) {
            (_, Value::Const(a), Value::Const(b)) => {
                crate::word::evaluate(opcode, a, b).map(Value::Const)
            }
            (Add | Or | Xor | Shl | Shr, Value::ZERO, same)
            | (Add | Or | Xor | Sub, same, Value::ZERO)
            | (Mul | Div, same, Value::ONE) => Some(same),
            (Add, Value::Symbol(symbol, offset), more)
            | (Add, more, Value::Symbol(symbol, offset)) => {
                let sum = more.constant()?.wrapping_add(U256::from(offset));
                Some(Value::Symbol(symbol, Value::Const(sum).small()?))
            }
            (Sub, Value::Symbol(left, a), Value::Symbol(right, b)) if left == right => {
                Value::fold(Sub, a.into(), b.into())
            }
            _ => None,
        }
    }
}

impl From<U256> for Value {
    fn from(word: U256) -> Value {
        Value::Const(word)
    }
}

impl From<usize> for Value {
    fn from(number: usize) -> Value {
        Value::Const(U256::from(number))
    }
}
