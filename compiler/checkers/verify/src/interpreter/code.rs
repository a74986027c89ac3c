//! The meaning of statements and expressions.

use super::proofs;
use super::suspension::{Frame, Trail};
use super::{Abort, Call, Instance, Outside, Stop, Value, arithmetic, truncate};
use alloy_primitives::U256;
use prisma_ir::{
    Arm, BinaryOp, Block, Channel, Expr, ExprKind, Failure, FunctionId, Label, Panic, Stmt, Type,
    UnaryOp,
};
use std::rc::Rc;

/// More than any transaction has the gas for.
const MAX_WORK: usize = 5_000_000;
/// More calls than the EVM's stack has room for.
const DEEPEST_CALL: usize = 1024;

/// One call into the contract, while it runs.
pub struct Execution<'a, 'p> {
    pub instance: &'a mut Instance<'p>,
    pub call: &'a Call,
    pub outside: &'a mut dyn Outside,
    pub frame: Frame<'p>,
    pub trail: Trail<'p>,
    /// The protocol whose code this is, if any: `init`, or an instance by its id.
    pub protocol: Option<Option<u64>>,
    depth: usize,
}

pub type Flow<'p, T = Value> = Result<T, Exit<'p>>;

/// The ways to leave a construct before its end.
pub enum Exit<'p> {
    Break(Label),
    Continue(Label),
    Return(Value),
    Await(&'p [Arm]),
    Stop(Stop),
}

impl<'a, 'p> Execution<'a, 'p> {
    pub fn new(
        instance: &'a mut Instance<'p>,
        call: &'a Call,
        outside: &'a mut dyn Outside,
    ) -> Self {
        Execution {
            protocol: (!instance.deployed).then_some(None),
            instance,
            call,
            outside,
            frame: Frame::default(),
            trail: Trail::default(),
            depth: 0,
        }
    }

    /// Runs a function until it returns or awaits.
    pub fn run(mut self, function: FunctionId, arguments: Vec<Value>) -> Result<Value, Stop> {
        match self.function(function, arguments) {
            Ok(result) => Ok(result),
            Err(Exit::Await(arms)) => {
                let (id, suspension) = (self.id(), self.trail.suspend(function, arms));
                self.instance.state.waiting.insert(id, Rc::new(suspension));
                Ok(Value::unit())
            }
            Err(Exit::Stop(stop)) => Err(stop),
            Err(_) => unreachable!("no jump leaves a function"),
        }
    }

    /// Only for the code of a protocol.
    pub fn id(&self) -> Option<u64> {
        self.protocol.expect("a protocol is running")
    }

    fn function(&mut self, id: FunctionId, arguments: Vec<Value>) -> Flow<'p> {
        if self.depth == DEEPEST_CALL {
            return Err(Abort::Inconclusive("the interpreter ran out of stack").into());
        }
        let function = self.instance.program.function(id);
        let frame = self.trail.frames.pop().unwrap_or_else(|| {
            let mut locals: Vec<_> = arguments.into_iter().map(Some).collect();
            locals.resize(function.locals.len(), None);
            Frame {
                declarations: &function.locals,
                locals,
            }
        });
        let callers = std::mem::replace(&mut self.frame, frame);
        self.depth += 1;
        let flow = self.block(&function.body);
        self.depth -= 1;
        let frame = std::mem::replace(&mut self.frame, callers);
        match flow {
            Ok(()) => Ok(Value::unit()),
            Err(Exit::Return(result)) => Ok(result),
            Err(Exit::Await(arms)) => {
                self.trail.frames.push(frame);
                Err(Exit::Await(arms))
            }
            Err(exit) => Err(exit),
        }
    }

    fn block(&mut self, block: &'p Block) -> Flow<'p, ()> {
        for stmt in block {
            self.once(|this| this.stmt(stmt).map(|()| Value::unit()))?;
        }
        Ok(())
    }

    fn stmt(&mut self, stmt: &'p Stmt) -> Flow<'p, ()> {
        match stmt {
            Stmt::Let(local, value) => self.frame.locals[local.0] = Some(self.expr(value)?),
            Stmt::Assign(place, value) => {
                let value = self.expr(value)?;
                let path = self.path(place)?;
                *self.target(place, &path)? = value;
            }
            Stmt::Update(place, op, value) => {
                let right = self.expr(value)?.word();
                let path = self.path(place)?;
                let ty = place.ty(self.root_type(place));
                let target = self.target(place, &path)?;
                *target = Value::Word(proofs::operate(*op, ty, [target.word(), right], value)?);
            }
            Stmt::Push(place, value) => {
                let path = self.path(place)?;
                let value = self.expr(value)?;
                self.target(place, &path)?.parts_mut().push(value);
            }
            Stmt::Eval(value) => drop(self.expr(value)?),
            Stmt::If(condition, then, otherwise) => {
                let holds = self.expr(condition)?.is_true();
                self.block(if holds { then } else { otherwise })?;
            }
            Stmt::While(label, condition, body) => {
                let round = self.trail.position();
                while self.expr(condition)?.is_true() && self.iteration(*label, body)? {
                    self.trail.rewind(round, None);
                }
            }
            Stmt::For(counted) => {
                let (counter, ty) = (counted.counter.0, &counted.start.ty);
                let start = self.expr(&counted.start)?;
                let end = self.expr(&counted.end)?.word();
                self.once(|this| Ok(this.frame.locals[counter].insert(start).clone()))?;
                let round = self.trail.position();
                while let Some(Value::Word(current)) = self.frame.locals[counter]
                    && self
                        .binary(BinaryOp::Lt, ty, [current, end], &counted.end)?
                        .is_true()
                    && self.iteration(counted.label, &counted.body)?
                {
                    self.frame.locals[counter] = Some(Value::Word(current.wrapping_add(U256::ONE)));
                    self.trail.rewind(round, None);
                }
            }
            Stmt::Labelled(label, body) => {
                let flow = self.iteration(*label, body);
                if Channel::of(stmt).is_some() && !matches!(flow, Err(Exit::Await(_))) {
                    self.instance.state.channels.remove(&self.id());
                }
                flow?;
            }
            Stmt::Break(label) => return Err(Exit::Break(*label)),
            Stmt::Continue(label) => return Err(Exit::Continue(*label)),
            Stmt::Return(value) => return Err(Exit::Return(self.expr(value)?)),
            Stmt::Require(condition, failure, _) => {
                if !self.expr(condition)?.is_true() {
                    return Err(failure.clone().into());
                }
            }
            Stmt::Revert(failure, _) => return Err(failure.clone().into()),
            Stmt::Raise(error, arguments, _) => return Err(self.raise(*error, arguments)?.into()),
            Stmt::Emit(event, arguments, _) => {
                let arguments = self.exprs(arguments)?;
                self.emit(*event, arguments);
            }
            Stmt::Transfer { to, amount } => {
                let (to, amount) = (self.expr(to)?, self.expr(amount)?);
                self.transfer(to.address(), amount.word())?;
            }
            Stmt::Select(arms) => {
                // On the way back in, this gives the arm that took the message.
                let arm = self.once(|_| Err(Exit::Await(arms)))?;
                self.block(&arms[arm.word().to::<usize>()].body)?;
            }
        }
        Ok(())
    }

    /// Runs a body once, and gives whether its loop goes on.
    fn iteration(&mut self, label: Label, body: &'p Block) -> Flow<'p, bool> {
        match self.block(body) {
            Err(Exit::Break(target)) if target == label => Ok(false),
            Err(Exit::Continue(target)) if target == label => Ok(true),
            flow => flow.map(|()| true),
        }
    }

    pub fn exprs(&mut self, exprs: &'p [Expr]) -> Flow<'p, Vec<Value>> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    pub fn expr(&mut self, expr: &'p Expr) -> Flow<'p> {
        let value = self.once(|this| this.evaluate(expr))?;
        if let Value::Word(word) = value {
            proofs::check_signs(expr, word)?;
        }
        Ok(value)
    }

    fn evaluate(&mut self, expr: &'p Expr) -> Flow<'p> {
        Ok(match &expr.kind {
            ExprKind::Word(word) => Value::Word(*word),
            ExprKind::Bytes(bytes) => bytes.as_slice().into(),
            ExprKind::Zero => Value::zero(&expr.ty),
            ExprKind::Aggregate(parts) => Value::list(self.exprs(parts)?),
            ExprKind::Repeat(element) => match expr.ty {
                Type::Array(_, length) => Value::list(vec![self.expr(element)?; length]),
                _ => unreachable!("only an array is filled"),
            },
            ExprKind::Read(place) => self.read(place)?,
            ExprKind::Length(place) => Value::number(self.read(place)?.parts().len()),
            ExprKind::Pop(place) => {
                let path = self.path(place)?;
                self.target(place, &path)?
                    .parts_mut()
                    .pop()
                    .expect("only what has elements is popped")
            }
            ExprKind::Unary(UnaryOp::Negate, operand) if operand.proof.is_some() => {
                let words = [U256::ZERO, self.expr(operand)?.word()];
                self.binary(BinaryOp::Sub, &expr.ty, words, operand)?
            }
            ExprKind::Unary(op, operand) => Value::Word(arithmetic::unary(
                *op,
                &expr.ty,
                self.expr(operand)?.word(),
            )?),
            ExprKind::Binary(op, left, right) => match (op, self.expr(left)?) {
                (BinaryOp::And, first) if !first.is_true() => first,
                (BinaryOp::Or, first) if first.is_true() => first,
                (_, first) => {
                    let second = self.expr(right)?;
                    self.binary(*op, &left.ty, [first.word(), second.word()], right)?
                }
            },
            ExprKind::Cast(operand) => match self.expr(operand)? {
                Value::Word(word) => {
                    Value::Word(proofs::check_cast(operand, word, truncate(&expr.ty, word))?)
                }
                bytes => bytes,
            },
            ExprKind::If(condition, then, otherwise) => {
                let holds = self.expr(condition)?.is_true();
                self.expr(if holds { then } else { otherwise })?
            }
            ExprKind::Block(statements, value) => {
                self.block(statements)?;
                self.expr(value)?
            }
            ExprKind::Call(function, arguments) => {
                let arguments = self.exprs(arguments)?;
                self.function(*function, arguments)?
            }
            ExprKind::Environment(fact) => self.chain(*fact),
            ExprKind::Builtin(builtin, arguments) => self.builtin(*builtin, arguments, &expr.ty)?,
            ExprKind::External(call) => self.external(call, &expr.ty)?,
        })
    }

    fn binary(&mut self, op: BinaryOp, ty: &Type, words: [U256; 2], operand: &Expr) -> Flow<'p> {
        if op.is_comparison() {
            self.instance.notes.comparisons.push(words.into());
        }
        Ok(Value::Word(proofs::operate(op, ty, words, operand)?))
    }

    /// Does `work`, unless it was done before the await that this call resumes.
    fn once(&mut self, work: impl FnOnce(&mut Self) -> Flow<'p>) -> Flow<'p> {
        let position = self.trail.position();
        if let Some(value) = self.trail.enter() {
            return Ok(value);
        }
        self.instance.notes.work += 1;
        if self.instance.notes.work > MAX_WORK {
            return Err(Abort::Inconclusive("the interpreter ran out of time").into());
        }
        let flow = work(self);
        if !matches!(flow, Err(Exit::Await(_))) {
            self.trail.rewind(position, flow.as_ref().ok().cloned());
        }
        flow
    }
}

impl From<Stop> for Exit<'_> {
    fn from(stop: Stop) -> Self {
        Exit::Stop(stop)
    }
}

impl From<Abort> for Exit<'_> {
    fn from(abort: Abort) -> Self {
        Stop::Abort(abort).into()
    }
}

impl From<Failure> for Exit<'_> {
    fn from(failure: Failure) -> Self {
        Stop::from(failure).into()
    }
}

impl From<Panic> for Exit<'_> {
    fn from(panic: Panic) -> Self {
        Failure::Panic(panic).into()
    }
}
