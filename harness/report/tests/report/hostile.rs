//! Names from a user's study stay text in every format.

use prisma_report::gate::{Limits, Scope, Snapshot, check};
use prisma_report::*;

use crate::fixtures::*;

/// Results with `name` wherever a user can choose one.
fn named(name: &str) -> Results {
    let mut study = study(name, &[("deploy", [90_000; 3]), (name, [30_000; 3])]);
    for tx in study
        .variants
        .iter_mut()
        .flat_map(|variant| &mut variant.transactions)
    {
        tx.scenario = name.into();
    }
    add_variant(&mut study, name, false);
    study.category = Some(name.into());
    study.latex_name = Some(name.into());
    study.protocol = protocol(&[name, name], &[(0, 1, name), (1, 1, name)]);
    study.published = Some(Published::default());
    let mut results = results(vec![study]);
    results.profile.solc_version = name.into();
    results.failed.push(format!("{name} too"));
    results
}

#[test]
fn in_html_and_svg() {
    let name = "<b x='\"'>&amp;]]>";
    for (path, text) in texts(&named(name)) {
        if path.ends_with(".svg") || path.ends_with(".html") {
            let document = markup(&text);
            assert!(
                document
                    .descendants()
                    .all(|node| !node.has_attribute("x") || !node.has_tag_name("b")),
                "{path}"
            );
            assert!(
                contents(document.root(), "text").contains(&name.to_owned()),
                "{path}"
            );
        }
    }
}

#[test]
fn in_csv() {
    for (name, cell) in [
        ("=1+1", "'=1+1"),
        ("+1", "'+1"),
        ("-1", "'-1"),
        ("@SUM(A1)", "'@SUM(A1)"),
        ("\t=1", "' =1"),
        ("a,\"b\"\n=c", "a,\"b\" =c"),
    ] {
        let csv = text(&named(name), "current/transactions.csv");
        let last = csv::Reader::from_reader(csv.as_bytes())
            .into_records()
            .last()
            .unwrap()
            .unwrap();
        assert_eq!([&last[0], &last[1], &last[3], &last[4]], [cell; 4]);
    }
}

#[test]
fn in_latex() {
    let table = text(&named("[a]\\input{x}%$&#_^~--é中\nb"), "codeTable.tex");
    let cell = "{[}a]\\textbackslash{}input\\{x\\}\\%\\$\\&\\#\\_\\textasciicircum{}\\textasciitilde{}-{}-éZhong  b";
    assert!(
        table.contains(&format!("\n{cell} & {cell} & 4 &")),
        "{table}"
    );
}

#[test]
fn in_markdown() {
    let results = named("a|<i>*b* [c](http://d)\n`e`");
    let cell = "| a\\|&lt;i&gt;\\*b\\* \\[c\\](http\\://d) \\`e\\` ";
    assert!(text(&results, "codeTable.md").contains(cell));
    let verdict = check(
        &Snapshot::default(),
        &results,
        Scope::Complete,
        Limits::default(),
    );
    assert!(verdict.unwrap().markdown().contains(cell));
}

#[test]
fn in_json_and_the_snapshot() {
    for name in [
        "a.b",
        "",
        "\"]\\\n[x] # ü\u{7f}\u{202e}😀",
        "format_version",
    ] {
        let mut results = named(name);
        results.failed.clear();
        assert_eq!(
            Results::from_json(&text(&results, "current/results.json")).unwrap(),
            results
        );
        assert!(
            check(
                &accepted(&results),
                &results,
                Scope::Complete,
                Limits::default()
            )
            .unwrap()
            .passed()
        );
    }
}
