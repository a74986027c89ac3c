//! Checks that a function keeps the rules of the graph.

use super::{BlockId, ENTRY, Exit, Flow, Function, Instruction, Module, Op, Scopes, Temp, Value};

type Checked = Result<(), String>;

/// The first broken rule, in the blocks that can be reached.
pub fn validate(module: &Module, function: &Function) -> Checked {
    let mut exits = function.blocks.iter().map(|block| block.exit.successors());
    let is_target = |&to: &BlockId| to != ENTRY && to.0 < function.blocks.len();
    let all_exist = exits.all(|targets| targets.iter().all(is_target));
    ensure(all_exist, "a jump leads to the entry, or to no block")?;
    let (flow, mut scopes) = (Flow::of(function), Scopes::default());
    let mut checker = Checker {
        module,
        function,
        defined: vec![false; function.limits.len()],
        visible: vec![false; function.limits.len()],
        log: Vec::new(),
    };
    for &id in &flow.order {
        let keep = scopes.enter(&flow, id, checker.log.len());
        for temp in checker.log.drain(keep..) {
            checker.visible[temp] = false;
        }
        checker
            .block(id)
            .map_err(|fault| format!("in {id:?}: {fault}"))?;
    }
    Ok(())
}

fn ensure(holds: bool, fault: &str) -> Checked {
    if holds { Ok(()) } else { Err(fault.to_owned()) }
}

struct Checker<'a> {
    module: &'a Module,
    function: &'a Function,
    defined: Vec<bool>,
    /// The temporaries whose definition dominates the current instruction.
    visible: Vec<bool>,
    log: Vec<Temp>,
}

impl Checker<'_> {
    fn block(&mut self, id: BlockId) -> Checked {
        let block = &self.function.blocks[id];
        self.define(&block.parameters)?;
        for instruction in &block.instructions {
            self.read(&instruction.operands)?;
            self.instruction(instruction)
                .map_err(|fault| format!("{:?} {fault}", instruction.op))?;
            self.define(&instruction.results)?;
        }
        self.read(block.exit.operands())?;
        let given = match &block.exit {
            Exit::Jump(_, arguments) => arguments.len(),
            Exit::Fail(revert) | Exit::Raise(revert, _) => return self.revert(*revert),
            Exit::Branch(..) | Exit::Return(_) | Exit::Halt(..) | Exit::Unreachable => 0,
        };
        let mut targets = block.exit.successors().iter();
        let fit = targets.all(|&to| self.function.blocks[to].parameters.len() == given);
        ensure(fit, "its exit does not match its target's parameters")
    }

    fn instruction(&self, instruction: &Instruction) -> Checked {
        let found = (instruction.operands.len(), instruction.results.len());
        let expected = match instruction.op {
            Op::Evm(opcode) => opcode.arity(),
            Op::Immutable(..) | Op::Unallocated | Op::Answer | Op::Get(_) => (0, 1),
            Op::Claim | Op::Release | Op::Set(_) => (1, 0),
            Op::Load(_) | Op::LoadCode | Op::Constant | Op::Allocate => (1, 1),
            Op::Store(_) => (2, 0),
            Op::Blank(_) => (1, 0),
            Op::Hash => (2, 1),
            Op::Precompile => (6, 1),
            Op::FailIf(revert) => self.revert(revert).map(|()| (1, 0))?,
            Op::Call(callee) => {
                let callee = self.module.functions.get(callee.0);
                let callee = callee.ok_or("calls no function")?;
                let mut reached = Flow::reverse_postorder(callee).into_iter();
                let other = reached.find_map(|id| match &callee.blocks[id].exit {
                    Exit::Return(values) if values.len() != found.1 => Some(values.len()),
                    _ => None,
                });
                let parameters = callee.blocks[ENTRY].parameters.len();
                (parameters, other.unwrap_or(found.1))
            }
        };
        match found == expected {
            true => Ok(()),
            false => Err(format!(
                "has {found:?} operands and results in place of {expected:?}"
            )),
        }
    }

    fn revert(&self, revert: usize) -> Checked {
        ensure(revert < self.module.reverts.len(), "names no revert")
    }

    fn define(&mut self, temps: &[Temp]) -> Checked {
        for &temp in temps {
            if self.defined.get(temp.0) != Some(&false) {
                return Err(format!("{temp:?} is unknown, or defined twice"));
            }
            (self.defined[temp], self.visible[temp]) = (true, true);
            self.log.push(temp);
        }
        Ok(())
    }

    fn read(&self, values: &[Value]) -> Checked {
        let mut temps = values.iter().filter_map(|value| value.temp());
        match temps.find(|temp| self.visible.get(temp.0) != Some(&true)) {
            Some(temp) => Err(format!("{temp:?} is not defined on every way to its use")),
            None => Ok(()),
        }
    }
}
