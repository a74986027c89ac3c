//! Follows a value that nothing uses back to its source, to see whether it is a call's success.

use prisma_ir::visit::Usage;
use prisma_ir::{
    Access, BinaryOp, Builtin, Code, Expr, ExprKind, FunctionId, LocalId, Place, Program, Root,
    Stmt, Type,
};
use std::collections::BTreeSet;

/// The members that lead to a part of a value.
type Path = Vec<usize>;

pub struct Trace<'p> {
    program: &'p Program,
    seen: BTreeSet<(FunctionId, Option<LocalId>, Path)>,
}

impl<'p> Trace<'p> {
    pub fn new(program: &'p Program) -> Trace<'p> {
        let seen = BTreeSet::new();
        Trace { program, seen }
    }

    /// The name of the call whose success only this value tells of.
    pub fn of_value(&mut self, function: FunctionId, value: &Expr) -> Option<String> {
        self.source(function, value, &[])
    }

    /// The same for a variable, if nothing reads it.
    pub fn of_variable(&mut self, function: FunctionId, local: LocalId) -> Option<String> {
        let is_unread = self.reads(function, local, &[]) == 0;
        is_unread.then(|| self.stored(function, local, Vec::new()))?
    }

    fn source(&mut self, function: FunctionId, value: &Expr, path: &[usize]) -> Option<String> {
        match &value.kind {
            ExprKind::External(call) if !call.view && value.ty == Type::Bool => {
                Some(call.abi_name.clone())
            }
            ExprKind::Builtin(call @ (Builtin::RawCall | Builtin::StaticCall), _) => {
                matches!(path, [] | [0]).then(|| call.name().to_owned())
            }
            ExprKind::Aggregate(parts) if let [member, rest @ ..] = path => {
                self.source(function, parts.get(*member)?, rest)
            }
            ExprKind::Aggregate(parts) => {
                parts.iter().find_map(|it| self.source(function, it, path))
            }
            ExprKind::Block(_, inner)
            | ExprKind::Unary(_, inner)
            | ExprKind::Binary(BinaryOp::And | BinaryOp::Or, _, inner) => {
                self.source(function, inner, path)
            }
            ExprKind::If(_, first, second) | ExprKind::Binary(_, first, second) => {
                (self.source(function, first, path)).or_else(|| self.source(function, second, path))
            }
            ExprKind::Read(place) if let Root::Local(local) = place.root => {
                let path = [&members(place)?[..], path].concat();
                let is_only_use = self.reads(function, local, &path) <= 1;
                is_only_use.then(|| self.stored(function, local, path))?
            }
            ExprKind::Call(callee, _) => self.given(*callee, None, path.to_vec()),
            _ => None,
        }
    }

    fn stored(&mut self, function: FunctionId, local: LocalId, path: Path) -> Option<String> {
        self.given(function, Some(local), path)
    }

    /// Among the values of a local, or else those that the function returns.
    fn given(&mut self, function: FunctionId, to: Option<LocalId>, path: Path) -> Option<String> {
        self.seen
            .insert((function, to, path.clone()))
            .then_some(())?;
        let (program, mut found) = (self.program, None);
        program.function(function).body.each_stmt(|stmt| {
            let value = match stmt {
                Stmt::Let(local, value) if to == Some(*local) => value,
                Stmt::Assign(place, value) if to.map(Place::local).as_ref() == Some(place) => value,
                Stmt::Return(value) if to.is_none() => value,
                _ => return,
            };
            found = (found.take()).or_else(|| self.source(function, value, &path));
        });
        found
    }

    /// How often a part of a local is read, also by clients.
    fn reads(&self, function: FunctionId, local: LocalId, path: &[usize]) -> usize {
        let (body, mut count) = (&self.program.function(function).body, 0);
        body.each_place(|place, usage| {
            let is_beside =
                members(place).is_some_and(|it| it.iter().zip(path).any(|(a, b)| a != b));
            count += usize::from(
                place.root == Root::Local(local) && usage != Usage::Write && !is_beside,
            );
        });
        body.each_stmt(|stmt| {
            if let Stmt::Select(arms) = stmt {
                count += arms
                    .iter()
                    .filter(|it| it.client_reads.contains(&local))
                    .count();
            }
        });
        count
    }
}

/// `None` if the place has an index.
fn members(place: &Place) -> Option<Path> {
    let member = |access: &Access| match access {
        Access::Member(position) => Some(*position),
        Access::Index(_) | Access::Key(_) => None,
    };
    place.path.iter().map(member).collect()
}
