//! The versions of the EVM that contracts can be compiled for.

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
