//! Values of any type, as words and as references to where they lie.
//!
//! Nothing is copied before it has to be: an array stays in calldata, storage or code for as long
//! as it is only read.

use super::Lowering;
use super::location::Location;
use crate::graph::{Op, Value};
use crate::layout::{Shape, table_size};
use crate::opcode::Opcode;
use alloy_primitives::U256;
use prisma_ir::{Access, Type};
use prisma_middle::analysis::type_limit;
use std::rc::Rc;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum Data {
    /// The zero of any type.
    #[default]
    Zero,
    /// As the ABI encodes it.
    Word(Value),
    /// The members of a tuple or struct, or the elements of an array or `Vec`.
    Parts(Vec<Data>),
    /// A small value in the low bits of a word, as storage would hold it.
    Packed(Value, Rc<Shape>),
    /// A value at an address: see [`Space::size`].
    Flat(Space, Value),
    /// A sequence, as the address of its elements and their number.
    Slice(Space, Value, Value),
    /// An element of a `Bytes`, at an address.
    Byte(Space, Value),
    Stored(Location),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Space {
    Memory,
    /// Memory that belongs to this value alone, on its way to an owner.
    Own,
    Calldata,
    Code,
}

impl Space {
    /// Memory and calldata hold a value of fixed size as the ABI encodes it, and code holds it
    /// without padding. In memory, a sequence is two words: those of a [`Data::Slice`].
    pub fn size(self, ty: &Type) -> usize {
        match ty {
            _ if self == Space::Code => table_size(ty),
            _ if ty.is_word() => 32,
            _ if is_sequence(ty) => 64,
            Type::Array(element, length) => self.size(element) * length,
            _ => ty.members().into_iter().map(|ty| self.size(ty)).sum(),
        }
    }

    /// The distance between the elements of an array or sequence.
    pub fn stride(self, ty: &Type) -> usize {
        if is_bytes(ty) {
            1
        } else {
            self.size(element_type(ty))
        }
    }
}

pub fn is_bytes(ty: &Type) -> bool {
    matches!(ty, Type::Bytes | Type::String)
}

pub fn is_sequence(ty: &Type) -> bool {
    is_bytes(ty) || matches!(ty, Type::Vec(_))
}

pub fn is_record(ty: &Type) -> bool {
    matches!(ty, Type::Tuple(_) | Type::Struct(_))
}

/// Whether a variable of this type points to memory.
pub fn needs_memory(ty: &Type) -> bool {
    ty.contains(&|part| !part.is_word() && !is_record(part))
}

pub fn element_type(ty: &Type) -> &Type {
    ty.element().unwrap_or(&Type::U8)
}

impl Data {
    /// The form that variables and results have: records in parts, all else in memory. `word`
    /// supplies each word, given its type unless it is an address or a length.
    pub fn canonical(ty: &Type, word: &mut impl FnMut(Option<&Type>) -> Value) -> Data {
        match ty {
            _ if ty.is_word() => Data::Word(word(Some(ty))),
            _ if is_sequence(ty) => Data::Slice(Space::Memory, word(None), word(None)),
            Type::Array(..) => Data::Flat(Space::Memory, word(None)),
            _ => {
                let members = ty.members().into_iter();
                Data::Parts(members.map(|ty| Data::canonical(ty, word)).collect())
            }
        }
    }

    /// The same form with other words.
    pub fn map(&self, change: &mut impl FnMut(Value) -> Value) -> Data {
        match self {
            Data::Zero => Data::Zero,
            Data::Word(word) => Data::Word(change(*word)),
            Data::Parts(parts) => Data::Parts(parts.iter().map(|part| part.map(change)).collect()),
            Data::Packed(word, shape) => Data::Packed(change(*word), shape.clone()),
            Data::Flat(space, address) => Data::Flat(*space, change(*address)),
            Data::Slice(space, start, length) => {
                Data::Slice(*space, change(*start), change(*length))
            }
            Data::Byte(space, address) => Data::Byte(*space, change(*address)),
            Data::Stored(location) => Data::Stored(location.map(change)),
        }
    }

    /// The part that the members at the start of a path lead to, as far as they are parts.
    pub fn at_members(&self, path: &[Access]) -> &Data {
        match (self, path) {
            (Data::Parts(parts), [Access::Member(index), rest @ ..]) => {
                parts[*index].at_members(rest)
            }
            _ => self,
        }
    }

    /// Says that all memory which it points to is its own.
    pub fn into_own(self) -> Data {
        self.relabel(Space::Memory, Space::Own)
    }

    /// Takes that back.
    pub fn into_shared(self) -> Data {
        self.relabel(Space::Own, Space::Memory)
    }

    fn relabel(self, old: Space, new: Space) -> Data {
        match self {
            Data::Parts(parts) => {
                Data::Parts(parts.into_iter().map(|it| it.relabel(old, new)).collect())
            }
            Data::Flat(space, address) if space == old => Data::Flat(new, address),
            Data::Slice(space, start, length) if space == old => Data::Slice(new, start, length),
            other => other,
        }
    }

    pub fn words(&self) -> Vec<Value> {
        let mut words = Vec::new();
        self.map(&mut |word| {
            words.push(word);
            word
        });
        words
    }

    /// The word that this is, once it has been settled.
    pub fn word(&self) -> Value {
        match self {
            Data::Word(word) => *word,
            _ => unreachable!("{self:?} is not a word"),
        }
    }
}

/// Addresses and lengths fit: using more memory than this would cost more gas than there is.
pub const POINTER_LIMIT: U256 = U256::from_limbs([u32::MAX as u64, 0, 0, 0]);

impl Lowering<'_> {
    /// Loads what takes only a word or two: a word, a small stored value, or a slice.
    pub(super) fn settle(&mut self, data: Data, ty: &Type) -> Data {
        match data {
            Data::Zero if ty.is_word() => Data::Word(Value::ZERO),
            Data::Stored(location) if location.shape.bits().is_some() => {
                let packed = Data::Packed(self.load_small(&location), location.shape);
                self.settle(packed, ty)
            }
            Data::Stored(location) if ty.is_word() => {
                let word = self.load_spilled(&location, ty);
                Data::Word(self.code.limited(word, type_limit(ty)))
            }
            Data::Packed(word, shape) if ty.is_word() => {
                Data::Word(self.decode_word(word, &shape, ty))
            }
            Data::Flat(Space::Code, address) if ty.is_word() => {
                Data::Word(self.load_table_word(address, ty))
            }
            Data::Flat(space, address) if ty.is_word() => {
                let word = self.load(space, address);
                Data::Word(self.code.limited(word, type_limit(ty)))
            }
            Data::Flat(space, address) if is_sequence(ty) => {
                let [start, length] = [0, 32].map(|offset: usize| {
                    let address = self.code.add(address, offset);
                    let word = self.load(space, address);
                    self.code.limited(word, POINTER_LIMIT)
                });
                Data::Slice(space, start, length)
            }
            Data::Byte(space, address) => {
                let word = self.load(space, address);
                Data::Word(self.code.get(Opcode::Byte, &[Value::ZERO, word]))
            }
            other => other,
        }
    }

    pub(super) fn load(&mut self, space: Space, address: Value) -> Value {
        match space {
            Space::Memory | Space::Own => self.code.get(Opcode::MLoad, &[address]),
            Space::Calldata => self.code.get(Opcode::CallDataLoad, &[address]),
            Space::Code => {
                self.scratch(32);
                self.code.value(Op::LoadCode, &[address])
            }
        }
    }

    /// A member of a tuple or struct, not yet settled.
    pub(super) fn member(&mut self, data: &Data, ty: &Type, index: usize) -> Data {
        match data {
            Data::Zero => Data::Zero,
            Data::Parts(parts) => parts[index].clone(),
            Data::Flat(space, address) => {
                let before = ty.members().into_iter().take(index);
                let offset: usize = before.map(|ty| space.size(ty)).sum();
                Data::Flat(*space, self.code.add(*address, offset))
            }
            Data::Packed(word, shape) => {
                let member = shape.member(index);
                Data::Packed(self.code.shr(member.bit, *word), member.shape.clone())
            }
            Data::Stored(location) => Data::Stored(self.stored_member(location, index)),
            _ => unreachable!("{data:?} has no members"),
        }
    }

    /// All members of a tuple or struct, settled, with their types.
    pub(super) fn members<'t>(&mut self, data: &Data, ty: &'t Type) -> Vec<(Data, &'t Type)> {
        let mut members = Vec::new();
        for (index, member_type) in ty.members().into_iter().enumerate() {
            let member = self.member(data, ty, index);
            members.push((self.settle(member, member_type), member_type));
        }
        members
    }

    /// The number of elements of a settled array or sequence.
    pub(super) fn length(&mut self, data: &Data, ty: &Type) -> Value {
        match (data, ty) {
            (_, Type::Array(_, length)) => (*length).into(),
            (Data::Zero, _) => Value::ZERO,
            (Data::Parts(parts), _) => parts.len().into(),
            (Data::Slice(_, _, length), _) => *length,
            (Data::Stored(location), _) => self.stored_length(location),
            _ => unreachable!("{data:?} has no length"),
        }
    }

    /// An element of a settled array or sequence, not yet settled. The index is in range.
    pub(super) fn element(&mut self, data: &Data, ty: &Type, index: Value) -> Data {
        match data {
            Data::Zero => Data::Zero,
            Data::Parts(parts) => match index.small().and_then(|index| parts.get(index)) {
                Some(part) => part.clone(),
                None => {
                    let list = self.indexable(data.clone(), ty);
                    self.element(&list, ty, index)
                }
            },
            Data::Slice(space, start, _) if is_bytes(ty) => {
                Data::Byte(*space, self.code.add(*start, index))
            }
            Data::Flat(space, start) | Data::Slice(space, start, _) => {
                Data::Flat(*space, self.code.offset(*start, index, space.stride(ty)))
            }
            Data::Packed(word, shape) => {
                let element = shape.element().clone();
                let bit = self.code.mul(index, element.size().tail);
                Data::Packed(self.code.shr(bit, *word), element)
            }
            Data::Stored(location) => Data::Stored(self.stored_element(location, ty, index)),
            _ => unreachable!("{data:?} has no elements"),
        }
    }

    /// Runs `body` with the index and the settled value of each element, in any order.
    pub(super) fn each_element(
        &mut self,
        (data, ty): (&Data, &Type),
        length: Value,
        mut body: impl FnMut(&mut Self, Value, Data),
    ) {
        let mut visit = |this: &mut Self, index: Value| {
            let element = this.element(data, ty, index);
            let element = this.settle(element, element_type(ty));
            body(this, index, element);
        };
        match data {
            Data::Parts(parts) => (0..parts.len()).for_each(|index| visit(self, index.into())),
            _ if length == Value::ZERO => {}
            _ => self.repeat(length, 1, visit),
        }
    }
}
