//! How a function uses its locals.

use prisma_ir::visit::Usage;
use prisma_ir::{Access, Code, Expr, ExprKind, Function, LocalId, Place, Root, Stmt};

/// How a function uses one of its locals.
#[derive(Clone, Copy, Debug, Default)]
pub struct Uses {
    /// Every mention but an assignment to the whole.
    pub reads: usize,
    /// Those of the reads that do not begin with a member.
    pub whole_reads: usize,
    /// Whether the whole is assigned after its declaration.
    pub assigned: bool,
    /// Whether it is updated, or a part of it is written.
    pub mutated: bool,
}

impl Uses {
    /// By local.
    pub fn of(function: &Function) -> Vec<Uses> {
        let mut all = vec![Uses::default(); function.locals.len()];
        function.body.each_place(|place, usage| {
            let Root::Local(local) = place.root else {
                return;
            };
            let uses = &mut all[local.0];
            if usage == Usage::Write && place.path.is_empty() {
                uses.assigned = true;
                return;
            }
            uses.reads += 1;
            uses.whole_reads += usize::from(!matches!(place.path.first(), Some(Access::Member(_))));
            uses.mutated |= usage != Usage::Read;
        });
        function.body.each_stmt(|stmt| {
            if let Stmt::Select(arms) = stmt {
                for local in arms.iter().flat_map(|arm| &arm.client_reads) {
                    all[local.0].reads += 1;
                    all[local.0].whole_reads += 1;
                }
            }
        });
        all
    }

    /// Whether it keeps the value that it was declared with.
    pub fn is_fixed(self) -> bool {
        !self.assigned && !self.mutated
    }
}

/// The place that an expression reads, if it does no more.
pub fn read_place(expr: &Expr) -> Option<&Place> {
    match &expr.kind {
        ExprKind::Read(place) => Some(place),
        _ => None,
    }
}

/// The local that a place is the whole of.
pub fn whole_local(place: &Place) -> Option<LocalId> {
    match place.root {
        Root::Local(local) if place.path.is_empty() => Some(local),
        _ => None,
    }
}

/// Whether an expression is a literal word or a whole local.
pub fn is_atom(expr: &Expr) -> bool {
    expr.as_word().is_some() || read_place(expr).and_then(whole_local).is_some()
}
