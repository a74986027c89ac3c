//! `&mut items[a..b]`. It is no place, so a function gets a copy, which is stored back.

use super::Lower;
use super::operands::{Items, Located, Operand};
use super::pipeline::Pipeline;
use super::snippets::{op, word};
use crate::check::thir::{Kind, Node, Range};
use prisma_ir::BinaryOp::{WrappingAdd, WrappingSub};
use prisma_ir::{Block, Expr, Place, Type};

/// The collection and the range of `items[a..b]`, unless that is all of it.
pub fn part(node: &Node) -> Option<(&Node, &Range)> {
    match &node.kind {
        Kind::Slice(base, range) if range.start.is_some() || range.end.is_some() => {
            Some((base, range))
        }
        _ => None,
    }
}

/// Likewise for `&mut items[a..b]`.
pub fn lent_part(node: &Node) -> Option<(&Node, &Range)> {
    match &node.kind {
        Kind::BorrowMut(inner) => part(inner),
        _ => None,
    }
}

impl Lower<'_, '_> {
    /// Evaluates `&mut base[range]` in `out`. Gives the collection, and the two ends.
    pub(super) fn borrow_part(
        &mut self,
        base: &Node,
        range: &Range,
        out: &mut Block,
    ) -> Option<(Items, Expr, Expr)> {
        let operand = self.operand(base)?;
        if operand.ty().element().is_none() {
            let help = "use an array or `Bytes`";
            return self.refuse(&base.span, operand.ty(), "cannot be changed in part", help);
        }
        let located = self.reference_to(base, operand)?;
        let items = self.items(located, out);
        let (start, end) = self.ends(&items, range, out);
        out.push(items.require_range(&start, &end));
        Some((items, start, end))
    }

    /// Copies elements into a local of type `ty`, in `out`. `after` stores them back.
    pub(super) fn copy_part(
        &mut self,
        (items, start, end): (Items, Expr, Expr),
        at: &Node,
        ty: &Type,
        (out, after): (&mut Block, &mut Block),
    ) -> Option<Place> {
        let count = op(&end, WrappingSub, &start);
        let copy = self.part_of(items.clone(), start.clone(), end, Vec::new());
        let copy = self.convert_items(&at.span, Operand::Value(copy), ty)?;
        let local = self.locals.declare("part", copy, out);
        self.locals.make_mutable(local);
        let part = Items {
            place: Place::local(local),
            ty: ty.clone(),
            element: items.element.clone(),
        };
        after.push(self.count_up(word(0), count, |this, at, _| {
            this.move_over(&items.at(&op(&at, WrappingAdd, &start)), part.at(&at))
        }));
        Some(part.place)
    }

    /// `base[range].iter_mut()`, which works in place.
    pub(super) fn over_part(&mut self, base: &Node, range: &Range) -> Option<Pipeline> {
        let mut out = Vec::new();
        let (items, start, end) = self.borrow_part(base, range, &mut out)?;
        let whole = Located {
            setup: out,
            depth: 1,
            ..Located::new(items.place, items.ty, None)
        };
        let mut pipeline = self.over_places(Operand::Place(whole));
        (pipeline.rounds.start, pipeline.rounds.end) = (start, end);
        Some(pipeline)
    }
}
