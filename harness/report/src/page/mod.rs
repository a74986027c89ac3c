//! `index.html`: one page with no script that loads nothing.

mod diagram;
mod highlight;
mod listing;
mod study;

use crate::escape::markup;
use crate::figures::Figure;
use crate::number::percent;
use crate::summary::{Measure, StudySummary, Summary};
use crate::tables::{self, Table};
use crate::{HANDWRITTEN, Kind, Results, ablation};

pub fn render(summary: &Summary, figures: &[Figure]) -> String {
    let show = |names: &[&str]| -> String {
        let chosen = figures.iter().filter(|figure| names.contains(&figure.kind));
        chosen
            .map(|figure| {
                format!(
                    "<figure>{}<figcaption>{}.</figcaption></figure>\n",
                    figure.svg(),
                    markup(&figure.caption)
                )
            })
            .collect()
    };
    let cost = (summary.results.presentation.prices).map(|it| tables::cost(summary, it).html());
    let scale = match show(&["scale"]) {
        figure if figure.is_empty() => figure,
        figure => figure + &crate::scale::table(summary.results).html(),
    };
    let sections = [
        ("gas", "Gas", gas(summary, &show)),
        ("series", "Gas over a parameter", show(&["series"])),
        ("scale", "One more game", scale),
        ("cost", "Cost", cost.unwrap_or_default()),
        (
            "rival",
            "Against the rival",
            rival(summary, &show(&["against-rival"])),
        ),
        (
            "breakdown",
            "Where the gas goes",
            breakdown(summary, &show(&["gas-breakdown"])),
        ),
        (
            "ablation",
            "What each optimisation buys",
            passes(summary, &show(&["ablation"])),
        ),
        (
            "references",
            "Against reference contracts",
            references(summary),
        ),
        ("paper", "Beside the paper", beside_the_paper(summary)),
        ("code", "Code", code(summary, &show(&["lines-of-code"]))),
        ("studies", "Studies", study::all(summary)),
        ("method", "Method", method(summary.results)),
    ];
    let (mut links, mut body) = (String::new(), String::new());
    for (id, title, html) in sections.iter().filter(|(.., html)| !html.is_empty()) {
        links += &format!("<a href=\"#{id}\">{title}</a>\n");
        body += &format!("<section id=\"{id}\">\n<h2>{title}</h2>\n{html}</section>\n");
    }
    let profile = &summary.results.profile;
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\"/>\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\"/>\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\"/>\n\
         <title>Prisma against handwritten Solidity: {name}</title>\n<style>\n{style}</style>\n</head>\n<body>\n\
         <header>\n<h1>Prisma against handwritten Solidity</h1>\n<p class=\"note\">{conditions}</p>\n\
         {failed}{headline}<nav>\n{links}</nav>\n</header>\n<main>\n{body}</main>\n</body>\n</html>\n",
        name = markup(&profile.name),
        style = include_str!("style.css").replace('\r', ""),
        conditions = markup(&format!(
            "{}. {}",
            tables::conditions(profile),
            tables::notes(summary.results).join(" ")
        )),
        failed = failed(summary.results),
        headline = summary.comparisons().map(headline).collect::<String>(),
    )
}

fn failed(results: &Results) -> String {
    if results.failed.is_empty() {
        return String::new();
    }
    format!(
        "<p class=\"warning\">This report is incomplete. These studies could not be measured: {}.</p>\n",
        markup(&results.failed.join(", "))
    )
}

fn headline(summary: &Summary) -> String {
    let mut cards = String::new();
    for variant in summary.compiled_names().into_iter().rev() {
        for measure in Measure::ALL {
            if let Some(mean) = summary.mean(variant, measure) {
                cards += &format!(
                    "<div><b>{}</b><span>{}, {}</span><small>cheaper in {} of {}</small></div>\n",
                    percent(mean.overhead).replace('-', "\u{2212}"),
                    markup(variant),
                    measure.title().to_lowercase(),
                    mean.cheaper,
                    mean.studies
                );
            }
        }
    }
    if cards.is_empty() {
        return cards;
    }
    let base = match summary.base {
        HANDWRITTEN => "the baselines".to_owned(),
        rival => format!("the rival <code>{}</code>", markup(rival)),
    };
    format!(
        "<h3>Against {base}</h3>\n<div class=\"cards\">\n{cards}</div>\n<p class=\"note\">Gas \
         overhead, as the geometric mean over the studies. Below zero, Prisma is cheaper.</p>\n"
    )
}

fn rival(summary: &Summary, figure: &str) -> String {
    if summary.rivals.is_empty() {
        return String::new();
    }
    let names = (summary.rivals.iter()).map(|it| format!("<code>{}</code>", markup(it.base)));
    format!(
        "<p>A rival is a reference that most studies have: {}. It runs the same workloads, but \
         need not follow the rules of a baseline. The first three columns are against the \
         baseline.</p>\n{figure}{}",
        Vec::from_iter(names).join(", "),
        tables::comparisons(summary).html()
    )
}

fn gas(summary: &Summary, show: &dyn Fn(&[&str]) -> String) -> String {
    format!(
        "<div class=\"pair\">\n{}</div>\n<p>Mean gas per successful transaction, and the size of the deployed code. A whole run is the deployment and all calls of a scenario.</p>\n{}",
        show(&[
            "deployment-gas",
            "deployment-overhead",
            "interaction-gas",
            "interaction-overhead"
        ]),
        tables::gas(summary).html()
    )
}

fn breakdown(summary: &Summary, figure: &str) -> String {
    let mut html = format!(
        "<p>Each transaction is split into six parts that sum to its receipt. Every study below \
         has the figures, and each variant's difference from the baseline.</p>\n{figure}"
    );
    let headroom = tables::headroom(summary);
    if !headroom.is_empty() {
        html += "<h3>What a compiler could still save on calls</h3>\n\
            <p>Two shares of a call's gas before refunds. The first is computation: the most that \
            better code can save while it makes the same storage accesses, calls and logs. The \
            second is everything but the intrinsic cost, which the ABI fixes: no compiler can \
            save more than that, and any real one saves less.</p>\n";
        html += &headroom.html();
    }
    html
}

fn passes(summary: &Summary, figures: &str) -> String {
    let table = ablation::table(&ablation::passes(summary.results));
    if table.is_empty() {
        return String::new();
    }
    format!(
        "<p>Each optimisation is left out in turn, with all others in place. So the figures do not \
         add up: passes need each other, and one may make up for another. Execution is a call's \
         gas without its intrinsic part and before refunds.</p>\n{figures}{}",
        table.html()
    )
}

fn references(summary: &Summary) -> String {
    let has_references = |study: &&StudySummary| study.variants.iter().any(|v| v.variant.reference);
    let compare = |study: &StudySummary| {
        format!(
            "<h3>{}</h3>\n{}",
            markup(study.name()),
            study::against_references(study).html()
        )
    };
    let tables: String = summary
        .studies
        .iter()
        .filter(has_references)
        .map(compare)
        .collect();
    if tables.is_empty() {
        return tables;
    }
    format!(
        "<p>Other contracts on the same workload, with the same settings unless a note says otherwise: mean \
         gas per transaction, and how far each of Prisma's variants is from the cheapest of \
         them. A library may offer more functions, which makes its deployment dearer.</p>\n{tables}"
    )
}

fn beside_the_paper(summary: &Summary) -> String {
    let baselines = tables::published_baselines(summary);
    if baselines.is_empty() {
        return String::new();
    }
    let [deploy, calls] =
        [Kind::Deploy, Kind::Call].map(|kind| tables::published(summary, kind).html());
    format!(
        "<p>The overheads that Richter, Kretzler, Weisenburger, Salvaneschi, Faust and Mezini give \
         in <cite>Prisma: A Tierless Language for Enforcing Contract-Client Protocols in \
         Decentralized Applications</cite>, and ours. Their compiler emits Solidity, as \
         <code>prisma-solidity</code> does.</p>\n<div class=\"pair\">\n\
         <div><h3>Deployment overhead</h3>\n{deploy}</div>\n\
         <div><h3>Mean call overhead</h3>\n{calls}</div>\n</div>\n\
         <h3>Why the absolute figures differ</h3>\n<ul>\n\
         <li>This is an independent implementation. The programs, baselines and workloads are not \
         the paper's. They follow the same rules, and the baselines are model-written.</li>\n\
         <li>The paper measured on Muir Glacier with solc 0.8.1 at 20 optimizer runs. This run \
         used {} and solc {}. Later forks charge more for the first access to a slot or an \
         account, refund less, and price init code and calldata anew. The profile \
         <code>paper</code> has the paper's prices and settings.</li>\n\
         <li>A mean over calls depends on the mix of calls in the workload.</li>\n</ul>\n\
         <p>So compare the overheads, each of which is against its own baseline, and not the gas:</p>\n{}",
        markup(&summary.results.profile.fork),
        markup(&summary.results.profile.solc_version),
        baselines.html()
    )
}

fn code(summary: &Summary, figure: &str) -> String {
    format!(
        "<p>Lines and tokens of contract, clients, deployment and console input. A share is \
         Prisma's count over that of Solidity and JavaScript together. Packages are not counted, \
         so a baseline that only extends one has few lines. A cross-tier call is a \
         place where the JavaScript client deploys, calls or reads the contract.</p>\n\
         <div class=\"narrow\">{figure}</div>\n{}",
        tables::code(summary).html()
    )
}

fn method(results: &Results) -> String {
    let profile = &results.profile;
    let mut settings = Table::new(&["Setting", "Value"], [""; 0]);
    for row in [
        ["Profile", &profile.name],
        ["Fork", &profile.fork],
        ["solc", &profile.solc_version],
        ["solc settings", &profile.solc_settings],
        ["Prisma", &profile.prisma_version],
    ] {
        settings.row(&row, []);
    }
    settings.html()
        + "<p>All variants get the same calldata, and must agree on every step before any gas is \
           reported. Gas is what the receipt says, with one transaction per step. Reverted steps \
           are left out of the means. As in the paper, a mean overhead is the mean of the \
           per-transaction ratios, so it can differ from the ratio of the mean gas.</p>\n"
}
