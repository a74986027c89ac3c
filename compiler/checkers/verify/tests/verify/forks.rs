//! What depends on the fork, and on how many calls a contract will get.

use prisma_compiler::{Contract, Fork, Source, check};
use prisma_verify::{Target, play};

fn checked(arguments: &str, functions: &str) -> Result<Contract, String> {
    let text = format!(
        "#[prisma::dapp({arguments})] mod test {{
            use prisma::prelude::*; pub struct Test {{}} #[co] impl Test {{ {functions} }}
        }}"
    );
    check(&Source::new("test.rs", text), &|_| None).map_err(|errors| errors.to_string())
}

#[test]
fn a_built_in_works_from_the_fork_that_has_it_and_is_refused_before() {
    for (name, test, before, first) in [
        ("base_fee", "== 7", Fork::Berlin, Fork::London),
        ("prevrandao", "> 1_000_000", Fork::London, Fork::Paris),
    ] {
        let function = format!("#[cross] fn get(&self) -> bool {{ {name}() {test} }}");
        let contract = checked("", &function).unwrap();
        let target = Target::bytecode(&contract, first).unwrap();
        play(&contract, &target, &["init() -> ok", "get() -> (true)"]).unwrap();
        assert!(contract.solidity(first).is_ok());
        for errors in [
            contract.bytecode(before).err(),
            contract.solidity(before).err(),
        ] {
            let errors = errors.unwrap().to_string();
            assert!(
                errors.contains(&format!("`{before}` has no `{name}()`")),
                "{errors}"
            );
            assert!(errors.contains("test.rs:2"), "{errors}");
        }
    }
}

#[test]
fn a_who_cannot_read_what_no_client_foresees() {
    for who in [
        "a == coinbase()",
        "base_fee() < 9",
        "gas_price() < 9",
        "prevrandao() % 2 == 0",
        "code_hash(a) == B256::ZERO",
        "block_hash(1) == B256::ZERO",
    ] {
        let init = format!("fn init(&mut self) {{ await_cl(\"go\", |a| {who}, || ()); }}");
        let errors = checked("", &init).unwrap_err();
        assert!(errors.contains("`who` must be pure"), "{errors}");
    }
}

#[test]
fn more_calls_buy_speed_with_code() {
    let mask = "#[cross] fn mask(&self, x: U256) -> U256 { x & (U256::MAX >> 192u8) }";
    let [seldom, often] = ["calls = 1", "calls = 4_294_967_295"].map(|arguments| {
        let contract = checked(arguments, mask).unwrap();
        let target = Target::bytecode(&contract, Fork::Osaka).unwrap();
        play(&contract, &target, &["init() -> ok", "mask(5) -> (5)"]).unwrap();
        contract.bytecode(Fork::Osaka).unwrap().len()
    });
    assert!(seldom < often, "{seldom} {often}");
}

#[test]
fn calls_must_be_a_positive_number() {
    for wrong in ["", "= 0", "= -1", "= 1.5", "= \"9\"", "= 4_294_967_296"] {
        let errors = checked(&format!("calls {wrong}"), "").unwrap_err();
        assert!(errors.contains("`calls` takes a number from 1"), "{errors}");
    }
}
