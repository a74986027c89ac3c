//! Turns expressions with blocks and branches into statements, so that the IR reads like its source.

use prisma_ir::{Block, Expr, ExprKind, LocalId, Place, Stmt, Type};

/// Statements as an expression of type unit.
pub fn effect(statements: Block) -> Expr {
    Expr::block(statements, Expr::unit())
}

/// Moves the statements that `value` starts with into `out`.
pub fn hoist(mut value: Expr, out: &mut Block) -> Expr {
    while let ExprKind::Block(statements, inner) = value.kind {
        out.extend(statements);
        value = *inner;
    }
    value
}

pub fn discard(value: Expr, out: &mut Block) {
    deliver(value, out, &mut |value, out| match &value.kind {
        ExprKind::Word(_) | ExprKind::Zero => {}
        ExprKind::Read(place) if place.path.is_empty() => {}
        _ => out.push(Stmt::Eval(value)),
    });
}

pub fn statements(value: Expr) -> Block {
    let mut block = Vec::new();
    discard(value, &mut block);
    block
}

/// Evaluates `value` in `out`, and lets `sink` handle the result at the end of each branch.
pub fn deliver(value: Expr, out: &mut Block, sink: &mut dyn FnMut(Expr, &mut Block)) {
    let value = hoist(value, out);
    let is_filler = value.kind == ExprKind::Zero || value.as_word().is_some();
    let is_statement = value.ty.is_unit() || branches_on_statements(&value);
    match value.kind {
        _ if is_filler && ends_abruptly(out) => {}
        ExprKind::If(condition, then, otherwise) if is_statement => {
            let (mut then_block, mut otherwise_block) = (Vec::new(), Vec::new());
            let condition = hoist(*condition, out);
            deliver(*then, &mut then_block, sink);
            deliver(*otherwise, &mut otherwise_block, sink);
            out.push(Stmt::If(condition, then_block, otherwise_block));
        }
        _ => sink(value, out),
    }
}

fn branches_on_statements(value: &Expr) -> bool {
    let ExprKind::If(_, then, otherwise) = &value.kind else {
        return false;
    };
    [then, otherwise]
        .iter()
        .any(|branch| matches!(branch.kind, ExprKind::Block(..) | ExprKind::If(..)))
}

fn ends_abruptly(block: &Block) -> bool {
    match block.last() {
        Some(
            Stmt::Return(_)
            | Stmt::Revert(_, _)
            | Stmt::Raise(..)
            | Stmt::Break(_)
            | Stmt::Continue(_),
        ) => true,
        Some(Stmt::If(_, then, otherwise)) => ends_abruptly(then) && ends_abruptly(otherwise),
        _ => false,
    }
}

/// Where the branches of a statement leave the value that it has as an expression.
#[derive(Clone)]
pub struct Outcome {
    pub ty: Type,
    /// `None` for unit.
    pub local: Option<LocalId>,
}

impl Outcome {
    pub fn store(&self, value: Expr, out: &mut Block) {
        match self.local {
            Some(local) => {
                deliver(value, out, &mut |value, out| {
                    out.push(Stmt::Assign(Place::local(local), value))
                });
            }
            None => discard(value, out),
        }
    }

    /// The statement as an expression.
    pub fn after(self, statement: Stmt) -> Expr {
        let Some(local) = self.local else {
            return effect(vec![statement]);
        };
        let declaration = Stmt::Let(local, Expr::zero(self.ty.clone()));
        Expr::block(vec![declaration, statement], Expr::local(local, self.ty))
    }
}
