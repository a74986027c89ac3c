//! The records of instances: the fields of each are packed as the contract's are, and lie in the
//! column of those slots at its id. When it ends, its slots are cleared for the refund.

use super::pack::{Packing, Users};
use super::shape::{Budget, Member, Shape};
use super::{Home, Layout, Usage};
use crate::graph::{Cell, Region};
use prisma_fork::Costs;
use prisma_ir::visit::{self, Visit, walk_place, walk_stmt};
use prisma_ir::{
    CallGraph, FieldId, FieldKind, FunctionId, Machine, Place, Program, Root, Stmt, Successor,
    truth,
};
use prisma_middle::optimise::clearing_pays;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

const ID_BITS: usize = 64;

/// How often a step in a loop is taken to run in one instance.
const ROUNDS: usize = 4;

/// The slots of a larger value are mostly cold at the end, and then cost more than their refund.
const MAX_CLEARED_SLOTS: usize = 4;

/// The slots that an instance may have written by the time it ends.
pub type Ending = BTreeMap<usize, Cell>;

/// Fields that may share slots: those of the contract, or the record of a protocol.
pub struct Group {
    pub fields: Vec<FieldId>,
    pub users: Vec<Users>,
    pub packing: Packing,
    is_record: bool,
}

pub fn groups(machine: &Machine, usage: &Usage, stored: &[FieldId], costs: Costs) -> Vec<Group> {
    let program = &machine.program;
    let is_own = |id: &FieldId| !matches!(program.fields[id.0].kind, FieldKind::Instance(_));
    let fields: Vec<FieldId> = stored.iter().copied().filter(is_own).collect();
    let contract = Group {
        users: fields.iter().map(|&id| usage.users(id)).collect(),
        fields,
        packing: Packing::Greedy,
        is_record: false,
    };
    let records = (0..machine.instances.len()).map(|protocol| {
        let fields = program.record(protocol).filter(|id| stored.contains(id));
        let fields: Vec<FieldId> = fields.collect();
        let life = Life::of(machine, &usage.calls, protocol);
        Group {
            users: fields.iter().map(|&id| life.users(id)).collect(),
            fields,
            packing: Packing::Cheapest(costs),
            is_record: true,
        }
    });
    std::iter::once(contract).chain(records).collect()
}

impl Group {
    pub fn budget(&self) -> Budget {
        match self.is_record {
            true => Budget::RECORD,
            false => Budget::FIELD,
        }
    }

    /// For how many calls of each user a new slot serves.
    pub fn calls(&self, costs: Costs) -> usize {
        match self.is_record {
            true => 1,
            false => costs.calls,
        }
    }

    /// The home of a packed value, if the group's slots start at `first`.
    pub fn place(&self, mut member: Member, first: usize) -> Member {
        member.slot += first;
        if self.is_record {
            member.shape = Rc::new(Shape::Direct(ID_BITS, member.shape));
        }
        member
    }
}

impl Layout {
    pub(super) fn plan_endings(&mut self, machine: &Machine, costs: Costs) {
        // The slots that tell the phase are written anyway, so their refund is free.
        let clears_all = clearing_pays(costs, costs.changed_slot - costs.load);
        for (index, protocol) in machine.program.instances.protocols.iter().enumerate() {
            let open = protocol.open.expect("a machine is guarded");
            let life = Life::of(machine, &self.usage.calls, index);
            for (entry, written) in life.entries.iter().zip(life.written_after()) {
                let fields = written.into_iter().filter(|_| clears_all);
                let fields = fields.chain([open]).chain(protocol.phase);
                let fields = fields
                    .filter(|&it| machine.program.fields[it.0].kind == FieldKind::Instance(index));
                let slots: Ending = fields.flat_map(|it| self.slots_of(it)).collect();
                for &function in &entry.functions {
                    (self.endings.entry((function, open)).or_default()).extend(&slots);
                }
            }
        }
    }

    /// The slots that a start may write, if it has just got its id by this statement.
    pub fn blanks(&self, program: &Program, function: FunctionId, stmt: &Stmt) -> Option<Ending> {
        let Stmt::Update(place, ..) = stmt else {
            return None;
        };
        (program.instances.last_id.map(Root::Field) == Some(place.root)).then_some(())?;
        let record = program.record(program.instances.started_by(function)?);
        let written = record.filter(|&field| self.usage.may_touch(function, field));
        Some(written.flat_map(|field| self.slots_of(field)).collect())
    }

    /// What to clear in place of this statement, if it ends an instance.
    pub fn ending(&self, function: FunctionId, stmt: &Stmt) -> Option<&Ending> {
        match stmt {
            Stmt::Assign(place, value) if truth(value) == Some(false) => match place.root {
                Root::Field(field) => self.endings.get(&(function, field)),
                _ => None,
            },
            _ => None,
        }
    }

    fn slots_of(&self, field: FieldId) -> Vec<(usize, Cell)> {
        let Home::Storage(member, region) = &self.homes[field.0] else {
            return Vec::new();
        };
        let cell = |slot| Cell {
            region: Region {
                depth: 1,
                ..*region
            },
            bits: match member.used {
                used @ 1.. if slot == region.anchor => used,
                _ => 256,
            },
        };
        let has_sequence = (member.shape).any(&mut |it| matches!(it, Shape::Sequence { .. }));
        let is_small = member.shape.slots() <= MAX_CLEARED_SLOTS && !has_sequence;
        let first = if is_small { member.slot } else { region.anchor };
        (first..=region.anchor).map(|it| (it, cell(it))).collect()
    }
}

/// The transactions of one instance.
struct Life {
    /// The start comes first.
    entries: Vec<Transaction>,
    /// Each way from a phase, or from the start, with the position of its entry.
    edges: Vec<(Option<usize>, usize, Vec<Successor>)>,
    phases: usize,
}

#[derive(Default)]
struct Transaction {
    functions: Vec<FunctionId>,
    touched: BTreeSet<FieldId>,
    written: BTreeSet<FieldId>,
    repeats: bool,
}

impl Life {
    fn of(machine: &Machine, calls: &CallGraph, protocol: usize) -> Life {
        let instance = &machine.instances[protocol];
        let mut functions = vec![machine.program.instances.protocols[protocol].function];
        let mut edges = vec![(None, 0, instance.start.clone())];
        // Phases are in source order, so a loop spans those between the ends of a back edge.
        let mut loops = Vec::new();
        for (index, phase) in instance.phases.iter().enumerate() {
            for transition in &phase.transitions {
                let function = machine.step_function(transition.step);
                let known = functions.iter().position(|it| *it == function);
                edges.push((
                    Some(index),
                    known.unwrap_or(functions.len()),
                    transition.successors.clone(),
                ));
                functions.extend(known.is_none().then_some(function));
                let back = phases_among(&transition.successors).filter(|&it| it <= index);
                loops.extend(back.map(|head| head..=index));
            }
        }
        let transaction = |entry: FunctionId| {
            let reached = calls.reachable([entry]).into_iter().enumerate();
            let mut transaction = Transaction::default();
            for (id, _) in reached.filter(|it| it.1) {
                transaction.functions.push(FunctionId(id));
                transaction.block(&machine.program.functions[id].body);
            }
            transaction
        };
        let mut entries: Vec<Transaction> = functions.into_iter().map(transaction).collect();
        for (from, entry, next) in &edges {
            entries[*entry].repeats |= loops.iter().any(|span| {
                from.is_some_and(|it| span.contains(&it))
                    && phases_among(next).any(|it| span.contains(&it))
            });
        }
        Life {
            entries,
            edges,
            phases: instance.phases.len(),
        }
    }

    /// Each run of an entry counts as a user of its own.
    fn users(&self, field: FieldId) -> Users {
        let runs = (self.entries.iter())
            .flat_map(|it| std::iter::repeat_n(it, if it.repeats { ROUNDS } else { 1 }));
        let mut users = Users::default();
        for (position, entry) in runs.enumerate() {
            users.touch |= u128::from(entry.touched.contains(&field)) << (position % 128);
            users.write |= u128::from(entry.written.contains(&field)) << (position % 128);
        }
        users
    }

    /// By entry: the fields that it, or any before it, may have written.
    fn written_after(&self) -> Vec<BTreeSet<FieldId>> {
        let mut after: Vec<_> = self.entries.iter().map(|it| it.written.clone()).collect();
        let mut waiting = vec![BTreeSet::new(); self.phases];
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for (from, entry, next) in &self.edges {
                let mut fields = self.entries[*entry].written.clone();
                fields.extend(from.iter().flat_map(|&it| &waiting[it]));
                after[*entry].extend(&fields);
                for phase in phases_among(next) {
                    has_grown |= !fields.is_subset(&waiting[phase]);
                    waiting[phase].extend(&fields);
                }
            }
        }
        after
    }
}

fn phases_among(successors: &[Successor]) -> impl Iterator<Item = usize> {
    successors.iter().filter_map(|successor| match successor {
        Successor::Phase(index) => Some(*index),
        Successor::End => None,
    })
}

impl Visit for Transaction {
    /// A store of zero mostly ends the instance, which concerns all of its slots alike.
    fn stmt(&mut self, stmt: &Stmt) {
        match stmt {
            Stmt::Assign(place, value) if place.path.len() == 1 && truth(value) == Some(false) => {}
            _ => walk_stmt(self, stmt),
        }
    }

    fn place(&mut self, place: &Place, usage: visit::Usage) {
        if let Root::Field(field) = place.root {
            self.touched.insert(field);
            (self.written).extend((usage != visit::Usage::Read).then_some(field));
        }
        walk_place(self, place);
    }
}
