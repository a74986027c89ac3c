//! Legalisation of tuples: tuples and structs that Solidity handles as several values, where the IR
//! has one.
//!
//! Afterwards, a `Let` of such a call is followed by a `Let` for each member that is needed, and
//! those are its only uses. A function that gives several values returns an aggregate or such a call.

use crate::declarable::{MAX_ARGUMENTS, gives_several, is_spread};
use prisma_ir::{
    Access, Block, Code, Expr, ExprKind, Function, Local, LocalId, Place, Root, Stmt, TEMPORARY,
    add_local, bind,
};
use prisma_middle::analysis::{Uses, is_atom, read_place};
use prisma_middle::rewrite::member_reads;
use std::collections::{HashMap, HashSet};

pub fn take_apart(function: &mut Function) {
    if is_spread(&function.returns) {
        spread_returns(&mut function.body, &mut function.locals);
    }
    let uses = Uses::of(function);
    let Function { locals, body, .. } = function;
    let mut needed = HashSet::new();
    body.each_place(|place, _| {
        if let (Root::Local(tuple), Some(Access::Member(index))) = (place.root, place.path.first())
        {
            needed.insert((tuple, *index));
        }
    });
    let mut members: HashMap<LocalId, Vec<LocalId>> = HashMap::new();
    body.rewrite_blocks(|block| {
        let mut pending = std::mem::take(block).into_iter();
        while let Some(stmt) = pending.next() {
            let (tuple, call) = match stmt {
                Stmt::Let(tuple, call) if gives_several(&call) => (tuple, call),
                stmt => {
                    block.push(stmt);
                    continue;
                }
            };
            let uses = uses[tuple.0];
            if uses.is_fixed() && taken_members(tuple, pending.as_slice()).len() == uses.reads {
                block.push(Stmt::Let(tuple, call));
                continue;
            }
            let (ty, whole) = (
                call.ty.clone(),
                add_local(locals, TEMPORARY, call.ty.clone()),
            );
            block.push(Stmt::Let(whole, call));
            let (mut parts, is_split) = (Vec::new(), !uses.assigned && uses.whole_reads == 0);
            for (index, value) in member_reads(&Place::local(whole), &ty)
                .into_iter()
                .enumerate()
            {
                let name = format!("{}_{index}", locals[tuple.0].name);
                parts.push(add_local(locals, &name, value.ty.clone()));
                if !is_split || needed.contains(&(tuple, index)) {
                    block.push(Stmt::Let(parts[index], value));
                }
            }
            if is_split {
                members.insert(tuple, parts);
            } else {
                let reads = parts
                    .iter()
                    .map(|&part| Expr::local(part, locals[part.0].ty.clone()));
                block.push(Stmt::Let(
                    tuple,
                    Expr::new(ExprKind::Aggregate(reads.collect()), ty),
                ));
            }
        }
    });
    body.rewrite_places(|place, _| {
        if let (Root::Local(tuple), Some(Access::Member(index))) = (place.root, place.path.first())
            && let Some(parts) = members.get(&tuple)
        {
            place.root = Root::Local(parts[*index]);
            place.path.remove(0);
        }
    });
}

/// The leading statements that each declare a local as another member of `tuple`.
pub fn taken_members(tuple: LocalId, following: &[Stmt]) -> Vec<(usize, LocalId)> {
    let mut taken: Vec<(usize, LocalId)> = Vec::new();
    for stmt in following {
        if let Stmt::Let(local, value) = stmt
            && let Some(place) = read_place(value).filter(|place| place.root == Root::Local(tuple))
            && let [Access::Member(index)] = place.path.as_slice()
            && taken.iter().all(|(other, _)| other != index)
        {
            taken.push((*index, *local));
        } else {
            break;
        }
    }
    taken
}

fn spread_returns(body: &mut Block, locals: &mut Vec<Local>) {
    body.rewrite_blocks(|block| {
        let Some(Stmt::Return(value)) = block.last_mut() else {
            return;
        };
        let mut start = Vec::new();
        let parts = match value.kind {
            ExprKind::Aggregate(_) => return,
            ExprKind::Zero => value.ty.spread().into_iter().map(Expr::zero).collect(),
            _ => {
                if !is_atom(value) {
                    bind(value, locals, &mut start);
                }
                member_reads(read_place(value).expect("it is a local by now"), &value.ty)
            }
        };
        value.kind = ExprKind::Aggregate(parts);
        block.splice(block.len() - 1..block.len() - 1, start);
    });
}

pub fn is_wide(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Aggregate(_)) && expr.ty.members().len() > MAX_ARGUMENTS
}

/// The IR pipeline holds all members on the stack at once, and in recursion has no other place.
pub fn build_by_member(function: &mut Function) {
    let Function { locals, body, .. } = function;
    body.rewrite_exprs(|expr| {
        if let (true, ExprKind::Aggregate(parts)) = (is_wide(expr), &mut expr.kind) {
            let local = add_local(locals, TEMPORARY, expr.ty.clone());
            let set =
                |(index, part)| Stmt::Assign(Place::local(local).then(Access::Member(index)), part);
            let mut steps = vec![Stmt::Let(local, Expr::zero(expr.ty.clone()))];
            steps.extend(std::mem::take(parts).into_iter().enumerate().map(set));
            *expr = Expr::block(steps, Expr::local(local, expr.ty.clone()));
        }
    });
}
