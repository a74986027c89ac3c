//! Hands the stack from one block to the next.
//!
//! The first way into a block decides the order of its stack, and the others shuffle to match.
//! Code that never returns may leave dead values beneath, of which each way has its own number.

use super::Scheduler;
use super::search::Choice;
use super::shuffle::{Move, REACH, shuffle};
use super::stack::Slot;
use crate::graph::{BlockId, MAIN, Temp, Value};

/// The most slots that a block with several ways in starts with.
const MAX_SLOTS: usize = 14;

/// A loop that would start with more gets rid of dead values first, and not in every turn.
const MAX_LOOP_SLOTS: usize = 9;

/// The most dead values that are left beneath a join.
const MAX_HIDDEN: usize = 128;

/// The stack at the start of a block.
#[derive(Clone)]
pub struct Join {
    slots: Vec<Slot>,
    /// At most this many dead values lie beneath.
    hidden: usize,
}

impl Join {
    pub fn dead(&self) -> usize {
        self.slots
            .iter()
            .filter(|&&slot| slot == Slot::Junk)
            .count()
    }
}

impl Scheduler<'_> {
    /// Starts on a block. Gives the number of values that may be hidden beneath its stack.
    pub(super) fn enter(&mut self, id: BlockId) -> usize {
        let (plan, parameters) = (self.plan, &self.plan.function.blocks[id].parameters);
        self.in_memory.clear();
        self.note_spilled(&plan.live_in[id]);
        self.note_spilled(parameters);
        if let Some(join) = &self.joins[id] {
            self.stack.slots.clone_from(&join.slots);
            return join.hidden;
        }
        let given = plan.return_address.iter().chain(parameters.iter().rev());
        self.stack.slots = given.map(|&temp| Slot::Temp(temp)).collect();
        self.stack.store_spilled(self.stack.slots.len());
        self.note_spilled(plan.return_address.as_slice());
        0
    }

    /// Lets the target of a branch start with the stack as it is.
    pub(super) fn inherit(&mut self, target: BlockId, hidden: usize) {
        let slots = self.stack.slots.iter();
        let slots = slots.map(|&slot| self.if_live_in(target, slot)).collect();
        self.joins[target] = Some(Join { slots, hidden });
    }

    fn if_live_in(&self, block: BlockId, slot: Slot) -> Slot {
        match slot {
            Slot::Temp(temp) if self.plan.live_in[block].binary_search(&temp).is_ok() => slot,
            _ => Slot::Junk,
        }
    }

    pub(super) fn jump(&mut self, from: BlockId, to: BlockId, arguments: &[Value], hidden: usize) {
        let (plan, parameters) = (self.plan, &self.plan.function.blocks[to].parameters);
        // In a loop, each turn has to leave the stack as high as it found it.
        let outside_loops = plan.flow.depth[to] == usize::from(plan.flow.is_header(to));
        let may_hide = plan.id == MAIN && outside_loops && !plan.flow.is_back_edge(from, to);
        let may_hide = may_hide && hidden < MAX_HIDDEN;
        let mut join = match self.joins[to].take() {
            Some(join) => join,
            None => self.first_arrival(to, arguments, may_hide),
        };
        let given = |temp: Temp| match parameters.iter().position(|&each| each == temp) {
            Some(index) => arguments[index],
            None => Value::Temp(temp),
        };
        let target = join.slots.iter().map(|slot| match *slot {
            Slot::Temp(temp) if !self.stack.spilled[temp] => Some(given(temp)),
            _ => None,
        });
        let mut target: Vec<Option<Value>> = target.collect();
        let kept: Vec<Value> = target.iter().flatten().copied().collect();
        let moves = parameters.iter().copied().zip(arguments.iter().copied());
        let moves = moves
            .filter(|(parameter, _)| self.stack.spilled[*parameter])
            .collect();
        let tangled = self.stack.pass_in_memory(moves, &kept);
        target.extend(tangled.iter().map(|(_, argument)| Some(*argument)));
        let floor = self.arrange(&target, may_hide, parameters);
        for (parameter, _) in tangled.into_iter().rev() {
            self.stack.store(parameter);
        }
        join.hidden = join.hidden.max(hidden + floor);
        self.joins[to] = Some(join);
    }

    /// An order that is close to the present one.
    fn first_arrival(&mut self, to: BlockId, arguments: &[Value], may_hide: bool) -> Join {
        let parameters = &self.plan.function.blocks[to].parameters;
        if may_hide && let Some(join) = self.afresh(to) {
            return join;
        }
        if !may_hide || self.stack.live_height() > 0 {
            self.stack.pop_dead();
        }
        let height = |this: &Self| {
            if may_hide {
                this.stack.live_height()
            } else {
                this.stack.slots.len()
            }
        };
        let most = if self.plan.flow.is_header(to) {
            MAX_LOOP_SLOTS
        } else {
            MAX_SLOTS
        };
        if height(self) + parameters.len() > most {
            self.stack.remove_dead(height(self));
        }
        let count = height(self);
        let mut slots: Vec<Slot> = self.stack.slots[self.stack.slots.len() - count..]
            .iter()
            .map(|&slot| self.if_live_in(to, slot))
            .collect();
        for (&parameter, argument) in parameters.iter().zip(arguments) {
            if self.stack.spilled[parameter] {
                continue;
            }
            let depth = argument.temp().and_then(|temp| self.stack.depth(temp));
            match depth.map(|depth| count - 1 - depth) {
                Some(index) if slots[index] == Slot::Junk => slots[index] = Slot::Temp(parameter),
                _ => {
                    let hole = slots.iter().rposition(|&slot| slot == Slot::Junk);
                    match hole.filter(|_| self.stack.choices.ask(Choice::Settle(parameter))) {
                        Some(index) => slots[index] = Slot::Temp(parameter),
                        None => slots.push(Slot::Temp(parameter)),
                    }
                }
            }
        }
        let top = slots.len().saturating_sub(1);
        for index in 0..top {
            if let Slot::Temp(temp) = slots[index]
                && parameters.contains(&temp)
                && self.stack.choices.ask(Choice::Raise(temp))
            {
                slots.swap(index, top);
            }
        }
        if slots.len() > MAX_SLOTS {
            slots.retain(|&slot| slot != Slot::Junk);
        }
        for slot in slots.drain(..slots.len().saturating_sub(MAX_SLOTS)) {
            if let Slot::Temp(temp) = slot {
                self.stack.spill(temp);
            }
        }
        Join { slots, hidden: 0 }
    }

    /// A stack of only the live values, if copying those is less work than removing the dead.
    fn afresh(&mut self, to: BlockId) -> Option<Join> {
        let parameters = self.plan.function.blocks[to].parameters.iter();
        let present = &self.stack.slots[self.stack.slots.len() - self.stack.live_height()..];
        let kept = present.iter().map(|&slot| self.if_live_in(to, slot));
        let mut slots: Vec<Slot> = kept.chain(parameters.map(|&it| Slot::Temp(it))).collect();
        slots.retain(|&slot| matches!(slot, Slot::Temp(temp) if !self.stack.spilled[temp]));
        let dead = present
            .iter()
            .filter(|&&slot| self.stack.is_dead(slot))
            .count();
        let is_in_reach = present.len() + slots.len() <= REACH;
        (is_in_reach && (slots.len() < dead) != self.stack.choices.ask(Choice::Afresh(to)))
            .then_some(Join { slots, hidden: 0 })
    }

    /// Leaves the results, the first lowest, and the return address on top.
    pub(super) fn leave(&mut self, results: &[Value]) {
        let address = self.plan.return_address.map(Value::Temp);
        let target: Vec<_> = results.iter().copied().chain(address).map(Some).collect();
        self.arrange(&target, false, &[]);
    }

    /// Shuffles to `target`, on top of any number of other values if it `may_hide` them. Gives
    /// that number. If it cannot, it spills a value, which may be one of `parameters`.
    fn arrange(&mut self, target: &[Option<Value>], may_hide: bool, parameters: &[Temp]) -> usize {
        let mut best = self.best_shuffle(target, may_hide);
        if best.is_none() {
            self.stack.remove_dead(self.stack.slots.len());
            best = self.best_shuffle(target, may_hide);
        }
        let Some((floor, moves)) = best else {
            self.stack.spill_one(parameters);
            return 0;
        };
        self.stack.apply(&moves);
        floor
    }

    fn best_shuffle(&self, target: &[Option<Value>], may_hide: bool) -> Option<(usize, Vec<Move>)> {
        let present = self.stack.slots.iter().map(|&slot| match slot {
            Slot::Temp(temp) if !self.stack.is_dead(slot) => Some(Value::Temp(temp)),
            _ => None,
        });
        let present: Vec<Option<Value>> = present.collect();
        let height = present.len();
        let floors = if may_hide {
            height.saturating_sub(REACH.min(target.len() + 3))..=height
        } else {
            0..=0
        };
        let attempts = floors.filter_map(|floor| {
            let padded = [&vec![None; floor], target].concat();
            Some((floor, shuffle(&present, &padded)?))
        });
        attempts.min_by_key(|(_, moves)| moves.len())
    }
}
