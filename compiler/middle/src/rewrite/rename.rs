//! Renumbering of locals and labels, to move code from one function into another.

use prisma_ir::{
    Block, Code, Expr, ExprKind, Function, FunctionId, Label, Local, LocalId, Place, Root, Stmt,
    add_local, free_label, label_mut, mark_inlined, take,
};

/// Replaces each local, where it is declared and where it is used.
pub fn rename_locals(code: &mut impl Code, mut rename: impl FnMut(LocalId) -> LocalId) {
    code.rewrite_places(|place, _| {
        if let Root::Local(local) = &mut place.root {
            *local = rename(*local);
        }
    });
    code.rewrite_stmts(|stmt| match stmt {
        Stmt::Let(local, _) => *local = rename(*local),
        Stmt::For(counted) => counted.counter = rename(counted.counter),
        Stmt::Select(arms) => {
            for arm in arms {
                let mentioned = arm.message.iter_mut().chain(&mut arm.client_reads);
                mentioned.for_each(|local| *local = rename(*local));
            }
        }
        _ => {}
    });
}

/// Pastes the bodies of functions into one caller.
pub struct Inliner<'a> {
    pub locals: &'a mut Vec<Local>,
    /// From this one on, the caller uses no label.
    pub free_label: usize,
}

impl Inliner<'_> {
    /// Replaces a call by a block that does the same, if `choose` gives the function it calls.
    /// Then does so for the calls in that function.
    pub fn expand<'f>(
        &mut self,
        code: &mut Block,
        choose: &impl Fn(FunctionId) -> Option<&'f Function>,
    ) {
        code.rewrite_exprs(|expr| {
            if let ExprKind::Call(id, arguments) = &mut expr.kind
                && let Some(callee) = choose(*id)
            {
                let first = self.locals.len();
                let mut body = self.copy_body(callee);
                let call = expr.loc.clone();
                mark_inlined(&mut body, &call);
                self.expand(&mut body, choose);
                let parameters = std::mem::take(arguments).into_iter().enumerate();
                let bind =
                    parameters.map(|(index, value)| Stmt::Let(LocalId(first + index), value));
                *expr = self.without_returns(callee, bind.collect(), body);
                expr.loc.fill(&call);
            }
        });
    }

    fn copy_body(&mut self, callee: &Function) -> Block {
        let mut body = callee.body.clone();
        rename_locals(&mut body, |local| LocalId(self.locals.len() + local.0));
        self.locals.extend(callee.locals.iter().cloned());
        body.rewrite_stmts(|stmt| {
            label_mut(stmt)
                .into_iter()
                .for_each(|label| label.0 += self.free_label)
        });
        self.free_label += free_label(&callee.body);
        body
    }

    fn without_returns(&mut self, callee: &Function, mut start: Block, mut body: Block) -> Expr {
        let mut returns = 0;
        body.each_stmt(|stmt| returns += usize::from(matches!(stmt, Stmt::Return(_))));
        if let (1, Some(Stmt::Return(value))) = (returns, body.last_mut()) {
            let value = take(value);
            body.pop();
            start.extend(body);
            return Expr::block(start, value);
        }
        let (ty, label) = (callee.returns.clone(), Label(self.free_label));
        self.free_label += 1;
        let result = (!ty.is_unit()).then(|| add_local(self.locals, &callee.name, ty.clone()));
        start.extend(result.map(|result| Stmt::Let(result, Expr::zero(ty.clone()))));
        body.rewrite_blocks(|block| {
            for stmt in std::mem::take(block) {
                match (stmt, result) {
                    (Stmt::Return(value), Some(result)) => {
                        block.extend([
                            Stmt::Assign(Place::local(result), value),
                            Stmt::Break(label),
                        ]);
                    }
                    (Stmt::Return(value), None) => {
                        block.extend([Stmt::Eval(value), Stmt::Break(label)])
                    }
                    (stmt, _) => block.push(stmt),
                }
            }
        });
        start.push(Stmt::Labelled(label, body));
        Expr::block(
            start,
            result.map_or_else(Expr::unit, |result| Expr::local(result, ty)),
        )
    }
}
