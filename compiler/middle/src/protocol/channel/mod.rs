//! Turns a channel into ordinary code: each of its awaits first looks for a message in a log.
//!
//! ```text
//! loop {
//!     if the log has more { unpack a message; check `who` for its mover; break }
//!     select! {
//!         the step, once the window has closed => break,
//!         settle(new, signatures, dispute) => { check them; log = new }
//!     }
//! }
//! the code of the arm
//! ```
//!
//! So off chain and on chain run the same code, and no later pass knows of channels. The log is
//! never saved, as every way out of the `select!` assigns it.

mod movers;
mod settle;
mod unpack;
mod wait;

use super::coalesce::originals;
use super::normal_form::uncount_awaiting_loops;
use crate::analysis::Footprints;
use crate::rewrite::rename_locals;
use movers::Movers;
use prisma_ir::visit::{VisitMut, walk_expr_mut, walk_stmt_mut};
use prisma_ir::{
    Access, Block, Channel, Code, Environment, Expr, ExprKind, Failure, Function, FunctionId,
    INSTANCE_ID, Label, Local, LocalId, Origin, Place, Program, Stmt, Type, add_local, fill_locs,
    free_label, has_channel,
};
use settle::Ledger;
use std::collections::{BTreeMap, HashMap};
use wait::Round;

/// A larger expression costs more to repeat than its value costs to keep.
const MAX_REPEATED_SIZE: usize = 16;

/// How moves that were made off chain reach the contract.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Moves {
    InLogs,
    /// For the prover: each is a step that anyone may send, without signatures. A log does nothing
    /// that some such steps in a row do not.
    OneByOne,
}

/// The functions that await have been copied into the protocol.
pub fn lower(program: &mut Program, id: FunctionId, moves: Moves) {
    let mut function = program.function(id).clone();
    if !has_channel(&function.body) {
        return;
    }
    fix_arguments(&mut function, &Footprints::new(program));
    let originals = originals(&function);
    let Function { locals, body, .. } = &mut function;
    uncount_awaiting_loops(body, locals);
    let mover = Variable::add(locals, "mover", Type::Address);
    let mut movers = Movers::new(program);
    outside_who(body, |expr| movers.replace(program, expr, &mover.read()));
    let entries = enters_again(body).then(|| Variable::add(locals, "entries", INSTANCE_ID));
    let mut lowering = Lowering {
        instance: match program.instances.started_by(id) {
            Some(_) => Expr::environment(Environment::Instance),
            None => Expr::zero(INSTANCE_ID),
        },
        program,
        moves,
        free_label: free_label(body),
        locals,
        movers,
        mover: mover.clone(),
        entries: entries.clone(),
        ledger: None,
        round: None,
        originals,
        helpers: HashMap::new(),
    };
    lowering.block(body);
    let first = mover.declare(Expr::environment(Environment::Sender));
    let count = entries.map(|it| it.declare(Expr::zero(INSTANCE_ID)));
    body.splice(..0, count.into_iter().chain([first]));
    program.functions[id.0] = function;
}

/// The players and the window are those of the entry. They get locals if they could change.
fn fix_arguments(function: &mut Function, footprints: &Footprints) {
    let Function { locals, body, .. } = function;
    body.rewrite_blocks(|block| {
        for mut stmt in std::mem::take(block) {
            if Channel::of(&stmt).is_some() {
                let changed = footprints.of(&stmt, locals).writes;
                let entry = &mut stmt.blocks_mut().swap_remove(0)[0];
                let arguments = entry.operands_mut().swap_remove(0).operands_mut();
                for (argument, name) in arguments.into_iter().zip(["players", "window"]) {
                    let own = footprints.of(argument, locals);
                    let lasts = own.writes.is_empty() && !own.reads.meets(changed);
                    if lasts && argument.size() <= MAX_REPEATED_SIZE {
                        block.push(Stmt::Eval(argument.clone()));
                    } else {
                        let copy = Variable::add(locals, name, argument.ty.clone());
                        block.push(copy.declare(std::mem::replace(argument, copy.read())));
                    }
                }
            }
            block.push(stmt);
        }
    });
}

/// Whether one run of the protocol can enter more than one channel, or one of them twice.
fn enters_again(body: &Block) -> bool {
    let mut entries = 0;
    body.each_stmt(|stmt| {
        let repeats = matches!(stmt, Stmt::While(..)) && has_channel(stmt);
        entries += usize::from(repeats || Channel::of(stmt).is_some());
    });
    entries > 1
}

/// Rewrites each expression, operands first, but not those that an arm shows to clients.
fn outside_who(block: &mut Block, action: impl FnMut(&mut Expr)) {
    struct Outside<F>(F);
    impl<F: FnMut(&mut Expr)> VisitMut for Outside<F> {
        fn stmt(&mut self, stmt: &mut Stmt) {
            match stmt {
                Stmt::Select(arms) => arms.iter_mut().for_each(|arm| self.block(&mut arm.body)),
                _ => walk_stmt_mut(self, stmt),
            }
        }

        fn expr(&mut self, expr: &mut Expr) {
            walk_expr_mut(self, expr);
            self.0(expr);
        }
    }
    Outside(action).block(block);
}

fn replace_now(expr: &mut Expr, clock: &Expr) {
    if expr.kind == ExprKind::Environment(Environment::Now) {
        expr.kind = clock.kind.clone();
    }
}

/// A local with its type.
#[derive(Clone)]
struct Variable(LocalId, Type);

impl Variable {
    fn add(locals: &mut Vec<Local>, name: &str, ty: Type) -> Variable {
        Variable(add_local(locals, name, ty.clone()), ty)
    }

    fn place(&self) -> Place {
        Place::local(self.0)
    }

    fn read(&self) -> Expr {
        Expr::local(self.0, self.1.clone())
    }

    fn length(&self) -> Expr {
        Expr::length(self.place(), &self.1)
    }

    /// Of an array, `Vec` or `Bytes`.
    fn at(&self, index: Expr) -> Expr {
        let ty = self.1.element().expect("it has elements").clone();
        Expr::read(self.place().then(Access::Index(index)), ty)
    }

    fn member(&self, index: usize) -> Expr {
        let ty = self.1.members()[index].clone();
        Expr::read(self.place().then(Access::Member(index)), ty)
    }

    fn declare(&self, value: Expr) -> Stmt {
        Stmt::Let(self.0, value)
    }

    fn assign(&self, value: Expr) -> Stmt {
        Stmt::Assign(self.place(), value)
    }

    fn clear(&self) -> Stmt {
        self.assign(Expr::zero(self.1.clone()))
    }
}

/// A generated function, by its name and parameters.
type Helper = (String, Vec<Type>);

struct Lowering<'a> {
    program: &'a mut Program,
    moves: Moves,
    locals: &'a mut Vec<Local>,
    free_label: usize,
    movers: Movers,
    /// Stands for `sender()`: whoever sent the last message, on chain or off.
    mover: Variable,
    /// Zero in `init`.
    instance: Expr,
    entries: Option<Variable>,
    /// That of the channel at hand.
    ledger: Option<Ledger>,
    round: Option<Round>,
    /// Of the locals that are mere copies.
    originals: BTreeMap<LocalId, LocalId>,
    helpers: HashMap<Helper, FunctionId>,
}

impl VisitMut for Lowering<'_> {
    fn block(&mut self, block: &mut Block) {
        for mut stmt in std::mem::take(block) {
            if let Some(channel) = Channel::of(&stmt) {
                let (ledger, entering) = self.enter(&channel);
                let body = stmt.blocks_mut().swap_remove(0);
                let mut rest = body.split_off(1);
                let clock = ledger.clock();
                outside_who(&mut rest, |expr| replace_now(expr, &clock));
                self.ledger = Some(ledger);
                self.block(&mut rest);
                self.ledger = None;
                *body = [entering, rest].concat();
                block.push(stmt);
                continue;
            }
            let replays = self.ledger.is_some() && self.moves == Moves::InLogs;
            if let Some(round) = replays.then(|| self.round(&stmt)).flatten() {
                self.round = Some(round);
                walk_stmt_mut(self, &mut stmt);
                block.extend(self.round.take().into_iter().flat_map(|it| it.declarations));
            } else {
                walk_stmt_mut(self, &mut stmt);
            }
            match (stmt, self.ledger.clone()) {
                (Stmt::Select(arms), Some(ledger)) => {
                    let loc = arms[0].who.loc.clone();
                    let mut code = self.wait(arms, &ledger);
                    fill_locs(&mut code, &loc);
                    block.extend(code);
                }
                (Stmt::Select(mut arms), None) => {
                    for arm in &mut arms {
                        arm.body.insert(0, self.note_sender());
                    }
                    block.push(Stmt::Select(arms));
                }
                (stmt, _) => block.push(stmt),
            }
        }
    }
}

impl Lowering<'_> {
    fn copy(&mut self, code: &Expr) -> Expr {
        let mut fresh = HashMap::new();
        code.each_stmt(|stmt| {
            let local = match stmt {
                Stmt::Let(local, _) => *local,
                Stmt::For(counted) => counted.counter,
                _ => return,
            };
            let Local { name, ty } = self.locals[local.0].clone();
            fresh.insert(local, add_local(self.locals, &name, ty));
        });
        let mut copy = code.clone();
        rename_locals(&mut copy, |it| fresh.get(&it).copied().unwrap_or(it));
        copy
    }

    fn note_sender(&self) -> Stmt {
        self.mover.assign(Expr::environment(Environment::Sender))
    }

    fn label(&mut self) -> Label {
        self.free_label += 1;
        Label(self.free_label - 1)
    }

    /// Calls a generated function. `define` gives its body and result, if it does not exist yet.
    fn call<const N: usize>(
        &mut self,
        name: &str,
        arguments: [(&str, Expr); N],
        define: impl FnOnce(&mut Vec<Local>, [Variable; N]) -> (Block, Expr),
    ) -> Expr {
        let types = arguments.iter().map(|it| it.1.ty.clone()).collect();
        let id = *(self.helpers.entry((name.to_owned(), types))).or_insert_with(|| {
            let mut locals = Vec::new();
            let parameters = (arguments.each_ref())
                .map(|(name, value)| Variable::add(&mut locals, name, value.ty.clone()));
            let (mut body, result) = define(&mut locals, parameters);
            let returns = result.ty.clone();
            body.push(Stmt::Return(result));
            self.program.add_function(Function {
                name: name.to_owned(),
                parameters: N,
                locals,
                returns,
                body,
                origin: Origin::Generated,
                span: self.program.span,
            })
        });
        let returns = self.program.function(id).returns.clone();
        Expr::new(ExprKind::Call(id, arguments.map(|it| it.1).into()), returns)
    }
}

fn reason(text: &str) -> Failure {
    Failure::Reason(text.to_owned())
}
