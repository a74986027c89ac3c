//! Statements and expressions.

use super::gas::Cost;
use super::{Fault, Frame, Jump, Run};
use crate::layout::{self, Value};
use crate::logic::{Function, Term};
use crate::model::{BALANCE, BLOCK, NOW};
use prisma_ir::{
    BinaryOp, Block, Effects, Environment, Expr, ExprKind, Failure, FunctionId, Panic, Root, Stmt,
    Type,
};

/// How deep calls are followed once they recurse.
const DEEPEST_RECURSION: usize = 6;
const DEEPEST_CALL: usize = 200;

impl Run<'_> {
    /// Leaves `alive` at when the function returns.
    pub fn function(&mut self, id: FunctionId, arguments: &[Term]) -> Value {
        let model = self.model;
        let function = model.program.function(id);
        if let Some(command) = model.spec.commands.get(&id) {
            return self.command(command, arguments, &function.returns);
        }
        let depth = self.frame.depth + 1;
        if depth > DEEPEST_CALL || depth > DEEPEST_RECURSION && model.graph.is_recursive(id) {
            return self.deep_recursion(id);
        }
        let is_exact = model.spec.functions.contains(&id);
        let types: Vec<Type> = function.locals.iter().map(|it| it.ty.clone()).collect();
        if self.frame.is_exact && !is_exact {
            self.require(layout::all_fit(&types[..function.parameters], arguments));
        }
        let (mut locals, mut rest) = (vec![Vec::new(); types.len() + 1], arguments);
        for (local, ty) in locals.iter_mut().zip(function.parameter_types()) {
            *local = rest
                .split_off(..layout::width(ty))
                .expect("the IR is well typed")
                .to_vec();
        }
        let frame = Frame {
            types,
            is_exact,
            jumps: Vec::new(),
            at: function.span,
            depth,
        };
        let frame = std::mem::replace(&mut self.frame, frame);
        let locals = std::mem::replace(&mut self.state.locals, locals);
        self.block(&function.body);
        self.land(Jump::Return);
        self.frame = frame;
        let result = std::mem::replace(&mut self.state.locals, locals).pop();
        result
            .filter(|it| !it.is_empty())
            .unwrap_or_else(|| layout::zero(&function.returns))
    }

    fn deep_recursion(&mut self, id: FunctionId) -> Value {
        let model = self.model;
        let returns = &model.program.function(id).returns;
        let has_effects = model
            .graph
            .effects(id)
            .any_of(Effects::CHANGES_STATE | Effects::VIEWS);
        if has_effects || model.asserts(vec![id]) || model.spec.functions.contains(&id) {
            return self.unmodelled("deep recursion", returns);
        }
        let result = self.approximate("deep recursion", returns);
        self.require(Term::flag());
        result
    }

    pub(super) fn block(&mut self, block: &Block) {
        for stmt in block {
            if self.is_dead() {
                return;
            }
            match self.fuel.checked_sub(1) {
                Some(fuel) => self.fuel = fuel,
                None => return drop(self.unmodelled("this much code", &Type::unit())),
            }
            self.stmt(stmt);
            self.charge_for(stmt);
        }
    }

    /// For what it writes. Reads and calls are charged where they are made.
    fn charge_for(&mut self, stmt: &Stmt) {
        self.charge(Cost::Statement);
        match stmt {
            Stmt::Assign(place, value)
            | Stmt::Update(place, _, value)
            | Stmt::Push(place, value)
                if matches!(place.root, Root::Field(_)) =>
            {
                self.charge(Cost::Store(&value.ty));
                if let Stmt::Push(..) = stmt {
                    self.charge(Cost::Store(&Type::U256));
                }
            }
            Stmt::Emit(_, arguments, _) => arguments
                .iter()
                .for_each(|it| self.charge(Cost::Log(&it.ty))),
            _ => {}
        }
    }

    fn stmt(&mut self, stmt: &Stmt) {
        match stmt {
            Stmt::Let(local, value) => self.state.locals[local.0] = self.expr(value),
            Stmt::Assign(place, value) => {
                let value = self.expr(value);
                let keys = self.keys(place);
                self.modify(place, &keys, |_, _, _| value);
            }
            Stmt::Update(place, op, value) => {
                let right = self.word(value);
                let keys = self.keys(place);
                self.modify(place, &keys, |run, old, ty| {
                    vec![run.binary(*op, ty, old[0], right)]
                });
            }
            Stmt::Push(place, value) => {
                let keys = self.keys(place);
                let value = self.expr(value);
                self.modify(place, &keys, |run, old, ty| run.push(old, ty, &value));
            }
            Stmt::Eval(value) => drop(self.expr(value)),
            Stmt::If(condition, then, otherwise) => {
                let condition = self.word(condition);
                self.either(condition, |run| run.block(then), |run| run.block(otherwise));
            }
            Stmt::While(..) | Stmt::For(_) => self.repeat(stmt),
            Stmt::Labelled(label, body) => {
                self.block(body);
                self.land(Jump::Break(*label));
            }
            Stmt::Break(label) => self.jump(Jump::Break(*label)),
            Stmt::Continue(label) => self.jump(Jump::Continue(*label)),
            Stmt::Return(value) => {
                let value = self.expr(value);
                *self
                    .state
                    .locals
                    .last_mut()
                    .expect("a function has a result") = value;
                self.jump(Jump::Return);
            }
            Stmt::Require(condition, failure, _) => {
                let condition = self.word(condition);
                self.check(condition, failure);
            }
            Stmt::Revert(failure, _) => self.check(Term::FALSE, failure),
            Stmt::Raise(_, arguments, _) => {
                self.exprs(arguments);
                self.require(Term::FALSE);
            }
            Stmt::Emit(_, arguments, _) => drop(self.exprs(arguments)),
            Stmt::Transfer { to, amount } => {
                let (to, amount) = (self.word(to), self.word(amount));
                self.transfer(stmt, to, amount);
            }
            Stmt::Select(_) => unreachable!("the protocol has been split"),
        }
    }

    fn check(&mut self, condition: Term, failure: &Failure) {
        if *failure == Failure::Panic(Panic::Assertion) {
            let fault = if self.frame.is_exact {
                Fault::Claim
            } else {
                Fault::Assertion
            };
            self.fault(fault, !condition);
        }
        self.require(condition);
    }

    pub(super) fn fault(&mut self, fault: Fault, condition: Term) {
        let what = match fault {
            Fault::Assertion => "an assertion fails in the code that starts here",
            Fault::Funds => {
                "a `transfer` is for more than the contract has, in the code that starts here"
            }
            Fault::Claim => "this assertion fails",
        };
        self.log
            .faults
            .push((fault, self.note(self.reached() & condition, what)));
    }

    pub(super) fn exprs(&mut self, exprs: &[Expr]) -> Value {
        exprs.iter().flat_map(|expr| self.expr(expr)).collect()
    }

    /// The value of an expression with one leaf.
    pub(super) fn word(&mut self, expr: &Expr) -> Term {
        self.expr(expr)[0]
    }

    pub(super) fn expr(&mut self, expr: &Expr) -> Value {
        let ty = &expr.ty;
        if self.is_dead() {
            return layout::zero(ty);
        }
        let word = match &expr.kind {
            ExprKind::Word(word) => layout::word(*word, ty),
            ExprKind::Bytes(bytes) => layout::text(bytes),
            ExprKind::Zero => return layout::zero(ty),
            ExprKind::Aggregate(parts) => {
                return layout::aggregate(ty, parts.iter().map(|part| self.expr(part)).collect());
            }
            ExprKind::Repeat(element) => return layout::repeat(ty, &self.expr(element)),
            ExprKind::Read(place) => {
                if let Root::Field(_) = place.root {
                    self.charge(Cost::Load(ty));
                }
                return self.read(place).0;
            }
            ExprKind::Length(place) => {
                let (whole, ty) = self.read(place);
                layout::length(&whole, &ty).expect("the IR is well typed")
            }
            ExprKind::Pop(place) => {
                self.charge(Cost::Store(ty));
                return self.pop(place, ty);
            }
            ExprKind::Unary(op, operand) => {
                let operand = self.word(operand);
                self.unary(*op, ty, operand)
            }
            ExprKind::Binary(BinaryOp::And, left, right) => {
                let left = self.word(left);
                return self.branch(left, |run| run.expr(right), |_| vec![Term::FALSE]);
            }
            ExprKind::Binary(BinaryOp::Or, left, right) => {
                let left = self.word(left);
                return self.branch(left, |_| vec![Term::TRUE], |run| run.expr(right));
            }
            ExprKind::Binary(op, left, right) => {
                let (first, second) = (self.word(left), self.word(right));
                self.binary(*op, &left.ty, first, second)
            }
            ExprKind::Cast(operand) => {
                let value = self.word(operand);
                self.cast(value, &operand.ty, ty)
            }
            ExprKind::If(condition, then, otherwise) => {
                let condition = self.word(condition);
                return self.branch(condition, |run| run.expr(then), |run| run.expr(otherwise));
            }
            ExprKind::Block(statements, value) => {
                self.block(statements);
                return self.expr(value);
            }
            ExprKind::Call(function, arguments) => {
                let arguments = self.exprs(arguments);
                return self.function(*function, &arguments);
            }
            ExprKind::Environment(fact) => match fact {
                Environment::Instance => unreachable!("splitting has made a parameter of it"),
                Environment::Sender => self.message.from,
                Environment::Origin => self.message.origin,
                Environment::Value => self.message.value,
                Environment::Balance => self.slot(BALANCE),
                Environment::Now => self.slot(NOW),
                Environment::BlockNumber => self.slot(BLOCK),
                Environment::ChainId => self.model.chain_id,
                Environment::This => self.model.this,
                Environment::BaseFee
                | Environment::GasPrice
                | Environment::Coinbase
                | Environment::Prevrandao => {
                    return self.approximate(&format!("`{}`", fact.name()), ty);
                }
            },
            ExprKind::Builtin(builtin, arguments) => {
                return self.builtin(expr, *builtin, arguments);
            }
            ExprKind::External(call) => return self.external(expr, call),
        };
        vec![word]
    }

    fn push(&mut self, mut whole: Value, ty: &Type, element: &[Term]) -> Value {
        if *ty == Type::Bytes {
            let types = vec![Type::Bytes, Type::U8];
            return vec![
                Function::Encode {
                    packed: true,
                    types,
                }
                .of(&[whole[0], element[0]]),
            ];
        }
        let end = whole[0];
        layout::set_element(&mut whole, ty, end, element);
        whole[0] = end + Term::ONE;
        // No chain has the gas to make it longer.
        self.assume(whole[0].below(Term::power_of_two(128)));
        whole
    }
}
