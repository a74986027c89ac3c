//! The shapes of invariants that instances and channels need.

use super::templates::{Vocabulary, both_ways};
use crate::logic::{Substitution, Term, below};
use crate::model::{BALANCE, CALLS, ETHER_BITS, Model, NOW, SENT, WAIT_BITS};
use alloy_primitives::map::HashSet;
use prisma_ir::Type;

/// A step credits an account with at most 2 to this many times all Ether.
const STAKES_BITS: usize = 6;
/// Templates with two slots use only this many of each kind.
const MAX_PAIRED: usize = 6;
/// With equal stakes.
const MAX_PLAYERS: usize = 4;

/// For each phase of each protocol, that the instance `id` waits there.
pub fn phases(model: &Model, state: &[Term], id: Term) -> Vec<Term> {
    let entry = |field| state[model.slot_of(field)].select(id);
    let protocols = model.program.instances.protocols.iter();
    let all = protocols
        .zip(&model.machine.instances)
        .flat_map(|(protocol, machine)| {
            (0..machine.phases.len()).map(move |index| {
                let is_there = protocol.phase.map(|it| entry(it).equals(Term::int(index)));
                Term::all(protocol.open.map(entry).into_iter().chain(is_there))
            })
        });
    all.collect()
}

/// The code, with `id` for the id that a step is sent.
pub fn for_instance(model: &Model, state: &[Term], id: Term, code: &[Term]) -> Vec<Term> {
    let is_record = |table: Term| {
        (state.iter().position(|it| *it == table)).is_some_and(|it| model.is_of_instances(it))
    };
    let terms = below(code.iter().copied(), &mut HashSet::default());
    let reads = terms
        .into_iter()
        .filter_map(Term::as_read)
        .filter(|it| is_record(it.0));
    let mut sent: Vec<Term> = reads.filter_map(|it| it.1.first().copied()).collect();
    sent.retain(|it| it.as_variable().is_some() && !state.contains(it));
    Substitution::new(&sent, &vec![id; sent.len()]).apply_all(code)
}

pub fn of_an_instance(model: &Model, state: &[Term], words: &Vocabulary, id: Term) -> Vec<Term> {
    let Some(last_id) = model.program.instances.last_id else {
        return Vec::new();
    };
    let is_unused = id.is_zero() | state[model.slot_of(last_id)].below(id);
    let mut claims = Vec::new();
    let mut own: Vec<(usize, Term)> = Vec::new();
    for slot in (SENT.end..state.len()).filter(|&it| model.is_of_instances(it)) {
        own.extend(model.word_for(id, state, slot).map(|it| (slot, it)));
    }
    for &(slot, word) in &own {
        claims.push(is_unused.implies(word.is_zero()));
        let ty = &model.slots[slot].ty;
        let is_alike = |it: &usize| {
            let has_unit = ty.as_int().is_some() && words.units[*it] == words.units[slot];
            *it != slot && (has_unit || *ty == Type::Address && model.slots[*it].ty == *ty)
        };
        let others = (SENT.end..state.len()).filter(is_alike);
        for other in others
            .filter_map(|it| model.word_for(id, state, it))
            .take(MAX_PAIRED)
        {
            claims.extend([word.differs(other), word.equals(other)]);
            if *ty != Type::Address {
                claims.extend([word.at_most(other), word.below(other)]);
            }
        }
    }
    let protocols = model.program.instances.protocols.iter();
    let open = protocols.filter_map(|it| Some(state[model.slot_of(it.open?)].select(id)));
    let open = Term::sum(open.map(Term::as_number));
    claims.push(open.at_most(Term::ONE));

    // It holds a few times one amount, or two amounts together. The balance covers all of that.
    let [stakes, all_stakes] = [0, 1].map(|it| state[model.stakes.start + it]);
    let held = stakes.select(id);
    claims.push(open.is_zero().implies(held.is_zero()));
    claims.extend(both_ways(model.unowed(state), all_stakes));
    own.retain(|it| it.0 < model.stakes.start && words.units[it.0] == words.units[BALANCE]);
    own.truncate(MAX_PAIRED);
    for (position, &(_, amount)) in own.iter().enumerate() {
        let multiples = (1..=MAX_PLAYERS).map(|it| Term::int(it) * amount);
        let sums = own[..position].iter().map(|it| it.1 + amount);
        claims.extend(multiples.chain(sums).flat_map(|it| both_ways(held, it)));
    }

    // What is credited cannot overflow.
    let most = Term::power_of_two(ETHER_BITS + STAKES_BITS) * state[CALLS];
    let totals = (SENT.end..model.stakes.start).filter(|&it| {
        let leaf = &model.slots[it];
        leaf.keys.is_empty() && leaf.ty == Type::U256 && words.units[it] == words.units[BALANCE]
    });
    claims.extend(totals.map(|it| state[it].at_most(most)));
    claims
}

/// A deadline in a channel counts from the end of the window, which is zero before a dispute.
pub fn of_a_channel(model: &Model, state: &[Term], words: &Vocabulary, id: Term) -> Vec<Term> {
    if !model.has_channel() {
        return Vec::new();
    }
    let times = (SENT.end..state.len()).filter(|&it| words.units[it] == words.units[NOW]);
    let times = times.filter_map(|it| model.word_for(id, state, it));
    let times: Vec<Term> = times.take(MAX_PAIRED).collect();
    let soon = Term::power_of_two(WAIT_BITS - 3);
    let mut claims = Vec::new();
    for &end in &times {
        for &deadline in times.iter().filter(|it| **it != end) {
            claims.push(end.is_zero().implies(deadline.at_most(soon)));
            claims.push((end + deadline).at_most(state[NOW] + soon + soon));
        }
    }
    claims
}
