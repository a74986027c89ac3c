//! What a piece of code reads and changes outside itself, through all that it calls.

use prisma_ir::visit::Usage;
use prisma_ir::{Block, CallGraph, Code, Effects, ExprKind, Program, Root, Stmt};
use std::collections::BTreeSet;

/// Unlike a `Footprint` it is exact to the variable, since it decides what is refused. It leaves out
/// what other transactions and callbacks do, of which Rust knows nothing.
#[derive(Default)]
pub struct Accesses {
    mentioned: BTreeSet<Root>,
    written: BTreeSet<Root>,
    /// It emits an event or calls another contract.
    acts: bool,
}

impl Accesses {
    pub fn of(code: &impl Code, program: &Program, graph: &CallGraph) -> Accesses {
        let (mut own, mut callees) = (BTreeSet::new(), Vec::new());
        code.each_stmt(|stmt| match stmt {
            Stmt::Let(local, _) => drop(own.insert(Root::Local(*local))),
            Stmt::For(counted) => drop(own.insert(Root::Local(counted.counter))),
            _ => {}
        });
        code.each_expr(|expr| {
            if let ExprKind::Call(callee, _) = expr.kind {
                callees.push(callee);
            }
        });
        let mut found = Accesses {
            acts: (graph.effects_of(code)).any_of(Effects::EMITS | Effects::CALLS),
            ..Accesses::default()
        };
        found.add(code, |root| !own.contains(&root));
        let called = program.functions.iter().zip(graph.reachable(callees));
        for (function, _) in called.filter(|(_, is_called)| *is_called) {
            found.add::<Block>(&function.body, |root| matches!(root, Root::Field(_)));
        }
        found
    }

    pub fn changes_anything(&self) -> bool {
        self.acts || !self.written.is_empty()
    }

    /// Whether it matters which of the two runs first.
    pub fn interfere_with(&self, other: &Accesses) -> bool {
        self.acts && other.acts
            || !self.written.is_disjoint(&other.mentioned)
            || !other.written.is_disjoint(&self.mentioned)
    }

    fn add<C: Code>(&mut self, code: &C, is_outside: impl Fn(Root) -> bool) {
        code.each_place(|place, usage| {
            if is_outside(place.root) {
                self.mentioned.insert(place.root);
                self.written
                    .extend((usage != Usage::Read).then_some(place.root));
            }
        });
    }
}
