//! The programs in `tests/programs` state their verdicts: a property's comment starts with `Holds`,
//! `Fails` or `Unknown`, and a line of the header lists built-in ones after the same words. A line of
//! dashes parts the programs of one file.

use crate::{contract, prove};
use prisma_prove::Verdict;

/// Counted in the solver's steps, so that every machine gets the same verdicts.
const SECONDS: u64 = 30;
const WORDS: [(&str, Verdict); 4] = [
    ("Holds", Verdict::Proved),
    ("Fails", Verdict::Refuted),
    ("Unknown", Verdict::Unknown),
    ("Does not apply", Verdict::NotApplicable),
];

struct Stated {
    name: String,
    verdict: Verdict,
    /// `None` for a built-in property.
    has_warning: Option<bool>,
}

fn stated(text: &str) -> Vec<Stated> {
    let (mut all, mut pending) = (Vec::new(), None);
    for line in text.lines().map(str::trim) {
        for (word, verdict) in WORDS {
            let built_in = line
                .strip_prefix(&format!("//! {word}: "))
                .into_iter()
                .flat_map(|it| it.split(", "));
            all.extend(built_in.map(|name| Stated {
                name: name.into(),
                verdict,
                has_warning: None,
            }));
            if line.starts_with(&format!("/// {word}")) {
                pending = Some((
                    verdict,
                    line.contains("says nothing") || line.contains("with a warning"),
                ));
            }
        }
        if let Some((name, _)) = line.strip_prefix("fn ").and_then(|it| it.split_once('('))
            && let Some((verdict, has_warning)) = pending.take()
        {
            all.push(Stated {
                name: name.into(),
                verdict,
                has_warning: Some(has_warning),
            });
        }
    }
    all
}

fn check(text: &str) {
    let contract = contract(text);
    let (open, decided): (Vec<Stated>, Vec<Stated>) = stated(text)
        .into_iter()
        .partition(|it| it.verdict == Verdict::Unknown);
    assert!(!decided.is_empty());
    for (properties, seconds) in [(decided, SECONDS), (open, 2)]
        .into_iter()
        .filter(|it| !it.0.is_empty())
    {
        let report = prove(
            &contract,
            properties.iter().map(|it| it.name.clone()).collect(),
            seconds,
        );
        for outcome in &report.outcomes {
            println!(
                "{:8} {:6.1} s  {}",
                outcome.verdict,
                outcome.time.as_secs_f64(),
                outcome.name
            );
        }
        for outcome in &report.outcomes {
            let stated = properties
                .iter()
                .find(|it| it.name == outcome.name)
                .expect("it was asked for");
            assert_eq!(
                outcome.verdict, stated.verdict,
                "{}\n{report}",
                outcome.name
            );
            let has_warning = outcome.warning.is_some();
            assert!(
                stated.has_warning.is_none_or(|it| it == has_warning),
                "{report}"
            );
        }
    }
}

#[test]
fn the_tutorial_gets_its_verdicts() {
    let page = include_str!("../../../../../docs/tutorial.md");
    let block = |fence| {
        page.split(fence)
            .skip(1)
            .filter_map(|it: &'static str| it.split("```").next())
    };
    let (program, spec): (String, String) = (
        block("```rust\n").collect(),
        block("```rust,spec\n").collect(),
    );
    let spec = spec.replace("fn ", "\n/// Holds\nfn ");
    check(&format!(
        "//! Fails: no-hostage\n{}",
        program.replacen("    const DAY", &format!("{spec}const DAY"), 1)
    ));
}

#[test]
fn no_game_of_the_tutorials_site_can_be_held_up() {
    let page = include_str!("../../../../../docs/tutorial.md");
    let (_, site) = page.split_once("```rust,site\n").unwrap();
    let (program, _) = site.split_once("prisma::main!").unwrap();
    check(&format!("//! Holds: no-hostage, can-pay\n{program}"));
}

/// Version 2 adds a verdict. A report without it is still version 1.
#[test]
fn each_version_of_the_json_stays_as_it_is() {
    let escrow = contract(include_str!("../json/escrow.rs"));
    for (only, stored) in [
        (
            ["paid", "no-hostage"],
            include_str!("../json/version-1.json"),
        ),
        (
            ["paid", "no-ether-left"],
            include_str!("../json/version-2.json"),
        ),
    ] {
        let json = prove(&escrow, only.map(Into::into).into(), SECONDS).json();
        let [found, stored] = [&json[..], stored].map(|text| {
            let mut report: serde_json::Value = serde_json::from_str(text).unwrap();
            for property in report["properties"].as_array_mut().unwrap() {
                assert!(property["milliseconds"].take().is_u64());
            }
            report
        });
        assert_eq!(found, stored);
    }
}

macro_rules! programs {
    ($($name:ident)*) => {$(
        #[test]
        fn $name() {
            let file = include_str!(concat!("../programs/", stringify!($name), ".rs"));
            file.split("// ----\n").for_each(check);
        }
    )*};
}

programs! {
    accounts auction bank bet calldata channels coupons crowdfund escrow exact gas handover hash_lock
    instances leaky_bank lottery matches numbers pots shares tickets vault vesting ways_out words
}
