//! What the TypeScript client and the page need to know of a program besides its pin.

use alloy_json_abi::Param;
use prisma_compiler::Contract;
use prisma_ir::{Code, Entry, Local, Origin, Program, Stmt, Type, Variant, abi};
use serde_json::{Value, json};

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
    let (program, phases) = (contract.program(), contract.machine().phases.iter());
    let mut all: Vec<Local> = phases.flat_map(|phase| phase.locals.clone()).collect();
    for function in &program.functions {
        function.body.each_stmt(|stmt| {
            if let Stmt::Select(arms) = stmt {
                let reads = arms.iter().flat_map(|arm| &arm.client_reads);
                all.extend(reads.map(|id| function.locals[id.0].clone()));
            }
        });
    }
    let mut variables: Vec<Variable> = Vec::new();
    for Local { name, ty } in all {
        if !variables.iter().any(|it| it.source == name && it.ty == ty) {
            let shown = abi::default_name(&name, program.exact_names);
            variables.push(Variable::of(program, &shown, &name, &ty));
        }
    }
    variables
}

/// The names of the protocol's steps, each once.
pub fn steps(program: &Program) -> Vec<&str> {
    let mut names: Vec<&str> = Vec::new();
    for step in &program.steps {
        if !names.contains(&step.abi_name.as_str()) {
            names.push(&step.abi_name);
        }
    }
    names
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
fn shape(parameter: &Param, mut ty: &Type) -> Value {
    while let Type::Array(element, _) | Type::Vec(element) = ty {
        ty = element;
    }
    let mut json = json!({ "name": parameter.name, "type": parameter.ty });
    if let Type::Enum(def) = ty {
        json["variants"] = json!(def.variants);
    }
    if ty.has_variants() {
        let case = |it: &Variant| json!({ "name": it.name, "members": Vec::from_iter(it.members.clone()) });
        json["cases"] = ty.variants().iter().map(case).collect();
    }
    if !parameter.components.is_empty() {
        json["components"] = shapes(&parameter.components, ty.members());
    }
    json
}
