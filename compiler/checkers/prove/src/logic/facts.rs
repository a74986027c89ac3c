//! What holds of the parts of a formula in every run: ranges, sums, and the laws of functions.

use super::{Op, Substitution, Term, below};
use alloy_primitives::map::HashSet;
use num_bigint::BigInt;
use prisma_ir::Type;
use std::collections::BTreeMap;

/// Beyond this many products, no more are taken apart.
const MAX_PRODUCTS: usize = 32;
/// Beyond this many, only products with a common factor are compared.
const MAX_COMPARED: usize = 8;

/// What the solver is told about a product of two unknowns, and a division by one.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Precision {
    /// Next to nothing.
    Rough,
    /// Only some linear facts. That is quick, and enough for most proofs.
    #[default]
    Linear,
    Exact,
}

pub struct Facts {
    precision: Precision,
    seen: HashSet<Term>,
    facts: Vec<Term>,
    /// The variables, reads and applications: all that a model gives a value to.
    pub unknowns: Vec<Term>,
    /// The keys at which tables are read.
    pub keys: Vec<(Type, Term)>,
    /// For each sum, the keys and entries of its table that are read.
    summands: BTreeMap<Term, Vec<(Term, Term)>>,
    products: Vec<Term>,
}

impl Facts {
    pub fn new(precision: Precision) -> Facts {
        Facts {
            precision,
            seen: HashSet::default(),
            facts: Vec::new(),
            unknowns: Vec::new(),
            keys: Vec::new(),
            summands: BTreeMap::new(),
            products: Vec::new(),
        }
    }

    /// Collects the facts about `roots`, and about the terms in those facts.
    pub fn cover(&mut self, roots: impl IntoIterator<Item = Term>) {
        let mut fresh = below(roots, &mut self.seen);
        while !fresh.is_empty() {
            let known = self.facts.len();
            for term in fresh {
                self.visit(term);
            }
            let added = self.facts[known..].iter().chain(self.summands.keys());
            fresh = below(added.copied(), &mut self.seen);
        }
    }

    pub fn formula(&self) -> Term {
        let sums = self.summands.iter().map(|(sum, entries)| {
            let distinct = entries.iter().enumerate().map(|(position, (key, entry))| {
                let earlier = entries[..position].iter().map(|it| it.0.equals(*key));
                Term::any(earlier).choose(Term::ZERO, *entry)
            });
            Term::sum(distinct).at_most(*sum)
        });
        Term::all(self.facts.iter().copied().chain(sums))
    }

    fn visit(&mut self, term: Term) {
        let node = term.node();
        match &node.op {
            _ if term.is_table() => {}
            Op::Variable(_) | Op::Select => self.unknown(term),
            Op::Apply(function) => {
                self.unknowns.push(term);
                self.facts.extend(function.facts(&node.args, term));
            }
            _ if term.is_nonlinear() => match node.op {
                _ if self.precision == Precision::Exact => {}
                Op::Mul => self.product(term, node.args[0], node.args[1]),
                _ => self.quotient(term, node.args[0], node.args[1]),
            },
            _ => {}
        }
    }

    fn unknown(&mut self, term: Term) {
        self.unknowns.push(term);
        let (table, keys) = term.as_read().unwrap_or((term, Vec::new()));
        let variable = table.as_variable().expect("only variables are read");
        let bound = |bound: &Option<BigInt>| bound.clone().map(Term::int);
        self.facts
            .extend(bound(&variable.low).map(|low| low.at_most(term)));
        self.facts
            .extend(bound(&variable.high).map(|high| term.at_most(high)));
        let Some((&last, outer)) = keys.split_last() else {
            return;
        };
        for key in variable.keys.iter().cloned().zip(keys.iter().copied()) {
            if variable.draws_lemmas && !self.keys.contains(&key) {
                self.keys.push(key);
            }
        }
        if let Some(sum) = variable.sum
            && (term.is_bool() || variable.low == Some(BigInt::ZERO))
        {
            let entries = self.summands.entry(sum.select_all(outer)).or_default();
            entries.push((last, term.as_number()));
        }
        if let Some(law) = variable.law {
            let mut here = Substitution::new(&[law.key, law.entry], &[last, term]);
            self.facts.push(here.apply(law.formula));
        }
    }

    fn quotient(&mut self, quotient: Term, number: Term, divisor: Term) {
        let whole = quotient * divisor;
        let rounds_down = whole.at_most(number) & number.below(whole + divisor);
        let applies = Term::ZERO.at_most(number) & Term::ZERO.below(divisor);
        self.facts
            .push(applies.implies(rounds_down & quotient.within(Term::ZERO, number)));
    }

    fn product(&mut self, product: Term, left: Term, right: Term) {
        let both = [(left, right), (right, left)];
        for (a, b) in both {
            self.facts.extend([
                a.is_zero().implies(product.is_zero()),
                a.equals(Term::ONE).implies(product.equals(b)),
                (Term::ONE.at_most(a) & Term::ZERO.at_most(b)).implies(b.at_most(product)),
            ]);
        }
        if self.products.len() >= MAX_PRODUCTS || self.precision == Precision::Rough {
            return;
        }
        for (a, b) in both {
            let node = a.node();
            let expanded = match (&node.op, &node.args[..]) {
                (Op::Add, &[x, y]) => x * b + y * b,
                (Op::Sub, &[x, y]) => x * b - y * b,
                (Op::Choose, &[condition, x, y]) => condition.choose(x * b, y * b),
                (Op::Mul, &[factor, x]) if factor.is_constant() => factor * (x * b),
                _ => continue,
            };
            self.facts.push(product.equals(expanded));
            if node.op == Op::Choose {
                return;
            }
            break;
        }
        for &other in &self.products {
            let (c, d) = (other.node().args[0], other.node().args[1]);
            for (a, b) in both {
                if a == c || b == d || self.products.len() < MAX_COMPARED {
                    self.facts.push(grows([a, b, product], [c, d, other]));
                    self.facts.push(grows([c, d, other], [a, b, product]));
                }
            }
        }
        self.products.push(product);
    }
}

/// A product of natural numbers grows with its factors.
fn grows([a, b, small]: [Term; 3], [c, d, large]: [Term; 3]) -> Term {
    let ordered = a.within(Term::ZERO, c) & b.within(Term::ZERO, d);
    ordered.implies(Term::all([
        small.at_most(large),
        a.below(c).implies((small + d).at_most(large)),
        b.below(d).implies((small + c).at_most(large)),
    ]))
}
