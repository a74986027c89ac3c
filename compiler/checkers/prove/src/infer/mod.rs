//! The contract as Horn clauses, and the invariants that satisfy them.
//!
//! [`candidates`] and [`horn`] only guess lemmas. A proof rests on nothing but what [`lemmas`] has
//! checked against the clauses.

mod candidates;
mod horn;
mod lemmas;
mod protocols;
mod templates;

pub use lemmas::{Clause, Goal};

use crate::layout::Value;
use crate::logic::{Precision, Term};
use crate::model::{BLOCK, CODE, Kind, Model, NOW, SENT};
use crate::run::{Application, Callees, IDLE, Log, Relations, Run, Setting, Shape};
use crate::solver::{Answer, Solver};
use alloy_primitives::map::HashSet;
use candidates::Guesser;
use lemmas::{Lemma, Lemmas, essential};
use prisma_ir::INSTANCE_ID;

pub const LEVELS: usize = 4;
const ROUNDS: usize = 3;

#[derive(Clone)]
pub struct System {
    /// The variables of the state that a call starts in.
    pub state: Value,
    pub setting: Setting,
    pub relations: Relations,
    /// The deployment, and a call in each kind of state.
    pub cases: Vec<Case>,
    clauses: Vec<Clause>,
    lemmas: Lemmas,
    guesser: Guesser,
}

/// A run, and what is known where it starts.
#[derive(Clone)]
pub struct Case {
    pub given: Term,
    pub log: Log,
}

impl Case {
    /// That the run never gets to `bad`.
    pub fn goal(&self, bad: Term, parameters: &[Term]) -> Goal {
        Goal {
            premises: self.log.premises.clone(),
            bad: self.given & bad,
            parameters: parameters.to_vec(),
        }
    }

    fn clause(&self) -> Clause {
        let given = |it: &Application| Application {
            when: self.given & it.when,
            ..it.clone()
        };
        Clause {
            premises: self.log.premises.clone(),
            obligations: self.log.obligations.iter().map(given).collect(),
        }
    }
}

impl System {
    /// Without any lemma yet.
    pub fn new(model: &Model, forced_ether: bool) -> System {
        let setting = Setting {
            callees: Callees::Summarised,
            forced_ether,
            bound: None,
        };
        System::with(model, setting, model.unknown_slots(), Guesser::default())
    }

    fn with(model: &Model, setting: Setting, state: Value, guesser: Guesser) -> System {
        let relations = Relations::new(&state, &model.slots);
        let mut run = Run::new(model, setting, &model.unknown_slots(), relations);
        let succeeds = run.deploy();
        run.require(succeeds);
        run.establish(IDLE, run.state.world.slots.clone());
        let mut cases = vec![Case {
            given: Term::TRUE,
            log: run.log,
        }];

        let mut run = Run::new(model, setting, &state, run.relations);
        let methods = model.offering(|kind| kind != Kind::View || model.has_asserts);
        let (message, which) = (run.any_message(), run.any_method(&methods));
        let runs_code = run.runs_code(message.from);
        run.any_move(|run| {
            let succeeds = run.any_call(&methods, which, message, true);
            run.assume(succeeds);
        });
        let (when, next) = (run.reached(), run.state.world.slots.clone());
        let is_outsider = message.from.differs(model.this);
        let is_instant = Term::all([NOW, BLOCK].map(|clock| next[clock].equals(state[clock])));
        for (relation, about) in run.relations.all.iter().enumerate() {
            let (given, arguments) = match about.shape {
                Shape::Idle => (is_outsider, next.clone()),
                Shape::Callout { by_itself } => {
                    let may_call = runs_code & (is_outsider | Term::bool(by_itself));
                    // Code changes only between transactions.
                    let mut next = next.clone();
                    next[CODE] = state[CODE];
                    (may_call & is_instant, [about.before.clone(), next].concat())
                }
                Shape::Loop | Shape::Later => continue,
            };
            let mut log = run.log.clone();
            log.premises.push(Application {
                when: Term::TRUE,
                relation,
                arguments: about.formals.clone(),
            });
            log.obligations.push(Application {
                when,
                relation,
                arguments,
            });
            cases.push(Case { given, log });
        }
        run.relations.is_complete = true;
        let clauses = cases.iter().map(Case::clause).collect();
        System {
            state,
            setting,
            relations: run.relations,
            cases,
            clauses,
            lemmas: Lemmas::default(),
            guesser,
        }
    }

    /// Adds the lemmas that hold among many simple ones, as far as the time allows. The first
    /// of the [`LEVELS`] has little but the spec's invariants, and each later one tells more cases apart.
    pub fn infer(&mut self, model: &Model, solver: &mut Solver, level: usize) -> Answer<()> {
        let guesser = Guesser::new(model, self, level);
        if level > 1 && guesser.size == self.guesser.size && (level > 2 || !self.is_nonlinear()) {
            return Ok(());
        }
        self.guesser = guesser;
        if level == 0 {
            self.guesser.idle.clear();
            return self.try_stated(solver, Precision::Rough);
        }
        let precision = if level == 1 {
            Precision::Rough
        } else {
            Precision::Linear
        };
        let mut pool = std::mem::replace(&mut self.guesser.idle, self.lemmas.of(IDLE).to_vec());
        let known: HashSet<Term> = self.guesser.idle.iter().map(Lemma::formula).collect();
        pool.retain(|it| !known.contains(&it.claim) && !known.contains(&!it.guard));
        if self.relations.all.len() == 1 {
            self.settle(solver, [(IDLE, pool)], precision)?;
            self.guesser.idle = self.lemmas.of(IDLE).to_vec();
            return Ok(());
        }
        // Most candidates fail even without calls back and long loops, where that is cheaper to see.
        let setting = Setting {
            callees: Callees::quiet(true),
            bound: Some(1),
            ..self.setting
        };
        let mut simple = System::with(model, setting, self.state.clone(), Guesser::default());
        simple.lemmas = self.lemmas.only(IDLE);
        simple.lemmas.precision = precision;
        simple.lemmas.propose(IDLE, pool);
        simple
            .lemmas
            .filter(solver, &simple.relations, &simple.clauses)?;
        pool = simple.lemmas.of(IDLE).to_vec();
        // If a candidate fails, those that it implied get their turn.
        let mut failed = Vec::new();
        for _ in 0..ROUNDS {
            let strongest = essential(solver, &[], &pool)?;
            self.guesser.idle = [&strongest[..], &failed, &self.guesser.stated].concat();
            let guesses: Vec<_> = self
                .relations
                .all
                .iter()
                .map(|it| self.guesser.guess(model, it, &[]))
                .collect();
            let settled = self.settle(solver, guesses.into_iter().enumerate(), precision);
            self.guesser.idle = self.lemmas.of(IDLE).to_vec();
            settled?;
            let missing = essential(solver, self.lemmas.of(IDLE), &strongest)?;
            if missing.is_empty() {
                break;
            }
            pool.retain(|lemma| missing.iter().all(|it| it.formula() != lemma.formula()));
            failed.extend(missing);
        }
        Ok(())
    }

    /// Adds those of the candidates that hold, or after an error none.
    fn settle(
        &mut self,
        solver: &mut Solver,
        candidates: impl IntoIterator<Item = (usize, Vec<Lemma>)>,
        precision: Precision,
    ) -> Answer<()> {
        let mut lemmas = self.lemmas.clone();
        lemmas.precision = precision;
        for (relation, candidates) in candidates {
            lemmas.propose(relation, candidates);
        }
        lemmas.settle(solver, &self.relations, &self.clauses)?;
        self.lemmas = lemmas;
        Ok(())
    }

    /// The lemmas that speak of one instance and of nothing but fields, each with its id.
    pub fn of_each_instance(&self) -> Vec<(Term, Term)> {
        let fields = &self.state[SENT.end..];
        let lemmas = self.lemmas.of(IDLE).iter().filter_map(|lemma| {
            let (&[id], formula) = (&lemma.keys[..], lemma.formula()) else {
                return None;
            };
            let is_id = id.as_variable()?.ty == INSTANCE_ID;
            let is_plain = (formula.variables().iter()).all(|it| *it == id || fields.contains(it));
            (is_id && is_plain).then_some((id, formula))
        });
        lemmas.collect()
    }

    /// Starts a run in any state that can be reached.
    pub fn start<'m>(&self, model: &'m Model) -> Run<'m> {
        let mut run = Run::new(model, self.setting, &self.state, self.relations.clone());
        run.log.premises.push(Application {
            when: Term::TRUE,
            relation: IDLE,
            arguments: self.state.clone(),
        });
        run
    }

    /// Takes in the loops of a run that [`System::start`] began, and finds lemmas about them.
    pub fn extend(
        &mut self,
        model: &Model,
        solver: &mut Solver,
        run: Run,
        topics: &[Term],
    ) -> Case {
        let known = self.relations.all.len();
        let mut case = Case {
            given: Term::TRUE,
            log: run.log,
        };
        // The contract's own clauses cover every call in every state.
        case.log.obligations.retain(|it| it.relation >= known);
        self.relations = run.relations;
        if self.relations.all.len() > known {
            self.clauses.push(case.clause());
            let new = self.relations.all.iter().enumerate().skip(known);
            let guesses: Vec<_> = new
                .map(|(index, it)| (index, self.guesser.guess(model, it, topics)))
                .collect();
            let _ = solver.within(0.4, |solver| {
                self.settle(solver, guesses, Precision::Linear)
            });
        }
        case
    }

    /// The goal's `bad`, with all that is known.
    pub fn formula(&self, goal: &Goal) -> Term {
        goal.bad
            & self.lemmas.assumed(
                &self.relations,
                &goal.premises,
                &[goal.bad],
                &goal.parameters,
            )
    }

    /// Whether the lemmas rule it out.
    pub fn excludes(&self, solver: &mut Solver, goal: &Goal) -> bool {
        let formula = if goal.bad == Term::FALSE {
            goal.bad
        } else {
            self.formula(goal)
        };
        solver.within(0.5, |solver| solver.allows(formula, Precision::Linear)) == Ok(false)
            || formula.has_nonlinear_part()
                && solver.within(0.2, |solver| solver.allows(formula, Precision::Exact))
                    == Ok(false)
    }

    /// Lets the solver look for lemmas that rule the goals out, and keeps those that hold.
    pub fn strengthen(
        &mut self,
        model: &Model,
        solver: &mut Solver,
        goals: &[Goal],
        with_callouts: bool,
    ) -> Answer<()> {
        let guesses = solver.within(0.8, |solver| {
            horn::guess(model, self, solver, goals, with_callouts)
        })?;
        self.settle(solver, guesses, Precision::Linear)
    }

    /// Tries the spec's own invariants, by themselves.
    pub fn try_stated(&mut self, solver: &mut Solver, precision: Precision) -> Answer<()> {
        let stated = &self.guesser.stated;
        let carried = self
            .relations
            .all
            .iter()
            .map(|it| self.guesser.carried(it, stated));
        let guesses: Vec<_> = carried
            .enumerate()
            .chain([(IDLE, stated.clone())])
            .collect();
        self.settle(solver, guesses, precision)
    }

    pub fn is_nonlinear(&self) -> bool {
        let obligations = self.clauses.iter().flat_map(|it| &it.obligations);
        let stated = self.guesser.stated.iter().map(|it| it.formula());
        Term::all(obligations.map(|it| it.when).chain(stated)).has_nonlinear_part()
    }

    pub fn has_callouts(&self) -> bool {
        self.relations
            .all
            .iter()
            .any(|it| matches!(it.shape, Shape::Callout { .. }))
    }
}
