//! Small pieces of IR, from which the sugar is built.

use prisma_ir::BinaryOp::{Div, Lt, Rem, WrappingAdd, WrappingSub};
use prisma_ir::visit::Usage;
use prisma_ir::{
    Access, BinaryOp, Block, Builtin, Code, Effects, Expr, ExprKind, Failure, IntType, Panic,
    Place, Root, Stmt, Type,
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
pub fn project(whole: &Expr, position: usize) -> Expr {
    let access = part(&whole.ty, position);
    let ty = access.ty(&whole.ty).clone();
    match &whole.kind {
        ExprKind::Aggregate(parts) if position < parts.len() => parts[position].clone(),
        ExprKind::Read(place) => Expr::read(place.clone().then(access), ty),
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

/// The type of the elements of a collection.
pub fn element_of(ty: &Type) -> &Type {
    ty.element().expect("inference found a collection")
}

pub fn int_of(value: &Expr) -> IntType {
    value.ty.as_int().expect("inference found an integer")
}

/// The distance between two numbers, which wraps in a signed type.
pub fn gap(a: &Expr, b: &Expr) -> Expr {
    Expr::choose(op(a, Lt, b), op(b, WrappingSub, a), op(a, WrappingSub, b))
}

pub fn is_negative(value: &Expr) -> Expr {
    op(value, Lt, &like(0, value))
}

/// On repeatable, unsigned operands.
pub fn div_ceil(a: &Expr, b: &Expr) -> Expr {
    let has_rest = not_zero(&op(a, Rem, b)).cast(a.ty.clone());
    op(&op(a, Div, b), WrappingAdd, &has_rest)
}

/// `None` for a range without ends.
pub fn within_range(
    item: &Expr,
    start: Option<Expr>,
    end: Option<Expr>,
    is_closed: bool,
) -> Option<Expr> {
    let below = if is_closed {
        BinaryOp::Le
    } else {
        BinaryOp::Lt
    };
    let bounds = [(BinaryOp::Ge, start), (below, end)].into_iter();
    all_of(
        bounds
            .filter_map(|(op, bound)| Some(Expr::binary(op, item.clone(), bound?)))
            .collect(),
    )
}

/// A word that is equal only for equal values: the value itself, or its hash.
pub fn key_word(value: Expr) -> Expr {
    let bytes = match value.ty {
        _ if value.ty.is_word() => return value,
        Type::Bytes | Type::String => value.cast(Type::Bytes),
        _ => Expr::builtin(Builtin::AbiEncode, vec![value]),
    };
    Expr::builtin(Builtin::Keccak256, vec![bytes])
}

/// `==` or `!=` on values of any type. Those that are not words are compared by their hashes.
pub fn equality(op: BinaryOp, left: Expr, right: Expr) -> Expr {
    let lengths = known_length(&left).zip(known_length(&right));
    let hashes = Expr::binary(op, key_word(left), key_word(right));
    // A long sequence need not be read to tell it from a short one.
    let connective = if op == BinaryOp::Eq {
        BinaryOp::And
    } else {
        BinaryOp::Or
    };
    match lengths {
        Some((a, b)) if a.as_word().is_none() || b.as_word().is_none() => {
            Expr::binary(connective, Expr::binary(op, a, b), hashes)
        }
        _ => hashes,
    }
}

/// The length of a sequence, if it can be had without evaluating that.
fn known_length(value: &Expr) -> Option<Expr> {
    match (&value.kind, &value.ty) {
        (ExprKind::Bytes(bytes), _) => Some(word(bytes.len())),
        (ExprKind::Cast(inner), Type::Bytes | Type::String) => known_length(inner),
        (ExprKind::Read(place), Type::Bytes | Type::String | Type::Vec(_)) if is_quiet(value) => {
            Some(Expr::length(place.clone(), &value.ty))
        }
        _ => None,
    }
}
