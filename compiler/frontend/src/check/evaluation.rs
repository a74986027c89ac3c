//! The value of an expression at compile time.

use super::Checker;
use crate::limits;
use alloy_primitives::{U256, keccak256};
use prisma_ir::{
    Access, BinaryOp, Builtin, Expr, ExprKind, Failure, For, FunctionId, Label, Local, LocalId,
    Panic, Place, Program, Root, Stmt, Type, Value, fold_binary, fold_cast, fold_unary,
};
use std::collections::HashMap;

/// Why an expression has no value at compile time.
pub enum NoValue {
    NotConstant,
    Fails(Panic),
    Reverts,
    TooLarge,
    TooLong,
}

impl Checker<'_> {
    /// For an expression without calls and loops.
    pub(super) fn evaluate(&self, expr: &Expr) -> Result<Value, NoValue> {
        Evaluation::new(&self.program, &[], None).run(expr)
    }

    /// The functions that it calls must have their bodies.
    pub(super) fn evaluate_constant(
        &mut self,
        expr: &Expr,
        locals: &[Local],
    ) -> Result<Value, NoValue> {
        let mut evaluation = Evaluation::new(&self.program, locals, Some(self.constant_work));
        let value = evaluation.run(expr);
        self.constant_work = evaluation.work.unwrap_or_default();
        value
    }
}

pub fn words(value: &Value) -> usize {
    match value {
        Value::Word(_) => 1,
        Value::Bytes(bytes) => 1 + bytes.len() / 32,
        Value::List(parts) => parts.iter().map(words).sum::<usize>().max(1),
    }
}

struct Evaluation<'p> {
    program: &'p Program,
    declared: &'p [Local],
    locals: HashMap<LocalId, Value>,
    /// Copies of copies could otherwise fill the memory.
    copied_words: usize,
    /// The steps so far. `None` allows no call and no loop.
    work: Option<usize>,
    depth: usize,
}

/// Why the code that follows does not run.
enum Exit {
    Break(Label),
    Continue(Label),
    Return(Value),
    Stop(NoValue),
}

const NOT_CONSTANT: Exit = Exit::Stop(NoValue::NotConstant);

impl From<Panic> for Exit {
    fn from(panic: Panic) -> Exit {
        Exit::Stop(NoValue::Fails(panic))
    }
}

impl<'p> Evaluation<'p> {
    fn new(program: &'p Program, declared: &'p [Local], work: Option<usize>) -> Self {
        Evaluation {
            program,
            declared,
            locals: HashMap::new(),
            copied_words: 0,
            work,
            depth: 0,
        }
    }

    fn run(&mut self, expr: &Expr) -> Result<Value, NoValue> {
        self.value(expr).map_err(|exit| match exit {
            Exit::Stop(why) => why,
            Exit::Break(_) | Exit::Continue(_) | Exit::Return(_) => NoValue::NotConstant,
        })
    }

    fn value(&mut self, expr: &Expr) -> Result<Value, Exit> {
        self.step(|it| it.compute(expr))
    }

    fn block(&mut self, block: &[Stmt]) -> Result<(), Exit> {
        self.step(|it| {
            block
                .iter()
                .try_for_each(|statement| it.statement(statement))
        })
    }

    fn step<T>(&mut self, run: impl FnOnce(&mut Self) -> Result<T, Exit>) -> Result<T, Exit> {
        self.work = self.work.map(|work| work + 1);
        if self.work > Some(limits::CONSTANT_WORK) || self.depth > limits::CONSTANT_DEPTH {
            return Err(Exit::Stop(NoValue::TooLong));
        }
        self.depth += 1;
        let result = run(self);
        self.depth -= 1;
        result
    }

    fn compute(&mut self, expr: &Expr) -> Result<Value, Exit> {
        let ty = &expr.ty;
        Ok(match &expr.kind {
            ExprKind::Word(word) => Value::Word(*word),
            ExprKind::Bytes(bytes) => self.counted(Value::Bytes(bytes.clone()), 1)?,
            ExprKind::Zero => self.counted(Value::zero(ty), 1)?,
            ExprKind::Aggregate(parts) => Value::List(self.values(parts)?),
            ExprKind::Repeat(element) => {
                let (element, &Type::Array(_, length)) = (self.value(element)?, ty) else {
                    return Err(NOT_CONSTANT);
                };
                Value::List(vec![self.counted(element, length)?; length])
            }
            ExprKind::Read(place) => {
                let value = self.read(place, Value::clone)?;
                self.counted(value, 1)?
            }
            ExprKind::Length(place) => self.read(place, |value| match value {
                Value::Bytes(bytes) => Value::Word(U256::from(bytes.len())),
                Value::List(parts) => Value::Word(U256::from(parts.len())),
                Value::Word(_) => Value::Word(U256::ZERO),
            })?,
            ExprKind::Unary(op, operand) => Value::Word(fold_unary(*op, ty, self.word(operand)?)?),
            ExprKind::Binary(op, left, right) => Value::Word(match (op, self.word(left)?) {
                (BinaryOp::And, U256::ZERO) => U256::ZERO,
                (BinaryOp::Or, U256::ONE) => U256::ONE,
                (_, first) => fold_binary(*op, &left.ty, first, self.word(right)?)?,
            }),
            ExprKind::Cast(operand) => match self.value(operand)? {
                Value::Word(word) => Value::Word(fold_cast(word, ty)),
                other => other,
            },
            ExprKind::If(condition, then, otherwise) => {
                let is_false = self.word(condition)?.is_zero();
                self.value(if is_false { otherwise } else { then })?
            }
            ExprKind::Block(statements, value) => {
                self.block(statements)?;
                self.value(value)?
            }
            ExprKind::Call(callee, arguments) => self.call(*callee, arguments)?,
            ExprKind::Builtin(Builtin::Keccak256, operands) => match self.value(&operands[0])? {
                Value::Bytes(bytes) => Value::Word(keccak256(bytes).into()),
                Value::Word(_) | Value::List(_) => return Err(NOT_CONSTANT),
            },
            ExprKind::Pop(_)
            | ExprKind::Environment(_)
            | ExprKind::Builtin(..)
            | ExprKind::External(_) => {
                return Err(NOT_CONSTANT);
            }
        })
    }

    fn statement(&mut self, statement: &Stmt) -> Result<(), Exit> {
        let failure = |failure: &Failure| match failure {
            Failure::Panic(panic) => Exit::from(*panic),
            Failure::Empty | Failure::Reason(_) => Exit::Stop(NoValue::Reverts),
        };
        match statement {
            Stmt::Let(local, value) => {
                let value = self.value(value)?;
                self.locals.insert(*local, value);
            }
            Stmt::Assign(place, value) => {
                let value = self.value(value)?;
                *self.target(place)? = value;
            }
            Stmt::Update(place, op, value) => return self.update(place, *op, value),
            Stmt::Eval(value) => drop(self.value(value)?),
            Stmt::If(condition, then, otherwise) => {
                let is_false = self.word(condition)?.is_zero();
                self.block(if is_false { otherwise } else { then })?;
            }
            Stmt::While(label, condition, body) => {
                while !self.word(condition)?.is_zero() && self.round(*label, body)? {}
            }
            Stmt::For(each) => self.count(each)?,
            Stmt::Labelled(label, body) => match self.block(body) {
                Err(Exit::Break(left)) if left == *label => {}
                other => other?,
            },
            Stmt::Break(label) => return Err(Exit::Break(*label)),
            Stmt::Continue(label) => return Err(Exit::Continue(*label)),
            Stmt::Return(value) => return Err(Exit::Return(self.value(value)?)),
            Stmt::Require(condition, why, _) if self.word(condition)?.is_zero() => {
                return Err(failure(why));
            }
            Stmt::Require(..) => {}
            Stmt::Revert(why, _) => return Err(failure(why)),
            Stmt::Raise(..) => return Err(Exit::Stop(NoValue::Reverts)),
            Stmt::Push(place, value) => {
                let (positions, value) = (self.positions(place)?, self.value(value)?);
                match (self.counted(value, 1)?, self.part(place.root, positions)?) {
                    (value, Value::List(parts)) => parts.push(value),
                    (Value::Word(byte), Value::Bytes(bytes)) => bytes.push(byte.byte(0)),
                    _ => return Err(NOT_CONSTANT),
                }
            }
            Stmt::Emit(..) | Stmt::Transfer { .. } | Stmt::Select(_) => {
                return Err(NOT_CONSTANT);
            }
        }
        Ok(())
    }

    fn update(&mut self, place: &Place, op: BinaryOp, value: &Expr) -> Result<(), Exit> {
        let (right, Root::Local(local)) = (self.word(value)?, place.root) else {
            return Err(NOT_CONSTANT);
        };
        // The amount of a shift has a type of its own.
        let ty = place.ty(&self.declared.get(local.0).ok_or(NOT_CONSTANT)?.ty);
        let target = self.target(place)?;
        let left = target.as_word().ok_or(NOT_CONSTANT)?;
        *target = Value::Word(fold_binary(op, ty, left, right)?);
        Ok(())
    }

    fn count(&mut self, each: &For) -> Result<(), Exit> {
        let (mut counter, end, ty) = (
            self.word(&each.start)?,
            self.word(&each.end)?,
            &each.start.ty,
        );
        while !fold_binary(BinaryOp::Lt, ty, counter, end)?.is_zero() {
            self.locals.insert(each.counter, Value::Word(counter));
            if !self.round(each.label, &each.body)? {
                break;
            }
            counter = fold_binary(BinaryOp::Add, ty, counter, U256::ONE)?;
        }
        Ok(())
    }

    /// Whether the loop goes on.
    fn round(&mut self, label: Label, body: &[Stmt]) -> Result<bool, Exit> {
        self.work.ok_or(NOT_CONSTANT)?;
        match self.block(body) {
            Err(Exit::Break(left)) if left == label => Ok(false),
            Err(Exit::Continue(left)) if left == label => Ok(true),
            other => other.map(|()| true),
        }
    }

    fn call(&mut self, callee: FunctionId, arguments: &[Expr]) -> Result<Value, Exit> {
        self.work.ok_or(NOT_CONSTANT)?;
        let function = self.program.function(callee);
        let parameters = (0..).map(LocalId).zip(self.values(arguments)?).collect();
        let outer = std::mem::replace(&mut self.locals, parameters);
        let declared = std::mem::replace(&mut self.declared, &function.locals);
        let exit = self.block(&function.body);
        (self.locals, self.declared) = (outer, declared);
        match exit {
            Err(Exit::Return(value)) => Ok(value),
            other => other.map(|()| Value::List(Vec::new())),
        }
    }

    fn values(&mut self, exprs: &[Expr]) -> Result<Vec<Value>, Exit> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    fn word(&mut self, expr: &Expr) -> Result<U256, Exit> {
        self.value(expr)?.as_word().ok_or(NOT_CONSTANT)
    }

    fn positions(&mut self, place: &Place) -> Result<Vec<usize>, Exit> {
        let positions = place.path.iter().map(|access| match access {
            Access::Member(position) => Ok(*position),
            Access::Index(index) => Ok(self.word(index)?.saturating_to()),
            Access::Key(_) => Err(NOT_CONSTANT),
        });
        positions.collect()
    }

    fn read(&mut self, place: &Place, take: fn(&Value) -> Value) -> Result<Value, Exit> {
        let positions = self.positions(place)?;
        let mut value = match place.root {
            Root::Constant(constant) => &self.program.constants[constant.0].value,
            Root::Local(local) => self.locals.get(&local).ok_or(NOT_CONSTANT)?,
            Root::Field(_) => return Err(NOT_CONSTANT),
        };
        for position in positions {
            match value {
                Value::List(parts) => value = parts.get(position).ok_or(Panic::OutOfBounds)?,
                Value::Bytes(bytes) => {
                    let byte = bytes.get(position).ok_or(Panic::OutOfBounds)?;
                    return Ok(Value::Word(U256::from(*byte)));
                }
                Value::Word(_) => return Err(NOT_CONSTANT),
            }
        }
        Ok(take(value))
    }

    fn target(&mut self, place: &Place) -> Result<&mut Value, Exit> {
        let positions = self.positions(place)?;
        self.part(place.root, positions)
    }

    fn part(&mut self, root: Root, positions: Vec<usize>) -> Result<&mut Value, Exit> {
        let Root::Local(local) = root else {
            return Err(NOT_CONSTANT);
        };
        let root = self.locals.get_mut(&local).ok_or(NOT_CONSTANT)?;
        positions
            .into_iter()
            .try_fold(root, |outer, position| match outer {
                Value::List(parts) => Ok(parts.get_mut(position).ok_or(Panic::OutOfBounds)?),
                Value::Word(_) | Value::Bytes(_) => Err(NOT_CONSTANT),
            })
    }

    fn counted(&mut self, value: Value, copies: usize) -> Result<Value, Exit> {
        self.copied_words += words(&value) * copies;
        if self.copied_words > limits::CONSTANT_WORDS {
            Err(Exit::Stop(NoValue::TooLarge))
        } else {
            Ok(value)
        }
    }
}
