//! The suites of studies, embedded so that an installed `evaluate` needs no checkout.
//!
//! Each folder holds a Prisma program, its `study.toml` and, where the scenarios need loops, hashes
//! or signatures, a `workload.rs`. The paper's programs are this package's examples:
//! `cargo run --example tictactoe` plays one.

#[path = "../chinese-checkers/workload.rs"]
mod chinese_checkers;
#[path = "../crowdfunding/workload.rs"]
mod crowdfunding;
#[path = "../standard/erc20/workload.rs"]
mod erc20;
#[path = "../hangman/workload.rs"]
mod hangman;
#[path = "../notary/workload.rs"]
mod notary;
#[path = "../rock-paper-scissors/workload.rs"]
mod rock_paper_scissors;
#[path = "../scale/workload.rs"]
mod scale;
#[path = "../tictactoe/workload.rs"]
mod tictactoe;
#[path = "../token/workload.rs"]
mod token;
#[path = "../ttt-channel/workload.rs"]
mod ttt_channel;
#[path = "../wallet/workload.rs"]
mod wallet;

use std::ops::RangeInclusive;

use prisma_scenario::{Account, Scenario, Signature, Value, args};

pub use scale::scenarios as scale_workload;

/// A set of studies, with its own reports and snapshot.
#[derive(Debug)]
pub struct Suite {
    pub name: &'static str,
    pub about: &'static str,
    /// One for each study, which has the name of its last part.
    pub folders: &'static [&'static str],
    /// The profiles that `--profile all` leaves out.
    pub leaves_out: &'static [&'static str],
}

/// The first is the default.
pub const SUITES: &[Suite] = &[
    Suite {
        name: "paper",
        about: "The paper's twelve",
        folders: &STUDIES,
        leaves_out: &[],
    },
    Suite {
        name: "standard",
        about: "The token and vault standards",
        folders: &STANDARD,
        // The packages that the baselines import need Cancun.
        leaves_out: &["paper"],
    },
    Suite {
        name: "compute",
        about: "Code that computes",
        folders: &COMPUTE,
        // Computing costs the same on every fork, and solc takes long on these.
        leaves_out: &["legacy", "paper", "amsterdam"],
    },
    Suite {
        name: "scale",
        about: "What one more game costs",
        folders: SCALE,
        leaves_out: &["legacy", "paper"],
    },
    Suite {
        name: "series",
        about: "Three of the twelve, over a parameter",
        folders: &[
            "series/wallet-owners",
            "series/hangman-word",
            "series/notary-bytes",
        ],
        leaves_out: &[],
    },
];

/// The studies' folders, in the paper's order.
pub const STUDIES: [&str; 12] = [
    "token",
    "crowdfunding",
    "escrow",
    "wallet",
    "notary",
    "rock-paper-scissors",
    "tictactoe",
    "hangman",
    "chinese-checkers",
    "ttt-library",
    "ttt-via-library",
    "ttt-channel",
];

/// The folders of the suite `standard`.
pub const STANDARD: [&str; 5] = [
    "standard/erc20",
    "standard/erc721",
    "standard/erc1155",
    "standard/erc4626",
    "standard/vesting",
];

const COMPUTE: [&str; 15] = [
    "compute/bitmap",
    "compute/dates",
    "compute/fixed-point",
    "compute/lists",
    "compute/merkle",
    "compute/mimc-tree",
    "compute/poker",
    "compute/puzzles",
    "compute/rlp",
    "compute/roots",
    "compute/sorting",
    "compute/stableswap",
    "compute/svg-base64",
    "compute/tables",
    "compute/text",
];

const SCALE: &[&str] = &[
    "scale/tictactoe-deployed",
    "scale/tictactoe",
    "scale/tictactoe-channel",
    "scale/tictactoe-deployed-channel",
    "scale/tictactoe-by-hand",
    "scale/nim-deployed",
    "scale/nim",
    "scale/nim-channel",
    "scale/hands-deployed",
    "scale/hands",
    "scale/hands-channel",
    "scale/checkers-deployed",
    "scale/checkers",
    "scale/checkers-channel",
    "scale/checkers-deployed-channel",
    "scale/escrow-deployed",
    "scale/escrow",
    "scale/auction-deployed",
    "scale/auction",
];

type Workload = fn() -> Vec<Scenario>;

/// The scenarios that are built in Rust, by the name that a `study.toml` gives as its `workload`.
pub const WORKLOADS: [(&str, Workload); 11] = [
    ("token", token::scenarios),
    ("crowdfunding", crowdfunding::scenarios),
    ("wallet", wallet::scenarios),
    ("notary", notary::scenarios),
    ("rock-paper-scissors", rock_paper_scissors::scenarios),
    ("tictactoe", || {
        tictactoe::scenarios(&args![["@alice", "@bob"]])
    }),
    ("hangman", hangman::scenarios),
    ("chinese-checkers", chinese_checkers::scenarios),
    ("ttt-via-library", || {
        tictactoe::scenarios(&args![["@alice", "@bob"], "@rules"])
    }),
    ("ttt-channel", ttt_channel::scenarios),
    ("erc20", erc20::scenarios),
];

/// A workload that takes the value of a study's `[series]`.
pub struct SeriesWorkload {
    pub name: &'static str,
    pub values: RangeInclusive<usize>,
    pub build: fn(usize) -> Scenario,
}

pub const SERIES_WORKLOADS: [SeriesWorkload; 2] = [
    SeriesWorkload {
        name: "wallet-owners",
        values: 1..=100,
        build: wallet::all_sign,
    },
    SeriesWorkload {
        name: "hangman-word",
        values: 2..=40,
        build: hangman::half_found,
    },
];

/// Every study file, program, rival and helper contract as `(path, text)`. A path is relative to
/// this crate's folder, such as `escrow/study.toml`.
pub const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/files.rs"));

const TEN_ACCOUNTS: [&str; 10] = [
    "alice", "bob", "carol", "dave", "erin", "frank", "grace", "heidi", "ivan", "judy",
];

/// The EIP-191 signatures of `signers` over `hash`, as a list of `(v, r, s)`.
fn signatures(signers: &[&str], hash: alloy_primitives::B256) -> Value {
    let sign = |signer: &&str| {
        let Signature { v, r, s } = Account::named(signer).sign_message(hash);
        args![v, r, s]
    };
    signers.iter().map(sign).collect()
}

/// `number` as one word of the ABI.
fn word(number: impl Into<u64>) -> [u8; 32] {
    alloy_primitives::U256::from(number.into()).to_be_bytes()
}
