//! The cost model: every trade between size, slots and speed reads it.

use crate::Fork;

/// A byte of deployed code also travels in the transaction.
const CALLDATA_BYTE: usize = 16;

/// What a fork charges, in gas. The prices of slots are those of a transaction's first access.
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
}

impl Costs {
    /// How many calls a contract is expected to get, when what it pays once is traded against speed.
    pub const EXPECTED_RUNS: usize = 40;

    /// All that a byte of code adds to a deployment.
    pub fn deployed_byte(self) -> usize {
        self.code_byte + CALLDATA_BYTE
    }

    /// How much gas in one call weighs as much as a byte of code.
    pub fn gas_per_byte(self) -> usize {
        self.deployed_byte() / Costs::EXPECTED_RUNS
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
        }
    }
}
