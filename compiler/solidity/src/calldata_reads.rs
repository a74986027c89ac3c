//! Solidity checks a word in calldata when it is read, and Prisma checks all of them up front. The
//! two agree on an entry that reads every word whenever it succeeds, so that needs no extra pass.

use super::declarable::MAX_ARGUMENTS;
use super::locations::is_full_word;
use super::spill::{Home, Homes};
use prisma_ir::{
    Access, BinaryOp, Builtin, Code, Expr, ExprKind, For, FunctionId, LocalId, Place, Program,
    Root, Stmt, Type,
};
use prisma_middle::analysis::{read_place, whole_local};
use std::collections::HashMap;

/// Calls are followed this deep.
const MAX_CALL_DEPTH: usize = 3;

/// From a parameter to a part of it. `None` stands for every element.
type Path = Vec<Option<usize>>;

pub fn is_read_in_full(
    program: &Program,
    homes: &Homes,
    function: FunctionId,
    parameter: LocalId,
) -> bool {
    let mut reader = Reader {
        program,
        homes,
        read: Vec::new(),
    };
    let mut scope = Scope {
        function,
        depth: 0,
        parts: HashMap::from([(parameter, Path::new())]),
        sweeps: HashMap::new(),
    };
    reader.block(&program.function(function).body, &mut scope);
    let read: Vec<&[Option<usize>]> = reader.read.iter().map(Vec::as_slice).collect();
    covers(&read, &program.function(function).locals[parameter.0].ty)
}

fn covers(read: &[&[Option<usize>]], ty: &Type) -> bool {
    let part = |step: Option<usize>, ty: &Type| {
        let inside = read
            .iter()
            .filter(|path| path[0].is_none() || path[0] == step);
        covers(&inside.map(|path| &path[1..]).collect::<Vec<_>>(), ty)
    };
    match ty {
        _ if read.iter().any(|path| path.is_empty()) => true,
        _ if ty.is_word() => is_full_word(ty),
        Type::Array(element, length) if *length <= read.len() => {
            (0..*length).all(|index| part(Some(index), element))
        }
        Type::Array(element, _) | Type::Vec(element) => part(None, element),
        _ => ty
            .members()
            .into_iter()
            .enumerate()
            .all(|(index, member)| part(Some(index), member)),
    }
}

struct Reader<'a> {
    program: &'a Program,
    homes: &'a Homes,
    read: Vec<Path>,
}

struct Scope {
    function: FunctionId,
    depth: usize,
    /// The locals that point into the parameter.
    parts: HashMap<LocalId, Path>,
    /// The counters that go through all of an array, with its length.
    sweeps: HashMap<LocalId, Expr>,
}

impl Reader<'_> {
    fn block(&mut self, block: &[Stmt], scope: &mut Scope) {
        for stmt in block {
            stmt.operands()
                .into_iter()
                .for_each(|operand| self.expr(operand, scope));
            let leaves = stmt.any_stmt(|inner| {
                matches!(inner, Stmt::Return(_) | Stmt::Break(_) | Stmt::Continue(_))
            });
            match stmt {
                _ if leaves => return,
                Stmt::Let(local, value)
                    if self.homes[scope.function.0][local.0] == Home::Calldata =>
                {
                    let path = self.path_of(value, scope);
                    scope.parts.extend(path.map(|path| (*local, path)));
                }
                Stmt::For(counted) if scope.sweeps.is_empty() => self.sweep(counted, scope),
                _ => {}
            }
        }
    }

    /// A loop may not run at all, so only what it reads of the element at hand counts.
    fn sweep(&mut self, counted: &For, scope: &mut Scope) {
        if counted.start.as_word().is_some_and(|start| start.is_zero()) {
            let outside = std::mem::take(&mut self.read);
            let mut inner = Scope {
                parts: scope.parts.clone(),
                sweeps: HashMap::from([(counted.counter, counted.end.clone())]),
                ..*scope
            };
            self.block(&counted.body, &mut inner);
            self.read.retain(|path| path.contains(&None));
            self.read.extend(outside);
        }
    }

    fn expr(&mut self, expr: &Expr, scope: &Scope) {
        let branches = matches!(
            expr.kind,
            ExprKind::If(..) | ExprKind::Binary(BinaryOp::And | BinaryOp::Or, ..)
        );
        let sure = expr
            .operands()
            .into_iter()
            .take(if branches { 1 } else { usize::MAX });
        sure.for_each(|operand| self.expr(operand, scope));
        match &expr.kind {
            ExprKind::Read(_) if expr.ty.is_word() => self.read.extend(self.path_of(expr, scope)),
            // More values go through memory, and not every pipeline checks what it copies there.
            ExprKind::Builtin(Builtin::AbiEncode, values) if values.len() <= MAX_ARGUMENTS => {
                values
                    .iter()
                    .for_each(|value| self.read.extend(self.path_of(value, scope)));
            }
            ExprKind::Call(callee, arguments) if scope.depth < MAX_CALL_DEPTH => {
                let in_calldata = arguments
                    .iter()
                    .enumerate()
                    .filter(|(index, _)| self.homes[callee.0][*index] == Home::Calldata);
                let parts: HashMap<LocalId, Path> = in_calldata
                    .filter_map(|(index, argument)| {
                        Some((LocalId(index), self.path_of(argument, scope)?))
                    })
                    .collect();
                // A sweep in there would be inside the one here, which may not run.
                if !parts.is_empty()
                    && (scope.sweeps.is_empty() || parts.values().all(|path| path.contains(&None)))
                {
                    let mut inner = Scope {
                        function: *callee,
                        depth: scope.depth + 1,
                        parts,
                        sweeps: HashMap::new(),
                    };
                    self.block(&self.program.function(*callee).body, &mut inner);
                }
            }
            _ => {}
        }
    }

    fn path_of(&self, expr: &Expr, scope: &Scope) -> Option<Path> {
        let place = read_place(expr)?;
        let Root::Local(root) = place.root else {
            return None;
        };
        let mut path = scope.parts.get(&root)?.clone();
        let mut ty = &self.program.function(scope.function).locals[root.0].ty;
        for (depth, access) in place.path.iter().enumerate() {
            path.push(match access {
                Access::Member(index) => Some(*index),
                Access::Index(index) if let Some(known) = index.as_word() => {
                    Some(known.saturating_to())
                }
                Access::Index(index) | Access::Key(index) => {
                    let end = scope.sweeps.get(&whole_local(read_place(index)?)?)?;
                    let is_all = match (ty, &end.kind) {
                        (Type::Array(_, length), _) => {
                            *end == Expr::number(*length, end.ty.clone())
                        }
                        (_, ExprKind::Length(measured)) => {
                            *measured == Place::new(place.root, place.path[..depth].to_vec())
                        }
                        _ => false,
                    };
                    // One counter does not go through all pairs of indices.
                    (is_all && !path.contains(&None)).then_some(None)?
                }
            });
            ty = access.ty(ty);
        }
        Some(path)
    }
}
