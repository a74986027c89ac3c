use prisma_report::*;

use crate::fixtures::*;

const FIGURES: [&str; 7] = [
    "deployment-gas",
    "deployment-overhead",
    "interaction-gas",
    "interaction-overhead",
    "lines-of-code",
    "gas-four-panel",
    "gas-breakdown",
];

fn numbers(text: &str) -> Vec<f64> {
    text.split([' ', 'M', 'L', 'Z'])
        .filter(|part| !part.is_empty())
        .map(|part| part.parse().unwrap())
        .collect()
}

#[test]
fn each_figure_is_an_svg_and_a_vector_pdf_with_its_own_font() {
    let files = files(&sample()).unwrap();
    for name in FIGURES {
        let [svg, pdf] = ["svg", "pdf"].map(|extension| {
            let path = format!("current/figures/{name}.{extension}");
            String::from_utf8_lossy(&files.iter().find(|file| file.path == path).unwrap().bytes)
        });
        assert!(contents(markup(&svg).root(), "text").contains(&"shop".to_owned()));
        assert!(svg.contains("<use ") && !svg.contains("font-family"));
        assert!(
            pdf.starts_with("%PDF-1.4") && pdf.contains("/FontFile2") && !pdf.contains("/Image")
        );
    }
}

#[test]
fn overheads_grow_from_zero_to_either_side_and_to_scale() {
    let results = results(vec![study(
        "shop",
        &[("deploy", [100_000, 110_000, 70_000])],
    )]);
    let svg = text(&results, "current/figures/deployment-overhead.svg");
    let document = markup(&svg);
    let [dearer, cheaper] = ["#ee9c38", "#1c5c9c"].map(|fill| {
        // The legend's swatch comes first.
        let bar = document
            .descendants()
            .rfind(|node| node.attribute("fill") == Some(fill));
        let corners = numbers(bar.unwrap().attribute("d").unwrap());
        corners[0]..corners[2]
    });
    assert_eq!(cheaper.end, dearer.start);
    let ratio = (cheaper.end - cheaper.start) / (dearer.end - dearer.start);
    assert!((ratio - 3.0).abs() < 0.02, "{ratio}");
    let labels = contents(document.root(), "text");
    assert!(labels.contains(&"+10.0".to_owned()) && labels.contains(&"\u{2212}30.0".to_owned()));
}

#[test]
fn everything_stays_on_the_paper_for_any_number_of_studies_and_variants() {
    for (studies, extra_variants) in [(0, 0), (1, 0), (2, 9), (25, 1)] {
        let make = |index: u64| {
            let name = format!("study {} {index}", "long ".repeat(index as usize));
            let call = [
                30_000,
                30_000 + 90_000 * index * index,
                30_000 - 300 * index,
            ];
            let mut study = study(
                &name,
                &[("deploy", [9_000_000, 9_000_001, 900_000]), ("go", call)],
            );
            for extra in 0..extra_variants {
                add_variant(
                    &mut study,
                    &format!("{extra}{}", "-variant".repeat(extra * 2)),
                    false,
                );
            }
            study
        };
        let all = texts(&results((0..studies).map(make).collect()));
        for (path, svg) in all.iter().filter(|(path, _)| path.ends_with(".svg")) {
            let document = markup(svg);
            let paper = numbers(document.root_element().attribute("viewBox").unwrap());
            for node in document.root_element().children() {
                let number = |name| node.attribute(name).unwrap().parse::<f64>().unwrap();
                let points = match node.tag_name().name() {
                    "path" => numbers(node.attribute("d").unwrap()),
                    "text" => vec![
                        number("x"),
                        number("y"),
                        number("x") + number("textLength"),
                        number("y"),
                    ],
                    _ => continue,
                };
                let inside = |point: &[f64]| {
                    (0.0..=paper[2]).contains(&point[0]) && (0.0..=paper[3]).contains(&point[1])
                };
                assert!(
                    points.chunks(2).all(inside),
                    "{path}, {studies} studies: {node:?}"
                );
            }
        }
    }
}

#[test]
fn studies_never_share_a_label() {
    let labels = |names: &[String]| {
        let studies = names
            .iter()
            .map(|name| study(name, &[("deploy", [3, 2, 1])]));
        let svg = text(
            &results(studies.collect()),
            "current/figures/deployment-gas.svg",
        );
        let mut labels = contents(markup(&svg).root(), "text");
        labels
            .drain(VARIANTS.len()..)
            .take(names.len())
            .collect::<Vec<_>>()
    };
    let series = |pattern: &str| ["10", "20", "200"].map(|n| pattern.replace('$', n));
    assert_eq!(
        labels(&series("sealed-bid-auction-with-$-bidders-and-refunds")),
        ["sealed…10…", "sealed…20…", "sealed…200…"]
    );
    assert_eq!(
        labels(&series("SealedBidAuctionWith$BiddersAndTheirRefunds"))[1],
        "Sealed…20…"
    );
    let long = "x".repeat(40);
    for names in [
        ["a", "b", "c"].map(|it| format!("{long}{it}{long}")),
        series(&format!("{long}-$-{long}")),
        ["a\tb", "a b", "a b (1)"].map(String::from),
    ] {
        let labels = std::collections::BTreeSet::from_iter(labels(&names));
        assert_eq!(labels.len(), names.len(), "{labels:?}");
    }
}
