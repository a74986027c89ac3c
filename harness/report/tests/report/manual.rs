//! The figures that the README and the manual state are those in `reports/`.
//!
//! They are worked out anew from the snapshots, as the rounded ones cannot be rounded again.

use std::collections::BTreeMap;
use std::path::Path;

use prisma_report::{HANDWRITTEN, PRISMA_EVM, PRISMA_SOLIDITY};
use serde::Deserialize;

type Map<T> = BTreeMap<String, T>;

/// The gas by function, transaction and variant.
type Study = Map<Map<Map<f64>>>;

#[derive(Clone, Copy, PartialEq)]
enum Measure {
    Deployment,
    Calls,
    WholeRun,
}
use Measure::*;

#[test]
fn the_readme() {
    let studies = snapshot("reports", "current");
    let mut claims = Vec::new();
    for (variant, title) in [
        (PRISMA_EVM, "Prisma's own bytecode"),
        (PRISMA_SOLIDITY, "Prisma through Solidity"),
    ] {
        let [plain, packed] = [HANDWRITTEN, "tuned"].map(|base| means(&studies, variant, base));
        claims.push(format!(
            "| {title} | Plain Solidity | {} | | | Solidity packed by hand | {} |",
            plain.join(" | "),
            packed.join(" | ")
        ));
    }
    let [best, worst] = range(of_each(&studies, PRISMA_EVM, "tuned", Calls));
    claims.push(format!(
        "from {:.1}% cheaper to {:.1}% dearer",
        100.0 - 100.0 * best,
        100.0 * worst - 100.0
    ));

    let table = read("reports/codeTable.md");
    let sum = |cell: &str| -> f64 {
        cell.split('+')
            .map(|n| n.trim().parse::<f64>().unwrap())
            .sum()
    };
    let lines: Vec<_> = (table.lines().skip(2))
        .map(|row| [4, 5].map(|column| sum(row.split('|').nth(column).unwrap())))
        .collect();
    let [ours, theirs] = [0, 1].map(|side| lines.iter().map(|study| study[side]).sum::<f64>());
    let [least, most] = range(lines.iter().map(|[ours, theirs]| 100.0 * ours / theirs));
    claims.push(format!(
        "have {:.1}% of the lines of their Solidity and JavaScript, and each has {least:.0}% to {most:.0}%",
        100.0 * ours / theirs
    ));
    states("README.md", &claims);
}

#[test]
fn the_evaluation() {
    let mut claims = Vec::new();
    for profile in ["current", "legacy", "paper", "amsterdam"] {
        let studies = snapshot("reports", profile);
        for variant in [PRISMA_EVM, PRISMA_SOLIDITY] {
            let worst =
                |measure| percent(range(of_each(&studies, variant, HANDWRITTEN, measure))[1]);
            let [deployment, calls, run] = means(&studies, variant, HANDWRITTEN);
            let plain = [deployment, worst(Deployment), calls, worst(Calls), run].join(" | ");
            let tuned = means(&studies, variant, "tuned").join(" | ");
            claims.extend([plain, tuned].map(|cells| format!("| `{profile}` | {cells} |")));
        }
    }
    states("docs/evaluation.md", &claims);
}

#[test]
fn the_twins_in_vyper() {
    let studies = snapshot("reports", "current");
    let pairs = [
        ("vyper", HANDWRITTEN),
        (PRISMA_EVM, "vyper"),
        (PRISMA_SOLIDITY, "vyper"),
    ];
    let claims = pairs.map(|(variant, base)| {
        let cells = means(&studies, variant, base).join(" | ");
        format!("| `{variant}` | `{base}` | {cells} |")
    });
    states("docs/vyper.md", &claims);
}

#[test]
fn the_standard_contracts() {
    let studies = snapshot("reports/standard", "current");
    let calls: Vec<_> = (studies.values())
        .flat_map(|study| ratios(study, PRISMA_EVM, "solady", Calls))
        .collect();
    let claim = format!(
        "{} of the {} are, by up to {:.1}%",
        calls.iter().filter(|ratio| **ratio > 1.0).count(),
        calls.len(),
        100.0 * range(calls.iter().copied())[1] - 100.0
    );
    states("docs/standard.md", &[claim]);
}

#[test]
fn the_code_that_computes() {
    let mut studies: Map<Study> = Map::new();
    for row in table("reports/compute/current/transactions.csv") {
        let number = |column: &str| row[column].parse::<f64>().unwrap();
        let gas = match row["function"].as_str() {
            _ if row["outcome"] != "ok" => continue,
            "deploy" => number("gas"),
            _ => number("gas") - number("intrinsic") + number("refund").abs(),
        };
        let study = studies.entry(row["study"].clone()).or_default();
        let function = study.entry(row["function"].clone()).or_default();
        let at = format!("{} #{}", row["scenario"], row["step"]);
        (function.entry(at).or_default()).insert(row["variant"].clone(), gas);
    }
    let claims =
        [(HANDWRITTEN, "An expert's Solidity"), ("solady", "Solady")].map(|(base, title)| {
            let count = of_each(&studies, PRISMA_EVM, base, Calls).len();
            let [deployment, execution, _] = means(&studies, PRISMA_EVM, base);
            if base == HANDWRITTEN {
                states("README.md", &[format!("execution is {execution} against")]);
            }
            let functions = studies.iter().flat_map(|(name, study)| {
                study.iter().filter_map(move |(function, calls)| {
                    let alone = Study::from([(function.clone(), calls.clone())]);
                    let ratio = mean(ratios(&alone, PRISMA_EVM, base, Calls))?;
                    Some((ratio, format!("`{function}` of `{name}`")))
                })
            });
            let (ratio, dearest) = functions.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
            format!(
                "| {title} | {count} | {deployment} | {execution} | {}, {dearest} |",
                percent(ratio)
            )
        });
    states("docs/compute.md", &claims);
}

#[test]
fn one_more_game() {
    let mut claims = Vec::new();
    for profile in ["current", "amsterdam"] {
        let rows = table(&format!("reports/scale/{profile}/scale.csv"));
        let maps = rows.iter().filter(|row| row["variant"] == HANDWRITTEN);
        let games = Vec::from_iter(maps.map(|map| {
            let ours = |row: &&Map<String>| row["study"] == map["study"] && *row != map;
            let gas = |row: &Map<String>| row["next_gas"].parse::<f64>().unwrap();
            gas(rows.iter().find(ours).unwrap()) / gas(map)
        }));
        let studies = snapshot("reports/scale", profile);
        let [deployment, ..] = means(&studies, PRISMA_EVM, HANDWRITTEN);
        let [best, worst] = range(games.iter().copied()).map(percent);
        let mean = percent(geometric_mean(&games));
        claims.push(format!(
            "| `{profile}` | {deployment} | {mean} | {best} | {worst} |"
        ));
    }

    let ways = table("reports/scale/current/scale.csv");
    let gas = |study: &str| {
        let ours = |row: &&Map<String>| row["study"] == study && row["variant"] == PRISMA_EVM;
        let gas: u64 = ways.iter().find(ours).unwrap()["next_gas"].parse().unwrap();
        let groups = [gas / 1_000_000, gas / 1000 % 1000, gas % 1000];
        let digits = groups.map(|group| format!("{group:03}")).join(",");
        digits.trim_start_matches(['0', ',']).to_owned()
    };
    let code = table("reports/scale/code.csv");
    for study in ["by-hand", "deployed-channel", "channel"].map(|way| format!("tictactoe-{way}")) {
        let lines = &code.iter().find(|row| row["study"] == study).unwrap()["prisma_loc"];
        claims.push(format!("| {lines} | {} |", gas(&study)));
    }
    states("docs/scale.md", &claims);

    let headline = format!(
        "costs {} gas with a deployment of its own, {} as an [instance](docs/instances.md), and {} in",
        gas("tictactoe-deployed"),
        gas("tictactoe"),
        gas("tictactoe-channel")
    );
    let checkers = format!(
        "falls from {} to {}",
        gas("checkers-deployed"),
        gas("checkers-channel")
    );
    states("README.md", &[headline, checkers]);
}

#[test]
fn the_workloads() {
    let page = read("docs/case-studies.md");
    let (_, table) = page.split_once("## Workloads").unwrap();
    for (name, study) in snapshot("reports", "current") {
        let row = table.lines().find(|row| row.contains(&format!("`{name}`")));
        let stated = row.unwrap().split('|').nth(3).unwrap().trim();
        let calls = ratios(&study, PRISMA_EVM, HANDWRITTEN, Calls).len();
        assert_eq!(stated, calls.to_string(), "{name}");
    }
}

#[track_caller]
fn states(page: &str, claims: &[String]) {
    let text = Vec::from_iter(read(page).split_whitespace()).join(" ");
    let lacking = Vec::from_iter(claims.iter().filter(|claim| !text.contains(*claim)));
    assert!(lacking.is_empty(), "{page} should say {lacking:#?}");
}

fn read(path: &str) -> String {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    std::fs::read_to_string(root.join(path)).unwrap()
}

fn table(path: &str) -> Vec<Map<String>> {
    let text = read(path);
    let mut rows = csv::Reader::from_reader(text.as_bytes());
    rows.deserialize().map(Result::unwrap).collect()
}

fn snapshot(folder: &str, profile: &str) -> Map<Study> {
    #[derive(Deserialize)]
    struct Snapshot {
        gas: Map<Map<Study>>,
    }
    let text = read(&format!("{folder}/gas-snapshot.toml"));
    let mut snapshot: Snapshot = toml::from_str(&text).unwrap();
    snapshot.gas.remove(profile).unwrap()
}

/// The variant's gas over the base's, for each transaction or scenario.
fn ratios(study: &Study, variant: &str, base: &str, measure: Measure) -> Vec<f64> {
    let mut sums: Map<[f64; 2]> = Map::new();
    for (function, transactions) in study {
        for (at, gas) in transactions
            .iter()
            .filter(|(_, gas)| gas.contains_key(base))
        {
            let key = match measure {
                WholeRun => at.rsplit_once(" #").unwrap().0.into(),
                _ if (function == "deploy") == (measure == Deployment) => {
                    format!("{function} {at}")
                }
                _ => continue,
            };
            let [ours, theirs] = sums.entry(key).or_default();
            *ours += gas[variant];
            *theirs += gas[base];
        }
    }
    sums.values().map(|[ours, theirs]| ours / theirs).collect()
}

/// The mean ratio of each study that has one.
fn of_each(studies: &Map<Study>, variant: &str, base: &str, measure: Measure) -> Vec<f64> {
    let each = |study| mean(ratios(study, variant, base, measure));
    studies.values().filter_map(each).collect()
}

fn mean(values: Vec<f64>) -> Option<f64> {
    (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
}

fn means(studies: &Map<Study>, variant: &str, base: &str) -> [String; 3] {
    [Deployment, Calls, WholeRun]
        .map(|measure| percent(geometric_mean(&of_each(studies, variant, base, measure))))
}

fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().product::<f64>()).powf(1.0 / ratios.len() as f64)
}

fn range(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    let widen = |[least, most]: [f64; 2], value: f64| [least.min(value), most.max(value)];
    values.into_iter().fold([f64::MAX, f64::MIN], widen)
}

fn percent(ratio: f64) -> String {
    format!("{:+.1}%", 100.0 * ratio - 100.0).replace('-', "\u{2212}")
}
