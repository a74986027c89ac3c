//! Reading, checking and updating the gate's snapshot.

use std::path::Path;

use prisma_report::Results;
use prisma_report::gate::{self, Snapshot};

use crate::cli::Options;
use crate::console::{say, show};
use crate::evaluation::Evaluation;
use crate::files::Place;
use crate::output::Folder;
use crate::verdicts::Verdicts;
use crate::{Error, Profile, Result, Status};

/// Enough for the results of the largest studies.
const MAX_SNAPSHOT_BYTES: u64 = 256 << 20;

/// Reads the snapshot, or earlier results. Only `--update` may start without one.
pub fn read(options: &Options) -> Result<Snapshot> {
    let path = options.snapshot();
    match path.try_exists() {
        Ok(false) if options.update => Ok(Snapshot::default()),
        Ok(false) => Err(Error::unusable(format!(
            "there is no snapshot at {}: `--update` writes the first",
            path.display()
        ))),
        _ if options.update && !path.is_file() => {
            Err(Error::unusable("`--update` needs a regular file").at(path.display()))
        }
        _ => {
            let file = Place::read_stream(&path, MAX_SNAPSHOT_BYTES)?;
            match file.text.trim_start().starts_with('{') {
                true if options.update => Err(Error::unusable(
                    "`--update` does not replace a results.json",
                )
                .at(file.place)),
                true => (Results::from_json(&file.text).and_then(Snapshot::of))
                    .map_err(|cause| Error::unusable(cause).at(&file.place)),
                false => Snapshot::parse(&file.text)
                    .map_err(|cause| Error::unusable(format!("{}:{cause}", file.place))),
            }
        }
    }
}

/// The profiles that only `all` asks for and that the snapshot lacks, as one from an earlier release
/// may. A check that would be left with none skips none, and so fails.
pub fn unchecked(
    options: &Options,
    snapshot: &Snapshot,
    profiles: &[Profile],
) -> Result<Vec<String>> {
    if let Some(theirs) = snapshot.earlier().map(|run| &run.profile.name)
        && profiles.iter().all(|profile| profile.name != *theirs)
    {
        let message = format!("these results are of the profile `{theirs}`, which this run lacks");
        return Err(Error::unusable(message).at(options.snapshot().display()));
    }
    let mut lacking: Vec<String> = (profiles.iter())
        .filter(|profile| !options.names(profile) && !snapshot.has_profile(&profile.name))
        .map(|profile| profile.name.clone())
        .collect();
    if lacking.len() == profiles.len() {
        lacking.clear();
    }
    Ok(lacking)
}

pub fn check(
    options: &Options,
    snapshot: &Snapshot,
    evaluation: &Evaluation,
    runs: &[Results],
    unchecked: &[String],
    verdicts: &mut Verdicts,
) -> Result<Status> {
    let mut worst = Status::Success;
    for run in (runs.iter()).filter(|run| !unchecked.contains(&run.profile.name)) {
        let verdict = gate::check(snapshot, run, options.scope(), options.limits());
        let verdict = verdict.map_err(Error::unusable)?;
        let status = match verdict.passed() {
            true => Status::Success,
            false => Status::Failed,
        };
        show(verdict.text());
        if !verdict.passed() && std::env::var_os("GITHUB_ACTIONS").is_some_and(|it| it == "true") {
            show(verdict.annotations(|study, variant| evaluation.file_of(study, variant)));
        }
        verdicts.add(&verdict);
        worst = worst.max(status);
    }
    for profile in unchecked {
        let note = format!("Profile {profile} is not in the snapshot, so it is not checked\n");
        show(&note);
        verdicts.note(note);
    }
    Ok(worst)
}

pub fn update(options: &Options, runs: &[Results], verdicts: &mut Verdicts) -> Result<()> {
    let shown = options.snapshot();
    let path = shown.canonicalize().unwrap_or(shown.clone());
    let folder = Folder::lock(&path.with_file_name(""))?;
    // Read again under the lock, so that what another run accepted meanwhile is kept.
    let mut snapshot = read(options)?;
    for run in runs {
        snapshot
            .update(run, options.scope())
            .map_err(Error::unusable)?;
    }
    let name = Path::new(path.file_name().unwrap_or_default());
    folder.write([(name, snapshot.to_string().as_bytes())].into_iter())?;
    say(format_args!("Updated {}", shown.display()));
    verdicts.note("### Gas snapshot updated\n".into());
    Ok(())
}
