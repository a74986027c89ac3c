//! Runs the loops that set up a board at compile time, if they depend on no input.
//!
//! What is left are stores of constants at constant indices, which fold into one for each slot.

use super::layout::table_size;
use prisma_fork::Costs;
use prisma_ir::visit::Usage;
use prisma_ir::{
    Access, Block, Code, Evaluator, Expr, ExprKind, INSTANCE_ID, Machine, NoValue, Place, Policy,
    Program, Root, Stmt, Work,
};

/// For all loops of a program together.
const MAX_STEPS: usize = 4096;
const MAX_DEPTH: usize = 16;

/// Stores of wider elements do not fold, and would take more code than the loop.
const MAX_ELEMENT_BYTES: usize = 2;

/// Tells whether it changed anything.
pub fn precompute(machine: &mut Machine, _: Costs) -> bool {
    let program = &mut machine.program;
    let (mut run, mut changed) = (Run::default(), false);
    let mut replace = |block: &mut Block, stores: &mut dyn FnMut(&Stmt) -> Option<Block>| {
        for stmt in std::mem::take(block) {
            let stores = matches!(stmt, Stmt::For(_))
                .then(|| stores(&stmt))
                .flatten();
            changed |= stores.is_some();
            block.extend(stores.unwrap_or(vec![stmt]));
        }
    };
    if let Some(init) = program.init.as_ref().map(|init| init.function) {
        let mut body = program.function(init).body.clone();
        replace(&mut body, &mut |stmt| run.stores_of(program, stmt));
        program.functions[init.0].body = body;
    }
    for index in 0..program.functions.len() {
        let body = &program.functions[index].body;
        if body.any_stmt(|stmt| record_key(program, stmt).is_some()) {
            let mut body = body.clone();
            body.rewrite_blocks(|block| {
                replace(block, &mut |stmt| run.stores_to_record(program, stmt))
            });
            program.functions[index].body = body;
        }
    }
    changed
}

/// The id of the instance, if this is a counted loop that writes its record. All that is stored
/// there at constant indices folds, unless it lies in a sequence or a map.
fn record_key(program: &Program, stmt: &Stmt) -> Option<Access> {
    let mut key = None;
    if let Stmt::For(_) = stmt {
        stmt.each_place(|place, usage| {
            if usage != Usage::Read && is_in_flat_record(program, place) {
                key = place.path.first().cloned();
            }
        });
    }
    key
}

fn is_in_flat_record(program: &Program, place: &Place) -> bool {
    let Root::Field(field) = place.root else {
        return false;
    };
    let held = program.fields[field.0].held();
    program.is_of_instance(place.root) && !held.is_dynamic() && !held.contains_map()
}

/// Admits counted loops that compute with words, and keeps their stores.
#[derive(Default)]
struct Run {
    stores: Vec<Stmt>,
    steps: usize,
}

impl Run {
    fn stores_of(&mut self, program: &Program, stmt: &Stmt) -> Option<Block> {
        self.stores.clear();
        Evaluator::new(program, &[], self).execute(stmt).ok()?;
        Some(std::mem::take(&mut self.stores))
    }

    /// A transaction sees one instance, so any id can stand for it meanwhile.
    fn stores_to_record(&mut self, program: &Program, stmt: &Stmt) -> Option<Block> {
        let (key, mut copy) = (record_key(program, stmt)?, stmt.clone());
        copy.rewrite_places(|place, _| {
            if program.is_of_instance(place.root) {
                place.path[0] = Access::Key(Expr::number(0, INSTANCE_ID));
            }
        });
        let (mut stores, mut folds) = (self.stores_of(program, &copy)?, true);
        stores.rewrite_places(|place, _| match is_in_flat_record(program, place) {
            true => place.path[0] = key.clone(),
            false => folds = false,
        });
        folds.then_some(stores)
    }
}

impl Policy for Run {
    fn admit(&mut self, work: Work) -> Result<(), NoValue> {
        self.steps += usize::from(matches!(work, Work::Stmt(_) | Work::Round));
        let is_admitted = match work {
            Work::Expr(expr, _) => expr.ty.is_word() && is_arithmetic(expr),
            Work::Stmt(stmt) => matches!(
                stmt,
                Stmt::Let(..) | Stmt::Assign(..) | Stmt::If(..) | Stmt::For(_) | Stmt::Return(_)
            ),
            Work::Call(depth) => depth < MAX_DEPTH,
            Work::Block(_) | Work::Round | Work::Copy(_) => true,
        };
        (is_admitted && self.steps <= MAX_STEPS)
            .then_some(())
            .ok_or(NoValue::NotConstant)
    }

    fn store(&mut self, place: Place, value: Expr) -> Result<(), NoValue> {
        if table_size(&value.ty) > MAX_ELEMENT_BYTES {
            return Err(NoValue::TooLarge);
        }
        self.stores.push(Stmt::Assign(place, value));
        Ok(())
    }
}

fn is_arithmetic(expr: &Expr) -> bool {
    use ExprKind::{Binary, Call, Cast, If, Read, Unary, Word};
    match &expr.kind {
        Read(place) => matches!(place.root, Root::Local(_)),
        other => matches!(
            other,
            Word(_) | Unary(..) | Binary(..) | Cast(_) | If(..) | Call(..)
        ),
    }
}
