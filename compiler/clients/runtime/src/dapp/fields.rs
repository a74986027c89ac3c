//! How a `#[cl]` field of any type starts, and how it is saved.
//!
//! The macro sees only the name of a field's type, so method lookup chooses: on `&&Probe<T>` it
//! takes the first of the traits below that `T` qualifies for.

use crate::value::abi::{decode, encode, spread};
use crate::{Portable, Result};
use alloy_primitives::Bytes;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::collections::BTreeMap;
use std::marker::PhantomData;

pub struct Probe<T>(PhantomData<T>);

impl<T> Probe<T> {
    pub const NEW: Probe<T> = Probe(PhantomData);
}

/// The start of a portable field. Unlike `Default`, it exists for long arrays.
pub trait ByZero<T> {
    fn start(&self) -> T;
}

impl<T: Portable> ByZero<T> for &Probe<T> {
    fn start(&self) -> T {
        T::zeroed()
    }
}

pub trait ByDefault<T> {
    fn start(&self) -> T
    where
        T: Starts,
    {
        T::start()
    }
}

impl<T> ByDefault<T> for Probe<T> {}

#[diagnostic::on_unimplemented(
    message = "a `#[cl]` field of type `{Self}` has no value to start with",
    label = "implement `Default` for it, or use `Option<{Self}>`"
)]
pub trait Starts {
    fn start() -> Self;
}

#[diagnostic::do_not_recommend]
impl<T: Default> Starts for T {
    fn start() -> T {
        T::default()
    }
}

pub struct Codec<T> {
    write: fn(&T) -> Result<String, String>,
    read: fn(&str) -> Result<T, String>,
}

/// Version 0.2 saved a type with an `Option` or a `usize` in it through serde. RON never starts
/// with `0x`.
pub trait ByEither<T> {
    fn codec(&self) -> Codec<T>;
}

impl<T: Portable + DeserializeOwned> ByEither<T> for &&&Probe<T> {
    fn codec(&self) -> Codec<T> {
        Codec {
            write: write_hex,
            read: |text| match text.starts_with("0x") {
                true => read_hex(text),
                false => read_ron(text),
            },
        }
    }
}

pub trait ByPortable<T> {
    fn codec(&self) -> Codec<T>;
}

impl<T: Portable> ByPortable<T> for &&Probe<T> {
    fn codec(&self) -> Codec<T> {
        Codec {
            write: write_hex,
            read: read_hex,
        }
    }
}

/// In RON, which unlike JSON can hold any map key and any float.
pub trait BySerde<T> {
    fn codec(&self) -> Codec<T>;
}

impl<T: Serialize + DeserializeOwned> BySerde<T> for &Probe<T> {
    fn codec(&self) -> Codec<T> {
        Codec {
            write: |value| ron::to_string(value).map_err(|why| why.to_string()),
            read: read_ron,
        }
    }
}

fn write_hex<T: Portable>(value: &T) -> Result<String, String> {
    Ok(encode(spread(value)).to_string())
}

fn read_hex<T: Portable>(text: &str) -> Result<T, String> {
    let data = text.parse::<Bytes>().map_err(|_| "it is not hex")?;
    decode(&data).map_err(|why| why.to_string())
}

fn read_ron<T: DeserializeOwned>(text: &str) -> Result<T, String> {
    // The parser's message could quote a secret.
    ron::from_str(text).map_err(|_| "it is not of the field's type".into())
}

pub trait ByNothing<T> {
    fn codec(&self) -> Codec<T>
    where
        T: Saved,
    {
        T::codec()
    }
}

impl<T> ByNothing<T> for Probe<T> {}

/// No type has it: it is there for its error.
#[diagnostic::on_unimplemented(
    message = "a `#[cl]` field of type `{Self}` cannot be saved, so a restart would lose it",
    label = "implement serde's `Serialize` and `Deserialize` for it, or mark the field `#[unsaved]`"
)]
pub trait Saved: Sized {
    fn codec() -> Codec<Self>;
}

/// A dApp's client fields as text, on their way to or from a file.
#[derive(Default)]
pub struct ClientFields {
    pub(super) texts: BTreeMap<String, String>,
    pub(super) faults: Vec<String>,
}

impl ClientFields {
    pub fn put<T>(&mut self, name: &str, value: &T, codec: Codec<T>) {
        match (codec.write)(value) {
            Ok(text) => drop(self.texts.insert(name.into(), text)),
            Err(why) => self.faults.push(format!("cannot save `{name}`: {why}")),
        }
    }

    /// A field that was not saved keeps its value.
    pub fn get<T>(&mut self, name: &str, field: &mut T, codec: Codec<T>) {
        match self.texts.get(name).map(|text| (codec.read)(text)) {
            Some(Ok(value)) => *field = value,
            Some(Err(why)) => self.faults.push(format!("cannot restore `{name}`: {why}")),
            None => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_option_or_a_size_that_serde_saved_is_restored() {
        let codec = ByEither::codec(&&&&Probe::<(Option<u8>, usize)>::NEW);
        assert_eq!((codec.read)("(Some(7),12)"), Ok((Some(7), 12)));
        let saved = (codec.write)(&(Some(7), 12)).unwrap();
        assert_eq!((codec.read)(&saved), Ok((Some(7), 12)));
    }
}
