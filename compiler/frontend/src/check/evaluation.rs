//! The value of an expression at compile time, within the limits.

use super::Checker;
use crate::limits;
use prisma_ir::{Evaluator, Expr, Local, NoValue, Policy, Value, Work};

impl Checker<'_> {
    /// For an expression without calls and loops.
    pub(super) fn evaluate(&self, expr: &Expr) -> Result<Value, NoValue> {
        Evaluator::new(&self.program, &[], &mut Budget::default()).evaluate(expr)
    }

    /// The functions that it calls must have their bodies.
    pub(super) fn evaluate_constant(
        &mut self,
        expr: &Expr,
        locals: &[Local],
    ) -> Result<Value, NoValue> {
        let mut budget = Budget {
            steps: Some(self.constant_work),
            copied_words: 0,
        };
        let value = Evaluator::new(&self.program, locals, &mut budget).evaluate(expr);
        self.constant_work = budget.steps.unwrap_or_default();
        value
    }
}

#[derive(Default)]
struct Budget {
    /// The steps so far. `None` allows no call and no loop.
    steps: Option<usize>,
    /// Copies of copies could otherwise fill the memory.
    copied_words: usize,
}

impl Policy for Budget {
    fn admit(&mut self, work: Work) -> Result<(), NoValue> {
        let (is_allowed, otherwise) = match work {
            Work::Expr(_, depth) | Work::Block(depth) => {
                self.steps = self.steps.map(|steps| steps + 1);
                (
                    self.steps <= Some(limits::CONSTANT_WORK) && depth <= limits::CONSTANT_DEPTH,
                    NoValue::TooLong,
                )
            }
            Work::Copy(words) => {
                self.copied_words += words;
                (
                    self.copied_words <= limits::CONSTANT_WORDS,
                    NoValue::TooLarge,
                )
            }
            Work::Round | Work::Call(_) => (self.steps.is_some(), NoValue::NotConstant),
            Work::Stmt(_) => return Ok(()),
        };
        is_allowed.then_some(()).ok_or(otherwise)
    }
}
