//! A function's locals, and the names that are in scope.

use super::flatten::hoist;
use super::inference::Ty;
use crate::ir::{Access, Block, Expr, ExprKind, Local, LocalId, Place, Root, Stmt, Type};
use std::collections::HashMap;

#[derive(Default)]
pub struct Locals {
    list: Vec<(Local, Role)>,
    /// Each name's bindings, innermost last.
    bindings: HashMap<String, Vec<Binding>>,
    /// The names in scope, in the order they were bound.
    order: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// Made by the compiler, and settled before it is read. A `let` may take it over.
    Temporary,
    Immutable,
    Mutable,
}

#[derive(Clone)]
pub struct Binding {
    pub meaning: Meaning,
    pub ty: Ty,
    pub protection: Option<Protection>,
}

#[derive(Clone)]
pub enum Meaning {
    Local(LocalId),
    /// Needs no local: unit, or the sender in a `who`.
    Value(Expr),
}

/// Why a place cannot be changed.
#[derive(Clone, Copy)]
pub enum Protection {
    NotMut,
    Reference,
    ReadOnlySelf,
    Constant,
    Temporary,
    Guard,
    CrossField,
}

impl Locals {
    pub fn into_list(self) -> Vec<Local> {
        self.list.into_iter().map(|(local, _)| local).collect()
    }

    pub fn count(&self) -> usize {
        self.list.len()
    }

    pub fn name(&self, local: LocalId) -> &str {
        &self.list[local.0].0.name
    }

    pub fn lookup(&self, name: &str) -> Option<&Binding> {
        self.bindings.get(name)?.last()
    }

    pub fn names(&self) -> &[String] {
        &self.order
    }

    /// Unbinds all names but the first `count`.
    pub fn truncate(&mut self, count: usize) {
        for name in self.order.split_off(count) {
            self.bindings.get_mut(&name).and_then(Vec::pop);
        }
    }

    pub fn add_temporary(&mut self, name: &str, ty: Type) -> LocalId {
        self.list.push((
            Local {
                name: name.to_owned(),
                ty,
            },
            Role::Temporary,
        ));
        LocalId(self.list.len() - 1)
    }

    pub fn add_named(&mut self, name: String, ty: Type) -> LocalId {
        self.list.push((Local { name, ty }, Role::Immutable));
        LocalId(self.list.len() - 1)
    }

    /// Keeps a `let` from taking over a temporary.
    pub fn reserve(&mut self, local: LocalId) {
        self.list[local.0].1 = Role::Immutable;
    }

    pub fn bind(&mut self, name: String, local: LocalId, ty: Ty, protection: Option<Protection>) {
        let role = if protection.is_some() {
            Role::Immutable
        } else {
            Role::Mutable
        };
        let (declared, old_role) = &mut self.list[local.0];
        (declared.name, *old_role) = (name.clone(), role);
        self.push(
            name,
            Binding {
                meaning: Meaning::Local(local),
                ty,
                protection,
            },
        );
    }

    pub fn bind_value(&mut self, name: String, value: Expr, ty: Ty) {
        let protection = Some(Protection::NotMut);
        self.push(
            name,
            Binding {
                meaning: Meaning::Value(value),
                ty,
                protection,
            },
        );
    }

    /// A local that holds `value`: the temporary that it reads, or else a new one.
    pub fn take_over(&mut self, value: Expr, out: &mut Block) -> LocalId {
        let value = hoist(value, out);
        match &value.kind {
            ExprKind::Read(Place {
                root: Root::Local(local),
                path,
            }) if path.is_empty() && self.list[local.0].1 == Role::Temporary => *local,
            _ => self.declare("value", value, out),
        }
    }

    /// A new temporary that holds `value`.
    pub fn declare(&mut self, name: &str, value: Expr, out: &mut Block) -> LocalId {
        let value = hoist(value, out);
        let local = self.add_temporary(name, value.ty.clone());
        out.push(Stmt::Let(local, value));
        local
    }

    /// Evaluates `value` in `out`, and gives an expression for the result that can be evaluated
    /// later, any number of times.
    pub fn repeatable(&mut self, name: &str, value: Expr, out: &mut Block) -> Expr {
        let Expr { kind, ty } = hoist(value, out);
        match kind {
            ExprKind::Aggregate(parts) if matches!(ty, Type::Tuple(_)) => {
                let parts = parts
                    .into_iter()
                    .map(|part| self.repeatable(name, part, out));
                Expr::new(ExprKind::Aggregate(parts.collect()), ty)
            }
            ExprKind::Word(_) | ExprKind::Zero => Expr::new(kind, ty),
            _ if ty.is_unit() => {
                super::flatten::discard(Expr::new(kind, ty), out);
                Expr::unit()
            }
            _ => Expr::read(self.snapshot(name, Expr::new(kind, ty.clone()), out), ty),
        }
    }

    /// Evaluates `value` in `out`, and gives a place that holds the result and never changes.
    pub fn snapshot(&mut self, name: &str, value: Expr, out: &mut Block) -> Place {
        match hoist(value, out) {
            Expr {
                kind: ExprKind::Read(place),
                ..
            } if self.never_changes(&place) => place,
            value => Place::local(self.declare(name, value, out)),
        }
    }

    /// Evaluates the indices of `place` in `out`, so that it can be used more than once.
    pub fn pin(&mut self, place: Place, out: &mut Block) -> Place {
        let path = place.path.into_iter().map(|access| match access {
            Access::Index(index) => Access::Index(self.repeatable("index", index, out)),
            Access::Key(key) => Access::Key(self.repeatable("key", key, out)),
            member => member,
        });
        Place {
            root: place.root,
            path: path.collect(),
        }
    }

    fn never_changes(&self, place: &Place) -> bool {
        let root_is_fixed = match place.root {
            Root::Local(local) => self.list[local.0].1 != Role::Mutable,
            Root::Constant(_) => true,
            Root::Field(_) => false,
        };
        root_is_fixed
            && place
                .path
                .iter()
                .all(|access| matches!(access, Access::Member(_)))
    }

    fn push(&mut self, name: String, binding: Binding) {
        self.bindings.entry(name.clone()).or_default().push(binding);
        self.order.push(name);
    }
}
