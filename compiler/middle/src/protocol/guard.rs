//! Guarding: states the checks of every await as ordinary code, so that they survive splitting.
//!
//! A new field holds the index of the waiting phase, in source order. In `init`, it holds the
//! number of phases while a step runs and once the protocol is over. No step accepts that, so it is
//! also the protection against re-entry.
//!
//! An instance's phase is zero unless it is open, so that an ended one needs no storage. A second
//! field tells that from the first phase. The two can then lie in different slots: the start writes
//! only that one, and most steps only the other.

use super::checked_copies::save_after_checks;
use super::probes::PHASE_INDEX;
use crate::optimise::is_overlaid;
use prisma_ir::{
    Arm, BinaryOp, Block, Code, DebugLoc, EnumKind, EnumType, Environment, Expr, Failure, Field,
    FieldId, FieldKind, FunctionId, Machine, Place, Program, Step, Stmt, Type, awaits, diverges,
    fill_locs,
};
use std::collections::HashSet;
use std::sync::Arc;

pub fn run(machine: &mut Machine) {
    // An enum from outside must be checked before it is saved: stored variants share their room,
    // which would hide a field of another variant.
    let functions = machine.program.functions.iter_mut();
    for protocol in functions.filter(|it| awaits(&it.body)) {
        save_after_checks(protocol, is_overlaid, usize::MAX);
    }
    guard_init(machine);
    for index in 0..machine.program.instances.protocols.len() {
        guard_instance(&mut machine.program, index);
    }
}

fn guard_init(machine: &mut Machine) {
    let program = &mut machine.program;
    let Some(init) = program.init.as_ref().map(|init| init.function) else {
        return;
    };
    let mut names = phase_names(program, init);
    let phases = names.len();
    if phases == 0 {
        return;
    }
    let body = &program.function(init).body;
    let ends = !diverges(body) || body.any_stmt(|stmt| matches!(stmt, Stmt::Return(_)));
    // One phase without an end leaves only "waiting" and "running" to tell apart.
    let kind = match phases == 1 && !ends {
        true => FieldKind::Lock,
        false => FieldKind::Protocol,
    };
    names.push("closed".to_owned());
    let field = program.add_field(Field::holding("phase", phase_type("Phase", names), kind));
    program.phase = Some(field);
    let phase = Cell::of(program, field);
    program.functions[machine.phase_probe.function.0].body =
        vec![Stmt::Return(phase.read().cast(PHASE_INDEX))];
    add_guards(program, init, &Counter::Init { phase, phases });
}

fn guard_instance(program: &mut Program, index: usize) {
    let function = program.instances.protocols[index].function;
    let (names, kind) = (phase_names(program, function), FieldKind::Instance(index));
    let open = program.add_field(Field::holding("open", Type::Bool, kind));
    let phase = (names.len() > 1).then(|| {
        let name = format!("{}Phase", type_name(&program.function(function).name));
        program.add_field(Field::holding("phase", phase_type(&name, names), kind))
    });
    let protocol = &mut program.instances.protocols[index];
    (protocol.open, protocol.phase) = (Some(open), phase);
    add_guards(program, function, &Counter::of_instance(program, index));
    let mut opening = Cell::of(program, open).set(1);
    fill_locs(&mut opening, &DebugLoc::at(program.function(function).span));
    program.functions[function.0].body.insert(0, opening);
}

fn add_guards(program: &mut Program, function: FunctionId, counter: &Counter) {
    let body = &mut program.functions[function.0].body;
    body.extend((!diverges(body)).then(|| Stmt::Return(Expr::unit())));
    Guard {
        counter,
        steps: &program.steps,
        next: 0,
    }
    .block(body);
}

/// Each phase is called after its first step.
fn phase_names(program: &Program, function: FunctionId) -> Vec<String> {
    let mut names = Vec::new();
    program.function(function).body.each_stmt(|stmt| {
        if let Stmt::Select(arms) = stmt {
            names.push(program.steps[arms[0].step.0].abi_name.clone());
        }
    });
    names
}

fn phase_type(name: &str, variants: Vec<String>) -> Type {
    if variants.len() > 256 {
        return PHASE_INDEX;
    }
    Type::Enum(Arc::new(EnumType {
        kind: EnumKind::Plain,
        module: String::new(),
        name: name.to_owned(),
        variants,
    }))
}

/// `new_game` becomes `NewGame`.
pub fn type_name(function: &str) -> String {
    prisma_ir::abi::lower_camel_case(&format!("x_{}", function.trim_matches('_')))[1..].to_owned()
}

/// A word in a field that the protocol passes have added.
#[derive(Clone)]
pub struct Cell {
    place: Place,
    ty: Type,
}

impl Cell {
    pub fn of(program: &Program, field: FieldId) -> Cell {
        Cell {
            place: program.own_place(field),
            ty: program.fields[field.0].held().clone(),
        }
    }

    pub fn is_set_by(&self, stmt: &Stmt) -> bool {
        matches!(stmt, Stmt::Assign(place, _) if *place == self.place)
    }

    pub fn is(&self, value: usize) -> Expr {
        let value = Expr::number(value, self.ty.clone());
        Expr::binary(BinaryOp::Eq, self.read(), value)
    }

    pub fn set(&self, value: usize) -> Stmt {
        Stmt::Assign(self.place.clone(), Expr::number(value, self.ty.clone()))
    }

    pub fn read(&self) -> Expr {
        Expr::read(self.place.clone(), self.ty.clone())
    }
}

/// A protocol's program counter: how its fields tell where it waits.
pub enum Counter {
    Init { phase: Cell, phases: usize },
    Instance { open: Cell, phase: Option<Cell> },
}

impl Counter {
    pub fn of_instance(program: &Program, index: usize) -> Counter {
        let protocol = &program.instances.protocols[index];
        Counter::Instance {
            open: Cell::of(program, protocol.open.expect("it has been guarded")),
            phase: protocol.phase.map(|field| Cell::of(program, field)),
        }
    }

    pub fn is(&self, index: usize) -> Expr {
        match self {
            Counter::Init { phase, .. } => phase.is(index),
            Counter::Instance { open, phase } => match phase {
                None => open.read(),
                Some(phase) if index > 0 => phase.is(index),
                Some(phase) => Expr::binary(BinaryOp::And, phase.is(0), open.read()),
            },
        }
    }

    /// The index of the waiting phase, or else `phases`.
    pub fn index(&self, phases: usize) -> Expr {
        let index = |phase: &Cell| phase.read().cast(PHASE_INDEX);
        match self {
            Counter::Init { phase, .. } => index(phase),
            Counter::Instance { open, phase } => Expr::choose(
                open.read(),
                phase.as_ref().map_or(Expr::zero(PHASE_INDEX), index),
                Expr::number(phases, PHASE_INDEX),
            ),
        }
    }

    fn wait(&self, index: usize) -> Option<Stmt> {
        match self {
            Counter::Init { phase, .. } => Some(phase.set(index)),
            Counter::Instance { phase, .. } => phase.as_ref().map(|it| it.set(index)),
        }
    }

    /// Instances share [one lock](super::lock) instead.
    fn lock(&self) -> Option<Stmt> {
        match self {
            Counter::Init { phase, phases } => Some(phase.set(*phases)),
            Counter::Instance { .. } => None,
        }
    }

    fn end(&self) -> Block {
        match self {
            Counter::Init { phase, phases } => vec![phase.set(*phases)],
            Counter::Instance { open, .. } => {
                self.wait(0).into_iter().chain([open.set(0)]).collect()
            }
        }
    }
}

pub fn out_of_turn() -> Failure {
    Failure::Reason("phase".to_owned())
}

struct Guard<'a> {
    counter: &'a Counter,
    steps: &'a [Step],
    next: usize,
}

impl Guard<'_> {
    fn block(&mut self, block: &mut Block) {
        for mut stmt in std::mem::take(block) {
            let phase = self.next;
            self.next += usize::from(matches!(stmt, Stmt::Select(_)));
            stmt.blocks_mut()
                .into_iter()
                .for_each(|inner| self.block(inner));
            match &mut stmt {
                Stmt::Select(arms) => {
                    self.arms(arms, phase);
                    let mut wait = Block::from_iter(self.counter.wait(phase));
                    fill_locs(&mut wait, &arms[0].who.loc);
                    block.extend(wait);
                }
                Stmt::Return(_) => block.extend(self.counter.end()),
                _ => {}
            }
            block.push(stmt);
        }
    }

    fn arms(&self, arms: &mut [Arm], phase: usize) {
        let mut later_names = HashSet::new();
        for arm in arms.iter_mut().rev() {
            let step = &self.steps[arm.step.0];
            let mut guards = vec![Stmt::require(self.counter.is(phase), out_of_turn())];
            // An earlier arm of the same name does not reject a sender, but passes it on.
            if later_names.insert(&step.abi_name) {
                guards.push(Stmt::require(
                    arm.who.clone(),
                    Failure::Reason("sender".to_owned()),
                ));
            }
            if !step.paid {
                let unpaid = Expr::binary(
                    BinaryOp::Eq,
                    Expr::environment(Environment::Value),
                    Expr::zero(Type::U256),
                );
                guards.push(Stmt::require(unpaid, Failure::Empty));
            }
            guards.extend(self.counter.lock());
            fill_locs(&mut guards, &arm.who.loc);
            arm.body.splice(..0, guards);
        }
    }
}
