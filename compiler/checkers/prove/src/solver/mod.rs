//! Questions to Z3.

mod process;

pub use process::Z3;

use crate::logic::{Facts, Precision, Sexp, Term, Writer};
use process::Process;
use std::sync::mpsc::RecvTimeoutError;
use std::time::{Duration, Instant};

/// Z3 may overrun its time by a twentieth of the property's, within these bounds, before it is stopped.
const LEAST_GRACE: Duration = Duration::from_millis(50);
const MAX_GRACE: Duration = Duration::from_millis(1500);

/// Where steps are counted: about what Z3 takes in a millisecond, and what a question costs besides.
const STEPS_PER_MILLISECOND: u128 = 2_000;
const QUESTION: Duration = Duration::from_millis(2);
/// How much slower than that a machine may be.
const MAX_SLOWDOWN: u32 = 30;

/// Why a question has no answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum NoAnswer {
    /// It ran out of time, or gave up.
    Undecided,
    Broken(String),
}

pub type Answer<T> = Result<T, NoAnswer>;

pub struct Solver {
    z3: Z3,
    process: Option<Process>,
    started: Instant,
    /// The time that Z3's steps stand for, if they are counted in place of the real time.
    counted: Option<Duration>,
    /// When the work in hand must end, and when that on the whole property must.
    deadline: Duration,
    end: Duration,
    grace: Duration,
    /// The last fault of the solver itself.
    pub fault: Option<String>,
}

impl Solver {
    pub fn start(z3: &Z3, counts_steps: bool) -> Result<Solver, prisma_tools::Error> {
        Ok(Solver {
            z3: z3.clone(),
            process: Some(Process::start(z3)?),
            started: Instant::now(),
            counted: counts_steps.then_some(Duration::ZERO),
            deadline: Duration::ZERO,
            end: Duration::ZERO,
            grace: LEAST_GRACE,
            fault: None,
        })
    }

    /// Starts the clock for a property.
    pub fn allow(&mut self, timeout: Duration) {
        self.end = self.now() + timeout;
        (self.deadline, self.fault) = (self.end, None);
        self.grace = (timeout / 20).clamp(LEAST_GRACE, MAX_GRACE);
    }

    fn now(&self) -> Duration {
        self.counted.unwrap_or_else(|| self.started.elapsed())
    }

    /// When all work on the property stops. A counterexample that is found late still gets its replay.
    pub fn last_moment(&self) -> Option<Instant> {
        let last = self.started + self.end + 4 * self.grace;
        self.counted.is_none().then_some(last)
    }

    /// Moves the deadline of the work in hand so that it has this long, if the property has.
    pub fn prolong(&mut self, least: Duration) {
        self.deadline = self.deadline.max(self.now() + least).min(self.end);
    }

    pub fn time_left(&self) -> Duration {
        self.deadline.saturating_sub(self.now())
    }

    /// Gives `work` only this share of the time that is left.
    pub fn within<T>(&mut self, share: f64, work: impl FnOnce(&mut Solver) -> T) -> T {
        let deadline = self.deadline;
        self.deadline = self.now() + self.time_left().mul_f64(share);
        let result = work(self);
        self.deadline = deadline;
        result
    }

    /// Whether `formula` can hold.
    pub fn allows(&mut self, formula: Term, precision: Precision) -> Answer<bool> {
        match formula {
            Term::FALSE => Ok(false),
            _ => Query::new(self, formula, &[], precision).check(&[]),
        }
    }

    /// Sends `commands`, and then `check`, which must answer `sat` or `unsat`.
    pub fn decide(&mut self, commands: &str, check: &str) -> Answer<bool> {
        let milliseconds = self.time_left().as_millis().min(u32::MAX.into());
        if milliseconds == 0 {
            return Err(NoAnswer::Undecided);
        }
        let answer = match self.counted {
            None => self.ask(&limited(commands, "timeout", milliseconds, check))?,
            Some(_) => self.ask_counting(commands, milliseconds, check)?,
        };
        match answer.trim() {
            "sat" => Ok(true),
            "unsat" => Ok(false),
            answer
                if answer == "unknown"
                    || answer.contains("canceled")
                    || answer.contains("resource limit") =>
            {
                Err(NoAnswer::Undecided)
            }
            answer => Err(self.broken(format!("Z3 answered {}", prisma_tools::abridged(answer)))),
        }
    }

    fn ask_counting(&mut self, commands: &str, milliseconds: u128, check: &str) -> Answer<String> {
        let steps = (milliseconds * STEPS_PER_MILLISECOND).min(u32::MAX.into());
        let check = format!("(get-info :rlimit){check}(get-info :rlimit)");
        let answer = self.ask(&limited(commands, "rlimit", steps, &check));
        let count = |line: &str| {
            line.strip_prefix("(:rlimit ")?
                .strip_suffix(')')?
                .parse::<u128>()
                .ok()
        };
        let lines = answer.iter().flat_map(|it| it.lines());
        let taken = match lines.clone().filter_map(count).collect::<Vec<_>>()[..] {
            [before, after] => after.saturating_sub(before),
            _ => steps,
        };
        let taken = Duration::from_micros((1000 * taken / STEPS_PER_MILLISECOND) as u64);
        self.counted = Some(self.now() + taken + QUESTION);
        let rest: String = lines.filter(|it| count(it).is_none()).collect();
        answer.map(|_| rest)
    }

    pub fn ask(&mut self, commands: &str) -> Answer<String> {
        let process = match self.process.take() {
            Some(process) => Ok(process),
            // A new process knows nothing of the question that the last one left open.
            None if !commands.starts_with("(reset)") => return Err(NoAnswer::Undecided),
            None => Process::start(&self.z3),
        };
        let mut process = process.map_err(|cause| self.broken(cause.0))?;
        let slowdown = self.counted.map_or(1, |_| MAX_SLOWDOWN);
        let answer = process
            .ask(commands, slowdown * (self.time_left() + self.grace))
            .map_err(|cause| match cause {
                RecvTimeoutError::Timeout => NoAnswer::Undecided,
                RecvTimeoutError::Disconnected => self.broken("Z3 crashed".into()),
            })?;
        self.process = Some(process);
        Ok(answer)
    }

    fn broken(&mut self, cause: String) -> NoAnswer {
        self.fault = Some(cause.clone());
        NoAnswer::Broken(cause)
    }
}

fn limited(commands: &str, option: &str, limit: u128, check: &str) -> String {
    format!("{commands}\n(set-option :{option} {limit}){check}(set-option :{option} 0)")
}

/// A formula that the solver holds, with the facts about its parts.
pub struct Query<'s> {
    pub solver: &'s mut Solver,
    pub facts: Facts,
    writer: Writer,
    unsent: String,
    is_nonlinear: bool,
}

impl<'s> Query<'s> {
    /// The facts also cover the terms that will be `asked` about.
    pub fn new(
        solver: &'s mut Solver,
        formula: Term,
        asked: &[Term],
        precision: Precision,
    ) -> Self {
        let mut facts = Facts::new(precision);
        facts.cover(asked.iter().copied().chain([formula]));
        let formula = formula & facts.formula();
        let mut query = Query {
            solver,
            facts,
            writer: Writer::new(precision),
            unsent: "(reset)".into(),
            is_nonlinear: precision == Precision::Exact && formula.has_nonlinear_part(),
        };
        query.assert(formula);
        query.unsent += &query.writer.define(asked);
        query
    }

    pub fn assert(&mut self, formula: Term) {
        self.unsent += &self.writer.define(&[formula]);
        self.unsent += &format!("(assert {formula})\n");
    }

    /// Whether the formula can hold together with `assumed`.
    pub fn check(&mut self, assumed: &[Term]) -> Answer<bool> {
        if self.solver.time_left().is_zero() {
            return Err(NoAnswer::Undecided);
        }
        let commands = std::mem::take(&mut self.unsent) + &self.writer.define(assumed);
        // Without any assumption, Z3 first rewrites the formula at length. That pays only for products.
        let direct = if self.is_nonlinear { "" } else { "true" };
        let check = format!("(check-sat-assuming ({direct}{}))", Term::list(assumed));
        self.solver.decide(&commands, &check)
    }

    /// Asserts these named formulas in turn, and gives for each whether it may say anything new.
    pub fn assert_each(mut self, formulas: &[Term]) -> Answer<Vec<bool>> {
        if formulas.is_empty() {
            return Ok(Vec::new());
        }
        for formula in formulas {
            self.unsent += &format!("(check-sat-assuming ((not {formula})))(assert {formula})\n");
        }
        let answers = self.solver.ask(&self.unsent)?;
        let answers: Vec<bool> = answers.lines().map(|it| it.trim() != "unsat").collect();
        (answers.len() == formulas.len())
            .then_some(answers)
            .ok_or(NoAnswer::Undecided)
    }

    /// Like [`Query::values`], for formulas. They are asked for as the bits of one value, as Z3 would
    /// otherwise work out what they share once for each.
    pub fn truths(&mut self, formulas: &[Term]) -> Answer<Vec<bool>> {
        let bits: String = (formulas.iter())
            .map(|it| format!(" (ite {it} #x1 #x0)"))
            .collect();
        let question = format!("(eval (concat #x0 #x0{bits}) :completion true)");
        let answer = self.solver.ask(&question)?;
        let digits = answer.trim().strip_prefix("#x00");
        let digits = digits.filter(|it| it.len() == formulas.len());
        let truths = digits.map(|it| it.bytes().map(|it| it == b'1').collect());
        truths.ok_or(NoAnswer::Undecided)
    }

    /// The constants that `terms` are, after a check that succeeded. They must have been named.
    pub fn values(&mut self, terms: &[Term]) -> Answer<Vec<Term>> {
        if terms.is_empty() {
            return Ok(Vec::new());
        }
        let answer = self
            .solver
            .ask(&format!("(get-value ({}))", Term::list(terms)))?;
        let value = |pair: &Sexp| pair.parts().get(1)?.term(&mut Vec::new());
        let values: Option<Vec<Term>> =
            Sexp::parse(&answer).and_then(|pairs| pairs.parts().iter().map(value).collect());
        values
            .filter(|values| values.len() == terms.len())
            .ok_or(NoAnswer::Undecided)
    }
}
