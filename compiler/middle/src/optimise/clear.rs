//! Liveness of fields: sets a slot to zero in the step that reads it last, for the refund.
//!
//! Whether that pays depends on the fork and on the layout. A hash always has a slot to itself, so
//! those are what the Solidity back end clears. Our own asks for the [`Lifetimes`], and clears any slot.

use crate::analysis::{Mentions, Roots};
use prisma_fork::Costs;
use prisma_ir::{
    CallGraph, Code, Expr, FieldId, FieldKind, FunctionId, Machine, Origin, Place, Root, Stmt,
    Successor, Type, diverges, runtime_roots,
};
use std::collections::BTreeMap;

/// The code of one store.
const STORE_BYTES: usize = 5;

/// What a transaction costs before it runs. It gets back a fifth of its gas at most.
const TRANSACTION_GAS: usize = 21_000;

/// Which fields can still be used, or seen, after each step.
pub struct Lifetimes {
    pub steps: Vec<StepLife>,
    /// By other entries, or by clients.
    pub always: Roots,
    /// What any step writes.
    changed: Roots,
}

/// The [`Lifetimes`] around one step.
pub struct StepLife {
    pub function: FunctionId,
    used: Roots,
    pub after: Roots,
    pub may_end: bool,
}

/// Whether the refund is worth a store that takes this much `gas`, and its code.
pub fn clearing_pays(costs: Costs, gas: usize) -> bool {
    let most = (TRANSACTION_GAS + 2 * costs.changed_slot) / 5;
    costs.clear_refund.min(most) > gas + STORE_BYTES * costs.deployed_byte()
}

/// Clears each hash in the step that uses it up, if the refund pays for that.
pub fn clear_dead(machine: &mut Machine, costs: Costs) {
    if !clearing_pays(costs, costs.changed_slot - costs.load) {
        return;
    }
    for (step, field) in last_reads(machine) {
        let store = Stmt::Assign(Place::field(field), Expr::zero(Type::B256));
        let body = &mut machine.program.functions[step.0].body;
        body.rewrite_blocks(|block| {
            if block.last() == Some(&Stmt::Return(Expr::unit())) {
                block.insert(block.len() - 1, store.clone());
            }
        });
        body.extend((!diverges(body)).then_some(store));
    }
}

/// Drops the probes of the private fields that [`clear_dead`] would then clear. No client has them.
pub fn hide_dead(machine: &mut Machine) {
    let program = &machine.program;
    let getters = program
        .functions
        .iter()
        .filter_map(|function| match function.origin {
            Origin::Getter(field) => Some(field),
            _ => None,
        });
    let public: Vec<FieldId> = getters.collect();
    let is_private = |&id: &FieldId| {
        let field = &program.fields[id.0];
        field.kind == FieldKind::Declared && field.ty == Type::B256 && !public.contains(&id)
    };
    let private: Vec<FieldId> = (0..program.fields.len())
        .map(FieldId)
        .filter(is_private)
        .collect();
    if private.is_empty() {
        return;
    }
    let probes = private
        .iter()
        .map(|field| machine.field_probes[field.0].take());
    let probes: Vec<_> = probes.collect();
    let cleared = last_reads(machine);
    for (field, probe) in private.into_iter().zip(probes) {
        machine.field_probes[field.0] = probe.filter(|_| cleared.iter().all(|it| it.1 != field));
    }
}

/// Steps, each with a hash that it uses, and that nothing can use or see once it has run.
fn last_reads(machine: &Machine) -> Vec<(FunctionId, FieldId)> {
    let program = &machine.program;
    let hashes = (0..program.fields.len()).filter(|&id| program.fields[id].ty == Type::B256);
    let hashes: Vec<FieldId> = hashes.map(FieldId).collect();
    if hashes.is_empty() || machine.phases.is_empty() {
        return Vec::new();
    }
    let lives = Lifetimes::of(machine);
    // A second refund would exceed the fifth.
    let clearings = lives.steps.iter().filter_map(|step| {
        let field = hashes.iter().find(|&&field| lives.uses_up(step, field));
        Some((step.function, *field?))
    });
    clearings.collect()
}

impl Lifetimes {
    pub fn of(machine: &Machine) -> Lifetimes {
        let program = &machine.program;
        let mentions = Mentions::of(program, &CallGraph::new(program));
        let steps: Vec<Vec<FunctionId>> = (0..machine.phases.len())
            .map(|it| machine.steps_of(it))
            .collect();
        let (mut always, mut changed) = (Roots::default(), Roots::default());
        let others = runtime_roots(program).filter(|id| !steps.iter().any(|it| it.contains(id)));
        for id in others.chain(machine.field_probes.iter().flatten().map(|it| it.function)) {
            always |= mentions[id.0].all;
        }
        let ahead = used_from(machine, &steps, &mentions);
        let mut lives = BTreeMap::new();
        for transition in machine.phases.iter().flat_map(|phase| &phase.transitions) {
            let function = machine.step_function(transition.step);
            changed |= mentions[function.0].written;
            let life = lives.entry(function).or_insert(StepLife {
                function,
                used: mentions[function.0].all,
                after: always,
                may_end: false,
            });
            for successor in &transition.successors {
                match successor {
                    Successor::Phase(next) => life.after |= ahead[*next],
                    Successor::End => life.may_end = true,
                }
            }
        }
        Lifetimes {
            steps: lives.into_values().collect(),
            always,
            changed,
        }
    }

    /// Whether this is the last step to use a field that steps write.
    pub fn uses_up(&self, step: &StepLife, field: FieldId) -> bool {
        let root = Root::Field(field);
        self.changed.may_hold(root) && step.used.may_hold(root) && !step.after.may_hold(root)
    }
}

/// By phase: the fields that steps and clients can use from then on.
fn used_from(machine: &Machine, steps: &[Vec<FunctionId>], mentions: &[Mentions]) -> Vec<Roots> {
    let mut ahead = vec![Roots::default(); steps.len()];
    let mut earlier = vec![Vec::new(); steps.len()];
    for (index, phase) in machine.phases.iter().enumerate() {
        let probes = phase.probes().map(|probe| probe.function);
        probes
            .chain(steps[index].iter().copied())
            .for_each(|id| ahead[index] |= mentions[id.0].all);
        for successor in phase.transitions.iter().flat_map(|it| &it.successors) {
            if let Successor::Phase(next) = successor {
                earlier[*next].push(index);
            }
        }
    }
    let mut pending: Vec<usize> = (0..steps.len()).collect();
    while let Some(later) = pending.pop() {
        for &phase in &earlier[later] {
            let (before, more) = (ahead[phase], ahead[later]);
            ahead[phase] |= more;
            pending.extend((ahead[phase] != before).then_some(phase));
        }
    }
    ahead
}
