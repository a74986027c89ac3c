//! The second phase of a body: from the [typed tree](super::thir) to the IR.
//!
//! It sees no syntax, and every type is known. It writes out what the IR does not have: patterns,
//! references, closures, iterators and most built-in methods. So it also applies the rules that
//! need places or values: what may be changed or borrowed, and whether a `match` covers all cases.

mod adapters;
mod aggregates;
mod awaits;
mod bindings;
mod bits;
mod calls;
mod channels;
mod collections;
mod commands;
mod consumers;
mod control;
mod conversions;
mod decision;
mod exact;
mod exhaustiveness;
mod exits;
mod expansions;
mod expressions;
mod flatten;
mod integers;
mod link;
mod locals;
mod matching;
mod methods;
mod nesting;
mod operands;
mod operators;
mod options;
mod order;
mod overflow;
mod parts;
mod patterns;
mod pipeline;
mod places;
mod rearranging;
mod references;
mod results;
mod reverts;
mod rounds;
mod sequencing;
mod snippets;
mod sorting;
mod sources;
mod statements;
mod subject;
mod subjects;
mod timeouts;
mod tried;
mod typed_data;
mod variants;

pub use snippets::key_word;

use super::Checker;
use super::effects::Demand;
use super::exports::ClientBody;
use super::items::Scope;
use super::signature::Signature;
use super::thir::{Body, Node, TargetId, Types, VariableId};
use flatten::{Outcome, discard};
use locals::Locals;
use prisma_ir::{Code, Expr, Label, Local, LocalId, Step, StepId, Type};
use prisma_source::Span;
use std::collections::HashMap;
use syn::spanned::Spanned;

struct Lower<'c, 'a> {
    checker: &'c mut Checker<'a>,
    scope: Scope,
    /// `None` in a constant.
    signature: Option<&'c Signature>,
    /// `#[co] #[cl]`: the code must be able to run on a client.
    is_shared: bool,
    types: &'c Types,
    locals: Locals,
    /// The label of each target so far, and where a jump leaves its value.
    targets: HashMap<TargetId, (Label, Outcome)>,
    /// What `continue` aims at in each `for`. After a `flat_map`, `break` leaves more than that.
    innermost: HashMap<TargetId, Label>,
    labels: usize,
    /// Of the functions around this point that are written out, and give no plain value.
    exits: HashMap<TargetId, exits::Exits>,
    /// The variables that are closures, each with where it is written.
    closures: HashMap<VariableId, (std::rc::Rc<Node>, Scope)>,
    /// Those that are iterators, until they are used.
    iterators: HashMap<VariableId, pipeline::Pipeline>,
    /// The [copies](pipeline::Pipeline::copies) of those that the blocks around this point name.
    copies: Vec<LocalId>,
    /// The variables that are given a literal text, and so can name a step.
    texts: HashMap<VariableId, Expr>,
    /// The calls so far that are written out.
    written_out: usize,
    /// Inside a `who`: the number of locals that were declared outside it.
    outer_locals: Option<usize>,
    /// The awaits so far, each with the locals of its message, whose names are not known yet.
    steps: Vec<(Step, Vec<LocalId>, Option<ClientBody>)>,
    /// The lone awaits with a deadline, by their timeouts, each with its flag: see [`timeouts`].
    unjoined: HashMap<StepId, LocalId>,
    demands: Vec<(Span, Demand)>,
    /// How often code was left out after an error.
    gaps: usize,
    /// The number of errors from before this body.
    earlier_errors: usize,
}

/// Fills in the function that `signature` names.
pub(super) fn function(
    checker: &mut Checker,
    scope: Scope,
    signature: &Signature,
    is_shared: bool,
    body: &Body,
) -> Option<()> {
    let mut lower = Lower::new(checker, scope, Some(signature), &body.types);
    lower.is_shared = is_shared;
    let mut block = lower.bind_inputs(&body.parameters, signature);
    let value = lower.expr(&body.value);
    match signature.ir_returns().is_unit() {
        true => discard(value, &mut block),
        false => lower.return_value(value, &mut block),
    }
    lower.join_timeouts(&mut block);
    lower.stamp(body.value.span, &mut block);
    let locals = lower.finish()?;
    let function = &mut checker.program.functions[signature.id.0];
    (function.locals, function.body) = (locals, block);
    Some(())
}

pub(super) fn constant(
    checker: &mut Checker,
    scope: Scope,
    body: &Body,
) -> Option<(Expr, Vec<Local>)> {
    let mut lower = Lower::new(checker, scope, None, &body.types);
    let value = lower.expr(&body.value);
    Some((value, lower.finish()?))
}

impl<'c, 'a> Lower<'c, 'a> {
    fn new(
        checker: &'c mut Checker<'a>,
        scope: Scope,
        signature: Option<&'c Signature>,
        types: &'c Types,
    ) -> Self {
        Lower {
            earlier_errors: checker.errors.count(),
            checker,
            scope,
            signature,
            is_shared: false,
            types,
            locals: Locals::default(),
            targets: HashMap::new(),
            innermost: HashMap::new(),
            labels: 0,
            exits: HashMap::new(),
            closures: HashMap::new(),
            iterators: HashMap::new(),
            copies: Vec::new(),
            texts: HashMap::new(),
            written_out: 0,
            outer_locals: None,
            steps: Vec::new(),
            unjoined: HashMap::new(),
            demands: Vec::new(),
            gaps: 0,
        }
    }

    /// Adds the awaits to the program and gives the locals, unless there was an error.
    fn finish(mut self) -> Option<Vec<Local>> {
        let errors = self.checker.errors.count();
        if self.gaps > 0 {
            // Going on would leave the function empty in a program that counts as correct.
            assert!(errors > 0, "code was rejected without an error");
            return None;
        }
        self.checker.demands.append(&mut self.demands);
        (errors == self.earlier_errors).then_some(())?;
        for (mut step, message, client_body) in self.steps {
            step.parameter_names = message
                .iter()
                .map(|&it| self.locals.name(it).to_owned())
                .collect();
            self.checker.program.steps.push(step);
            self.checker.client_bodies.push(client_body);
        }
        Some(self.locals.into_list())
    }

    fn ty(&self, node: &Node) -> &'c Type {
        &self.types[node.id]
    }

    /// Tells the parts of `code` that have no position yet where they are written.
    fn stamp(&self, at: proc_macro2::Span, code: &mut impl Code) {
        prisma_ir::fill_locs(code, &self.checker.errors.loc(self.scope, at));
    }

    /// Leaves a rule until the effects of all functions are known.
    fn demand(&mut self, at: &dyn Spanned, demand: Demand) {
        self.demands
            .push((self.checker.errors.span(self.scope, at.span()), demand));
    }

    /// Goes on without the code that had an error.
    fn recover<T>(&mut self, result: Option<T>) -> Option<T> {
        self.gaps += usize::from(result.is_none());
        result
    }

    fn error(&mut self, at: &dyn Spanned, message: impl Into<String>, help: impl Into<String>) {
        self.checker.errors.add(self.scope, at, message, help);
    }

    fn fail<T>(
        &mut self,
        at: &dyn Spanned,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Option<T> {
        self.checker.errors.fail(self.scope, at, message, help)
    }

    /// Reports that a value of type `ty` does not allow something.
    fn refuse<T>(&mut self, at: &dyn Spanned, ty: &Type, problem: &str, help: &str) -> Option<T> {
        self.fail(at, format!("`{ty}` {problem}"), help)
    }

    fn new_label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels - 1)
    }
}
