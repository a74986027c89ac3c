//! Unrolls the loops whose copies are no larger than the loop's own machinery.

use crate::analysis::{read_place, whole_local};
use crate::rewrite::prune;
use alloy_primitives::U256;
use prisma_ir::{
    BinaryOp, Block, Code, Expr, For, Function, Local, Root, Stmt, continues, fold_binary, label_of,
};

/// The same for all forks: twice as much adds more to a deployment than its calls get back on any.
const MAX_UNROLLED_SIZE: usize = 30;

pub fn run(function: &mut Function) {
    let Function { locals, body, .. } = function;
    body.rewrite_stmts(|stmt| {
        if let Stmt::For(counted) = stmt
            && let Some(copies) = unrolled(counted, locals)
        {
            *stmt = Stmt::Labelled(counted.label, copies);
        }
    });
    prune(body);
}

/// A field takes more code to reach than a local, as it has to be cut out of its slot.
fn weight(body: &Block) -> usize {
    let mut fields = 0;
    body.each_place(|place, _| fields += usize::from(matches!(place.root, Root::Field(_))));
    body.size() + 2 * fields
}

fn unrolled(counted: &For, locals: &[Local]) -> Option<Block> {
    let (start, end) = (counted.start.as_word()?, counted.end.as_word()?);
    let count: usize = end.wrapping_sub(start).saturating_to();
    let body = &counted.body;
    let declares = |stmt: &Stmt| matches!(stmt, Stmt::Let(..)) || label_of(stmt).is_some();
    let is_small = count <= MAX_UNROLLED_SIZE && count * weight(body) <= MAX_UNROLLED_SIZE;
    let ty = &locals[counted.counter.0].ty;
    let ascends = fold_binary(BinaryOp::Le, ty, start, end) == Ok(U256::ONE);
    (is_small && ascends && !body.any_stmt(declares) && !continues(body, counted.label)).then(
        || {
            let copy = |round: usize| {
                let mut copy = body.clone();
                copy.rewrite_exprs(|expr| {
                    if read_place(expr).and_then(whole_local) == Some(counted.counter) {
                        *expr = Expr::word(start.wrapping_add(U256::from(round)), ty.clone());
                    }
                });
                copy
            };
            (0..count).flat_map(copy).collect()
        },
    )
}
