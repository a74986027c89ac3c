//! The two methods whose result depends on the type that is declared for it: `collect`, which can
//! give `Bytes`, and `pop`, which can give an `Option`.

use super::Body;
use super::inference::Ty;
use crate::ir::Type;
use crate::syntax::bare;

/// A method call, by its address, and the type that is declared for its result.
pub type Wanted = (*const syn::ExprMethodCall, Type);

impl Body<'_, '_> {
    /// Runs `check` on code whose value comes from `last`, and must have type `ty`.
    pub(super) fn wanting<T>(
        &mut self,
        last: Option<&syn::Expr>,
        ty: &Ty,
        check: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.wanted.len();
        if let (Some(last), Ty::Known(ty)) = (last, ty)
            && (*ty == Type::Bytes || ty.as_option().is_some())
        {
            self.want(last, ty);
        }
        let result = check(self);
        self.wanted.truncate(outer);
        result
    }

    pub(super) fn wanted_of(&self, call: &syn::ExprMethodCall) -> Option<Type> {
        let found = self.wanted.iter().find(|(it, _)| std::ptr::eq(*it, call));
        found.map(|(_, ty)| ty.clone())
    }

    fn want(&mut self, written: &syn::Expr, ty: &Type) {
        let results: Vec<&syn::Expr> = match bare(written) {
            syn::Expr::MethodCall(call) => return self.wanted.push((call, ty.clone())),
            syn::Expr::Block(it) => tail(&it.block).into_iter().collect(),
            syn::Expr::If(it) => {
                let otherwise = it.else_branch.as_ref().map(|(_, it)| &**it);
                tail(&it.then_branch).into_iter().chain(otherwise).collect()
            }
            syn::Expr::Match(it) => it.arms.iter().map(|arm| &*arm.body).collect(),
            _ => return,
        };
        results.into_iter().for_each(|result| self.want(result, ty));
    }
}

pub fn tail(block: &syn::Block) -> Option<&syn::Expr> {
    match block.stmts.last()? {
        syn::Stmt::Expr(last, None) => Some(last),
        _ => None,
    }
}
