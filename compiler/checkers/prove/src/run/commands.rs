//! What only a spec can do.

use super::numbers::wrap;
use super::{IDLE, Meter, Relation, Run, Shape};
use crate::layout::{self, Value};
use crate::logic::Term;
use crate::model::{BLOCK, CODE, Kind, NOW, SENT};
use prisma_ir::spec::Command;
use prisma_ir::{Transition, Type};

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
                let method = model.methods_of(target)[0];
                let message = self.message_from(args[0], args[1]);
                self.exclude_logs(method, &args[2..]);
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
                let moves = model.offering(|kind| kind == Kind::OffChain).into_iter();
                let is_move = Term::any(moves.map(|it| which.equals(Term::int(it))));
                self.when(is_move & succeeds, |run| {
                    run.unmodelled("`any_tx` with a channel's log", &Type::unit());
                });
                return vec![succeeds, which];
            }
            Command::Is(target) => {
                let methods = model.methods_of(target).into_iter();
                return vec![Term::any(methods.map(|it| args[1].equals(Term::int(it))))];
            }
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
                let is_it = |it: &Transition| {
                    let step = &model.program.steps[it.step.0];
                    step.abi_name == *name && step.of_instance != args.is_empty()
                };
                let phases = model.machine.all_phases().enumerate();
                let waits = phases.filter(|(_, phase)| phase.transitions.iter().any(is_it));
                let phase = self.phase(args.first().copied().unwrap_or(Term::ZERO));
                return vec![Term::any(
                    waits.map(|(index, _)| phase.equals(Term::int(index))),
                )];
            }
            Command::Wrap(ty) => return vec![wrap(args[0], ty)],
            Command::Fits(ty) => return vec![layout::fits(args[0], ty)],
            Command::Ended if args.is_empty() => return vec![self.all_have_ended()],
            Command::Ended => {
                let has_started = args[0].within(Term::ONE, self.last_id());
                return vec![has_started & self.is_closed(args[0])];
            }
        }
        Vec::new()
    }

    /// The model's `settle` refuses what the contract's may accept, so a spec cannot send that.
    pub(super) fn exclude_logs(&mut self, method: usize, arguments: &[Term]) {
        let method = &self.model.methods[method];
        if method.kind == Kind::Settle {
            // The log, and the number of signatures.
            let lists = arguments[usize::from(method.takes_id)..][..2].iter();
            self.when(!Term::all(lists.map(|it| it.is_zero())), |run| {
                run.unmodelled("a signed log that a spec sends", &Type::unit());
            });
        }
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
