//! Liveness-based slot clearing: sets a slot to zero, for the refund, in the step after which
//! nothing uses it.
//!
//! That can be the phase's own slot, once the protocol has ended. The end is then stored as zero,
//! so the start cannot be: this only pays if the constructor stores to that slot anyway.

use super::shape::{Coding, Member, Shape};
use super::{Home, Layout};
use crate::graph::Cell;
use alloy_primitives::U256;
use prisma_fork::Costs;
use prisma_ir::{FieldId, FunctionId, Machine, Root};
use prisma_middle::analysis::Roots;
use prisma_middle::optimise::{Lifetimes, StepLife, clearing_pays};
use std::collections::BTreeMap;
use std::rc::Rc;

/// What a step does last.
#[derive(Clone, Copy)]
pub struct Clearing {
    /// Its anchor is the slot.
    pub cell: Cell,
    /// The phase, if this is its slot. It is only cleared at the end.
    pub phase: Option<FieldId>,
}

impl Clearing {
    pub fn name(&self) -> &'static str {
        self.phase.map_or("clear-dead", |_| "zero at the end")
    }
}

impl Layout {
    pub(super) fn plan_clearings(&mut self, machine: &Machine, costs: Costs) {
        let Some(phase) = machine.program.phase else {
            return;
        };
        let lives = Lifetimes::of(machine);
        for (cell, mut fields) in self.plain_slots() {
            let phase = fields.contains(&phase).then_some(phase);
            fields.retain(|&id| Some(id) != phase);
            let any = |test: &dyn Fn(FieldId) -> bool| fields.iter().copied().any(test);
            let is_among = |roots: Roots| any(&|id| roots.may_hold(Root::Field(id)));
            let pays = |step: &&StepLife| match phase {
                Some(_) => {
                    let is_stored = any(&|id| self.usage.is_initialised(id) && !self.is_staged(id));
                    step.may_end && is_stored && !is_among(lives.always) && clearing_pays(costs, 0)
                }
                None => {
                    let is_spent = !is_among(step.after) && any(&|id| lives.uses_up(step, id));
                    is_spent && clearing_pays(costs, costs.changed_slot - costs.load)
                }
            };
            let mut steps: Vec<FunctionId> = lives
                .steps
                .iter()
                .filter(pays)
                .map(|it| it.function)
                .collect();
            // A second refund would exceed the share of a transaction's gas that can come back.
            steps.retain(|step| !self.clearings.contains_key(step));
            if !steps.is_empty() && phase.is_none_or(|it| self.flip(it, machine.phases.len())) {
                let clearing = Clearing { cell, phase };
                self.clearings
                    .extend(steps.into_iter().map(|step| (step, clearing)));
            }
        }
    }

    /// The phase, if zero stands for its end. The constructor must then store its start.
    pub fn flipped(&self) -> Option<FieldId> {
        let is_flipped = |it: &Member| matches!(*it.shape, Shape::Coded(_, Coding::Flipped(_)));
        self.stored().find(|it| is_flipped(it.1)).map(|it| it.0)
    }

    /// The slots whose fields lie wholly within them, with those fields.
    fn plain_slots(&self) -> Vec<(Cell, Vec<FieldId>)> {
        let mut slots = BTreeMap::new();
        for (field, member, region) in self.stored() {
            let cell = Cell {
                region,
                bits: member.used,
            };
            let slot = slots
                .entry(region.anchor)
                .or_insert(Some((cell, Vec::new())));
            slot.take_if(|_| member.shape.width().is_none());
            slot.iter_mut().for_each(|(_, fields)| fields.push(field));
        }
        slots.into_values().flatten().collect()
    }

    /// Makes zero stand for the end, and tells whether it could.
    fn flip(&mut self, phase: FieldId, end: usize) -> bool {
        let Home::Storage(Member { shape, .. }, _) = &mut self.homes[phase.0] else {
            return false;
        };
        let (end, bits) = (U256::from(end), shape.size().tail);
        let fits = matches!(**shape, Shape::Word(_)) && end.bit_len() <= bits;
        if fits {
            *shape = Rc::new(Shape::Coded(bits, Coding::Flipped(end)));
        }
        fits
    }
}
