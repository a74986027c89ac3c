//! How far the protocol is from its end.
//!
//! It can come closer only so often, and every state needs a way out. So a way need not go all
//! the way.

use super::{any_call, latest};
use crate::logic::Term;
use crate::model::{Kind, Model, SENT};
use crate::run::{Attempt, Callees, Meter, Run};
use prisma_ir::{Phase, Successor};
use std::collections::BTreeSet;

/// A loop of more rounds than 2 to this is taken never to end.
const ROUND_BITS: usize = 32;

pub(super) struct Progress {
    id: Term,
    /// For each phase, how many it can lead to. Only a loop keeps that the same.
    ranks: Vec<usize>,
    /// The slots that count a loop's rounds, and whether each counts up.
    counters: Vec<(usize, bool)>,
}

pub(super) struct Standing {
    rank: Term,
    rounds: Term,
}

impl Progress {
    pub fn new(model: &Model, state: &[Term], id: Term) -> Progress {
        let mut run = Run::still(model, state);
        let mut counters = Vec::new();
        for step in model.offering(|kind| kind == Kind::Step) {
            let mut call = any_call(model, step);
            if model.methods[step].takes_id {
                call.inputs[Attempt::ARGUMENTS] = id;
            }
            let (phase, after) = run.try_out(Meter::Least, |run| {
                run.attempt(&call, Callees::quiet(false), latest(state));
                (run.phase(id), run.state.world.slots.clone())
            });
            for slot in phase
                .variables()
                .iter()
                .filter_map(|it| state.iter().position(|slot| slot == it))
                .filter(|&it| it >= SENT.end && model.slots[it].ty.is_unsigned())
            {
                if let [Some(old), Some(new)] =
                    [state, &after].map(|it| model.word_for(id, it, slot))
                {
                    let (next, parts) = (
                        [(old + Term::ONE, true), (old - Term::ONE, false)],
                        new.parts(),
                    );
                    let found = next.into_iter().find(|it| parts.contains(&it.0));
                    counters.extend(found.map(|it| (slot, it.1)));
                }
            }
        }
        counters.sort_unstable();
        counters.dedup_by_key(|it| it.0);
        let instances = model.machine.instances.iter().map(|it| &it.phases);
        let protocols = std::iter::once(&model.machine.phases).chain(instances);
        let ranks = protocols.flat_map(|phases| (0..phases.len()).map(|it| reach(phases, it)));
        Progress {
            id,
            ranks: ranks.collect(),
            counters,
        }
    }

    pub fn standing(&self, model: &Model, run: &mut Run) -> Standing {
        let (phase, most) = (run.phase(self.id), Term::power_of_two(ROUND_BITS));
        let ranks = self.ranks.iter().enumerate();
        let rounds = self.counters.iter().filter_map(|&(slot, counts_up)| {
            let count = model.word_for(self.id, &run.state.world.slots, slot)?;
            let count = count.at_most(most).choose(count, most);
            Some(if counts_up { count } else { Term::ZERO - count })
        });
        Standing {
            rank: ranks.fold(Term::ZERO, |rest, (index, rank)| {
                phase
                    .equals(Term::int(index))
                    .choose(Term::int(*rank), rest)
            }),
            rounds: Term::sum(rounds),
        }
    }
}

impl Standing {
    /// A round counts only if it `is_free`: one more deposit is no way out.
    pub fn is_ahead_of(&self, before: &Standing, is_free: Term) -> Term {
        self.rank.below(before.rank) | is_free & before.rounds.below(self.rounds)
    }
}

fn reach(phases: &[Phase], phase: usize) -> usize {
    let (mut seen, mut pending) = (BTreeSet::new(), vec![Successor::Phase(phase)]);
    while let Some(next) = pending.pop() {
        if let Successor::Phase(index) = next
            && seen.insert(index)
        {
            let transitions = &phases[index].transitions;
            pending.extend(transitions.iter().flat_map(|it| &it.successors));
        }
    }
    seen.len()
}
