//! Putting the reports on disk, or holding those on disk against a run.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use ignore::gitignore::GitignoreBuilder;
use prisma_report::Results;

use crate::console::say;
use crate::output::Folder;
use crate::{Error, Result};

/// Where a run with a failed study writes, if `out` holds earlier reports.
const INCOMPLETE: &str = "incomplete";

pub fn write(out: &Path, runs: &[Results]) -> Result<()> {
    let files = render(runs)?;
    if files.is_empty() {
        return Ok(());
    }
    let incomplete = runs.iter().any(|run| !run.failed.is_empty());
    let replaces = files.keys().any(|path| out.join(path).exists());
    let out = if incomplete && replaces {
        out.join(INCOMPLETE)
    } else {
        out.into()
    };
    Folder::lock(&out)?.write(
        files
            .iter()
            .map(|(path, bytes)| (path.as_path(), &bytes[..])),
    )?;
    for run in runs.iter().filter(|run| !run.studies.is_empty()) {
        say(format_args!(
            "Wrote {}",
            out.join(&run.profile.name).join("index.html").display()
        ));
    }
    Ok(())
}

/// What a `.gitignore` in `out` names is not committed, so it may be missing or old.
pub fn check(out: &Path, runs: &[Results]) -> Result<()> {
    let mut rules = GitignoreBuilder::new("");
    // Without the file, or a line of it, more is checked and never less.
    let _ = rules.add(out.join(".gitignore"));
    let ignored = rules.build().map_err(Error::unusable)?;
    let stale: Vec<String> = (render(runs)?.into_iter())
        .filter(|(path, _)| !ignored.matched_path_or_any_parents(path, false).is_ignore())
        .map(|(path, bytes)| (out.join(path), bytes))
        .filter(|(path, bytes)| fs::read(path).ok().as_ref() != Some(bytes))
        .map(|(path, _)| format!("\n  {}", path.display()))
        .collect();
    if stale.is_empty() {
        say(format_args!("The reports in {} are current", out.display()));
        return Ok(());
    }
    Err(Error::failed(format!(
        "these reports are stale or missing:{}\n\
         help: write them with the same command, without `--check` and `--check-reports`",
        stale.concat()
    )))
}

/// The files that all profiles share are taken from the run with the most studies.
fn render(runs: &[Results]) -> Result<BTreeMap<PathBuf, Vec<u8>>> {
    let mut files = Vec::new();
    if span_profiles(runs) {
        files = prisma_report::files_across(runs).map_err(Error::unusable)?;
    }
    let mut runs: Vec<_> = runs.iter().filter(|run| !run.studies.is_empty()).collect();
    runs.sort_by_key(|run| run.studies.len());
    for run in runs {
        files.extend(prisma_report::files(run).map_err(Error::unusable)?);
    }
    Ok(files
        .into_iter()
        .map(|it| (it.path.into(), it.bytes))
        .collect())
}

/// Whether several profiles have figures.
pub fn span_profiles(runs: &[Results]) -> bool {
    runs.iter().filter(|run| !run.studies.is_empty()).count() > 1
}
