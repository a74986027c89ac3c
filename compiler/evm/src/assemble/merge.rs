//! Tail merging (cross-jumping): lets chunks that end alike share their tail, and skips those that
//! only jump.

use super::{Chunk, Ending, Item, Items, Label, peephole, size};
use crate::opcode::Opcode;
use crate::optimise::weigh;
use crate::source_map::Provenance;
use prisma_fork::Costs;
use std::mem::take;

/// A shared tail is wanted often, so its label tends to fit one byte.
const JUMP_BYTES: usize = 3;
const JUMP_GAS: f32 = 12.0;

/// Merging one set of tails can make others alike.
const ROUNDS: usize = 3;

pub fn merge(chunks: &mut Vec<Chunk>, costs: Costs) {
    for _ in 0..ROUNDS {
        tidy(chunks);
        let counts = reference_counts(chunks);
        let mut used: Vec<Label> = (1..chunks.len())
            .filter(|&label| counts[label] > 0)
            .collect();
        used.sort_by(|&a, &b| {
            let backwards = |label: Label| chunks[label].items.iter().rev();
            let endings = chunks[a].ending.cmp(&chunks[b].ending);
            endings.then_with(|| backwards(a).cmp(backwards(b)))
        });
        let groups = used.chunk_by(|&a, &b| chunks[a].ending == chunks[b].ending);
        let groups: Vec<&[Label]> = groups.collect();
        let before = chunks.len();
        groups
            .into_iter()
            .for_each(|group| share_tails(chunks, group, 0, costs));
        if chunks.len() == before {
            return;
        }
    }
    tidy(chunks);
}

/// How often each chunk is mentioned by reachable ones. The start counts as a mention.
pub fn reference_counts(chunks: &[Chunk]) -> Vec<usize> {
    let (mut counts, mut pending) = (vec![0; chunks.len()], vec![0]);
    while let Some(label) = pending.pop() {
        counts[label] += 1;
        if counts[label] == 1 {
            pending.extend(chunks[label].labels());
        }
    }
    counts
}

fn tidy(chunks: &mut [Chunk]) {
    skip_empty(chunks);
    let counts = reference_counts(chunks);
    for label in (0..chunks.len()).filter(|&label| counts[label] > 0) {
        while let Ending::Jump(next) = chunks[label].ending
            && next != label
        {
            let is_short =
                chunks[next].ending == Ending::End && size(&chunks[next].items) <= JUMP_BYTES;
            let mut next = match counts[next] {
                _ if is_short => chunks[next].clone(),
                1 => take(&mut chunks[next]),
                _ => break,
            };
            let chunk = &mut chunks[label];
            // A revert that is no longer shared belongs to the jump that led to it.
            for origin in next.items.origins_mut() {
                if *origin == Provenance::Shared {
                    origin.clone_from(&chunk.ending_origin);
                }
            }
            chunk.items.append(next.items);
            chunk.sides = next.sides;
            (chunk.ending, chunk.ending_origin) = (next.ending, next.ending_origin);
        }
        peephole::shorten(&mut chunks[label].items);
    }
}

fn skip_empty(chunks: &mut [Chunk]) {
    let mut destinations: Vec<Label> = (0..chunks.len()).collect();
    let find = |destinations: &[Label], mut label: Label| {
        while destinations[label] != label {
            label = destinations[label];
        }
        label
    };
    for label in (0..chunks.len()).rev() {
        if let (Ending::Jump(next), []) = (chunks[label].ending, &chunks[label].items[..]) {
            destinations[label] = find(&destinations, next);
            let name = chunks[label].name.take();
            let heir = &mut chunks[destinations[label]].name;
            *heir = heir.take().or(name);
        }
    }
    let skip = |label| find(&destinations, label);
    for chunk in chunks {
        for item in chunk.items.iter_mut() {
            if let Item::Label(label) = item {
                *label = skip(*label);
            }
        }
        chunk.ending = match chunk.ending {
            Ending::Jump(next) => Ending::Jump(skip(next)),
            Ending::Branch(targets) => Ending::Branch(targets.map(skip)),
            Ending::End => Ending::End,
        };
    }
}

/// Moves the last `common` items and the ending of these chunks into a new one.
fn split_tail(chunks: &mut Vec<Chunk>, group: &[Label], common: usize) {
    let (first, ending) = (&chunks[group[0]], Ending::Jump(chunks.len()));
    let endings = Provenance::merged(group.iter().map(|&it| &chunks[it].ending_origin));
    let mut tail = Chunk {
        depth: first.depth,
        ..Chunk::new(Items::default(), first.ending, endings)
    };
    let mut copies = Vec::new();
    for &label in group {
        let chunk = &mut chunks[label];
        let copy = chunk.items.split_off(chunk.items.len() - common);
        chunk.ending = ending;
        tail.frequency += chunk.frequency;
        tail.sides = [0, 1].map(|side| tail.sides[side] + chunk.sides[side]);
        chunk.ending_origin = copy.origins()[0].of_neighbour();
        copies.push(copy);
    }
    for (index, &item) in copies[0].iter().enumerate() {
        let origins = copies.iter().map(|copy| &copy.origins()[index]);
        tail.items.extend([item], &Provenance::merged(origins));
    }
    chunks.push(tail);
}

/// Works on chunks with one ending, sorted from the back, whose last `known` items agree.
fn share_tails(chunks: &mut Vec<Chunk>, group: &[Label], known: usize, costs: Costs) {
    let &[first, .., last] = group else { return };
    let backwards = |label: Label| chunks[label].items.iter().rev().skip(known);
    let mut common = known
        + backwards(first)
            .zip(backwards(last))
            .take_while(|(a, b)| a == b)
            .count();
    if common > 0 && pays(chunks, group, common, costs) {
        split_tail(chunks, group, common);
        common = 0;
    }
    let next = |label: Label| chunks[label].items.iter().rev().nth(common);
    let parts = group.chunk_by(|&a, &b| next(a).is_some() && next(a) == next(b));
    for part in parts.collect::<Vec<_>>() {
        share_tails(chunks, part, common + 1, costs);
    }
}

fn pays(chunks: &[Chunk], group: &[Label], common: usize, costs: Costs) -> bool {
    let first = &chunks[group[0]];
    let tail = &first.items[first.items.len() - common..];
    let ending = match first.ending {
        Ending::Jump(_) => JUMP_BYTES,
        Ending::Branch(_) => 2 * JUMP_BYTES,
        Ending::End => 0,
    };
    let (whole, cut): (Vec<&Chunk>, Vec<&Chunk>) =
        (group.iter().map(|&label| &chunks[label])).partition(|chunk| chunk.items.len() == common);
    let jumps = cut.iter().map(|chunk| {
        // A jump that ends the tail only moves, unless it would have fallen through.
        let share = match first.ending {
            Ending::Jump(_) | Ending::Branch(_) if chunk.depth == 0 => 0.0,
            Ending::Jump(_) => 0.5,
            _ if tail.last() == Some(&Item::Op(Opcode::Revert)) => 0.0,
            _ => 1.0,
        };
        weigh(costs, JUMP_BYTES as f32, JUMP_GAS * share * chunk.frequency)
    });
    // One of them can fall through into the tail.
    let cost = jumps.clone().sum::<f32>() - jumps.fold(0.0, f32::max);
    let saved = (group.len() - 1) * (size(tail) + ending) + whole.len();
    weigh(costs, saved as f32 - 1.0, 0.0) > cost
}
