//! Random modules: arithmetic on edge cases, checks, storage, loops, calls and many variables.

use crate::graph::{
    Builder, Cell, Exit, Function, FunctionId, Module, Op, Region, Revert, Temp, Value,
};
use crate::opcode::Opcode::{self, *};
use alloy_primitives::U256;
use fastrand::Rng;
use prisma_ir::{Failure, Panic, ones};

const FUNCTIONS: usize = 3;
const OPERATORS: [Opcode; 22] = [
    Add, Add, Sub, Mul, Div, Mod, SDiv, SMod, Lt, Lt, SLt, Eq, And, And, And, Or, Or, Xor, Shl,
    Shr, Sar, SignExtend,
];

pub const CELL: Cell = Cell {
    region: Region {
        transient: false,
        anchor: 0,
        depth: 0,
    },
    bits: 256,
};

/// Mostly small numbers, masks and their neighbours.
pub fn word(random: &mut Rng) -> U256 {
    let width = [1, 2, 4, 8, 16, 32, 160, 255, 256][random.usize(..9)];
    match random.usize(..10) {
        0..4 => U256::from(random.u8(..10)),
        4 | 5 => ones(width),
        6 => ones(width).wrapping_add(U256::ONE),
        7 => ones(width) << (4 * random.usize(..8)),
        8 => !(ones(width) << (4 * random.usize(..64))),
        _ => U256::from_limbs([(); 4].map(|()| random.u64(..))) & ones(width),
    }
}

pub fn module(seed: u64) -> Module {
    let mut random = Rng::with_seed(seed);
    let signatures = [(); FUNCTIONS].map(|()| (random.usize(1..8), random.usize(..4)));
    let function = |id| {
        let mut generator = Generator {
            random: random.fork(),
            code: Builder::new(""),
            variables: Vec::new(),
            values: Vec::new(),
            signatures,
            id,
            fuel: 2.into(),
        };
        generator.function();
        generator.code.finish()
    };
    let panics = [Panic::Overflow, Panic::OutOfBounds];
    Module {
        reverts: panics.map(|code| Revert::With(Failure::Panic(code))).into(),
        ..with_functions((0..FUNCTIONS).map(function).collect())
    }
}

/// A module that stores a word in slot 0.
pub fn store(word: U256) -> Module {
    let mut code = Builder::new("");
    code.emit(Op::Store(CELL), &[Value::ZERO, word.into()], 0);
    code.exit(Exit::Halt(Stop, Vec::new()));
    with_functions(vec![code.finish()])
}

pub fn with_functions(functions: Vec<Function>) -> Module {
    Module {
        functions,
        ..Module::default()
    }
}

struct Generator {
    random: Rng,
    code: Builder,
    variables: Vec<Temp>,
    /// Those that dominate the current block.
    values: Vec<Value>,
    /// The numbers of parameters and results.
    signatures: [(usize, usize); FUNCTIONS],
    id: usize,
    /// Each call passes on less, so recursion ends.
    fuel: Value,
}

impl Generator {
    fn function(&mut self) {
        for index in 0..self.signatures[self.id].0 {
            self.values.push(match self.id {
                0 => self.code.get(CallDataLoad, &[(32 * index).into()]),
                _ => self.code.parameter(),
            });
        }
        if self.id > 0 {
            self.fuel = self.values[0];
        }
        for _ in 0..[2, 5, 22][self.random.usize(..3)] {
            let (variable, value) = (self.code.variable(U256::MAX), self.expression(2));
            self.code.assign(variable, value);
            self.variables.push(variable);
        }
        self.block(3);
        let mut digest = Value::ZERO;
        for variable in self.variables.clone() {
            let value = self.code.read(variable);
            digest = self.code.offset(value, digest, 31);
        }
        self.code
            .emit(Op::Store(CELL), &[self.id.into(), digest], 0);
        self.leave();
    }

    fn leave(&mut self) {
        let results = (0..self.signatures[self.id].1).map(|_| self.expression(1));
        let exit = match results.collect() {
            _ if self.id == 0 => Exit::Halt(Stop, Vec::new()),
            results => Exit::Return(results),
        };
        self.code.exit(exit);
    }

    fn block(&mut self, depth: usize) {
        let scope = self.values.len();
        for _ in 0..self.random.usize(..3 + depth) {
            self.statement(depth);
        }
        self.values.truncate(scope);
    }

    fn statement(&mut self, depth: usize) {
        let value = self.expression(3);
        match self.random.usize(..if depth == 0 { 12 } else { 25 }) {
            0..4 => {
                let variable = self.variable();
                self.code.assign(variable, value);
            }
            4..7 => {
                let slot = self.slot();
                self.code.emit(Op::Store(CELL), &[slot, value], 0);
            }
            7 => self.update_bits(value),
            8 => {
                let (other, revert) = (self.expression(1), self.random.usize(..2));
                let opcode = [Eq, Lt, And][self.random.usize(..3)];
                let condition = self.code.binary(opcode, value, other);
                self.code.emit(Op::FailIf(revert), &[condition], 0);
            }
            9 => self.values.push(value),
            10 => {
                let opcode = [Call, StaticCall][self.random.usize(..2)];
                self.code
                    .get(opcode, &vec![Value::ZERO; 6 + usize::from(opcode == Call)]);
            }
            11 => self.call(),
            12..17 => self.choice(value, depth),
            17 => self.update_if(value),
            18 => self.switch(value),
            22 => self.compare_fields(value),
            19..22 => self.counted(value, depth),
            _ => self.repetition(value, depth),
        }
    }

    fn update_bits(&mut self, value: Value) {
        let (slot, shift) = (self.slot(), 4 * self.random.usize(..4));
        let (old, field) = (
            self.code.value(Op::Load(CELL), &[slot]),
            self.code.and(value, 15_usize),
        );
        let (kept, moved) = (
            self.code.and(old, !(ones(4) << shift)),
            self.code.shl(shift, field),
        );
        let new = self.code.or(kept, moved);
        self.code.emit(Op::Store(CELL), &[slot, new], 0);
    }

    fn call(&mut self) {
        let (callee, done) = (self.random.usize(1..FUNCTIONS), self.code.block());
        let (parameters, results) = self.signatures[callee];
        self.code.unless(self.fuel, done);
        let mut arguments = vec![self.code.sub(self.fuel, Value::ONE)];
        arguments.extend((1..parameters).map(|_| self.expression(1)));
        for result in self
            .code
            .emit(Op::Call(FunctionId(callee)), &arguments, results)
        {
            let variable = self.variable();
            self.code.assign(variable, result);
        }
        self.code.enter(done);
    }

    fn choice(&mut self, condition: Value, depth: usize) {
        let (otherwise, done) = (self.code.block(), self.code.block());
        self.code.unless(condition, otherwise);
        self.block(depth - 1);
        if self.random.usize(..8) == 0 {
            self.leave();
        }
        self.code.jump_then(done, otherwise);
        self.block(depth - 1);
        self.code.enter(done);
    }

    fn repetition(&mut self, count: Value, depth: usize) {
        let (counter, count) = (self.code.variable(U256::MAX), self.code.and(count, 3_usize));
        let (head, done) = (self.code.block(), self.code.block());
        self.code.assign(counter, count);
        self.code.enter(head);
        self.block(0);
        let left = self.code.read(counter);
        self.code.unless(left, done);
        let fewer = self.code.sub(left, Value::ONE);
        self.code.assign(counter, fewer);
        self.block(depth - 1);
        self.code.jump_then(head, done);
    }

    /// A loop that counts up, with its test at the top or at the bottom.
    fn counted(&mut self, count: Value, depth: usize) {
        let end = match self.random.bool() {
            true => self.code.and(count, 3_usize),
            false => self.random.usize(..5).into(),
        };
        let (counter, tests_first) = (self.code.variable(U256::MAX), self.random.bool());
        let (head, done, scope) = (self.code.block(), self.code.block(), self.values.len());
        self.code
            .assign(counter, self.random.usize(..4).saturating_sub(1).into());
        self.code.enter(head);
        let current = self.code.read(counter);
        if tests_first {
            let more = self.code.lt(current, end);
            self.code.unless(more, done);
        }
        let mut derived = current;
        for _ in 0..self.random.usize(..3) {
            let mut operands = [derived, self.expression(0)];
            self.random.shuffle(&mut operands);
            derived = self
                .code
                .get([Add, Sub, Mul, Shl][self.random.usize(..4)], &operands);
        }
        self.values.extend([derived; 4]);
        self.block(depth - 1);
        self.values.truncate(scope);
        let next = self
            .code
            .add(current, 1 + usize::from(self.random.usize(..6) == 0));
        self.code.assign(counter, next);
        let more = if tests_first {
            Value::ONE
        } else {
            self.code.lt(next, end)
        };
        self.code.exit_then(Exit::Branch(more, [head, done]), done);
    }

    fn update_if(&mut self, condition: Value) {
        let (variable, term, done) = (self.variable(), self.expression(0), self.code.block());
        let old = self.code.read(variable);
        self.code.unless(condition, done);
        let new = self
            .code
            .get([Add, Or, Xor, Sub][self.random.usize(..4)], &[old, term]);
        self.code.assign(variable, new);
        self.code.enter(done);
    }

    /// Tests that fields of a word are all as expected.
    fn compare_fields(&mut self, word: Value) {
        let [start, expected] = [(); 2].map(|()| {
            let value = self.expression(0);
            self.code
                .and(value, [1_usize, 1, 3, 7][self.random.usize(..4)])
        });
        let (variable, done) = (self.variable(), self.code.block());
        for step in 0..self.random.usize(2..4) {
            let index = self.code.add(start, step + self.random.usize(..2));
            let shift = self.code.mul(index, 2_usize);
            let shifted = self.code.shr(shift, word);
            let field = self.code.and(shifted, 3_usize);
            let wanted = [expected, expected, Value::ZERO, Value::ONE][self.random.usize(..4)];
            let holds = self.code.eq(field, wanted);
            self.code.unless(holds, done);
        }
        self.code.assign(variable, word);
        self.code.enter(done);
    }

    /// Compares with several constants, of which some lead to the same.
    fn switch(&mut self, subject: Value) {
        let (variable, done) = (self.variable(), self.code.block());
        for _ in 0..self.random.usize(2..6) {
            let constant = [1_usize, 2, 3, 4, 15, 16, 255][self.random.usize(..7)];
            let (matches, next) = (self.code.eq(subject, constant), self.code.block());
            self.code.unless(matches, next);
            self.code.assign(variable, self.random.usize(..2).into());
            self.code.jump_then(done, next);
        }
        self.code.enter(done);
    }

    fn variable(&mut self) -> Temp {
        self.variables[self.random.usize(..self.variables.len())]
    }

    fn slot(&mut self) -> Value {
        let fixed = Value::from(self.random.usize(..3));
        if self.random.usize(..4) > 0 {
            return fixed;
        }
        let base = self.code.and(self.values[0], 3_usize);
        self.code.add(base, fixed)
    }

    fn expression(&mut self, depth: usize) -> Value {
        match self.random.usize(..if depth == 0 { 8 } else { 24 }) {
            0 | 1 => word(&mut self.random).into(),
            2..4 if !self.variables.is_empty() => {
                let variable = self.variable();
                self.code.read(variable)
            }
            2..7 => self.values[self.random.usize(..self.values.len())],
            7 => {
                let slot = self.slot();
                self.code.value(Op::Load(CELL), &[slot])
            }
            8..10 => {
                let operand = self.expression(depth - 1);
                self.code
                    .get([IsZero, IsZero, Not][self.random.usize(..3)], &[operand])
            }
            kind => {
                let opcode = OPERATORS[self.random.usize(..OPERATORS.len())];
                let mut operands = [self.expression(depth - 1), self.expression(depth - 1)];
                match opcode {
                    _ if kind % 2 == 0 => {}
                    Shl | Shr | Sar | SignExtend => {
                        operands[0] = (4 * self.random.usize(..4)).into()
                    }
                    _ => operands[1] = word(&mut self.random).into(),
                }
                self.code.get(opcode, &operands)
            }
        }
    }
}
