//! Leaving optimisations out, and timing the compilers.

use crate::cases::Case;
use crate::project::{Project, QUICK};

const PRISMA: &str = "#[prisma::dapp] pub mod counter {
    pub struct Counter {
        #[cross] left: u64,
        #[cross] right: u64,
        #[cross] pair: (u8, i8),
        #[cross] cells: [u8; 3],
        #[cross] small: [U256; 2],
        #[cross] owner: Address,
    }
    #[co] impl Counter {
        fn init(&mut self) { self.owner = sender(); }
        #[cross] fn set(&mut self, n: u8) {
            require(n < 9, \"large\");
            (self.left, self.right, self.pair, self.cells) = (1, 2, (n, -1), [n; 3]);
            self.small = [U256::from(n); 2];
        }
    }
}";

fn project() -> Project {
    let mut case = Case::new().steps(r#"{ from = "a", call = "set", args = [1] }"#);
    (case.prisma, case.keys) = (PRISMA.into(), String::new());
    let project = Project::empty();
    case.write(&project, "s");
    project
}

#[test]
fn a_pass_that_is_left_out_costs_what_its_name_promises() {
    let project = project();
    for (without, deployment, call) in [
        ("hoist", 0, 1),
        ("pack", 0, 9),
        ("encodings,narrow", 0, 3),
        ("immutables", 1, 0),
    ] {
        let run = project.run(&format!("{QUICK} --without {without} --out {without}"));
        run.ends(0, &[&format!("without {}", without.replace(',', ", "))]);
        let profile = format!("legacy+without-{}", without.replace(',', "."));
        let csv = project.read(&format!("{without}/{profile}/transactions.csv"));
        let storage = csv
            .lines()
            .skip(1)
            .map(|row| row.split(',').nth(8).unwrap());
        let slots = Vec::from_iter(storage.map(|gas| gas.parse::<u64>().unwrap() / 22_100));
        assert_eq!(slots, [deployment, call], "{without}");
    }
}

#[test]
fn an_ablation_has_a_table_a_figure_and_macros() {
    let project = project();
    (project.run(&format!("{QUICK} --ablation"))).ends(0, &["Studies changed"]);
    let report = |name: &str| project.read(&format!("reports/partial/legacy/{name}"));
    let (csv, macros) = (report("ablation.csv"), report("ablationResults.tex"));
    let first: Vec<&str> = csv.lines().nth(1).unwrap().split(',').collect();
    assert_eq!(first[..3], ["s", "prisma-evm", "pack"]);
    let summary = report("summary.csv");
    let with = summary.lines().nth(1).unwrap().split(',').nth(4).unwrap();
    let [with, without, change] = [with, first[5], first[6]].map(|it| it.parse::<f64>().unwrap());
    assert!(without > with + 8.0 * 22_000.0);
    assert!((100.0 * (without / with - 1.0) - change).abs() < 0.01);
    for prefix in ["S", "Geomean"] {
        assert!(macros.contains(&format!(
            "\\var{prefix}PrismaEvmWithoutPackCall{{{}}}",
            first[6]
        )));
    }
    let table = report("ablationTable.md");
    assert!(
        table
            .lines()
            .any(|row| row.contains("list-maps") && row.contains("0 of 1"))
    );
    assert!(report("figures/ablation.svg").contains("immutables"));
    assert!(report("index.html").contains("What each optimisation buys"));
}

#[test]
fn a_build_that_runs_out_of_gas_is_named_and_left_out() {
    let project = project();
    project
        .edit(
            "s/counter.rs",
            "#[cross] cells: [u8; 3]",
            "#[co] cells: [u8; 900]",
        )
        .edit("s/counter.rs", "[n; 3]", "[n; 900]");
    let note = "prisma-evm without pack is left out: it runs out of gas";
    (project.run(&format!("{QUICK} --ablation"))).ends(0, &[note, "0 of 0"]);
}

#[test]
fn compile_times_are_taken_anew_and_change_no_other_report() {
    let project = Project::new();
    project.run(&format!("{QUICK} --out plain")).ends(0, &[]);
    (project.run(&format!("{QUICK} --out timed --compile-times"))).ends(0, &["Compile time [ms]"]);
    let times = project.read("timed/legacy/compileTimes.csv");
    assert_eq!(times.lines().count(), 3);
    for row in times.lines().skip(1) {
        let cells = Vec::from_iter(row.split(',').skip(2).map(|it| it.parse::<f64>().unwrap()));
        assert!(cells[0] > 0.0 && cells[1] > cells[2], "{row}");
    }
    let mut timed = project.tree("timed");
    timed.retain(|path, _| !path.to_string_lossy().contains("compileTimes"));
    assert!(timed == project.tree("plain"));
}

#[test]
fn a_pass_that_cannot_be_left_out_is_refused() {
    let project = Project::new();
    for (options, saying) in [
        (
            "--without pakc",
            "no pass is called `pakc`; these can be left out: ",
        ),
        ("--without pack,", "no pass is called ``"),
        ("--without split", "cannot do without `split`"),
        (
            "--variants prisma-evm --without cache",
            "changes only prisma-solidity",
        ),
        (
            "--variants handwritten --ablation",
            "needs one of Prisma's variants",
        ),
        ("--compile-times --check-reports", "cannot be used with"),
    ] {
        project
            .run(&format!("--study s {options}"))
            .ends(2, &[saying]);
    }
}
