//! From a study's sources to the bytecode of each variant.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use alloy_json_abi::JsonAbi;
use alloy_primitives::Address;
use prisma_compiler::{Contract, Diagnostics, Fork, Passes};
use prisma_report::{HANDWRITTEN, PRISMA_EVM, PRISMA_SOLIDITY};
use prisma_scenario::helper_address;

use crate::console::say;
use crate::files::{Place, Source};
use crate::maps::{self, MappedCode};
use crate::measure::Guide;
use crate::solc::{Artifact, Output, Solc, Unit};
use crate::study::{Helper, Implementation, Study};
use crate::vyper::{self, Compiled, Vyper};
use crate::{Error, Result, parallel};

/// The variants of a study with a baseline.
pub const VARIANTS: [&str; 3] = [HANDWRITTEN, PRISMA_SOLIDITY, PRISMA_EVM];

/// Asks for every variant, the optional ones too.
pub const ALL_VARIANTS: &str = "all";

/// A study whose Prisma is checked and whose imports are read. No profile has a say in it yet.
#[derive(Clone)]
pub struct Checked {
    /// What it was made from.
    pub study: Study,
    /// Absent if no Prisma variant is wanted.
    pub(crate) prisma: Option<Program>,
    baseline: Option<Loaded>,
    /// The variants that are not wanted.
    pub(crate) skipped: Vec<String>,
    variants: Vec<&'static str>,
    references: Vec<(String, Loaded)>,
    /// In Prisma, as `solidity` has it, and in Vyper.
    helpers: Vec<(Option<Program>, Option<Loaded>, Option<Loaded>)>,
    children: Vec<Loaded>,
}

/// An [`Implementation`], with all the files that it needs.
#[derive(Clone)]
enum Loaded {
    Solidity(Box<Unit>),
    Prisma(Box<Program>),
    Vyper(vyper::Module),
    Artifact(Source, Box<Artifact>),
}

impl Loaded {
    fn new(implementation: &Implementation, study: &Study) -> Result<Self> {
        Ok(match implementation {
            Implementation::Solidity(chosen) => Self::Solidity(Unit::load(chosen, study)?.into()),
            Implementation::Prisma(source) => Self::Prisma(Program::check(source)?.into()),
            Implementation::Vyper(module) => Self::Vyper(module.clone()),
            Implementation::Artifact(file, code) => Self::Artifact(file.clone(), code.clone()),
        })
    }

    fn source(&self) -> &Source {
        match self {
            Self::Solidity(unit) => unit.entry(),
            Self::Prisma(program) => &program.sources[0],
            Self::Vyper(vyper::Module { source, .. }) | Self::Artifact(source, _) => source,
        }
    }

    fn code(&self, fork: Fork, vyper: &Vyper) -> Result<Code> {
        let place = &self.source().place;
        let artifact = match self {
            Self::Solidity(unit) => return Ok(Code::Solidity(unit.clone(), None)),
            Self::Prisma(program) => return program.code(PRISMA_EVM, fork),
            Self::Artifact(_, artifact) => artifact.clone(),
            Self::Vyper(module) => match vyper.compile(module, fork)? {
                Compiled::Code(artifact) => artifact,
                Compiled::Needs(later) => return Ok(Code::Needs(place.clone(), later)),
            },
        };
        check_size(&artifact, "bytecode", fork).map_err(|e| e.at(place))?;
        Ok(Code::Ready(artifact))
    }
}

/// A checked Prisma program.
#[derive(Clone)]
pub struct Program {
    pub contract: Contract,
    /// Its own file, then those that it names.
    pub sources: Vec<Source>,
    checked_in: Duration,
}

/// One implementation of a study, with its helpers in the study's order.
#[derive(Clone, Debug)]
pub struct Variant<Code = Artifact> {
    /// As reports have it.
    pub name: String,
    /// Whether it is neither the baseline nor one of Prisma's two.
    pub reference: bool,
    pub(crate) source: Source,
    /// The contract that is measured.
    pub contract: Code,
    /// The contracts that are deployed before it.
    pub helpers: Vec<Code>,
    /// In the order of [`Study::children`]. Only their ABIs are used.
    pub(crate) children: Vec<Code>,
    /// If it is a Prisma program with channels.
    pub(crate) guide: Option<Arc<Guide>>,
}

impl<Code> Variant<Code> {
    /// The contract, then the helpers, then the children.
    pub(crate) fn artifacts(&self) -> impl Iterator<Item = &Code> {
        [&self.contract]
            .into_iter()
            .chain(&self.helpers)
            .chain(&self.children)
    }
}

impl Variant {
    /// The ABI of a child, by the path that `creates` has for it.
    pub(crate) fn child_abi(&self, study: &Study, path: &str) -> Option<&JsonAbi> {
        let index = study.children.keys().position(|it| it == path)?;
        Some(&self.children[index].abi)
    }

    pub(crate) fn maps(&self) -> impl Iterator<Item = &MappedCode> {
        self.artifacts().flat_map(|it| &it.maps).map(|it| &**it)
    }

    /// The indices of the helpers that the contract is linked to, itself or through another.
    pub(crate) fn libraries(&self, study: &Study) -> BTreeSet<usize> {
        let (mut linked, mut open) = (BTreeSet::new(), vec![&self.contract]);
        while let Some(artifact) = open.pop() {
            for (index, helper) in study.helpers.iter().enumerate() {
                let is_linked = artifact.libraries.contains(&helper_address(&helper.name));
                if is_linked && linked.insert(index) {
                    open.push(&self.helpers[index]);
                }
            }
        }
        linked
    }
}

enum Code {
    /// Generated Solidity comes with the program's ABI, as solc's lacks what the fallback serves.
    Solidity(Box<Unit>, Option<Box<JsonAbi>>),
    Ready(Box<Artifact>),
    /// Vyper gives no code for this file before this fork.
    Needs(Place, Fork),
}

impl Checked {
    /// Prepares the baseline and the `wanted` variants, or if none is named, all that are not optional.
    pub fn new(study: Study, wanted: &[String]) -> Result<Self> {
        let wants = |name: &str| match wanted {
            [] => !(study.references.iter()).any(|it| it.name == name && it.is_optional),
            _ => wanted.iter().any(|it| it == name || it == ALL_VARIANTS),
        };
        let has_baseline = study.solidity.is_some();
        let is_measured = |name: &&str| match *name {
            HANDWRITTEN => has_baseline,
            PRISMA_SOLIDITY | PRISMA_EVM if study.prisma.is_none() => false,
            // References need something to be compared with.
            PRISMA_EVM if !has_baseline && !wants(PRISMA_SOLIDITY) => true,
            name => wants(name),
        };
        let variants: Vec<_> = VARIANTS.into_iter().filter(is_measured).collect();
        let skipped = (study.references.iter().map(|it| it.name.as_str()))
            .chain(
                study
                    .prisma
                    .iter()
                    .flat_map(|_| [PRISMA_SOLIDITY, PRISMA_EVM]),
            )
            .filter(|name| !is_measured(name));
        let load = |implementation: &Implementation| Loaded::new(implementation, &study);
        let prisma = study.prisma.as_ref().filter(|_| variants != [HANDWRITTEN]);
        let prisma = prisma.map(Program::check).transpose()?;
        let baseline = study.solidity.as_ref().map(load).transpose()?;
        let references: Vec<_> = (study.references.iter().filter(|it| wants(&it.name)))
            .map(|it| Ok((it.name.clone(), load(&it.code)?)))
            .collect::<Result<_>>()?;
        let with_prisma =
            prisma.is_some() || (references.iter()).any(|(_, it)| matches!(it, Loaded::Prisma(_)));
        let helper = |helper: &Helper| {
            let prisma =
                (helper.prisma.as_ref()).filter(|_| with_prisma || helper.solidity.is_none());
            Ok((
                prisma.map(Program::check).transpose()?,
                helper.solidity.as_ref().map(load).transpose()?,
                helper.vyper.as_ref().map(load).transpose()?,
            ))
        };
        Ok(Self {
            prisma,
            baseline,
            skipped: skipped.map(String::from).collect(),
            references,
            helpers: study.helpers.iter().map(helper).collect::<Result<_>>()?,
            children: study.children.values().map(load).collect::<Result<_>>()?,
            variants,
            study,
        })
    }

    /// Compiles the Prisma of the contract and of its helpers with only these passes.
    pub(crate) fn use_passes(&mut self, passes: Passes) {
        let helpers = self.helpers.iter_mut().flat_map(|(own, ..)| own);
        for program in self.prisma.iter_mut().chain(helpers) {
            program.contract = program.contract.with_passes(passes);
        }
    }

    pub(crate) fn measures(&self, variant: &str) -> bool {
        self.variants.contains(&variant)
    }

    /// The same with only one of Prisma's variants.
    pub(crate) fn only(&self, variant: &str) -> Self {
        let mut alone = self.clone();
        alone.variants.retain(|it| *it == variant);
        alone.references.clear();
        alone
    }

    /// The Prisma program, if one of its variants is wanted.
    pub fn program(&self) -> Option<&Contract> {
        self.prisma.as_ref().map(|program| &program.contract)
    }

    /// The baseline, if it is Solidity.
    pub fn baseline(&self) -> Option<&Unit> {
        match &self.baseline {
            Some(Loaded::Solidity(unit)) => Some(unit),
            _ => None,
        }
    }

    /// Runs Prisma's back ends and Vyper, and leaves Solidity for solc.
    fn generate(&self, fork: Fork, vyper: &Vyper) -> Result<Vec<Variant<Code>>> {
        let own = self.variants.iter().map(|name| match *name {
            HANDWRITTEN => (*name, None, self.baseline.as_ref()),
            _ => (*name, self.prisma.as_ref(), None),
        });
        let references = (self.references.iter()).map(|(name, it)| (name.as_str(), None, Some(it)));
        let variant = |(name, program, other): (&str, Option<&Program>, Option<&Loaded>)| {
            let (source, contract) = match (program, other) {
                (Some(program), _) => (&program.sources[0], program.code(name, fork)?),
                (_, Some(other)) => (other.source(), other.code(fork, vyper)?),
                (None, None) => unreachable!("a variant has a source"),
            };
            let is_prisma = matches!(other, None | Some(Loaded::Prisma(_)));
            let is_vyper = matches!(other, Some(Loaded::Vyper(_)));
            let helpers = self.helpers.iter().map(|helper| match helper {
                (_, _, Some(own)) if is_vyper => own.code(fork, vyper),
                (Some(own), Some(_), _) if is_prisma => own.code(name, fork),
                (_, Some(other), _) => other.code(fork, vyper),
                (Some(shared), None, _) => shared.code(PRISMA_EVM, fork),
                (None, None, _) => unreachable!("a helper has a source"),
            });
            let children = self.children.iter().map(|child| child.code(fork, vyper));
            let program = match other {
                Some(Loaded::Prisma(other)) => Some(&**other),
                _ => program,
            };
            Ok(Variant {
                guide: program
                    .and_then(|it| Guide::of(&it.contract, fork))
                    .map(Arc::new),
                name: name.into(),
                reference: !VARIANTS.contains(&name),
                source: source.clone(),
                contract,
                helpers: helpers.collect::<Result<_>>()?,
                children: children.collect::<Result<_>>()?,
            })
        };
        own.chain(references).map(variant).collect()
    }

    /// Takes one of `outputs` for each piece of Solidity in `variant`, in their order. It gives
    /// nothing for a reference that cannot be compiled for this profile.
    fn link(
        &self,
        variant: Variant<Code>,
        outputs: Vec<Result<Output>>,
        fork: Fork,
        solc: &Solc,
    ) -> Result<Option<Variant>> {
        let (study, name) = (&self.study.name, variant.name);
        let need = match &variant.contract {
            _ if !variant.reference => None,
            Code::Solidity(unit, _) => match &outputs[0] {
                Ok(output) => output.is_too_new().then_some("a later fork"),
                Err(_) => (solc.version().is_ok() && solc.substitute(unit).is_err())
                    .then_some("another solc than npm has"),
            },
            Code::Needs(..) => Some("a later fork"),
            Code::Ready(_) => None,
        };
        if let Some(need) = need {
            say(format_args!(
                "note: study `{study}`: `{name}` needs {need}, and is left out"
            ));
            return Ok(None);
        }
        let mut outputs = outputs.into_iter();
        let mut finish = |code| match code {
            Code::Ready(artifact) => Ok(*artifact),
            Code::Needs(place, later) => Err(Error::unusable(format!(
                "{place}: Vyper compiles it for {later} or later, but this profile's fork is {fork}"
            ))),
            Code::Solidity(unit, abi) => {
                let output = outputs.next().expect("solc answers for every unit")?;
                let mut artifact =
                    output.artifact(&unit, &|file, name| self.library(file, name))?;
                check_size(&artifact, &unit.contract, fork)
                    .map_err(|e| e.at(&unit.entry().place))?;
                artifact.abi = abi.map_or(artifact.abi, |abi| *abi);
                artifact.unused_settings = solc.unused_settings(&unit);
                Ok(artifact)
            }
        };
        let contract = finish(variant.contract)?;
        let mut finish_all =
            |all: Vec<Code>| -> Result<_> { all.into_iter().map(&mut finish).collect() };
        Ok(Some(Variant {
            helpers: finish_all(variant.helpers)?,
            children: finish_all(variant.children)?,
            name,
            reference: variant.reference,
            source: variant.source,
            guide: variant.guide,
            contract,
        }))
    }

    /// The address of the helper that holds a library. Among namesakes, the file decides.
    fn library(&self, file: &Place, name: &str) -> Option<Address> {
        let holders = self.study.helpers.iter().filter_map(|helper| {
            let library =
                (helper.solidity.as_ref()?.as_solidity()).filter(|it| it.contract == name)?;
            Some((helper, library.source.place.identity() != file.identity()))
        });
        let (helper, _) = holders.min_by_key(|(_, is_another_file)| *is_another_file)?;
        Some(helper_address(&helper.name))
    }
}

fn check_size(artifact: &Artifact, name: &str, fork: Fork) -> Result<()> {
    let sizes = [
        (
            "deployed",
            artifact.deployed_bytes,
            Some(fork.most_deployed_bytes()),
        ),
        (
            "creation",
            Some(artifact.creation.len()),
            fork.most_creation_bytes(),
        ),
    ];
    for (kind, size, limit) in sizes {
        if let Some((size, limit)) = size.zip(limit).filter(|(size, limit)| size > limit) {
            return Err(Error::unusable(format!(
                "`{name}` has {size} bytes of {kind} code, over {fork}'s limit of {limit}"
            )));
        }
    }
    Ok(())
}

/// The variants of each study, with the baseline first. All Solidity goes to solc in one batch.
pub fn compile(studies: &[Checked], fork: Fork, solc: &Solc) -> Vec<Result<Vec<Variant>>> {
    let vyper = Vyper::new(solc.cache());
    let generated = parallel::map(studies, |study| study.generate(fork, &vyper));
    let all_units: Vec<_> = generated
        .iter()
        .flatten()
        .flatten()
        .flat_map(units)
        .collect();
    let mut outputs = solc.outputs(&all_units).into_iter();
    let link = |(study, variants): (&Checked, Result<Vec<Variant<Code>>>)| {
        let link = |variant: Variant<Code>| {
            let outputs = outputs.by_ref().take(units(&variant).count()).collect();
            study.link(variant, outputs, fork, solc).transpose()
        };
        // Every variant takes its outputs, also after one has failed.
        let linked: Vec<_> = variants?.into_iter().filter_map(link).collect();
        linked.into_iter().collect()
    };
    studies.iter().zip(generated).map(link).collect()
}

fn units(variant: &Variant<Code>) -> impl Iterator<Item = &Unit> {
    variant.artifacts().filter_map(|code| match code {
        Code::Solidity(unit, _) => Some(&**unit),
        Code::Ready(_) | Code::Needs(..) => None,
    })
}

impl Program {
    fn check(source: &Source) -> Result<Self> {
        let for_compiler =
            |file: &Source| prisma_compiler::Source::new(file.place.to_string(), &*file.text);
        let loaded = Mutex::new(vec![Ok(source.clone())]);
        let load = |path: &str| {
            // Another crate is a package, whose lines are not the study's.
            if let (true, Place::Disk(own)) = (path.starts_with("::"), &source.place) {
                let file = Place::Disk(prisma_cargo::locate(own, path)?).read();
                return file.ok().as_ref().map(for_compiler);
            }
            let file = Some(source.place.sibling(path))
                .filter(|place| place.exists())?
                .read();
            loaded.lock().ok()?.push(file.clone());
            file.ok().as_ref().map(for_compiler)
        };
        let start = Instant::now();
        let checked = prisma_compiler::check(&for_compiler(source), &load);
        let checked_in = start.elapsed();
        let mut sources: Vec<Source> = loaded
            .into_inner()
            .into_iter()
            .flatten()
            .collect::<Result<_>>()?;
        // The compiler asks for a file once for each way in which the program names it.
        let mut seen = BTreeSet::new();
        sources.retain(|file| seen.insert(file.place.identity()));
        let contract = checked.map_err(|errors| rejected(source, &errors))?;
        if !contract.warnings().is_empty() {
            say(contract.warnings());
        }
        Ok(Self {
            contract,
            sources,
            checked_in,
        })
    }

    fn solidity(&self, fork: Fork) -> Result<String> {
        self.contract
            .solidity(fork)
            .map_err(|errors| rejected(&self.sources[0], &errors))
    }

    fn code(&self, variant: &str, fork: Fork) -> Result<Code> {
        let start = Instant::now();
        if variant == PRISMA_SOLIDITY {
            let origin = format!("the Solidity generated from {}", self.sources[0].place);
            let source = Source::generated(&origin, &self.solidity(fork)?);
            let generated_in = self.checked_in + start.elapsed();
            let mut unit = Unit::alone("generated.sol", source)?;
            unit.generated_in = generated_in;
            return Ok(Code::Solidity(
                unit.into(),
                Some(self.contract.abi().into()),
            ));
        }
        let code = self
            .contract
            .compile(fork)
            .map_err(|errors| rejected(&self.sources[0], &errors))?;
        Ok(Code::Ready(Box::new(Artifact {
            compile_time: Some(self.checked_in + start.elapsed()),
            abi: self.contract.abi(),
            creation: code.creation.clone().into(),
            maps: maps::of_prisma(self, code),
            ..Artifact::default()
        })))
    }
}

fn rejected(source: &Source, errors: &Diagnostics) -> Error {
    Error::unusable(format!("it does not compile\n{errors}")).at(&source.place)
}
