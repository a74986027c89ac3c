//! What reviewers and CI services ask for: series, sweeps, money, and verdicts in their formats.

use std::collections::BTreeSet;

use crate::cases::{Case, check};
use crate::project::{EVALUATE, Project, QUICK, Run};

fn project(case: &Case) -> Project {
    let project = Project::empty();
    case.write(&project, "s");
    project
}

#[test]
fn a_series_runs_each_scenario_for_each_value() {
    let steps = r#"{ from = "a", call = "add", args = ["$n"], repeat = "$n" }"#;
    let project = project(&Case::new().keys("[series]\nn = [3, 0, 1]").steps(steps));
    project.run(QUICK).ends(0, &[]);
    let report = |name: &str| project.read(&format!("reports/partial/legacy/{name}"));
    assert!(report("transactions.csv").contains("s,calls (n = 3),4,add,prisma-evm,ok,"));
    let series = report("series.csv");
    let rows: Vec<Vec<&str>> = (series.lines().map(|it| it.split(',').collect())).collect();
    let [none, one, three] = [&rows[1], &rows[2], &rows[3]];
    assert_eq!([none[2], one[2], three[2], none[5]], ["0", "1", "3", ""]);
    let gas = |cell: &str| cell.parse::<f64>().unwrap();
    assert!((gas(three[4]) + 3.0 * gas(three[5]) - gas(three[6])).abs() < 0.1);
    assert!(report("figures/series-s.svg").contains("Whole run [thousand gas]"));
    assert!(report("index.html").contains("Mean gas of s over n"));

    project.edit("s/study.toml", "[3, 0, 1]", "[3, 3]");
    project.run(QUICK).ends(2, &["study.toml:5", "has 3 twice"]);
    project.edit("s/study.toml", "n = [3, 3]", "m = [3]");
    project.run(QUICK).ends(2, &["`$n` is not an integer"]);
}

#[test]
fn a_series_sizes_arrays_bytes_and_strings() {
    let sizes = |arguments: &str, results: &str| {
        let step = format!("{{ view = 'sizes', args = [{arguments}], returns = [{results}] }}");
        let case = Case::new().members(
            "function sizes(uint8[][] calldata a, bytes calldata b, string calldata c) external pure
                returns (uint256, uint256, string memory) { return (a[1].length, b.length, c); }",
            "#[cross] fn sizes(&self, a: Vec<Vec<u8>>, b: Bytes, c: String) -> (U256, U256, String) {
                (a[1].len() as U256, b.len() as U256, c)
            }",
        );
        case.keys("[series]\nn = [0, 3]").steps(&step)
    };
    let text = "{ repeat = '$n', text = 'ab' }";
    let good = format!(
        "{{ repeat = 2, item = {{ repeat = '$n', item = 7 }} }}, {{ repeat = '$n', bytes = '0xff' }}, {text}"
    );
    let huge = "{ repeat = 9000, item = { repeat = 9000, item = 1 } }";
    check(&[
        sizes(&good, &format!("'$n', '$n', {text}")),
        sizes(&good, "'$n', '$n', ''").fails(1, &["(n = 3)", "\"ababab\""]),
        sizes("{ repeat = 2 }", "").fails(2, &["study.toml:9", "exactly one of `item`"]),
        sizes("{ repeat = 2, bytes = '0xf' }", "").fails(2, &["an even number of hex digits"]),
        sizes("{ repeat = -1, item = 1 }", "").fails(2, &["cannot repeat a value -1 times"]),
        sizes(huge, "").fails(2, &["over the limit"]),
        (Case::new().keys("workload = 'hangman-word'\nseries.n = [2, 41]"))
            .fails(2, &["study.toml:4", "values from 2 to 40"]),
    ]);
}

#[test]
fn three_of_the_twelve_are_plotted_over_a_parameter() {
    let project = Project::empty();
    project
        .run("--suite series --variants prisma-evm --out out")
        .ends(0, &[]);
    let series = project.read("out/current/series.csv");
    for study in ["wallet-owners", "hangman-word", "notary-bytes"] {
        let rows = (series.lines()).filter(|it| it.starts_with(study) && it.contains("prisma-evm"));
        let runs: Vec<f64> =
            (rows.map(|it| it.rsplit(',').next().unwrap().parse().unwrap())).collect();
        assert!(runs.len() > 5 && runs[0] < runs[runs.len() - 1], "{series}");
        assert!(
            project
                .path(&format!("out/current/figures/series-{study}.pdf"))
                .exists()
        );
    }
}

#[test]
fn a_sweep_has_one_table_and_costs_money() {
    let project = project(&Case::new());
    let options = "--optimizer-runs 200,0 --gas-price 20gwei --ether-price 2000 --figure-width 396";
    (project.run(&format!("{QUICK} {options}"))).ends(0, &["ETH at 20 gwei"]);
    let report = |name: &str| project.read(&format!("reports/partial/{name}"));
    assert_eq!(
        report("profileTable.md").matches("legacy+runs-0").count(),
        2
    );
    let macros = report("profileResults.tex");
    let names: Vec<_> = (macros.lines().filter_map(|line| line.split_once('{')))
        .filter_map(|(command, _)| command.strip_prefix("\\newcommand\\var"))
        .collect();
    assert!(names.contains(&"LegacySManualDeployAvg"));
    assert!(names.contains(&"LegacyRunsZeroSManualDeployAvg"));
    assert_eq!(BTreeSet::from_iter(&names).len(), names.len());

    let cell = |file: &str, column: usize| -> f64 {
        let table = report(&format!("legacy/{file}"));
        let row = table.lines().nth(1).unwrap();
        row.split(',').nth(column).unwrap().parse().unwrap()
    };
    let money = cell("summary.csv", 4) * 20e-9 * 2000.0;
    assert!((cell("cost.csv", 6) - money).abs() < 0.001);
    // The base fee, and 5 bytes of calldata that are not zero among 36.
    let intrinsic = f64::from(21_000 + 5 * 16 + 31 * 4);
    assert_eq!(cell("summary.csv", 12), cell("summary.csv", 4) - intrinsic);
    assert!(report("legacy/figures/gas-four-panel.svg").contains("width=\"396pt\""));

    for (options, saying) in [
        ("--gas-price 2days", "wrong unit"),
        ("--ether-price 2000", "--gas-price"),
        ("--gas-price 1 --ether-price NaN", "above zero"),
        ("--figure-width 12", "from 200 to 2000"),
    ] {
        project.run(options).ends(2, &[saying]);
    }
}

#[test]
fn studies_come_in_the_order_of_only() {
    let project = project(&Case::new());
    Case::new().write(&project, "t");
    project
        .run(&format!("{QUICK} --study t --only t,s"))
        .ends(0, &[]);
    let summary = project.read("reports/partial/legacy/summary.csv");
    assert!(summary.lines().nth(1).unwrap().starts_with("t,"));
}

#[test]
fn earlier_results_explain_a_failure_in_every_format() {
    let project = project(&Case::new());
    project.run(QUICK).ends(0, &[]);
    let before = project.read("reports/partial/legacy/results.json");
    project.write("before.json", &before);
    let check = format!("{QUICK} --check --junit gas.xml --snapshot");
    project
        .run(&format!("{check} before.json"))
        .ends(0, &["no change"]);
    assert!(
        project
            .read("gas.xml")
            .contains(r#"tests="4" failures="0""#)
    );
    #[cfg(unix)]
    {
        let piped = format!("cat before.json | \"$0\" {check} /dev/stdin");
        Run::of(project.command("sh", "-c").args([&piped, EVALUATE])).ends(0, &["no change"]);
    }

    project.edit(
        "s/counter.rs",
        "total: U256",
        "total: U256, #[cross] last: U256",
    );
    project.edit("s/counter.rs", "* 2;", "* 2; self.last = amount;");
    let mut on_github = project.command(EVALUATE, &format!("{check} before.json"));
    on_github
        .env("GITHUB_ACTIONS", "true")
        .env_remove("GITHUB_WORKSPACE");
    let annotation = "::error file=s/counter.rs,title=Gas gate (legacy)::s, add of prisma-evm";
    Run::of(&mut on_github).ends(1, &["overhead rose: code deposit +", annotation]);
    assert!(
        project
            .read("gas.xml")
            .contains("<failure message=\"overhead rose: code deposit")
    );

    let elsewhere = "--study s --check --junit gas.xml --snapshot before.json";
    project.run(elsewhere).ends(2, &["of the profile `legacy`"]);
    assert!(project.read("gas.xml").contains("evaluate did not succeed"));
    (project.run(&format!("{QUICK} --update --snapshot before.json")))
        .ends(2, &["does not replace"]);
    assert_eq!(project.read("before.json"), before);
}
