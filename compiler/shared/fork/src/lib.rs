//! The versions of the EVM that contracts can be compiled for. The compiler, the verifier, the
//! runtime and the harness all read this one table.

mod costs;

pub use costs::Costs;

use std::fmt;
use std::str::FromStr;

/// A hard fork of Ethereum. Later forks compare greater.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Fork {
    Istanbul,
    Berlin,
    London,
    Paris,
    Shanghai,
    Cancun,
    Prague,
    #[default]
    Osaka,
    Amsterdam,
}

impl Fork {
    /// All forks, oldest first.
    pub const ALL: &[Fork] = &[
        Fork::Istanbul,
        Fork::Berlin,
        Fork::London,
        Fork::Paris,
        Fork::Shanghai,
        Fork::Cancun,
        Fork::Prague,
        Fork::Osaka,
        Fork::Amsterdam,
    ];

    /// The name in lower case, as solc's `evmVersion` has it.
    pub fn name(self) -> &'static str {
        match self {
            Fork::Istanbul => "istanbul",
            Fork::Berlin => "berlin",
            Fork::London => "london",
            Fork::Paris => "paris",
            Fork::Shanghai => "shanghai",
            Fork::Cancun => "cancun",
            Fork::Prague => "prague",
            Fork::Osaka => "osaka",
            Fork::Amsterdam => "amsterdam",
        }
    }

    /// The most gas that a transaction may spend on anything but new state (EIP-7825).
    #[doc(hidden)]
    pub const EXECUTION_GAS: u64 = 1 << 24;

    /// What a transaction's gas limit adds to its execution gas, so that new state never runs
    /// short (EIP-8037). It pays for some forty contracts of the largest size.
    #[doc(hidden)]
    pub fn reservoir(self) -> u64 {
        if self >= Fork::Amsterdam { 1 << 32 } else { 0 }
    }

    /// EIP-170, and EIP-7954 from Amsterdam on.
    #[doc(hidden)]
    pub fn most_deployed_bytes(self) -> usize {
        if self >= Fork::Amsterdam {
            65_536
        } else {
            24_576
        }
    }

    /// EIP-3860.
    #[doc(hidden)]
    pub fn most_creation_bytes(self) -> Option<usize> {
        (self >= Fork::Shanghai).then(|| 2 * self.most_deployed_bytes())
    }

    #[cfg(feature = "revm")]
    #[doc(hidden)]
    pub fn spec(self) -> revm_primitives::hardfork::SpecId {
        use revm_primitives::hardfork::SpecId;
        match self {
            Fork::Istanbul => SpecId::ISTANBUL,
            Fork::Berlin => SpecId::BERLIN,
            Fork::London => SpecId::LONDON,
            Fork::Paris => SpecId::MERGE,
            Fork::Shanghai => SpecId::SHANGHAI,
            Fork::Cancun => SpecId::CANCUN,
            Fork::Prague => SpecId::PRAGUE,
            Fork::Osaka => SpecId::OSAKA,
            Fork::Amsterdam => SpecId::AMSTERDAM,
        }
    }
}

impl fmt::Display for Fork {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Fork {
    type Err = String;

    fn from_str(name: &str) -> Result<Fork, String> {
        let named = Fork::ALL
            .iter()
            .find(|fork| fork.name().eq_ignore_ascii_case(name));
        named.copied().ok_or_else(|| {
            let names: Vec<&str> = Fork::ALL.iter().map(|fork| fork.name()).collect();
            format!("unknown fork `{name}`; choose one of {}", names.join(", "))
        })
    }
}
