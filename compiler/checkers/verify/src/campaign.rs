//! Runs generated programs through the compiler and the comparison.

use crate::compare::{Disagreement, Target};
use crate::explore::{Coverage, Explorer, WALK_LENGTH, replay, shrink};
use crate::generate::{Draft, generate};
use prisma_compiler::{Contract, Fork, Source};
use prisma_source::with_deep_stack;
use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

/// For each program, unless `PRISMA_TRANSACTIONS` is set.
const TRANSACTIONS: u64 = 100;
/// A fault in one place tends to show in many programs.
const MAX_FAILURES: usize = 3;
/// How the compiler refuses too much bytecode, and too long a file.
const TOO_LARGE: [&str; 2] = ["the size limit", "the file is larger than the limit"];
/// Each attempt compiles the program again, which through solc takes seconds.
const SHRINKING_TIME: Duration = Duration::from_secs(120);

/// Compiles a contract, or says why it cannot.
pub type BackEnd<'a> = &'a (dyn Fn(&Contract, Fork) -> Result<Target, String> + Sync);

/// What came of a range of seeds.
#[derive(Default)]
pub struct Campaign {
    /// How many programs were generated.
    pub programs: usize,
    /// The seeds of the programs that are larger than a contract may be.
    too_large: Vec<u64>,
    /// Of those whose every deployment reverted, in all forms alike.
    never_deployed: Vec<u64>,
    /// How many transactions were compared.
    pub transactions: usize,
    /// How many of them succeeded.
    pub accepted: usize,
    steps: usize,
    steps_reached: usize,
    /// For each reason, the program's seed for each transaction that could not be compared.
    inconclusive: BTreeMap<&'static str, Vec<u64>>,
    /// For each optimisation, in how many programs it was applied.
    pub applied: BTreeMap<&'static str, usize>,
    /// Each with its shrunk program and transactions.
    pub failures: Vec<String>,
}

enum Failure {
    /// The compiler refused a valid program, or panicked.
    Error(String),
    Disagreement(Disagreement),
}

/// The source text of the program with this seed.
pub fn generated(seed: u64) -> String {
    generate(seed).source()
}

/// The seeds that `PRISMA_SEED` and `PRISMA_PROGRAMS` ask for: by default, the first `programs`.
pub fn seeds(programs: u64) -> Range<u64> {
    let first = setting("PRISMA_SEED", 0);
    first..first.saturating_add(setting("PRISMA_PROGRAMS", programs))
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| {
        text.parse()
            .unwrap_or_else(|_| panic!("{name} is `{text}`, not a number"))
    })
}

impl Campaign {
    /// Tests our own back end. A program's seed also chooses its fork.
    pub fn run(seeds: Range<u64>) -> Campaign {
        Campaign::run_with(seeds, &|contract, fork| {
            Target::bytecode(contract, fork).map_err(|error| error.message)
        })
    }

    /// Tests another back end.
    pub fn run_with(seeds: Range<u64>, back_end: BackEnd) -> Campaign {
        let mut campaign = Campaign::default();
        with_deep_stack(|| {
            for seed in seeds {
                campaign.add(Trial { seed, back_end });
                if campaign.failures.len() == MAX_FAILURES {
                    break;
                }
            }
        });
        campaign
    }

    fn add(&mut self, trial: Trial) {
        let draft = generate(trial.seed);
        self.programs += 1;
        let explored = trial.with_target(&draft, |target| {
            let mut explorer = Explorer::new(target, trial.seed);
            explorer
                .at_random(
                    setting("PRISMA_TRANSACTIONS", TRANSACTIONS) as usize,
                    WALK_LENGTH,
                )
                .map_err(|found| shrink(target, found))?;
            let spilled = explorer.coverage.spilled.then_some("spill that overflowed");
            for &name in target.applied.iter().chain(&spilled) {
                *self.applied.entry(name).or_default() += 1;
            }
            Ok((target.program().steps.len(), explorer.coverage))
        });
        match explored {
            Ok((steps, coverage)) => self.count(trial.seed, steps, &coverage),
            Err(Failure::Error(message)) if TOO_LARGE.iter().any(|it| message.contains(it)) => {
                self.too_large.push(trial.seed)
            }
            Err(failure) => self.failures.push(trial.explain(draft, failure)),
        }
    }

    fn count(&mut self, seed: u64, steps: usize, coverage: &Coverage) {
        self.never_deployed
            .extend((!coverage.deployed).then_some(seed));
        self.transactions += coverage.transactions;
        self.accepted += coverage.accepted;
        self.steps += steps;
        self.steps_reached += coverage.steps.len();
        for (why, &count) in &coverage.inconclusive {
            self.inconclusive
                .entry(why)
                .or_default()
                .extend(vec![seed; count]);
        }
    }
}

struct Trial<'a> {
    seed: u64,
    back_end: BackEnd<'a>,
}

impl Trial<'_> {
    fn fork(&self) -> Fork {
        Fork::ALL[(self.seed % Fork::ALL.len() as u64) as usize]
    }

    fn with_target<T>(
        &self,
        draft: &Draft,
        test: impl FnOnce(&Target) -> Result<T, Disagreement>,
    ) -> Result<T, Failure> {
        let attempt = || {
            let checked =
                prisma_compiler::check(&Source::new("generated.rs", draft.source()), &|_| None);
            let contract = checked.map_err(|errors| Failure::Error(errors.to_string()))?;
            let target = (self.back_end)(&contract, self.fork()).map_err(Failure::Error)?;
            test(&target).map_err(Failure::Disagreement)
        };
        catch_unwind(AssertUnwindSafe(attempt)).unwrap_or_else(|panic| {
            let text = panic
                .downcast_ref::<&str>()
                .copied()
                .or(panic.downcast_ref::<String>().map(String::as_str));
            Err(Failure::Error(format!(
                "a panic: {}",
                text.unwrap_or_default()
            )))
        })
    }

    fn explain(&self, draft: Draft, failure: Failure) -> String {
        let transactions = match &failure {
            Failure::Error(_) => &[][..],
            Failure::Disagreement(found) => &found.transactions,
        };
        let again = |draft: &Draft| {
            self.with_target(draft, |target| replay(target, transactions))
                .err()
        };
        let start = Instant::now();
        let draft = draft.shrink(|draft| {
            start.elapsed() < SHRINKING_TIME
                && again(draft).is_some_and(|other| other.kind() == failure.kind())
        });
        let described = self.with_target(&draft, |target| {
            Ok(replay(target, transactions)
                .err()
                .map(|found| shrink(target, found).describe(target)))
        });
        let description = match described {
            Ok(Some(description)) | Err(Failure::Error(description)) => description,
            _ => failure.kind(),
        };
        format!(
            "seed {}, on {}:\n\n{}\n{description}\n",
            self.seed,
            self.fork(),
            draft.source()
        )
    }
}

impl Failure {
    /// What shrinking must preserve. Numbers change as parts are removed.
    fn kind(&self) -> String {
        match self {
            Failure::Error(message) => message
                .lines()
                .next()
                .unwrap_or_default()
                .replace(char::is_numeric, ""),
            Failure::Disagreement(found) => found.culprit.clone(),
        }
    }
}

impl fmt::Display for Campaign {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let some = |seeds: &[u64]| {
            let mut seeds = seeds.to_vec();
            seeds.dedup();
            format!(
                "{} programs, first {:?}",
                seeds.len(),
                &seeds[..seeds.len().min(10)]
            )
        };
        self.failures
            .iter()
            .try_for_each(|failure| writeln!(f, "{failure}"))?;
        writeln!(
            f,
            "{} programs, {} failed",
            self.programs,
            self.failures.len()
        )?;
        writeln!(f, "too large: {}", some(&self.too_large))?;
        writeln!(f, "never deployed: {}", some(&self.never_deployed))?;
        writeln!(
            f,
            "{} transactions, {} accepted",
            self.transactions, self.accepted
        )?;
        for (why, seeds) in &self.inconclusive {
            writeln!(f, "{} inconclusive, as {why}: {}", seeds.len(), some(seeds))?;
        }
        for (name, programs) in &self.applied {
            writeln!(f, "{name}: {programs} programs")?;
        }
        write!(f, "{} of {} steps reached", self.steps_reached, self.steps)
    }
}
