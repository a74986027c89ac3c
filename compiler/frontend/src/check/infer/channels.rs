//! `channel!(players, window, { .. })`.

use super::{Infer, Inferred};
use crate::check::thir::Kind;

impl Infer<'_, '_> {
    pub(super) fn channel(&mut self, call: &syn::Macro) -> Inferred {
        let [players, window, body @ syn::Expr::Block(_)] = &self.macro_arguments(call)?[..] else {
            let help = "write `channel!([alice, bob], seconds, { .. })`";
            return self.fail(
                call,
                "`channel!` takes its players, a window and a block",
                help,
            );
        };
        let parts = [self.value(players), self.quantity(window), self.expr(body)];
        let ty = self.ty(&parts[2]);
        Some((Kind::Channel(parts.into()), ty))
    }
}
