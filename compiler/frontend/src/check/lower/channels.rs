//! `channel!`, in [the form](prisma_ir::Channel) that the protocol passes look for.

use super::Lower;
use crate::check::thir::Node;
use prisma_ir::{Builtin, Channel, Expr, Step, StepKind, Stmt, Type};

impl Lower<'_, '_> {
    pub(super) fn channel(&mut self, at: &Node, parts: &[Node; 3], ty: &Type) -> Option<Expr> {
        let [players, window, body] = parts;
        let found = self.ty(players);
        if !matches!(found, Type::Array(it, _) | Type::Vec(it) if **it == Type::Address) {
            let message = format!("the players of a channel are addresses, but this is `{found}`");
            return self.fail(
                &players.span,
                message,
                "write an array, such as `[host, guest]`",
            );
        }
        let arguments = vec![self.expr(players), self.expr(window).cast(Type::U256)];
        let (message, parts) = self.temporaries(Channel::parameters());
        let step = Step {
            message: Type::Tuple(parts.into_iter().map(|it| it.ty).collect()),
            ..self.bare_step("settle", at, StepKind::Settle)
        };
        let settle = self.add_step(step, &message, None);
        let mut code = vec![Stmt::Eval(Expr::builtin(
            Builtin::Channel(settle),
            arguments,
        ))];
        let (label, outcome) = (self.new_label(), self.locals.outcome(ty));
        outcome.store(self.expr(body), &mut code);
        Some(outcome.after(Stmt::Labelled(label, code)))
    }
}
