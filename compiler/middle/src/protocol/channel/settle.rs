//! What a channel keeps on chain, and the step that posts a log.

use super::unpack::padded;
use super::{Lowering, Moves, Variable, reason, replace_now};
use crate::analysis::read_place;
use crate::protocol::guard::out_of_turn;
use crate::rewrite::rename_locals;
use alloy_primitives::{U256, keccak256};
use prisma_ir::{
    Access, Arm, BinaryOp, Block, Builtin, Channel, Code, DebugLoc, Environment, Expr, ExprKind,
    For, INSTANCE_ID, Label, Local, LocalId, StepId, Stmt, Type, fill_locs, negate,
};
use std::collections::BTreeMap;

#[derive(Clone)]
pub struct Ledger {
    settle: StepId,
    players: Expr,
    window: Expr,
    /// How often the protocol has entered a channel, with this time.
    entry: Expr,
    /// How many bytes of the log have been replayed.
    applied: Variable,
    /// The window's last second, or zero before any dispute.
    window_end: Variable,
    /// The log that this transaction replays, [`padded`], and how many bytes come before its next message.
    pub log: Variable,
    pub cursor: Variable,
}

impl Ledger {
    fn has_closed(&self) -> Expr {
        let end = self.window_end.read();
        let is_set = Expr::binary(BinaryOp::Ne, end.clone(), Expr::zero(Type::U256));
        Expr::binary(
            BinaryOp::And,
            is_set,
            Expr::binary(BinaryOp::Gt, now(), end),
        )
    }

    pub fn require_open(&self) -> Stmt {
        Stmt::require(negate(self.has_closed()), out_of_turn())
    }

    fn time_on_chain(&self) -> Expr {
        Expr::binary(BinaryOp::Sub, now(), self.window_end.read())
    }

    /// What `within` counts.
    pub fn clock(&self) -> Expr {
        Expr::choose(
            self.has_closed(),
            self.time_on_chain(),
            Expr::zero(Type::U256),
        )
    }

    pub fn on_chain_only(&self, mut who: Expr) -> Expr {
        let (clock, loc) = (self.time_on_chain(), who.loc.clone());
        who.rewrite_exprs(|expr| replace_now(expr, &clock));
        let mut who = Expr::block(vec![Stmt::require(self.has_closed(), out_of_turn())], who);
        fill_locs(&mut who, &loc);
        who
    }

    pub fn is_surely_player(&self, mover: &Expr, originals: &BTreeMap<LocalId, LocalId>) -> bool {
        let [mover, players] = [mover, &self.players].map(|expr| {
            let mut expr = expr.clone();
            rename_locals(&mut expr, |it| originals.get(&it).copied().unwrap_or(it));
            expr
        });
        is_among(&mover, &players)
    }
}

fn is_among(mover: &Expr, players: &Expr) -> bool {
    match (&mover.kind, &players.kind) {
        (ExprKind::If(_, then, otherwise), _) => {
            is_among(then, players) && is_among(otherwise, players)
        }
        (_, ExprKind::Aggregate(players)) => players.contains(mover),
        (ExprKind::Read(place), _) => {
            let Some((Access::Index(_), outer)) = place.path.split_last() else {
                return false;
            };
            read_place(players).is_some_and(|it| it.root == place.root && it.path == outer)
        }
        _ => false,
    }
}

impl Lowering<'_> {
    /// Also gives the code that enters it.
    pub(super) fn enter(&mut self, channel: &Channel) -> (Ledger, Block) {
        let one = Expr::number(1, INSTANCE_ID);
        let count =
            (self.entries.iter()).map(|it| Stmt::Update(it.place(), BinaryOp::Add, one.clone()));
        let mut code: Block = count.collect();
        let mut variable = |name, ty: Type| {
            let variable = Variable::add(self.locals, name, ty.clone());
            code.push(variable.declare(Expr::zero(ty)));
            variable
        };
        let ledger = Ledger {
            settle: channel.settle,
            players: channel.players.clone(),
            window: channel.window.clone(),
            entry: self.entries.as_ref().map_or(one, Variable::read),
            applied: variable("applied", Type::U256),
            window_end: variable("window_end", Type::U256),
            log: variable("log", Type::Bytes),
            cursor: variable("cursor", Type::U256),
        };
        (ledger, code)
    }

    pub(super) fn settle(&mut self, ledger: &Ledger) -> Arm {
        let message = Channel::parameters().map(|(name, ty)| Variable::add(self.locals, name, ty));
        let [log, signatures, dispute] = &message;
        let Ledger {
            applied,
            window_end,
            ..
        } = ledger;
        let posting = match self.moves {
            Moves::InLogs => self.accept(log, signatures, ledger),
            Moves::OneByOne => [log, signatures].map(require_empty).into(),
        };
        let end = Expr::binary(BinaryOp::Add, now(), self.copy(&ledger.window));
        let is_first = Expr::binary(BinaryOp::Eq, window_end.read(), Expr::zero(Type::U256));
        let disputed = vec![
            self.require_player(ledger, Expr::environment(Environment::Sender)),
            Stmt::If(is_first, vec![window_end.assign(end)], Vec::new()),
        ];
        let mut body = vec![ledger.require_open()];
        body.extend(posting);
        body.push(Stmt::If(dispute.read(), disputed, Vec::new()));
        body.extend((self.moves == Moves::InLogs).then(|| ledger.log.assign(padded(log.read()))));
        fill_locs(
            &mut body,
            &DebugLoc::at(self.program.steps[ledger.settle.0].span),
        );
        let shown = vec![
            self.copy(&ledger.players),
            self.copy(&ledger.window),
            ledger.entry.clone(),
            applied.read(),
            window_end.read(),
        ];
        let ty = Type::Tuple(shown.iter().map(|it| it.ty.clone()).collect());
        Arm {
            step: ledger.settle,
            who: Expr::bool(true),
            client_reads: Vec::new(),
            subject: Some(Expr::new(ExprKind::Aggregate(shown), ty)),
            message: message.iter().map(|it| it.0).collect(),
            body,
        }
    }

    /// Checks a log that is longer than what has been applied, and finds its first new message.
    fn accept(&mut self, log: &Variable, signatures: &Variable, ledger: &Ledger) -> Block {
        let signed = [
            ("log", log.read()),
            ("signatures", signatures.read()),
            ("players", self.copy(&ledger.players)),
            ("instance", self.instance.clone()),
            ("entry", ledger.entry.clone()),
        ];
        let applied = &ledger.applied;
        let newer = vec![
            Stmt::Eval(self.call("check_signatures", signed, check_signatures)),
            applied.assign(log.length()),
        ];
        let is_newer = Expr::binary(BinaryOp::Gt, log.length(), applied.read());
        vec![
            ledger.cursor.assign(applied.read()),
            Stmt::If(is_newer, newer, Vec::new()),
        ]
    }

    pub(super) fn require_player(&mut self, ledger: &Ledger, account: Expr) -> Stmt {
        let arguments = [
            ("players", self.copy(&ledger.players)),
            ("account", account),
        ];
        let is_player = self.call("is_player", arguments, |locals, [players, account]| {
            let search = each_player(locals, &players, |index| {
                let is_it = Expr::binary(BinaryOp::Eq, players.at(index), account.read());
                vec![Stmt::If(
                    is_it,
                    vec![Stmt::Return(Expr::bool(true))],
                    Vec::new(),
                )]
            });
            (vec![search], Expr::bool(false))
        });
        Stmt::require(is_player, reason("sender"))
    }
}

fn require_empty(list: &Variable) -> Stmt {
    let is_empty = Expr::binary(BinaryOp::Eq, list.length(), Expr::zero(Type::U256));
    Stmt::require(is_empty, reason("signature"))
}

fn check_signatures(locals: &mut Vec<Local>, parameters: [Variable; 5]) -> (Block, Expr) {
    let [log, signatures, players, instance, entry] = parameters;
    let digest = Variable::add(locals, "digest", Type::B256);
    let signature = Variable::add(
        locals,
        "signature",
        signatures.1.element().expect("a list").clone(),
    );
    let equal =
        |one, other| Stmt::require(Expr::binary(BinaryOp::Eq, one, other), reason("signature"));
    let checks = each_player(locals, &players, |index| {
        let word = signature.member(1).cast(Type::U256);
        let parity = Expr::binary(BinaryOp::Shr, word.clone(), Expr::number(255, Type::U256));
        let v = Expr::binary(
            BinaryOp::Add,
            parity.cast(Type::U8),
            Expr::number(27, Type::U8),
        );
        let s = Expr::binary(
            BinaryOp::BitAnd,
            word,
            Expr::word(U256::MAX >> 1, Type::U256),
        );
        let arguments = vec![digest.read(), v, signature.member(0), s.cast(Type::B256)];
        vec![
            signature.declare(signatures.at(index.clone())),
            equal(
                Expr::builtin(Builtin::Ecrecover, arguments),
                players.at(index),
            ),
        ]
    });
    let chain = [Environment::ChainId, Environment::This].map(Expr::environment);
    let signed = [instance.read(), entry.read(), hash(log.read())];
    let parts = vec![
        Expr::word(U256::from(0x1901) << 240, Type::FixedBytes(2)),
        hash_struct(Channel::DOMAIN_TYPE, chain),
        hash_struct(Channel::LOG_TYPE, signed),
    ];
    let body = vec![
        equal(signatures.length(), players.length()),
        digest.declare(hash(Expr::builtin(Builtin::AbiEncodePacked, parts))),
        checks,
    ];
    (body, Expr::unit())
}

fn each_player(
    locals: &mut Vec<Local>,
    players: &Variable,
    body: impl FnOnce(Expr) -> Block,
) -> Stmt {
    let counter = Variable::add(locals, "index", Type::U256);
    Stmt::For(Box::new(For {
        label: Label(0),
        counter: counter.0,
        start: Expr::zero(Type::U256),
        end: players.length(),
        body: body(counter.read()),
    }))
}

/// As EIP-712 defines it.
fn hash_struct(ty: &str, members: impl IntoIterator<Item = Expr>) -> Expr {
    let type_hash = Expr::word(keccak256(ty).into(), Type::B256);
    let words = std::iter::once(type_hash).chain(members);
    hash(Expr::builtin(Builtin::AbiEncode, words.collect()))
}

fn hash(bytes: Expr) -> Expr {
    Expr::builtin(Builtin::Keccak256, vec![bytes])
}

fn now() -> Expr {
    Expr::environment(Environment::Now)
}
