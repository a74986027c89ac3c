//! Bounds analysis, by abstract interpretation with widening: finds the values that each word in
//! each field, local and expression can ever have.
//!
//! It is the IR's one range analysis. Constant folding acts on its [`Findings`], also while the
//! program still awaits. The back ends take their layouts and their proofs from its [`Bounds`].
//!
//! Code is walked in the order in which it runs, so a `require` bounds what is stored after it.
//! Each walk adds what it writes to *cells*, and is repeated when a cell that it read has grown.
//! A step is walked for each phase that waits for it, from what holds while that phase waits.

mod cells;
mod expressions;
mod findings;
mod linear;
mod loops;
mod narrow;
mod operators;
mod order;
mod phases;
mod places;
mod plan;
mod state;
mod statements;
#[cfg(test)]
mod tests;
mod values;

pub use cells::leaf_count;
pub use findings::{Findings, Store};
pub use values::{Origins, Usual, Values};

use super::{Range, Roots};
use alloy_primitives::U256;
use cells::{CellId, Cells, Change, MAX_ROUNDS};
use findings::Note;
use phases::Protocol;
use plan::Plan;
use prisma_ir::{
    Code, Environment, Expr, ExprId, ExprKind, FieldId, FunctionId, Label, Machine, Mutability,
    Program, Root, Stmt, Type, Value, runtime_roots,
};
use state::{Recent, State, Symbol, Symbols, Table};
use std::collections::HashMap;

/// No memory or storage can hold more, in either back end.
const ANY_LENGTH_BITS: usize = 64;

/// The values that a machine's variables can ever hold.
pub struct Bounds {
    /// By field, one for each of its leaves.
    fields: Vec<Vec<Leaf>>,
    /// By constant, and by function and local: the limit of the unsigned integers in it.
    constants: Vec<U256>,
    locals: Vec<Vec<U256>>,
}

/// A word or a length in a value. All elements of a collection count as one.
#[derive(Clone, Debug)]
pub struct Leaf {
    pub values: Values,
    /// For the elements of a long array: the indices at which one can be other than zero.
    pub support: Option<Values>,
    /// For a number that counts up: the bits that it takes after some hundred steps.
    pub counted_bits: Option<usize>,
    /// For a number that only the constructor writes: a limit for what it leaves there.
    pub deployed: Option<U256>,
}

/// Where a walk starts.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Start {
    Constructor(FunctionId),
    /// From outside, in any phase.
    Entry(FunctionId),
    /// The start of an instance of this protocol.
    Instance(FunctionId, usize),
    /// Of a protocol, in one phase.
    Step(FunctionId, usize, usize),
    /// A function that is not entered at its calls.
    Callee(FunctionId),
}

struct Walker<'a> {
    plan: &'a Plan<'a>,
    cells: &'a mut Cells,
    table: Table,
    state: State,
    frame: Frame,
    environment: Recent<Environment, Symbol>,
    /// Whether only the constructor runs this code.
    constructs: bool,
    /// What a callback can write while this code runs.
    reentered: Roots,
    /// How many more definitions the fact at hand is traced through.
    steps: usize,
    /// The calls that it did not enter.
    called: Vec<FunctionId>,
    notes: Vec<(ExprId, Note)>,
}

struct Frame {
    function: FunctionId,
    /// For each enclosing label, the states at its `break`s and at its `continue`s.
    labels: Vec<(Label, [Vec<State>; 2])>,
    returns: Vec<(State, Symbols)>,
}

impl Findings {
    /// Numbers the expressions, and analyses them. `probes` can be called besides the entries.
    pub fn of(program: &mut Program, probes: &[FunctionId]) -> Findings {
        program.number_exprs();
        let mut cells = Cells::default();
        let plan = Plan::new(
            program,
            vec![Protocol::default()],
            ANY_LENGTH_BITS,
            &mut cells,
        );
        solve(&plan, probes, &mut cells)
    }
}

impl Bounds {
    /// Every length is below 2 to the power of `length_bits`.
    pub fn of(machine: &mut Machine, length_bits: usize) -> Bounds {
        Bounds::with_findings(machine, length_bits).0
    }

    /// The same, and also leaves a [`Proof`](prisma_ir::Proof) on each operation that needs no
    /// check, and [`Signs`](prisma_ir::Signs) on the operands of arithmetic.
    pub fn proving(machine: &mut Machine, length_bits: usize) -> Bounds {
        let (bounds, findings) = Bounds::with_findings(machine, length_bits);
        let state_signs = |operand: &mut Expr| operand.signs = findings.signs(operand);
        for function in &mut machine.program.functions {
            function.body.rewrite_exprs(|expr| {
                expr.proof = findings.proof(expr).map(Box::new);
                if let (ExprKind::Binary(_, left, right), Type::Int(_)) = (&mut expr.kind, &expr.ty)
                {
                    state_signs(left);
                    state_signs(right);
                }
            });
            function.body.rewrite_stmts(|stmt| {
                if let Stmt::Update(
                    _,
                    _,
                    right @ Expr {
                        ty: Type::Int(_), ..
                    },
                ) = stmt
                {
                    state_signs(right);
                }
            });
        }
        bounds
    }

    fn with_findings(machine: &mut Machine, length_bits: usize) -> (Bounds, Findings) {
        machine.program.number_exprs();
        let probes: Vec<FunctionId> = machine.probes().map(|probe| probe.function).collect();
        let mut cells = Cells {
            is_thorough: true,
            ..Cells::default()
        };
        let plan = Plan::new(
            &machine.program,
            Protocol::all(machine),
            length_bits,
            &mut cells,
        );
        let findings = solve(&plan, &probes, &mut cells);
        let leaf = |id: CellId| Leaf {
            values: cells.all[id].result().clone(),
            counted_bits: cells.all[id].counted_bits(),
            support: cells.all[id]
                .support
                .map(|id| cells.all[id].result().clone()),
            deployed: plan
                .fixed
                .iter()
                .find(|it| it.0 == id)
                .map(|it| cells.all[it.1].result().limit()),
        };
        let limit = |ends: &[CellId]| {
            let unsigned = cells.all[ends[0]..ends[1]]
                .iter()
                .filter(|it| it.ty.is_unsigned());
            unsigned
                .map(|it| it.result().limit())
                .max()
                .unwrap_or_default()
        };
        let (fields, locals) = (plan.fields.windows(2), plan.variables.iter());
        let constants = machine.program.constants.iter();
        let bounds = Bounds {
            fields: fields
                .map(|it| (it[0]..it[1]).map(leaf).collect())
                .collect(),
            constants: constants.map(|it| largest(&it.value)).collect(),
            locals: locals
                .map(|it| it.windows(2).map(limit).collect())
                .collect(),
        };
        (bounds, findings)
    }

    pub fn leaves(&self, field: FieldId) -> &[Leaf] {
        &self.fields[field.0]
    }

    /// A limit for the unsigned integers in a field.
    pub fn field(&self, field: FieldId) -> U256 {
        let limits = self.leaves(field).iter().map(|leaf| leaf.values.limit());
        limits.max().unwrap_or_default()
    }

    /// The largest word that a part of type `ty` in `root` can be.
    pub fn word(&self, function: FunctionId, root: Root, ty: &Type) -> U256 {
        type_limit(ty).min(match root {
            _ if !ty.is_unsigned() => U256::MAX,
            Root::Field(field) => self.field(field),
            Root::Constant(constant) => self.constants[constant.0],
            Root::Local(local) => self.locals[function.0][local.0],
        })
    }
}

fn solve(plan: &Plan, probes: &[FunctionId], cells: &mut Cells) -> Findings {
    let program = plan.program;
    let is_step = |&id: &FunctionId| plan.protocols.iter().any(|it| it.has_step(id));
    let start = |id: FunctionId| match program.instances.started_by(id) {
        Some(index) if plan.protocols.len() > 1 => Start::Instance(id, index + 1),
        _ => Start::Entry(id),
    };
    let entries = runtime_roots(program).filter(|id| !is_step(id));
    let entries = entries.chain(probes.iter().copied());
    let init = program
        .init
        .iter()
        .map(|init| Start::Constructor(init.function));
    let mut found: Vec<Start> = init.chain(entries.map(start)).collect();
    // A step can be sent in a phase that is never reached, with any message.
    for &step in plan.protocols.iter().flat_map(|it| &it.steps).flatten() {
        let parameters = program.function(step).parameters;
        for cell in &mut cells.all[plan.variables[step.0][0]..plan.variables[step.0][parameters]] {
            cell.values = Values::any(&cell.ty);
        }
    }
    let (mut starts, mut notes, mut numbers) = (Vec::new(), Vec::new(), HashMap::new());
    loop {
        for start in found.drain(..) {
            numbers.entry(start).or_insert_with(|| {
                cells.stale.insert(starts.len());
                starts.push(start);
                notes.push(Vec::new());
                starts.len() - 1
            });
        }
        // A round goes through the stale walks in order.
        let Some(&next) = cells
            .stale
            .range(cells.walk + 1..)
            .next()
            .or(cells.stale.first())
        else {
            return Findings::join(notes);
        };
        cells.round += usize::from(next <= cells.walk);
        if cells.round > MAX_ROUNDS {
            cells.give_up();
            return Findings::default();
        }
        cells.stale.remove(&next);
        cells.walk = next;
        (found, notes[next]) = Walker::run(plan, cells, starts[next]);
    }
}

/// Whether every message that starts in this function is without Ether.
fn is_unpaid(program: &Program, function: FunctionId) -> bool {
    let entries = (program.init.iter().chain(&program.entries)).chain(&program.fallback);
    let mut own = entries.filter(|it| it.function == function).peekable();
    program.receive != Some(function)
        && own.peek().is_some()
        && own.all(|it| it.mutability != Mutability::Payable)
}

impl<'a> Walker<'a> {
    /// Gives the walks that this one leads to, and its notes.
    fn run(
        plan: &'a Plan<'a>,
        cells: &'a mut Cells,
        start: Start,
    ) -> (Vec<Start>, Vec<(ExprId, Note)>) {
        let (Start::Constructor(id)
        | Start::Entry(id)
        | Start::Instance(id, _)
        | Start::Step(id, ..)
        | Start::Callee(id)) = start;
        let mut walker = Walker {
            plan,
            cells,
            table: Table::default(),
            state: State::default(),
            frame: Frame::new(id),
            environment: Recent::default(),
            constructs: !plan.is_deployed[id.0],
            reentered: plan.reentered
                [usize::from(matches!(start, Start::Constructor(_) | Start::Step(..)))],
            steps: 0,
            called: Vec::new(),
            notes: Vec::new(),
        };
        let mut arguments = Vec::new();
        if start != Start::Callee(id) {
            arguments.extend(
                plan.program
                    .function(id)
                    .parameter_types()
                    .map(|ty| walker.any(ty)),
            );
        }
        if start != Start::Callee(id) && is_unpaid(plan.program, id) {
            let zero = walker.truth(false);
            walker.environment.set(Environment::Value, zero);
        }
        match start {
            Start::Constructor(_) => walker.state.written = Some(Roots::default()),
            Start::Callee(_) => {}
            _ => walker.recall_fixed(),
        }
        match start {
            Start::Constructor(_) => walker.begin(0),
            Start::Instance(_, protocol) => walker.begin(protocol),
            Start::Step(_, protocol, phase) => walker.resume(protocol, phase),
            Start::Entry(_) | Start::Callee(_) => {}
        }
        let result = walker.enter(id, &arguments);
        let mut next: Vec<Start> = walker.called.drain(..).map(Start::Callee).collect();
        match start {
            _ if walker.state.is_dead => {}
            Start::Entry(_) => {}
            Start::Constructor(_) => {
                walker.note_fixed();
                walker.suspend(0, &mut next);
            }
            Start::Instance(_, protocol) | Start::Step(_, protocol, _) => {
                walker.suspend(protocol, &mut next)
            }
            Start::Callee(_) => {
                for (cell, symbol) in plan.result(id).zip(result) {
                    let values = walker.values(symbol).clone();
                    walker.cells.write(cell, &values, Change::Set);
                }
            }
        }
        (next, walker.notes)
    }

    /// Notes what the operation with this last operand gives here, if it is harmless here.
    fn prove(&mut self, operand: &Expr, result: Option<Symbol>) {
        let limit = result.map(|symbol| match self.values(symbol) {
            values if values.can_be_negative() => U256::MAX,
            values => values.limit(),
        });
        self.notes.push((operand.id, Note::Limit(limit)));
    }

    /// A check anywhere in the constructor bounds what it leaves, also one after the store.
    fn note_fixed(&mut self) {
        for &(cell, last) in &self.plan.fixed {
            let symbol = self.variable(cell);
            let values = Values::clone(self.values(symbol)).without_guesses();
            self.cells.write(last, &values, Change::Set);
        }
    }

    fn recall_fixed(&mut self) {
        for &(cell, last) in &self.plan.fixed {
            self.recall(cell, last);
        }
    }

    /// Starts a variable with no more than the cell `known` holds.
    fn recall(&mut self, cell: CellId, known: CellId) {
        let then = self.cells.read(known).clone();
        let symbol = self.table.fresh(self.cells.read(cell).meet(&then));
        self.state.variables.set(cell, symbol);
    }
}

impl Frame {
    fn new(function: FunctionId) -> Frame {
        Frame {
            function,
            labels: Vec::new(),
            returns: Vec::new(),
        }
    }
}

/// The largest word that a value of this type can be.
pub fn type_limit(ty: &Type) -> U256 {
    match ty {
        Type::Int(int) if int.signed => U256::MAX,
        Type::FixedBytes(_) => U256::MAX << ty.padding(),
        _ => Range::of_type(ty).limit(),
    }
}

/// A limit for the unsigned integers in a constant.
pub fn largest(value: &Value) -> U256 {
    match value {
        Value::Word(word) => *word,
        Value::Bytes(_) => U256::MAX,
        Value::List(parts) => parts.iter().map(largest).max().unwrap_or_default(),
    }
}
