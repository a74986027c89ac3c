//! The programs in `tests/programs` state their verdicts: a property's comment starts with `Holds`,
//! `Fails` or `Unknown`, and a line of the header lists built-in ones after the same words.

use crate::{contract, prove};
use prisma_prove::Verdict;

/// Far more than any needs, so that a slow machine gets the same verdicts.
const SECONDS: u64 = 240;
const WORDS: [(&str, Verdict); 3] = [
    ("Holds", Verdict::Proved),
    ("Fails", Verdict::Refuted),
    ("Unknown", Verdict::Unknown),
];

struct Stated {
    name: String,
    verdict: Verdict,
    says_nothing: bool,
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
                says_nothing: false,
            }));
            if line.starts_with(&format!("/// {word}")) {
                pending = Some((verdict, line.contains("says nothing")));
            }
        }
        if let Some((name, _)) = line.strip_prefix("fn ").and_then(|it| it.split_once('('))
            && let Some((verdict, says_nothing)) = pending.take()
        {
            all.push(Stated {
                name: name.into(),
                verdict,
                says_nothing,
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
            assert_eq!(
                outcome.warning.is_some(),
                stated.says_nothing,
                "{}",
                outcome.name
            );
        }
    }
}

#[test]
fn the_tutorial_gets_its_verdicts() {
    let page = include_str!("../../../../docs/tutorial.md");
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
        program.replacen("    #[co]\n", &format!("{spec}#[co]\n"), 1)
    ));
}

macro_rules! programs {
    ($($name:ident)*) => {$(
        #[test]
        fn $name() {
            check(include_str!(concat!("../programs/", stringify!($name), ".rs")));
        }
    )*};
}

programs! {
    auction bank bet coupons crowdfund escrow handover hash_lock leaky_bank lottery matches numbers
    shares tickets vault vesting
}
