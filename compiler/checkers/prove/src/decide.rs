//! Reaches a verdict on one property, by turns at a proof and at a counterexample.

use crate::escape::{Escapes, Examined};
use crate::infer::{Case, Goal, LEVELS, System};
use crate::layout::{self, Value};
use crate::logic::{Precision, Term};
use crate::model::{Kind, Model};
use crate::property::Subject;
use crate::report::Finding;
use crate::run::{Fault, Log, Note, Run};
use crate::search::{Search, Size};
use crate::solver::{Answer, NoAnswer, Query, Solver};
use crate::trace::{Ending, Replayer, Solution, Trace, Unconfirmed, Valuation};
use prisma_ir::Type;
use prisma_ir::spec::{self, Property};

/// How many runs of one size are tried, if the solver's hashes keep differing from the real ones.
const MAX_REPLAYS: usize = 12;
const UNREAL: &str =
    "the solver's counterexamples need hashes, signatures or addresses that are not real";

enum Turn {
    Search(Size),
    /// With or without new lemmas about calls back.
    Horn(bool),
    ExactProducts,
}

/// These come before all but the simplest lemmas.
const QUICK_TURNS: usize = 3;

/// Each with its share of the time that is left.
const TURNS: &[(Turn, f64)] = &[
    (Turn::Search(Size::new(1, 0, 0)), 0.2),
    (Turn::Search(Size::new(3, 0, 0)), 0.2),
    (Turn::Search(Size::new(2, 1, 1)), 0.2),
    (Turn::ExactProducts, 0.25),
    (Turn::Horn(false), 0.35),
    (Turn::Search(Size::new(3, 1, 1)), 0.3),
    (Turn::Search(Size::new(5, 0, 0)), 0.3),
    (Turn::Horn(true), 0.4),
    (Turn::Search(Size::new(8, 0, 0)), 0.4),
    (Turn::Search(Size::new(3, 2, 1)), 0.3),
    (Turn::Search(Size::new(3, 1, 2)), 0.3),
    (Turn::Search(Size::new(12, 0, 0)), 0.5),
    (Turn::Search(Size::new(5, 1, 1)), 0.5),
    (Turn::Search(Size::new(24, 0, 0)), 1.0),
];

pub struct Decision<'a> {
    model: &'a Model<'a>,
    replayer: &'a Replayer<'a>,
    subject: Subject<'a>,
    system: System,
    escapes: Option<Escapes<'a>>,
    /// The runs that the proof is about, each with what it must not reach.
    cases: Vec<(Case, Term, Value)>,
    effort: &'a mut Effort,
}

/// What has come of the attempts at a property that is still open.
#[derive(Default)]
pub struct Effort {
    /// The most transactions up to which a search without calls back was complete.
    searched: Option<usize>,
    /// How a counterexample differed from the bytecode. That is a fault of the prover.
    mismatch: Option<String>,
    /// Any other reason why a counterexample was not shown.
    doubt: Option<&'static str>,
    gap: Option<Note>,
    approximation: Option<Note>,
}

impl Effort {
    pub fn unknown(self, solver: &mut Solver) -> Finding {
        let noted = |note: Note, how: &str| (format!("{} {how}", note.what), Some(note.at));
        let mismatch = (self.mismatch)
            .map(|it| format!("a counterexample did not replay on the bytecode: {it}"));
        let doubt = solver.fault.take().or(self.doubt.map(Into::into));
        let (cause, at) = (mismatch.map(|it| (it, None)))
            .or(self.gap.map(|it| noted(it, "is not modelled")))
            .or(doubt.map(|it| (it, None)))
            .or((self.approximation).map(|it| noted(it, "is only approximated")))
            .unwrap_or(("no invariant that proves it was found in time".into(), None));
        let searched = self.searched.map_or(String::new(), |count| {
            format!("; no counterexample was found in runs of up to {count} transactions")
        });
        Finding::Unknown {
            reason: cause + &searched,
            at,
        }
    }
}

impl<'a> Decision<'a> {
    pub fn new(
        model: &'a Model,
        replayer: &'a Replayer,
        subject: Subject<'a>,
        system: System,
        effort: &'a mut Effort,
    ) -> Decision<'a> {
        let escapes = match subject {
            Subject::NoEtherLeft => Some(Escapes::new(model, &system, false)),
            Subject::NoHostage => Some(Escapes::new(model, &system, true)),
            Subject::Stated(_) | Subject::Never(_) => None,
        };
        Decision {
            model,
            replayer,
            subject,
            system,
            escapes,
            cases: Vec::new(),
            effort,
        }
    }

    /// Nothing is given up on before the last `level` of the system's lemmas.
    pub fn reach(mut self, solver: &mut Solver, level: usize) -> Option<Finding> {
        self.state_goals(solver);
        self.note_obstacles();
        let share = match level {
            // Without lemmas, a record can hold anything.
            0 if self.model.has_instances() => 0.0,
            0 => 0.1,
            _ => 0.3,
        };
        let _ = solver.within(share, |solver| {
            self.collect_ways(solver, level + 1 == LEVELS)
        });
        if self.is_proved(solver) {
            return Some(self.proved(solver));
        }
        let turns = match level {
            0 => &TURNS[..QUICK_TURNS - 1],
            1 => &TURNS[QUICK_TURNS - 1..QUICK_TURNS],
            _ if level + 1 < LEVELS => &[],
            _ if self.escapes.is_some() => TURNS,
            _ => &TURNS[QUICK_TURNS..],
        };
        for (turn, share) in turns {
            let ways = self.escapes.as_ref().map(|it| it.ways.len());
            match *turn {
                _ if solver.time_left().is_zero() => break,
                Turn::Search(size) if size.depth > 0 && !self.system.has_callouts() => continue,
                Turn::Search(size) => {
                    let mut trace = None;
                    let _ = solver.within(*share, |solver| self.search(solver, size, &mut trace));
                    if let Some(trace) = trace {
                        return Some(Finding::Refuted(trace));
                    }
                    if ways == self.escapes.as_ref().map(|it| it.ways.len()) {
                        continue;
                    }
                    self.state_goals(solver);
                }
                Turn::Horn(true) if !self.system.has_callouts() && self.escapes.is_none() => {
                    continue;
                }
                Turn::Horn(with_callouts) => {
                    let goals = self.goals();
                    if solver
                        .within(*share, |solver| {
                            self.system
                                .strengthen(self.model, solver, &goals, with_callouts)
                        })
                        .is_err()
                    {
                        continue;
                    }
                }
                Turn::ExactProducts if !self.system.is_nonlinear() => continue,
                Turn::ExactProducts
                    if solver
                        .within(*share, |solver| {
                            self.system.try_stated(solver, Precision::Exact)
                        })
                        .is_err() =>
                {
                    continue;
                }
                Turn::ExactProducts => {}
            }
            if self.is_proved(solver) {
                return Some(self.proved(solver));
            }
        }
        None
    }

    /// Takes the run through the property. Gives when it is broken, and its parameters.
    fn violation(&self, run: &mut Run) -> (Term, Value) {
        match (self.subject, &self.escapes) {
            (Subject::Stated(property), _) => {
                let (holds, parameters) = state(self.model, run, property);
                (!holds, parameters)
            }
            (Subject::Never(fault), _) => {
                run.any_transaction(
                    &self
                        .model
                        .offering(|kind| kind != Kind::View || fault == Fault::Assertion),
                    false,
                );
                (faults(&run.log, fault), Vec::new())
            }
            (_, escapes) => {
                let escapes = escapes.as_ref().expect("the others ask for a way out");
                (escapes.all_fail(run), escapes.parameters.clone())
            }
        }
    }

    fn state_goals(&mut self, solver: &mut Solver) {
        let cases = self.system.cases.iter().map(|case| match self.subject {
            Subject::Never(fault) => (case.clone(), faults(&case.log, fault), Vec::new()),
            _ => (case.clone(), Term::FALSE, Vec::new()),
        });
        self.cases = cases.collect();
        if !matches!(self.subject, Subject::Never(_)) {
            let mut run = self.system.start(self.model);
            let (broken, parameters) = self.violation(&mut run);
            let bad = run.log.assumed & broken;
            self.cases.push((
                self.system.extend(self.model, solver, run, &[bad]),
                bad,
                parameters,
            ));
        }
    }

    /// No run may get to what is not modelled, either.
    fn goals(&self) -> Vec<Goal> {
        let goals = self.cases.iter().map(|(case, bad, parameters)| {
            case.goal(
                *bad | Term::any(case.log.gaps.iter().map(|it| it.when)),
                parameters,
            )
        });
        goals.filter(|it| it.bad != Term::FALSE).collect()
    }

    fn is_proved(&self, solver: &mut Solver) -> bool {
        self.goals()
            .iter()
            .all(|goal| self.system.excludes(solver, goal))
    }

    /// Learns ways out of the states that the lemmas allow, phase by phase. A state without one
    /// calls for more lemmas, unless these are the last.
    fn collect_ways(&mut self, solver: &mut Solver, are_last: bool) -> Answer<()> {
        let id = self.escapes.as_ref().map_or(Term::ZERO, |it| it.id);
        let phase = self.system.start(self.model).phase(id);
        for index in 0..=self.model.machine.all_phases().count() {
            while let (Some(escapes), Some((case, bad, parameters))) =
                (&mut self.escapes, self.cases.last())
            {
                let formula = self
                    .system
                    .formula(&case.goal(*bad & phase.equals(Term::int(index)), parameters));
                let mut query = Query::new(solver, formula, &[], Precision::Linear);
                if !query.check(&[])? {
                    break;
                }
                let mut values = Valuation::abstractly(Solution::read(&mut query)?);
                let situation = escapes.situation(&mut values, &self.system.state);
                match escapes.examine(solver, &situation)? {
                    Examined::Learned => self.state_goals(solver),
                    _ if are_last => break,
                    _ => return Ok(()),
                }
            }
        }
        Ok(())
    }

    /// Leaves the simplest trace so far in `trace`, also if the time runs out.
    fn search(&mut self, solver: &mut Solver, size: Size, trace: &mut Option<Trace>) -> Answer<()> {
        // Most states that seem stuck have a way out, and are not worth simplifying.
        let mut simplifies = self.escapes.is_none();
        loop {
            let mut run = size.start(self.model, self.subject.allows_forced_ether());
            let (start, first_event) = (run.state.alive, run.log.events.len());
            let (broken, parameters) = self.violation(&mut run);
            let bad = if let Subject::Never(_) = self.subject {
                broken
            } else {
                start & broken
            };
            let ending = Ending {
                subject: self.subject,
                first_event,
                parameters,
                world: run.state.world.clone(),
            };
            let mut degrees = run.log.degrees_of_burning().into_iter();
            let found = degrees.find_map(|it| {
                self.find(solver, &run.log, bad & it, simplifies)
                    .transpose()
            });
            let Some(mut values) = found.transpose()? else {
                let searched = (size.depth == 0).then_some(size.transactions);
                self.effort.searched = self.effort.searched.max(searched);
                return Ok(());
            };
            if let Some(escapes) = &mut self.escapes {
                let situation = escapes.situation(&mut values, &ending.world.slots);
                let mut examined = escapes.examine(solver, &situation)?;
                // The simplest run has few other instances, and those are costly to rule out.
                if examined == Examined::Stuck && escapes.is_one_of_many() {
                    if !std::mem::replace(&mut simplifies, true) {
                        continue;
                    }
                    if escapes.may_have_a_way(solver, &situation)? {
                        examined = escapes.learn_longer(solver, &situation)?;
                    }
                }
                match examined {
                    Examined::Stuck => {}
                    Examined::Learned => {
                        simplifies &= trace.is_some();
                        continue;
                    }
                    _ if trace.is_some() => return Ok(()),
                    _ if escapes.pass_over(solver, &situation)? => continue,
                    // A simpler state may be easier to judge.
                    _ if !std::mem::replace(&mut simplifies, true) => continue,
                    Examined::Open => {
                        self.effort.doubt = Some(
                            "a state may have a way out, but none was found that the prover can state in general",
                        );
                        return Ok(());
                    }
                }
            }
            let told = Trace::new(self.model, &run.log, &ending, &mut values);
            let told = told.map_err(Unconfirmed::Mismatch);
            match told.and_then(|it| self.replayer.confirm(&it).map(|()| it)) {
                Ok(confirmed) => *trace = Some(confirmed),
                Err(Unconfirmed::TooLarge) => {
                    self.effort.doubt = Some(
                        "the solver's counterexample has more data than a transaction can hold",
                    );
                }
                Err(Unconfirmed::EnoughGas) => {
                    self.effort.doubt =
                        Some("a callee that burns its gas may leave too little for the rest");
                }
                Err(Unconfirmed::Mismatch(cause)) => self.effort.mismatch = Some(cause),
            }
            if std::mem::replace(&mut simplifies, true) {
                return Ok(());
            }
        }
    }

    /// A run that is `bad` also with real addresses, hashes and signatures.
    fn find(
        &mut self,
        solver: &mut Solver,
        log: &Log,
        bad: Term,
        simplifies: bool,
    ) -> Answer<Option<Valuation>> {
        let mut search = Search::new(solver, log, bad);
        for attempt in 0..MAX_REPLAYS {
            let Some(rough) = search.find()? else {
                return Ok(None);
            };
            let simple = (simplifies && attempt == 0).then(|| search.simplify(rough.clone()));
            for solution in simple.into_iter().chain([rough]) {
                let mut values = Valuation::really(self.model, log, solution);
                if values.holds(log.assumed & bad) {
                    return Ok(Some(values));
                }
                search.insist(values.corrections());
            }
            self.effort.doubt = Some(UNREAL);
        }
        Err(NoAnswer::Undecided)
    }

    fn proved(&mut self, solver: &mut Solver) -> Finding {
        let is_empty = match self.subject {
            Subject::Stated(property) if property.kind == spec::Kind::Rule => {
                solver.within(0.5, |solver| self.is_never_met(solver, property))
            }
            _ => false,
        };
        Finding::Proved { is_empty }
    }

    /// Whether no run gets to the end of the rule.
    fn is_never_met(&mut self, solver: &mut Solver, rule: &Property) -> bool {
        let (case, _, parameters) = self.cases.last().expect("the rule has been stated");
        let goal = case.goal(case.log.assumed, parameters);
        if self.system.excludes(solver, &goal) {
            return true;
        }
        for size in [2, 5].map(|transactions| Size::new(transactions, 0, 0)) {
            let mut run = size.start(self.model, true);
            let start = run.state.alive;
            state(self.model, &mut run, rule);
            if solver.within(0.3, |solver| {
                solver.allows(start & run.log.assumed, Precision::Linear)
            }) == Ok(true)
            {
                return false;
            }
        }
        self.system
            .strengthen(self.model, solver, std::slice::from_ref(&goal), false)
            .is_ok()
            && self.system.excludes(solver, &goal)
    }

    /// Keeps what may be the reason why there is no proof.
    fn note_obstacles(&mut self) {
        let logs = || self.cases.iter().rev().map(|it| &it.0.log);
        self.effort.gap = logs().flat_map(|it| &it.gaps).next().cloned();
        self.effort.approximation = logs().flat_map(|it| &it.approximations).next().cloned();
    }
}

/// Runs a rule or an invariant. Gives when it holds, and its parameters.
fn state(model: &Model, run: &mut Run, property: &Property) -> (Term, Value) {
    let types = model.program.function(property.function).parameter_types();
    let tuple = Type::Tuple(types.cloned().collect());
    let parameters = run.input(&tuple);
    run.assume(layout::is_proper(&parameters, &tuple));
    let result = run.function(property.function, &parameters);
    (run.state.alive & Term::all(result), parameters)
}

fn faults(log: &Log, fault: Fault) -> Term {
    Term::any(
        log.faults
            .iter()
            .filter(|it| it.0 == fault)
            .map(|it| it.1.when),
    )
}
