//! Optimisations that serve both back ends. Each takes and leaves code that is sequenced.

mod borrow;
mod clear;
mod control;
mod copies;
mod overlay;
mod propagate;
mod slices;
mod temporaries;
mod unroll;

pub use clear::{Lifetimes, StepLife, clear_dead, clearing_pays};
pub(crate) use overlay::is_overlaid;
pub use overlay::share_variants;

pub(crate) use clear::hide_dead;

use crate::analysis::Footprints;
use crate::rewrite::prune;
use prisma_ir::{CallGraph, Failure, FunctionId, Machine, Program, Stmt, roots};

pub(crate) fn pass_arrays(machine: &mut Machine) {
    slices::run(&mut machine.program);
}

pub(crate) fn borrow(machine: &mut Machine) {
    let roots = all_roots(machine);
    borrow::run(&mut machine.program, &roots);
}

pub(crate) fn propagate(machine: &mut Machine) {
    let probes = probes(machine);
    propagate::run(&mut machine.program, &probes);
}

/// Only for a program that has been split.
pub(crate) fn simplify(machine: &mut Machine) {
    let probes = probes(machine);
    simplify_program(&mut machine.program, &probes);
}

/// `probes` are the views that must keep working, besides the program's entries.
pub fn simplify_program(program: &mut Program, probes: &[FunctionId]) {
    let reached = CallGraph::new(program).reachable(roots(program).chain(probes.iter().copied()));
    for (function, reached) in program.functions.iter_mut().zip(reached) {
        match reached {
            true => unroll::run(function),
            false => function.body = vec![Stmt::revert(Failure::Empty)],
        }
    }
    // What is known of a copy is not known of its original, so copies go first.
    tidy(program, false);
    propagate::run(program, probes);
    tidy(program, true);
}

fn tidy(program: &mut Program, merges_branches: bool) {
    let footprints = Footprints::new(program);
    for function in &mut program.functions {
        copies::run(function, &footprints);
        control::run(function, &footprints, merges_branches);
        temporaries::run(function, &footprints);
        prune(&mut function.body);
    }
}

fn probes(machine: &Machine) -> Vec<FunctionId> {
    machine.probes().map(|probe| probe.function).collect()
}

fn all_roots(machine: &Machine) -> Vec<FunctionId> {
    roots(&machine.program).chain(probes(machine)).collect()
}
