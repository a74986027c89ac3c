//! The shapes of invariants that instances and channels need.

use super::templates::{Keys, MAX_RELATED, Vocabulary, between_tables, both_ways};
use crate::logic::{Substitution, Term, below};
use crate::model::{BALANCE, BLOCK, CALLS, ETHER_BITS, Model, NOW, SENT, WAIT_BITS};
use alloy_primitives::map::HashSet;
use prisma_ir::Type;

/// A step credits an account with at most 2 to this many times all Ether.
const STAKES_BITS: usize = 6;
/// Templates with two slots use only this many of each kind.
const MAX_PAIRED: usize = 6;
/// With equal stakes.
const MAX_PLAYERS: usize = 4;
const MAX_COUNTED: usize = 10;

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

/// The slots of the instance's record, each with its word.
fn record(model: &Model, state: &[Term], id: Term) -> Vec<(usize, Term)> {
    let slots = (SENT.end..model.stakes.start).filter(|&it| model.is_of_instances(it));
    let words = slots.filter_map(|it| Some((it, model.word_for(id, state, it)?)));
    words.collect()
}

/// Compares each local whose type `is_compared` with the locals and fields that are like it.
pub fn between_locals(
    model: &Model,
    state: &[Term],
    words: &Vocabulary,
    id: Term,
    is_compared: impl Fn(&Type) -> bool,
) -> Vec<Term> {
    let mut claims = Vec::new();
    for (slot, word) in record(model, state, id) {
        let ty = &model.slots[slot].ty;
        let is_alike = |it: &usize| {
            let has_unit = ty.as_int().is_some() && words.units[*it] == words.units[slot];
            *it != slot && (has_unit || *ty == Type::Address && model.slots[*it].ty == *ty)
        };
        let others = (SENT.end..model.stakes.start).filter(|it| is_compared(ty) && is_alike(it));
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
    claims
}

/// The few that most proofs rest on. Each is tried in every phase, so the others come later.
pub fn of_an_instance(model: &Model, state: &[Term], words: &Vocabulary, id: Term) -> Vec<Term> {
    let Some(last_id) = model.program.instances.last_id else {
        return Vec::new();
    };
    let (last_id, record) = (state[model.slot_of(last_id)], record(model, state, id));
    let is_blank = Term::all(record.iter().map(|it| it.1.is_zero()));
    let mut claims = vec![(id.is_zero() | last_id.below(id)).implies(is_blank)];
    for (slot, word) in record {
        let unit = words.units[slot];
        match &model.slots[slot].ty {
            Type::Bool => claims.extend([word, !word]),
            Type::Address => claims.extend([!word.is_zero(), word.differs(model.this)]),
            Type::Int(_) if unit == words.units[BALANCE] => {
                claims.push(word.below(Term::power_of_two(ETHER_BITS)));
            }
            Type::Int(_) => {
                let clocks = [NOW, BLOCK]
                    .into_iter()
                    .filter(|&it| words.units[it] == unit);
                let soon = Term::power_of_two(WAIT_BITS - 3);
                let limit = clocks.map(|it| state[it] + soon).next();
                claims.push(word.at_most(limit.unwrap_or(Term::ONE)));
            }
            _ => {}
        }
    }
    claims.extend(between_locals(model, state, words, id, |ty| {
        *ty == Type::Address
    }));
    let entry = |field| state[model.slot_of(field)].select(id);
    let mut open = Term::ZERO;
    for protocol in &model.program.instances.protocols {
        let is_open = Term::any(protocol.open.map(entry));
        claims.extend(protocol.phase.map(|it| is_open | entry(it).is_zero()));
        open = open + is_open.as_number();
    }
    claims.push(open.at_most(Term::ONE));
    let held = state[model.stakes.start].select(id);
    claims.push(open.is_zero().implies(held.is_zero()));

    // What is credited cannot overflow.
    let most = Term::power_of_two(ETHER_BITS + STAKES_BITS) * state[CALLS];
    let totals = (SENT.end..state.len()).filter(|&it| {
        let leaf = &model.slots[it];
        let is_ether = leaf.ty == Type::U256 && words.units[it] == words.units[BALANCE];
        is_ether && leaf.keys.is_empty() && !model.is_of_instances(it)
    });
    claims.extend(totals.map(|it| state[it].at_most(most)));
    claims
}

/// The locals of the instance that are amounts of Ether.
fn amounts(model: &Model, state: &[Term], words: &Vocabulary, id: Term) -> Vec<Term> {
    let mut record = record(model, state, id);
    record.retain(|it| words.units[it.0] == words.units[BALANCE]);
    record.iter().map(|it| it.1).take(MAX_PAIRED).collect()
}

/// An instance holds a few times one amount, or two amounts together. The balance covers all of that.
pub fn of_stakes(model: &Model, state: &[Term], words: &Vocabulary, id: Term) -> Vec<Term> {
    let &[stakes, all_stakes] = &state[model.stakes.clone()] else {
        return Vec::new();
    };
    let (held, amounts) = (stakes.select(id), amounts(model, state, words, id));
    let mut claims = Vec::from(both_ways(model.unowed(state), all_stakes));
    for (position, &amount) in amounts.iter().enumerate() {
        let multiples = (1..=MAX_PLAYERS).map(|it| Term::int(it) * amount);
        let sums = amounts[..position].iter().map(|it| *it + amount);
        claims.extend(multiples.chain(sums).flat_map(|it| both_ways(held, it)));
    }
    claims
}

/// Or it holds a price for each player so far, whom a local counts with or without the host.
pub fn of_tickets(
    model: &Model,
    state: &[Term],
    words: &Vocabulary,
    id: Term,
    code: &[Term],
) -> Vec<Term> {
    let &[stakes, _] = &state[model.stakes.clone()] else {
        return Vec::new();
    };
    let (held, amounts) = (stakes.select(id), amounts(model, state, words, id));
    let terms = below(
        for_instance(model, state, id, code),
        &mut HashSet::default(),
    );
    let is_used = |term: Term| terms.binary_search(&term).is_ok();
    let is_price = |price: &&Term| {
        let mut paid = terms
            .iter()
            .filter(|it| it.as_variable().is_some_and(|it| it.ty == Type::U256));
        paid.any(|it| !it.is_table() && is_used(it.equals(**price)))
    };
    let fields = (SENT.end..state.len()).filter(|&it| !model.changes[it] && !state[it].is_table());
    let fields: Vec<Term> = fields
        .filter(|&it| words.units[it] == words.units[BALANCE])
        .map(|it| state[it])
        .collect();
    let prices: Vec<Term> = words
        .constants
        .iter()
        .chain(&fields)
        .filter(is_price)
        .copied()
        .collect();
    let locals = record(model, state, id).into_iter();
    let counts = locals
        .filter(|it| model.slots[it.0].ty.is_unsigned())
        .map(|it| it.1);
    let mut claims = Vec::new();
    for count in counts.filter(|it| is_used(*it + Term::ONE)).take(2) {
        for players in [count, count + Term::ONE] {
            for &price in prices.iter().chain(&amounts) {
                // Cases keep the product linear.
                let cases = (0..=MAX_COUNTED)
                    .map(|it| (players.equals(Term::int(it)), Term::int(it) * price));
                let total = match price.is_constant() {
                    true => price * players,
                    false => cases.fold(held, |rest, (is_it, total)| is_it.choose(total, rest)),
                };
                claims.extend(both_ways(held, total));
            }
        }
    }
    for price in prices {
        claims.extend((1..=MAX_PLAYERS).flat_map(|it| both_ways(held, Term::int(it) * price)));
    }
    claims
}

/// How the locals of one instance depend on each other. Few proofs need these, and they are many.
pub fn within_a_record(
    model: &Model,
    state: &[Term],
    words: &Vocabulary,
    keys: &mut Keys,
) -> Vec<Term> {
    let mut tables = words.slots.clone();
    tables.retain(|&it| model.is_of_instances(it));
    tables.truncate(MAX_RELATED);
    between_tables(model, state, words, keys, &tables)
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
