//! A pattern at run time: its test, and the names that it binds.

use super::snippets::all_of;
use super::subject::{Home, Mode, Subject};
use crate::check::thir::Binder;
use prisma_ir::{BinaryOp, Expr};

#[derive(Clone)]
pub enum Decision {
    Test(Expr),
    Bind(Box<Name>),
    All(Vec<Decision>),
    /// With whether a value might match more than one.
    Either(Vec<Decision>, bool),
}

#[derive(Clone)]
pub struct Name {
    pub binder: Binder,
    /// Alternatives bind it to references to different places.
    pub is_torn: bool,
    /// `name @ pattern`.
    pub has_parts: bool,
    pub subject: Subject,
}

/// Who else looks at the subject once its names are bound.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Claim {
    /// Nobody, so a name may take over its temporaries.
    Sole,
    Shared,
    /// As for `Shared`, and nothing changes it while the names live. So they need no copies.
    Glance,
}

impl Name {
    /// `ref mut`.
    pub fn borrows(&self) -> bool {
        self.binder.is_ref && self.binder.is_mut
    }

    /// `mut` without `ref`.
    pub fn is_mut(&self) -> bool {
        self.binder.is_mut && !self.binder.is_ref
    }

    pub fn is_reference(&self) -> bool {
        self.borrows()
            || matches!(&self.subject.home, Home::Place(spot)
                if matches!(spot.mode, Mode::Reference(_)) || spot.mode == Mode::Behind && !self.is_mut())
    }

    pub fn value(&self) -> Expr {
        match &self.subject.home {
            Home::Place(spot) if spot.mode == Mode::CopyAnew => {
                Expr::read(spot.place.clone(), self.subject.value.ty.clone())
            }
            _ => self.subject.value.clone(),
        }
    }
}

impl Decision {
    pub fn bind(binder: &Binder, has_parts: bool, subject: Subject) -> Decision {
        Decision::Bind(Box::new(Name {
            binder: binder.clone(),
            is_torn: false,
            has_parts,
            subject,
        }))
    }

    /// `None` accepts all.
    pub fn condition(&self) -> Option<Expr> {
        match self {
            Decision::Test(condition) => Some(condition.clone()),
            Decision::Bind(_) => None,
            Decision::All(parts) => all_of(parts.iter().filter_map(Decision::condition).collect()),
            Decision::Either(cases, _) => {
                let conditions: Option<Vec<Expr>> = cases.iter().map(Decision::condition).collect();
                let either = |left, right| Expr::binary(BinaryOp::Or, left, right);
                conditions?.into_iter().reduce(either)
            }
        }
    }

    pub fn test(&self) -> Expr {
        self.condition().unwrap_or_else(|| Expr::bool(true))
    }

    /// The ways in which one value can match, in the order that Rust tries them. `None` if there
    /// are more than `most`.
    pub fn ways(&self, most: usize) -> Option<Vec<Decision>> {
        let mut ways = Vec::new();
        match self {
            Decision::Test(_) | Decision::Bind(_) => ways.push(self.clone()),
            Decision::All(parts) => {
                let mut rows = vec![Vec::new()];
                for part in parts {
                    let ends = part.ways(most / rows.len())?;
                    if let [only] = &ends[..] {
                        rows.iter_mut().for_each(|row| row.push(only.clone()));
                        continue;
                    }
                    let longer = |row: &Vec<Decision>, end: &Decision| {
                        [&row[..], std::slice::from_ref(end)].concat()
                    };
                    rows = rows
                        .iter()
                        .flat_map(|row| ends.iter().map(|end| longer(row, end)))
                        .collect();
                }
                ways.extend(rows.into_iter().map(Decision::All));
            }
            Decision::Either(cases, overlaps) => {
                for case in cases {
                    ways.extend(case.ways(most)?);
                }
                if !overlaps && ways.len() <= cases.len() {
                    ways = vec![self.clone()];
                }
            }
        }
        (ways.len() <= most).then_some(ways)
    }

    pub fn has_names(&self) -> bool {
        !self.names().is_empty()
    }

    /// A name in alternatives stands for the part that the first one to match gives it.
    pub fn names(&self) -> Vec<Name> {
        match self {
            Decision::Test(_) => Vec::new(),
            Decision::Bind(name) => vec![(**name).clone()],
            Decision::All(parts) => parts.iter().flat_map(Decision::names).collect(),
            Decision::Either(cases, _) => {
                let mut later: Vec<Name> = Vec::new();
                for case in cases.iter().rev() {
                    let mut names = case.names();
                    for name in &mut names {
                        if let Some(at) = later
                            .iter()
                            .position(|it| it.binder.variable == name.binder.variable)
                        {
                            *name = either(case.test(), name, &later.remove(at));
                        }
                    }
                    later.splice(..0, names);
                }
                later
            }
        }
    }
}

/// A reference to one of two places is read through a copy, and cannot be written.
fn either(is_first: Expr, first: &Name, second: &Name) -> Name {
    let (value, other) = (first.value(), second.value());
    if value == other {
        return first.clone();
    }
    let is_nested = |name: &Name| {
        matches!(name.subject.home, Home::Parts(_)) && name.subject.home.holds_reference()
    };
    let mut name = first.clone();
    name.subject.value = Expr::choose(is_first, value, other);
    if !is_nested(first) {
        name.is_torn = [first, second]
            .iter()
            .any(|it| it.is_torn || it.is_reference());
        name.subject.home = Home::Nowhere;
    }
    name
}
