//! Dead code elimination and forward substitution: removes locals that nothing reads, and puts a
//! value that is used once, at once, where it is used.

use crate::analysis::{Footprint, Footprints, Uses, read_place, whole_local};
use prisma_ir::{
    BinaryOp, Block, Builtin, Code, Expr, ExprKind, Function, Local, LocalId, Root, Stmt,
    TEMPORARY, Type, take,
};

pub fn run(function: &mut Function, footprints: &Footprints) {
    let mut uses = Uses::of(function);
    let Function { locals, body, .. } = function;
    remove_unread(body, locals, &mut uses, footprints);
    body.rewrite_blocks(|block| {
        for mut stmt in std::mem::take(block) {
            while let Some(Stmt::Let(local, value)) = block.last_mut()
                && uses[local.0].reads == 1
                && uses[local.0].is_fixed()
                && is_worth_moving(*local, value, &stmt, locals)
                && (Mover {
                    local: *local,
                    moved: footprints.of(value, locals),
                    footprints,
                    locals,
                })
                .place(value, stmt.operands_mut())
            {
                block.pop();
            }
            block.push(stmt);
        }
    });
}

/// Backwards, so that a local goes with its last reader.
fn remove_unread(block: &mut Block, locals: &[Local], uses: &mut [Uses], footprints: &Footprints) {
    let mut kept = Vec::new();
    for mut stmt in std::mem::take(block).into_iter().rev() {
        stmt.blocks_mut()
            .into_iter()
            .for_each(|inner| remove_unread(inner, locals, uses, footprints));
        let unused = match &mut stmt {
            // An assignment that was kept, before its last reader went, needs the declaration.
            Stmt::Let(local, value)
                if uses[local.0].reads == 0 && !matches!(value.kind, ExprKind::Pop(_)) =>
            {
                let local = *local;
                if uses[local.0].assigned {
                    drop_assignments(&mut kept, local);
                }
                take(value)
            }
            Stmt::Eval(value) => take(value),
            Stmt::If(condition, then, otherwise) if then.is_empty() && otherwise.is_empty() => {
                take(condition)
            }
            _ => {
                kept.push(stmt);
                continue;
            }
        };
        if !footprints.of(&unused, locals).is_removable() {
            kept.push(Stmt::Eval(unused));
            continue;
        }
        unused.each_place(|place, _| {
            if let Root::Local(local) = place.root {
                uses[local.0].reads -= 1;
            }
        });
    }
    kept.reverse();
    *block = kept;
}

fn drop_assignments(code: &mut Block, local: LocalId) {
    code.rewrite_stmts(|stmt| {
        if let Stmt::Assign(place, value) = stmt
            && whole_local(place) == Some(local)
        {
            *stmt = Stmt::Eval(take(value));
        }
    });
}

/// A name from the source stays, unless it adds nothing or costs memory.
fn is_worth_moving(local: LocalId, value: &Expr, next: &Stmt, locals: &[Local]) -> bool {
    let is_whole = |operand: &Expr| read_place(operand).and_then(whole_local) == Some(local);
    // Members of a tuple stay where they are declared, so that Solidity can declare them together.
    let is_member = read_place(value)
        .is_some_and(|place| matches!(place.root, Root::Local(_)) && !place.path.is_empty());
    match (&value.kind, next) {
        (ExprKind::Pop(_), _) | (_, Stmt::While(..)) => false,
        (ExprKind::Builtin(Builtin::AbiEncode | Builtin::AbiEncodePacked, _), _) => true,
        _ if locals[local.0].name == TEMPORARY => true,
        // The code that follows learns from a condition, but not from a name for it.
        (_, Stmt::Require(condition, _, _))
            if value.ty == Type::Bool && is_whole(first_operand(condition)) =>
        {
            true
        }
        (_, Stmt::Assign(_, operand) | Stmt::Return(operand) | Stmt::Require(operand, _, _)) => {
            !is_member && is_whole(operand)
        }
        _ => false,
    }
}

fn first_operand(condition: &Expr) -> &Expr {
    match &condition.kind {
        ExprKind::Binary(BinaryOp::And | BinaryOp::Or, left, _) => first_operand(left),
        _ => condition,
    }
}

struct Mover<'a> {
    local: LocalId,
    moved: Footprint,
    footprints: &'a Footprints,
    locals: &'a [Local],
}

impl Mover<'_> {
    /// Moves `value` to where one of `operands` reads the local, if nothing before is in its way.
    fn place(&self, value: &mut Expr, operands: Vec<&mut Expr>) -> bool {
        let reads_local = |expr: &Expr| read_place(expr).and_then(whole_local) == Some(self.local);
        for operand in operands {
            if reads_local(operand) {
                *operand = take(value);
                return true;
            }
            if operand.any_expr(reads_local) {
                let branches = matches!(
                    operand.kind,
                    ExprKind::If(..) | ExprKind::Binary(BinaryOp::And | BinaryOp::Or, ..)
                );
                let mut inner = operand.operands_mut();
                if branches && !self.moved.is_removable() {
                    inner.truncate(1);
                }
                return self.place(value, inner);
            }
            if self
                .footprints
                .of(operand, self.locals)
                .conflicts(self.moved)
            {
                return false;
            }
        }
        false
    }
}
