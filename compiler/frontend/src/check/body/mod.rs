//! Type checking of contract code, and its translation to the IR.
//!
//! A body is walked twice. The first walk solves the types that context decides, such as those of
//! literals and messages, and its IR is dropped. The second knows every type from the start, so it
//! can check ranges and desugar by type. See [`inference`].

mod aggregates;
mod awaits;
mod bits;
mod builtins;
mod bytes;
mod calls;
mod closures;
mod collections;
mod commands;
mod conditions;
mod control;
mod conversions;
mod decisions;
mod defaults;
mod exhaustiveness;
mod expressions;
mod failing;
mod fallback;
mod flatten;
mod format;
mod inference;
mod integers;
mod iteration;
mod literals;
mod locals;
mod matching;
mod methods;
mod names;
mod narrowing;
mod operators;
mod options;
mod order;
mod overflow;
mod passing;
mod paths;
mod patterns;
mod places;
mod rearranging;
mod references;
mod reverts;
mod sequencing;
mod slice_patterns;
mod snippets;
mod statements;
mod subjects;
mod typing;
mod variants;
mod wanted;

pub use builtins::is_built_in_value;
pub use operators::operator;
pub use places::key_word;

use super::declarations::FunctionDeclaration;
use super::functions::Signature;
use super::{Checker, Scope};
use crate::syntax::Tier;
use inference::{Inference, Ty};
use locals::Locals;
use prisma_ir::{Block, Code, Expr, Local, Type};
use prisma_source::Span;
use syn::spanned::Spanned;

pub struct Body<'c, 'a> {
    checker: &'c mut Checker<'a>,
    scope: Scope,
    /// `None` in a constant.
    signature: Option<&'c Signature>,
    /// `#[co] #[cl]`: the code must be able to run on a client.
    is_shared: bool,
    inference: Inference,
    locals: Locals,
    /// The loops and labelled blocks around this point, outermost first.
    targets: Vec<control::Target>,
    labels: usize,
    wanted: Vec<wanted::Wanted>,
    item_blocks: Vec<names::ItemBlock>,
    /// Whether control cannot reach this point.
    diverges: bool,
    /// Inside a `who`: the number of locals that were declared outside it.
    outer_locals: Option<usize>,
    awaits: Vec<awaits::Await>,
}

/// An expression, and its type as far as it is known.
struct Typed {
    expr: Expr,
    ty: Ty,
}

impl From<Expr> for Typed {
    fn from(expr: Expr) -> Typed {
        Typed {
            ty: Ty::Known(expr.ty.clone()),
            expr,
        }
    }
}

impl<'c, 'a> Body<'c, 'a> {
    /// Fills in the function that `signature` names.
    pub(super) fn check_function(
        checker: &'c mut Checker<'a>,
        declared: &FunctionDeclaration,
        signature: &'c Signature,
    ) -> Option<()> {
        let mut body = Body::new(checker, declared.scope, Some(signature));
        body.is_shared = declared.tier == Tier::Both;
        let block = body.walk_twice(|body| body.function(declared, signature))?;
        body.publish_awaits();
        let function = &mut body.checker.program.functions[signature.id.0];
        function.locals = body.locals.into_list();
        function.body = block;
        Some(())
    }

    /// An expression outside any function, of type `ty` or of any integer type.
    pub(super) fn check_constant(
        checker: &'c mut Checker<'a>,
        scope: Scope,
        written: &syn::Expr,
        ty: Option<&Type>,
    ) -> Option<(Expr, Vec<Local>)> {
        let mut body = Body::new(checker, scope, None);
        let expr = body.walk_twice(|body| match ty {
            Some(ty @ (Type::Vec(_) | Type::Bytes))
                if matches!(written, syn::Expr::Reference(_)) =>
            {
                (body.slice_argument(written, ty)).unwrap_or_else(|| body.erroneous().expr)
            }
            Some(ty) => body.expect(written, &ty.into()),
            None => {
                let size = body.integer(written);
                body.inference.narrow(&size.ty, inference::Class::Size);
                size.expr
            }
        })?;
        Some((expr, body.locals.into_list()))
    }

    fn new(checker: &'c mut Checker<'a>, scope: Scope, signature: Option<&'c Signature>) -> Self {
        Body {
            checker,
            scope,
            signature,
            is_shared: false,
            inference: Inference::default(),
            locals: Locals::default(),
            targets: Vec::new(),
            labels: 0,
            wanted: Vec::new(),
            item_blocks: Vec::new(),
            diverges: false,
            outer_locals: None,
            awaits: Vec::new(),
        }
    }

    fn walk_twice<T>(&mut self, walk: impl Fn(&mut Self) -> T) -> Option<T> {
        self.walk_once(&walk)?;
        self.inference.solve();
        (self.locals, self.labels, self.diverges) = (Locals::default(), 0, false);
        self.awaits.clear();
        self.walk_once(&walk)
    }

    fn walk_once<T>(&mut self, walk: impl Fn(&mut Self) -> T) -> Option<T> {
        let before = self.checker.errors.count();
        let result = walk(self);
        let (after, tainted) = (self.checker.errors.count(), self.inference.is_tainted());
        // Going on would leave the function empty in a program that counts as correct.
        assert!(!tainted || after > 0, "code was rejected without an error");
        (after == before && !tainted).then_some(result)
    }

    fn function(&mut self, declared: &FunctionDeclaration, signature: &Signature) -> Block {
        let function = self.checker.program.function(signature.id);
        for parameter in function.locals.clone() {
            self.locals.add_named(parameter.name, parameter.ty);
        }
        let mut block = self.bind_inputs(declared, signature);
        let (last, returns) = (wanted::tail(declared.body), Ty::from(&signature.returns));
        let value = self.wanting(last, &returns, |body| body.block(declared.body));
        let at: &dyn Spanned = match declared.body.stmts.last() {
            Some(last @ syn::Stmt::Expr(_, None)) => last,
            _ => &declared.signature.output,
        };
        self.unify(at, &returns, &value.ty);
        if signature.ir_returns().is_unit() {
            flatten::discard(value.expr, &mut block);
        } else {
            self.return_value(value.expr, &mut block);
        }
        block
    }

    /// Tells `code` where it is written.
    fn locate_code(&self, at: &dyn Spanned, code: &mut impl Code) {
        if self.inference.is_solved() {
            Expr::locate(code, Span::new(self.scope.file, at.span()));
        }
    }

    fn error(&mut self, at: &dyn Spanned, message: impl Into<String>, help: impl Into<String>) {
        self.checker.errors.add(self.scope, at, message, help);
    }

    fn fail<T>(
        &mut self,
        at: &dyn Spanned,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Option<T> {
        self.checker.errors.fail(self.scope, at, message, help)
    }

    /// Reports `what` in a function that clients have a copy of.
    fn require_chain(&mut self, at: &dyn Spanned, what: &str) {
        if self.is_shared {
            self.error(
                at,
                format!(
                    "a `#[co] #[cl]` function cannot use {what}, which is only on the contract"
                ),
                "pass in what it needs as a parameter, or place it with `#[co]` alone",
            );
        }
    }

    fn require_portable_if_shared(&mut self, at: &dyn Spanned, ty: &Type) {
        if self.is_shared {
            self.checker.require_portable(
                self.scope,
                at,
                ty,
                "this function is also on the client",
            );
        }
    }
}
