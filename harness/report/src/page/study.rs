//! The page's section on each study.

use std::collections::BTreeMap;

use super::{diagram, listing};
use crate::escape::markup;
use crate::number::{grouped, percent, signed};
use crate::summary::{Cost, PARTS, StudySummary, Summary, VariantSummary};
use crate::tables::{Table, or_dash};
use crate::{HANDWRITTEN, Kind, PRISMA_EVM};

pub fn all(summary: &Summary) -> String {
    let (mut links, mut articles) = (String::new(), String::new());
    for (number, study) in (1..).zip(&summary.studies) {
        links += &format!("<a href=\"#study-{number}\">{}</a>\n", markup(study.name()));
        articles += &article(study, number);
    }
    if articles.is_empty() {
        articles
    } else {
        format!(
            "<p>Figures are mean gas, and brackets give the difference from the baseline. A state \
 diagram follows the program's control flow, so a loop's or branch's condition may rule out an \
 arrow.</p>\n<p>Gas by line leaves out the intrinsic cost, the code deposit and refunds. Code that \
 several lines share counts for one of them. Via IR, solc gives most loads and stores no position, so \
 they are placed by the order of the source and may stand on a wrong line. The profile \
 <code>legacy</code> has solc's own positions for them.</p>\n<nav>\n{links}</nav>\n{articles}"
        )
    }
}

fn article(study: &StudySummary, number: usize) -> String {
    let category = study.study.category.as_deref().unwrap_or_default();
    format!(
        "<article id=\"study-{number}\">\n<h3>{} <small>{}</small></h3>\n\
         <h4>Gas per function</h4>\n{}<h4>Where the gas goes</h4>\n{}{}<h4>Protocol</h4>\n{}{}{}</article>\n",
        markup(study.name()),
        markup(category),
        per_function(study).html(),
        parts(study).html(),
        storage(study),
        diagram::render(&study.study.protocol, number),
        proofs(&study.study.proofs),
        listing::render(study.study),
    )
}

fn storage(study: &StudySummary) -> String {
    let titles = ["Loads", "Stores", "Gas in deployments", "Gas in calls"];
    let mut table = Table::new(&["Contract", "Fields of a slot"], titles);
    let mut fields: BTreeMap<[&str; 2], [u64; 4]> = BTreeMap::new();
    for it in (study.variant(PRISMA_EVM).iter()).flat_map(|it| &it.variant.storage) {
        let [loads, stores, gas @ ..] = fields.entry([&it.contract, &it.field]).or_default();
        *loads += it.loads;
        *stores += it.stores;
        gas[usize::from(it.function != Kind::Deploy.label(""))] += it.gas;
    }
    for (names, sums) in fields {
        table.row(&names, sums.map(|sum| grouped(sum as f64)));
    }
    if table.is_empty() {
        return String::new();
    }
    format!(
        "<h4>Storage by field <small>of {PRISMA_EVM}, over all successful transactions</small></h4>\n{}",
        table.html()
    )
}

fn proofs(verdicts: &[(String, String)]) -> String {
    let mut table = Table::new(&["Property"], ["Verdict"]);
    for (property, verdict) in verdicts {
        table.row(&[property], [verdict.clone()]);
    }
    if table.is_empty() {
        return String::new();
    }
    format!(
        "<h4>Proofs</h4>\n<p>What the study records of <code>prismac prove</code>. The properties \
         stand at the end of the Prisma source.</p>\n{}",
        table.html()
    )
}

fn per_function(study: &StudySummary) -> Table {
    let titles =
        std::iter::once("Transactions").chain(study.variants.iter().map(VariantSummary::name));
    let mut table = Table::new(&["Function"], titles);
    for (name, costs) in functions(study) {
        let cells = costs.iter().map(|(variant, cost)| {
            match cost.overhead.filter(|_| !variant.is_baseline()) {
                None => grouped(cost.gas()),
                Some(pct) => format!("{} ({})", grouped(cost.gas()), percent(pct)),
            }
        });
        table.row(
            &[name],
            std::iter::once(costs[0].1.count.to_string()).chain(cells),
        );
    }
    table
}

pub fn against_references(study: &StudySummary) -> Table {
    let mut table = Table::new(
        &["Function"],
        study.variants.iter().map(VariantSummary::name),
    );
    for (name, costs) in functions(study) {
        let references = costs
            .iter()
            .filter(|(variant, _)| variant.variant.reference);
        let cheapest = references
            .map(|(_, cost)| cost.gas())
            .fold(f64::INFINITY, f64::min);
        let cells = costs
            .iter()
            .map(|(variant, cost)| match variant.is_compiled() {
                true => with_difference(cost.gas(), cheapest),
                false => grouped(cost.gas()),
            });
        table.row(&[name], cells);
    }
    table
}

/// Each function's name, and its cost in each variant.
fn functions<'a>(
    study: &'a StudySummary,
) -> impl Iterator<Item = (&'a str, Vec<(&'a VariantSummary<'a>, Cost)>)> {
    let keys = study
        .variants
        .iter()
        .take(1)
        .flat_map(|first| first.functions.keys());
    keys.map(|key| {
        let name = if key.0 == Kind::Deploy {
            "(deployment)"
        } else {
            key.1
        };
        (
            name,
            study
                .variants
                .iter()
                .map(|variant| (variant, variant.functions[key]))
                .collect(),
        )
    })
}

fn parts(study: &StudySummary) -> Table {
    let mut table = Table::new(&["Mean of", "Variant"], PARTS.iter().chain(&["Receipt"]));
    let columns = |cost: Cost| cost.parts.into_iter().chain([cost.gas()]);
    for (kind, name) in [(Kind::Deploy, "deployments"), (Kind::Call, "calls")] {
        for variant in &study.variants {
            let Some(cost) = variant.cost(kind) else {
                continue;
            };
            let baseline = study.cost(HANDWRITTEN, kind).unwrap_or(cost);
            let cells = columns(cost).zip(columns(baseline));
            let cells = cells.map(|(gas, base)| {
                or_dash((gas != 0.0 || base != 0.0).then(|| with_difference(gas, base)))
            });
            table.row(&[name, variant.name()], cells);
        }
    }
    table
}

fn with_difference(gas: f64, other: f64) -> String {
    match signed(grouped(gas - other)).as_str() {
        "0" => grouped(gas),
        difference => format!("{} ({difference})", grouped(gas)),
    }
}
