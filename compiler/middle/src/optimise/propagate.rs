//! Range propagation: rewrites code by what the [bounds analysis](crate::analysis::Bounds) finds.
//!
//! It folds constants, decides conditions, removes stores of what is there already, and lets
//! arithmetic wrap where it cannot overflow.

use crate::analysis::{Findings, Footprints, Range, Store};
use crate::rewrite::prune;
use alloy_primitives::U256;
use prisma_ir::{
    Access, BinaryOp, Block, Code, Expr, ExprKind, Field, FieldKind, Function, FunctionId, Local,
    Place, Program, Root, Stmt, Type, fold_binary, fold_cast, fold_unary, take, truth,
};

pub fn run(program: &mut Program, probes: &[FunctionId]) {
    let findings = Findings::of(program, probes);
    // What can no longer fail can be removed, so this comes first.
    for function in &mut program.functions {
        drop_checks(&mut function.body, &findings);
    }
    let footprints = Footprints::new(program);
    for Function { locals, body, .. } in &mut program.functions {
        let folder = Folder {
            findings: &findings,
            footprints: &footprints,
            fields: &program.fields,
            locals,
        };
        body.rewrite_blocks(|block| folder.statements(block));
        body.rewrite_exprs(|expr| folder.expr(expr));
        prune(body);
    }
}

fn drop_checks(body: &mut Block, findings: &Findings) {
    let drop_check = |op: &mut BinaryOp, right: &Expr| {
        *op = match *op {
            _ if findings.proof(right).is_none() => return,
            BinaryOp::Add => BinaryOp::WrappingAdd,
            BinaryOp::Sub => BinaryOp::WrappingSub,
            BinaryOp::Mul => BinaryOp::WrappingMul,
            _ => return,
        }
    };
    body.rewrite_exprs(|expr| {
        if let ExprKind::Binary(op, _, right) = &mut expr.kind {
            drop_check(op, right);
        }
    });
    body.rewrite_stmts(|stmt| {
        if let Stmt::Update(_, op, right) = stmt {
            drop_check(op, right);
        }
    });
}

struct Folder<'a> {
    findings: &'a Findings,
    footprints: &'a Footprints,
    fields: &'a [Field],
    locals: &'a [Local],
}

impl Folder<'_> {
    fn statements(&self, block: &mut Block) {
        for mut stmt in std::mem::take(block) {
            match &mut stmt {
                Stmt::Assign(place, value) if self.is_needless(place, value, block.last()) => {
                    continue;
                }
                Stmt::For(counted) => {
                    let [start, end] =
                        [&counted.start, &counted.end].map(|it| self.findings.range(it));
                    let ends = start.zip(end);
                    if ends
                        .is_some_and(|(start, end)| start.satisfying(BinaryOp::Lt, end).is_none())
                    {
                        counted.body.clear();
                    }
                }
                _ => {}
            }
            block.push(stmt);
        }
    }

    fn is_needless(&self, place: &Place, value: &Expr, previous: Option<&Stmt>) -> bool {
        let Root::Field(field) = place.root else {
            return false;
        };
        let changes_nothing = match self.findings.store(value) {
            Store::Blank => true,
            // Locking relies on it that a step stores to a declared field, though not how often.
            Store::Same => {
                self.fields[field.0].kind != FieldKind::Declared
                    || matches!(previous, Some(Stmt::Assign(other, _)) if other.root == place.root)
            }
            Store::Changes => false,
        };
        let is_safe = |access: &Access| match access {
            Access::Member(_) => true,
            Access::Key(key) => self.is_removable(key),
            Access::Index(index) => {
                self.findings.proof(index).is_some() && self.is_removable(index)
            }
        };
        changes_nothing && self.is_removable(value) && place.path.iter().all(is_safe)
    }

    /// Its operands have been folded.
    fn expr(&self, expr: &mut Expr) {
        if expr.as_word().is_some() {
            return;
        }
        let known = self.findings.range(expr).and_then(Range::only_word);
        let word = known
            .filter(|_| self.is_removable(expr))
            .or_else(|| literal(expr));
        if let Some(word) = word {
            expr.kind = ExprKind::Word(word);
        } else if let Some(mut simpler) = self.simpler(expr) {
            simpler.loc.fill(&expr.loc);
            *expr = simpler;
        }
    }

    fn simpler(&self, expr: &mut Expr) -> Option<Expr> {
        match &mut expr.kind {
            ExprKind::Binary(op @ (BinaryOp::And | BinaryOp::Or), left, right) => {
                let neutral = *op == BinaryOp::And;
                match (truth(left), truth(right)) {
                    (Some(first), _) => Some(take(if first == neutral { right } else { left })),
                    (_, second) => (second == Some(neutral)).then(|| take(left)),
                }
            }
            ExprKind::If(condition, then, otherwise) => {
                Some(take(if truth(condition)? { then } else { otherwise }))
            }
            ExprKind::Binary(BinaryOp::BitAnd, left, right) if left.ty == Type::U256 => {
                let (mask, range) = (right.as_word()?, self.findings.range(left)?);
                let is_low = (mask.wrapping_add(U256::ONE) & mask).is_zero();
                (is_low && range.limit() <= mask).then(|| take(left))
            }
            ExprKind::Cast(outer) => {
                let ExprKind::Cast(inner) = &mut outer.kind else {
                    return None;
                };
                let (_, middle, to) = (inner.ty.as_int()?, outer.ty.as_int()?, expr.ty.as_int()?);
                // The inner cast loses nothing, or nothing that the outer keeps.
                let is_lossless = Range::of_type(&inner.ty).within(Range::of_type(&outer.ty));
                (is_lossless || middle.bits >= to.bits).then(|| take(inner).cast(expr.ty.clone()))
            }
            ExprKind::Repeat(element) if **element == Expr::zero(element.ty.clone()) => {
                Some(Expr::zero(expr.ty.clone()))
            }
            _ => None,
        }
    }

    fn is_removable(&self, expr: &Expr) -> bool {
        self.footprints.of(expr, self.locals).is_removable()
    }
}

/// The result of an operation on literals, unless it fails.
fn literal(expr: &Expr) -> Option<U256> {
    match &expr.kind {
        ExprKind::Unary(op, operand) => fold_unary(*op, &expr.ty, operand.as_word()?).ok(),
        ExprKind::Binary(op, a, b) => fold_binary(*op, &a.ty, a.as_word()?, b.as_word()?).ok(),
        ExprKind::Cast(operand) => Some(fold_cast(operand.as_word()?, &expr.ty)),
        _ => None,
    }
}
