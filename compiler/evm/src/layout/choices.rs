//! Dictionary encoding: words that only ever hold what the constructor left in a few fields.
//!
//! Those values lie at the end of the code, and such a word holds a position there.

use super::shape::{Coding, Shape};
use super::table_size;
use prisma_ir::{FieldId, Program, Type};
use prisma_middle::analysis::{Bounds, Values};
use std::collections::BTreeSet;

/// More would make the search for a value's position slow.
const MAX_SOURCE_BYTES: usize = 320;

/// Fields whose values at the end of the constructor are in the code.
#[derive(Default)]
pub struct Sources {
    pub fields: BTreeSet<FieldId>,
    /// Each word in them starts at a multiple of this.
    pub unit: usize,
    pub bytes: usize,
}

impl Sources {
    /// Those of all words that could be choices.
    pub fn possible(program: &Program, bounds: &Bounds, stored: &[FieldId]) -> Sources {
        let mut all = Sources::default();
        for leaf in stored.iter().flat_map(|&field| bounds.leaves(field)) {
            let origins = leaf.values.origins.into_iter().flat_map(|it| it.fields());
            origins.for_each(|field| all.add(program, field));
        }
        all
    }

    pub fn add(&mut self, program: &Program, field: FieldId) {
        let ty = &program.fields[field.0].ty;
        if let Some(word) = word_of(ty).filter(|word| table_size(word) >= 8)
            && self.bytes + table_size(ty) <= MAX_SOURCE_BYTES
            && self.fields.insert(field)
        {
            self.bytes += table_size(ty);
            let mut other = table_size(word);
            while other > 0 {
                (self.unit, other) = (other, self.unit % other);
            }
        }
    }

    /// The shape of a word in `field` as a choice among these sources.
    pub fn choice(
        &self,
        program: &Program,
        field: FieldId,
        ty: &Type,
        values: &Values,
    ) -> Option<Shape> {
        let origins = values.origins?;
        let type_of = |field: FieldId| &program.fields[field.0].ty;
        let is_source = |it| self.fields.contains(&it) && word_of(type_of(it)) == Some(ty);
        let start = origins.fields().find(|&it| it == field);
        let is_possible = origins.fields().next().is_some()
            && origins.fields().all(is_source)
            && (start.is_none() || type_of(field).is_word());
        is_possible.then(|| {
            let bits = (self.bytes / self.unit).ilog2() as usize + 1;
            Shape::Coded(bits, Coding::Choice { origins, start })
        })
    }
}

/// The type of a word, or of the words in an array.
fn word_of(ty: &Type) -> Option<&Type> {
    match ty {
        Type::Array(element, _) => word_of(element),
        _ => ty.is_word().then_some(ty),
    }
}
