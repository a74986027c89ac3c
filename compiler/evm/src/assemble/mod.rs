//! From assembly to bytes.

mod constants;
mod encode;
mod items;
mod merge;
mod order;
mod peephole;
pub mod reverts;

pub use constants::{push_cost, push_gas, push_size};
pub use encode::Code;
pub use items::Items;

use super::graph::Symbol;
use super::opcode::Opcode;
use super::source_map::Provenance;
use alloy_primitives::U256;
use prisma_fork::{Costs, Fork};
use prisma_ir::{DebugLoc, FieldId};

/// An index into [`Assembly::chunks`].
pub type Label = usize;

pub struct Assembly {
    /// The code starts with the first.
    pub chunks: Vec<Chunk>,
    pub data: Vec<u8>,
    /// As in a [`Module`](super::graph::Module).
    pub table: usize,
    pub immutables: Vec<(FieldId, usize)>,
    /// The address of [`Symbol::Heap`].
    pub heap: usize,
}

/// Code that is entered only at its start.
#[derive(Clone, Debug, Default)]
pub struct Chunk {
    pub items: Items,
    pub ending: Ending,
    /// That of the jumps which the ending may take.
    pub ending_origin: Provenance,
    /// How many loops it is in.
    pub depth: usize,
    /// How often it runs in a call, and how often a branch at its end takes each side.
    pub frequency: f32,
    pub sides: [f32; 2],
    /// For the listing.
    pub name: Option<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Ending {
    Jump(Label),
    /// Takes a condition, and goes to the first label unless that is zero.
    Branch([Label; 2]),
    /// The last item does not go on.
    #[default]
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Item {
    Op(Opcode),
    /// Counted as in the mnemonic.
    Dup(usize),
    Swap(usize),
    /// This and all that follow push a word.
    Push(U256),
    Label(Label),
    Symbol(Symbol, usize),
    /// With its size in bytes.
    Immutable(FieldId, usize),
}

pub fn assemble(mut assembly: Assembly, fork: Fork, costs: Costs) -> Code {
    for chunk in &mut assembly.chunks {
        let calls = (costs.calls as f32 * chunk.frequency).ceil() as usize;
        constants::expand(
            &mut chunk.items,
            assembly.heap,
            fork,
            Costs { calls, ..costs },
        );
    }
    merge::merge(&mut assembly.chunks, costs);
    assembly.chunks.iter_mut().for_each(reverts::shorten_header);
    let plain = order::arrange(&assembly.chunks, None, costs);
    let code = encode::encode(&plain, &assembly, fork);
    if code.data > 256
        && let Some(edge) = order::divert(&mut assembly.chunks, &plain)
    {
        let diverted = order::arrange(&assembly.chunks, Some(edge), costs);
        let other = encode::encode(&diverted, &assembly, fork);
        return std::cmp::min_by_key(code, other, |code| code.data);
    }
    code
}

impl Chunk {
    pub fn jump(target: Label, loc: &DebugLoc) -> Chunk {
        Chunk::new(
            Items::default(),
            Ending::Jump(target),
            Provenance::At(loc.clone()),
        )
    }

    pub fn new(items: Items, ending: Ending, ending_origin: Provenance) -> Chunk {
        Chunk {
            items,
            ending,
            ending_origin,
            ..Chunk::default()
        }
    }

    /// All labels that it mentions.
    fn labels(&self) -> impl Iterator<Item = Label> {
        let pushed = self.items.iter().filter_map(|item| item.label());
        pushed.chain(self.ending.targets().iter().copied())
    }
}

impl Ending {
    fn targets(&self) -> &[Label] {
        match self {
            Ending::Jump(target) => std::slice::from_ref(target),
            Ending::Branch(targets) => targets,
            Ending::End => &[],
        }
    }
}

impl Item {
    pub fn number(number: usize) -> Item {
        Item::Push(U256::from(number))
    }

    fn label(&self) -> Option<Label> {
        match self {
            Item::Label(label) => Some(*label),
            _ => None,
        }
    }
}

/// An estimate, in bytes.
fn size(items: &[Item]) -> usize {
    let sizes = items.iter().map(|item| match item {
        Item::Op(_) | Item::Dup(_) | Item::Swap(_) => 1,
        Item::Push(word) => 1 + word.byte_len(),
        Item::Label(_) => 2,
        Item::Symbol(..) => 3,
        Item::Immutable(_, bytes) => 1 + bytes,
    });
    sizes.sum()
}
