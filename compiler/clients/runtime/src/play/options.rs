//! The command line of a dApp.

use crate::party::wire;
use crate::value::answer::parse_address;
use crate::{Answer, Confirmations, Error, Invitation, Key, Result, Settings};
use alloy_primitives::Address;
use std::env;
use std::path::PathBuf;
use std::time::Duration;

/// A Prisma dApp. Without options, all parties play here, on an embedded chain.
#[derive(clap::Parser)]
#[command(after_help = "A key is never an option: use --keystore, or set PRISMA_KEY.")]
pub(super) struct Options {
    /// Play one party on the Ethereum node at this http or https URL
    #[arg(long, env = "PRISMA_NODE", value_name = "URL", hide_env_values = true)]
    pub node: Option<String>,

    /// The party's encrypted key; the password is PRISMA_PASSWORD, or is asked for
    #[arg(long, env = "PRISMA_KEYSTORE", value_name = "FILE")]
    keystore: Option<PathBuf>,

    /// The contract to attach to, or the hash of its deployment; without it, this party deploys one
    #[arg(
        long,
        env = "PRISMA_AT",
        value_name = "ADDRESS|HASH",
        requires = "node"
    )]
    at: Option<Invitation>,

    /// Attach without checking how the contract was created, though its state may be rigged
    #[arg(long, requires = "at")]
    trust_address: bool,

    /// Another party's address; may be repeated
    #[arg(long, value_name = "NAME=ADDRESS", requires = "node", value_parser = named_address)]
    pub party: Vec<(String, Address)>,

    /// Where client state is saved [default: prisma in the user's state folder]
    #[arg(long, env = "PRISMA_STATE", value_name = "FOLDER")]
    pub state: Option<PathBuf>,

    /// Where this party hears the others, off chain
    #[arg(long, value_name = "HOST:PORT", requires = "node", value_parser = socket)]
    pub listen: Option<String>,

    /// Where another party listens; may be repeated
    #[arg(long, value_name = "HOST:PORT", requires = "node", value_parser = socket)]
    pub peer: Vec<String>,

    /// How long the others may be silent in a channel before this party disputes
    /// [default: the step's `within`, or else the window; at least 60]
    #[arg(long, value_name = "SECONDS", requires = "node")]
    pub silence: Option<u64>,

    /// The account of a watchtower among the peers, which gets every certificate; may be repeated
    #[arg(long, value_name = "ADDRESS", requires = "peer", value_parser = address)]
    pub tower: Vec<Address>,

    /// Be a watchtower for this player's channels, and play nothing; may be repeated
    #[arg(long, value_name = "ADDRESS", requires = "at", value_parser = address)]
    pub watch: Vec<Address>,

    /// How long the node or a peer may be away [default: the node for ever, and a peer for 60]
    #[arg(long, value_name = "SECONDS")]
    patience: Option<u64>,

    /// Act only on state that is N blocks below the head, or `safe`, or `finalized`
    /// [default: 12 to 96, to last a minute, unless finality comes sooner; 0 on a development node]
    #[arg(long, env = "PRISMA_CONFIRMATIONS", value_name = "N")]
    confirmations: Option<Confirmations>,

    /// The most to offer for a unit of gas, in wei or as in "30 gwei"
    /// [default: 500 gwei, or more where more is at stake; at most 1 ether for a transaction]
    #[arg(long, env = "PRISMA_MAX_FEE", value_name = "AMOUNT", value_parser = fee)]
    max_fee: Option<u128>,
}

impl Options {
    pub fn settings(&self) -> Settings {
        Settings {
            patience: self.patience.map_or(Duration::MAX, Duration::from_secs),
            confirmations: self.confirmations,
            max_fee: self.max_fee,
        }
    }

    pub fn patience_with_peers(&self) -> Duration {
        self.patience.map_or(wire::PATIENCE, Duration::from_secs)
    }

    pub fn invitation(&self) -> Result<Option<Invitation>> {
        match (self.at, self.trust_address) {
            (Some(Invitation::Address(address)), true) => Ok(Some(Invitation::Trusted(address))),
            (_, true) => Err(Error::Setting(
                "with --trust-address, --at takes an address, not a hash".into(),
            )),
            (invitation, false) => Ok(invitation),
        }
    }

    pub fn key(&self) -> Result<Key> {
        if let Some(path) = &self.keystore {
            let password = env::var("PRISMA_PASSWORD")
                .or_else(|_| {
                    rpassword::prompt_password(format!("Password for {}: ", path.display()))
                })
                .map_err(|why| format!("cannot ask for the password ({why}); set PRISMA_PASSWORD"));
            return Key::from_keystore(path, &password.map_err(Error::Setting)?);
        }
        let hex = env::var_os("PRISMA_KEY").ok_or_else(|| {
            Error::Setting(
                "a party on a node needs a key: use --keystore, or set PRISMA_KEY".into(),
            )
        })?;
        let key = Key::from_hex(&hex.to_string_lossy());
        key.map_err(|why| Error::Setting(format!("PRISMA_KEY: {why}")))
    }
}

fn address(text: &str) -> Result<Address, &'static str> {
    parse_address(text).ok_or("expected 0x and 40 hex digits, with a checksum if in mixed case")
}

fn fee(text: &str) -> Result<u128, &'static str> {
    let mut units = ["gwei", "wei", "ether", "eth"].into_iter();
    let lowercase = text.to_lowercase();
    let spaced = units.find_map(|unit| Some(format!("{} {unit}", lowercase.strip_suffix(unit)?)));
    (u128::from_line(spaced.as_deref().unwrap_or(text)))
        .map_err(|_| "expected a whole number of wei, or an amount such as 30gwei")
}

fn named_address(text: &str) -> Result<(String, Address), &'static str> {
    let (name, rest) = text.split_once('=').ok_or("expected NAME=ADDRESS")?;
    Ok((name.into(), address(rest)?))
}

fn socket(text: &str) -> Result<String, &'static str> {
    match text.rsplit_once(':') {
        Some((host, port)) if !host.is_empty() && port.parse::<u16>().is_ok() => Ok(text.into()),
        _ => Err("expected HOST:PORT"),
    }
}
