//! Which functions mention which fields. What another contract does in a callback is not counted.

use super::{Roots, spread_to_callers};
use prisma_ir::visit::Usage;
use prisma_ir::{CallGraph, Code, Effects, FunctionId, Program, Root, runtime_roots};

/// The fields of a function and its callees.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Mentions {
    pub all: Roots,
    pub written: Roots,
}

impl Mentions {
    /// By function.
    pub fn of(program: &Program, graph: &CallGraph) -> Vec<Mentions> {
        let mut known = vec![Mentions::default(); program.functions.len()];
        for (function, mentions) in program.functions.iter().zip(&mut known) {
            function.body.each_place(|place, usage| {
                if let Root::Field(_) = place.root {
                    mentions.all |= Roots::of(place.root);
                    if usage != Usage::Read {
                        mentions.written |= Roots::of(place.root);
                    }
                }
            });
        }
        spread_to_callers(graph, &mut known, |mut ours, theirs| {
            ours.all |= theirs.all;
            ours.written |= theirs.written;
            ours
        });
        known
    }
}

/// By field: whether one of these functions writes it.
pub fn written_by(program: &Program, functions: &[bool]) -> Vec<bool> {
    let mut written = vec![false; program.fields.len()];
    for (function, _) in program.functions.iter().zip(functions).filter(|it| *it.1) {
        function.body.each_place(|place, usage| {
            if let Root::Field(field) = place.root {
                written[field.0] |= usage != Usage::Read;
            }
        });
    }
    written
}

/// For each field, whether no entry can write it. After splitting, these are the fields that only
/// the constructor writes, so a back end may keep them in the code.
pub fn fixed_fields(program: &Program) -> Vec<bool> {
    fixed_in(program, &CallGraph::new(program))
}

pub(super) fn fixed_in(program: &Program, graph: &CallGraph) -> Vec<bool> {
    // Until it is split, `init` holds steps that can run while an instance waits.
    let awaits = |id: &FunctionId| graph.effects(*id).any_of(Effects::AWAITS);
    let steps = (program.init.iter().map(|init| init.function))
        .filter(|id| !program.instances.protocols.is_empty() && awaits(id));
    let written = written_by(
        program,
        &graph.reachable(runtime_roots(program).chain(steps)),
    );
    written.into_iter().map(|it| !it).collect()
}
