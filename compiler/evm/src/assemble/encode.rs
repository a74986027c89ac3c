//! Branch relaxation: writes the bytes, with each label in as few as it takes.

use super::order::Placed;
use super::{Assembly, Item};
use crate::graph::Symbol;
use crate::opcode::{DUP1, Opcode, PUSH0, SWAP1};
use crate::source_map::{Provenance, SourceMap};
use alloy_primitives::U256;
use prisma_fork::Fork;
use prisma_ir::FieldId;
use std::collections::BTreeMap;

pub struct Code {
    pub bytes: Vec<u8>,
    /// Where the instructions end.
    pub data: usize,
    pub table: usize,
    /// For each immutable, the offsets of the zeros that stand for it.
    pub immutables: BTreeMap<FieldId, Vec<usize>>,
    /// What starts at some offsets, in ascending order.
    pub names: Vec<(usize, String)>,
    pub source_map: SourceMap,
}

impl Code {
    pub fn immutable_offsets(&self, field: FieldId) -> Vec<usize> {
        self.immutables.get(&field).cloned().unwrap_or_default()
    }
}

pub fn encode(order: &[Placed], assembly: &Assembly, fork: Fork) -> Code {
    let mut is_target = vec![false; assembly.chunks.len()];
    let items = order.iter().flat_map(|placed| placed.items.iter());
    items
        .filter_map(Item::label)
        .for_each(|label| is_target[label] = true);
    let mut encoder = Encoder {
        assembly,
        fork,
        is_target,
        offsets: vec![1; assembly.chunks.len()],
        data: 1,
        end: 1 + assembly.table,
    };
    // Offsets only grow from one attempt to the next, so this ends.
    loop {
        let (code, offsets) = encoder.attempt(order);
        if offsets == encoder.offsets
            && (code.data, code.bytes.len()) == (encoder.data, encoder.end)
        {
            return code;
        }
        (encoder.offsets, encoder.data, encoder.end) = (offsets, code.data, code.bytes.len());
    }
}

/// Holds the offsets that the last attempt found.
struct Encoder<'a> {
    assembly: &'a Assembly,
    fork: Fork,
    is_target: Vec<bool>,
    offsets: Vec<usize>,
    data: usize,
    end: usize,
}

impl Encoder<'_> {
    fn attempt(&self, order: &[Placed]) -> (Code, Vec<usize>) {
        let mut offsets = self.offsets.clone();
        let mut code = Code {
            bytes: Vec::with_capacity(self.end),
            data: 0,
            table: 0,
            immutables: BTreeMap::new(),
            names: Vec::new(),
            source_map: SourceMap::default(),
        };
        for Placed { label, items } in order {
            offsets[*label] = code.bytes.len();
            if let Some(name) = &self.assembly.chunks[*label].name {
                code.names.push((code.bytes.len(), name.clone()));
            }
            if self.is_target[*label] {
                let first = items.origins().first();
                let origin = first.map_or(Provenance::Shared, Provenance::of_neighbour);
                self.write(Item::Op(Opcode::JumpDest), origin, &mut code);
            }
            for (item, origin) in items.with_origins() {
                self.write(item, origin.clone(), &mut code);
            }
        }
        code.data = code.bytes.len();
        code.bytes.extend(&self.assembly.data);
        for &(field, bytes) in &self.assembly.immutables {
            code.immutables.entry(field).or_insert_with(|| {
                code.bytes.resize(code.bytes.len() + bytes, 0);
                vec![code.bytes.len() - bytes]
            });
        }
        code.table = code.bytes.len();
        code.bytes.resize(code.table + self.assembly.table, 0);
        (code, offsets)
    }

    fn write(&self, item: Item, origin: Provenance, code: &mut Code) {
        code.source_map
            .instructions
            .push((code.bytes.len(), origin));
        let address = |offset: usize| (U256::from(offset), 1);
        let (word, least) = match item {
            Item::Op(opcode) => return code.bytes.push(opcode as u8),
            Item::Dup(number) => return code.bytes.push(DUP1 + number as u8 - 1),
            Item::Swap(number) => return code.bytes.push(SWAP1 + number as u8 - 1),
            Item::Push(word) => (word, usize::from(self.fork < Fork::Shanghai)),
            Item::Label(label) => address(self.offsets[label]),
            Item::Symbol(Symbol::Heap, offset) => address(self.assembly.heap + offset),
            Item::Symbol(Symbol::Data, offset) => address(self.data + offset),
            Item::Symbol(Symbol::Table, offset) => address(self.end - self.assembly.table + offset),
            Item::Symbol(Symbol::End, offset) => address(self.end + offset),
            Item::Immutable(field, bytes) => {
                code.immutables
                    .entry(field)
                    .or_default()
                    .push(code.bytes.len() + 1);
                (U256::ZERO, bytes)
            }
        };
        let width = word.byte_len().max(least);
        code.bytes.push(PUSH0 + width as u8);
        code.bytes.extend(&word.to_be_bytes::<32>()[32 - width..]);
    }
}
