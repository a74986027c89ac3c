//! What a pattern is matched against: a value, and the places that its parts live in.

use super::inference::Ty;
use super::locals::Protection;
use super::methods::Link;
use super::places::{Located, Operand};
use super::snippets::{part, project, reach};
use super::{Body, Typed};
use crate::syntax::bare;
use prisma_ir::{Block, Expr, ExprKind, Place, Type};
use syn::spanned::Spanned;

#[derive(Clone)]
pub struct Subject {
    /// It can be evaluated any number of times, until other code runs.
    pub value: Expr,
    pub ty: Ty,
    pub home: Home,
}

#[derive(Clone)]
pub enum Home {
    Nowhere,
    Place(Spot),
    /// One for each member of a tuple or an `Option` that exists only to be taken apart.
    Parts(Vec<Home>),
}

#[derive(Clone)]
pub struct Spot {
    /// Its indices are pinned.
    pub place: Place,
    pub protection: Option<Protection>,
    pub mode: Mode,
}

/// What a name means that a pattern binds to a place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// A copy of the subject's value.
    Copy,
    /// A copy of what is there now, which a guard may have changed.
    CopyAnew,
    /// Either, as the place stays as it is. A `Map` has no copy.
    View,
    /// The place itself: the subject is a `&mut` reference, of this [depth](Located::depth).
    Reference(usize),
    /// The place itself, unless the name is `mut`: the subject lies behind a `&mut` reference.
    Behind,
}

impl Mode {
    pub fn depth(self) -> usize {
        match self {
            Mode::Copy | Mode::CopyAnew | Mode::View => 0,
            Mode::Behind => 1,
            Mode::Reference(depth) => depth,
        }
    }
}

impl From<Typed> for Subject {
    fn from(Typed { expr, ty }: Typed) -> Subject {
        Subject {
            value: expr,
            ty,
            home: Home::Nowhere,
        }
    }
}

impl Subject {
    pub fn at(spot: Spot, ty: Ty, lowered: Type) -> Subject {
        Subject {
            value: Expr::read(spot.place.clone(), lowered),
            ty,
            home: Home::Place(spot),
        }
    }

    pub fn part(&self, position: usize, ty: Ty, lowered: Type) -> Subject {
        let home = match &self.home {
            Home::Nowhere => Home::Nowhere,
            Home::Parts(parts) => parts.get(position).cloned().unwrap_or(Home::Nowhere),
            Home::Place(spot) => Home::Place(spot.inner(part(&self.value.ty, position))),
        };
        Subject {
            value: project(&self.value, position, lowered),
            ty,
            home,
        }
    }
}

impl Spot {
    pub fn inner(&self, access: prisma_ir::Access) -> Spot {
        Spot {
            place: self.place.clone().then(access),
            protection: self.protection,
            mode: match self.mode {
                Mode::Reference(_) => Mode::Behind,
                other => other,
            },
        }
    }
}

impl Home {
    pub fn holds_reference(&self) -> bool {
        match self {
            Home::Nowhere => false,
            Home::Place(spot) => spot.mode.depth() > 0,
            Home::Parts(parts) => parts.iter().any(Home::holds_reference),
        }
    }
}

impl Body<'_, '_> {
    /// Evaluates `written` in `out`.
    pub(super) fn subject(&mut self, written: &syn::Expr, out: &mut Block) -> Subject {
        let subject = match bare(written) {
            syn::Expr::Tuple(tuple) if !tuple.elems.is_empty() => {
                let parts = tuple.elems.iter().map(|it| self.tuple_part(it, out));
                let parts = parts.collect();
                Some(self.tuple_subject(tuple, parts))
            }
            _ => (self.link(written)).and_then(|it| self.linked_subject(written, it, out)),
        };
        subject.unwrap_or_else(|| self.erroneous().into())
    }

    pub(super) fn linked_subject(
        &mut self,
        written: &syn::Expr,
        link: Link,
        out: &mut Block,
    ) -> Option<Subject> {
        if let Link::Optional(..) = link {
            let (present, payload) = self.open_option(written, link, out)?;
            let ty = Ty::Option(payload.ty.into());
            let parts = ExprKind::Aggregate(vec![present.clone(), payload.value.clone()]);
            return Some(match payload.home.holds_reference() {
                true => Subject {
                    home: Home::Parts(vec![Home::Nowhere, payload.home]),
                    ..self.typed(parts, ty).into()
                },
                false => self.settle(
                    Typed {
                        expr: Expr::some_if(present, payload.value),
                        ty,
                    },
                    out,
                ),
            });
        }
        let mut located = match self.linked_operand(written, link)? {
            Operand::Place(located) => located,
            Operand::Value(value) => return Some(self.settle(value, out)),
        };
        out.append(&mut located.setup);
        located.place = self.locals.pin(located.place, out);
        let lowered = self.lower(&located.ty);
        let spot = Spot {
            place: located.place.clone(),
            protection: located.protection,
            mode: match bare(written) {
                _ if located.depth > 0 => Mode::Reference(located.depth),
                syn::Expr::Reference(_) if lowered.contains_map() => Mode::View,
                _ => Mode::Copy,
            },
        };
        // A copy of these would load much that no pattern looks at.
        let is_bulky = matches!(lowered, Type::Vec(_)) || lowered.contains(&Type::has_variants);
        if spot.mode != Mode::Copy || is_bulky && !lowered.contains_map() {
            reach(&spot.place, &lowered, out);
            return Some(Subject::at(spot, located.ty, lowered));
        }
        let value = self.read(written, Operand::Place(located))?;
        Some(Subject {
            home: Home::Place(spot),
            ..self.settle(value, out)
        })
    }

    pub(super) fn settle(&mut self, value: Typed, out: &mut Block) -> Subject {
        let expr = self.locals.repeatable("value", value.expr, out);
        Typed { expr, ty: value.ty }.into()
    }

    pub(super) fn tuple_subject(&mut self, at: &dyn Spanned, parts: Vec<Subject>) -> Subject {
        let ty = Ty::Tuple(parts.iter().map(|part| part.ty.clone()).collect());
        let ty = self.composite(at, ty);
        let (values, homes) = parts.into_iter().map(|it| (it.value, it.home)).unzip();
        Subject {
            home: Home::Parts(homes),
            ..self.typed(ExprKind::Aggregate(values), ty).into()
        }
    }

    /// The subject as a value that lives on, which a `&mut` reference cannot be part of.
    pub(super) fn owned(&mut self, at: &dyn Spanned, subject: Subject) -> Option<Typed> {
        if subject.home.holds_reference() {
            return self.refuse_reference(at);
        }
        self.require_copyable(at, &subject.ty)?;
        Some(Typed {
            expr: subject.value,
            ty: subject.ty,
        })
    }

    /// A subject that lies in a place, as an operand.
    pub(super) fn subject_operand(&self, subject: Subject, setup: Block) -> Operand {
        match subject.home {
            Home::Place(spot) if spot.mode != Mode::Copy => Operand::Place(Located {
                setup,
                depth: spot.mode.depth(),
                ..Located::new(spot.place, subject.ty, spot.protection)
            }),
            _ => Operand::Value(Typed {
                expr: Expr::block(setup, subject.value),
                ty: subject.ty,
            }),
        }
    }

    /// A tuple holds copies, so the parts after this one cannot change it.
    fn tuple_part(&mut self, written: &syn::Expr, out: &mut Block) -> Subject {
        let subject = self.subject(written, out);
        if subject.home.holds_reference() || self.lower(&subject.ty).contains_map() {
            return subject;
        }
        let (expr, ty) = (subject.value, subject.ty);
        self.settle(Typed { expr, ty }, out)
    }
}
