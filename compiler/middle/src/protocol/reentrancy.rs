//! Finds a `#[cross]` function that pays before it updates what it has read, against the pattern of
//! checks, effects and interactions. The receiver can call back, and is then paid again.
//!
//! It is a forward walk over each entry and its callees, with one pass for each loop.

use prisma_ir::visit::{Usage, Visit, walk_expr, walk_place, walk_stmt};
use prisma_ir::{
    Access, Block, Code, Environment, Expr, ExprKind, FieldId, FunctionId, Label, Place, Program,
    Root, Stmt, runtime_roots,
};
use prisma_source::{Diagnostic, Span};
use std::collections::{BTreeMap, BTreeSet};
use std::mem;

pub fn late_updates(program: &Program) -> Vec<Diagnostic> {
    let mut found = BTreeSet::new();
    let mut walk = Walk {
        program,
        state: None,
        at: program.span,
        exits: Vec::new(),
        summaries: BTreeMap::new(),
        running: Vec::new(),
        found: &mut found,
    };
    for entry in runtime_roots(program) {
        (walk.state, walk.at) = (Some(State::default()), program.function(entry).span);
        walk.call(entry);
    }
    let warn = |(payment, update, field): (Span, Span, FieldId)| {
        let name = &program.fields[field.0].name;
        [
            Diagnostic::warning(
                payment,
                format!("this pays before `{name}` is updated"),
                "the receiver can call back and be paid again: pay last",
            ),
            Diagnostic::warning(
                update,
                format!("`{name}` is updated here, after the payment"),
                "a callback still sees its old value: update it before paying",
            ),
        ]
    };
    found.into_iter().flat_map(warn).collect()
}

/// Whether it calls another account with some Ether.
pub fn sends_ether(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Builtin(builtin, arguments) => builtin.amount(arguments).is_some_and(may_be_some),
        ExprKind::External(call) => call.amount.as_ref().is_some_and(may_be_some),
        _ => false,
    }
}

pub fn may_be_some(amount: &Expr) -> bool {
    amount.as_word().is_none_or(|word| !word.is_zero())
}

/// The token standards all have this word in the names of their transfers.
fn sends_tokens(expr: &Expr) -> bool {
    let is_own = |it: &Expr| it.kind == ExprKind::Environment(Environment::This);
    matches!(&expr.kind, ExprKind::External(call)
        if !call.view
            && call.abi_name.to_lowercase().contains("transfer")
            && !call.arguments.iter().skip(1).any(is_own))
}

/// A field and the members on the way into it. All of its indices and keys count as one.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Part(FieldId, Vec<usize>);

impl Part {
    fn of(place: &Place) -> Option<Part> {
        let Root::Field(field) = place.root else {
            return None;
        };
        let members = place.path.iter().filter_map(|access| match access {
            Access::Member(position) => Some(*position),
            Access::Index(_) | Access::Key(_) => None,
        });
        Some(Part(field, members.collect()))
    }

    fn covers(&self, other: &Part) -> bool {
        self.0 == other.0 && other.1.starts_with(&self.1)
    }

    fn overlaps(&self, other: &Part) -> bool {
        self.covers(other) || other.covers(self)
    }
}

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct State {
    /// Read, and not written since.
    read: BTreeSet<Part>,
    /// Read by a check that the call must pass.
    checked: BTreeSet<Part>,
    /// What was checked has been set to a constant, as a lock is. So a callback fails that check.
    is_locked: bool,
    /// What was only read at a payment, with that payment.
    stale: BTreeMap<Part, Span>,
}

/// `None` stands for code that is not reached.
fn join(first: Option<State>, second: Option<State>) -> Option<State> {
    let (mut first, second) = match (first, second) {
        (Some(first), Some(second)) => (first, second),
        (first, second) => return first.or(second),
    };
    first.read.extend(second.read);
    first.checked.extend(second.checked);
    first.is_locked &= second.is_locked;
    first.stale.extend(second.stale);
    Some(first)
}

struct Walk<'a> {
    program: &'a Program,
    state: Option<State>,
    /// The statement that is being walked.
    at: Span,
    /// The jumps that have not arrived yet. A `return` has no label.
    exits: Vec<(Option<Label>, Option<State>)>,
    summaries: BTreeMap<(FunctionId, State), Option<State>>,
    running: Vec<FunctionId>,
    /// Each payment, with the update that comes too late.
    found: &'a mut BTreeSet<(Span, Span, FieldId)>,
}

impl Walk<'_> {
    fn call(&mut self, function: FunctionId) {
        let Some(before) = self
            .state
            .clone()
            .filter(|_| !self.running.contains(&function))
        else {
            return;
        };
        let key = (function, before);
        if !self.summaries.contains_key(&key) {
            let (program, at, exits) = (self.program, self.at, mem::take(&mut self.exits));
            self.running.push(function);
            self.block(&program.function(function).body);
            self.running.pop();
            self.arrive(None);
            (self.at, self.exits) = (at, exits);
            self.summaries.insert(key.clone(), self.state.take());
        }
        self.state = self.summaries[&key].clone();
    }

    fn arrive(&mut self, label: Option<Label>) {
        for (_, state) in self.exits.extract_if(.., |exit| exit.0 == label) {
            self.state = join(self.state.take(), state);
        }
    }

    /// Code that may not run at all.
    fn optional(&mut self, label: Label, body: &Block) {
        self.exits.push((Some(label), self.state.clone()));
        self.block(body);
        self.arrive(Some(label));
    }

    /// Gives whether one of the two never comes back.
    fn either(&mut self, first: &impl Code, second: &impl Code) -> bool {
        let before = self.state.clone();
        first.accept(self);
        let after_first = mem::replace(&mut self.state, before);
        second.accept(self);
        let leaves = after_first.is_none() || self.state.is_none();
        self.state = join(self.state.take(), after_first);
        leaves
    }

    fn check(&mut self, condition: &Expr) {
        if let Some(state) = &mut self.state {
            condition.each_place(|place, _| state.checked.extend(Part::of(place)));
        }
    }

    fn pay(&mut self) {
        if let Some(state) = self.state.as_mut().filter(|it| !it.is_locked) {
            let read = mem::take(&mut state.read).into_iter();
            state.stale.extend(read.map(|part| (part, self.at)));
        }
    }
}

impl Visit for Walk<'_> {
    fn stmt(&mut self, stmt: &Stmt) {
        let outer = self.at;
        self.at = stmt.loc().and_then(|it| it.span()).unwrap_or(outer);
        match stmt {
            Stmt::If(condition, then, otherwise) => {
                self.expr(condition);
                if self.either(then, otherwise) {
                    self.check(condition);
                }
            }
            Stmt::While(label, condition, body) => {
                self.expr(condition);
                self.optional(*label, body);
            }
            Stmt::For(counted) => {
                self.expr(&counted.start);
                self.expr(&counted.end);
                self.optional(counted.label, &counted.body);
            }
            _ => walk_stmt(self, stmt),
        }
        match stmt {
            Stmt::Labelled(label, _) => self.arrive(Some(*label)),
            Stmt::Break(label) | Stmt::Continue(label) => {
                self.exits.push((Some(*label), self.state.take()));
            }
            Stmt::Return(_) => self.exits.push((None, self.state.take())),
            Stmt::Revert(_, _) | Stmt::Raise(..) => self.state = None,
            Stmt::Require(condition, _, _) => self.check(condition),
            Stmt::Transfer { amount, .. } if may_be_some(amount) => self.pay(),
            Stmt::Assign(place, value) if value.as_word().is_some() => {
                if let (Some(state), Some(part)) = (&mut self.state, Part::of(place)) {
                    state.is_locked |= state.checked.contains(&part);
                }
            }
            _ => {}
        }
        self.at = outer;
    }

    fn expr(&mut self, expr: &Expr) {
        let outer = self.at;
        self.at = expr.span().unwrap_or(outer);
        if let ExprKind::If(condition, then, otherwise) = &expr.kind {
            self.expr(condition);
            self.either(&**then, &**otherwise);
        } else {
            walk_expr(self, expr);
        }
        match expr.kind {
            ExprKind::Call(callee, _) => self.call(callee),
            _ if sends_ether(expr) || sends_tokens(expr) => self.pay(),
            _ => {}
        }
        self.at = outer;
    }

    fn place(&mut self, place: &Place, usage: Usage) {
        walk_place(self, place);
        let (Some(state), Some(part)) = (&mut self.state, Part::of(place)) else {
            return;
        };
        if usage == Usage::Read {
            state.read.insert(part);
            return;
        }
        state.read.retain(|read| !part.covers(read));
        let late = state.stale.extract_if(.., |stale, _| stale.overlaps(&part));
        (self.found).extend(late.map(|(_, payment)| (payment, self.at, part.0)));
    }
}
