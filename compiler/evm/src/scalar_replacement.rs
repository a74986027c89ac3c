//! Scalar replacement of aggregates: takes apart the fields whose parts fare better as fields of
//! their own.
//!
//! Each part then lies beside those that it is used with, in the code if only the constructor
//! writes it, or as a choice if it only changes places with others.

use super::layout::table_size;

use prisma_ir::{CallGraph, Code, Machine, Mutability, Program, Root, Type, runtime_roots};
use prisma_middle::analysis::fixed_fields;
use prisma_middle::rewrite::flatten_fields;

const MAX_MEMBERS: usize = 16;

/// Reading an element by an index that is not known takes a comparison for each.
const MAX_ELEMENTS: usize = 3;

/// Tells whether it changed anything.
pub fn replace_fields(machine: &mut Machine) -> bool {
    let before = machine.program.fields.len();
    flatten_fields(&mut machine.program, wanted);
    machine.program.fields.len() > before
}

fn wanted(program: &Program) -> Vec<bool> {
    let has_parts = |ty: &Type| match ty {
        _ if ty.contains_map() => false,
        Type::Array(element, length) => {
            **element == Type::Address && (2..=MAX_ELEMENTS).contains(length)
        }
        _ => {
            (2..=MAX_MEMBERS).contains(&ty.members().len())
                && (ty.is_dynamic() || table_size(ty) > 32)
        }
    };
    let mut wanted: Vec<bool> = program
        .fields
        .iter()
        .map(|field| has_parts(&field.ty))
        .collect();
    if !wanted.contains(&true) {
        return wanted;
    }
    wanted
        .iter_mut()
        .zip(fixed_fields(program))
        .for_each(|(wanted, fixed)| *wanted &= !fixed);
    // A value that is used whole would be loaded at once, and its sequences copied.
    let views = program
        .entries
        .iter()
        .filter(|entry| entry.mutability == Mutability::View);
    let views: Vec<_> = views.map(|entry| entry.function).collect();
    let paid =
        CallGraph::new(program).reachable(runtime_roots(program).filter(|id| !views.contains(id)));
    for (function, _) in program.functions.iter().zip(paid).filter(|it| it.1) {
        function.body.each_place(|place, _| {
            if let (Root::Field(field), []) = (place.root, &place.path[..]) {
                wanted[field.0] &= matches!(program.fields[field.0].ty, Type::Array(..));
            }
        });
    }
    wanted
}
