//! The file of `--markdown`. However a run ends, it never says "passed" for one that did not.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use crate::output::cannot_write;
use crate::{Result, Status};

const UNFINISHED: &str =
    "### Gas gate failed: `evaluate` did not succeed\n\nIts log has the cause.\n";

/// What a run has to tell a pull request.
pub struct Markdown {
    path: Option<PathBuf>,
    parts: Vec<String>,
    /// Whether a part says that the gate failed.
    has_failure: bool,
}

impl Markdown {
    /// Takes an earlier verdict out of the file, as this run may be killed before it has its own.
    pub fn begin(path: Option<PathBuf>) -> Result<Self> {
        // A pipe holds no earlier verdict, and would pass on both.
        if let Some(file) = path.as_deref().filter(|path| path.is_file()) {
            write(file, UNFINISHED)?;
        }
        Ok(Self {
            path,
            parts: Vec::new(),
            has_failure: false,
        })
    }

    /// The file that a command line names, even if it cannot be parsed.
    pub fn path_in(arguments: &[OsString]) -> Option<PathBuf> {
        let nexts = (arguments.iter().skip(1).map(Some)).chain([None]);
        (arguments.iter().zip(nexts)).find_map(|(argument, next)| {
            match argument.to_str()?.strip_prefix("--markdown")? {
                "" => (next.filter(|next| !next.as_encoded_bytes().starts_with(b"-")))
                    .map(PathBuf::from),
                attached => attached.strip_prefix('=').map(PathBuf::from),
            }
        })
    }

    pub fn add(&mut self, part: String, status: Status) {
        self.parts.push(part);
        self.has_failure |= status != Status::Success;
    }

    pub fn finish(self, status: Status) -> Result<Status> {
        match &self.path {
            Some(path) if status != Status::Success && !self.has_failure => {
                write(path, UNFINISHED)?;
            }
            Some(path) => write(path, &self.parts.join("\n"))?,
            None => {}
        }
        Ok(status)
    }
}

/// In place, as CI services hand out files and pipes that must not be replaced.
fn write(path: &Path, text: &str) -> Result<()> {
    (fs::create_dir_all(path.with_file_name("")))
        .and_then(|()| fs::write(path, text))
        .map_err(|cause| cannot_write(path, &cause))
}
