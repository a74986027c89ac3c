//! A contract as of one block.
//!
//! The phase, `who`, fields and locals are read by running the compiler's probes here, over the
//! contract's storage. So a client knows nothing of the storage layout, `who` is the code that the
//! contract runs, and the contract pays for no getter that only clients need.

use super::Build;
use super::map::Stored;
use crate::chain::local::{TRANSACTION_GAS, execute};
use crate::chain::{Block, Header, Message};
use crate::{Error, Result};
use alloy_primitives::{Address, B256, Bytes, U256};
use revm::database_interface::DatabaseRef;
use revm::state::{AccountInfo, Bytecode};
use std::sync::Arc;

/// A field can grow over many transactions, so reading it whole can take more gas than one has.
const PROBE_GAS: u64 = 64 * TRANSACTION_GAS;

#[derive(Clone)]
pub struct Snapshot {
    pub(crate) block: Arc<dyn Block>,
    contract: Address,
    party: Address,
    pub(super) build: &'static Build,
    inspector: AccountInfo,
}

impl Snapshot {
    pub(crate) fn new(
        block: Arc<dyn Block>,
        contract: Address,
        party: Address,
        build: &'static Build,
        inspector: Vec<u8>,
    ) -> Snapshot {
        Snapshot {
            block,
            contract,
            party,
            build,
            inspector: AccountInfo::from_bytecode(Bytecode::new_legacy(inspector.into())),
        }
    }

    pub(crate) fn at(self, block: Arc<dyn Block>) -> Snapshot {
        Snapshot { block, ..self }
    }

    pub fn field<T: Stored>(&self, probe: [u8; 4]) -> Result<T> {
        T::load(self, self.build.field_probe(probe), Vec::new())
    }

    pub(crate) fn header(&self) -> Header {
        self.block.header()
    }

    pub(crate) fn balance(&self) -> Result<U256> {
        self.block.balance(self.contract)
    }

    pub(crate) fn probe(&self, selector: [u8; 4], keys: &[B256]) -> Result<Bytes> {
        let message = Message {
            from: self.party,
            to: Some(self.contract),
            value: U256::ZERO,
            data: selector.iter().chain(keys.iter().flatten()).collect(),
        };
        let effects = execute(Inspected(self), self.header(), &message, PROBE_GAS)?;
        Ok(effects.receipt.output)
    }
}

/// The chain with the inspector in place of the contract. A probe calls no other contract, so
/// other accounts can be empty unless it asks about them.
struct Inspected<'a>(&'a Snapshot);

impl Inspected<'_> {
    fn other(&self, address: Address) -> Result<AccountInfo> {
        let code = self.0.block.code(address)?;
        let code =
            Bytecode::new_raw_checked(code.clone()).unwrap_or_else(|_| Bytecode::new_legacy(code));
        Ok(AccountInfo::from_bytecode(code).with_balance(self.0.block.balance(address)?))
    }
}

impl DatabaseRef for Inspected<'_> {
    type Error = Error;

    fn basic_ref(&self, address: Address) -> Result<Option<AccountInfo>> {
        if address != self.0.contract {
            return self
                .0
                .build
                .reads_accounts
                .then(|| self.other(address))
                .transpose();
        }
        Ok(Some(
            self.0.inspector.clone().with_balance(self.0.balance()?),
        ))
    }

    fn code_by_hash_ref(&self, _: B256) -> Result<Bytecode> {
        Ok(Bytecode::new())
    }

    fn storage_ref(&self, address: Address, slot: U256) -> Result<U256> {
        self.0.block.storage(address, slot)
    }

    fn block_hash_ref(&self, _: u64) -> Result<B256> {
        Ok(B256::ZERO)
    }
}
