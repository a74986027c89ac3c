//! What the layout guesses, and what it saves.

use crate::contract;
use alloy_primitives::{Address, TxKind, U256};
use prisma_compiler::{Contract, Fork, Source};
use revm::context::TxEnv;
use revm::database::{CacheDB, EmptyDB};
use revm::{Context, ExecuteCommitEvm, MainBuilder, MainContext};

#[test]
fn a_residue_or_a_hash_is_never_taken_to_be_small() {
    let prime = "21888242871839275222246405745257275088548364400416034343698204186575808495617";
    let spills = |value: &str| {
        let set = format!(
            "#[cross] fn set(&mut self, x: U256, m: U256) {{ self.it[sender()] = ({{ {value} }}, sender()); }}"
        );
        let contract = contract("#[cross] it: Map<Address, (U256, Address)>", &set);
        prisma_evm::layout(contract.machine(), Fork::Osaka).contains("Spilled")
    };
    for amount in [
        "x",
        "mul_div(x, 3, m)",
        "x % m",
        "require(x < U256::MAX, \"\"); x",
    ] {
        assert!(spills(amount), "{amount}");
    }
    for value in [
        "mul_mod(x, x, m)",
        &format!("add_mod(x, 1, {prime})"),
        &format!("x % {prime}"),
        &format!("require(x < {prime}, \"\"); x"),
        "(keccak256(abi_encode(x)) as U256) % m",
        "require(x == keccak256(abi_encode(m)) as U256, \"\"); x",
        "x.wrapping_mul(m)",
        "prevrandao()",
    ] {
        assert!(!spills(value), "{value}");
    }
}

const WITH_ENUM: &str = r#"
    #[co] enum Game { None, Open { host: Address, stake: U256, hash: B256 }, Joined { host: Address, stake: U256, hash: B256, guest: Address } }
    #[co] impl Test {
        #[cross] fn open(&mut self, id: U256) {
            GROW require(matches!(PLACE, Game::None), "phase");
            PLACE = Game::Open { host: sender(), stake: id + 9, hash: keccak256(abi_encode(id)) };
        }
        #[cross] fn join(&mut self, id: U256) {
            let Game::Open { host, stake, hash } = PLACE else { revert("phase") };
            PLACE = Game::Joined { host, stake, hash, guest: sender() };
        }
        #[cross] fn end(&mut self, id: U256) -> B256 {
            let Game::Joined { host, stake, hash, guest } = PLACE else { revert("phase") };
            PLACE = Game::None;
            keccak256(abi_encode(host, stake, hash, guest))
        }
    }"#;

const WITH_STRUCT: &str = r#"
    #[co] struct Game { phase: u8, host: Address, stake: U256, hash: B256, guest: Address }
    #[co] impl Test {
        #[cross] fn open(&mut self, id: U256) {
            GROW require(PLACE.phase == 0, "phase");
            PLACE.phase = 1; PLACE.host = sender(); PLACE.stake = id + 9; PLACE.hash = keccak256(abi_encode(id));
        }
        #[cross] fn join(&mut self, id: U256) {
            require(PLACE.phase == 1, "phase");
            PLACE.phase = 2; PLACE.guest = sender();
        }
        #[cross] fn end(&mut self, id: U256) -> B256 {
            require(PLACE.phase == 2, "phase");
            let Game { host, stake, hash, guest, .. } = PLACE;
            PLACE = Game::default();
            keccak256(abi_encode(host, stake, hash, guest))
        }
    }"#;

#[test]
fn an_enum_with_fields_costs_no_more_than_a_flat_struct() {
    for (ty, place, grow) in [
        ("Game", "self.it", ""),
        ("Map<U256, Game>", "self.it[id]", ""),
        ("Vec<Game>", "self.it[id]", "self.it.push(Game::default());"),
    ] {
        let [with_enum, with_struct] = [WITH_ENUM, WITH_STRUCT].map(|items| {
            let items = items.replace("PLACE", place).replace("GROW", grow);
            let text = format!(
                "#[prisma::dapp] mod test {{ pub struct Test {{ #[co] it: {ty} }} {items} }}"
            );
            let checked = prisma_compiler::check(&Source::new("test.rs", text), &|_| None);
            gas(&checked.unwrap_or_else(|errors| panic!("{errors}")))
        });
        // The two differ in a few instructions.
        let is_close = |(ours, flat): (&u64, &u64)| *ours <= flat + flat / 100;
        assert!(
            with_enum.iter().zip(&with_struct).all(is_close),
            "{ty}: {with_enum:?} {with_struct:?}"
        );
    }
}

/// Of the deployment and of each call.
fn gas(contract: &Contract) -> Vec<u64> {
    let calls = ["open", "join", "end"].map(|name| {
        let selector = contract.abi().function(name).unwrap()[0].selector();
        let data = [selector.to_vec(), U256::ZERO.to_be_bytes_vec()].concat();
        (TxKind::Call(SENDER.create(0)), data)
    });
    let deployment = (TxKind::Create, contract.bytecode(Fork::Osaka).unwrap());
    let mut evm = Context::mainnet()
        .with_db(CacheDB::<EmptyDB>::default())
        .build_mainnet();
    let sent = std::iter::once(deployment)
        .chain(calls)
        .zip(0..)
        .map(|((kind, data), nonce)| {
            let transaction = TxEnv::builder().caller(SENDER).kind(kind).nonce(nonce);
            let result = evm
                .transact_commit(transaction.data(data.into()).build_fill())
                .unwrap();
            assert!(result.is_success());
            result.tx_gas_used()
        });
    sent.collect()
}

const SENDER: Address = Address::repeat_byte(1);
