//! Finds, for each field and local, a number that no unsigned integer in it ever exceeds.
//!
//! A board of `u8`s that only ever gets 0 to 3 then takes two bits for each cell. The analysis
//! looks at every assignment in the program, and not at their order.

use crate::evm::word::{amount, ones};
use crate::ir::visit::{Visit, walk_expr, walk_stmt};
use crate::ir::{
    BinaryOp, Chain, Expr, ExprKind, FieldId, Function, FunctionId, LocalId, Machine, Place,
    Program, Root, Stmt, Type, Value,
};
use alloy_primitives::U256;
use std::collections::VecDeque;

/// An assignment that raises a limit more often than this is taken to do so for ever.
const MOST_RISES: usize = 6;

/// The limits of all variables: the fields, the constants, then each function's result and locals.
pub struct Limits {
    limits: Vec<U256>,
    first_constant: usize,
    results: Vec<usize>,
}

/// A limit, in terms of those of variables.
enum Formula {
    Known(U256),
    Variable(usize),
    Largest(Vec<Formula>),
    Capped(Box<Formula>, U256),
    /// The last part is a value that the right operand is never below.
    Binary(BinaryOp, Box<[Formula; 2]>, U256),
}

impl Limits {
    pub fn of(machine: &Machine) -> Limits {
        let program = &machine.program;
        let mut limits = vec![U256::ZERO; program.fields.len()];
        limits.extend(program.constants.iter().map(|each| largest(&each.value)));
        let mut results = Vec::new();
        for function in &program.functions {
            results.push(limits.len());
            limits.resize(limits.len() + 1 + function.locals.len(), U256::ZERO);
        }
        let entries = program.entries.iter().chain(&program.init);
        for entry in entries.chain(machine.probes()) {
            let first = results[entry.function.0] + 1;
            limits[first..][..program.function(entry.function).parameters].fill(U256::MAX);
        }
        let mut found = Limits {
            limits,
            first_constant: program.fields.len(),
            results,
        };
        let mut assignments = Vec::new();
        for (id, function) in program.functions.iter().enumerate() {
            let mut collector = Collector {
                program,
                limits: &found,
                function,
                id: FunctionId(id),
                assignments: &mut assignments,
            };
            collector.block(&function.body);
        }
        found.solve(&assignments);
        found
    }

    pub fn field(&self, field: FieldId) -> U256 {
        self.limits[field.0]
    }

    /// The largest word that a part of type `ty` in `root` can be.
    pub fn word(&self, function: FunctionId, root: Root, ty: &Type) -> U256 {
        if is_unsigned(ty) {
            self.root(function, root).min(type_limit(ty))
        } else {
            type_limit(ty)
        }
    }

    pub fn root(&self, function: FunctionId, root: Root) -> U256 {
        self.limits[self.variable(function, root)]
    }

    fn variable(&self, function: FunctionId, root: Root) -> usize {
        match root {
            Root::Field(field) => field.0,
            Root::Constant(constant) => self.first_constant + constant.0,
            Root::Local(local) => self.results[function.0] + 1 + local.0,
        }
    }

    fn solve(&mut self, assignments: &[(usize, Formula)]) {
        let mut readers = vec![Vec::new(); self.limits.len()];
        for (index, (_, formula)) in assignments.iter().enumerate() {
            formula.evaluate(&mut |variable| {
                readers[variable].push(index);
                U256::ZERO
            });
        }
        let mut rises = vec![0; assignments.len()];
        let mut queued = vec![true; assignments.len()];
        let mut queue: VecDeque<usize> = (0..assignments.len()).collect();
        while let Some(index) = queue.pop_front() {
            queued[index] = false;
            let (variable, ref formula) = assignments[index];
            let limit = formula.evaluate(&mut |variable| self.limits[variable]);
            if limit > self.limits[variable] {
                rises[index] += 1;
                self.limits[variable] = if rises[index] > MOST_RISES {
                    formula.evaluate(&mut |_| U256::MAX)
                } else {
                    limit
                };
                let waiting = readers[variable].iter().copied();
                queue.extend(waiting.filter(|&each| !std::mem::replace(&mut queued[each], true)));
            }
        }
    }
}

impl Formula {
    fn evaluate(&self, limit_of: &mut dyn FnMut(usize) -> U256) -> U256 {
        match self {
            Formula::Known(limit) => *limit,
            Formula::Variable(variable) => limit_of(*variable),
            Formula::Largest(parts) => {
                let limits = parts.iter().map(|part| part.evaluate(limit_of));
                limits.max().unwrap_or_default()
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

/// Lists what flows into each variable.
struct Collector<'a> {
    program: &'a Program,
    limits: &'a Limits,
    function: &'a Function,
    id: FunctionId,
    assignments: &'a mut Vec<(usize, Formula)>,
}

impl Collector<'_> {
    fn formula(&self, expr: &Expr) -> Formula {
        if expr.ty.is_word() && !is_unsigned(&expr.ty) {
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
            ExprKind::Cast(inner) if inner.ty.is_word() && !is_unsigned(&inner.ty) => {
                Formula::Known(type_limit(&inner.ty))
            }
            ExprKind::Cast(inner) | ExprKind::Repeat(inner) | ExprKind::Block(_, inner) => {
                self.formula(inner)
            }
            ExprKind::Binary(op, left, right) => self.binary(*op, self.formula(left), right),
            ExprKind::Read(place) | ExprKind::Pop(place) => Formula::Variable(self.variable(place)),
            ExprKind::Call(callee, _) => Formula::Variable(self.limits.results[callee.0]),
            ExprKind::Length(_) => Formula::Known(ones(32)),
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
        self.limits.variable(self.id, place.root)
    }

    fn local(&self, local: LocalId) -> usize {
        self.limits.variable(self.id, Root::Local(local))
    }

    fn update(&self, place: &Place, op: BinaryOp, value: &Expr) -> Formula {
        let ty = place.ty(match place.root {
            Root::Local(local) => &self.function.locals[local.0].ty,
            Root::Field(field) => &self.program.fields[field.0].ty,
            Root::Constant(constant) => &self.program.constants[constant.0].ty,
        });
        if !is_unsigned(ty) {
            return Formula::Known(U256::ZERO);
        }
        let old = Formula::Variable(self.variable(place));
        self.binary(op, old, value).capped(ty)
    }
}

impl Visit for Collector<'_> {
    fn stmt(&mut self, stmt: &Stmt) {
        let assignment = match stmt {
            Stmt::Let(local, value) => Some((self.local(*local), self.formula(value))),
            Stmt::Assign(place, value) | Stmt::Push(place, value) => {
                Some((self.variable(place), self.formula(value)))
            }
            Stmt::Update(place, op, value) => {
                Some((self.variable(place), self.update(place, *op, value)))
            }
            Stmt::For(counted) => {
                let one = Expr::number(1, Type::U256);
                let last = self.binary(BinaryOp::Sub, self.formula(&counted.end), &one);
                Some((self.local(counted.counter), last))
            }
            Stmt::Return(value) => Some((self.limits.results[self.id.0], self.formula(value))),
            _ => None,
        };
        self.assignments.extend(assignment);
        walk_stmt(self, stmt);
    }

    fn expr(&mut self, expr: &Expr) {
        if let ExprKind::Call(callee, arguments) = &expr.kind {
            for (index, argument) in arguments.iter().enumerate() {
                let parameter = self.limits.variable(*callee, Root::Local(LocalId(index)));
                self.assignments.push((parameter, self.formula(argument)));
            }
        }
        walk_expr(self, expr);
    }
}

fn is_unsigned(ty: &Type) -> bool {
    ty.as_int().is_some_and(|int| !int.signed)
}

/// The largest word that a value of this type can be.
pub fn type_limit(ty: &Type) -> U256 {
    match ty {
        Type::Bool => U256::ONE,
        Type::Int(int) if !int.signed => int.max(),
        Type::Address => ones(160),
        Type::Enum(def) => U256::from(def.variants.len() - 1),
        _ => U256::MAX,
    }
}

fn largest(value: &Value) -> U256 {
    match value {
        Value::Word(word) => *word,
        Value::Bytes(_) => U256::MAX,
        Value::List(parts) => parts.iter().map(largest).max().unwrap_or_default(),
    }
}
