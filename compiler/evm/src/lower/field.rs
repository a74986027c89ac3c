//! Fields and constants, wherever they live.

use super::Lowering;
use super::call::Routine;
use super::data::{Data, Space, element_type, is_record};
use crate::graph::{Op, Symbol, Value};
use crate::layout::{Home, Shape, table_size, within_word};
use crate::opcode::Opcode;
use alloy_primitives::U256;
use prisma_ir::{ConstantId, FieldId, Root, Type, ones};
use prisma_middle::analysis::largest;
use std::rc::Rc;

impl Lowering<'_> {
    /// A field, not yet settled.
    pub(super) fn field(&mut self, field: FieldId) -> Data {
        if let Some(addresses) = self
            .staged
            .as_ref()
            .filter(|_| self.layout.is_staged(field))
        {
            return Data::Flat(Space::Memory, addresses[field.0]);
        }
        match &self.layout.homes[field.0] {
            Home::Zero => Data::Zero,
            Home::Storage(member, region) => Data::Stored(self.field_location(member, *region)),
            Home::Table(offset) => Data::Flat(Space::Code, Value::Symbol(Symbol::Table, *offset)),
            &Home::Immutable(bytes) => {
                let ty = &self.program.fields[field.0].ty;
                Data::Word(self.compute(Routine::Immutable(field), [], |this, []| {
                    let word = this.code.value(Op::Immutable(field, bytes), &[]);
                    let limit =
                        this.layout
                            .bounds
                            .word(this.frame.function, Root::Field(field), ty);
                    this.code.limited(word, limit);
                    match ty.as_int() {
                        Some(int) if int.signed => this.wrap(word, int),
                        _ => this.code.shl(ty.padding(), word),
                    }
                }))
            }
        }
    }

    pub(super) fn load_table_word(&mut self, address: Value, ty: &Type) -> Value {
        self.compute(Routine::Table(ty.clone()), [address], |this, [address]| {
            let word = this.load(Space::Code, address);
            if ty.padding() > 0 {
                return this.code.and(word, U256::MAX << ty.padding());
            }
            let signed = ty.as_int().is_some_and(|int| int.signed);
            let opcode = if signed { Opcode::Sar } else { Opcode::Shr };
            let spare = 256 - 8 * table_size(ty);
            this.code.binary(opcode, spare.into(), word)
        })
    }

    pub(super) fn constant(&mut self, id: ConstantId) -> Data {
        if let Some(data) = &self.constants[id.0] {
            return data.clone();
        }
        let constant = &self.program.constants[id.0];
        let data = self.literal(&constant.value, &constant.ty);
        self.constants[id.0].insert(data).clone()
    }

    /// Puts each list of elements in a settled value where any index can reach it.
    pub(super) fn indexable(&mut self, data: Data, ty: &Type) -> Data {
        match data {
            Data::Parts(parts) if is_record(ty) => {
                let typed = parts.into_iter().zip(ty.members());
                Data::Parts(typed.map(|(part, ty)| self.indexable(part, ty)).collect())
            }
            Data::Parts(_) => match as_constant(&data).filter(|_| !ty.is_dynamic()) {
                Some(value) => self.literal(&value, ty),
                None => self.copy(data, ty),
            },
            other => other,
        }
    }

    pub(super) fn literal_bytes(&mut self, bytes: &[u8]) -> Data {
        if bytes.is_empty() {
            return Data::Zero;
        }
        Data::Slice(Space::Code, self.embed(bytes.to_vec()), bytes.len().into())
    }

    fn literal(&mut self, value: &prisma_ir::Value, ty: &Type) -> Data {
        let parts = match value {
            prisma_ir::Value::Word(word) => return Data::Word((*word).into()),
            prisma_ir::Value::Bytes(bytes) => return self.literal_bytes(bytes),
            prisma_ir::Value::List(parts) => parts,
        };
        if parts.is_empty() {
            Data::Zero
        } else if is_record(ty) || ty.is_dynamic() {
            let typed = parts.iter().zip(part_types(ty));
            Data::Parts(typed.map(|(part, ty)| self.literal(part, ty)).collect())
        } else if let Some(shape) = within_word(ty, largest(value)) {
            Data::Packed(packed(value, &shape).into(), Rc::new(shape))
        } else {
            let mut bytes = Vec::new();
            tabulate(value, ty, &mut bytes);
            Data::Flat(Space::Code, self.embed(bytes))
        }
    }
}

fn as_constant(data: &Data) -> Option<prisma_ir::Value> {
    match data {
        Data::Word(word) => word.constant().map(prisma_ir::Value::Word),
        Data::Parts(parts) => parts
            .iter()
            .map(as_constant)
            .collect::<Option<_>>()
            .map(prisma_ir::Value::List),
        _ => None,
    }
}

/// The types of the parts of a record, or endlessly that of the elements of anything else.
fn part_types(ty: &Type) -> impl Iterator<Item = &Type> {
    let elements = std::iter::repeat(element_type(ty));
    ty.members().into_iter().chain(elements)
}

fn packed(value: &prisma_ir::Value, shape: &Shape) -> U256 {
    let prisma_ir::Value::List(parts) = value else {
        let word = value.as_word().unwrap_or_default();
        return word & ones(shape.size().tail);
    };
    let placed = parts.iter().enumerate().map(|(index, part)| match shape {
        Shape::Array(element, _) => packed(part, element) << (index * element.size().tail),
        _ => packed(part, &shape.member(index).shape) << shape.member(index).bit,
    });
    placed.fold(U256::ZERO, |all, part| all | part)
}

fn tabulate(value: &prisma_ir::Value, ty: &Type, bytes: &mut Vec<u8>) {
    match value {
        prisma_ir::Value::Word(word) => {
            let word = *word >> ty.padding();
            bytes.extend(&word.to_be_bytes::<32>()[32 - table_size(ty)..]);
        }
        prisma_ir::Value::Bytes(_) => unreachable!("a table has a fixed size"),
        prisma_ir::Value::List(parts) => {
            for (part, ty) in parts.iter().zip(part_types(ty)) {
                tabulate(part, ty, bytes);
            }
        }
    }
}
