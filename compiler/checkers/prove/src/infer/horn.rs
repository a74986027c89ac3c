//! Lemmas from Z3's solver for Horn clauses.
//!
//! It copes with numbers and not with tables. So it sees each relation through a list of terms: the
//! plain slots, and the entries of tables at the keys that the property is about.

use super::System;
use super::lemmas::{Goal, Lemma};
use crate::logic::{Facts, Op, Precision, Sexp, Substitution, Term, horn_clause, made_of};
use crate::model::{BLOCK, CALLS, CODE, Model, SENT};
use crate::run::{Application, IDLE, Relation, Shape};
use crate::solver::{Answer, NoAnswer, Solver};
use alloy_primitives::map::HashSet;
use prisma_ir::{Code, Environment, ExprKind, Type};

const OPTIONS: &str = "(reset)(set-logic HORN)\
    (set-option :fp.xform.inline_eager false)\
    (set-option :fp.xform.inline_linear false)\
    (set-option :fp.xform.slice false)\n";
const MAX_ENTRIES: usize = 3;

pub fn guess(
    model: &Model,
    system: &System,
    solver: &mut Solver,
    goals: &[Goal],
    with_callouts: bool,
) -> Answer<Vec<(usize, Vec<Lemma>)>> {
    let parameters: Vec<Term> = goals.iter().flat_map(|it| it.parameters.clone()).collect();
    let bad: Vec<Term> = goals.iter().map(|it| it.bad).collect();
    let lens = Lens::new(model, system, &bad, &parameters);
    let views = system.relations.all.iter().map(|relation| {
        (with_callouts || !matches!(relation.shape, Shape::Callout { .. }))
            .then(|| lens.view(relation))
    });
    let encoder = Encoder {
        system,
        views: views.collect(),
        parameters: &parameters,
    };
    if !solver.decide(&encoder.script(goals), "(check-sat)")? {
        return Err(NoAnswer::Undecided);
    }
    let answer = solver.ask("(get-model)")?;
    let definitions = Sexp::parse(&answer).ok_or(NoAnswer::Undecided)?;
    Ok(definitions
        .parts()
        .iter()
        .filter_map(|it| encoder.lemmas(it))
        .collect())
}

struct Lens<'a> {
    model: &'a Model<'a>,
    state: &'a [Term],
    /// The parameters that are keys of tables.
    keys: Vec<(Type, Term)>,
    /// What the goals read from tables or compute from the state.
    asked: Vec<Term>,
    hidden: Vec<usize>,
}

impl<'a> Lens<'a> {
    fn new(model: &'a Model, system: &'a System, bad: &[Term], parameters: &[Term]) -> Lens<'a> {
        let mut facts = Facts::new(Precision::Exact);
        facts.cover(bad.iter().copied());
        let is_key = |it: &Term| !it.is_table() && facts.keys.iter().any(|key| key.1 == *it);
        let keys = parameters
            .iter()
            .copied()
            .filter(is_key)
            .filter_map(|it| Some((it.as_variable()?.ty.clone(), it)));
        let is_known = |it: Term| {
            system.state.contains(&it) || parameters.contains(&it) || model.is_constant(it)
        };
        let mut asked = made_of(bad, is_known);
        asked.retain(|it| {
            let is_opaque = matches!(it.node().op, Op::Select | Op::Apply(_)) || it.is_nonlinear();
            is_opaque && !it.is_table() && it.variables().iter().any(|it| system.state.contains(it))
        });
        asked.truncate(4 * MAX_ENTRIES);
        let mut functions = model.program.functions.iter();
        let reads_block = functions.any(|it| {
            it.body
                .any_expr(|it| it.kind == ExprKind::Environment(Environment::BlockNumber))
        });
        let mut hidden = vec![CALLS, CODE];
        hidden.extend((!reads_block).then_some(BLOCK));
        hidden.extend(SENT.filter(|&it| !model.changes[it]));
        Lens {
            model,
            state: &system.state,
            keys: keys.collect(),
            asked,
            hidden,
        }
    }

    fn view(&self, relation: &Relation) -> Vec<Term> {
        let mut terms = vec![self.model.this];
        terms.extend(&relation.context);
        for state in [&relation.before, &relation.after] {
            for (slot, (term, leaf)) in state.iter().zip(&relation.leaves).enumerate() {
                let entries = leaf.keys.iter().fold(vec![*term], |tables, ty| {
                    let keys = self.keys.iter().filter(|it| it.0 == *ty);
                    let entries =
                        keys.flat_map(|key| tables.iter().map(|table| table.select(key.1)));
                    entries.take(MAX_ENTRIES).collect()
                });
                terms.extend(entries.into_iter().filter(|_| !self.hidden.contains(&slot)));
            }
            terms.extend(Substitution::new(self.state, state).apply_all(&self.asked));
        }
        let variables = terms
            .iter()
            .flat_map(|it| it.variables())
            .collect::<HashSet<Term>>();
        for (ty, key) in self.keys.iter().filter(|it| variables.contains(&it.1)) {
            terms.push(*key);
            let code = (relation.shape != Shape::Idle).then_some(relation.after[CODE]);
            let sets = code.into_iter().chain(self.model.signers);
            terms.extend(
                sets.filter(|_| *ty == Type::Address)
                    .map(|it| it.select(*key)),
            );
        }
        let mut seen = HashSet::<Term>::default();
        terms.retain(|it| !it.is_constant() && seen.insert(*it));
        terms
    }
}

struct Encoder<'a> {
    system: &'a System,
    /// `None` for a relation of which the solver only gets what is known already.
    views: Vec<Option<Vec<Term>>>,
    parameters: &'a [Term],
}

impl Encoder<'_> {
    /// The first argument of each predicate says whether it applies at all.
    fn script(&self, goals: &[Goal]) -> String {
        let mut script = OPTIONS.to_owned();
        for (relation, view) in self.views.iter().enumerate() {
            let Some(view) = view else { continue };
            let sorts: Vec<&str> = view.iter().map(|it| it.sort()).collect();
            script += &format!(
                "(declare-fun r{relation} (Bool {}) Bool)\n",
                sorts.join(" ")
            );
            if relation != IDLE {
                let any = view.iter().map(|it| {
                    crate::logic::Variable::new(if it.is_bool() { Type::Bool } else { Type::U256 })
                        .declare()
                });
                script += &horn_clause(
                    Term::TRUE,
                    &[],
                    &(
                        format!("r{relation}"),
                        [Term::FALSE].into_iter().chain(any).collect(),
                    ),
                );
            }
        }
        for clause in &self.system.clauses {
            for obligation in &clause.obligations {
                if let Some(head) = self.predicate(obligation, Term::TRUE) {
                    script += &self.clause(&clause.premises, obligation.when, &head);
                }
            }
        }
        for goal in goals {
            script += &self.clause(&goal.premises, goal.bad, &("false".into(), Vec::new()));
        }
        script
    }

    fn predicate(&self, application: &Application, applies: Term) -> Option<(String, Vec<Term>)> {
        let Application {
            relation,
            arguments,
            ..
        } = application;
        let formals = &self.system.relations.all[*relation].formals;
        let view = Substitution::new(formals, arguments).apply_all(self.views[*relation].as_ref()?);
        Some((format!("r{relation}"), [vec![applies], view].concat()))
    }

    fn clause(&self, premises: &[Application], when: Term, head: &(String, Vec<Term>)) -> String {
        let flags = when.variables();
        let mut premises = premises.to_vec();
        premises.retain(|it| it.when == Term::TRUE || flags.contains(&it.when));
        let is_step = premises
            .iter()
            .any(|it| head.0 == format!("r{}", it.relation) && it.relation != IDLE);
        let shown = premises
            .iter()
            .filter(|it| it.relation != IDLE || it.when == Term::TRUE && !is_step);
        let predicates: Vec<_> = shown.filter_map(|it| self.predicate(it, it.when)).collect();
        let mut topics: Vec<Term> = predicates
            .iter()
            .chain([head])
            .flat_map(|it| it.1.clone())
            .collect();
        topics.push(when);
        let known =
            self.system
                .lemmas
                .assumed(&self.system.relations, &premises, &topics, self.parameters);
        let mut facts = Facts::new(Precision::Linear);
        facts.cover(topics.into_iter().chain([known]));
        horn_clause(when & known & facts.formula(), &predicates, head)
    }

    /// From `(define-fun name (parameters) Bool body)`.
    fn lemmas(&self, definition: &Sexp) -> Option<(usize, Vec<Lemma>)> {
        let [_, name, parameters, _, body] = definition.parts() else {
            return None;
        };
        let relation: usize = name.atom()?.strip_prefix('r')?.parse().ok()?;
        let names = parameters
            .parts()
            .iter()
            .filter_map(|it| it.parts().first()?.atom());
        let view = [&[Term::TRUE][..], self.views.get(relation)?.as_ref()?].concat();
        let claims = body.term(&mut names.zip(view).collect())?.conjuncts();
        let lemmas = claims.into_iter().map(|claim| Lemma {
            guard: Term::TRUE,
            claim,
            keys: Vec::new(),
        });
        Some((relation, lemmas.collect()))
    }
}
