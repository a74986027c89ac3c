//! Copies into memory.
//!
//! [`Ownership`](prisma_middle::analysis::Ownership) says which values need one.

use super::Lowering;
use super::call::Routine;
use super::data::{Data, Space, element_type, is_bytes, is_record, is_sequence};
use crate::graph::{Op, Value};
use crate::layout::Shape;
use crate::opcode::Opcode;
use prisma_fork::Fork;
use prisma_ir::Type;
use prisma_middle::analysis::Keeping;
use std::rc::Rc;

/// Up to this size, copying an array onto itself is cheaper than testing for that.
const MAX_BLIND_COPY: usize = 128;

impl Lowering<'_> {
    pub(super) fn copy(&mut self, data: Data, ty: &Type) -> Data {
        self.canonical(data, ty, Keeping::Owned)
    }

    /// Brings a settled value into the form of [`Data::canonical`].
    pub(super) fn canonical(&mut self, data: Data, ty: &Type, keeping: Keeping) -> Data {
        match data {
            Data::Word(_) => data,
            _ if is_record(ty) => {
                let members = self.members(&data, ty).into_iter();
                let parts = members.map(|(member, ty)| self.canonical(member, ty, keeping));
                Data::Parts(parts.collect())
            }
            Data::Flat(Space::Own, _) | Data::Slice(Space::Own, ..) => data.into_shared(),
            Data::Flat(Space::Memory, _) | Data::Slice(Space::Memory, ..)
                if keeping != Keeping::Owned =>
            {
                data
            }
            Data::Slice(Space::Memory, ..) if !self.ownership.may_change(ty) => data,
            Data::Zero if is_sequence(ty) => {
                Data::Slice(Space::Memory, self.empty(ty), Value::ZERO)
            }
            _ if is_sequence(ty) => {
                let length = self.length(&data, ty);
                let start = self.allocate_elements(ty, length);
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
            _ => self.copy(data, ty).into_own(),
        }
    }

    /// Moves a settled value out of an owner's collection. Its arrays lie in the collection's own
    /// memory, so they are copied, but no sequence is.
    pub(super) fn take_out(&mut self, data: Data, ty: &Type) -> Data {
        match data {
            _ if is_record(ty) => {
                let members = self.members(&data, ty).into_iter();
                Data::Parts(members.map(|(part, ty)| self.take_out(part, ty)).collect())
            }
            Data::Flat(space, source) => {
                let size = Space::Memory.size(ty).into();
                let address = self.allocate(size);
                self.copy_bytes(address, space, source, size);
                Data::Flat(Space::Own, address)
            }
            other => other.into_own(),
        }
    }

    pub(super) fn allocate(&mut self, size: Value) -> Value {
        self.code.value(Op::Allocate, &[size])
    }

    pub(super) fn allocate_elements(&mut self, ty: &Type, count: Value) -> Value {
        // Bytes are written a word at a time, which can overshoot.
        let slack: usize = if is_bytes(ty) { 32 } else { 0 };
        let size = self.code.mul(count, Space::Memory.stride(ty));
        if self.ownership.grows(ty) {
            return self.allocate_buffer(size, slack);
        }
        let size = self.code.add(slack, size);
        self.allocate(size)
    }

    /// Writes a settled value, with copies of the sequences that are not its own.
    pub(super) fn write_memory(&mut self, address: Value, data: Data, ty: &Type) {
        let size = Space::Memory.size(ty);
        match data {
            Data::Word(word) => self.code.mstore(address, word),
            Data::Zero if !self.ownership.grows_within(ty) => self.zero_bytes(address, size.into()),
            // What was lent to a call has been changed where it lies.
            Data::Flat(Space::Own, source) if size > MAX_BLIND_COPY => {
                let (differs, done) = (self.code.differ(address, source), self.code.block());
                self.code.unless(differs, done);
                self.copy_bytes(address, Space::Own, source, size.into());
                self.code.enter(done);
            }
            Data::Flat(Space::Own, source) => {
                self.copy_bytes(address, Space::Own, source, size.into())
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
                let words = self.copy(data, ty).words();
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

    pub(super) fn zero_bytes(&mut self, target: Value, size: Value) {
        let nothing = Value::Context(Opcode::CallDataSize);
        self.copy_bytes(target, Space::Calldata, nothing, size);
    }

    /// Copies `size` bytes into memory. From memory, it may copy up to the end of the last word.
    pub(super) fn copy_bytes(&mut self, target: Value, space: Space, source: Value, size: Value) {
        let opcode = match space {
            Space::Calldata => Opcode::CallDataCopy,
            Space::Code => Opcode::CodeCopy,
            Space::Memory | Space::Own if self.fork >= Fork::Cancun => Opcode::MCopy,
            Space::Memory | Space::Own => {
                let operands = [target, source, size].map(Data::Word);
                return self.perform(Routine::Copy, operands, |this, [target, source, size]| {
                    this.ascend([Value::ZERO, size.word()], 32, |this, offset| {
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
