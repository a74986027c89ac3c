//! Builds places, and the code that reads or checks them.

use crate::analysis::is_below;
use prisma_ir::{Access, BinaryOp, Block, Expr, ExprKind, Failure, Panic, Place, Stmt, Type};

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
                let outer = Place::new(place.root, place.path[..depth].to_vec());
                Some((index, Expr::new(ExprKind::Length(outer), Type::U256)))
            }
            _ => None,
        };
        checks.extend(length.map(|(index, length)| {
            let inside = Expr::binary(BinaryOp::Lt, index.clone().cast(Type::U256), length);
            Stmt::require(inside, Failure::Panic(Panic::OutOfBounds))
        }));
        ty = access.ty(ty);
    }
    checks
}
