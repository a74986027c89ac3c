//! Contracts that are not ours: factories, proxies, artifacts, and Solidity without Prisma.

use prisma_report::Variant;

use crate::cases::{ADD, ADD_IN_PRISMA, Case, check, check_with, prisma, solidity};
use crate::project::Project;

/// A counter that adds twice the amount, by Vyper 0.4.3.
const VYPER: &str = r#"{ "abi": [
    { "type": "function", "name": "add", "stateMutability": "nonpayable",
      "inputs": [{ "name": "amount", "type": "uint256" }], "outputs": [] },
    { "type": "function", "name": "total", "stateMutability": "view",
      "inputs": [], "outputs": [{ "name": "", "type": "uint256" }] }],
  "bytecode": "0x61007d61000f60003961007d6000f35f3560e01c60026003820660011b61007701601e395f51565b631003e2d2811861006f57602436103417610073575f546004358060011b818160011c1861007357905080820182811061007357905090505f55005b632ddbd13a811861006f5734610073575f5460405260206040f35b5f5ffd5b5f80fd0054006f0018" }"#;

/// Its first try is undone, and each jar makes a lid.
const FACTORY: &str = "
    contract Lid { uint256 public size = 3; }
    contract Jar {
        event Added(address indexed jar);
        Lid public lid = new Lid();
        function add(uint256) external payable { emit Added(address(this)); }
        function make() external {}
    }
    contract Factory {
        Jar public last;
        function undone() external { new Lid(); revert(); }
        function make() external returns (Jar) {
            try this.undone() {} catch {}
            return last = new Jar{salt: 0}();
        }
        function isLast(Jar jar) external view returns (bool) { return jar == last; }
    }";
const MAKE: &str = r#"{ from = "a", call = "make", creates = { jar = "Counter.sol:Jar", lid = "Counter.sol:Lid" } }"#;

const PROXY: &str = "
    contract Proxy { fallback(bytes calldata data) external returns (bytes memory out) {
        bool ok; (ok, out) = address(uint160(LOGIC)).delegatecall(data); require(ok);
    } }";

fn functions(variant: &Variant) -> Vec<&str> {
    let transactions = variant.transactions.iter();
    transactions.map(|it| it.function.as_str()).collect()
}

#[test]
fn children_are_named_and_measured_although_their_addresses_differ() {
    let factory = |steps: &str| {
        (Case::new().baseline(FACTORY).steps(steps))
            .keys("[references]\ntheirs = { solidity = 'Counter.sol', optimizer_runs = 0 }")
    };
    let uses = r#"{ from = "a", to = "jar", call = "add", args = [5], value = 7 },
        { from = "a", to = "jar", call = "make" }, { balance = "@jar", gained = 7 },
        { view = "last", returns = ["@jar"] }, { view = "isLast", args = ["@jar"], returns = [true] },
        { to = "jar", view = "lid", returns = ["@lid"] }, { to = "lid", view = "size", returns = [3] }"#;
    let after = |step: &str| factory(&format!("{MAKE}, {step}"));
    let cases = [
        after(uses),
        factory(&MAKE.replace("creates", "returns = ['@jar'], creates")),
        after(r#"{ view = "last", returns = ["@lid"] }"#).fails(1, &["@lid", "@jar"]),
        after(r#"{ from = "jar", call = "make" }"#).fails(2, &["`jar` is a contract"]),
        factory(&format!("{uses}, {MAKE}")).fails(2, &["`jar` is not there yet"]),
        factory(&MAKE.replace("Lid\"", "Lid\", third = 'Counter.sol'"))
            .fails(1, &["contracts that handwritten creates", "3", "2"]),
        factory(&MAKE.replace(":Jar", ":Jarr")).fails(2, &["did you mean `Jar`?"]),
        factory(&MAKE.replace("creates", "reverts = true, creates")).fails(2, &["not both"]),
    ];
    let measured = check_with(&cases, "legacy", &["theirs".into()]);
    let [ours, theirs] = &measured[0][..] else {
        panic!("there are two variants");
    };
    assert_eq!(functions(ours), ["deploy", "make", "add", "jar.make"]);
    assert!(theirs.runtime_bytes > ours.runtime_bytes);
    assert!(
        theirs
            .solc_version
            .as_ref()
            .unwrap()
            .contains("no optimizer")
    );
}

#[test]
fn a_signature_reaches_through_a_proxy() {
    let logic = prisma_scenario::helper_address("logic").to_string();
    let proxy = |steps| {
        (Case::new()
            .baseline(&PROXY.replace("LOGIC", &logic))
            .steps(steps))
        .file("Logic.sol", &solidity(ADD))
        .keys("[helpers]\nlogic = 'Logic.sol'")
    };
    let cases = [
        proxy(
            r#"{ from = "a", call = "add(uint)", args = [5] }, { view = "total()", returns = [10] },
            { view = "total() returns (bytes32)" }, { view = "none()", reverts = true }"#,
        ),
        proxy(r#"{ view = "none()", returns = [1] }"#).fails(2, &["none() returns (uint256)"]),
        proxy(r#"{ from = "a", call = "add", args = [5] }"#).fails(2, &["unknown function"]),
    ];
    let measured = check_with(&cases, "legacy", &["handwritten".into()]);
    assert_eq!(functions(&measured[0][0]), ["deploy", "add"]);
}

#[test]
fn helpers_take_arguments_and_steps_repeat() {
    let price = |entry: &str| {
        let source =
            "contract Price { uint256 public each; constructor(uint256 e, address) { each = e; } }";
        (Case::new().file("Price.sol", source))
            .keys(&format!(
                "[helpers]\nprice = {{ solidity = 'Price.sol', {entry} }}"
            ))
            .steps(r#"{ to = "price", view = "each", returns = [7] }"#)
    };
    let repeated = |times: &str| {
        Case::new().steps(&format!(
            r#"{{ from = "a", call = "add", args = [5], repeat = {times} }},
            {{ view = "total", returns = [30] }}"#
        ))
    };
    let measured = check(&[
        repeated("3"),
        repeated("0").fails(2, &["study.toml:7", "cannot repeat a step 0 times"]),
        repeated("'1e30'").fails(2, &["over the limit of 100000 steps"]),
        price("args = [7, '@contract']"),
        price("args = [7]").fails(2, &["the helper `price`", "expected 2 arguments"]),
        price("via_ir = 1").fails(2, &["`via_ir` takes `true` or `false`"]),
    ]);
    assert_eq!(functions(&measured[0][1]), ["deploy", "add", "add", "add"]);
    assert_eq!(measured[0][1].transactions[1].calldata_bytes, Some(36));
}

#[test]
fn artifacts_and_other_programs_are_variants() {
    let theirs = |file: &str, text: &str| {
        (Case::new().file(file, text)).keys(&format!("[references]\ntheirs = '{file}'"))
    };
    let nested = VYPER.replace("\"0x61", "{ \"object\": \"61") + r#", "evm": { "bytecode": {} } }"#;
    let measured = check(&[
        theirs("a.json", VYPER),
        Case {
            keys: "solidity = 'a.json'".into(),
            ..Case::new().file("a.json", &nested)
        },
        theirs("a.rs", &prisma(ADD_IN_PRISMA)),
        theirs("a.rs", &prisma(&ADD_IN_PRISMA.replace("* 2", "* 3"))).fails(1, &["disagree"]),
        theirs("a.json", r#"{ "abi": [] }"#).fails(2, &["a.json", "has no `bytecode`"]),
        theirs("a.json", "{").fails(2, &["a.json", "not an artifact"]),
        theirs("a.json", &VYPER.replace("0x61", "__")).fails(2, &["not linked"]),
    ]);
    for artifact in [&measured[0][2], &measured[1][0]] {
        let gas: Vec<_> = artifact.transactions.iter().map(|it| it.gas).collect();
        // As on anvil.
        assert_eq!((gas, artifact.prebuilt), (vec![80_100, 43_508], true));
    }
    assert_eq!(measured[2][1].transactions, measured[2][2].transactions);
}

#[test]
fn solidity_alone_is_gated_with_tolerances() {
    let project = Project::empty();
    Case::new().write(&project, "s");
    project.edit("s/study.toml", "prisma = \"counter.rs\"", "");
    let gate = |options: &str| {
        project.run(&format!(
            "--study s --profile legacy --snapshot gas.toml {options}"
        ))
    };
    gate("--update").ends(0, &["handwritten"]);
    project.edit(
        "s/Counter.sol",
        "{ total +=",
        "{ require(amount > 1); total +=",
    );
    gate("--check").ends(1, &["gas rose"]);
    gate("--check --tolerance 10%").ends(0, &["gas rose within 10%"]);
    project.edit("s/study.toml", "solidity = \"Counter.sol\"", "");
    gate("--check").ends(2, &["needs `prisma`, `solidity` or both"]);
}
