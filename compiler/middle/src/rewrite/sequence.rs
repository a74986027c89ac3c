//! Sequencing, a partial A-normal form: makes evaluation order explicit, by moving parts of
//! expressions into statements.
//!
//! Afterwards no expression holds a statement or changes a local: blocks are gone, and a `Pop` is
//! the whole value of a `Let`. Only an arm's `who` is left as it is.

use crate::analysis::{Footprint, Footprints};
use prisma_ir::{
    BinaryOp, Block, Expr, ExprKind, Function, Local, LocalId, Place, Program, Stmt, TEMPORARY,
    add_local, negate, take,
};

/// What the code that comes out may still rely on.
pub trait Target {
    /// Whether it evaluates the parts of one expression in the IR's order.
    fn keeps_order(&self) -> bool {
        true
    }

    /// Whether an `if` expression may give something other than a word.
    fn chooses_aggregates(&self) -> bool {
        true
    }

    /// Whether this must be the whole value of a statement.
    fn stands_alone(&self, _expr: &Expr) -> bool {
        false
    }
}

/// The IR itself.
struct Ordered;

impl Target for Ordered {}

/// Sequences every function, for a consumer that evaluates as the IR does.
pub fn sequence(program: &mut Program) {
    let footprints = Footprints::new(program);
    program
        .functions
        .iter_mut()
        .for_each(|function| sequence_for(function, &footprints, &Ordered));
}

/// Sequences one function, for a consumer that promises only what `target` says.
pub fn sequence_for(function: &mut Function, footprints: &Footprints, target: &dyn Target) {
    let Function { locals, body, .. } = function;
    Sequencer {
        footprints,
        target,
        locals,
    }
    .block(body);
}

struct Sequencer<'a> {
    footprints: &'a Footprints,
    target: &'a dyn Target,
    locals: &'a mut Vec<Local>,
}

impl Sequencer<'_> {
    fn block(&mut self, block: &mut Block) {
        for stmt in std::mem::take(block) {
            self.stmt(stmt, block);
        }
    }

    fn stmt(&mut self, mut stmt: Stmt, out: &mut Block) {
        stmt.blocks_mut()
            .into_iter()
            .for_each(|block| self.block(block));
        match &mut stmt {
            Stmt::Eval(value) => return self.discard(take(value), out),
            Stmt::Return(value) if value.ty.is_unit() => {
                self.discard(std::mem::replace(value, Expr::unit()), out)
            }
            Stmt::Let(_, value)
            | Stmt::Return(
                value @ Expr {
                    kind: ExprKind::Aggregate(_),
                    ..
                },
            ) => self.whole(value, out),
            Stmt::While(label, condition, body) => {
                let mut start = Vec::new();
                self.operand(condition, &mut start);
                if !start.is_empty() {
                    let ended = negate(std::mem::replace(condition, Expr::bool(true)));
                    start.push(Stmt::If(ended, vec![Stmt::Break(*label)], Vec::new()));
                    body.splice(..0, start);
                }
            }
            Stmt::Assign(place, _) | Stmt::Update(place, ..) => {
                let path = self.footprints.of_path(place, self.locals);
                self.operands(stmt.operands_mut(), Some((2, path)), out);
            }
            Stmt::Push(place, _) => {
                let path = self.footprints.of_path(place, self.locals);
                self.operands(stmt.operands_mut(), Some((0, path)), out);
            }
            _ => self.operands(stmt.operands_mut(), None, out),
        }
        out.push(stmt);
    }

    fn discard(&mut self, mut value: Expr, out: &mut Block) {
        match value.kind {
            ExprKind::Block(statements, value) => {
                statements.into_iter().for_each(|stmt| self.stmt(stmt, out));
                self.discard(*value, out);
            }
            ExprKind::If(condition, then, otherwise) => {
                self.stmt(
                    Stmt::If(
                        *condition,
                        vec![Stmt::Eval(*then)],
                        vec![Stmt::Eval(*otherwise)],
                    ),
                    out,
                );
            }
            ExprKind::Pop(_) => self.operand(&mut value, out),
            _ => {
                self.whole(&mut value, out);
                if !self.footprints.of(&value, self.locals).is_removable() {
                    out.push(Stmt::Eval(value));
                }
            }
        }
    }

    fn operand(&mut self, expr: &mut Expr, out: &mut Block) {
        self.whole(expr, out);
        if matches!(expr.kind, ExprKind::Pop(_)) || self.target.stands_alone(expr) {
            self.spill(expr, out);
        }
    }

    fn whole(&mut self, expr: &mut Expr, out: &mut Block) {
        match &mut expr.kind {
            ExprKind::Block(statements, value) => {
                std::mem::take(statements)
                    .into_iter()
                    .for_each(|stmt| self.stmt(stmt, out));
                *expr = take(value);
                self.whole(expr, out);
            }
            ExprKind::If(condition, then, otherwise) => {
                self.operand(condition, out);
                let (mut first, mut second) = (Vec::new(), Vec::new());
                self.operand(then, &mut first);
                self.operand(otherwise, &mut second);
                let is_allowed = expr.ty.is_word() || self.target.chooses_aggregates();
                if !first.is_empty() || !second.is_empty() || !is_allowed {
                    let result = add_local(self.locals, TEMPORARY, expr.ty.clone());
                    first.push(Stmt::Assign(Place::local(result), take(then)));
                    second.push(Stmt::Assign(Place::local(result), take(otherwise)));
                    out.push(Stmt::Let(result, Expr::zero(expr.ty.clone())));
                    out.push(Stmt::If(take(condition), first, second));
                    expr.kind = ExprKind::Read(Place::local(result));
                }
            }
            ExprKind::Binary(op @ (BinaryOp::And | BinaryOp::Or), left, right) => {
                self.operand(left, out);
                let mut rest = Vec::new();
                self.operand(right, &mut rest);
                if !rest.is_empty() {
                    let result = self.spill(left, out);
                    rest.push(Stmt::Assign(Place::local(result), take(right)));
                    let open = if *op == BinaryOp::And {
                        take(left)
                    } else {
                        negate(take(left))
                    };
                    out.push(Stmt::If(open, rest, Vec::new()));
                    expr.kind = ExprKind::Read(Place::local(result));
                }
            }
            ExprKind::Read(place) | ExprKind::Length(place) | ExprKind::Pop(place) => {
                let path = self.footprints.of_path(place, self.locals);
                self.operands(expr.operands_mut(), Some((1, path)), out);
            }
            _ => self.operands(expr.operands_mut(), None, out),
        }
    }

    /// With `path`, the operands belong to a place. A target that does not keep the order may walk
    /// that path as soon as it has evaluated the given number of them.
    fn operands(
        &mut self,
        mut operands: Vec<&mut Expr>,
        path: Option<(usize, Footprint)>,
        out: &mut Block,
    ) {
        let mut starts = vec![Vec::new(); operands.len()];
        for (operand, start) in operands.iter_mut().zip(&mut starts) {
            self.operand(operand, start);
        }
        let ordered = self.target.keeps_order();
        // What will, or may, run before the operand at hand, although it comes later.
        let mut overtaking = Footprint::default();
        let mut hoisted = Footprint::default();
        for (index, (operand, start)) in operands.into_iter().zip(&mut starts).enumerate().rev() {
            let rivals = match path {
                // Every target evaluates an assignment's value before its place.
                Some((2, _)) if index == 0 && operand.ty.is_word() => hoisted,
                Some((safe, path)) if !ordered && (index >= safe || (safe, index) == (2, 0)) => {
                    overtaking | path
                }
                _ => overtaking,
            };
            if rivals != Footprint::default()
                && self.footprints.of(operand, self.locals).conflicts(rivals)
            {
                self.spill(operand, start);
            }
            if index > 0 {
                hoisted = hoisted | self.footprints.of(start, self.locals);
                overtaking = overtaking | hoisted;
                if !ordered {
                    overtaking = overtaking | self.footprints.of(operand, self.locals);
                }
            }
        }
        out.extend(starts.into_iter().flatten());
    }

    fn spill(&mut self, expr: &mut Expr, out: &mut Block) -> LocalId {
        let local = add_local(self.locals, TEMPORARY, expr.ty.clone());
        let read = Expr::local(local, expr.ty.clone());
        out.push(Stmt::Let(local, std::mem::replace(expr, read)));
        local
    }
}
