//! The passes on the graph, and their order.

mod branches;
mod calls;
mod checks;
mod comparisons;
mod constants;
mod dead;
mod facts;
mod frequency;
mod heap;
mod hoist;
mod inline;
mod loops;
mod range;
mod repeats;
mod returned;
mod reuse;
mod rules;
mod selects;
mod signatures;
mod simplify;
mod size;
mod ssa;
mod storage;
mod switches;
#[cfg(test)]
mod tests;
mod threading;

pub use calls::Calls;
pub use frequency::{Frequencies, weigh};

use super::graph::{self, Function, Module};
use prisma_fork::Costs;
use prisma_ir::{Pass, Pipeline};
use signatures::Arguments;

/// Each takes as long as `simplify-graph`.
const MAX_TRIALS: usize = 2;

const PIPELINE: &Pipeline<Module> = &[
    (Pass::Ssa, |module| {
        module.functions.iter_mut().for_each(ssa::construct)
    }),
    (Pass::Returned, returned::forward_arguments),
    // Inlining goes by size, so functions are simplified before it.
    (Pass::SimplifyGraph, simplify_all),
    (Pass::Inline, inline_all),
    (Pass::Unroll, unroll_all),
    (Pass::PassSlots, storage::pass_slots),
    // Forwarding needs equal slots to be one value, and what it forwards can then be folded.
    (Pass::Storage, |module| {
        each_function(module, storage::forward)
    }),
    (Pass::Repeats, repeats::drop_repeats),
    (Pass::Reuse, reuse::reuse_memory),
    (Pass::Heap, |module| heap::place(module, &Calls::of(module))),
    (Pass::SimplifyGraph, simplify_all),
    // Functions have lost their loads and stores.
    (Pass::Inline, inline_all),
    (Pass::Comparisons, merge_comparisons),
    // What follows hides what branches and checks have established.
    (Pass::Switches, |module| {
        tune(module, Pass::Switches, switches::lower);
    }),
    (Pass::Invariants, |module| {
        tune(module, Pass::Invariants, |function, frequencies, _| {
            loops::move_invariants(function, frequencies)
        });
    }),
    (Pass::Selects, |module| {
        tune(module, Pass::Selects, |function, _, _| {
            selects::convert(function)
        });
    }),
    (Pass::Induction, |module| {
        tune(module, Pass::Induction, |function, _, _| {
            loops::reduce_strength(function)
        });
    }),
    (Pass::Checks, |module| {
        let costs = module.costs;
        each_function(module, |function, _| checks::tighten(function, costs));
    }),
    (Pass::Dead, |module| each_function(module, dead::remove)),
    (Pass::Hoist, hoist::hoist),
    // Functions may have lost all calls but one.
    (Pass::Inline, |module| {
        if inline::inline(module, &Calls::of(module), 0) {
            each_function(module, |function, _| branches::tidy(function));
        }
    }),
    // Last, as no pass can see through it.
    (Pass::ShareConstants, |module| {
        tune(module, Pass::ShareConstants, constants::share);
    }),
];

pub fn optimise(module: &mut Module) {
    assert_valid(module, "lowering");
    module.passes.run(PIPELINE, module, |pass, module| {
        assert_valid(module, pass.name())
    });
}

fn assert_valid(module: &Module, after: &str) {
    if cfg!(debug_assertions) {
        for id in Calls::of(module).top_down {
            let function = &module.functions[id];
            if let Err(fault) = graph::validate(module, function) {
                panic!(
                    "invalid graph after {after}: in `{}`: {fault}",
                    function.name
                );
            }
        }
    }
}

fn each_function(module: &mut Module, pass: impl Fn(&mut Function, &Calls)) {
    let calls = Calls::of(module);
    for &id in &calls.top_down {
        pass(&mut module.functions[id], &calls);
    }
}

/// Runs a pass that knows how often each block runs, and tidies after it. Tells whether it changed
/// anything.
fn tune(
    module: &mut Module,
    name: Pass,
    mut pass: impl FnMut(&mut Function, &[f32], Costs) -> bool,
) -> bool {
    let calls = Calls::of(module);
    let (frequencies, mut changed) = (Frequencies::of(module, &calls), false);
    for &id in &calls.top_down {
        let function = &mut module.functions[id];
        if pass(function, &frequencies[id], module.costs) {
            branches::tidy(function);
            dead::remove(function, &calls);
            module.applied.insert(name.name());
            changed = true;
        }
    }
    changed
}

fn unroll_all(module: &mut Module) {
    let mut room = size::room(module);
    let unroll = |function: &mut Function, frequencies: &[f32], costs| {
        loops::unroll(function, frequencies, costs, &mut room)
    };
    if tune(module, Pass::Unroll, unroll) && module.passes.contains(Pass::SimplifyGraph) {
        simplify_all(module);
    }
}

/// A function that is told which fields to compare is inlined on trial.
fn merge_comparisons(module: &mut Module) {
    let merge = |module: &mut Module| {
        tune(module, Pass::Comparisons, |function, _, costs| {
            comparisons::merge(function, costs)
        })
    };
    merge(module);
    if !module.passes.contains(Pass::Inline) || !module.passes.contains(Pass::SimplifyGraph) {
        return;
    }
    let calls = Calls::of(module);
    let candidates = calls.top_down.iter().skip(1).copied().filter(|&id| {
        let function = &module.functions[id];
        function.callees().next().is_none()
            && size::function_size(function, module.costs) <= inline::SMALL_BYTES
            && comparisons::has_chain(function)
    });
    for id in candidates.take(MAX_TRIALS).collect::<Vec<_>>() {
        let (before, bytes) = (module.functions.clone(), size::module_size(module));
        inline::everywhere(module, &Calls::of(module), id);
        simplify_all(module);
        if !merge(module) || size::module_size(module) > bytes {
            module.functions = before;
        }
    }
}

/// What inlining exposes can make more functions small.
fn inline_all(module: &mut Module) {
    for _ in 0..2 {
        let (calls, room) = (Calls::of(module), size::room(module));
        if !inline::inline(module, &calls, room) {
            break;
        }
        assert_valid(module, Pass::Inline.name());
        if module.passes.contains(Pass::SimplifyGraph) {
            simplify_all(module);
        } else {
            each_function(module, |function, _| branches::tidy(function));
        }
    }
}

/// Callers come first, so that a function knows what arguments it can get.
fn simplify_all(module: &mut Module) {
    let calls = Calls::of(module);
    let mut arguments = Arguments::new(module);
    for &id in &calls.top_down {
        let function = &mut module.functions[id];
        if !calls.summaries[id].recursive {
            arguments.apply(id, function);
        }
        branches::tidy(function);
        simplify::simplify(function, &calls, &mut arguments, module.costs);
        branches::tidy(function);
        if module.passes.contains(Pass::Dead) {
            dead::remove(function, &calls);
        }
        function.compact_temps();
    }
    signatures::trim(module, &calls);
}
