//! What the macro embeds of a contract.

use crate::custom_error::ErrorShape;
use crate::value::abi::encode;
use crate::{Error, Result};
use alloy_dyn_abi::{DynSolType, DynSolValue};
use alloy_primitives::Bytes;
use prisma_fork::Fork;

type Selector = [u8; 4];

pub struct Contract {
    pub name: &'static str,
    pub creation: &'static [u8],
    /// The probes of the `#[cross]` fields that are not maps.
    pub field_probes: &'static [Selector],
    /// What `creation` deploys, and then what the pins describe.
    pub builds: &'static [Build],
    pub errors: &'static [ErrorShape],
}

/// The contract as one compiler made it.
pub struct Build {
    pub fork: Fork,
    /// The code once it is deployed, with zeros where its immutables stand.
    pub deployed: &'static [u8],
    /// Code that answers probes from the deployed contract's storage. It never goes on chain.
    pub inspector: &'static [u8],
    pub immutables: &'static [Immutable],
    /// The selectors of the client's functions that differ in this build, each with its own.
    pub functions: &'static [(Selector, Selector)],
    /// Likewise for the probes of fields.
    pub fields: &'static [(Selector, Selector)],
    /// Gives an index into `phases`, or its length once the protocol is over.
    pub phase_probe: Selector,
    /// Whether a probe asks for the Ether or the code of other accounts.
    pub reads_accounts: bool,
    pub phases: &'static [&'static [Transition]],
}

/// Bytes of the deployed code that the constructor fills in.
pub struct Immutable {
    pub length: usize,
    pub starts: &'static [usize],
    /// Where the inspector needs the same bytes.
    pub copies: &'static [usize],
}

/// A step that a phase waits for.
pub struct Transition {
    pub step: usize,
    pub name: &'static str,
    pub selector: Selector,
    pub who_probe: Selector,
    pub locals_probe: Selector,
    /// Unless the probe gives just what the body reads: the type that it gives, and the members
    /// that the body reads.
    pub wanted_locals: Option<(&'static str, &'static [usize])>,
}

impl Build {
    /// The inspector for a contract with this code, unless it is another contract.
    pub(crate) fn inspector_for(&self, code: &[u8]) -> Option<Vec<u8>> {
        let (mut expected, mut inspector) = (self.deployed.to_vec(), self.inspector.to_vec());
        for immutable in self.immutables {
            let value = code.get(immutable.starts[0]..)?.get(..immutable.length)?;
            let fill = |code: &mut [u8], starts: &[usize]| {
                for &start in starts {
                    code[start..start + value.len()].copy_from_slice(value);
                }
            };
            fill(&mut expected, immutable.starts);
            fill(&mut inspector, immutable.copies);
        }
        (expected == code).then_some(inspector)
    }

    /// `selector` is empty for Ether without data.
    pub(crate) fn calldata(&self, selector: &[u8], arguments: Vec<DynSolValue>) -> Bytes {
        let renamed = self.functions.iter().find(|(own, _)| own == selector);
        let selector = renamed.map_or(selector, |(_, pinned)| pinned);
        [selector, &encode(arguments)].concat().into()
    }

    pub(crate) fn field_probe(&self, probe: Selector) -> Selector {
        let renamed = self.fields.iter().find(|(own, _)| *own == probe);
        renamed.map_or(probe, |(_, pinned)| *pinned)
    }
}

impl Transition {
    pub(crate) fn calldata(&self, arguments: Vec<DynSolValue>) -> Bytes {
        [&self.selector[..], &encode(arguments)].concat().into()
    }

    /// What the body reads, from what the probe gave.
    pub(crate) fn locals(&self, probed: Bytes) -> Result<Bytes> {
        let Some((tuple, places)) = self.wanted_locals else {
            return Ok(probed);
        };
        match DynSolType::parse(tuple).and_then(|ty| ty.abi_decode_params(&probed)) {
            Ok(DynSolValue::Tuple(all)) => {
                Ok(encode(places.iter().map(|&it| all[it].clone()).collect()))
            }
            _ => Err(Error::Setting(format!(
                "the pin is wrong about the locals of `{}`",
                self.name
            ))),
        }
    }
}
