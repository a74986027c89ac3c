//! Finds the `call`s and `static_call`s whose answer the program reads.
//!
//! The callee chooses its answer's size, so copying it can take all the gas that is left.

use super::visit::{Usage, Visit, walk_expr, walk_place, walk_stmt};
use super::{
    Access, Builtin, Code, Expr, ExprKind, FunctionId, LocalId, Place, Program, Root, Stmt, Type,
    roots,
};
use std::collections::HashSet;

/// It knows a call by where it stands in memory, so the program must stay as it is.
pub struct Answers {
    /// The holders of which more is read than a `bool`.
    read: HashSet<Holder>,
    current: FunctionId,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holder {
    Call(usize),
    Local(FunctionId, LocalId),
    Result(FunctionId),
}

impl Answers {
    pub fn new(program: &Program) -> Answers {
        // What nothing in the program calls gives its result to someone else.
        let mut outermost: HashSet<_> = (0..program.functions.len()).map(FunctionId).collect();
        for function in &program.functions {
            function.body.each_expr(|expr| {
                if let ExprKind::Call(callee, _) = &expr.kind {
                    outermost.remove(callee);
                }
            });
        }
        let mut answers = Answers {
            read: roots(program)
                .chain(outermost)
                .map(Holder::Result)
                .collect(),
            current: FunctionId(0),
        };
        loop {
            let known = answers.read.len();
            for (index, function) in program.functions.iter().enumerate() {
                answers.current = FunctionId(index);
                answers.block(&function.body);
            }
            if answers.read.len() == known {
                return answers;
            }
        }
    }

    /// Of the call with these operands.
    pub fn is_read(&self, operands: &[Expr]) -> bool {
        self.read.contains(&Holder::Call(operands.as_ptr().addr()))
    }

    /// Visits a value of which nothing is read but its `bool`s.
    fn idle(&mut self, value: &Expr) {
        let is_member = |access: &Access| matches!(access, Access::Member(_));
        match &value.kind {
            ExprKind::Read(place) if place.path.iter().all(is_member) => {}
            ExprKind::Aggregate(parts) => parts.iter().for_each(|part| self.idle(part)),
            ExprKind::Block(statements, value) => {
                self.block(statements);
                self.idle(value);
            }
            _ => walk_expr(self, value),
        }
    }
}

impl Visit for Answers {
    fn stmt(&mut self, stmt: &Stmt) {
        let is_idle = |holder| !self.read.contains(&holder);
        match stmt {
            Stmt::Let(local, value) if is_idle(Holder::Local(self.current, *local)) => {
                self.idle(value);
            }
            Stmt::Return(value) if is_idle(Holder::Result(self.current)) => self.idle(value),
            Stmt::Eval(value) => self.idle(value),
            _ => walk_stmt(self, stmt),
        }
    }

    fn expr(&mut self, expr: &Expr) {
        self.read.extend(match &expr.kind {
            _ if expr.ty == Type::Bool => return self.idle(expr),
            ExprKind::Builtin(Builtin::RawCall | Builtin::StaticCall, operands) => {
                Some(Holder::Call(operands.as_ptr().addr()))
            }
            ExprKind::Call(function, _) => Some(Holder::Result(*function)),
            _ => None,
        });
        walk_expr(self, expr);
    }

    fn place(&mut self, place: &Place, _: Usage) {
        if let Root::Local(local) = place.root {
            self.read.insert(Holder::Local(self.current, local));
        }
        walk_place(self, place);
    }
}
