//! Bytecode on revm, among parties that do as each transaction says.

mod party;
mod tracer;

pub use tracer::{Ending, Trace};

use crate::interpreter::Clock;
use crate::transaction::{Message, Recipient, Transaction};
use alloy_primitives::{Address, B256, Bytes, LogData, TxKind, U256, keccak256};
use prisma_compiler::Fork;
use prisma_sandbox::{Accounts, Environment, is_too_large};
use revm::bytecode::{Bytecode, opcode};
use revm::database::{CacheDB, EmptyDB, WrapDatabaseRef};
use revm::state::{AccountInfo, EvmState};
use revm::{DatabaseCommit, DatabaseRef, InspectEvm};
use std::collections::BTreeMap;
use std::sync::Arc;
use tracer::Tracer;

const START_TIME: u64 = 1_700_000_000;
const CHAIN_ID: u64 = 31_337;
const DEPLOYMENT_GAS: u64 = 16_000_000;
/// Less than a block has, because an endless loop spends all of it.
const CALL_GAS: u64 = 8_000_000;
/// Every sender has this much.
const WEALTH: U256 = U256::from_limbs([0, 0, 1, 0]);
/// Signs for a sender that does not delegate, as a contract may not. The tracer puts in the real sender.
const RELAYER: Address = Address::repeat_byte(0xee);
const COINBASE: Address = Address::repeat_byte(0xcb);

#[derive(Clone)]
pub struct Testbed {
    database: CacheDB<EmptyDB>,
    fork: Fork,
    elapsed: u64,
    /// Who has signed the last transaction.
    pub origin: Address,
    /// Accounts that can send, and that have code to answer calls with.
    pub parties: Arc<[Address]>,
    /// Where the contract is, or where the first party would create it.
    pub contract: Address,
}

/// What a transaction did. Nothing has changed until it is committed.
pub struct Receipt {
    pub trace: Trace,
    /// Those of the contract.
    pub logs: Vec<LogData>,
    changes: EvmState,
}

impl Receipt {
    /// The slots of an account that were read or written, each with whether it has changed.
    pub fn slots(&self, account: Address) -> impl Iterator<Item = (U256, bool)> {
        let slots = self.changes.get(&account).into_iter();
        (slots.flat_map(|it| &it.storage)).map(|(&slot, word)| (slot, word.is_changed()))
    }
}

type Evm<'a> = prisma_sandbox::Evm<WrapDatabaseRef<&'a CacheDB<EmptyDB>>, Tracer>;

impl Testbed {
    pub fn new(fork: Fork, parties: &[Address]) -> Testbed {
        let mut chain = Testbed {
            database: CacheDB::default(),
            fork,
            elapsed: 0,
            origin: RELAYER,
            parties: parties.into(),
            contract: parties[0].create(0),
        };
        chain.database.account(RELAYER).balance = WEALTH;
        for &party in parties {
            let code = match chain.has_delegation() {
                true => Bytecode::new_eip7702(RELAYER),
                false => Bytecode::new_raw(Bytes::from_static(&[opcode::STOP])),
            };
            let account = AccountInfo::default().with_balance(WEALTH).with_code(code);
            chain.database.insert_account_info(party, account);
        }
        chain
    }

    pub fn has_delegation(&self) -> bool {
        self.fork >= Fork::Prague
    }

    /// Lets a transaction's time pass, and its gift arrive.
    pub fn prepare(&mut self, transaction: &Transaction) {
        let sender = transaction.message.from;
        self.elapsed += transaction.wait;
        self.origin = if transaction.delegates {
            sender
        } else {
            RELAYER
        };
        self.database.account(sender).balance = WEALTH;
        if transaction.to == Recipient::Deployment {
            self.contract = sender.create(self.database.account(sender).nonce);
        }
        self.database.account(self.contract).balance += transaction.gift;
    }

    /// `creation` is the code to which a deployment's data is appended.
    pub fn execute(&self, transaction: &Transaction, creation: &[u8]) -> Receipt {
        self.transact(&mut self.evm(transaction.to), transaction, creation, None)
    }

    /// Runs each message against the contract's storage, with `code` in place of its own if given.
    pub fn read(
        &self,
        messages: impl Iterator<Item = Message>,
        code: Option<&Bytecode>,
    ) -> Vec<Receipt> {
        let mut evm = self.evm(Recipient::Contract);
        let receipts = messages.map(|message| {
            let transaction = Transaction {
                message,
                ..Transaction::default()
            };
            self.transact(&mut evm, &transaction, &[], code)
        });
        receipts.collect()
    }

    pub fn commit(&mut self, receipt: Receipt) {
        self.database.commit(receipt.changes);
    }

    pub fn clock(&self) -> Clock {
        Clock {
            now: START_TIME + self.elapsed,
            block_number: 1 + self.elapsed / 12,
            chain_id: CHAIN_ID,
            base_fee: 7,
            gas_price: 9,
            coinbase: COINBASE,
            prevrandao: keccak256(self.elapsed.to_be_bytes()),
        }
    }

    pub fn block_hash(&self, number: u64) -> B256 {
        let Ok(hash) = self.database.block_hash_ref(number);
        hash
    }

    pub fn balance(&self) -> U256 {
        self.balance_of(self.contract)
    }

    pub fn balance_of(&self, address: Address) -> U256 {
        self.database.balance_of(address)
    }

    pub fn code(&self, address: Address) -> Bytes {
        self.database.code_of(address)
    }

    /// The contract's slots that are not zero.
    pub fn storage(&self) -> BTreeMap<U256, U256> {
        let account = self.database.cache.accounts.get(&self.contract);
        let slots = account.into_iter().flat_map(|account| &account.storage);
        slots
            .filter(|(_, word)| !word.is_zero())
            .map(|(&slot, &word)| (slot, word))
            .collect()
    }

    fn transact(
        &self,
        evm: &mut Evm,
        transaction: &Transaction,
        creation: &[u8],
        code: Option<&Bytecode>,
    ) -> Receipt {
        let Message { value, data, .. } = transaction.message.clone();
        let (kind, data) = match transaction.to {
            Recipient::Deployment => (TxKind::Create, [creation, &data].concat().into()),
            Recipient::Contract => (TxKind::Call(self.contract), data),
            Recipient::Other(address) => (TxKind::Call(address), data),
        };
        let env = (self.environment(transaction.to)).transaction(self.origin, kind, value, data);
        evm.inspector = Tracer::new(transaction.clone(), self, code.cloned());
        let outcome = match evm.inspect_tx(env) {
            Err(cause) if is_too_large(&cause) => return self.too_large(),
            outcome => outcome.expect("the transactions are valid"),
        };
        let logs = outcome.result.logs().iter();
        let logs = logs.filter(|log| outcome.result.is_success() && log.address == self.contract);
        Receipt {
            trace: std::mem::take(&mut evm.inspector).finish(),
            logs: logs.map(|log| log.data.clone()).collect(),
            changes: outcome.state,
        }
    }

    /// Of a transaction whose data alone takes all its gas.
    fn too_large(&self) -> Receipt {
        let mut trace = Trace {
            ending: Ending::Exhausted,
            ..Trace::default()
        };
        trace.call.to = self.contract;
        Receipt {
            trace,
            logs: Vec::new(),
            changes: Default::default(),
        }
    }

    fn environment(&self, to: Recipient) -> Environment {
        Environment {
            fork: self.fork,
            chain_id: CHAIN_ID,
            block_number: self.clock().block_number,
            time: self.clock().now,
            gas: if to == Recipient::Deployment {
                DEPLOYMENT_GAS
            } else {
                CALL_GAS
            },
        }
    }

    fn evm(&self, to: Recipient) -> Evm<'_> {
        let mut evm =
            (self.environment(to)).evm(WrapDatabaseRef(&self.database), Tracer::default());
        evm.ctx.block.beneficiary = COINBASE;
        evm.ctx.block.prevrandao = Some(self.clock().prevrandao);
        // Size is the compiler's to refuse; here only behaviour counts.
        evm.ctx.cfg.limit_contract_code_size = Some(1 << 20);
        evm.ctx.cfg.limit_contract_initcode_size = Some(1 << 21);
        evm
    }
}

/// On any fork.
pub fn is_precompile(address: Address) -> bool {
    let number = U256::from_be_slice(address.as_slice()).saturating_to::<u64>();
    matches!(number, 1..=0x11 | 0x100)
}
