//! Selection of storage encodings, by local search: chooses the shapes of values that lie side by
//! side: the fields, or the parts of one entry.
//!
//! Some words have a shorter *encoding* that is dearer to use. It is chosen only if the
//! slots that it saves are worth more than its code.

use super::pack::{Packing, Users, price};
use super::shape::{Budget, Coding, LENGTH_BITS, Shape};
use super::sparse::Ranks;
use alloy_primitives::U256;
use prisma_fork::Costs;
use prisma_ir::{Pass, Passes, Type};
use prisma_middle::analysis::{Leaf, Usual, Values, leaf_count, type_limit};
use std::rc::Rc;

/// Each further one would be tried against all values.
const MAX_ENCODINGS: usize = 24;

/// Hardly any transaction stores 8 KiB of text.
const USUAL_LENGTH_BITS: usize = 14;

/// The bytes of code that each kind of encoding takes, and its gas in one call.
const OFFSET: (usize, usize) = (24, 40);
const CHOICE: (usize, usize) = (36, 100);
const SPILL: (usize, usize) = (50, 100);

/// What the shapes of one field depend on.
#[derive(Clone, Copy)]
pub struct Shaper<'a> {
    pub costs: Costs,
    pub passes: Passes,
    /// The choice that a word of some type can be, if the code can hold all that it is copied from.
    pub choice: &'a dyn Fn(&Type, &Values) -> Option<Shape>,
}

/// Values that are being laid out together.
pub struct Drafts {
    costs: Costs,
    passes: Passes,
    packing: Packing,
    values: Vec<Draft>,
    users: Vec<Users>,
    encodings: Vec<Encoding>,
}

/// A shape in which each encoding is still open. A number is an index into [`Drafts::encodings`].
enum Draft {
    Settled(Shape),
    Word(Shape, usize),
    Record(Vec<Draft>),
    Array(Box<Draft>, usize, Option<(Rc<Ranks>, usize)>),
    /// The length, and the elements.
    Sequence(Box<Draft>, Rc<Shape>),
}

#[derive(Clone)]
struct Encoding {
    is_chosen: bool,
    /// Of a word, once it is encoded.
    shape: Shape,
    /// The bits beyond which a spilled word has no use for more.
    roomy: usize,
    price: usize,
}

impl Shaper<'_> {
    /// The shape of a value that has its slots to itself, and is made anew by a typical call.
    fn entry(self, ty: &Type, leaves: &[Leaf], budget: Budget) -> Rc<Shape> {
        let mut drafts = Drafts::new(self.costs, self.passes, Packing::Greedy);
        drafts.add(self, ty, leaves, budget, Users::ONE);
        Rc::new(drafts.settle(1).swap_remove(0))
    }

    fn map(self, key: &Type, value: &Type, leaves: &[Leaf], budget: Budget) -> Shape {
        let key = key.key_word();
        let bits = key.as_int().map_or(type_bits(key), |int| int.bits.into());
        let is_number = matches!(key, Type::Int(_) | Type::Enum(_) | Type::Bool);
        let is_flat = !value.contains_map() && !value.is_dynamic();
        let small = (is_number && is_flat).then(|| self.entry(value, leaves, budget));
        match small.and_then(|shape| Some((shape.bits()?, shape))) {
            Some((size @ ..=128, shape)) => {
                let low = bits.min((256 / size).ilog2() as usize);
                let page = Rc::new(Shape::Array(shape, 1 << low));
                Shape::Paged(low, Rc::new(Shape::map(bits - low, budget, |_| page)))
            }
            _ => Shape::map(bits, budget, |budget| self.entry(value, leaves, budget)),
        }
    }
}

impl Drafts {
    pub fn new(costs: Costs, passes: Passes, packing: Packing) -> Drafts {
        Drafts {
            costs,
            passes,
            packing,
            values: Vec::new(),
            users: Vec::new(),
            encodings: Vec::new(),
        }
    }

    pub fn add(
        &mut self,
        shaper: Shaper,
        ty: &Type,
        leaves: &[Leaf],
        budget: Budget,
        users: Users,
    ) {
        self.users.push(users);
        let draft = self.draft(shaper, ty, leaves, budget);
        self.values.push(draft);
    }

    /// The shapes that cost least, if a new slot serves for so many calls.
    pub fn settle(mut self, calls: usize) -> Vec<Shape> {
        if self.encodings.is_empty() {
            return self.shapes();
        }
        let plain = self.price(calls);
        // Often only several encodings together save a slot, so all are chosen and then taken back.
        self.encodings.iter_mut().for_each(|it| it.is_chosen = true);
        let mut best = self.price(calls);
        let mut order: Vec<usize> = (0..self.encodings.len()).collect();
        order.sort_by_key(|&index| std::cmp::Reverse(self.encodings[index].price));
        // The constructor's values pass between such choices, for free only if all of them are.
        let starts = |it: &Encoding| {
            matches!(
                it.shape,
                Shape::Coded(_, Coding::Choice { start: Some(_), .. })
            )
        };
        for index in order {
            self.attempt(calls, &mut best, |all| {
                let is_tied = starts(&all[index]);
                all.iter_mut()
                    .for_each(|it| it.is_chosen &= !(is_tied && starts(it)));
                all[index].is_chosen = false;
            });
        }
        if best >= plain {
            self.encodings
                .iter_mut()
                .for_each(|it| it.is_chosen = false);
        }
        // Spilled words share the bits that are left.
        for more in [16, 16, 16, 8, 4, 2, 1] {
            for index in 0..self.encodings.len() {
                let encoding = &self.encodings[index];
                if let (true, Shape::Spilled(bits)) = (encoding.is_chosen, &encoding.shape)
                    && *bits < encoding.roomy
                {
                    let wider = Shape::Spilled(encoding.roomy.min(bits + more));
                    self.attempt(calls, &mut best, |all| all[index].shape = wider);
                }
            }
        }
        self.shapes()
    }

    /// Changes the encodings, unless that costs more.
    fn attempt(&mut self, calls: usize, best: &mut usize, change: impl FnOnce(&mut [Encoding])) {
        let before = self.encodings.clone();
        change(&mut self.encodings);
        match self.price(calls) {
            price if price <= *best => *best = price,
            _ => self.encodings = before,
        }
    }

    fn price(&self, calls: usize) -> usize {
        let made = self.encodings.iter().filter(|it| it.is_chosen);
        price(&self.shapes(), &self.users, self.packing, self.costs, calls)
            + made.map(|it| it.price).sum::<usize>()
    }

    fn shapes(&self) -> Vec<Shape> {
        self.values.iter().map(|draft| self.shape(draft)).collect()
    }

    fn shape(&self, draft: &Draft) -> Shape {
        match draft {
            Draft::Word(_, index) if self.encodings[*index].is_chosen => {
                self.encodings[*index].shape.clone()
            }
            Draft::Settled(shape) | Draft::Word(shape, _) => shape.clone(),
            Draft::Record(members) => {
                Shape::record(members.iter().map(|it| self.shape(it)).collect())
            }
            Draft::Array(element, length, sparse) => {
                let element = Rc::new(self.shape(element));
                let fits = |ranks: &Ranks| {
                    element
                        .bits()
                        .is_some_and(|bits| bits * ranks.count() <= 256)
                };
                match sparse {
                    Some((ranks, index)) if self.encodings[*index].is_chosen && fits(ranks) => {
                        Shape::Sparse(element, ranks.clone())
                    }
                    _ => Shape::Array(element, *length),
                }
            }
            Draft::Sequence(length, element) => {
                Shape::sequence(self.shape(length), element.clone())
            }
        }
    }

    fn draft(&mut self, shaper: Shaper, ty: &Type, leaves: &[Leaf], budget: Budget) -> Draft {
        let packs = self.passes.contains(Pass::Pack);
        match ty {
            _ if ty.is_word() && !packs => Draft::Settled(word_of(ty, 256)),
            _ if ty.is_word() => self.word(shaper, ty, &leaves[0]),
            Type::Array(element, length) => {
                let support = leaves[0].support.as_ref().filter(|_| element.is_word());
                let sparse = support
                    .and_then(|it| Ranks::of(it, *length))
                    .and_then(|ranks| {
                        let cost = ranks.cost();
                        Some((Rc::new(ranks), self.offer(Shape::Word(0), 0, cost)?))
                    });
                Draft::Array(
                    Box::new(self.draft(shaper, element, leaves, budget)),
                    *length,
                    sparse,
                )
            }
            Type::Bytes | Type::String | Type::Vec(_) => {
                let Some(budget) = budget.of_elements() else {
                    return Draft::Settled(Shape::Moved(shaper.entry(ty, leaves, Budget::HASHED)));
                };
                let element = match ty {
                    Type::Vec(element) => shaper.entry(element, &leaves[1..], budget),
                    _ => Rc::new(Shape::Word(8)),
                };
                let length = Shape::Word(leaves[0].values.bits().min(LENGTH_BITS));
                let length = match packs {
                    true => self.spill(length, USUAL_LENGTH_BITS, LENGTH_BITS - 1),
                    false => Draft::Settled(Shape::Word(256)),
                };
                Draft::Sequence(Box::new(length), element)
            }
            Type::Map(key, value) => Draft::Settled(shaper.map(key, value, leaves, budget)),
            _ => {
                let mut rest = leaves;
                let members = ty.members().into_iter().map(|ty| {
                    let own;
                    (own, rest) = rest.split_at(leaf_count(ty));
                    self.draft(shaper, ty, own, budget)
                });
                Draft::Record(members.collect())
            }
        }
    }

    fn word(&mut self, shaper: Shaper, ty: &Type, leaf: &Leaf) -> Draft {
        let values = &leaf.values;
        let narrows = self.passes.contains(Pass::Narrow);
        let plain = match ty.as_int() {
            Some(int) if !narrows => word_of(ty, int.bits.into()),
            _ => plain_word(ty, values),
        };
        let bits = plain.size().tail;
        let saves = |shape: &Shape| shape.size().tail < bits;
        let offset = ty.as_int().filter(|_| narrows).and(values.span());
        let offset =
            offset.map(|(before, count)| Shape::Coded(count.bit_len(), Coding::Offset(before)));
        let coded = match (shaper.choice)(ty, values).filter(saves) {
            Some(choice) => Some((choice, CHOICE)),
            None => offset.filter(saves).map(|offset| (offset, OFFSET)),
        };
        if let Some(index) = coded.and_then(|(shape, cost)| self.offer(shape, 0, cost)) {
            return Draft::Word(plain, index);
        }
        // Each counts the bit that marks a large value.
        let (usual, roomy) = match values.usual {
            _ if ty.as_int().is_none() => return Draft::Settled(plain),
            Usual::Count => (10, 32),
            // Seconds until the year 2242.
            Usual::Narrow | Usual::Time => (34, 48),
            // Half a million Ether, and far more than there is.
            Usual::Amount => (80, 128),
            Usual::Any | Usual::Uniform => return Draft::Settled(plain),
        };
        let counted = leaf.counted_bits.unwrap_or(usual);
        let usual = usual.min(counted + 1) + usize::from(!ty.is_unsigned());
        self.spill(plain, usual, roomy.min(bits - 1))
    }

    fn spill(&mut self, plain: Shape, usual: usize, roomy: usize) -> Draft {
        let saves = usual + 4 <= plain.size().tail;
        match saves
            .then(|| self.offer(Shape::Spilled(usual), roomy, SPILL))
            .flatten()
        {
            Some(index) => Draft::Word(plain, index),
            None => Draft::Settled(plain),
        }
    }

    fn offer(&mut self, shape: Shape, roomy: usize, (bytes, gas): (usize, usize)) -> Option<usize> {
        let calls = self.users[self.users.len() - 1].touch.count_ones() as usize;
        (self.passes.contains(Pass::Encodings) && self.encodings.len() < MAX_ENCODINGS).then(|| {
            self.encodings.push(Encoding {
                is_chosen: false,
                shape,
                roomy,
                price: bytes * self.costs.gas_per_byte() + gas * calls,
            });
            self.encodings.len() - 1
        })
    }
}

/// A word that needs no arithmetic to be read.
pub fn plain_word(ty: &Type, values: &Values) -> Shape {
    match ty {
        Type::Int(_) if values.can_be_negative() => Shape::Coded(values.bits(), Coding::Signed),
        Type::Int(_) => Shape::Word(values.bits()),
        _ => Shape::Word(type_bits(ty)),
    }
}

/// A word of this many bits, whatever values it gets.
fn word_of(ty: &Type, bits: usize) -> Shape {
    match ty.as_int() {
        Some(int) if int.signed => Shape::Coded(bits, Coding::Signed),
        _ => Shape::Word(bits),
    }
}

fn type_bits(ty: &Type) -> usize {
    (type_limit(ty).bit_len() - ty.padding()).max(1)
}

/// The shape of a constant that one word holds, if there is one.
pub fn within_word(ty: &Type, limit: U256) -> Option<Shape> {
    let shape = match ty {
        _ if ty.padding() > 0 => return None,
        _ if ty.is_word() => plain_word(ty, &Values::up_to(limit, ty)),
        Type::Array(element, length) => {
            Shape::Array(Rc::new(within_word(element, limit)?), *length)
        }
        _ => {
            let members = ty.members().into_iter().map(|ty| within_word(ty, limit));
            Shape::record(members.collect::<Option<_>>()?)
        }
    };
    shape.bits().map(|_| shape)
}
