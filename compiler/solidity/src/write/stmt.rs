//! Statements.

use super::expr::unwidened;
use super::function::Body;
use super::{braces, list};
use crate::declarable::gives_several;
use crate::lent::{results, returned_parts};

use crate::prepare::{checks, is_checked, taken_members, wraps};
use prisma_ir::{BinaryOp, Code, Expr, ExprKind, Failure, For, LocalId, Root, Stmt, negate};
use prisma_middle::analysis::Keeping;

/// Whether a statement gains from `unchecked`, and whether it has arithmetic that this would alter.
fn arithmetic(stmt: &Stmt) -> (bool, bool) {
    let wrapping = stmt.any_stmt(|stmt| matches!(stmt, Stmt::Update(_, op, _) if wraps(*op)))
        || stmt.any_expr(|expr| match &expr.kind {
            // Outside `unchecked`, the legacy pipeline calls a function to test the divisor.
            ExprKind::Binary(BinaryOp::Div | BinaryOp::Rem, _, divisor) => {
                divisor.as_word().is_some() && !is_checked(expr)
            }
            ExprKind::Binary(op, ..) => wraps(*op),
            _ => false,
        });
    let checked = stmt
        .any_stmt(|stmt| matches!(stmt, Stmt::Update(_, op, value) if checks(*op, &value.ty)))
        || stmt.any_expr(is_checked);
    (wrapping, checked)
}

impl Body<'_, '_> {
    /// The end of a block shares one `unchecked`, since the locals declared in it end there too.
    pub fn lines(&mut self, block: &[Stmt]) -> Vec<String> {
        let kinds: Vec<(bool, bool)> = block
            .iter()
            .map(|stmt| {
                if self.unchecked {
                    (false, false)
                } else {
                    arithmetic(stmt)
                }
            })
            .collect();
        let last_checked = kinds.iter().rposition(|(_, checked)| *checked);
        let mut lines = Vec::new();
        let mut index = 0;
        while let [stmt, following @ ..] = &block[index..] {
            let only_wraps = kinds[index] == (true, false);
            if only_wraps && Some(index) > last_checked {
                lines.push(self.in_unchecked(|this| this.lines(&block[index..])));
                break;
            }
            match stmt {
                Stmt::Let(tuple, call) if gives_several(call) => {
                    let members = taken_members(*tuple, following);
                    self.destructure(&members, call, &mut lines);
                    index += members.len();
                }
                Stmt::Let(local, call) if self.file.lent.argument(call, 0).is_some() => {
                    self.destructure(&[(0, *local)], call, &mut lines)
                }
                Stmt::Let(local, value) if only_wraps && value.ty.is_word() => {
                    lines.extend(self.introduce(*local).map(|declaration| declaration + ";"));
                    lines.push(self.in_unchecked(|this| {
                        vec![format!(
                            "{} = {};",
                            this.names[local.0].clone(),
                            this.loose(value)
                        )]
                    }));
                }
                _ if only_wraps && !matches!(stmt, Stmt::Let(..)) => {
                    lines.push(self.in_unchecked(|this| vec![this.stmt(stmt)]))
                }
                _ => lines.push(self.stmt(stmt)),
            }
            index += 1;
        }
        lines
    }

    fn in_unchecked(&mut self, write: impl FnOnce(&mut Self) -> Vec<String>) -> String {
        self.unchecked = true;
        let lines = write(self);
        self.unchecked = false;
        format!("unchecked {}", braces(&lines))
    }

    fn block(&mut self, block: &[Stmt]) -> String {
        braces(&self.lines(block))
    }

    fn stmt(&mut self, stmt: &Stmt) -> String {
        match stmt {
            Stmt::Let(local, value) => self.declare_local(*local, value),
            Stmt::Assign(_, call) if self.file.lent.argument(call, 0).is_some() => {
                self.discard(call)
            }
            Stmt::Assign(place, value) => self.assign(place, value),
            Stmt::Update(place, op, value) => self.update(place, *op, value),
            Stmt::Push(place, value) => self.push(place, value),
            Stmt::Eval(value) => self.discard(value),
            Stmt::If(condition, then, otherwise) => {
                let text = format!("if ({}) {}", self.expr(condition), self.block(then));
                match self.lines(otherwise).as_slice() {
                    [] => text,
                    [only] if matches!(otherwise[0], Stmt::If(..)) && only.starts_with("if") => {
                        format!("{text} else {only}")
                    }
                    lines => format!("{text} else {}", braces(lines)),
                }
            }
            Stmt::While(_, condition, body) => {
                format!("while ({}) {}", self.expr(condition), self.block(body))
            }
            Stmt::For(counted) => self
                .push_all(counted)
                .unwrap_or_else(|| self.count(counted)),
            Stmt::Labelled(_, body) => format!("do {} while (false);", self.block(body)),
            Stmt::Break(_) => "break;".to_owned(),
            Stmt::Continue(_) => "continue;".to_owned(),
            Stmt::Return(value) => self.give(value),
            Stmt::Require(condition, Failure::Empty, _) => {
                format!("require({});", self.expr(condition))
            }
            Stmt::Require(condition, failure, _) => {
                format!(
                    "if ({}) {}",
                    self.expr(&negate(condition.clone())),
                    self.file.failure(failure)
                )
            }
            Stmt::Revert(failure, _) => self.file.failure(failure),
            Stmt::Raise(error, arguments, _) => self.raise(*error, arguments),
            Stmt::Emit(event, arguments, _) => self.emit(*event, arguments),
            Stmt::Transfer { to, amount } => format!(
                "{}({}, {});",
                self.file.transfer(),
                self.expr(to),
                self.expr(amount)
            ),
            Stmt::Select(_) => unreachable!("splitting leaves no await"),
        }
    }

    fn declare_local(&mut self, local: LocalId, value: &Expr) -> String {
        if let ExprKind::Pop(place) = &value.kind
            && matches!(place.root, Root::Field(_))
            && self.uses[local.0].reads == 0
            && self.uses[local.0].is_fixed()
        {
            return format!("{}.pop();", self.place(place));
        }
        let text = match &value.kind {
            ExprKind::Zero => None,
            ExprKind::Read(place) if self.file.wide_phase.as_ref() == Some(place) => {
                Some(format!("uint8({})", self.place(place)))
            }
            _ => Some(self.kept(unwidened(value), self.keeping(local))),
        };
        match (self.introduce(local), text) {
            (Some(declaration), Some(text)) => format!("{declaration} = {text};"),
            (Some(declaration), None) => format!("{declaration};"),
            (None, Some(text)) => format!("{} = {text};", self.names[local.0]),
            (None, None) => format!("delete {};", self.names[local.0]),
        }
    }

    /// `members` are the locals that take the results, by position.
    fn destructure(&mut self, members: &[(usize, LocalId)], call: &Expr, lines: &mut Vec<String>) {
        let (types, mut members) = (results(&call.ty), members.to_vec());
        let mut is_returned = vec![true; types.len()];
        let text = if let ExprKind::Call(callee, arguments) = &call.kind {
            // A result that is an argument is named before the call.
            let mut named = Vec::new();
            for (result, is_returned) in is_returned.iter_mut().enumerate() {
                let Some(position) = self.file.lent.parameter(*callee, result) else {
                    continue;
                };
                *is_returned = false;
                if let Some(taken) = members.iter().position(|it| it.0 == result) {
                    let (local, value) = (
                        members.remove(taken).1,
                        self.kept(&arguments[position], Keeping::Owned),
                    );
                    let target = self.introduce(local).unwrap_or(self.names[local.0].clone());
                    lines.push(format!("{target} = {value};"));
                    named.push((position, self.names[local.0].clone()));
                }
            }
            self.call(*callee, arguments, &named)
        } else {
            self.expr(call)
        };
        let is_answer = matches!(call.kind, ExprKind::External(_));
        let mut targets = vec![(None, String::new()); types.len()];
        for &(index, local) in &members {
            targets[index] = (self.introduce(local), self.names[local.0].clone());
        }
        let mut checks = Vec::new();
        for ((declaration, name), ty) in targets.iter_mut().zip(&types).filter(|_| is_answer) {
            if name.is_empty() && self.file.check("", ty, false).is_some() {
                *name = self.scope.claim_within("unused", &self.file.scope);
                *declaration = Some(format!("{} {name}", self.file.located(ty, "memory")));
            }
            checks.extend(self.file.check(name, ty, false));
        }
        for &(index, local) in members
            .iter()
            .filter(|_| !matches!(call.kind, ExprKind::Call(..)))
        {
            let name = self.names[local.0].clone();
            if self.keeping(local) == Keeping::Owned
                && self.file.ownership.grows_within(&types[index])
            {
                checks.push(format!(
                    "{name} = {};",
                    self.file.copy(name.clone(), &types[index])
                ));
            }
        }
        let has_framed = targets
            .iter()
            .any(|(declaration, name)| declaration.is_none() && !name.is_empty());
        let mut parts = Vec::new();
        for ((declaration, name), _) in targets.into_iter().zip(is_returned).filter(|it| it.1) {
            match declaration {
                Some(declaration) if !has_framed => parts.push(declaration),
                declaration => {
                    lines.extend(declaration.map(|declaration| declaration + ";"));
                    parts.push(name);
                }
            }
        }
        lines.push(match parts.iter().all(String::is_empty) {
            true => format!("{text};"),
            false if parts.len() == 1 => format!("{} = {text};", parts[0]),
            false => format!("({}) = {text};", list(parts)),
        });
        lines.extend(checks);
    }

    /// Only for its effects, of which failing is one.
    fn discard(&mut self, value: &Expr) -> String {
        if !gives_several(value) {
            return format!("{};", self.exact(value));
        }
        let mut lines = Vec::new();
        self.destructure(&[], value, &mut lines);
        if lines.len() == 1 {
            lines.remove(0)
        } else {
            braces(&lines)
        }
    }

    fn count(&mut self, counted: &For) -> String {
        let start = self.expr(&counted.start);
        let declaration = self.introduce(counted.counter);
        let counter = self.names[counted.counter.0].clone();
        let more = Expr::binary(
            BinaryOp::Lt,
            Expr::local(counted.counter, counted.end.ty.clone()),
            counted.end.clone(),
        );
        let first = declaration.unwrap_or_else(|| counter.clone());
        format!(
            "for ({first} = {start}; {}; ++{counter}) {}",
            self.expr(&more),
            self.block(&counted.body)
        )
    }

    fn give(&mut self, value: &Expr) -> String {
        // The result of an entry is only encoded.
        let keeping = match self.file.ownership.result(self.id) {
            Keeping::Owned => Keeping::Owned,
            _ => Keeping::Borrowed,
        };
        match &self.not_lent(returned_parts(value))[..] {
            parts if parts.is_empty() || value.ty.is_unit() => "return;".to_owned(),
            [one] => format!("return {};", self.kept(unwidened(one), keeping)),
            parts => format!(
                "return ({});",
                list(parts.iter().map(|part| self.kept(part, keeping)))
            ),
        }
    }
}
