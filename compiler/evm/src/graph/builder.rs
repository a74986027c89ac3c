//! Writes a function from top to bottom.

use super::{BlockId, ENTRY, Exit, Function, Instruction, Op, Temp, Value};
use crate::opcode::Opcode;
use alloy_primitives::U256;
use prisma_ir::DebugLoc;

/// Code that follows an exit goes to a block that nothing reaches.
pub struct Builder {
    function: Function,
    current: BlockId,
    /// The position of what is written next.
    pub loc: DebugLoc,
}

macro_rules! binary {
    ($($method:ident: $opcode:ident,)*) => {$(
        pub fn $method(&mut self, a: impl Into<Value>, b: impl Into<Value>) -> Value {
            self.binary(Opcode::$opcode, a.into(), b.into())
        }
    )*};
}

impl Builder {
    pub fn new(name: impl Into<String>) -> Builder {
        let mut function = Function {
            name: name.into(),
            ..Function::default()
        };
        let loc = DebugLoc::UNKNOWN;
        let current = function.add_block(Exit::Unreachable, &loc);
        Builder {
            function,
            current,
            loc,
        }
    }

    pub fn finish(self) -> Function {
        self.function
    }

    pub fn parameter(&mut self) -> Value {
        let temp = self.function.temp(U256::MAX);
        self.function.blocks[ENTRY].parameters.push(temp);
        Value::Temp(temp)
    }

    /// Promises that a value which has just been defined never exceeds `limit`.
    pub fn limited(&mut self, value: Value, limit: U256) -> Value {
        if let Value::Temp(temp) = value {
            self.function.limits[temp] = self.function.limits[temp].min(limit);
        }
        value
    }

    pub fn emit(&mut self, op: Op, operands: &[Value], results: usize) -> Vec<Value> {
        let temps: Vec<Temp> = (0..results)
            .map(|_| self.function.temp(U256::MAX))
            .collect();
        self.append(Instruction::new(op, operands, &temps, &self.loc));
        temps.into_iter().map(Value::Temp).collect()
    }

    pub fn value(&mut self, op: Op, operands: &[Value]) -> Value {
        let result = self.function.temp(U256::MAX);
        self.append(Instruction::new(op, operands, &[result], &self.loc));
        Value::Temp(result)
    }

    fn append(&mut self, instruction: Instruction) {
        let block = &mut self.function.blocks[self.current];
        block.instructions.push(instruction);
    }

    /// An instruction with a result.
    pub fn get(&mut self, opcode: Opcode, operands: &[Value]) -> Value {
        self.value(Op::Evm(opcode), operands)
    }

    /// An instruction without a result.
    pub fn run(&mut self, opcode: Opcode, operands: &[Value]) {
        self.emit(Op::Evm(opcode), operands, 0);
    }

    pub fn binary(&mut self, opcode: Opcode, a: Value, b: Value) -> Value {
        Value::fold(opcode, a, b).unwrap_or_else(|| self.get(opcode, &[a, b]))
    }

    binary! {
        add: Add, sub: Sub, mul: Mul, div: Div, rem: Mod, lt: Lt, eq: Eq, and: And, or: Or,
        xor: Xor, shl: Shl, shr: Shr,
    }

    pub fn is_zero(&mut self, value: Value) -> Value {
        Value::fold(Opcode::IsZero, value, Value::ZERO)
            .unwrap_or_else(|| self.get(Opcode::IsZero, &[value]))
    }

    pub fn differ(&mut self, a: Value, b: impl Into<Value>) -> Value {
        let same = self.eq(a, b);
        self.is_zero(same)
    }

    /// `base + index * stride`.
    pub fn offset(&mut self, base: Value, index: Value, stride: usize) -> Value {
        let distance = self.mul(index, stride);
        self.add(base, distance)
    }

    pub fn mstore(&mut self, address: impl Into<Value>, word: Value) {
        self.run(Opcode::MStore, &[address.into(), word]);
    }

    pub fn variable(&mut self, limit: U256) -> Temp {
        self.function.temp(limit)
    }

    pub fn read(&mut self, variable: Temp) -> Value {
        self.value(Op::Get(variable), &[])
    }

    pub fn assign(&mut self, variable: Temp, value: Value) {
        self.emit(Op::Set(variable), &[value], 0);
    }

    /// What has been written in a block, and in all that were added after it.
    pub fn ops_since(&self, first: BlockId) -> impl Iterator<Item = Op> {
        let blocks = self.function.blocks[first.0..].iter();
        blocks
            .flat_map(|block| &block.instructions)
            .map(|each| each.op)
    }

    /// Goes on in a block that was left open, and gives the one to come back to.
    pub fn resume(&mut self, block: BlockId) -> BlockId {
        std::mem::replace(&mut self.current, block)
    }

    pub fn block(&mut self) -> BlockId {
        self.function.add_block(Exit::Unreachable, &self.loc)
    }

    /// Ends the current block, and goes on in `next`.
    pub fn exit_then(&mut self, exit: Exit, next: BlockId) {
        let block = &mut self.function.blocks[self.current];
        (block.exit, block.exit_loc) = (exit, self.loc.clone());
        self.current = next;
    }

    pub fn exit(&mut self, exit: Exit) {
        let next = self.block();
        self.exit_then(exit, next);
    }

    pub fn jump_then(&mut self, target: BlockId, next: BlockId) {
        self.exit_then(Exit::Jump(target, Vec::new()), next);
    }

    pub fn jump(&mut self, target: BlockId) {
        self.exit(Exit::Jump(target, Vec::new()));
    }

    /// Falls through into `block`.
    pub fn enter(&mut self, block: BlockId) {
        self.jump_then(block, block);
    }

    /// Goes to `target` if the condition is zero, and on otherwise.
    pub fn unless(&mut self, condition: Value, target: BlockId) {
        let next = self.block();
        self.exit_then(Exit::Branch(condition, [next, target]), next);
    }
}
