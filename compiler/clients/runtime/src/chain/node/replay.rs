//! Running the start of a node's block on revm, for a node that cannot run it again itself.

use super::Node;
use super::results::{Prefix, Rerun};
use super::state::NodeBlock;
use crate::chain::Block;
use crate::chain::local::{bytecode, refusal};
use crate::{Error, Result};
use alloy_primitives::{Address, B256, U64, U256};
use prisma_fork::Fork;
use prisma_sandbox::Environment;
use revm::ExecuteCommitEvm;
use revm::context::TxEnv;
use revm::database::CacheDB;
use revm::database_interface::DatabaseRef;
use revm::state::{AccountInfo, Bytecode};
use std::sync::Arc;

/// Each account and slot that they touch takes a request, and the party does nothing else meanwhile.
const MAX_TRANSACTIONS: usize = 64;

impl Node {
    pub(super) fn replay(&self, prefix: &Prefix, fork: Fork) -> Result<Vec<Rerun>> {
        let Prefix { block, receipts } = prefix;
        let mut delegations = block
            .transactions
            .iter()
            .flat_map(|it| &it.authorization_list);
        if block.transactions.len() > MAX_TRANSACTIONS || delegations.any(|it| !it.is_empty()) {
            return Err(Error::Chain(self.rpc.blame(
                "runs its block with neither debug_traceBlockByHash nor eth_simulateV1, and the \
                 block is too much to run here",
            )));
        }
        let parent = self.blocks([block.number.to::<u64>() - 1])?.remove(0);
        if parent.id.hash != block.parent_hash {
            return Err(Error::BlockGone(self.rpc.blame("has lost its block")));
        }
        // Chains do not name their fork, and other contracts may use newer instructions.
        let fork = fork.max(Fork::default());
        let environment = Environment {
            fork,
            chain_id: self.chain_id,
            block_number: block.l1_block_number.unwrap_or(block.number).to(),
            time: block.timestamp.to(),
            // Not every chain caps a transaction's gas.
            gas: if fork.reservoir() == 0 {
                u64::MAX
            } else {
                Fork::EXECUTION_GAS
            },
        };
        let mut state = CacheDB::new(Before { node: self, parent });
        let runs = block.transactions.iter().zip(receipts);
        let runs = runs.map(|(transaction, receipt)| {
            let sender = &mut state.load_account(transaction.from)?.info;
            sender.balance = (sender.balance).saturating_sub(receipt.l1_fee.unwrap_or_default());
            let price = receipt.effective_gas_price;
            let base_fee = block.base_fee_per_gas.unwrap_or_default();
            let mut evm = environment.evm(&mut state, ());
            let header = &mut evm.ctx.block;
            header.gas_limit = block.gas_limit.to();
            // A rollup's deposits pay nothing.
            header.basefee = base_fee.to::<u64>().min(price.saturating_to());
            header.beneficiary = block.miner;
            header.prevrandao = Some(block.mix_hash.unwrap_or_default());
            let (from, input) = (transaction.from, transaction.input.clone());
            let done = evm.transact_commit(TxEnv {
                gas_limit: transaction.gas.to(),
                gas_price: price.to(),
                ..environment.transaction(from, transaction.to, transaction.value, input)
            });
            let done = done.map_err(refusal)?;
            Ok(Rerun {
                status: U64::from(done.is_success()),
                return_data: done.output().cloned().unwrap_or_default(),
                logs: done.into_logs(),
            })
        });
        runs.collect()
    }
}

/// The state that the block started from.
struct Before<'a> {
    node: &'a Node,
    parent: Arc<NodeBlock>,
}

impl DatabaseRef for Before<'_> {
    type Error = Error;

    fn basic_ref(&self, address: Address) -> Result<Option<AccountInfo>> {
        let (balance, nonce, code) = self.parent.account(address)?;
        let account = AccountInfo::from_bytecode(bytecode(code));
        Ok(Some(account.with_balance(balance).with_nonce(nonce)))
    }

    fn code_by_hash_ref(&self, _: B256) -> Result<Bytecode> {
        Ok(Bytecode::new())
    }

    fn storage_ref(&self, address: Address, slot: U256) -> Result<U256> {
        self.parent.storage(address, slot)
    }

    fn block_hash_ref(&self, number: u64) -> Result<B256> {
        Ok(self.node.blocks([number])?[0].id.hash)
    }
}
