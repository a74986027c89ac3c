//! `interface.try_name(..)`, as a raw call.

use super::Lower;
use super::snippets::{project, word};
use prisma_ir::{Builtin, Expr, ExprKind, ExternalCall, Failure, Stmt, Type, abi};

impl Lower<'_, '_> {
    /// Only a callee's revert is an `Err`. After a malformed answer the call has happened, and only a
    /// revert undoes it.
    pub(super) fn tried_call(&mut self, call: ExternalCall, answer: &Type, result: &Type) -> Expr {
        let mut out = Vec::new();
        let target = self.locals.repeatable("target", call.target, &mut out);
        let selector = abi::selector(&call.abi_name, call.arguments.iter().map(|it| &it.ty));
        let mut data = Expr::new(ExprKind::Bytes(selector.to_vec()), Type::Bytes);
        if !call.arguments.is_empty() {
            let arguments = Expr::builtin(Builtin::AbiEncode, call.arguments);
            data = Expr::builtin(Builtin::AbiEncodePacked, vec![data, arguments]);
        }
        let amount = call.amount.unwrap_or(word(0));
        let raw = match call.view {
            true => Expr::builtin(Builtin::StaticCall, vec![target.clone(), data]),
            false => Expr::builtin(Builtin::RawCall, vec![target.clone(), amount, data]),
        };
        let outcome = self.locals.variable("outcome", raw, &mut out);
        let (done, data) = (project(&outcome, 0), project(&outcome, 1));
        let value = match answer.is_unit() {
            true => Expr::unit(),
            false => Expr::new(
                ExprKind::Builtin(Builtin::AbiDecode, vec![data.clone()]),
                answer.clone(),
            ),
        };
        // An account without code accepts any call.
        let has_code = Stmt::require(
            Expr::builtin(Builtin::HasCode, vec![target]),
            Failure::Empty,
        );
        let ok = Expr::block(
            vec![has_code],
            Expr::variant(result.clone(), 0, vec![value]),
        );
        let err = Expr::variant(result.clone(), 1, vec![data]);
        Expr::block(out, Expr::choose(done, ok, err))
    }
}
