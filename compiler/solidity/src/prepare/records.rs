//! Gathers the fields of each protocol with instances in one map of structs, as people write it.

use crate::layout::slots;
use prisma_ir::{
    Access, Code, Expr, Field, FieldId, FieldKind, INSTANCE_ID, Program, Root, Stmt, StructType,
    Type, runtime_roots, truth,
};
use prisma_middle::protocol::type_name;
use std::collections::HashSet;
use std::sync::Arc;

pub fn gather(program: &mut Program) {
    for index in 0..program.instances.protocols.len() {
        let protocol = program.instances.protocols[index].clone();
        let is_member = |id: FieldId| program.fields[id.0].kind == FieldKind::Instance(index);
        let members = slots(program, runtime_roots(program), is_member).concat();
        let name = program.function(protocol.function).name.clone();
        let ty = record_type(program, &name, &members);
        let record = Root::Field(program.add_field(Field {
            name: format!("{name}_instances"),
            ty: Type::Map(INSTANCE_ID.into(), ty.clone().into()),
            kind: FieldKind::Protocol,
        }));
        let sets_zero = |stmt: &Stmt, field: Option<FieldId>| {
            matches!(stmt, Stmt::Assign(place, value)
                if field.map(Root::Field) == Some(place.root) && truth(value) == Some(false))
        };
        for function in &mut program.functions {
            function.body.rewrite_blocks(|block| {
                let end = block.iter().position(|it| sets_zero(it, protocol.open));
                let Some(end) = end else {
                    return;
                };
                if let Stmt::Assign(place, value) = &mut block[end] {
                    (place.root, *value) = (record, Expr::zero(ty.clone()));
                }
                if end > 0 && sets_zero(&block[end - 1], protocol.phase) {
                    block.remove(end - 1);
                }
            });
            function.body.rewrite_places(|place, _| {
                if let Some(member) = members.iter().position(|&it| Root::Field(it) == place.root) {
                    place.root = record;
                    place.path.insert(1, Access::Member(member));
                }
            });
        }
    }
}

fn record_type(program: &Program, protocol: &str, members: &[FieldId]) -> Type {
    let mut taken = HashSet::new();
    let members = members.iter().map(|id| {
        let field = &program.fields[id.0];
        let mut name = field.name.clone();
        while !taken.insert(name.clone()) {
            name.push('_');
        }
        (name, field.held().clone())
    });
    Type::Struct(Arc::new(StructType {
        arguments: Vec::new(),
        module: String::new(),
        name: format!("{}Instance", type_name(protocol)),
        members: members.collect(),
        variants: Vec::new(),
    }))
}
