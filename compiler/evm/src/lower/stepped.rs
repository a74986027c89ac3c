//! Trip counts: the loops whose rounds can be counted before the first.

use alloy_primitives::U256;
use prisma_ir::visit::Usage;
use prisma_ir::{BinaryOp, Block, Code, Expr, ExprKind, For, Place, Stmt, continues, label_of};
use prisma_middle::analysis::{read_place, whole_local};

/// A loop whose counter rises from `start` by `step`, for as long as it is below `end`.
#[derive(Clone, Copy)]
pub struct Stepped<'a> {
    pub start: &'a Expr,
    pub end: &'a Expr,
    pub step: U256,
    pub body: &'a Block,
}

impl<'a> Stepped<'a> {
    pub fn counted(counted: &'a For) -> Stepped<'a> {
        Stepped {
            start: &counted.start,
            end: &counted.end,
            step: U256::ONE,
            body: &counted.body,
        }
    }

    /// `while i < end { ..; i += step }`, if nothing else changes `i` or `end`. Reading its bounds
    /// before the loop then has no effect, and cannot fail.
    pub fn of_while(stmt: &'a Stmt) -> Option<Stepped<'a>> {
        let Stmt::While(_, condition, body) = stmt else {
            return None;
        };
        let (ExprKind::Binary(BinaryOp::Lt, start, end), Stmt::Update(place, op, step)) =
            (&condition.kind, body.last()?)
        else {
            return None;
        };
        let writes = |place: &Place| {
            let mut count = 0;
            body.each_place(|it, usage| {
                count += usize::from(usage != Usage::Read && it.root == place.root)
            });
            count
        };
        let is_fixed = match &end.kind {
            ExprKind::Read(it) | ExprKind::Length(it) => {
                whole_local(it).is_some() && writes(it) == 0
            }
            _ => end.as_word().is_some(),
        };
        let rises = *op == BinaryOp::Add || *op == BinaryOp::WrappingAdd && step.proof.is_some();
        let is_counter = read_place(start) == Some(place)
            && whole_local(place).is_some()
            && start.ty.is_unsigned()
            && writes(place) == 1;
        let step = step.as_word().filter(|it| !it.is_zero())?;
        (is_fixed && rises && is_counter && !continues(body, label_of(stmt)?)).then_some(Stepped {
            start,
            end,
            step,
            body,
        })
    }
}
