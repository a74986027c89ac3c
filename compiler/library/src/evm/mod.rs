//! The bytecode back end.
//!
//! ```text
//! machine -> layout -> lower -> graph -> optimise -> schedule -> assemble -> bytes
//! ```
//!
//! `docs/bytecode.md` describes the passes, the storage layout and the memory model.

mod assemble;
mod graph;
mod layout;
mod listing;
mod lower;
mod opcode;
mod optimise;
mod schedule;
#[cfg(test)]
mod tests;
mod word;

use crate::Fork;
use crate::diagnostics::Diagnostic;
use crate::ir::{Entry, FieldId, Machine, Program};
use crate::protocol;
use assemble::Code;
use layout::{Home, Layout};
use lower::Context;

pub struct Bytecode {
    /// The code that deploys the contract. The ABI-encoded arguments of `init` follow it.
    pub creation: Vec<u8>,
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
    pub field: FieldId,
    pub length: usize,
    /// Where the deployed code holds it. There is at least one such place.
    pub starts: Vec<usize>,
    /// Where the inspector needs it.
    pub copies: Vec<usize>,
}

pub fn compile(machine: &Machine, fork: Fork) -> Result<Bytecode, Diagnostic> {
    for product in &machine.program.products {
        compile(&protocol::lower(product), fork)?;
    }
    let layout = Layout::new(machine, fork);
    let context = Context::new(machine, &layout, fork);
    let deployed = deployed(context);
    within_limit(
        machine,
        "the contract's code",
        &deployed,
        fork.most_deployed_bytes(),
    )?;
    let creation = build(lower::constructor(context, &deployed), fork);
    if let Some(limit) = fork.most_creation_bytes() {
        within_limit(machine, "the code that deploys it", &creation, limit)?;
    }
    Ok(Bytecode {
        creation: creation.bytes,
    })
}

pub fn inspector(machine: &Machine, fork: Fork) -> Result<Inspector, Diagnostic> {
    let layout = Layout::new(machine, fork);
    let context = Context::new(machine, &layout, fork);
    let deployed = deployed(context);
    let probes: Vec<&Entry> = machine.probes().collect();
    let code = build(lower::runtime(context, &probes, None, None), fork);
    let mut immutables = Vec::new();
    for (index, home) in layout.homes.iter().enumerate() {
        let (field, both) = (FieldId(index), [&deployed, &code]);
        let (length, [starts, copies]) = match home {
            Home::Immutable(bytes) => (*bytes, both.map(|it| it.immutable_offsets(field))),
            Home::Table(offset) => (
                layout::table_size(&machine.program.fields[index].ty),
                both.map(|it| vec![it.data + offset]),
            ),
            Home::Zero | Home::Storage(..) => continue,
        };
        immutables.push(Immutable {
            field,
            length,
            starts,
            copies,
        });
    }
    Ok(Inspector {
        code: code.bytes,
        deployed: deployed.bytes,
        immutables,
    })
}

/// A listing of the creation code and the deployed code, also if they are too large to deploy.
pub fn assembly(machine: &Machine, fork: Fork) -> Result<String, Diagnostic> {
    let layout = Layout::new(machine, fork);
    let context = Context::new(machine, &layout, fork);
    let deployed = deployed(context);
    let creation = build(lower::constructor(context, &deployed), fork);
    let heading = |what, code: &Code| format!("; {what} for {fork}: {} bytes", code.bytes.len());
    let mut lines = vec![heading("Creation code", &creation)];
    lines.extend(listing::instructions(&creation, &machine.program));
    lines.extend(listing::data(&creation));
    lines.extend([String::new(), heading("Deployed code", &deployed)]);
    lines.extend(listing::instructions(&deployed, &machine.program));
    lines.extend(listing::data(&deployed));
    Ok(lines.join("\n") + "\n")
}

/// The functions of the deployed code, as the optimiser leaves them.
pub fn graph(machine: &Machine, fork: Fork) -> String {
    let layout = Layout::new(machine, fork);
    let mut module = runtime(Context::new(machine, &layout, fork));
    optimise::optimise(&mut module);
    let functions = optimise::Calls::of(&module).top_down.into_iter().map(|id| {
        let function = &module.functions[id];
        format!("; {id:?}: {}\n{function}\n", function.name)
    });
    let reverts = module.reverts.iter().enumerate();
    let reverts = reverts.map(|(index, revert)| format!("; revert {index}: {revert:?}\n"));
    functions.chain(reverts).collect()
}

fn runtime(context: Context) -> graph::Module {
    let entries: Vec<&Entry> = context.program.entries.iter().collect();
    let (receive, fallback) = (context.program.receive, context.program.fallback.as_ref());
    lower::runtime(context, &entries, receive, fallback)
}

/// The code that deploys a contract which another creates, whatever its size.
fn product_code(product: &Program, fork: Fork) -> Vec<u8> {
    let machine = protocol::lower(product);
    let layout = Layout::new(&machine, fork);
    let context = Context::new(&machine, &layout, fork);
    build(lower::constructor(context, &deployed(context)), fork).bytes
}

fn deployed(context: Context) -> Code {
    let mut code = build(runtime(context), context.fork);
    // Clients can ask for an immutable that the contract itself never reads.
    for (field, bytes) in immutables_of(context.layout) {
        code.immutables.entry(field).or_insert_with(|| {
            code.bytes.resize(code.bytes.len() + bytes, 0);
            vec![code.bytes.len() - bytes]
        });
    }
    code
}

fn build(mut module: graph::Module, fork: Fork) -> Code {
    optimise::optimise(&mut module);
    assemble::assemble(schedule::schedule(module), fork)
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
