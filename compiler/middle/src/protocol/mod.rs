//! The protocol passes: from a program that awaits to a guarded state machine.

mod channel;
mod checked_copies;
mod coalesce;
mod guard;
mod lock;
mod normal_form;
mod probes;
mod reentrancy;
mod relax;
mod split;
mod warnings;

pub use guard::type_name;
pub use warnings::warnings;

use crate::analysis::Footprints;
use crate::optimise;
use crate::rewrite::sequence;
use prisma_ir::spec::Spec;
use prisma_ir::{
    Failure, Machine, Pass, Passes, Pipeline, Program, Root, Stmt, Successor, assert_valid,
};
use prisma_source::with_deep_stack;

/// Each pass leaves a program that behaves like the source.
const PIPELINE: &Pipeline<Machine> = &[
    (Pass::NormalForm, normal_form::run),
    // It leaves reads of whole fields for the next.
    (Pass::Slices, optimise::pass_arrays),
    (Pass::Coalesce, coalesce::run),
    (Pass::Borrow, optimise::borrow),
    // Before splitting, what a loop's condition says is still known after the await in its body.
    (Pass::Propagate, optimise::propagate),
    (Pass::Guard, guard::run),
    (Pass::Split, |machine| {
        split::run(machine);
        lock::run(machine);
        sequence(&mut machine.program);
    }),
    // Saved locals are fields by now. This may remove a store, so it comes before the next.
    (Pass::BorrowSaved, optimise::borrow),
    (Pass::RelaxLock, relax::run),
    (Pass::Simplify, |machine| {
        optimise::simplify(machine);
        narrow_start(machine);
        optimise::hide_dead(machine);
    }),
];

/// The state machine of a checked program, after all passes.
pub fn lower(program: &Program) -> Machine {
    lower_with(program, Passes::default())
}

/// The same after some passes. The back ends then keep to that choice.
pub fn lower_with(program: &Program, passes: Passes) -> Machine {
    lower_observed(program, passes, &mut |_, _| {})
}

/// The state machine before any optimisation, with the spec's functions as they were written.
///
/// Its channels have no logs. Their `settle` takes only an empty one, and each message that a log
/// could hold is a step of its own, after the steps of the program.
pub fn lower_spec(spec: &Spec) -> Machine {
    let mut program = spec.program.clone();
    for id in &spec.functions {
        program.functions[id.0].body = vec![Stmt::revert(Failure::Empty)];
    }
    normal_form::write_out(&mut program, channel::Moves::OneByOne);
    let mut machine = probes::machine_without_phases(program, Passes::required());
    machine.passes.run(PIPELINE, &mut machine, |_, _| {});
    for id in &spec.functions {
        machine.program.functions[id.0] = spec.program.function(*id).clone();
    }
    machine
}

/// The program after each pass.
pub fn stages(program: &Program, passes: Passes) -> Vec<(Pass, Program)> {
    with_deep_stack(|| {
        let mut stages = Vec::new();
        lower_observed(program, passes, &mut |pass, program| {
            stages.push((pass, program.clone()))
        });
        stages
    })
}

/// Shows the program to `observe` after each pass. The next pass sees what it changes.
pub fn lower_observed(
    program: &Program,
    passes: Passes,
    observe: &mut dyn FnMut(Pass, &mut Program),
) -> Machine {
    assert_valid(program, "the front end");
    let mut machine = probes::machine_without_phases(program.clone().without_seals(), passes);
    passes.run(PIPELINE, &mut machine, |pass, machine| {
        assert_valid(&machine.program, pass);
        observe(pass, &mut machine.program);
    });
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
