//! Jump threading for an await with a deadline, so that its `Option` costs nothing.
//!
//! The await first gives `(in_time, message)`, from locals that are not in scope after its `Select`.
//! Once the code that follows is known, its test of `in_time` is dropped, and each branch moves into
//! its arm. Only what is still read outside of the arm is then declared before the `Select`.

use super::Lower;
use super::flatten::deliver;
use prisma_ir::visit::Usage;
use prisma_ir::{
    Access, Arm, Block, Code, Expr, ExprKind, LocalId, Place, Root, Stmt, Type, diverges,
    fill_locs, negate, rebase,
};

impl Lower<'_, '_> {
    /// For the lone awaits of a function's body.
    pub(super) fn join_timeouts(&mut self, body: &mut Block) {
        if self.unjoined.is_empty() {
            return;
        }
        body.rewrite_exprs(|expr| {
            if let ExprKind::Block(statements, value) = &mut expr.kind {
                self.join_in(statements, Some(value));
            }
        });
        body.rewrite_blocks(|block| self.join_in(block, None));
    }

    /// `value` follows the block, and sees its locals.
    fn join_in(&mut self, block: &mut Block, value: Option<&Expr>) {
        for position in (0..block.len()).rev() {
            if let Stmt::Select(arms) = &mut block[position]
                && let Ok([_, late]) = <&[Arm; 2]>::try_from(&arms[..])
                && let Some(in_time) = self.unjoined.remove(&late.step)
                && let Ok(mut pair) = <[Arm; 2]>::try_from(std::mem::take(arms))
            {
                let mut rest = block.split_off(position + 1);
                block.pop();
                self.join(&mut pair, in_time, block, &mut rest, value);
                block.push(Stmt::Select(pair.into()));
                block.append(&mut rest);
            }
        }
    }

    /// Moves what it can of `rest` into an arm and its timeout. `before` runs ahead of their `Select`.
    pub(super) fn join(
        &mut self,
        [arm, late]: &mut [Arm; 2],
        in_time: LocalId,
        before: &mut Block,
        rest: &mut Block,
        value: Option<&Expr>,
    ) {
        let flag = Expr::local(in_time, Type::Bool);
        if value.is_none()
            && let Some(option) = forward_option(rest, &flag)
            && let [only] = arm.message[..]
        {
            self.locals.name_after(only, option);
        }
        let is_blank =
            |it: &&Stmt| matches!(it, Stmt::Let(_, zero) if *zero == Expr::zero(zero.ty.clone()));
        let blanks = rest.iter().take_while(is_blank).count();
        if let Some([taken, missed]) = rest.get(blanks).and_then(|it| branches(it, &flag)) {
            before.extend(rest.drain(..blanks));
            if let Stmt::Let(local, value) = rest.remove(0) {
                before.push(Stmt::Let(local, Expr::zero(value.ty)));
            }
            arm.body.extend(taken);
            late.body.extend(missed);
        }
        if value.is_none() && diverges(&late.body) {
            arm.body.append(rest);
        }
        for code in [&*rest, &arm.body] {
            self.name_message(&arm.message, code);
        }
        let is_used_outside = |local| {
            mentions(&late.body, local)
                || mentions(rest, local)
                || value.is_some_and(|it| mentions(it, local))
        };
        let mut escaping = Vec::new();
        if is_used_outside(in_time) || mentions(&arm.body, in_time) {
            escaping.push((in_time, Expr::bool(true)));
        }
        for part in arm.message.iter_mut().filter(|it| is_used_outside(**it)) {
            let (name, ty) = (
                self.locals.name(*part).to_owned(),
                self.locals.ty(*part).clone(),
            );
            let outer = std::mem::replace(part, self.locals.add_named(name, ty.clone()));
            escaping.push((outer, Expr::local(*part, ty)));
        }
        for (local, taken) in escaping {
            let zero = Expr::zero(taken.ty.clone());
            before.push(Stmt::Let(local, zero.clone()));
            for (arm, value) in [(&mut *arm, taken), (&mut *late, zero)] {
                let mut store = Stmt::Assign(Place::local(local), value);
                fill_locs(&mut store, &arm.who.loc);
                arm.body.insert(0, store);
            }
        }
    }

    /// The ABI names a step's parameters as the patterns do that bind them.
    fn name_message(&mut self, message: &[LocalId], code: &Block) {
        code.each_stmt(|stmt| {
            if let Stmt::Let(copy, value) = stmt
                && let Some(&part) =
                    (message.iter()).find(|&&it| *value == Expr::local(it, value.ty.clone()))
            {
                self.locals.name_after(part, *copy);
            }
        });
    }
}

/// Drops a `let` that only names the await's `Option`, and reads its parts in its place.
fn forward_option(rest: &mut Block, flag: &Expr) -> Option<LocalId> {
    let Some(&Stmt::Let(local, ref option)) = rest.first() else {
        return None;
    };
    let (root, option) = (Root::Local(local), option.clone());
    let mut is_needed = is_read_by_clients(rest, local);
    rest.each_place(|place, usage| is_needed |= place.root == root && usage != Usage::Read);
    if is_needed
        || !matches!(&option.kind, ExprKind::Aggregate(parts) if option.ty.as_option().is_some() && parts[0] == *flag)
    {
        return None;
    }
    rest.remove(0);
    rest.rewrite_exprs(|expr| {
        let (ExprKind::Read(place) | ExprKind::Length(place)) = &mut expr.kind else {
            return;
        };
        if place.root != root {
            return;
        }
        let mut part = &option;
        while let (ExprKind::Aggregate(parts), Some(&Access::Member(at))) =
            (&part.kind, place.path.first())
        {
            part = &parts[at];
            place.path.remove(0);
        }
        match &part.kind {
            ExprKind::Read(base) => rebase(place, base),
            whole => expr.kind = whole.clone(),
        }
    });
    Some(local)
}

/// What a statement that starts by testing `flag` does if that holds, and if it does not. A `Let`
/// becomes assignments.
fn branches(stmt: &Stmt, flag: &Expr) -> Option<[Block; 2]> {
    let (condition, mut branches) = match stmt {
        Stmt::If(condition, then, otherwise) => (condition, [then, otherwise].map(Block::clone)),
        Stmt::Let(local, value) => choice(value, |it| Stmt::Assign(Place::local(*local), it))?,
        Stmt::Assign(place, value) if place.indices().next().is_none() => {
            choice(value, |it| Stmt::Assign(place.clone(), it))?
        }
        Stmt::Return(value) => choice(value, Stmt::Return)?,
        _ => return None,
    };
    if condition != flag {
        branches.reverse();
    }
    (condition == flag || *condition == negate(flag.clone())).then_some(branches)
}

fn choice(value: &Expr, sink: impl Fn(Expr) -> Stmt) -> Option<(&Expr, [Block; 2])> {
    let ExprKind::If(condition, then, otherwise) = &value.kind else {
        return None;
    };
    let branches = [then, otherwise].map(|branch| {
        let mut code = Vec::new();
        deliver(Expr::clone(branch), &mut code, &mut |it, out| {
            out.push(sink(it))
        });
        code
    });
    Some((condition, branches))
}

fn mentions(code: &impl Code, local: LocalId) -> bool {
    let mut is_found = is_read_by_clients(code, local);
    code.each_place(|place, _| is_found |= place.root == Root::Local(local));
    is_found
}

fn is_read_by_clients(code: &impl Code, local: LocalId) -> bool {
    code.any_stmt(|stmt| {
        matches!(stmt, Stmt::Select(arms) if arms.iter().any(|it| it.client_reads.contains(&local)))
    })
}
