//! What code can do besides computing a value.

use super::visit::{Usage, Visit, walk_expr, walk_place, walk_stmt};
use super::{Block, Expr, ExprKind, FunctionId, Place, Program, Root, Stmt};
use std::ops::BitOr;

/// A set of effects.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Effects(u16);

impl Effects {
    pub const NONE: Effects = Effects(0);
    pub const READS_FIELDS: Effects = Effects(1);
    pub const WRITES_FIELDS: Effects = Effects(1 << 1);
    /// Any [`Environment`](super::Environment) expression, and what else depends on the transaction or on other accounts.
    pub const READS_CHAIN: Effects = Effects(1 << 2);
    /// [`Environment::Value`](super::Environment::Value).
    pub const READS_VALUE: Effects = Effects(1 << 3);
    pub const EMITS: Effects = Effects(1 << 4);
    /// A static call to another contract.
    pub const VIEWS: Effects = Effects(1 << 5);
    /// A transfer, or a call that may change state and re-enter.
    pub const CALLS: Effects = Effects(1 << 6);
    pub const AWAITS: Effects = Effects(1 << 7);
    /// Reads what can change within a transaction, such as a balance.
    pub const READS_ACCOUNTS: Effects = Effects(1 << 8);
    /// [`Builtin::Calldata`](super::Builtin::Calldata).
    pub const READS_CALLDATA: Effects = Effects(1 << 9);
    /// Reads what a client's probe cannot know of the transaction to come, such as its gas price.
    pub const UNFORESEEABLE: Effects = Effects(1 << 10);
    /// [`Environment::Instance`](super::Environment::Instance).
    pub const READS_ID: Effects = Effects(1 << 11);
    /// [`Environment::Sender`](super::Environment::Sender).
    pub const READS_SENDER: Effects = Effects(1 << 12);
    /// Code with one of these is copied into the protocol that calls it.
    pub const IN_PROTOCOL: Effects = Effects(Self::AWAITS.0 | Self::READS_ID.0);
    /// All that a view must not do.
    pub const CHANGES_STATE: Effects =
        Effects(Self::WRITES_FIELDS.0 | Self::EMITS.0 | Self::CALLS.0 | Self::AWAITS.0);

    pub fn any_of(self, other: Effects) -> bool {
        self.0 & other.0 != 0
    }
}

impl BitOr for Effects {
    type Output = Effects;

    fn bitor(self, other: Effects) -> Effects {
        Effects(self.0 | other.0)
    }
}

impl Stmt {
    /// What it does itself, apart from its operands, places and blocks. Every analysis asks here.
    pub fn own_effects(&self) -> Effects {
        match self {
            Stmt::Emit(..) => Effects::EMITS,
            Stmt::Transfer { .. } => Effects::CALLS,
            Stmt::Select(_) => Effects::AWAITS,
            Stmt::Let(..)
            | Stmt::Assign(..)
            | Stmt::Update(..)
            | Stmt::Push(..)
            | Stmt::Eval(_)
            | Stmt::If(..)
            | Stmt::While(..)
            | Stmt::For(_)
            | Stmt::Labelled(..)
            | Stmt::Break(_)
            | Stmt::Continue(_)
            | Stmt::Return(_)
            | Stmt::Require(..)
            | Stmt::Revert(_, _)
            | Stmt::Raise(..) => Effects::NONE,
        }
    }
}

impl Expr {
    /// What it does itself, apart from its operands, its place and the function that it calls.
    /// Every analysis asks here.
    pub fn own_effects(&self) -> Effects {
        match &self.kind {
            ExprKind::Environment(value) => value.effects(),
            ExprKind::Builtin(builtin, _) => builtin.effects(),
            ExprKind::External(call) if call.view => Effects::VIEWS,
            ExprKind::External(_) => Effects::CALLS,
            ExprKind::Word(_)
            | ExprKind::Bytes(_)
            | ExprKind::Zero
            | ExprKind::Aggregate(_)
            | ExprKind::Repeat(_)
            | ExprKind::Read(_)
            | ExprKind::Length(_)
            | ExprKind::Pop(_)
            | ExprKind::Unary(..)
            | ExprKind::Binary(..)
            | ExprKind::Cast(_)
            | ExprKind::If(..)
            | ExprKind::Block(..)
            | ExprKind::Call(..) => Effects::NONE,
        }
    }
}

/// The calls between a program's functions, and their effects including those of their callees.
#[derive(Clone, Debug)]
pub struct CallGraph {
    callees: Vec<Vec<FunctionId>>,
    effects: Vec<Effects>,
}

impl CallGraph {
    pub fn new(program: &Program) -> CallGraph {
        let (mut effects, callees): (Vec<Effects>, Vec<Vec<FunctionId>>) = program
            .functions
            .iter()
            .map(|function| Direct::of(|direct| direct.block(&function.body)))
            .map(|direct| (direct.effects, direct.callees))
            .unzip();
        let mut callers = vec![Vec::new(); callees.len()];
        for (caller, callees) in callees.iter().enumerate() {
            callees
                .iter()
                .for_each(|callee| callers[callee.0].push(caller));
        }
        let mut changed: Vec<usize> = (0..callees.len()).collect();
        while let Some(callee) = changed.pop() {
            for &caller in &callers[callee] {
                let joined = effects[caller] | effects[callee];
                if std::mem::replace(&mut effects[caller], joined) != joined {
                    changed.push(caller);
                }
            }
        }
        CallGraph { callees, effects }
    }

    /// The functions that `function` calls directly, once for each call.
    pub fn callees(&self, function: FunctionId) -> &[FunctionId] {
        &self.callees[function.0]
    }

    pub fn effects(&self, function: FunctionId) -> Effects {
        self.effects[function.0]
    }

    pub fn effects_of(&self, code: &impl super::Code) -> Effects {
        self.with_callees(&Direct::of(|direct| code.accept(direct)))
    }

    pub fn effects_of_expr(&self, expr: &Expr) -> Effects {
        self.with_callees(&Direct::of(|direct| direct.expr(expr)))
    }

    pub fn effects_of_block(&self, block: &Block) -> Effects {
        self.with_callees(&Direct::of(|direct| direct.block(block)))
    }

    /// For each function, whether it is one of `roots` or they can call it.
    pub fn reachable(&self, roots: impl IntoIterator<Item = FunctionId>) -> Vec<bool> {
        let mut reached = vec![false; self.callees.len()];
        let mut pending: Vec<FunctionId> = roots.into_iter().collect();
        while let Some(function) = pending.pop() {
            if !std::mem::replace(&mut reached[function.0], true) {
                pending.extend(self.callees(function));
            }
        }
        reached
    }

    pub fn is_recursive(&self, function: FunctionId) -> bool {
        self.reachable(self.callees(function).iter().copied())[function.0]
    }

    fn with_callees(&self, direct: &Direct) -> Effects {
        let callees = direct.callees.iter().map(|&callee| self.effects(callee));
        callees.fold(direct.effects, BitOr::bitor)
    }
}

#[derive(Default)]
struct Direct {
    effects: Effects,
    callees: Vec<FunctionId>,
}

impl Direct {
    fn of(visit: impl FnOnce(&mut Direct)) -> Direct {
        let mut direct = Direct::default();
        visit(&mut direct);
        direct
    }

    fn add(&mut self, effects: Effects) {
        self.effects = self.effects | effects;
    }
}

impl Visit for Direct {
    fn stmt(&mut self, stmt: &Stmt) {
        self.add(stmt.own_effects());
        walk_stmt(self, stmt);
    }

    fn expr(&mut self, expr: &Expr) {
        if let ExprKind::Call(callee, _) = expr.kind {
            self.callees.push(callee);
        }
        self.add(expr.own_effects());
        walk_expr(self, expr);
    }

    fn place(&mut self, place: &Place, usage: Usage) {
        if let Root::Field(_) = place.root {
            self.add(match usage {
                Usage::Read => Effects::READS_FIELDS,
                Usage::Write => Effects::WRITES_FIELDS,
                Usage::Modify => Effects::READS_FIELDS | Effects::WRITES_FIELDS,
            });
        }
        walk_place(self, place);
    }
}
