//! The one set-up of revm, for clients, measurements, tests and the replay of counterexamples.
//!
//! Transactions are not signed, their nonces are not checked, and they pay no fees. Each user
//! brings its own database and inspector.
//!
//! This crate serves Prisma's own crates, and may change in any release.

use prisma_fork::Fork;
use revm::bytecode::Bytecode;
use revm::bytecode::opcode::PUSH32;
use revm::context::result::{EVMError, InvalidTransaction};
use revm::context::{CfgEnv, TxEnv};
use revm::database::InMemoryDB;
use revm::handler::MainnetContext;
use revm::primitives::{Address, Bytes, TxKind, U256};
use revm::state::AccountInfo;
use revm::{Context, Database, MainBuilder, MainContext, MainnetEvm};

/// revm, with a database and an inspector.
pub type Evm<Db, I> = MainnetEvm<MainnetContext<Db>, I>;

/// The rules and the block under which transactions run.
#[derive(Clone, Copy, Debug)]
pub struct Environment {
    pub fork: Fork,
    pub chain_id: u64,
    pub block_number: u64,
    /// In seconds since 1970.
    pub time: u64,
    /// What a transaction may spend on execution. New state is paid for on top of it.
    pub gas: u64,
}

impl Environment {
    /// An EVM that runs [transactions](Self::transaction) of this environment.
    pub fn evm<Db: Database, I>(self, database: Db, inspector: I) -> Evm<Db, I> {
        let mut config = CfgEnv::new_with_spec(self.fork.spec()).with_chain_id(self.chain_id);
        config.disable_nonce_check = true;
        config.tx_gas_limit_cap = Some(self.gas);
        let mut context = Context::mainnet().with_db(database).with_cfg(config);
        context.block.number = U256::from(self.block_number);
        context.block.timestamp = U256::from(self.time);
        context.build_mainnet_with_inspector(inspector)
    }

    /// A transaction with all the gas that it may have. Without a recipient, it deploys `data`.
    pub fn transaction(
        self,
        from: Address,
        to: impl Into<TxKind>,
        value: U256,
        data: Bytes,
    ) -> TxEnv {
        TxEnv {
            caller: from,
            kind: to.into(),
            value,
            data,
            gas_limit: self.gas + self.fork.reservoir(),
            chain_id: Some(self.chain_id),
            ..TxEnv::default()
        }
    }
}

/// Whether revm refused a transaction because its data alone is more than it may carry or pay for.
pub fn is_too_large<Cause>(error: &EVMError<Cause>) -> bool {
    matches!(
        error,
        EVMError::Transaction(
            InvalidTransaction::CallGasCostMoreThanGasLimit { .. }
                | InvalidTransaction::GasFloorMoreThanGasLimit { .. }
                | InvalidTransaction::CreateInitCodeSizeLimit
        )
    )
}

/// Reads and edits a database's accounts between transactions.
pub trait Accounts {
    /// An account, which is made if it is not there.
    fn account(&mut self, address: Address) -> &mut AccountInfo;
    fn balance_of(&self, address: Address) -> U256;
    fn code_of(&self, address: Address) -> Bytes;
}

impl Accounts for InMemoryDB {
    fn account(&mut self, address: Address) -> &mut AccountInfo {
        &mut self.cache.accounts.entry(address).or_default().info
    }

    fn balance_of(&self, address: Address) -> U256 {
        let account = self.cache.accounts.get(&address);
        account.map_or(U256::ZERO, |account| account.info.balance)
    }

    fn code_of(&self, address: Address) -> Bytes {
        let account = self.cache.accounts.get(&address);
        let code = account.and_then(|account| self.cache.contracts.get(&account.info.code_hash));
        code.map(Bytecode::original_bytes).unwrap_or_default()
    }
}

/// Appends instructions to code, after pushes that leave their first operand on top.
pub fn assemble(code: &mut Vec<u8>, operands: &[U256], opcodes: &[u8]) {
    for operand in operands.iter().rev() {
        code.push(PUSH32);
        code.extend(operand.to_be_bytes::<32>());
    }
    code.extend(opcodes);
}
