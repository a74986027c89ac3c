//! Whether `Bytes` are declared for the result of a `collect`, which otherwise gives a `Vec`.

use super::Body;
use super::inference::Ty;
use crate::syntax::bare;
use prisma_ir::Type;

/// A method call, by its address.
pub type Wanted = *const syn::ExprMethodCall;

impl Body<'_, '_> {
    /// Runs `check` on code whose value comes from `last`, and must have type `ty`.
    pub(super) fn wanting<T>(
        &mut self,
        last: Option<&syn::Expr>,
        ty: &Ty,
        check: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.wanted.len();
        if let (Some(last), Ty::Known(Type::Bytes)) = (last, ty) {
            self.want(last);
        }
        let result = check(self);
        self.wanted.truncate(outer);
        result
    }

    pub(super) fn wants_bytes(&self, call: &syn::ExprMethodCall) -> bool {
        self.wanted.iter().any(|it| std::ptr::eq(*it, call))
    }

    fn want(&mut self, written: &syn::Expr) {
        let results: Vec<&syn::Expr> = match bare(written) {
            syn::Expr::MethodCall(call) => return self.wanted.push(call),
            syn::Expr::Block(it) => tail(&it.block).into_iter().collect(),
            syn::Expr::If(it) => {
                let otherwise = it.else_branch.as_ref().map(|(_, it)| &**it);
                tail(&it.then_branch).into_iter().chain(otherwise).collect()
            }
            syn::Expr::Match(it) => it.arms.iter().map(|arm| &*arm.body).collect(),
            _ => return,
        };
        results.into_iter().for_each(|result| self.want(result));
    }
}

pub fn tail(block: &syn::Block) -> Option<&syn::Expr> {
    match block.stmts.last()? {
        syn::Stmt::Expr(last, None) => Some(last),
        _ => None,
    }
}
