//! The gas that a transaction has left once a callee has burnt all that it was given.
//!
//! A `call` keeps a 64th of the gas (EIP-150), and the contract goes on with that. Until a callee
//! does this there is always enough.

use super::Run;
use crate::layout;
use crate::logic::Term;
use prisma_compiler::Fork;
use prisma_ir::Type;

/// What a transaction is taken to have spent at most, before the first callee burns the rest.
const SPENT_BEFORE: u64 = 1 << 21;
/// More than a block has had, on the forks that put no limit on a transaction.
const BLOCK_GAS: u64 = 1 << 26;

/// How costs are counted, where it matters whether a transaction succeeds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Meter {
    /// No dearer than they are: what runs out of gas really does.
    Least,
    /// No cheaper than they are: what has enough gas really has.
    Most,
}

#[derive(Clone, Copy)]
pub struct Gas {
    pub(super) is_burnt: Term,
    left: Term,
}

pub(super) enum Cost<'a> {
    Statement,
    Load(&'a Type),
    Store(&'a Type),
    Log(&'a Type),
    /// With this much Ether.
    Call(Term),
    /// With what a token does.
    Token,
    Unbounded,
}

impl Gas {
    pub(super) const PLENTY: Gas = Gas {
        is_burnt: Term::FALSE,
        left: Term::ZERO,
    };

    pub(super) fn choose(condition: Term, then: Gas, otherwise: Gas) -> Gas {
        Gas {
            is_burnt: condition.choose(then.is_burnt, otherwise.is_burnt),
            left: condition.choose(then.left, otherwise.left),
        }
    }
}

impl Run<'_> {
    pub(super) fn metered<T>(&mut self, meter: Meter, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.meter.replace(meter);
        let result = work(self);
        self.meter = outer;
        result
    }

    /// At the end of a transaction, which fails if it is short of gas.
    pub(super) fn settle_gas(&mut self) {
        let Gas { is_burnt, left } = std::mem::replace(&mut self.state.gas, Gas::PLENTY);
        let is_short = is_burnt & left.below(Term::ZERO);
        if self.has_a_trace() {
            // A replay could not tell how far the contract gets.
            self.assume(is_burnt.implies(is_short));
        }
        self.require(!is_short);
    }

    /// The callee burns its gas if `burns`.
    pub(super) fn burn(&mut self, burns: Term) {
        let all = match self.meter {
            None => return,
            Some(Meter::Most) => Fork::EXECUTION_GAS - SPENT_BEFORE,
            Some(Meter::Least) if self.model.fork >= Fork::Osaka => Fork::EXECUTION_GAS,
            Some(Meter::Least) => BLOCK_GAS,
        };
        let Gas { is_burnt, left } = self.state.gas;
        let kept = is_burnt.choose(left.divided_by(Term::int(64)), Term::int(all / 64));
        self.state.gas = Gas {
            is_burnt: is_burnt | burns,
            left: burns.choose(kept, left),
        };
    }

    pub(super) fn charge(&mut self, cost: Cost) {
        let Some(meter) = self
            .meter
            .filter(|_| self.state.gas.is_burnt != Term::FALSE)
        else {
            return;
        };
        let prices = self.model.fork.costs();
        let each_word = |ty: &Type, price: usize| {
            let leaves = layout::leaves(ty);
            let is_bounded = leaves
                .iter()
                .all(|it| it.keys.is_empty() && it.ty.is_word());
            is_bounded.then(|| Term::int(leaves.len() * price))
        };
        let price = match (meter, cost) {
            (Meter::Least, Cost::Call(amount)) => {
                Some(amount.is_zero().choose(Term::int(100), Term::int(6_800)))
            }
            (Meter::Least, _) => return,
            (_, Cost::Statement) => Some(Term::int(200)),
            (_, Cost::Load(ty)) => each_word(ty, prices.load),
            (_, Cost::Store(ty)) => each_word(ty, prices.new_slot),
            (_, Cost::Log(ty)) => each_word(ty, 1_500),
            // A cold account that does not exist yet costs about two new slots.
            (_, Cost::Call(_)) => Some(Term::int(2 * prices.new_slot)),
            (_, Cost::Token) => Some(Term::int(3 * prices.new_slot)),
            (_, Cost::Unbounded) => None,
        };
        let left = &mut self.state.gas.left;
        *left = price.map_or(Term::int(-1), |price| *left - price);
    }
}
