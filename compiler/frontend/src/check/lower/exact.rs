//! A spec's arithmetic is exact, so its numbers may lie outside their types. Sugar that rests on a
//! type's range asks for it here. In contract code, none of this does anything.

use super::Lower;
use super::snippets::require;
use prisma_ir::spec::Command;
use prisma_ir::{Block, Expr, Panic, Type};

impl Lower<'_, '_> {
    /// Whether `value` may be out of range.
    pub(super) fn is_exact(&self, value: &Expr) -> bool {
        self.is_spec() && value.ty.as_int().is_some() && value.as_word().is_none()
    }

    /// The low bits of any number.
    pub(super) fn wrap(&mut self, value: Expr, ty: Type) -> Expr {
        self.command(Command::Wrap(ty.clone()), vec![value], ty)
    }

    pub(super) fn fits(&mut self, value: Expr, ty: Type) -> Expr {
        self.command(Command::Fits(ty), vec![value], Type::Bool)
    }

    /// Fails unless the repeatable `value` is in range.
    pub(super) fn require_range(&mut self, value: &Expr, out: &mut Block) {
        if self.is_exact(value) {
            let fits = self.fits(value.clone(), value.ty.clone());
            out.push(require(fits, Panic::Overflow));
        }
    }
}

/// Whether the code for this method of integers is right for any number.
pub fn takes_any_number(method: &str) -> bool {
    matches!(method, "clamp" | "abs" | "signum" | "rem_euclid")
}
