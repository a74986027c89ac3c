//! Writes a pin of format version 1. `run` compiles this as a module of Prisma 0.2.0's bytecode
//! back end, so it follows that release's names and never changes with the compiler.

use super::{Context, Home, Layout, build, compile, deployed, layout, lower};
use crate::ir::{Entry, FieldId, Origin, Program, Stmt, Transition, Type};
use crate::stack::with_deep_stack;
use crate::transform::Code;
use crate::{Contract, Fork, Source, abi, check, decode_text};
use alloy_primitives::hex::encode_prefixed;
use alloy_primitives::keccak256;
use serde_json::{Value, json};
use std::path::Path;
use std::process::ExitCode;

pub fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().collect();
    let (file, folder) = (Path::new(&arguments[1]), Path::new(&arguments[2]));
    match with_deep_stack(|| write(file, folder, arguments[3].parse()?)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(why) => {
            eprintln!("{why}");
            ExitCode::FAILURE
        }
    }
}

fn write(file: &Path, folder: &Path, fork: Fork) -> Result<(), String> {
    let read = |path: &Path| {
        let text = decode_text(&std::fs::read(path).ok()?).ok()?;
        Some(Source::new(path.display().to_string(), text))
    };
    let source = read(file).ok_or_else(|| format!("cannot read {}", file.display()))?;
    let contract = check(&source, &|other| read(&file.parent()?.join(other)));
    let contract = contract.map_err(|errors| errors.to_string())?;
    let text = format!("{:#}\n", pin(&contract, fork)?);
    let hash = &encode_prefixed(keccak256(&text))[2..10];
    let path = folder.join(format!("{}-{fork}-{hash}.json", contract.name()));
    let written = std::fs::create_dir_all(folder).and_then(|()| std::fs::write(&path, text));
    written.map_err(|why| format!("cannot write {}: {why}", path.display()))?;
    eprintln!("wrote {}", path.display());
    Ok(())
}

fn pin(contract: &Contract, fork: Fork) -> Result<Value, String> {
    let (source, machine) = (contract.program(), contract.machine());
    let (program, layout) = (&machine.program, Layout::new(machine, fork));
    let creation = compile(machine, fork).map_err(|_| "the contract is too large to deploy")?;
    let context = Context::new(machine, &layout, fork);
    let probes: Vec<&Entry> = machine.probes().collect();
    let (deployed, inspector) = (deployed(context), lower::runtime(context, &probes, None));
    let inspector = build(inspector, fork);
    let (mut immutables, mut fields) = (Vec::new(), Vec::new());
    for (index, field) in program.fields.iter().enumerate() {
        let id = FieldId(index);
        if (source.functions.iter()).any(|it| it.origin == Origin::Getter(id)) {
            let probe = machine.field_probes[index].as_ref();
            fields.extend(probe.map(|probe| function(&field.name, program, probe)));
        }
        let (length, [starts, copies]) = match layout.homes[index] {
            Home::Immutable(bytes) => (
                bytes,
                [&deployed, &inspector].map(|code| code.immutable_offsets(id)),
            ),
            Home::Table(offset) => (
                layout::table_size(&field.ty),
                [&deployed, &inspector].map(|code| vec![code.data + offset]),
            ),
            Home::Zero | Home::Storage(..) => continue,
        };
        immutables.push(json!({
            "name": field.name, "type": abi::type_name(&field.ty),
            "length": length, "starts": starts, "copies": copies,
        }));
    }
    let functions = (source.entries.iter())
        .map(|entry| function(&source.function(entry.function).name, source, entry));
    let phases = machine.phases.iter().map(|phase| {
        Value::from_iter(phase.transitions.iter().map(|it| step(source, program, it)))
    });
    Ok(json!({
        "format_version": 1, "name": source.name, "compiler": "0.2.0", "fork": fork.name(),
        "abi": contract.abi(),
        "creation": encode_prefixed(creation.creation),
        "deployed": encode_prefixed(&deployed.bytes),
        "inspector": encode_prefixed(&inspector.bytes),
        "immutables": immutables,
        "functions": Value::from_iter(functions),
        "fields": fields,
        "phase_probe": abi::entry_selector(program, &machine.phase_probe),
        "phases": Value::from_iter(phases),
    }))
}

fn function(name: &str, program: &Program, entry: &Entry) -> Value {
    let function = program.function(entry.function);
    json!({
        "name": name, "selector": abi::entry_selector(program, entry),
        "inputs": types(function.parameter_types()), "outputs": types(&function.returns.spread()),
    })
}

fn step(source: &Program, program: &Program, transition: &Transition) -> Value {
    let (id, mut locals) = (transition.step, Vec::new());
    for function in &source.functions {
        function.body.each_stmt(|stmt| {
            let Stmt::Select(arms) = stmt else { return };
            for arm in arms.iter().filter(|arm| arm.step == id) {
                let reads = arm.client_reads.iter().map(|it| &function.locals[it.0]);
                let reads =
                    reads.map(|it| json!({ "name": it.name, "type": abi::type_name(&it.ty) }));
                locals = reads.collect();
            }
        });
    }
    let (step, steps) = (&source.steps[id.0], source.steps.iter().enumerate());
    let namesakes = steps.filter(|(_, other)| other.abi_name == step.abi_name);
    let earlier = namesakes.filter(|(index, other)| (other.span, *index) < (step.span, id.0));
    let message = step.message.spread();
    json!({
        "name": step.abi_name, "occurrence": earlier.count(),
        "selector": abi::selector(&step.abi_name, &message),
        "inputs": types(&message), "paid": step.paid,
        "who_probe": abi::entry_selector(program, &transition.who_probe),
        "locals_probe": abi::entry_selector(program, &transition.locals_probe),
        "locals": locals,
    })
}

fn types<'a>(types: impl IntoIterator<Item = &'a Type>) -> Value {
    types.into_iter().map(abi::type_name).collect()
}
