//! What an expression gives before it is read: a place or a value.

use super::snippets::{op, require};
use crate::check::thir::Protection;
use prisma_ir::BinaryOp::{And, Le};
use prisma_ir::{Access, Block, Expr, ExprKind, Panic, Place, Root, Stmt, Type};

/// An expression that is not yet read.
pub enum Operand {
    Place(Located),
    Value(Expr),
}

pub struct Located {
    /// Computes the temporary that the place lies in, if it does.
    pub setup: Block,
    pub place: Place,
    pub ty: Type,
    pub protection: Option<Protection>,
    /// How many `&mut`s lie between the expression and the place: 2 for a `&mut &mut T`.
    pub depth: usize,
    /// [`Binding::age`](super::locals::Binding::age) of the name that the expression starts with. Fields are the oldest.
    pub age: usize,
}

impl Located {
    pub fn new(place: Place, ty: Type, protection: Option<Protection>) -> Located {
        Located {
            setup: Vec::new(),
            place,
            ty,
            protection,
            depth: 0,
            age: usize::MAX,
        }
    }
}

impl Operand {
    pub fn ty(&self) -> &Type {
        match self {
            Operand::Place(located) => &located.ty,
            Operand::Value(value) => &value.ty,
        }
    }

    pub fn root(root: Root, ty: Type, protection: Option<Protection>) -> Operand {
        Operand::Place(Located {
            age: 0,
            ..Located::new(Place::whole(root), ty, protection)
        })
    }

    /// See [`Located::depth`].
    pub fn depth(&self) -> usize {
        match self {
            Operand::Place(located) => located.depth,
            Operand::Value(_) => 0,
        }
    }

    /// `*self`. Only a `&mut` reference leads to something that can be changed.
    pub fn pointee(self) -> Operand {
        match self.depth().checked_sub(1) {
            Some(depth) => self.at_depth(depth),
            None => self.read_only(Protection::Reference),
        }
    }

    /// The same place, but not as a `&mut` reference.
    pub fn dereferenced(self) -> Operand {
        self.at_depth(0)
    }

    fn at_depth(mut self, depth: usize) -> Operand {
        if let Operand::Place(located) = &mut self {
            located.depth = depth;
        }
        self
    }

    pub fn read_only(self, why: Protection) -> Operand {
        let mut operand = self.dereferenced();
        if let Operand::Place(located) = &mut operand {
            located.protection = located.protection.or(Some(why));
        }
        operand
    }
}

/// A collection at a place whose indices are pinned.
#[derive(Clone)]
pub struct Items {
    pub place: Place,
    pub ty: Type,
    pub element: Type,
}

impl Items {
    pub fn at(&self, index: &Expr) -> Expr {
        Expr::read(
            self.place.clone().then(Access::Index(index.clone())),
            self.element.clone(),
        )
    }

    pub fn length(&self) -> Expr {
        Expr::length(self.place.clone(), &self.ty)
    }

    pub fn require_range(&self, start: &Expr, end: &Expr) -> Stmt {
        let is_inside = op(&op(start, Le, end), And, &op(end, Le, &self.length()));
        require(is_inside, Panic::OutOfBounds)
    }

    pub fn pop(&self) -> Expr {
        Expr::new(ExprKind::Pop(self.place.clone()), self.element.clone())
    }
}
