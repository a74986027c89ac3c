//! From a study's sources to the bytecode of each variant.

use std::sync::Mutex;

use prisma_compiler::{Contract, Diagnostics, Fork};
use prisma_report::{HANDWRITTEN, PRISMA_EVM, PRISMA_SOLIDITY};
use prisma_scenario::helper_address;

use crate::console::say;
use crate::files::Source;
use crate::solc::{Artifact, Output, Solc, Unit};
use crate::study::{Helper, Study};
use crate::{Error, Result, parallel};

/// The variants that every study has.
pub const VARIANTS: [&str; 3] = [HANDWRITTEN, PRISMA_SOLIDITY, PRISMA_EVM];

/// A study whose Prisma is checked and whose imports are read. No profile has a say in it yet.
pub struct Checked {
    pub study: Study,
    /// Absent if no Prisma variant is wanted.
    pub prisma: Option<Program>,
    pub baseline: Unit,
    variants: Vec<&'static str>,
    references: Vec<(String, Unit)>,
    helpers: Vec<(Option<Program>, Option<Unit>)>,
}

/// A checked Prisma program.
pub struct Program {
    pub contract: Contract,
    /// Its own file, then those that it names.
    pub sources: Vec<Source>,
}

/// One implementation of a study, with its helpers in the study's order.
#[derive(Clone, Debug)]
pub struct Variant<Code = Artifact> {
    pub name: String,
    pub reference: bool,
    pub source: Source,
    pub contract: Code,
    pub helpers: Vec<Code>,
}

enum Code {
    Solidity(Unit),
    Ready(Artifact),
}

impl Checked {
    /// Prepares the baseline and the `wanted` variants, or all of them if none is named.
    pub fn new(study: Study, wanted: &[String]) -> Result<Self> {
        let wants = |name: &str| wanted.is_empty() || wanted.iter().any(|wanted| wanted == name);
        let variants: Vec<_> = VARIANTS
            .into_iter()
            .filter(|v| *v == HANDWRITTEN || wants(v))
            .collect();
        let with_prisma = variants.len() > 1;
        let unit = |source: &Source| Unit::load(source.clone(), &study.packages);
        let helper = |helper: &Helper| {
            let prisma = helper
                .prisma
                .as_ref()
                .filter(|_| with_prisma || helper.solidity.is_none());
            let solidity = helper.solidity.as_ref();
            Ok((
                prisma.map(Program::check).transpose()?,
                solidity.map(unit).transpose()?,
            ))
        };
        Ok(Self {
            prisma: with_prisma
                .then(|| Program::check(&study.prisma))
                .transpose()?,
            baseline: unit(&study.solidity)?,
            references: (study.references.iter().filter(|(name, _)| wants(name)))
                .map(|(name, source)| Ok((name.clone(), unit(source)?)))
                .collect::<Result<_>>()?,
            helpers: study.helpers.iter().map(helper).collect::<Result<_>>()?,
            variants,
            study,
        })
    }

    /// Runs Prisma's back ends, and leaves Solidity for solc.
    fn generate(&self, fork: Fork) -> Result<Vec<Variant<Code>>> {
        let own = self
            .variants
            .iter()
            .map(|name| (*name, self.prisma.as_ref(), &self.baseline));
        let references = self
            .references
            .iter()
            .map(|(name, unit)| (name.as_str(), None, unit));
        let variant = |(name, program, unit): (&str, Option<&Program>, &Unit)| {
            let program = program.filter(|_| name != HANDWRITTEN);
            let contract = match program {
                Some(program) => program.code(name, fork)?,
                None => Code::Solidity(unit.clone()),
            };
            let helpers = self.helpers.iter().map(|helper| match helper {
                (Some(own), Some(_)) if program.is_some() => own.code(name, fork),
                (_, Some(unit)) => Ok(Code::Solidity(unit.clone())),
                (Some(shared), None) => shared.code(PRISMA_EVM, fork),
                (None, None) => unreachable!("a helper has a source"),
            });
            Ok(Variant {
                name: name.into(),
                reference: !VARIANTS.contains(&name),
                source: program
                    .map_or(unit.entry(), |program| &program.sources[0])
                    .clone(),
                contract,
                helpers: helpers.collect::<Result<_>>()?,
            })
        };
        own.chain(references).map(variant).collect()
    }

    /// Takes one of `outputs` for each piece of Solidity in `variants`, in their order.
    fn link(
        &self,
        variants: Vec<Variant<Code>>,
        outputs: Vec<Result<Output>>,
    ) -> Result<Vec<Variant>> {
        let library = |name: &str| {
            let is_it =
                |unit: &Option<Unit>| unit.as_ref().is_some_and(|unit| unit.contract == name);
            let index = self.helpers.iter().position(|(_, unit)| is_it(unit))?;
            Some(helper_address(&self.study.helpers[index].name))
        };
        let mut outputs = outputs.into_iter();
        let mut linked = Vec::new();
        for Variant {
            name,
            reference,
            source,
            contract,
            helpers,
        } in variants
        {
            let mut excluded = false;
            let mut finish = |code| match code {
                Code::Ready(artifact) => Ok(artifact),
                Code::Solidity(unit) => {
                    let output = outputs.next().expect("solc answers for every unit")?;
                    excluded |= output.needs_other_version();
                    output.artifact(&unit, &library)
                }
            };
            let contract = finish(contract);
            let helpers: Vec<_> = helpers.into_iter().map(finish).collect();
            if reference && excluded {
                let study = &self.study.name;
                say(format_args!(
                    "note: study `{study}`: `{name}` needs another solc, and is left out"
                ));
                continue;
            }
            let (contract, helpers) = (contract?, helpers.into_iter().collect::<Result<_>>()?);
            linked.push(Variant {
                name,
                reference,
                source,
                contract,
                helpers,
            });
        }
        Ok(linked)
    }
}

/// The variants of each study, with the baseline first. All Solidity goes to solc in one batch.
pub fn compile(studies: &[Checked], fork: Fork, solc: &Solc) -> Vec<Result<Vec<Variant>>> {
    let generated = parallel::map(studies, |study| study.generate(fork));
    let all_units: Vec<_> = generated
        .iter()
        .flatten()
        .flat_map(|study| units(study))
        .collect();
    let mut outputs = solc.outputs(&all_units).into_iter();
    let link = |(study, variants): (&Checked, Result<Vec<Variant<Code>>>)| {
        let variants = variants?;
        let outputs = outputs.by_ref().take(units(&variants).count()).collect();
        study.link(variants, outputs)
    };
    studies.iter().zip(generated).map(link).collect()
}

fn units(variants: &[Variant<Code>]) -> impl Iterator<Item = &Unit> {
    let codes = variants
        .iter()
        .flat_map(|v| [&v.contract].into_iter().chain(&v.helpers));
    codes.filter_map(|code| match code {
        Code::Solidity(unit) => Some(unit),
        Code::Ready(_) => None,
    })
}

impl Program {
    fn check(source: &Source) -> Result<Self> {
        let for_compiler =
            |file: &Source| prisma_compiler::Source::new(file.place.to_string(), &*file.text);
        let loaded = Mutex::new(vec![Ok(source.clone())]);
        let load = |path: &str| {
            let file = Some(source.place.sibling(path))
                .filter(|place| place.exists())?
                .read();
            loaded.lock().ok()?.push(file.clone());
            file.ok().as_ref().map(for_compiler)
        };
        let checked = prisma_compiler::check(&for_compiler(source), &load);
        let sources = loaded
            .into_inner()
            .into_iter()
            .flatten()
            .collect::<Result<_>>()?;
        let contract = checked.map_err(|errors| rejected(source, &errors))?;
        if !contract.warnings().is_empty() {
            say(contract.warnings());
        }
        Ok(Self { contract, sources })
    }

    pub fn solidity(&self, fork: Fork) -> Result<String> {
        self.contract
            .solidity(fork)
            .map_err(|errors| rejected(&self.sources[0], &errors))
    }

    fn code(&self, variant: &str, fork: Fork) -> Result<Code> {
        if variant == PRISMA_SOLIDITY {
            let origin = format!("the Solidity generated from {}", self.sources[0].place);
            let source = Source::generated(&origin, &self.solidity(fork)?);
            return Unit::alone("generated.sol", source).map(Code::Solidity);
        }
        let creation = self
            .contract
            .bytecode(fork)
            .map_err(|errors| rejected(&self.sources[0], &errors))?;
        Ok(Code::Ready(Artifact {
            abi: self.contract.abi(),
            creation: creation.into(),
        }))
    }
}

fn rejected(source: &Source, errors: &Diagnostics) -> Error {
    Error::unusable(format!("it does not compile\n{errors}")).at(&source.place)
}
