//! The terms that are tried for the inputs of a way: above all, what the code compares them with.

use super::{Aim, Escapes, Way};
use crate::layout::{self, Leaf, Role};
use crate::logic::{Op, Term, made_of};
use crate::model::{BLOCK, CALLS, NOW, SENT, WAIT_BITS};
use crate::run::Attempt;
use alloy_primitives::map::HashSet;
use prisma_ir::Type;

const MAX_CHOICES: usize = 48;

impl Escapes<'_> {
    /// For each input of each call, the most general first.
    pub(super) fn choices(&self, way: &Way, works: Term) -> Vec<Vec<Term>> {
        let (mut all, mut earlier) = (Vec::new(), Vec::new());
        for (index, call) in way.calls.iter().enumerate() {
            // Each call gets an equal share of the longest wait.
            let share = Term::power_of_two(WAIT_BITS).divided_by(Term::int(way.calls.len()));
            let wait = Term::int(index + 1) * share;
            earlier.push(call.inputs[Attempt::SENDER]);
            earlier.extend(&call.inputs[Attempt::ARGUMENTS..]);
            for (position, &input) in call.inputs.iter().enumerate() {
                let mut choices = match (way.aim, index, position) {
                    (Aim::OwnEther, 0, Attempt::SENDER) => vec![self.parameters[0]],
                    (.., Attempt::ARGUMENTS) if self.model.methods[call.method].takes_id => {
                        vec![self.id]
                    }
                    _ => {
                        let compared = self.compared_with(input, &earlier, works);
                        self.choices_for(input, position, &compared, wait)
                    }
                };
                if way.aim == Aim::OwnEther
                    && input.as_variable().is_some_and(|it| it.ty == Type::Address)
                    && !input.is_table()
                {
                    choices.push(self.parameters[0]);
                }
                let mut seen = HashSet::<Term>::default();
                choices.retain(|it| seen.insert(*it));
                choices.truncate(MAX_CHOICES);
                all.push(choices);
            }
            earlier.extend(&call.inputs[Attempt::AMOUNT..Attempt::ARGUMENTS]);
        }
        all
    }

    fn choices_for(
        &self,
        input: Term,
        position: usize,
        compared: &[Term],
        wait: Term,
    ) -> Vec<Term> {
        let variable = input.as_variable().expect("an input is unknown");
        let ty = &variable.ty;
        let is_alike =
            |other: &Type| other == ty || other.as_int().is_some() && ty.as_int().is_some();
        let slots = self.model.slots.iter().enumerate();
        let slots = slots
            .filter(|(slot, leaf)| is_alike(&leaf.ty) && *slot != CALLS && !SENT.contains(slot));
        let slots = slots.filter_map(|(slot, _)| self.model.word_for(self.id, &self.state, slot));
        let slots: Vec<Term> = slots.collect();
        let mut holders = self.parameters[1..].to_vec();
        holders.retain(|it| it.as_variable().is_some_and(|it| it.ty == *ty));
        let near = compared
            .iter()
            .flat_map(|it| [*it + Term::ONE, *it - Term::ONE]);
        let near: Vec<Term> = near.collect();
        match (position, ty) {
            _ if input.is_table() => {
                let keys = variable.keys.clone();
                vec![
                    Leaf {
                        keys,
                        ..Leaf::new(ty.clone(), Role::Plain)
                    }
                    .zero(),
                ]
            }
            (Attempt::TIME | Attempt::BLOCK, _) => {
                let present = self.state[if position == Attempt::TIME {
                    NOW
                } else {
                    BLOCK
                }];
                [&[present + wait, present], compared, &near].concat()
            }
            (_, Type::Bool) => vec![Term::TRUE, Term::FALSE],
            (_, Type::Address) => [&holders, compared, &slots].concat(),
            // One byte is too short to select a function.
            (_, Type::Bytes | Type::String) => {
                [&[layout::text(b"a"), Term::ZERO], compared, &slots].concat()
            }
            _ => {
                let first = Term::int(u8::from(position != Attempt::AMOUNT));
                let count = if ty.as_int().is_some_and(|it| it.bits > 64) {
                    3
                } else {
                    12
                };
                let small: Vec<Term> = (0..count).map(Term::int).collect();
                [&[first], compared, &holders, &near, &small, &slots].concat()
            }
        }
    }

    /// Terms over the state and the `other` inputs.
    fn compared_with(&self, input: Term, other: &[Term], works: Term) -> Vec<Term> {
        let known = made_of(&[works], |it| {
            self.state.contains(&it)
                || self.model.is_constant(it)
                || it != input && other.contains(&it)
        });
        let is_known = |it: Term| {
            known.binary_search(&it).is_ok() && it.as_int().is_none_or(|it| it.bits() < 127)
        };
        let mut found = Vec::new();
        let nodes = works.parts().into_iter().map(Term::node);
        for comparison in nodes.filter(|it| matches!(it.op, Op::Equal | Op::AtMost)) {
            let (a, b) = (comparison.args[0], comparison.args[1]);
            let sides = [(a, b), (b, a)].into_iter();
            for (side, other) in sides.filter(|it| is_known(it.1) && !it.1.is_bool()) {
                found.extend(match (&side.node().op, &side.node().args[..]) {
                    _ if side == input => Some(other),
                    (Op::Add, &[x, rest] | &[rest, x]) if x == input && is_known(rest) => {
                        Some(other - rest)
                    }
                    (Op::Sub, &[x, rest]) if x == input && is_known(rest) => Some(other + rest),
                    _ => None,
                });
            }
        }
        found
    }
}
