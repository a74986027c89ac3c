//! Ownership inference: gives the IR's copies the cost of Rust's moves and borrows.
//!
//! The IR copies every value. In memory, each local is one of three things:
//!
//! - An *owner* shares no memory that could change. Each local that is changed in place is one, and
//!   so are those that only hand values on to one. The result of a call is owned too.
//! - A *view* points into an owner, which stays as it is while the view is used.
//! - Any other local shares memory that does not change while its function runs.
//!
//! An owner's value is *moved* at its last use. A `&mut` argument is moved into the call, and back
//! out of its result.

mod liveness;
mod owners;

pub use liveness::is_repeatable;

use crate::analysis::read_place;
use liveness::{is_sequenced, local_of};
use prisma_ir::visit::Usage;
use prisma_ir::{
    Access, Builtin, Code, Expr, ExprKind, FunctionId, LocalId, Place, Program, Stmt, Type,
};
use std::collections::{HashMap, HashSet};

/// What is about to happen to a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keeping {
    /// It is used up before the place that it lies in changes.
    Borrowed,
    /// It is kept, and never changed.
    Shared,
    /// It is kept by an owner.
    Owned,
}

/// How a back end holds a local tuple or struct.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Records {
    /// As one variable for each member, so that assigning one changes no memory.
    InVariables,
    InMemory,
}

/// A read that takes the memory of its value along.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Move {
    /// Of a local, or of a member of one.
    Whole,
    /// From within a collection, which may put another value in the same spot.
    Element,
    /// Likewise, but into a call whose result is what is put there.
    Lent,
}

/// Who owns the memory of a program that has been split. It knows expressions by their addresses.
#[derive(Default)]
pub struct Ownership {
    /// Of the locals that are not [`Keeping::Shared`], and with `None` of the results.
    keeping: HashMap<Holder, Keeping>,
    moves: HashMap<*const Expr, Move>,
    /// The locals from which a value is moved that does not come back.
    emptied: HashSet<Holder>,
    /// The types of the objects in memory that some code changes, and of those that it lengthens.
    changed: HashSet<Type>,
    grown: HashSet<Type>,
}

/// A local of a function, or else its result.
type Holder = (FunctionId, Option<LocalId>);

impl Ownership {
    /// Without `moves`, only what must be an owner is one, and every value is copied into it.
    pub fn of(program: &Program, records: Records, moves: bool) -> Ownership {
        let mut ownership = Ownership::default();
        for (index, function) in program.functions.iter().enumerate() {
            let mut edit = |place: &Place, resizes: bool, grows: bool| {
                let Some(local) = local_of(place) else { return };
                let root = &function.locals[local.0].ty;
                if ownership.note_edit(root, &place.path, records, resizes) {
                    let holder = (FunctionId(index), Some(local));
                    ownership.keeping.insert(holder, Keeping::Owned);
                }
                if grows {
                    ownership.grown.insert(as_bytes(place.ty(root)).clone());
                }
            };
            function.body.each_place(|place, usage| match usage {
                Usage::Read => {}
                _ => edit(place, usage == Usage::Modify, false),
            });
            function.body.each_stmt(|stmt| match stmt {
                Stmt::Push(place, _) => edit(place, true, true),
                Stmt::Assign(place, value) if appended(place, value).is_some() => {
                    edit(place, true, true)
                }
                _ => {}
            });
            function.body.each_expr(|expr| {
                if let ExprKind::Builtin(Builtin::Sort, _) = expr.kind {
                    ownership.changed.insert(expr.ty.clone());
                }
            });
        }
        owners::infer(program, records, moves, &mut ownership);
        ownership
    }

    /// Tells whether the write changes memory.
    fn note_edit(
        &mut self,
        mut ty: &Type,
        path: &[Access],
        records: Records,
        resizes: bool,
    ) -> bool {
        let mut in_memory = records == Records::InMemory && !path.is_empty();
        for access in path {
            in_memory |= matches!(access, Access::Index(_));
            if in_memory {
                self.changed.insert(as_bytes(ty).clone());
            }
            ty = access.ty(ty);
        }
        let resizes = resizes && !ty.is_word();
        if resizes {
            self.changed.insert(as_bytes(ty).clone());
        }
        in_memory || resizes
    }

    /// How a local keeps its values.
    pub fn local(&self, function: FunctionId, local: LocalId) -> Keeping {
        self.keeping_of((function, Some(local)))
    }

    /// How the callers of a function keep its result.
    pub fn result(&self, function: FunctionId) -> Keeping {
        self.keeping_of((function, None))
    }

    fn keeping_of(&self, holder: Holder) -> Keeping {
        *self.keeping.get(&holder).unwrap_or(&Keeping::Shared)
    }

    /// Whether a read, or a conversion of one, moves its value.
    pub fn moved(&self, expr: &Expr) -> Option<Move> {
        self.moves.get(&std::ptr::from_ref(uncast(expr))).copied()
    }

    /// Whether a local's sequences still have their memory whenever they are assigned.
    pub fn keeps_memory(&self, function: FunctionId, local: LocalId) -> bool {
        let holder = (function, Some(local));
        self.keeping_of(holder) == Keeping::Owned && !self.emptied.contains(&holder)
    }

    /// Whether sharing a value of this type could be noticed.
    pub fn may_change(&self, ty: &Type) -> bool {
        !self.changed.is_empty() && ty.contains(&|part| self.changed.contains(as_bytes(part)))
    }

    /// Whether sequences of this type grow in memory, so that their owners need a capacity.
    pub fn grows(&self, ty: &Type) -> bool {
        !self.grown.is_empty() && self.grown.contains(as_bytes(ty))
    }

    /// The same of any part.
    pub fn grows_within(&self, ty: &Type) -> bool {
        !self.grown.is_empty() && ty.contains(&|part| self.grows(part))
    }
}

/// The places whose memory a value points into, if nothing is copied.
pub fn lenders(expr: &Expr) -> Vec<&Place> {
    match &expr.kind {
        _ if expr.ty.is_word() => Vec::new(),
        ExprKind::Read(place) => vec![place],
        ExprKind::Cast(_)
        | ExprKind::Aggregate(_)
        | ExprKind::If(..)
        | ExprKind::Block(..)
        | ExprKind::Builtin(Builtin::Slice, _) => {
            expr.operands().into_iter().flat_map(lenders).collect()
        }
        _ => Vec::new(),
    }
}

/// What `place = abi_encode_packed(place, ..)` adds, if that can be written in place.
pub fn appended<'e>(place: &Place, value: &'e Expr) -> Option<&'e [Expr]> {
    let ExprKind::Builtin(Builtin::AbiEncodePacked, parts) = &uncast(value).kind else {
        return None;
    };
    let (first, rest) = parts.split_first()?;
    // A call could write a field, and so what is appended to.
    let is_quiet = local_of(place).is_some()
        || !value.any_expr(|it| {
            matches!(it.kind, ExprKind::Call(..))
                || it.own_effects().any_of(prisma_ir::Effects::CALLS)
        });
    let is_same = read_place(uncast(first)) == Some(place) && place.indices().all(is_repeatable);
    (is_same && !rest.is_empty() && is_quiet && is_sequenced(value)).then_some(rest)
}

/// Without the casts between `Bytes` and `String`, which keep the memory.
pub fn uncast(expr: &Expr) -> &Expr {
    match &expr.kind {
        ExprKind::Cast(inner) if !expr.ty.is_word() => uncast(inner),
        _ => expr,
    }
}

fn as_bytes(ty: &Type) -> &Type {
    match ty {
        Type::String => &Type::Bytes,
        _ => ty,
    }
}
