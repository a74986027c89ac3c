//! The pin of what this compiler makes.

use crate::Fork;
use prisma_ir::{Code, Entry, Machine, Origin, Phase, Program, StepId, StepKind, Stmt, Type, abi};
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
    let functions = program.entries.iter().map(|entry| {
        let mut function = function(&program.function(entry.function).name, program, entry);
        if program.instances.started_by(entry.function).is_some() {
            function.outputs = type_names(&prisma_ir::INSTANCE_ID);
        }
        function
    });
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
    let probe = |probe: &Entry| abi::entry_selector(&machine.program, probe);
    let phases = |phases: &[Phase]| {
        let transitions = |phase: &Phase| {
            let transitions = phase.transitions.iter();
            (transitions.map(|it| transition(program, machine, phase, it))).collect()
        };
        phases.iter().map(transitions).collect()
    };
    let phase_locals = |phases: &[Phase]| {
        let locals = |phase: &Phase| PhaseLocals {
            locals_probe: probe(&phase.locals_probe),
            locals: (phase.locals.iter().map(|it| variable(&it.name, &it.ty))).collect(),
        };
        phases.iter().map(locals).collect()
    };
    let protocols = program.instances.protocols.iter().zip(&machine.instances);
    let instances = protocols.map(|(protocol, instance)| {
        let start = (program.entries.iter()).find(|it| it.function == protocol.function);
        Protocol {
            name: program.function(protocol.function).name.clone(),
            selector: abi::entry_selector(program, start.expect("an entry starts it")),
            phase_probe: probe(&instance.phase_probe),
            phases: phases(&instance.phases),
            phase_locals: phase_locals(&instance.phases),
        }
    });
    let mut pin = Pin {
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
        phase_probe: probe(&machine.phase_probe),
        phases: phases(&machine.phases),
        phase_locals: phase_locals(&machine.phases),
        instances: instances.collect(),
        last_id_probe: machine.last_id_probe.as_ref().map(probe),
    };
    pin.format_version = pin.needed_version();
    Ok(pin)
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
    phase: &Phase,
    transition: &prisma_ir::Transition,
) -> Transition {
    // The passes have added the steps that settle a channel.
    let steps = &machine.program.steps;
    let step = &steps[transition.step.0];
    let mut locals = client_reads(program, transition.step);
    let probed = &machine
        .program
        .function(transition.locals_probe.function)
        .returns;
    let subject = probed.members().into_iter().nth(locals.len());
    locals.extend(subject.map(|ty| variable(SUBJECT, ty)));
    let earlier = steps.iter().enumerate().filter(|(index, other)| {
        other.abi_name == step.abi_name && (other.span, *index) < (step.span, transition.step.0)
    });
    let is_in_channel =
        (phase.transitions.iter()).any(|it| steps[it.step.0].kind == StepKind::Settle);
    Transition {
        name: step.abi_name.clone(),
        occurrence: earlier.count(),
        selector: abi::selector(&step.abi_name, &step.parameter_types()),
        inputs: type_names(&step.message),
        paid: step.paid,
        settle: step.kind == StepKind::Settle,
        timeout: is_in_channel && matches!(step.kind, StepKind::Timeout { .. }),
        who_probe: abi::entry_selector(&machine.program, &transition.who_probe),
        locals_probe: abi::entry_selector(&machine.program, &transition.locals_probe),
        locals,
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
