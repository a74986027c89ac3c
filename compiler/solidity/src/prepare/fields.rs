//! Scalar replacement of aggregates: chooses the fields that are replaced by their parts.
//!
//! The members of a struct can then share a slot with other fields, and the elements of a small
//! array that only the constructor writes can be immutables.

use crate::declarable::static_words;
use prisma_ir::{Field, Program, Type};
use prisma_middle::analysis::fixed_fields;
use prisma_middle::rewrite::flatten_fields;

/// Each word of an immutable takes 33 bytes wherever it is read.
const MAX_IMMUTABLE_WORDS: usize = 8;
const MAX_MEMBERS: usize = 16;

pub fn flatten(program: &mut Program) {
    flatten_fields(program, wanted);
}

fn wanted(program: &Program) -> Vec<bool> {
    let splits = |(field, fixed): (&Field, bool)| match &field.ty {
        Type::Array(..) => {
            fixed && static_words(&field.ty).is_some_and(|words| words <= MAX_IMMUTABLE_WORDS)
        }
        ty => (1..=MAX_MEMBERS).contains(&ty.members().len()),
    };
    program
        .fields
        .iter()
        .zip(fixed_fields(program))
        .map(splits)
        .collect()
}
