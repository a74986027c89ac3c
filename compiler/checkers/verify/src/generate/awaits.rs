//! Awaits and choices.

use super::draft::or;
use super::{Generator, Power, tuple};
use crate::compare::PARTIES;
use prisma_ir::Type;

/// More would make the later steps of a protocol hard to reach.
const MAX_STEPS: usize = 12;

impl Generator {
    pub(super) fn may_await(&self) -> bool {
        self.may(Power::Await) && self.steps.len() < MAX_STEPS
    }

    /// An await for a message of type `ty`, which its context must make known.
    pub(super) fn await_for(&mut self, ty: &Type) -> String {
        let alike = self
            .steps
            .iter()
            .filter(|(_, message)| message == ty)
            .cloned()
            .collect();
        let name = match self.pick_from(alike) {
            Some((name, _)) if self.chance(35) => name,
            _ => self.name("step"),
        };
        self.steps.push((name.clone(), ty.clone()));
        let (who, question) = (self.who(), self.question());
        if self.chance(30) {
            format!("await_paid(\"{name}\", {who}, || (ask(\"Wei?\"), {question}))")
        } else {
            format!("await_cl(\"{name}\", {who}, || {question})")
        }
    }

    pub(super) fn await_statement(&mut self) -> String {
        let ty = self.results();
        let awaited = self.await_for(&ty);
        if ty.is_unit() {
            return format!("{awaited};\n");
        }
        format!("let {}: {ty} = {awaited};\n", self.pattern(&ty))
    }

    /// A `select!`, with an expression made by `body` in each arm.
    pub(super) fn select(&mut self, mut body: impl FnMut(&mut Self) -> String) -> String {
        let arms = self.several(1, 3, |this| {
            this.nested(|this| {
                let ty = this.results();
                let awaited = this.await_for(&ty);
                let binding = if ty.is_unit() {
                    "_".into()
                } else {
                    format!("{}: {ty}", this.pattern(&ty))
                };
                format!("{binding} = {awaited} => {{\n{}\n}}\n", body(this))
            })
        });
        let others: String = arms[1..].iter().map(|arm| or(arm, "")).collect();
        format!("select! {{\n{}{others}}}", arms[0])
    }

    /// A loop that only an await keeps from running for ever.
    pub(super) fn endless_protocol(&mut self) -> String {
        self.scope.budget = 30;
        let body = self.nested(|this| match this.chance(50) {
            true => this.select(|this| this.statements(1, 3)),
            false => this.await_statement() + &this.statements(1, 3),
        });
        format!("loop {{\n{body}\n}}\n")
    }

    fn who(&mut self) -> String {
        if self.chance(40) {
            return "|_| true".into();
        }
        let [alice, bob, _] = PARTIES.map(|(_, party)| format!("address!(\"{party}\")"));
        let who = self.pure(|this| {
            this.scope.power = Power::Read;
            this.scope.returns = None;
            this.scope.loops.clear();
            let (other, condition) = (this.leaf(&Type::Address), this.expr(&Type::Bool));
            let other = other.replace("sender()", "this()");
            match this.rng.u8(..10) {
                0..=1 => format!("|a| a == {other} || a == {bob}"),
                2..=4 => format!("|a| a != {other}"),
                5 => "|_| now() > 1700000100".into(),
                6 => format!("|_| {condition}"),
                _ => format!("|a| {condition} != (a == {alice})"),
            }
        });
        or(&who, "|_| true")
    }

    /// Client code, which may read locals that the contract has no more use for.
    fn question(&mut self) -> String {
        let names: Vec<String> = self
            .scope
            .locals
            .iter()
            .filter(|local| local.ty.is_word() || !self.scope.is_closure)
            .map(|local| local.name.clone())
            .collect();
        if names.is_empty() || self.chance(60) {
            return "ask(\"?\")".into();
        }
        let shown = tuple(&self.several(1, 3, |this| this.pick(&names)));
        or(
            &format!("{{ println!(\"{{:?}}\", {shown}); ask(\"?\") }}"),
            "ask(\"?\")",
        )
    }
}
