//! The first phase of a body: it resolves names and infers types, and gives the [typed
//! tree](super::thir). It builds no IR.
//!
//! One walk over the syntax gives each node a type that may hold variables, and unifies them. A rule
//! that needs a type which is not known yet waits as an obligation. After the walk, the variables
//! that are left take their defaults, and the obligations are checked. Then the same happens to the
//! functions that are [written out](expansions) in the body.

mod aggregates;
mod applied;
mod awaits;
mod bodies;
mod builtins;
mod calls;
mod channels;
mod closure_values;
mod closures;
mod collections;
mod commands;
mod components;
mod control;
mod expansions;
mod expressions;
mod fallback;
mod generic_calls;
mod goals;
mod hint;
mod integers;
mod interfaces;
mod iterators;
mod literals;
mod macros;
mod members;
mod method;
mod method_help;
mod method_names;
mod methods;
mod names;
mod operators;
mod options;
mod overloading;
mod patterns;
mod places;
mod ranges;
mod results;
mod scopes;
mod selection;
mod statements;
mod substitution;
mod text;
mod ty;
mod type_functions;
mod typing;

use super::Checker;
use super::items::{FunctionDeclaration, FunctionRef, Scope};
use super::signature::Signature;
use super::thir::{Body, Callee, Kind, Node, NodeId, Parameter, Types, VariableId};
use crate::syntax::Tier;
use hint::Hint;
use prisma_ir::{Receiver, Type};
use proc_macro2::Span;
use scopes::{Code, ItemBlock, Target, Variables};
use std::collections::HashMap;
use substitution::Substitution;
use syn::spanned::Spanned;
use ty::{Class, Inference, Ty};

struct Infer<'c, 'a> {
    checker: &'c mut Checker<'a>,
    scope: Scope,
    /// `None` in a constant.
    signature: Option<&'c Signature>,
    /// `#[co] #[cl]`: the code must be able to run on a client.
    is_shared: bool,
    /// How the code takes `self`, if that is the split struct.
    split_self: Option<Receiver>,
    /// The generic parameters of the code.
    own: Substitution<'a>,
    frame: Option<expansions::Frame>,
    inference: Inference,
    goals: Vec<goals::Goal>,
    /// That of the goal or bound which is being followed.
    goal_depth: usize,
    nested_selections: usize,
    callees: Vec<Option<Callee>>,
    /// The calls whose functions are still to be written out.
    expansions: Vec<(Scope, Span, FunctionRef, generic_calls::Pending)>,
    /// The variables that are no values.
    code: HashMap<VariableId, Code<'a>>,
    /// The `a[i]`s that are changed.
    written_indices: std::collections::HashSet<*const syn::ExprIndex>,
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
    let returns = match &declared.signature.output {
        syn::ReturnType::Type(_, written) => infer.marked(written, &signature.returns),
        syn::ReturnType::Default => Ty::unit(),
    };
    let value = infer.block(declared.body, Hint::of(&returns));
    let at: &dyn Spanned = match declared.body.stmts.last() {
        Some(last @ syn::Stmt::Expr(_, None)) => last,
        _ => &declared.signature.output,
    };
    let value = infer.fitted(at, value, &returns);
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

/// A type that is generic, or depends on a generic parameter.
pub(super) fn written_type(
    checker: &mut Checker,
    scope: Scope,
    qself: Option<&syn::QSelf>,
    path: &syn::Path,
) -> Option<Type> {
    let mut infer = Infer::new(checker, scope, None);
    let ty = infer.path_type(&infer.own_substitution(), qself, path, false)?;
    infer.progress();
    infer.require_no_goals();
    infer.require_no_errors()?;
    let ty = infer.composite(path.span(), ty);
    let ty = infer.require_known(path, &ty)?;
    if let Some(declared) = checker.declarations.declaration_of(&ty) {
        checker.require_value_type(scope, path, declared)?;
    }
    let copies_map =
        |it: &Type| it.contains_map() && (it.has_variants() || matches!(it, Type::Vec(_)));
    match ty.contains(&copies_map) {
        true => checker.require_no_map_in(scope, path, ty, "a `Vec` or a variant"),
        false => Some(ty),
    }
}

/// Notes the function that gives the default of `ty`. `None` if the contract has no such `impl` block.
pub(super) fn hand_written_default(
    checker: &mut Checker,
    scope: Scope,
    at: Span,
    ty: &Type,
) -> Option<()> {
    let mut infer = Infer::new(checker, scope, None);
    let bound = infer.overload("Default", vec![ty.into()])?;
    infer.overloaded_call(at, bound, "default", Vec::new());
    infer.progress();
    let Some(Callee::Function(function)) = infer.callees.pop()? else {
        return None;
    };
    let id = checker.signature(function)?.id;
    checker.defaults.insert(ty.clone(), id);
    Some(())
}

impl<'c, 'a> Infer<'c, 'a> {
    fn new(checker: &'c mut Checker<'a>, scope: Scope, signature: Option<&'c Signature>) -> Self {
        let mut infer = Infer {
            earlier_errors: checker.errors.count(),
            split_self: signature
                .filter(|it| it.self_type.is_none())
                .and_then(|it| it.receiver),
            own: Substitution {
                scope,
                generics: Default::default(),
                arguments: Vec::new(),
                at: None,
            },
            frame: None,
            goals: Vec::new(),
            goal_depth: 0,
            nested_selections: 0,
            callees: Vec::new(),
            expansions: Vec::new(),
            code: HashMap::new(),
            written_indices: Default::default(),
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
        };
        infer.enter_instantiation();
        infer
    }

    /// Solves the types, unless the walk found an error.
    fn finish(mut self, parameters: Vec<Parameter>, value: Node) -> Option<Body> {
        let (scope, mut defaulted) = (self.scope, self.solve()?);
        while !self.expansions.is_empty() {
            for (caller, at, function, pending) in std::mem::take(&mut self.expansions) {
                if self.expand(caller, at, function, &pending).is_none() {
                    self.inference.taint();
                    break;
                }
            }
            defaulted.extend(self.solve()?);
        }
        self.scope = scope;
        let by_node: Option<Vec<Type>> = self
            .types
            .iter()
            .map(|ty| self.inference.known(ty))
            .collect();
        if by_node.is_none() {
            self.needs_annotation(&value.span);
        }
        self.require_no_errors()?;
        Some(Body {
            parameters,
            value,
            types: Types {
                by_node: by_node?,
                defaulted,
                callees: self
                    .callees
                    .into_iter()
                    .collect::<Option<_>>()
                    .expect("each call has its code"),
            },
        })
    }

    /// Gives the nodes whose type is a default: see [`Types::defaulted`].
    fn solve(&mut self) -> Option<HashMap<NodeId, bool>> {
        self.progress();
        self.require_no_errors()?;
        self.force_goals();
        let defaulted = self.inference.solve(&self.types);
        self.progress();
        self.require_no_goals();
        for obligation in std::mem::take(&mut self.obligations) {
            self.scope = obligation.scope;
            match self.inference.known(&obligation.ty) {
                Some(ty) => (obligation.check)(self, &ty),
                None => drop(self.needs_annotation(&obligation.at)),
            }
        }
        self.require_no_errors()?;
        Some(
            defaulted
                .map(|(node, uses)| (NodeId(node), uses.mean_i32()))
                .collect(),
        )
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
