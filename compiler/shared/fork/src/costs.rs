//! The cost model: every trade between size, slots and speed reads it.

use crate::Fork;
use std::num::NonZeroU32;

/// A byte of deployed code also travels in the transaction.
const CALLDATA_BYTE: usize = 16;

const DEFAULT_CALLS: usize = 40;

/// What a fork charges, in gas, and how often a contract runs. The prices of slots are those of a
/// transaction's first access.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Costs {
    /// To deposit a byte of code.
    pub code_byte: usize,
    pub load: usize,
    /// To store to a slot that is zero.
    pub new_slot: usize,
    /// To store to a slot that is not zero.
    pub changed_slot: usize,
    /// What setting a slot to zero gives back.
    pub clear_refund: usize,
    /// How many calls the contract is expected to get, when what it pays once is traded against
    /// speed. It is at least one.
    pub calls: usize,
}

impl Costs {
    /// The same for a contract whose author may have said how many calls it will get.
    pub fn for_calls(self, calls: Option<NonZeroU32>) -> Costs {
        let calls = calls.map_or(self.calls, |calls| calls.get() as usize);
        Costs { calls, ..self }
    }

    /// All that a byte of code adds to a deployment.
    pub fn deployed_byte(self) -> usize {
        self.code_byte + CALLDATA_BYTE
    }

    /// How much gas in one call weighs as much as a byte of code. It is at least one.
    pub fn gas_per_byte(self) -> usize {
        (self.deployed_byte() / self.calls).max(1)
    }
}

impl Default for Costs {
    fn default() -> Costs {
        Fork::default().costs()
    }
}

impl Fork {
    #[doc(hidden)]
    pub fn costs(self) -> Costs {
        use Fork::{Amsterdam, Berlin, Cancun, Istanbul, London, Osaka, Paris, Prague, Shanghai};
        let (code_byte, load, new_slot, changed_slot, clear_refund) = match self {
            Istanbul => (200, 800, 20_000, 5_000, 15_000),
            Berlin => (200, 2_100, 22_100, 5_000, 15_000),
            London | Paris | Shanghai | Cancun | Prague | Osaka => {
                (200, 2_100, 22_100, 5_000, 4_800)
            }
            Amsterdam => (1_530, 2_100, 110_020, 12_100, 11_616),
        };
        Costs {
            code_byte,
            load,
            new_slot,
            changed_slot,
            clear_refund,
            calls: DEFAULT_CALLS,
        }
    }
}
