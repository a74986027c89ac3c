//! A checked pattern at run time: its test, and the names that it binds.

use super::exhaustiveness::{Coverage, coverage};
use super::flatten::discard;
use super::inference::Class;
use super::locals::{Binding, Meaning, Protection};
use super::patterns::Pattern;
use super::snippets::all_of;
use super::subjects::{Home, Mode, Subject};
use super::{Body, Typed};
use crate::check::effects::Demand;
use crate::syntax::name_of;
use prisma_ir::{BinaryOp, Block, Expr, ExprKind};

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
    ident: syn::Ident,
    is_mut: bool,
    /// `ref mut`.
    borrows: bool,
    /// Alternatives bind it to references to different places.
    is_torn: bool,
    /// `name @ pattern`.
    has_parts: bool,
    subject: Subject,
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
    pub fn new(binding: &syn::PatIdent, subject: Subject) -> Name {
        let borrows = binding.by_ref.is_some() && binding.mutability.is_some();
        Name {
            ident: binding.ident.clone(),
            is_mut: binding.mutability.is_some() && !borrows,
            borrows,
            is_torn: false,
            has_parts: binding.subpat.is_some(),
            subject,
        }
    }

    fn is_reference(&self) -> bool {
        self.borrows
            || matches!(&self.subject.home, Home::Place(spot)
                if matches!(spot.mode, Mode::Reference(_)) || spot.mode == Mode::Behind && !self.is_mut)
    }

    fn value(&self) -> Expr {
        match &self.subject.home {
            Home::Place(spot) if spot.mode == Mode::CopyAnew => {
                Expr::read(spot.place.clone(), self.subject.value.ty.clone())
            }
            _ => self.subject.value.clone(),
        }
    }
}

impl Decision {
    pub fn bind(name: Name) -> Decision {
        Decision::Bind(Box::new(name))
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
    fn names(&self) -> Vec<Name> {
        match self {
            Decision::Test(_) => Vec::new(),
            Decision::Bind(name) => vec![(**name).clone()],
            Decision::All(parts) => parts.iter().flat_map(Decision::names).collect(),
            Decision::Either(cases, _) => {
                let mut later: Vec<Name> = Vec::new();
                for case in cases.iter().rev() {
                    let mut names = case.names();
                    for name in &mut names {
                        if let Some(at) = later.iter().position(|it| it.ident == name.ident) {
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

impl Body<'_, '_> {
    /// Binds a pattern that cannot fail.
    pub(super) fn bind(&mut self, pattern: &syn::Pat, value: Typed, out: &mut Block) {
        match pattern {
            syn::Pat::Wild(_) => {
                self.inference.narrow(&value.ty, Class::Unused);
                discard(value.expr, out);
            }
            // One name evaluates the value once.
            syn::Pat::Ident(binding) if binding.subpat.is_none() => {
                self.bind_subject(pattern, &value.into(), Claim::Sole, out);
            }
            _ => {
                let subject = self.settle(value, out);
                self.bind_subject(pattern, &subject, Claim::Sole, out);
            }
        }
    }

    pub(super) fn bind_subject(
        &mut self,
        written: &syn::Pat,
        subject: &Subject,
        claim: Claim,
        out: &mut Block,
    ) {
        let pattern = self.pattern(written, subject);
        if pattern.decision.condition().is_some()
            && self.inference.is_solved()
            && !self.inference.is_tainted()
            && !matches!(
                coverage(&self.lower(&subject.ty), &[pattern.shape]),
                Coverage::Complete
            )
        {
            let help = "write `let .. else`, `if let` or a `match`";
            self.error(written, "this pattern might not match", help);
        }
        self.declare_names(&pattern.decision, claim, out);
    }

    /// A pattern that may fail, in which a mistyped constant or variant would match everything.
    pub(super) fn refutable(&mut self, written: &syn::Pat, subject: &Subject) -> Pattern {
        let pattern = self.pattern(written, subject);
        for Name { ident, .. } in pattern.decision.names() {
            if name_of(&ident).starts_with(char::is_uppercase) {
                let message = format!("`{ident}` is not a constant, so it would match everything");
                self.error(
                    &ident,
                    message,
                    format!("write a variant with its enum: `Enum::{ident}`"),
                );
            }
        }
        pattern
    }

    /// Brings a pattern's names into scope. `out` runs once the pattern has matched.
    pub(super) fn declare_names(&mut self, decision: &Decision, claim: Claim, out: &mut Block) {
        let names = decision.names();
        let has_overlap = names.iter().any(|name| name.has_parts);
        let claim = if has_overlap && claim == Claim::Sole {
            Claim::Shared
        } else {
            claim
        };
        let mut seen = std::collections::HashSet::new();
        for name in names {
            let text = name_of(&name.ident);
            if !seen.insert(text.clone()) {
                let message = format!("`{text}` is bound twice");
                self.error(&name.ident, message, "rename one of them");
            }
            if self.declare_name(name, text.clone(), claim, out).is_none() {
                self.bind_after_error(text);
            }
        }
    }

    /// Gives a name whose declaration is refused a meaning that fits everywhere.
    pub(super) fn bind_after_error(&mut self, name: String) {
        let Typed { expr, ty } = self.erroneous();
        self.locals.bind_value(name, expr, ty);
    }

    fn declare_name(
        &mut self,
        name: Name,
        text: String,
        claim: Claim,
        out: &mut Block,
    ) -> Option<()> {
        let (value, is_reference) = (name.value(), name.is_reference());
        let Subject { ty, home, .. } = name.subject;
        let mut protection = (!name.is_mut).then_some(Protection::NotMut);
        match home {
            Home::Place(spot) if is_reference => {
                self.require_unprotected(&name.ident, spot.protection)?;
                let depth = match spot.mode {
                    Mode::Reference(depth) => depth + usize::from(name.borrows),
                    _ => 1,
                };
                self.locals.push(
                    text,
                    Binding::reference(Meaning::Alias(spot.place), ty, depth),
                );
                return Some(());
            }
            Home::Place(spot) if spot.mode == Mode::View && value.ty.contains_map() => {
                self.locals.push(text, Binding::view(spot.place, ty));
                return Some(());
            }
            Home::Parts(_) if home.holds_reference() => return self.refuse_reference(&name.ident),
            _ if name.is_torn => protection = Some(Protection::Alternatives),
            // `ref mut` on a temporary.
            _ if is_reference => protection = None,
            _ => {}
        }
        self.require_copyable(&name.ident, &ty)?;
        if value.ty.is_unit() {
            discard(value, out);
            self.locals.bind_value(text, Expr::unit(), ty);
            return Some(());
        }
        let local = match (claim, &value.kind) {
            (Claim::Glance, ExprKind::Read(place))
                if protection.is_some() && !value.ty.is_word() =>
            {
                self.locals.push(text, Binding::view(place.clone(), ty));
                return Some(());
            }
            (Claim::Sole, _) => self.locals.take_over(value, protection.is_none(), out),
            _ => self.locals.declare(&text, value, out),
        };
        if !text.starts_with('_') {
            let lowered = self.lower(&ty);
            self.may_drop(&name.ident, &lowered, |it| Demand::Bound(it, local));
        }
        self.locals
            .bind(text.clone(), local, ty.clone(), protection);
        if name.borrows {
            let binding = Binding::reference(Meaning::Local(local), ty, 1);
            self.locals.push(
                text,
                Binding {
                    protection,
                    ..binding
                },
            );
        }
        Some(())
    }

    pub(super) fn require_same_names(&mut self, choice: &syn::PatOr, cases: &[Decision]) {
        let names: Vec<Vec<Name>> = cases.iter().map(Decision::names).collect();
        for (written, own) in choice.cases.iter().zip(&names).skip(1) {
            let is_in = |name: &Name, list: &[Name]| list.iter().any(|it| it.ident == name.ident);
            let mut all = names[0].iter().chain(own);
            if let Some(odd) = all.find(|it| !is_in(it, own) || !is_in(it, &names[0]))
                && !self.inference.is_tainted()
            {
                let message = format!("`{}` is not bound in all alternatives", odd.ident);
                self.error(written, message, "bind the same names in each");
            }
            for name in own {
                if let Some(first) = names[0].iter().find(|it| it.ident == name.ident) {
                    self.unify(&name.ident, &first.subject.ty, &name.subject.ty);
                }
            }
        }
    }
}
