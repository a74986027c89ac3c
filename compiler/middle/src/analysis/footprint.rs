//! What code reads, what it writes and how it can fail: enough to tell whether order matters.

use super::fields::fixed_in;
use alloy_primitives::U256;
use prisma_ir::visit::{Usage, Visit, walk_expr, walk_place, walk_stmt};
use prisma_ir::{
    Access, BinaryOp, CallGraph, Code, Effects, Expr, ExprKind, FieldId, FieldKind, FunctionId,
    Local, Panic, Place, Program, Root, Stmt, Type, UnaryOp,
};
use std::ops::{BitOr, BitOrAssign};

/// A set of variables that may hold more than was put in, but has a constant size.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Roots {
    locals: u128,
    fields: u128,
    /// Balances, logs and other contracts.
    world: bool,
    /// The sender, value and block of the transaction.
    message: bool,
}

impl Roots {
    pub fn of(root: Root) -> Roots {
        let mut roots = Roots::default();
        match root {
            Root::Local(local) => roots.locals = 1 << (local.0 % 128),
            Root::Field(field) => roots.fields = 1 << (field.0 % 128),
            Root::Constant(_) => {}
        }
        roots
    }

    pub fn is_empty(self) -> bool {
        self == Roots::default()
    }

    pub(super) fn has_message(self) -> bool {
        self.message
    }

    pub fn meets(self, other: Roots) -> bool {
        (self.locals & other.locals) | (self.fields & other.fields) != 0
            || (self.world && other.world)
            || (self.message && other.message)
    }

    pub fn may_hold(self, root: Root) -> bool {
        self.meets(Roots::of(root))
    }
}

impl BitOrAssign for Roots {
    fn bitor_assign(&mut self, other: Roots) {
        self.locals |= other.locals;
        self.fields |= other.fields;
        self.world |= other.world;
        self.message |= other.message;
    }
}

/// What a piece of code reads and writes, and how it can fail.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Footprint {
    pub reads: Roots,
    pub writes: Roots,
    failure: Fails,
    /// Whether it jumps or awaits, so that what follows may not happen in this transaction.
    leaves: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Fails {
    #[default]
    Never,
    Only(Panic),
    Somehow,
}

impl Footprint {
    /// Whether running the two in the other order could be observed.
    pub fn conflicts(self, other: Footprint) -> bool {
        let disturbs = |one: Footprint, other: Footprint| {
            one.writes.meets(other.reads) || (one.leaves && !other.is_removable())
        };
        let failures_differ = match (self.failure, other.failure) {
            (Fails::Never, _) | (_, Fails::Never) => false,
            (Fails::Only(one), Fails::Only(other)) => one != other,
            _ => true,
        };
        failures_differ
            || self.writes.meets(other.writes)
            || disturbs(self, other)
            || disturbs(other, self)
    }

    /// Whether it only gives a value.
    pub fn is_removable(self) -> bool {
        self.writes.is_empty() && self.failure == Fails::Never && !self.leaves
    }

    fn fail(&mut self, failure: Fails) {
        self.failure = match (self.failure, failure) {
            (Fails::Never, one) | (one, Fails::Never) => one,
            (one, other) if one == other => one,
            _ => Fails::Somehow,
        };
    }
}

impl BitOr for Footprint {
    type Output = Footprint;

    fn bitor(mut self, other: Footprint) -> Footprint {
        self.reads |= other.reads;
        self.writes |= other.writes;
        self.leaves |= other.leaves;
        self.fail(other.failure);
        self
    }
}

/// The footprints of a program's functions. They stay true while passes rewrite those functions.
pub struct Footprints {
    functions: Vec<Footprint>,
    /// The fields that a call to another contract can change, by calling back.
    reentered: Roots,
    /// The fields that can change while the protocol waits.
    open: Roots,
    fields: Vec<Type>,
    constants: Vec<Type>,
}

impl Footprints {
    pub fn new(program: &Program) -> Footprints {
        let graph = CallGraph::new(program);
        let (mut reentered, mut open) = (Roots::default(), Roots::default());
        let unsplit = program
            .init
            .as_ref()
            .is_some_and(|init| graph.effects(init.function).any_of(Effects::AWAITS));
        for (index, fixed) in fixed_in(program, &graph).into_iter().enumerate() {
            let field = Roots::of(Root::Field(FieldId(index)));
            // Only steps touch the other fields, and no step starts while one runs.
            if program.fields[index].kind == FieldKind::Declared && (unsplit || !fixed) {
                reentered |= field;
            }
            if !fixed {
                open |= field;
            }
        }
        let mut all = Footprints {
            functions: vec![Footprint::default(); program.functions.len()],
            reentered,
            open,
            fields: program
                .fields
                .iter()
                .map(|field| field.ty.clone())
                .collect(),
            constants: program
                .constants
                .iter()
                .map(|each| each.ty.clone())
                .collect(),
        };
        let direct = program
            .functions
            .iter()
            .map(|function| all.of(&function.body, &function.locals));
        all.functions = direct.collect();
        for footprint in &mut all.functions {
            (
                footprint.reads.locals,
                footprint.writes.locals,
                footprint.leaves,
            ) = (0, 0, false);
        }
        spread_to_callers(&graph, &mut all.functions, BitOr::bitor);
        all
    }

    /// `locals` are those of the function that holds the code.
    pub fn of(&self, code: &impl Code, locals: &[Local]) -> Footprint {
        let mut collector = Collector {
            all: self,
            locals,
            found: Footprint::default(),
        };
        code.accept(&mut collector);
        collector.found
    }

    /// A function that has been added since may do anything.
    pub fn of_function(&self, function: FunctionId) -> Footprint {
        let everything = Roots {
            locals: 0,
            fields: u128::MAX,
            world: true,
            message: false,
        };
        let reads = Roots {
            message: true,
            ..everything
        };
        let unknown = Footprint {
            reads,
            writes: everything,
            failure: Fails::Somehow,
            leaves: false,
        };
        self.functions.get(function.0).copied().unwrap_or(unknown)
    }

    /// Whether a call to another contract can change the field, by calling back.
    pub(super) fn is_reentered(&self, field: FieldId) -> bool {
        self.reentered.may_hold(Root::Field(field))
    }

    /// Of an await, without its arms.
    pub(crate) fn of_waiting(&self) -> Footprint {
        let everything = Roots {
            locals: 0,
            fields: u128::MAX,
            world: true,
            message: true,
        };
        let writes = Roots {
            fields: self.open.fields,
            ..everything
        };
        Footprint {
            reads: everything,
            writes,
            failure: Fails::Somehow,
            leaves: true,
        }
    }

    /// Of walking the path, once its indices are known.
    pub(crate) fn of_path(&self, place: &Place, locals: &[Local]) -> Footprint {
        let mut found = Footprint {
            reads: Roots::of(place.root),
            ..Footprint::default()
        };
        let mut ty = self.root_type(place.root, locals);
        for access in &place.path {
            if let Access::Index(index) = access
                && !matches!(ty, Type::Array(_, length) if is_below(index, *length))
            {
                found.fail(Fails::Only(Panic::OutOfBounds));
            }
            ty = access.ty(ty);
        }
        found
    }

    pub fn root_type<'a>(&'a self, root: Root, locals: &'a [Local]) -> &'a Type {
        match root {
            Root::Local(local) => &locals[local.0].ty,
            Root::Field(field) => &self.fields[field.0],
            Root::Constant(constant) => &self.constants[constant.0],
        }
    }
}

/// Joins what is known of each function into what is known of its callers, and theirs.
pub fn spread_to_callers<T: Copy + PartialEq>(
    graph: &CallGraph,
    known: &mut [T],
    join: impl Fn(T, T) -> T,
) {
    let mut callers = vec![Vec::new(); known.len()];
    for caller in 0..known.len() {
        graph
            .callees(FunctionId(caller))
            .iter()
            .for_each(|callee| callers[callee.0].push(caller));
    }
    let mut changed: Vec<usize> = (0..known.len()).collect();
    while let Some(callee) = changed.pop() {
        for &caller in &callers[callee] {
            let joined = join(known[caller], known[callee]);
            if std::mem::replace(&mut known[caller], joined) != joined {
                changed.push(caller);
            }
        }
    }
}

/// Whether an expression is a literal below `bound`.
pub fn is_below(expr: &Expr, bound: usize) -> bool {
    expr.as_word().is_some_and(|word| word < U256::from(bound))
}

struct Collector<'a> {
    all: &'a Footprints,
    locals: &'a [Local],
    found: Footprint,
}

impl Collector<'_> {
    fn effects(&mut self, effects: Effects) {
        if effects.any_of(Effects::VIEWS | Effects::CALLS) {
            self.found.fail(Fails::Somehow);
            self.found.reads.world = true;
            self.found.reads.fields = u128::MAX;
        }
        if effects.any_of(Effects::CALLS) {
            self.found.writes |= self.all.reentered;
        }
        self.found.writes.world |= effects.any_of(Effects::CALLS | Effects::EMITS);
        if effects.any_of(Effects::READS_ACCOUNTS) {
            self.found.reads.world = true;
        } else if effects.any_of(Effects::READS_CHAIN) {
            self.found.reads.message = true;
        }
        if effects.any_of(Effects::AWAITS) {
            self.found = self.found | self.all.of_waiting();
        }
    }

    fn operator(&mut self, op: BinaryOp, ty: &Type, right: &Expr) {
        let Some(int) = ty.as_int() else {
            return self.found.fail(match op {
                BinaryOp::Shl | BinaryOp::Shr => Fails::Somehow,
                _ => Fails::Never,
            });
        };
        let harmless = right
            .as_word()
            .is_some_and(|word| !word.is_zero() && word != U256::MAX);
        self.found.fail(match op {
            BinaryOp::Div | BinaryOp::Rem if harmless => Fails::Never,
            BinaryOp::Shl | BinaryOp::Shr if is_below(right, int.bits.into()) => Fails::Never,
            BinaryOp::Div if int.signed => Fails::Somehow,
            BinaryOp::Div | BinaryOp::Rem => Fails::Only(Panic::DivisionByZero),
            BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul | BinaryOp::Shl | BinaryOp::Shr => {
                Fails::Only(Panic::Overflow)
            }
            _ => Fails::Never,
        });
    }
}

impl Visit for Collector<'_> {
    fn stmt(&mut self, stmt: &Stmt) {
        match stmt {
            Stmt::Update(place, op, value) => {
                let all = self.all;
                self.operator(*op, place.ty(all.root_type(place.root, self.locals)), value);
            }
            // A loop that never ends runs out of gas.
            Stmt::Require(..) | Stmt::Revert(_, _) | Stmt::Raise(..) | Stmt::While(..) => {
                self.found.fail(Fails::Somehow)
            }
            Stmt::Break(_) | Stmt::Continue(_) | Stmt::Return(_) => self.found.leaves = true,
            Stmt::Let(..)
            | Stmt::Assign(..)
            | Stmt::Push(..)
            | Stmt::Eval(_)
            | Stmt::If(..)
            | Stmt::For(_)
            | Stmt::Labelled(..)
            | Stmt::Emit(..)
            | Stmt::Transfer { .. }
            | Stmt::Select(_) => {}
        }
        self.effects(stmt.own_effects());
        walk_stmt(self, stmt);
    }

    fn expr(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Unary(UnaryOp::Negate, _) => self.found.fail(Fails::Only(Panic::Overflow)),
            ExprKind::Binary(op, left, right) => self.operator(*op, &left.ty, right),
            ExprKind::Call(callee, _) => self.found = self.found | self.all.of_function(*callee),
            ExprKind::Builtin(builtin, _) if builtin.can_fail() => self.found.fail(Fails::Somehow),
            ExprKind::Word(_)
            | ExprKind::Bytes(_)
            | ExprKind::Zero
            | ExprKind::Aggregate(_)
            | ExprKind::Repeat(_)
            | ExprKind::Read(_)
            | ExprKind::Length(_)
            | ExprKind::Pop(_)
            | ExprKind::Unary(UnaryOp::Not, _)
            | ExprKind::Cast(_)
            | ExprKind::If(..)
            | ExprKind::Block(..)
            | ExprKind::Environment(_)
            | ExprKind::Builtin(..)
            | ExprKind::External(_) => {}
        }
        self.effects(expr.own_effects());
        walk_expr(self, expr);
    }

    fn place(&mut self, place: &Place, usage: Usage) {
        self.found = self.found | self.all.of_path(place, self.locals);
        if usage != Usage::Read {
            self.found.writes |= Roots::of(place.root);
        }
        walk_place(self, place);
    }
}
