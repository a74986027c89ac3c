//! The compiler's public face: a checked contract, and what can be made from it.

use crate::{Bytecode, Diagram, Fork, Source, record_pin};
use alloy_json_abi::JsonAbi;
use prisma_frontend::syntax::Arguments;
use prisma_frontend::{CheckedFile, Contents};
use prisma_ir::spec::Spec;
use prisma_ir::{Machine, Pass, Passes, Program, Stage, abi};
use prisma_middle::protocol;
use prisma_pin::Pin;
use prisma_source::{Diagnostic, Diagnostics, with_deep_stack};
use std::sync::{Arc, LazyLock};

/// Checks a Prisma file and runs the protocol passes on its last dApp.
///
/// `load` gives the other files that the program names, as in `mod rules;`, by their path relative
/// to this one. It is also asked for those of other crates, by paths that start with `::`, which the
/// crate `prisma-cargo` finds. A program in one file can pass `&|_| None`.
pub fn check(
    source: &Source,
    load: &(dyn Fn(&str) -> Option<Source> + Sync),
) -> Result<Contract, Diagnostics> {
    check_for_proof(source, load).and_then(without_denied)
}

/// As [`check`], but a file whose modules have no split struct is a library, and gives `None`.
pub fn check_dapp_or_library(
    source: &Source,
    load: &(dyn Fn(&str) -> Option<Source> + Sync),
) -> Result<Option<Contract>, Diagnostics> {
    check_contents(source, load)?
        .ok()
        .map(without_denied)
        .transpose()
}

/// As [`check`], but a program whose errors leave it a meaning comes back beside those errors. So the
/// prover can show what it costs to drop the result of a call.
pub fn check_for_proof(
    source: &Source,
    load: &(dyn Fn(&str) -> Option<Source> + Sync),
) -> Result<(Contract, Diagnostics), Diagnostics> {
    check_contents(source, load)?
}

/// A contract, and the errors that leave it a meaning.
type Tolerated = (Contract, Diagnostics);

fn without_denied((contract, denied): Tolerated) -> Result<Contract, Diagnostics> {
    denied.is_empty().then_some(contract).ok_or(denied)
}

/// The inner error says that the file is a library.
fn check_contents(
    source: &Source,
    load: &(dyn Fn(&str) -> Option<Source> + Sync),
) -> Result<Result<Tolerated, Diagnostics>, Diagnostics> {
    with_deep_stack(|| {
        let mut sources = vec![source.clone()];
        let checked = prisma_frontend::check_contents(&mut sources, load);
        let sources: Arc<[Source]> = sources.into();
        let report = |list: Vec<Diagnostic>| Diagnostics::new(list, sources.clone());
        let CheckedFile {
            program,
            spec,
            creators,
            denied,
        } = match checked.map_err(report)? {
            Contents::Dapp(checked) => *checked,
            Contents::Library(why) => return Ok(Err(report(vec![why]))),
        };
        let machine = protocol::lower(&program);
        let contract = Contract {
            warnings: report(protocol::warnings(&program, &machine)),
            program,
            spec,
            machine,
            creators,
            sources: sources.clone(),
        };
        Ok(Ok((contract, report(denied))))
    })
}

/// A program without errors.
#[derive(Clone, Debug)]
pub struct Contract {
    program: Program,
    spec: Option<Spec>,
    machine: Machine,
    /// The other dApps of the file that create contracts.
    creators: Vec<Program>,
    warnings: Diagnostics,
    sources: Arc<[Source]>,
}

impl Contract {
    /// The same contract, from which everything is made with only these passes. See
    /// [`Passes::without`].
    pub fn with_passes(&self, passes: Passes) -> Contract {
        Contract {
            machine: with_deep_stack(|| protocol::lower_with(&self.program, passes)),
            ..self.clone()
        }
    }

    /// The name of the split struct.
    pub fn name(&self) -> &str {
        &self.program.name
    }

    pub fn warnings(&self) -> &Diagnostics {
        &self.warnings
    }

    pub fn abi(&self) -> JsonAbi {
        abi::json_abi(&self.machine.program)
    }

    /// That of the protocol in `init`.
    pub fn diagram(&self) -> Diagram {
        let machine = &self.machine;
        Diagram::new(machine, "deploy", &machine.start, &machine.phases)
    }

    /// One for each `#[cross]` function that awaits, with its name.
    pub fn instance_diagrams(&self) -> Vec<(String, Diagram)> {
        let protocols = self.program.instances.protocols.iter();
        let diagrams = protocols
            .zip(&self.machine.instances)
            .map(|(protocol, it)| {
                let name = &self.program.function(protocol.function).name;
                (
                    name.clone(),
                    Diagram::new(&self.machine, name, &it.start, &it.phases),
                )
            });
        diagrams.collect()
    }

    /// A Solidity file whose last contract is this one.
    pub fn solidity(&self, fork: Fork) -> Result<String, Diagnostics> {
        self.emit(|machine| prisma_solidity::generate(machine, fork))
    }

    /// The code that deploys the contract. The ABI-encoded arguments of `init` follow it.
    pub fn bytecode(&self, fork: Fork) -> Result<Vec<u8>, Diagnostics> {
        Ok(self.compile(fork)?.creation)
    }

    /// The creation code and the deployed code, each with its source map.
    pub fn compile(&self, fork: Fork) -> Result<Bytecode, Diagnostics> {
        self.emit(|machine| prisma_evm::compile(machine, fork))
    }

    /// The program's files, and those of its libraries. A [`Span`](crate::Span) names one by its index.
    pub fn sources(&self) -> &[Source] {
        &self.sources
    }

    /// The [`Contract::bytecode`] of each dApp in the file that creates this one, directly or
    /// through others.
    pub fn factories(&self, fork: Fork) -> Vec<Vec<u8>> {
        let code = |machine: &Machine| Some(prisma_evm::compile(machine, fork).ok()?.creation);
        let own = LazyLock::new(|| code(&self.machine));
        let factory = |creator: &Program| {
            let factory = code(&protocol::lower_with(creator, self.machine.passes))?;
            let own = own.as_ref()?;
            (factory.windows(own.len()).any(|it| it == own)).then_some(factory)
        };
        with_deep_stack(|| self.creators.iter().filter_map(factory).collect())
    }

    /// A listing of [`Contract::bytecode`], for people to read.
    pub fn assembly(&self, fork: Fork) -> Result<String, Diagnostics> {
        self.emit(|machine| prisma_evm::assembly(machine, fork))
    }

    /// The optimised graph that the deployed code is scheduled from.
    pub fn graph(&self, fork: Fork) -> String {
        with_deep_stack(|| prisma_evm::graph(&self.machine, fork))
    }

    /// What a client needs to know of this build.
    pub fn pin(&self, fork: Fork) -> Result<Pin, Diagnostics> {
        self.emit(|machine| record_pin(&self.program, machine, fork))
    }

    /// The arguments of the dApp's `#[prisma::dapp]`.
    pub fn arguments(&self) -> Result<Arguments, Diagnostics> {
        let place = self.program.span;
        self.emit(|_| Arguments::around(&self.sources[place.file], place))
    }

    /// The program after the protocol pass of this name, or where that pass would have run if it is
    /// left out. Any other name gives it before all passes.
    pub fn listing(&self, pass: &str) -> String {
        let last = pass
            .parse()
            .ok()
            .filter(|it: &Pass| it.stage() == Stage::Protocol);
        with_deep_stack(|| {
            let stages = protocol::stages(&self.program, self.machine.passes);
            let stage = stages.iter().rfind(|(pass, _)| Some(*pass) <= last);
            stage
                .map_or(&self.program, |(_, program)| program)
                .to_string()
        })
    }

    /// Runs one pass after nothing but those that it needs. Gives listings of its input and output.
    pub fn run_alone(&self, pass: Pass, fork: Fork) -> [String; 2] {
        let listing = |passes| {
            let machine = protocol::lower_with(&self.program, passes);
            match pass.stage() {
                Stage::Protocol => machine.program.to_string(),
                Stage::Preparation => prisma_evm::prepared(&machine, fork).to_string(),
                Stage::Layout => prisma_evm::layout(&machine, fork),
                Stage::Graph => prisma_evm::graph(&machine, fork),
                Stage::Assembly => prisma_evm::assembly(&machine, fork).unwrap_or_default(),
                Stage::Solidity => prisma_solidity::rewritten(&machine, fork)
                    .program
                    .to_string(),
            }
        };
        let mut before = Passes::before(pass);
        if matches!(pass.stage(), Stage::Layout | Stage::Graph) {
            // These work on what the usual layout leaves to do.
            let layout = [Pass::Pack, Pass::Narrow, Pass::Immutables];
            before = layout.into_iter().fold(before, Passes::with).remove(pass);
        }
        with_deep_stack(|| [before, before.with(pass)].map(listing))
    }

    /// The program before the protocol passes.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// Without properties if the program has no `#[spec]`.
    pub fn spec(&self) -> Spec {
        let mut spec = self.spec.clone().unwrap_or_else(|| Spec {
            program: self.program.clone(),
            ..Spec::default()
        });
        spec.program = spec.program.without_seals();
        spec
    }

    /// The program after the protocol passes.
    pub fn machine(&self) -> &Machine {
        &self.machine
    }

    fn emit<T: Send>(
        &self,
        back_end: impl FnOnce(&Machine) -> Result<T, Diagnostic> + Send,
    ) -> Result<T, Diagnostics> {
        with_deep_stack(|| back_end(&self.machine))
            .map_err(|error| Diagnostics::new(vec![error], self.sources.clone()))
    }
}
