//! Runs the loops that set up a board at compile time, if they depend on no input.
//!
//! What is left are stores of constants at constant indices, which fold into one for each slot.

use super::layout::table_size;
use prisma_fork::Costs;
use prisma_ir::{Evaluator, Expr, ExprKind, Machine, NoValue, Place, Policy, Root, Stmt, Work};

/// For all loops of a constructor together.
const MAX_STEPS: usize = 4096;
const MAX_DEPTH: usize = 16;

/// Stores of wider elements do not fold, and would take more code than the loop.
const MAX_ELEMENT_BYTES: usize = 2;

/// Tells whether it changed anything.
pub fn precompute(machine: &mut Machine, _: Costs) -> bool {
    let program = &mut machine.program;
    let Some(init) = program.init.as_ref().map(|init| init.function) else {
        return false;
    };
    let (mut body, mut changed) = (Vec::new(), false);
    let mut run = Run {
        stores: Vec::new(),
        steps: 0,
    };
    for stmt in &program.function(init).body {
        run.stores.clear();
        if matches!(stmt, Stmt::For(_))
            && Evaluator::new(program, &[], &mut run).execute(stmt).is_ok()
        {
            body.append(&mut run.stores);
            changed = true;
        } else {
            body.push(stmt.clone());
        }
    }
    program.functions[init.0].body = body;
    changed
}

/// Admits counted loops that compute with words, and keeps their stores.
struct Run {
    stores: Vec<Stmt>,
    steps: usize,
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
