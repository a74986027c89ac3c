//! Pins: records of what one compiler deploys for a program, and of how clients read it.
//!
//! A pin needs no compiler to be used, so a contract can outlive the one that made it.
//! `docs/pins.md` describes the format. Names are the source's, and types are the ABI's.

mod fit;

pub use fit::{Fit, StepFit};

use alloy_json_abi::JsonAbi;
use alloy_primitives::{Bytes, Selector, hex, keccak256};
use prisma_fork::Fork;
use serde::{Deserialize, Serialize};
use std::path::Path;

pub const FORMAT_VERSION: u32 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pin {
    pub format_version: u32,
    /// The split struct's name.
    pub name: String,
    /// The version of Prisma that compiled it.
    pub compiler: String,
    pub fork: String,
    pub abi: JsonAbi,
    pub creation: Bytes,
    /// The code once it is deployed, with zeros where its immutables stand.
    pub deployed: Bytes,
    /// Answers the probes if it runs in place of the deployed code, with the same immutables.
    pub inspector: Bytes,
    pub immutables: Vec<Immutable>,
    /// The getters and the `#[cross]` functions.
    pub functions: Vec<Function>,
    /// The probes of the `#[cross]` fields. That of a map takes a word for each key.
    pub fields: Vec<Function>,
    /// Gives an index into `phases` as a `uint32`, or its length once the protocol is over.
    pub phase_probe: Selector,
    pub phases: Vec<Vec<Transition>>,
    /// One for each phase. The pins of Prisma 0.2.0 have none.
    #[serde(default)]
    pub phase_locals: Vec<PhaseLocals>,
}

/// The locals that the protocol still needs while a phase waits, and the probe that gives them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PhaseLocals {
    pub locals_probe: Selector,
    pub locals: Vec<Variable>,
}

/// A value that the constructor writes into the deployed code.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Immutable {
    #[serde(flatten)]
    pub variable: Variable,
    pub length: usize,
    /// Where `deployed` holds it.
    pub starts: Vec<usize>,
    /// Where `inspector` needs it.
    pub copies: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Variable {
    pub name: String,
    #[serde(rename = "type")]
    pub ty: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Function {
    pub name: String,
    pub selector: Selector,
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
}

/// A step that a phase waits for.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Transition {
    pub name: String,
    /// How many awaits of this name stand before this one in the source.
    pub occurrence: usize,
    pub selector: Selector,
    pub inputs: Vec<String>,
    pub paid: bool,
    /// Gives whether the caller may take the step.
    pub who_probe: Selector,
    /// Gives `locals`.
    pub locals_probe: Selector,
    /// The protocol's locals that the step's body reads.
    pub locals: Vec<Variable>,
}

impl Pin {
    pub fn from_json(text: &str) -> Result<Pin, String> {
        #[derive(Deserialize)]
        struct Versioned {
            format_version: u32,
        }
        let damaged = |why: serde_json::Error| format!("it is not a pin: {why}");
        let Versioned { format_version } = serde_json::from_str(text).map_err(damaged)?;
        if format_version != FORMAT_VERSION {
            return Err(format!(
                "it has format version {format_version}, and this Prisma reads {FORMAT_VERSION}"
            ));
        }
        let pin: Pin = serde_json::from_str(text).map_err(damaged)?;
        pin.fork.parse::<Fork>()?;
        match pin.immutables.iter().find(|it| !pin.has_room_for(it)) {
            Some(Immutable { variable, .. }) => Err(format!(
                "the immutable `{}` lies outside the code",
                variable.name
            )),
            None => Ok(pin),
        }
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("a pin has no map with keys other than text")
    }

    /// It differs between pins that differ in any code, so that no pin replaces another.
    pub fn file_name(&self) -> String {
        let code = [&self.creation[..], &self.deployed, &self.inspector].concat();
        let hash = hex::encode(&keccak256(code)[..4]);
        format!("{}-{}-{hash}.json", self.name, self.fork)
    }

    /// Whether a file in a folder of pins is meant to be one.
    pub fn is_file_name(path: &Path) -> bool {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        name.ends_with(".json") && !name.starts_with('.')
    }

    /// The bytes of each immutable, unless `code` is another contract's.
    pub fn immutables_in<'a>(&self, code: &'a [u8]) -> Option<Vec<&'a [u8]>> {
        let (mut expected, mut values) = (self.deployed.to_vec(), Vec::new());
        for Immutable { length, starts, .. } in &self.immutables {
            let value = code.get(starts[0]..starts[0] + length)?;
            for &start in starts {
                expected[start..start + length].copy_from_slice(value);
            }
            values.push(value);
        }
        (expected == code).then_some(values)
    }

    fn has_room_for(&self, immutable: &Immutable) -> bool {
        let fit = |starts: &[usize], code: &[u8]| {
            (starts.iter()).all(|start| start.saturating_add(immutable.length) <= code.len())
        };
        !immutable.starts.is_empty()
            && fit(&immutable.starts, &self.deployed)
            && fit(&immutable.copies, &self.inspector)
    }
}
