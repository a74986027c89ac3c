//! The positions of statements and expressions.
//!
//! An expression has its own. So have the statements that write, revert or log, since a pass can
//! give them an operand from another line. Any other statement is where its first operand is.

use super::visit::{Usage, VisitMut, walk_expr_mut, walk_place_mut, walk_stmt_mut};
use super::{Code, DebugLoc, Expr, Place, Stmt};
use prisma_source::Span;

impl Expr {
    /// Where it is written, without the calls that were inlined.
    pub fn span(&self) -> Option<Span> {
        self.loc.span()
    }

    /// Gives a position to all in `code` that has none. An expression that has one is not entered.
    pub fn locate(code: &mut impl Code, span: Span) {
        fill_locs(code, &DebugLoc::at(span));
    }

    /// Its own position, or else the first among its operands.
    fn first_loc(&self) -> Option<&DebugLoc> {
        let inner = || self.operands().into_iter().find_map(Expr::first_loc);
        self.loc.known().or_else(inner)
    }
}

impl Stmt {
    /// `None` for a jump, and for what a pass has made up. These belong to the statement before.
    pub fn loc(&self) -> Option<&DebugLoc> {
        let own = match self {
            Stmt::Assign(place, _) | Stmt::Update(place, ..) | Stmt::Push(place, _) => {
                place.loc.known()
            }
            Stmt::Require(.., loc)
            | Stmt::Revert(_, loc)
            | Stmt::Raise(.., loc)
            | Stmt::Emit(.., loc) => loc.known(),
            _ => None,
        };
        own.or_else(|| self.operands().into_iter().find_map(Expr::first_loc))
    }
}

/// As [`Expr::locate`], for a position that may lie in inlined code.
pub fn fill_locs(code: &mut impl Code, loc: &DebugLoc) {
    code.accept_mut(&mut Locs(|each: &mut DebugLoc| {
        let is_new = each.known().is_none();
        each.fill(loc);
        is_new
    }));
}

/// Notes in each position that `code` takes the place of `call`.
pub fn mark_inlined(code: &mut impl Code, call: &DebugLoc) {
    code.accept_mut(&mut Locs(|each: &mut DebugLoc| {
        if each.known().is_some() {
            *each = each.inlined_at(call);
        }
        true
    }));
}

/// Changes each position. For that of an expression, the closure tells whether to go deeper.
struct Locs<F>(F);

impl<F: FnMut(&mut DebugLoc) -> bool> VisitMut for Locs<F> {
    fn stmt(&mut self, stmt: &mut Stmt) {
        if let Stmt::Require(.., loc)
        | Stmt::Revert(_, loc)
        | Stmt::Raise(.., loc)
        | Stmt::Emit(.., loc) = stmt
        {
            self.0(loc);
        }
        walk_stmt_mut(self, stmt);
    }

    fn expr(&mut self, expr: &mut Expr) {
        if self.0(&mut expr.loc) {
            walk_expr_mut(self, expr);
        }
    }

    fn place(&mut self, place: &mut Place, usage: Usage) {
        if usage != Usage::Read {
            self.0(&mut place.loc);
        }
        walk_place_mut(self, place);
    }
}
