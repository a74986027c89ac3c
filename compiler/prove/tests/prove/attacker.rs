//! The prover against the attacker of `prismac verify`, on generated programs.

use crate::{contract, prove};
use prisma_compiler::{Fork, Source};
use prisma_ir::{Program, Type};
use prisma_prove::Verdict;
use prisma_source::with_deep_stack;
use prisma_verify::{Explorer, Target, generated, seeds};
use std::collections::BTreeMap;

const TRANSACTIONS: usize = 150;
const WALK_LENGTH: usize = 30;
/// For each program, this many that the attacker breaks, and one that it does not.
const MOST_BROKEN: usize = 3;

/// `PRISMA_PROGRAMS` sets how many, and `PRISMA_SEED` the first.
#[test]
fn the_attacker_breaks_no_proved_property() {
    let mut counts = BTreeMap::<(bool, String), usize>::new();
    for seed in seeds(4) {
        let Some((text, mut properties)) = with_deep_stack(|| attacked(seed)) else {
            continue;
        };
        let turn = seed as usize % properties.len();
        properties.rotate_left(turn);
        let those = |broken: bool, count| {
            properties
                .iter()
                .filter(move |it| it.1 == broken)
                .take(count)
                .map(|it| it.0.clone())
        };
        let report = prove(
            &contract(&text),
            those(true, MOST_BROKEN).chain(those(false, 1)).collect(),
            1,
        );
        for outcome in &report.outcomes {
            let is_broken = properties.contains(&(outcome.name.clone(), true));
            assert!(
                !is_broken || outcome.verdict != Verdict::Proved,
                "seed {seed}: {}\n{text}",
                outcome.name
            );
            let differs = outcome
                .reason
                .as_ref()
                .is_some_and(|it| it.contains("did not replay"));
            assert!(
                !differs,
                "seed {seed}: the model is not the bytecode\n{report}\n{text}"
            );
            *counts
                .entry((is_broken, outcome.verdict.to_string()))
                .or_default() += 1;
        }
    }
    for ((is_broken, verdict), count) in &counts {
        println!(
            "{count} {verdict}, which the attacker {}",
            if *is_broken { "broke" } else { "did not break" }
        );
    }
    assert!(!counts.is_empty());
}

/// The program with a spec, and whether the attacker breaks each property. `None` if it is too large.
///
/// Each invariant has a view that only succeeds where it is broken, so the attacker aims at it.
fn attacked(seed: u64) -> Option<(String, Vec<(String, bool)>)> {
    let text = generated(seed);
    let plain = prisma_compiler::check(&Source::new("test.rs", &text), &|_| None).ok()?;
    let (mut views, mut spec, mut witnesses) = (String::new(), String::new(), Vec::new());
    for (index, claim) in claims(plain.program()).iter().enumerate() {
        views += &format!("#[cross] fn breaks{index}(&self) {{ require(!({claim})); }}\n");
        spec += &format!("#[invariant] fn claim{index}(&self) -> bool {{ {claim} }}\n");
        witnesses.push((format!("claim{index}"), format!("breaks{index}")));
    }
    for (index, step) in plain
        .program()
        .steps
        .iter()
        .map(|it| &it.abi_name)
        .enumerate()
    {
        spec += &format!(
            "#[rule] fn never{index}(&mut self, who: Address) {{ let sent = any_tx(who); assert!(!(sent.ok && sent.is(\"{step}\"))); }}\n"
        );
        witnesses.push((format!("never{index}"), step.clone()));
    }
    let text = text.replacen(
        "#[co]\n    impl Generated {",
        &format!("#[spec] impl Generated {{\n{spec}}}\n#[co] impl Generated {{\n{views}"),
        1,
    );
    let target = Target::bytecode(&contract(&text), Fork::default()).ok()?;
    let mut explorer = Explorer::new(&target, seed);
    explorer
        .at_random(TRANSACTIONS, WALK_LENGTH)
        .expect("the compiler is right");
    let properties = witnesses
        .into_iter()
        .map(|(name, witness)| (name, explorer.coverage.methods.contains(&witness)));
    let properties = properties.collect();
    Some((text, properties))
}

fn claims(program: &Program) -> Vec<String> {
    let fields = program.fields.iter().flat_map(|field| {
        let name = &field.name;
        match field.ty {
            Type::Bool => vec![format!("!self.r#{name}")],
            Type::Int(_) => vec![
                format!("self.r#{name} == 0"),
                format!("self.r#{name} < 100"),
            ],
            Type::Address => vec![format!("self.r#{name} == Address::ZERO")],
            Type::Vec(_) | Type::Bytes => vec![format!("self.r#{name}.is_empty()")],
            _ => Vec::new(),
        }
    });
    fields.chain(["balance() == 0".to_owned()]).collect()
}
