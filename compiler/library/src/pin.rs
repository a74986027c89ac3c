//! The pin of what this compiler makes.

use crate::Fork;
use prisma_ir::{Code, Entry, Machine, Origin, Program, StepId, Stmt, Type, abi};
use prisma_pin::*;
use prisma_source::Diagnostic;

/// Stands for an arm's subject among its locals, none of which can have this name.
const SUBJECT: &str = "(subject)";

/// Compiles a machine, and describes the result for clients. `program` is the machine's, before the
/// protocol passes.
pub fn record_pin(program: &Program, machine: &Machine, fork: Fork) -> Result<Pin, Diagnostic> {
    let (prisma_evm::Bytecode { creation, .. }, inspector, _) =
        prisma_evm::compile_and_inspect(machine, fork)?;
    let immutables = inspector.immutables.into_iter().map(|immutable| Immutable {
        variable: variable(&immutable.name, &immutable.ty),
        length: immutable.length,
        starts: immutable.starts,
        copies: immutable.copies,
    });
    let functions = (program.entries.iter())
        .map(|entry| function(&program.function(entry.function).name, program, entry));
    let fields = program.functions.iter().filter_map(|getter| {
        let Origin::Getter(field) = getter.origin else {
            return None;
        };
        let (name, probe) = (
            &program.fields[field.0].name,
            &machine.field_probes[field.0],
        );
        Some(function(name, &machine.program, probe.as_ref()?))
    });
    let phases = machine.phases.iter().map(|phase| {
        let transitions = phase.transitions.iter();
        (transitions.map(|it| transition(program, machine, it))).collect()
    });
    let phase_locals = machine.phases.iter().map(|phase| PhaseLocals {
        locals_probe: abi::entry_selector(&machine.program, &phase.locals_probe),
        locals: phase
            .locals
            .iter()
            .map(|it| variable(&it.name, &it.ty))
            .collect(),
    });
    Ok(Pin {
        format_version: FORMAT_VERSION,
        name: program.name.clone(),
        compiler: env!("CARGO_PKG_VERSION").into(),
        fork: fork.name().into(),
        abi: abi::json_abi(&machine.program),
        creation: creation.into(),
        deployed: inspector.deployed.into(),
        inspector: inspector.code.into(),
        immutables: immutables.collect(),
        functions: functions.collect(),
        fields: fields.collect(),
        phase_probe: abi::entry_selector(&machine.program, &machine.phase_probe),
        phases: phases.collect(),
        phase_locals: phase_locals.collect(),
    })
}

fn function(name: &str, program: &Program, entry: &Entry) -> Function {
    let function = program.function(entry.function);
    Function {
        name: name.into(),
        selector: abi::entry_selector(program, entry),
        inputs: function.parameter_types().map(abi::type_name).collect(),
        outputs: type_names(&function.returns),
    }
}

fn transition(
    program: &Program,
    machine: &Machine,
    transition: &prisma_ir::Transition,
) -> Transition {
    let step = &program.steps[transition.step.0];
    let earlier = program.steps.iter().enumerate().filter(|(index, other)| {
        other.abi_name == step.abi_name && (other.span, *index) < (step.span, transition.step.0)
    });
    Transition {
        name: step.abi_name.clone(),
        occurrence: earlier.count(),
        selector: abi::selector(&step.abi_name, &step.parameter_types()),
        inputs: type_names(&step.message),
        paid: step.paid,
        who_probe: abi::entry_selector(&machine.program, &transition.who_probe),
        locals_probe: abi::entry_selector(&machine.program, &transition.locals_probe),
        locals: client_reads(program, transition.step),
    }
}

fn client_reads(program: &Program, step: StepId) -> Vec<Variable> {
    let mut variables = Vec::new();
    for function in &program.functions {
        function.body.each_stmt(|stmt| {
            if let Stmt::Select(arms) = stmt
                && let Some(arm) = arms.iter().find(|arm| arm.step == step)
            {
                let locals = arm.client_reads.iter().map(|id| &function.locals[id.0]);
                variables = locals.map(|it| variable(&it.name, &it.ty)).collect();
                variables.extend(arm.subject.iter().map(|it| variable(SUBJECT, &it.ty)));
            }
        });
    }
    variables
}

fn variable(name: &str, ty: &Type) -> Variable {
    Variable {
        name: name.into(),
        ty: abi::type_name(ty),
    }
}

fn type_names(ty: &Type) -> Vec<String> {
    ty.spread().iter().map(abi::type_name).collect()
}
