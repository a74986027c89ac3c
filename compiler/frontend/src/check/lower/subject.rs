//! What a pattern is matched against: a value, and the places that its parts live in.

use super::operands::{Located, Operand};
use super::snippets::{part, project};
use crate::check::thir::Protection;
use prisma_ir::{Block, Expr, ExprKind, Place, Type};

#[derive(Clone)]
pub struct Subject {
    /// It can be evaluated any number of times, until other code runs.
    pub value: Expr,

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
    /// The place itself: the subject is a `&mut` reference, of this [depth](super::operands::Located::depth).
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

impl From<Expr> for Subject {
    fn from(value: Expr) -> Subject {
        Subject {
            value,
            home: Home::Nowhere,
        }
    }
}

impl Subject {
    pub fn at(spot: Spot, ty: Type) -> Subject {
        Subject {
            value: Expr::read(spot.place.clone(), ty),
            home: Home::Place(spot),
        }
    }

    pub fn tuple(parts: Vec<Subject>) -> Subject {
        let ty = Type::Tuple(parts.iter().map(|it| it.value.ty.clone()).collect());
        Subject::aggregate(parts, ty)
    }

    pub fn aggregate(parts: Vec<Subject>, ty: Type) -> Subject {
        let (values, homes) = parts.into_iter().map(|it| (it.value, it.home)).unzip();
        Subject {
            value: Expr::new(ExprKind::Aggregate(values), ty),
            home: Home::Parts(homes),
        }
    }

    pub fn part(&self, position: usize) -> Subject {
        let value = project(&self.value, position);
        if value.ty.is_nothing() {
            return Expr::unit().into();
        }
        let home = match &self.home {
            Home::Nowhere => Home::Nowhere,
            Home::Parts(parts) => parts.get(position).cloned().unwrap_or(Home::Nowhere),
            Home::Place(spot) => Home::Place(spot.inner(part(&self.value.ty, position))),
        };
        Subject { value, home }
    }

    /// The subject as an operand, once `setup` has run.
    pub fn into_operand(self, setup: Block) -> Operand {
        match self.home {
            Home::Place(spot) if spot.mode != Mode::Copy => Operand::Place(Located {
                setup,
                depth: spot.mode.depth(),
                ..Located::new(spot.place, self.value.ty, spot.protection)
            }),
            _ => Operand::Value(Expr::block(setup, self.value)),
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
