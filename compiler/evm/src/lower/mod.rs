//! From the typed IR to a graph of words.
//!
//! Lowering is plain: it checks everything and shares what it can through functions. What is
//! redundant is left for the optimiser to find.

mod arithmetic;
mod builtins;
mod bulk;
mod call;
mod coding;
mod compare;
mod constructor;
mod data;
mod decode;
mod dispatch;
mod encode;
mod expr;
mod external;
mod field;
mod growth;
mod locals;
mod location;
mod memory;
mod modular;
mod place;
mod reclaim;
mod sequence;
mod sort;
mod stepped;
mod stmt;
mod storage;

pub use constructor::constructor;
pub use dispatch::runtime;

use super::graph::{self, BlockId, Builder, Exit, Module, Op, Revert, Symbol, Temp, Value};
use super::layout::Layout;
use alloy_primitives::U256;
use call::Routine;
use data::Data;
use locals::Local;
use prisma_fork::Fork;
use prisma_ir::{DebugLoc, Failure, Label, Machine, Panic, Pass, Passes, Place, Program};
use prisma_middle::analysis::{Ownership, Records};
use std::collections::HashMap;

/// What lowering needs to know.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub program: &'a Program,
    pub layout: &'a Layout,
    pub fork: Fork,
    pub passes: Passes,
}

impl<'a> Context<'a> {
    pub fn new(machine: &'a Machine, layout: &'a Layout, fork: Fork) -> Context<'a> {
        Context {
            program: &machine.program,
            layout,
            fork,
            passes: machine.passes,
        }
    }
}

struct Lowering<'a> {
    program: &'a Program,
    layout: &'a Layout,
    fork: Fork,
    ownership: Ownership,
    module: Module,
    code: Builder,
    frame: Frame<'a>,
    routines: HashMap<(Routine, Vec<Data>), graph::FunctionId>,
    /// Functions that are called, and not lowered yet.
    pending: Vec<(graph::FunctionId, prisma_ir::FunctionId, Vec<Data>)>,
    /// In how many forms each source function has been called.
    instances: Vec<usize>,
    /// By source function and parameter: whether it is assigned to.
    reassigned: Vec<Vec<bool>>,
    constants: Vec<Option<Data>>,
    reverts: HashMap<Revert, usize>,
    data_offsets: HashMap<Vec<u8>, usize>,
    /// In a constructor, the memory that holds each field which ends up in the code.
    staged: Option<Vec<Value>>,
    /// For words of the current function that were read from the sources, their positions there.
    positions: HashMap<Value, Value>,
    /// Where the sequences start that could grow, but have no memory yet.
    empty: Option<Value>,
    /// Whether a function allocates anything but larger buffers, as far as that has been asked.
    allocates: HashMap<graph::FunctionId, bool>,
}

/// The state of the source function that is being lowered.
struct Frame<'a> {
    function: prisma_ir::FunctionId,
    locals: Vec<Local>,
    /// Where `break` and `continue` go.
    labels: Vec<(Label, BlockId, BlockId)>,
    /// The sequences that have room for all that the loops around push onto them.
    reserved: Vec<&'a Place>,
    /// A local that was declared empty just before the loop that is about to start.
    fresh: Option<prisma_ir::LocalId>,
}

impl Frame<'_> {
    fn new(function: prisma_ir::FunctionId, locals: Vec<Local>) -> Self {
        Frame {
            function,
            locals,
            labels: Vec::new(),
            reserved: Vec::new(),
            fresh: None,
        }
    }
}

impl<'a> Lowering<'a> {
    fn new(context: Context<'a>, name: &str) -> Lowering<'a> {
        let module = Module {
            functions: vec![graph::Function::default()],
            costs: context.fork.costs().for_calls(context.program.calls),
            passes: context.passes,
            ..Module::default()
        };
        Lowering {
            program: context.program,
            layout: context.layout,
            fork: context.fork,
            ownership: Ownership::of(
                context.program,
                Records::InVariables,
                context.passes.contains(Pass::Moves),
            ),
            module,
            code: Builder::new(name),
            frame: Frame::new(prisma_ir::FunctionId(0), Vec::new()),
            routines: HashMap::new(),
            pending: Vec::new(),
            instances: vec![0; context.program.functions.len()],
            reassigned: (context.program.functions.iter())
                .map(locals::assigned_parameters)
                .collect(),
            constants: vec![None; context.program.constants.len()],
            reverts: HashMap::new(),
            data_offsets: HashMap::new(),
            staged: None,
            positions: HashMap::new(),
            empty: None,
            allocates: HashMap::new(),
        }
    }

    fn finish(mut self) -> Module {
        self.lower_pending();
        self.module.functions[graph::MAIN] = self.code.finish();
        self.module
    }

    /// Runs `body` at a position, or at the current one if there is none, and comes back.
    fn at<T>(&mut self, loc: Option<&DebugLoc>, body: impl FnOnce(&mut Self) -> T) -> T {
        let inner = loc.unwrap_or(&self.code.loc).clone();
        let outer = std::mem::replace(&mut self.code.loc, inner);
        let result = body(self);
        self.code.loc = outer;
        result
    }

    fn revert_id(&mut self, revert: Revert) -> usize {
        *self.reverts.entry(revert).or_insert_with_key(|revert| {
            self.module.reverts.push(revert.clone());
            self.module.reverts.len() - 1
        })
    }

    fn fail(&mut self, failure: Failure) {
        let id = self.revert_id(Revert::With(failure));
        self.code.exit(Exit::Fail(id));
    }

    fn fail_if(&mut self, condition: Value, failure: Failure) {
        if condition != Value::ZERO {
            let id = self.revert_id(Revert::With(failure));
            self.code.emit(Op::FailIf(id), &[condition], 0);
        }
    }

    /// Reverts without data unless the condition is zero.
    fn reject_if(&mut self, condition: Value) {
        self.fail_if(condition, Failure::Empty);
    }

    fn panic_if(&mut self, condition: Value, panic: Panic) {
        self.fail_if(condition, Failure::Panic(panic));
    }

    /// The address of these bytes in the code.
    fn embed(&mut self, bytes: Vec<u8>) -> Value {
        let offset = self.data_offsets.entry(bytes).or_insert_with_key(|bytes| {
            self.module.data.extend(bytes);
            self.module.data.len() - bytes.len()
        });
        Value::Symbol(Symbol::Data, *offset)
    }

    /// The first `bytes` of memory, for an encoding that nothing interrupts.
    fn scratch(&mut self, bytes: usize) -> Value {
        self.module.scratch = self.module.scratch.max(bytes);
        Value::ZERO
    }

    /// Runs `body` for `start`, `start + step` and so on below `end`.
    fn ascend(
        &mut self,
        [start, end]: [Value; 2],
        step: usize,
        mut body: impl FnMut(&mut Self, Value),
    ) {
        let counter = self.counter(start, U256::from(u64::MAX));
        let (head, done) = (self.code.block(), self.code.block());
        self.code.enter(head);
        let current = self.code.read(counter);
        let more = self.code.lt(current, end);
        self.code.unless(more, done);
        body(self, current);
        let next = self.code.add(current, step);
        self.code.assign(counter, next);
        self.code.jump_then(head, done);
    }

    /// Runs `body` for the first `count` multiples of `step`, in whichever order is cheapest.
    fn repeat(&mut self, count: Value, step: usize, mut body: impl FnMut(&mut Self, Value)) {
        let end = self.code.mul(count, step);
        if !matches!(count.small(), Some(1..)) {
            return self.ascend([Value::ZERO, end], step, body);
        }
        if count == Value::ONE {
            return body(self, Value::ZERO);
        }
        let limit = end.constant().unwrap_or(U256::MAX);
        let counter = self.counter(end, limit);
        let (head, done) = (self.code.block(), self.code.block());
        self.code.enter(head);
        let previous = self.code.read(counter);
        let current = self.code.sub(previous, step);
        self.code.limited(current, limit - U256::from(step));
        self.code.assign(counter, current);
        body(self, current);
        let exit = Exit::Branch(current, [head, done]);
        self.code.exit_then(exit, done);
    }

    fn counter(&mut self, start: Value, limit: U256) -> Temp {
        let variable = self.code.variable(limit);
        self.code.assign(variable, start);
        variable
    }
}
