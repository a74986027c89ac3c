//! The verdicts, for people and as JSON.

use crate::trace::Trace;
use prisma_source::Span;
use serde_json::{Value, json};
use std::fmt;
use std::time::Duration;

pub(crate) enum Finding {
    Proved { is_empty: bool },
    Refuted(Trace),
    Unknown { reason: String, at: Option<Span> },
    NotApplicable(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Proved,
    Refuted,
    Unknown,
    /// The program has nothing that the built-in property is about.
    NotApplicable,
}

/// What became of one property.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    pub name: String,
    pub verdict: Verdict,
    /// That of the property, or of the code in the same file that makes it unknown.
    pub line: usize,
    /// Why it is unknown, or does not apply.
    pub reason: Option<String>,
    pub warning: Option<String>,
    pub counterexample: Option<Counterexample>,
    pub time: Duration,
}

/// A run that breaks a property, and has been replayed on the bytecode.
#[derive(Clone, Debug)]
pub struct Counterexample {
    pub(crate) trace: Trace,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    pub outcomes: Vec<Outcome>,
}

impl Counterexample {
    /// The files of a study that plays it, by name, or else why a study cannot.
    ///
    /// `program` is the path of the Prisma file, as seen from the study's folder.
    pub fn study(&self, name: &str, program: &str) -> Result<Vec<(&'static str, String)>, String> {
        self.trace.study(name, program)
    }
}

impl Report {
    /// Of the properties that apply.
    pub fn all_proved(&self) -> bool {
        self.count(Verdict::Proved) + self.count(Verdict::NotApplicable) == self.outcomes.len()
    }

    pub fn count(&self, verdict: Verdict) -> usize {
        self.outcomes
            .iter()
            .filter(|it| it.verdict == verdict)
            .count()
    }

    pub fn json(&self) -> String {
        let properties = self.outcomes.iter().map(|outcome| {
            let mut property = json!({
                "name": outcome.name,
                "verdict": outcome.verdict.to_string(),
                "line": outcome.line,
                "milliseconds": outcome.time.as_millis() as u64,
            });
            let trace = outcome.counterexample.as_ref().map(ToString::to_string);
            for (key, text) in [
                ("reason", &outcome.reason),
                ("warning", &outcome.warning),
                ("counterexample", &trace),
            ] {
                if let Some(text) = text {
                    property[key] = text.as_str().into();
                }
            }
            property
        });
        let properties: Vec<Value> = properties.collect();
        // Version 2 only adds a verdict, so readers of version 1 get it wherever they can read it.
        let version = if self.count(Verdict::NotApplicable) == 0 {
            1
        } else {
            2
        };
        format!(
            "{:#}",
            json!({ "format_version": version, "properties": properties })
        )
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Verdict::Proved => "proved",
            Verdict::Refuted => "refuted",
            Verdict::Unknown => "unknown",
            Verdict::NotApplicable => "not-applicable",
        })
    }
}

impl fmt::Display for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.trace.fmt(f)
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for outcome in &self.outcomes {
            writeln!(f, "{:8} {}", outcome.verdict, outcome.name)?;
            let reason = outcome.reason.iter().map(|it| match outcome.verdict {
                Verdict::NotApplicable => it.clone(),
                _ => format!("line {}: {it}", outcome.line),
            });
            let warning = outcome
                .warning
                .iter()
                .map(|it| format!("warning: line {}: {it}", outcome.line));
            let trace = outcome.counterexample.iter().map(ToString::to_string);
            for text in reason.chain(warning).chain(trace) {
                text.lines()
                    .try_for_each(|line| writeln!(f, "         {line}"))?;
            }
        }
        let [proved, refuted, unknown] =
            [Verdict::Proved, Verdict::Refuted, Verdict::Unknown].map(|it| self.count(it));
        write!(f, "\n{proved} proved, {refuted} refuted, {unknown} unknown")?;
        match self.count(Verdict::NotApplicable) {
            0 => writeln!(f),
            count => writeln!(f, ", {count} not applicable"),
        }
    }
}
