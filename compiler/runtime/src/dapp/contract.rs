//! What the macro embeds of a contract.

type Selector = [u8; 4];

pub struct Contract {
    pub name: &'static str,
    pub creation: &'static [u8],
    /// The code once it is deployed, with zeros where its immutables stand.
    pub deployed: &'static [u8],
    /// Code that answers probes from the deployed contract's storage. It never goes on chain.
    pub inspector: &'static [u8],
    pub immutables: &'static [Immutable],
    /// Gives an index into `phases`, or its length once the protocol is over.
    pub phase_probe: Selector,
    /// The probes of the `#[cross]` fields that are not maps.
    pub field_probes: &'static [Selector],
    pub phases: &'static [&'static [Transition]],
}

/// Bytes of the deployed code that the constructor fills in.
pub struct Immutable {
    pub range: std::ops::Range<usize>,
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
}

impl Contract {
    /// The inspector for a contract with this code, unless it is another contract.
    pub(crate) fn inspector_for(&self, code: &[u8]) -> Option<Vec<u8>> {
        let (mut blanked, mut inspector) = (code.to_vec(), self.inspector.to_vec());
        for Immutable { range, copies } in self.immutables {
            let value = code.get(range.clone())?;
            blanked[range.clone()].fill(0);
            for &start in *copies {
                inspector[start..start + value.len()].copy_from_slice(value);
            }
        }
        (blanked == self.deployed).then_some(inspector)
    }
}
