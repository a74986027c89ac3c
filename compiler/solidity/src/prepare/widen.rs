//! Integer promotion: computes on whole words, since solc masks a narrow number wherever it is
//! used.
//!
//! A widened value stays within its old type. Arithmetic that wraps gets a mask to see to that,
//! which propagation removes again wherever it can show that nothing wraps.

use super::wraps;
use prisma_ir::visit::{Usage, VisitMut, walk_expr_mut, walk_stmt_mut};
use prisma_ir::{
    Access, BinaryOp, Code, Expr, ExprKind, Function, Local, LocalId, Place, Program, Root, Stmt,
    Type, roots, take,
};
use prisma_middle::analysis::{Uses, read_place, whole_local};

pub fn run(program: &mut Program) {
    let mut is_private = vec![true; program.functions.len()];
    roots(program).for_each(|root| is_private[root.0] = false);
    let plans: Vec<Plan> = program
        .functions
        .iter()
        .zip(is_private)
        .map(|(function, is_private)| Plan::of(function, is_private))
        .collect();
    for (function, plan) in program.functions.iter_mut().zip(&plans) {
        Widener {
            plans: &plans,
            plan,
        }
        .block(&mut function.body);
        for (local, _) in function
            .locals
            .iter_mut()
            .zip(&plan.locals)
            .filter(|(_, widened)| **widened)
        {
            local.ty = Type::U256;
        }
        if plan.result {
            function.returns = Type::U256;
        }
    }
}

fn is_narrow(ty: &Type) -> bool {
    ty.as_int().is_some_and(|int| !int.signed && int.bits < 256)
}

/// What is widened in one function.
struct Plan {
    locals: Vec<bool>,
    result: bool,
}

impl Plan {
    fn of(function: &Function, is_private: bool) -> Plan {
        let uses = Uses::of(function);
        let widens = |(index, local): (usize, &Local)| {
            is_narrow(&local.ty) && (is_private || index >= function.parameters)
        };
        let mut locals: Vec<bool> = function.locals.iter().enumerate().map(widens).collect();
        function.body.each_stmt(|stmt| match stmt {
            Stmt::Let(local, value) if matches!(value.kind, ExprKind::Pop(_)) => {
                locals[local.0] = false
            }
            // It is only passed on, or is one of several results.
            Stmt::Let(local, value)
                if let Some(
                    place @ Place {
                        root: Root::Local(_),
                        ..
                    },
                ) = read_place(value) =>
            {
                let is_member = matches!(place.path.as_slice(), [Access::Member(_)]);
                locals[local.0] &=
                    !(uses[local.0].is_fixed() && (is_member || uses[local.0].reads <= 1));
            }
            _ => {}
        });
        Plan {
            locals,
            result: is_private && is_narrow(&function.returns),
        }
    }
}

struct Widener<'a> {
    plans: &'a [Plan],
    plan: &'a Plan,
}

impl Widener<'_> {
    fn widened(&self, place: &Place) -> Option<LocalId> {
        whole_local(place).filter(|local| self.plan.locals[local.0])
    }

    /// Whether a narrow expression is computed as a `U256`.
    fn is_wide(&self, expr: &Expr) -> bool {
        use BinaryOp::{BitAnd, BitOr, BitXor, Div, Rem, Shr};
        is_narrow(&expr.ty)
            && match &expr.kind {
                ExprKind::Read(place) => self.widened(place).is_some(),
                ExprKind::Call(callee, _) => self.plans[callee.0].result,
                ExprKind::Binary(op, ..) => {
                    wraps(*op) || matches!(op, Div | Rem | BitAnd | BitOr | BitXor | Shr)
                }
                ExprKind::If(_, then, otherwise) => self.is_wide(then) || self.is_wide(otherwise),
                _ => false,
            }
    }

    /// Turns a narrow expression into a `U256` of the same value.
    fn widen(&mut self, expr: &mut Expr) {
        let Some(int) = expr.ty.as_int().filter(|_| is_narrow(&expr.ty)) else {
            return self.expr(expr);
        };
        let is_wide = self.is_wide(expr);
        match &mut expr.kind {
            ExprKind::Word(_) => {}
            ExprKind::If(condition, then, otherwise) => {
                self.expr(condition);
                self.widen(then);
                self.widen(otherwise);
            }
            ExprKind::Cast(inner)
                if inner
                    .ty
                    .as_int()
                    .is_some_and(|from| !from.signed && from.bits <= int.bits) =>
            {
                *expr = take(inner);
                return self.widen(expr);
            }
            ExprKind::Binary(op, left, right) if is_wide => {
                self.widen(left);
                self.widen(right);
                if wraps(*op) {
                    expr.ty = Type::U256;
                    *expr = Expr::binary(
                        BinaryOp::BitAnd,
                        take(expr),
                        Expr::word(int.max(), Type::U256),
                    );
                }
            }
            _ if is_wide => self.operands(expr),
            _ => {
                self.operands(expr);
                *expr = take(expr).cast(Type::U256);
            }
        }
        expr.ty = Type::U256;
    }

    fn operands(&mut self, expr: &mut Expr) {
        match &mut expr.kind {
            ExprKind::Call(callee, arguments) => {
                for (argument, &is_widened) in
                    arguments.iter_mut().zip(&self.plans[callee.0].locals)
                {
                    self.widen_if(is_widened, argument);
                }
            }
            ExprKind::Binary(op, left, right)
                if op.is_comparison() && (self.is_wide(left) || self.is_wide(right)) =>
            {
                self.widen(left);
                self.widen(right);
            }
            ExprKind::Cast(inner) if self.is_wide(inner) && expr.ty.as_int().is_some() => {
                self.widen(inner);
                *expr = take(inner).cast(expr.ty.clone());
            }
            _ => walk_expr_mut(self, expr),
        }
    }

    fn widen_if(&mut self, is_wanted: bool, expr: &mut Expr) {
        if is_wanted {
            self.widen(expr)
        } else {
            self.expr(expr)
        }
    }
}

impl VisitMut for Widener<'_> {
    fn stmt(&mut self, stmt: &mut Stmt) {
        match stmt {
            Stmt::Let(local, value) => self.widen_if(self.plan.locals[local.0], value),
            Stmt::Assign(place, value) if self.widened(place).is_some() => self.widen(value),
            // Shifts have become assignments already, so both operands have one type.
            Stmt::Update(place, op, value) if self.widened(place).is_some() => {
                let old = Expr::read(place.clone(), value.ty.clone());
                *stmt = Stmt::Assign(place.clone(), Expr::binary(*op, old, take(value)));
                self.stmt(stmt);
            }
            Stmt::Return(value) => self.widen_if(self.plan.result, value),
            Stmt::For(counted) => {
                self.widen(&mut counted.start);
                self.widen(&mut counted.end);
                self.block(&mut counted.body);
            }
            _ => walk_stmt_mut(self, stmt),
        }
    }

    fn expr(&mut self, expr: &mut Expr) {
        if !self.is_wide(expr) {
            return self.operands(expr);
        }
        let (ty, is_masked) = (
            expr.ty.clone(),
            matches!(expr.kind, ExprKind::Binary(op, ..) if wraps(op)),
        );
        self.widen(expr);
        // The cast masks too.
        if let (true, ExprKind::Binary(_, unmasked, _)) = (is_masked, &mut expr.kind) {
            *expr = take(unmasked);
        }
        *expr = take(expr).cast(ty);
    }

    fn place(&mut self, place: &mut Place, _: Usage) {
        for access in &mut place.path {
            match access {
                Access::Index(index) => self.widen_if(self.is_wide(index), index),
                Access::Key(key) => self.expr(key),
                Access::Member(_) => {}
            }
        }
    }
}
