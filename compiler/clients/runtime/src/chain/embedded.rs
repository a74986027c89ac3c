//! The chain in this process: one block for each transaction, and a clock that stands still.

use super::creation::Creation;
use super::local::{Effects, execute};
use super::{Block, BlockId, Header, Message, Receipt};
use crate::Result;
use crate::dapp::Home;
use crate::party::board::Notices;
use crate::party::mail::Mailbox;
use crate::party::secrets::Secret;
use crate::unwind::lock;
use alloy_primitives::{Address, B256, Bytes, Log, LogData, U256, keccak256, uint};
use prisma_fork::Fork;
use revm::database::InMemoryDB;
use revm::database_interface::{DatabaseCommit, DatabaseRef};
use revm::state::AccountInfo;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex};

/// What every party starts with.
pub(crate) const FUNDS: U256 = uint!(1_000_000_000_000_000_000_000_000_000_000_U256);

const SECONDS_PER_BLOCK: u64 = 12;

#[derive(Default)]
pub(crate) struct Embedded {
    head: Mutex<Head>,
    logs: Mutex<Vec<Log>>,
    pub creations: Mutex<BTreeMap<Address, Creation>>,
    funded: Mutex<BTreeSet<Address>>,
    /// The accounts that were made by name.
    pub names: Mutex<BTreeMap<String, Address>>,
    pub mailbox: Mailbox,
    pub notices: Notices,
    /// What a party saves of channels on a node: by party, contract and name.
    pub tapes: Mutex<BTreeMap<(Address, Address, String), Vec<u8>>>,
    /// By party and commitment.
    pub secrets: Mutex<BTreeMap<(Address, B256), Secret>>,
    /// By party, contract and commitment.
    pub homes: Mutex<BTreeMap<(Address, Address, B256), BTreeSet<Home>>>,
    /// Who has started an instance or taken a step in it: the party, the contract and the id.
    pub players: Mutex<BTreeSet<(Address, Address, u64)>>,
}

#[derive(Clone)]
struct Head {
    header: Header,
    fork: Fork,
    /// Copied only when it changes while a client still looks at it.
    state: Arc<InMemoryDB>,
}

impl Default for Head {
    fn default() -> Head {
        Head {
            header: Header {
                chain_id: 31337,
                number: 0,
                time: 1_700_000_000,
            },
            fork: Fork::default(),
            state: Arc::default(),
        }
    }
}

impl Embedded {
    /// Gives an account [`FUNDS`], once.
    pub fn fund(&self, address: Address) {
        if lock(&self.funded).insert(address) {
            let mut head = lock(&self.head);
            let mut account = head.account(address);
            account.balance += FUNDS;
            Arc::make_mut(&mut head.state).insert_account_info(address, account);
        }
    }

    /// Moves on to a contract's fork, if that is later than the chain's.
    pub fn reach(&self, fork: Fork) {
        let mut head = lock(&self.head);
        head.fork = head.fork.max(fork);
    }

    pub fn head(&self) -> Arc<dyn Block> {
        Arc::new(lock(&self.head).clone())
    }

    pub fn send(&self, message: &Message) -> Result<Receipt> {
        let mut head = lock(&self.head);
        let header = Header {
            number: head.header.number + 1,
            ..head.header
        };
        let effects = head.execute(header, message)?;
        head.header = header;
        Arc::make_mut(&mut head.state).commit(effects.changes);
        lock(&self.logs).extend(effects.logs);
        let hash = keccak256([&header.number.to_be_bytes(), &message.data[..]].concat());
        lock(&self.creations).extend(effects.creations.of(hash));
        Ok(effects.receipt)
    }

    pub fn logs(&self, contract: Address, topic: B256) -> Vec<LogData> {
        let logs = lock(&self.logs);
        let wanted = |log: &&Log| log.address == contract && log.topics().first() == Some(&topic);
        (logs.iter().filter(wanted).map(|log| log.data.clone())).collect()
    }

    pub fn header(&self) -> Header {
        lock(&self.head).header
    }

    /// Whether only [`Embedded::set_clock`] has happened between two blocks.
    pub fn is_silent(start: Header, now: Header) -> bool {
        let seconds = now.time.checked_sub(start.time);
        seconds.is_some_and(|seconds| now.number == start.number + seconds / SECONDS_PER_BLOCK)
    }

    /// Sets the clock to `seconds` after `start`, with as many empty blocks as fit in between.
    pub fn set_clock(&self, start: Header, seconds: u64) {
        lock(&self.head).header = Header {
            number: start.number + seconds / SECONDS_PER_BLOCK,
            time: start.time + seconds,
            ..start
        };
    }
}

impl Head {
    fn execute(&self, header: Header, message: &Message) -> Result<Effects> {
        execute(
            &*self.state,
            header,
            self.fork,
            message,
            Fork::EXECUTION_GAS,
        )
    }

    fn account(&self, address: Address) -> AccountInfo {
        let Ok(account) = self.state.basic_ref(address);
        account.unwrap_or_default()
    }
}

impl Block for Head {
    fn header(&self) -> Header {
        self.header
    }

    fn id(&self) -> Option<BlockId> {
        None
    }

    fn balance(&self, account: Address) -> Result<U256> {
        Ok(self.account(account).balance)
    }

    fn code(&self, account: Address) -> Result<Bytes> {
        let Ok(code) = (self.state).code_by_hash_ref(self.account(account).code_hash);
        Ok(code.original_bytes())
    }

    fn storage(&self, account: Address, slot: U256) -> Result<U256> {
        let Ok(word) = self.state.storage_ref(account, slot);
        Ok(word)
    }

    fn call(&self, message: &Message) -> Result<Bytes> {
        Ok(self.execute(self.header, message)?.receipt.output)
    }
}
