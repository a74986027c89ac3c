//! `--fuzz`: compares a study's variants on generated transactions.

mod dictionary;
mod domain;
mod generate;
mod moves;
mod play;
mod search;
mod shrink;
mod steer;
mod write;

use std::collections::BTreeMap;

use alloy_primitives::Address;
use prisma_compiler::Fork;
use prisma_fuzz::{Random, Values};

use self::generate::Generator;
use self::moves::Move;
use self::search::Fuzzer;
use self::shrink::{Circumstances, Finding, Replayer};
use self::write::Writer;
use crate::build::Variant;
use crate::console::say;
use crate::measure::Stage;
use crate::plan::{self, Script};
use crate::study::Study;
use crate::{Error, Result};

#[derive(Clone, Copy, Debug)]
pub struct Campaign {
    pub transactions: u64,
    pub seed: u64,
}

impl Campaign {
    /// Fails with the first difference, shrunk to a scenario.
    pub fn run(self, study: &Study, variants: &[Variant], fork: Fork) -> Result<()> {
        let name = &study.name;
        if variants.len() < 2 {
            say(format_args!(
                "note: study `{name}` has one variant, so nothing is fuzzed"
            ));
            return Ok(());
        }
        let scripts = plan::plan(study, variants)?;
        let stage = Stage::new(study, variants, fork);
        domain::check(&stage)?;
        let abi = &variants[0].contract.abi;
        let scenarios: Vec<Vec<Move>> = (scripts.iter())
            .map(|script| (script.steps.iter().filter_map(|step| Move::of(step, abi))).collect())
            .collect();
        let accounts = accounts(&scripts);
        let funded = accounts.keys().copied().collect();
        let run = stage.begin(&scripts[0], &funded)?;
        let start = run.save();

        let mut values = Values::new(Random::new(self.seed, dictionary::of(variants, &scenarios)));
        let helpers = scripts[0].helper_deployers.iter().map(|it| it.create(0));
        values.addresses = accounts.keys().copied().chain(helpers).collect();
        let generator = Generator::new(values, accounts.keys().copied().collect(), &stage);
        let mut fuzzer = Fuzzer::new(run, generator);
        let Err((moves, error)) = fuzzer.search(&scenarios, &start, self.transactions) else {
            say(format_args!(
                "study `{name}`: the variants agree on {} generated transactions (seed {}), of \
                 which {} succeeded",
                fuzzer.sent, self.seed, fuzzer.succeeded
            ));
            return Ok(());
        };
        let at = format!(
            "{}: study `{name}`, generated transaction {} of seed {}",
            study.manifest.place, fuzzer.sent, self.seed
        );
        let replayer = Replayer {
            run: &mut fuzzer.run,
            start: &start,
        };
        let Some(mut finding) = replayer.shrink(moves) else {
            return Err(error.at(at));
        };
        let step = finding.moves.len();
        if !finding.moves.iter().any(Move::is_deployment) {
            // A helper's variants differ. But every scenario has a deployment.
            let deployment = scenarios.iter().flatten().find(|it| it.is_deployment());
            finding.moves.extend(deployment.cloned());
            finding.course.push(Circumstances::default());
        }
        let scenario = self.scenario(&finding, &stage, &accounts);
        let error = finding.error;
        Err(Error::failed(format!(
            "{at}: {error}\nhelp: step {step} of this scenario shows it. To keep it, add it to the \
             study\n\n{scenario}"
        )))
    }

    fn scenario(
        self,
        found: &Finding,
        stage: &Stage,
        accounts: &BTreeMap<Address, String>,
    ) -> String {
        let mut name = format!("found with seed {}", self.seed);
        while stage.study.scenarios.iter().any(|other| other.name == name) {
            name += ", again";
        }
        let mut text = format!("[[scenario]]\nname = \"{name}\"\nsteps = [\n");
        let mut born = 0;
        for (step, how) in found.moves.iter().zip(&found.course) {
            let writer = Writer {
                stage,
                accounts,
                how,
                born,
            };
            text += &format!("  {},\n", writer.step(step));
            born = how.children.len();
        }
        text + "]"
    }
}

/// Everyone that a scenario names, and one whom none does.
fn accounts(scripts: &[Script]) -> BTreeMap<Address, String> {
    let mut accounts: BTreeMap<_, _> = scripts.iter().flat_map(|it| it.names.clone()).collect();
    let mut name = String::from("stranger");
    while accounts.values().any(|other| other.to_lowercase() == name) {
        name += "'";
    }
    accounts.insert(prisma_scenario::address(&name), name);
    accounts
}
