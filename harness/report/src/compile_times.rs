//! Each compiler's time and code size. These reports alone differ from one run to the next.

use crate::escape::spreadsheet;
use crate::number::{fixed, grouped};
use crate::tables::{Table, or_dash};
use crate::{Compilation, Error, Results, Variant, csv_files};

const COLUMNS: &str = "study,variant,compile_ms,creation_bytes,runtime_bytes";

pub fn are_known(results: &Results) -> bool {
    each(results).next().is_some()
}

pub fn table(results: &Results) -> Table {
    let is_debug_build = each(results).any(|(.., it)| it.is_debug_build);
    let time = match is_debug_build {
        true => "Compile time [ms], Prisma's in a debug build",
        false => "Compile time [ms]",
    };
    let titles = [time, "Creation bytes", "Deployed bytes"];
    let mut table = Table::new(&["Study", "Variant"], titles);
    for (study, variant, compilation) in each(results) {
        let cells = [
            or_dash(milliseconds(compilation)),
            grouped(compilation.creation_bytes as f64),
            grouped(variant.runtime_bytes as f64),
        ];
        table.row(&[study, &variant.name], cells);
    }
    table
}

pub fn csv(results: &Results) -> Result<String, Error> {
    let rows = each(results).map(|(study, variant, compilation)| {
        [
            spreadsheet(study),
            spreadsheet(&variant.name),
            milliseconds(compilation).unwrap_or_default(),
            compilation.creation_bytes.to_string(),
            variant.runtime_bytes.to_string(),
        ]
    });
    csv_files::write(COLUMNS, rows.collect())
}

fn each(results: &Results) -> impl Iterator<Item = (&str, &Variant, &Compilation)> {
    results.studies.iter().flat_map(|study| {
        let pairs = study.variants.iter().zip(&study.compilations);
        pairs.map(|(variant, compilation)| (study.name.as_str(), variant, compilation))
    })
}

fn milliseconds(compilation: &Compilation) -> Option<String> {
    Some(fixed(compilation.time?.as_secs_f64() * 1000.0, 1))
}
