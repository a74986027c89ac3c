//! Block placement by greedy chains, after Pettis and Hansen: puts chunks in order: most jumps
//! become fall-throughs, and the busiest labels fit in a byte.

use super::merge::reference_counts;
use super::{Chunk, Ending, Item, Items, Label, peephole, size};
use crate::opcode::Opcode;
use crate::optimise::weigh;
use prisma_fork::Costs;
use std::cmp::Reverse;

/// The addresses that fit a byte, less some for the labels that will turn out to need two.
const SHORT_ADDRESSES: usize = 248;

const JUMP_GAS: f32 = 11.0;

/// A chunk in its place, with its jumps written out.
pub struct Placed {
    pub label: Label,
    pub items: Items,
}

/// Makes the first check fall through into its revert, so that the rest of the code which is
/// entered from there need not take up the short addresses. Gives the edge to force.
pub fn divert(chunks: &mut Vec<Chunk>, order: &[Placed]) -> Option<(Label, Label)> {
    let (label, index, revert) = order.iter().find_map(|placed| {
        let mut pairs = chunks[placed.label].items.windows(2).enumerate();
        pairs.find_map(|(index, pair)| match *pair {
            [Item::Label(revert), Item::Op(Opcode::JumpI)] => Some((placed.label, index, revert)),
            _ => None,
        })
    })?;
    let ending = Ending::Branch([revert, chunks.len()]);
    let chunk = &mut chunks[label];
    let rest = Chunk {
        items: chunk.items.split_off(index + 2),
        name: None,
        ..chunk.clone()
    };
    let check = chunk.items.split_off(index);
    (chunk.ending, chunk.ending_origin) = (ending, check.origins()[1].clone());
    chunks.push(rest);
    Some((label, revert))
}

/// The `forced` edge, if any, falls through.
pub fn arrange(chunks: &[Chunk], forced: Option<(Label, Label)>, costs: Costs) -> Vec<Placed> {
    let counts = reference_counts(chunks);
    let next = fall_throughs(chunks, &counts, forced, costs);
    let mut is_head: Vec<bool> = counts.iter().map(|&count| count > 0).collect();
    next.iter()
        .flatten()
        .for_each(|&label| is_head[label] = false);
    let chain = |head| {
        let labels = std::iter::successors(Some(head), |&label: &Label| next[label]);
        labels
            .map(|label| place(chunks, label, next[label]))
            .collect()
    };
    let mut chains: Vec<Vec<Placed>> = (0..chunks.len())
        .filter(|&l| is_head[l])
        .map(chain)
        .collect();
    let mut mentions = vec![0; chunks.len()];
    for item in chains
        .iter()
        .flatten()
        .flat_map(|placed| placed.items.iter())
    {
        item.label()
            .into_iter()
            .for_each(|label| mentions[label] += 1);
    }
    chains[1..].sort_by_cached_key(|chain| {
        let bytes: usize = chain.iter().map(|placed| 1 + size(&placed.items)).sum();
        let wanted: usize = chain.iter().map(|placed| mentions[placed.label]).sum();
        Reverse(1000 * wanted / bytes)
    });
    fill_short_addresses(&mut chains, &mentions);
    chains.into_iter().flatten().collect()
}

/// The last chain to start at a short address may be of any length, so the most wanted one goes there.
fn fill_short_addresses(chains: &mut [Vec<Placed>], mentions: &[usize]) {
    let bytes = |placed: &Placed| usize::from(mentions[placed.label] > 0) + size(&placed.items);
    let mut start = 0;
    for index in 0..chains.len() {
        let end = start + chains[index].iter().map(bytes).sum::<usize>();
        if end > SHORT_ADDRESSES && index > 0 {
            let gain = |other: &usize| {
                let mut offset = start;
                let short = chains[*other].iter().take_while(|placed| {
                    offset += bytes(placed);
                    offset - bytes(placed) < SHORT_ADDRESSES
                });
                short.map(|placed| mentions[placed.label]).sum::<usize>()
            };
            let best = (index..chains.len())
                .rev()
                .max_by_key(gain)
                .unwrap_or(index);
            return chains[index..=best].rotate_right(1);
        }
        start = end;
    }
}

/// For each chunk, the one that it runs into without a jump.
fn fall_throughs(
    chunks: &[Chunk],
    counts: &[usize],
    forced: Option<(Label, Label)>,
    costs: Costs,
) -> Vec<Option<Label>> {
    let mut edges = Vec::new();
    for (from, chunk) in chunks
        .iter()
        .enumerate()
        .filter(|(label, _)| counts[*label] > 0)
    {
        for (side, &to) in chunk.ending.targets().iter().enumerate() {
            // A branch has a second way to fall through, so jumps choose first.
            let is_branch = matches!(chunk.ending, Ending::Branch(_));
            let depth = chunk.depth.min(chunks[to].depth);
            let gain = gain(chunk, side, counts[to] == 1, costs) as i64;
            // So does a branch whose other side may go to another chunk.
            let has_choice = is_branch && counts[chunk.ending.targets()[1 - side]] == 1;
            edges.push((
                Reverse(depth),
                is_branch,
                (has_choice, Reverse((gain, side))),
                from,
                to,
            ));
        }
    }
    edges.sort_unstable();
    let mut next = vec![None; chunks.len()];
    let mut entered = vec![false; chunks.len()];
    // For the first and the last chunk of a chain, the other one.
    let mut other_end: Vec<Label> = (0..chunks.len()).collect();
    for (from, to) in forced
        .into_iter()
        .chain(edges.into_iter().map(|edge| (edge.3, edge.4)))
    {
        if next[from].is_none() && !entered[to] && to != 0 && other_end[from] != to {
            (next[from], entered[to]) = (Some(to), true);
            let (head, tail) = (other_end[from], other_end[to]);
            (other_end[head], other_end[tail]) = (tail, head);
        }
    }
    next
}

/// What it saves if this side of a chunk's ending falls through. `is_only` if no other leads there.
fn gain(chunk: &Chunk, side: usize, is_only: bool, costs: Costs) -> f32 {
    let Ending::Branch(_) = chunk.ending else {
        return weigh(costs, f32::from(is_only), JUMP_GAS * chunk.frequency);
    };
    // If neither side falls through, the rarer one takes a second jump.
    let spared = JUMP_GAS * chunk.sides[0].min(chunk.sides[1]);
    let negation = if side == 0 {
        peephole::negation_cost(&chunk.items) as f32
    } else {
        0.0
    };
    let landing = f32::from(is_only);
    let gas = spared + landing * chunk.sides[side] - 3.0 * negation * chunk.frequency;
    weigh(costs, landing - negation, gas)
}

fn place(chunks: &[Chunk], label: Label, next: Option<Label>) -> Placed {
    let (mut items, origin) = (chunks[label].items.clone(), &chunks[label].ending_origin);
    let rest = match chunks[label].ending {
        Ending::End => None,
        Ending::Jump(target) => Some(target),
        Ending::Branch([mut yes, mut no]) => {
            let [often, otherwise] = chunks[label].sides;
            let is_free = next != Some(no) && peephole::negation_cost(&items) <= 0;
            if next == Some(yes) || is_free && often < otherwise {
                peephole::negate(&mut items);
                (yes, no) = (no, yes);
            }
            items.extend([Item::Label(yes), Item::Op(Opcode::JumpI)], origin);
            Some(no)
        }
    };
    if let Some(target) = rest.filter(|_| rest != next) {
        items.extend([Item::Label(target), Item::Op(Opcode::Jump)], origin);
    }
    Placed { label, items }
}
