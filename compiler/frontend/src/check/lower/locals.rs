//! A function's locals, and what its variables stand for.

use super::flatten::{Outcome, discard, hoist};
use crate::check::thir::{Protection, VariableId};
use prisma_ir::{Access, Block, Expr, ExprKind, Local, LocalId, Place, Root, Stmt, Type};
use std::collections::{BTreeSet, HashMap};

#[derive(Default)]
pub struct Locals {
    list: Vec<(Local, Role)>,
    /// Each variable's bindings, the current one last.
    bindings: HashMap<VariableId, Vec<Binding>>,
    /// The variables in scope, in the order they were bound.
    order: Vec<VariableId>,
    /// Those of them that are aliases.
    aliases: BTreeSet<VariableId>,
    /// The places that the statements being lowered change, each with [`Binding::age`] of the
    /// variable that it was reached through.
    writes: Vec<(Place, usize)>,
}

/// A point to go back to.
#[derive(Clone, Copy)]
pub struct Mark {
    names: usize,
    writes: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// Made by the compiler, and settled before it is read. A `let` may take it over.
    Temporary,
    /// A loop's counter, or a temporary with an alias. Only a `let` without `mut` may take it over.
    Shared,
    Immutable,
    Mutable,
}

#[derive(Clone)]
pub struct Binding {
    pub meaning: Meaning,

    pub protection: Option<Protection>,
    /// See [`Located::depth`](super::operands::Located::depth).
    pub depth: usize,
    /// Its position among the names in scope, from 1.
    pub age: usize,
}

impl Binding {
    pub fn new(meaning: Meaning, protection: Option<Protection>) -> Binding {
        Binding {
            meaning,
            protection,
            depth: 0,
            age: 0,
        }
    }

    pub fn reference(meaning: Meaning, depth: usize) -> Binding {
        Binding {
            depth,
            ..Binding::new(meaning, None)
        }
    }

    pub fn view(place: Place) -> Binding {
        Binding::new(Meaning::Alias(place), Some(Protection::Reference))
    }
}

#[derive(Clone)]
pub enum Meaning {
    Local(LocalId),
    /// Needs no local: unit, or the sender in a `who`.
    Value(Expr),
    /// Another name for a place whose indices are pinned.
    Alias(Place),
    /// An alias of a place that was then changed by another name.
    Outdated,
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

    /// `None` if its declaration had an error.
    pub fn lookup(&self, variable: VariableId) -> Option<&Binding> {
        self.bindings.get(&variable)?.last()
    }

    pub fn mark(&self) -> Mark {
        Mark {
            names: self.order.len(),
            writes: self.writes.len(),
        }
    }

    /// Ends the scope that began at `mark`.
    pub fn leave(&mut self, mark: Mark) {
        self.writes.truncate(mark.writes);
        for variable in self.order.split_off(mark.names) {
            self.bindings.get_mut(&variable).and_then(Vec::pop);
            if self.lookup(variable).is_none() {
                self.aliases.remove(&variable);
            }
        }
    }

    pub fn note_write(&mut self, place: &Place, through: usize) {
        self.writes.push((place.clone(), through));
    }

    /// Ends the statement that began at `mark`. An alias that it wrote past is outdated for the
    /// rest of the block, where Rust's borrow checker would refuse it too.
    pub fn end_statement(&mut self, mark: Mark) {
        for (written, through) in self.writes.split_off(mark.writes) {
            let is_passed = |variable: &&VariableId| {
                self.lookup(**variable).is_some_and(|it| {
                    matches!(&it.meaning, Meaning::Alias(place)
                        if through < it.age && it.age <= mark.names && place.root == written.root
                            && place.path.iter().zip(&written.path).all(|(a, b)| a == b))
                })
            };
            let passed: Vec<VariableId> = self.aliases.iter().filter(is_passed).copied().collect();
            for variable in passed {
                self.push(variable, Binding::new(Meaning::Outdated, None));
            }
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

    pub fn add_counter(&mut self, ty: Type) -> LocalId {
        let name = "counter".to_owned();
        self.list.push((Local { name, ty }, Role::Shared));
        LocalId(self.list.len() - 1)
    }

    pub fn ty(&self, local: LocalId) -> &Type {
        &self.list[local.0].0.ty
    }

    /// Calls a temporary after a variable that copies it.
    pub fn name_after(&mut self, local: LocalId, copy: LocalId) {
        if self.list[local.0].1 == Role::Temporary {
            self.list[local.0].0.name = self.name(copy).to_owned();
        }
    }

    pub fn make_mutable(&mut self, local: LocalId) {
        self.list[local.0].1 = Role::Mutable;
    }

    /// Gives `local` the variable's name.
    pub fn bind(
        &mut self,
        variable: VariableId,
        name: &str,
        local: LocalId,
        protection: Option<Protection>,
    ) {
        let role = if protection.is_some() {
            Role::Immutable
        } else {
            Role::Mutable
        };
        let (declared, old_role) = &mut self.list[local.0];
        (declared.name, *old_role) = (name.to_owned(), role);
        self.push(variable, Binding::new(Meaning::Local(local), protection));
    }

    pub fn bind_value(&mut self, variable: VariableId, value: Expr) {
        self.push(
            variable,
            Binding::new(Meaning::Value(value), Some(Protection::NotMut)),
        );
    }

    pub fn outcome(&mut self, ty: &Type) -> Outcome {
        let local = (!ty.is_unit()).then(|| self.add_temporary("result", ty.clone()));
        Outcome {
            ty: ty.clone(),
            local,
        }
    }

    /// A local that holds `value`: the temporary that it reads, or else a new one.
    pub fn take_over(&mut self, value: Expr, is_mut: bool, out: &mut Block) -> LocalId {
        let is_free = |role: Role| role == Role::Temporary || role == Role::Shared && !is_mut;
        let value = hoist(value, out);
        match &value.kind {
            ExprKind::Read(Place {
                root: Root::Local(local),
                path,
                ..
            }) if path.is_empty() && is_free(self.list[local.0].1) => *local,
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

    /// A read of a new temporary that holds `value`.
    pub fn variable(&mut self, name: &str, value: Expr, out: &mut Block) -> Expr {
        let ty = value.ty.clone();
        Expr::local(self.declare(name, value, out), ty)
    }

    /// Evaluates `value` in `out`, and gives an expression for the result that can be evaluated
    /// later, any number of times.
    pub fn repeatable(&mut self, name: &str, value: Expr, out: &mut Block) -> Expr {
        let value = hoist(value, out);
        if let Some((condition, payload)) = value.as_some_if() {
            let is_some = self.repeatable("is_some", condition.clone(), out);
            let payload = Expr::choose(
                is_some.clone(),
                payload.clone(),
                Expr::zero(payload.ty.clone()),
            );
            let parts = vec![is_some, self.variable(name, payload, out)];
            return Expr::new(ExprKind::Aggregate(parts), value.ty);
        }
        let ty = value.ty.clone();
        match value.kind {
            ExprKind::Aggregate(parts) if matches!(ty, Type::Tuple(_)) || ty.has_variants() => {
                let parts = parts
                    .into_iter()
                    .map(|part| self.repeatable(name, part, out));
                Expr::new(ExprKind::Aggregate(parts.collect()), ty)
            }
            ExprKind::Word(_) | ExprKind::Zero => value,
            _ if ty.is_unit() => {
                discard(value, out);
                Expr::unit()
            }
            _ => Expr::read(self.snapshot(name, value, out), ty),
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
        Place::new(place.root, path.collect())
    }

    /// Whether a value is a literal or a variable without `mut`, and so needs no local of its own.
    pub fn is_settled(&self, value: &Expr) -> bool {
        match &value.kind {
            ExprKind::Read(Place {
                root: Root::Local(local),
                path,
                ..
            }) => path.is_empty() && self.list[local.0].1 == Role::Immutable && value.ty.is_word(),
            other => matches!(other, ExprKind::Word(_)),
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

    pub fn push(&mut self, variable: VariableId, mut binding: Binding) {
        binding.age = self.order.len() + 1;
        if let Meaning::Alias(place) = &binding.meaning {
            self.aliases.insert(variable);
            if let Root::Local(local) = place.root
                && self.list[local.0].1 == Role::Temporary
            {
                self.list[local.0].1 = Role::Shared;
            }
        }
        self.bindings.entry(variable).or_default().push(binding);
        self.order.push(variable);
    }
}
