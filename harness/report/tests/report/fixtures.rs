//! Made-up results, and ways to read the reports on them.

use prisma_report::gate::{Limits, Scope, Snapshot, Verdict, check};
use prisma_report::*;

pub const VARIANTS: [&str; 3] = [HANDWRITTEN, PRISMA_SOLIDITY, PRISMA_EVM];

/// Two studies whose figures are easy to work out by hand.
pub fn sample() -> Results {
    let mut shop = study(
        "shop",
        &[
            ("deploy", [200_000, 204_000, 100_000]),
            ("buy", [50_000, 55_000, 40_000]),
            ("buy", [25_000, 25_000, 25_000]),
            ("close", [30_000, 29_700, 27_000]),
            ("!buy", [22_000, 90_000, 21_500]),
        ],
    );
    shop.category = Some("Financial".into());
    shop.protocol = protocol(
        &["deploy", "open", "done"],
        &[(0, 1, ""), (1, 1, "buy"), (1, 2, "close")],
    );
    let mut rules = study("rules", &[("deploy", [100_000, 100_000, 72_000])]);
    rules.code.javascript = Some(Size::default());
    rules.code.cross_tier_calls = None;
    results(vec![shop, rules])
}

pub fn results(studies: Vec<Study>) -> Results {
    let profile = Profile {
        name: "current".into(),
        fork: "Osaka".into(),
        solc_version: "0.8.37".into(),
        solc_settings: "via IR".into(),
        prisma_version: "0.2.0".into(),
        ..Profile::default()
    };
    Results {
        profile,
        studies,
        ..Results::default()
    }
}

/// Steps are a function and its gas in each of [`VARIANTS`]. A leading `!` marks a revert.
pub fn study(name: &str, steps: &[(&str, [u64; 3])]) -> Study {
    let variant = |index: usize| Variant {
        name: VARIANTS[index].into(),
        runtime_bytes: 900 - 100 * index as u64,
        transactions: (1..)
            .zip(steps)
            .map(|(step, (function, gas))| transaction(step, function, gas[index]))
            .collect(),
        ..Variant::default()
    };
    let size = |lines| Size {
        lines,
        tokens: 10 * lines,
    };
    Study {
        name: name.into(),
        code: Code {
            prisma: size(30),
            solidity: size(20),
            javascript: Some(size(40)),
            cross_tier_calls: Some(4),
        },
        variants: (0..VARIANTS.len()).map(variant).collect(),
        ..Study::default()
    }
}

fn transaction(step: usize, function: &str, gas: u64) -> Transaction {
    let intrinsic = gas.min(21_000);
    let storage = (gas - intrinsic) / 2;
    let refund = storage / 5;
    let computation = gas - intrinsic - storage + refund;
    Transaction {
        scenario: "sale".into(),
        step,
        kind: if function == "deploy" {
            Kind::Deploy
        } else {
            Kind::Call
        },
        function: function.trim_start_matches('!').into(),
        outcome: if function.starts_with('!') {
            Outcome::Revert
        } else {
            Outcome::Ok
        },
        gas,
        rollup_size: 0,
        calldata_bytes: None,
        breakdown: Breakdown {
            intrinsic,
            storage,
            computation,
            refund,
            ..Breakdown::default()
        },
    }
}

pub fn protocol(states: &[&str], edges: &[(usize, usize, &str)]) -> Protocol {
    let edge = |&(from, to, label): &(usize, usize, &str)| Edge {
        from,
        to,
        label: label.into(),
    };
    Protocol {
        states: states.iter().map(|state| state.to_string()).collect(),
        edges: edges.iter().map(edge).collect(),
    }
}

/// Adds a copy of the baseline under another name.
pub fn add_variant(study: &mut Study, name: &str, reference: bool) {
    study.variants.push(Variant {
        name: name.into(),
        reference,
        ..study.variants[0].clone()
    });
}

/// Changes the gas of each of the first study's transactions with this function.
pub fn shift(results: &mut Results, variant: &str, function: &str, by: i64) {
    let variant = results.studies[0]
        .variants
        .iter_mut()
        .find(|v| v.name == variant)
        .unwrap();
    for tx in variant
        .transactions
        .iter_mut()
        .filter(|tx| tx.function == function)
    {
        tx.gas = tx.gas.strict_add_signed(by);
        tx.breakdown.intrinsic = tx.breakdown.intrinsic.strict_add_signed(by);
    }
}

pub fn text(results: &Results, path: &str) -> String {
    let file = files(results)
        .unwrap()
        .into_iter()
        .find(|file| file.path == path);
    String::from_utf8(file.unwrap().bytes).unwrap()
}

/// Every file but the PDFs.
pub fn texts(results: &Results) -> Vec<(String, String)> {
    let files = files(results)
        .unwrap()
        .into_iter()
        .filter(|file| !file.path.ends_with(".pdf"));
    files
        .map(|file| (file.path, String::from_utf8(file.bytes).unwrap()))
        .collect()
}

/// The page is also well-formed XML, which makes it easy to inspect.
pub fn markup(text: &str) -> roxmltree::Document<'_> {
    roxmltree::Document::parse(text.trim_start_matches("<!DOCTYPE html>")).unwrap()
}

pub fn contents(node: roxmltree::Node, tag: &str) -> Vec<String> {
    let content = |node: roxmltree::Node| {
        node.descendants()
            .filter(|n| n.is_text())
            .filter_map(|n| n.text())
            .collect()
    };
    node.descendants()
        .filter(|node| node.has_tag_name(tag))
        .map(content)
        .collect()
}

/// The snapshot of these results, after a trip through its file.
pub fn accepted(results: &Results) -> Snapshot {
    let mut snapshot = Snapshot::default();
    snapshot.update(results, Scope::Complete).unwrap();
    Snapshot::parse(&snapshot.to_string()).unwrap()
}

/// Checks a changed [`sample`] against the unchanged one, with `limits` as the first study's `[gate]`.
pub fn gate(limits: &str, change: impl FnOnce(&mut Results)) -> Verdict {
    let mut results = sample();
    results.studies[0].limits = toml::from_str(limits).unwrap();
    change(&mut results);
    check(
        &accepted(&sample()),
        &results,
        Scope::Complete,
        Limits::default(),
    )
    .unwrap()
}

/// The rows of a verdict's table, with cells joined by `|`.
pub fn findings(verdict: &Verdict) -> Vec<String> {
    let text = verdict.text();
    let rows = text
        .lines()
        .filter(|line| line.starts_with("FAIL") || line.starts_with("ok"));
    let cells = |row: &str| {
        row.split("  ")
            .map(str::trim)
            .filter(|cell| !cell.is_empty())
            .collect::<Vec<_>>()
            .join("|")
    };
    rows.map(cells).collect()
}
