//! What only a spec can do.

use super::numbers::wrap;
use super::{IDLE, Meter, Relation, Run, Shape};
use crate::layout::{self, Value};
use crate::logic::Term;
use crate::model::{BLOCK, CODE, Kind, NOW, SENT};
use prisma_ir::Type;
use prisma_ir::spec::Command;

impl Run<'_> {
    pub(super) fn command(&mut self, command: &Command, args: &[Term], returns: &Type) -> Value {
        let model = self.model;
        if self.is_dead() {
            return layout::zero(returns);
        }
        match command {
            Command::At(place) => self.frame.at = *place,
            Command::Assume => self.assume(args[0]),
            Command::Send(target) => {
                let (method, message) = (model.method(target), self.message_from(args[0], args[1]));
                let send = |run: &mut Self| match model.methods[method].kind {
                    Kind::Fallback => run.dispatch(method, message, args[2]),
                    _ => run.send(method, message, &args[2..], false),
                };
                return vec![self.metered(Meter::Most, |run| run.transaction(message, send))];
            }
            Command::AnyTx => {
                let value = self.input(&Type::U256)[0];
                let (message, methods) = (self.message_from(args[0], value), model.transactions());
                let which = self.any_method(&methods);
                let send = |run: &mut Self| run.any_call(&methods, which, message, false);
                let succeeds = self.metered(Meter::Most, |run| run.transaction(message, send));
                return vec![succeeds, which];
            }
            Command::Is(target) => return vec![args[1].equals(Term::int(model.method(target)))],
            Command::AnyTxs => match self.setting.bound {
                Some(count) => self.some_transactions(count),
                None => self.any_transactions(),
            },
            Command::Wait => {
                let [seconds, blocks] =
                    [args[0], args[1]].map(|it| it.below(Term::ZERO).choose(Term::ZERO, it));
                self.wait(seconds, blocks);
            }
            Command::SentTo => return vec![self.slot(SENT.start).select(args[0])],
            Command::Sum => return vec![args[1]],
            Command::Awaiting(name) => {
                let waits = model
                    .machine
                    .phases
                    .iter()
                    .enumerate()
                    .filter(|(_, phase)| {
                        phase
                            .transitions
                            .iter()
                            .any(|it| model.program.steps[it.step.0].abi_name == *name)
                    });
                let phase = self.phase();
                return vec![Term::any(
                    waits.map(|(index, _)| phase.equals(Term::int(index))),
                )];
            }
            Command::Wrap(ty) => return vec![wrap(args[0], ty)],
            Command::Fits(ty) => return vec![layout::fits(args[0], ty)],
            Command::Ended => return vec![self.has_ended()],
        }
        Vec::new()
    }

    /// Any number of them, by way of a relation of its own.
    fn any_transactions(&mut self) {
        let before = self.state.world.slots.clone();
        let (mut after, any) = (self.changed(&before), self.model.unknown_slots());
        for slot in [NOW, BLOCK, CODE] {
            after[slot] = any[slot];
        }
        let changed: Vec<usize> = (0..after.len())
            .filter(|&it| after[it] != before[it])
            .collect();
        let pick = |all: &Value| -> Value { changed.iter().map(|&it| all[it]).collect() };
        let context = self.context_terms();
        let relation = self.relations.add(Relation {
            shape: Shape::Later,
            formals: pick(&after),
            before: before.clone(),
            after: after.clone(),
            leaves: self.model.slots.clone(),
            context,
        });
        self.establish(relation, pick(&before));
        self.state.world.slots = after.clone();
        self.bound_time();
        self.redistribute(None);
        self.rely_on(IDLE, after.clone());
        self.rely_on(relation, pick(&after));

        let (state, assumed) = (self.state.clone(), self.log.assumed);
        let methods = self.model.transactions();
        self.any_move(|run| run.any_transaction(&methods, true));
        self.establish(relation, pick(&self.state.world.slots));
        (self.state, self.log.assumed) = (state, assumed);
    }

    /// Time passes, or else `call` is made.
    pub fn any_move(&mut self, call: impl FnOnce(&mut Self)) {
        self.either(Term::flag(), Self::pass_time, call);
    }
}
