//! From Rust's identifiers to Solidity's.
//!
//! Variables and functions start in lower case, types and constants in upper case and helpers with
//! an underscore, so a local can never hide a type, constant or helper.

use prisma_ir::abi::lower_camel_case;
use std::collections::{HashMap, HashSet};

/// Keywords, and the built-in names that generated code relies on.
const RESERVED: &str = "_ abi abstract address after alias anonymous apply as assembly auto block bool \
    break byte bytes calldata case catch constant constructor continue contract copyof days default \
    define delete do ecrecover else emit enum ether event external fallback false final fixed for \
    function gwei hex hours if immutable implements import in indexed inline interface internal is \
    keccak256 let library macro mapping match memory minutes modifier msg mutable new null of override \
    partial payable pragma private promise public pure receive reference relocatable require return \
    returns revert sealed seconds sizeof static storage string struct super supports switch this throw \
    true try type typedef typeof ufixed unchecked unicode using var view virtual weeks wei while years \
    Error Panic addmod blockhash mulmod sha256 tx";

/// Names that solc accepts with a warning.
const DISCOURAGED: &str = "assert at blobhash erc7201 error gasleft layout leave now ripemd160 \
    selfdestruct sha3 suicide transient";

pub fn is_reserved(name: &str) -> bool {
    let is_sized = |family| {
        name.strip_prefix(family).is_some_and(|size: &str| {
            size.is_empty()
                || (size.starts_with(|first: char| first.is_ascii_digit())
                    && size
                        .chars()
                        .all(|letter| letter.is_ascii_digit() || letter == 'x'))
        })
    };
    RESERVED.split(' ').any(|word| word == name)
        || ["int", "uint", "bytes", "fixed", "ufixed"]
            .into_iter()
            .any(is_sized)
}

#[derive(Default)]
pub struct Scope {
    taken: HashSet<String>,
    /// The last number that each name has been given.
    numbers: HashMap<String, usize>,
}

impl Scope {
    /// Takes a name as it is. Tells whether it was free.
    pub fn reserve(&mut self, name: &str) -> bool {
        self.taken.insert(name.to_owned())
    }

    pub fn has(&self, name: &str) -> bool {
        self.taken.contains(name)
    }

    /// Takes a free name that is close to `wanted`.
    pub fn claim(&mut self, wanted: &str) -> String {
        self.claim_within(wanted, &Scope::default())
    }

    /// Likewise, for the private side of what may be public under that name.
    pub fn claim_variant(&mut self, wanted: &str) -> String {
        let suffix = if self.taken.contains(wanted) { "_" } else { "" };
        self.claim(&format!("{wanted}{suffix}"))
    }

    /// Likewise, without hiding a name of `outer`.
    pub fn claim_within(&mut self, wanted: &str, outer: &Scope) -> String {
        let is_unusable = |name: &str| {
            outer.taken.contains(name)
                || is_reserved(name)
                || DISCOURAGED.split(' ').any(|word| word == name)
        };
        let stem = if is_unusable(wanted) {
            format!("{wanted}_")
        } else {
            wanted.to_owned()
        };
        let mut name = stem.clone();
        while is_unusable(&name) || !self.reserve(&name) {
            let number = self.numbers.entry(stem.clone()).or_insert(1);
            *number += 1;
            name = format!("{stem}{number}");
        }
        name
    }
}

pub fn variable(name: &str) -> String {
    let name = plain(name, "temp");
    name[..1].to_ascii_lowercase() + &name[1..]
}

pub fn type_name(name: &str) -> String {
    let name = plain(name, "Type");
    name[..1].to_ascii_uppercase() + &name[1..]
}

pub fn constant(name: &str) -> String {
    let words: Vec<String> = name
        .split('_')
        .filter(|word| !word.is_empty())
        .map(ascii)
        .collect();
    let mut result = String::new();
    let mut after_lower = false;
    for letter in words.join("_").chars() {
        if after_lower && letter.is_ascii_uppercase() {
            result.push('_');
        }
        after_lower = letter.is_ascii_lowercase();
        result.push(letter.to_ascii_uppercase());
    }
    match result.starts_with(|first: char| first.is_ascii_alphabetic()) {
        true => result,
        false => format!("CONSTANT_{result}"),
    }
}

/// In camel case and ASCII, and starting with a letter.
fn plain(name: &str, filler: &str) -> String {
    let name = name.trim_start_matches('_').replace('.', "_");
    let name = ascii(&lower_camel_case(&name));
    match name.starts_with(|first: char| first.is_ascii_alphabetic()) {
        true => name,
        false => format!("{filler}{name}"),
    }
}

fn ascii(name: &str) -> String {
    let spell = |letter: char| match letter.is_ascii_alphanumeric() || letter == '_' {
        true => letter.to_string(),
        false => format!("u{:04x}", u32::from(letter)),
    };
    name.chars().map(spell).collect()
}

/// A string literal with exactly these bytes. Letters stay readable.
pub fn quoted(bytes: &[u8]) -> String {
    let escape = |bytes: &[u8]| {
        bytes
            .iter()
            .map(|byte| format!("\\x{byte:02x}"))
            .collect::<String>()
    };
    let spell = |letter: char| match letter {
        '"' | '\\' => format!("\\{letter}"),
        '\n' => "\\n".to_owned(),
        ' '..='~' => letter.to_string(),
        _ if letter.is_alphanumeric() => letter.to_string(),
        _ => escape(letter.to_string().as_bytes()),
    };
    let Ok(text) = std::str::from_utf8(bytes) else {
        return format!("hex\"{}\"", alloy_primitives::hex::encode(bytes));
    };
    let text: String = text.chars().map(spell).collect();
    format!("{}\"{text}\"", if text.is_ascii() { "" } else { "unicode" })
}
