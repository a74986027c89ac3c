//! The result of the protocol passes: a first-order state machine.

use super::{Entry, FunctionId, Local, Passes, Program, StepId};

/// A program that no longer awaits, with the phases that it goes through.
#[derive(Clone, Debug)]
pub struct Machine {
    /// It has no `Select`: `init` only runs up to the first await, and steps are ordinary entries.
    pub program: Program,
    /// The places where `init` can wait.
    pub phases: Vec<Phase>,
    /// Where `init` can stop.
    pub start: Vec<Successor>,
    /// `() -> u32`: the index of the waiting phase, or `phases.len()` if none waits.
    pub phase_probe: Probe,
    /// One for each declared field, in order: from the keys of its maps to the value. `None` if
    /// that value still contains a map, or if the field is private and is cleared once it is used up.
    pub field_probes: Vec<Option<Probe>>,
    /// One for each of the program's [protocols](super::Instances::protocols).
    pub instances: Vec<InstanceMachine>,
    /// `() -> u64`: the id of the newest instance, if the program has instances.
    pub last_id_probe: Option<Probe>,
    /// The passes that made it, and that the back ends are to run.
    pub passes: Passes,
}

/// What each instance of one protocol goes through. All of its probes take the id.
#[derive(Clone, Debug)]
pub struct InstanceMachine {
    pub phases: Vec<Phase>,
    /// Where the start can stop.
    pub start: Vec<Successor>,
    /// `(u64) -> u32`: the index of the waiting phase, or `phases.len()` if the id is not open.
    pub phase_probe: Probe,
}

/// A view that is never deployed, so it costs no gas. Clients and `prismac verify` run it locally
/// against the contract's storage, which keeps them independent of the storage layout.
pub type Probe = Entry;

/// A place where the protocol waits.
#[derive(Clone, Debug)]
pub struct Phase {
    pub transitions: Vec<Transition>,
    /// The named locals that the protocol still needs here.
    pub locals: Vec<Local>,
    /// `() -> (..)`: a tuple of those. It has a meaning only while this phase waits.
    pub locals_probe: Probe,
}

/// One arm of a waiting `Select`.
#[derive(Clone, Debug)]
pub struct Transition {
    pub step: StepId,
    pub successors: Vec<Successor>,
    /// `() -> bool`: the arm's `who`, for the caller. It has a meaning only while this phase waits.
    pub who_probe: Probe,
    /// `() -> (..)`: a tuple of the arm's `client_reads`, and then its `subject`. Likewise.
    pub locals_probe: Probe,
}

/// Where the protocol can be after a transaction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Successor {
    /// An index into the phases of the same protocol.
    Phase(usize),
    End,
}

impl Phase {
    /// Those that have a meaning while it waits.
    pub fn probes(&self) -> impl Iterator<Item = &Probe> {
        let transitions = self.transitions.iter();
        let arms = transitions.flat_map(|step| [&step.who_probe, &step.locals_probe]);
        std::iter::once(&self.locals_probe).chain(arms)
    }
}

impl Machine {
    /// The functions of the steps that a phase waits for.
    pub fn steps_of(&self, phase: usize) -> Vec<FunctionId> {
        self.steps_in(&self.phases[phase])
    }

    /// The same for a phase of any protocol.
    pub fn steps_in(&self, phase: &Phase) -> Vec<FunctionId> {
        let transitions = phase.transitions.iter();
        let mut steps: Vec<_> = transitions.map(|it| self.step_function(it.step)).collect();
        steps.sort();
        steps.dedup();
        steps
    }

    pub fn step_function(&self, step: StepId) -> FunctionId {
        // Splitting appended the steps to the entries.
        let (program, step) = (&self.program, &self.program.steps[step.0]);
        let parameters = step.parameter_types().len();
        let entry = program.entries.iter().rfind(|entry| {
            entry.abi_name == step.abi_name
                && program.function(entry.function).parameters == parameters
        });
        entry.expect("each step has an entry").function
    }

    pub fn probes(&self) -> impl Iterator<Item = &Probe> {
        std::iter::once(&self.phase_probe)
            .chain(self.field_probes.iter().flatten())
            .chain(self.all_phases().flat_map(Phase::probes))
            .chain(self.instances.iter().map(|it| &it.phase_probe))
            .chain(&self.last_id_probe)
    }

    /// Those of `init`, and then those of each protocol with instances.
    pub fn all_phases(&self) -> impl Iterator<Item = &Phase> {
        let others = self.instances.iter().flat_map(|it| &it.phases);
        self.phases.iter().chain(others)
    }
}
