//! Lines, tokens and cross-tier calls.

use crate::project::{Project, QUICK};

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
fn a_client_that_does_not_parse_is_an_error() {
    with_client("\nconst = 1;")
        .run(QUICK)
        .ends(2, &["s/client.js", "(2:"]);
}

#[test]
fn a_template_is_one_token_and_its_expressions() {
    let counted = counts(&with_client("f(`a ${b} c ${d}`, ``); // e"));
    assert_eq!(
        counted["javascript"]["tokens"],
        "f ( `` b d , `` ) ;".split(' ').count()
    );
}
