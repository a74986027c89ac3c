//! Linear forms: sums of multiples of symbols, in whole numbers.

use super::state::Symbol;
use smallvec::{SmallVec, smallvec};

/// A longer sum counts as a symbol of its own.
const MAX_TERMS: usize = 5;

#[derive(Clone, Default, PartialEq, Eq)]
pub struct Linear {
    /// The oldest symbol comes first, and no factor is zero.
    pub terms: SmallVec<[(Symbol, i64); 3]>,
    pub constant: i64,
}

impl Linear {
    pub fn symbol(symbol: Symbol) -> Linear {
        Linear {
            terms: smallvec![(symbol, 1)],
            constant: 0,
        }
    }

    pub fn number(constant: i64) -> Linear {
        Linear {
            terms: SmallVec::new(),
            constant,
        }
    }

    pub fn as_number(&self) -> Option<i64> {
        self.terms.is_empty().then_some(self.constant)
    }

    pub fn factor(&self, symbol: Symbol) -> i64 {
        let term = self.terms.iter().find(|term| term.0 == symbol);
        term.map_or(0, |term| term.1)
    }

    /// `self + factor * other`, unless that is too large or too long.
    pub fn plus(&self, factor: i64, other: &Linear) -> Option<Linear> {
        let mut sum = self.clone();
        let add = |ours: i64, theirs: i64| {
            let sum = ours.checked_add(factor.checked_mul(theirs)?);
            // Each must have an opposite.
            sum.filter(|&it| it != i64::MIN)
        };
        sum.constant = add(sum.constant, other.constant)?;
        for &(symbol, theirs) in &other.terms {
            match sum.terms.binary_search_by_key(&symbol, |term| term.0) {
                Ok(at) => sum.terms[at].1 = add(sum.terms[at].1, theirs)?,
                Err(at) => sum.terms.insert(at, (symbol, add(0, theirs)?)),
            }
        }
        sum.terms.retain(|term| term.1 != 0);
        (sum.terms.len() <= MAX_TERMS).then_some(sum)
    }

    pub fn minus(&self, other: &Linear) -> Option<Linear> {
        self.plus(-1, other)
    }

    pub fn times(&self, factor: i64) -> Option<Linear> {
        Linear::default().plus(factor, self)
    }

    pub fn offset(&self, by: i64) -> Option<Linear> {
        self.plus(by, &Linear::number(1))
    }

    /// With `other` in place of a symbol.
    pub fn replace(&self, symbol: Symbol, other: &Linear) -> Option<Linear> {
        let factor = self.factor(symbol);
        self.plus(-factor, &Linear::symbol(symbol))?
            .plus(factor, other)
    }
}
