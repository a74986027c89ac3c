//! The two phases of a body: [`infer`] resolves its names and types, and [`lower`] builds its IR.

use super::items::{FunctionDeclaration, Scope};
use super::signature::Signature;
use super::{Checker, infer, lower};
use crate::syntax::Tier;
use prisma_ir::{Expr, Local, Type};

impl Checker<'_> {
    /// Fills in the function that `signature` names.
    pub(super) fn check_function(
        &mut self,
        declared: &FunctionDeclaration,
        signature: &Signature,
    ) -> Option<()> {
        let body = infer::function(self, declared, signature)?;
        lower::function(
            self,
            declared.scope,
            signature,
            declared.tier == Tier::Both,
            &body,
        )
    }

    /// An expression outside any function, of type `ty` or of any integer type.
    pub(super) fn check_constant(
        &mut self,
        scope: Scope,
        written: &syn::Expr,
        ty: Option<&Type>,
    ) -> Option<(Expr, Vec<Local>)> {
        let body = infer::constant(self, scope, written, ty)?;
        lower::constant(self, scope, &body)
    }
}
