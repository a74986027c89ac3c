//! Copies into memory.
//!
//! Memory is never freed. A value there is either shared, and then never changes, or belongs to
//! one local that is edited in place.

use super::Lowering;
use super::call::Routine;
use super::data::{Data, POINTER_LIMIT, Space, element_type, is_bytes, is_record, is_sequence};
use crate::graph::{Op, Value};
use crate::layout::Shape;
use crate::opcode::Opcode;
use prisma_fork::Fork;
use prisma_ir::Type;
use std::rc::Rc;

/// Why a value is copied into memory.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// To have it there. What is there already stays.
    Share,
    /// To keep it while the original changes.
    Keep,
    /// To change it. Sequences get room to grow up to the next power of two.
    Own,
}

impl Lowering<'_> {
    pub(super) fn copy(&mut self, data: Data, ty: &Type) -> Data {
        self.canonical(data, ty, Purpose::Keep)
    }

    /// Brings a settled value into the form of [`Data::canonical`].
    pub(super) fn canonical(&mut self, data: Data, ty: &Type, purpose: Purpose) -> Data {
        match data {
            Data::Word(_) => data,
            _ if is_record(ty) => {
                let members = self.members(&data, ty).into_iter();
                let parts = members.map(|(member, ty)| self.canonical(member, ty, purpose));
                Data::Parts(parts.collect())
            }
            Data::Flat(Space::Memory, _) | Data::Slice(Space::Memory, ..)
                if purpose == Purpose::Share =>
            {
                data
            }
            Data::Zero if is_sequence(ty) => Data::Slice(Space::Memory, Value::ZERO, Value::ZERO),
            _ if is_sequence(ty) => {
                let length = self.length(&data, ty);
                let room = self
                    .code
                    .mul(length, 1 + usize::from(purpose == Purpose::Own));
                let start = self.allocate_elements(ty, room);
                self.write_elements(start, &data, ty, length);
                Data::Slice(Space::Memory, start, length)
            }
            _ => {
                let address = self.allocate(Space::Memory.size(ty).into());
                self.write_memory(address, data, ty);
                Data::Flat(Space::Memory, address)
            }
        }
    }

    /// A settled value that stays as it is whatever is assigned later.
    pub(super) fn snapshot(&mut self, data: Data, ty: &Type) -> Data {
        match data {
            Data::Zero | Data::Word(_) | Data::Packed(..) => data,
            _ if is_record(ty) => {
                let members = self.members(&data, ty).into_iter();
                Data::Parts(members.map(|(part, ty)| self.snapshot(part, ty)).collect())
            }
            _ => self.copy(data, ty),
        }
    }

    pub(super) fn allocate(&mut self, size: Value) -> Value {
        self.code.value(Op::Allocate, &[size])
    }

    pub(super) fn allocate_elements(&mut self, ty: &Type, count: Value) -> Value {
        // Bytes are written a word at a time, which can overshoot.
        let slack: usize = if is_bytes(ty) { 32 } else { 0 };
        let size = self
            .code
            .offset(slack.into(), count, Space::Memory.stride(ty));
        self.allocate(size)
    }

    /// Writes a settled value, with copies of its sequences.
    pub(super) fn write_memory(&mut self, address: Value, data: Data, ty: &Type) {
        let size = Space::Memory.size(ty);
        match data {
            Data::Word(word) => self.code.mstore(address, word),
            Data::Zero => {
                let nothing = Value::Context(Opcode::CallDataSize);
                self.copy_bytes(address, Space::Calldata, nothing, size.into());
            }
            Data::Flat(space, source) if space != Space::Code && !ty.is_dynamic() => {
                self.copy_bytes(address, space, source, size.into());
            }
            _ if is_record(ty) => {
                let mut offset = 0;
                for (member, ty) in self.members(&data, ty) {
                    let target = self.code.add(address, offset);
                    self.write_memory(target, member, ty);
                    offset += Space::Memory.size(ty);
                }
            }
            _ if is_sequence(ty) => {
                let words = self.canonical(data, ty, Purpose::Own).words();
                self.write_words(address, &words);
            }
            Data::Packed(word, shape) if matches!(element_type(ty), Type::Array(..)) => {
                let (shape, ty) = flattened(&shape, ty);
                self.write_memory(address, Data::Packed(word, Rc::new(shape)), &ty);
            }
            Data::Packed(..) | Data::Stored(_) => {
                let routine = Routine::Unpack(ty.clone());
                self.perform(routine, [Data::Word(address), data], |this, [to, data]| {
                    let length = this.length(&data, ty);
                    this.write_elements(to.word(), &data, ty, length);
                });
            }
            _ => {
                let length = self.length(&data, ty);
                self.write_elements(address, &data, ty, length);
            }
        }
    }

    pub(super) fn write_words(&mut self, address: Value, words: &[Value]) {
        for (index, word) in words.iter().enumerate() {
            let target = self.code.add(address, 32 * index);
            self.code.mstore(target, *word);
        }
    }

    /// Writes the elements of a settled array or sequence. For bytes, it may spoil one more word.
    pub(super) fn write_elements(&mut self, start: Value, data: &Data, ty: &Type, length: Value) {
        let (element, stride) = (element_type(ty), Space::Memory.stride(ty));
        match data {
            Data::Slice(space, source, _) if !element.is_dynamic() => {
                let size = self.code.mul(length, stride);
                self.copy_bytes(start, *space, *source, size);
            }
            Data::Stored(location) if is_bytes(ty) => self.load_bytes(start, location, length),
            _ => self.each_element((data, ty), length, |this, index, part| {
                let target = this.code.offset(start, index, stride);
                if is_bytes(ty) {
                    this.code.run(Opcode::MStore8, &[target, part.word()]);
                } else {
                    this.write_memory(target, part, element);
                }
            }),
        }
    }

    /// Copies `size` bytes into memory. From memory, it may copy up to the end of the last word.
    pub(super) fn copy_bytes(&mut self, target: Value, space: Space, source: Value, size: Value) {
        let opcode = match space {
            Space::Calldata => Opcode::CallDataCopy,
            Space::Code => Opcode::CodeCopy,
            Space::Memory if self.fork >= Fork::Cancun => Opcode::MCopy,
            Space::Memory => {
                let operands = [target, source, size].map(Data::Word);
                return self.perform(Routine::Copy, operands, |this, [target, source, size]| {
                    this.ascend(size.word(), 32, |this, offset| {
                        let from = this.code.add(source.word(), offset);
                        let word = this.load(Space::Memory, from);
                        let to = this.code.add(target.word(), offset);
                        this.code.mstore(to, word);
                    });
                });
            }
        };
        self.code.run(opcode, &[target, source, size]);
    }

    /// The address of a local sequence's elements once it has room for one more.
    pub(super) fn grow(&mut self, ty: &Type, start: Value, length: Value) -> Value {
        let routine = Routine::Grow(ty.clone());
        self.compute(routine, [start, length], |this, [start, length]| {
            let result = this.counter(start, POINTER_LIMIT);
            let done = this.code.block();
            let below = this.code.sub(length, Value::ONE);
            let spare = this.code.and(length, below);
            let full = this.code.is_zero(spare);
            this.code.unless(full, done);
            let room = this.code.offset(Value::ONE, length, 2);
            let larger = this.allocate_elements(ty, room);
            let size = this.code.mul(length, Space::Memory.stride(ty));
            this.copy_bytes(larger, Space::Memory, start, size);
            this.code.assign(result, larger);
            this.code.enter(done);
            this.code.read(result)
        })
    }
}

/// An array of arrays within one word lies there, and in memory, as one long array would.
fn flattened(shape: &Shape, ty: &Type) -> (Shape, Type) {
    let (Type::Array(_, rows), Type::Array(element, columns)) = (ty, element_type(ty)) else {
        unreachable!("{ty:?} is not an array of arrays");
    };
    let (part, length) = (shape.element().element().clone(), rows * columns);
    (
        Shape::Array(part, length),
        Type::Array(element.clone(), length),
    )
}
