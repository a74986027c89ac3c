//! Brings the names of a pattern into scope, as locals or as other names for places.

use super::Lower;
use super::decision::{Claim, Decision, Name};
use super::exhaustiveness::{Coverage, coverage};
use super::flatten::discard;
use super::locals::{Binding, Meaning};
use super::patterns::Matcher;
use super::subject::{Home, Mode, Subject};
use crate::check::effects::Demand;
use crate::check::thir::{Binder, Pattern, PatternKind, Protection};
use prisma_ir::{Block, Expr, ExprKind};

impl Lower<'_, '_> {
    /// Binds a pattern that cannot fail.
    pub(super) fn bind(&mut self, pattern: &Pattern, value: Expr, out: &mut Block) -> Option<()> {
        let subject = match pattern.kind {
            PatternKind::Wild => {
                discard(value, out);
                return Some(());
            }
            // One name evaluates the value once.
            PatternKind::Binding(_, None) => value.into(),
            _ => self.settle(value, out),
        };
        self.bind_subject(pattern, &subject, Claim::Sole, out)
    }

    pub(super) fn bind_subject(
        &mut self,
        pattern: &Pattern,
        subject: &Subject,
        claim: Claim,
        out: &mut Block,
    ) -> Option<()> {
        let Matcher { decision, shape } = self.pattern(pattern, subject)?;
        if decision.condition().is_some()
            && !matches!(coverage(&subject.value.ty, &[shape]), Coverage::Complete)
        {
            let help = "write `let .. else`, `if let` or a `match`";
            self.error(&pattern.span, "this pattern might not match", help);
        }
        self.declare_names(&decision, claim, out);
        Some(())
    }

    /// `out` runs once the pattern has matched.
    pub(super) fn declare_names(&mut self, decision: &Decision, mut claim: Claim, out: &mut Block) {
        let names = decision.names();
        if claim == Claim::Sole && names.iter().any(|name| name.has_parts) {
            claim = Claim::Shared;
        }
        for name in names {
            let declared = self.declare_name(name, claim, out);
            self.recover(declared);
        }
    }

    fn declare_name(&mut self, name: Name, claim: Claim, out: &mut Block) -> Option<()> {
        let (value, is_reference, borrows) = (name.value(), name.is_reference(), name.borrows());
        let mut protection = (!name.is_mut()).then_some(Protection::NotMut);
        let Binder {
            variable,
            name: text,
            span,
            ..
        } = name.binder;
        match name.subject.home {
            Home::Place(spot) if is_reference => {
                self.require_unprotected(&span, spot.protection)?;
                let depth = match spot.mode {
                    Mode::Reference(depth) => depth + usize::from(borrows),
                    _ => 1,
                };
                self.locals.push(
                    variable,
                    Binding::reference(Meaning::Alias(spot.place), depth),
                );
                return Some(());
            }
            Home::Place(spot) if spot.mode == Mode::View && value.ty.contains_map() => {
                self.locals.push(variable, Binding::view(spot.place));
                return Some(());
            }
            home @ Home::Parts(_) if home.holds_reference() => return self.refuse_reference(&span),
            _ if name.is_torn => protection = Some(Protection::Alternatives),
            // `ref mut` on a temporary.
            _ if is_reference => protection = None,
            _ => {}
        }
        let ty = value.ty.clone();
        self.checker.require_copyable(self.scope, &span, &ty)?;
        if ty.is_unit() {
            discard(value, out);
            self.locals.bind_value(variable, Expr::unit());
            return Some(());
        }
        let local = match (claim, &value.kind) {
            (Claim::Glance, ExprKind::Read(place)) if protection.is_some() && !ty.is_word() => {
                self.locals.push(variable, Binding::view(place.clone()));
                return Some(());
            }
            (Claim::Sole, _) => self.locals.take_over(value, protection.is_none(), out),
            _ => self.locals.declare(&text, value, out),
        };
        if !text.starts_with('_') {
            self.may_drop(&span, &ty, |it| Demand::Bound(it, local));
        }
        self.locals.bind(variable, &text, local, protection);
        if borrows {
            self.locals.push(
                variable,
                Binding {
                    protection,
                    ..Binding::reference(Meaning::Local(local), 1)
                },
            );
        }
        Some(())
    }
}
