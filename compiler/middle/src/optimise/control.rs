//! Control-flow simplification and if-conversion: restores the shapes that a person would write,
//! which are also the cheap ones: no jump to where control goes anyway, a choice of values in place
//! of a choice of assignments, and `+=`.

use crate::analysis::{Footprint, Footprints, is_atom, read_place, whole_local};
use crate::rewrite::prune;
use prisma_ir::{
    BinaryOp, Block, Code, Expr, ExprKind, Function, Local, LocalId, Place, Root, Stmt, Type,
    breaks, diverges, negate, take, truth,
};
use std::collections::BTreeMap;

/// Merged branches hide that one of them stores what is there already, so `merges_branches` waits
/// until that is known.
pub fn run(function: &mut Function, footprints: &Footprints, merges_branches: bool) {
    let Function {
        locals,
        body,
        returns,
        ..
    } = function;
    body.rewrite_stmts(|stmt| match stmt {
        Stmt::Labelled(label, body) => {
            let label = *label;
            fall_through(body, &Stmt::Break(label), &|then, _| breaks(then, label));
        }
        Stmt::While(label, _, body) => fall_through(body, &Stmt::Continue(*label), &|_, _| false),
        Stmt::For(counted) => fall_through(
            &mut counted.body,
            &Stmt::Continue(counted.label),
            &|_, _| false,
        ),
        _ => {}
    });
    if returns.is_unit() {
        let is_even = |then: &Block, rest: &[Stmt]| {
            then.len() > 1 && rest.len() <= 3 && matches!(then.last(), Some(Stmt::Return(_)))
        };
        fall_through(body, &Stmt::Return(Expr::unit()), &is_even);
    }
    prune(body);
    body.rewrite_exprs(|expr| {
        if let ExprKind::If(condition, then, otherwise) = &mut expr.kind {
            *expr = choose(take(condition), take(then), take(otherwise));
        }
    });
    body.rewrite_blocks(|block| {
        for stmt in std::mem::take(block) {
            reshape(stmt, block, merges_branches, &|expr| {
                footprints.of(expr, locals)
            });
        }
        declare_late(block, locals);
    });
}

/// Removes `jump` wherever it is the last thing that `block` does. To make it so, what follows an
/// `if` that `takes_else` moves into its `else`.
fn fall_through(block: &mut Block, jump: &Stmt, takes_else: &dyn Fn(&Block, &[Stmt]) -> bool) {
    let opens = (0..block.len()).find(|&index| match &block[index] {
        Stmt::If(_, then, otherwise) => {
            otherwise.is_empty() && diverges(then) && takes_else(then, &block[index + 1..])
        }
        _ => false,
    });
    if let Some(index) = opens {
        let rest = block.split_off(index + 1);
        *block[index].blocks_mut()[1] = rest;
    }
    if block.last() == Some(jump) {
        block.pop();
    }
    if let Some(last @ (Stmt::If(..) | Stmt::Labelled(..))) = block.last_mut() {
        last.blocks_mut()
            .into_iter()
            .for_each(|inner| fall_through(inner, jump, takes_else));
    }
}

type FootprintOf<'a> = &'a dyn Fn(&Expr) -> Footprint;

fn reshape(stmt: Stmt, out: &mut Block, merges_branches: bool, footprint: FootprintOf) {
    match stmt {
        Stmt::If(condition, then, otherwise) => match (then.as_slice(), otherwise.as_slice()) {
            ([], [_, ..]) => reshape(
                Stmt::If(negate(condition), otherwise, then),
                out,
                merges_branches,
                footprint,
            ),
            ([Stmt::Revert(why, loc)], _) => {
                out.push(Stmt::Require(negate(condition), why.clone(), loc.clone()));
                out.extend(otherwise);
            }
            (_, [Stmt::Revert(why, loc)]) => {
                out.push(Stmt::Require(condition, why.clone(), loc.clone()));
                out.extend(then);
            }
            ([Stmt::Assign(place, first)], [Stmt::Assign(same, second)])
                if merges_branches
                    && place == same
                    && first.ty.is_word()
                    && place.indices().all(is_atom) =>
            {
                out.push(Stmt::Assign(
                    place.clone(),
                    choose(condition, first.clone(), second.clone()),
                ));
            }
            ([Stmt::Return(first)], [Stmt::Return(second)])
                if first.ty.is_word() && is_atom(first) =>
            {
                out.push(Stmt::Return(choose(
                    condition,
                    first.clone(),
                    second.clone(),
                )));
            }
            _ => out.push(Stmt::If(condition, then, otherwise)),
        },
        Stmt::While(label, mut condition, mut body) => {
            if let (Some(true), Some(Stmt::If(ended, then, otherwise))) =
                (truth(&condition), body.first_mut())
                && *then == [Stmt::Break(label)]
                && otherwise.is_empty()
            {
                condition = negate(take(ended));
                body.remove(0);
            }
            out.push(Stmt::While(label, condition, body));
        }
        Stmt::Assign(
            place,
            Expr {
                kind: ExprKind::Binary(op, left, right),
                ..
            },
        ) if read_place(&left) == Some(&place)
            && !op.is_comparison()
            && !matches!(
                op,
                BinaryOp::And | BinaryOp::Or | BinaryOp::Shl | BinaryOp::Shr
            )
            && place.indices().all(|index| footprint(index).is_removable())
            && !footprint(&left).conflicts(footprint(&right)) =>
        {
            out.push(Stmt::Update(place, op, *right));
        }
        stmt => out.push(stmt),
    }
}

fn choose(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
    match (then.ty == Type::Bool).then(|| (truth(&then), truth(&otherwise))) {
        Some((Some(true), Some(false))) => condition,
        Some((Some(false), Some(true))) => negate(condition),
        Some((Some(true), None)) => Expr::binary(BinaryOp::Or, condition, otherwise),
        Some((None, Some(false))) => Expr::binary(BinaryOp::And, condition, then),
        _ => Expr::choose(condition, then, otherwise),
    }
}

/// Moves a `Let` of a literal down to the first mention of its local, and merges the two if that
/// gives the local its real value.
fn declare_late(block: &mut Block, locals: &[Local]) {
    let mut waiting: BTreeMap<LocalId, Expr> = BTreeMap::new();
    for stmt in std::mem::take(block) {
        if let Stmt::Let(
            local,
            value @ Expr {
                kind: ExprKind::Word(_) | ExprKind::Zero,
                ..
            },
        ) = stmt
        {
            waiting.insert(local, value);
            continue;
        }
        let mut due = Vec::new();
        if !waiting.is_empty() {
            stmt.each_place(|place, _| {
                if let Root::Local(local) = place.root {
                    due.extend(waiting.remove_entry(&local));
                }
            });
        }
        let mut stmt = Some(stmt);
        let mut merged = None;
        for (local, initial) in due {
            let may_choose = locals[local.0].ty.is_word();
            match stmt.as_ref().and_then(|stmt| {
                value_after(std::slice::from_ref(stmt), local, &initial, may_choose)
            }) {
                Some(value) => (stmt, merged) = (None, Some(Stmt::Let(local, value))),
                None => block.push(Stmt::Let(local, initial)),
            }
        }
        block.extend(stmt.or(merged));
    }
}

/// What `local` holds after `block`, if all that the block does is to choose that.
fn value_after(block: &[Stmt], local: LocalId, initial: &Expr, may_choose: bool) -> Option<Expr> {
    let is_free = |expr: &Expr| {
        let mut free = true;
        expr.each_place(|place: &Place, _| free &= place.root != Root::Local(local));
        free
    };
    match block {
        [] => Some(initial.clone()),
        [Stmt::Assign(place, value)] if whole_local(place) == Some(local) && is_free(value) => {
            Some(value.clone())
        }
        [Stmt::If(condition, then, otherwise)] if may_choose && is_free(condition) => {
            let [then, otherwise] =
                [then, otherwise].map(|branch| value_after(branch, local, initial, true));
            Some(choose(condition.clone(), then?, otherwise?))
        }
        _ => None,
    }
}
