//! A chain of iterators costs the gas of the loop that one would write.

use crate::contract_with;
use alloy_primitives::{Bytes, TxKind};
use prisma_compiler::Fork;
use revm::context::TxEnv;
use revm::database::{CacheDB, EmptyDB};
use revm::{Context, ExecuteCommitEvm, MainBuilder, MainContext};

/// Each chain, and its loop.
const PAIRS: [(&str, &str); 14] = [
    (
        "self.items.iter().sum()",
        "let mut sum = 0; for item in self.items { sum += item; } sum",
    ),
    (
        "self.items.iter().skip(2).map(|item| item / 2).sum()",
        "let mut sum = 0; for i in 2..self.items.len() { sum += self.items[i] / 2; } sum",
    ),
    (
        "self.items.iter().take(5).fold(0, |all, item| all ^ item)",
        "let mut all = 0; for i in 0..self.items.len().min(5) { all ^= self.items[i]; } all",
    ),
    (
        "self.items.iter().filter(|&&item| item % 2 == 0).count()",
        "let mut count = 0; for item in self.items { if item % 2 == 0 { count += 1; } } count",
    ),
    (
        "self.items.iter().any(|&item| item == 9) as U256",
        "let mut found = false; for item in self.items { if item == 9 { found = true; break; } } found as U256",
    ),
    (
        "self.items.iter().position(|&item| item == 9).unwrap_or(99)",
        "let mut at = 99; for i in 0..self.items.len() { if self.items[i] == 9 { at = i; break; } } at",
    ),
    (
        "self.items.iter().max().unwrap_or(0)",
        "let mut most = 0; for item in self.items { if item > most { most = item; } } most",
    ),
    (
        "self.items.iter().min().unwrap()",
        "let mut least = self.items[0]; for item in self.items { if item < least { least = item; } } least",
    ),
    (
        "self.items.iter().zip(&self.pairs).map(|(item, pair)| item * pair.1).sum()",
        "let mut sum = 0; for i in 0..self.items.len().min(self.pairs.len()) { sum += self.items[i] * self.pairs[i].1; } sum",
    ),
    (
        "self.pairs.iter().find(|pair| pair.0 == 9).map_or(0, |pair| pair.1)",
        "let mut value = 0; for i in 0..self.pairs.len() { if self.pairs[i].0 == 9 { value = self.pairs[i].1; break; } } value",
    ),
    (
        "(1..self.items.len()).step_by(2).sum()",
        "let (mut sum, mut i, end) = (0, 1, self.items.len()); while i < end { sum += i; i += 2; } sum",
    ),
    (
        "self.items.iter().flat_map(|item| self.pairs.iter().map(move |pair| item * pair.1)).sum()",
        "let mut sum = 0; for item in self.items { for i in 0..self.pairs.len() { sum += item * self.pairs[i].1; } } sum",
    ),
    (
        "let halves = self.items.iter().map(|item| item / 2); halves.take(2).sum()",
        "self.items.iter().map(|item| item / 2).take(2).sum()",
    ),
    (
        "for item in self.items.iter_mut() { *item += 1; } 0",
        "for i in 0..self.items.len() { self.items[i] += 1; } 0",
    ),
];

#[test]
fn a_chain_costs_no_more_than_its_loop() {
    let dearer = PAIRS.iter().filter_map(|(chain, written_out)| {
        let ((gas, result), (limit, expected)) = (run("", chain), run("", written_out));
        assert_eq!(result, expected, "{chain}");
        (gas > limit).then(|| (chain, gas - limit))
    });
    let dearer: Vec<_> = dearer.collect();
    assert!(dearer.is_empty(), "{dearer:?}");
}

/// The gas and the result of a function with this body, on twelve items. The module also has `items`.
pub fn run(items: &str, body: &str) -> (u64, Bytes) {
    let functions = format!(
        "fn init(&mut self) {{
            for i in 0..12 {{
                let item = (i * 7 + chain_id()) % 12 + (balance() << 8);
                self.items.push(item);
                self.pairs.push((item, i + balance()));
            }}
        }}
        #[cross] fn run(&mut self) -> U256 {{ {body} }}"
    );
    let contract = contract_with(
        items,
        "#[co] items: Vec<U256>, #[co] pairs: Vec<(U256, U256)>",
        &functions,
    );
    let mut evm = Context::mainnet()
        .with_db(CacheDB::<EmptyDB>::default())
        .build_mainnet();
    let mut send = |nonce, kind, data: Vec<u8>| {
        let data = data.into();
        let transaction = TxEnv {
            nonce,
            kind,
            data,
            ..TxEnv::default()
        };
        evm.transact_commit(transaction).unwrap()
    };
    let deployment = send(0, TxKind::Create, contract.bytecode(Fork::Osaka).unwrap());
    let address = deployment.created_address().unwrap();
    let selector = contract.abi().function("run").unwrap()[0].selector();
    let call = send(1, TxKind::Call(address), selector.to_vec());
    assert!(call.is_success(), "{body}");
    (call.tx_gas_used(), call.into_output().unwrap())
}
