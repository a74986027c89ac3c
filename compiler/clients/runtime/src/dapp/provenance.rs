//! Whether the program's own constructor created a contract.
//!
//! Another constructor can leave the same code over any storage. Prisma's code can neither destroy
//! itself nor run foreign code, so a contract that started right has only done what its rules say.
//! That holds for a factory too: all that it creates comes from the code that it was created with.

use super::store::Store;
use super::{Build, Contract};
use crate::chain::creation::{Creation, Evidence};
use crate::{Error, Party, Result};
use alloy_primitives::Address;
use prisma_pin::Pin;

/// The compiler lets creation nest no deeper.
const MAX_FACTORIES: usize = 4;

/// A dApp of this program that creates contracts. The macro registers each, as a child's module
/// does not know its factories.
pub struct Factory(pub &'static Contract);

inventory::collect!(Factory);

/// Those of `builds` whose constructor it was. There is at least one.
pub(super) fn check(party: &Party, creation: &Creation, builds: Vec<Build>) -> Result<Vec<Build>> {
    let (address, mut builds) = (creation.address, builds);
    let refusal = match &creation.evidence {
        Evidence::Code(code) => {
            builds.retain(|build| code.starts_with(&build.pin.creation));
            Error::Rigged(address)
        }
        &Evidence::Creator(creator) => {
            let pins = factory_pins(party, creator)?;
            let is_made = |build: &Build| pins.iter().all(|it| makes_only(it, &build.pin));
            builds.retain(|build| !pins.is_empty() && is_made(build));
            let why = format!(
                "{creator} created it, the node gives no trace of that, and that contract is not \
                 known to create only genuine ones. Use a node with debug_traceTransaction, or \
                 first attach to the factory"
            );
            Error::Unverified(address, why)
        }
    };
    (!builds.is_empty()).then_some(builds).ok_or(refusal)
}

/// What a contract, or the one that it descends from, is known to have been created with.
fn factory_pins(party: &Party, mut factory: Address) -> Result<Vec<Pin>> {
    for _ in 0..MAX_FACTORIES {
        if let Some(node) = party.chain.node() {
            let store = Store::of(party, node, factory)?;
            let pins = store.pins()?;
            if store.knows_contract() && !pins.is_empty() {
                return Ok(pins);
            }
        }
        match party.chain.creation_of(factory).map(|it| it.evidence) {
            Ok(Evidence::Creator(creator)) => factory = creator,
            Ok(Evidence::Code(code)) => {
                let known = inventory::iter::<Factory>().flat_map(|it| it.0.pins());
                return Ok(known.filter(|it| code.starts_with(&it.creation)).collect());
            }
            Err(Error::Unverified(..)) => break,
            Err(error) => return Err(error),
        }
    }
    Ok(Vec::new())
}

/// Whether a factory holds the child's constructor, and no other that deploys the same code.
fn makes_only(factory: &Pin, child: &Pin) -> bool {
    let count = |whole: &[u8], part: &[u8]| {
        let windows = whole.windows(part.len().max(1));
        windows.filter(|it| *it == part).count()
    };
    let constructors = count(&factory.creation, &child.creation);
    let copies = constructors * count(&child.creation, &child.deployed);
    constructors > 0 && count(&factory.creation, &child.deployed) == copies
}
