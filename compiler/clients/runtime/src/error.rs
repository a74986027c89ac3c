//! What can go wrong for a client.

use alloy_dyn_abi::DynSolType;
use alloy_primitives::{Address, B256, Bytes, U256};
use std::fmt;
use std::path::PathBuf;

/// The result of anything that a client does.
pub type Result<T = (), E = Error> = std::result::Result<T, E>;

/// Why a client could not go on. `Debug` shows the message too, as `main` and tests print that.
#[non_exhaustive]
pub enum Error {
    /// The contract refused, or `#[co] #[cl]` code failed as it would on chain.
    Reverted(Revert),
    /// The address holds no code.
    NoContract(Address),
    /// The address holds code, but not this dApp's.
    OtherContract(Address),
    /// The address holds this dApp's code, but another constructor put it there.
    Rigged(Address),
    /// How the contract at this address was created cannot be checked, and why.
    Unverified(Address, String),
    /// The contract has never had an instance with this id.
    NoInstance(u64),
    /// Nobody on the embedded chain can ever move. Holds what is waited for.
    Stuck(Vec<String>),
    /// The console or script has no answer to this prompt.
    InputEnded(String),
    /// The node did not answer in time. A transaction may still be on its way.
    NodeAway(String),
    /// The node no longer has the block that the `#[cross]` fields are from. `refresh` moves on.
    BlockGone(String),
    /// The transaction with this hash has succeeded, so it must not be sent again. Why its result
    /// cannot be had from the node follows.
    ResultUnknown(B256, String),
    /// The chain refused a request, or its answer made no sense.
    Chain(String),
    /// A key, URL or other setting cannot be used.
    Setting(String),
    /// The client state in this file cannot be saved or restored, and why.
    State(PathBuf, String),
    /// Client code's own error, made with `"why".into()`.
    Client(String),
}

/// Why contract code reverted.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Revert {
    /// From `require` or `revert`, or a guard's `"phase"` or `"sender"`.
    Reason(String),
    /// Solidity's `Panic`, with its code.
    Panic(u8),
    /// One of the contract's `#[error]`s. [`Revert::custom`] gives the struct.
    Custom {
        /// Its name and fields, for people to read.
        text: String,
        /// As the contract gave it.
        data: Bytes,
    },
    /// Any other revert data. It is empty for Ether that is not wanted.
    Data(Bytes),
    /// The EVM stopped, as when gas runs out.
    Halted(String),
}

impl Revert {
    /// The result of arithmetic does not fit its type.
    pub const OVERFLOW: Revert = Revert::Panic(0x11);
    /// A division or remainder by zero.
    pub const DIVISION_BY_ZERO: Revert = Revert::Panic(0x12);
    /// `pop` found nothing.
    pub const EMPTY_POP: Revert = Revert::Panic(0x31);
    /// An index is out of range.
    pub const OUT_OF_BOUNDS: Revert = Revert::Panic(0x32);

    pub(crate) fn decode(data: Bytes) -> Revert {
        let known = match data.split_first_chunk() {
            Some(([0x08, 0xc3, 0x79, 0xa0], rest)) => (DynSolType::String.abi_decode(rest).ok())
                .and_then(|reason| Some(Revert::Reason(reason.as_str()?.into()))),
            Some(([0x4e, 0x48, 0x7b, 0x71], rest)) if rest.len() == 32 => {
                U256::from_be_slice(rest).try_into().ok().map(Revert::Panic)
            }
            _ => None,
        };
        known.unwrap_or(Revert::Data(data))
    }

    /// Whether this is how a guard turns a step away.
    pub(crate) fn is_guard(&self) -> bool {
        matches!(self, Revert::Reason(reason) if reason == "phase" || reason == "sender")
    }
}

impl fmt::Display for Revert {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            // A reason can come from a stranger's contract: keep it from driving the terminal.
            Revert::Reason(why) => f.write_str(&why.replace(char::is_control, "\u{fffd}")),
            Revert::Panic(0x11) => f.write_str("arithmetic overflow"),
            Revert::Panic(0x12) => f.write_str("division by zero"),
            Revert::Panic(0x31) => f.write_str("pop from an empty collection"),
            Revert::Panic(0x32) => f.write_str("index out of range"),
            Revert::Panic(code) => write!(f, "panic {code:#04x}"),
            Revert::Data(data) if data.is_empty() => f.write_str("no reason given"),
            Revert::Data(data) => write!(f, "{data}"),
            Revert::Custom { text: why, .. } | Revert::Halted(why) => f.write_str(why),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Reverted(why) => write!(f, "reverted: {why}"),
            Error::NoContract(address) => write!(
                f,
                "there is no contract at {address}; check the address and the node"
            ),
            Error::OtherContract(address) => write!(
                f,
                "the contract at {address} is another one, or was built from other source or by \
                 another version of Prisma, which needs its pin: see docs/pins.md"
            ),
            Error::Rigged(address) => write!(
                f,
                "the contract at {address} has this program's code, but another constructor \
                 created it, so its state may be rigged"
            ),
            Error::Unverified(address, why) => write!(
                f,
                "cannot check how the contract at {address} was created: {why}. If you trust \
                 whoever deployed it, use --trust-address, or `Invitation::Trusted` in Rust"
            ),
            Error::NoInstance(id) => write!(f, "the contract has no instance {id}"),
            Error::Stuck(awaited) => write!(
                f,
                "nobody can ever move: waiting for {}",
                awaited.join(" or ")
            ),
            Error::ResultUnknown(hash, why) => write!(
                f,
                "the transaction {hash} has succeeded, but its result is not known: {why}"
            ),
            Error::InputEnded(prompt) => write!(f, "the input ended before {prompt:?}"),
            Error::State(path, why) => write!(f, "client state {}: {why}", path.display()),
            Error::NodeAway(why)
            | Error::BlockGone(why)
            | Error::Chain(why)
            | Error::Setting(why)
            | Error::Client(why) => f.write_str(why),
        }
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

impl From<Revert> for Error {
    fn from(why: Revert) -> Error {
        Error::Reverted(why)
    }
}

impl From<&str> for Error {
    fn from(why: &str) -> Error {
        Error::Client(why.into())
    }
}

impl From<String> for Error {
    fn from(why: String) -> Error {
        Error::Client(why)
    }
}
