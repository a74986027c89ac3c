//! How a value of some type lies in storage.
//!
//! Above the slots that a value occupies directly, each has a *column*: the slots that differ from
//! it only in higher bits. Sequences and maps with short keys put their entries there.

use super::pack::{Users, pack};
use crate::analysis::type_limit;
use crate::ir::Type;
use alloy_primitives::U256;
use std::rc::Rc;

/// The size of a stored length.
pub const LENGTH_BITS: usize = 32;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    /// A word of this many bits.
    Word(usize),
    Record(Vec<Member>, Size),
    Array(Rc<Shape>, usize),
    /// A `Vec`, `Bytes` or `String`. Small elements fill the length's slot from bit `start`, then
    /// its column. Others have slots of their own before the length's, and fill their columns.
    Sequence {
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
    const HASHED: Budget = Budget { all: 96, keys: 0 };
}

impl Shape {
    /// No unsigned integer in the value exceeds `limit`.
    pub fn of(ty: &Type, limit: U256, budget: Budget) -> Shape {
        let inner = |ty: &Type, budget: Budget| Rc::new(Shape::of(ty, limit, budget));
        match ty {
            Type::Int(int) if int.signed => Shape::Word(int.bits.into()),
            Type::Int(int) => Shape::Word(int.max().min(limit).bit_len().max(1)),
            Type::FixedBytes(_) => Shape::Word(256 - ty.padding()),
            _ if ty.is_word() => Shape::Word(type_limit(ty).bit_len().max(1)),
            Type::Array(element, length) => Shape::Array(inner(element, budget), *length),
            Type::Bytes | Type::String | Type::Vec(_) => {
                let Some(all) = budget.all.checked_sub(LENGTH_BITS) else {
                    return Shape::Moved(inner(ty, Budget::HASHED));
                };
                let element = match ty {
                    Type::Vec(element) => inner(element, Budget { all, ..budget }),
                    _ => Rc::new(Shape::Word(8)),
                };
                let start = LENGTH_BITS;
                Shape::Sequence { element, start }
            }
            Type::Map(key, value) => {
                let bits = Shape::of(key.key_word(), U256::MAX, budget).size().tail;
                let is_number = matches!(**key, Type::Int(_) | Type::Enum(_) | Type::Bool);
                let small = (is_number && !value.contains_map()).then(|| inner(value, budget));
                match small.and_then(|shape| Some((shape.bits()?, shape))) {
                    Some((size @ ..=128, shape)) => {
                        let low = bits.min((256 / size).ilog2() as usize);
                        let page = Rc::new(Shape::Array(shape, 1 << low));
                        Shape::Paged(low, Rc::new(Shape::map(bits - low, budget, |_| page)))
                    }
                    _ => Shape::map(bits, budget, |budget| inner(value, budget)),
                }
            }
            _ => {
                let shapes = ty.members().into_iter();
                Shape::record(shapes.map(|ty| Shape::of(ty, limit, budget)).collect())
            }
        }
    }

    /// The shape of a constant that one word holds, if there is one.
    pub fn within_word(ty: &Type, limit: U256) -> Option<Shape> {
        Some(Shape::of(ty, limit, Budget::FIELD))
            .filter(|shape| shape.bits().is_some() && !ty.contains(&|part| part.padding() > 0))
    }

    fn map(key_bits: usize, budget: Budget, value: impl FnOnce(Budget) -> Rc<Shape>) -> Shape {
        match [budget.all, budget.keys].map(|bits| bits.checked_sub(key_bits)) {
            [Some(all), Some(keys)] => Shape::Direct(key_bits, value(Budget { all, keys })),
            _ => Shape::Hashed(value(Budget::HASHED)),
        }
    }

    fn record(shapes: Vec<Shape>) -> Shape {
        let bits: Option<usize> = shapes.iter().map(Shape::bits).sum();
        let users = vec![Users::default(); shapes.len()];
        let (members, slots) = pack(shapes, &users);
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
            Shape::Array(element, _) | Shape::Sequence { element, .. } => element,
            _ => unreachable!("only an array or sequence has elements"),
        }
    }

    pub fn size(&self) -> Size {
        match self {
            Shape::Word(tail) => Size {
                full: 0,
                tail: *tail,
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
            Shape::Sequence { element, .. } => Size {
                full: element.bits().map_or_else(|| element.slots(), |_| 0),
                tail: LENGTH_BITS,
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

    /// The size of a *small* value: one that lies entirely within one slot.
    pub fn bits(&self) -> Option<usize> {
        let size = self.size();
        (size.full == 0 && !self.is_sequence()).then_some(size.tail)
    }

    /// For a sequence of small elements, how many of them share the length's slot.
    pub fn inline_elements(&self) -> Option<usize> {
        match self {
            Shape::Sequence { element, start } => {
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
}

/// The bits that it takes to tell `count` things apart.
pub fn index_bits(count: usize) -> usize {
    count.next_power_of_two().trailing_zeros() as usize
}
