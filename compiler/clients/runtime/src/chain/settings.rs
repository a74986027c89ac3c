//! How much a client trusts a node, and what it pays.

use std::str::FromStr;
use std::time::Duration;

/// The options of [`Chain::connect_with`](super::Chain::connect_with). Start from the default.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// How long the node may be away. By default there is no limit, as a party may have a stake.
    pub patience: Duration,
    /// Without it, 0 blocks on a development node. On any other, 12 blocks and a minute but at most
    /// 96 blocks, or the finalized block if that is newer.
    pub confirmations: Option<Confirmations>,
    /// The most wei that is offered for a unit of gas. Without it, 500 gwei, or more as long as the
    /// whole fee is below what the contract holds. A whole fee is then never above one ether.
    pub max_fee: Option<u128>,
}

/// The newest block whose state a client acts on, and up to which a transaction counts as done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Confirmations {
    /// The one that is this many blocks below the head.
    Blocks(u64),
    /// The one that the node calls `safe`.
    Safe,
    /// The one that the node calls `finalized`.
    Finalized,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            patience: Duration::MAX,
            confirmations: None,
            max_fee: None,
        }
    }
}

impl FromStr for Confirmations {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Confirmations, &'static str> {
        match text {
            "safe" => Ok(Confirmations::Safe),
            "finalized" => Ok(Confirmations::Finalized),
            number => (number.parse().map(Confirmations::Blocks))
                .map_err(|_| "expected a number of blocks, `safe` or `finalized`"),
        }
    }
}
