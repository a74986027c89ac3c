//! The properties that ask for a way out of every state: `no-ether-left` and `no-hostage`.
//!
//! A way out is a call whose sender, amount, time and arguments are terms over the state. Whenever
//! the solver shows a state in which all known ones fail, we look for another.

use crate::layout::{self, Role, Value};
use crate::logic::{Op, Precision, Substitution, Term, made_of};
use crate::model::{BALANCE, BLOCK, CALLS, Kind, Model, NOW, SENT};
use crate::run::{Attempt, Callees, Run};
use crate::solver::{Answer, Query, Solver};
use prisma_ir::Type;

const MOST_WAYS: usize = 40;
const MOST_CHOICES: usize = 48;

pub struct Escapes<'m> {
    model: &'m Model<'m>,
    state: Value,
    /// For `no-hostage`: who goes silent and refuses payments.
    pub party: Option<Term>,
    /// The party, an account that has no part in the state, and a key of each table that is not empty.
    pub parameters: Value,
    /// What those are, and when the property asks for a way out.
    applies: Term,
    /// For each method, a call with unknown inputs, and the terms to try for each.
    options: Vec<(Attempt, Vec<Vec<Term>>)>,
    /// Over `state` and `parameters`.
    pub ways: Vec<Attempt>,
}

impl<'m> Escapes<'m> {
    pub fn new(model: &'m Model, state: &[Term], of_a_party: bool) -> Escapes<'m> {
        let [party, stranger] = [(); 2].map(|()| layout::unknown_word(&Type::Address));
        let mut run = Run::still(model, state);
        let is_account = |it: Term| !it.is_zero() & it.differs(model.this);
        let mut applies = vec![
            !state[BALANCE].is_zero(),
            run.has_ended().differs(Term::bool(of_a_party)),
            is_account(party)
                & is_account(stranger)
                & party.differs(stranger)
                & !run.has_code(stranger),
        ];
        let mut parameters = vec![party, stranger];
        for (slot, leaf) in model.slots.iter().enumerate().skip(SENT.end) {
            match (&leaf.keys[..], leaf.role) {
                ([], Role::Sum(distance)) => {
                    let table = &model.slots[slot - distance];
                    let holder = layout::unknown_word(&table.keys[0]);
                    let entry = state[slot - distance].select(holder.as_number());
                    applies.push(state[slot].is_zero() | !entry.is_zero());
                    parameters.push(holder);
                }
                ([], _) if leaf.ty == Type::Address => applies.push(stranger.differs(state[slot])),
                ([Type::Address], _) => applies.push(state[slot].select(stranger).is_zero()),
                _ => {}
            }
        }
        let mut escapes = Escapes {
            model,
            state: state.to_vec(),
            party: of_a_party.then_some(party),
            parameters,
            applies: Term::all(applies),
            options: Vec::new(),
            ways: Vec::new(),
        };
        let methods =
            model.offering(|kind| kind == Kind::Step || !of_a_party && kind != Kind::View);
        let time = layout::Leaf::new(Type::U256, Role::Unbounded);
        for method in methods {
            let mut inputs = [Type::Address, Type::U256]
                .map(|ty| layout::unknown_word(&ty))
                .to_vec();
            inputs.extend([(); 2].map(|()| time.variable().declare()));
            inputs.extend(
                model.methods[method]
                    .parameters
                    .iter()
                    .flat_map(layout::unknown),
            );
            let attempt = Attempt { method, inputs };
            let works = escapes.works(&mut run, &attempt, false);
            let choices =
                (0..attempt.inputs.len()).map(|input| escapes.choices(&attempt, input, works));
            let choices = choices.collect();
            escapes.options.push((attempt, choices));
        }
        escapes
    }

    /// When the run is in a state in which all known ways fail.
    pub fn all_fail(&self, run: &mut Run) -> Term {
        let mut here = Substitution::new(&self.state, &run.state.world.slots);
        let applies = here.apply(self.applies);
        run.assume(applies);
        let ways = self.ways.iter().map(|way| Attempt {
            inputs: here.apply_all(&way.inputs),
            ..*way
        });
        let ways: Vec<Attempt> = ways.collect();
        Term::all(ways.iter().map(|way| !self.works(run, way, false)))
    }

    fn works(&self, run: &mut Run, attempt: &Attempt, others_may_refuse: bool) -> Term {
        let (succeeds, balance) = run.try_out(
            Callees::Quiet {
                refuser: self.party,
                others_may_refuse,
            },
            attempt,
        );
        succeeds
            & match self.party {
                Some(party) => attempt.inputs[0].differs(party),
                None => balance.below(run.slot(BALANCE)),
            }
    }

    /// The variables that [`Escapes::learn`] and [`Escapes::is_stuck`] need constants for, after the slots.
    pub fn variables(&self) -> Value {
        [
            &self.parameters[..],
            &[self.model.this, self.model.chain_id, self.model.code],
        ]
        .concat()
    }

    /// Whether no call at all leads out of this state.
    pub fn is_stuck(&self, solver: &mut Solver, slots: &[Term], values: &[Term]) -> Answer<bool> {
        let mut run = Run::still(self.model, slots);
        let works: Vec<Term> = self
            .options
            .iter()
            .map(|it| self.works(&mut run, &it.0, true))
            .collect();
        let unknown = run.log.gaps.iter().map(|it| it.when);
        let escapes = run.log.assumed & Term::any(works) | Term::any(unknown);
        // Any account but the party may have code or not.
        let (code, values) = values.split_last().expect("there are some");
        let party = self
            .party
            .map(|party| self.model.code.select(party).equals(code.select(party)));
        let escapes =
            Substitution::new(&self.variables(), values).apply(escapes & Term::all(party));
        Ok(!solver.allows(
            escapes & crate::search::plausible(escapes),
            Precision::Exact,
        )?)
    }

    /// Looks for another way out of this state, and gives whether there is one.
    pub fn learn(&mut self, solver: &mut Solver, slots: &[Term], values: &[Term]) -> Answer<bool> {
        let variables = [self.state.clone(), self.variables()].concat();
        let mut here = Substitution::new(&variables, &[slots, values].concat());
        for (attempt, choices) in self.options.iter().filter(|_| self.ways.len() < MOST_WAYS) {
            let mut run = Run::still(self.model, slots);
            let works = self.works(&mut run, attempt, false);
            let works = here.apply(works & run.log.assumed);
            let tests =
                attempt
                    .inputs
                    .iter()
                    .zip(choices)
                    .map(|(input, choices)| match input.is_table() {
                        true => vec![Term::TRUE],
                        false => choices
                            .iter()
                            .map(|it| input.equals(here.apply(*it)))
                            .collect(),
                    });
            let tests: Vec<Vec<Term>> = tests.collect();
            let is_chosen = Term::all(tests.iter().map(|it| Term::any(it.iter().copied())));
            if works == Term::FALSE {
                continue;
            }
            let mut query =
                Query::new(solver, works & is_chosen, &tests.concat(), Precision::Exact);
            if !query.check(&[])? {
                continue;
            }
            let mut inputs = Vec::new();
            for (tests, choices) in tests.iter().zip(choices) {
                // The first choice is the most general.
                let position = match query.check(&tests[..1])? {
                    true => 0,
                    false if query.check(&[])? => query
                        .values(tests)?
                        .iter()
                        .position(|it| *it == Term::TRUE)
                        .unwrap_or(0),
                    false => 0,
                };
                query.assert(tests[position]);
                inputs.push(choices[position]);
            }
            // One choice may build on another.
            for _ in 0..2 {
                inputs = Substitution::new(&attempt.inputs, &inputs).apply_all(&inputs);
            }
            let is_closed = inputs
                .iter()
                .flat_map(|it| it.variables())
                .all(|it| !attempt.inputs.contains(&it));
            let way = Attempt { inputs, ..*attempt };
            if is_closed && !self.ways.contains(&way) {
                self.ways.push(way);
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// What to try for one input: above all, what the code compares it with.
    fn choices(&self, attempt: &Attempt, position: usize, works: Term) -> Vec<Term> {
        let (input, state) = (attempt.inputs[position], &self.state);
        let variable = input.as_variable().expect("an input is unknown");
        if input.is_table() {
            return vec![
                layout::Leaf {
                    keys: variable.keys.clone(),
                    ..layout::Leaf::new(variable.ty.clone(), Role::Plain)
                }
                .zero(),
            ];
        }
        if input.is_bool() {
            return vec![Term::TRUE, Term::FALSE];
        }
        let compared = self.compared_with(attempt, position, works);
        let is_alike = |ty: &Type| {
            *ty == variable.ty || ty.as_int().is_some() && variable.ty.as_int().is_some()
        };
        let slots = self.model.slots.iter().zip(state).enumerate();
        let slots = slots.filter(|(slot, (leaf, _))| {
            leaf.keys.is_empty() && is_alike(&leaf.ty) && *slot != CALLS && !SENT.contains(slot)
        });
        let slots: Vec<Term> = slots.map(|(_, (_, term))| *term).collect();
        let holders = self.parameters[1..]
            .iter()
            .copied()
            .filter(|it| it.as_variable().is_some_and(|it| it.ty == variable.ty));
        let near = compared
            .iter()
            .flat_map(|it| [*it + Term::ONE, *it - Term::ONE]);
        let mut choices: Vec<Term> = match position {
            2 | 3 => {
                let present = state[if position == 2 { NOW } else { BLOCK }];
                let later = compared
                    .iter()
                    .chain(&slots)
                    .map(|it| it.below(Term::ZERO).choose(Term::ZERO, *it));
                let far = Term::sum(later) + Term::ONE;
                [far, present]
                    .into_iter()
                    .chain(compared.iter().copied())
                    .chain(near)
                    .collect()
            }
            _ if variable.ty == Type::Address => holders.chain(compared).chain(slots).collect(),
            _ => {
                let first = if position == 1 { Term::ZERO } else { Term::ONE };
                let small = (0..if variable.ty.as_int().is_some_and(|it| it.bits > 64) {
                    3
                } else {
                    12
                })
                    .map(Term::int);
                [first]
                    .into_iter()
                    .chain(compared.iter().copied())
                    .chain(holders)
                    .chain(near)
                    .chain(small)
                    .chain(slots)
                    .collect()
            }
        };
        let mut seen = alloy_primitives::map::HashSet::<Term>::default();
        choices.retain(|it| seen.insert(*it));
        choices.truncate(MOST_CHOICES);
        choices
    }

    fn compared_with(&self, attempt: &Attempt, position: usize, works: Term) -> Vec<Term> {
        let input = attempt.inputs[position];
        let is_other_input = |it: Term| {
            it != input && (it == attempt.inputs[0] || attempt.inputs[4..].contains(&it))
        };
        let known = made_of(&[works], |it| {
            self.state.contains(&it) || self.model.is_constant(it) || is_other_input(it)
        });
        let is_known = |it: Term| {
            known.binary_search(&it).is_ok() && it.as_int().is_none_or(|it| it.bits() < 127)
        };
        let mut found = Vec::new();
        for comparison in works
            .parts()
            .into_iter()
            .map(Term::node)
            .filter(|it| matches!(it.op, Op::Equal | Op::AtMost))
        {
            let (a, b) = (comparison.args[0], comparison.args[1]);
            for (side, other) in [(a, b), (b, a)]
                .into_iter()
                .filter(|it| is_known(it.1) && !it.1.is_bool())
            {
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
