//! What a condition tells the code that it leads to.

use super::Walker;
use super::facts::{State, join};
use crate::analysis::{Range, read_place};
use prisma_ir::{
    BinaryOp, Code, Effects, Expr, ExprKind, Function, Root, Stmt, Type, UnaryOp, negate, take,
    truth,
};

/// Larger expressions are seldom met twice.
const MAX_SUBJECT_SIZE: usize = 12;
const MAX_DEFINITION_SIZE: usize = 24;

/// The condition that a function returns, if it does no more and its parameters are words.
pub fn definition(function: &Function) -> Option<Expr> {
    let [Stmt::Return(value)] = function.body.as_slice() else {
        return None;
    };
    let is_simple = value.ty == Type::Bool
        && function.parameter_types().all(Type::is_word)
        && value.size() <= MAX_DEFINITION_SIZE
        && !value.any_expr(|part| matches!(part.kind, ExprKind::Call(..)));
    is_simple.then(|| value.clone())
}

impl Walker<'_> {
    /// Evaluates and simplifies a condition. Gives the states in which it holds and fails.
    pub(super) fn condition(&mut self, expr: &mut Expr) -> (State, State) {
        let loc = expr.loc.clone();
        let (holds, fails) = match &mut expr.kind {
            _ if self.state.is_none() => return (None, None),
            ExprKind::Unary(UnaryOp::Not, operand) => {
                let (holds, fails) = self.condition(operand);
                if truth(operand).is_some() {
                    *expr = negate(take(operand));
                }
                (fails, holds)
            }
            ExprKind::Binary(op @ (BinaryOp::And | BinaryOp::Or), left, right) => {
                let is_and = *op == BinaryOp::And;
                let orient = |(one, other)| if is_and { (one, other) } else { (other, one) };
                let (goes_on, decided) = orient(self.condition(left));
                self.state = goes_on;
                let (agrees, differs) = orient(self.condition(right));
                match (truth(left), truth(right)) {
                    (Some(first), _) => *expr = take(if first == is_and { right } else { left }),
                    (_, Some(second)) if second == is_and => *expr = take(left),
                    _ => {}
                }
                orient((agrees, join(decided, differs)))
            }
            _ => {
                let decided = self.value(expr).only_word().map(|word| !word.is_zero());
                let (before, is_pure) = (self.state.take(), self.footprint(expr).writes.is_empty());
                let [holds, fails] = [true, false].map(|outcome| {
                    self.state = before.clone().filter(|_| decided != Some(!outcome));
                    if is_pure {
                        self.assume(expr, outcome);
                    }
                    self.state.take()
                });
                (holds, fails)
            }
        };
        if holds.is_some() != fails.is_some() && self.footprint(expr).is_removable() {
            *expr = Expr::bool(holds.is_some());
        }
        expr.loc.fill(&loc);
        (holds, fails)
    }

    /// Takes it as given that a condition, which writes nothing, came out as `outcome`.
    fn assume(&mut self, condition: &Expr, outcome: bool) {
        match &condition.kind {
            ExprKind::Unary(UnaryOp::Not, operand) => self.assume(operand, !outcome),
            ExprKind::Binary(op @ (BinaryOp::And | BinaryOp::Or), left, right) => {
                if outcome == (*op == BinaryOp::And) {
                    self.assume(left, outcome);
                    self.assume(right, outcome);
                }
            }
            ExprKind::Binary(op, left, right) if op.is_comparison() => {
                self.compare(if outcome { *op } else { op.opposite() }, left, right);
            }
            ExprKind::Call(callee, arguments)
                if let Some(definition) = &self.shared.definitions[callee.0] =>
            {
                let mut unfolded = definition.clone();
                unfolded.rewrite_exprs(|part| {
                    if let Some(Root::Local(parameter)) = read_place(part).map(|place| place.root) {
                        *part = arguments[parameter.0].clone();
                    }
                });
                self.assume(&unfolded, outcome);
            }
            _ => self.learn(condition, Range::truth(outcome)),
        }
    }

    fn compare(&mut self, op: BinaryOp, left: &Expr, right: &Expr) {
        let (one, other) = (self.peek(left), self.peek(right));
        let (Some(narrowed), Some(other_narrowed)) = (
            one.satisfying(op, other),
            other.satisfying(op.mirrored(), one),
        ) else {
            self.state = None;
            return;
        };
        for (side, before, after) in [(left, one, narrowed), (right, other, other_narrowed)] {
            if before != after {
                self.learn(side, after);
            }
        }
        let (less, greater) = match op {
            _ if left.ty.as_int().is_none()
                || left.as_word().is_some()
                || right.as_word().is_some() =>
            {
                return;
            }
            BinaryOp::Lt | BinaryOp::Le => (left, right),
            BinaryOp::Gt | BinaryOp::Ge => (right, left),
            _ => return,
        };
        self.learn(
            &Expr::binary(BinaryOp::Le, less.clone(), greater.clone()),
            Range::truth(true),
        );
    }

    /// Only expressions that write nothing are ever known.
    pub(super) fn is_known_at_most(&self, less: &Expr, greater: &Expr) -> bool {
        let claim = || Expr::binary(BinaryOp::Le, less.clone(), greater.clone());
        let is_small = || less.size() < MAX_SUBJECT_SIZE && greater.size() < MAX_SUBJECT_SIZE;
        less.as_word().is_none()
            && is_small()
            && self.state.as_ref().and_then(|facts| facts.get(&claim())) == Some(Range::truth(true))
    }

    /// `expr` must write nothing.
    pub(super) fn learn(&mut self, expr: &Expr, range: Range) {
        match &expr.kind {
            ExprKind::Word(_) => {}
            _ if !expr.ty.is_word()
                || range == Range::of_type(&expr.ty)
                || expr.size() > MAX_SUBJECT_SIZE => {}
            ExprKind::Cast(operand)
                if Range::of_type(&operand.ty).within(Range::of_type(&expr.ty)) =>
            {
                self.learn(operand, range)
            }
            // Another contract may answer by the gas that is left, and a block has its own locals.
            _ if expr.any_expr(|part| {
                part.own_effects().any_of(Effects::VIEWS | Effects::CALLS)
                    || matches!(part.kind, ExprKind::Call(..) | ExprKind::Block(..))
            }) => {}
            _ => {
                let reads = self.footprint(expr).reads;
                self.state
                    .iter_mut()
                    .for_each(|facts| facts.set(expr.clone(), reads, range));
            }
        }
    }
}
