//! Lines, tokens and cross-tier calls.

use crate::project::{Project, QUICK, Run};

const CLIENT: &str = r#"
import { ContractFactory } from "ethers";
import { report } from "./report.js";
// contract.pay() in a comment
const contract = await new ContractFactory(abi, code, signer).deploy(tenant, 100);
await (await contract.pay({ value: await contract.amount() })).wait();
await contract.connect(landlord).settle.staticCall(0);
await contract[pick()](0);
await client.writeContract({ functionName: "settle" });
const bill = { pay() {} };
bill.pay();
console.log("contract.settle()", /contract.pay()/);
"#;

fn counts(project: &Project) -> serde_json::Value {
    project.run(QUICK).ends(0, &[]);
    let results = project.read("reports/partial/legacy/results.json");
    serde_json::from_str::<serde_json::Value>(&results).unwrap()["studies"][0]["code"].take()
}

fn with_client(text: &str) -> Project {
    let project = Project::new();
    project
        .configure("javascript = \"client.js\"")
        .write("s/client.js", text);
    project
}

#[test]
fn counts_come_from_a_parser_after_the_formatter() {
    let project = with_client(CLIENT);
    project.write("s/report.js", "export const report = (c) => c.amount();");
    let tidy = counts(&project);
    assert_eq!(
        project
            .read("reports/partial/code.csv")
            .lines()
            .nth(1)
            .unwrap()
            .split(',')
            .take(5)
            .collect::<Vec<_>>(),
        ["deposit", "20", "34", "11", "7"]
    );

    let squeeze = |name: &str| project.write(name, project.read(name).replace(";\n", "; "));
    squeeze("s/deposit.rs");
    squeeze("s/Deposit.sol");
    project.edit(
        "s/client.js",
        "(abi, code, signer)",
        "(\nabi,\ncode,\nsigner,\n)",
    );
    project.write(
        "s/deposit.rs",
        project.read("s/deposit.rs") + "#[cfg(test)]\nmod tests { fn f() {} }",
    );
    assert_eq!(counts(&project), tidy);
}

#[test]
fn a_module_counts_once_however_it_is_named() {
    let project = Project::new();
    let lines = |project: &Project| counts(project)["prisma"]["lines"].as_u64().unwrap();
    let alone = lines(&project);
    project
        .write("s/rules.rs", "#[prisma::dapp]\npub mod rules {}\n")
        .edit("s/deposit.rs", "prisma::prelude::*", "super::rules::rules")
        .edit(
            "s/deposit.rs",
            "#[prisma::dapp]",
            "#[path = \"rules.rs\"]\nmod rules;\n#[prisma::dapp]",
        );
    assert_eq!(lines(&project), alone + 4);
}

#[test]
fn a_client_that_cannot_be_counted_costs_no_gas_figure() {
    let project = with_client("");
    for (text, cause) in [(&b"\nconst = 1;"[..], "(2:"), (b"// caf\xe9", "UTF-8")] {
        project.write("s/client.js", text);
        let said = ["warning: s/client.js", cause, "is not counted", "34 + ?"];
        project.run(QUICK).ends(0, &said);
        let code = project.read("reports/partial/code.csv");
        assert!(code.contains("deposit,20,34,,,"), "{code}");
        assert!((project.read("reports/partial/legacy/summary.csv")).contains("prisma-evm"));
    }
}

#[test]
fn typescript_counts_with_the_modules_that_it_imports() {
    let project = Project::new();
    project
        .configure("javascript = 'client.mts'")
        .write(
            "s/client.mts",
            r#"import type { Deposit } from "./typechain-types";
            import { a } from "./a.js";
            import { b } from "./b";
            const bill = { pay() {} } satisfies Bill;
            bill.pay();
            await (contract as Deposit).pay!(<bigint>a);"#,
        )
        .write(
            "s/a.ts",
            "export const a: bigint = await contract?.amount();",
        )
        .write("s/a.js", "export const a = 1;\nexport const compiled = 2;")
        .write(
            "s/b/index.tsx",
            "export const b = <p onClick={() => c.write.settle([0])}>/* a</p>;",
        )
        .write("s/typechain-types/index.ts", "export type Deposit = any;");
    let counted = counts(&project);
    assert_eq!(counted["javascript"]["lines"], 6 + 1 + 1);
    assert_eq!(counted["cross_tier_calls"], 3);
}

/// Both are as Prettier leaves them.
const AWKWARD_SOLIDITY: &str = r#"/*////////// a banner
//////////*/
contract Awkward {
    bytes1 constant QUOTE = '"';
    // it's /* no block
    string constant OPEN = "/*";
    /** " */
    string constant URL = unicode"é://\\";

    /* a
    /* b */
    uint256 constant ONE = 1; /* c
    d */
    /*/ e */
}
"#;
const AWKWARD_CLIENT: &str = r#"/*////////// a banner
//////////*/
const clean = path.replace(/\/*$/, "") / 2;
const quote = /["'`]/;
// it's `open
const text = `
// no comment

/* nor this ${clean /* but this */}
`;
/** " */
f('"', "/*"); /* a
b */
"#;

/// Slang and TypeScript, which `evaluate` does not count with, say which lines hold a token.
#[test]
fn lines_are_those_that_other_lexers_find() {
    let project = with_client(AWKWARD_CLIENT);
    let baseline = project.read("s/Deposit.sol");
    project.write(
        "s/Deposit.sol",
        baseline.replacen("\n\n", &format!("\n\n{AWKWARD_SOLIDITY}\n"), 1),
    );
    let counted = counts(&project);
    crate::packages::node_modules();
    let judge = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/evaluate/lines.mjs");
    for (language, file) in [("solidity", "s/Deposit.sol"), ("javascript", "s/client.js")] {
        let judged = Run::of(project.command("node", "").args([judge, file])).ends(0, &[]);
        assert_eq!(counted[language]["lines"].to_string(), judged.said.trim());
    }
}

#[test]
fn a_template_is_one_token_and_its_expressions() {
    let counted = counts(&with_client("f(`a ${b} c ${d}`, ``); // e"));
    assert_eq!(
        counted["javascript"]["tokens"],
        "f ( `` b d , `` ) ;".split(' ').count()
    );
}
