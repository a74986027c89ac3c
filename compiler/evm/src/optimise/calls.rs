//! Which functions call which, and what a call can do.

use crate::graph::{Exit, Flow, Function, FunctionId, MAIN, Module, Op, Region};
use crate::opcode::{Effect, Opcode};

pub struct Calls {
    /// The functions that can run. Each comes before its callees, recursion aside.
    pub top_down: Vec<FunctionId>,
    pub summaries: Vec<Summary>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Summary {
    pub access: Access,
    pub recursive: bool,
    /// Functions that can call each other have the same.
    pub component: FunctionId,
    /// It does more than compute results from its arguments, or may not return.
    impure: bool,
    /// It may not return.
    fails: bool,
    /// It writes memory or state.
    writes: bool,
    /// It reads something other than storage that can change.
    observes: bool,
}

/// The regions of storage that code may read and write, as sets of their [`Access::bit`]s.
#[derive(Clone, Copy, Debug, Default)]
pub struct Access {
    pub reads: u128,
    pub writes: u128,
}

impl Access {
    pub fn bit(region: Region) -> u128 {
        1 << ((region.anchor + 41 * region.depth + 113 * usize::from(region.transient)) % 128)
    }

    pub fn add(&mut self, other: Access) {
        self.reads |= other.reads;
        self.writes |= other.writes;
    }
}

impl Calls {
    pub fn of(module: &Module) -> Calls {
        let count = module.functions.len();
        let mut search = Search {
            module,
            calls: Calls {
                top_down: Vec::new(),
                summaries: vec![Summary::default(); count],
            },
            states: vec![State::New; count],
            open: Vec::new(),
        };
        search.visit(MAIN);
        search.calls.top_down.reverse();
        search.calls
    }

    pub fn effect(&self, op: Op) -> Effect {
        match op {
            Op::Call(callee) if !self.summaries[callee].impure => Effect::Scratch,
            Op::Call(callee) if self.summaries[callee].writes => Effect::Writes,
            Op::Call(callee) if self.summaries[callee].fails => Effect::Fails,
            Op::Call(_) => Effect::Reads,
            _ => op.effect(),
        }
    }

    /// Whether it is a call whose outcome depends on its arguments and on storage alone.
    pub fn only_loads(&self, op: Op) -> bool {
        matches!(op, Op::Call(callee) if !self.summaries[callee].writes && !self.summaries[callee].observes)
    }

    pub fn access(&self, op: Op) -> Access {
        let (reads, writes) = match op {
            Op::Call(callee) => return self.summaries[callee].access,
            Op::Load(cell) => (Access::bit(cell.region), 0),
            Op::Store(cell) => (0, Access::bit(cell.region)),
            // The other contract can call back.
            Op::Evm(Opcode::Call | Opcode::Create) => (u128::MAX, u128::MAX),
            Op::Evm(Opcode::StaticCall) => (u128::MAX, 0),
            _ => (0, 0),
        };
        Access { reads, writes }
    }

    fn summarise(&self, function: &Function, summary: &mut Summary) {
        for instruction in function.instructions() {
            summary.access.add(self.access(instruction.op));
            let effect = self.effect(instruction.op);
            summary.impure |= !matches!(effect, Effect::Pure | Effect::Scratch);
            summary.fails |= matches!(effect, Effect::Fails);
            summary.writes |= matches!(effect, Effect::Writes);
            summary.observes |= match instruction.op {
                Op::Call(callee) => self.summaries[callee].observes,
                Op::Load(_) => false,
                _ => effect == Effect::Reads,
            };
        }
        let order = Flow::reverse_postorder(function);
        let mut seen = vec![false; function.blocks.len()];
        for id in order {
            seen[id] = true;
            summary.fails |= match &function.blocks[id].exit {
                Exit::Return(_) => false,
                exit @ (Exit::Jump(..) | Exit::Branch(..)) => {
                    exit.successors().iter().any(|&target| seen[target])
                }
                _ => true,
            };
        }
        summary.impure |= summary.fails;
    }
}

#[derive(Clone, Copy)]
enum State {
    New,
    /// At this position in [`Search::open`].
    Open(usize),
    Done,
}

/// Tarjan's search for strongly connected components.
struct Search<'a> {
    module: &'a Module,
    calls: Calls,
    states: Vec<State>,
    open: Vec<FunctionId>,
}

impl Search<'_> {
    /// Gives the earliest open function that this one can reach, if any.
    fn visit(&mut self, id: FunctionId) -> Option<usize> {
        let position = self.open.len();
        self.states[id] = State::Open(position);
        self.open.push(id);
        let module = self.module;
        let reached =
            module.functions[id]
                .callees()
                .filter_map(|callee| match self.states[callee] {
                    State::New => self.visit(callee),
                    State::Open(position) => Some(position),
                    State::Done => None,
                });
        let earliest = reached.min();
        if earliest.is_some_and(|earliest| earliest < position) {
            return earliest;
        }
        let members = self.open.split_off(position);
        let mut summary = Summary {
            recursive: earliest.is_some(),
            impure: earliest.is_some(),
            fails: earliest.is_some(),
            component: id,
            ..Summary::default()
        };
        for &member in &members {
            self.calls
                .summarise(&module.functions[member], &mut summary);
        }
        for &member in members.iter().rev() {
            self.states[member] = State::Done;
            self.calls.summaries[member] = summary;
            self.calls.top_down.push(member);
        }
        None
    }
}
