//! Greedy bin packing: packs values into slots, so that those which an entry uses together share
//! one.

use super::search::cheapest_partition;
use super::shape::{Member, Shape};
use prisma_fork::Costs;
use std::cmp::Reverse;
use std::rc::Rc;

/// How many partly filled slots are considered for a value. It keeps packing linear.
const MAX_OPEN: usize = 32;

/// A call is taken to use no more of the slots of a large value.
const MAX_USED: usize = 4;

/// The entries that use a value, as sets of their numbers modulo 128.
#[derive(Clone, Copy, Debug, Default)]
pub struct Users {
    pub touch: u128,
    pub write: u128,
}

impl Users {
    pub const ONE: Users = Users { touch: 1, write: 1 };

    /// Sharing a slot saves more between writes than between reads.
    fn affinity(self, other: Users) -> u32 {
        (self.touch & other.touch).count_ones() + 2 * (self.write & other.write).count_ones()
    }

    /// For one slot, in one call of each.
    pub fn gas(self, costs: Costs) -> usize {
        let [touch, write] = [self.touch, self.write].map(|set| set.count_ones() as usize);
        touch * costs.load + write * (costs.changed_slot - costs.load)
    }

    pub fn add(&mut self, other: Users) {
        self.touch |= other.touch;
        self.write |= other.write;
    }
}

/// How values are put into slots.
#[derive(Clone, Copy)]
pub enum Packing {
    Greedy,
    /// By a search, where each slot is made anew for few calls.
    Cheapest(Costs),
}

/// Values that end in the same slot. Only the first can have whole slots before that.
#[derive(Default)]
struct Group {
    values: Vec<usize>,
    full: usize,
    bits: usize,
    has_sequence: bool,
    users: Users,
}

impl Group {
    fn add(&mut self, value: usize, shape: &Shape, users: Users) {
        self.values.push(value);
        self.full += shape.size().full;
        self.bits += shape.size().tail;
        self.has_sequence |= shape.inline_elements().is_some();
        self.users.add(users);
    }
}

/// Gives the place of each value, and the number of slots.
pub fn pack(mut shapes: Vec<Shape>, users: &[Users], packing: Packing) -> (Vec<Member>, usize) {
    let mut groups = group(&shapes, users, packing);
    // The busiest group gets slot 0, which is the cheapest to name.
    groups.sort_by_key(|group| Reverse(group.users.affinity(group.users)));
    let mut places = vec![(0, 0, 0); shapes.len()];
    let mut slots = 0;
    for mut group in groups {
        // The topmost word is read without a mask, and the widest has the longest.
        group.values.sort_by_key(|&value| {
            let (size, shape) = (shapes[value].size(), &shapes[value]);
            let is_wide = matches!(shape, Shape::Word(33..));
            (size.full == 0, if is_wide { size.tail } else { 0 })
        });
        let mut used = group.bits;
        for &value in &group.values {
            if let Shape::Sequence { start, .. } = &mut shapes[value] {
                *start = group.bits;
                used = used.max(shapes[value].used());
            }
        }
        let mut bit = 0;
        for &value in &group.values {
            let size = shapes[value].size();
            places[value] = (slots + group.full - size.full, bit, used);
            bit += size.tail;
        }
        slots += group.full + usize::from(group.bits > 0);
    }
    let member = |(shape, (slot, bit, used))| Member {
        shape: Rc::new(shape),
        slot,
        bit,
        used,
    };
    (shapes.into_iter().zip(places).map(member).collect(), slots)
}

/// The gas for the slots of these values in one call of each user, if a new slot serves for so many.
pub fn price(
    shapes: &[Shape],
    users: &[Users],
    packing: Packing,
    costs: Costs,
    calls: usize,
) -> usize {
    let prices = group(shapes, users, packing).into_iter().map(|group| {
        let new = (costs.new_slot - costs.changed_slot) / calls;
        let used = group.users.gas(costs);
        let slots = group.full + usize::from(group.bits > 0);
        // The bits beside a length are missed by the first elements.
        let crowded = group
            .values
            .iter()
            .map(|&value| crowding(&shapes[value], group.bits));
        slots * new + slots.min(MAX_USED) * used + crowded.sum::<usize>() * (new + used) / 256
    });
    prices.sum()
}

/// How many bits the sequences in a value lose to their lengths and neighbours, which take `start`.
fn crowding(shape: &Shape, start: usize) -> usize {
    match shape {
        Shape::Sequence { element, .. } => element
            .bits()
            .map_or(0, |bits| 256 - (256 - start) / bits * bits),
        Shape::Record(members, _) => {
            let lost = members.iter().map(|member| match *member.shape {
                Shape::Sequence { start, .. } => crowding(&member.shape, start),
                _ => crowding(&member.shape, 0),
            });
            lost.sum()
        }
        _ => 0,
    }
}

fn group(shapes: &[Shape], users: &[Users], packing: Packing) -> Vec<Group> {
    if let Packing::Cheapest(costs) = packing {
        let groups = cheapest_partition(shapes, users, costs)
            .into_iter()
            .map(|values| {
                let mut group = Group::default();
                (values.into_iter())
                    .for_each(|value| group.add(value, &shapes[value], users[value]));
                group
            });
        return groups.collect();
    }
    let mut order: Vec<usize> = (0..shapes.len()).collect();
    order.sort_by_cached_key(|&value| {
        let (size, users) = (shapes[value].size(), users[value]);
        let is_sequence = shapes[value].inline_elements().is_some();
        (size.full == 0, Reverse(users.affinity(users)), is_sequence)
    });
    let mut groups: Vec<Group> = Vec::new();
    let mut open: Vec<usize> = Vec::new();
    for value in order {
        let (size, users) = (shapes[value].size(), users[value]);
        let is_sequence = shapes[value].inline_elements().is_some();
        let fitting = open.iter().rev().copied().filter(|&index| {
            let group = &groups[index];
            size.full == 0 && group.bits + size.tail <= 256 && !(is_sequence && group.has_sequence)
        });
        let best = fitting.max_by_key(|&index| groups[index].users.affinity(users));
        let index = best.unwrap_or_else(|| {
            if (1..256).contains(&size.tail) {
                open.push(groups.len());
                open.drain(..open.len().saturating_sub(MAX_OPEN));
            }
            groups.push(Group::default());
            groups.len() - 1
        });
        groups[index].add(value, &shapes[value], users);
    }
    groups
}
