//! How a function uses its locals.

use super::{Code, is_below};
use crate::ir::visit::Usage;
use crate::ir::{
    Access, BinaryOp, Block, Expr, ExprKind, Failure, Function, LocalId, Panic, Place, Root, Stmt,
    Type,
};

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

/// Makes a place start at `base`, instead of at its root.
pub fn rebase(place: &mut Place, base: &Place) {
    place.root = base.root;
    place.path.splice(..0, base.path.iter().cloned());
}

/// A read of each member of a tuple or struct.
pub fn member_reads(place: &Place, ty: &Type) -> Vec<Expr> {
    let members = ty.members().into_iter().enumerate();
    members
        .map(|(index, ty)| Expr::read(place.clone().then(Access::Member(index)), ty.clone()))
        .collect()
}

/// Statements that fail like walking a place, whose indices they evaluate again.
pub fn bounds_checks(place: &Place, root: &Type) -> Block {
    let (mut checks, mut ty) = (Vec::new(), root);
    for (depth, access) in place.path.iter().enumerate() {
        let length = match (access, ty) {
            (Access::Index(index), Type::Array(_, length)) if !is_below(index, *length) => {
                Some((index, Expr::number(*length, Type::U256)))
            }
            (Access::Index(index), Type::Vec(_) | Type::Bytes) => {
                let outer = Place {
                    root: place.root,
                    path: place.path[..depth].to_vec(),
                };
                Some((index, Expr::new(ExprKind::Length(outer), Type::U256)))
            }
            _ => None,
        };
        checks.extend(length.map(|(index, length)| {
            let inside = Expr::binary(BinaryOp::Lt, index.clone().cast(Type::U256), length);
            Stmt::Require(inside, Failure::Panic(Panic::OutOfBounds))
        }));
        ty = access.ty(ty);
    }
    checks
}
