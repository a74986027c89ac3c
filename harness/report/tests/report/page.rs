use std::collections::BTreeSet;

use prisma_report::*;

use crate::fixtures::*;

/// The table rows in the element with this id, with cells joined by `|`.
fn rows(results: &Results, id: &str) -> Vec<String> {
    let html = text(results, "current/index.html").replace('\u{2212}', "-");
    let page = markup(&html);
    let section = page
        .descendants()
        .find(|node| node.attribute("id") == Some(id))
        .unwrap();
    let rows = section.descendants().filter(|node| node.has_tag_name("tr"));
    rows.map(|row| contents(row, "td").join("|")).collect()
}

#[track_caller]
fn assert_has(rows: &[String], row: &str) {
    assert!(
        rows.iter().any(|candidate| candidate == row),
        "{row} is not in {rows:#?}"
    );
}

#[test]
fn the_page_refers_to_nothing_outside_itself() {
    let html = text(&sample(), "current/index.html");
    let page = markup(&html);
    let mut ids = BTreeSet::new();
    for id in page.descendants().filter_map(|node| node.attribute("id")) {
        assert!(ids.insert(format!("#{id}")), "two elements are {id}");
    }
    for attribute in page.descendants().flat_map(|node| node.attributes()) {
        assert_ne!(attribute.name(), "src");
        assert!(
            attribute.name() != "href" || ids.contains(attribute.value()),
            "{attribute:?}"
        );
    }
    assert!(!contents(page.root(), "style")[0].contains("url("));
    assert!(html.contains("Osaka, solc 0.8.37 (via IR)"));
}

#[test]
fn a_study_shows_gas_per_function_and_why_a_variant_differs() {
    let rows = rows(&sample(), "study-1");
    assert_has(&rows, "buy|2|37,500|40,000 (+5.00%)|32,500 (-10.00%)");
    assert_has(
        &rows,
        "|prisma-solidity|21,000|91,500 (+2,000)|-|-|109,800 (+2,400)|-18,300 (-400)|204,000 (+4,000)",
    );
}

#[test]
fn headroom_is_a_share_of_the_gas_before_refunds() {
    // The baseline's mean call: 21,000 intrinsic, 7,000 storage and 8,400 computation.
    assert!(rows(&sample(), "breakdown")[1].starts_with("shop|23.1% / 42.3%|"));
}

#[test]
fn published_overheads_stand_beside_ours() {
    let mut results = sample();
    assert!(!text(&results, "current/index.html").contains("Beside the paper"));
    let published = Published {
        deploy_overhead_pct: 7.66,
        call_overhead_pct: Some(3.82),
        ..Published::default()
    };
    results.studies[0].published = Some(published);
    let rows = rows(&results, "paper");
    assert_has(&rows, "shop|+7.66%|+2.00%|-50.00%");
    assert_has(&rows, "Geometric mean|+3.82%|+3.00%|-10.00%");
}

#[test]
fn references_are_compared_and_stay_out_of_the_plots() {
    let mut results = sample();
    add_variant(&mut results.studies[0], "tuned", true);
    shift(&mut results, "tuned", "close", -2000);
    assert_has(
        &rows(&results, "references"),
        "close|30,000|29,700 (+1,700)|27,000 (-1,000)|28,000",
    );
    assert!(!text(&results, "current/figures/gas-four-panel.svg").contains("tuned"));
}

#[test]
fn sources_are_shown_unchanged() {
    let source = "#[co] fn é() { \"a\\\"<b>\" } // </pre>\n/* open & \"";
    let mut results = sample();
    for (variant, text) in (results.studies[0].variants.iter_mut()).zip(["#[", "a\r\nb", source]) {
        variant.files.push(SourceFile {
            text: text.into(),
            ..SourceFile::default()
        });
    }
    let html = text(&results, "current/index.html");
    let shown = contents(markup(&html).root(), "code").join("\n");
    assert!(shown.contains(&format!("{source}\n#[\na\nb")), "{shown}");
}

#[test]
fn the_diagram_has_every_state_and_step() {
    let html = text(&sample(), "current/index.html");
    let page = markup(&html);
    let diagram = page
        .descendants()
        .find(|node| node.attribute("class") == Some("diagram"))
        .unwrap();
    assert_eq!(
        contents(diagram, "text"),
        ["", "close", "deploy", "open", "buy", "done"]
    );
    assert_eq!(contents(diagram, "path").len(), 3);
}

#[test]
fn a_huge_protocol_is_a_table() {
    let edges: Vec<_> = (0..999).map(|state| (state, state + 1, "next")).collect();
    let mut results = sample();
    results.studies[0].protocol = protocol(&["s"; 1000], &edges);
    assert_eq!(
        rows(&results, "study-1")
            .iter()
            .filter(|row| row.ends_with("|next|s"))
            .count(),
        999
    );
}
