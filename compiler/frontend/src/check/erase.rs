//! Turns each interface into the `Address` that it is to later stages and to clients.

use super::Checker;
use prisma_ir::{Code, ExprKind, Type, take};
use std::sync::Arc;

impl Checker<'_> {
    pub(super) fn erase_interfaces(&mut self) {
        if !self.types.values().flatten().any(Type::is_interface) {
            return;
        }
        let program = &mut self.program;
        for function in &mut program.functions {
            erase(&mut function.returns);
            (function.locals.iter_mut()).for_each(|it| erase(&mut it.ty));
            function.body.rewrite_exprs(|expr| {
                erase(&mut expr.ty);
                if let ExprKind::Cast(operand) = &mut expr.kind
                    && operand.ty == expr.ty
                {
                    *expr = take(operand);
                }
            });
        }
        let logged = program.events.iter_mut().flat_map(|it| &mut it.members);
        let raised = program.errors.iter_mut().flat_map(|it| &mut it.members);
        let captured = self
            .client_bodies
            .iter_mut()
            .flat_map(|it| &mut it.constants);
        (program.fields.iter_mut().map(|it| &mut it.ty))
            .chain(program.constants.iter_mut().map(|it| &mut it.ty))
            .chain(program.steps.iter_mut().map(|it| &mut it.message))
            .chain(logged.map(|it| &mut it.ty))
            .chain(raised.map(|it| &mut it.1))
            .chain(captured.filter_map(|(_, (ty, _))| ty.as_mut()))
            .chain(self.types.values_mut().flatten())
            .for_each(erase);
    }
}

fn erase(ty: &mut Type) {
    match ty {
        _ if !ty.contains(&Type::is_interface) && !has_interface_key(ty) => {}
        Type::Array(element, _) | Type::Vec(element) => erase(Arc::make_mut(element)),
        Type::Map(key, value) => [key, value].into_iter().map(Arc::make_mut).for_each(erase),
        Type::Tuple(members) => Arc::make_mut(members).iter_mut().for_each(erase),
        Type::Struct(def) => {
            (Arc::make_mut(def).members.iter_mut()).for_each(|it| erase(&mut it.1))
        }
        _ => *ty = Type::Address,
    }
}

fn has_interface_key(ty: &Type) -> bool {
    ty.contains(&|part| matches!(part, Type::Map(key, _) if key.contains(&Type::is_interface)))
}
