//! Spilling: avoids "stack too deep".
//!
//! The legacy pipeline keeps every variable in scope on the stack, and reaches only the top sixteen
//! slots. This module follows its stack, erring on the high side. Where a function would not fit,
//! locals move into a struct in memory: its frame.

use super::Dialect;
use super::declarable::{MAX_ARGUMENTS, can_call, gives_several, is_spread, is_too_deep};
use super::locations::{calldata_slots, in_calldata};
use super::prepare::Prepared;
use prisma_ir::{
    BinaryOp, Builtin, CallGraph, Expr, ExprKind, Function, FunctionId, LocalId, Place, Root, Stmt,
};
use prisma_middle::analysis::{Footprints, Uses};
use prisma_middle::rewrite::{Target, sequence_for};

const REACH: usize = 16;
const MAX_ENCODED_SLOTS: usize = 8;
/// The IR pipeline moves variables to memory by itself, except in recursive functions.
const REACH_IN_RECURSION: usize = 11;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Home {
    /// A word on the stack, or a pointer to memory.
    Stack,
    Calldata,
    Frame,
}

/// By function and local. Empty for a function that cannot run.
pub type Homes = Vec<Vec<Home>>;

pub fn fit(prepared: &mut Prepared, dialect: Dialect) -> Homes {
    let graph = CallGraph::new(&prepared.program);
    let reached = graph.reachable(prepared.roots());
    let homes_with = |prepared: &Prepared, cramped: &[bool]| -> Homes {
        let home = |calldata| {
            if calldata {
                Home::Calldata
            } else {
                Home::Stack
            }
        };
        let all = in_calldata(prepared, &reached, cramped, dialect).into_iter();
        all.map(|locals| locals.into_iter().map(home).collect())
            .collect()
    };
    let fits = |id: usize, function: &Function, homes: &[Home]| {
        let deepest = deepest_access(function, homes);
        deepest <= REACH_IN_RECURSION || (deepest <= REACH && !graph.is_recursive(FunctionId(id)))
    };
    let hopeful = homes_with(prepared, &vec![false; reached.len()]);
    let footprints = Footprints::new(&prepared.program);
    let mut cramped = Vec::new();
    for (id, function) in prepared.program.functions.iter_mut().enumerate() {
        cramped.push(reached[id] && !fits(id, function, &hopeful[id]));
        if cramped[id] {
            sequence_for(function, &footprints, &Shallow);
        }
    }
    let mut homes = homes_with(prepared, &cramped);
    for (id, function) in prepared
        .program
        .functions
        .iter()
        .enumerate()
        .filter(|(id, _)| cramped[*id])
    {
        let uses = Uses::of(function);
        let mut order: Vec<usize> = (0..function.locals.len()).collect();
        order.sort_by_key(|&local| (local < function.parameters, uses[local].reads));
        // Each round moves half of the locals that are left, the least used first.
        let mut left = order.as_slice();
        while !left.is_empty() && !fits(id, function, &homes[id]) {
            let (moved, rest) = left.split_at(left.len().div_ceil(2));
            moved
                .iter()
                .for_each(|&local| homes[id][local] = Home::Frame);
            left = rest;
        }
    }
    homes
}

/// Leaves only operands that need little stack.
struct Shallow;

impl Target for Shallow {
    fn stands_alone(&self, expr: &Expr) -> bool {
        height_of(expr) > 3
    }
}

fn height_of(expr: &Expr) -> usize {
    let operands = expr.operands().into_iter().enumerate();
    operands
        .map(|(index, operand)| pending(expr, index) + height_of(operand))
        .max()
        .unwrap_or(0)
}

/// The slots that an expression holds while an operand is evaluated, if earlier ones take one each.
fn pending(expr: &Expr, earlier: usize) -> usize {
    let plain = 1 + earlier.min(MAX_ARGUMENTS + 2);
    match &expr.kind {
        ExprKind::If(..) | ExprKind::Binary(BinaryOp::And | BinaryOp::Or, ..) => 0,
        ExprKind::Unary(..) | ExprKind::Cast(_) => 0,
        ExprKind::Binary(
            BinaryOp::WrappingAdd | BinaryOp::WrappingSub | BinaryOp::WrappingMul,
            ..,
        ) => 1 + earlier,
        ExprKind::Binary(..) | ExprKind::Repeat(_) => 1,
        ExprKind::Read(_) | ExprKind::Length(_) | ExprKind::Pop(_) => {
            2 + usize::from(!expr.ty.is_word())
        }
        ExprKind::Aggregate(_) if is_spread(&expr.ty) => 3.max(earlier),
        ExprKind::Aggregate(_) => 3,
        ExprKind::External(call) if !can_call(call, &expr.ty) => {
            9.max(5 + earlier.min(MAX_ARGUMENTS))
        }
        // Its arguments become a struct.
        ExprKind::Builtin(Builtin::AbiEncode, values)
            if values.len() > MAX_ARGUMENTS
                || values.iter().any(|value| is_too_deep(&value.ty)) =>
        {
            5
        }
        ExprKind::External(_) => 3 + earlier,
        ExprKind::Builtin(builtin, _) => match builtin {
            Builtin::Channel(_) => unreachable!("normal form has no channels"),
            Builtin::Create(_) => 6.max(2 + earlier.min(MAX_ARGUMENTS)),
            Builtin::StaticCall | Builtin::AbiDecode => 3 + earlier,
            Builtin::Ecrecover
            | Builtin::EcrecoverOrZero
            | Builtin::AddMod
            | Builtin::MulMod
            | Builtin::MulDiv
            | Builtin::LeadingZeros
            | Builtin::BalanceOf
            | Builtin::HasCode
            | Builtin::CodeHash
            | Builtin::BlockHash
            | Builtin::Calldata
            | Builtin::Keccak256
            | Builtin::Sha256
            | Builtin::AbiEncode
            | Builtin::AbiEncodePacked
            | Builtin::Slice
            | Builtin::Sort
            | Builtin::Decimal
            | Builtin::RawCall => plain,
        },
        _ => plain,
    }
}

fn deepest_access(function: &Function, homes: &[Home]) -> usize {
    let mut stack = Stack {
        function,
        homes,
        positions: vec![0; homes.len()],
        height: 0,
        results: 0,
        frame: 0,
        deepest: 0,
    };
    for parameter in 0..function.parameters {
        stack.positions[parameter] = stack.height;
        stack.height += stack.slots(LocalId(parameter));
    }
    stack.results = stack.height;
    stack.height += function.returns.spread().len();
    stack.frame = stack.height;
    stack.height += usize::from(homes.contains(&Home::Frame));
    stack.block(&function.body);
    stack.deepest
}

/// Positions count from the first parameter.
struct Stack<'a> {
    function: &'a Function,
    homes: &'a [Home],
    positions: Vec<usize>,
    height: usize,
    results: usize,
    frame: usize,
    deepest: usize,
}

impl Stack<'_> {
    fn slots(&self, local: LocalId) -> usize {
        match self.homes[local.0] {
            Home::Calldata => calldata_slots(&self.function.locals[local.0].ty),
            _ => 1,
        }
    }

    fn declare(&mut self, local: LocalId) {
        if self.homes[local.0] != Home::Frame {
            self.positions[local.0] = self.height;
            self.height += self.slots(local);
        }
    }

    fn reach(&mut self, position: usize, pending: usize) {
        self.deepest = self.deepest.max(self.height + pending - position);
    }

    fn touch(&mut self, place: &Place, pending: usize) {
        match place.root {
            Root::Local(local) if self.homes[local.0] == Home::Frame => {
                self.reach(self.frame, pending)
            }
            Root::Local(local) => self.reach(self.positions[local.0], pending),
            _ => {}
        }
    }

    fn block(&mut self, block: &[Stmt]) {
        let height = self.height;
        block.iter().for_each(|stmt| self.stmt(stmt));
        self.height = height;
    }

    fn stmt(&mut self, stmt: &Stmt) {
        let height = self.height;
        match stmt {
            Stmt::Let(local, value) => {
                // Variables that take several results are declared before the call.
                let results = if gives_several(value) {
                    value.ty.spread().len()
                } else {
                    0
                };
                if results == 0 {
                    self.declare(*local);
                    self.touch(&Place::local(*local), self.slots(*local));
                }
                self.reach(
                    if self.homes.contains(&Home::Frame) && results > 0 {
                        self.frame
                    } else {
                        self.height
                    },
                    3 * results,
                );
                return self.expr(value, results);
            }
            Stmt::For(counted) => {
                self.declare(counted.counter);
                self.touch(&Place::local(counted.counter), 2);
                self.operands(stmt.operands(), |_| 1);
            }
            Stmt::Assign(place, value) if value.ty.is_word() && place.path.is_empty() => {
                self.expr(value, 0);
                self.touch(place, 1);
            }
            Stmt::Assign(place, _) | Stmt::Update(place, ..) | Stmt::Push(place, _) => {
                self.touch(place, 3);
                self.operands(stmt.operands(), |_| 3);
            }
            Stmt::Return(value) if !value.ty.is_unit() => {
                self.expr(value, 0);
                self.reach(self.results, 1);
            }
            Stmt::Emit(_, arguments, _) | Stmt::Raise(_, arguments, _) => {
                let slots = self.operands(stmt.operands(), |earlier| {
                    6.max(3 + earlier.min(MAX_ARGUMENTS))
                });
                self.encode(arguments.len(), slots);
            }
            Stmt::Transfer { .. } => _ = self.operands(stmt.operands(), |earlier| 1 + earlier),
            _ => _ = self.operands(stmt.operands(), |_| 0),
        }
        stmt.blocks()
            .into_iter()
            .for_each(|inner| self.block(inner));
        self.height = height;
    }

    fn expr(&mut self, expr: &Expr, held: usize) {
        if let ExprKind::Read(place) | ExprKind::Length(place) | ExprKind::Pop(place) = &expr.kind {
            // What is not a word may be an argument of the helper that copies it.
            self.touch(
                place,
                held + usize::from(!expr.ty.is_word() || matches!(expr.kind, ExprKind::Pop(_))),
            );
        }
        let slots = self.operands(expr.operands(), |earlier| held + pending(expr, earlier));
        if let ExprKind::Builtin(..) | ExprKind::External(_) = expr.kind {
            self.encode(expr.operands().len(), slots);
        }
    }

    /// Gives the number of slots that they take.
    fn operands(&mut self, operands: Vec<&Expr>, held: impl Fn(usize) -> usize) -> usize {
        let mut earlier = 0;
        for operand in operands {
            self.expr(operand, held(earlier));
            earlier += match &operand.kind {
                ExprKind::Read(Place {
                    root: Root::Local(local),
                    ..
                }) if !operand.ty.is_word() => self.slots(*local),
                _ => 1,
            };
        }
        earlier
    }

    /// An encoder is a function of solc's own, with the same reach.
    fn encode(&mut self, count: usize, slots: usize) {
        if slots > count.max(MAX_ENCODED_SLOTS) {
            self.deepest = usize::MAX;
        }
    }
}
