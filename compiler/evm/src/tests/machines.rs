//! Runs the generator's modules, as graphs and as bytecode.

use crate::graph::{ENTRY, Exit, FunctionId, MAIN, Module, Op, Revert, Value};
use crate::opcode::{DUP1, Opcode, PUSH0, SWAP1};
use crate::word::evaluate;
use alloy_primitives::U256;
use prisma_ir::Failure;
use std::collections::BTreeMap;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct World {
    input: [U256; 8],
    storage: BTreeMap<U256, U256>,
    /// The storage that each outgoing call found.
    seen: Vec<BTreeMap<U256, U256>>,
}

/// The world afterwards, or the code of a panic.
pub type Outcome = Result<World, u8>;

impl World {
    pub fn new(input: [U256; 8]) -> World {
        let storage = (0..8).map(|slot| (U256::from(slot), input[7 - slot]));
        World {
            input,
            storage: storage.collect(),
            seen: Vec::new(),
        }
    }

    pub fn load(&self, slot: U256) -> U256 {
        self.storage[&slot]
    }

    /// Takes the operands that it needs from `next`.
    fn run(&mut self, opcode: Opcode, mut next: impl FnMut() -> U256) -> Option<U256> {
        let a = next();
        match opcode {
            Opcode::CallDataLoad => Some(self.input[a.to::<usize>() / 32]),
            Opcode::SLoad => Some(self.load(a)),
            Opcode::SStore => {
                self.storage.insert(a, next());
                None
            }
            Opcode::Call | Opcode::StaticCall => {
                for _ in 0..5 + usize::from(opcode == Opcode::Call) {
                    next();
                }
                self.seen.push(self.storage.clone());
                if opcode == Opcode::Call {
                    self.storage
                        .values_mut()
                        .for_each(|word| *word ^= U256::from(0x11));
                }
                Some(U256::ONE)
            }
            Opcode::IsZero | Opcode::Not => evaluate(opcode, a, U256::ZERO),
            Opcode::Gt | Opcode::SGt => evaluate(opcode.mirrored()?, next(), a),
            _ => Some(evaluate(opcode, a, next()).unwrap()),
        }
    }
}

pub fn interpret(module: &Module, mut world: World) -> Outcome {
    call(module, MAIN, Vec::new(), &mut world).map(|_| world)
}

fn call(
    module: &Module,
    id: FunctionId,
    mut given: Vec<U256>,
    world: &mut World,
) -> Result<Vec<U256>, u8> {
    let function = &module.functions[id];
    let (mut temps, mut block) = (
        vec![U256::ZERO; function.limits.len()],
        &function.blocks[ENTRY],
    );
    let words = |values: &[Value], temps: &[U256]| -> Vec<U256> {
        let word = |value: &Value| {
            value
                .constant()
                .unwrap_or_else(|| temps[value.temp().unwrap()])
        };
        values.iter().map(word).collect()
    };
    loop {
        block
            .parameters
            .iter()
            .zip(given)
            .for_each(|(&temp, word)| temps[temp] = word);
        for instruction in &block.instructions {
            let operands = words(&instruction.operands, &temps);
            let mut rest = operands.iter();
            let mut run = |opcode| Vec::from_iter(world.run(opcode, || *rest.next().unwrap()));
            let results = match instruction.op {
                Op::Evm(opcode) => run(opcode),
                Op::Load(_) => run(Opcode::SLoad),
                Op::Store(_) => run(Opcode::SStore),
                Op::Get(variable) => vec![temps[variable]],
                Op::Set(variable) => vec![std::mem::replace(&mut temps[variable], operands[0])],
                Op::FailIf(_) if operands[0].is_zero() => Vec::new(),
                Op::FailIf(revert) => match module.reverts[revert] {
                    Revert::With(Failure::Panic(code)) => return Err(code as u8),
                    _ => unreachable!("the generator only panics"),
                },
                Op::Call(callee) => call(module, callee, operands, world)?,
                other => unreachable!("the generator makes no {other:?}"),
            };
            instruction
                .results
                .iter()
                .zip(results)
                .for_each(|(&temp, word)| temps[temp] = word);
        }
        given = words(block.exit.operands(), &temps);
        block = &function.blocks[match block.exit {
            Exit::Jump(target, _) => target,
            Exit::Branch(_, targets) => targets[usize::from(given[0].is_zero())],
            _ => return Ok(given),
        }];
    }
}

pub fn execute(code: &[u8], mut world: World) -> Outcome {
    let (mut stack, mut memory, mut counter) = (Vec::<U256>::new(), BTreeMap::new(), 0);
    loop {
        assert!(stack.len() <= 1024);
        let (byte, top) = (code[counter], stack.len().wrapping_sub(1));
        counter += 1;
        let mut pop = || stack.pop().unwrap();
        let pushed = match Opcode::from_byte(byte) {
            None if byte >= SWAP1 => {
                stack.swap(top, top - 1 - usize::from(byte - SWAP1));
                None
            }
            None if byte >= DUP1 => Some(stack[top - usize::from(byte - DUP1)]),
            None => {
                let operand = &code[counter..][..usize::from(byte - PUSH0)];
                counter += operand.len();
                Some(U256::from_be_slice(operand))
            }
            Some(Opcode::Stop) => return Ok(world),
            Some(Opcode::Revert) => return Err(U256::to(&memory[&U256::from(32)])),
            Some(Opcode::JumpDest) => None,
            Some(Opcode::CallDataSize) => Some(U256::from(256)),
            Some(Opcode::Pop) => Some(pop()).filter(|_| false),
            Some(Opcode::MLoad) => Some(memory[&pop()]),
            Some(Opcode::MStore) => memory.insert(pop(), pop()).and(None),
            Some(jump @ (Opcode::Jump | Opcode::JumpI)) => {
                let target = pop().to();
                if jump == Opcode::Jump || !pop().is_zero() {
                    assert_eq!(code[target], Opcode::JumpDest as u8);
                    counter = target;
                }
                None
            }
            Some(opcode) => world.run(opcode, pop),
        };
        stack.extend(pushed);
    }
}
