//! Sets a slot to zero in the step that reads it last, for the refund.
//!
//! Whether that pays depends on the fork, so each back end runs this on a machine of its own.

use crate::analysis::{Roots, diverges, spread_to_callers};
use crate::ir::visit::Usage;
use crate::ir::{
    CallGraph, Code, Expr, FieldId, FieldKind, FunctionId, Machine, Origin, Place, Program, Root,
    Stmt, Successor, Type, runtime_roots,
};
use prisma_fork::Costs;

/// The code of one store.
const STORE_BYTES: usize = 5;

/// What a transaction costs before it runs. It gets back a fifth of its gas at most.
const TRANSACTION_GAS: usize = 21_000;

/// Tells whether it changed anything.
pub fn clear_dead(machine: &mut Machine, costs: Costs) -> bool {
    let refund = costs
        .clear_refund
        .min((TRANSACTION_GAS + 2 * costs.changed_slot) / 5);
    if refund <= costs.changed_slot - costs.load + STORE_BYTES * costs.deployed_byte() {
        return false;
    }
    let clearings = last_reads(machine);
    for &(step, field) in &clearings {
        let store = Stmt::Assign(Place::field(field), Expr::zero(Type::B256));
        let body = &mut machine.program.functions[step.0].body;
        body.rewrite_blocks(|block| {
            if block.last() == Some(&Stmt::Return(Expr::unit())) {
                block.insert(block.len() - 1, store.clone());
            }
        });
        body.extend((!diverges(body)).then_some(store));
    }
    !clearings.is_empty()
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
    let [used, written] = mentions(program);
    let steps: Vec<Vec<FunctionId>> = (0..machine.phases.len())
        .map(|it| machine.steps_of(it))
        .collect();
    let mut always = Roots::default();
    let others = runtime_roots(program).filter(|id| !steps.iter().any(|it| it.contains(id)));
    for id in others.chain(machine.field_probes.iter().flatten().map(|it| it.function)) {
        always |= used[id.0];
    }
    let ahead = used_from(machine, &steps, &used);
    // By function: what is needed after it, if it is a step.
    let mut needed: Vec<Option<Roots>> = vec![None; program.functions.len()];
    for transition in machine.phases.iter().flat_map(|phase| &phase.transitions) {
        let after = needed[machine.step_function(transition.step).0].get_or_insert(always);
        for successor in &transition.successors {
            if let Successor::Phase(next) = successor {
                *after |= ahead[*next];
            }
        }
    }
    let mut changed = Roots::default();
    steps
        .iter()
        .flatten()
        .for_each(|step| changed |= written[step.0]);
    let clearings = needed.into_iter().enumerate().filter_map(|(step, after)| {
        let after = after?;
        // A second refund would exceed the fifth.
        let field = hashes.iter().find(|&&field| {
            let root = Root::Field(field);
            changed.may_hold(root) && used[step].may_hold(root) && !after.may_hold(root)
        });
        Some((FunctionId(step), *field?))
    });
    clearings.collect()
}

/// By phase: the fields that steps and clients can use from then on.
fn used_from(machine: &Machine, steps: &[Vec<FunctionId>], used: &[Roots]) -> Vec<Roots> {
    let mut ahead = vec![Roots::default(); steps.len()];
    let mut earlier = vec![Vec::new(); steps.len()];
    for (index, phase) in machine.phases.iter().enumerate() {
        let probes = phase.probes().map(|probe| probe.function);
        probes
            .chain(steps[index].iter().copied())
            .for_each(|id| ahead[index] |= used[id.0]);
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

/// By function: the fields that it and its callees mention, and those that they write.
fn mentions(program: &Program) -> [Vec<Roots>; 2] {
    let graph = CallGraph::new(program);
    [false, true].map(|only_writes| {
        let direct = program.functions.iter().map(|function| {
            let mut roots = Roots::default();
            function.body.each_place(|place, usage| {
                let counts = !only_writes || usage != Usage::Read;
                if counts && matches!(place.root, Root::Field(_)) {
                    roots |= Roots::of(place.root);
                }
            });
            roots
        });
        let mut all: Vec<Roots> = direct.collect();
        spread_to_callers(&graph, &mut all, |mut ours, theirs| {
            ours |= theirs;
            ours
        });
        all
    })
}
