//! The bytecode back end.
//!
//! ```text
//! machine -> prepare -> layout -> lower -> graph -> optimise -> schedule -> assemble -> bytes
//! ```
//!
//! Start with [`compile`]. It runs the passes that [`Machine::passes`] names.
//! `docs/bytecode.md` describes the passes, the storage layout and the memory model.

mod assemble;
mod graph;
mod layout;
mod listed;
mod listing;
mod lower;
mod opcode;
mod optimise;
mod precompute;
mod schedule;
mod source_map;
#[cfg(test)]
mod tests;
mod word;

pub use layout::StorageMap;
pub use source_map::{Provenance, SourceMap, Tracer};

use assemble::Code;
use layout::{Home, Layout};
use lower::Context;
use prisma_fork::{Costs, Fork};
use prisma_ir::{Entry, FieldId, Machine, Pass, Passes, Pipeline, Program, Type, assert_valid};
use prisma_middle::analysis::{Bounds, check_fork};
use prisma_middle::optimise::share_variants;
use prisma_middle::protocol;
use prisma_source::Diagnostic;
use std::collections::BTreeSet;

/// The names of the optimisations that found something to do.
pub type Applied = BTreeSet<&'static str>;

/// The rewrites whose worth depends on the fork, or on this back end.
const PREPARATIONS: &Pipeline<Preparation> = &[
    (Pass::ShareVariants, |it| {
        it.changed = share_variants(&mut it.machine)
    }),
    (Pass::Precompute, |it| {
        it.changed = precompute::precompute(&mut it.machine, it.costs)
    }),
    (Pass::ListMaps, |it| {
        it.changed = listed::list_maps(&mut it.machine, it.costs)
    }),
];

struct Preparation {
    machine: Machine,
    costs: Costs,
    /// Whether the last pass found something to do.
    changed: bool,
}

/// A compiled contract.
#[derive(Clone, Debug)]
pub struct Bytecode {
    /// That of the split struct.
    pub name: String,
    /// The code that deploys the contract. The ABI-encoded arguments of `init` follow it.
    pub creation: Vec<u8>,
    pub creation_map: SourceMap,
    /// The contract's code once it is deployed, with zeros where its immutables stand.
    pub deployed: Vec<u8>,
    pub deployed_map: SourceMap,
    pub storage_map: StorageMap,
    /// The contracts that it can create.
    pub children: Vec<Bytecode>,
}

/// Code that answers a machine's probes from the storage of its deployed contract.
///
/// Run it at the contract's address, in place of the contract's code, after copying the immutables.
pub struct Inspector {
    pub code: Vec<u8>,
    /// The contract's code once it is deployed, with zeros where its immutables stand.
    pub deployed: Vec<u8>,
    pub immutables: Vec<Immutable>,
}

/// A field that the constructor writes into the deployed code.
pub struct Immutable {
    pub name: String,
    pub ty: Type,
    pub length: usize,
    /// Where the deployed code holds it. There is at least one such place.
    pub starts: Vec<usize>,
    /// Where the inspector needs it.
    pub copies: Vec<usize>,
}

impl Inspector {
    /// Its code, with the immutables of a contract that is `deployed`.
    pub fn for_deployed(&self, deployed: &[u8]) -> Vec<u8> {
        let mut code = self.code.clone();
        for immutable in &self.immutables {
            let start = immutable.starts[0];
            if let Some(value) = deployed.get(start..start + immutable.length) {
                for &copy in &immutable.copies {
                    code[copy..][..value.len()].copy_from_slice(value);
                }
            }
        }
        code
    }
}

/// Fails if the code is too large for the fork.
pub fn compile(machine: &Machine, fork: Fork) -> Result<Bytecode, Diagnostic> {
    check_fork(&machine.program, fork)?;
    let mut build = Build::new(machine, fork);
    let deployed = build.deployed();
    build.bytecode(&deployed)
}

/// The code through which clients read the contract.
pub fn inspector(machine: &Machine, fork: Fork) -> Result<Inspector, Diagnostic> {
    check_fork(&machine.program, fork)?;
    let mut build = Build::new(machine, fork);
    let deployed = build.deployed();
    Ok(build.inspector(deployed))
}

/// Both [`compile`] and [`inspector`], for little more than the time of one.
pub fn compile_and_inspect(
    machine: &Machine,
    fork: Fork,
) -> Result<(Bytecode, Inspector, Applied), Diagnostic> {
    check_fork(&machine.program, fork)?;
    let mut build = Build::new(machine, fork);
    let deployed = build.deployed();
    Ok((
        build.bytecode(&deployed)?,
        build.inspector(deployed),
        build.applied,
    ))
}

/// A listing of the creation code and the deployed code, also if they are too large to deploy.
pub fn assembly(machine: &Machine, fork: Fork) -> Result<String, Diagnostic> {
    check_fork(&machine.program, fork)?;
    let mut build = Build::new(machine, fork);
    let deployed = build.deployed();
    let (creation, program) = (build.creation(&deployed), &build.machine.program);
    let heading = |what, code: &Code| format!("; {what} for {fork}: {} bytes", code.bytes.len());
    let mut lines = vec![heading("Creation code", &creation)];
    lines.extend(listing::instructions(&creation, program));
    lines.extend(listing::data(&creation));
    lines.extend([String::new(), heading("Deployed code", &deployed)]);
    lines.extend(listing::instructions(&deployed, program));
    lines.extend(listing::data(&deployed));
    Ok(lines.join("\n") + "\n")
}

/// The program as it is lowered, after this back end's own rewrites.
pub fn prepared(machine: &Machine, fork: Fork) -> Program {
    Build::new(machine, fork).machine.program
}

/// The program with what the bounds prove stated on it, unless that pass is left out.
pub fn proven(machine: &Machine) -> Option<Program> {
    machine.passes.contains(Pass::EliminateChecks).then(|| {
        let mut machine = machine.clone();
        Bounds::proving(&mut machine, layout::LENGTH_BITS);
        machine.program
    })
}

/// A listing of where each field lives.
pub fn layout(machine: &Machine, fork: Fork) -> String {
    let build = Build::new(machine, fork);
    build.layout.listing(&build.machine.program)
}

/// The functions of the deployed code, as the optimiser leaves them.
pub fn graph(machine: &Machine, fork: Fork) -> String {
    let mut module = Build::new(machine, fork).runtime();
    optimise::optimise(&mut module);
    let functions = optimise::Calls::of(&module).top_down.into_iter().map(|id| {
        let function = &module.functions[id];
        format!("; {id:?}: {}\n{function}\n", function.name)
    });
    let reverts = module.reverts.iter().enumerate();
    let reverts = reverts.map(|(index, revert)| format!("; revert {index}: {revert:?}\n"));
    functions.chain(reverts).collect()
}

/// The code that deploys a contract which another creates, whatever its size.
fn child_code(child: &Program, fork: Fork, passes: Passes) -> Vec<u8> {
    let mut build = Build::new(&protocol::lower_with(child, passes), fork);
    let deployed = build.deployed();
    build.creation(&deployed).bytes
}

/// A machine that is prepared and laid out for a fork.
struct Build {
    machine: Machine,
    layout: Layout,
    fork: Fork,
    applied: Applied,
}

impl Build {
    fn new(machine: &Machine, fork: Fork) -> Build {
        let mut applied = Applied::new();
        let mut preparation = Preparation {
            machine: machine.clone(),
            costs: fork.costs().for_calls(machine.program.calls),
            changed: false,
        };
        machine
            .passes
            .run(PREPARATIONS, &mut preparation, |pass, it| {
                if it.changed {
                    assert_valid(&it.machine.program, pass);
                    applied.insert(pass.name());
                }
            });
        let mut machine = preparation.machine;
        let layout = Layout::new(&mut machine, fork);
        applied.extend(layout.savings());
        Build {
            machine,
            layout,
            fork,
            applied,
        }
    }

    fn context(&self) -> Context<'_> {
        Context::new(&self.machine, &self.layout, self.fork)
    }

    fn runtime(&self) -> graph::Module {
        let program = &self.machine.program;
        let entries: Vec<&Entry> = program.entries.iter().collect();
        lower::runtime(
            self.context(),
            &entries,
            program.receive,
            program.fallback.as_ref(),
        )
    }

    fn deployed(&mut self) -> Code {
        let mut module = self.runtime();
        // Clients can ask for an immutable that the contract itself never reads.
        module.immutables = immutables_of(&self.layout).collect();
        self.finish(module)
    }

    fn creation(&mut self, deployed: &Code) -> Code {
        let mut module = lower::constructor(self.context(), deployed);
        // This code runs once, and is not deposited.
        (module.costs.code_byte, module.costs.calls) = (0, 1);
        self.finish(module)
    }

    fn bytecode(&mut self, deployed: &Code) -> Result<Bytecode, Diagnostic> {
        let children = (self.machine.program.children.iter())
            .map(|child| compile(&protocol::lower_with(child, self.machine.passes), self.fork))
            .collect::<Result<_, _>>()?;
        within_limit(
            &self.machine,
            "the contract's code",
            deployed,
            self.fork.most_deployed_bytes(),
        )?;
        let creation = self.creation(deployed);
        if let Some(limit) = self.fork.most_creation_bytes() {
            within_limit(&self.machine, "the code that deploys it", &creation, limit)?;
        }
        Ok(Bytecode {
            name: self.machine.program.name.clone(),
            creation: creation.bytes,
            creation_map: creation.source_map,
            deployed: deployed.bytes.clone(),
            deployed_map: deployed.source_map.clone(),
            storage_map: self.layout.storage_map(&self.machine.program),
            children,
        })
    }

    fn inspector(&mut self, deployed: Code) -> Inspector {
        let probes: Vec<&Entry> = self.machine.probes().collect();
        let mut module = lower::runtime(self.context(), &probes, None, None);
        // Nobody pays for its gas.
        module.passes = module.passes.remove(Pass::StackSearch);
        let code = self.finish(module);
        let mut immutables = Vec::new();
        for (index, field) in self.machine.program.fields.iter().enumerate() {
            let (id, both) = (FieldId(index), [&deployed, &code]);
            let (length, [starts, copies]) =
                match (&self.layout.homes[index], self.layout.table_offset(id)) {
                    (Home::Immutable(bytes), _) => {
                        (*bytes, both.map(|it| it.immutable_offsets(id)))
                    }
                    (_, Some(offset)) => (
                        layout::table_size(&field.ty),
                        both.map(|it| vec![it.table + offset]),
                    ),
                    (_, None) => continue,
                };
            immutables.push(Immutable {
                name: field.name.clone(),
                ty: field.ty.clone(),
                length,
                starts,
                copies,
            });
        }
        Inspector {
            code: code.bytes,
            deployed: deployed.bytes,
            immutables,
        }
    }

    fn finish(&mut self, mut module: graph::Module) -> Code {
        optimise::optimise(&mut module);
        self.applied.append(&mut module.applied);
        let costs = module.costs;
        assemble::assemble(schedule::schedule(module), self.fork, costs)
    }
}

fn immutables_of(layout: &Layout) -> impl Iterator<Item = (FieldId, usize)> {
    let homes = layout.homes.iter().enumerate();
    homes.filter_map(|(index, home)| match home {
        Home::Immutable(bytes) => Some((FieldId(index), *bytes)),
        _ => None,
    })
}

fn within_limit(
    machine: &Machine,
    what: &str,
    code: &Code,
    limit: usize,
) -> Result<(), Diagnostic> {
    let (name, size) = (&machine.program.name, code.bytes.len());
    if size <= limit {
        return Ok(());
    }
    Err(Diagnostic::error(
        machine.program.span,
        format!("`{name}` is too large: {what} takes {size} bytes, and the size limit is {limit}"),
        "move some functions into a second contract, and call it through an `#[interface]`",
    ))
}
