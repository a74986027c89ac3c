//! What is in scope at one point of a body: variables, blocks with items, and the targets of jumps.

use super::ty::Ty;
use crate::check::generics::Arrow;
use crate::check::names::NodeRef;
use crate::check::thir::{TargetId, VariableId};
use std::collections::HashMap;

#[derive(Default)]
pub struct Variables {
    /// Each name's variables, innermost last.
    by_name: HashMap<String, Vec<(VariableId, Ty)>>,
    /// The names in scope, in the order they were bound.
    order: Vec<String>,
    count: usize,
}

impl Variables {
    pub fn new_id(&mut self) -> VariableId {
        self.count += 1;
        VariableId(self.count - 1)
    }

    pub fn bind(&mut self, name: String, variable: VariableId, ty: Ty) {
        self.by_name
            .entry(name.clone())
            .or_default()
            .push((variable, ty));
        self.order.push(name);
    }

    pub fn declare(&mut self, name: String, ty: Ty) -> VariableId {
        let variable = self.new_id();
        self.bind(name, variable, ty);
        variable
    }

    pub fn lookup(&self, name: &str) -> Option<&(VariableId, Ty)> {
        self.by_name.get(name)?.last()
    }

    pub fn names(&self) -> &[String] {
        &self.order
    }

    /// Keeps the first `count` names.
    pub fn leave(&mut self, count: usize) {
        for name in self.order.split_off(count) {
            self.by_name.get_mut(&name).and_then(Vec::pop);
        }
    }
}

/// What a variable stands for that is no value.
#[derive(Clone)]
pub enum Code<'a> {
    /// A closure that the caller gives.
    Parameter(Arrow<'a>),
    /// One of a `let`, with the types that it takes and gives.
    Closure(Vec<Ty>, Ty),
    /// An iterator, with the number of targets around the place where it is named.
    Iterator(usize),
}

/// A block around the present point that has items.
pub struct ItemBlock {
    pub node: NodeRef,
    /// How many variables were in scope before it.
    pub outer_names: usize,
}

/// Something that a jump can aim at.
pub struct Target {
    pub id: TargetId,
    pub kind: TargetKind,
    pub name: Option<String>,
    /// Of the value that it is left with.
    pub ty: Ty,
    pub is_left: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TargetKind {
    Loop,
    Block,
    /// Hides the loops around a `while` condition from jumps without a label.
    Condition,
    /// `return` leaves it, and no other jump does.
    Closure,
}
