//! How a value of some type lies in storage.
//!
//! Above the slots that a value occupies directly, each has a *column*: the slots that differ from
//! it only in higher bits. Sequences and maps with short keys put their entries there.

use super::pack::{Packing, Users, pack};
use super::sparse::Ranks;
use alloy_primitives::U256;
use prisma_ir::FieldId;
use prisma_middle::analysis::Origins;
use std::collections::BTreeMap;
use std::rc::Rc;

/// Every stored length fits in this many bits.
pub const LENGTH_BITS: usize = 32;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    /// A word of this many bits.
    Word(usize),
    /// A word that so many bits stand for. Zeros are what the constructor finds or leaves.
    Coded(usize, Coding),
    /// A number that has this many bits while it is small, and otherwise a slot of its own as well.
    Spilled(usize),
    Record(Vec<Member>, Size),
    Array(Rc<Shape>, usize),
    /// An array within one slot, without the elements that are always zero.
    Sparse(Rc<Shape>, Rc<Ranks>),
    /// A `Vec`, `Bytes` or `String`. Small elements fill the length's slot from bit `start`, then
    /// its column. Others have slots of their own before the length's, and fill their columns.
    Sequence {
        length: Rc<Shape>,
        element: Rc<Shape>,
        start: usize,
    },
    /// A map whose keys, of this many bits, index the columns of its value's slots.
    Direct(usize, Rc<Shape>),
    /// A map whose values lie at the hash of the key and the map's slot.
    Hashed(Rc<Shape>),
    /// A map from integers to small values, as a map from all but the key's low bits, this many,
    /// to arrays that fill a slot. Neighbouring keys then share one.
    Paged(usize, Rc<Shape>),
    /// A value at the hash of its slot, because the column has no bits left for it.
    Moved(Rc<Shape>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Coding {
    /// In two's complement.
    Signed,
    /// All but zero count from this word.
    Offset(U256),
    /// With these bits inverted. Only the phase is, and the constructor stores its start.
    Flipped(U256),
    /// The position of the word among the [sources](super::Sources). If the constructor writes it,
    /// it is the field `start`, which is a source itself.
    Choice {
        origins: Origins,
        start: Option<FieldId>,
    },
}

/// Whole slots, followed by the low bits of one more, whose other bits are free.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Size {
    pub full: usize,
    pub tail: usize,
}

/// A value among others.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Member {
    pub shape: Rc<Shape>,
    pub slot: usize,
    pub bit: usize,
    /// How many bits of its last slot anything uses.
    pub used: usize,
}

/// How many more bits of a slot's number columns may take.
#[derive(Clone, Copy)]
pub struct Budget {
    all: usize,
    /// For keys, which a caller can choose freely, unlike indices.
    keys: usize,
}

impl Budget {
    pub const FIELD: Budget = Budget {
        all: 192,
        keys: 160,
    };
    /// Free keys on top of a hash would let two nearby hashes reach the same slot.
    pub const HASHED: Budget = Budget { all: 96, keys: 0 };

    /// What an instance's id leaves.
    pub const RECORD: Budget = Budget { all: 128, keys: 96 };

    /// What is left in the column of a sequence, if there is room for one.
    pub fn of_elements(self) -> Option<Budget> {
        let all = self.all.checked_sub(LENGTH_BITS)?;
        Some(Budget { all, ..self })
    }
}

impl Shape {
    pub fn sequence(length: Shape, element: Rc<Shape>) -> Shape {
        Shape::Sequence {
            start: length.size().tail,
            length: Rc::new(length),
            element,
        }
    }

    pub fn map(key_bits: usize, budget: Budget, value: impl FnOnce(Budget) -> Rc<Shape>) -> Shape {
        match [budget.all, budget.keys].map(|bits| bits.checked_sub(key_bits)) {
            [Some(all), Some(keys)] => Shape::Direct(key_bits, value(Budget { all, keys })),
            _ => Shape::Hashed(value(Budget::HASHED)),
        }
    }

    pub fn record(shapes: Vec<Shape>) -> Shape {
        let bits: Option<usize> = shapes.iter().map(Shape::width).sum();
        let users = vec![Users::default(); shapes.len()];
        let (members, slots) = pack(shapes, &users, Packing::Greedy);
        let size = match bits {
            Some(tail) if slots == 1 => Size { full: 0, tail },
            _ => Size::slots(slots),
        };
        Shape::Record(members, size)
    }

    pub fn member(&self, index: usize) -> &Member {
        match self {
            Shape::Record(members, _) => &members[index],
            _ => unreachable!("only a record has members"),
        }
    }

    pub fn element(&self) -> &Rc<Shape> {
        match self {
            Shape::Array(element, _)
            | Shape::Sparse(element, _)
            | Shape::Sequence { element, .. } => element,
            _ => unreachable!("only an array or sequence has elements"),
        }
    }

    pub fn size(&self) -> Size {
        match self {
            Shape::Word(tail) | Shape::Coded(tail, _) | Shape::Spilled(tail) => Size {
                full: 0,
                tail: *tail,
            },
            Shape::Sparse(element, ranks) => Size {
                full: 0,
                tail: element.size().tail * ranks.count(),
            },
            Shape::Record(_, size) => *size,
            Shape::Array(element, length) => match element.size() {
                Size {
                    full: 0,
                    tail: bits,
                } if !element.is_sequence() => {
                    let full = (length - 1) / (256 / bits);
                    let tail = (length - full * (256 / bits)) * bits;
                    Size { full, tail }
                }
                size => Size::slots(size.count() * length),
            },
            Shape::Sequence {
                length, element, ..
            } => Size {
                full: element.bits().map_or_else(|| element.slots(), |_| 0),
                tail: length.size().tail,
            },
            Shape::Direct(_, value) => Size::slots(value.slots()),
            Shape::Hashed(_) | Shape::Paged(..) | Shape::Moved(_) => Size::slots(1),
        }
    }

    pub fn slots(&self) -> usize {
        self.size().count()
    }

    fn is_sequence(&self) -> bool {
        matches!(self, Shape::Sequence { .. })
    }

    /// The size of a value that has its bits within one slot.
    pub fn width(&self) -> Option<usize> {
        let size = self.size();
        (size.full == 0 && !self.is_sequence()).then_some(size.tail)
    }

    /// The size of a *small* value: one that its bits within one slot can stand for anywhere.
    pub fn bits(&self) -> Option<usize> {
        let is_bound = |part: &Shape| matches!(part, Shape::Spilled(_) | Shape::Sparse(..));
        self.width().filter(|_| !self.any(&mut { is_bound }))
    }

    /// Whether it, or any part of it, passes the test.
    pub fn any(&self, test: &mut impl FnMut(&Shape) -> bool) -> bool {
        test(self)
            || match self {
                Shape::Word(_) | Shape::Coded(..) | Shape::Spilled(_) => false,
                Shape::Record(members, _) => members.iter().any(|it| it.shape.any(test)),
                Shape::Sequence {
                    length, element, ..
                } => length.any(test) || element.any(test),
                Shape::Array(inner, _)
                | Shape::Sparse(inner, _)
                | Shape::Direct(_, inner)
                | Shape::Hashed(inner)
                | Shape::Paged(_, inner)
                | Shape::Moved(inner) => inner.any(test),
            }
    }

    /// How many spilled words lie in the slot that it can share, with an array counted as one element.
    fn spills_in_tail(&self) -> usize {
        match self {
            Shape::Spilled(_) => 1,
            Shape::Record(members, _) => members.iter().map(|it| it.shape.spills_in_tail()).sum(),
            Shape::Array(inner, _) | Shape::Sequence { length: inner, .. } => {
                inner.spills_in_tail()
            }
            _ => 0,
        }
    }

    /// For a sequence of small elements, how many of them share the length's slot.
    pub fn inline_elements(&self) -> Option<usize> {
        match self {
            Shape::Sequence { element, start, .. } => {
                let bits = element.bits()?;
                Some((256 / bits).saturating_sub(start.div_ceil(bits)))
            }
            _ => None,
        }
    }

    /// How many bits of its last slot the value uses if it shares it with nothing.
    pub fn used(&self) -> usize {
        match self.inline_elements() {
            Some(1..) => 256,
            _ => self.size().tail,
        }
    }
}

impl Size {
    fn slots(full: usize) -> Size {
        Size { full, tail: 0 }
    }

    fn count(self) -> usize {
        self.full + usize::from(self.tail > 0)
    }
}

impl Member {
    pub fn alone(shape: Shape, slot: usize) -> Member {
        Member {
            used: shape.used(),
            shape: Rc::new(shape),
            slot,
            bit: 0,
        }
    }

    /// Whether any slot of these neighbours, or of their entries, may hold several spilled words.
    pub fn spills_share_slots(members: &[Member]) -> bool {
        let crowds = |members: &[Member]| {
            let mut counts = BTreeMap::new();
            for member in members {
                let last = member.slot + member.shape.slots().saturating_sub(1);
                *counts.entry(last).or_insert(0) += member.shape.spills_in_tail();
            }
            counts.into_values().any(|count: usize| count > 1)
        };
        let mut is_crowded = |shape: &Shape| match shape {
            Shape::Record(members, _) => crowds(members),
            Shape::Array(element, _) => element.width().is_some() && element.spills_in_tail() > 0,
            Shape::Sparse(element, _) => element.spills_in_tail() > 0,
            _ => false,
        };
        crowds(members) || members.iter().any(|it| it.shape.any(&mut is_crowded))
    }
}

/// The bits that it takes to tell `count` things apart.
pub fn index_bits(count: usize) -> usize {
    count.next_power_of_two().trailing_zeros() as usize
}
