//! Vyper as a reference, as the baseline and as a helper, and the twins of the twelve.

use prisma_casestudies::STUDIES;
use prisma_evaluate::{Checked, Profile, Solc, Study, compile, measure};
use prisma_scenario::Expectation;

use crate::cases::{Case, check, check_with};
use crate::project::{EVALUATE, Project, Run};

const COUNTER: &str = "total: public(uint256)

@external
def add(amount: uint256):
    self.total += amount * 2
";
const DOUBLE: &str = "@pure\ndef double(n: uint256) -> uint256:\n    return n * 2\n";

fn reference(text: &str) -> Case {
    (Case::new().keys("references.theirs = 'src/a.vy'")).file("src/a.vy", text)
}

fn baseline(text: &str) -> Case {
    let mut case = Case::new().file("a.vy", text);
    case.keys = "solidity = 'a.vy'".into();
    case
}

fn importing(import: &str) -> String {
    format!(
        "{import}\n{}",
        COUNTER.replace("amount * 2", "twice.double(amount)")
    )
}

#[test]
fn the_twins_agree_with_the_baselines() {
    let project = Project::empty();
    let run = project.run("--variants vyper --fuzz 100");
    let said = run
        .ends(
            0,
            &["In every study, vyper is compiled by Vyper 0.4.3 (Venom"],
        )
        .said;
    assert_eq!(said.matches("agree on 100").count(), STUDIES.len());
    assert!(!said.contains("lacks"), "{said}");

    // A reference may revert for other reasons. Alone, a twin is held to those that steps state.
    let profile = Profile::named("current").unwrap();
    let check = |folder| Checked::new(Study::built_in(folder).unwrap(), &["vyper".into()]).unwrap();
    let studies = STUDIES.map(check);
    let built = compile(&studies, profile.fork, &Solc::new(&profile).unwrap());
    for (Checked { mut study, .. }, variants) in studies.into_iter().zip(built) {
        for step in study.scenarios.iter_mut().flat_map(|it| &mut it.steps) {
            if matches!(&step.expectation, Expectation::RevertsWith(it) if it.starts_with("Panic"))
            {
                step.reverts();
            }
        }
        let mut twin = variants.unwrap().pop().unwrap();
        assert_eq!(twin.name, "vyper");
        twin.reference = false;
        measure(&study, &[twin], profile.fork).unwrap();
    }
}

#[test]
fn it_stands_wherever_solidity_does() {
    let reads_helper = r#"{ from = "a", to = "other", call = "add", args = [4] },
        { to = "other", view = "total", returns = [8] }"#;
    let measured = check(&[
        reference(COUNTER),
        baseline(&format!(
            "# pragma experimental-codegen\n# pragma evm-version paris\n{COUNTER}"
        )),
        (Case::new()
            .keys("helpers.other = 'a.vy'")
            .file("a.vy", COUNTER))
        .steps(reads_helper),
        reference(&importing("from lib import twice")).file("lib/twice.vy", DOUBLE),
        reference(&importing("import twice")).file("src/twice.vy", DOUBLE),
        // Only the imported file differs, so an answer from the cache would be wrong.
        (reference(&importing("import twice")).file("src/twice.vy", &DOUBLE.replace("* 2", "* 3")))
            .fails(1, &["disagree"]),
        (reference(&importing("import twice")).file("src/twice.vy", &DOUBLE.replace("* 2", "* m")))
            .fails(
                2,
                &["src/a.vy: Vyper 0.4.3 rejects it", "case6/src/twice.vy:3"],
            ),
        baseline("# pragma version 0.3.10").fails(2, &["case7/a.vy:1", "not compatible"]),
        (Case::new().keys("references.theirs = { vyper = 'Counter.sol' }"))
            .fails(2, &["study.toml:4", "takes a `.vy` file"]),
        (Case::new().keys("references.theirs = { vyper = 'a.vy', via_ir = true }"))
            .file("a.vy", COUNTER)
            .fails(2, &["`via_ir` needs Solidity source"]),
    ]);
    let settings = [&measured[0][2], &measured[1][0]].map(|it| it.compiler.as_deref().unwrap());
    assert!(settings[0].contains("legacy pipeline, optimize gas, for prague"));
    assert!(settings[1].contains("Venom, optimize gas, for paris"));
}

#[test]
fn before_london_a_reference_is_left_out_and_a_baseline_is_refused() {
    let refused = baseline(COUNTER).fails(2, &["a.vy: Vyper compiles it for london", "istanbul"]);
    let measured = check_with(&[reference(COUNTER), refused], "paper", &["theirs".into()]);
    assert_eq!(measured[0].len(), 1);
}

#[test]
fn python_is_needed_only_for_code_that_is_asked_for_and_not_cached() {
    let project = Project::empty();
    let study =
        "name = 's'\nsolidity = 'a.vy'\nreferences.late = { vyper = 'b.vy', optional = true }
        [[scenario]]\nname = 'one'\nsteps = [{ from = 'a', deploy = [] }]";
    // No earlier run has cached the second file.
    let unique = format!("# {}\n{COUNTER}", project.path("").display());
    project
        .write("study.toml", study)
        .write("a.vy", COUNTER)
        .write("b.vy", unique);
    let without_python = |arguments: &str| {
        Run::of(
            project
                .command(EVALUATE, arguments)
                .env("PATH", project.path("")),
        )
    };
    project.run("--study .").ends(0, &[]);
    assert!(
        !without_python("--study .")
            .ends(0, &[])
            .said
            .contains("late")
    );
    without_python("--study . --variants all").ends(2, &["b.vy", "needs Python 3.10 or later"]);
    project
        .run("--study . --variants all")
        .ends(0, &["late is compiled by Vyper"]);
}
