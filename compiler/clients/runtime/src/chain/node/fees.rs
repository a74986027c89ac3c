//! What to offer for a unit of gas, and when to offer more.

use alloy_primitives::U256;

/// By default this much is offered for a unit of gas, whatever is at stake.
const USUAL_CEILING: u128 = 500 * 10u128.pow(9);
/// And no transaction costs more than this, which is also all that geth passes on.
const MAX_TRANSACTION_FEE: u128 = 10u128.pow(18);

/// Tips are not raised beyond this many times the usual one merely because time passes.
const MAX_TIPS: u128 = 8;
/// An offer at the ceiling has this many times the usual tip.
const LAST_TIPS: u128 = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Fee {
    /// The most that is paid, with the tip.
    pub cap: u128,
    pub tip: u128,
}

#[derive(Clone, Copy)]
pub(super) struct Prices {
    /// `None` before London, where the tip is the whole price.
    pub base: Option<u128>,
    pub tip: u128,
    /// What the party is willing and able to pay.
    pub ceiling: u128,
}

impl Prices {
    /// As alloy and ethers offer: it lasts through six full blocks.
    pub fn offer(self) -> Fee {
        self.fee(0, self.tip)
    }

    /// Whether the next block may be too dear for `fee`.
    pub fn outrun(self, fee: Fee) -> bool {
        match self.base {
            Some(base) => fee.cap < base.saturating_add(base / 8),
            None => fee.cap < self.tip,
        }
    }

    /// Whether a higher tip is worth a try for a transaction that blocks pass over.
    pub fn allow_more_than(self, fee: Fee) -> bool {
        fee.tip
            < self
                .tip
                .saturating_mul(MAX_TIPS)
                .max(self.base.unwrap_or(0))
    }

    /// An offer that pools take in place of `old`, unless the ceiling leaves no room for one.
    pub fn outbid(self, old: Fee) -> Option<Fee> {
        let tip = self.tip.max(bumped(old.tip.saturating_add(old.tip / 8)));
        let fee = self.fee(bumped(old.cap), tip);
        (fee.cap >= bumped(old.cap) && fee.tip >= bumped(old.tip)).then_some(fee)
    }

    fn fee(self, least_cap: u128, tip: u128) -> Fee {
        let base = self.base.unwrap_or(0);
        let cap = base.saturating_mul(2).saturating_add(tip).max(least_cap);
        // An offer just below the ceiling could never be replaced by one at it.
        let cap = if bumped(cap) > self.ceiling {
            self.ceiling
        } else {
            cap
        };
        let tip = match self.base {
            // No later offer can replace this one, so its tip allows for a rise.
            Some(_) if cap == self.ceiling => tip.max(self.tip.saturating_mul(LAST_TIPS)).min(cap),
            Some(_) => tip.min(cap),
            None => cap,
        };
        Fee { cap, tip }
    }
}

/// The default limit for a unit of gas. A move can be worth all that its contract holds, as a
/// deadline may give that to another party.
pub(super) fn usual_limit(gas: u64, at_stake: U256) -> u128 {
    let gas = u128::from(gas.max(1));
    let worth = at_stake.saturating_to::<u128>() / gas;
    worth.max(USUAL_CEILING).min(MAX_TRANSACTION_FEE / gas)
}

/// The pools of geth, reth and Nethermind want a tenth more of both the cap and the tip.
fn bumped(amount: u128) -> u128 {
    amount.saturating_add(amount / 10 + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_replacement_obeys_the_pool_and_the_last_is_at_the_ceiling() {
        for (base, tip, ceiling) in [(Some(100), 0, 5000), (Some(7), 900, 1500), (None, 10, 99)] {
            let prices = Prices { base, tip, ceiling };
            let mut fee = prices.offer();
            while let Some(next) = prices.outbid(fee) {
                assert!(next.cap * 10 > fee.cap * 11 && next.tip * 10 > fee.tip * 11);
                assert!(next.tip <= next.cap && next.cap <= ceiling);
                fee = next;
            }
            assert_eq!(fee.cap, ceiling);
        }
    }
}
