//! What the gate found, as text and as Markdown.

use std::fmt;

use super::Tolerance;
use super::lines::Change;
use crate::escape;
use crate::number::{grouped, percent, short, signed};
use crate::tables::{Table, or_dash};

/// A change of the compiler alters every entry, and the largest changes tell enough.
const MAX_ENTRIES_WITH_LINES: usize = 10;
const MAX_SOURCE_SHOWN: usize = 60;

/// The result of a check: failures first, and the largest change in gas first among them.
#[derive(Clone, Debug)]
pub struct Verdict {
    pub(super) profile: String,
    pub(super) entries: Vec<Place>,
    pub(super) findings: Vec<Finding>,
    unchecked: Vec<String>,
    /// How many entries were compared on their totals alone.
    pub(super) totals: usize,
    /// Whether the snapshot is a file that `--update` writes.
    pub(super) can_update: bool,
    /// Whether it is the results of a release that recorded no lines.
    pub(super) lacks_lines: bool,
    /// The snapshot's solc and the run's, if they differ.
    pub(super) other_solc: Option<[String; 2]>,
}

impl Verdict {
    pub(super) fn new(
        profile: &str,
        entries: Vec<Place>,
        mut findings: Vec<Finding>,
        unchecked: Vec<String>,
    ) -> Self {
        findings.sort_by(|a, b| {
            b.reason
                .fails()
                .cmp(&a.reason.fails())
                .then(b.size.total_cmp(&a.size))
        });
        Self {
            profile: profile.to_owned(),
            entries,
            findings,
            unchecked,
            totals: 0,
            can_update: true,
            lacks_lines: false,
            other_solc: None,
        }
    }

    pub fn passed(&self) -> bool {
        self.count(Reason::fails) == 0
    }

    /// For a terminal or a log. It has no colour codes.
    pub fn text(&self) -> String {
        let mut parts: Vec<_> = self.tables().map(|table| table.text()).collect();
        let lines = std::iter::once(self.headline()).chain(self.notes(escape::plain));
        parts.push(lines.map(|line| line + "\n").collect());
        parts.join("\n")
    }

    /// For a pull request.
    pub fn markdown(&self) -> String {
        let mut parts = vec![format!("### {}\n", escape::markdown(&self.headline()))];
        parts.extend(self.tables().map(|table| table.markdown()));
        parts.extend(
            self.notes(escape::markdown)
                .into_iter()
                .map(|line| line + "\n"),
        );
        parts.join("\n")
    }

    fn headline(&self) -> String {
        let counted = |count: usize, one: &str, many: &str| {
            format!("{count} {}", if count == 1 { one } else { many })
        };
        let failures = self.count(Reason::fails);
        let improvements = self.count(|reason| matches!(reason, Reason::Improved));
        let others = self.findings.len() - failures - improvements;
        let mut counts = vec![counted(
            self.entries.len(),
            "entry checked",
            "entries checked",
        )];
        let kinds = [
            (failures, "failure", "failures"),
            (improvements, "improvement", "improvements"),
            (others, "other change", "other changes"),
        ];
        counts.extend(
            kinds
                .iter()
                .filter(|kind| kind.0 > 0)
                .map(|(n, one, many)| counted(*n, one, many)),
        );
        if self.findings.is_empty() {
            counts.push("no change".to_owned());
        }
        let outcome = if self.passed() { "passed" } else { "failed" };
        format!(
            "Gas gate {outcome} for profile {}: {}",
            self.profile,
            counts.join(", ")
        )
    }

    fn notes(&self, escape: fn(&str) -> String) -> Vec<String> {
        let mut notes = Vec::new();
        if !self.unchecked.is_empty() {
            let names = escape(&self.unchecked.join(", "));
            notes.push(format!(
                "In the snapshot but not in this run, so not checked: {names}"
            ));
        }
        if self.totals > 0 {
            let note = "Some entries come from a snapshot of version 1, and are compared on their \
                totals. After `--update`, each transaction is.";
            notes.push(note.to_owned());
        }
        if self.lacks_lines && !self.findings.is_empty() {
            notes.push("The earlier results have no gas by line, so no lines are named.".into());
        }
        if let Some([accepted, now]) = &self.other_solc {
            notes.push(escape(&format!(
                "The snapshot was made with solc {accepted}, and this run with {now}."
            )));
        }
        let over_ceiling =
            self.count(|reason| matches!(reason, Reason::OverCeiling(_) | Reason::MissingViews));
        let not_measured = self.count(|reason| matches!(reason, Reason::NotMeasured));
        if self.can_update && self.findings.len() > over_ceiling + not_measured {
            notes.push("To accept these figures, run the same command with `--update` in place of `--check`.".to_owned());
        }
        if over_ceiling > 0 {
            notes.push(
                "A ceiling holds whatever the snapshot says: `--update` does not lift it."
                    .to_owned(),
            );
        }
        notes
    }

    fn tables(&self) -> impl Iterator<Item = Table> {
        ([self.table(), self.lines()].into_iter()).filter(|table| !table.is_empty())
    }

    fn lines(&self) -> Table {
        let names = ["Study", "Function", "Variant", "Line", "Source"];
        let mut table = Table::new(&names, ["Mean before", "Mean now", "Change"]);
        let findings = self.findings.iter().filter(|it| !it.lines.is_empty());
        for Finding { place, lines, .. } in findings.take(MAX_ENTRIES_WITH_LINES) {
            for line in lines {
                let mut text: String = line.text.chars().take(MAX_SOURCE_SHOWN).collect();
                text.extend((text != line.text).then_some('…'));
                let [before, now] = line.gas.map(|gas| or_dash(gas.map(grouped)));
                table.row(
                    &[
                        &place.study,
                        &place.function,
                        &place.variant,
                        &line.place,
                        &text,
                    ],
                    [before, now, difference(line.difference())],
                );
            }
        }
        table
    }

    fn table(&self) -> Table {
        let names = ["Gate", "Study", "Function", "Variant", "Finding"];
        let mut table = Table::new(
            &names,
            [
                "Gas before",
                "Gas now",
                "Change",
                "Overhead before",
                "Overhead now",
            ],
        );
        for finding in &self.findings {
            let Finding {
                place,
                reason,
                gas,
                overhead,
                ..
            } = finding;
            let status = if reason.fails() { "FAIL" } else { "ok" };
            let change = gas[0]
                .zip(gas[1])
                .map(|(before, now)| difference(now - before));
            let numbers = [
                gas[0].map(grouped),
                gas[1].map(grouped),
                change,
                overhead[0].map(percent),
                overhead[1].map(percent),
            ];
            table.row(
                &[
                    status,
                    &place.study,
                    &place.function,
                    &place.variant,
                    &finding.description(),
                ],
                numbers.map(or_dash),
            );
        }
        table
    }

    fn count(&self, counts: impl Fn(&Reason) -> bool) -> usize {
        self.findings
            .iter()
            .filter(|finding| counts(&finding.reason))
            .count()
    }
}

/// One gas in hundreds of calls moves the mean by less than 0.01, and must not read as no change.
fn difference(gas: f64) -> String {
    match gas.abs() {
        0.0 | 10.0.. => signed(grouped(gas)),
        0.01.. => signed(short(gas)),
        _ => format!("{gas:+.1e}"),
    }
}

#[derive(Clone, Debug)]
pub(super) struct Finding {
    pub place: Place,
    pub reason: Reason,
    /// Which of the entry's transactions it concerns, if there are several.
    pub among: String,
    /// Where the gas went, if the snapshot knows.
    pub parts: String,
    /// Likewise, over all of the entry's transactions.
    pub lines: Vec<Change>,
    /// Per transaction, before and now.
    pub gas: [Option<f64>; 2],
    pub overhead: [Option<f64>; 2],
    /// In gas per transaction, for sorting.
    pub size: f64,
}

impl Finding {
    pub fn new(place: Place, reason: Reason) -> Self {
        Self {
            place,
            reason,
            among: String::new(),
            parts: String::new(),
            lines: Vec::new(),
            gas: [None; 2],
            overhead: [None; 2],
            size: 0.0,
        }
    }

    pub fn description(&self) -> String {
        let reason = match self.overhead {
            [None, None] => self.reason.to_string().replace("overhead", "gas"),
            _ => self.reason.to_string(),
        };
        let colon = if self.parts.is_empty() { "" } else { ": " };
        format!("{reason}{}{colon}{}", self.among, self.parts)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    pub study: String,
    pub function: String,
    pub variant: String,
}

impl Place {
    pub fn entry(study: &str, function: &str, variant: &str) -> Self {
        Self {
            study: study.to_owned(),
            function: function.to_owned(),
            variant: variant.to_owned(),
        }
    }

    pub fn study(name: &str) -> Self {
        Self::entry(name, "(all)", "(all)")
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Reason {
    Rose(Option<Tolerance>),
    Stale(Tolerance),
    OverCeiling(f64),
    MissingViews,
    BaselineDearer,
    Workload(u64, u64),
    OtherScenarios,
    Added,
    Missing,
    NotMeasured,
    Improved,
    Tolerated(Tolerance),
    BaselineCheaper,
    DearerWithBaseline,
}

impl Reason {
    pub fn fails(&self) -> bool {
        !matches!(
            self,
            Self::Improved | Self::Tolerated(_) | Self::BaselineCheaper | Self::DearerWithBaseline
        )
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rose(None) => write!(f, "overhead rose"),
            Self::Rose(Some(tolerance)) => write!(f, "overhead rose beyond {tolerance}"),
            Self::Stale(tolerance) => write!(f, "overhead fell beyond {tolerance}"),
            Self::OverCeiling(ceiling) => write!(f, "above the ceiling of {ceiling}%"),
            Self::MissingViews => write!(f, "has a ceiling, but lacks views of the baseline"),
            Self::BaselineDearer => write!(f, "baseline got dearer"),
            Self::Workload(before, now) => write!(f, "transactions went from {before} to {now}"),
            Self::OtherScenarios => write!(f, "transactions are in other scenarios"),
            Self::Added => write!(f, "added: not in the snapshot"),
            Self::Missing => write!(f, "missing from this run"),
            Self::NotMeasured => write!(f, "could not be measured"),
            Self::Improved => write!(f, "improved"),
            Self::Tolerated(tolerance) => write!(f, "overhead rose within {tolerance}"),
            Self::BaselineCheaper => write!(f, "baseline got cheaper"),
            Self::DearerWithBaseline => write!(f, "dearer, as is its baseline"),
        }
    }
}
