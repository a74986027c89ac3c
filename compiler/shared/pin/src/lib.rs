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

/// The newest that can be read. See [`Pin::needed_version`].
pub const FORMAT_VERSION: u32 = 2;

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
    /// One for each `#[cross]` function that awaits.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub instances: Vec<Protocol>,
    /// Gives the id of the newest instance as a `uint64`. There is one if there are `instances`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub last_id_probe: Option<Selector>,
}

/// What each instance of a function goes through. Its steps and probes take the id first.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Protocol {
    /// That of the function which starts it.
    pub name: String,
    pub selector: Selector,
    /// Gives an index into `phases` as a `uint32`, or its length if the id is not open here.
    pub phase_probe: Selector,
    pub phases: Vec<Vec<Transition>>,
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
    /// The message, without an instance's id.
    pub inputs: Vec<String>,
    pub paid: bool,
    /// Whether it posts the log of a channel. Then it has no body, and its one local is
    /// `(players, window, entry, applied, window_end)`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub settle: bool,
    /// Whether it is a timeout in a channel, which no log can hold.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub timeout: bool,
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
        if !(1..=FORMAT_VERSION).contains(&format_version) {
            return Err(format!(
                "it has format version {format_version}, and this Prisma reads up to {FORMAT_VERSION}"
            ));
        }
        let pin: Pin = serde_json::from_str(text).map_err(damaged)?;
        pin.fork.parse::<Fork>()?;
        let is_whole = |it: &Protocol| it.phase_locals.len() == it.phases.len();
        if pin.instances.is_empty() == pin.last_id_probe.is_some()
            || !pin.instances.iter().all(is_whole)
        {
            return Err("it lacks a probe of its instances".into());
        }
        match pin.immutables.iter().find(|it| !pin.has_room_for(it)) {
            Some(Immutable { variable, .. }) => Err(format!(
                "the immutable `{}` lies outside the code",
                variable.name
            )),
            None => Ok(pin),
        }
    }

    /// The oldest format that can hold it, so that a new one changes no pin that does not need it.
    pub fn needed_version(&self) -> u32 {
        let has_channel = self.all_phases().flatten().any(|step| step.settle);
        1 + u32::from(has_channel || !self.instances.is_empty())
    }

    /// Those of `init`, and then those of each protocol with instances.
    pub fn all_phases(&self) -> impl Iterator<Item = &Vec<Transition>> {
        let others = self.instances.iter().flat_map(|it| &it.phases);
        self.phases.iter().chain(others)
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
