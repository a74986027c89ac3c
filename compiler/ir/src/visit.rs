//! Traversal of code, in evaluation order.
//!
//! [`Visit`] reads and [`VisitMut`] rewrites. A method that is overridden calls the matching `walk`
//! function to go deeper.

use super::{Access, Block, Expr, ExprKind, Place, Stmt};

macro_rules! traversal {
    ($visitor:ident, $walk_stmt:ident, $walk_expr:ident, $walk_place:ident $(, $mut:tt)?) => {
        pub trait $visitor {
            #[allow(clippy::ptr_arg, reason = "a rewrite may add and remove statements")]
            fn block(&mut self, block: &$($mut)? Block) {
                for stmt in block {
                    self.stmt(stmt);
                }
            }

            fn stmt(&mut self, stmt: &$($mut)? Stmt) {
                $walk_stmt(self, stmt);
            }

            fn expr(&mut self, expr: &$($mut)? Expr) {
                $walk_expr(self, expr);
            }

            fn place(&mut self, place: &$($mut)? Place, _usage: Usage) {
                $walk_place(self, place);
            }
        }

        pub fn $walk_stmt<V: $visitor + ?Sized>(visitor: &mut V, stmt: &$($mut)? Stmt) {
            match stmt {
                Stmt::Let(_, value)
                | Stmt::Eval(value)
                | Stmt::Return(value)
                | Stmt::Require(value, _, _) => visitor.expr(value),
                Stmt::Assign(place, value) => {
                    visitor.expr(value);
                    visitor.place(place, Usage::Write);
                }
                Stmt::Update(place, _, value) => {
                    visitor.expr(value);
                    visitor.place(place, Usage::Modify);
                }
                Stmt::Push(place, value) => {
                    visitor.place(place, Usage::Modify);
                    visitor.expr(value);
                }
                Stmt::If(condition, then, otherwise) => {
                    visitor.expr(condition);
                    visitor.block(then);
                    visitor.block(otherwise);
                }
                Stmt::While(_, condition, body) => {
                    visitor.expr(condition);
                    visitor.block(body);
                }
                Stmt::For(counted) => {
                    visitor.expr(&$($mut)? counted.start);
                    visitor.expr(&$($mut)? counted.end);
                    visitor.block(&$($mut)? counted.body);
                }
                Stmt::Labelled(_, body) => visitor.block(body),
                Stmt::Break(_) | Stmt::Continue(_) | Stmt::Revert(_, _) => {}
                Stmt::Emit(_, arguments, _) | Stmt::Raise(_, arguments, _) => {
                    for argument in arguments {
                        visitor.expr(argument);
                    }
                }
                Stmt::Transfer { to, amount } => {
                    visitor.expr(to);
                    visitor.expr(amount);
                }
                Stmt::Select(arms) => {
                    for arm in arms {
                        visitor.expr(&$($mut)? arm.who);
                        if let Some(subject) = &$($mut)? arm.subject {
                            visitor.expr(subject);
                        }
                        visitor.block(&$($mut)? arm.body);
                    }
                }
            }
        }

        pub fn $walk_expr<V: $visitor + ?Sized>(visitor: &mut V, expr: &$($mut)? Expr) {
            match &$($mut)? expr.kind {
                ExprKind::Word(_) | ExprKind::Bytes(_) | ExprKind::Zero | ExprKind::Environment(_) => {}
                ExprKind::Aggregate(operands)
                | ExprKind::Call(_, operands)
                | ExprKind::Builtin(_, operands) => {
                    for operand in operands {
                        visitor.expr(operand);
                    }
                }
                ExprKind::Repeat(operand) | ExprKind::Unary(_, operand) | ExprKind::Cast(operand) => {
                    visitor.expr(operand)
                }
                ExprKind::Read(place) | ExprKind::Length(place) => visitor.place(place, Usage::Read),
                ExprKind::Pop(place) => visitor.place(place, Usage::Modify),
                ExprKind::Binary(_, left, right) => {
                    visitor.expr(left);
                    visitor.expr(right);
                }
                ExprKind::If(condition, then, otherwise) => {
                    visitor.expr(condition);
                    visitor.expr(then);
                    visitor.expr(otherwise);
                }
                ExprKind::Block(statements, value) => {
                    visitor.block(statements);
                    visitor.expr(value);
                }
                ExprKind::External(call) => {
                    visitor.expr(&$($mut)? call.target);
                    if let Some(amount) = &$($mut)? call.amount {
                        visitor.expr(amount);
                    }
                    for argument in &$($mut)? call.arguments {
                        visitor.expr(argument);
                    }
                }
            }
        }

        pub fn $walk_place<V: $visitor + ?Sized>(visitor: &mut V, place: &$($mut)? Place) {
            for access in &$($mut)? place.path {
                if let Access::Index(index) | Access::Key(index) = access {
                    visitor.expr(index);
                }
            }
        }
    };
}

traversal!(Visit, walk_stmt, walk_expr, walk_place);
traversal!(VisitMut, walk_stmt_mut, walk_expr_mut, walk_place_mut, mut);

/// What code does with a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Usage {
    Read,
    Write,
    /// Reads and writes.
    Modify,
}
