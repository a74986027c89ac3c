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
use prisma_fork::Costs;
use signatures::Arguments;

type Pass = fn(&mut Module);

const PASSES: &[(&str, Pass)] = &[
    ("ssa", |module| {
        module.functions.iter_mut().for_each(ssa::construct)
    }),
    // Inlining goes by size, so functions are simplified before it.
    ("simplify", simplify_all),
    ("inline", inline_all),
    ("pass-slots", storage::pass_slots),
    // Forwarding needs equal slots to be one value, and what it forwards can then be folded.
    ("storage", |module| each_function(module, storage::forward)),
    ("repeats", repeats::drop_repeats),
    ("reuse", reuse::reuse_memory),
    ("heap", |module| heap::place(module, &Calls::of(module))),
    ("simplify", simplify_all),
    // Late, as it hides what each check has established.
    ("checks", |module| {
        let costs = module.costs;
        each_function(module, |function, _| checks::tighten(function, costs));
    }),
    ("dead", |module| each_function(module, dead::remove)),
    ("hoist", hoist::hoist),
    // Functions may have lost all calls but one.
    ("inline", |module| {
        if inline::inline(module, &Calls::of(module)) {
            each_function(module, |function, _| branches::tidy(function));
        }
    }),
];

pub fn optimise(module: &mut Module) {
    assert_valid(module, "lowering");
    for (name, pass) in PASSES {
        pass(module);
        assert_valid(module, name);
    }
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
        assert_valid(module, "inline");
        simplify_all(module);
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
        simplify_one(function, &calls, &mut arguments, module.costs);
    }
    signatures::trim(module, &calls);
}

fn simplify_one(function: &mut Function, calls: &Calls, arguments: &mut Arguments, costs: Costs) {
    branches::tidy(function);
    simplify::simplify(function, calls, arguments, costs);
    branches::tidy(function);
    dead::remove(function, calls);
    function.compact_temps();
}
