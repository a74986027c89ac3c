//! The ways to name a contract that is to be joined.

use super::Contract;
use super::store::Store;
use crate::chain::creation::Creation;
use crate::value::answer::parse_address;
use crate::{Error, Party, Result};
use alloy_primitives::{Address, B256, Bytes};
use std::str::FromStr;

/// What `attach` takes. An [`Address`] and a [`B256`] convert to it, and either can be parsed as it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Invitation {
    /// The client finds how the contract at this address was created, and checks that.
    Address(Address),
    /// The hash of the transaction that created the contract.
    Deployment(B256),
    /// Only the code at this address is checked, so whoever deployed it may have rigged its state.
    Trusted(Address),
}

/// The contract that an invitation names.
pub(crate) struct Target {
    pub address: Address,
    /// If the invitation has shown it.
    pub(super) creation: Option<Creation>,
    pub(super) is_trusted: bool,
}

impl Invitation {
    pub(crate) fn target(self, party: &Party, contract: &Contract) -> Result<Target> {
        let (address, creation) = match self {
            Invitation::Trusted(address) => return Ok(Target::trusted(address)),
            Invitation::Address(address) => (address, None),
            Invitation::Deployment(hash) => {
                let creation = sole_creation(party, contract, hash)?;
                (creation.address, Some(creation))
            }
        };
        Ok(Target {
            address,
            creation,
            is_trusted: false,
        })
    }
}

impl Target {
    pub(super) fn trusted(address: Address) -> Target {
        Target {
            address,
            creation: None,
            is_trusted: true,
        }
    }
}

fn sole_creation(party: &Party, contract: &Contract, hash: B256) -> Result<Creation> {
    let is_wanted = |address: Address, code: &Bytes| {
        let store = party.chain.node().map(|it| Store::of(party, it, address));
        let mut pins = store.map_or(Ok(Vec::new()), |store| store?.pins())?;
        pins.extend(contract.pins());
        Ok((pins.iter()).any(|pin| pin.name == contract.name && pin.immutables_in(code).is_some()))
    };
    let (mut creations, name) = (party.chain.creations_by(hash, &is_wanted)?, contract.name);
    let addresses: Vec<String> = creations.iter().map(|it| it.address.to_string()).collect();
    match creations.len() {
        1 => Ok(creations.remove(0)),
        0 => Err(Error::Setting(format!(
            "as far as the chain shows, the transaction {hash} created no {name} of this source \
             and compiler; try the contract's address"
        ))),
        _ => Err(Error::Setting(format!(
            "the transaction {hash} can stand for more than one {name}; give the address: {}",
            addresses.join(" or ")
        ))),
    }
}

impl From<Address> for Invitation {
    fn from(address: Address) -> Invitation {
        Invitation::Address(address)
    }
}

impl From<B256> for Invitation {
    fn from(hash: B256) -> Invitation {
        Invitation::Deployment(hash)
    }
}

impl FromStr for Invitation {
    type Err = Error;

    fn from_str(text: &str) -> Result<Invitation> {
        let address = parse_address(text).map(Invitation::Address);
        let invitation = address.or_else(|| text.parse().ok().map(Invitation::Deployment));
        invitation.ok_or_else(|| {
            Error::Setting(
                "expected an address, which is 0x and 40 hex digits with a checksum if in mixed \
                 case, or a transaction's hash of 64 digits"
                    .into(),
            )
        })
    }
}
