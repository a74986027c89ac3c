//! Guarding: states the checks of every await as ordinary code, so that they survive splitting.
//!
//! A new field holds the index of the waiting phase, in source order. While a step runs, and once
//! the protocol is over, it holds the number of phases, which no step accepts. That is also the
//! protection against re-entry.

use super::probes::PHASE_INDEX;
use prisma_ir::{
    Arm, BinaryOp, Block, Code, EnumKind, EnumType, Environment, Expr, Failure, Field, FieldId,
    FieldKind, Machine, Place, Program, Step, Stmt, Type, diverges, fill_locs,
};
use std::collections::HashSet;
use std::sync::Arc;

pub fn run(machine: &mut Machine) {
    let program = &mut machine.program;
    let Some(init) = program.init.as_ref().map(|init| init.function) else {
        return;
    };
    let body = &program.function(init).body;
    let mut names = Vec::new();
    body.each_stmt(|stmt| {
        if let Stmt::Select(arms) = stmt {
            names.push(program.steps[arms[0].step.0].abi_name.clone());
        }
    });
    let phases = names.len();
    if phases == 0 {
        return;
    }
    let ends = !diverges(body) || body.any_stmt(|stmt| matches!(stmt, Stmt::Return(_)));
    // One phase without an end leaves only "waiting" and "running" to tell apart.
    let kind = match phases == 1 && !ends {
        true => FieldKind::Lock,
        false => FieldKind::Protocol,
    };
    let ty = phase_type(names);
    let field = program.add_field(Field {
        name: "phase".to_owned(),
        ty: ty.clone(),
        kind,
    });
    program.phase = Some(field);
    let phase = PhaseField { field, ty };
    program.functions[machine.phase_probe.function.0].body =
        vec![Stmt::Return(phase.read().cast(PHASE_INDEX))];

    let body = &mut program.functions[init.0].body;
    body.extend((!diverges(body)).then(|| Stmt::Return(Expr::unit())));
    Guard {
        phase,
        steps: &program.steps,
        next: 0,
        closed: phases,
    }
    .block(body);
}

/// Each phase is called after its first step.
fn phase_type(mut variants: Vec<String>) -> Type {
    variants.push("closed".to_owned());
    if variants.len() > 256 {
        return PHASE_INDEX;
    }
    Type::Enum(Arc::new(EnumType {
        kind: EnumKind::Plain,
        module: String::new(),
        name: "Phase".to_owned(),
        variants,
    }))
}

pub struct PhaseField {
    pub field: FieldId,
    pub ty: Type,
}

impl PhaseField {
    pub fn of(program: &Program) -> Option<PhaseField> {
        let field = program.phase?;
        Some(PhaseField {
            field,
            ty: program.fields[field.0].ty.clone(),
        })
    }

    pub fn is_set_by(&self, stmt: &Stmt) -> bool {
        matches!(stmt, Stmt::Assign(place, _) if *place == Place::field(self.field))
    }

    pub fn is(&self, phase: usize) -> Expr {
        Expr::binary(
            BinaryOp::Eq,
            self.read(),
            Expr::number(phase, self.ty.clone()),
        )
    }

    pub fn set(&self, phase: usize) -> Stmt {
        Stmt::Assign(
            Place::field(self.field),
            Expr::number(phase, self.ty.clone()),
        )
    }

    fn read(&self) -> Expr {
        Expr::read(Place::field(self.field), self.ty.clone())
    }
}

pub fn out_of_turn() -> Failure {
    Failure::Reason("phase".to_owned())
}

struct Guard<'a> {
    phase: PhaseField,
    steps: &'a [Step],
    next: usize,
    closed: usize,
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
                    let mut wait = self.phase.set(phase);
                    fill_locs(&mut wait, &arms[0].who.loc);
                    block.push(wait);
                }
                Stmt::Return(_) => block.push(self.phase.set(self.closed)),
                _ => {}
            }
            block.push(stmt);
        }
    }

    fn arms(&self, arms: &mut [Arm], phase: usize) {
        let mut later_names = HashSet::new();
        for arm in arms.iter_mut().rev() {
            let step = &self.steps[arm.step.0];
            let mut guards = vec![Stmt::require(self.phase.is(phase), out_of_turn())];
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
            guards.push(self.phase.set(self.closed));
            fill_locs(&mut guards, &arm.who.loc);
            arm.body.splice(..0, guards);
        }
    }
}
