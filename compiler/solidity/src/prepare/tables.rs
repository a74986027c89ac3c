//! Table packing: packs constant tables into words. Solidity would build the whole array for every
//! look-up.

use alloy_primitives::U256;
use prisma_ir::{
    Access, BinaryOp, Code, ConstantId, Expr, ExprKind, Function, FunctionId, Local, LocalId,
    Origin, Place, Program, Root, Stmt, Type, Value,
};
use prisma_middle::analysis::read_place;
use prisma_middle::rewrite::bounds_checks;
use std::collections::HashMap;

/// A table, and the members that a look-up names. `None` stands for an index.
type Column = (ConstantId, Vec<Option<usize>>);

pub fn pack(program: &mut Program) {
    let mut known: HashMap<Column, FunctionId> = HashMap::new();
    let mut functions = std::mem::take(&mut program.functions);
    let (count, mut lookups) = (functions.len(), Vec::new());
    for function in &mut functions {
        function.body.rewrite_exprs(|expr| {
            let Some(place) = read_place(expr).filter(|_| expr.ty.is_word()) else {
                return;
            };
            let Root::Constant(id) = place.root else {
                return;
            };
            if program.constants[id.0].ty.is_dynamic() {
                return;
            }
            let member = |access: &Access| {
                if let Access::Member(index) = access {
                    Some(*index)
                } else {
                    None
                }
            };
            let lookup = *known
                .entry((id, place.path.iter().map(member).collect()))
                .or_insert_with(|| {
                    lookups.push(lookup(program, id, place.clone(), &expr.ty));
                    FunctionId(count + lookups.len() - 1)
                });
            expr.kind = ExprKind::Call(
                lookup,
                place
                    .indices()
                    .map(|index| index.clone().cast(Type::U256))
                    .collect(),
            );
        });
    }
    functions.extend(lookups);
    program.functions = functions;
}

/// A function from the indices of `place` to its value.
fn lookup(program: &Program, id: ConstantId, mut place: Place, ty: &Type) -> Function {
    let constant = &program.constants[id.0];
    let mut locals = Vec::new();
    for index in place.indices_mut() {
        *index = Expr::local(LocalId(locals.len()), Type::U256);
        locals.push(Local {
            name: "index".to_owned(),
            ty: Type::U256,
        });
    }
    let (mut values, mut position, mut outer) = (vec![&constant.value], None, &constant.ty);
    for access in &place.path {
        match (access, outer) {
            (Access::Index(index), Type::Array(_, length)) => {
                values = values.into_iter().flat_map(parts).collect();
                let scaled =
                    position.map(|position| apply(BinaryOp::WrappingMul, position, *length));
                position = Some(scaled.map_or(index.clone(), |scaled| {
                    Expr::binary(BinaryOp::WrappingAdd, scaled, index.clone())
                }));
            }
            (Access::Member(index), _) => {
                values = values
                    .into_iter()
                    .map(|value| &parts(value)[*index])
                    .collect()
            }
            _ => unreachable!("a static type has only arrays and members"),
        }
        outer = access.ty(outer);
    }
    let words: Vec<U256> = values.into_iter().filter_map(Value::as_word).collect();
    let mut function = Function {
        name: constant.name.to_lowercase(),
        parameters: locals.len(),
        locals,
        returns: ty.clone(),
        body: bounds_checks(&place, &constant.ty),
        origin: Origin::Generated,
        span: program.span,
    };
    let local = function.add_local("position", Type::U256);
    function
        .body
        .push(Stmt::Let(local, position.unwrap_or(Expr::zero(Type::U256))));
    function.body.push(Stmt::Return(unpack(
        &words,
        &Expr::local(local, Type::U256),
        ty,
    )));
    function
}

fn parts(value: &Value) -> &[Value] {
    if let Value::List(parts) = value {
        parts
    } else {
        &[]
    }
}

fn apply(op: BinaryOp, left: Expr, right: usize) -> Expr {
    Expr::binary(op, left, Expr::number(right, Type::U256))
}

fn unpack(words: &[U256], position: &Expr, ty: &Type) -> Expr {
    let bits = match ty.as_int() {
        Some(int) if int.signed => usize::from(int.bits),
        _ => words
            .iter()
            .map(U256::bit_len)
            .max()
            .unwrap_or(0)
            .next_power_of_two(),
    };
    let (mask, per_word) = (U256::MAX >> (256 - bits), 256 / bits);
    let pack = |chunk: &[U256]| {
        chunk
            .iter()
            .rev()
            .fold(U256::ZERO, |packed, &word| packed << bits | word & mask)
    };
    let packed: Vec<U256> = words.chunks(per_word).map(pack).collect();
    let shift = apply(
        BinaryOp::WrappingMul,
        apply(BinaryOp::Rem, position.clone(), per_word),
        bits,
    );
    let shifted = Expr::binary(BinaryOp::Shr, search(&packed, 0, per_word, position), shift);
    let word = Expr::binary(BinaryOp::BitAnd, shifted, Expr::word(mask, Type::U256));
    match ty {
        Type::Bool => apply(BinaryOp::Ne, word, 0),
        Type::Enum(_) => word.cast(Type::U8).cast(ty.clone()),
        _ => word.cast(ty.clone()),
    }
}

/// The word that holds `position`, among those from `first` on.
fn search(packed: &[U256], first: usize, per_word: usize, position: &Expr) -> Expr {
    if let [only] = packed {
        return Expr::word(*only, Type::U256);
    }
    let (low, high) = packed.split_at(packed.len() / 2);
    let is_low = apply(
        BinaryOp::Lt,
        position.clone(),
        (first + low.len()) * per_word,
    );
    Expr::choose(
        is_low,
        search(low, first, per_word, position),
        search(high, first + low.len(), per_word, position),
    )
}
