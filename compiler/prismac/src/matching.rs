//! `prismac match`.

use crate::failure::{Failure, print};
use crate::{input, pin};
use alloy_dyn_abi::DynSolType;
use alloy_primitives::{Address, I256, U256, hex};
use prisma_compiler::Fork;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Options {
    /// A Rust file with a #[prisma::dapp] module
    file: PathBuf,
    /// The deployed code in hex, as eth_getCode gives it, or a file that holds it
    #[arg(long, value_name = "HEX_OR_FILE")]
    code: String,
    /// Compare only with the code for this hard fork [default: with that for each]
    #[arg(long, value_name = "NAME")]
    fork: Option<Fork>,
    /// Compare with the pins in this folder too [default: that of #[prisma::dapp]]
    #[arg(long, value_name = "DIR")]
    pins: Option<PathBuf>,
}

pub fn run(options: &Options) -> Result<(), Failure> {
    let code = code(&options.code)?;
    let contract = input::contract(&options.file)?;
    let (name, arguments) = (contract.name(), contract.arguments()?);
    let own = contract.pin(options.fork.unwrap_or(arguments.fork))?;
    let others = Fork::ALL.iter().rev().filter(|_| options.fork.is_none());
    // A program that is too large for one fork may still fit another.
    let others = others.filter_map(|&fork| contract.pin(fork).ok());
    let compiled = std::iter::once(own.clone()).chain(others);
    let pinned = pin::recorded(&options.file, options.pins.as_deref(), &contract, &own)?;
    let compiled = compiled.map(|pin| ("this compiler makes it".to_owned(), pin));
    for (origin, pin) in compiled.chain(pinned) {
        let Some(values) = pin.immutables_in(&code) else {
            continue;
        };
        print(&format!(
            "The code is `{name}` as {origin}, for {}.",
            pin.fork
        ))?;
        for (immutable, bytes) in pin.immutables.iter().zip(values) {
            let variable = &immutable.variable;
            print(&format!(
                "{} = {}",
                variable.name,
                value(&variable.ty, bytes)
            ))?;
        }
        return Ok(());
    }
    Err(Failure::Check(match code.is_empty() {
        true => "error: the code is empty: no contract is at that address".into(),
        false if code.starts_with(&own.creation) => {
            format!("error: this code deploys `{name}`; give the code that is at its address")
        }
        false => format!(
            "error: the code is not `{name}`; if another version of Prisma compiled it, give its \
             pin with --pins"
        ),
    }))
}

fn code(argument: &str) -> Result<Vec<u8>, Failure> {
    let path = Path::new(argument);
    let is_hex = argument.starts_with("0x") || argument.chars().all(|it| it.is_ascii_hexdigit());
    let (origin, text) = match is_hex && !path.is_file() {
        true => ("--code", argument.to_owned()),
        false => (argument, input::text(path)?),
    };
    let digits: String = text.split_whitespace().collect();
    hex::decode(digits.trim_matches(['"', '\u{feff}']))
        .map_err(|why| Failure::Unusable(format!("{origin} is not code in hex: {why}")))
}

/// An immutable's bytes as a value, or else in hex.
fn value(ty: &str, bytes: &[u8]) -> String {
    let shown = DynSolType::parse(ty).ok().and_then(|ty| match ty {
        DynSolType::Tuple(_) | DynSolType::FixedArray(..) => {
            let mut rest = bytes;
            packed(&ty, &mut rest).filter(|_| rest.is_empty())
        }
        _ => word(&ty, bytes),
    });
    shown.unwrap_or_else(|| hex::encode_prefixed(bytes))
}

/// Reads a value whose parts follow each other without padding.
fn packed(ty: &DynSolType, bytes: &mut &[u8]) -> Option<String> {
    let length = match ty {
        DynSolType::Tuple(members) => {
            let parts: Option<Vec<_>> = members.iter().map(|it| packed(it, bytes)).collect();
            return Some(format!("({})", parts?.join(", ")));
        }
        DynSolType::FixedArray(element, length) => {
            let parts: Option<Vec<_>> = (0..*length).map(|_| packed(element, bytes)).collect();
            return Some(format!("[{}]", parts?.join(", ")));
        }
        DynSolType::Bool => 1,
        DynSolType::Address => Address::len_bytes(),
        DynSolType::Int(bits) | DynSolType::Uint(bits) => bits / 8,
        DynSolType::FixedBytes(length) => *length,
        _ => return None,
    };
    word(ty, bytes.split_off(..length)?)
}

/// A word may be stored in fewer bytes than its type has.
fn word(ty: &DynSolType, bytes: &[u8]) -> Option<String> {
    let word = U256::try_from_be_slice(bytes)?;
    Some(match ty {
        DynSolType::Bool => (!word.is_zero()).to_string(),
        DynSolType::Address => Address::from_word(word.into()).to_string(),
        DynSolType::Uint(_) => word.to_string(),
        DynSolType::Int(bits) => (I256::from_raw(word << (256 - bits)).asr(256 - bits)).to_string(),
        _ => hex::encode_prefixed(bytes),
    })
}
