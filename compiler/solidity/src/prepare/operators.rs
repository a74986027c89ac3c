//! Legalisation of operators: operations that Solidity lacks, defines otherwise, or can only spell
//! by repeating an operand.

use crate::declarable::{can_call, is_stored_by_parts};
use alloy_primitives::U256;
use prisma_ir::{
    Access, BinaryOp, Block, Builtin, Code, Expr, ExprKind, Failure, Function, Local,
    PRECOMPILE_BITS, Panic, Place, Program, Root, Stmt, Type, UnaryOp, bind, ones, take,
};
use prisma_middle::analysis::{Footprints, is_atom};

/// Runs before simplifying, which removes the checks that cannot fail.
pub fn lower(program: &mut Program) {
    let footprints = Footprints::new(program);
    for Function { locals, body, .. } in &mut program.functions {
        expand_updates(body, locals, &footprints, |op, _| {
            matches!(op, BinaryOp::Shl | BinaryOp::Shr)
        });
        body.rewrite_exprs(|expr| check_shift(expr, locals));
        body.rewrite_exprs(|expr| check_callee(expr, locals, &footprints));
    }
}

/// Where it expects an answer, solc does not check that the callee has code. But a precompile has
/// none, and answers.
fn check_callee(expr: &mut Expr, locals: &mut Vec<Local>, footprints: &Footprints) {
    if !matches!(&expr.kind, ExprKind::External(call) if !expr.ty.is_unit() && can_call(call, &expr.ty))
    {
        return;
    }
    let mut operands = expr.operands_mut();
    let can_wait = operands[1..]
        .iter()
        .all(|operand| footprints.of(&**operand, locals).is_removable());
    operands.truncate(if can_wait { 1 } else { usize::MAX });
    let mut start = Vec::new();
    operands
        .iter_mut()
        .for_each(|operand| bind(operand, locals, &mut start));
    let target = operands[0].clone();
    let beyond = Expr::binary(
        BinaryOp::Gt,
        target.clone().cast(Type::U256),
        Expr::word(ones(PRECOMPILE_BITS), Type::U256),
    );
    let has_code = Expr::builtin(Builtin::HasCode, vec![target]);
    start.push(Stmt::require(
        Expr::binary(BinaryOp::Or, beyond, has_code),
        Failure::Empty,
    ));
    *expr = Expr::block(start, take(expr));
}

/// Solidity's shifts never fail.
fn check_shift(expr: &mut Expr, locals: &mut Vec<Local>) {
    let ExprKind::Binary(BinaryOp::Shl | BinaryOp::Shr, value, amount) = &mut expr.kind else {
        return;
    };
    let (Some(int), Some(amounts)) = (value.ty.as_int(), amount.ty.as_int()) else {
        return;
    };
    let width = U256::from(int.bits);
    if amount.as_word().unwrap_or(amounts.max()) < width {
        return;
    }
    let mut start = Vec::new();
    bind(value, locals, &mut start);
    bind(amount, locals, &mut start);
    let fits = Expr::binary(
        BinaryOp::Lt,
        (**amount).clone(),
        Expr::word(width, amount.ty.clone()),
    );
    start.push(Stmt::require(fits, Failure::Panic(Panic::Overflow)));
    *expr = Expr::block(start, take(expr));
}

/// Makes sure that what the Solidity text repeats can be repeated.
pub fn bind_repeated_operands(function: &mut Function, footprints: &Footprints) {
    let Function { locals, body, .. } = function;
    expand_updates(body, locals, footprints, |_, parent| {
        matches!(parent, Updated::Bool | Updated::Byte)
    });
    body.rewrite_exprs(|expr| compute_on_numbers(expr, locals, footprints));
    body.rewrite_blocks(|block| {
        for mut stmt in std::mem::take(block) {
            let binds = match &stmt {
                Stmt::Push(place, value) => {
                    matches!(place.root, Root::Local(_)) || is_stored_by_parts(&value.ty)
                }
                // It will stand in an `unchecked` block, and they must not.
                Stmt::Update(_, op, _) => wraps(*op) && stmt.any_expr(is_checked),
                Stmt::For(counted) => {
                    let end = footprints.of(&counted.end, locals);
                    let is_cheap = !counted.end.any_expr(is_costly);
                    !(is_cheap
                        && end.is_removable()
                        && !end.conflicts(footprints.of(&counted.body, locals)))
                }
                _ => false,
            };
            if binds {
                let is_loop = matches!(stmt, Stmt::For(_));
                let operands = stmt
                    .operands_mut()
                    .into_iter()
                    .filter(|operand| is_loop || !is_atom(operand));
                operands.for_each(|operand| bind(operand, locals, block));
            }
            block.push(stmt);
        }
    });
}

pub fn wraps(op: BinaryOp) -> bool {
    matches!(
        op,
        BinaryOp::WrappingAdd | BinaryOp::WrappingSub | BinaryOp::WrappingMul
    )
}

/// Whether `unchecked` would alter this operator.
pub fn checks(op: BinaryOp, ty: &Type) -> bool {
    matches!(op, BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul)
        || (op == BinaryOp::Div && ty.as_int().is_some_and(|int| int.signed))
}

pub fn is_checked(expr: &Expr) -> bool {
    match expr.kind {
        ExprKind::Binary(op, ..) => checks(op, &expr.ty),
        ExprKind::Unary(op, _) => op == UnaryOp::Negate,
        _ => false,
    }
}

fn is_costly(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Read(place) | ExprKind::Length(place) => !matches!(place.root, Root::Local(_)),
        ExprKind::Call(..) | ExprKind::Builtin(..) => true,
        _ => false,
    }
}

/// Solidity neither orders `bool`s nor has operators for them that evaluate both sides.
fn compute_on_numbers(expr: &mut Expr, locals: &[Local], footprints: &Footprints) {
    let ExprKind::Binary(op, left, right) = &mut expr.kind else {
        return;
    };
    if left.ty != Type::Bool {
        return;
    }
    match op {
        BinaryOp::Eq | BinaryOp::Ne | BinaryOp::And | BinaryOp::Or => {}
        BinaryOp::BitXor => *op = BinaryOp::Ne,
        BinaryOp::BitAnd if footprints.of(&**right, locals).is_removable() => *op = BinaryOp::And,
        BinaryOp::BitOr if footprints.of(&**right, locals).is_removable() => *op = BinaryOp::Or,
        _ => {
            *expr = Expr::binary(*op, take(left).cast(Type::U8), take(right).cast(Type::U8));
            if expr.ty != Type::Bool {
                *expr = Expr::binary(BinaryOp::Ne, take(expr), Expr::zero(Type::U8));
            }
        }
    }
}

#[derive(Clone, Copy)]
enum Updated {
    Bool,
    /// An element of `Bytes`.
    Byte,
    Number,
}

/// Turns `place op= value` into an assignment.
fn expand_updates(
    body: &mut Block,
    locals: &mut Vec<Local>,
    footprints: &Footprints,
    is_chosen: impl Fn(BinaryOp, Updated) -> bool,
) {
    body.rewrite_blocks(|block| {
        for mut stmt in std::mem::take(block) {
            if let Stmt::Update(place, op, _) = &stmt {
                let root = footprints.root_type(place.root, locals);
                let (ty, op) = (place.ty(root).clone(), *op);
                if is_chosen(op, updated(place, root)) {
                    let operands = stmt
                        .operands_mut()
                        .into_iter()
                        .filter(|operand| !is_atom(operand));
                    operands.for_each(|operand| bind(operand, locals, block));
                    let Stmt::Update(place, _, value) = stmt else {
                        unreachable!("it has just been matched")
                    };
                    stmt = Stmt::Assign(
                        place.clone(),
                        Expr::binary(op, Expr::read(place, ty), value),
                    );
                }
            }
            block.push(stmt);
        }
    });
}

fn updated(place: &Place, root: &Type) -> Updated {
    match place.ty(root) {
        Type::Bool => Updated::Bool,
        _ if is_byte(place, root) => Updated::Byte,
        _ => Updated::Number,
    }
}

/// Whether a place is an element of `Bytes`, which Solidity types as `bytes1`.
pub fn is_byte(place: &Place, root: &Type) -> bool {
    let [outer @ .., Access::Index(_)] = place.path.as_slice() else {
        return false;
    };
    *outer.iter().fold(root, |ty, access| access.ty(ty)) == Type::Bytes
}
