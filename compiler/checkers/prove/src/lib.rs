//! Proves or refutes the properties of a Prisma program, for every order of transactions.
//!
//! ```text
//! state machine -> run -> Horn clauses -> lemmas -> proved
//!                      -> bounded runs -> trace -> replay on revm -> refuted
//! ```
//!
//! Start with [`prove`].

mod decide;
mod escape;
mod infer;
mod layout;
mod logic;
mod model;
mod property;
mod report;
mod run;
mod search;
mod solver;
mod trace;

pub use prisma_tools::Error;
pub use report::{Counterexample, Outcome, Report, Verdict};

use decide::{Decision, Effort};
use infer::{LEVELS, System};
use logic::Arena;
use model::Model;
use prisma_compiler::Contract;
use prisma_source::with_deep_stack;
use property::Subject;
use rayon::ThreadPoolBuilder;
use report::Finding;
use solver::{Solver, Z3};
use std::path::PathBuf;
use std::sync::{Mutex, OnceLock};
use std::thread;
use std::time::{Duration, Instant};
use trace::Replayer;

/// Of the time that a property has left, for one level of lemmas.
const SHARE_FOR_LEMMAS: f64 = 0.6;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The names of the properties to decide. If there are none, all are.
    pub only: Vec<String>,
    /// For each property, with the lemmas that it is the first to need.
    pub timeout: Duration,
    /// Counts the solver's steps in place of time, so that a busy machine gets the same verdicts.
    pub counts_steps: bool,
    /// A native Z3, in place of the one that is installed on first use.
    pub z3: Option<PathBuf>,
    pub threads: usize,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            only: Vec::new(),
            timeout: Duration::from_secs(30),
            counts_steps: false,
            z3: None,
            threads: thread::available_parallelism()
                .map_or(1, usize::from)
                .min(4),
        }
    }
}

/// Decides the contract's properties. `progress` hears of each verdict, and of how many there will be.
///
/// It fails if a name is unknown, or if the solver or the contract's bytecode cannot be had.
pub fn prove(
    contract: &Contract,
    options: &Options,
    progress: &(dyn Fn(&Outcome, usize) + Sync),
) -> Result<Report, Error> {
    with_deep_stack(|| {
        let spec = contract.spec();
        let machine = prisma_middle::protocol::lower_spec(&spec);
        let arguments = contract
            .arguments()
            .map_err(|errors| Error(errors.to_string()))?;
        let model = Model::new(&spec, &machine, contract.sources(), arguments.fork);
        let subjects = select(Subject::all(&model), &options.only)?;
        let session = Session {
            replayer: Replayer::new(contract, model.fork)?,
            z3: Z3::find(options.z3.as_deref())?,
            model: &model,
            timeout: options.timeout,
            arena: Arena::save(),
            systems: Default::default(),
        };
        let mut queue: Vec<(usize, Subject)> = subjects.iter().copied().enumerate().collect();
        // The built-in properties need lemmas of their own, which a second thread can find meanwhile.
        let built_in = queue
            .iter()
            .position(|it| !it.1.allows_forced_ether() && it.1.lack(&model).is_none());
        queue[..=built_in.unwrap_or(0)].rotate_right(1);
        let queue = Mutex::new(queue.into_iter());
        let work = || {
            let mut solver = Solver::start(&session.z3, options.counts_steps)?;
            let next = || queue.lock().expect("no thread has panicked").next();
            let decided = std::iter::from_fn(next).map(|(position, subject)| {
                let outcome = session.decide(&mut solver, subject);
                progress(&outcome, subjects.len());
                (position, outcome)
            });
            Ok::<Vec<_>, Error>(decided.collect())
        };
        let threads = subjects
            .iter()
            .filter(|it| it.lack(&model).is_none())
            .count()
            .min(options.threads)
            .max(1);
        let pool = ThreadPoolBuilder::new().num_threads(threads).build();
        let pool = pool.map_err(|cause| Error(format!("cannot start a thread: {cause}")))?;
        let mut outcomes = Vec::new();
        for decided in pool.broadcast(|_| with_deep_stack(work)) {
            outcomes.extend(decided?);
        }
        outcomes.sort_by_key(|it| it.0);
        Ok(Report {
            outcomes: outcomes.into_iter().map(|it| it.1).collect(),
        })
    })
}

fn select<'a>(all: Vec<Subject<'a>>, only: &[String]) -> Result<Vec<Subject<'a>>, Error> {
    let names: Vec<&str> = all.iter().map(|it| it.name()).collect();
    if let Some(unknown) = only.iter().find(|name| !names.contains(&name.as_str())) {
        return Err(Error(format!(
            "there is no property `{unknown}`\nhelp: there are {}",
            names.join(", ")
        )));
    }
    Ok(all
        .into_iter()
        .filter(|it| only.is_empty() || only.iter().any(|name| name == it.name()))
        .collect())
}

struct Session<'a> {
    model: &'a Model<'a>,
    replayer: Replayer<'a>,
    z3: Z3,
    timeout: Duration,
    /// The terms of the model.
    arena: Arena,
    /// The clauses and lemmas without and with forced Ether, which all properties share.
    systems: [[OnceLock<(Arena, System)>; LEVELS]; 2],
}

impl Session<'_> {
    fn decide(&self, solver: &mut Solver, subject: Subject) -> Outcome {
        let started = Instant::now();
        let finding = match subject.lack(self.model) {
            Some(lack) => Finding::NotApplicable(lack),
            None => self.reach(solver, subject),
        };
        let mut outcome = Outcome {
            name: subject.name().to_owned(),
            verdict: Verdict::Proved,
            line: subject.span(self.model).start.line,
            reason: None,
            warning: subject.limit(self.model).map(Into::into),
            counterexample: None,
            time: started.elapsed(),
        };
        match finding {
            Finding::Proved { is_empty: false } => {}
            Finding::Proved { is_empty: true } => {
                outcome.warning =
                    Some("no run meets this rule's assumptions, so it says nothing".into());
            }
            Finding::NotApplicable(lack) => {
                (outcome.verdict, outcome.reason) = (Verdict::NotApplicable, Some(lack.into()));
            }
            Finding::Refuted(trace) => {
                outcome.warning = None;
                (outcome.verdict, outcome.counterexample) =
                    (Verdict::Refuted, Some(Counterexample { trace }))
            }
            Finding::Unknown { mut reason, at } => {
                match at {
                    Some(at) if at.file == 0 => outcome.line = at.start.line,
                    Some(at) => reason = format!("{reason} (line {})", self.model.line(at)),
                    None => {}
                }
                (outcome.verdict, outcome.reason) = (Verdict::Unknown, Some(reason));
            }
        }
        outcome
    }

    /// The first property that needs a level of lemmas pays for it with a share of its time.
    fn reach(&self, solver: &mut Solver, subject: Subject) -> Finding {
        solver.allow(self.timeout);
        let mut effort = Effort::default();
        let finding = logic::until(solver.last_moment(), || {
            for level in 0..LEVELS {
                let system = self.system(solver, subject.allows_forced_ether(), level);
                let decision =
                    Decision::new(self.model, &self.replayer, subject, system, &mut effort);
                let finding = decision.reach(solver, level);
                if finding.is_some() || solver.time_left().is_zero() {
                    return finding;
                }
            }
            None
        });
        finding.flatten().unwrap_or_else(|| effort.unknown(solver))
    }

    /// Also gives this thread the system's terms.
    fn system(&self, solver: &mut Solver, forced_ether: bool, level: usize) -> System {
        let (arena, system) = self.systems[usize::from(forced_ether)][level].get_or_init(|| {
            self.arena.restore();
            let mut system = match level {
                0 => System::new(self.model, forced_ether),
                _ => self.system(solver, forced_ether, level - 1),
            };
            let _ = solver.within(SHARE_FOR_LEMMAS, |solver| {
                system.infer(self.model, solver, level)
            });
            (Arena::save(), system)
        });
        arena.restore();
        system.clone()
    }
}
