//! Which entries start instances, and the rules on their code.

use super::Checker;
use prisma_ir::{
    Builtin, CallGraph, Channel, Code, DebugLoc, Effects, Environment, Event, EventId, Expr,
    ExprKind, FunctionId, Mutability, Program, Protocol, StepId, StepKind, Stmt, abi, fill_locs,
    roots,
};
use prisma_source::Span;
use std::collections::{BTreeSet, HashSet};

impl Checker<'_> {
    /// Makes a protocol of each entry that awaits.
    pub(super) fn declare_protocols(&mut self) {
        let graph = CallGraph::new(&self.program);
        let awaits = |id: &FunctionId| graph.effects(*id).any_of(Effects::AWAITS);
        let program = &self.program;
        let unnamed = (program.fallback.iter().map(|it| it.function)).chain(program.receive);
        for function in unnamed.filter(awaits).map(|id| program.function(id)) {
            self.errors.add_at(
                function.span,
                format!(
                    "`{}` awaits, but has no way to give an instance's id",
                    function.name
                ),
                "await in `init`, or in a `#[cross]` function that has a name in the ABI",
            );
        }
        let mut starts = Vec::new();
        for entry in program.entries.iter().filter(|it| awaits(&it.function)) {
            let function = program.function(entry.function);
            let (name, span) = (&function.name, function.span);
            if entry.mutability == Mutability::View {
                let help = "take `&mut self`: each call then starts an instance";
                (self.errors).add_at(span, format!("`{name}` is a view, but it awaits"), help);
            } else if !function.returns.is_unit() {
                let help = "its caller gets the instance's id: store or emit the result";
                let message = format!("`{name}` awaits, so it cannot have a result");
                self.errors.add_at(span, message, help);
            }
            starts.push(entry.function);
        }
        self.starts_are_not_called(&starts);
        self.only_instances_have_ids(&graph, &starts);
        if starts.is_empty() {
            return;
        }
        let inside = graph.reachable(starts.iter().copied());
        self.no_balance(&inside);
        self.assign_steps(&graph, &inside);
        if self.errors.count() == 0 {
            starts.into_iter().for_each(|it| self.add_protocol(it));
        }
    }

    fn starts_are_not_called(&mut self, starts: &[FunctionId]) {
        for function in &self.program.functions {
            function.body.each_expr(|expr| {
                if let ExprKind::Call(callee, _) = expr.kind
                    && starts.contains(&callee)
                {
                    let name = &self.program.function(callee).name;
                    self.errors.add_at(
                        expr.span().unwrap_or(function.span),
                        format!("`{name}` starts an instance, which only a transaction can do"),
                        "move its body into a `#[co]` function, and call that from both places",
                    );
                }
            });
        }
    }

    fn only_instances_have_ids(&mut self, graph: &CallGraph, starts: &[FunctionId]) {
        let outside = graph.reachable(roots(&self.program).filter(|id| !starts.contains(id)));
        let is_id = |expr: &Expr| expr.kind == ExprKind::Environment(Environment::Instance);
        for span in places_of(&self.program, &outside, is_id) {
            self.errors.add_at(
                span,
                "`instance()` is used here, where no instance is running",
                "only a `#[cross]` function that awaits has an id; pass it on as a parameter",
            );
        }
    }

    fn no_balance(&mut self, inside: &[bool]) {
        let is_own_balance = |expr: &Expr| match &expr.kind {
            ExprKind::Builtin(Builtin::BalanceOf, account) => {
                account[0].kind == ExprKind::Environment(Environment::This)
            }
            kind => *kind == ExprKind::Environment(Environment::Balance),
        };
        for span in places_of(&self.program, inside, is_own_balance) {
            self.errors.add_at(
                span,
                "an instance cannot read `balance()`, which holds the stakes of the others too",
                "add up what this instance was paid in a local",
            );
        }
    }

    /// An instance's step takes the id first, so `init` cannot share its name.
    fn assign_steps(&mut self, graph: &CallGraph, inside: &[bool]) {
        let program = &self.program;
        let of_init = graph.reachable(program.init.iter().map(|init| init.function));
        // Only `settle` can be both: each channel has one of its own.
        let name = |id: StepId| {
            let step = &program.steps[id.0];
            (
                step.abi_name.clone(),
                (step.kind == StepKind::Settle).then_some(id),
            )
        };
        let ours = steps_in(program, inside);
        let names: HashSet<_> = ours.iter().copied().map(name).collect();
        let taken: HashSet<_> = steps_in(program, &of_init).into_iter().map(name).collect();
        for id in ours.into_iter().filter(|&id| taken.contains(&name(id))) {
            let step = &program.steps[id.0];
            self.errors.add_at(
                step.span,
                format!(
                    "both `init` and an instance await the step `{}`",
                    step.abi_name
                ),
                "an instance's step takes its id first, so give the two different names",
            );
        }
        let all = (0..program.steps.len()).map(|id| names.contains(&name(StepId(id))));
        for (id, of_instance) in all.collect::<Vec<_>>().into_iter().enumerate() {
            self.program.steps[id].of_instance = of_instance;
        }
    }

    fn add_protocol(&mut self, function: FunctionId) {
        let (events, started) = (&mut self.program.events, Event::started());
        let topic = abi::event_topic(&started);
        let known = events.iter().position(|it| abi::event_topic(it) == topic);
        let span = self.program.functions[function.0].span;
        if self.program.instances.protocols.is_empty() && known.is_some() {
            self.errors.add_at(
                span,
                "each start logs `Started(uint64)`, and the dApp has such an event of its own",
                "clients would take it for a new instance: rename that event",
            );
        }
        events.extend(known.is_none().then_some(started));
        let event = EventId(known.unwrap_or(events.len() - 1));
        let mut log = Stmt::emit(event, vec![Expr::environment(Environment::Instance)]);
        fill_locs(&mut log, &DebugLoc::at(span));
        self.program.functions[function.0].body.insert(0, log);
        self.program.instances.protocols.push(Protocol {
            function,
            open: None,
            phase: None,
        });
    }
}

/// Where some of the functions have an expression of one kind.
fn places_of(program: &Program, functions: &[bool], test: impl Fn(&Expr) -> bool) -> Vec<Span> {
    let mut spans = Vec::new();
    for (function, _) in program.functions.iter().zip(functions).filter(|it| *it.1) {
        function.body.each_expr(|expr| {
            spans.extend(test(expr).then(|| expr.span().unwrap_or(function.span)));
        });
    }
    spans
}

fn steps_in(program: &Program, functions: &[bool]) -> BTreeSet<StepId> {
    let mut steps = BTreeSet::new();
    for (function, _) in program.functions.iter().zip(functions).filter(|it| *it.1) {
        function.body.each_stmt(|stmt| {
            if let Stmt::Select(arms) = stmt {
                steps.extend(arms.iter().map(|arm| arm.step));
            }
            steps.extend(Channel::of(stmt).map(|it| it.settle));
        });
    }
    steps
}
