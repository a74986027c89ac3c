//! The first phase of a body: it resolves names and infers types, and gives the [typed
//! tree](super::thir). It builds no IR.
//!
//! One walk over the syntax gives each node a type that may hold variables, and unifies them. A rule
//! that needs a type which is not known yet waits as an obligation. After the walk, the variables
//! that are left take their defaults, and the obligations are checked.

mod aggregates;
mod awaits;
mod builtins;
mod calls;
mod channels;
mod closures;
mod collections;
mod commands;
mod components;
mod control;
mod expressions;
mod fallback;
mod hint;
mod integers;
mod interfaces;
mod iterators;
mod literals;
mod macros;
mod method;
mod method_names;
mod methods;
mod names;
mod operators;
mod options;
mod patterns;
mod places;
mod scopes;
mod statements;
mod ty;
mod typing;

use super::Checker;
use super::items::{FunctionDeclaration, Scope};
use super::signature::Signature;
use super::thir::{Body, Kind, Node, NodeId, Parameter, Types};
use crate::syntax::Tier;
use hint::Hint;
use prisma_ir::Type;
use proc_macro2::Span;
use scopes::{ItemBlock, Target, Variables};
use syn::spanned::Spanned;
use ty::{Class, Inference, Ty};

struct Infer<'c, 'a> {
    checker: &'c mut Checker<'a>,
    scope: Scope,
    /// `None` in a constant.
    signature: Option<&'c Signature>,
    /// `#[co] #[cl]`: the code must be able to run on a client.
    is_shared: bool,
    inference: Inference,
    /// By [`NodeId`].
    types: Vec<Ty>,
    obligations: Vec<Obligation>,
    variables: Variables,
    item_blocks: Vec<ItemBlock>,
    /// The loops, labelled blocks and closures around this point, outermost first.
    targets: Vec<Target>,
    target_count: usize,
    /// The jumps so far, without those in closures.
    jumps: usize,
    /// Whether control cannot reach this point.
    diverges: bool,
    is_in_who: bool,
    /// The number of errors from before this body.
    earlier_errors: usize,
}

/// A rule that waits for a type.
struct Obligation {
    ty: Ty,
    scope: Scope,
    at: Span,
    check: Box<Rule>,
}

type Rule = dyn FnOnce(&mut Infer, &Type);

/// What a rule for one kind of expression finds. `None` is an error, which is reported.
type Inferred = Option<(Kind, Ty)>;

pub(super) fn function(
    checker: &mut Checker,
    declared: &FunctionDeclaration,
    signature: &Signature,
) -> Option<Body> {
    let mut infer = Infer::new(checker, declared.scope, Some(signature));
    infer.is_shared = declared.tier == Tier::Both;
    let parameters = infer.parameters(declared, signature);
    let returns = Ty::from(&signature.returns);
    let value = infer.block(declared.body, Hint::of(&returns));
    let at: &dyn Spanned = match declared.body.stmts.last() {
        Some(last @ syn::Stmt::Expr(_, None)) => last,
        _ => &declared.signature.output,
    };
    infer.unify(at, &returns, &infer.ty(&value));
    infer.finish(parameters, value)
}

/// An expression outside any function, of type `ty` or of any integer type.
pub(super) fn constant(
    checker: &mut Checker,
    scope: Scope,
    written: &syn::Expr,
    ty: Option<&Type>,
) -> Option<Body> {
    let mut infer = Infer::new(checker, scope, None);
    let value = match ty {
        Some(ty @ (Type::Vec(_) | Type::Bytes)) if matches!(written, syn::Expr::Reference(_)) => {
            infer.slice_argument(written, ty)?
        }
        Some(ty) => infer.expect(written, &ty.into()),
        None => {
            let size = infer.integer(written);
            infer.inference.narrow(&infer.ty(&size), Class::Size);
            size
        }
    };
    infer.finish(Vec::new(), value)
}

impl<'c, 'a> Infer<'c, 'a> {
    fn new(checker: &'c mut Checker<'a>, scope: Scope, signature: Option<&'c Signature>) -> Self {
        Infer {
            earlier_errors: checker.errors.count(),
            checker,
            scope,
            signature,
            is_shared: false,
            inference: Inference::default(),
            types: Vec::new(),
            obligations: Vec::new(),
            variables: Variables::default(),
            item_blocks: Vec::new(),
            targets: Vec::new(),
            target_count: 0,
            jumps: 0,
            diverges: false,
            is_in_who: false,
        }
    }

    /// Solves the types, unless the walk found an error.
    fn finish(mut self, parameters: Vec<Parameter>, value: Node) -> Option<Body> {
        self.require_no_errors()?;
        let defaulted = self.inference.solve(&self.types);
        for obligation in std::mem::take(&mut self.obligations) {
            self.scope = obligation.scope;
            match self.inference.known(&obligation.ty) {
                Some(ty) => (obligation.check)(&mut self, &ty),
                None => drop(self.needs_annotation(&obligation.at)),
            }
        }
        let by_node: Option<Vec<Type>> = self
            .types
            .iter()
            .map(|ty| self.inference.known(ty))
            .collect();
        if by_node.is_none() {
            self.needs_annotation(&value.span);
        }
        self.require_no_errors()?;
        let defaulted = defaulted
            .map(|(node, uses)| (NodeId(node), uses.mean_i32()))
            .collect();
        Some(Body {
            parameters,
            value,
            types: Types {
                by_node: by_node?,
                defaulted,
            },
        })
    }

    fn require_no_errors(&self) -> Option<()> {
        let (errors, tainted) = (self.checker.errors.count(), self.inference.is_tainted());
        // Going on would leave the function empty in a program that counts as correct.
        assert!(!tainted || errors > 0, "code was rejected without an error");
        (errors == self.earlier_errors && !tainted).then_some(())
    }

    fn new_id(&mut self, ty: Ty) -> NodeId {
        self.types.push(ty);
        NodeId(self.types.len() - 1)
    }

    fn node(&mut self, span: Span, kind: Kind, ty: Ty) -> Node {
        Node {
            id: self.new_id(ty),
            span,
            kind,
            may_jump: false,
        }
    }

    /// The node for what `rule` finds.
    fn node_by(&mut self, span: Span, rule: impl FnOnce(&mut Self) -> Inferred) -> Option<Node> {
        let before = self.jumps;
        let (kind, ty) = rule(self)?;
        Some(Node {
            may_jump: self.jumps > before,
            ..self.node(span, kind, ty)
        })
    }

    /// The coercion of `inner` to `ty`.
    fn coerced(&mut self, inner: Node, coercion: fn(Box<Node>) -> Kind, ty: Ty) -> Node {
        Node {
            may_jump: inner.may_jump,
            ..self.node(inner.span, coercion(inner.into()), ty)
        }
    }

    /// Takes the place of an expression whose error is reported.
    fn erroneous(&mut self) -> Node {
        let ty = self.inference.taint();
        self.node(Span::call_site(), Kind::Zero, ty)
    }

    fn ty(&self, node: &Node) -> Ty {
        self.types[node.id.0].clone()
    }

    /// The outermost layer of a node's type.
    fn open(&self, node: &Node) -> Ty {
        self.inference.open(&self.types[node.id.0])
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
