//! What the search reaches, and what it says about the rest.

use crate::contract;
use prisma_verify::{Options, verify};

fn report(functions: &str) -> (bool, String) {
    let mut options = Options::default();
    options.transactions = 900;
    let report = verify(&contract("", functions), &options).unwrap();
    (report.passed(), report.to_string())
}

#[test]
fn steps_behind_prices_commitments_signatures_and_deadlines_are_reached() {
    let (passed, text) = report(
        r#"fn init(&mut self, price: u64) {
            let signer = sender();
            await_paid("pay", |_| true, || (ask("Wei?"), ()));
            require(value() == price as U256 * 1000 + 123457, "price");
            let commitment: B256 = await_cl("commit", |_| true, || ask("Hash?"));
            let (pick, salt): (u8, B256) = await_cl("open", |_| true, || ask("Secret?"));
            require(keccak256(abi_encode_packed(pick, salt, sender())) == commitment, "secret");
            let (v, r, s): (u8, B256, B256) = await_cl("sign", |_| true, || ask("Signature?"));
            require(ecrecover(eth_signed(salt), v, r, s) == signer, "signature");
            let deadline = now() + 7 * 86400;
            await_cl("timeout", |_| now() > deadline, || ());
        }"#,
    );
    assert!(passed && !text.contains("NOT REACHED"), "{text}");
    assert!(text.ends_with("This is testing, not proof."), "{text}");
}

#[test]
fn a_step_that_was_not_reached_is_named() {
    let (passed, text) = report(
        r#"fn init(&mut self) {
            let secret: B256 = await_cl("guess", |_| true, || ask("Preimage?"));
            require(keccak256(abi_encode(secret)) == B256::ZERO, "wrong");
        }"#,
    );
    assert!(
        passed && text.contains("NOT REACHED  step `guess`, line 2"),
        "{text}"
    );
}

#[test]
fn a_contract_that_cannot_be_deployed_does_not_pass() {
    let (passed, text) = report(r#"fn init(&mut self) { revert("never"); }"#);
    assert!(!passed && text.contains("Nothing was tested"), "{text}");
}

#[test]
fn a_small_protocol_is_searched_to_its_end() {
    let functions = r#"fn init(&mut self) {
        self.yes = await_cl("first", |_| true, || ask("Yes?"));
        await_cl("second", |_| true, || ());
    }"#;
    let mut options = Options::default();
    options.transactions = 1_500;
    let report = verify(&contract("#[cross] yes: bool", functions), &options).unwrap();
    // One state before `first`, two before `second` and two after, each before and after the wait.
    let text = report.to_string();
    assert!(text.contains("of any length (10 states)"), "{text}");
}

#[test]
fn data_that_no_transaction_can_carry_gets_a_verdict() {
    let (passed, text) = report("#[cross] fn submit(&mut self, readings: [u32; 65000]) {}");
    assert!(
        passed && text.contains("NOT REACHED  function `submit`"),
        "{text}"
    );
    assert!(text.contains("were inconclusive"), "{text}");
}

#[test]
fn a_precompile_that_runs_out_of_gas_is_no_disagreement() {
    let functions = "#[cross] fn churn(&mut self) {
        let padding = [1u8; 1000];
        for _ in 0..1000u32 { self.seal = sha256(abi_encode(self.seal, padding)); }
    }";
    let mut options = Options::default();
    options.transactions = 6;
    let report = verify(&contract("#[co] seal: B256", functions), &options).unwrap();
    assert!(
        report.passed() && report.to_string().contains("were inconclusive"),
        "{report}"
    );
}

#[test]
fn a_deployment_that_no_transaction_can_carry_is_not_passed() {
    let (passed, text) = report("fn init(&mut self, a: [u8; 65000], b: [u8; 65000]) {}");
    assert!(!passed && text.contains("Nothing was tested"), "{text}");
}

#[test]
fn lists_of_lists_do_not_fill_the_memory() {
    let (passed, text) = report("#[cross] fn f(&self, a: Vec<Vec<Vec<Vec<Vec<[u8; 60000]>>>>>) {}");
    assert!(passed, "{text}");
}

#[test]
fn a_last_step_that_clears_another_slot_leaves_the_start_as_it_is() {
    let init = r#"fn init(&mut self, mut turns: u8) {
        self.seal = await_cl("seal", |_| true, || ask("?"));
        turns ^= 1;
        await_cl("open", |_| true, || ());
        self.seal = keccak256(abi_encode(self.seal, turns));
        require(self.seal != B256::ZERO, "zero");
    }"#;
    let mut options = Options::default();
    options.transactions = 30;
    let report = verify(&contract("#[co] seal: B256", init), &options).unwrap();
    assert!(report.passed(), "{report}");
}
