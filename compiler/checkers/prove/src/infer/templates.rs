//! The shapes that invariants of contracts tend to have.

use crate::layout::{self, Leaf, Role};
use crate::logic::Term;
use crate::model::{BALANCE, BLOCK, CALLS, CODE, ETHER_BITS, Model, NOW, SENT, WAIT_BITS};
use crate::run::{Relation, Shape};
use prisma_ir::Type;

/// Templates with two or three slots use only this many of each kind.
pub const MAX_RELATED: usize = 12;
const MAX_ADDED: usize = 6;

/// The variables that stand for any key.
#[derive(Clone, Default)]
pub struct Keys(Vec<(Type, Term)>);

impl Keys {
    /// A different variable for each type in the list.
    pub fn of<'t>(&mut self, types: impl IntoIterator<Item = &'t Type>) -> Vec<Term> {
        let mut keys = Vec::new();
        for ty in types {
            let free = self
                .0
                .iter()
                .find(|it| it.0 == *ty && !keys.contains(&it.1));
            let key = free.map(|it| it.1).unwrap_or_else(|| {
                self.0.push((ty.clone(), layout::unknown_word(ty)));
                self.0[self.0.len() - 1].1
            });
            keys.push(key);
        }
        keys
    }

    pub fn contains(&self, variable: Term) -> bool {
        self.0.iter().any(|it| it.1 == variable)
    }

    fn entry(&mut self, table: Term, leaf: &Leaf) -> Term {
        let keys: Vec<Term> = self
            .of(&leaf.keys)
            .into_iter()
            .map(Term::as_number)
            .collect();
        table.select_all(&keys)
    }
}

pub struct Vocabulary {
    /// Those worth a guess.
    pub slots: Vec<usize>,
    /// Equal for slots that measure the same thing.
    pub units: Vec<Term>,
    pub constants: Vec<Term>,
    /// The slots that go up by one.
    pub counters: Vec<usize>,
    /// Those that can go down.
    pub pots: Vec<usize>,
}

fn is_number(leaf: &Leaf) -> bool {
    leaf.ty.as_int().is_some()
}

pub fn both_ways(a: Term, b: Term) -> [Term; 2] {
    [a.at_most(b), b.at_most(a)]
}

pub fn of_one_state(
    model: &Model,
    state: &[Term],
    words: &Vocabulary,
    keys: &mut Keys,
) -> Vec<Term> {
    let select = |test: &dyn Fn(&Leaf) -> bool| -> Vec<usize> {
        let slots = words
            .slots
            .iter()
            .copied()
            .filter(|it| ![NOW, BLOCK, CALLS].contains(it));
        slots.filter(|&it| test(&model.slots[it])).collect()
    };
    let plain = select(&|leaf| leaf.keys.is_empty());
    let mut numbers = select(&|leaf| leaf.keys.is_empty() && is_number(leaf));
    let mut accounts = select(&|leaf| leaf.keys.is_empty() && leaf.ty == Type::Address);
    let tables = select(&|leaf| !leaf.keys.is_empty());
    let mut claims = Vec::new();
    for &slot in plain.iter().chain(&tables) {
        let value = keys.entry(state[slot], &model.slots[slot]);
        claims.extend([value.is_zero(), !value.is_zero()]);
        let signers = model.signers.filter(|_| model.asks_for_origin);
        if model.slots[slot].keys.first() == Some(&Type::Address) {
            let key = keys.of(&model.slots[slot].keys)[0];
            claims.extend(signers.map(|it| value.is_zero() | it.select(key)));
        }
        if model.slots[slot].ty == Type::Address {
            claims.push(value.differs(model.this));
            claims.extend(signers.map(|it| value.is_zero() | it.select(value)));
        } else if is_number(&model.slots[slot]) {
            claims.extend(bounds(model, state, words, slot, value));
        }
    }
    numbers.truncate(MAX_RELATED);
    accounts.truncate(MAX_ADDED);
    claims.extend(between_numbers(model, state, words, &numbers));
    for (position, &a) in accounts.iter().enumerate() {
        for &b in &accounts[..position] {
            claims.extend([state[a].equals(state[b]), state[a].differs(state[b])]);
            let others = accounts
                .iter()
                .filter(|&&it| it != a && it != b && model.changes[it]);
            claims
                .extend(others.map(|&it| state[it].equals(state[a]) | state[it].equals(state[b])));
        }
    }
    // A record's tables are compared in `protocols`.
    let mut tables = tables;
    tables.retain(|&it| !model.is_of_instances(it));
    tables.truncate(MAX_RELATED);
    for &table in &tables {
        claims.extend(of_a_table(
            model,
            state,
            words,
            keys,
            table,
            &[&numbers[..], &accounts].concat(),
        ));
    }
    claims.extend(between_tables(model, state, words, keys, &tables));
    claims
}

fn bounds(
    model: &Model,
    state: &[Term],
    words: &Vocabulary,
    slot: usize,
    value: Term,
) -> Vec<Term> {
    let mut claims = vec![value.at_most(Term::ONE)];
    claims.extend(words.constants.iter().flat_map(|&it| both_ways(value, it)));
    for clock in [NOW, BLOCK]
        .into_iter()
        .filter(|&it| words.units[it] == words.units[slot])
    {
        claims.extend(both_ways(value, state[clock]));
        // A few such times and durations together can be waited for.
        let soon = Term::power_of_two(WAIT_BITS - 3);
        claims.extend([value.at_most(soon), value.at_most(state[clock] + soon)]);
        claims.extend(
            words
                .constants
                .iter()
                .map(|&it| value.at_most(state[clock] + it)),
        );
    }
    if slot != BALANCE {
        let all_ether = Term::power_of_two(ETHER_BITS);
        claims.push(value.below(all_ether));
        if model.changes[slot] {
            claims.extend([Term::ONE, all_ether].map(|each| value.at_most(each * state[CALLS])));
        }
    }
    claims
}

/// The balance against more amounts than [`between_numbers`] adds up: all of them, or all that can
/// go down, or all of those but one.
pub fn all_pots(model: &Model, state: &[Term], words: &Vocabulary) -> Vec<Term> {
    let mut amounts = Vec::from_iter(SENT.end..state.len());
    amounts.retain(|&it| !model.is_of_instances(it));
    amounts.retain(|&it| {
        let leaf = &model.slots[it];
        leaf.keys.is_empty() && is_number(leaf) && words.units[it] == words.units[BALANCE]
    });
    let mut pots = amounts.clone();
    pots.retain(|it| words.pots.contains(it));
    let all_but_one = (0..pots.len()).map(|it| [&pots[..it], &pots[it + 1..]].concat());
    let sets = all_but_one
        .chain([pots.clone(), amounts])
        .filter(|it| it.len() > 2);
    let sums = sets.map(|set| Term::sum(set.iter().map(|&it| state[it])));
    sums.flat_map(|sum| both_ways(state[BALANCE], sum))
        .collect()
}

fn between_numbers(
    model: &Model,
    state: &[Term],
    words: &Vocabulary,
    numbers: &[usize],
) -> Vec<Term> {
    let mut claims = Vec::new();
    let is_total = |slot: usize| slot == BALANCE || matches!(model.slots[slot].role, Role::Sum(_));
    for &whole in numbers {
        let is_alike = |it: &usize| *it != whole && words.units[*it] == words.units[whole];
        let (mut alike, others): (Vec<usize>, Vec<usize>) =
            numbers.iter().partition(|it| is_alike(it));
        claims.extend(alike.iter().map(|&it| state[whole].at_most(state[it])));
        alike.truncate(MAX_ADDED);
        for (position, &a) in alike.iter().enumerate() {
            for (earlier, &b) in alike[..=position].iter().enumerate() {
                claims.extend(both_ways(state[whole], state[a] + state[b]));
                let third = alike[..earlier]
                    .iter()
                    .filter(|_| whole == BALANCE && a != b);
                claims.extend(
                    third.flat_map(|&c| both_ways(state[whole], state[a] + state[b] + state[c])),
                );
            }
        }
        if !is_total(whole) {
            continue;
        }
        // Counts, and what they are worth at a fixed price.
        for &count in others
            .iter()
            .filter(|it| **it != whole && words.counters.contains(it))
        {
            claims.extend(both_ways(state[whole], state[count]));
            if words.units[whole] == words.units[BALANCE] {
                let prices = alike
                    .iter()
                    .filter(|&&it| !model.changes[it])
                    .map(|&it| state[it]);
                let prices = prices.take(2).chain(words.constants.iter().copied());
                claims
                    .extend(prices.flat_map(|price| both_ways(state[whole], price * state[count])));
            }
        }
    }
    claims
}

fn of_a_table(
    model: &Model,
    state: &[Term],
    words: &Vocabulary,
    keys: &mut Keys,
    table: usize,
    plain: &[usize],
) -> Vec<Term> {
    let leaf = &model.slots[table];
    let (entry, key) = (
        keys.entry(state[table], leaf),
        keys.of(&leaf.keys)[0].as_number(),
    );
    let mut claims = Vec::new();
    let mut amounts = words.constants.clone();
    if leaf.keys[0] == Type::Address {
        claims.extend([Term::ZERO, model.this].map(|it| key.equals(it).implies(entry.is_zero())));
    }
    for &slot in plain {
        let (other, ty) = (state[slot], &model.slots[slot].ty);
        if *ty == Type::Address && leaf.keys[0] == Type::Address {
            claims.extend(
                [entry.is_zero(), !entry.is_zero()].map(|it| key.equals(other).implies(it)),
            );
            claims.push(key.differs(other).implies(entry.is_zero()));
        } else if *ty != Type::Address && leaf.keys[0].as_int().is_some() && model.changes[slot] {
            claims.extend(
                [other.at_most(key), other.below(key)].map(|it| it.implies(entry.is_zero())),
            );
            claims.push(key.below(other).implies(!entry.is_zero()));
        }
        if is_number(leaf) && *ty != Type::Address && words.units[slot] == words.units[table] {
            claims.push(entry.at_most(other));
            amounts.push(other);
        }
    }
    if is_number(leaf) {
        claims.extend(amounts.iter().map(|it| entry.is_zero() | it.at_most(entry)));
    }
    claims
}

pub fn between_tables(
    model: &Model,
    state: &[Term],
    words: &Vocabulary,
    keys: &mut Keys,
    tables: &[usize],
) -> Vec<Term> {
    let mut claims = Vec::new();
    let mut entry = |slot: usize| keys.entry(state[slot], &model.slots[slot]);
    for &a in tables {
        let others = tables
            .iter()
            .copied()
            .filter(|&it| it != a && model.slots[it].keys == model.slots[a].keys);
        let mut alike = Vec::new();
        for b in others {
            let (first, second) = (entry(a), entry(b));
            claims.extend([first.is_zero(), !first.is_zero()].map(|it| it | second.is_zero()));
            if model.slots[b].ty == Type::Address {
                claims.push(first.is_zero() | second.differs(model.this));
            }
            if is_number(&model.slots[a])
                && is_number(&model.slots[b])
                && words.units[a] == words.units[b]
            {
                claims.push(first.at_most(second));
                claims.extend(
                    alike
                        .iter()
                        .flat_map(|third: &Term| both_ways(first, second + *third)),
                );
                alike.push(second);
            }
        }
    }
    claims
}

/// How what a relation leads to compares with what it starts from.
pub fn of_two_states(model: &Model, relation: &Relation, keys: &mut Keys) -> Vec<Term> {
    let changed = (0..relation.after.len())
        .filter(|&it| relation.before[it] != relation.after[it] && ![CALLS, CODE].contains(&it));
    let mut claims = vec![relation.before[CALLS].at_most(relation.after[CALLS])];
    let mut numbers: Vec<(&Leaf, Term, Term)> = Vec::new();
    for slot in changed {
        let leaf = &relation.leaves[slot];
        let [old, new] = [&relation.before, &relation.after].map(|it| keys.entry(it[slot], leaf));
        // No step can run in a call back from another, so there the records stay as they are.
        if matches!(relation.shape, Shape::Callout { .. }) && model.is_of_instances(slot) {
            claims.push(old.equals(new));
            continue;
        }
        let mut own = vec![
            old.equals(new),
            old.is_zero() | old.equals(new),
            old.is_zero().implies(new.is_zero()),
        ];
        if matches!(leaf.ty, Type::Int(_) | Type::Enum(_)) {
            own.extend(both_ways(old, new));
        }
        let is_paired = ![NOW, BLOCK].contains(&slot)
            && (relation.shape == Shape::Loop || !model.is_of_instances(slot));
        if is_number(leaf) && is_paired && numbers.len() < MAX_RELATED {
            for &(_, before, after) in numbers.iter().filter(|it| it.0.keys == leaf.keys) {
                claims.extend(both_ways(old - before, new - after));
                claims.extend(both_ways(old + before, new + after));
            }
            numbers.push((leaf, old, new));
        }
        if relation.shape == Shape::Loop && is_number(leaf) && leaf.keys.is_empty() {
            let limits = relation
                .context
                .iter()
                .filter(|it| !it.is_bool())
                .take(MAX_ADDED);
            own.extend(limits.map(|limit| new.at_most(*limit) | old.equals(new)));
        }
        if leaf.keys.first() == Some(&Type::Address) {
            // Only accounts with code take part in a call back.
            let key = keys.of(&leaf.keys)[0];
            let has_code = key.equals(model.this) | model.runs_code(&relation.before, key);
            claims.extend(own.iter().map(|it| has_code | *it));
        }
        claims.extend(own);
    }
    claims
}
