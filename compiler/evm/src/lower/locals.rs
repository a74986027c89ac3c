//! Finds how each local is used, which decides where it lives.

use super::data::Data;
use prisma_ir::visit::{Usage, Visit, walk_expr, walk_place, walk_stmt};
use prisma_ir::{Access, Expr, ExprKind, Function, Place, Root, Stmt};

#[derive(Clone, Default)]
pub struct Local {
    /// Its value or, if it is `assigned`, the variables that hold its value.
    pub data: Data,
    pub assigned: bool,
    /// It is changed in place, so it shares no memory with anything.
    pub edited: bool,
    /// Some index into it is not a constant.
    pub indexed: bool,
}

/// One for each local, without data.
pub fn survey(function: &Function) -> Vec<Local> {
    let mut survey = Survey(vec![Local::default(); function.locals.len()]);
    survey.block(&function.body);
    survey.0
}

struct Survey(Vec<Local>);

impl Survey {
    fn edit(&mut self, place: &Place) {
        if let Root::Local(local) = place.root {
            self.0[local.0].edited = true;
        }
    }
}

impl Visit for Survey {
    fn stmt(&mut self, stmt: &Stmt) {
        if let Stmt::Push(place, _) = stmt {
            self.edit(place);
        }
        walk_stmt(self, stmt);
    }

    fn expr(&mut self, expr: &Expr) {
        if let ExprKind::Pop(place) = &expr.kind {
            self.edit(place);
        }
        walk_expr(self, expr);
    }

    fn place(&mut self, place: &Place, usage: Usage) {
        if let (Root::Local(local), true) = (place.root, usage != Usage::Read) {
            self.0[local.0].assigned = true;
            if place
                .path
                .iter()
                .any(|step| matches!(step, Access::Index(_)))
            {
                self.edit(place);
            }
        }
        let varies = |step: &Access| matches!(step, Access::Index(at) if at.as_word().is_none());
        if let Root::Local(local) = place.root {
            self.0[local.0].indexed |= place.path.iter().any(varies);
        }
        walk_place(self, place);
    }
}
