//! `results.json`: the measurements, and the summary for readers that do not want to compute it.

use std::io::{self, Write};

use serde::{Deserialize, Serialize};
use serde_json::ser::{Formatter, Serializer};

use crate::summary::{Cost, Measure, Summary};
use crate::{Error, Profile, Results, Study, validate};

const FORMAT_VERSION: u64 = 1;

impl Results {
    /// Reads a `results.json`. Sources and the gate's limits are not part of it.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        #[derive(Deserialize)]
        struct Header {
            format_version: u64,
        }
        let Header { format_version } = serde_json::from_str(text).map_err(Error::new)?;
        if format_version != FORMAT_VERSION {
            return Err(Error::new(format!(
                "the results have format version {format_version}, but only {FORMAT_VERSION} is known"
            )));
        }
        let results = serde_json::from_str(text).map_err(Error::new)?;
        validate::results(&results)?;
        Ok(results)
    }
}

pub fn write(summary: &Summary) -> Result<String, Error> {
    let mut rivals = summary.rivals.iter().map(|rival| Rival {
        name: rival.base,
        comparison: Comparison::of(rival),
    });
    let document = Document {
        format_version: FORMAT_VERSION,
        profile: &summary.results.profile,
        failed: &summary.results.failed,
        comparison: Comparison::of(summary),
        rival: rivals.next(),
        further_rivals: rivals.collect(),
        studies: &summary.results.studies,
    };
    let mut bytes = Vec::new();
    let mut serializer = Serializer::with_formatter(&mut bytes, TransactionPerLine::default());
    document.serialize(&mut serializer).map_err(Error::new)?;
    bytes.push(b'\n');
    String::from_utf8(bytes).map_err(Error::new)
}

#[derive(Serialize)]
struct Document<'a> {
    format_version: u64,
    profile: &'a Profile,
    failed: &'a [String],
    #[serde(flatten)]
    comparison: Comparison<'a>,
    rival: Option<Rival<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    further_rivals: Vec<Rival<'a>>,
    studies: &'a [Study],
}

#[derive(Serialize)]
struct Rival<'a> {
    name: &'a str,
    #[serde(flatten)]
    comparison: Comparison<'a>,
}

#[derive(Serialize)]
struct Comparison<'a> {
    geometric_means: Vec<GeometricMean<'a>>,
    summary: Vec<Row<'a>>,
}

impl<'a> Comparison<'a> {
    fn of(summary: &Summary<'a>) -> Self {
        let geometric_means = summary.compiled_names().into_iter().map(|variant| {
            let mean = |measure| Some(rounded(summary.mean(variant, measure)?.overhead));
            GeometricMean {
                variant,
                deploy_overhead_pct: mean(Measure::Deploy),
                call_overhead_pct: mean(Measure::Call),
                run_overhead_pct: mean(Measure::Run),
            }
        });
        let rows = summary.studies.iter().flat_map(|study| {
            study.variants.iter().map(|variant| Row {
                study: study.name(),
                variant: variant.name(),
                deploy: variant.cost(Measure::Deploy).map(Figures::from),
                calls: variant.cost(Measure::Call).map(Figures::from),
                run: variant.cost(Measure::Run).map(|cost| Run {
                    scenarios: cost.count,
                    gas: rounded(cost.gas()),
                    overhead_pct: cost.overhead.map(rounded),
                }),
            })
        });
        Self {
            geometric_means: geometric_means.collect(),
            summary: rows.collect(),
        }
    }
}

#[derive(Serialize)]
struct GeometricMean<'a> {
    variant: &'a str,
    deploy_overhead_pct: Option<f64>,
    call_overhead_pct: Option<f64>,
    run_overhead_pct: Option<f64>,
}

#[derive(Serialize)]
struct Row<'a> {
    study: &'a str,
    variant: &'a str,
    deploy: Option<Figures>,
    calls: Option<Figures>,
    run: Option<Run>,
}

#[derive(Serialize)]
struct Run {
    scenarios: u64,
    gas: f64,
    overhead_pct: Option<f64>,
}

#[derive(Serialize)]
struct Figures {
    transactions: u64,
    gas: f64,
    overhead_pct: Option<f64>,
    overhead_min_pct: Option<f64>,
    overhead_max_pct: Option<f64>,
}

impl From<Cost> for Figures {
    fn from(cost: Cost) -> Self {
        Self {
            transactions: cost.count,
            gas: rounded(cost.gas()),
            overhead_pct: cost.overhead.map(rounded),
            overhead_min_pct: cost.min_overhead.map(rounded),
            overhead_max_pct: cost.max_overhead.map(rounded),
        }
    }
}

/// The last bits of a logarithm differ between platforms. Adding zero turns `-0` into `0`.
fn rounded(value: f64) -> f64 {
    (value * 1e4).round() / 1e4 + 0.0
}

/// Indents like a pretty printer, but keeps each transaction on one line, for readable diffs.
#[derive(Default)]
struct TransactionPerLine {
    depth: usize,
    empty: bool,
}

impl TransactionPerLine {
    /// Document, studies, study, variants, variant, transactions.
    const DEEPEST_BROKEN: usize = 6;

    fn open<W: ?Sized + Write>(&mut self, out: &mut W, bracket: &str) -> io::Result<()> {
        self.depth += 1;
        self.empty = true;
        write!(out, "{bracket}")
    }

    fn item<W: ?Sized + Write>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.empty = false;
        match (self.depth <= Self::DEEPEST_BROKEN, first) {
            (true, true) => write!(out, "\n{}", "  ".repeat(self.depth)),
            (true, false) => write!(out, ",\n{}", "  ".repeat(self.depth)),
            (false, true) => Ok(()),
            (false, false) => write!(out, ", "),
        }
    }

    fn close<W: ?Sized + Write>(&mut self, out: &mut W, bracket: &str) -> io::Result<()> {
        self.depth -= 1;
        if !std::mem::take(&mut self.empty) && self.depth < Self::DEEPEST_BROKEN {
            write!(out, "\n{}", "  ".repeat(self.depth))?;
        }
        write!(out, "{bracket}")
    }
}

impl Formatter for TransactionPerLine {
    fn begin_array<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.open(out, "[")
    }

    fn begin_array_value<W: ?Sized + Write>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.item(out, first)
    }

    fn end_array<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.close(out, "]")
    }

    fn begin_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.open(out, "{")
    }

    fn begin_object_key<W: ?Sized + Write>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.item(out, first)
    }

    fn begin_object_value<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        write!(out, ": ")
    }

    fn end_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.close(out, "}")
    }
}
