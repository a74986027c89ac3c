//! Runs the loops that set up a board at compile time, if they depend on no input.
//!
//! What is left are stores of constants at constant indices, which fold into one for each slot.

use super::layout::table_size;
use alloy_primitives::U256;
use prisma_fork::Costs;
use prisma_ir::{
    Access, BinaryOp, Expr, ExprKind, FunctionId, LocalId, Machine, Place, Program, Root, Stmt,
    fold_binary, fold_cast, fold_unary,
};
use std::collections::HashMap;

/// For all loops of a constructor together.
const MOST_STEPS: usize = 4096;
const MOST_DEPTH: usize = 16;

/// Stores of wider elements do not fold, and would take more code than the loop.
const MOST_ELEMENT_BYTES: usize = 2;

/// Tells whether it changed anything.
pub fn precompute(machine: &mut Machine, _: Costs) -> bool {
    let program = &mut machine.program;
    let Some(init) = program.init.as_ref().map(|init| init.function) else {
        return false;
    };
    let (mut body, mut steps, mut changed) = (Vec::new(), MOST_STEPS, false);
    for stmt in &program.function(init).body {
        let mut run = Run {
            program,
            locals: HashMap::new(),
            stores: Vec::new(),
            steps: &mut steps,
            depth: 0,
        };
        if matches!(stmt, Stmt::For(_)) && run.stmt(stmt) == Some(Flow::Next) {
            body.append(&mut run.stores);
            changed = true;
        } else {
            body.push(stmt.clone());
        }
    }
    program.functions[init.0].body = body;
    changed
}

/// Each method gives nothing for code that fails, or that it cannot run.
struct Run<'a> {
    program: &'a Program,
    /// Only those that were declared during the run.
    locals: HashMap<LocalId, U256>,
    stores: Vec<Stmt>,
    steps: &'a mut usize,
    depth: usize,
}

#[derive(PartialEq)]
enum Flow {
    Next,
    Return(U256),
}

impl Run<'_> {
    fn block(&mut self, block: &[Stmt]) -> Option<Flow> {
        let mut flows = block.iter().map(|stmt| self.stmt(stmt));
        flows
            .find(|flow| *flow != Some(Flow::Next))
            .unwrap_or(Some(Flow::Next))
    }

    fn stmt(&mut self, stmt: &Stmt) -> Option<Flow> {
        *self.steps = self.steps.checked_sub(1)?;
        match stmt {
            Stmt::Let(local, value) => {
                let value = self.word(value)?;
                self.locals.insert(*local, value);
            }
            Stmt::Assign(place, value) => self.assign(place, value)?,
            Stmt::If(condition, then, otherwise) => {
                let fails = self.word(condition)?.is_zero();
                return self.block(if fails { otherwise } else { then });
            }
            Stmt::For(counted) => {
                let (mut counter, end) = (self.word(&counted.start)?, self.word(&counted.end)?);
                while fold_binary(BinaryOp::Lt, &counted.start.ty, counter, end) == Ok(U256::ONE) {
                    *self.steps = self.steps.checked_sub(1)?;
                    self.locals.insert(counted.counter, counter);
                    if let ends @ Flow::Return(_) = self.block(&counted.body)? {
                        return Some(ends);
                    }
                    counter = counter.wrapping_add(U256::ONE);
                }
            }
            Stmt::Return(value) => return self.word(value).map(Flow::Return),
            _ => return None,
        }
        Some(Flow::Next)
    }

    fn assign(&mut self, place: &Place, value: &Expr) -> Option<()> {
        let word = self.word(value)?;
        if let Root::Local(local) = place.root {
            return self.locals.get_mut(&local).map(|old| *old = word);
        }
        let mut path = Vec::new();
        for access in &place.path {
            path.push(match access {
                Access::Index(index) => {
                    Access::Index(Expr::word(self.word(index)?, index.ty.clone()))
                }
                Access::Member(member) => Access::Member(*member),
                Access::Key(_) => return None,
            });
        }
        let store = Stmt::Assign(
            Place {
                path,
                ..place.clone()
            },
            Expr::word(word, value.ty.clone()),
        );
        (table_size(&value.ty) <= MOST_ELEMENT_BYTES).then(|| self.stores.push(store))
    }

    fn word(&mut self, expr: &Expr) -> Option<U256> {
        match &expr.kind {
            _ if !expr.ty.is_word() => None,
            ExprKind::Word(word) => Some(*word),
            ExprKind::Read(Place {
                root: Root::Local(local),
                ..
            }) => self.locals.get(local).copied(),
            ExprKind::Unary(op, operand) => fold_unary(*op, &expr.ty, self.word(operand)?).ok(),
            ExprKind::Binary(op, left, right) => match (op, self.word(left)?) {
                (BinaryOp::And, U256::ZERO) => Some(U256::ZERO),
                (BinaryOp::Or, U256::ONE) => Some(U256::ONE),
                (_, word) => fold_binary(*op, &left.ty, word, self.word(right)?).ok(),
            },
            ExprKind::Cast(inner) => Some(fold_cast(self.word(inner)?, &expr.ty)),
            ExprKind::If(condition, then, otherwise) => {
                let fails = self.word(condition)?.is_zero();
                self.word(if fails { otherwise } else { then })
            }
            ExprKind::Call(callee, arguments) if self.depth < MOST_DEPTH => {
                self.call(*callee, arguments)
            }
            _ => None,
        }
    }

    fn call(&mut self, callee: FunctionId, arguments: &[Expr]) -> Option<U256> {
        let arguments = (0..).map(LocalId).zip(arguments);
        let parameters = arguments.map(|(local, value)| Some((local, self.word(value)?)));
        let parameters = parameters.collect::<Option<_>>()?;
        let outer = std::mem::replace(&mut self.locals, parameters);
        self.depth += 1;
        let flow = self.block(&self.program.function(callee).body)?;
        (self.locals, self.depth) = (outer, self.depth - 1);
        match flow {
            Flow::Return(word) => Some(word),
            Flow::Next => None,
        }
    }
}
