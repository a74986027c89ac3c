//! The ABI's encodings, written once, straight from where the values lie.
//!
//! One that is used at once goes to scratch space if it is a few words, and otherwise to
//! unallocated memory. Writing it allocates nothing.

use super::Lowering;
use super::call::Routine;
use super::data::{
    Data, POINTER_LIMIT, Space, element_type, is_bytes, is_record, is_sequence, needs_memory,
};

use crate::graph::{Op, Value};
use crate::layout::table_size;
use alloy_primitives::U256;
use prisma_ir::{Builtin, Expr, ExprKind, Type};
use prisma_middle::analysis::Keeping;

/// More words than this would crowd the stack if all were computed before the first is written.
const MAX_SCRATCH_WORDS: usize = 6;

/// A settled value with its type.
pub type Typed<'t> = (Data, &'t Type);

/// A part of a packed encoding.
pub enum Piece<'t> {
    /// The low bytes of a word.
    Fixed(Value, usize),
    Elements(Typed<'t>),
}

impl<'a> Lowering<'a> {
    /// The address and size of a `Bytes` in memory, which must be used at once.
    pub(super) fn buffer(&mut self, bytes: &'a Expr) -> (Value, Value) {
        match &bytes.kind {
            ExprKind::Builtin(Builtin::AbiEncode, arguments) => {
                let values = self.typed_operands(arguments);
                self.encode(None, values)
            }
            ExprKind::Builtin(Builtin::AbiEncodePacked, parts)
                if let Some((selector, values)) = self.call_data(parts) =>
            {
                self.encode(Some(selector), values)
            }
            ExprKind::Builtin(Builtin::AbiEncodePacked, arguments) => {
                let pieces = self.pieces(arguments);
                self.encode_packed(pieces, true)
            }
            ExprKind::Block(statements, value) => {
                self.block(statements);
                self.buffer(value)
            }
            _ => {
                let data = self.borrow(bytes);
                self.bytes_in_memory(data)
            }
        }
    }

    /// The selector and the values, if these parts are the data of a call or an error.
    fn call_data(&mut self, parts: &'a [Expr]) -> Option<(Value, Vec<Typed<'a>>)> {
        let [first, rest] = parts else { return None };
        let ExprKind::Builtin(Builtin::AbiEncode, arguments) = &rest.kind else {
            return None;
        };
        let is_selector = first.ty == Type::FixedBytes(4)
            || matches!(&first.kind, ExprKind::Bytes(it) if it.len() == 4);
        is_selector.then(|| {
            let [Piece::Fixed(selector, _)] = self.pieces(&parts[..1])[..] else {
                unreachable!("four bytes are one piece")
            };
            (selector, self.typed_operands(arguments))
        })
    }

    pub(super) fn bytes_in_memory(&mut self, data: Data) -> (Value, Value) {
        match data {
            Data::Zero => (Value::ZERO, Value::ZERO),
            Data::Slice(Space::Memory, start, length) => (start, length),
            _ => self.encode_packed(vec![Piece::Elements((data, &Type::Bytes))], true),
        }
    }

    pub(super) fn kept_encoding(&mut self, builtin: Builtin, arguments: &'a [Expr]) -> Data {
        let (start, length) = if builtin == Builtin::AbiEncode {
            let values = self.typed_operands(arguments);
            self.encode_unallocated(None, values)
        } else if let Some((selector, values)) = self.call_data(arguments) {
            self.encode_unallocated(Some(selector), values)
        } else {
            let pieces = self.pieces(arguments);
            self.encode_packed(pieces, false)
        };
        let end = self.code.add(start, length);
        self.code.emit(Op::Claim, &[end], 0);
        Data::Slice(Space::Memory, start, length)
    }

    pub(super) fn typed_operands(&mut self, operands: &'a [Expr]) -> Vec<Typed<'a>> {
        let values = self.operands(operands, |_| true).into_iter();
        values.zip(operands.iter().map(|each| &each.ty)).collect()
    }

    /// The address and size of the encoding of a selector and values.
    pub(super) fn encode(&mut self, selector: Option<Value>, values: Vec<Typed>) -> (Value, Value) {
        let size: usize = values.iter().map(|(_, ty)| head_size(ty)).sum();
        if size > 32 * MAX_SCRATCH_WORDS || values.iter().any(|(_, ty)| needs_memory(ty)) {
            return self.encode_unallocated(selector, values);
        }
        let mut words = Vec::from_iter(selector);
        for (data, ty) in values {
            words.extend(self.canonical(data, ty, Keeping::Shared).words());
        }
        let start = self.scratch(32 * words.len());
        self.write_words(start, &words);
        self.with_selector(selector, start, size.into())
    }

    fn encode_unallocated(
        &mut self,
        selector: Option<Value>,
        values: Vec<Typed>,
    ) -> (Value, Value) {
        let values = self.encodable(values);
        let start = self.code.value(Op::Unallocated, &[]);
        self.write_words(start, selector.as_slice());
        let body = self.code.add(start, 32 * selector.as_slice().len());
        let size = self.encode_tuple(body, values);
        self.with_selector(selector, start, size)
    }

    /// Does all that allocates, which writing to unallocated memory must not.
    pub(super) fn encodable<'t>(&mut self, values: Vec<Typed<'t>>) -> Vec<Typed<'t>> {
        let values = values.into_iter();
        values
            .map(|(data, ty)| (self.without_lists(data, ty), ty))
            .collect()
    }

    fn with_selector(&mut self, selector: Option<Value>, at: Value, size: Value) -> (Value, Value) {
        match selector {
            Some(_) => (self.code.add(at, 28_usize), self.code.add(size, 4_usize)),
            None => (at, size),
        }
    }

    /// Puts lists of dynamic elements in memory now, as nothing may be allocated later.
    fn without_lists(&mut self, data: Data, ty: &Type) -> Data {
        match data {
            Data::Parts(parts) if is_record(ty) => {
                let typed = parts.into_iter().zip(ty.members());
                Data::Parts(
                    typed
                        .map(|(part, ty)| self.without_lists(part, ty))
                        .collect(),
                )
            }
            Data::Parts(_) if ty.is_dynamic() => self.copy(data, ty),
            other => other,
        }
    }

    /// Gives the size of what it wrote.
    pub(super) fn encode_tuple(&mut self, start: Value, values: Vec<Typed>) -> Value {
        let heads: usize = values.iter().map(|(_, ty)| head_size(ty)).sum();
        let (mut offset, mut size) = (0, Value::from(heads));
        let mut tails = Vec::new();
        for (data, ty) in values {
            let head = self.code.add(start, offset);
            if ty.is_dynamic() {
                tails.push((head, data, ty));
            } else {
                self.write_memory(head, data, ty);
            }
            offset += head_size(ty);
        }
        for (head, data, ty) in tails {
            size = self.encode_tail(start, head, size, (data, ty));
        }
        size
    }

    /// Appends a dynamic value to the `size` bytes at `start`, and gives their new number.
    fn encode_tail(&mut self, start: Value, head: Value, size: Value, value: Typed) -> Value {
        let (data, ty) = value;
        self.code.mstore(head, size);
        let at = self.code.add(start, size);
        let written = if is_record(ty) {
            let members = self.members(&data, ty);
            self.encode_tuple(at, members)
        } else {
            let routine = Routine::Encode(ty.clone());
            let [written] = self.share(routine, [Data::Word(at), data], |this, [at, data]| {
                [this.encode_elements(at.word(), &data, ty)]
            });
            self.code.limited(written, POINTER_LIMIT)
        };
        self.code.add(size, written)
    }

    /// Encodes a sequence, or an array of dynamic elements. Gives the size of what it wrote.
    fn encode_elements(&mut self, at: Value, data: &Data, ty: &Type) -> Value {
        let (length, element) = (self.length(data, ty), element_type(ty));
        let prefix: usize = if is_sequence(ty) { 32 } else { 0 };
        if is_sequence(ty) {
            self.code.mstore(at, length);
        }
        let start = self.code.add(at, prefix);
        let size = if is_bytes(ty) {
            self.write_elements(start, data, ty, length);
            let end = self.code.add(start, length);
            self.code.mstore(end, Value::ZERO);
            let beyond = self.code.add(length, 31 + prefix);
            return self.code.and(beyond, !U256::from(31));
        } else if element.is_dynamic() {
            let heads = self.code.mul(length, 32_usize);
            let total = self.counter(heads, POINTER_LIMIT);
            self.ascend([Value::ZERO, length], 1, |this, index| {
                let part = this.element(data, ty, index);
                let part = this.settle(part, element);
                let (head, size) = (this.code.offset(start, index, 32), this.code.read(total));
                let size = this.encode_tail(start, head, size, (part, element));
                this.code.assign(total, size);
            });
            self.code.read(total)
        } else {
            self.write_elements(start, data, ty, length);
            self.code.mul(length, Space::Memory.stride(ty))
        };
        self.code.add(size, prefix)
    }

    pub(super) fn pieces(&mut self, arguments: &'a [Expr]) -> Vec<Piece<'a>> {
        let is_short = |each: &&Expr| matches!(&each.kind, ExprKind::Bytes(b) if b.len() <= 32);
        let mut pieces = Vec::new();
        let wish = |index| (!is_short(&&arguments[index])).then_some(Keeping::Borrowed);
        let values = self.operands_as(arguments, |_| true, wish);
        for (argument, data) in arguments.iter().zip(values) {
            pieces.push(match (&argument.kind, data) {
                (ExprKind::Bytes(bytes), _) if is_short(&argument) => {
                    Piece::Fixed(U256::from_be_slice(bytes).into(), bytes.len())
                }
                (_, Data::Word(word)) => {
                    let low = self.code.shr(argument.ty.padding(), word);
                    Piece::Fixed(low, table_size(&argument.ty))
                }
                (_, data) => Piece::Elements((data, &argument.ty)),
            });
        }
        pieces
    }

    pub(super) fn encode_packed(&mut self, pieces: Vec<Piece>, at_once: bool) -> (Value, Value) {
        let fixed = pieces.iter().map_while(|piece| match piece {
            Piece::Fixed(word, bytes) => Some((*word, *bytes)),
            Piece::Elements(_) => None,
        });
        let leading: Vec<(Value, usize)> = fixed.collect();
        let total: usize = leading.iter().map(|(_, bytes)| bytes).sum();
        let headroom = leading.first().map_or(0, |(_, bytes)| 32 - bytes);
        let base = if at_once && leading.len() == pieces.len() && total <= 32 * MAX_SCRATCH_WORDS {
            self.scratch(headroom + total)
        } else {
            self.code.value(Op::Unallocated, &[])
        };
        // Backwards, so that each word overwrites the unused high bytes of the next.
        let mut end = headroom + total;
        for (word, bytes) in leading.iter().rev() {
            let address = self.code.add(base, end - 32);
            self.code.mstore(address, *word);
            end -= bytes;
        }
        let start = self.code.add(base, headroom);
        let rest = pieces.into_iter().skip(leading.len()).collect();
        (start, self.write_pieces(start, total.into(), rest))
    }

    /// Appends to the `size` bytes at `start`, and gives their new number.
    pub(super) fn write_pieces(
        &mut self,
        start: Value,
        mut size: Value,
        pieces: Vec<Piece>,
    ) -> Value {
        for piece in pieces {
            let at = self.code.add(start, size);
            let written = match piece {
                Piece::Fixed(word, bytes) => {
                    let aligned = self.code.shl(256 - 8 * bytes, word);
                    self.code.mstore(at, aligned);
                    bytes.into()
                }
                Piece::Elements((data, ty)) => {
                    let length = self.length(&data, ty);
                    self.write_elements(at, &data, ty, length);
                    self.code.mul(length, Space::Memory.stride(ty))
                }
            };
            size = self.code.add(size, written);
        }
        size
    }
}

/// What a value takes in the first part of a tuple's encoding.
pub fn head_size(ty: &Type) -> usize {
    if ty.is_dynamic() {
        32
    } else {
        Space::Calldata.size(ty)
    }
}
