//! The creation code: runs `init`, then returns the deployed code with its immutables filled in.

use super::data::{Data, Space, element_type, is_record};
use super::decode::Input;
use super::encode::head_size;
use super::{Context, Lowering};
use crate::assemble::Code;
use crate::graph::{Exit, Module, Op, Symbol, Value};
use crate::layout::{Home, table_size};
use crate::opcode::Opcode;
use prisma_ir::{DebugLoc, Entry, FieldId, Mutability, Type};

/// Up to this many words are written with less code than a loop has.
const MAX_UNROLLED: usize = 3;

/// The address of a later byte of the code takes two bytes, and is better copied than pushed again.
const MAX_SHORT_OFFSET: usize = 160;

pub fn constructor(context: Context, deployed: &Code) -> Module {
    let mut lowering = Lowering::new(context, "<constructor>");
    lowering.stage_immutables();
    let init = context.program.init.as_ref();
    if init.is_none_or(|init| init.mutability != Mutability::Payable) {
        lowering.reject_if(Value::Context(Opcode::CallValue));
    }
    let whole = DebugLoc::at(context.program.span);
    if let Some(phase) = context.layout.flipped() {
        let (start, ty) = (Data::Word(Value::ZERO), &context.program.fields[phase.0].ty);
        let phase = lowering.field(phase);
        lowering.at(Some(&whole), |this| {
            this.write_storage(phase.location(), start, ty);
        });
    }
    if let Some(init) = init {
        lowering.run_init(init);
    }
    lowering.at(Some(&whole), |this| this.deploy(deployed));
    lowering.finish()
}

impl Lowering<'_> {
    /// Sets fresh memory, which is zero, aside for the fields that end up in the code.
    fn stage_immutables(&mut self) {
        let addresses = self
            .program
            .fields
            .iter()
            .enumerate()
            .map(|(index, field)| {
                let address = Value::Symbol(Symbol::Heap, self.module.reserved);
                if self.layout.is_staged(FieldId(index)) {
                    self.module.reserved += Space::Memory.size(&field.ty);
                }
                address
            });
        self.staged = Some(addresses.collect());
    }

    fn run_init(&mut self, init: &Entry) {
        let function = self.program.function(init.function);
        let types: Vec<&Type> = function.parameter_types().collect();
        let (code_end, code_size) = (
            Value::Symbol(Symbol::End, 0),
            Value::Context(Opcode::CodeSize),
        );
        let heads: usize = types.iter().map(|ty| head_size(ty)).sum();
        let mut arguments = Vec::new();
        if heads > 0 {
            self.code.loc = DebugLoc::at(function.span);
            let needed = self.code.add(code_end, heads);
            let short = self.code.lt(code_size, needed);
            self.reject_if(short);
            let size = if types.iter().any(|ty| ty.is_dynamic()) {
                self.code.sub(code_size, code_end)
            } else {
                heads.into()
            };
            let start = self.allocate(size);
            self.copy_bytes(start, Space::Code, code_end, size);
            let input = Input {
                space: Space::Memory,
                end: self.code.add(start, size),
            };
            arguments = self.decode_heads(input, start, &types);
            self.code.loc = DebugLoc::UNKNOWN;
        }
        self.call_with(init.function, arguments);
    }

    fn deploy(&mut self, deployed: &Code) {
        // It is pushed once for both uses.
        let size = self
            .code
            .value(Op::Constant, &[deployed.bytes.len().into()]);
        let (source, start) = (
            self.embed(deployed.bytes.clone()),
            self.code.value(Op::Unallocated, &[]),
        );
        self.copy_bytes(start, Space::Code, source, size);
        for (index, field) in self.program.fields.iter().enumerate() {
            let id = FieldId(index);
            match (&self.layout.homes[index], self.layout.table_offset(id)) {
                (&Home::Immutable(bytes), _) => {
                    let staged = self.field(id);
                    let word = self.settle(staged, &field.ty).word();
                    let word = self.unsigned(word, &field.ty);
                    for offset in deployed.immutable_offsets(id) {
                        self.patch(start, offset.into(), word, bytes);
                    }
                }
                (_, Some(offset)) => {
                    let staged = self.field(id);
                    self.patch_table(start, (deployed.table + offset).into(), staged, &field.ty);
                }
                (_, None) => {}
            }
        }
        self.code
            .exit(Exit::Halt(Opcode::Return, vec![start, size]));
    }

    fn patch_table(&mut self, code: Value, offset: Value, data: Data, ty: &Type) {
        let data = self.settle(data, ty);
        if let Data::Word(word) = data {
            let word = self.unsigned(word, ty);
            self.patch(code, offset, word, table_size(ty));
        } else if is_record(ty) {
            let mut offset = offset;
            for (member, ty) in self.members(&data, ty) {
                self.patch_table(code, offset, member, ty);
                offset = self.code.add(offset, table_size(ty));
            }
        } else {
            let (length, element) = (self.length(&data, ty), element_type(ty));
            let patch = |this: &mut Self, index, part| {
                let offset = this.code.offset(offset, index, Space::Code.stride(ty));
                this.patch_table(code, offset, part, element);
            };
            let Some(count @ ..=MAX_UNROLLED) = length.small().filter(|_| element.is_word()) else {
                return self.each_element((&data, ty), length, patch);
            };
            for index in (0..count).map(Value::from) {
                let part = self.element(&data, ty, index);
                patch(self, index, part);
            }
        }
    }

    /// Writes a word's low `bytes` over as many zeros, and leaves the bytes before them alone.
    fn patch(&mut self, code: Value, offset: Value, word: Value, bytes: usize) {
        // The word may start before the code, but not before memory: the staged field lies there.
        let offset = self.code.sub(offset, 32 - bytes);
        let mut address = self.code.add(code, offset);
        let merged = if bytes == 32 {
            word
        } else {
            if offset.small() > Some(MAX_SHORT_OFFSET) {
                address = self.code.value(Op::Constant, &[address]);
            }
            let around = self.load(Space::Memory, address);
            self.code.or(around, word)
        };
        self.code.mstore(address, merged);
    }
}
