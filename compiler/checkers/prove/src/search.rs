//! Looks for a counterexample among the runs up to a given size.

use crate::logic::{Function, Op, Precision, Term};
use crate::model::Model;
use crate::run::{Callees, Log, Preference, Relations, Run, Setting};
use crate::solver::{Answer, Query, Solver};
use crate::trace::Solution;
use std::time::Duration;

/// The least time for making a counterexample simpler, as far as the timeout allows.
const SIMPLIFYING: Duration = Duration::from_secs(10);
/// The id of the chain that studies run on.
const STUDY_CHAIN: u32 = 31_337;

#[derive(Clone, Copy)]
pub struct Size {
    pub transactions: usize,
    /// How deep calls back are nested, and how many each callee makes.
    pub depth: usize,
    pub calls: usize,
}

impl Size {
    pub const fn new(transactions: usize, depth: usize, calls: usize) -> Size {
        Size {
            transactions,
            depth,
            calls,
        }
    }

    /// A run that deploys and makes some transactions. It ends if the deployment fails.
    pub fn start<'m>(self, model: &'m Model, forced_ether: bool) -> Run<'m> {
        let callees = Callees::Scripted {
            depth: self.depth,
            calls: self.calls,
        };
        let setting = Setting {
            callees,
            forced_ether,
            bound: Some(self.transactions),
        };
        let mut run = Run::new(model, setting, &model.unknown_slots(), Relations::default());
        run.assume(model.chain_id.below(Term::power_of_two(64)));
        // No deployer is known that puts the contract at a given address.
        run.assume(Term::all(
            model.address_literals().map(|it| it.differs(model.this)),
        ));
        run.prefer(
            Preference::Short,
            model.chain_id.equals(Term::int(STUDY_CHAIN)),
        );
        let succeeds = run.deploy();
        run.require(succeeds);
        run.some_transactions(self.transactions);
        run
    }
}

/// The runs of one size that break a property.
pub struct Search<'s> {
    query: Query<'s>,
    preferences: Vec<Term>,
    /// Those that the simplest run so far meets.
    granted: Vec<Term>,
}

impl<'s> Search<'s> {
    pub fn new(solver: &'s mut Solver, log: &Log, bad: Term) -> Search<'s> {
        let mut preferences = log.preferences.clone();
        preferences.sort_by_key(|it| it.0);
        let preferences: Vec<Term> = preferences
            .into_iter()
            .map(|it| it.1)
            .filter(|it| !it.is_constant())
            .collect();
        let formula = log.assumed & bad;
        let query = Query::new(
            solver,
            formula & plausible(formula),
            &preferences,
            Precision::Exact,
        );
        Search {
            query,
            preferences,
            granted: Vec::new(),
        }
    }

    /// Any such run, and a simple one if that is known how.
    pub fn find(&mut self) -> Answer<Option<Solution>> {
        let is_found =
            !self.granted.is_empty() && self.query.check(&self.granted)? || self.query.check(&[])?;
        is_found
            .then(|| Solution::read(&mut self.query))
            .transpose()
    }

    /// The simplest run that can be found quickly, after [`Search::find`] has found one.
    pub fn simplify(&mut self, mut best: Solution) -> Solution {
        let left = self.query.solver.time_left();
        self.query.solver.prolong(SIMPLIFYING);
        let _ = self.improve(&mut best);
        self.query.solver.prolong(left);
        best
    }

    fn improve(&mut self, best: &mut Solution) -> Answer<()> {
        let (mut granted, mut open) = (Vec::new(), self.preferences.clone());
        self.query.check(&[])?;
        let mut holds = self.query.values(&open)?;
        while let Some(first) = holds.iter().position(|it| *it != Term::TRUE) {
            granted.extend(open.drain(..=first));
            holds.drain(..=first);
            if self.query.check(&granted)? {
                holds = self.query.values(&open)?;
                *best = Solution::read(&mut self.query)?;
            } else {
                granted.pop();
            }
        }
        self.granted = granted;
        Ok(())
    }

    /// Keeps further runs to those in which `fact` holds.
    pub fn insist(&mut self, fact: Term) {
        self.query.assert(fact);
    }
}

/// Keeps hashes and signatures away from the numbers that people choose, and signatures apart, so
/// that real ones can take their place.
pub fn plausible(formula: Term) -> Term {
    let hints = formula.parts().into_iter().filter_map(|term| {
        let node = term.node();
        match (&node.op, &node.args[..]) {
            (Op::Apply(Function::Keccak | Function::Sha256), _) => {
                Some(Term::power_of_two(200).at_most(term))
            }
            (Op::Apply(Function::Signer), &[hash, _, r, s]) => {
                let of_r = |index| Function::Inverse(Box::new(Function::Signer), index).of(&[r]);
                let is_large =
                    Term::power_of_two(170).at_most(r) & r.below(Term::power_of_two(171));
                let is_apart = s.equals(r + Term::power_of_two(180))
                    & of_r(0).equals(hash)
                    & of_r(1).equals(term);
                Some(term.is_zero() | is_large & is_apart)
            }
            _ => None,
        }
    });
    Term::all(hints)
}
