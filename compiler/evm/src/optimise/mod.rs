//! The passes on the graph, and their order.

mod branches;
mod calls;
mod checks;
mod dead;
mod facts;
mod heap;
mod hoist;
mod inline;
mod range;
mod repeats;
mod returned;
mod reuse;
mod rules;
mod signatures;
mod simplify;
mod size;
mod ssa;
mod storage;
#[cfg(test)]
mod tests;
mod threading;

pub use calls::Calls;

use super::graph::{self, Function, Module};
use prisma_ir::{Pass, Pipeline};
use signatures::Arguments;

const PIPELINE: &Pipeline<Module> = &[
    (Pass::Ssa, |module| {
        module.functions.iter_mut().for_each(ssa::construct)
    }),
    (Pass::Returned, returned::forward_arguments),
    // Inlining goes by size, so functions are simplified before it.
    (Pass::SimplifyGraph, simplify_all),
    (Pass::Inline, inline_all),
    (Pass::PassSlots, storage::pass_slots),
    // Forwarding needs equal slots to be one value, and what it forwards can then be folded.
    (Pass::Storage, |module| {
        each_function(module, storage::forward)
    }),
    (Pass::Repeats, repeats::drop_repeats),
    (Pass::Reuse, reuse::reuse_memory),
    (Pass::Heap, |module| heap::place(module, &Calls::of(module))),
    (Pass::SimplifyGraph, simplify_all),
    // Late, as it hides what each check has established.
    (Pass::Checks, |module| {
        let costs = module.costs;
        each_function(module, |function, _| checks::tighten(function, costs));
    }),
    (Pass::Dead, |module| each_function(module, dead::remove)),
    (Pass::Hoist, hoist::hoist),
    // Functions may have lost all calls but one.
    (Pass::Inline, |module| {
        if inline::inline(module, &Calls::of(module)) {
            each_function(module, |function, _| branches::tidy(function));
        }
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

/// What inlining exposes can make more functions small.
fn inline_all(module: &mut Module) {
    for _ in 0..2 {
        if !inline::inline(module, &Calls::of(module)) {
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
