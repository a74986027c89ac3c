//! The rules on a channel's block, through all that it calls: a replay can neither fail nor differ.

use super::Checker;
use prisma_ir::visit::{Usage, Visit, walk_expr, walk_place, walk_stmt};
use prisma_ir::{
    Arm, BinaryOp, Block, Builtin, CallGraph, Channel, Code, Effects, Environment, Expr, ExprKind,
    FieldId, Function, FunctionId, Mutability, Place, Program, Root, StepKind, Stmt, has_channel,
    only_mover, roots,
};
use prisma_source::{Diagnostic, Span};
use std::collections::{BTreeMap, BTreeSet};

/// A log names an arm by one byte.
const MAX_ARMS: usize = 256;

const MAY_FAIL: &str =
    "the replay of a signed log must not be able to fail: do this before or after the block";
const MAY_DIFFER: &str =
    "it differs between signing a message and replaying it: read it before the block";

impl Checker<'_> {
    pub(super) fn check_channels(&mut self) {
        let program = &self.program;
        if !program.functions.iter().any(|it| has_channel(&it.body)) {
            return;
        }
        let graph = CallGraph::new(program);
        let mut errors = Vec::new();
        for protocol in roots(program) {
            let reached = graph.reachable([protocol]);
            let functions = || program.functions.iter().zip(&reached).filter(|it| *it.1);
            if !functions().any(|it| has_channel(&it.0.body)) {
                continue;
            }
            let meanwhile = Meanwhile::of(program, &graph, protocol);
            for (function, _) in functions() {
                errors.extend(uses_of_calldata(function));
                function.body.each_stmt(|stmt| {
                    let Some(channel) = Channel::of(stmt) else {
                        return;
                    };
                    let mut inside = Inside {
                        program,
                        graph: &graph,
                        meanwhile: &meanwhile,
                        players: BTreeSet::new(),
                        at: program.steps[channel.settle.0].span,
                        timers: Vec::new(),
                        entered: BTreeSet::new(),
                        errors: &mut errors,
                    };
                    inside.channel(&channel);
                });
            }
        }
        let mut seen = BTreeSet::new();
        errors.retain(|it| seen.insert((it.span, it.message.clone())));
        errors.into_iter().for_each(|it| self.errors.push(it));
    }
}

/// The code after the block may run in a replay too.
fn uses_of_calldata(function: &Function) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    function.body.each_expr(|expr| {
        if expr.own_effects().any_of(Effects::READS_CALLDATA) {
            errors.push(Diagnostic::error(
                expr.span().unwrap_or(function.span),
                "a protocol with a channel cannot read `calldata()`",
                "in a replay it is that of `settle`: use the message",
            ));
        }
    });
    errors
}

/// What other transactions can do to the fields while a protocol's channel is open, and in which
/// function they start.
#[derive(Default)]
struct Meanwhile {
    reads: BTreeMap<FieldId, FunctionId>,
    writes: BTreeMap<FieldId, FunctionId>,
}

impl Meanwhile {
    fn of(program: &Program, graph: &CallGraph, protocol: FunctionId) -> Meanwhile {
        let mut found = Meanwhile::default();
        let entries = program.entries.iter().chain(&program.fallback);
        let entries = entries.filter(|it| it.mutability != Mutability::View);
        for entry in entries.map(|it| it.function).chain(program.receive) {
            found.add(program, graph, entry, &program.function(entry).body);
        }
        if let Some(init) = (program.init.iter().map(|it| it.function)).find(|it| *it != protocol) {
            let is_constructor = |it: &&Stmt| !graph.effects_of(*it).any_of(Effects::AWAITS);
            let steps = program
                .function(init)
                .body
                .iter()
                .skip_while(is_constructor);
            steps.for_each(|stmt| found.add(program, graph, init, stmt));
        }
        found
    }

    fn add(&mut self, program: &Program, graph: &CallGraph, entry: FunctionId, code: &impl Code) {
        let mut note = |place: &Place, usage| {
            let Root::Field(field) = place.root else {
                return;
            };
            if usage != Usage::Write {
                self.reads.entry(field).or_insert(entry);
            }
            if usage != Usage::Read {
                self.writes.entry(field).or_insert(entry);
            }
        };
        let mut callees = Vec::new();
        code.each_expr(|expr| {
            if let ExprKind::Call(callee, _) = expr.kind {
                callees.push(callee);
            }
        });
        code.each_place(&mut note);
        let reached = program.functions.iter().zip(graph.reachable(callees));
        (reached.filter(|it| it.1)).for_each(|it| it.0.body.each_place(&mut note));
    }
}

struct Inside<'a> {
    program: &'a Program,
    graph: &'a CallGraph,
    meanwhile: &'a Meanwhile,
    /// The variables that the players are read from.
    players: BTreeSet<Root>,
    /// The innermost place that is known.
    at: Span,
    /// The deadlines of the `within`s in the function at hand.
    timers: Vec<Expr>,
    entered: BTreeSet<FunctionId>,
    errors: &'a mut Vec<Diagnostic>,
}

impl Inside<'_> {
    fn channel(&mut self, channel: &Channel) {
        let body = channel.body.to_vec();
        if !self.graph.effects_of(&body).any_of(Effects::AWAITS) {
            self.refuse("a block that never awaits", "it needs no channel");
        }
        let list = match &channel.players.kind {
            ExprKind::Aggregate(all) => all.iter().collect(),
            _ => vec![channel.players],
        };
        let places = list.into_iter().filter_map(|it| match &it.kind {
            ExprKind::Read(place) => Some(place.root),
            _ => None,
        });
        self.players = places.collect();
        self.code(&body);
    }

    fn code(&mut self, code: &Block) {
        let mut timers = Vec::new();
        code.each_stmt(|stmt| {
            let Stmt::Select(arms) = stmt else { return };
            let late = arms.iter().filter(|arm| self.is_timeout(arm));
            timers.extend(late.filter_map(|arm| arm.who.operands().pop().cloned()));
        });
        let outer = std::mem::replace(&mut self.timers, timers);
        self.block(code);
        self.timers = outer;
    }

    fn is_timeout(&self, arm: &Arm) -> bool {
        matches!(
            self.program.steps[arm.step.0].kind,
            StepKind::Timeout { .. }
        )
    }

    fn refuse(&mut self, what: &str, help: &str) {
        let message = format!("a channel cannot have {what}");
        self.errors.push(Diagnostic::error(self.at, message, help));
    }

    fn select(&mut self, arms: &[Arm]) {
        let reads_sender = |code: &Expr| self.graph.effects_of(code).any_of(Effects::READS_SENDER);
        let movers: Vec<_> = arms
            .iter()
            .map(|it| only_mover(&it.who, &reads_sender))
            .collect();
        let mut first = None;
        for (index, (arm, mover)) in arms.iter().zip(&movers).enumerate() {
            let step = &self.program.steps[arm.step.0];
            self.at = step.span;
            match step.kind {
                StepKind::Timeout { is_relative: true, .. } => {}
                StepKind::Timeout { .. } => self.refuse(
                    "`until`",
                    "no time passes off chain: write `within`, which counts once the step is open on chain",
                ),
                _ if step.paid => self.refuse("a step that carries Ether", "take the stakes before the block"),
                _ if index >= MAX_ARMS => self.refuse("a `select!` of over 256 arms", "let a message tell them apart"),
                _ if mover.is_none() || *first.get_or_insert(mover) != mover => self.refuse(
                    "an await with two possible movers",
                    "one could see the other's message, refuse it, and move instead: give all arms one address as `who`",
                ),
                _ => {}
            }
        }
    }

    fn field(&mut self, field: FieldId, usage: Usage) {
        let name = &self.program.fields[field.0].name;
        let by = |entry: &FunctionId| match self.program.instances.started_by(*entry) {
            Some(_) => format!(
                "another instance of `{}`",
                self.program.function(*entry).name
            ),
            None => format!("`{}`", self.program.function(*entry).name),
        };
        let writer = self
            .meanwhile
            .writes
            .get(&field)
            .filter(|_| usage != Usage::Write);
        let reader = self
            .meanwhile
            .reads
            .get(&field)
            .filter(|_| usage != Usage::Read);
        if let Some(writer) = writer.map(by) {
            self.refuse(
                &format!("a read of `{name}`, which {writer} can write meanwhile"),
                "that would change the replay: copy it into a local before the block",
            );
        } else if let Some(reader) = reader.map(by) {
            self.refuse(
                &format!("a write to `{name}`, which {reader} can read meanwhile"),
                "that would act on stale state: keep it in a local, and store it after the block",
            );
        }
    }
}

impl Visit for Inside<'_> {
    fn stmt(&mut self, stmt: &Stmt) {
        let outer = self.at;
        self.at = stmt.loc().and_then(|it| it.span()).unwrap_or(outer);
        match stmt {
            Stmt::Transfer { .. } => self.refuse("a payment", MAY_FAIL),
            Stmt::Select(arms) => self.select(arms),
            // How `within` sets its deadline.
            Stmt::Let(local, value)
                if self.timers.contains(&Expr::local(*local, value.ty.clone()))
                    && let ExprKind::Binary(BinaryOp::Add, _, seconds) = &value.kind =>
            {
                self.expr(seconds);
                return self.at = outer;
            }
            _ => {}
        }
        walk_stmt(self, stmt);
        self.at = outer;
    }

    fn expr(&mut self, expr: &Expr) {
        let outer = self.at;
        self.at = expr.span().unwrap_or(outer);
        let effects = expr.own_effects();
        match &expr.kind {
            // How a timeout looks at its deadline.
            ExprKind::Binary(_, _, deadline) if self.timers.contains(deadline) => {
                return self.at = outer;
            }
            ExprKind::Builtin(Builtin::Channel(_), _) => {
                self.refuse("another channel", "play one after the other")
            }
            ExprKind::Call(callee, _) if self.entered.insert(*callee) => {
                let players = self.players.clone();
                self.players.retain(|it| matches!(it, Root::Field(_)));
                self.code(&self.program.function(*callee).body);
                self.players = players;
            }
            _ if effects.any_of(Effects::CALLS | Effects::VIEWS) => {
                self.refuse("a call to another contract, or a creation", MAY_FAIL)
            }
            ExprKind::Environment(
                Environment::Sender
                | Environment::Value
                | Environment::This
                | Environment::ChainId
                | Environment::Instance,
            )
            | ExprKind::Builtin(Builtin::Calldata, _) => {}
            ExprKind::Environment(fact) => self.refuse(&format!("`{}()`", fact.name()), MAY_DIFFER),
            ExprKind::Builtin(builtin, _) if effects.any_of(Effects::READS_CHAIN) => {
                self.refuse(&format!("`{}()`", builtin.name()), MAY_DIFFER)
            }
            _ => {}
        }
        walk_expr(self, expr);
        self.at = outer;
    }

    fn place(&mut self, place: &Place, usage: Usage) {
        let outer = self.at;
        self.at = place.loc.span().unwrap_or(outer);
        if usage != Usage::Read && self.players.contains(&place.root) {
            self.refuse(
                "a change of its players",
                "they sign every message: change a copy",
            );
        } else if let Root::Field(field) = place.root {
            self.field(field, usage);
        }
        self.at = outer;
        walk_place(self, place);
    }
}
