//! From a way out of one state to one that is stated in general.

use super::{Aim, Escapes, Outlook, Situation, Turn, Way, any_call, turns};
use crate::layout::{self, Value};
use crate::logic::{Precision, Substitution, Term};
use crate::model::Kind;
use crate::run::{Attempt, Run};
use crate::solver::{Answer, Query, Solver};
use prisma_ir::Type;

const MAX_WAYS: usize = 60;
pub(super) const MAX_CALLS: usize = 3;
/// How many orders of calls are tried for each length.
const MAX_SEQUENCES: usize = 6;

/// A way with unknown inputs, and the terms to try for each.
#[derive(Clone)]
pub(super) struct Template {
    way: Way,
    choices: Vec<Vec<Term>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Examined {
    Learned,
    /// No calls lead out, except that [other instances may pay](Escapes::may_have_a_way).
    Stuck,
    Open,
}

impl Escapes<'_> {
    /// Looks for another way out of a state in which all known ones fail.
    pub fn examine(&mut self, solver: &mut Solver, situation: &Situation) -> Answer<Examined> {
        if self.learn_call(solver, situation, Aim::Exit)?
            || self.learn_dispute(solver, situation)?
            || self.party.is_some() && self.learn_calls(solver, situation, Aim::OwnEther, 2)?
        {
            return Ok(Examined::Learned);
        }
        if solver.within(0.5, |solver| self.is_stuck(solver, situation)) == Ok(true) {
            return Ok(Examined::Stuck);
        }
        self.learn_longer(solver, situation)
    }

    /// Looks for a way out that has several calls.
    pub fn learn_longer(&mut self, solver: &mut Solver, situation: &Situation) -> Answer<Examined> {
        for length in 2..=MAX_CALLS {
            let learn =
                |solver: &mut Solver| self.learn_calls(solver, situation, Aim::Exit, length);
            if solver.within(0.5, learn) == Ok(true) {
                return Ok(Examined::Learned);
            }
        }
        Ok(Examined::Open)
    }

    /// Has a search pass over the states in which the protocol moves on as it does here.
    pub fn pass_over(&mut self, solver: &mut Solver, situation: &Situation) -> Answer<bool> {
        self.learn_call(solver, situation, Aim::Move)
    }

    fn learn_call(&mut self, solver: &mut Solver, situation: &Situation, aim: Aim) -> Answer<bool> {
        for method in self.methods(aim, 0) {
            if self.generalise(solver, situation, aim, &[method])? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The way out of a channel is a dispute, and then a step.
    fn learn_dispute(&mut self, solver: &mut Solver, situation: &Situation) -> Answer<bool> {
        for settle in self.model.offering(|kind| kind == Kind::Settle) {
            for step in self.model.offering(|kind| kind == Kind::Step) {
                if self.generalise(solver, situation, Aim::Exit, &[settle, step])? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// The solver chooses the methods.
    fn learn_calls(
        &mut self,
        solver: &mut Solver,
        situation: &Situation,
        aim: Aim,
        length: usize,
    ) -> Answer<bool> {
        let (chosen, turns) = self.any_turns(aim, length);
        let are_methods = turns
            .iter()
            .map(|turn| Term::any(turn.iter().map(|it| it.0)));
        let mut works = Term::all(are_methods) & self.may_work(situation, aim, &turns);
        for _ in 0..MAX_SEQUENCES {
            let mut query = Query::new(solver, works, &chosen, Precision::Exact);
            if works == Term::FALSE || !query.check(&[])? {
                break;
            }
            let values = query.values(&chosen)?;
            let methods = values
                .iter()
                .filter_map(|it| usize::try_from(it.as_int()?).ok());
            if self.generalise(solver, situation, aim, &methods.collect::<Vec<_>>())? {
                return Ok(true);
            }
            works = works & Term::any(chosen.iter().zip(values).map(|(a, b)| a.differs(b)));
        }
        Ok(false)
    }

    /// Also gives the variables that choose their methods.
    pub(super) fn any_turns(&self, aim: Aim, length: usize) -> (Value, Vec<Turn>) {
        let chosen: Value = (0..length)
            .map(|_| layout::unknown_word(&Type::U256))
            .collect();
        let turns = chosen.iter().enumerate().map(|(position, which)| -> Turn {
            let methods = self.methods(aim, position).into_iter();
            let call = |it: usize| (which.equals(Term::int(it)), any_call(self.model, it));
            methods.map(call).collect()
        });
        let turns = turns.collect();
        (chosen, turns)
    }

    fn may_work(&self, situation: &Situation, aim: Aim, turns: &[Turn]) -> Term {
        let mut run = Run::still(self.model, &situation.slots);
        // A way's steps go to the instance at hand, and one of several calls starts no other.
        let (mut turns, instances) = (turns.to_vec(), &self.model.program.instances);
        let is_long = turns.len() > 1;
        for (is_chosen, call) in turns.iter_mut().flatten() {
            let method = &self.model.methods[call.method];
            if method.takes_id {
                call.inputs[Attempt::ARGUMENTS] = situation.id;
            } else if is_long && instances.started_by(method.function).is_some() {
                run.require(!std::mem::replace(is_chosen, Term::FALSE));
            }
        }
        let works = self.outcomes(&mut run, aim, &turns, Outlook::Likely).pop();
        self.in_situation(
            situation,
            &situation.slots,
            Term::any(works) & run.log.assumed,
        )
    }

    fn template(&mut self, aim: Aim, methods: &[usize]) -> Template {
        let is_it = |it: &&Template| {
            it.way.aim == aim && it.way.calls.iter().map(|it| &it.method).eq(methods)
        };
        if let Some(known) = self.templates.iter().find(is_it) {
            return known.clone();
        }
        let calls: Vec<Attempt> = methods.iter().map(|&it| any_call(self.model, it)).collect();
        let mut run = Run::still(self.model, &self.state);
        let works = self
            .outcomes(&mut run, aim, &turns(calls.clone()), Outlook::Likely)
            .pop();
        let way = Way { aim, calls };
        let choices = self.choices(&way, Term::any(works));
        self.templates.push(Template { way, choices });
        self.templates[self.templates.len() - 1].clone()
    }

    /// Adds a way of calls to these methods, if its inputs can be chosen so that it works here.
    fn generalise(
        &mut self,
        solver: &mut Solver,
        situation: &Situation,
        aim: Aim,
        methods: &[usize],
    ) -> Answer<bool> {
        let Template { mut way, choices } = self.template(aim, methods);
        let works = self.may_work(situation, aim, &turns(way.calls.clone()));
        if works == Term::FALSE || self.ways.len() >= MAX_WAYS {
            return Ok(false);
        }
        let mut here = Substitution::new(
            &[self.state.clone(), self.variables()].concat(),
            &[&situation.slots[..], &situation.constants].concat(),
        );
        let unknowns: Value = way.calls.iter().flat_map(|it| it.inputs.clone()).collect();
        let tests = unknowns
            .iter()
            .zip(&choices)
            .map(|(input, choices)| match input.is_table() {
                true => vec![Term::TRUE],
                false => choices
                    .iter()
                    .map(|it| input.equals(here.apply(*it)))
                    .collect(),
            });
        let tests: Vec<Vec<Term>> = tests.collect();
        let is_chosen = Term::all(tests.iter().map(|it| Term::any(it.iter().copied())));
        let mut query = Query::new(solver, works & is_chosen, &tests.concat(), Precision::Exact);
        if !query.check(&[])? {
            return Ok(false);
        }
        let mut inputs = Vec::new();
        for (tests, choices) in tests.iter().zip(&choices) {
            // The first choice is the most general.
            let position = match query.check(&tests[..1])? {
                false if query.check(&[])? => {
                    query.values(tests)?.iter().position(|it| *it == Term::TRUE)
                }
                _ => None,
            };
            query.assert(tests[position.unwrap_or(0)]);
            inputs.push(choices[position.unwrap_or(0)]);
        }
        // One choice may build on another.
        for _ in 0..=methods.len() {
            inputs = Substitution::new(&unknowns, &inputs).apply_all(&inputs);
        }
        let is_closed =
            (inputs.iter().flat_map(|it| it.variables())).all(|it| !unknowns.contains(&it));
        let places = way.calls.iter_mut().flat_map(|it| &mut it.inputs);
        places.zip(inputs).for_each(|(place, input)| *place = input);
        let is_new = is_closed && !self.ways.contains(&way);
        self.ways.extend(is_new.then_some(way));
        Ok(is_new)
    }
}
