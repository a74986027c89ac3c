//! Interprocedural range propagation: follows the range of every word through the program. It folds
//! constants, decides conditions, removes stores of what is there already, and lets arithmetic wrap
//! where it cannot overflow.
//!
//! A function starts from what all of its calls have in common. The ranges of results, fields and locals
//! come from the round before.

mod conditions;
mod facts;
mod statements;
mod values;

use crate::analysis::{Footprint, Footprints, Range, Roots};
use crate::rewrite::prune;
use facts::{Facts, State, join};
use prisma_ir::{
    CallGraph, Code, Constant, Environment, Expr, Field, Function, FunctionId, Label, Local,
    LocalId, Mutability, Program, Type, runtime_roots,
};
use std::collections::HashMap;

const ROUNDS: usize = 2;

pub fn run(program: &mut Program, probes: &[FunctionId]) {
    let mut assumed = Summary {
        results: vec![None; program.functions.len()],
        fields: vec![None; program.fields.len()],
        locals: HashMap::new(),
    };
    for _ in 0..ROUNDS {
        assumed = round(program, probes, &assumed);
    }
}

/// `None` where nothing is known.
struct Summary {
    results: Vec<Option<Range>>,
    /// Of every word in the field, at any time.
    fields: Vec<Option<Range>>,
    /// Of every value that a local is given, unless it is a parameter or part of a message.
    locals: HashMap<(FunctionId, LocalId), Range>,
}

fn round(program: &mut Program, probes: &[FunctionId], assumed: &Summary) -> Summary {
    let footprints = Footprints::new(program);
    let mut starts = outside_calls(program, probes, &footprints);
    let order = callers_first(&CallGraph::new(program), &mut starts);
    let definitions = program
        .functions
        .iter()
        .map(conditions::definition)
        .collect();
    let mut found = Summary {
        results: vec![None; starts.len()],
        fields: vec![Some(Range::ZERO); program.fields.len()],
        locals: HashMap::new(),
    };
    let shared = Shared {
        footprints,
        definitions,
        assumed,
        fields: &program.fields,
        constants: &program.constants,
    };
    for id in order {
        let Function { locals, body, .. } = &mut program.functions[id.0];
        let state = starts[id.0].clone();
        let mut walker = Walker {
            shared: &shared,
            locals,
            id,
            state,
            breaks: HashMap::new(),
            starts: &mut starts,
            found: &mut found,
        };
        walker.block(body);
        prune(body);
    }
    found
}

/// By function: what is known when a transaction starts in it.
fn outside_calls(program: &Program, probes: &[FunctionId], footprints: &Footprints) -> Vec<State> {
    let mut starts: Vec<State> = vec![None; program.functions.len()];
    let value = Expr::environment(Environment::Value);
    let deployment = program
        .init
        .iter()
        .map(|init| (init, Facts::at_deployment()));
    for (entry, mut facts) in deployment.chain(
        program
            .entries
            .iter()
            .map(|entry| (entry, Facts::default())),
    ) {
        if entry.mutability != Mutability::Payable {
            facts.set(
                value.clone(),
                footprints.of(&value, &[]).reads,
                Range::exactly(Default::default(), &Type::U256),
            );
        }
        starts[entry.function.0] = join(starts[entry.function.0].take(), Some(facts));
    }
    let others = runtime_roots(program)
        .skip(program.entries.len())
        .chain(probes.iter().copied());
    others.for_each(|function| starts[function.0] = Some(Facts::default()));
    starts
}

/// A function that is called from further on in the order, by recursion, starts knowing nothing.
fn callers_first(graph: &CallGraph, starts: &mut [State]) -> Vec<FunctionId> {
    let roots = (0..starts.len()).filter(|&id| starts[id].is_some());
    let mut pending: Vec<(FunctionId, bool)> = roots.map(|id| (FunctionId(id), false)).collect();
    let (mut seen, mut finished) = (vec![false; starts.len()], vec![false; starts.len()]);
    let mut order = Vec::new();
    while let Some((id, is_done)) = pending.pop() {
        if is_done {
            for callee in graph
                .callees(id)
                .iter()
                .filter(|callee| !finished[callee.0])
            {
                starts[callee.0] = Some(Facts::default());
            }
            finished[id.0] = true;
            order.push(id);
        } else if !std::mem::replace(&mut seen[id.0], true) {
            pending.push((id, true));
            pending.extend(graph.callees(id).iter().map(|&callee| (callee, false)));
        }
    }
    order.reverse();
    order
}

struct Shared<'a> {
    footprints: Footprints,
    /// By function: the condition that it returns, if it does no more.
    definitions: Vec<Option<Expr>>,
    assumed: &'a Summary,
    fields: &'a [Field],
    constants: &'a [Constant],
}

/// Rewrites one function, in the order in which it runs.
struct Walker<'a> {
    shared: &'a Shared<'a>,
    locals: &'a [Local],
    id: FunctionId,
    state: State,
    breaks: HashMap<Label, State>,
    starts: &'a mut Vec<State>,
    found: &'a mut Summary,
}

impl Walker<'_> {
    fn footprint(&self, code: &impl Code) -> Footprint {
        self.shared.footprints.of(code, self.locals)
    }

    fn forget(&mut self, writes: Roots) {
        self.state.iter_mut().for_each(|facts| facts.forget(writes));
    }
}
