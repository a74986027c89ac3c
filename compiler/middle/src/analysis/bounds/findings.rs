//! What the walks have found out about each expression, for the passes that rewrite or lower it.
//!
//! A walk takes notes. Those of the last walk from each start cover every run, and are joined.

use crate::analysis::range::{Number, Range};
use alloy_primitives::U256;
use prisma_ir::{Expr, ExprId, IntType, Proof, Signs, Type};

/// By [`Expr::id`]. Nothing is known of an expression that no run gets to.
#[derive(Default)]
pub struct Findings(Vec<Finding>);

#[derive(Clone, Default)]
struct Finding {
    can_be_zero: bool,
    /// As in [`Values`](super::Values).
    others: Option<Range>,
    /// Of the operation whose last operand this is: a limit for its results, or none if it can
    /// fail or wrap.
    limit: Option<Option<U256>>,
    /// Of the assignment whose value this is.
    store: Option<Store>,
}

/// What one walk has seen of an expression.
pub enum Note {
    Values(bool, Option<Range>),
    Limit(Option<U256>),
    Store(Store),
}

/// What an assignment does to a field.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Store {
    /// It stores zeros where nothing has been written yet.
    Blank,
    /// It stores what is there already.
    Same,
    Changes,
}

impl Findings {
    /// The values of a word.
    pub fn range(&self, expr: &Expr) -> Option<Range> {
        if let Some(word) = expr.as_word() {
            return Some(Range::exactly(word, &expr.ty));
        }
        let finding = self.0.get(expr.id.0)?;
        let zero = finding.can_be_zero.then_some(Range::ZERO);
        zero.into_iter().chain(finding.others).reduce(Range::union)
    }

    /// For the operation with this last operand.
    pub fn proof(&self, operand: &Expr) -> Option<Proof> {
        let limit = self.0.get(operand.id.0)?.limit??;
        Some(Proof { limit })
    }

    /// For the assignment of this value.
    pub fn store(&self, value: &Expr) -> Store {
        let store = self.0.get(value.id.0).and_then(|it| it.store);
        store.unwrap_or(Store::Changes)
    }

    pub(super) fn signs(&self, expr: &Expr) -> Signs {
        let (Some(range), None) = (self.range(expr), expr.as_word()) else {
            return (expr.as_word()).map_or(Signs::ANY, |word| Signs::of(word, &expr.ty));
        };
        let smallest = Range::of_type(&Type::Int(IntType::I256)).low;
        let has = |low, high| range.intersection(Range { low, high }).is_some();
        let minus_one = Number::MINUS_ONE;
        let classes = [
            (Signs::SMALLEST, has(smallest, smallest)),
            (Signs::OTHER_NEGATIVE, range.low < minus_one),
            (Signs::MINUS_ONE, has(minus_one, minus_one)),
            (Signs::ZERO, self.0[expr.id.0].can_be_zero),
            (Signs::POSITIVE, range.high.is_positive()),
        ];
        let possible = classes.into_iter().filter(|class| class.1);
        possible.fold(Signs::NONE, |all, class| all | class.0)
    }

    pub(super) fn join(notes: Vec<Vec<(ExprId, Note)>>) -> Findings {
        let mut findings = Vec::new();
        for (ExprId(id), note) in notes.into_iter().flatten() {
            findings.resize(findings.len().max(id + 1), Finding::default());
            let finding = &mut findings[id];
            match note {
                Note::Values(zero, others) => {
                    finding.can_be_zero |= zero;
                    finding.others = finding
                        .others
                        .into_iter()
                        .chain(others)
                        .reduce(Range::union);
                }
                Note::Limit(limit) => {
                    let known = finding.limit.get_or_insert(limit);
                    *known = known.zip(limit).map(|(before, now)| before.max(now));
                }
                Note::Store(store) => finding.store = finding.store.max(Some(store)),
            }
        }
        Findings(findings)
    }
}
