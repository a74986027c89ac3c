//! The passes on the graph, and their order.

mod branches;
mod calls;
mod checks;
mod dead;
mod facts;
mod heap;
mod inline;
mod range;
mod rules;
mod signatures;
mod simplify;
mod ssa;
mod storage;
#[cfg(test)]
mod tests;
mod threading;

pub use calls::Calls;

use super::graph::{Function, Module};
use signatures::Arguments;

pub fn optimise(module: &mut Module) {
    module.functions.iter_mut().for_each(ssa::construct);
    // Inlining goes by size, so functions are simplified before it. What it then exposes can make
    // more functions small.
    let mut calls = simplify_all(module);
    for _ in 0..2 {
        if !inline::inline(module, &calls) {
            break;
        }
        calls = simplify_all(module);
    }
    // Forwarding needs equal slots to be one value, and what it forwards can then be folded.
    for &id in &calls.top_down {
        storage::forward(&mut module.functions[id], &calls);
    }
    heap::place(module, &calls);
    let calls = simplify_all(module);
    // Last, as it hides what each check has established.
    for &id in &calls.top_down {
        checks::tighten(&mut module.functions[id]);
        dead::remove(&mut module.functions[id], &calls);
    }
}

/// Callers come first, so that a function knows what arguments it can get.
fn simplify_all(module: &mut Module) -> Calls {
    let calls = Calls::of(module);
    let mut arguments = Arguments::new(module);
    for &id in &calls.top_down {
        let function = &mut module.functions[id];
        if !calls.summaries[id].recursive {
            arguments.apply(id, function);
        }
        simplify_one(function, &calls, &mut arguments);
    }
    signatures::trim(module, &calls);
    Calls::of(module)
}

fn simplify_one(function: &mut Function, calls: &Calls, arguments: &mut Arguments) {
    branches::tidy(function);
    simplify::simplify(function, calls, arguments);
    branches::tidy(function);
    dead::remove(function, calls);
    function.compact_temps();
}
