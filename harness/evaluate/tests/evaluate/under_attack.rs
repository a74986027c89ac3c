//! Each study's bytecode behaves as its source, also when it is attacked from any state that the
//! study's scenarios reach.

use prisma_evaluate::{
    Checked, Expected, Planned, Profile, Script, Solc, Study, Variant, compile, plan,
};
use prisma_report::PRISMA_EVM;
use prisma_verify::{Recipient, Target, Transaction};

/// The length of the random walk from each state.
const MOVES: usize = 2;

#[test]
fn every_state_of_every_scenario_is_attacked() {
    let profile = Profile::named("current").unwrap();
    let check =
        |folder| Checked::new(Study::built_in(folder).unwrap(), &[PRISMA_EVM.into()]).unwrap();
    let studies = prisma_casestudies::STUDIES.map(check);
    let compiled = compile(&studies, profile.fork, &Solc::new(&profile).unwrap());
    for (checked, variants) in studies.iter().zip(compiled) {
        let (variants, name) = (variants.unwrap(), &checked.study.name);
        let ours = variants
            .iter()
            .find(|variant| variant.name == PRISMA_EVM)
            .unwrap();
        let contract = checked.program().unwrap();
        for (script, seed) in plan(&checked.study, &variants)
            .unwrap()
            .iter()
            .zip(prisma_verify::seeds(1).start..)
        {
            let (transactions, expected) = transactions(script, ours);
            let mut parties: Vec<_> = transactions.iter().map(|each| each.message.from).collect();
            parties.sort();
            parties.dedup();
            let mut target = Target::bytecode(contract, profile.fork)
                .unwrap()
                .among(&parties);
            for (deployer, helper) in script.helper_deployers.iter().zip(&ours.helpers) {
                target = target.beside(*deployer, helper.creation.clone());
            }
            match target.attack_along(&transactions, seed, MOVES) {
                // Otherwise the states would not be those of the scenario.
                Ok(accepted) => assert_eq!(accepted, expected, "{name}"),
                Err(found) => panic!("{name}: {found}"),
            }
        }
    }
}

/// A scenario's transactions, and whether each is to be accepted.
fn transactions(script: &Script, variant: &Variant) -> (Vec<Transaction>, Vec<bool>) {
    let is_helper = |to| {
        script
            .helper_deployers
            .iter()
            .any(|deployer| deployer.create(0) == to)
    };
    let mut wait = 0;
    let sent = script.steps.iter().filter_map(|step| {
        let request = match step {
            Planned::Transaction { request, .. } | Planned::View(request) => request,
            Planned::Wait { seconds, .. } => {
                wait += seconds;
                return None;
            }
            Planned::Balance { .. } => return None,
        };
        let message = request.message_for(variant);
        let (to, data) = match message.to {
            None => (
                Recipient::Deployment,
                message.data.slice(variant.contract.creation.len()..),
            ),
            Some(to) if is_helper(to) => (Recipient::Other(to), message.data),
            Some(_) => (Recipient::Contract, message.data),
        };
        let mut transaction = Transaction::new(to, message.from, message.value, data);
        transaction.wait = std::mem::take(&mut wait);
        Some((
            transaction,
            matches!(request.expected, Expected::Success(_)),
        ))
    });
    sent.unzip()
}
