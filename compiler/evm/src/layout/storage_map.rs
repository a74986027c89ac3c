//! From a slot that a run has used back to the fields that lie in it.

use super::{Home, Layout, Shape};
use alloy_primitives::U256;
use prisma_ir::{Program, ones};
use std::collections::BTreeMap;
use std::ops::Range;

/// No slot in a field's column has more bits, and hardly any hash has so few.
const DIRECT_BITS: usize = 224;

/// All slots of an entry lie within this many bits of its hash.
const ENTRY_BITS: usize = 128;

/// Which fields of a contract lie in which slots.
#[derive(Clone, Debug, Default)]
pub struct StorageMap {
    fields: Vec<Stored>,
    shift: usize,
    spills_share_slots: bool,
}

#[derive(Clone, Debug)]
struct Stored {
    name: String,
    slots: Range<usize>,
    is_transient: bool,
    has_column: bool,
    spills: bool,
}

impl Layout {
    pub fn storage_map(&self, program: &Program) -> StorageMap {
        let homes = program.fields.iter().zip(&self.homes);
        let fields = homes.filter_map(|(field, home)| {
            let Home::Storage(member, region) = home else {
                return None;
            };
            let shape = &member.shape;
            Some(Stored {
                name: field.name.clone(),
                slots: member.slot..member.slot + shape.slots(),
                is_transient: region.transient,
                has_column: shape
                    .any(&mut |part| matches!(part, Shape::Sequence { .. } | Shape::Direct(..))),
                spills: shape.any(&mut |part| matches!(part, Shape::Spilled(_))),
            })
        });
        StorageMap {
            fields: fields.collect(),
            shift: self.shift,
            spills_share_slots: self.spills_share_slots,
        }
    }
}

impl StorageMap {
    /// The names of the fields that share a slot, or of the one that has an entry there.
    ///
    /// `hashes` gives, for each hash of two words that the run has computed, the second word.
    pub fn fields(&self, slot: U256, hashes: &BTreeMap<U256, U256>) -> Vec<&str> {
        let spilled = || self.spilled_from(slot).find_map(|it| unhashed(it, hashes));
        let own = unhashed(slot, hashes);
        let Some(slot) = own.or_else(spilled) else {
            return Vec::new();
        };
        let (base, is_in_column) = (slot & ones(self.shift), slot.bit_len() > self.shift);
        self.names(|it| {
            !it.is_transient
                && it.slots.contains(&base.to())
                && (it.has_column || !is_in_column)
                && (it.spills || own.is_some())
        })
    }

    /// The same for a slot of transient storage.
    pub fn transient_fields(&self, slot: U256) -> Vec<&str> {
        self.names(|it| it.is_transient && U256::from(it.slots.start) == slot)
    }

    fn names(&self, test: impl Fn(&Stored) -> bool) -> Vec<&str> {
        let fields = self.fields.iter().filter(|it| test(it));
        fields.map(|it| it.name.as_str()).collect()
    }

    /// The slots whose numbers could have spilled to this one. A bit's position may have pushed out
    /// their top byte.
    fn spilled_from(&self, slot: U256) -> impl Iterator<Item = U256> {
        let lost = if self.spills_share_slots { 8 } else { 0 };
        (0..1_u32 << lost).map(move |top| (U256::from(top) << (256 - lost)) | (!slot >> lost))
    }
}

/// The slot, or that of the outermost map which has an entry there.
fn unhashed(mut slot: U256, hashes: &BTreeMap<U256, U256>) -> Option<U256> {
    while slot.bit_len() > DIRECT_BITS {
        let (hash, map) = hashes.range(..=slot).next_back()?;
        slot = ((slot - hash).bit_len() <= ENTRY_BITS).then_some(*map)?;
    }
    Some(slot)
}
