//! Small pieces of IR, from which the sugar is built.

use super::Body;
use prisma_ir::visit::Usage;
use prisma_ir::{
    Access, BinaryOp, Block, Code, Effects, Expr, ExprKind, Failure, For, Label, Panic, Place,
    Root, Stmt, Type,
};

pub fn op(left: &Expr, op: BinaryOp, right: &Expr) -> Expr {
    Expr::binary(op, left.clone(), right.clone())
}

/// A `U256`.
pub fn word(number: usize) -> Expr {
    Expr::number(number, Type::U256)
}

/// A number of the type that `other` has.
pub fn like(number: usize, other: &Expr) -> Expr {
    Expr::number(number, other.ty.clone())
}

pub fn is_zero(value: &Expr) -> Expr {
    op(value, BinaryOp::Eq, &like(0, value))
}

pub fn not_zero(value: &Expr) -> Expr {
    op(value, BinaryOp::Ne, &like(0, value))
}

pub fn when(condition: Expr, then: Block) -> Stmt {
    Stmt::If(condition, then, Vec::new())
}

pub fn require(condition: Expr, panic: Panic) -> Stmt {
    Stmt::require(condition, Failure::Panic(panic))
}

/// Assigns to the place that `variable` reads.
pub fn set(variable: &Expr, value: Expr) -> Stmt {
    let ExprKind::Read(place) = &variable.kind else {
        unreachable!("a variable is a place");
    };
    Stmt::Assign(place.clone(), value)
}

/// Adds one to a count that cannot overflow.
pub fn increment(count: &Expr) -> Stmt {
    set(count, op(count, BinaryOp::WrappingAdd, &like(1, count)))
}

/// A balanced conjunction, as a pattern may have more parts than a tree may have levels.
pub fn all_of(mut conditions: Vec<Expr>) -> Option<Expr> {
    if conditions.len() < 2 {
        return conditions.pop();
    }
    let right = conditions.split_off(conditions.len().div_ceil(2));
    Some(Expr::binary(
        BinaryOp::And,
        all_of(conditions)?,
        all_of(right)?,
    ))
}

/// A part of a value that can be evaluated any number of times.
pub fn project(whole: &Expr, position: usize, ty: Type) -> Expr {
    match &whole.kind {
        ExprKind::Aggregate(parts) if position < parts.len() => parts[position].clone(),
        ExprKind::Read(place) => Expr::read(place.clone().then(part(&whole.ty, position)), ty),
        _ => Expr::zero(ty),
    }
}

pub fn part(whole: &Type, position: usize) -> Access {
    match whole.element() {
        Some(_) => Access::Index(word(position)),
        None => Access::Member(position),
    }
}

/// Checks the bounds on the way to a place that may never be read.
pub fn reach(place: &Place, ty: &Type, out: &mut Block) {
    if place.path.iter().any(|it| matches!(it, Access::Index(_))) {
        out.push(Stmt::Eval(first_word(place.clone(), ty)));
    }
}

/// The cheapest read that reaches into `place`.
fn first_word(place: Place, ty: &Type) -> Expr {
    let access = match ty {
        Type::Array(..) => Access::Index(word(0)),
        Type::Map(key, _) => Access::Key(Expr::zero(key.key_word().clone())),
        Type::Tuple(_) | Type::Struct(_) if !ty.is_unit() => Access::Member(0),
        _ if ty.is_word() => return Expr::read(place, ty.clone()),
        _ => return Expr::length(place, ty),
    };
    let inner = access.ty(ty);
    first_word(place.then(access), inner)
}

/// Whether evaluating it surely changes nothing.
pub fn is_quiet(value: &Expr) -> bool {
    !value.any_expr(|part| {
        matches!(
            part.kind,
            ExprKind::Block(..) | ExprKind::Call(..) | ExprKind::Pop(_)
        ) || part.own_effects().any_of(Effects::CHANGES_STATE)
    })
}

pub fn may_change(code: &impl Code, root: Root) -> bool {
    let mut is_written = false;
    code.each_place(|place, usage| is_written |= place.root == root && usage != Usage::Read);
    // Other code runs there, and may write any field.
    let leaves = |effects: Effects| effects.any_of(Effects::CALLS | Effects::AWAITS);
    is_written
        || matches!(root, Root::Field(_))
            && (code.any_stmt(|stmt| leaves(stmt.own_effects()))
                || code.any_expr(|it| {
                    matches!(it.kind, ExprKind::Call(..)) || leaves(it.own_effects())
                }))
}

impl Body<'_, '_> {
    /// A loop over `start..end`. `body` is given the counter and the loop's label.
    pub(super) fn count_up(
        &mut self,
        start: Expr,
        end: Expr,
        body: impl FnOnce(&mut Self, Expr, Label) -> Block,
    ) -> Stmt {
        let counter = self.locals.add_named("position".into(), end.ty.clone());
        let label = self.new_label();
        let body = body(self, Expr::local(counter, end.ty.clone()), label);
        Stmt::For(Box::new(For {
            label,
            counter,
            start,
            end,
            body,
        }))
    }
}
