//! Reads and writes of places.

use super::Walker;
use super::cells::{CellId, Change, element_of, index_type, is_sequence, leaf_count};
use super::findings::Store;
use super::state::{Computation, Definition, Position, Symbol, Symbols};
use super::values::{Origins, Usual, Values, natural};
use crate::analysis::Roots;
use crate::analysis::range::Range;
use prisma_ir::{Access, BinaryOp, Expr, Place, Root, Type};
use smallvec::SmallVec;
use std::rc::Rc;

/// Up to this length, an array is known from what is known of each of its elements.
const MAX_ELEMENTS: usize = 16;

/// A place whose path has been walked and checked.
#[derive(Clone)]
pub struct Target<'a> {
    pub first: CellId,
    pub ty: &'a Type,
    positions: SmallVec<[Position; 2]>,
}

impl<'a> Target<'a> {
    pub fn whole(first: CellId, ty: &'a Type) -> Target<'a> {
        let positions = SmallVec::new();
        Target {
            first,
            ty,
            positions,
        }
    }

    pub fn element(mut self, at: Position) -> Target<'a> {
        self.first += usize::from(is_sequence(self.ty));
        self.ty = element_of(self.ty).expect("the IR is well typed");
        self.positions.push(at);
        self
    }
}

impl<'a> Walker<'a> {
    pub(super) fn indices(&mut self, place: &'a Place) -> Symbols {
        place.indices().map(|index| self.word(index)).collect()
    }

    pub(super) fn target(&mut self, place: &'a Place) -> Target<'a> {
        let indices = self.indices(place);
        self.walk_path(place, &indices)
    }

    /// The first cell of a place, and its type.
    pub(super) fn cell_of(&self, root: Root, path: &[Access]) -> (CellId, &'a Type) {
        let start = self.plan.variable(self.frame.function, root);
        path.iter().fold(start, |(first, ty), access| {
            let before = match access {
                Access::Member(index) => {
                    ty.members()[..*index].iter().map(|ty| leaf_count(ty)).sum()
                }
                _ => usize::from(is_sequence(ty)),
            };
            (first + before, access.ty(ty))
        })
    }

    pub(super) fn walk_path(&mut self, place: &'a Place, indices: &[Symbol]) -> Target<'a> {
        let (first, ty) = self.cell_of(place.root, &[]);
        let (mut target, mut indices) = (Target::whole(first, ty), indices.iter());
        for (depth, access) in place.path.iter().enumerate() {
            if let Access::Member(_) = access {
                (target.first, target.ty) = self.cell_of(place.root, &place.path[..=depth]);
                continue;
            }
            let index = *indices.next().expect("each index was evaluated");
            if depth == 0 && self.plan.program.is_of_instance(place.root) {
                // A transaction sees the record of one instance only.
                target.ty = access.ty(target.ty);
                continue;
            }
            let length = matches!(access, Access::Index(_)).then(|| self.length(&target));
            if let (Some(length), Access::Index(at)) = (length, access) {
                let inside = self.holds(BinaryOp::Lt, index, length);
                self.prove(at, inside.then_some(index));
                self.require(BinaryOp::Lt, index, length);
            }
            target = target.element(Position { index, length });
        }
        target
    }

    pub(super) fn length(&mut self, list: &Target) -> Symbol {
        match list.ty {
            Type::Array(_, length) => self.table.constant(natural(*length)),
            _ => self.load(list, 0),
        }
    }

    pub(super) fn read(&mut self, target: &Target) -> Symbols {
        let leaves = (0..leaf_count(target.ty)).map(|leaf| self.load(target, leaf));
        let symbols: Symbols = leaves.collect();
        if let Type::Array(_, length @ ..=MAX_ELEMENTS) = *target.ty {
            symbols.iter().for_each(|&all| self.gather(all, length));
        }
        symbols
    }

    /// Learns what all elements have in common, if each has been looked at.
    fn gather(&mut self, all: Symbol, count: usize) {
        let (length, mut common) = (Some(self.table.constant(natural(count))), Values::NONE);
        for index in 0..count {
            let index = self.table.constant(natural(index));
            let at = Position { index, length };
            match self.state.computed.get(&Computation::Element { all, at }) {
                Some(&element) => common = common.join(self.values(element)),
                None => return,
            }
        }
        let mut facts = std::mem::take(&mut self.state.facts);
        self.learn(&mut facts, all, &common);
        self.state.facts = facts;
    }

    pub(super) fn variable(&mut self, cell: CellId) -> Symbol {
        if let Some(&symbol) = self.state.variables.get(&cell) {
            return symbol;
        }
        let symbol = match self.is_blank(cell) {
            true => self.truth(false),
            false => self.symbol_for(cell),
        };
        self.state.variables.set(cell, symbol);
        symbol
    }

    /// Whether it is part of a field that the constructor has not written yet.
    fn is_blank(&self, cell: CellId) -> bool {
        match (self.cells.all[cell].root, self.state.written) {
            (Some(root @ Root::Field(_)), Some(written)) => !written.may_hold(root),
            _ => false,
        }
    }

    /// What storing a value would do to a field.
    pub(super) fn effect_of_store(&mut self, target: &Target, value: &[Symbol]) -> Store {
        let is_zero = |&symbol: &Symbol| self.values(symbol).only() == Some(natural(0));
        if self.is_blank(target.first) && value.iter().all(is_zero) {
            return Store::Blank;
        }
        if !target.ty.is_word() {
            return Store::Changes;
        }
        let old = self.load(target, 0);
        match self.holds(BinaryOp::Eq, old, value[0]) {
            true => Store::Same,
            false => Store::Changes,
        }
    }

    /// Any value of a cell. If it has none yet, nothing gets here yet.
    pub(super) fn symbol_for(&mut self, cell: CellId) -> Symbol {
        let values = self.cells.read(cell).clone();
        self.state.is_dead |= values.is_empty();
        self.table.fresh(values)
    }

    pub(super) fn load(&mut self, target: &Target, leaf: usize) -> Symbol {
        let cell = target.first + leaf;
        let whole = self.variable(cell);
        target.positions.iter().fold(whole, |all, &at| {
            let computation = Computation::Element { all, at };
            if let Some(&element) = self.state.computed.get(&computation) {
                return element;
            }
            let support = self.cells.all[cell].support;
            let definition =
                support.map_or(Definition::Unknown, |it| Definition::Element(it, at.index));
            let element = self.table.define(self.values(all).clone(), definition);
            self.state.computed.set(computation, element);
            element
        })
    }

    pub(super) fn write(&mut self, target: &Target, value: &[Symbol]) {
        for (leaf, &symbol) in value.iter().enumerate() {
            self.store(target, leaf, symbol, Change::Set);
        }
    }

    pub(super) fn store(&mut self, target: &Target, leaf: usize, symbol: Symbol, change: Change) {
        if self.state.is_dead {
            return;
        }
        let (cell, mut values) = (target.first + leaf, Values::clone(self.values(symbol)));
        let field = self.cells.all[cell].root;
        let field = field.filter(|root| matches!(root, Root::Field(_)));
        if let (Some(field), Some(written)) = (field, &mut self.state.written) {
            *written |= Roots::of(field);
        }
        if field.is_some() && self.constructs {
            // Whatever it is, the field is its origin.
            values.origins = Some(Origins::default());
        }
        if let Some(support) = self.cells.all[cell]
            .support
            .filter(|_| values.others.is_some())
        {
            let indices = match target.positions[..] {
                [at] => Values::clone(self.values(at.index)),
                _ => Values::any(&index_type()),
            };
            self.cells.write(support, &indices, Change::Set);
        }
        if matches!(change, Change::Step(_)) {
            let reached = self.cells.write(cell, &values, change);
            self.assume(symbol, &reached.without_guesses());
        } else {
            self.cells.write(cell, &values, change);
        }
        let Some(&at) = target.positions.last() else {
            return self.state.variables.set(cell, symbol);
        };
        if let Some(&old) = self.state.variables.get(&cell) {
            let all = self.table.fresh(self.values(old).join(self.values(symbol)));
            self.state.variables.set(cell, all);
            if target.positions.len() == 1 {
                self.state
                    .computed
                    .set(Computation::Element { all, at }, symbol);
            }
        }
    }

    /// Computes `old op right`, and tells how that relates to `old`.
    pub(super) fn step(
        &mut self,
        op: BinaryOp,
        ty: &Type,
        operands: [Symbol; 2],
        right: &Expr,
    ) -> (Symbol, Change) {
        use BinaryOp::{Add, BitAnd, Div, Rem, Shr, Sub, WrappingAdd, WrappingSub};
        let (new, amount) = (
            self.operate(op, ty, operands, right),
            self.values(operands[1]).range(),
        );
        let is_exact = matches!(self.table.nodes[new].definition, Definition::Exact(..));
        let change = match op {
            Add | WrappingAdd if is_exact || ty.is_unsigned() => Change::Step(amount),
            Sub | Div | Rem | BitAnd | Shr if ty.is_unsigned() => Change::Step(Range::ZERO),
            WrappingSub if is_exact && ty.is_unsigned() => Change::Step(Range::ZERO),
            Sub | WrappingSub if is_exact => Change::Step(Range::ZERO.apply(Sub, amount)),
            _ => Change::Set,
        };
        (new, change)
    }

    /// Adds one to the length of a sequence, or takes one away. Gives the old length.
    fn resize(&mut self, list: &Target, op: BinaryOp) -> Symbol {
        let (length, one) = (self.length(list), self.table.constant(natural(1)));
        let new = self.binary(op, &self.plan.length, length, one);
        self.store(
            list,
            0,
            new,
            Change::Step(Range::truth(op == BinaryOp::Add)),
        );
        length
    }

    pub(super) fn push(&mut self, list: Target, element: &[Symbol]) {
        let index = self.resize(&list, BinaryOp::Add);
        self.write(
            &list.element(Position {
                index,
                length: None,
            }),
            element,
        );
    }

    pub(super) fn pop(&mut self, list: Target) -> Symbols {
        self.resize(&list, BinaryOp::Sub);
        let index = self
            .table
            .fresh(Values::within(Range::of_type(&Type::U256), Usual::Any));
        let last = list.element(Position {
            index,
            length: None,
        });
        let element = self.read(&last);
        // What is learnt of the elements that remain is not true of copies that have them all.
        self.write(&last, &element);
        element
    }

    pub(super) fn values(&self, symbol: Symbol) -> &Rc<Values> {
        self.table.values(&self.state.facts, symbol)
    }

    /// Forgets the variables that something else may write, and gives what they held.
    pub(super) fn forget(&mut self, writes: Roots) -> Vec<(CellId, Symbol)> {
        if writes.has_message() {
            self.environment.0.clear();
        }
        self.state.written.iter_mut().for_each(|it| *it |= writes);
        let (cells, own) = (&self.cells.all, self.plan.locals(self.frame.function));
        let is_written = |&mut (cell, _): &mut (CellId, _)| match cells[cell].root {
            Some(Root::Local(_)) if !own.contains(&cell) => false,
            root => root.is_some_and(|root| writes.may_hold(root)),
        };
        self.state.variables.0.extract_if(.., is_written).collect()
    }
}
