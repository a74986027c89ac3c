//! Bin packing by branch and bound: finds the slots that make an instance cheapest over its life.

use super::pack::Users;
use super::shape::Shape;
use prisma_fork::Costs;
use std::cmp::Reverse;

/// How many values are placed in all, once a first partition is found.
const MAX_PLACINGS: usize = 1500;

#[derive(Clone, Copy)]
struct Bin {
    bits: usize,
    has_sequence: bool,
    users: Users,
}

struct Search<'a> {
    shapes: &'a [Shape],
    users: &'a [Users],
    costs: Costs,
    order: Vec<usize>,
    bins: Vec<Bin>,
    /// The bin of each value that is placed, in order.
    chosen: Vec<usize>,
    best: Option<(usize, Vec<usize>)>,
    placings: usize,
}

/// The values that end in each slot. Only the first of them can have whole slots before that.
pub fn cheapest_partition(shapes: &[Shape], users: &[Users], costs: Costs) -> Vec<Vec<usize>> {
    let mut order: Vec<usize> = (0..shapes.len()).collect();
    order.sort_by_key(|&value| {
        (
            shapes[value].size().full == 0,
            Reverse(shapes[value].size().tail),
        )
    });
    let mut search = Search {
        shapes,
        users,
        costs,
        order,
        bins: Vec::new(),
        chosen: Vec::new(),
        best: None,
        placings: 0,
    };
    search.extend(0);
    let (_, chosen) = search.best.expect("the first descent is never cut short");
    let mut groups = vec![Vec::new(); chosen.iter().max().map_or(0, |last| last + 1)];
    for (value, bin) in search.order.into_iter().zip(chosen) {
        groups[bin].push(value);
    }
    groups
}

impl Search<'_> {
    /// Tries each bin for the next value, the cheapest first. No value lowers the `price`.
    fn extend(&mut self, price: usize) {
        if let Some((best, _)) = self.best {
            self.placings += 1;
            if price >= best || self.placings > MAX_PLACINGS {
                return;
            }
        }
        let Some(&value) = self.order.get(self.chosen.len()) else {
            return self.best = Some((price, self.chosen.clone()));
        };
        let size = self.shapes[value].size();
        let alone = Bin {
            bits: if size.tail == 0 { 256 } else { size.tail },
            has_sequence: self.shapes[value].inline_elements().is_some(),
            users: self.users[value],
        };
        let shared = self.bins.iter().enumerate().filter_map(|(index, &bin)| {
            let joined = bin.with(alone).filter(|_| size.full == 0)?;
            Some((self.price(joined) - self.price(bin), index, joined))
        });
        let mut choices: Vec<_> = shared.collect();
        choices.push((self.price(alone), self.bins.len(), alone));
        choices.sort_by_key(|choice| choice.0);
        for (more, index, bin) in choices {
            let before = self.bins.clone();
            self.bins.resize(before.len().max(index + 1), bin);
            self.bins[index] = bin;
            self.chosen.push(index);
            self.extend(price + more);
            self.chosen.pop();
            self.bins = before;
        }
    }

    fn price(&self, bin: Bin) -> usize {
        self.costs.new_slot - self.costs.changed_slot + bin.users.gas(self.costs)
    }
}

impl Bin {
    fn with(mut self, other: Bin) -> Option<Bin> {
        let clashes = self.has_sequence && other.has_sequence;
        self.bits += other.bits;
        self.has_sequence |= other.has_sequence;
        self.users.add(other.users);
        (self.bits <= 256 && !clashes).then_some(self)
    }
}
