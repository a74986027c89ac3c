//! Checks ABI-encoded input, and leaves it where it is unless its elements are dynamic.

use super::Lowering;
use super::call::Routine;
use super::data::{Data, POINTER_LIMIT, Space, element_type, is_bytes, is_record, is_sequence};
use super::encode::head_size;
use crate::graph::Value;
use crate::layout::table_size;
use crate::opcode::Opcode;
use prisma_ir::{IntType, Type};

/// Untrusted bytes.
#[derive(Clone, Copy)]
pub struct Input {
    pub space: Space,
    /// The address after the last.
    pub end: Value,
}

impl Input {
    pub const CALLDATA: Input = Input {
        space: Space::Calldata,
        end: Value::Context(Opcode::CallDataSize),
    };
}

impl Lowering<'_> {
    /// Settled values, from the tuple at `start`.
    pub(super) fn decode(&mut self, input: Input, start: Value, types: &[&Type]) -> Vec<Data> {
        let heads: usize = types.iter().map(|ty| head_size(ty)).sum();
        if heads > 0 {
            self.require_within(input, start, heads.into());
        }
        self.decode_heads(input, start, types)
    }

    /// The value whose `spread()` is encoded at `start`.
    pub(super) fn decode_spread(&mut self, input: Input, start: Value, ty: &Type) -> Data {
        match ty {
            Type::Tuple(_) => Data::Parts(self.decode(input, start, &ty.members())),
            _ => self.decode(input, start, &[ty]).swap_remove(0),
        }
    }

    /// Like `decode`, where the heads are known to lie within the input.
    pub(super) fn decode_heads(
        &mut self,
        input: Input,
        start: Value,
        types: &[&Type],
    ) -> Vec<Data> {
        let mut offset = 0;
        let decoded = types.iter().map(|ty| {
            let head = self.code.add(start, offset);
            offset += head_size(ty);
            if ty.is_dynamic() {
                self.decode_tail(input, start, head, ty)
            } else if ty.is_word() {
                Data::Word(self.load_checked(input.space, head, ty))
            } else {
                self.validate(input.space, head, ty);
                Data::Flat(input.space, head)
            }
        });
        decoded.collect()
    }

    fn require_within(&mut self, input: Input, start: Value, size: Value) {
        let end = self.code.add(start, size);
        let beyond = self.code.lt(input.end, end);
        self.reject_if(beyond);
    }

    fn load_checked(&mut self, space: Space, address: Value, ty: &Type) -> Value {
        let word = self.load(space, address);
        let invalid = self.out_of_range(word, ty);
        self.reject_if(invalid);
        word
    }

    /// An offset or a length. It is small enough that no sum of such wraps around.
    fn load_size(&mut self, space: Space, address: Value) -> Value {
        let (signed, bits) = (false, 32);
        self.load_checked(space, address, &Type::Int(IntType::new(signed, bits)))
    }

    fn decode_tail(&mut self, input: Input, start: Value, head: Value, ty: &Type) -> Data {
        if is_record(ty) {
            let offset = self.load_size(input.space, head);
            let at = self.code.add(start, offset);
            return Data::Parts(self.decode(input, at, &ty.members()));
        }
        let routine = Routine::Decode(input.space, ty.clone());
        let operands = [start, head, input.end].map(Data::Word);
        let [elements, length] = self.share(routine, operands, |this, [start, head, end]| {
            let input = Input {
                end: end.word(),
                ..input
            };
            let offset = this.load_size(input.space, head.word());
            let at = this.code.add(start.word(), offset);
            this.decode_elements(input, at, ty)
        });
        let [elements, length] = [elements, length].map(|it| self.code.limited(it, POINTER_LIMIT));
        match ty {
            Type::Array(..) => Data::Flat(Space::Memory, elements),
            _ if element_type(ty).is_dynamic() => Data::Slice(Space::Memory, elements, length),
            _ => Data::Slice(input.space, elements, length),
        }
    }

    /// The address and number of the elements of a sequence, or of an array of dynamic ones.
    fn decode_elements(&mut self, input: Input, at: Value, ty: &Type) -> [Value; 2] {
        let (start, length) = if is_sequence(ty) {
            if input.space == Space::Memory {
                // Reading far beyond the input would use up all gas.
                self.require_within(input, at, 32.into());
            }
            (self.code.add(at, 32_usize), self.load_size(input.space, at))
        } else {
            (at, self.length(&Data::Zero, ty))
        };
        let element = element_type(ty);
        let stride = if is_bytes(ty) { 1 } else { head_size(element) };
        let size = self.code.mul(length, stride);
        self.require_within(input, start, size);
        if !element.is_dynamic() {
            if !is_bytes(ty) {
                self.validate_elements(input.space, start, length, element);
            }
            return [start, length];
        }
        let copy = self.allocate_elements(ty, length);
        self.repeat(length, 1, |this, index| {
            let head = this.code.offset(start, index, 32);
            let part = this.decode_tail(input, start, head, element);
            let target = this.code.offset(copy, index, Space::Memory.stride(ty));
            this.write_memory(target, part, element);
        });
        [copy, length]
    }

    /// Checks that each word of a value of fixed size is in range.
    fn validate(&mut self, space: Space, address: Value, ty: &Type) {
        match ty {
            _ if !has_invalid_words(ty) => {}
            _ if ty.is_word() => _ = self.load_checked(space, address, ty),
            Type::Array(element, length) => {
                let (routine, array) = (Routine::Validate(ty.clone()), Data::Flat(space, address));
                self.perform(routine, [array], |this, [array]| {
                    this.validate_elements(space, array.words()[0], (*length).into(), element);
                });
            }
            _ => {
                let mut offset = 0;
                for member in ty.members() {
                    let at = self.code.add(address, offset);
                    self.validate(space, at, member);
                    offset += space.size(member);
                }
            }
        }
    }

    fn validate_elements(&mut self, space: Space, start: Value, count: Value, element: &Type) {
        let stride = space.size(element);
        match count.small() {
            _ if !has_invalid_words(element) => {}
            Some(_) => self.repeat(count, stride, |this, offset| {
                let at = this.code.add(start, offset);
                this.validate(space, at, element);
            }),
            // The end is at hand, since it has been checked.
            None => {
                let end = self.code.offset(start, count, stride);
                self.ascend([start, end], stride, |this, at| {
                    this.validate(space, at, element)
                });
            }
        }
    }
}

/// Whether some word is no valid encoding of some part of this type.
fn has_invalid_words(ty: &Type) -> bool {
    ty.contains(&|part| part.is_word() && table_size(part) < 32)
}
