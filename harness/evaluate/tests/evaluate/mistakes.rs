//! Each mistake in a study gets its file, its line and the nearest valid name.

use prisma_evaluate::MAX_STEPS;

use crate::project::{Project, QUICK};

#[track_caller]
fn check(file: &str, old: &str, new: &str, saying: &[&str]) {
    let project = Project::new();
    project
        .edit(&format!("s/{file}"), old, new)
        .run(QUICK)
        .ends(2, saying);
    assert!(!project.path("reports").exists());
}

#[test]
fn in_the_keys() {
    for (old, new, line, message) in [
        (
            "prisma =",
            "prsima =",
            2,
            "unknown key `prsima`; did you mean `prisma`?",
        ),
        ("prisma = ", "prisma =\u{a0}", 2, "U+00A0"),
        ("name = \"deposit\"", "", 1, "the key `name` is missing"),
        (
            "\"deposit\"",
            "7",
            1,
            "`name` takes a string, not an integer",
        ),
        ("\"deposit\"", "\"a\\nb\"", 1, "control character"),
        ("\"deposit\"", "\"deposit", 1, "not valid TOML"),
        (
            "Deposit.sol",
            "Deposti.sol",
            3,
            "did you mean `Deposit.sol`?",
        ),
        ("\"Deposit.sol\"", "\".\"", 3, "not a regular file"),
        (
            "prisma =",
            "workload = \"tokn\"\nprisma =",
            2,
            "unknown workload `tokn`; did you mean `token`?",
        ),
        (
            "[[scenario]]",
            "[gate]\ntolerence = 1\n[[scenario]]",
            6,
            "did you mean `tolerance`?",
        ),
        (
            "[[scenario]]",
            "[gate]\ntolerance = -1\n[[scenario]]",
            6,
            "not a tolerance",
        ),
        (
            "[[scenario]]",
            "[ranges.tuned]\n[[scenario]]",
            5,
            "unknown variant `tuned`",
        ),
        (
            "[[scenario]]",
            "[helpers]\nx = \"x.js\"\n[[scenario]]",
            6,
            "a helper is",
        ),
        (
            "[[scenario]]",
            "[packages]\n\"--global\" = \"1.0.0\"\n[[scenario]]",
            6,
            "npm package",
        ),
        (
            "[[scenario]]",
            "[packages]\nsolady = \"latest\"\n[[scenario]]",
            6,
            "exact version",
        ),
        (
            "damages are kept",
            "the deposit comes back",
            20,
            "two scenarios",
        ),
    ] {
        check(
            "study.toml",
            old,
            new,
            &[&format!("s/study.toml:{line}: "), message],
        );
    }
}

#[test]
fn in_a_step() {
    for (step, message) in [
        (r#"{ wiat = 1 }"#, "did you mean `wait`?"),
        (r#"{ wait = -1 }"#, "cannot wait for -1"),
        (r#"{ wait = 1, view = "amount" }"#, "exactly one of"),
        (
            r#"{ view = "amount", value = 1 }"#,
            "`value` does not belong in a `view` step",
        ),
        (r#"{ call = "pay" }"#, "the key `from` is missing"),
        (
            r#"{ view = "amount", returns = [1], reverts = true }"#,
            "not both",
        ),
        (
            r#"{ view = "amont" }"#,
            "unknown function `amont`; did you mean `amount`?",
        ),
        (
            r#"{ view = "amount", returns = [true] }"#,
            "result 1: expected `uint256`",
        ),
        (
            r#"{ from = "a", call = "settle" }"#,
            "expected 1 argument (uint256), found 0",
        ),
        (
            r#"{ from = "a", call = "settle", args = [-1] }"#,
            "argument 1: expected `uint256`",
        ),
        (
            r#"{ from = "a", call = "settle", args = [1.5] }"#,
            "not a float",
        ),
        (r#"{ from = "a", deploy = ["tenant", 1] }"#, "\"@name\""),
        (
            r#"{ from = "a", to = "x", call = "pay" }"#,
            "unknown helper `x`",
        ),
        (
            r#"{ from = "contract", call = "pay" }"#,
            "the contract has no key",
        ),
        (r#"{ from = "a", send = -1 }"#, "cannot send -1 wei"),
        (
            &format!(r#"{{ from = "a", send = "0x{}" }}"#, "f".repeat(64)),
            "no node would accept",
        ),
    ] {
        check(
            "study.toml",
            "{ wait = 3600 }",
            step,
            &["s/study.toml:13: ", message],
        );
    }
    let deploy = r#"{ from = "landlord", deploy = ["@tenant", 100] }"#;
    check(
        "study.toml",
        deploy,
        "{ wait = 1 }",
        &[":9: ", ":10: ", "a `deploy` step comes first"],
    );
}

#[test]
fn in_the_baseline() {
    let abi = [
        "s/Deposit.sol:30: the ABIs differ",
        "did you mean `settle(uint256)`?",
    ];
    check("Deposit.sol", "uint256 damages", "uint8 damages", &abi);
    let constructor = ["s/Deposit.sol:17", "(address,uint8)", "s/deposit.rs:14"];
    check(
        "Deposit.sol",
        "uint256 amount_",
        "uint8 amount_",
        &constructor,
    );
    check(
        "Deposit.sol",
        "= msg.sender;",
        "= msg.sendr;",
        &["--> s/Deposit.sol:18"],
    );
    check(
        "Deposit.sol",
        "contract Deposit",
        "interface Deposit",
        &["no contract"],
    );
    let import = [
        "s/Deposit.sol:1: cannot find the import `a/B.sol`",
        "[packages]",
    ];
    check(
        "Deposit.sol",
        "// SPDX",
        "import \"a/B.sol\"; // SPDX",
        &import,
    );
}

#[test]
fn past_the_limits() {
    let steps = "{ wait = 1 },".repeat(MAX_STEPS) + "{ wait = 1 }";
    check(
        "study.toml",
        "{ wait = 3600 }",
        &steps,
        &["limit of 100000 steps"],
    );
    let helpers: String = (0..=100)
        .map(|n| format!("h{n} = \"Deposit.sol\"\n"))
        .collect();
    let helpers = format!("[helpers]\n{helpers}[[scenario]]");
    check(
        "study.toml",
        "[[scenario]]",
        &helpers,
        &["s/study.toml:5", "limit of 100 keys"],
    );
    let nested = "[".repeat(100_000) + &"]".repeat(100_000);
    check(
        "study.toml",
        "3600",
        &nested,
        &["s/study.toml:13", "limit of 80 levels"],
    );
    check(
        "Deposit.sol",
        "\n",
        &"\n".repeat(9 << 20),
        &["limit of 8 MiB"],
    );
}
