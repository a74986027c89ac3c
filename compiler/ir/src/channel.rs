//! Channels: blocks whose awaits are played off chain.
//!
//! In a checked program, a channel is a labelled block that begins with [`Builtin::Channel`]. From
//! there until control leaves the block:
//!
//! - [`Environment::Now`] counts the seconds since the window closed, and is zero until then.
//! - Until the window has closed, each `who` reverts with `"phase"`.
//! - Until then, the step `settle(log, signatures, dispute)` is open to anyone:
//!   1. If the log is longer than what has been applied, each player must have signed it.
//!   2. A dispute must come from a player. The first one opens the window.
//!   3. Each message that is new is given to the waiting await, as if the one player for whom its
//!      `who` holds had sent it. What follows the message that leaves the block is ignored.
//!
//! `docs/channels.md` says how a log is packed and signed.

use super::{BinaryOp, Builtin, Code, Environment, Expr, ExprKind, StepId, Stmt, Type};

/// The parts of a `channel!`.
pub struct Channel<'a> {
    pub settle: StepId,
    /// An array or `Vec` of addresses.
    pub players: &'a Expr,
    /// In seconds.
    pub window: &'a Expr,
    pub body: &'a [Stmt],
}

impl Channel<'_> {
    /// The EIP-712 types of what is signed.
    pub const DOMAIN_TYPE: &'static str = "EIP712Domain(uint256 chainId,address verifyingContract)";
    pub const LOG_TYPE: &'static str = "Log(uint64 instance,uint64 entry,bytes messages)";

    pub fn of(stmt: &Stmt) -> Option<Channel<'_>> {
        let Stmt::Labelled(_, block) = stmt else {
            return None;
        };
        let [Stmt::Eval(entry), body @ ..] = &block[..] else {
            return None;
        };
        match &entry.kind {
            ExprKind::Builtin(Builtin::Channel(settle), arguments) => Some(Channel {
                settle: *settle,
                players: &arguments[0],
                window: &arguments[1],
                body,
            }),
            _ => None,
        }
    }

    /// Those of `settle`. A signature is `r`, and `s` with the parity in its top bit (EIP-2098).
    pub fn parameters() -> [(&'static str, Type); 3] {
        let signature = Type::Tuple([Type::B256, Type::B256].into());
        [
            ("log", Type::Bytes),
            ("signatures", Type::Vec(signature.into())),
            ("dispute", Type::Bool),
        ]
    }
}

/// Whether `code` itself has a channel. Calls are not followed.
pub fn has_channel(code: &impl Code) -> bool {
    code.any_stmt(|stmt| Channel::of(stmt).is_some())
}

/// The one address for which a `who` can hold, if its form shows that there is just one.
/// `reads_sender` tells which code does, also through calls.
pub fn only_mover(who: &Expr, reads_sender: &impl Fn(&Expr) -> bool) -> Option<Expr> {
    let is_sender = |it: &Expr| it.kind == ExprKind::Environment(Environment::Sender);
    match &who.kind {
        ExprKind::Binary(BinaryOp::Eq, left, right) => [(left, right), (right, left)]
            .into_iter()
            .find(|(one, other)| is_sender(one) && !reads_sender(other))
            .map(|(_, mover)| Expr::clone(mover)),
        ExprKind::Binary(BinaryOp::And, left, right) => {
            only_mover(left, reads_sender).or_else(|| only_mover(right, reads_sender))
        }
        ExprKind::If(condition, then, otherwise) if !reads_sender(condition) => {
            let [then, otherwise] = [then, otherwise].map(|it| only_mover(it, reads_sender));
            Some(Expr::choose(Expr::clone(condition), then?, otherwise?))
        }
        ExprKind::Block(before, value) => {
            let mover = Expr::block(before.clone(), only_mover(value, reads_sender)?);
            (!reads_sender(&mover)).then_some(mover)
        }
        _ => None,
    }
}
