//! In a replay, `sender()` is the player who moved, and not whoever posts the log. So it becomes a
//! local, and each function that reads it gets a copy that takes it as a parameter.

use crate::rewrite::rename_locals;
use prisma_ir::{
    CallGraph, Code, Effects, Environment, Expr, ExprKind, FunctionId, Local, LocalId, Origin,
    Program, Type,
};
use std::collections::HashMap;

pub struct Movers {
    /// As before any copy was added.
    graph: CallGraph,
    count: usize,
    copies: HashMap<FunctionId, FunctionId>,
}

impl Movers {
    pub fn new(program: &Program) -> Movers {
        Movers {
            graph: CallGraph::new(program),
            count: program.functions.len(),
            copies: HashMap::new(),
        }
    }

    /// Only for code as it was written.
    pub fn effects_of(&self, code: &Expr) -> Effects {
        self.graph.effects_of(code)
    }

    /// In this expression itself, and not in its operands.
    pub fn replace(&mut self, program: &mut Program, expr: &mut Expr, mover: &Expr) {
        match &mut expr.kind {
            ExprKind::Environment(Environment::Sender) => expr.kind = mover.kind.clone(),
            ExprKind::Call(callee, arguments)
                if callee.0 < self.count
                    && self.graph.effects(*callee).any_of(Effects::READS_SENDER) =>
            {
                *callee = self.copy(program, *callee);
                // It comes last, as an await among the others changes it.
                arguments.push(mover.clone());
            }
            _ => {}
        }
    }

    fn copy(&mut self, program: &mut Program, original: FunctionId) -> FunctionId {
        if let Some(&known) = self.copies.get(&original) {
            return known;
        }
        let mut copy = program.function(original).clone();
        let (name, ty) = ("mover".to_owned(), Type::Address);
        let position = copy.parameters;
        copy.locals.insert(position, Local { name, ty });
        copy.parameters += 1;
        copy.origin = Origin::Generated;
        let mut body = std::mem::take(&mut copy.body);
        let id = program.add_function(copy);
        self.copies.insert(original, id);
        rename_locals(&mut body, |it| {
            LocalId(it.0 + usize::from(it.0 >= position))
        });
        let mover = Expr::local(LocalId(position), Type::Address);
        body.rewrite_exprs(|expr| self.replace(program, expr, &mover));
        program.functions[id.0].body = body;
        id
    }
}
