//! What is known at one point of a function.

use crate::analysis::{Range, Roots, read_place};
use prisma_ir::{Access, Expr, Place, Root};
use std::rc::Rc;

/// Forgetting the oldest keeps the cost of a statement constant.
const MAX_FACTS: usize = 32;

#[derive(Clone, Default)]
pub struct Facts {
    known: Vec<Fact>,
    /// In the constructor: what may have been written. Every other field is still zero.
    written: Option<Roots>,
}

/// If the expression were evaluated here, and did not fail, its value would lie in the range.
#[derive(Clone)]
struct Fact {
    subject: Rc<(Expr, Roots)>,
    range: Range,
}

/// `None` where control cannot be.
pub type State = Option<Facts>;

pub fn join(one: State, other: State) -> State {
    let (one, other) = match (one, other) {
        (Some(one), Some(other)) => (one, other),
        (one, other) => return one.or(other),
    };
    let only_other = other
        .known
        .iter()
        .filter(|fact| one.stated(&fact.subject.0).is_none());
    let common = |fact: &Fact| {
        let range = one.get(&fact.subject.0)?.union(other.get(&fact.subject.0)?);
        Some(Fact {
            range,
            ..fact.clone()
        })
    };
    let known = one
        .known
        .iter()
        .chain(only_other)
        .filter_map(common)
        .take(MAX_FACTS)
        .collect();
    let written = one.written.zip(other.written).map(|(mut written, more)| {
        written |= more;
        written
    });
    Some(Facts { known, written })
}

impl Facts {
    pub fn at_deployment() -> Facts {
        Facts {
            known: Vec::new(),
            written: Some(Roots::default()),
        }
    }

    pub fn get(&self, expr: &Expr) -> Option<Range> {
        match read_place(expr) {
            Some(place) if self.is_untouched(place) => Some(Range::ZERO),
            _ => self.stated(expr),
        }
    }

    fn stated(&self, expr: &Expr) -> Option<Range> {
        self.known
            .iter()
            .find(|fact| fact.subject.0 == *expr)
            .map(|fact| fact.range)
    }

    pub fn is_untouched(&self, place: &Place) -> bool {
        matches!(place.root, Root::Field(_))
            && self
                .written
                .is_some_and(|written| !written.may_hold(place.root))
    }

    /// `reads` is all that the value of `expr` depends on.
    pub fn set(&mut self, expr: Expr, reads: Roots, range: Range) {
        self.known.retain(|fact| fact.subject.0 != expr);
        if self.known.len() == MAX_FACTS {
            self.known.remove(0);
        }
        self.known.push(Fact {
            subject: Rc::new((expr, reads)),
            range,
        });
    }

    pub fn forget(&mut self, writes: Roots) {
        self.known.retain(|fact| !fact.subject.1.meets(writes));
        self.written
            .iter_mut()
            .for_each(|written| *written |= writes);
    }

    /// Keeps what is known of the other members of the same variable.
    pub fn forget_place(&mut self, place: &Place) {
        let is_apart = |other: &Place| {
            let differ = |pair| matches!(pair, (&Access::Member(one), &Access::Member(other)) if one != other);
            other.root == place.root
                && other.indices().next().is_none()
                && place.path.iter().zip(&other.path).any(differ)
        };
        let writes = Roots::of(place.root);
        self.known.retain(|fact| {
            !fact.subject.1.meets(writes) || read_place(&fact.subject.0).is_some_and(is_apart)
        });
        self.written
            .iter_mut()
            .for_each(|written| *written |= writes);
    }

    /// What still has a meaning inside a function that is called here.
    pub fn without_locals(&self) -> Facts {
        let mut facts = self.clone();
        facts.known.retain(|fact| !fact.subject.1.has_locals());
        facts
    }
}
