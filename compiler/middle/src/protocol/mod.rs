//! The protocol passes: from a program that awaits to a guarded state machine.

mod guard;
mod normal_form;
mod probes;
mod reentrancy;
mod relax;
mod split;
mod warnings;

pub use warnings::warnings;

use crate::analysis::Footprints;
use crate::optimise;
use crate::rewrite::sequence;
use prisma_ir::spec::Spec;
use prisma_ir::{Failure, Machine, Program, Root, Stmt, Successor, validate};
use prisma_source::with_deep_stack;

/// Each pass leaves a program that behaves like the source.
type Pass = (&'static str, fn(&mut Machine));

const PASSES: &[Pass] = &[
    ("normal-form", normal_form::run),
    ("borrow", optimise::borrow),
    // Before splitting, what a loop's condition says is still known after the await in its body.
    ("propagate", optimise::propagate),
    ("guard", guard::run),
    ("split", |machine| {
        split::run(machine);
        sequence(&mut machine.program);
    }),
    // Saved locals are fields by now. This may remove a store, so it comes before the next.
    ("borrow-saved", optimise::borrow),
    ("relax-lock", relax::run),
    ("simplify", |machine| {
        optimise::simplify(machine);
        narrow_start(machine);
        optimise::hide_dead(machine);
    }),
];

pub fn lower(program: &Program) -> Machine {
    lower_with(program, &mut |_, _| {})
}

/// The state machine before any optimisation, with the spec's functions as they were written.
pub fn lower_spec(spec: &Spec) -> Machine {
    let mut program = spec.program.clone();
    for id in &spec.functions {
        program.functions[id.0].body = vec![Stmt::Revert(Failure::Empty)];
    }
    let mut machine = lower_plainly(program);
    for id in &spec.functions {
        machine.program.functions[id.0] = spec.program.function(*id).clone();
    }
    machine
}

/// With only the passes that make a state machine, so that the code stays as it was written.
fn lower_plainly(program: Program) -> Machine {
    let mut machine = probes::machine_without_phases(program);
    let is_needed = |pass: &&Pass| ["normal-form", "guard", "split"].contains(&pass.0);
    for (_, pass) in PASSES.iter().filter(is_needed) {
        pass(&mut machine);
    }
    machine
}

pub fn pass_names() -> impl Iterator<Item = &'static str> {
    PASSES.iter().map(|(name, _)| *name)
}

/// The program after each pass.
pub fn stages(program: &Program) -> Vec<(&'static str, Program)> {
    with_deep_stack(|| {
        let mut stages = Vec::new();
        lower_with(program, &mut |name, program| {
            stages.push((name, program.clone()))
        });
        stages
    })
}

/// Shows the program to `observe` after each pass. The next pass sees what it changes.
pub fn lower_with(
    program: &Program,
    observe: &mut dyn FnMut(&'static str, &mut Program),
) -> Machine {
    assert_valid(program, "the front end");
    let mut machine = probes::machine_without_phases(program.clone());
    for (name, pass) in PASSES {
        pass(&mut machine);
        assert_valid(&machine.program, name);
        observe(name, &mut machine.program);
    }
    machine
}

/// A constructor that no longer writes the phase can only stop in the first.
fn narrow_start(machine: &mut Machine) {
    let program = &machine.program;
    if let (Some(init), Some(phase)) = (&program.init, program.phase)
        && !Footprints::new(program)
            .of_function(init.function)
            .writes
            .may_hold(Root::Field(phase))
    {
        machine
            .start
            .retain(|successor| *successor == Successor::Phase(0));
    }
}

/// In a debug build, stops the compiler if a pass has broken the IR.
pub fn assert_valid(program: &Program, after: &str) {
    if cfg!(debug_assertions)
        && let Err(fault) = validate(program)
    {
        panic!("invalid IR after {after}: {fault}");
    }
}
