//! Small changes to code that every stage makes.

use super::{BinaryOp, Block, Expr, ExprKind, Local, LocalId, Place, Stmt, Type, UnaryOp};

/// The name of the locals that passes introduce. No Rust identifier is empty.
pub const TEMPORARY: &str = "";

impl BinaryOp {
    /// The comparison that holds where this one does not.
    pub fn opposite(self) -> BinaryOp {
        match self {
            BinaryOp::Eq => BinaryOp::Ne,
            BinaryOp::Ne => BinaryOp::Eq,
            BinaryOp::Lt => BinaryOp::Ge,
            BinaryOp::Le => BinaryOp::Gt,
            BinaryOp::Gt => BinaryOp::Le,
            _ => BinaryOp::Lt,
        }
    }

    /// The comparison that says the same of swapped operands.
    pub fn mirrored(self) -> BinaryOp {
        match self {
            BinaryOp::Lt => BinaryOp::Gt,
            BinaryOp::Le => BinaryOp::Ge,
            BinaryOp::Gt => BinaryOp::Lt,
            BinaryOp::Ge => BinaryOp::Le,
            same => same,
        }
    }
}

/// The opposite of a condition, without a `!` where that can be avoided.
pub fn negate(condition: Expr) -> Expr {
    use BinaryOp::{And, Or};
    let loc = condition.loc.clone();
    let mut opposite = match condition.kind {
        ExprKind::Word(word) => Expr::bool(word.is_zero()),
        ExprKind::Unary(UnaryOp::Not, operand) => *operand,
        ExprKind::Binary(And, left, right) => Expr::binary(Or, negate(*left), negate(*right)),
        ExprKind::Binary(Or, left, right) => Expr::binary(And, negate(*left), negate(*right)),
        ExprKind::Binary(op, left, right) if op.is_comparison() => {
            Expr::binary(op.opposite(), *left, *right)
        }
        _ => Expr::unary(UnaryOp::Not, condition),
    };
    opposite.loc.fill(&loc);
    opposite
}

/// Makes a place start at `base`, instead of at its root.
pub fn rebase(place: &mut Place, base: &Place) {
    place.root = base.root;
    place.path.splice(..0, base.path.iter().cloned());
}

/// Declares one more local, while the body of its function is borrowed.
pub fn add_local(locals: &mut Vec<Local>, name: &str, ty: Type) -> LocalId {
    locals.push(Local {
        name: name.to_owned(),
        ty,
    });
    LocalId(locals.len() - 1)
}

/// Moves the value of `expr` into a new local, unless it is a literal.
pub fn bind(expr: &mut Expr, locals: &mut Vec<Local>, out: &mut Block) {
    if expr.as_word().is_none() {
        let local = add_local(locals, TEMPORARY, expr.ty.clone());
        let read = Expr::local(local, expr.ty.clone());
        out.push(Stmt::Let(local, std::mem::replace(expr, read)));
    }
}
