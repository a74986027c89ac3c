//! An await in a channel.

use super::settle::Ledger;
use super::{Lowering, Moves, Variable, reason, replace_now, unpack};
use prisma_ir::visit::Usage;
use prisma_ir::{
    Arm, BinaryOp, Block, Code, Effects, Environment, Expr, ExprKind, Failure, Label, Local,
    LocalId, Place, Root, Step, StepId, StepKind, Stmt, Type, only_mover, take,
};
use std::collections::HashMap;

/// A loop whose only await comes first. A step can enter it at the top with its message in hand,
/// so that splitting need not copy the rest of the round.
pub struct Round {
    label: Label,
    /// One more than the position of the arm that has taken a transaction, until its code runs.
    taken: Variable,
    /// What must be declared before the loop.
    pub declarations: Block,
}

impl Lowering<'_> {
    pub(super) fn round(&mut self, stmt: &Stmt) -> Option<Round> {
        let Stmt::While(label, condition, body) = stmt else {
            return None;
        };
        let mut awaits = 0;
        body.each_stmt(|it| awaits += usize::from(matches!(it, Stmt::Select(_))));
        (awaits == 1 && self.can_repeat(condition) && self.awaits_first(body)).then(|| {
            let taken = Variable::add(self.locals, "taken", Type::U256);
            Round {
                label: *label,
                declarations: vec![taken.declare(Expr::zero(Type::U256))],
                taken,
            }
        })
    }

    fn awaits_first(&self, block: &Block) -> bool {
        let is_harmless = |it: &&Stmt| matches!(it, Stmt::Let(_, value) if self.can_repeat(value));
        match block.iter().find(|it| !is_harmless(it)) {
            Some(Stmt::Labelled(_, inner)) => self.awaits_first(inner),
            first => matches!(first, Some(Stmt::Select(_))),
        }
    }

    /// Whether it changes nothing, and does not depend on the message before.
    fn can_repeat(&self, value: &Expr) -> bool {
        let mut is_plain = !value.any_stmt(|_| true);
        value.each_place(|place, usage| {
            is_plain &= usage == Usage::Read && place.root != Root::Local(self.mover.0)
        });
        let forbidden = Effects::CHANGES_STATE | Effects::READS_VALUE;
        is_plain && !self.movers.effects_of(value).any_of(forbidden)
    }

    pub(super) fn wait(&mut self, mut arms: Vec<Arm>, ledger: &Ledger) -> Block {
        let (done, again) = (self.label(), self.label());
        let kind = |index: usize| self.program.steps[arms[index].step.0].kind;
        let moves = (0..arms.len()).filter(|&it| !matches!(kind(it), StepKind::Timeout { .. }));
        let moves: Vec<usize> = moves.collect();
        let labels: HashMap<usize, Label> = moves.iter().map(|&it| (it, self.label())).collect();
        let has_more = Expr::binary(
            BinaryOp::Lt,
            unpack::position(&ledger.cursor),
            ledger.log.length(),
        );
        let (mut waiting, mut off_chain) = (Vec::new(), Vec::new());
        let names = self.by_name(&arms, moves);
        match self.moves {
            Moves::InLogs => {
                let replay = self.replay(&arms, &names, &labels, ledger);
                waiting.push(Stmt::If(has_more, replay, Vec::new()));
            }
            Moves::OneByOne => {
                let arm = |alike: &Vec<usize>| self.single_move(&arms, alike, &labels, ledger);
                off_chain.extend(names.iter().map(arm));
            }
        }

        let parts = arms.iter().flat_map(|arm| &arm.message);
        let parts: Vec<_> = parts
            .map(|&it| Variable(it, self.locals[it.0].ty.clone()))
            .collect();
        let declare = |part: &Variable| part.declare(Expr::zero(part.1.clone()));
        let mut out: Block = parts.iter().map(declare).collect();
        // Whatever the code after the `select!` reads and no arm assigns would have to be saved.
        let mut forget = vec![
            self.note_sender(),
            ledger.log.clear(),
            ledger.cursor.clear(),
        ];
        if let Some(round) = &mut self.round {
            round.declarations.append(&mut out);
            forget.extend(parts.iter().chain([&round.taken]).map(Variable::clear));
        }
        let mut bodies = Vec::new();
        for (index, arm) in arms.iter_mut().enumerate() {
            arm.who = ledger.on_chain_only(take(&mut arm.who));
            let body = std::mem::replace(&mut arm.body, forget.clone());
            let Some(&label) = labels.get(&index) else {
                arm.body.extend(body.into_iter().chain([Stmt::Break(done)]));
                continue;
            };
            bodies.push((label, body));
            for part in &mut arm.message {
                let Local { name, ty } = self.locals[part.0].clone();
                let sent = Variable::add(self.locals, &name, ty);
                arm.body
                    .push(Stmt::Assign(Place::local(*part), sent.read()));
                *part = sent.0;
            }
            let Some(round) = &self.round else {
                arm.body.push(Stmt::Break(label));
                continue;
            };
            let number = Expr::number(index + 1, Type::U256);
            arm.body.extend([
                round.taken.assign(number.clone()),
                Stmt::Continue(round.label),
            ]);
            let is_ours = Expr::binary(BinaryOp::Eq, round.taken.read(), number);
            waiting.push(Stmt::If(
                is_ours,
                vec![round.taken.clear(), Stmt::Break(label)],
                Vec::new(),
            ));
        }
        let mut settle = self.settle(ledger);
        settle.body.splice(..0, forget);
        settle
            .body
            .extend(self.round.iter().map(|it| Stmt::Continue(it.label)));
        arms.push(settle);
        arms.extend(off_chain);
        waiting.push(Stmt::Select(arms));
        if self.round.is_none() {
            waiting = vec![Stmt::While(again, Expr::bool(true), waiting)];
        }
        for (label, body) in bodies {
            waiting = [
                vec![Stmt::Labelled(label, waiting)],
                body,
                vec![Stmt::Break(done)],
            ]
            .concat();
        }
        out.push(Stmt::Labelled(done, waiting));
        out
    }

    /// The positions of the arms of each name.
    fn by_name(&self, arms: &[Arm], mut rest: Vec<usize>) -> Vec<Vec<usize>> {
        let name = |index: usize| &self.program.steps[arms[index].step.0].abi_name;
        let mut names = Vec::new();
        while let Some(&first) = rest.first() {
            names.push(rest.extract_if(.., |it| name(*it) == name(first)).collect());
        }
        names
    }

    /// Takes the next message of the log. Its first byte is the position of the first arm with its name.
    fn replay(
        &mut self,
        arms: &[Arm],
        names: &[Vec<usize>],
        labels: &HashMap<usize, Label>,
        ledger: &Ledger,
    ) -> Block {
        let tag = Variable::add(self.locals, "tag", Type::U8);
        let mut out = vec![
            tag.declare(ledger.log.at(unpack::position(&ledger.cursor))),
            unpack::advance(&ledger.cursor, Expr::number(1, Type::U256)),
        ];
        for alike in names {
            let step = self.program.steps[arms[alike[0]].step.0].clone();
            let mut code = Vec::new();
            let parts = self.unpack(&step, ledger, &mut code);
            code.extend(self.deliver(&parts, arms, alike, labels, ledger));
            let is_ours = Expr::binary(BinaryOp::Eq, tag.read(), Expr::number(alike[0], Type::U8));
            out.push(Stmt::If(is_ours, code, Vec::new()));
        }
        out.push(Stmt::revert(Failure::Empty));
        out
    }

    /// A new step that stands for one message of a log.
    fn single_move(
        &mut self,
        arms: &[Arm],
        alike: &[usize],
        labels: &HashMap<usize, Label>,
        ledger: &Ledger,
    ) -> Arm {
        let on_chain = self.program.steps[arms[alike[0]].step.0].clone();
        let types = on_chain.message.spread().into_iter();
        let message: Vec<_> = types
            .map(|ty| Variable::add(self.locals, "part", ty))
            .collect();
        let parts: Vec<Expr> = message.iter().map(Variable::read).collect();
        let mut body = vec![ledger.require_open()];
        body.extend(self.deliver(&parts, arms, alike, labels, ledger));
        self.program.steps.push(Step {
            abi_name: format!("{} off chain", on_chain.abi_name),
            kind: StepKind::Message,
            ..on_chain
        });
        Arm {
            step: StepId(self.program.steps.len() - 1),
            who: Expr::bool(true),
            client_reads: Vec::new(),
            subject: None,
            message: message.iter().map(|it| it.0).collect(),
            body,
        }
    }

    /// Hands a message from off chain to the first of the `alike` arms that takes it.
    fn deliver(
        &mut self,
        parts: &[Expr],
        arms: &[Arm],
        alike: &[usize],
        labels: &HashMap<usize, Label>,
        ledger: &Ledger,
    ) -> Block {
        let mut code = Vec::new();
        let mover = self.find_mover(&arms[alike[0]].who, ledger, &mut code);
        for index in alike {
            let message = arms[*index].message.iter().zip(parts);
            let assign =
                |(part, value): (&LocalId, &Expr)| Stmt::Assign(Place::local(*part), value.clone());
            let taken = message.map(assign).chain([Stmt::Break(labels[index])]);
            let who = self.off_chain(&given_mover(&arms[*index].who, &mover));
            code.push(Stmt::If(who, taken.collect(), Vec::new()));
        }
        code.push(Stmt::revert(reason("sender")));
        code
    }

    /// The players have signed for none but themselves. Gives the part of `who` that names the mover.
    fn find_mover(&mut self, who: &Expr, ledger: &Ledger, out: &mut Block) -> Expr {
        let named = only_mover(who, &|code| {
            self.movers.effects_of(code).any_of(Effects::READS_SENDER)
        });
        let named = named.expect("the checker has found one");
        let mover = self.off_chain(&named);
        let is_sure = ledger.is_surely_player(&mover, &self.originals);
        out.push(self.mover.assign(mover));
        if !is_sure {
            out.push(self.require_player(ledger, self.mover.read()));
        }
        named
    }

    /// A copy of a part of a `who` for the replay, with locals of its own.
    fn off_chain(&mut self, code: &Expr) -> Expr {
        let mut copy = self.copy(code);
        let (mover, clock) = (self.mover.read(), Expr::zero(Type::U256));
        copy.rewrite_exprs(|expr| {
            self.movers.replace(self.program, expr, &mover);
            replace_now(expr, &clock);
        });
        copy
    }
}

/// What is left of a `who`, if the sender is known to be `mover`.
fn given_mover(who: &Expr, mover: &Expr) -> Expr {
    let is_sender = |it: &Expr| it.kind == ExprKind::Environment(Environment::Sender);
    let names = |one: &Expr, other: &Expr| is_sender(one) && other == mover;
    let mut rest = who.clone();
    match &mut rest.kind {
        ExprKind::Binary(BinaryOp::Eq, a, b) if names(a, b) || names(b, a) => Expr::bool(true),
        ExprKind::Binary(BinaryOp::And, first, _) => {
            **first = given_mover(first, mover);
            rest
        }
        _ => rest,
    }
}
