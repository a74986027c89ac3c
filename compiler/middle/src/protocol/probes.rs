//! The probes that need no knowledge of the protocol.

use prisma_ir::{
    Access, Expr, FieldId, Function, IntType, Local, Machine, Mutability, Origin, Passes, Place,
    Probe, Program, Stmt, Successor, Type, add_local,
};

/// What the phase probe gives.
pub const PHASE_INDEX: Type = Type::Int(IntType::new(false, 32));

/// The machine of a protocol that ends at once. The passes fill in the rest.
pub fn machine_without_phases(mut program: Program, passes: Passes) -> Machine {
    let phase_probe = add_probe(&mut program, "phase", Vec::new(), Expr::zero(PHASE_INDEX));
    let fields = (0..program.fields.len()).map(FieldId);
    let field_probes = fields
        .map(|field| field_probe(&mut program, field))
        .collect();
    Machine {
        program,
        phases: Vec::new(),
        start: vec![Successor::End],
        phase_probe,
        field_probes,
        instances: Vec::new(),
        last_id_probe: None,
        passes,
    }
}

fn field_probe(program: &mut Program, field: FieldId) -> Option<Probe> {
    let (mut place, mut keys) = (Place::field(field), Vec::new());
    let mut ty = &program.fields[field.0].ty;
    while let Type::Map(key, value) = ty {
        let local = add_local(&mut keys, "key", key.key_word().clone());
        place = place.then(Access::Key(Expr::local(local, key.key_word().clone())));
        ty = value;
    }
    let value = (!ty.contains_map()).then(|| Expr::read(place, ty.clone()))?;
    Some(add_probe(
        program,
        &format!("field{}", field.0),
        keys,
        value,
    ))
}

pub fn add_probe(program: &mut Program, name: &str, parameters: Vec<Local>, value: Expr) -> Probe {
    let function = program.add_function(Function {
        name: name.to_owned(),
        parameters: parameters.len(),
        locals: parameters,
        returns: value.ty.clone(),
        body: vec![Stmt::Return(value)],
        origin: Origin::Generated,
        span: program.span,
    });
    Probe {
        abi_name: name.to_owned(),
        function,
        mutability: Mutability::View,
    }
}
