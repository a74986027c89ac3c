//! `prismac prove`.

use crate::failure::{Failure, note, print};
use crate::input;
use prisma_prove::{Outcome, Report};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

/// A run that takes longer shows its progress.
const PATIENCE: Duration = Duration::from_secs(3);

#[derive(clap::Args)]
pub struct Options {
    /// A Rust file with a #[prisma::dapp] module
    file: PathBuf,
    /// Decide only these properties
    #[arg(long, value_name = "NAME,..", value_delimiter = ',')]
    only: Vec<String>,
    /// How long to try for each property
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = seconds)]
    timeout: Duration,
    /// Print the verdicts as JSON
    #[arg(long)]
    json: bool,
    /// A native Z3, in place of the one that is installed on first use
    #[arg(long, value_name = "PATH")]
    z3: Option<PathBuf>,
    /// Write each counterexample as a study for `evaluate`, into a folder of its own in this one
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn run(options: &Options) -> Result<(), Failure> {
    let (contract, denied) =
        input::contract_for_proof(&options.file).map_err(|failure| match failure {
            // Here the status 1 says that a property is not proved.
            Failure::Check(errors) => {
                Failure::Unusable(errors.trim_start_matches("error: ").into())
            }
            unusable @ Failure::Unusable(_) => unusable,
        })?;
    if let Some(folder) = &options.out {
        fs::create_dir_all(folder).map_err(|cause| Failure::file("create", folder, cause))?;
    }
    let mut settings = prisma_prove::Options::default();
    (settings.only, settings.timeout, settings.z3) =
        (options.only.clone(), options.timeout, options.z3.clone());
    let (started, done) = (Instant::now(), AtomicUsize::new(0));
    let progress = |outcome: &Outcome, total: usize| {
        let done = done.fetch_add(1, Ordering::Relaxed) + 1;
        if started.elapsed() > PATIENCE {
            note(format!(
                "{done} of {total}: {} is {}",
                outcome.name, outcome.verdict
            ));
        }
    };
    let report = prisma_prove::prove(&contract, &settings, &progress)
        .map_err(|error| Failure::Unusable(error.0))?;
    print(&if options.json {
        report.json()
    } else {
        report.to_string()
    })?;
    if let Some(folder) = &options.out {
        write_studies(&report, &options.file, folder)?;
    }
    if !denied.is_empty() {
        return Err(denied.into());
    }
    if report.all_proved() {
        return Ok(());
    }
    Err(Failure::Check(format!(
        "error: not every property of {} is proved",
        options.file.display()
    )))
}

fn write_studies(report: &Report, program: &Path, out: &Path) -> Result<(), Failure> {
    let resolve =
        |path: &Path| fs::canonicalize(path).map_err(|cause| Failure::file("find", path, cause));
    let (program, root) = (resolve(program)?, resolve(out)?);
    for Outcome {
        name,
        counterexample,
        ..
    } in &report.outcomes
    {
        let Some(counterexample) = counterexample else {
            continue;
        };
        let (folder, program) = (out.join(name), relative(&program, &root.join(name)));
        let files = match counterexample.study(name, &program.to_string_lossy()) {
            Ok(files) => files,
            Err(cause) => {
                note(format!(
                    "warning: the counterexample to {name} is not written as a study: {cause}"
                ));
                continue;
            }
        };
        for (file, text) in files {
            let path = folder.join(file);
            let written = fs::create_dir_all(&folder).and_then(|()| fs::write(&path, text));
            written.map_err(|cause| Failure::file("write", &path, cause))?;
        }
        note(format!(
            "Wrote {}: run it with `evaluate --study {0}`",
            folder.display()
        ));
    }
    Ok(())
}

/// The way from `folder` to `path`, if they have more than the root in common.
fn relative(path: &Path, folder: &Path) -> PathBuf {
    let shared = folder
        .ancestors()
        .enumerate()
        .filter(|it| it.1.parent().is_some());
    let mut ways = shared.filter_map(|(up, shared)| {
        Some(PathBuf::from("../".repeat(up)).join(path.strip_prefix(shared).ok()?))
    });
    ways.next().unwrap_or_else(|| path.into())
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text
        .parse::<f64>()
        .ok()
        .filter(|it| *it > 0.0 && *it <= 1e6);
    seconds
        .map(Duration::from_secs_f64)
        .ok_or("it must be a number above 0, and at most a million")
}
