//! Local search: wherever the scheduler could go either way, it tries the other way too, follows
//! both for some blocks, and keeps the cheaper.

use super::Scheduler;
use crate::assemble::{Chunk, Ending, Item};
use crate::graph::{BlockId, Temp};
use crate::opcode::Opcode;
use crate::optimise::weigh;

/// How many instructions a choice is followed for, outside of loops and inside.
const HORIZONS: [usize; 2] = [24, 64];

/// A way to depart from the scheduler's rule of thumb.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Choice {
    /// Evaluates the operands of an instruction in the other order. It is named by a temporary.
    Reverse(Temp),
    /// At a last use, copies the value where the rule would move it, or the other way round.
    Fetch(Temp),
    /// Computes a value only when it is needed.
    Defer(Temp),
    /// Computes a value where it stands, and not in the tree of its user.
    Advance(Temp),
    /// Puts a new value in the place of the nearest dead one.
    Settle(Temp),
    /// Keeps a value on top of the stack at the next join.
    Raise(Temp),
    /// Removes dead values before a block's exit.
    Tidy(BlockId),
    /// Lets the other way into a join decide its stack, where one way is empty.
    Wait(BlockId),
    /// Starts a join with copies of the live values where the rule would not, or the other way round.
    Afresh(BlockId),
}

/// The choices that have been made, and those that came up.
#[derive(Default)]
pub struct Choices {
    taken: Vec<Choice>,
    offered: Vec<Choice>,
}

impl Choices {
    pub fn ask(&mut self, choice: Choice) -> bool {
        self.offered.push(choice);
        self.taken.contains(&choice)
    }

    fn toggle(&mut self, choice: Choice) {
        match self.taken.iter().position(|&it| it == choice) {
            Some(index) => _ = self.taken.swap_remove(index),
            None => self.taken.push(choice),
        }
    }
}

impl Scheduler<'_> {
    /// Schedules all blocks, and may try `effort` times as many instructions. Gives the cost.
    pub(super) fn search(&mut self, effort: usize) -> f32 {
        let (mut cost, mut fuel) = (0.0, 0);
        for (position, &id) in self.plan.order.iter().enumerate() {
            if self.is_done[id] {
                continue;
            }
            fuel += (effort * self.plan.size(id)) as isize;
            if fuel > 0 {
                self.choose(position, &mut fuel);
            }
            cost += self.step(id);
            self.undo.clear();
            self.stack.choices = Choices::default();
            if effort > 0 && self.stack.is_spoilt() {
                return f32::INFINITY;
            }
        }
        cost
    }

    /// Makes the choices for one block, by hill climbing.
    fn choose(&mut self, position: usize, fuel: &mut isize) {
        let (_, mut open) = self.attempt(position, 0, fuel);
        if open.is_empty() {
            return;
        }
        let ahead = self.plan.order[position..].iter().take(2);
        let in_loop = ahead.into_iter().any(|&id| self.plan.flow.depth[id] > 0);
        let horizon = HORIZONS[usize::from(in_loop)];
        let mut best = self.attempt(position, horizon, fuel).0;
        // It goes round until each choice has been tried since the last gain.
        let (mut next, mut in_vain) = (0, 0);
        while in_vain < open.len() && *fuel > 0 {
            let choice = open[next % open.len()];
            self.stack.choices.toggle(choice);
            let (cost, offered) = self.attempt(position, horizon, fuel);
            (next, in_vain) = (next % open.len() + 1, in_vain + 1);
            if cost < best {
                (best, open, in_vain) = (cost, offered, 1);
            } else if cost > best || cost.is_infinite() || !in_loop {
                // In a loop, a choice that changes nothing stays: it may make way for the next.
                self.stack.choices.toggle(choice);
            }
        }
    }

    /// Schedules a block and some that depend on it, and takes that back. Gives the cost, and the
    /// choices that the block offers.
    fn attempt(&mut self, position: usize, horizon: usize, fuel: &mut isize) -> (f32, Vec<Choice>) {
        let (plan, chunks) = (self.plan, self.chunks.len());
        let mut cost = self.step(plan.order[position]);
        let mut offered = std::mem::take(&mut self.stack.choices.offered);
        let taken = std::mem::take(&mut self.stack.choices.taken);
        let mut seen = 0;
        for &id in &plan.order[position + 1..] {
            if seen >= horizon || self.stack.is_spoilt() || self.open_joins().next().is_none() {
                break;
            }
            if !self.is_done[id] {
                cost += self.step(id);
            }
            seen += plan.size(id);
        }
        *fuel -= (plan.size(plan.order[position]) + seen) as isize;
        cost += self.open_joins().map(|id| self.outlook(id)).sum::<f32>();
        if self.stack.is_spoilt() {
            cost = f32::INFINITY;
        }
        self.stack.unspill();
        self.chunks.truncate(chunks);
        while let Some((id, join, was_done)) = self.undo.pop() {
            (self.joins[id], self.is_done[id]) = (join, was_done);
        }
        self.stack.choices = Choices {
            taken,
            offered: Vec::new(),
        };
        offered.dedup();
        (cost, offered)
    }

    /// The blocks that this attempt has given a stack, and not yet scheduled.
    fn open_joins(&self) -> impl Iterator<Item = BlockId> {
        let new = self.undo.iter().filter(|(_, before, _)| before.is_none());
        new.map(|it| it.0)
            .filter(|&id| !self.is_done[id] && self.joins[id].is_some())
    }

    /// A guess at what the dead values that a block starts with will cost.
    fn outlook(&self, id: BlockId) -> f32 {
        let dead = self.joins[id].as_ref().map_or(0, |join| join.dead()) as f32;
        let share = if self.plan.must_balance(id) {
            dead
        } else {
            dead / 8.0
        };
        weigh(
            self.plan.costs,
            1.5 * share,
            4.0 * share * self.plan.frequencies[id],
        )
    }

    /// Schedules a block, and then a way round some code: that decides the stack after it, and so
    /// needs no code itself. Gives the cost.
    fn step(&mut self, id: BlockId) -> f32 {
        let (plan, mut cost) = (self.plan, self.priced_block(id));
        if let ways @ [_, _] = plan.function.blocks[id].exit.successors() {
            for &way in ways {
                if plan.only_jumps_on(way) && !self.stack.choices.ask(Choice::Wait(way)) {
                    cost += self.priced_block(way);
                }
            }
        }
        cost
    }

    fn priced_block(&mut self, id: BlockId) -> f32 {
        let (plan, chunks) = (self.plan, self.chunks.len());
        let block = &plan.function.blocks[id];
        for &changed in [id].iter().chain(block.exit.successors()) {
            self.undo
                .push((changed, self.joins[changed].clone(), self.is_done[changed]));
        }
        self.block(id);
        self.is_done[id] = true;
        let own: &Chunk = &self.chunks[id];
        let all = [own].into_iter().chain(&self.chunks[chunks..]);
        let (mut bytes, mut gas) = (0, 0);
        for item in all.flat_map(|chunk| chunk.items.iter()) {
            bytes += 1;
            gas += 3 - usize::from(*item == Item::Op(Opcode::Pop));
        }
        // An edge that has code needs a label, and often a jump.
        if block.instructions.is_empty() && bytes > 0 && matches!(own.ending, Ending::Jump(_)) {
            (bytes, gas) = (bytes + 2, gas + 5);
        }
        weigh(plan.costs, bytes as f32, gas as f32 * plan.frequencies[id])
    }
}
