//! A contract as of one block.
//!
//! The phase, `who`, fields and locals are read by running the compiler's probes here, over the
//! contract's storage. So a client knows nothing of the storage layout, `who` is the code that the
//! contract runs, and the contract pays for no getter that only clients need.

use super::Build;
use super::map::Stored;
use crate::chain::local::{bytecode, execute};
use crate::chain::{Block, Header, Message};
use crate::unwind::lock;
use crate::value::abi::decode;
use crate::{Chain, Error, Party, Result};
use alloy_primitives::{Address, B256, Bytes, U256};
use prisma_fork::Fork;
use revm::database_interface::DatabaseRef;
use revm::state::{AccountInfo, Bytecode};
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

/// A field can grow over many transactions, so reading it whole can take more gas than one has.
pub(super) const PROBE_GAS: u64 = 64 * Fork::EXECUTION_GAS;

/// A node that keeps no archive has the state of this many blocks.
const BLOCKS_WITH_STATE: u64 = 128;

#[derive(Clone)]
pub struct Snapshot {
    pub(crate) block: Arc<dyn Block>,
    /// Where a channel is ahead of the block.
    pub(super) overlay: Option<Overlay>,
    /// What the probes have given, by their calldata.
    answers: Arc<Mutex<BTreeMap<Bytes, Bytes>>>,
    /// Whose protocol it shows, unless that is `init`'s.
    pub(super) instance: Option<u64>,
    chain: Chain,
    pub(super) contract: Address,
    pub(super) party: Address,
    pub(super) build: Arc<Build>,
    inspector: AccountInfo,
}

/// The contract's state off chain.
#[derive(Clone)]
pub(super) struct Overlay {
    pub slots: Arc<BTreeMap<U256, U256>>,
    /// The time at which the protocol's clock stands.
    pub time: u64,
}

impl Snapshot {
    pub(crate) fn new(
        block: Arc<dyn Block>,
        contract: Address,
        party: &Party,
        build: Build,
        code: &[u8],
    ) -> Snapshot {
        let inspector = build.inspector_for(code);
        Snapshot {
            block,
            overlay: None,
            answers: Arc::default(),
            instance: None,
            chain: party.chain.clone(),
            contract,
            party: party.address(),
            build: Arc::new(build),
            inspector: AccountInfo::from_bytecode(Bytecode::new_legacy(inspector.into())),
        }
    }

    pub(crate) fn at(self, block: Arc<dyn Block>) -> Snapshot {
        if block.id().is_some_and(|id| Some(id) == self.block.id()) {
            return self;
        }
        let answers = Arc::default();
        Snapshot {
            block,
            answers,
            ..self
        }
    }

    pub(super) fn with_overlay(&self, overlay: Overlay) -> Snapshot {
        Snapshot {
            overlay: Some(overlay),
            answers: Arc::default(),
            ..self.clone()
        }
    }

    pub(super) fn storage(&self, account: Address, slot: U256) -> Result<U256> {
        let overlay = self.overlay.as_ref().filter(|_| account == self.contract);
        match overlay.and_then(|it| it.slots.get(&slot)) {
            Some(value) => Ok(*value),
            None => self.block.storage(account, slot),
        }
    }

    pub(super) fn of_instance(self, id: u64) -> Snapshot {
        let instance = Some(id);
        Snapshot { instance, ..self }
    }

    /// For what client code reads later: waits out a node that has lost sight of this block, as
    /// long as the chain has it.
    pub(crate) fn patiently<T>(&self, read: impl Fn() -> Result<T>) -> Result<T> {
        match (read(), self.chain.node().zip(self.block.id())) {
            (Err(Error::BlockGone(why)), Some((node, block))) => {
                let reread = node.viewing(|view| {
                    let is_recent = view.head.id.number < block.number + BLOCKS_WITH_STATE;
                    (is_recent && node.confirms(view, block)?)
                        .then(&read)
                        .transpose()
                });
                reread?.ok_or(Error::BlockGone(why))
            }
            (outcome, _) => outcome,
        }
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

    /// An index into the build's phases, or `None` once the protocol is over.
    pub(super) fn phase(&self) -> Result<Option<usize>> {
        let index = |probe| decode::<u32>(&self.protocol_probe(probe)?).map(|it| it as usize);
        let pin = &self.build.pin;
        if self.instance.is_none() {
            return Ok(Some(index(pin.phase_probe.0)?).filter(|it| *it < pin.phases.len()));
        }
        for (protocol, first) in self.build.protocols() {
            let index = index(protocol.phase_probe.0)?;
            if index < protocol.phases.len() {
                return Ok(Some(first + index));
            }
        }
        Ok(None)
    }

    /// That of the newest instance, or 0.
    pub(super) fn last_id(&self) -> Result<u64> {
        (self.build.pin.last_id_probe).map_or(Ok(0), |it| decode(&self.probe(it.0, &[])?))
    }

    /// Runs a probe of a phase or a step, which in an instance takes the id.
    pub(super) fn protocol_probe(&self, selector: [u8; 4]) -> Result<Bytes> {
        let id = self.instance.map(|id| B256::from(U256::from(id)));
        self.probe(selector, id.as_slice())
    }

    pub(crate) fn probe(&self, selector: [u8; 4], keys: &[B256]) -> Result<Bytes> {
        let message = Message {
            from: self.party,
            to: Some(self.contract),
            value: U256::ZERO,
            data: selector.iter().chain(keys.iter().flatten()).collect(),
        };
        if let Some(answer) = lock(&self.answers).get(&message.data) {
            return Ok(answer.clone());
        }
        let (mut header, fork) = (self.header(), self.build.fork);
        header.time = self.overlay.as_ref().map_or(header.time, |it| it.time);
        let effects = execute(Inspected(self), header, fork, &message, PROBE_GAS)?;
        lock(&self.answers).insert(message.data, effects.receipt.output.clone());
        Ok(effects.receipt.output)
    }
}

/// The chain with the inspector in place of the contract. A probe calls no other contract, so
/// other accounts can be empty unless it asks about them.
pub(super) struct Inspected<'a>(pub &'a Snapshot);

impl Inspected<'_> {
    fn other(&self, address: Address) -> Result<AccountInfo> {
        let code = bytecode(self.0.block.code(address)?);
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
        self.0.storage(address, slot)
    }

    fn block_hash_ref(&self, _: u64) -> Result<B256> {
        Ok(B256::ZERO)
    }
}
