//! Guesses at lemmas, from the program, its spec and [`templates`].

use super::lemmas::Lemma;
use super::protocols;
use super::templates::{self, Keys, Vocabulary};
use super::{LEVELS, System};
use crate::layout::{self, Role};
use crate::logic::{Op, Substitution, Term, below, made_of};
use crate::model::{BLOCK, CODE, Model, NOW, SENT};
use crate::run::{IDLE, Relation, Run, Shape};
use alloy_primitives::map::{HashMap, HashSet};
use prisma_ir::spec::Kind;
use prisma_ir::{Code, ExprKind, FieldKind, INSTANCE_ID, Type};

const MAX_GUARDS: usize = 14;
const MAX_CONSTANTS: usize = 5;
const MAX_MINED: usize = 24;

#[derive(Clone, Default)]
pub struct Guesser {
    state: Vec<Term>,
    keys: Keys,
    cases: Vec<Term>,
    /// Those of the cases that a lemma may be limited to.
    guards: Vec<Term>,
    /// How many candidates there were. A later level has those of the earlier ones.
    pub size: usize,
    /// The candidates for all reachable states.
    pub idle: Vec<Lemma>,
    /// The spec's invariants and their parts, and that the balance covers all pots.
    pub stated: Vec<Lemma>,
}

impl Guesser {
    pub fn new(model: &Model, system: &System, level: usize) -> Guesser {
        let state = &system.state;
        let mut guesser = Guesser {
            state: state.clone(),
            keys: system.guesser.keys.clone(),
            ..Guesser::default()
        };
        let stated = guesser.invariants(model, system);
        let obligations = system
            .cases
            .iter()
            .take(2)
            .flat_map(|case| &case.log.obligations);
        let moves: Vec<_> = obligations.filter(|it| it.relation == IDLE).collect();
        let mut code: Vec<Term> = moves.iter().map(|it| it.when).collect();
        code.extend(moves.iter().flat_map(|it| &it.arguments));
        let mined = guesser.comparisons(model, &code, |_| false);
        let said = guesser.comparisons(model, &stated, |it| guesser.keys.contains(it));

        let mut units = Units::of(&[&code[..], &stated].concat());
        for (slot, next) in moves.iter().flat_map(|it| state.iter().zip(&it.arguments)) {
            units.unite(*slot, *next);
        }
        let is_used = |slot: usize| match slot {
            _ if SENT.contains(&slot) => model.changes[slot],
            // The sum of a local over all instances includes those that have ended.
            _ if model.is_of_instances(slot) => level > 1 && state[slot].is_table(),
            _ => slot != CODE,
        };
        let terms = below(code.iter().copied(), &mut HashSet::default());
        let is_counter = |&slot: &usize| match model.slots[slot].role {
            Role::Sum(distance) => model.slots[slot - distance].ty == Type::Bool,
            _ => {
                model.slots[slot].ty.as_int().is_some()
                    && !state[slot].is_table()
                    && terms.binary_search(&(state[slot] + Term::ONE)).is_ok()
            }
        };
        let vocabulary = Vocabulary {
            slots: (0..state.len()).filter(|&it| is_used(it)).collect(),
            units: state.iter().map(|slot| units.find(*slot)).collect(),
            constants: constants(model),
            counters: (0..state.len()).filter(is_counter).collect(),
            pots: (SENT.end..state.len())
                .filter(|&it| is_pot(model, system, it))
                .collect(),
        };
        let mut claims = templates::of_one_state(model, state, &vocabulary, &mut guesser.keys);
        let id = match model.has_instances() {
            true => guesser.keys.of([&INSTANCE_ID])[0],
            false => Term::ZERO,
        };
        claims.extend(protocols::of_an_instance(model, state, &vocabulary, id));
        claims.extend(protocols::of_stakes(model, state, &vocabulary, id));
        if level > 1 {
            claims.extend(protocols::between_locals(
                model,
                state,
                &vocabulary,
                id,
                |_| true,
            ));
            claims.extend(protocols::of_tickets(model, state, &vocabulary, id, &code));
        }
        claims.extend(protocols::of_a_channel(model, state, &vocabulary, id));
        if model.has_instances() {
            let code = protocols::for_instance(model, state, id, &code);
            let asked = guesser.comparisons(model, &code, |it| it == id);
            claims.extend(asked.iter().flat_map(|it| [*it, !*it]));
        }
        claims.extend(mined.iter().chain(&said).flat_map(|it| [*it, !*it]));
        let mut stated: Vec<Term> = stated
            .iter()
            .flat_map(|it| [vec![*it], it.conjuncts()].concat())
            .collect();
        stated.extend(templates::all_pots(model, state, &vocabulary));
        claims.extend(&stated);

        let [of_fields, others] = guards(model, state, &mined);
        let phases = protocols::phases(model, state, id);
        let of_fields = [&phases[..], &of_fields].concat();
        guesser.cases = [&of_fields[..], &others].concat();
        guesser.cases.truncate(MAX_GUARDS);
        let count = [0, phases.len(), of_fields.len(), MAX_GUARDS][level];
        guesser.guards = guesser.cases.iter().copied().take(count).collect();
        claims.extend(guesser.cases.iter().flat_map(|it| [*it, !*it]));
        guesser.idle = guesser.lemmas(&guesser.guards, &claims);
        if level + 1 == LEVELS {
            let claims = protocols::within_a_record(model, state, &vocabulary, &mut guesser.keys);
            guesser.idle.extend(guesser.lemmas(&phases, &claims));
        }
        guesser.size = guesser.idle.len();
        guesser.stated = guesser.lemmas(&[], &stated);
        guesser
    }

    /// Those of the spec's invariants that speak of nothing but the state.
    fn invariants(&mut self, model: &Model, system: &System) -> Vec<Term> {
        let invariants = model
            .spec
            .properties
            .iter()
            .filter(|it| it.kind == Kind::Invariant);
        let formulas = invariants.filter_map(|invariant| {
            let types = model.program.function(invariant.function).parameter_types();
            let leaves: Vec<_> = types.flat_map(layout::leaves).collect();
            leaves.iter().all(|it| it.keys.is_empty()).then_some(())?;
            let keys = self.keys.of(leaves.iter().map(|it| &it.ty));
            let mut run = Run::new(
                model,
                system.setting,
                &system.state,
                system.relations.clone(),
            );
            let holds = run.function(invariant.function, &keys)[0];
            let formula = run.state.alive & holds;
            let is_known = |it: &Term| self.is_shared(model, *it) || keys.contains(it);
            formula.variables().iter().all(is_known).then_some(formula)
        });
        formulas.collect()
    }

    fn is_shared(&self, model: &Model, variable: Term) -> bool {
        self.state.contains(&variable) || model.is_constant(variable)
    }

    /// The comparisons in `code` that depend only on the state, and on `other` variables.
    fn comparisons(&self, model: &Model, code: &[Term], other: impl Fn(Term) -> bool) -> Vec<Term> {
        let mut all = made_of(code, |it| self.is_shared(model, it) || other(it));
        let is_limit = |it: &Term| it.as_int().is_some_and(|number| number.bits() > 62);
        all.retain(|it| {
            matches!(it.node().op, Op::Equal | Op::AtMost) && !it.node().args.iter().any(is_limit)
        });
        all.truncate(MAX_MINED);
        all
    }

    /// Each claim by itself, and under each guard.
    fn lemmas(&self, guards: &[Term], claims: &[Term]) -> Vec<Lemma> {
        let claims = claims.iter().filter(|it| !it.is_constant());
        let lemmas = claims.flat_map(|&claim| {
            let mut keys = claim.variables();
            keys.retain(|it| self.keys.contains(*it));
            let guards = [Term::TRUE].into_iter().chain(guards.iter().copied());
            // What holds of one instance's phase says nothing about the rest.
            let own = keys.clone();
            let guards = guards.filter(move |guard| {
                (guard.variables().iter()).all(|it| !self.keys.contains(*it) || own.contains(it))
            });
            guards.map(move |guard| Lemma {
                guard,
                claim,
                keys: keys.clone(),
            })
        });
        lemmas.collect()
    }

    /// Lemmas about idle states, said of the state that the relation leads to.
    pub fn carried(&self, relation: &Relation, lemmas: &[Lemma]) -> Vec<Lemma> {
        let mut there = Substitution::new(&self.state, &relation.after);
        let moved = lemmas.iter().map(|lemma| Lemma {
            guard: there.apply(lemma.guard),
            claim: there.apply(lemma.claim),
            keys: lemma.keys.clone(),
        });
        let slots = self.state.len();
        match relation.shape {
            Shape::Callout { .. } => moved.collect(),
            Shape::Loop if relation.before[..slots] != relation.after[..slots] => moved.collect(),
            Shape::Idle | Shape::Loop | Shape::Later => Vec::new(),
        }
    }

    /// `topics` are the formulas that the lemmas should help to rule out.
    pub fn guess(&mut self, model: &Model, relation: &Relation, topics: &[Term]) -> Vec<Lemma> {
        if relation.shape == Shape::Idle {
            return self.idle.clone();
        }
        let [mut before, mut after] =
            [&relation.before, &relation.after].map(|it| Substitution::new(&self.state, it));
        let mut claims = templates::of_two_states(model, relation, &mut self.keys);
        let mut seen = HashSet::<Term>::default();
        for lemma in self
            .idle
            .iter()
            .filter(|it| it.guard == Term::TRUE && seen.insert(it.claim))
        {
            // What is short of an invariant for a moment may at least get no worse.
            if let (Op::AtMost, &[low, high]) =
                (&lemma.claim.node().op, &lemma.claim.node().args[..])
                && ![low, high]
                    .iter()
                    .any(|it| it.is_constant() || [self.state[NOW], self.state[BLOCK]].contains(it))
            {
                claims.push(before.apply(high - low).at_most(after.apply(high - low)));
            }
        }
        let mut guards = before.apply_all(&self.guards);
        match relation.shape {
            Shape::Loop => guards.clear(),
            Shape::Callout { .. } => {
                // The phase of just any instance says nothing about a call back.
                guards.retain(|it| !it.variables().iter().any(|it| self.keys.contains(*it)));
                // A step has closed the protocol, and a lock is taken.
                let lock = model.program.instances.lock;
                let lock = lock.map(|it| self.state[model.slot_of(it)]);
                for case in self.cases.iter().copied().chain(lock) {
                    claims.extend([case, !case, before.apply(case), !before.apply(case)]);
                }
            }
            Shape::Later | Shape::Idle => {
                guards = after.apply_all(&self.guards);
                let newest = relation.formals.iter().max().copied();
                let mut asked = self.comparisons(model, topics, |it| Some(it) <= newest);
                asked.retain(|it| {
                    it.variables()
                        .iter()
                        .any(|it| relation.formals.contains(it))
                });
                claims.extend(asked.iter().chain(&guards).flat_map(|it| [*it, !*it]));
            }
        }
        guards.retain(|it| !it.is_constant());
        [
            self.lemmas(&guards, &claims),
            self.carried(relation, &self.idle),
        ]
        .concat()
    }
}

/// Whether a call can lower this number, or an entry of the table that it is the sum of.
fn is_pot(model: &Model, system: &System, slot: usize) -> bool {
    let leaf = &model.slots[slot];
    let written = match leaf.role {
        Role::Sum(distance) => slot - distance,
        Role::Plain | Role::Unbounded => slot,
    };
    let obligations = system.cases[1].log.obligations.iter();
    let states = obligations.filter(|it| system.relations.all[it.relation].shape != Shape::Loop);
    let mut pending: Vec<Term> = states.map(|it| it.arguments[written]).collect();
    let mut seen = HashSet::<Term>::default();
    while let Some(term) = pending
        .pop()
        .filter(|_| leaf.keys.is_empty() && leaf.ty.is_unsigned())
    {
        let node = term.node();
        match (&node.op, &node.args[..]) {
            _ if !seen.insert(term) => {}
            (Op::Int(_) | Op::Sub, _) => return true,
            (Op::Choose, &[_, a, b]) | (Op::Store, &[a, _, b]) => pending.extend([a, b]),
            _ => {}
        }
    }
    false
}

/// The phases first, then flags and enums, and what the code itself asks about the time.
fn guards(model: &Model, state: &[Term], mined: &[Term]) -> [Vec<Term>; 2] {
    let mut fields: Vec<_> = model.program.fields.iter().zip(&model.fields).collect();
    // Between transactions, the lock of the instances is free.
    fields.retain(|(_, slots)| {
        model
            .program
            .instances
            .lock
            .is_none_or(|it| **slots != model.fields[it.0])
    });
    fields.sort_by_key(|(field, _)| field.kind == FieldKind::Declared);
    let slots = fields.into_iter().flat_map(|(_, slots)| slots.clone());
    let slots: Vec<usize> = slots
        .filter(|&it| model.changes[it] && model.slots[it].keys.is_empty())
        .collect();
    let mut guards = Vec::new();
    for &slot in &slots {
        match &model.slots[slot].ty {
            Type::Bool => guards.extend([state[slot], !state[slot]]),
            Type::Enum(def) => {
                guards.extend((0..def.variants.len()).map(|it| state[slot].equals(Term::int(it))))
            }
            _ => {}
        }
    }
    let count = guards.len();
    let is_about_time = |it: &&Term| {
        it.variables()
            .iter()
            .any(|it| [state[NOW], state[BLOCK]].contains(it))
    };
    let is_bound = |it: &&Term| it.node().args.contains(&Term::ONE);
    guards.extend(
        mined
            .iter()
            .filter(|it| is_about_time(it) && !is_bound(it))
            .flat_map(|it| [*it, !*it]),
    );
    if guards.len() < 4 {
        let accounts = slots
            .iter()
            .filter(|&&it| model.slots[it].ty == Type::Address)
            .take(2);
        guards.extend(accounts.flat_map(|&it| [state[it].is_zero(), !state[it].is_zero()]));
    }
    let others = guards.split_off(count);
    [guards, others]
}

/// The numbers above 1 that the program mentions, widest types first.
fn constants(model: &Model) -> Vec<Term> {
    let mut found = Vec::new();
    for function in &model.program.functions {
        function.body.each_expr(|expr| {
            if let (ExprKind::Word(word), Some(int)) = (&expr.kind, expr.ty.as_int())
                && (2..=100).contains(&word.bit_len())
            {
                found.push((std::cmp::Reverse(int.bits), layout::word(*word, &expr.ty)));
            }
        });
    }
    found.sort_by_key(|it| it.0);
    let mut seen = HashSet::<Term>::default();
    found
        .into_iter()
        .map(|it| it.1)
        .filter(|it| seen.insert(*it))
        .take(MAX_CONSTANTS)
        .collect()
}

/// Which numbers measure the same thing, because they are added up or compared.
struct Units(HashMap<Term, Term>);

impl Units {
    fn of(code: &[Term]) -> Units {
        let mut units = Units(HashMap::default());
        for term in below(code.iter().copied(), &mut HashSet::default()) {
            let node = term.node();
            let alike = match (&node.op, &node.args[..]) {
                (Op::Add | Op::Sub, &[a, b])
                | (Op::Choose, &[_, a, b])
                | (Op::Store, &[a, _, b]) => vec![term, a, b],
                (Op::Equal | Op::AtMost, &[a, b]) => vec![a, b],
                (Op::Mul, &[factor, a]) if factor.is_constant() => vec![term, a],
                (Op::Div | Op::Mod | Op::Select, &[a, _]) => vec![term, a],
                _ => term
                    .as_variable()
                    .and_then(|it| it.sum)
                    .filter(|_| !term.is_bool())
                    .map_or(Vec::new(), |sum| vec![term, sum]),
            };
            alike.iter().for_each(|it| units.unite(alike[0], *it));
        }
        units
    }

    fn find(&self, mut term: Term) -> Term {
        while let Some(parent) = self.0.get(&term) {
            term = *parent;
        }
        term
    }

    fn unite(&mut self, first: Term, second: Term) {
        let is_shared = |it: Term| it.is_constant() || it.node().op == Op::Fill;
        let (a, b) = (self.find(first), self.find(second));
        if a != b && !is_shared(first) && !is_shared(second) {
            self.0.insert(a.max(b), a.min(b));
        }
    }
}
