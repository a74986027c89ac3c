//! What is settled before the first walk: the cells of each variable, and which calls are entered.

use super::cells::{
    CellId, Cells, Change, MAX_RUNS_IN_TRANSACTION, each_leaf, index_type, is_sequence, leaf_count,
};
use super::phases::Protocol;
use super::values::{MAX_LISTED, Origins, Values, natural};
use crate::analysis::range::number;
use crate::analysis::{Footprints, Roots, fixed_fields, written_by};
use prisma_ir::{
    CallGraph, Code, ConstantId, Effects, FieldId, FieldKind, FunctionId, IntType, LocalId,
    Program, Root, Type, Value, runtime_roots,
};
use std::ops::Range;

/// A larger function that has several callers is walked once for all of them.
const MAX_ENTERED_SIZE: usize = 250;
const MAX_ENTERED_DEPTH: usize = 8;

/// With more numbers than this, what they hold in each phase is not kept apart.
pub const MAX_KEPT: usize = 24;

/// A shorter array is not worth looking at element by element.
const MIN_SPARSE_LENGTH: usize = 48;

pub struct Plan<'a> {
    pub program: &'a Program,
    pub footprints: Footprints,
    /// The type of a length.
    pub length: Type,
    /// The first cell of each field, and the end of the last.
    pub fields: Vec<CellId>,
    constants: Vec<CellId>,
    /// By function: the first cell of each local, that of the result, and the end of that.
    pub variables: Vec<Vec<CellId>>,
    /// By function: whether it is walked anew at each call.
    pub is_entered: Vec<bool>,
    pub is_deployed: Vec<bool>,
    /// By field: whether anything but the constructor and the steps writes it.
    is_open: Vec<bool>,
    /// What a callback can write: in general, and while a step runs, as no other can start then.
    pub reentered: [Roots; 2],
    pub protocols: Vec<Protocol>,
    /// The cells of the numbers that only the constructor writes, each with that of its last value.
    pub fixed: Vec<(CellId, CellId)>,
    /// The length of the longest array that has a support, if any has.
    pub longest: usize,
}

impl<'a> Plan<'a> {
    /// A step that none of the `protocols` has counts as any other entry.
    pub fn new(
        program: &'a Program,
        mut protocols: Vec<Protocol>,
        length_bits: usize,
        cells: &mut Cells,
    ) -> Plan<'a> {
        let graph = CallGraph::new(program);
        let others = runtime_roots(program).filter(|&id| !protocols[0].has_step(id));
        let mut plan = Plan {
            program,
            footprints: Footprints::new(program),
            length: Type::Int(IntType::new(false, length_bits as u16)),
            fields: Vec::new(),
            constants: Vec::new(),
            variables: Vec::new(),
            is_entered: choose_entered(program, &graph),
            is_deployed: graph.reachable(runtime_roots(program)),
            is_open: written_by(program, &graph.reachable(others)),
            reentered: [Roots::default(); 2],
            protocols: Vec::new(),
            fixed: Vec::new(),
            longest: 0,
        };
        let constructed = graph.reachable(program.init.iter().map(|init| init.function));
        let is_constructed = written_by(program, &constructed);
        plan.add_fields(cells, &is_constructed);
        plan.add_phases(cells, &mut protocols);
        plan.protocols = protocols;
        // Until it is split, the constructor goes on while the entries run.
        if !(program.init.iter()).any(|it| graph.effects(it.function).any_of(Effects::AWAITS)) {
            plan.add_fixed(cells, &is_constructed);
        }
        for field in (0..program.fields.len()).map(FieldId) {
            if plan.footprints.is_reentered(field) {
                for roots in &mut plan.reentered[..=usize::from(plan.is_open[field.0])] {
                    *roots |= Roots::of(Root::Field(field));
                }
            }
        }
        for (index, constant) in program.constants.iter().enumerate() {
            let first = plan.add(cells, &constant.ty, Some(Root::Constant(ConstantId(index))));
            cells.all[first..]
                .iter_mut()
                .for_each(|cell| cell.values = plan.no_values());
            fill(cells, first, &constant.value, &constant.ty);
            plan.constants.push(first);
        }
        for (index, function) in program.functions.iter().enumerate() {
            let locals = function.locals.iter().enumerate();
            let locals =
                locals.map(|(id, it)| plan.add(cells, &it.ty, Some(Root::Local(LocalId(id)))));
            let mut firsts: Vec<CellId> = locals.collect();
            firsts.extend([plan.add(cells, &function.returns, None), cells.all.len()]);
            if !graph.effects(FunctionId(index)).any_of(Effects::AWAITS) {
                let own = cells.all[firsts[0]..].iter_mut();
                own.for_each(|cell| cell.runs = MAX_RUNS_IN_TRANSACTION);
            }
            plan.variables.push(firsts);
        }
        plan
    }

    /// The first cell of a variable, and its type.
    pub fn variable(&self, function: FunctionId, root: Root) -> (CellId, &'a Type) {
        match root {
            Root::Field(id) => (self.fields[id.0], &self.program.fields[id.0].ty),
            Root::Constant(id) => (self.constants[id.0], &self.program.constants[id.0].ty),
            Root::Local(id) => {
                let ty = &self.program.function(function).locals[id.0].ty;
                (self.variables[function.0][id.0], ty)
            }
        }
    }

    pub fn locals(&self, function: FunctionId) -> Range<CellId> {
        self.variables[function.0][0]..self.result(function).start
    }

    pub fn result(&self, function: FunctionId) -> Range<CellId> {
        let firsts = &self.variables[function.0];
        firsts[firsts.len() - 2]..firsts[firsts.len() - 1]
    }

    /// The start of a union of constants, which may turn out to be indices.
    pub fn no_values(&self) -> Values {
        if self.longest > 0 {
            Values::none_listed()
        } else {
            Values::NONE
        }
    }

    fn add(&self, cells: &mut Cells, ty: &Type, root: Option<Root>) -> CellId {
        let first = cells.all.len();
        each_leaf(ty, &mut Vec::new(), &mut |leaf, around| {
            cells.add(leaf.unwrap_or(&self.length), root, !around.is_empty());
        });
        first
    }

    fn add_fields(&mut self, cells: &mut Cells, is_constructed: &[bool]) {
        let mut long = Vec::new();
        for (index, field) in self.program.fields.iter().enumerate() {
            let mut cell = self.add(cells, field.held(), Some(Root::Field(FieldId(index))));
            self.fields.push(cell);
            each_leaf(field.held(), &mut Vec::new(), &mut |leaf, around| {
                let zero = &mut cells.all[cell].values;
                *zero = Values::exactly(natural(0));
                if is_constructed[index] {
                    zero.origins = Origins::of(FieldId(index));
                }
                if let [Type::Array(element, length @ MIN_SPARSE_LENGTH..=MAX_LISTED)] = around
                    && element.is_word()
                    && leaf.is_some()
                    && cells.is_thorough
                {
                    long.push(cell);
                    self.longest = self.longest.max(*length);
                }
                cell += 1;
            });
        }
        self.fields.push(cells.all.len());
        for cell in long {
            let support = cells.add(&index_type(), None, false);
            cells.all[support].values = Values::none_listed();
            cells.all[cell].support = Some(support);
        }
    }

    fn add_phases(&self, cells: &mut Cells, protocols: &mut [Protocol]) {
        let (program, cell) = (self.program, |field: FieldId| self.fields[field.0]);
        let (init, others) = protocols.split_at_mut(1);
        let mut changed = Roots::default();
        for &step in init[0].steps.iter().flatten() {
            changed |= self.footprints.of_function(step).writes;
        }
        init[0].phase = program
            .phase
            .filter(|_| !init[0].steps.is_empty())
            .map(cell);
        init[0].keep(cells, |id| {
            !self.is_open[id.0] && changed.may_hold(Root::Field(id))
        });
        for (index, (protocol, fields)) in others
            .iter_mut()
            .zip(&program.instances.protocols)
            .enumerate()
        {
            (protocol.phase, protocol.open) = (fields.phase.map(cell), fields.open.map(cell));
            protocol.keep(cells, |id| {
                program.fields[id.0].kind == FieldKind::Instance(index)
            });
        }
    }

    fn add_fixed(&mut self, cells: &mut Cells, is_constructed: &[bool]) {
        let is_fixed = fixed_fields(self.program);
        let fields = self.program.fields.iter().enumerate();
        let numbers = fields
            .filter(|(id, field)| is_constructed[*id] && is_fixed[*id] && field.ty.is_unsigned());
        let fixed = numbers.map(|(id, field)| (self.fields[id], cells.add(&field.ty, None, false)));
        self.fixed = fixed.take(MAX_KEPT).collect();
    }
}

fn fill(cells: &mut Cells, first: CellId, value: &Value, ty: &Type) {
    let mut set = |cell, value| cells.write(cell, &Values::exactly(value), Change::Set);
    match value {
        Value::Word(word) => _ = set(first, number(*word, ty)),
        Value::Bytes(bytes) => {
            set(first, natural(bytes.len()));
            cells.all[first + 1].values = Values::any(&Type::U8);
        }
        Value::List(parts) if ty.members().is_empty() => {
            let element = ty.element().expect("a list is a record or has elements");
            if is_sequence(ty) {
                set(first, natural(parts.len()));
            }
            let zero = parts.is_empty().then(|| Value::zero(element));
            for part in parts.iter().chain(&zero) {
                fill(cells, first + usize::from(is_sequence(ty)), part, element);
            }
        }
        Value::List(parts) => {
            let mut cell = first;
            for (part, ty) in parts.iter().zip(ty.members()) {
                fill(cells, cell, part, ty);
                cell += leaf_count(ty);
            }
        }
    }
}

/// A call is entered if its function is small or has no other. Each cycle has one that is not.
fn choose_entered(program: &Program, graph: &CallGraph) -> Vec<bool> {
    let count = program.functions.len();
    let mut calls = vec![0; count];
    for callee in (0..count).flat_map(|id| graph.callees(FunctionId(id))) {
        calls[callee.0] += 1;
    }
    let (mut entered, mut seen) = (vec![true; count], vec![false; count]);
    // Of each finished function, with all that it enters: the size, and the depth of calls.
    let mut extents: Vec<Option<(usize, usize)>> = vec![None; count];
    let mut pending: Vec<(usize, bool)> = (0..count).map(|id| (id, false)).collect();
    while let Some((id, is_done)) = pending.pop() {
        let callees = graph.callees(FunctionId(id));
        if is_done {
            let (mut size, mut depth) = (program.functions[id].body.size(), 0);
            for callee in callees {
                match extents[callee.0] {
                    Some(inner) if entered[callee.0] => {
                        (size, depth) = (size + inner.0, depth.max(inner.1 + 1));
                    }
                    _ => entered[callee.0] = false,
                }
            }
            entered[id] &= depth < MAX_ENTERED_DEPTH && (calls[id] < 2 || size <= MAX_ENTERED_SIZE);
            extents[id] = Some((size, depth));
        } else if !std::mem::replace(&mut seen[id], true) {
            pending.push((id, true));
            pending.extend(callees.iter().map(|callee| (callee.0, false)));
        }
    }
    entered
}
