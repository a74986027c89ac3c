//! What is known of each relation, and the check that it is so.

use crate::logic::{Facts, Op, Precision, Substitution, Term};
use crate::run::{Application, Relations};
use crate::solver::{Answer, NoAnswer, Query, Solver};
use alloy_primitives::map::{HashMap, HashSet};
use prisma_ir::Type;

/// What holds for all keys is stated for at most this many of each type, and of their combinations.
const MAX_KEYS: usize = 12;
const MAX_INSTANCES: usize = 80;

/// If the premises hold, so must the obligations.
#[derive(Clone)]
pub struct Clause {
    pub premises: Vec<Application>,
    pub obligations: Vec<Application>,
}

/// If the premises hold, `bad` must not.
#[derive(Clone)]
pub struct Goal {
    pub premises: Vec<Application>,
    pub bad: Term,
    /// The variables that the property is about. No clause of the contract mentions them.
    pub parameters: Vec<Term>,
}

#[derive(Clone)]
pub struct Lemma {
    pub guard: Term,
    pub claim: Term,
    /// It holds for all values of these variables, which occur nowhere but in lemmas.
    pub keys: Vec<Term>,
}

impl Lemma {
    pub fn formula(&self) -> Term {
        self.guard.implies(self.claim)
    }
}

#[derive(Clone, Default)]
pub struct Lemmas {
    /// For each relation: those that are established, and after them the candidates.
    all: Vec<Vec<Lemma>>,
    established: Vec<usize>,
    pub precision: Precision,
}

/// A relation, and the position of one of its lemmas.
type Index = (usize, usize);

impl Lemmas {
    pub fn of(&self, relation: usize) -> &[Lemma] {
        self.all.get(relation).map_or(&[], Vec::as_slice)
    }

    pub fn only(&self, relation: usize) -> Lemmas {
        let mut lemmas = Lemmas::default();
        lemmas.propose(relation, self.of(relation).to_vec());
        lemmas.established[relation] = lemmas.all[relation].len();
        lemmas
    }

    pub fn propose(&mut self, relation: usize, candidates: Vec<Lemma>) {
        let count = self.all.len().max(relation + 1);
        self.all.resize(count, Vec::new());
        self.established.resize(count, 0);
        let mut known: HashSet<Term> = self.all[relation].iter().map(Lemma::formula).collect();
        known.insert(Term::TRUE);
        self.all[relation].extend(
            candidates
                .into_iter()
                .filter(|it| known.insert(it.formula())),
        );
    }

    /// Keeps the candidates that hold. After an error, nothing here may be relied on.
    pub fn settle(
        &mut self,
        solver: &mut Solver,
        relations: &Relations,
        clauses: &[Clause],
    ) -> Answer<()> {
        self.filter(solver, relations, clauses)?;
        let all = self.all.clone();
        for (lemmas, &first) in self.all.iter_mut().zip(&self.established) {
            let needed = essential(solver, &lemmas[..first], &lemmas[first..])?;
            lemmas.splice(first.., needed);
        }
        if self.confirm(solver, relations, clauses).is_err() {
            // A lemma that follows from others may still have been needed to bring a key up.
            self.all = all;
            self.confirm(solver, relations, clauses)?;
        }
        self.established = self.all.iter().map(Vec::len).collect();
        Ok(())
    }

    /// A query of its own for each clause, which shares nothing with the search for the lemmas.
    fn confirm(
        &self,
        solver: &mut Solver,
        relations: &Relations,
        clauses: &[Clause],
    ) -> Answer<()> {
        for clause in clauses {
            let broken = Term::any(
                self.violations(relations, clause)
                    .into_iter()
                    .map(|it| it.1),
            );
            if broken != Term::FALSE
                && solver.allows(
                    broken & self.assumed(relations, &clause.premises, &[broken], &[]),
                    self.precision,
                )?
            {
                return Err(NoAnswer::Undecided);
            }
        }
        Ok(())
    }

    /// Drops candidates until the clauses preserve the rest.
    pub fn filter(
        &mut self,
        solver: &mut Solver,
        relations: &Relations,
        clauses: &[Clause],
    ) -> Answer<()> {
        let mut is_open = vec![true; clauses.len()];
        let mut turn = 0;
        while is_open.contains(&true) {
            if is_open[turn] {
                let failed = self.failures(solver, relations, &clauses[turn])?;
                for (clause, is_open) in clauses.iter().zip(&mut is_open) {
                    *is_open |= clause
                        .premises
                        .iter()
                        .any(|it| failed.iter().any(|(relation, _)| *relation == it.relation));
                }
                is_open[turn] = false;
                self.retain(|index, _| !failed.contains(&index));
            }
            turn = (turn + 1) % clauses.len();
        }
        Ok(())
    }

    fn retain(&mut self, keep: impl Fn(Index, &Lemma) -> bool) {
        for (relation, lemmas) in self.all.iter_mut().enumerate() {
            let mut positions = 0..;
            lemmas.retain(|lemma| {
                let position = positions.next().expect("it has no end");
                position < self.established[relation] || keep((relation, position), lemma)
            });
        }
    }

    /// The candidates that the clause does not preserve, when it may assume all that it does.
    fn failures(
        &self,
        solver: &mut Solver,
        relations: &Relations,
        clause: &Clause,
    ) -> Answer<HashSet<Index>> {
        let mut violations = self.violations(relations, clause);
        let mut failed = HashSet::default();
        if violations.is_empty() {
            return Ok(failed);
        }
        let switches: HashMap<Index, Term> =
            violations.iter().map(|it| (it.0, Term::flag())).collect();
        let asked: Vec<Term> = violations.iter().map(|it| it.1).collect();
        let instances = self
            .instances(relations, &clause.premises, &asked, &[])
            .into_iter();
        let assumed =
            instances.map(|(index, it)| switches.get(&index).map_or(it, |on| on.implies(it)));
        let broken = Term::any(violations.iter().map(|(index, it)| switches[index] & *it));
        let mut query = Query::new(solver, Term::all(assumed) & broken, &asked, self.precision);
        loop {
            let (on, asked): (Vec<Term>, Vec<Term>) =
                violations.iter().map(|it| (switches[&it.0], it.1)).unzip();
            if !query.check(&on)? {
                return Ok(failed);
            }
            let mut values = query.truths(&asked)?.into_iter();
            let broken: Vec<_> = violations
                .extract_if(.., |_| values.next() != Some(false))
                .collect();
            if broken.is_empty() {
                return Err(NoAnswer::Undecided);
            }
            query.assert(Term::all(broken.iter().map(|it| !switches[&it.0])));
            failed.extend(broken.iter().map(|it| it.0));
        }
    }

    /// For each candidate, when the clause breaks it.
    fn violations(&self, relations: &Relations, clause: &Clause) -> Vec<(Index, Term)> {
        let mut all = std::collections::BTreeMap::<Index, Vec<Term>>::new();
        for Application {
            when,
            relation,
            arguments,
        } in &clause.obligations
        {
            let mut here = Substitution::new(&relations.all[*relation].formals, arguments);
            let first = self.established.get(*relation).copied().unwrap_or(0);
            for (position, lemma) in self.of(*relation).iter().enumerate().skip(first) {
                all.entry((*relation, position))
                    .or_default()
                    .push(*when & !here.apply(lemma.formula()));
            }
        }
        all.into_iter()
            .map(|(index, ways)| (index, Term::any(ways)))
            .collect()
    }

    /// What the premises say, for the keys that matter to `topics`.
    pub fn assumed(
        &self,
        relations: &Relations,
        premises: &[Application],
        topics: &[Term],
        parameters: &[Term],
    ) -> Term {
        Term::all(
            self.instances(relations, premises, topics, parameters)
                .into_iter()
                .map(|it| it.1),
        )
    }

    fn instances(
        &self,
        relations: &Relations,
        premises: &[Application],
        topics: &[Term],
        parameters: &[Term],
    ) -> Vec<(Index, Term)> {
        let mut general = Vec::new();
        for Application {
            when,
            relation,
            arguments,
        } in premises
        {
            let mut here = Substitution::new(&relations.all[*relation].formals, arguments);
            for (position, lemma) in self.of(*relation).iter().enumerate() {
                general.push((
                    (*relation, position),
                    when.implies(here.apply(lemma.formula())),
                    &lemma.keys,
                ));
            }
        }
        let mut facts = Facts::new(Precision::Exact);
        facts.cover(topics.iter().copied());
        facts.cover(general.iter().filter(|it| it.2.is_empty()).map(|it| it.1));
        let typed = |term: &Term| {
            Some((
                term.as_variable().filter(|_| !term.is_table())?.ty.clone(),
                *term,
            ))
        };
        let mut keys: Vec<(Type, Term)> = parameters.iter().filter_map(typed).collect();
        keys.extend(
            facts
                .keys
                .iter()
                .filter(|it| !parameters.contains(&it.1) && it.0 != Type::Bool)
                .cloned(),
        );

        let mut substitutions: HashMap<&Vec<Term>, Vec<(Term, Substitution)>> = HashMap::default();
        let instances = general.into_iter().map(|(index, formula, variables)| {
            let each = substitutions.entry(variables).or_insert_with(|| {
                let choices = combinations(variables, &keys, &facts.unknowns).into_iter();
                choices
                    .map(|it| (in_range(variables, &it), Substitution::new(variables, &it)))
                    .collect()
            });
            (
                index,
                Term::all(
                    each.iter_mut()
                        .map(|(fits, it)| fits.implies(it.apply(formula))),
                ),
            )
        });
        instances.collect()
    }
}

/// The `lemmas` that do not follow from simpler ones and those that are `known`.
pub fn essential(solver: &mut Solver, known: &[Lemma], lemmas: &[Lemma]) -> Answer<Vec<Lemma>> {
    let plain: HashSet<Term> = known
        .iter()
        .chain(lemmas)
        .filter(|it| it.guard == Term::TRUE)
        .map(|it| it.claim)
        .collect();
    let mut lemmas = lemmas.to_vec();
    lemmas.retain(|it| {
        it.guard == Term::TRUE || !plain.contains(&it.claim) && !plain.contains(&!it.guard)
    });
    lemmas.sort_by_cached_key(|it| {
        (
            it.guard != Term::TRUE,
            it.claim
                .parts()
                .iter()
                .filter(|it| it.node().op != Op::Not)
                .count(),
        )
    });
    let formulas: Vec<Term> = lemmas.iter().map(Lemma::formula).collect();
    let given = Term::all(known.iter().map(Lemma::formula));
    let mut is_new = Query::new(solver, given, &formulas, Precision::Rough)
        .assert_each(&formulas)?
        .into_iter();
    lemmas.retain(|_| is_new.next() != Some(false));
    Ok(lemmas)
}

/// On a path that has reverted, a key may be out of range. A lemma says nothing about it.
fn in_range(variables: &[Term], keys: &[Term]) -> Term {
    let pairs = variables.iter().zip(keys).filter(|(variable, key)| {
        let bounds = |it: &Term| it.as_variable().map(|it| (it.low.clone(), it.high.clone()));
        bounds(variable) != bounds(key)
    });
    Term::all(
        pairs.filter_map(|(variable, key)| {
            Some(crate::layout::fits(*key, &variable.as_variable()?.ty))
        }),
    )
}

/// The ways to give each variable a key of its type, or itself if it is `present`.
fn combinations(variables: &[Term], keys: &[(Type, Term)], present: &[Term]) -> Vec<Vec<Term>> {
    variables
        .iter()
        .fold(vec![Vec::new()], |prefixes, variable| {
            let ty = &variable.as_variable().expect("it is one").ty;
            let own = present.contains(variable).then_some(*variable);
            let others = keys
                .iter()
                .filter(|it| it.0 == *ty && it.1 != *variable)
                .map(|it| it.1);
            let choices: Vec<Term> = own.into_iter().chain(others).take(MAX_KEYS).collect();
            let longer = prefixes
                .iter()
                .flat_map(|prefix| choices.iter().map(|it| [&prefix[..], &[*it]].concat()));
            longer.take(MAX_INSTANCES).collect()
        })
}
