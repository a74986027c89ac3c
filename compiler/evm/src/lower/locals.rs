//! Finds how each local is used, which decides where it lives.

use super::data::Data;
use prisma_ir::visit::Usage;
use prisma_ir::{Access, Code, Function, Root};

#[derive(Clone, Default)]
pub struct Local {
    /// Its value or, if it is `assigned`, the variables that hold its value.
    pub data: Data,
    pub assigned: bool,
    /// Some index into it is not a constant.
    pub indexed: bool,
}

/// One for each local, without data.
pub fn survey(function: &Function) -> Vec<Local> {
    let mut locals = vec![Local::default(); function.locals.len()];
    let varies = |step: &Access| matches!(step, Access::Index(at) if at.as_word().is_none());
    function.body.each_place(|place, usage| {
        if let Root::Local(local) = place.root {
            locals[local.0].assigned |= usage != Usage::Read;
            locals[local.0].indexed |= place.path.iter().any(varies);
        }
    });
    locals
}

pub fn assigned_parameters(function: &Function) -> Vec<bool> {
    let parameters = survey(function).into_iter().take(function.parameters);
    parameters.map(|it| it.assigned).collect()
}
