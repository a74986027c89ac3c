//! Traversals that take a closure, and the direct parts of statements and expressions.

use super::visit::{self, Usage, Visit, VisitMut};
use super::{Access, Block, Expr, ExprKind, FunctionId, Place, Program, Stmt};

/// Anything that holds code.
pub trait Code {
    fn accept(&self, visitor: &mut impl Visit);
    fn accept_mut(&mut self, visitor: &mut impl VisitMut);

    /// Outer statements first.
    fn each_stmt(&self, action: impl FnMut(&Stmt)) {
        self.accept(&mut Stmts(action));
    }

    /// Operands first.
    fn each_expr(&self, action: impl FnMut(&Expr)) {
        self.accept(&mut Exprs(action));
    }

    fn each_place(&self, action: impl FnMut(&Place, Usage)) {
        self.accept(&mut Places(action));
    }

    /// Inner statements first.
    fn rewrite_stmts(&mut self, action: impl FnMut(&mut Stmt)) {
        self.accept_mut(&mut Stmts(action));
    }

    /// Operands first.
    fn rewrite_exprs(&mut self, action: impl FnMut(&mut Expr)) {
        self.accept_mut(&mut Exprs(action));
    }

    fn rewrite_places(&mut self, action: impl FnMut(&mut Place, Usage)) {
        self.accept_mut(&mut Places(action));
    }

    /// Inner blocks first.
    fn rewrite_blocks(&mut self, action: impl FnMut(&mut Block)) {
        self.accept_mut(&mut Blocks(action));
    }

    fn any_stmt(&self, mut test: impl FnMut(&Stmt) -> bool) -> bool {
        let mut found = false;
        self.each_stmt(|stmt| found = found || test(stmt));
        found
    }

    fn any_expr(&self, mut test: impl FnMut(&Expr) -> bool) -> bool {
        let mut found = false;
        self.each_expr(|expr| found = found || test(expr));
        found
    }

    /// The number of statements and expressions.
    fn size(&self) -> usize {
        let mut size = 0;
        self.each_stmt(|_| size += 1);
        self.each_expr(|_| size += 1);
        size
    }
}

macro_rules! code {
    ($($ty:ty => $method:ident),*) => {$(
        impl Code for $ty {
            fn accept(&self, visitor: &mut impl Visit) {
                visitor.$method(self);
            }

            fn accept_mut(&mut self, visitor: &mut impl VisitMut) {
                visitor.$method(self);
            }
        }
    )*};
}

code!(Block => block, Stmt => stmt, Expr => expr);

struct Stmts<F>(F);
struct Exprs<F>(F);
struct Places<F>(F);
struct Blocks<F>(F);

impl<F: FnMut(&Stmt)> Visit for Stmts<F> {
    fn stmt(&mut self, stmt: &Stmt) {
        self.0(stmt);
        visit::walk_stmt(self, stmt);
    }
}

impl<F: FnMut(&mut Stmt)> VisitMut for Stmts<F> {
    fn stmt(&mut self, stmt: &mut Stmt) {
        visit::walk_stmt_mut(self, stmt);
        self.0(stmt);
    }
}

impl<F: FnMut(&Expr)> Visit for Exprs<F> {
    fn expr(&mut self, expr: &Expr) {
        visit::walk_expr(self, expr);
        self.0(expr);
    }
}

impl<F: FnMut(&mut Expr)> VisitMut for Exprs<F> {
    fn expr(&mut self, expr: &mut Expr) {
        visit::walk_expr_mut(self, expr);
        self.0(expr);
    }
}

impl<F: FnMut(&Place, Usage)> Visit for Places<F> {
    fn place(&mut self, place: &Place, usage: Usage) {
        visit::walk_place(self, place);
        self.0(place, usage);
    }
}

impl<F: FnMut(&mut Place, Usage)> VisitMut for Places<F> {
    fn place(&mut self, place: &mut Place, usage: Usage) {
        visit::walk_place_mut(self, place);
        self.0(place, usage);
    }
}

impl<F: FnMut(&mut Block)> VisitMut for Blocks<F> {
    fn block(&mut self, block: &mut Block) {
        block.iter_mut().for_each(|stmt| self.stmt(stmt));
        self.0(block);
    }
}

macro_rules! parts {
    ($indices:ident, $operands:ident, $blocks:ident, $iter:ident $(, $mut:tt)?) => {
        impl Place {
            /// Its indices and keys.
            pub fn $indices(&$($mut)? self) -> impl Iterator<Item = &$($mut)? Expr> {
                self.path.$iter().filter_map(|access| match access {
                    Access::Index(index) | Access::Key(index) => Some(index),
                    Access::Member(_) => None,
                })
            }
        }

        impl Expr {
            /// Its direct operands, in evaluation order.
            pub fn $operands(&$($mut)? self) -> Vec<&$($mut)? Expr> {
                use ExprKind::*;
                match &$($mut)? self.kind {
                    Word(_) | Bytes(_) | Zero | Environment(_) => Vec::new(),
                    Aggregate(all) | Call(_, all) | Builtin(_, all) => all.$iter().collect(),
                    Repeat(one) | Unary(_, one) | Cast(one) | Block(_, one) => vec![one],
                    Read(place) | Length(place) | Pop(place) => place.$indices().collect(),
                    Binary(_, left, right) => vec![left, right],
                    If(condition, then, otherwise) => vec![condition, then, otherwise],
                    External(call) => std::iter::once(&$($mut)? call.target)
                        .chain(&$($mut)? call.amount)
                        .chain(&$($mut)? call.arguments)
                        .collect(),
                }
            }
        }

        impl Stmt {
            /// The expressions that it evaluates itself, in order.
            pub fn $operands(&$($mut)? self) -> Vec<&$($mut)? Expr> {
                use Stmt::*;
                match self {
                    Let(_, one) | Eval(one) | Return(one) | Require(one, ..) => vec![one],
                    If(condition, ..) | While(_, condition, _) => vec![condition],
                    Assign(place, value) | Update(place, _, value) => {
                        std::iter::once(value).chain(place.$indices()).collect()
                    }
                    Push(place, value) => place.$indices().chain([value]).collect(),
                    For(counted) => vec![&$($mut)? counted.start, &$($mut)? counted.end],
                    Emit(_, arguments, _) | Raise(_, arguments, _) => arguments.$iter().collect(),
                    Transfer { to, amount } => vec![to, amount],
                    Labelled(..) | Break(_) | Continue(_) | Revert(..) | Select(_) => Vec::new(),
                }
            }

            /// The blocks directly inside it.
            pub fn $blocks(&$($mut)? self) -> Vec<&$($mut)? Block> {
                match self {
                    Stmt::If(_, then, otherwise) => vec![then, otherwise],
                    Stmt::While(_, _, body) | Stmt::Labelled(_, body) => vec![body],
                    Stmt::For(counted) => vec![&$($mut)? counted.body],
                    Stmt::Select(arms) => arms.$iter().map(|arm| &$($mut)? arm.body).collect(),
                    _ => Vec::new(),
                }
            }
        }
    };
}

parts!(indices, operands, blocks, iter);
parts!(indices_mut, operands_mut, blocks_mut, iter_mut, mut);

/// Moves an expression out, and leaves a placeholder.
pub fn take(expr: &mut Expr) -> Expr {
    std::mem::replace(expr, Expr::bool(false))
}

/// The functions that a transaction can start in, once the contract is deployed.
pub fn runtime_roots(program: &Program) -> impl Iterator<Item = FunctionId> {
    let entries = program.entries.iter().map(|entry| entry.function);
    let fallback = program.fallback.iter().map(|entry| entry.function);
    entries.chain(program.receive).chain(fallback)
}

/// [`runtime_roots`] and the constructor.
pub fn roots(program: &Program) -> impl Iterator<Item = FunctionId> {
    let init = program.init.iter().map(|init| init.function);
    init.chain(runtime_roots(program))
}
