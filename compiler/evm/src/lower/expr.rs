//! Expressions.

use super::Lowering;
use super::data::{Data, POINTER_LIMIT, Space, element_type};

use crate::graph::Value;
use crate::opcode::Opcode;
use alloy_primitives::U256;
use prisma_ir::visit::{Usage, Visit, walk_expr, walk_place};
use prisma_ir::{
    BinaryOp, CallGraph, Effects, Environment, Expr, ExprKind, Place, Root, Signs, Stmt, Type,
    UnaryOp,
};
use prisma_middle::analysis::{Keeping, Move, lenders, type_limit, uncast};

/// A longer array is filled by doubling.
const MAX_WRITTEN_SINGLY: usize = 32;

impl<'a> Lowering<'a> {
    pub(super) fn word(&mut self, expr: &'a Expr) -> Value {
        self.expr(expr).word()
    }

    /// A settled value that holds only until something is next written.
    pub(super) fn borrow(&mut self, expr: &'a Expr) -> Data {
        self.evaluate(expr, Keeping::Borrowed)
    }

    /// A settled value that never changes while the function runs.
    pub(super) fn expr(&mut self, expr: &'a Expr) -> Data {
        self.evaluate(expr, Keeping::Shared)
    }

    /// Evaluates from left to right. What nothing later can change is only borrowed, if the
    /// consumer `may_borrow` from its place.
    pub(super) fn operands(
        &mut self,
        operands: &'a [Expr],
        may_borrow: impl Fn(&Place) -> bool,
    ) -> Vec<Data> {
        self.operands_as(operands, may_borrow, |_| Some(Keeping::Borrowed))
    }

    /// The same, if the consumer `wishes` to keep each in its own way. It handles those itself for
    /// which it has no wish.
    pub(super) fn operands_as(
        &mut self,
        operands: &'a [Expr],
        may_borrow: impl Fn(&Place) -> bool,
        wishes: impl Fn(usize) -> Option<Keeping>,
    ) -> Vec<Data> {
        let calls = &self.layout.usage.calls;
        let settled = if operands.iter().all(|each| each.ty.is_word()) {
            None
        } else {
            operands.iter().rposition(|each| !is_quiet(each, calls))
        };
        let evaluated = operands.iter().enumerate().map(|(index, operand)| {
            let can_borrow = || {
                let is_local = |place: &&Place| matches!(place.root, Root::Local(_));
                Some(index) >= settled
                    && match &uncast(operand).kind {
                        ExprKind::Read(place) => may_borrow(place),
                        _ => lenders(operand).iter().all(is_local),
                    }
            };
            match wishes(index) {
                None => Data::Zero,
                Some(Keeping::Borrowed) if !can_borrow() => self.expr(operand),
                Some(keeping) => self.evaluate(operand, keeping),
            }
        });
        evaluated.collect()
    }

    /// A settled value. Only for an owner does it tell which memory is [its own](Space::Own).
    pub(super) fn evaluate(&mut self, expr: &'a Expr, keeping: Keeping) -> Data {
        let data = self.at(expr.loc.known(), |this| this.value_of(expr, keeping));
        match keeping {
            Keeping::Owned => data,
            _ => data.into_shared(),
        }
    }

    fn value_of(&mut self, expr: &'a Expr, keeping: Keeping) -> Data {
        let ty = &expr.ty;
        match &expr.kind {
            ExprKind::Word(word) => Data::Word((*word).into()),
            ExprKind::Bytes(bytes) => self.literal_bytes(bytes),
            ExprKind::Zero => Data::Zero,
            ExprKind::Aggregate(parts) => {
                Data::Parts(self.operands_as(parts, |_| true, |_| Some(keeping)))
            }
            ExprKind::Repeat(element) => self.repeated(element, ty),
            ExprKind::Read(place) => {
                let target = self.target(place);
                let data = self.read(&target);
                if ty.is_word() || keeping == Keeping::Borrowed || !self.is_unstable(place.root) {
                    return data;
                }
                let Some(kind) = self.ownership.moved(expr) else {
                    return self.snapshot(data, ty);
                };
                self.module.applied.insert(match kind {
                    Move::Whole => "moved",
                    Move::Element => "element moved",
                    Move::Lent => "element lent",
                });
                match kind {
                    Move::Whole => data.into_own(),
                    Move::Element => self.take_out(data, ty),
                    Move::Lent => self.canonical(data, ty, Keeping::Shared).into_own(),
                }
            }
            ExprKind::Length(place) => {
                let target = self.target(place);
                let data = self.read(&target);
                Data::Word(self.length(&data, target.ty))
            }
            ExprKind::Pop(place) => {
                let target = self.target(place);
                self.pop(&target)
            }
            ExprKind::Unary(op, operand) => {
                let word = self.word(operand);
                Data::Word(match op {
                    UnaryOp::Negate => self.operate(
                        BinaryOp::Sub,
                        ty,
                        [Value::ZERO, word],
                        (Signs::ZERO, operand),
                    ),
                    UnaryOp::Not => self.not(ty, word),
                })
            }
            ExprKind::Binary(op @ (BinaryOp::Eq | BinaryOp::Ne), left, right)
                if let Some(same) = self.same_encoding(left, right) =>
            {
                Data::Word(if *op == BinaryOp::Eq {
                    same
                } else {
                    self.code.is_zero(same)
                })
            }
            ExprKind::Binary(BinaryOp::And, left, right)
                if let Some(holds) = self.within_range(left, right) =>
            {
                Data::Word(holds)
            }
            ExprKind::Binary(BinaryOp::And | BinaryOp::Or, ..) => {
                self.conditional(expr, ty, keeping, |_, holds| {
                    Data::Word(usize::from(holds).into())
                })
            }
            ExprKind::Binary(op, left, right) => {
                let (a, b) = (self.word(left), self.word(right));
                Data::Word(self.operate(*op, &left.ty, [a, b], (left.signs, right)))
            }
            ExprKind::Cast(inner) if ty.is_word() => {
                let word = self.word(inner);
                Data::Word(if inner.proof.is_some() {
                    word
                } else {
                    self.cast(word, &inner.ty, ty)
                })
            }
            ExprKind::Cast(inner) => self.evaluate(inner, keeping),
            ExprKind::If(condition, then, otherwise) => {
                self.conditional(condition, ty, keeping, |this, holds| {
                    this.evaluate(if holds { then } else { otherwise }, keeping)
                })
            }
            ExprKind::Block(statements, value) => {
                self.block(statements);
                self.evaluate(value, keeping)
            }
            ExprKind::Call(callee, arguments) => self.call(*callee, arguments).into_own(),
            ExprKind::Environment(value) => Data::Word(self.environment(*value)),
            ExprKind::Builtin(builtin, arguments) => self.builtin(*builtin, arguments, ty, keeping),
            ExprKind::External(call) => self.external(call, ty),
        }
    }

    /// Variables for a value in canonical form.
    pub(super) fn variables(&mut self, ty: &Type, limit: impl Fn(&Type) -> U256) -> Data {
        Data::canonical(ty, &mut |part| {
            Value::Temp(self.code.variable(part.map_or(POINTER_LIMIT, &limit)))
        })
    }

    fn conditional(
        &mut self,
        condition: &'a Expr,
        ty: &Type,
        keeping: Keeping,
        mut arm: impl FnMut(&mut Self, bool) -> Data,
    ) -> Data {
        let variables = self.variables(ty, type_limit);
        self.choose(condition, |this, holds| {
            let data = arm(this, holds);
            let data = this.canonical(data, ty, keeping);
            this.write_variables(&variables, &data);
        });
        self.read_variables(&variables).into_own()
    }

    fn repeated(&mut self, element: &'a Expr, ty: &Type) -> Data {
        let element = self.borrow(element);
        if matches!(element, Data::Zero | Data::Word(Value::ZERO)) {
            return Data::Zero;
        }
        let start = self.allocate(Space::Memory.size(ty).into());
        let length = self.length(&Data::Zero, ty);
        if !ty.is_dynamic() && length.small() > Some(MAX_WRITTEN_SINGLY) {
            self.write_memory(start, element, element_type(ty));
            let [first, size] = [Space::Memory.stride(ty), Space::Memory.size(ty)].map(Value::from);
            self.replicate(start, first, size);
            return Data::Flat(Space::Own, start);
        }
        self.repeat(length, Space::Memory.stride(ty), |this, offset| {
            let address = this.code.add(start, offset);
            this.write_memory(address, element.clone(), element_type(ty));
        });
        Data::Flat(Space::Own, start)
    }

    fn environment(&mut self, value: Environment) -> Value {
        Value::Context(match value {
            Environment::Balance => return self.code.get(Opcode::SelfBalance, &[]),
            Environment::Instance => unreachable!("splitting has made a parameter of it"),
            Environment::Sender => Opcode::Caller,
            Environment::Origin => Opcode::Origin,
            Environment::Value => Opcode::CallValue,
            Environment::Now => Opcode::Timestamp,
            Environment::BlockNumber => Opcode::Number,
            Environment::ChainId => Opcode::ChainId,
            Environment::This => Opcode::Address,
            Environment::BaseFee => Opcode::BaseFee,
            Environment::GasPrice => Opcode::GasPrice,
            Environment::Coinbase => Opcode::Coinbase,
            Environment::Prevrandao => Opcode::Prevrandao,
        })
    }
}

/// Whether evaluating `expr` is sure to leave all locals and fields as they are.
pub fn is_quiet(expr: &Expr, calls: &CallGraph) -> bool {
    struct Quiet<'a>(bool, &'a CallGraph);

    impl Visit for Quiet<'_> {
        fn stmt(&mut self, _: &Stmt) {
            self.0 = false;
        }

        fn expr(&mut self, expr: &Expr) {
            let mut effects = expr.own_effects();
            if let ExprKind::Call(callee, _) = expr.kind {
                effects = effects | self.1.effects(callee);
            }
            self.0 &= !effects.any_of(Effects::WRITES_FIELDS | Effects::CALLS);
            walk_expr(self, expr);
        }

        fn place(&mut self, place: &Place, usage: Usage) {
            self.0 &= usage == Usage::Read;
            walk_place(self, place);
        }
    }

    let mut quiet = Quiet(true, calls);
    quiet.expr(expr);
    quiet.0
}
