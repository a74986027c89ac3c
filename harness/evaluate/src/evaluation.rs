//! From the studies that were asked for to their results. One that fails is named and set aside.

use std::path::PathBuf;

use clap::ValueEnum;
use prisma_compiler::{Pass, Passes};
use prisma_report::{self as report, Code, Compilation, Edge, Protocol, Results};

use crate::ablation::{ablate, heeds};
use crate::build::{self, ALL_VARIANTS, Checked, VARIANTS, Variant};
use crate::cli::{Options, Suite};
use crate::console::say;
use crate::count::Counter;
use crate::error::nearest;
use crate::fuzz::Campaign;
use crate::measure::measure;
use crate::study::Study;
use crate::{Error, Profile, Result, Solc, Status, parallel};

pub struct Evaluation {
    studies: Vec<Checked>,
    /// The studies that failed before any profile had a say.
    unreadable: Vec<String>,
    /// Absent if no report will show counts.
    counter: Option<Counter>,
    fuzzing: Option<Campaign>,
    left_out: Vec<Pass>,
    ablates: bool,
    times_compilers: bool,
    /// The worst of the studies' failures so far.
    pub status: Status,
}

impl Evaluation {
    pub fn load(options: &Options) -> Result<Self> {
        let counter = options.out().map(|_| Counter::new()).transpose()?;
        let mut evaluation = Self {
            studies: Vec::new(),
            unreadable: Vec::new(),
            counter,
            fuzzing: options.fuzzing(),
            left_out: options.overrides.left_out(),
            ablates: options.ablation,
            times_compilers: options.compile_times,
            status: Status::Success,
        };
        let mut studies: Vec<Study> = Vec::new();
        for (label, study) in read(options)? {
            match study.and_then(|study| with_new_name(study, &studies)) {
                Ok(study) => studies.push(study),
                Err(error) => evaluation.set_aside(label, &error),
            }
        }
        if evaluation.unreadable.is_empty() {
            known(
                "study",
                &options.only,
                studies.iter().map(|study| study.name.as_str()),
            )?;
            let references = studies
                .iter()
                .flat_map(|s| &s.references)
                .map(|it| it.name.as_str());
            let names = references.chain(VARIANTS).chain([ALL_VARIANTS]);
            known("variant", &options.variants, names)?;
        }
        studies.retain(|study| options.only.is_empty() || options.only.contains(&study.name));
        studies.sort_by_key(|study| options.only.iter().position(|name| *name == study.name));
        let checked = parallel::map(&studies, |study| {
            let mut checked = Checked::new(study.clone(), &options.variants)?;
            if !evaluation.left_out.is_empty() {
                checked.use_passes(evaluation.passes());
            }
            Ok(checked)
        });
        for (study, checked) in studies.into_iter().zip(checked) {
            match checked {
                Ok(checked) => evaluation.studies.push(checked),
                Err(error) => evaluation.set_aside(study.name, &error),
            }
        }
        if evaluation.unreadable.is_empty() {
            evaluation.check_passes()?;
        }
        Ok(evaluation)
    }

    fn passes(&self) -> Passes {
        (self.left_out.iter().copied()).fold(Passes::default(), Passes::remove)
    }

    /// A pass that nothing of this run heeds would seem to buy nothing.
    fn check_passes(&self) -> Result<()> {
        let is_heeded = |pass: Pass| {
            let mut variants = VARIANTS.into_iter().filter(|it| heeds(it, pass));
            variants.any(|variant| self.studies.iter().any(|it| it.measures(variant)))
        };
        if self.ablates && !Pass::optional().any(is_heeded) {
            let message = "`--ablation` needs one of Prisma's variants, and this run has none";
            return Err(Error::unusable(message));
        }
        let Some(pass) = self.left_out.iter().find(|pass| !is_heeded(**pass)) else {
            return Ok(());
        };
        let variants = Vec::from_iter(VARIANTS.into_iter().filter(|it| heeds(it, *pass)));
        Err(Error::unusable(format!(
            "`--without {pass}` changes only {}, which this run does not measure",
            variants.join(" and ")
        )))
    }

    pub fn is_empty(&self) -> bool {
        self.studies.is_empty()
    }

    pub fn run(&mut self, profile: &Profile, solc: &Solc) -> Result<Results> {
        let mut results = Results {
            profile: report::Profile {
                name: profile.name.clone(),
                fork: profile.fork.to_string(),
                solc_version: solc.version()?,
                solc_settings: solc.settings_in_words(),
                prisma_version: env!("CARGO_PKG_VERSION").into(),
                without: self.left_out.iter().map(Pass::to_string).collect(),
            },
            studies: Vec::new(),
            failed: self.unreadable.clone(),
            ..Results::default()
        };
        let built: Vec<_> = self
            .studies
            .iter()
            .zip(build::compile(&self.studies, profile.fork, solc))
            .collect();
        let measured = parallel::map_with(&built, |worker, (checked, variants)| {
            let variants: &[Variant] = variants.as_ref().map_err(Error::clone)?;
            let measured = measure(&checked.study, variants, profile.fork)?;
            if let Some(campaign) = self.fuzzing {
                campaign.run(&checked.study, variants, profile.fork)?;
            }
            let count = |counter: &Counter| counter.count(worker, checked, &variants[0]);
            let code = self.counter.as_ref().map(count).transpose()?;
            let mut study = describe(checked, code.unwrap_or_default(), measured);
            if self.ablates {
                study.ablations = ablate(checked, variants, self.passes(), (profile.fork, solc))?;
            }
            if self.times_compilers {
                study.compilations = variants.iter().map(compilation).collect();
            }
            Ok(study)
        });
        for (checked, study) in self.studies.iter().zip(measured) {
            match study {
                Ok(study) => results.studies.push(study),
                Err(error) => {
                    let name = &checked.study.name;
                    say(format_args!("error: {error}"));
                    say(format_args!(
                        "note: study `{name}` has no figures in profile `{}`",
                        profile.name
                    ));
                    self.status = self.status.max(error.status);
                    results.failed.push(name.clone());
                }
            }
        }
        Ok(results)
    }

    /// The file of a variant, or else of its study, as a repository would name it.
    pub fn file_of(&self, study: &str, variant: &str) -> Option<String> {
        let study = &self.studies.iter().find(|it| it.study.name == study)?.study;
        let reference = study.references.iter().find(|it| it.name == variant);
        let file = match variant {
            report::HANDWRITTEN => study.solidity.as_ref().map(|it| it.source()),
            report::PRISMA_EVM | report::PRISMA_SOLIDITY => study.prisma.as_ref(),
            _ => reference.map(|it| it.code.source()),
        };
        let path = file.unwrap_or(&study.manifest).place.absolute();
        let root = std::env::var_os("GITHUB_WORKSPACE").map(PathBuf::from);
        let root = root.or_else(|| std::env::current_dir().ok())?;
        Some(
            path.strip_prefix(root)
                .unwrap_or(&path)
                .display()
                .to_string(),
        )
    }

    fn set_aside(&mut self, label: String, error: &Error) {
        say(format_args!("error: {error}"));
        self.status = self.status.max(error.status);
        self.unreadable.push(label);
    }
}

/// Each study, with what to call it if it cannot be read.
fn read(options: &Options) -> Result<Vec<(String, Result<Study>)>> {
    if !options.study.is_empty() {
        // Only the folder's name, as a report must not depend on where the studies lie.
        let labels = options.study.iter().map(|path| {
            let folder = path.iter().rfind(|part| *part != "study.toml");
            folder
                .unwrap_or(path.as_os_str())
                .to_string_lossy()
                .into_owned()
        });
        return Ok(labels
            .zip(parallel::map(&options.study, |path| Study::open(path)))
            .collect());
    }
    let suite = options.suite;
    for name in options.only.iter().filter(|name| !suite.has(name)) {
        if let Some(other) = Suite::value_variants().iter().find(|it| it.has(name)) {
            let message = format!("the study `{name}` needs `--suite {other}`");
            return Err(Error::unusable(message));
        }
    }
    known(
        "study",
        &options.only,
        suite.studies().map(|(name, _)| name),
    )?;
    let wanted = |name: &str| options.only.is_empty() || options.only.iter().any(|it| it == name);
    let chosen: Vec<_> = suite.studies().filter(|(name, _)| wanted(name)).collect();
    let studies = parallel::map(&chosen, |(_, folder)| Study::built_in(folder));
    let names = chosen.iter().map(|(name, _)| name.to_string());
    Ok(names.zip(studies).collect())
}

fn with_new_name(study: Study, earlier: &[Study]) -> Result<Study> {
    match earlier.iter().find(|other| other.name == study.name) {
        None => Ok(study),
        Some(other) => Err(Error::unusable(format!(
            "{}: the name `{}` is already that of {}",
            study.manifest.place, study.name, other.manifest.place
        ))),
    }
}

fn known<'a>(noun: &str, asked: &[String], valid: impl Iterator<Item = &'a str>) -> Result<()> {
    let valid: Vec<&str> = valid.collect();
    match asked.iter().find(|name| !valid.contains(&name.as_str())) {
        Some(name) => Err(Error::unusable(format!(
            "unknown {noun} `{name}`; {}",
            nearest(name, valid)
        ))),
        None => Ok(()),
    }
}

fn compilation(variant: &Variant) -> Compilation {
    Compilation {
        time: variant.contract.compile_time,
        creation_bytes: variant.contract.creation.len(),
        is_debug_build: cfg!(debug_assertions),
    }
}

fn describe(checked: &Checked, code: Code, variants: Vec<report::Variant>) -> report::Study {
    let (study, program) = (&checked.study, checked.prisma.as_ref());
    // A diagram of only a start and an end has no phase to show.
    let diagram = program
        .map(|program| program.contract.diagram())
        .filter(|d| d.states.len() > 2);
    let protocol = diagram.map(|diagram| Protocol {
        states: diagram.states,
        edges: diagram
            .edges
            .into_iter()
            .map(|(from, to, label)| Edge { from, to, label })
            .collect(),
    });
    report::Study {
        name: study.name.clone(),
        category: study.category.clone(),
        latex_name: study.latex_name.clone(),
        published: study.published.clone(),
        code,
        protocol: protocol.unwrap_or_default(),
        variants,
        skipped: checked.skipped.clone(),
        proofs: study.proofs.clone(),
        series: study.series(),
        game: study.game.clone(),
        baseline_author: study.baseline_author.clone(),
        ablations: Vec::new(),
        compilations: Vec::new(),
        limits: study.limits,
    }
}
