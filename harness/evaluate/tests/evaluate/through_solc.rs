//! The Solidity back end, compiled by solc, behaves as the reference interpreter.

use alloy_primitives::{Bytes, U256};
use prisma_compiler::{Contract, Fork, Pass, Passes, Source, Stage};
use prisma_evaluate::{Profile, Solc, Unit};
use prisma_ir::abi;
use prisma_verify::{
    Answer, Campaign, FIXTURES, PARTIES, Recipient, Target, Transaction, generated, seeds,
};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::Command;

/// `PRISMA_PROFILE` names one; the default is all.
fn profiles() -> Vec<Profile> {
    match std::env::var("PRISMA_PROFILE") {
        Ok(name) => vec![Profile::named(&name).unwrap()],
        Err(_) => Profile::all().into(),
    }
}

fn compile(contracts: &[Contract], fork: Fork, by: &Profile) -> Vec<Result<Bytes, String>> {
    let unit = |contract: &Contract| {
        Unit::single("generated.sol", &contract.solidity(fork).unwrap()).unwrap()
    };
    let units: Vec<_> = contracts.iter().map(unit).collect();
    let artifacts = Solc::new(by).unwrap().compile(&units).into_iter();
    artifacts
        .map(|artifact| {
            artifact
                .map(|it| it.creation)
                .map_err(|error| error.message)
        })
        .collect()
}

/// Compiling through the IR takes most of these tests' time, and gives the same code for Amsterdam
/// as for Osaka. So unless `PRISMA_PROFILE` asks for it, Amsterdam runs the code that is cached.
fn targets(contracts: &[Contract], profile: &Profile) -> Vec<Result<Target, String>> {
    let is_shared = profile.name == "amsterdam" && profiles().len() > 1;
    let by = Profile::named(if is_shared { "current" } else { &profile.name }).unwrap();
    let codes = contracts.iter().zip(compile(contracts, profile.fork, &by));
    codes
        .map(|(contract, code)| Ok(Target::of_code(contract, profile.fork, code?.to_vec())))
        .collect()
}

/// Once this fails, `targets` must compile for each.
#[test]
fn solc_gives_the_same_code_for_amsterdam_as_for_osaka() {
    let contracts = [
        include_str!("programs/calls.rs"),
        include_str!("programs/products.rs"),
    ]
    .map(check);
    let [osaka, amsterdam] = ["current", "amsterdam"]
        .map(|name| compile(&contracts, Fork::Amsterdam, &Profile::named(name).unwrap()));
    assert!(osaka.iter().all(Result::is_ok) && osaka == amsterdam);
}

#[test]
fn the_standard_json_gives_the_code_that_is_measured() {
    let contracts = [FIXTURES[0].contract()];
    let [contract] = &contracts;
    let profiles = ["current", "amsterdam"].map(|name| Profile::named(name).unwrap());
    let input = |profile: &Profile| prisma_web::standard_json(contract, profile.fork).unwrap();
    let script =
        "console.log(`[${process.argv.slice(1).map((it) => require('solc').compile(it))}]`)";
    let output = Command::new("node")
        .current_dir(crate::packages::node_modules())
        .args(["-e", script])
        .args(profiles.iter().map(input))
        .output()
        .unwrap();
    let outputs: [serde_json::Value; 2] = serde_json::from_slice(&output.stdout).unwrap();
    for (profile, output) in profiles.iter().zip(outputs) {
        let measured = compile(&contracts, profile.fork, profile)
            .remove(0)
            .unwrap();
        let compiled = &output["contracts"][format!("{}.sol", contract.name())][contract.name()];
        let code = compiled["evm"]["bytecode"]["object"].as_str().unwrap();
        assert_eq!(format!("0x{code}"), measured.to_string());
    }
}

#[test]
fn fixtures_give_their_stated_results() {
    let contracts: Vec<_> = FIXTURES.iter().map(|fixture| fixture.contract()).collect();
    let mut failed = Vec::new();
    for profile in profiles() {
        let targets = targets(&contracts, &profile);
        for ((fixture, contract), target) in FIXTURES.iter().zip(&contracts).zip(targets) {
            let check = || {
                fixture.check(
                    contract,
                    &target.unwrap_or_else(|error| panic!("{}: {error}", fixture.path)),
                )
            };
            failed.extend(
                catch_unwind(AssertUnwindSafe(check))
                    .map_err(|_| (fixture.path, profile.name.clone()))
                    .err(),
            );
        }
    }
    assert_eq!(failed, []);
}

/// The callee spends more than half of the gas on its answer, so a copy cannot be paid for.
#[test]
fn a_huge_answer_is_not_copied_unless_it_is_read() {
    let contract = check(
        "#[prisma::dapp] mod m {
            #[interface] trait Other {
                fn nothing(&mut self);
                fn deep(&mut self, all: [[[[[[u8; 1]; 1]; 1]; 1]; 1]; 1]);
                fn wide(&self, a: u8, b: u8, c: u8, d: u8, e: u8, f: u8, g: u8, h: u8, i: u8, j: u8, k: u8, l: u8, m: u8) -> bool;
            }
            pub struct M { #[cross] hash: B256 }
            #[co] impl M {
                #[cross] fn raw(&mut self) { let _ = sender().call(0, b\"\"); }
                #[cross] fn named(&mut self) { let (done, _answer) = sender().call(0, b\"x\"); require(done); }
                #[cross] fn still(&self) -> bool { sender().static_call(b\"\").0 }
                #[cross] fn once(&mut self) { require(self.ask().0); }
                #[cross] fn twice(&mut self) { let (done, _) = self.ask(); require(done); }
                #[cross] fn pay(&mut self) { sender().transfer(0); }
                #[cross] fn nothing(&mut self) { Other::at(sender()).nothing(); }
                #[cross] fn deep(&mut self) { Other::at(sender()).deep(Default::default()); }
                #[cross] fn wide(&self) -> bool { Other::at(sender()).wide(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13) }
                #[cross] fn read(&mut self) { self.hash = keccak256(sender().call(0, b\"\").1); }
                fn ask(&mut self) -> (bool, Bytes) { sender().call(0, b\"y\") }
            }
        }",
    );
    let from = PARTIES[0].1;
    let answer = Answer {
        data: vec![0; 1_500_000].into(),
        ..Answer::default()
    };
    let calls = "raw named still once twice pay nothing deep wide read"
        .split(' ')
        .map(|name| {
            let selector = abi::selector(name, &[]).to_vec();
            Transaction {
                answers: vec![answer.clone()],
                ..Transaction::new(Recipient::Contract, from, U256::ZERO, selector)
            }
        });
    let deployment = Transaction::new(Recipient::Deployment, from, U256::ZERO, Vec::new());
    let scenario: Vec<Transaction> = [deployment].into_iter().chain(calls).collect();
    let mut expected = vec![true; scenario.len() - 1];
    expected.push(false);
    for name in ["legacy", "current"] {
        let profile = Profile::named(name).unwrap();
        let ours = Target::bytecode(&contract, profile.fork).unwrap();
        let through_solc = targets(std::slice::from_ref(&contract), &profile).remove(0);
        for target in [ours, through_solc.unwrap()] {
            let accepted = target.attack_along(&scenario, 0, 0);
            assert_eq!(accepted.unwrap(), expected, "{name}");
        }
    }
}

/// `PRISMA_PROGRAMS` sets how many, and `PRISMA_SEED` the first. Programs are not shrunk, as each
/// attempt would take a run of solc.
#[test]
fn generated_programs_behave_as_their_source() {
    let seeds: Vec<u64> = seeds(4).collect();
    let contracts: Vec<Contract> = seeds.iter().map(|&seed| check(&generated(seed))).collect();
    let mut failed = Vec::new();
    for profile in profiles() {
        let targets = targets(&contracts, &profile);
        let mut deployed = 0;
        for ((&seed, contract), target) in seeds.iter().zip(&contracts).zip(targets) {
            let never_deploys = || {
                let own = Target::bytecode(contract, profile.fork).unwrap();
                !own.attack(seed, 100).unwrap().deployed
            };
            match target.and_then(|target| target.attack(seed, 100)) {
                Ok(coverage) => deployed += usize::from(coverage.deployed),
                // solc refuses immutables once it has shown that the constructor always reverts.
                Err(error) if error.contains("never assigned") && never_deploys() => {}
                Err(error) => failed.push(format!(
                    "{}, seed {seed}: {error}\n{}",
                    profile.name,
                    generated(seed)
                )),
            }
        }
        // Few generated constructors always revert.
        if deployed < seeds.len() * 3 / 4 {
            let (name, all) = (profile.name, seeds.len());
            failed.push(format!(
                "{name}: only {deployed} of {all} programs deployed and agreed"
            ));
        }
    }
    assert!(failed.is_empty(), "{}", failed.join("\n\n"));
}

/// Programs that meet Solidity's limits and differences head on.
#[test]
fn awkward_programs_behave_as_their_source() {
    let programs = [
        ("names", include_str!("programs/names.rs")),
        ("shadows", include_str!("programs/shadows.rs")),
        ("data", include_str!("programs/data.rs")),
        ("calls", include_str!("programs/calls.rs")),
        ("nested", include_str!("programs/nested.rs")),
        ("products", include_str!("programs/products.rs")),
    ];
    let contracts = programs.map(|(_, source)| check(source));
    let mut failed = Vec::new();
    for profile in profiles() {
        let targets = targets(&contracts, &profile);
        for ((name, _), target) in programs.iter().zip(targets) {
            match target.and_then(|target| target.attack(seeds(1).start, 400)) {
                Ok(coverage) => assert!(coverage.accepted * 4 > coverage.transactions, "{name}"),
                Err(error) => failed.push(format!("{}, {name}: {error}", profile.name)),
            }
        }
    }
    assert!(failed.is_empty(), "{}", failed.join("\n\n"));
}

/// The back end's own rewrites, compiled to bytecode directly, which is much quicker.
#[test]
fn rewriting_for_solidity_keeps_behaviour() {
    let campaign = Campaign::run_with(seeds(12), &|contract, fork| {
        let machine = prisma_solidity::rewritten(contract.machine(), fork);
        let bytecode = prisma_evm::compile(&machine, fork).map_err(|error| error.message)?;
        Ok(Target::of_code(contract, fork, bytecode.creation))
    });
    println!("{campaign}");
    assert!(campaign.failures.is_empty());
}

/// Each of this back end's optimisations is left out alone, and then every optimisation is. Each
/// set has programs of its own: one, or as many as `PRISMA_PROGRAMS` says.
#[test]
fn solidity_behaves_the_same_without_optimisations() {
    let own = Pass::optional().filter(|pass| pass.stage() == Stage::Solidity);
    let sets = own.map(|pass| (pass.name(), Passes::without([pass.name()]).unwrap()));
    let sets = sets.chain([("any", Passes::required())]);
    let cases = sets.flat_map(|set| seeds(1).map(move |_| set));
    let cases: Vec<_> = cases.zip(seeds(1).start..).collect();
    let contracts = cases
        .iter()
        .map(|&((_, passes), seed)| check(&generated(seed)).with_passes(passes));
    let targets = targets(
        &Vec::from_iter(contracts),
        &Profile::named("legacy").unwrap(),
    );
    let failed = cases
        .iter()
        .zip(targets)
        .filter_map(|(((name, _), seed), target)| {
            let error = target.and_then(|target| target.attack(*seed, 100)).err()?;
            Some(format!("without {name}, seed {seed}: {error}"))
        });
    assert_eq!(Vec::from_iter(failed), [""; 0]);
}

#[test]
fn an_error_in_generating_code_is_passed_on() {
    let parameters: Vec<String> = (0..20).map(|index| format!("uint p{index}")).collect();
    let text = format!(
        "contract Deep {{ function f({}) external {{}} }}",
        parameters.join(", ")
    );
    let solc = Solc::new(&Profile::named("legacy").unwrap()).unwrap();
    let answer = solc
        .compile(&[Unit::single("Deep.sol", &text).unwrap()])
        .remove(0);
    let error = answer.err().unwrap().to_string();
    assert!(
        error.contains("solc rejects it") && error.contains("Stack too deep"),
        "{error}"
    );
}

fn check(source: &str) -> Contract {
    prisma_compiler::check(&Source::new("program.rs", source), &|_| None).unwrap()
}
