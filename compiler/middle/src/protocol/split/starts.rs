//! Makes the start of an instance explicit: it takes the next id, and gives it.

use crate::protocol::probes::add_probe;
use prisma_ir::visit::Usage;
use prisma_ir::{
    BinaryOp, Block, Code, DebugLoc, Environment, Expr, ExprKind, Field, FieldKind, INSTANCE_ID,
    LocalId, Machine, Place, Root, Stmt, Type, fill_locs,
};
use std::collections::HashSet;

pub fn number_instances(machine: &mut Machine) {
    let program = &mut machine.program;
    if program.instances.protocols.is_empty() {
        return;
    }
    let field = program.add_field(Field::holding("last_id", INSTANCE_ID, FieldKind::Protocol));
    program.instances.last_id = Some(field);
    let last = Expr::read(Place::field(field), INSTANCE_ID);
    machine.last_id_probe = Some(add_probe(program, "last_id", Vec::new(), last.clone()));
    for index in 0..program.instances.protocols.len() {
        let mut fresh = program.record(index).map(Root::Field).collect();
        let start = &mut program.functions[program.instances.protocols[index].function.0];
        drop_stores_of_zero(&mut start.body, &mut fresh);

        let id = start.add_local("id", INSTANCE_ID);
        name_instance(&mut start.body, id);
        start.returns = INSTANCE_ID;
        start.body.rewrite_stmts(|stmt| {
            if let Stmt::Return(result) = stmt {
                *result = Expr::local(id, INSTANCE_ID);
            }
        });
        let one = Expr::number(1, INSTANCE_ID);
        let mut numbering = vec![
            Stmt::Update(Place::field(field), BinaryOp::Add, one),
            Stmt::Let(id, last.clone()),
        ];
        fill_locs(&mut numbering, &DebugLoc::at(start.span));
        start.body.splice(..0, numbering);
    }
}

/// Replaces `instance()` by a local.
pub fn name_instance(body: &mut Block, id: LocalId) {
    body.rewrite_exprs(|expr| {
        if expr.kind == ExprKind::Environment(Environment::Instance) {
            expr.kind = ExprKind::Read(Place::local(id));
        }
    });
}

/// A new record is all zeros, and a store would pay for a slot that the start need not touch.
/// `fresh` are the fields that have not been written.
fn drop_stores_of_zero(block: &mut Block, fresh: &mut HashSet<Root>) {
    block.retain_mut(|stmt| {
        if let Stmt::Assign(place, value) = stmt
            && place.path.len() == 1
            && fresh.contains(&place.root)
            && is_zero(value)
        {
            return false;
        }
        let mut note = |place: &Place, usage| {
            if usage != Usage::Read {
                fresh.remove(&place.root);
            }
        };
        if let Stmt::If(condition, then, otherwise) = stmt {
            condition.each_place(&mut note);
            drop_stores_of_zero(then, fresh);
            drop_stores_of_zero(otherwise, fresh);
        } else {
            stmt.each_place(note);
        }
        true
    });
}

fn is_zero(value: &Expr) -> bool {
    match &value.kind {
        ExprKind::Zero => true,
        ExprKind::Word(word) => word.is_zero(),
        ExprKind::Repeat(element) => is_zero(element),
        ExprKind::Aggregate(parts) => {
            !matches!(value.ty, Type::Vec(_)) && parts.iter().all(is_zero)
        }
        _ => false,
    }
}
