//! Shows that no calls at all lead out of a state, however many.
//!
//! It guesses that each slot keeps its value or at least a bound, and drops the guesses that some
//! call breaks. What is left holds after any calls.
//!
//! Beside instances, the balance also falls whenever another game pays out its own stakes. So there
//! it shows that the one at hand never ends or pays, and that no short way lowers the balance.
//! Once all have ended, it shows that each later one keeps to its own stakes.

use super::learn::MAX_CALLS;
use super::{Aim, Escapes, Outlook, Situation, any_call, latest};
use crate::layout;
use crate::logic::{Precision, Substitution, Term};
use crate::model::{BALANCE, CALLS, CODE, SENT};
use crate::run::{Attempt, Run};
use crate::search::plausible;
use crate::solver::{Answer, NoAnswer, Query, Solver};
use prisma_ir::INSTANCE_ID;

enum Guess {
    Kept(usize),
    /// What the slot has for this id.
    KeptFor(usize, Term),
    /// Over the variables of the state.
    Bound(Term),
    /// It holds for every value of the variable, which is an id.
    ForAll(Term, Term),
}

impl Escapes<'_> {
    pub fn is_one_of_many(&self) -> bool {
        self.party.is_some() && self.model.has_instances()
    }

    /// Of a situation that is stuck: whether other instances may still lower the balance.
    pub fn may_have_a_way(&self, solver: &mut Solver, situation: &Situation) -> Answer<bool> {
        let (_, turns) = self.any_turns(Aim::Exit, MAX_CALLS);
        let mut run = Run::still(self.model, &situation.slots);
        let works = Term::any(self.outcomes(&mut run, Aim::Exit, &turns, Outlook::Possible));
        let works = run.log.assumed & works | Term::any(run.log.gaps.iter().map(|it| it.when));
        let works = self.in_situation(situation, &situation.slots, works);
        solver.allows(works & plausible(works), Precision::Exact)
    }

    pub(super) fn is_stuck(&self, solver: &mut Solver, situation: &Situation) -> Answer<bool> {
        let mut guesses = self.guesses(situation);
        for &(id, lemma) in &self.of_each_instance {
            let at_start = Substitution::new(&self.state, &situation.slots).apply(lemma);
            if !solver.allows(!at_start, Precision::Exact)? {
                guesses.push(Guess::ForAll(id, lemma));
            }
        }
        loop {
            let slots = self.slots_under(&guesses, &situation.slots);
            let mut run = Run::still(self.model, &slots);
            let mut broken = vec![Term::FALSE; guesses.len()];
            let mut exits = Term::FALSE;
            let mut ids = vec![run.last_id() + Term::ONE];
            for method in self.methods(Aim::Exit, 0) {
                let call = any_call(self.model, method);
                if self.model.methods[method].takes_id {
                    ids.push(call.inputs[Attempt::ARGUMENTS]);
                }
                let (succeeds, leaves, after) = self.after(&mut run, &call, situation);
                exits = exits | succeeds & leaves;
                for (broken, holds) in broken.iter_mut().zip(self.hold(&guesses, &slots, &after)) {
                    *broken = *broken | succeeds & !holds;
                }
            }
            let mut given = self.hold(&guesses, &self.state, &slots);
            for (position, guess) in guesses.iter().enumerate() {
                if let (Guess::ForAll(key, _), holds) = (guess, given[position]) {
                    given.extend(ids.iter().map(|&id| {
                        let holds = Substitution::new(&[*key], &[id]).apply(holds);
                        layout::fits(id, &INSTANCE_ID).implies(holds)
                    }));
                }
            }
            let keeps_balance = situation.slots[BALANCE].at_most(slots[BALANCE]);
            let given = Term::all(given) & (keeps_balance | Term::bool(self.is_one_of_many()));
            let exits = run.log.assumed & exits | Term::any(run.log.gaps.iter().map(|it| it.when));
            let mut asked: Vec<Term> = broken.iter().map(|it| run.log.assumed & *it).collect();
            asked.push(exits);
            let asked: Vec<Term> = (asked.into_iter())
                .map(|it| self.in_situation(situation, &slots, it))
                .collect();
            let formula = given & Term::any(asked.iter().copied());
            let mut query = Query::new(
                solver,
                formula & plausible(formula),
                &asked,
                Precision::Exact,
            );
            if !query.check(&[])? {
                return Ok(true);
            }
            let mut values = query.values(&asked)?;
            if values.pop() != Some(Term::FALSE) {
                return Ok(false);
            }
            if values.iter().all(|it| *it == Term::FALSE) {
                return Err(NoAnswer::Undecided);
            }
            let mut values = values.into_iter();
            guesses.retain(|_| values.next() == Some(Term::FALSE));
        }
    }

    fn guesses(&self, situation: &Situation) -> Vec<Guess> {
        let (model, state, start) = (self.model, &self.state, &situation.slots);
        let mut guesses = vec![Guess::Kept(BALANCE)];
        for slot in (SENT.end..model.stakes.start).filter(|&it| model.changes[it]) {
            guesses.push(Guess::Kept(slot));
            let is_table = !model.slots[slot].keys.is_empty();
            if model.is_of_instances(slot) {
                guesses.extend(is_table.then_some(Guess::KeptFor(slot, situation.id)));
            } else if !is_table && model.slots[slot].ty.as_int().is_some() {
                let rest = |slots: &[Term]| slots[BALANCE] - slots[slot];
                let bounds = [
                    start[slot].at_most(state[slot]),
                    rest(start).at_most(rest(state)),
                ];
                guesses.extend(bounds.map(Guess::Bound));
            }
        }
        // Later instances pay out no more than they take in.
        if let Some(sum) = model.stakes.clone().last().filter(|_| self.party.is_none()) {
            let spare = |slots: &[Term]| model.unowed(slots) - slots[sum];
            guesses.push(Guess::Bound(spare(start).at_most(spare(state))));
        }
        guesses
    }

    /// Any state that the guesses allow. Each account but the party may have code or not.
    fn slots_under(&self, guesses: &[Guess], start: &[Term]) -> Vec<Term> {
        let is_kept = |slot| {
            guesses
                .iter()
                .any(|it| matches!(it, Guess::Kept(it) if *it == slot))
        };
        let is_free =
            |slot| slot == CODE || self.model.changes[slot] && slot != CALLS && !is_kept(slot);
        let mut slots: Vec<Term> = (0..start.len())
            .map(|slot| {
                if is_free(slot) {
                    self.state[slot]
                } else {
                    start[slot]
                }
            })
            .collect();
        for guess in guesses {
            if let Guess::KeptFor(slot, id) = *guess
                && is_free(slot)
            {
                slots[slot] = slots[slot].store(id, start[slot].select(id));
            }
        }
        slots
    }

    /// For each guess, whether it holds `after` a call from the state `before`.
    fn hold(&self, guesses: &[Guess], before: &[Term], after: &[Term]) -> Vec<Term> {
        let mut there = Substitution::new(&self.state, after);
        let holds = guesses.iter().map(|guess| match *guess {
            Guess::Bound(bound) | Guess::ForAll(_, bound) => there.apply(bound),
            Guess::Kept(slot) | Guess::KeptFor(slot, _) => {
                let keys = self.model.slots[slot].keys.iter();
                let mut keys: Vec<Term> = keys
                    .map(|it| layout::unknown_word(it).as_number())
                    .collect();
                if let Guess::KeptFor(_, id) = *guess {
                    keys[0] = id;
                }
                before[slot]
                    .select_all(&keys)
                    .equals(after[slot].select_all(&keys))
            }
        });
        holds.collect()
    }

    /// Of a call: whether it succeeds, whether it leads out, and the slots then.
    fn after(&self, run: &mut Run, call: &Attempt, start: &Situation) -> (Term, Term, Vec<Term>) {
        let (balance, latest) = (start.slots[BALANCE], latest(&start.slots));
        let (counts, before) = match self.is_one_of_many() {
            true => (self.is_own_step(call), run.slot(BALANCE)),
            false => (Term::TRUE, balance),
        };
        run.try_out(Outlook::Possible.meter(), |run| {
            self.attempt(run, call, false, Outlook::Possible, balance, latest);
            let ends = Term::any(self.party.map(|_| run.is_closed(self.id)));
            let leaves = ends | counts & run.slot(BALANCE).below(before);
            (run.state.alive, leaves, run.state.world.slots.clone())
        })
    }
}
