//! Rank tables: arrays in which only some elements can be other than zero.

use prisma_middle::analysis::Values;

/// For each element, how many before it take any bits.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Ranks {
    /// For each eight elements: how many come before them, and a bit for each, from the top.
    pub table: Vec<u8>,
    pub count: usize,
}

impl Ranks {
    /// Nothing if too few can be left out.
    pub fn of(support: &Values, length: usize) -> Option<Ranks> {
        let (mut table, mut count) = (Vec::new(), 0);
        for first in (0..length).step_by(8) {
            let has = |bit: usize| first + bit < length && support.can_be(first + bit);
            let bits = (0..8).fold(0, |bits, bit| bits << 1 | u8::from(has(bit)));
            table.extend([u8::try_from(count).ok()?, bits]);
            count += bits.count_ones() as usize;
        }
        (1..length)
            .contains(&count)
            .then_some(Ranks { table, count })
    }

    pub fn of_element(&self, index: usize) -> Option<usize> {
        let &[before, bits] = self.table.get(index / 8 * 2..)?.first_chunk()?;
        let moved = usize::from(bits) << (index % 8);
        (moved & 0x80 != 0).then(|| usize::from(before) + (moved >> 8).count_ones() as usize)
    }
}
