//! What `evaluate` does, in order.

use std::ffi::OsString;

use clap::Parser;
use prisma_report::Results;

use crate::cli::Options;
use crate::console::{say, show};
use crate::evaluation::Evaluation;
use crate::study::starter;
use crate::verdicts::Verdicts;
use crate::{Error, Result, Solc, Status, gate, reports};

/// Runs `evaluate` with these arguments, the first of which is the program's name.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> Status {
    let arguments: Vec<_> = arguments.into_iter().collect();
    let ended = match Options::try_parse_from(&arguments) {
        Ok(options) => Verdicts::begin(options.markdown.clone(), options.junit.clone()).and_then(
            |mut verdicts| {
                let status =
                    execute(&options, &mut verdicts).unwrap_or_else(|error| report(&error));
                verdicts.finish(status)
            },
        ),
        Err(usage) => {
            let _ = usage.print();
            if !usage.use_stderr() {
                return Status::Success;
            }
            Verdicts::named_in(&arguments).and_then(|verdicts| verdicts.finish(Status::Unusable))
        }
    };
    ended.unwrap_or_else(|error| report(&error))
}

fn execute(options: &Options, verdicts: &mut Verdicts) -> Result<Status> {
    if let Some(folder) = &options.new {
        starter::write(folder)?;
        show(format_args!(
            "Wrote a study. Measure it with: evaluate --study {folder:?}"
        ));
        return Ok(Status::Success);
    }
    let mut profiles = options.profiles()?;
    // Before the slow part, so that a bad snapshot costs no time.
    let snapshot = (options.check || options.update)
        .then(|| gate::read(options))
        .transpose()?;
    let unchecked = match &snapshot {
        Some(snapshot) if options.check => gate::unchecked(options, snapshot, &profiles)?,
        _ => Vec::new(),
    };
    if options.out().is_none() || options.check_reports {
        profiles.retain(|profile| !unchecked.contains(&profile.name));
    }
    let mut evaluation = Evaluation::load(options)?;
    if evaluation.is_empty() {
        return Ok(evaluation.status);
    }
    let mut runs = Vec::new();
    for profile in &profiles {
        let mut solc = match &options.solc {
            Some(path) => Solc::native(profile, path)?,
            None => Solc::new(profile)?,
        };
        if options.compile_times {
            solc = solc.uncached();
        }
        let results = Results {
            presentation: options.presentation(),
            ..evaluation.run(profile, &solc)?
        };
        let is_shown = !options.check || options.ablation || options.compile_times;
        if is_shown && !results.studies.is_empty() {
            show(prisma_report::table(&results).map_err(Error::unusable)?);
        }
        runs.push(results);
    }
    if !options.check && reports::span_profiles(&runs) {
        show(prisma_report::table_across(&runs).map_err(Error::unusable)?);
    }
    let mut status = evaluation.status;
    if let Some(snapshot) = snapshot.filter(|_| options.check) {
        status = status.max(gate::check(
            options,
            &snapshot,
            &evaluation,
            &runs,
            &unchecked,
            verdicts,
        )?);
    }
    let published = publish(options, &runs, evaluation.status, verdicts);
    Ok(status.max(published.map_or_else(|error| report(&error), |()| Status::Success)))
}

fn publish(
    options: &Options,
    runs: &[Results],
    studies: Status,
    verdicts: &mut Verdicts,
) -> Result<()> {
    match options.out() {
        Some(out) if options.check_reports && !options.update => reports::check(&out, runs)?,
        Some(out) => reports::write(&out, runs)?,
        None => {}
    }
    match studies {
        _ if !options.update => {}
        Status::Success => gate::update(options, runs, verdicts)?,
        _ => say("note: a study failed, so the snapshot stays as it was"),
    }
    Ok(())
}

fn report(error: &Error) -> Status {
    say(format_args!("error: {error}"));
    error.status
}
