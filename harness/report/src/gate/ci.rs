//! The verdict in the formats that CI services read.

use std::collections::BTreeMap;

use super::Verdict;
use super::verdict::{Finding, Place};
use crate::escape::{markup, plain};
use crate::number::grouped;

impl Verdict {
    /// A `<testsuite>` of JUnit XML, with a test case for each entry.
    pub fn junit(&self) -> String {
        let mut cases: BTreeMap<&Place, Vec<String>> =
            self.entries.iter().map(|it| (it, Vec::new())).collect();
        for finding in self.failures() {
            let failures = cases.entry(&finding.place).or_default();
            failures.push(message(finding));
        }
        let text = |text: &str| markup(&plain(text));
        let mut xml = format!(
            "  <testsuite name=\"{}\" tests=\"{}\" failures=\"{}\">\n",
            text(&self.profile),
            cases.len(),
            cases.values().filter(|it| !it.is_empty()).count()
        );
        for (place, failures) in cases {
            let class = text(&format!("{}.{}", self.profile, place.study));
            let name = text(&format!("{} of {}", place.function, place.variant));
            xml += &format!("    <testcase classname=\"{class}\" name=\"{name}\"");
            xml += &match text(&failures.join("; ")) {
                why if why.is_empty() => "/>\n".into(),
                why => format!("><failure message=\"{why}\">{why}</failure></testcase>\n"),
            };
        }
        xml + "  </testsuite>\n"
    }

    /// A workflow command of GitHub Actions for each failure, at the file that `file_of` gives for
    /// its study and variant.
    pub fn annotations(&self, file_of: impl Fn(&str, &str) -> Option<String>) -> String {
        let data = |text: &str| plain(text).replace('%', "%25");
        let property = |text: &str| data(text).replace(':', "%3A").replace(',', "%2C");
        let command = |finding: &Finding| {
            let Place {
                study,
                function,
                variant,
            } = &finding.place;
            let file = file_of(study, variant).map(|file| format!("file={},", property(&file)));
            format!(
                "::error {}title={}::{}\n",
                file.unwrap_or_default(),
                property(&format!("Gas gate ({})", self.profile)),
                data(&format!(
                    "{study}, {function} of {variant}: {}",
                    message(finding)
                ))
            )
        };
        self.failures().map(command).collect()
    }

    fn failures(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(|it| it.reason.fails())
    }
}

fn message(finding: &Finding) -> String {
    let mut description = finding.description();
    if !finding.lines.is_empty() {
        let lines = Vec::from_iter(finding.lines.iter().map(ToString::to_string));
        description += &format!("; by line: {}", lines.join(", "));
    }
    match finding.gas.map(|gas| gas.map(grouped)) {
        [Some(before), Some(now)] => format!("{description} (from {before} to {now} gas)"),
        _ => description,
    }
}
