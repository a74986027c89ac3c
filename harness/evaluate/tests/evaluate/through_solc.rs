//! The Solidity back end, compiled by solc, behaves as the reference interpreter.

use prisma_compiler::Contract;
use prisma_evaluate::{Profile, Solc, Unit};
use prisma_verify::{Campaign, FIXTURES, Target, seeds};
use std::panic::{AssertUnwindSafe, catch_unwind};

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

#[test]
fn generated_programs_behave_as_their_source() {
    for profile in profiles() {
        let solc = Solc::new(&profile).unwrap();
        let campaign = Campaign::run_with(seeds(4), &|contract, _| {
            targets(std::slice::from_ref(contract), &profile, &solc).remove(0)
        });
        println!("{}: {campaign}", profile.name);
        assert!(campaign.failures.is_empty());
    }
}
