//! Blocks on revm. Gas is limited but not paid for, so that balances show just the game.

use super::provider::CHAIN_ID;
use alloy_consensus::Transaction as _;
use alloy_consensus::TxEip1559;
use alloy_consensus::transaction::RlpEcdsaDecodableTx;
use alloy_primitives::{Address, B256, Bytes, Log, TxKind, U256, keccak256};
use revm::context::result::ExecutionResult;
use revm::context::{CfgEnv, TxEnv};
use revm::database::InMemoryDB;
use revm::database_interface::{DatabaseCommit, DatabaseRef};
use revm::primitives::hardfork::SpecId;
use revm::state::{AccountInfo, EvmState};
use revm::{Context, ExecuteEvm, MainBuilder, MainContext};
use std::sync::Arc;

pub const FUNDS: u128 = 1 << 80;

#[derive(Clone, Default)]
pub struct Transaction {
    pub hash: B256,
    pub from: Address,
    pub to: Option<Address>,
    pub value: U256,
    pub data: Bytes,
    pub nonce: u64,
    pub gas: u64,
    pub cap: u128,
    pub tip: u128,
}

#[derive(Clone, Default)]
pub struct Block {
    pub hash: B256,
    pub parent: Option<Arc<Block>>,
    pub number: u64,
    /// On Arbitrum, what contracts take for the number.
    pub l1_number: Option<u64>,
    pub time: u64,
    pub base_fee: u128,
    pub transactions: Vec<(Transaction, ExecutionResult)>,
    pub logs: Vec<Log>,
    pub state: Arc<InMemoryDB>,
    /// The sender and selector of every call that has succeeded up to here.
    pub taken: Vec<(Address, [u8; 4])>,
    pub contracts: Vec<Address>,
}

/// A long chain would overflow the stack if each block dropped its parent.
impl Drop for Block {
    fn drop(&mut self) {
        while let Some(mut parent) = self.parent.take().and_then(Arc::into_inner) {
            self.parent = parent.parent.take();
        }
    }
}

impl Transaction {
    pub fn call(from: Address, to: Option<Address>, value: u64, data: Vec<u8>) -> Transaction {
        Transaction {
            hash: keccak256(&data),
            from,
            to,
            value: U256::from(value),
            data: data.into(),
            gas: 1 << 24,
            ..Transaction::default()
        }
    }

    /// Only one party signs, so the sender need not be recovered.
    pub fn decode(raw: &[u8], from: Address) -> Transaction {
        let signed = TxEip1559::eip2718_decode(&mut &raw[..]).unwrap();
        Transaction {
            hash: keccak256(raw),
            from,
            to: signed.to(),
            value: signed.value(),
            data: signed.input().clone(),
            nonce: signed.nonce(),
            gas: signed.gas_limit(),
            cap: signed.max_fee_per_gas(),
            tip: signed.priority_fee_or_price(),
        }
    }
}

impl Block {
    pub fn first(funded: [Address; 2], base_fee: u128) -> Block {
        let mut state = InMemoryDB::default();
        for account in funded {
            state.insert_account_info(account, AccountInfo::from_balance(U256::from(FUNDS)));
        }
        let mut first = Block::default();
        (first.base_fee, first.state) = (base_fee, Arc::new(state));
        first
    }

    pub fn after(parent: &Arc<Block>, hash: B256, time: u64, base_fee: u128) -> Block {
        Block {
            hash,
            parent: Some(parent.clone()),
            number: parent.number + 1,
            l1_number: parent.l1_number.map(|_| 20_000_000 + time / 12),
            time,
            base_fee,
            transactions: Vec::new(),
            logs: Vec::new(),
            state: parent.state.clone(),
            taken: parent.taken.clone(),
            contracts: parent.contracts.clone(),
        }
    }

    /// This block and its ancestors, newest first.
    pub fn history(self: &Arc<Block>) -> impl Iterator<Item = &Arc<Block>> {
        std::iter::successors(Some(self), |block| block.parent.as_ref())
    }

    /// The ancestor that is so many blocks down, or the first block.
    pub fn below(self: &Arc<Block>, depth: u64) -> Arc<Block> {
        self.history()
            .take(depth as usize + 1)
            .last()
            .unwrap()
            .clone()
    }

    /// The results of an account's calls of a function that have succeeded, newest first.
    pub fn results(self: &Arc<Block>, from: Address, selector: [u8; 4]) -> Vec<Bytes> {
        let all = self.history().flat_map(|it| it.transactions.iter().rev());
        all.filter(|(it, ran)| {
            it.from == from && it.data.starts_with(&selector) && ran.is_success()
        })
        .filter_map(|(_, ran)| ran.output().cloned())
        .collect()
    }

    pub fn account(&self, address: Address) -> AccountInfo {
        self.state.basic_ref(address).unwrap().unwrap_or_default()
    }

    pub fn run(&self, transaction: &Transaction) -> (ExecutionResult, EvmState) {
        let mut config = CfgEnv::new_with_spec(SpecId::OSAKA).with_chain_id(CHAIN_ID);
        config.disable_nonce_check = true;
        let context = Context::mainnet()
            .with_ref_db(&*self.state)
            .with_cfg(config);
        let context = context.modify_block_chained(|block| {
            block.number = U256::from(self.l1_number.unwrap_or(self.number));
            block.timestamp = U256::from(self.time);
        });
        let done = context.build_mainnet().transact(TxEnv {
            caller: transaction.from,
            kind: transaction.to.map_or(TxKind::Create, TxKind::Call),
            value: transaction.value,
            data: transaction.data.clone(),
            gas_limit: transaction.gas,
            chain_id: Some(CHAIN_ID),
            ..TxEnv::default()
        });
        let done = done.unwrap();
        (done.result, done.state)
    }

    /// Leaves out a transaction that fails, unless it `may_fail`.
    pub fn include(&mut self, transaction: Transaction, may_fail: bool) {
        let (result, changes) = self.run(&transaction);
        if !result.is_success() && !may_fail {
            return;
        }
        Arc::make_mut(&mut self.state).commit(changes);
        self.contracts.extend(result.created_address());
        if let (true, Some(selector)) = (result.is_success(), transaction.data.first_chunk()) {
            self.taken.push((transaction.from, *selector));
        }
        self.logs.extend_from_slice(result.logs());
        self.transactions.push((transaction, result));
    }
}
