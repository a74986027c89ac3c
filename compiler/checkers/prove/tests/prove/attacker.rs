//! The prover against the attacker of `prismac verify`, on generated programs.

use crate::{contract, prove};
use prisma_compiler::{Fork, Source};
use prisma_ir::{Program, Type};
use prisma_prove::Verdict;
use prisma_source::with_deep_stack;
use prisma_verify::{Coverage, Target, generated, seeds};
use std::collections::BTreeMap;

const TRANSACTIONS: usize = 150;
/// For each program, this many that the attacker breaks, and one that it does not.
const MAX_BROKEN: usize = 3;
/// Of the properties that the attacker breaks, and of the others, this share must get a verdict.
const LEAST_DECIDED: f64 = 0.4;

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
            those(true, MAX_BROKEN).chain(those(false, 1)).collect(),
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
    for (is_broken, decision) in [(true, "refuted"), (false, "proved")] {
        let those = counts.iter().filter(|it| it.0.0 == is_broken);
        let all: usize = those.clone().map(|it| it.1).sum();
        let decided: usize = those.filter(|it| it.0.1 != "unknown").map(|it| it.1).sum();
        assert!(decided as f64 >= LEAST_DECIDED * all as f64, "{counts:?}");
        assert!(
            counts.contains_key(&(is_broken, decision.into())),
            "{counts:?}"
        );
    }
}

/// The generator seldom writes a guard that only delegation gets past.
#[test]
fn both_get_past_a_guard_by_delegating() {
    let program = |fork: Fork| {
        format!(
            "#[prisma::dapp(fork = \"{fork}\")] mod m {{
                pub struct M {{ #[cross] is_open: bool, #[cross] was_reentered: bool }}
                #[co] impl M {{
                    #[cross] fn visit(&mut self) {{
                        require(sender() == origin());
                        self.was_reentered |= self.is_open;
                        self.is_open = true;
                        sender().transfer(0);
                        self.is_open = false;
                    }}
                    #[cross] fn breaks(&self) {{ require(self.was_reentered); }}
                }}
                #[spec] impl M {{ #[invariant] fn claim(&self) -> bool {{ !self.was_reentered }} }}
            }}"
        )
    };
    for (fork, is_broken) in [(Fork::Cancun, false), (Fork::Prague, true)] {
        let text = program(fork);
        // One short attack in ten misses it.
        let breaks = |seed| {
            attack(&text, fork, seed)
                .unwrap()
                .methods
                .contains("breaks")
        };
        assert_eq!((0..4).any(breaks), is_broken);
        decides(&text, is_broken);
    }
}

#[test]
fn both_starve_a_loop_of_calls() {
    for (calls, is_broken) in [(1, false), (3, true)] {
        let text = format!(
            "#[prisma::dapp] mod m {{
                pub struct M {{ #[cross] last: [Address; {calls}] }}
                #[co] impl M {{
                    #[cross] fn notify(&mut self, all: [Address; {calls}]) {{
                        for to in all {{ let _ = to.call(0, b\"\"); }}
                        self.last = all;
                    }}
                }}
                #[spec] impl M {{
                    #[rule] fn claim(&mut self, who: Address, all: [Address; {calls}]) {{
                        assume(who != this() && who != Address::ZERO);
                        assert!(tx(who, 0).notify(all));
                    }}
                }}
            }}"
        );
        let coverage = attack(&text, Fork::default(), 0).unwrap();
        assert_eq!(coverage.starved.contains("notify"), is_broken);
        decides(&text, is_broken);
    }
}

fn decides(text: &str, is_broken: bool) {
    let report = prove(&contract(text), vec!["claim".into()], 30);
    let verdict = if is_broken {
        Verdict::Refuted
    } else {
        Verdict::Proved
    };
    assert_eq!(report.outcomes[0].verdict, verdict, "{report}");
}

/// `None` if the program is too large.
fn attack(text: &str, fork: Fork, seed: u64) -> Option<Coverage> {
    let target = Target::bytecode(&contract(text), fork).ok()?;
    let coverage = target.attack(seed, TRANSACTIONS);
    Some(coverage.expect("the compiler is right"))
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
    let coverage = attack(&text, Fork::default(), seed)?;
    let properties = witnesses
        .into_iter()
        .map(|(name, witness)| (name, coverage.methods.contains(&witness)));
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
