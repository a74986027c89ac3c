//! The type of an integer that nothing gives one.
//!
//! Rust decides it by use: an index is a `usize`, an exponent a `u32`, and the rest are `i32`s. A
//! contract takes 256 bits for those whose width does not show, so that a count can be multiplied
//! with an amount.

use prisma_ir::{IntType, Type};
use std::collections::BTreeSet;

/// A use of an integer that allows any type, but bears on its default.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Use {
    /// Others rely on its encoding: it is in a message, read by a client, or packed.
    Public,
    /// An argument that Rust takes as a `usize`.
    Count,
    /// An index or a length.
    Position,
    /// An exponent or a number of bits, which Rust has as a `u32`.
    Exponent,
    /// It is converted to one of alloy's types.
    Widened,
    /// The operand of `!`.
    Inverted,
    /// The operand of `<<`, or of a method whose result depends on the width.
    Measured,
}

#[derive(Clone, Default)]
pub struct Uses(BTreeSet<Use>);

impl Uses {
    pub fn add(&mut self, used: Use) {
        self.0.insert(used);
    }

    /// For an integer that need not be signed.
    pub fn fallback(&self) -> Type {
        let has = |used: Use| self.0.contains(&used);
        let shows_width = has(Use::Inverted) || has(Use::Measured);
        match () {
            _ if has(Use::Public) => Type::U256,
            _ if has(Use::Count) || has(Use::Position) && shows_width => Type::USIZE,
            _ if has(Use::Position) => Type::U256,
            _ if has(Use::Exponent) => Type::Int(IntType::U32),
            _ if has(Use::Inverted) && !has(Use::Widened) => Type::Int(IntType::I32),
            _ => Type::U256,
        }
    }

    /// Whether nothing tells of any other type than Rust's `i32`.
    pub fn mean_i32(&self) -> bool {
        self.0.iter().all(|&used| used >= Use::Inverted)
    }
}
