//! Rust's binary operators as the IR's.

use prisma_ir::BinaryOp;

/// The operation, and whether the operator also assigns.
pub fn operator(op: &syn::BinOp) -> Option<(BinaryOp, bool)> {
    use syn::BinOp as Written;
    Some(match op {
        Written::Add(_) => (BinaryOp::Add, false),
        Written::Sub(_) => (BinaryOp::Sub, false),
        Written::Mul(_) => (BinaryOp::Mul, false),
        Written::Div(_) => (BinaryOp::Div, false),
        Written::Rem(_) => (BinaryOp::Rem, false),
        Written::BitAnd(_) => (BinaryOp::BitAnd, false),
        Written::BitOr(_) => (BinaryOp::BitOr, false),
        Written::BitXor(_) => (BinaryOp::BitXor, false),
        Written::Shl(_) => (BinaryOp::Shl, false),
        Written::Shr(_) => (BinaryOp::Shr, false),
        Written::And(_) => (BinaryOp::And, false),
        Written::Or(_) => (BinaryOp::Or, false),
        Written::Eq(_) => (BinaryOp::Eq, false),
        Written::Ne(_) => (BinaryOp::Ne, false),
        Written::Lt(_) => (BinaryOp::Lt, false),
        Written::Le(_) => (BinaryOp::Le, false),
        Written::Gt(_) => (BinaryOp::Gt, false),
        Written::Ge(_) => (BinaryOp::Ge, false),
        Written::AddAssign(_) => (BinaryOp::Add, true),
        Written::SubAssign(_) => (BinaryOp::Sub, true),
        Written::MulAssign(_) => (BinaryOp::Mul, true),
        Written::DivAssign(_) => (BinaryOp::Div, true),
        Written::RemAssign(_) => (BinaryOp::Rem, true),
        Written::BitAndAssign(_) => (BinaryOp::BitAnd, true),
        Written::BitOrAssign(_) => (BinaryOp::BitOr, true),
        Written::BitXorAssign(_) => (BinaryOp::BitXor, true),
        Written::ShlAssign(_) => (BinaryOp::Shl, true),
        Written::ShrAssign(_) => (BinaryOp::Shr, true),
        _ => return None,
    })
}
