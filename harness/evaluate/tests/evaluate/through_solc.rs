//! The Solidity back end, compiled by solc, behaves as the reference interpreter.

use prisma_compiler::recursion::with_deep_stack;
use prisma_compiler::{Contract, Source, evm, solidity};
use prisma_evaluate::{Profile, Solc, Unit};
use prisma_verify::{Campaign, Coverage, Explorer, FIXTURES, Target, generated, seeds, shrink};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::Command;

/// `PRISMA_PROFILE` names one; the default is all.
fn profiles() -> Vec<Profile> {
    match std::env::var("PRISMA_PROFILE") {
        Ok(name) => vec![Profile::named(&name).unwrap()],
        Err(_) => Profile::all().into(),
    }
}

fn targets(contracts: &[Contract], profile: &Profile, solc: &Solc) -> Vec<Result<Target, String>> {
    let unit = |contract: &Contract| {
        Unit::single("Generated.sol", &contract.solidity(profile.fork).unwrap()).unwrap()
    };
    let artifacts = solc.compile(&contracts.iter().map(unit).collect::<Vec<_>>());
    let targets = contracts
        .iter()
        .zip(artifacts)
        .map(|(contract, artifact)| match artifact {
            Ok(artifact) => Ok(Target::of_code(
                contract,
                profile.fork,
                artifact.creation.to_vec(),
            )),
            Err(error) => Err(error.to_string()),
        });
    targets.collect()
}

#[test]
fn the_standard_json_gives_the_code_that_is_measured() {
    let contract = FIXTURES[0].contract();
    for name in ["current", "amsterdam"] {
        let profile = Profile::named(name).unwrap();
        let unit = Unit::single("generated.sol", &contract.solidity(profile.fork).unwrap());
        let measured = Solc::new(&profile)
            .unwrap()
            .compile(&[unit.unwrap()])
            .remove(0)
            .unwrap();
        let input = prisma_web::standard_json(&contract, profile.fork).unwrap();
        let script = "console.log(require('solc').compile(process.argv[1]))";
        let output = Command::new("node")
            .args(["-e", script, &input])
            .output()
            .unwrap();
        let output: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        let compiled = &output["contracts"][format!("{}.sol", contract.name())][contract.name()];
        let code = compiled["evm"]["bytecode"]["object"].as_str().unwrap();
        assert_eq!(format!("0x{code}"), measured.creation.to_string());
    }
}

#[test]
fn fixtures_give_their_stated_results() {
    let contracts: Vec<_> = FIXTURES.iter().map(|fixture| fixture.contract()).collect();
    let mut failed = Vec::new();
    for profile in profiles() {
        let targets = targets(&contracts, &profile, &Solc::new(&profile).unwrap());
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

/// `PRISMA_PROGRAMS` sets how many, and `PRISMA_SEED` the first. Programs are not shrunk, as each
/// attempt would take a run of solc.
#[test]
fn generated_programs_behave_as_their_source() {
    let seeds: Vec<u64> = seeds(4).collect();
    let contracts: Vec<Contract> = seeds.iter().map(|&seed| check(&generated(seed))).collect();
    let mut failed = Vec::new();
    for profile in profiles() {
        let targets = targets(&contracts, &profile, &Solc::new(&profile).unwrap());
        let mut deployed = 0;
        for ((&seed, contract), target) in seeds.iter().zip(&contracts).zip(targets) {
            let never_deploys = || {
                let own = Target::bytecode(contract, profile.fork).unwrap();
                !explore(&own, seed, 100).unwrap().deployed
            };
            match target.and_then(|target| explore(&target, seed, 100)) {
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
        println!(
            "{}: {deployed} of {} programs deployed and agreed",
            profile.name,
            seeds.len()
        );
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
        let targets = targets(&contracts, &profile, &Solc::new(&profile).unwrap());
        for ((name, _), target) in programs.iter().zip(targets) {
            match target.and_then(|target| explore(&target, seeds(1).start, 400)) {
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
        let machine = solidity::rewritten(contract.machine(), fork);
        let bytecode = evm::compile(&machine, fork).map_err(|error| error.message)?;
        Ok(Target::of_code(contract, fork, bytecode.creation))
    });
    println!("{campaign}");
    assert!(campaign.failures.is_empty());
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

fn explore(target: &Target, seed: u64, transactions: usize) -> Result<Coverage, String> {
    with_deep_stack(|| {
        let mut explorer = Explorer::new(target, seed);
        explorer
            .at_random(transactions, 30)
            .map_err(|found| shrink(target, found).describe(target))?;
        Ok(explorer.coverage)
    })
}
