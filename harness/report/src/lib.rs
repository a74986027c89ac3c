//! Tables, figures and the gas gate of Prisma's evaluation.
//!
//! ```text
//! measurements -> summary -> tables | figures | gate
//! ```
//!
//! This crate does no I/O and knows neither the compiler nor the EVM. The same [`Results`] give
//! the same bytes on every machine.

mod ablation;
mod compile_times;
mod csv_files;
mod error;
mod escape;
mod figures;
pub mod gate;
mod json;
mod macros;
mod model;
mod number;
mod page;
mod prices;
mod scale;
mod series;
mod summary;
mod tables;
mod validate;

pub use error::Error;
pub use model::*;
pub use prices::{Prices, Rollup};

use summary::Summary;
use tables::Table;

/// A report, and where it belongs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct File {
    /// Relative to the output folder, with `/` between its parts.
    pub path: String,
    pub bytes: Vec<u8>,
}

/// Every report of a run. What depends on the profile is in a folder of the profile's name.
pub fn files(results: &Results) -> Result<Vec<File>, Error> {
    let summary = Summary::of(results)?;
    let figures = figures::draw_all(&summary)?;
    let macros = macros::define(&summary);
    let (code, gas) = (tables::code(&summary), tables::gas(&summary));

    let shared = [
        ("code.csv", csv_files::code(&summary)?),
        ("codeResults.tex", macros.code),
        ("codeTable.md", code.markdown()),
        ("codeTable.tex", code.latex()),
    ];
    let comparisons = tables::comparisons(&summary);
    let notes = tables::notes(results);
    let noted = |text: String, line: fn(&str) -> String| {
        notes.iter().fold(text, |text, note| text + &line(note))
    };
    let markdown = |table: &Table| {
        noted(table.markdown(), |note| {
            format!("\n{}\n", escape::markdown(note))
        })
    };
    let latex = |table: &Table| noted(table.latex(), |note| format!("% {}\n", escape::latex(note)));
    let mut of_profile = vec![
        ("transactions.csv", csv_files::transactions(results)?),
        ("summary.csv", csv_files::summary(&summary)?),
        ("lines.csv", csv_files::lines(results)?),
        ("fields.csv", csv_files::fields(results)?),
        ("measurementResults.tex", macros.measurements),
        ("gasTable.md", markdown(&gas)),
        ("gasTable.tex", latex(&gas)),
        ("overheadTable.md", markdown(&comparisons)),
        ("overheadTable.tex", latex(&comparisons)),
        ("results.json", json::write(&summary)?),
        ("index.html", page::render(&summary, &figures)),
    ];

    if let Some(prices) = results.presentation.prices {
        let cost = tables::cost(&summary, prices);
        of_profile.extend([
            ("cost.csv", csv_files::cost(&summary, prices)?),
            ("costTable.md", cost.markdown()),
            ("costTable.tex", cost.latex()),
        ]);
    }
    if series::of_each(results).next().is_some() {
        of_profile.push(("series.csv", csv_files::series(results)?));
    }
    if !scale::games(results).is_empty() {
        let table = scale::table(results);
        of_profile.extend([
            ("scale.csv", scale::csv(results)?),
            ("scaleTable.md", table.markdown()),
            ("scaleTable.tex", table.latex()),
        ]);
    }
    let passes = ablation::passes(results);
    if !passes.is_empty() {
        let table = ablation::table(&passes);
        of_profile.extend([
            ("ablation.csv", ablation::csv(&passes)?),
            ("ablationTable.md", table.markdown()),
            ("ablationTable.tex", table.latex()),
            ("ablationResults.tex", macros::ablation(&summary, &passes)),
        ]);
    }
    if compile_times::are_known(results) {
        let table = compile_times::table(results);
        of_profile.extend([
            ("compileTimes.csv", compile_times::csv(results)?),
            ("compileTimes.md", table.markdown()),
            ("compileTimes.tex", table.latex()),
        ]);
    }

    let folder = &results.profile.name;
    let mut files = Vec::new();
    let mut add = |path, bytes| files.push(File { path, bytes });
    for (name, text) in shared {
        add(name.to_owned(), text.into_bytes());
    }
    for (name, text) in of_profile {
        add(format!("{folder}/{name}"), text.into_bytes());
    }
    for figure in &figures {
        let stem = format!("{folder}/figures/{}", figure.name);
        add(format!("{stem}.svg"), figure.svg().into_bytes());
        add(format!("{stem}.pdf"), figure.pdf()?);
    }
    Ok(files)
}

/// The reports that span the runs of several profiles.
pub fn files_across(runs: &[Results]) -> Result<Vec<File>, Error> {
    let summaries: Vec<_> = runs.iter().map(Summary::of).collect::<Result<_, _>>()?;
    let table = tables::profiles(&summaries);
    let files = [
        ("profileResults.tex", macros::by_profile(&summaries)),
        ("profileTable.md", table.markdown()),
        ("profileTable.tex", table.latex()),
    ];
    let file = |(path, text): (&str, String)| File {
        path: path.into(),
        bytes: text.into_bytes(),
    };
    Ok(files.map(file).into())
}

/// The runs of several profiles side by side, for a terminal.
pub fn table_across(runs: &[Results]) -> Result<String, Error> {
    let summaries: Vec<_> = runs.iter().map(Summary::of).collect::<Result<_, _>>()?;
    Ok(tables::profiles(&summaries).text())
}

/// The summary of a run for a terminal, as plain text.
pub fn table(results: &Results) -> Result<String, Error> {
    let summary = Summary::of(results)?;
    let heading = [tables::conditions(&results.profile)]
        .into_iter()
        .chain(tables::notes(results));
    let mut parts = vec![
        heading.map(|line| escape::plain(&line) + "\n").collect(),
        tables::gas(&summary).text(),
    ];
    let means = summary.comparisons().map(tables::means);
    let cost = (results.presentation.prices).map(|prices| tables::cost(&summary, prices));
    parts.extend((means.chain(cost).filter(|it| !it.is_empty())).map(|it| it.text()));
    parts.push(tables::code(&summary).text());
    let asked_for = [
        ablation::table(&ablation::passes(results)),
        compile_times::table(results),
    ];
    parts.extend(
        asked_for
            .iter()
            .filter(|it| !it.is_empty())
            .map(Table::text),
    );
    if !results.failed.is_empty() {
        let names = escape::plain(&results.failed.join(", "));
        parts.push(format!("Not measured: {names}\n"));
    }
    Ok(parts.join("\n"))
}
