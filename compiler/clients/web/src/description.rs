//! What the TypeScript client and the page need to know of a program besides its pin.

use alloy_json_abi::Param;
use alloy_primitives::Selector;
use prisma_compiler::Contract;
use prisma_ir::{
    Code, Entry, FunctionId, Local, Mutability, Origin, Program, StepKind, Stmt, Type, Variant, abi,
};
use serde_json::{Value, json};

/// What the compiler keeps for a channel, beside the program's own locals.
const CHANNEL_LOCALS: [&str; 4] = ["mover", "entries", "applied", "window_end"];

/// What an entry is to the protocols.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Function,
    /// It starts an instance.
    Start,
    Step {
        of_instance: bool,
    },
    /// It posts the log of a channel.
    Settle,
}

/// A field or a local that clients read.
pub struct Variable {
    /// The name that a pin knows it by.
    pub source: String,
    pub ty: Type,
    pub parameter: Param,
}

impl Variable {
    pub fn json(&self) -> Value {
        let parameter = shape(&self.parameter, &self.ty);
        let mut json = json!({ "source": self.source, "type": abi::type_name(&self.ty) });
        if let Type::Tuple(_) = self.ty {
            json["spread"] = parameter["components"].clone();
        }
        json["parameter"] = parameter;
        json
    }

    fn of(program: &Program, name: &str, source: &str, ty: &Type) -> Variable {
        Variable {
            source: source.into(),
            ty: ty.clone(),
            parameter: Param {
                name: name.into(),
                ..abi::param(program, "", ty)
            },
        }
    }
}

/// The `#[cross]` fields that are no maps, under the names of their getters.
pub fn fields(program: &Program) -> Vec<Variable> {
    let variable = |entry: &Entry| {
        let Origin::Getter(id) = program.function(entry.function).origin else {
            return None;
        };
        let field = &program.fields[id.0];
        (!field.ty.contains_map())
            .then(|| Variable::of(program, &entry.abi_name, &field.name, &field.ty))
    };
    program.entries.iter().filter_map(variable).collect()
}

/// Every local that some phase shows. Two may share a name, if their types differ.
pub fn locals(contract: &Contract) -> Vec<Variable> {
    let (program, phases) = (contract.program(), contract.machine().all_phases());
    let is_shown = |local: &&Local| {
        let mut declared = program.functions.iter().flat_map(|it| &it.locals);
        !CHANNEL_LOCALS.contains(&local.name.as_str())
            || declared.any(|it| it.name == local.name && it.ty == local.ty)
    };
    let kept = phases.flat_map(|phase| &phase.locals);
    let mut all: Vec<Local> = kept.filter(is_shown).cloned().collect();
    for function in &program.functions {
        function.body.each_stmt(|stmt| {
            if let Stmt::Select(arms) = stmt {
                let reads = arms.iter().flat_map(|arm| &arm.client_reads);
                all.extend(reads.map(|id| function.locals[id.0].clone()));
            }
        });
    }
    let mut variables: Vec<Variable> = Vec::new();
    for Local { name, mut ty } in all {
        ty.erase(Type::is_sealed, &Type::B256);
        if !variables.iter().any(|it| it.source == name && it.ty == ty) {
            let shown = abi::default_name(&name, program.exact_names);
            variables.push(Variable::of(program, &shown, &name, &ty));
        }
    }
    variables
}

/// The names of the protocols' steps, each once.
pub fn steps(program: &Program) -> Vec<&str> {
    let mut names: Vec<&str> = Vec::new();
    for step in program
        .steps
        .iter()
        .filter(|it| it.kind != StepKind::Settle)
    {
        if !names.contains(&step.abi_name.as_str()) {
            names.push(&step.abi_name);
        }
    }
    names
}

/// For each step of each phase, how a client takes it without a body.
pub fn step_kinds(contract: &Contract) -> Value {
    let machine = contract.machine();
    let phases = machine.all_phases().map(|phase| {
        let steps = phase.transitions.iter();
        let kinds = steps.map(|it| match machine.program.steps[it.step.0].kind {
            StepKind::Message | StepKind::Settle => None,
            StepKind::Stake => Some("stake"),
            StepKind::Opening => Some("opening"),
            StepKind::Timeout { .. } => Some("timeout"),
        });
        Value::from_iter(kinds)
    });
    phases.collect()
}

/// That of the entry with this selector.
pub fn role(contract: &Contract, selector: Selector) -> Role {
    let (source, machine) = (contract.program(), &contract.machine().program);
    let starts = |entry: &Entry| {
        source.instances.started_by(entry.function).is_some()
            && abi::entry_selector(source, entry) == selector
    };
    let mut steps = machine.steps.iter();
    match steps.find(|it| abi::selector(&it.abi_name, &it.parameter_types()) == selector) {
        Some(step) if step.kind == StepKind::Settle => Role::Settle,
        Some(step) => Role::Step {
            of_instance: step.of_instance,
        },
        None if source.entries.iter().any(starts) => Role::Start,
        None => Role::Function,
    }
}

/// The function that the source has for an entry of `machine`. A step has none.
pub fn declared(source: &Program, machine: &Program, entry: &Entry) -> Option<FunctionId> {
    let is_init = |init: &Entry| init.function == entry.function;
    if machine.init.as_ref().is_some_and(is_init) {
        return source.init.as_ref().map(|init| init.function);
    }
    let selector = abi::entry_selector(machine, entry);
    let mut entries = source.entries.iter();
    let found = entries.find(|it| abi::entry_selector(source, it) == selector);
    found.map(|it| it.function)
}

/// The inputs of an entry of `machine`, and their types in the source. In a transaction, a
/// `Sealed<T>` is a `bytes32` that has the `T` as its one component.
pub fn inputs(source: &Program, machine: &Program, entry: &Entry) -> (Vec<Param>, Vec<Type>) {
    let written = match declared(source, machine, entry) {
        Some(function) => source
            .function(function)
            .parameter_types()
            .cloned()
            .collect(),
        None => (source.steps.iter().find(|it| it.abi_name == entry.abi_name))
            .map_or(Vec::new(), |step| step.message.spread()),
    };
    let mut types: Vec<Type> = machine
        .function(entry.function)
        .parameter_types()
        .cloned()
        .collect();
    let mut parameters = abi::json_function(machine, entry).inputs;
    if entry.mutability != Mutability::View {
        types.splice(types.len() - written.len().., written);
        (parameters.iter_mut().zip(&types)).for_each(|(it, ty)| mark_seals(source, it, ty));
    }
    (parameters, types)
}

fn mark_seals(program: &Program, parameter: &mut Param, ty: &Type) {
    let ty = innermost(ty);
    let mut parts = ty.members();
    if let Type::Sealed(secret) = ty {
        parameter.components.push(abi::param(program, "", secret));
        parts.push(secret);
    }
    (parameter.components.iter_mut().zip(parts)).for_each(|(it, ty)| mark_seals(program, it, ty));
}

/// The transactions that take a `Sealed`, with the shapes of their inputs. The deployment has no name.
pub fn sealing(contract: &Contract) -> Value {
    let (source, machine) = (contract.program(), &contract.machine().program);
    let entries = machine.entries.iter().map(|it| (it.abi_name.as_str(), it));
    let entries = machine.init.iter().map(|it| ("", it)).chain(entries);
    let described = entries.filter_map(|(name, entry)| {
        let (parameters, types) = inputs(source, machine, entry);
        let has_seal = types.iter().any(|ty| ty.contains(&Type::is_sealed));
        has_seal.then(|| json!({ "name": name, "inputs": shapes(&parameters, &types) }))
    });
    described.collect()
}

/// An entry in the ABI's form, with a [`shape`] for each parameter.
pub fn function(program: &Program, entry: &Entry) -> Value {
    let (abi, function) = (
        abi::json_function(program, entry),
        program.function(entry.function),
    );
    let mut json = json!(abi);
    json["inputs"] = shapes(&abi.inputs, function.parameter_types());
    json["outputs"] = shapes(&abi.outputs, &function.returns.spread());
    json
}

pub fn shapes<'a>(parameters: &[Param], types: impl IntoIterator<Item = &'a Type>) -> Value {
    let pairs = parameters.iter().zip(types);
    pairs.map(|(parameter, ty)| shape(parameter, ty)).collect()
}

/// A parameter of the ABI, with the names of the variants that the ABI leaves out.
fn shape(parameter: &Param, ty: &Type) -> Value {
    let ty = innermost(ty);
    let mut json = json!({ "name": parameter.name, "type": parameter.ty });
    if let Type::Enum(def) = ty {
        json["variants"] = json!(def.variants);
    }
    if ty.has_variants() {
        let case = |it: &Variant| json!({ "name": it.name, "members": Vec::from_iter(it.members.clone()) });
        json["cases"] = ty.variants().iter().map(case).collect();
    }
    match (ty, &parameter.components[..]) {
        (_, []) => {}
        (Type::Sealed(secret), [inner]) => json["sealed"] = shape(inner, secret),
        (_, components) => json["components"] = shapes(components, ty.members()),
    }
    json
}

/// A parameter's components are those of its elements.
pub fn innermost(mut ty: &Type) -> &Type {
    while let Type::Array(element, _) | Type::Vec(element) = ty {
        ty = element;
    }
    ty
}
