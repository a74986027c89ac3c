//! Building terms. What is constant or obvious is worked out at once.

use super::term::ARENA;
use super::{Function, Op, Term};
use num_bigint::{BigInt, Sign};
use std::ops::{Add, BitAnd, BitOr, Mul, Not, Sub};

impl Term {
    pub fn int(number: impl Into<BigInt>) -> Term {
        Term::new(Op::Int(number.into()), &[])
    }

    pub fn bool(value: bool) -> Term {
        if value { Term::TRUE } else { Term::FALSE }
    }

    pub fn power_of_two(exponent: usize) -> Term {
        Term::int(BigInt::from(1) << exponent)
    }

    pub fn build(op: &Op, args: &[Term]) -> Term {
        match op {
            Op::Bool(_) | Op::Int(_) | Op::Variable(_) => Term::new(op.clone(), args),
            Op::Not => !args[0],
            Op::And => Term::all(args.iter().copied()),
            Op::Or => Term::any(args.iter().copied()),
            Op::Choose => args[0].choose(args[1], args[2]),
            Op::Equal => args[0].equals(args[1]),
            Op::AtMost => args[0].at_most(args[1]),
            Op::Add => args[0] + args[1],
            Op::Sub => args[0] - args[1],
            Op::Mul => args[0] * args[1],
            Op::Div => args[0].divided_by(args[1]),
            Op::Mod => args[0].modulo(args[1]),
            Op::Fill => args[0].everywhere(),
            Op::Store => args[0].store(args[1], args[2]),
            Op::Select => args[0].select(args[1]),
            Op::Apply(function) => function.of(args),
        }
    }

    pub fn all(terms: impl IntoIterator<Item = Term>) -> Term {
        Term::connect(Op::And, Term::TRUE, terms)
    }

    pub fn any(terms: impl IntoIterator<Item = Term>) -> Term {
        Term::connect(Op::Or, Term::FALSE, terms)
    }

    fn connect(op: Op, neutral: Term, terms: impl IntoIterator<Item = Term>) -> Term {
        let mut terms: Vec<Term> = terms.into_iter().filter(|it| *it != neutral).collect();
        terms.dedup();
        match terms[..] {
            [] => neutral,
            [only] => only,
            [left, right] if left.negates(right) => !neutral,
            _ if terms.contains(&!neutral) => !neutral,
            _ => Term::new(op, &terms),
        }
    }

    fn negates(self, other: Term) -> bool {
        let node = self.max(other).node();
        node.op == Op::Not && node.args[0] == self.min(other)
    }

    pub fn sum(terms: impl IntoIterator<Item = Term>) -> Term {
        terms.into_iter().fold(Term::ZERO, Add::add)
    }

    pub fn implies(self, other: Term) -> Term {
        !self | other
    }

    pub fn choose(self, then: Term, otherwise: Term) -> Term {
        match (self, then, otherwise) {
            (Term::TRUE, ..) => then,
            (Term::FALSE, ..) => otherwise,
            _ if then == otherwise => then,
            (_, Term::TRUE, _) => self | otherwise,
            (_, Term::FALSE, _) => !self & otherwise,
            (_, _, Term::TRUE) => !self | then,
            (_, _, Term::FALSE) => self & then,
            _ => Term::new(Op::Choose, &[self, then, otherwise]),
        }
    }

    pub fn equals(self, other: Term) -> Term {
        if self == other || self.is_constant() && other.is_constant() {
            return Term::bool(self == other);
        }
        let (first, second) = (self.min(other), self.max(other));
        let (left, right) = (first.node(), second.node());
        match (&left.op, &right.op) {
            (Op::Bool(true), _) => second,
            (Op::Bool(false), _) => !second,
            (Op::Apply(function), _) if left.op == right.op && function.is_injective() => {
                Term::all((left.args.iter().zip(&right.args)).map(|(a, b)| a.equals(*b)))
            }
            _ => Term::new(Op::Equal, &[first, second]),
        }
    }

    pub fn differs(self, other: Term) -> Term {
        !self.equals(other)
    }

    /// Of a number or a truth value.
    pub fn is_zero(self) -> Term {
        match self.is_bool() {
            true => !self,
            false => self.equals(Term::ZERO),
        }
    }

    pub fn at_most(self, other: Term) -> Term {
        match (self.as_int(), other.as_int()) {
            (Some(left), Some(right)) => Term::bool(left <= right),
            _ if self == other => Term::TRUE,
            _ => Term::new(Op::AtMost, &[self, other]),
        }
    }

    pub fn below(self, other: Term) -> Term {
        !other.at_most(self)
    }

    pub fn within(self, low: Term, high: Term) -> Term {
        low.at_most(self) & self.at_most(high)
    }

    /// A truth value counts as 0 or 1.
    pub fn as_number(self) -> Term {
        match self.is_bool() {
            true => self.choose(Term::ONE, Term::ZERO),
            false => self,
        }
    }

    /// Has a meaning for a positive divisor.
    pub fn divided_by(self, divisor: Term) -> Term {
        match (self.as_int(), divisor.as_int()) {
            (_, Some(divisor)) if divisor.sign() != Sign::Plus => Term::ZERO,
            (Some(number), Some(divisor)) => {
                let rest = (&number % &divisor + &divisor) % &divisor;
                Term::int((number - rest) / divisor)
            }
            _ if divisor == Term::ONE => self,
            _ => Term::new(Op::Div, &[self, divisor]),
        }
    }

    /// Has a meaning for a positive divisor.
    pub fn modulo(self, divisor: Term) -> Term {
        match divisor.as_int() {
            Some(number) if number.sign() == Sign::Plus && !self.is_constant() => {
                Term::new(Op::Mod, &[self, divisor])
            }
            _ => self - self.divided_by(divisor) * divisor,
        }
    }

    /// Whether it multiplies two unknowns, or divides by one.
    pub fn is_nonlinear(self) -> bool {
        let node = self.node();
        match node.op {
            Op::Mul => !node.args[0].is_constant(),
            Op::Div => !node.args[1].is_constant(),
            _ => false,
        }
    }

    pub fn everywhere(self) -> Term {
        Term::new(Op::Fill, &[self])
    }

    pub fn store(self, key: Term, value: Term) -> Term {
        let node = self.node();
        let overwrites = node.op == Op::Store && node.args[1] == key;
        let table = if overwrites { node.args[0] } else { self };
        Term::new(Op::Store, &[table, key, value])
    }

    pub fn select(self, key: Term) -> Term {
        if let Some(known) = ARENA.with_borrow(|arena| arena.reads.get(&(self, key)).copied()) {
            return known;
        }
        let node = self.node();
        let result = match (&node.op, &node.args[..]) {
            (Op::Fill, &[value]) => value,
            (Op::Store, &[_, written, value]) if written == key => value,
            (Op::Store, &[table, written, value]) => {
                written.equals(key).choose(value, table.select(key))
            }
            (Op::Choose, &[condition, then, otherwise]) => {
                condition.choose(then.select(key), otherwise.select(key))
            }
            _ => Term::new(Op::Select, &[self, key]),
        };
        ARENA.with_borrow_mut(|arena| arena.reads.insert((self, key), result));
        result
    }

    pub fn select_all(self, keys: &[Term]) -> Term {
        keys.iter().fold(self, |table, key| table.select(*key))
    }
}

impl Function {
    pub fn of(&self, args: &[Term]) -> Term {
        match (self, args) {
            (Function::Length, [Term::ZERO]) => Term::ZERO,
            _ => Term::new(Op::Apply(self.clone()), args),
        }
    }
}

impl Not for Term {
    type Output = Term;

    fn not(self) -> Term {
        let node = self.node();
        match node.op {
            Op::Bool(value) => Term::bool(!value),
            Op::Not => node.args[0],
            _ => Term::new(Op::Not, &[self]),
        }
    }
}

impl BitAnd for Term {
    type Output = Term;

    fn bitand(self, other: Term) -> Term {
        Term::all([self, other])
    }
}

impl BitOr for Term {
    type Output = Term;

    fn bitor(self, other: Term) -> Term {
        let (left, right) = (self.node(), other.node());
        match (&left.op, &left.args[..], &right.op, &right.args[..]) {
            // The two branches of a condition meet again.
            (Op::And, &[path, then], Op::And, &[same, otherwise])
                if path == same && then.negates(otherwise) =>
            {
                path
            }
            _ => Term::any([self, other]),
        }
    }
}

impl Add for Term {
    type Output = Term;

    fn add(self, other: Term) -> Term {
        match (self.as_int(), other.as_int()) {
            (Some(left), Some(right)) => Term::int(left + right),
            _ if self == Term::ZERO => other,
            _ if other == Term::ZERO => self,
            _ => Term::new(Op::Add, &[self, other]),
        }
    }
}

impl Sub for Term {
    type Output = Term;

    fn sub(self, other: Term) -> Term {
        match (self.as_int(), other.as_int()) {
            (Some(left), Some(right)) => Term::int(left - right),
            _ if other == Term::ZERO => self,
            _ if other == self => Term::ZERO,
            _ => Term::new(Op::Sub, &[self, other]),
        }
    }
}

impl Mul for Term {
    type Output = Term;

    /// A constant factor comes first.
    fn mul(self, other: Term) -> Term {
        match (self.as_int(), other.as_int()) {
            (Some(left), Some(right)) => Term::int(left * right),
            (None, Some(_)) => other * self,
            _ if self == Term::ZERO => self,
            _ if self == Term::ONE => other,
            (Some(_), None) => Term::new(Op::Mul, &[self, other]),
            (None, None) => Term::new(Op::Mul, &[self.min(other), self.max(other)]),
        }
    }
}
