use std::collections::BTreeMap;

use prisma_report::*;

use crate::fixtures::*;

/// The macros of both files. It fails if LaTeX would refuse a name.
fn macros(results: &Results) -> BTreeMap<String, String> {
    let mut macros = BTreeMap::new();
    for (_, file) in texts(results)
        .iter()
        .filter(|(path, _)| path.ends_with("Results.tex"))
    {
        for line in file
            .lines()
            .filter(|line| !line.is_empty() && !line.starts_with('%'))
        {
            let (name, value) = line
                .strip_prefix("\\newcommand\\var")
                .unwrap()
                .split_once('{')
                .unwrap();
            assert!(name.chars().all(|c| c.is_ascii_alphabetic()), "{line}");
            let earlier =
                macros.insert(name.to_owned(), value.strip_suffix('}').unwrap().to_owned());
            assert_eq!(earlier, None, "{name} is defined twice");
        }
    }
    macros
}

#[test]
fn macros_have_the_papers_names_and_units() {
    let mut results = sample();
    results.studies[0].latex_name = Some("RPS".into());
    let macros = macros(&results);
    for (name, value) in [
        ("RPSManualDeployAvg", "200.00"),
        ("RPSCompiledDeployAvg", "204.00"),
        ("RPSManualExecutionAvg", "35.00"),
        ("RPSCompiledExecutionAvg", "36.57"),
        ("RPSDiffDeployRelAvg", "2.00"),
        ("RPSDiffExecRelAvg", "3.00"),
        ("RPSDiffExecRelBoxLW", "-1.00"),
        ("RPSDiffExecRelBoxUW", "10.00"),
        ("RPSLoCPrisma", "30"),
        ("RPSLoCSol", "20"),
        ("RPSLoCJS", "40"),
        ("RPSRC", "4"),
        ("RPSPrismaEvmDeployAvg", "100.00"),
        ("RPSPrismaEvmDiffExecRelBoxLW", "-20.00"),
        ("RulesLoCJS", "0"),
        ("GeomeanPrismaEvmDiffDeployRelAvg", "-40.00"),
    ] {
        assert_eq!(macros[name], value, "{name}");
    }
    assert!(!macros.contains_key("RulesDiffExecRelAvg"));
}

#[test]
fn similar_names_get_different_macros() {
    let names = [
        "erc-20",
        "erc 20",
        "Erc_20",
        "erc-20-prisma-evm",
        "%",
        "$",
        "geomean",
        "stated",
    ];
    let mut studies = names.map(|name| study(name, &[("deploy", [1000; 3])]));
    studies[7] = study("stated", &[("deploy", [7000; 3])]);
    studies[7].latex_name = Some("ErcTwoZero".into());
    studies[0].variants.reverse();
    for name in ["manual", "compiled", "prisma_evm"] {
        add_variant(&mut studies[0], name, true);
    }
    let macros = macros(&results(studies.into()));
    assert_eq!(
        macros
            .keys()
            .filter(|name| name.ends_with("LoCSol"))
            .count(),
        names.len()
    );
    assert_eq!(macros["ErcTwoZeroManualDeployAvg"], "7.00");
}

#[test]
fn tables_use_booktabs_and_a_real_minus() {
    let table = text(&sample(), "current/gasTable.tex");
    assert!(table.contains("\\begin{tabular}{llrrrrrrrrr}\n\\toprule\nStudy & Variant &"));
    assert!(table.contains(
        " & prisma-evm & 72,000 & $-$28.00\\% & -- & -- & -- & -- & 700 & 72,000 & $-$28.00\\% \\\\\n\\bottomrule"
    ));
}
