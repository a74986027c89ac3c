//! Infers which numbers name a cell of a board, so that a click on the cell can enter them.

use crate::flow::{Flow, Slot};
use prisma_ir::{BinaryOp, Type};
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    /// Counts all the cells.
    Index,
    Row,
    Column,
}

#[derive(Clone, Copy)]
pub struct Coordinate {
    pub axis: Axis,
    /// What the program calls the first cell, row or column.
    pub first: u64,
    /// The length of a row, where the program divides one array into rows.
    pub width: Option<u64>,
}

/// Follows the indices into a board back to where they come from, the plainest first.
pub fn coordinates(flow: &Flow, board: &[Slot], ty: &Type) -> BTreeMap<Slot, Coordinate> {
    let row = ty.element().filter(|it| it.element().is_some());
    let axis_of = |indexed: &Type| match row {
        None => (indexed == ty).then_some(Axis::Index),
        Some(row) if indexed == row => Some(Axis::Column),
        Some(_) => (indexed == ty).then_some(Axis::Row),
    };
    let is_width = |width: &u64| match ty {
        Type::Array(_, length) => (2..*length as u64).contains(width),
        _ => *width > 1,
    };
    let (copies, mut found) = (flow.targets(board.to_vec()), BTreeMap::new());
    let indexings = flow.indexings.iter();
    let mut pending: Vec<(&Slot, Coordinate)> = indexings
        .filter(|it| copies.contains(&it.array))
        .filter_map(|it| {
            let (axis, first, width) = (axis_of(&it.ty)?, 0, None);
            Some((&it.index, Coordinate { axis, first, width }))
        })
        .collect();
    while !pending.is_empty() {
        for (slot, coordinate) in std::mem::take(&mut pending) {
            for source in flow.sources([slot.clone()]) {
                found.entry(source).or_insert(coordinate);
            }
        }
        for operation in &flow.operations {
            let (left, right) = (&operation.left, &operation.right);
            match (operation.op, found.get(&operation.result)) {
                (BinaryOp::Sub, Some(&whole)) if flow.literal(right) == Some(1) => {
                    pending.push((left, Coordinate { first: 1, ..whole }));
                }
                (BinaryOp::Add, Some(&whole)) if whole.axis == Axis::Index => {
                    for (rows, column) in [(left, right), (right, left)] {
                        if let Some((row, width)) = factors(flow, rows).filter(|it| is_width(&it.1))
                        {
                            let (first, width) = (0, Some(width));
                            let along = |axis| Coordinate { axis, first, width };
                            pending
                                .extend([(row, along(Axis::Row)), (column, along(Axis::Column))]);
                        }
                    }
                }
                _ => {}
            }
        }
        pending.retain(|(slot, _)| !found.contains_key(*slot));
    }
    found
}

/// If the slot holds a product with a literal, the other factor and that literal.
fn factors<'a>(flow: &'a Flow, product: &Slot) -> Option<(&'a Slot, u64)> {
    let mut operations = flow.operations.iter();
    let it = operations.find(|it| it.op == BinaryOp::Mul && it.result == *product)?;
    let mut orders = [(&it.left, &it.right), (&it.right, &it.left)].into_iter();
    orders.find_map(|(factor, literal)| Some((factor, flow.literal(literal)?)))
}
