//! Sets a slot to zero, for the refund, in the step after which nothing uses it.
//!
//! That can be the phase's own slot, once the protocol has ended. The end is then stored as zero,
//! so the start cannot be: this only pays if the constructor stores to that slot anyway.

use super::shape::{Coding, Member, Shape};
use super::{Home, Layout};
use crate::evm::graph::Cell;
use crate::ir::{FieldId, FunctionId, Machine, Root};
use crate::optimise::{Lifetimes, clearing_pays};
use crate::protocol::phase_field;
use alloy_primitives::U256;
use prisma_fork::Costs;
use std::collections::BTreeMap;
use std::rc::Rc;

/// What a step does last.
#[derive(Clone, Copy)]
pub struct Clearing {
    pub slot: usize,
    pub cell: Cell,
    /// The phase, if this is its slot. It is only cleared at the end.
    pub phase: Option<FieldId>,
}

/// The fields that lie wholly in one slot, and have it to themselves.
struct Tenants {
    fields: Vec<FieldId>,
    clearing: Clearing,
}

impl Layout {
    pub(super) fn plan_clearings(&mut self, machine: &Machine, costs: Costs) {
        let Some(phase) = phase_field(&machine.program) else {
            return;
        };
        let lives = Lifetimes::of(machine);
        for Tenants { fields, clearing } in self.tenants(phase) {
            let others = || fields.iter().copied().filter(|&id| id != phase);
            let steps: Vec<FunctionId> = if clearing.phase.is_some() {
                let is_stored = |id| self.usage.is_initialised(id) && !self.is_staged(id);
                let is_seen = |id| lives.always.may_hold(Root::Field(id));
                let pays = others().any(is_stored) && clearing_pays(costs, 0);
                let last = lives
                    .steps
                    .iter()
                    .filter(|it| it.may_end && pays && !others().any(is_seen));
                last.map(|step| step.function).collect()
            } else {
                let pays = clearing_pays(costs, costs.changed_slot - costs.load);
                let last = lives.steps.iter().filter(|step| {
                    let is_needed = |id| step.after.may_hold(Root::Field(id));
                    pays && !others().any(is_needed) && others().any(|id| lives.uses_up(step, id))
                });
                last.map(|step| step.function).collect()
            };
            if clearing.phase.is_some()
                && !steps.is_empty()
                && !self.flip(phase, machine.phases.len())
            {
                continue;
            }
            // A second refund would exceed the share of a transaction's gas that can come back.
            for step in steps {
                self.clearings.entry(step).or_insert(clearing);
            }
        }
    }

    fn tenants(&self, phase: FieldId) -> impl Iterator<Item = Tenants> + use<> {
        let mut slots: BTreeMap<usize, Option<Tenants>> = BTreeMap::new();
        for (index, home) in self.homes.iter().enumerate() {
            let &Home::Storage(ref member, region) = home else {
                continue;
            };
            let (slot, cell) = (
                region.anchor,
                Cell {
                    region,
                    bits: member.used,
                },
            );
            if region.transient {
                continue;
            }
            let clearing = Clearing {
                slot,
                cell,
                phase: None,
            };
            let tenants = slots.entry(slot).or_insert(Some(Tenants {
                fields: Vec::new(),
                clearing,
            }));
            tenants.take_if(|_| member.shape.width().is_none());
            if let Some(tenants) = tenants {
                tenants.fields.push(FieldId(index));
                tenants.clearing.phase = tenants
                    .clearing
                    .phase
                    .or((index == phase.0).then_some(phase));
            }
        }
        slots.into_values().flatten()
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
