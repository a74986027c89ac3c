//! The rules on what a function may do, through all that it calls.

use super::Checker;
use super::dropped::Trace;
use super::interference::Accesses;
use crate::limits;
use prisma_ir::visit::{Visit, walk_expr, walk_stmt};
use prisma_ir::{
    Block, CallGraph, Code, Effects, Environment, Expr, ExprKind, FunctionId, LocalId, Mutability,
    Program, Stmt,
};
use prisma_source::Diagnostic;
use std::collections::HashMap;

const VERBS: &[(Effects, &str)] = &[
    (Effects::AWAITS, "awaits"),
    (Effects::WRITES_FIELDS, "writes a field"),
    (Effects::EMITS, "emits an event"),
    (Effects::CALLS, "sends Ether or calls another contract"),
    (Effects::VIEWS, "calls another contract"),
    (Effects::READS_ID, "reads `instance()`"),
    (Effects::READS_VALUE, "reads `value()`"),
    (Effects::READS_CALLDATA, "reads `calldata()`"),
    (
        Effects::UNFORESEEABLE,
        "reads a fee, a block's or code's hash, `coinbase()` or `prevrandao()`",
    ),
];

/// A rule on a piece of a body.
pub enum Demand {
    /// A `who` is pure, as is the `sealed` of an opening. With that name.
    Guard(&'static str, Expr),
    /// A `who` without a closure calls nothing that asks for the sender.
    Parties(Expr),
    /// Closures change nothing, where Rust leaves open how often this method runs them.
    Repeatable(String, Block),
    /// Shared code calls this function, which is not placed.
    Portable(FunctionId),
    /// This function gets a copy of a part of a field, so nothing may see the field meanwhile.
    Undisturbed(FunctionId),
    /// The code that finds a place, and the value for it, may run in either order.
    Independent(Block, Expr),
    /// The value of a statement is not the success of a call.
    Dropped(FunctionId, Expr),
    /// Nor is that of a variable, unless it is read.
    Bound(FunctionId, LocalId),
}

impl Demand {
    /// The message and the help, unless it is met.
    fn failure(&self, program: &Program, graph: &CallGraph) -> Option<(String, &'static str)> {
        let dropped = |call: String| {
            let message = format!("this drops the result of `{call}`, which tells if it failed");
            let help = "check it with `require`, or write `let _ =` if a failure does not matter";
            (message, help)
        };
        match self {
            Demand::Guard(name, who) => {
                let forbidden = Effects::CHANGES_STATE
                    | Effects::VIEWS
                    | Effects::READS_VALUE
                    | Effects::READS_CALLDATA
                    | Effects::UNFORESEEABLE;
                let verb = verb(graph.effects_of_expr(who), forbidden)?;
                let help = match *name {
                    "who" => "clients evaluate it to see whose turn it is; do this after the await",
                    _ => "clients evaluate it to find their secret; compute it in a `let` before",
                };
                Some((format!("`{name}` must be pure, but this one {verb}"), help))
            }
            Demand::Parties(who) => {
                let mut callees = Vec::new();
                who.each_expr(|it| {
                    if let ExprKind::Call(callee, _) = it.kind {
                        callees.push(callee);
                    }
                });
                let is_sender = |it: &Expr| it.kind == ExprKind::Environment(Environment::Sender);
                let mut functions = program.functions.iter().zip(graph.reachable(callees));
                let (asker, _) = functions.find(|it| it.1 && it.0.body.any_expr(is_sender))?;
                let message = format!("this `who` calls `{}`, which reads `sender()`", asker.name);
                let help =
                    "that would be the sender of the step itself; compute it in a `let` before";
                Some((message, help))
            }
            Demand::Repeatable(method, code) => {
                let message = format!(
                    "Rust leaves open how often `{method}` runs a closure, and this one changes something"
                );
                let changes = Accesses::of(code, program, graph).changes_anything();
                changes.then_some((message, "do that in a loop of its own, or `collect` first"))
            }
            Demand::Portable(callee) => {
                let message = format!(
                    "a `#[co] #[cl]` function cannot use `{}`, which needs the chain",
                    program.function(*callee).name
                );
                (graph.effects(*callee) != Effects::NONE).then_some((
                    message,
                    "pass in what it needs as a parameter, or place the caller with `#[co]` alone",
                ))
            }
            Demand::Undisturbed(callee) => {
                let forbidden = Effects::AWAITS | Effects::CALLS | Effects::VIEWS;
                let (name, verb) = (
                    &program.function(*callee).name,
                    verb(graph.effects(*callee), forbidden)?,
                );
                let message =
                    format!("`{name}` would work on a copy of a part of a field, but it {verb}");
                Some((message, "pass the whole with `&mut`, and the two ends"))
            }
            Demand::Independent(place, value) => {
                let message = "it matters here whether the place or the value is evaluated first";
                let help =
                    "Rust's order depends on the type: compute one of them in a `let` before";
                let value = Accesses::of(value, program, graph);
                (Accesses::of(place, program, graph).interfere_with(&value))
                    .then(|| (message.to_owned(), help))
            }
            Demand::Dropped(function, value) => {
                Trace::new(program).of_value(*function, value).map(dropped)
            }
            Demand::Bound(function, local) => Trace::new(program)
                .of_variable(*function, *local)
                .map(dropped),
        }
    }
}

impl Checker<'_> {
    pub(super) fn check_effects(&mut self) {
        let graph = CallGraph::new(&self.program);
        self.views_change_nothing(&graph);
        self.demands_are_met(&graph);
        self.protocol_is_finite(&graph);
    }

    fn views_change_nothing(&mut self, graph: &CallGraph) {
        let forbidden = Effects::WRITES_FIELDS | Effects::EMITS | Effects::CALLS;
        for view in self
            .program
            .entries
            .iter()
            .filter(|it| it.mutability == Mutability::View)
        {
            if let Some(verb) = verb(graph.effects(view.function), forbidden) {
                let function = self.program.function(view.function);
                let message = format!("`{}` is a view, but it {verb}", function.name);
                self.errors.add_at(
                    function.span,
                    message,
                    "take `&mut self` to make it a transaction",
                );
            }
        }
    }

    fn demands_are_met(&mut self, graph: &CallGraph) {
        for (span, demand) in std::mem::take(&mut self.demands) {
            if let Some((message, help)) = demand.failure(&self.program, graph) {
                let error = Diagnostic::error(span, message, help);
                match demand {
                    Demand::Dropped(..) | Demand::Bound(..) => self.errors.deny(error),
                    _ => self.errors.push(error),
                }
            }
        }
    }

    /// Functions that await are copied to their callers, so they must not recurse or multiply.
    fn protocol_is_finite(&mut self, graph: &CallGraph) {
        let mut sizes = HashMap::new();
        for id in (0..self.program.functions.len()).map(FunctionId) {
            if graph.effects(id).any_of(Effects::IN_PROTOCOL) {
                self.inlined_size(graph, id, &mut Vec::new(), &mut sizes);
            }
        }
    }

    /// `None` once an error is reported.
    fn inlined_size(
        &mut self,
        graph: &CallGraph,
        id: FunctionId,
        callers: &mut Vec<FunctionId>,
        sizes: &mut HashMap<FunctionId, Option<Size>>,
    ) -> Option<Size> {
        if let Some(known) = sizes.get(&id) {
            return *known;
        }
        let function = self.program.function(id);
        let (name, span) = (function.name.clone(), function.span);
        if callers.contains(&id) {
            let verb = verb(graph.effects(id), Effects::IN_PROTOCOL)?;
            let message = format!("`{name}` {verb}, so it cannot be recursive");
            self.errors
                .add_at(span, message, "write the recursion as a loop");
            return None;
        }
        let mut own = Size {
            depth: 1,
            ..Size::default()
        };
        own.block(&function.body);
        callers.push(id);
        let too_deep = callers.len() > limits::AWAIT_CALL_DEPTH;
        let callees = graph
            .callees(id)
            .iter()
            .filter(|&&it| graph.effects(it).any_of(Effects::IN_PROTOCOL));
        let mut size = callees
            .filter(|_| !too_deep)
            .try_fold(own, |size, &callee| {
                Some(size.with(self.inlined_size(graph, callee, callers, sizes)?))
            });
        callers.pop();
        if too_deep || size.is_some_and(Size::is_excessive) {
            self.errors.add_at(
                span,
                format!(
                    "the protocol in `{name}` exceeds the limit of {} awaits, {} expressions or {} \
                     nested calls",
                    limits::AWAITS,
                    limits::PROTOCOL_EXPRESSIONS,
                    limits::AWAIT_CALL_DEPTH
                ),
                "a function that awaits counts once for each call: use a loop",
            );
            size = None;
        }
        sizes.insert(id, size);
        size
    }
}

fn verb(effects: Effects, forbidden: Effects) -> Option<&'static str> {
    let found = VERBS
        .iter()
        .find(|(each, _)| effects.any_of(*each) && forbidden.any_of(*each));
    found.map(|(_, verb)| *verb)
}

#[derive(Clone, Copy, Default)]
struct Size {
    awaits: usize,
    expressions: usize,
    depth: usize,
}

impl Size {
    fn with(self, callee: Size) -> Size {
        Size {
            awaits: self.awaits + callee.awaits,
            expressions: self.expressions + callee.expressions,
            depth: self.depth.max(callee.depth + 1),
        }
    }

    fn is_excessive(self) -> bool {
        self.awaits > limits::AWAITS
            || self.expressions > limits::PROTOCOL_EXPRESSIONS
            || self.depth > limits::AWAIT_CALL_DEPTH
    }
}

impl Visit for Size {
    fn stmt(&mut self, stmt: &Stmt) {
        if let Stmt::Select(arms) = stmt {
            self.awaits += arms.len();
        }
        walk_stmt(self, stmt);
    }

    fn expr(&mut self, expr: &Expr) {
        self.expressions += 1;
        walk_expr(self, expr);
    }
}
