//! The code that reverts. Each way to revert exists once, and all share what they can.

use super::{Chunk, Ending, Item, Items, Label};
use crate::graph::{Revert, Symbol};
use crate::opcode::Opcode::{
    self, CallDataCopy, CallDataSize, CodeCopy, MStore, ReturnDataCopy, ReturnDataSize,
};
use crate::source_map::Provenance;
use alloy_primitives::U256;
use prisma_ir::Failure;

const ERROR_SELECTOR: usize = 0x08c3_79a0;
const PANIC_SELECTOR: usize = 0x4e48_7b71;

/// With the selector at the end of the first word, the length of a reason ends here.
const TEXT: usize = 96;

/// Each revert with a reason overwrites this much of memory.
pub const HEADER: usize = TEXT - 32;

/// For memory that is zero after the [`HEADER`].
pub fn omit_clearing(revert: &mut Chunk) {
    let is_copy = |item: &Item| *item == Item::Op(CallDataCopy);
    if let Some(last) = revert.items.iter().position(is_copy) {
        revert.items.replace(last - 3..last + 1, &[]);
    }
}

/// Takes the pushes that set a short reason apart from the others.
pub fn take_text(revert: &mut Chunk) -> Vec<Item> {
    let is_reason = revert.items.contains(&Item::number(ERROR_SELECTOR));
    if !is_reason || revert.items.contains(&Item::Op(CodeCopy)) {
        return Vec::new();
    }
    revert.name = Some("revert with a reason".into());
    let text = revert.items[..2].to_vec();
    revert.items.replace(0..2, &[]);
    text
}

/// A reason's offset is also its address, which saves a byte if no panic shares the header.
pub fn shorten_header(chunk: &mut Chunk) {
    let header = with_header(vec![Item::number(32)], ERROR_SELECTOR);
    if let Some(start) = chunk
        .items
        .windows(header.len())
        .position(|it| it == header)
    {
        chunk.items.replace(start..start + 1, &[]);
        chunk.items.replace(start + 4..start + 4, &[Item::Dup(1)]);
    }
}

/// Adds a chunk for each revert, and gives their labels. `merge` joins their common tails.
pub fn add(reverts: &[Revert], chunks: &mut Vec<Chunk>, data: &mut Vec<u8>) -> Vec<Label> {
    let (op, number) = (Item::Op, Item::number);
    let add = |revert: &Revert| {
        let (name, mut items) = match revert {
            Revert::With(Failure::Empty) => ("revert".into(), vec![number(0), number(0)]),
            Revert::With(Failure::Panic(code)) => {
                let items = vec![number(36), number(*code as usize)];
                (
                    format!("panic: {code:?}"),
                    with_header(items, PANIC_SELECTOR),
                )
            }
            Revert::With(Failure::Reason(text)) => {
                let items = with_header(reason(text.as_bytes(), data), ERROR_SELECTOR);
                (format!("revert: {text:?}"), items)
            }
            Revert::Error(selector, words) => {
                // Only the selector is the error's own, so all of one size share the rest.
                let mut items = vec![Item::Push(U256::from_be_slice(&selector.0))];
                items.extend((0..=*words).flat_map(|word| [number(32 * word), op(MStore)]));
                items.extend([number(4 + 32 * words), number(28)]);
                (format!("revert: error {selector}"), items)
            }
            Revert::Forward => {
                let copy = [op(ReturnDataSize), number(0), number(0), op(ReturnDataCopy)];
                (
                    "pass on a revert".into(),
                    [&copy[..], &[op(ReturnDataSize), number(0)]].concat(),
                )
            }
        };
        items.push(op(Opcode::Revert));
        let mut shared = Items::default();
        shared.extend(items, &Provenance::Shared);
        chunks.push(Chunk {
            name: Some(name),
            ..Chunk::new(shared, Ending::End, Provenance::Shared)
        });
        chunks.len() - 1
    };
    reverts.iter().map(add).collect()
}

/// After code that leaves the size and the first word, writes that word and the selector.
fn with_header(mut items: Vec<Item>, selector: usize) -> Vec<Item> {
    let (store, number) = (Item::Op(MStore), Item::number);
    items.extend([
        number(selector),
        number(0),
        store,
        number(32),
        store,
        number(28),
    ]);
    items
}

/// Writes the length and the padded text, and leaves the size and the text's offset.
fn reason(text: &[u8], data: &mut Vec<u8>) -> Vec<Item> {
    let (op, number) = (Item::Op, Item::number);
    let end = TEXT + text.len().next_multiple_of(32);
    let clear = [number(end), op(CallDataSize), number(0), op(CallDataCopy)];
    let mut items = Vec::new();
    if text.len() < 32 {
        // The last byte of the length and the text make one word.
        let word = U256::from_be_slice(&[&[text.len() as u8], text].concat());
        items.extend([Item::Push(word), number(TEXT - 32 + text.len())]);
        items.extend(clear);
        items.push(op(MStore));
    } else {
        items.extend(clear);
        items.extend([number(text.len()), Item::Symbol(Symbol::Data, data.len())]);
        items.extend([
            number(TEXT),
            op(CodeCopy),
            number(text.len()),
            number(TEXT - 32),
            op(MStore),
        ]);
        data.extend(text);
    }
    items.extend([number(end - 28), number(32)]);
    items
}
