//! A fresh chain on revm, in this process.

use std::collections::{BTreeMap, BTreeSet};

use alloy_primitives::{Address, B256, Bytes, Log, U256};
use prisma_compiler::Fork;
use prisma_report::Breakdown;
use prisma_sandbox::{Environment, Evm};
use prisma_scenario::{CHAIN_ID, START_TIME};
use revm::bytecode::{Bytecode, opcode};
use revm::context::result::{ExecutionResult, HaltReason, Output, ResultAndState};
use revm::context::{BlockEnv, TxEnv};
use revm::database::InMemoryDB;
use revm::interpreter::interpreter::EthInterpreter;
use revm::interpreter::{Instruction, InstructionContext, InstructionResult};
use revm::primitives::eip7708::ETH_TRANSFER_LOG_ADDRESS;
use revm::state::AccountInfo;
use revm::{ExecuteCommitEvm, ExecuteEvm, InspectEvm};

use super::breakdown::Meter;
use super::trace::Trace;
use crate::{Error, Result};

/// Every transaction's gas limit, apart from the reservoir for new state.
pub const GAS_LIMIT: u64 = Fork::EXECUTION_GAS;

/// What a funded account starts with: more than any workload sends, and no sum overflows.
pub const FUNDS: U256 = U256::from_limbs([0, 0, 0, 1]);

/// Not zero, as the coinbase starts warm (EIP-3651) and would make address zero cheap to pay.
const COINBASE: Address = Address::repeat_byte(0xcb);

/// Also the difficulty, which the same instruction reads before Paris.
const PREVRANDAO: B256 = B256::repeat_byte(0x5a);

/// As on anvil.
const BLOCK_GAS_LIMIT: u64 = 30_000_000;

/// The base fee and the gas price. A zero would be cheap to store, and could not be divided by.
const GWEI: u64 = 1_000_000_000;

/// A transaction, or the same as a read.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Message {
    /// The sender.
    pub from: Address,
    /// `None` deploys `data`.
    pub to: Option<Address>,
    /// In wei.
    pub value: U256,
    /// The calldata.
    pub data: Bytes,
}

/// How a message ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    /// With its return data, which is empty for a deployment.
    Returned(Bytes),
    /// With its revert data.
    Reverted(Bytes),
    /// Stopped by the EVM, for the reason given.
    Halted(String),
}

impl Ending {
    pub(super) const OUT_OF_GAS: &str = "out of gas";

    /// Whether it returned.
    pub fn is_success(&self) -> bool {
        matches!(self, Self::Returned(_))
    }

    pub(crate) fn is_out_of_gas(&self) -> bool {
        matches!(self, Self::Halted(cause) if cause == Self::OUT_OF_GAS)
    }
}

/// What a transaction did.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Receipt {
    /// How it ended.
    pub ending: Ending,
    /// After refunds.
    pub gas: u64,
    /// Where the gas went.
    pub breakdown: Breakdown,
    /// In order.
    pub logs: Vec<Log>,
    /// The new balance of each account whose balance changed.
    pub(crate) balances: BTreeMap<Address, U256>,
    /// The address and the size of the code that a deployment left.
    pub deployed: Option<(Address, usize)>,
    /// The contracts that other contracts created, in order.
    pub(crate) children: Vec<Address>,
    /// For a deployment, its code and arguments.
    pub(crate) calldata_bytes: usize,
}

impl Receipt {
    pub(super) fn of_nothing() -> Self {
        Receipt {
            ending: Ending::Returned(Bytes::new()),
            gas: 0,
            breakdown: Breakdown::default(),
            logs: Vec::new(),
            balances: BTreeMap::new(),
            deployed: None,
            children: Vec::new(),
            calldata_bytes: 0,
        }
    }
}

/// A chain that charges no fees, with one block for each transaction, and a clock that stands still.
pub struct MeteredChain {
    evm: Evm<InMemoryDB, Meter>,
    environment: Environment,
    /// One for each transaction and replay since they were last taken, if they are wanted.
    pub(super) traces: Option<Vec<Trace>>,
}

/// What a chain can go back to.
pub struct State(InMemoryDB, BlockEnv);

impl MeteredChain {
    /// A chain without accounts.
    pub fn new(fork: Fork) -> Self {
        let environment = Environment {
            fork,
            chain_id: CHAIN_ID,
            block_number: 0,
            time: START_TIME,
            gas: GAS_LIMIT,
        };
        let mut evm = environment.evm(InMemoryDB::default(), Meter::default());
        evm.ctx.block.beneficiary = COINBASE;
        evm.ctx.block.prevrandao = Some(PREVRANDAO);
        evm.ctx.block.difficulty = PREVRANDAO.into();
        // Only contracts see these values. If revm did, the variants' fees would set their balances
        // apart, and a transaction's reservoir for state gas would not fit the block.
        let mut answer = |opcode, instruction| {
            (evm.instruction).insert_instruction(opcode, Instruction::new(instruction), 2);
        };
        answer(opcode::GASLIMIT, push::<BLOCK_GAS_LIMIT, _>);
        answer(opcode::GASPRICE, push::<GWEI, _>);
        if fork >= Fork::London {
            answer(opcode::BASEFEE, push::<GWEI, _>);
        }
        Self {
            evm,
            environment,
            traces: None,
        }
    }

    /// Creates an account with [`FUNDS`].
    pub fn fund(&mut self, address: Address) {
        let account = AccountInfo::default().with_balance(FUNDS);
        self.evm
            .ctx
            .journaled_state
            .database
            .insert_account_info(address, account);
    }

    pub(crate) fn wait(&mut self, seconds: u64) {
        self.evm.ctx.block.timestamp += U256::from(seconds);
    }

    pub(super) fn set_time(&mut self, time: U256) {
        self.evm.ctx.block.timestamp = time;
    }

    /// A copy that keeps no traces.
    pub(super) fn fork(&self) -> Self {
        let mut copy = Self::new(self.environment.fork);
        copy.restore(&self.save());
        copy
    }

    /// Uses up a block and a nonce, as a transaction would, so that all variants deploy alike later.
    pub(super) fn skip(&mut self, from: Address) {
        self.mine(1);
        let accounts = &mut self.evm.ctx.journaled_state.database.cache.accounts;
        accounts.entry(from).or_default().info.nonce += 1;
    }

    /// Reads a contract through other code, which `code` makes from its own.
    pub(super) fn read_through(
        &mut self,
        at: Address,
        code: impl FnOnce(&[u8]) -> Vec<u8>,
        data: Bytes,
    ) -> Option<Ending> {
        let own = self.account(at)?.clone();
        let code = Bytecode::new_legacy(code(own.code.as_ref()?.original_byte_slice()).into());
        let insert = |chain: &mut Self, info| {
            chain
                .evm
                .ctx
                .journaled_state
                .database
                .insert_account_info(at, info)
        };
        insert(self, own.clone().with_code(code));
        let ending = self.read(&Message {
            to: Some(at),
            data,
            ..Message::default()
        });
        insert(self, own);
        ending.ok()
    }

    pub(crate) fn mine(&mut self, blocks: u64) {
        let block = &mut self.evm.ctx.block;
        block.number += U256::from(blocks);
        block.slot_num = block.number.saturating_to();
    }

    pub(crate) fn time(&self) -> U256 {
        self.evm.ctx.block.timestamp
    }

    pub(crate) fn block_number(&self) -> U256 {
        self.evm.ctx.block.number
    }

    pub(crate) fn save(&self) -> State {
        let context = &self.evm.ctx;
        State(
            context.journaled_state.database.clone(),
            context.block.clone(),
        )
    }

    pub(crate) fn restore(&mut self, State(database, block): &State) {
        self.evm.ctx.journaled_state.database = database.clone();
        self.evm.ctx.block = block.clone();
    }

    pub(crate) fn balance(&self, address: Address) -> U256 {
        self.account(address)
            .map_or(U256::ZERO, |account| account.balance)
    }

    /// Sends a transaction. It fails only if no node would accept the transaction at all.
    pub fn send(&mut self, message: &Message) -> Result<Receipt> {
        self.mine(1);
        let done = self.watch(message)?;
        let balances = (done.state.iter())
            .map(|(address, account)| (*address, account.info.balance))
            .filter(|(address, balance)| *balance != self.balance(*address))
            .collect();
        self.evm.commit(done.state);
        let gas = done.result.gas().tx_gas_used();
        Ok(Receipt {
            ending: ending(&done.result),
            gas,
            breakdown: self
                .evm
                .inspector
                .breakdown(done.result.gas(), &self.evm.ctx.cfg.gas_params),
            balances,
            children: self.evm.inspector.children().into(),
            calldata_bytes: message.data.len(),
            deployed: (done.result.created_address())
                .zip(done.result.output().map(|code| code.len())),
            logs: if done.result.is_success() {
                // Amsterdam logs each transfer of Ether (EIP-7708). Those are compared as balances.
                let logs = done.result.into_logs().into_iter();
                logs.filter(|log| log.address != ETH_TRANSFER_LOG_ADDRESS)
                    .collect()
            } else {
                Vec::new()
            },
        })
    }

    /// Runs a message in the latest block and forgets its effects, as `eth_call` does.
    pub fn read(&mut self, message: &Message) -> Result<Ending> {
        let done = self
            .evm
            .transact(self.transaction(message))
            .map_err(invalid)?;
        Ok(ending(&done.result))
    }

    /// Reads once more, for the trace.
    pub(super) fn replay(&mut self, message: &Message) -> Result<()> {
        match self.traces {
            Some(_) => self.watch(message).map(drop),
            None => Ok(()),
        }
    }

    fn watch(&mut self, message: &Message) -> Result<ResultAndState> {
        let mut meter = Meter::default();
        meter.trace = self.traces.as_ref().map(|_| Trace::default());
        let done = self.evm.inspect(self.transaction(message), meter);
        if let Some(traces) = &mut self.traces {
            traces.extend(self.evm.inspector.trace.take());
        }
        done.map_err(invalid)
    }

    /// The pairs of words that a transaction would compare after such a wait. It has no effect.
    pub(crate) fn comparisons(
        &mut self,
        message: &Message,
        [seconds, blocks]: [u64; 2],
    ) -> BTreeSet<[U256; 2]> {
        let (mut meter, block) = (Meter::default(), self.evm.ctx.block.clone());
        meter.comparisons = Some(BTreeSet::new());
        self.wait(seconds);
        self.mine(blocks + 1);
        // A transaction that no node would accept compares nothing.
        let _ = self.evm.inspect(self.transaction(message), meter);
        self.evm.ctx.block = block;
        self.evm.inspector.comparisons.take().unwrap_or_default()
    }

    fn transaction(&self, message: &Message) -> TxEnv {
        let Message {
            from, to, value, ..
        } = *message;
        TxEnv {
            // revm prices a deployment by the address that this nonce gives.
            nonce: self.account(from).map_or(0, |account| account.nonce),
            ..(self.environment).transaction(from, to, value, message.data.clone())
        }
    }

    fn account(&self, address: Address) -> Option<&AccountInfo> {
        let accounts = &self.evm.ctx.journaled_state.database.cache.accounts;
        accounts.get(&address).map(|account| &account.info)
    }
}

fn push<const VALUE: u64, H>(
    context: InstructionContext<'_, H, EthInterpreter>,
) -> Result<(), InstructionResult> {
    let fits = context.interpreter.stack.push(U256::from(VALUE));
    fits.then_some(()).ok_or(InstructionResult::StackOverflow)
}

fn ending(result: &ExecutionResult) -> Ending {
    match result {
        ExecutionResult::Success {
            output: Output::Call(data),
            ..
        } => Ending::Returned(data.clone()),
        ExecutionResult::Success { .. } => Ending::Returned(Bytes::new()),
        ExecutionResult::Revert { output, .. } => Ending::Reverted(output.clone()),
        ExecutionResult::Halt {
            reason: HaltReason::OutOfGas(_),
            ..
        } => Ending::Halted(Ending::OUT_OF_GAS.into()),
        ExecutionResult::Halt { reason, .. } => Ending::Halted(reason.to_string()),
    }
}

fn invalid(cause: impl std::fmt::Display) -> Error {
    Error::unusable(format!("no node would accept this transaction: {cause}"))
}
