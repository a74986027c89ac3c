//! A real node's receipts equal the harness's gas.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use alloy_primitives::U256;
use prisma_casestudies::STUDIES;
use prisma_evaluate::{
    Checked, FUNDS, GAS_LIMIT, Message, Planned, Profile, Script, Solc, Study, Variant, compile,
    measure, plan,
};
use prisma_report::Outcome;
use prisma_scenario::START_TIME;
use serde_json::{Value, json};

use crate::cases::{Case, solidity};
use crate::packages::foundry;
use crate::project::Project;

#[test]
fn receipts_equal_the_measured_gas_for_a_scenario_of_each_study() {
    let profile = Profile::named("current").unwrap();
    let checked = STUDIES.map(|folder| {
        let mut study = Study::built_in(folder).unwrap();
        study.scenarios.truncate(1);
        Checked::new(study, &[]).unwrap()
    });
    let built = compile(&checked, profile.fork, &Solc::new(&profile).unwrap());
    for (Checked { study, .. }, variants) in checked.iter().zip(built) {
        let variants = variants.unwrap();
        let script = plan(study, &variants).unwrap().remove(0);
        for (variant, measured) in variants
            .iter()
            .zip(measure(study, &variants, profile.fork).unwrap())
        {
            let measured: Vec<_> = measured
                .transactions
                .iter()
                .map(|t| (t.outcome, t.gas))
                .collect();
            let (_, receipts) = Anvil::start(&profile).play(&script, variant);
            assert_eq!(receipts, measured, "{}, {}", study.name, variant.name);
        }
    }
}

#[test]
fn linked_libraries_and_the_blocks_gas_limit_are_as_on_a_node() {
    let libraries = "library Sum { function of_(uint a, uint b) external pure returns (uint) { return a + b; } }
        library Rate { function twice(uint n) external pure returns (uint) { return Sum.of_(n, n); } }
        contract Bystander {}";
    let add = "function add(uint256 amount) external {
        require(block.gaslimit == 30_000_000); total += Rate.twice(amount); }";
    let helpers = "[helpers]\nsum = 'Counter.sol:Sum'\nrate = 'Counter.sol:Rate'\nother = 'Counter.sol:Bystander'";
    let project = Project::empty();
    let case = Case::new().baseline(&format!("{libraries}{}", solidity(add)));
    case.keys(helpers).write(&project, "s");

    let profile = Profile::named("legacy").unwrap();
    let study = Study::open(&project.path("s")).unwrap();
    let checked = [Checked::new(study.clone(), &["prisma-evm".into()]).unwrap()];
    let mut built = compile(&checked, profile.fork, &Solc::new(&profile).unwrap());
    let variants = built.remove(0).unwrap();
    let measured = measure(&study, &variants, profile.fork).unwrap();
    let script = plan(&study, &variants).unwrap().remove(0);
    let (helpers, receipts) = Anvil::start(&profile).play(&script, &variants[0]);

    let transactions = measured[0].transactions.iter();
    assert_eq!(
        receipts,
        Vec::from_iter(transactions.map(|t| (t.outcome, t.gas)))
    );
    let libraries = Vec::from_iter(measured[0].libraries.iter().map(|it| it.gas));
    assert_eq!(libraries, helpers[..2]);
    assert_eq!(measured[1].libraries, []);
}

struct Anvil {
    process: Child,
    address: String,
}

impl Anvil {
    fn start(profile: &Profile) -> Self {
        let mut process = foundry("anvil")
            .args("--host 127.0.0.1 --port 0 --accounts 1 --auto-impersonate".split(' '))
            .args([
                "--base-fee",
                "0",
                "--gas-price",
                "0",
                "--hardfork",
                profile.fork.name(),
            ])
            .args(["--timestamp", &START_TIME.to_string()])
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut log = BufReader::new(process.stdout.take().unwrap())
            .lines()
            .map_while(Result::ok);
        let mut anvil = Self {
            process,
            address: String::new(),
        };
        let address = log.find_map(|line| line.strip_prefix("Listening on ").map(String::from));
        anvil.address = address.expect("anvil says where it listens");
        std::thread::spawn(move || log.count());
        anvil
    }

    /// The gas of each helper's deployment, and the receipts of the measured steps.
    fn play(&self, script: &Script, variant: &Variant) -> (Vec<u64>, Vec<(Outcome, u64)>) {
        for account in &script.funded {
            self.ask(
                "anvil_setBalance",
                json!([account.to_string(), format!("{FUNDS:#x}")]),
            );
        }
        let (mut now, mut helpers) = (START_TIME, Vec::new());
        for (&from, helper) in script.helper_deployers.iter().zip(&variant.helpers) {
            let (_, gas) = self.send(
                &Message {
                    from,
                    to: None,
                    value: U256::ZERO,
                    data: helper.creation.clone(),
                },
                now,
            );
            helpers.push(gas);
        }
        let mut receipts = Vec::new();
        for step in &script.steps {
            match step {
                Planned::Transaction { request, measured } => {
                    let receipt = self.send(&request.message_for(variant), now);
                    receipts.extend(measured.as_ref().map(|_| receipt));
                }
                Planned::Wait { seconds, .. } => now += seconds,
                Planned::View(_) | Planned::Balance { .. } => {}
            }
        }
        (helpers, receipts)
    }

    fn send(&self, message: &Message, now: u64) -> (Outcome, u64) {
        self.ask("evm_setNextBlockTimestamp", json!([now]));
        let transaction = json!({
            "from": message.from.to_string(),
            "to": message.to.map(|to| to.to_string()),
            "value": format!("{:#x}", message.value),
            "data": message.data.to_string(),
            "gas": format!("{GAS_LIMIT:#x}"),
            "gasPrice": "0x0",
        });
        let hash = self.ask("eth_sendTransaction", json!([transaction]));
        let deadline = Instant::now() + Duration::from_secs(60);
        loop {
            let receipt = self.ask("eth_getTransactionReceipt", json!([hash]));
            if let Some(gas) = receipt["gasUsed"].as_str() {
                let outcome = if receipt["status"] == "0x1" {
                    Outcome::Ok
                } else {
                    Outcome::Revert
                };
                return (outcome, u64::from_str_radix(&gas[2..], 16).unwrap());
            }
            assert!(Instant::now() < deadline, "anvil does not mine {hash}");
            std::thread::sleep(Duration::from_millis(2));
        }
    }

    /// HTTP/1.0 by hand, which keeps an HTTP stack out of this crate's build.
    fn ask(&self, method: &str, params: Value) -> Value {
        let body =
            json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": params }).to_string();
        let head = format!(
            "POST / HTTP/1.0\r\nContent-Type: application/json\r\nContent-Length: {}",
            body.len()
        );
        let mut stream = TcpStream::connect(&self.address).unwrap();
        stream
            .write_all(format!("{head}\r\n\r\n{body}").as_bytes())
            .unwrap();
        let mut response = String::new();
        stream.read_to_string(&mut response).unwrap();
        let mut answer: Value =
            serde_json::from_str(response.split_once("\r\n\r\n").unwrap().1).unwrap();
        assert!(answer["error"].is_null(), "{method}: {answer}");
        answer["result"].take()
    }
}

impl Drop for Anvil {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
