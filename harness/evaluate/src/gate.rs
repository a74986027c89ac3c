//! Reading, checking and updating the gate's snapshot.

use std::path::Path;

use prisma_report::Results;
use prisma_report::gate::{self, Snapshot};

use crate::cli::Options;
use crate::console::{say, show};
use crate::files::Place;
use crate::markdown::Markdown;
use crate::output::Folder;
use crate::{Error, Profile, Result, Status};

/// Reads the snapshot. Only `--update` may start without one.
pub fn read(options: &Options) -> Result<Snapshot> {
    let path = options.snapshot();
    match path.try_exists() {
        Ok(false) if options.update => Ok(Snapshot::default()),
        Ok(false) => Err(Error::unusable(format!(
            "there is no snapshot at {}: `--update` writes the first",
            path.display()
        ))),
        _ => {
            let file = Place::Disk(path).read()?;
            Snapshot::parse(&file.text)
                .map_err(|cause| Error::unusable(format!("{}:{cause}", file.place)))
        }
    }
}

/// The profiles that only `all` asks for and that the snapshot lacks, as one from an earlier release
/// may. A check that would be left with none skips none, and so fails.
pub fn unchecked(options: &Options, snapshot: &Snapshot, profiles: &[Profile]) -> Vec<String> {
    let mut lacking: Vec<String> = (profiles.iter())
        .filter(|profile| !options.names(profile) && !snapshot.has_profile(&profile.name))
        .map(|profile| profile.name.clone())
        .collect();
    if lacking.len() == profiles.len() {
        lacking.clear();
    }
    lacking
}

pub fn check(
    options: &Options,
    snapshot: &Snapshot,
    runs: &[Results],
    unchecked: &[String],
    markdown: &mut Markdown,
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
        markdown.add(verdict.markdown(), status);
        worst = worst.max(status);
    }
    for profile in unchecked {
        let note = format!("Profile {profile} is not in the snapshot, so it is not checked\n");
        show(&note);
        markdown.add(note, Status::Success);
    }
    Ok(worst)
}

pub fn update(options: &Options, runs: &[Results], markdown: &mut Markdown) -> Result<()> {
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
    markdown.add("### Gas snapshot updated\n".into(), Status::Success);
    Ok(())
}
