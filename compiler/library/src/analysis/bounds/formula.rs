//! What flows into each variable, as formulas for its limit.

use super::{Bounds, type_limit};
use crate::ir::visit::{Visit, walk_expr, walk_stmt};
use crate::ir::{
    BinaryOp, Chain, Expr, ExprKind, Function, FunctionId, LocalId, Place, Program, Root, Stmt,
    Type, amount, ones,
};
use alloy_primitives::U256;
use std::collections::BTreeMap;

/// No instruction ever runs more often than this, over all transactions. At a billion gas a
/// second, that would take thousands of years.
const MOST_RUNS: u64 = 1 << 63;

/// A limit, in terms of those of variables.
pub enum Formula {
    Known(U256),
    Variable(usize),
    Largest(Vec<Formula>),
    Capped(Box<Formula>, U256),
    /// The last part is a value that the right operand is never below.
    Binary(BinaryOp, Box<[Formula; 2]>, U256),
}

/// Pairs of a variable and a formula that its limit must reach.
pub fn assignments(
    program: &Program,
    bounds: &Bounds,
    length_bits: usize,
) -> Vec<(usize, Formula)> {
    let (mut assignments, mut increments) = (Vec::new(), BTreeMap::new());
    for (id, function) in program.functions.iter().enumerate() {
        let mut collector = Collector {
            program,
            bounds,
            length_bits,
            function,
            id: FunctionId(id),
            assignments: &mut assignments,
            increments: &mut increments,
        };
        collector.block(&function.body);
    }
    // A counter is at most the largest value it was set to, plus its largest step in every run.
    let mut starts: BTreeMap<usize, Vec<Formula>> = BTreeMap::new();
    for (counter, start) in assignments.extract_if(.., |each| increments.contains_key(&each.0)) {
        starts.entry(counter).or_default().push(start);
    }
    let binary = |op, a, b| Formula::Binary(op, Box::new([a, b]), U256::ZERO);
    for (counter, steps) in increments {
        let start = Formula::Largest(starts.remove(&counter).unwrap_or_default());
        let runs = Formula::Known(U256::from(MOST_RUNS));
        let growth = binary(BinaryOp::Mul, Formula::Largest(steps), runs);
        assignments.push((counter, binary(BinaryOp::Add, start, growth)));
    }
    assignments
}

impl Formula {
    pub fn evaluate(&self, limit_of: &mut dyn FnMut(usize) -> U256) -> U256 {
        match self {
            Formula::Known(limit) => *limit,
            Formula::Variable(variable) => limit_of(*variable),
            Formula::Largest(parts) => {
                let bounds = parts.iter().map(|part| part.evaluate(limit_of));
                bounds.max().unwrap_or_default()
            }
            Formula::Capped(inner, cap) => inner.evaluate(limit_of).min(*cap),
            Formula::Binary(op, operands, least) => {
                let [left, right] = [0, 1].map(|side| operands[side].evaluate(limit_of));
                match op {
                    BinaryOp::Add | BinaryOp::WrappingAdd => left.saturating_add(right),
                    BinaryOp::Mul | BinaryOp::WrappingMul => left.saturating_mul(right),
                    BinaryOp::Sub => left.saturating_sub(*least),
                    BinaryOp::Div => left / U256::ONE.max(*least),
                    BinaryOp::Rem => left.min(right.saturating_sub(U256::ONE)),
                    BinaryOp::BitAnd => left.min(right),
                    BinaryOp::BitOr | BinaryOp::BitXor => ones(left.max(right).bit_len()),
                    BinaryOp::Shl => ones(left.bit_len() + amount(right)),
                    BinaryOp::Shr => left >> amount(*least),
                    _ => U256::MAX,
                }
            }
        }
    }

    fn capped(self, ty: &Type) -> Formula {
        Formula::Capped(Box::new(self), type_limit(ty))
    }
}

struct Collector<'a> {
    program: &'a Program,
    bounds: &'a Bounds,
    length_bits: usize,
    function: &'a Function,
    id: FunctionId,
    assignments: &'a mut Vec<(usize, Formula)>,
    increments: &'a mut BTreeMap<usize, Vec<Formula>>,
}

impl Collector<'_> {
    fn formula(&self, expr: &Expr) -> Formula {
        if expr.ty.is_word() && !expr.ty.is_unsigned() {
            return Formula::Known(U256::ZERO);
        }
        let formula = match &expr.kind {
            ExprKind::Word(word) => return Formula::Known(*word),
            ExprKind::Zero => Formula::Known(U256::ZERO),
            ExprKind::Aggregate(parts) => {
                Formula::Largest(parts.iter().map(|part| self.formula(part)).collect())
            }
            ExprKind::If(_, then, otherwise) => {
                Formula::Largest(vec![self.formula(then), self.formula(otherwise)])
            }
            ExprKind::Cast(inner) if inner.ty.is_word() && !inner.ty.is_unsigned() => {
                Formula::Known(type_limit(&inner.ty))
            }
            ExprKind::Cast(inner) | ExprKind::Repeat(inner) | ExprKind::Block(_, inner) => {
                self.formula(inner)
            }
            ExprKind::Binary(op, left, right) => self.binary(*op, self.formula(left), right),
            ExprKind::Read(place) | ExprKind::Pop(place) => Formula::Variable(self.variable(place)),
            ExprKind::Call(callee, _) => Formula::Variable(self.bounds.result(*callee)),
            ExprKind::Length(_) => Formula::Known(ones(self.length_bits)),
            ExprKind::Chain(Chain::Now | Chain::BlockNumber) => Formula::Known(ones(64)),
            _ => Formula::Known(U256::MAX),
        };
        formula.capped(&expr.ty)
    }

    fn binary(&self, op: BinaryOp, left: Formula, right: &Expr) -> Formula {
        let least = right.as_word().unwrap_or_default();
        Formula::Binary(op, Box::new([left, self.formula(right)]), least)
    }

    fn variable(&self, place: &Place) -> usize {
        self.bounds.variable(self.id, place.root)
    }

    fn local(&self, local: LocalId) -> usize {
        self.bounds.variable(self.id, Root::Local(local))
    }

    fn assign(&mut self, variable: usize, value: &Expr) {
        self.assignments.push((variable, self.formula(value)));
    }

    /// Stores `old op value` in a place, where `old` comes from the same variable.
    fn update(&mut self, place: &Place, op: BinaryOp, value: &Expr) {
        let variable = self.variable(place);
        let ty = place.ty(match place.root {
            Root::Local(local) => &self.function.locals[local.0].ty,
            Root::Field(field) => &self.program.fields[field.0].ty,
            Root::Constant(constant) => &self.program.constants[constant.0].ty,
        });
        match op {
            _ if !ty.is_unsigned() => {}
            BinaryOp::Sub | BinaryOp::Div | BinaryOp::Rem | BinaryOp::BitAnd | BinaryOp::Shr => {}
            BinaryOp::Add | BinaryOp::WrappingAdd => {
                let step = self.formula(value);
                self.increments.entry(variable).or_default().push(step);
            }
            _ => {
                let result = self.binary(op, Formula::Variable(variable), value);
                self.assignments.push((variable, result.capped(ty)));
            }
        }
    }
}

impl Visit for Collector<'_> {
    fn stmt(&mut self, stmt: &Stmt) {
        match stmt {
            Stmt::Let(local, value) => self.assign(self.local(*local), value),
            Stmt::Assign(place, value) => match &value.kind {
                ExprKind::Binary(op, old, right) if reads(old, place.root) => {
                    self.update(place, *op, right);
                }
                _ => self.assign(self.variable(place), value),
            },
            Stmt::Push(place, value) => self.assign(self.variable(place), value),
            Stmt::Update(place, op, value) => self.update(place, *op, value),
            Stmt::For(counted) => {
                let one = Expr::number(1, Type::U256);
                let last = self.binary(BinaryOp::Sub, self.formula(&counted.end), &one);
                self.assignments.push((self.local(counted.counter), last));
            }
            Stmt::Return(value) => self.assign(self.bounds.result(self.id), value),
            _ => {}
        }
        walk_stmt(self, stmt);
    }

    fn expr(&mut self, expr: &Expr) {
        if let ExprKind::Call(callee, arguments) = &expr.kind {
            for (index, argument) in arguments.iter().enumerate() {
                let parameter = self.bounds.variable(*callee, Root::Local(LocalId(index)));
                self.assign(parameter, argument);
            }
        }
        walk_expr(self, expr);
    }
}

fn reads(expr: &Expr, root: Root) -> bool {
    matches!(&expr.kind, ExprKind::Read(place) if place.root == root)
}
