//! The tables that span all studies.

mod notes;
mod table;

pub use notes::notes;
pub use table::Table;

use crate::number::{fixed, grouped, percent, significant};
use crate::summary::{Cost, Mean, Measure, Summary};
use crate::{Code, HANDWRITTEN, Kind, Prices, Profile, Published, Size};

/// One line that says what was measured with what.
pub fn conditions(profile: &Profile) -> String {
    let without = match profile.without.join(", ") {
        none if none.is_empty() => none,
        passes => format!(" without {passes}"),
    };
    format!(
        "Profile {}: {}, solc {} ({}), Prisma {}{without}",
        profile.name,
        profile.fork,
        profile.solc_version,
        profile.solc_settings,
        profile.prisma_version
    )
}

/// Each variant's mean gas and overheads.
pub fn gas(summary: &Summary) -> Table {
    let titles = [
        "Deployment",
        "Overhead",
        "Call",
        "Overhead",
        "Min",
        "Max",
        "Bytes",
        "Whole run",
        "Overhead",
    ];
    let mut table = Table::new(&["Study", "Variant"], titles);
    for study in &summary.studies {
        for variant in &study.variants {
            let [deploy, calls, run] = Measure::ALL.map(|measure| variant.cost(measure));
            let gas = |cost: Option<Cost>| or_dash(cost.map(|cost| grouped(cost.gas())));
            let change = |pct: Option<f64>| match variant.is_baseline() {
                true => String::new(),
                false => or_dash(pct.map(percent)),
            };
            let numbers = [
                gas(deploy),
                change(deploy.and_then(|cost| cost.overhead)),
                gas(calls),
                change(calls.and_then(|cost| cost.overhead)),
                change(calls.and_then(|cost| cost.min_overhead)),
                change(calls.and_then(|cost| cost.max_overhead)),
                grouped(variant.variant.runtime_bytes as f64),
                gas(run),
                change(run.and_then(|cost| cost.overhead)),
            ];
            table.row(&[study.name(), variant.name()], numbers);
        }
    }
    table
}

/// What the mean gas costs in Ether, and in money if Ether has a price.
pub fn cost(summary: &Summary, prices: Prices) -> Table {
    let gwei = prices.wei_per_gas / 1e9;
    let units = [
        Some(match prices.rollup {
            Some(_) => format!("ETH at {gwei} gwei + data"),
            None => format!("ETH at {gwei} gwei"),
        }),
        prices.ether.map(|price| format!("at {price} per ETH")),
        prices.rollup.map(|_| "data in ETH".to_owned()),
    ];
    let titles = (units.iter().flatten())
        .flat_map(|unit| Measure::ALL.map(|it| format!("{}, {unit}", it.title())));
    let mut table = Table::new(&["Study", "Variant"], titles);
    for study in &summary.studies {
        for variant in &study.variants {
            let columns = prices.amounts(variant).into_iter().zip(&units);
            let amounts = columns
                .filter(|(_, unit)| unit.is_some())
                .flat_map(|it| it.0);
            let cells = amounts.map(|amount| or_dash(amount.map(significant)));
            table.row(&[study.name(), variant.name()], cells);
        }
    }
    table
}

/// Each variant's gas and overheads under each profile, and then the means over the studies.
pub fn profiles(summaries: &[Summary]) -> Table {
    let titles = Measure::ALL.map(|measure| [measure.title(), "Overhead"]);
    let mut table = Table::new(&["Study", "Variant", "Profile"], titles.concat());
    let mut rows = Vec::new();
    for summary in summaries {
        for study in &summary.studies {
            for variant in &study.variants {
                let cells = Measure::ALL.map(|measure| {
                    let cost = variant.cost(measure);
                    let overhead =
                        cost.and_then(|it| it.overhead.filter(|_| !variant.is_baseline()));
                    [cost.map(|cost| grouped(cost.gas())), overhead.map(percent)]
                });
                rows.push((
                    [study.name(), variant.name(), &summary.results.profile.name],
                    cells,
                ));
            }
        }
    }
    for summary in summaries.iter().filter(|it| it.studies.len() > 1) {
        for variant in summary.compiled_names() {
            let cells = Measure::ALL.map(|measure| {
                [
                    None,
                    (summary.mean(variant, measure)).map(|it| percent(it.overhead)),
                ]
            });
            rows.push((
                ["Geometric mean", variant, &summary.results.profile.name],
                cells,
            ));
        }
    }
    let names: Vec<_> = rows.iter().map(|(names, _)| *names).collect();
    rows.sort_by_cached_key(|(row, _)| {
        [1, 2].map(|shared| {
            names
                .iter()
                .position(|first| first[..shared] == row[..shared])
        })
    });
    for (names, cells) in rows {
        table.row(&names, cells.into_iter().flatten().map(or_dash));
    }
    table
}

/// Each variant's overhead over all studies.
pub fn means(summary: &Summary) -> Table {
    let titles = Measure::ALL.map(|measure| [measure.title(), "Cheaper in"]);
    let heading = match summary.base {
        HANDWRITTEN => "Geometric mean".to_owned(),
        rival => format!("Against {rival}"),
    };
    let mut table = Table::new(&[&heading], titles.concat());
    for variant in summary.compiled_names() {
        let numbers = Measure::ALL.map(|measure| {
            let mean = summary.mean(variant, measure);
            let cheaper = mean.map(|mean| format!("{} of {}", mean.cheaper, mean.studies));
            [
                or_dash(mean.map(|mean| percent(mean.overhead))),
                or_dash(cheaper),
            ]
        });
        table.row(&[variant], numbers.concat());
    }
    table
}

/// The overheads of Prisma's variants against the baseline and against each rival, side by side.
pub fn comparisons(summary: &Summary) -> Table {
    let columns = summary
        .comparisons()
        .flat_map(|comparison| Measure::ALL.map(|measure| (comparison, measure)));
    let titles = columns
        .clone()
        .map(|(comparison, measure)| match comparison.base {
            HANDWRITTEN => measure.title().to_owned(),
            rival => format!("{} vs {rival}", measure.title()),
        });
    let mut table = Table::new(&["Study", "Variant"], titles);
    let mut row = |names: [&str; 2], overhead: &dyn Fn(&Summary, Measure) -> Option<f64>| {
        let overheads = columns
            .clone()
            .map(|(against, measure)| overhead(against, measure));
        table.row(&names, overheads.map(|pct| or_dash(pct.map(percent))));
    };
    for study in &summary.studies {
        for variant in study.variants.iter().filter(|v| v.is_compiled()) {
            row([study.name(), variant.name()], &|against, measure| {
                against
                    .cost(study.name(), variant.name(), measure)?
                    .overhead
            });
        }
    }
    for variant in summary.compiled_names() {
        row(["Geometric mean", variant], &|against, measure| {
            Some(against.mean(variant, measure)?.overhead)
        });
    }
    table
}

/// The paper's table of categories, cross-tier calls and lines, with tokens beside the lines.
pub fn code(summary: &Summary) -> Table {
    let titles = [
        "Cross-tier calls",
        "Prisma LoC",
        "Solidity + JS LoC",
        "LoC share",
        "Token share",
    ];
    let mut table = Table::new(&["Category", "Case study"], titles);
    let all = &summary.results.studies;
    let mut studies: Vec<_> = all.iter().collect();
    studies.sort_by_key(|study| {
        all.iter()
            .position(|first| first.category == study.category)
    });
    for study in studies {
        let code = &study.code;
        let client = (code.javascript).map_or("?".into(), |size| size.lines.to_string());
        let numbers = [
            or_dash(code.cross_tier_calls.map(|calls| calls.to_string())),
            code.prisma.lines.to_string(),
            format!("{} + {client}", code.solidity.lines),
            or_dash(share(code, |size| size.lines)),
            or_dash(share(code, |size| size.tokens)),
        ];
        table.row(
            &[study.category.as_deref().unwrap_or("-"), &study.name],
            numbers,
        );
    }
    table
}

/// Prisma's size as a share of Solidity's and JavaScript's together.
fn share(code: &Code, measure: fn(Size) -> u64) -> Option<String> {
    let other = measure(code.solidity) + measure(code.javascript?);
    let pct = 100.0 * measure(code.prisma) as f64 / other as f64;
    (other > 0 && measure(code.prisma) > 0).then(|| format!("{}%", fixed(pct, 0)))
}

/// Our overheads beside the paper's, for the studies that the paper measured.
pub fn published(summary: &Summary, kind: Kind) -> Table {
    let of_paper = |paper: &Published| match kind {
        Kind::Deploy => Some(paper.deploy_overhead_pct),
        Kind::Call => paper.call_overhead_pct,
    };
    let variants = summary.compiled_names();
    let mut table = Table::new(&["Study"], ["Paper"].iter().chain(&variants));
    let mut rows = Vec::new();
    for study in &summary.studies {
        let Some(paper) = study.study.published.as_ref().and_then(of_paper) else {
            continue;
        };
        let ours = variants.iter().map(|name| study.cost(name, kind)?.overhead);
        let row: Vec<_> = std::iter::once(Some(paper)).chain(ours).collect();
        table.row(
            &[study.name()],
            row.iter().map(|pct| or_dash(pct.map(percent))),
        );
        rows.push(row);
    }
    if !rows.is_empty() {
        let means =
            (0..=variants.len()).map(|column| Mean::of(rows.iter().filter_map(|row| row[column])));
        table.row(
            &["Geometric mean"],
            means.map(|mean| or_dash(mean.map(|mean| percent(mean.overhead)))),
        );
    }
    table
}

/// The baselines' gas beside that of the paper's.
pub fn published_baselines(summary: &Summary) -> Table {
    let titles = ["Paper's deployment", "Ours", "Paper's call", "Ours"];
    let mut table = Table::new(&["Handwritten Solidity"], titles);
    for study in &summary.studies {
        let Some(paper) = &study.study.published else {
            continue;
        };
        let ours = |kind| {
            study
                .cost(HANDWRITTEN, kind)
                .map(|cost| cost.gas() / 1000.0)
        };
        let kgas = [
            Some(paper.solidity_deploy_kgas),
            ours(Kind::Deploy),
            paper.solidity_call_kgas,
            ours(Kind::Call),
        ];
        table.row(
            &[study.name()],
            kgas.map(|kgas| or_dash(kgas.map(|kgas| grouped(kgas * 1000.0)))),
        );
    }
    table
}

/// How much of a call's gas is left for a compiler to save.
pub fn headroom(summary: &Summary) -> Table {
    let variants = summary.variant_names();
    let mut table = Table::new(&["Study"], &variants);
    for study in &summary.studies {
        let costs: Vec<_> = variants
            .iter()
            .map(|name| study.cost(name, Kind::Call))
            .collect();
        let shares = |cost: &Cost| {
            cost.headroom()
                .map(|pct| format!("{}%", fixed(pct, 1)))
                .join(" / ")
        };
        if costs.iter().any(Option::is_some) {
            table.row(
                &[study.name()],
                costs.iter().map(|cost| or_dash(cost.as_ref().map(shares))),
            );
        }
    }
    table
}

pub fn or_dash(cell: Option<String>) -> String {
    cell.unwrap_or_else(|| "-".to_owned())
}
