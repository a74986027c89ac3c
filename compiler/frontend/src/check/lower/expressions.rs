//! Hands each kind of node to the code that lowers it.

use super::Lower;
use super::aggregates::repeated_value;
use super::flatten::effect;
use super::link::Link;
use super::operands::{Located, Operand};
use super::snippets::not_zero;
use crate::check::thir::{Callee, Kind, Node, Protection};
use prisma_ir::{Access, Block, Expr, ExprKind, Root, Stmt};
use syn::spanned::Spanned;

impl Lower<'_, '_> {
    /// A value that may be kept, so that a copy must not stand in for a `&mut` reference.
    pub(super) fn expr(&mut self, node: &Node) -> Expr {
        let value = self
            .operand(node)
            .and_then(|it| self.read_owned(&node.span, it));
        self.finish_value(node, value)
    }

    /// As `expr`, but a `&mut` reference gives the value behind it.
    pub(super) fn value(&mut self, node: &Node) -> Expr {
        let value = self.operand(node).and_then(|it| self.read(&node.span, it));
        self.finish_value(node, value)
    }

    fn finish_value(&mut self, node: &Node, value: Option<Expr>) -> Expr {
        let mut value = self
            .recover(value)
            .unwrap_or_else(|| Expr::zero(self.ty(node).clone()));
        if value.span().is_none() {
            self.stamp(node.span, &mut value);
        }
        value
    }

    pub(super) fn exprs(&mut self, nodes: &[Node]) -> Vec<Expr> {
        nodes.iter().map(|node| self.expr(node)).collect()
    }

    pub(super) fn operand(&mut self, node: &Node) -> Option<Operand> {
        let link = self.link(node)?;
        self.linked_operand(&node.span, link)
    }

    pub(super) fn linked_operand(&mut self, at: &dyn Spanned, link: Link) -> Option<Operand> {
        match link {
            Link::Operand(operand) => Some(operand),
            Link::Optional(setup, is_some, payload, _) => {
                let option = Expr::some_if(is_some, self.owned(at, *payload)?);
                Some(Operand::Value(Expr::block(setup, option)))
            }
            Link::Parts(setup, parts) => {
                Some(Operand::Value(Expr::block(setup, self.owned(at, *parts)?)))
            }
            Link::Iterator(_) => unreachable!("inference refuses an iterator as a value"),
        }
    }

    /// `None` is an error, which is reported.
    pub(super) fn link(&mut self, node: &Node) -> Option<Link> {
        let ty = self.ty(node);
        Some(Link::Operand(match &node.kind {
            Kind::Method(call) => return self.method_call(node, call),
            Kind::Try(option, jump) => return self.question_mark(option, jump),
            Kind::TryResult(result, error, jump) => return self.try_result(result, error, jump),
            Kind::Narrowed(option) => return self.narrowed_as(option, ty),
            Kind::Iterator(variable) => return self.take_iterator(node, *variable),
            Kind::Call(call) => match &self.types.callees[call.function.0] {
                Callee::Expansion(expansion) => return self.expand(node, call, expansion),
                Callee::Function(function) => {
                    let mut value = self.call(call, *function)?;
                    self.stamp(node.span, &mut value);
                    Operand::Value(value)
                }
            },
            Kind::ReadOnly(inner) => {
                let value = self.operand(inner)?;
                Operand::Place(self.locate(value))
            }
            Kind::Range(range) => return Some(self.over_range(range)?.into()),
            Kind::Variable(variable) => self.variable(node, *variable)?,
            Kind::Field(field, protection) => {
                Operand::root(Root::Field(*field), ty.clone(), *protection)
            }
            Kind::Constant(constant) => Operand::root(
                Root::Constant(*constant),
                ty.clone(),
                Some(Protection::Constant),
            ),
            Kind::Member(base, position) => {
                let base = self.operand(base)?;
                self.descend(base, Access::Member(*position))
            }
            Kind::Index(base, index) => self.index(base, index)?,
            Kind::Slice(base, range) => self.slice(base, range)?,
            // A `&` reference is its value.
            Kind::Borrow(inner) => self.operand(inner)?.read_only(Protection::Reference),
            Kind::BorrowMut(inner) => {
                let operand = self.operand(inner)?;
                let depth = operand.depth() + 1;
                Operand::Place(Located {
                    depth,
                    ..self.reference_to(node, operand)?
                })
            }
            Kind::Deref(inner) => self.operand(inner)?.pointee(),
            _ => {
                let mut value = self.computed(node)?;
                self.stamp(node.span, &mut value);
                Operand::Value(value)
            }
        }))
    }

    /// The nodes that only have a value.
    fn computed(&mut self, node: &Node) -> Option<Expr> {
        let ty = self.ty(node);
        let typed = |kind: ExprKind| Expr::new(kind, ty.clone());
        let never = |statements: Block| Expr::block(statements, Expr::zero(ty.clone()));
        Some(match &node.kind {
            Kind::Word(word) => typed(ExprKind::Word(*word)),
            Kind::Bytes(bytes) => typed(ExprKind::Bytes(bytes.clone())),
            Kind::Zero => Expr::zero(ty.clone()),
            Kind::Default => self.default_value(ty),
            Kind::Load(inner) => self.value(inner),
            Kind::AsSlice(items) => {
                let operand = self.operand(items)?;
                self.convert_items(&items.span, operand, ty)?
            }
            Kind::Unary(op, operand) => Expr::unary(*op, self.expr(operand)),
            Kind::Binary(op, left, right) => self.binary(*op, left, right),
            Kind::Update(op, at, place, value) => self.update(*op, at, place, value)?,
            Kind::Assign(assignee, value) => {
                let (mut out, value) = (Vec::new(), self.expr(value));
                self.assign(assignee, value, &mut out)?;
                effect(out)
            }
            Kind::Cast(value) => {
                let value = self.expr(value);
                self.convert(value, ty)
            }
            Kind::From(value) => {
                let value = self.expr(value);
                self.convert_exactly(&node.span, value, ty)
            }
            Kind::TryFrom(value) => self.try_from(value, ty.as_option()?),
            Kind::FromSlice(bytes) => {
                let bytes = self.expr(bytes);
                self.word_of_slice(bytes, ty.clone())
            }
            Kind::Tuple(parts) | Kind::List(parts) if parts.is_empty() => typed(ExprKind::Zero),
            Kind::Tuple(parts) | Kind::List(parts) => typed(ExprKind::Aggregate(self.exprs(parts))),
            Kind::Repeat(element) => repeated_value(self.expr(element), ty),
            Kind::Fill(value, count) => self.filled_vec(value, count, ty),
            Kind::Construct(variant, fields) => self.construct(*variant, fields, ty),
            Kind::Format(pieces, arguments) => self.format(pieces, arguments),
            Kind::Contains(range, item) => self.range_contains(range, item),
            Kind::Block(statements, value) => self.block(statements, value),
            Kind::If(clauses, then, otherwise) => {
                self.conditional(clauses, then, otherwise.as_deref())?
            }
            Kind::Match(subject, arms) => self.match_expr(subject, arms)?,
            Kind::Matches(subject, case) => self.matches(subject, case)?,
            Kind::Loop(target, body) => self.endless_loop(*target, body, ty),
            Kind::While(target, clauses, body) => self.while_loop(*target, clauses, body)?,
            Kind::For(target, pattern, items, body) => {
                self.for_loop(*target, pattern, items, body)?
            }
            Kind::Labelled(target, body) => self.labelled_block(*target, body, ty),
            Kind::Break(target, value) if self.exits.contains_key(target) => {
                never(self.exit(*target, value)?)
            }
            Kind::Break(target, value) => never(self.break_with(*target, value)),
            Kind::Continue(target) => {
                let label = self
                    .innermost
                    .get(target)
                    .unwrap_or(&self.targets[target].0);
                never(vec![Stmt::Continue(*label)])
            }
            Kind::Return(value) => {
                let (mut out, value) = (Vec::new(), self.expr(value));
                self.return_value(value, &mut out);
                never(out)
            }
            Kind::CallClosure(variable, arguments) => {
                self.call_closure(node, *variable, arguments)?
            }
            Kind::External(call) if let Some(answer) = &call.tried => {
                let call = self.external_call(call)?;
                self.tried_call(call, answer, ty)
            }
            Kind::External(call) => typed(ExprKind::External(self.external_call(call)?.into())),
            Kind::Environment(value) => Expr::environment(*value),
            Kind::Builtin(builtin, arguments) => {
                typed(ExprKind::Builtin(*builtin, self.exprs(arguments)))
            }
            Kind::HashStruct(message) => self.hash_struct(message)?,
            Kind::NonZero(value) => {
                let (mut out, value) = (Vec::new(), self.expr(value));
                let value = self.locals.repeatable("signer", value, &mut out);
                Expr::block(out, Expr::some_if(not_zero(&value), value))
            }
            Kind::Extreme(name, left, right) => {
                let [left, right] = [left, right].map(|it| self.expr(it));
                self.order_method(name, left, right)
            }
            Kind::Swap(a, b) => self.swap(a, b)?,
            Kind::Replace(target, new) => {
                let mut out = Vec::new();
                let (target, new) = (self.lent_exactly(target, &mut out)?, self.expr(new));
                self.replace(target, new, out)
            }
            Kind::Emit(event, fields) => {
                let mut out = Vec::new();
                let values = self.fields(fields, &mut out);
                out.push(Stmt::emit(*event, values));
                effect(out)
            }
            Kind::Require(condition, reason) => self.require_call(condition, reason),
            Kind::Revert(reason) => never(self.revert_call(reason)),
            Kind::RevertWith(data) => never(vec![Stmt::raise(None, vec![self.expr(data)])]),
            Kind::Assert(condition, message) => {
                let assertion = self.assertion(condition, message);
                self.marked(node, assertion)
            }
            Kind::Panic(message) => {
                let panic = never(self.panic(message));
                self.marked(node, panic)
            }
            Kind::Await(step) => self.lone_await(step)?,
            Kind::Select(arms) => self.select(arms, ty)?,
            Kind::Channel(parts) => self.channel(node, parts, ty)?,
            Kind::Spec(call) => self.spec_call(call, ty)?,
            Kind::Method(_)
            | Kind::Try(..)
            | Kind::Range(_)
            | Kind::Variable(_)
            | Kind::Field(..)
            | Kind::Constant(_)
            | Kind::Member(..)
            | Kind::Index(..)
            | Kind::Slice(..)
            | Kind::Borrow(_)
            | Kind::BorrowMut(_)
            | Kind::Deref(_)
            | Kind::TryResult(..)
            | Kind::Narrowed(_)
            | Kind::Iterator(_)
            | Kind::Call(_)
            | Kind::ReadOnly(_)
            | Kind::NamedClosure(..)
            | Kind::Closure(_) => unreachable!("it is a link, or is applied"),
        })
    }
}
