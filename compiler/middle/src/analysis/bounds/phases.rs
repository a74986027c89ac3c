//! What holds while each phase waits: a step is walked from that, and adds to that of the next.

use super::cells::{CellId, Cells, Change};
use super::plan::MAX_KEPT;
use super::state::Symbol;
use super::values::{Values, natural};
use super::{Start, Walker};
use prisma_ir::{FieldId, FunctionId, Machine, Phase, Root};

/// With more phases than this, what holds in each is not kept apart.
const MAX_PHASES: usize = 64;

/// That of `init`, or one with instances.
#[derive(Default)]
pub struct Protocol {
    /// By phase: the steps that it waits for.
    pub steps: Vec<Vec<FunctionId>>,
    /// The cell of its phase, and that which tells whether an instance is open.
    pub phase: Option<CellId>,
    pub open: Option<CellId>,
    /// The cells of the numbers that only its steps change and, by phase, those of what they hold then.
    pub kept: Vec<CellId>,
    waiting: Vec<CellId>,
}

impl Protocol {
    /// That of `init` comes first.
    pub fn all(machine: &Machine) -> Vec<Protocol> {
        let steps = |phase: &Phase| machine.steps_in(phase);
        let others = machine.instances.iter().map(|it| &it.phases);
        let protocols = std::iter::once(&machine.phases).chain(others);
        if machine.all_phases().count() > MAX_PHASES {
            return vec![Protocol::default()];
        }
        let protocol = |phases: &Vec<Phase>| Protocol {
            steps: phases.iter().map(steps).collect(),
            ..Protocol::default()
        };
        protocols.map(protocol).collect()
    }

    pub fn has_step(&self, function: FunctionId) -> bool {
        self.steps.iter().any(|steps| steps.contains(&function))
    }

    pub fn keep(&mut self, cells: &mut Cells, is_ours: impl Fn(FieldId) -> bool) {
        let is_kept = |&cell: &CellId| {
            let cell = &cells.all[cell];
            let is_ours = matches!(cell.root, Some(Root::Field(id)) if is_ours(id));
            !cell.is_many && cell.ty.as_int().is_some() && is_ours
        };
        let all = (0..cells.all.len()).filter(|_| !self.steps.is_empty());
        self.kept = all.filter(is_kept).take(MAX_KEPT).collect();
        for _ in 0..self.steps.len() {
            self.waiting.push(cells.all.len());
            for &cell in &self.kept {
                cells.add(&cells.all[cell].ty.clone(), None, false);
            }
        }
    }
}

impl Walker<'_> {
    /// Before the constructor, or the start of an instance.
    pub(super) fn begin(&mut self, protocol: usize) {
        let (protocol, zero) = (&self.plan.protocols[protocol], self.truth(false));
        for &cell in (protocol.kept.iter().chain(&protocol.phase)).chain(&protocol.open) {
            self.state.variables.set(cell, zero);
        }
    }

    pub(super) fn resume(&mut self, index: usize, phase: usize) {
        let protocols = &self.plan.protocols;
        // An id belongs to one protocol.
        let others = (1..protocols.len()).filter(|&other| index > 0 && other != index);
        others.for_each(|other| self.begin(other));
        let protocol = &protocols[index];
        for (&cell, waiting) in protocol.kept.iter().zip(protocol.waiting[phase]..) {
            self.recall(cell, waiting);
        }
        for (cell, value) in [(protocol.phase, phase), (protocol.open, 1)] {
            if let Some(cell) = cell {
                let value = self.table.constant(natural(value));
                self.state.variables.set(cell, value);
            }
        }
    }

    /// Adds the state to that of each phase that can wait next.
    pub(super) fn suspend(&mut self, index: usize, next: &mut Vec<Start>) {
        let protocol = &self.plan.protocols[index];
        if protocol.steps.is_empty() {
            return;
        }
        let [phase, open] =
            [protocol.phase, protocol.open].map(|it| it.map(|it| self.variable(it)));
        let kept: Vec<Symbol> = protocol.kept.iter().map(|&it| self.variable(it)).collect();
        let possible = phase.map(|it| self.values(it).clone());
        let end = self.state.leave();
        for (position, steps) in protocol.steps.iter().enumerate() {
            if possible.as_ref().is_some_and(|it| !it.can_be(position)) {
                continue;
            }
            self.state = end.clone();
            for (symbol, value) in [(phase, position), (open, 1)] {
                if let Some(symbol) = symbol {
                    self.assume(symbol, &Values::exactly(natural(value)).without_guesses());
                }
            }
            if self.state.is_dead {
                continue;
            }
            next.extend(steps.iter().map(|&step| Start::Step(step, index, position)));
            for (&symbol, waiting) in kept.iter().zip(protocol.waiting[position]..) {
                let values = Values::clone(self.values(symbol)).without_guesses();
                self.cells.write(waiting, &values, Change::Set);
            }
        }
    }
}
