//! Rank tables: arrays in which only some elements can be other than zero.

use alloy_primitives::U256;
use prisma_middle::analysis::Values;

/// The bytes of code that each way to find a rank takes beside its tables, and its gas in one call.
const ROWS: (usize, usize) = (40, 450);
const BITMAP: (usize, usize) = (70, 700);

/// A word has a byte for each.
const MAX_ROWS: usize = 32;

/// For each element, how many before it take any bits.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Ranks {
    /// The indices of those that do.
    present: Vec<usize>,
    pub lookup: Lookup,
}

/// How code finds a rank.
#[derive(Debug, PartialEq, Eq, Hash)]
pub enum Lookup {
    Rows(Rows),
    /// For each eight elements: how many come before them, and a bit for each, from the top.
    Bitmap(Vec<u8>),
}

/// Rows of one length, with one run of elements in each, as on a board of any convex shape.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub struct Rows {
    pub period: usize,
    /// Up to the last that has a run. Each word below has a byte for each, and the last is lowest.
    pub count: usize,
    /// How many elements before the run take no bits, and how many do.
    pub skipped: U256,
    pub before: U256,
    pub widths: U256,
}

impl Ranks {
    /// Nothing if too few can be left out.
    pub fn of(support: &Values, length: usize) -> Option<Ranks> {
        let present: Vec<usize> = (0..length).filter(|&it| support.can_be(it)).collect();
        (1..length.min(256))
            .contains(&present.len())
            .then_some(())?;
        let mut periods = (length.div_ceil(MAX_ROWS)..=length).rev();
        let lookup = match periods.find_map(|period| Rows::of(&present, period)) {
            Some(rows) => Lookup::Rows(rows),
            None => Lookup::Bitmap(bitmap(&present, length)),
        };
        Some(Ranks { present, lookup })
    }

    pub fn count(&self) -> usize {
        self.present.len()
    }

    pub fn of_element(&self, index: usize) -> Option<usize> {
        self.present.binary_search(&index).ok()
    }

    /// In bytes of code, and in gas for one call.
    pub fn cost(&self) -> (usize, usize) {
        match &self.lookup {
            Lookup::Rows(rows) => (ROWS.0 + 3 * rows.count, ROWS.1),
            Lookup::Bitmap(table) => (BITMAP.0 + table.len(), BITMAP.1),
        }
    }
}

impl Rows {
    fn of(present: &[usize], period: usize) -> Option<Rows> {
        let mut rows = Rows {
            period,
            count: present.last()? / period + 1,
            ..Rows::default()
        };
        let mut before = 0;
        for run in present.chunk_by(|a, b| a / period == b / period) {
            (run[run.len() - 1] - run[0] < run.len()).then_some(())?;
            let shift = 8 * (rows.count - 1 - run[0] / period);
            let byte = |number: usize| Some(U256::from(u8::try_from(number).ok()?) << shift);
            rows.skipped |= byte(run[0] - before)?;
            rows.before |= byte(before)?;
            rows.widths |= byte(run.len())?;
            before += run.len();
        }
        Some(rows)
    }
}

fn bitmap(present: &[usize], length: usize) -> Vec<u8> {
    let entry = |first: usize| {
        let before = present.partition_point(|&it| it < first);
        let own = present[before..].iter().take_while(|&&it| it < first + 8);
        let bits = own.fold(0, |bits, index| bits | 0x80 >> (index - first));
        [before as u8, bits]
    };
    (0..length).step_by(8).flat_map(entry).collect()
}
