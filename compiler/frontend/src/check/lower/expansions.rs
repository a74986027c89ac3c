//! Writes out a function at its call, and a closure where its name is called.

use super::Lower;
use super::decision::Claim;
use super::exits::Exits;
use super::flatten::statements;
use super::link::Link;
use super::locals::{Binding, Meaning};
use super::operands::Operand;
use super::snippets::reach;
use super::subject::{Mode, Spot, Subject};
use crate::check::generics::Giving;
use crate::check::items::Scope;
use crate::check::thir::{
    Call, Closure, Expansion, Formal, Kind, Node, Pattern, PatternKind, Protection, VariableId,
};
use prisma_ir::{Block, Expr, ExprKind, LocalId, Stmt};

impl Lower<'_, '_> {
    pub(super) fn expand(
        &mut self,
        node: &Node,
        call: &Call,
        expansion: &Expansion,
    ) -> Option<Link> {
        self.require_room(node)?;
        self.scoped(|this| {
            let (mut out, mut copies) = (Vec::new(), Vec::new());
            let arguments = call.receiver.iter().chain(&call.arguments);
            for (position, (argument, formal)) in arguments.zip(&expansion.parameters).enumerate() {
                let is_receiver = position == 0 && call.receiver.is_some();
                this.pass(
                    argument,
                    is_receiver,
                    formal,
                    expansion,
                    (&mut out, &mut copies),
                )?;
            }
            let (ty, target) = (this.ty(node), expansion.target);
            if expansion.giving != Giving::Value {
                let label = (!expansion.has_one_exit).then(|| this.new_label());
                this.exits
                    .insert(target, Exits::new(label, expansion.giving));
                let body = this.inside(expansion.scope, |this| {
                    statements(this.expr(&expansion.body))
                });
                let exits = this.exits.remove(&target)?;
                return this.given_back(node, exits, (out, copies), body);
            }
            let value = this.inside(expansion.scope, |this| match expansion.has_return {
                true => this.labelled_block(target, &expansion.body, ty),
                false => this.expr(&expansion.body),
            });
            if copies.is_empty() {
                return Some(Link::after(out, value));
            }
            let value = this.locals.repeatable("result", value, &mut out);
            super::rounds::elide_copies(copies, &mut out);
            Some(Link::after(out, value))
        })
    }

    /// Closures that each call the next twice would otherwise fill the memory.
    fn require_room(&mut self, at: &Node) -> Option<()> {
        self.written_out += 1;
        if self.written_out == crate::limits::EXPANSIONS {
            let message =
                "closures are written out at each call, and that goes on beyond the limit";
            self.error(&at.span, message, "make one of them a function");
        }
        (self.written_out < crate::limits::EXPANSIONS).then_some(())
    }

    fn inside<T>(&mut self, scope: Scope, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.scope, scope);
        let result = lower(self);
        self.scope = outer;
        result
    }

    /// Evaluates an argument in `out`, and binds the parameter. `copies` gets those of a pipeline.
    fn pass(
        &mut self,
        argument: &Node,
        is_receiver: bool,
        formal: &Formal,
        callee: &Expansion,
        (out, copies): (&mut Block, &mut Vec<LocalId>),
    ) -> Option<()> {
        let (pattern, subject) = match formal {
            Formal::Closure(variable) => return self.name_closure(*variable, argument, out),
            Formal::Iterator(variable) => {
                copies.extend(self.name_iterator(*variable, argument, out)?);
                return Some(());
            }
            Formal::Value(pattern) => {
                let value = if is_receiver {
                    self.value(argument)
                } else {
                    self.expr(argument)
                };
                return self.pass_value(pattern, value, callee, out);
            }
            Formal::Shared(pattern) => {
                let whole = if let Kind::AsSlice(items) = &argument.kind {
                    items
                } else {
                    argument
                };
                match self.operand(whole)? {
                    Operand::Value(value) => return self.pass_value(pattern, value, callee, out),
                    place => (pattern, self.view(place, out)),
                }
            }
            Formal::Mutable(pattern) => {
                let located = match is_receiver {
                    true => self
                        .operand(argument)
                        .and_then(|it| self.borrow(argument, it, out))?,
                    false => self.lent(argument, out)?,
                };
                let spot = Spot {
                    place: located.place,
                    protection: None,
                    mode: Mode::Reference(1),
                };
                if is_receiver {
                    reach(&spot.place, &located.ty, out);
                }
                (pattern, Subject::at(spot, located.ty))
            }
        };
        self.inside(callee.scope, |this| {
            this.bind_subject(pattern, &subject, Claim::Glance, out)
        })
    }

    fn pass_value(
        &mut self,
        pattern: &Pattern,
        value: Expr,
        callee: &Expansion,
        out: &mut Block,
    ) -> Option<()> {
        if let PatternKind::Binding(binder, None) = &pattern.kind
            && !binder.is_mut
        {
            match value.kind {
                // Client code may read a parameter of the program's own, so that needs its local.
                _ if callee.is_library && self.locals.is_settled(&value) => {
                    self.locals.bind_value(binder.variable, value);
                    return Some(());
                }
                ExprKind::Bytes(_) => drop(self.texts.insert(binder.variable, value.clone())),
                _ => {}
            }
        }
        self.inside(callee.scope, |this| this.bind(pattern, value, out))
    }

    /// A `&` reference that reads its place, and needs no copy.
    fn view(&mut self, operand: Operand, out: &mut Block) -> Subject {
        let mut located = self.locate(operand);
        out.append(&mut located.setup);
        let place = self.locals.pin(located.place, out);
        if !located.ty.is_word() {
            reach(&place, &located.ty, out);
        }
        let subject = Subject::at(
            Spot {
                place,
                protection: Some(Protection::Reference),
                mode: Mode::View,
            },
            located.ty,
        );
        match subject.value.ty.is_word() {
            true => self.settle(subject.value, out),
            false => subject,
        }
    }

    /// Makes the copies that a `move` closure takes, and keeps its code for the calls.
    pub(super) fn name_closure(
        &mut self,
        variable: VariableId,
        node: &Node,
        out: &mut Block,
    ) -> Option<()> {
        let Kind::NamedClosure(captures, closure) = &node.kind else {
            unreachable!("inference found a closure");
        };
        captures.iter().try_for_each(|it| self.statement(it, out))?;
        self.closures
            .insert(variable, (closure.clone(), self.scope));
        Some(())
    }

    pub(super) fn call_closure(
        &mut self,
        node: &Node,
        variable: VariableId,
        arguments: &[Node],
    ) -> Option<Expr> {
        self.require_room(node)?;
        let ((closure, scope), mut out) =
            (self.closures.get(&variable)?.clone(), Vec::<Stmt>::new());
        let subjects = arguments.iter().map(|argument| match &argument.kind {
            Kind::Borrow(_) => self.operand(argument).map(|it| self.view(it, &mut out)),
            _ => self.tuple_part(argument, &mut out),
        });
        let subjects: Vec<Subject> = subjects.collect::<Option<_>>()?;
        let subjects: Vec<&Subject> = subjects.iter().collect();
        let value = self.inside(scope, |this| this.apply(&closure, &subjects, Claim::Glance));
        Some(Expr::block(out, value))
    }

    /// Starts an iterator in `out`, and keeps its loop for where it is used. Gives its copies.
    pub(super) fn name_iterator(
        &mut self,
        variable: VariableId,
        items: &Node,
        out: &mut Block,
    ) -> Option<Vec<LocalId>> {
        let mut pipeline = self.pipeline(items)?;
        self.settle_bounds(&mut pipeline);
        out.append(&mut pipeline.setup);
        let copies = std::mem::take(&mut pipeline.copies);
        self.iterators.insert(variable, pipeline);
        Some(copies)
    }

    /// Binds what a `move` closure names to copies, where it could change.
    pub(super) fn capture(&mut self, closure: &Closure, out: &mut Block) {
        for (variable, name) in &closure.moved {
            if let Some(&Binding {
                meaning: Meaning::Local(local),
                protection: None,
                depth: 0,
                ..
            }) = self.locals.lookup(*variable)
            {
                let value = Expr::local(local, self.locals.ty(local).clone());
                let copy = self.locals.declare(name, value, out);
                self.locals
                    .bind(*variable, name, copy, Some(Protection::Moved));
            }
        }
    }

    /// An iterator that has a name.
    pub(super) fn take_iterator(&mut self, node: &Node, variable: VariableId) -> Option<Link> {
        match self.iterators.remove(&variable) {
            Some(pipeline) => Some(pipeline.into()),
            None => self.fail(
                &node.span,
                "an iterator runs once, and this one is used before",
                "`collect` it first",
            ),
        }
    }
}
