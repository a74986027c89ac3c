//! The files of `--markdown` and `--junit`. However a run ends, neither says "passed" for one that
//! did not.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use prisma_report::gate::Verdict;

use crate::output::cannot_write;
use crate::{Result, Status};

const UNFINISHED_MARKDOWN: &str =
    "### Gas gate failed: `evaluate` did not succeed\n\nIts log has the cause.\n";
const UNFINISHED_JUNIT: &str = r#"  <testsuite name="evaluate" tests="1" failures="1">
    <testcase classname="evaluate" name="run"><failure message="evaluate did not succeed. Its log has the cause."/></testcase>
  </testsuite>
"#;

/// What a run has to tell a pull request and a CI service.
#[derive(Default)]
pub struct Verdicts {
    markdown: Option<PathBuf>,
    junit: Option<PathBuf>,
    sections: Vec<String>,
    suites: String,
    /// Whether a verdict says that the gate failed.
    has_failure: bool,
}

impl Verdicts {
    /// Takes an earlier verdict out of the files, as this run may be killed before it has its own.
    pub fn begin(markdown: Option<PathBuf>, junit: Option<PathBuf>) -> Result<Self> {
        let verdicts = Self {
            markdown,
            junit,
            ..Self::default()
        };
        // A pipe holds no earlier verdict, and would pass on both.
        verdicts.write(UNFINISHED_MARKDOWN, UNFINISHED_JUNIT, Path::is_file)?;
        Ok(verdicts)
    }

    /// For the files that a command line names, even if it cannot be parsed.
    pub fn named_in(arguments: &[OsString]) -> Result<Self> {
        Self::begin(
            path_in(arguments, "--markdown"),
            path_in(arguments, "--junit"),
        )
    }

    pub fn add(&mut self, verdict: &Verdict) {
        self.sections.push(verdict.markdown());
        self.suites += &verdict.junit();
        self.has_failure |= !verdict.passed();
    }

    pub fn note(&mut self, markdown: String) {
        self.sections.push(markdown);
    }

    pub fn finish(self, status: Status) -> Result<Status> {
        match status == Status::Success || self.has_failure {
            true => self.write(&self.sections.join("\n"), &self.suites, |_| true)?,
            false => self.write(UNFINISHED_MARKDOWN, UNFINISHED_JUNIT, |_| true)?,
        }
        Ok(status)
    }

    /// In place, as CI services hand out files and pipes that must not be replaced.
    fn write(&self, markdown: &str, suites: &str, is_wanted: fn(&Path) -> bool) -> Result<()> {
        let junit = format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"gas\">\n{suites}</testsuites>\n"
        );
        for (path, text) in [(&self.markdown, markdown), (&self.junit, &junit)] {
            if let Some(path) = path.as_deref().filter(|path| is_wanted(path)) {
                (fs::create_dir_all(path.with_file_name("")))
                    .and_then(|()| fs::write(path, text))
                    .map_err(|cause| cannot_write(path, &cause))?;
            }
        }
        Ok(())
    }
}

fn path_in(arguments: &[OsString], option: &str) -> Option<PathBuf> {
    let nexts = (arguments.iter().skip(1).map(Some)).chain([None]);
    (arguments.iter().zip(nexts)).find_map(|(argument, next)| {
        match argument.to_str()?.strip_prefix(option)? {
            "" => {
                (next.filter(|next| !next.as_encoded_bytes().starts_with(b"-"))).map(PathBuf::from)
            }
            attached => attached.strip_prefix('=').map(PathBuf::from),
        }
    })
}
