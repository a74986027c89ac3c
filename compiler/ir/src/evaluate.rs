//! Runs code at compile time: the front end's constants, and the loops that a back end precomputes.

use super::{
    Access, BinaryOp, Builtin, Expr, ExprKind, Failure, For, FunctionId, Label, Local, LocalId,
    Panic, Place, Program, Root, Stmt, Type, Value, fold_binary, fold_cast, fold_unary,
};
use alloy_primitives::{U256, keccak256};
use std::collections::HashMap;

/// Why an expression has no value at compile time.
pub enum NoValue {
    NotConstant,
    Fails(Panic),
    Reverts,
    TooLarge,
    TooLong,
}

/// What the user of an [`Evaluator`] lets it do, and how much of it.
pub trait Policy {
    fn admit(&mut self, work: Work) -> Result<(), NoValue>;

    /// Takes the store of a word into a field. The value and all indices are literals.
    fn store(&mut self, _place: Place, _value: Expr) -> Result<(), NoValue> {
        Err(NoValue::NotConstant)
    }
}

/// What an [`Evaluator`] is about to do.
#[derive(Clone, Copy)]
pub enum Work<'c> {
    /// With the number of expressions and blocks around it, through all calls.
    Expr(&'c Expr, usize),
    /// Likewise.
    Block(usize),
    Stmt(&'c Stmt),
    /// Of a loop.
    Round,
    /// With the number of calls around it.
    Call(usize),
    /// Of this many words.
    Copy(usize),
}

pub struct Evaluator<'p> {
    program: &'p Program,
    declared: &'p [Local],
    policy: &'p mut dyn Policy,
    locals: HashMap<LocalId, Value>,
    depth: usize,
    calls: usize,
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

impl From<NoValue> for Exit {
    fn from(why: NoValue) -> Exit {
        Exit::Stop(why)
    }
}

impl From<Exit> for NoValue {
    fn from(exit: Exit) -> NoValue {
        match exit {
            Exit::Stop(why) => why,
            Exit::Break(_) | Exit::Continue(_) | Exit::Return(_) => NoValue::NotConstant,
        }
    }
}

impl<'p> Evaluator<'p> {
    /// For code whose locals are `declared`.
    pub fn new(program: &'p Program, declared: &'p [Local], policy: &'p mut dyn Policy) -> Self {
        Evaluator {
            program,
            declared,
            policy,
            locals: HashMap::new(),
            depth: 0,
            calls: 0,
        }
    }

    pub fn evaluate(mut self, expr: &Expr) -> Result<Value, NoValue> {
        Ok(self.value(expr)?)
    }

    /// It must not jump out.
    pub fn execute(mut self, statement: &Stmt) -> Result<(), NoValue> {
        Ok(self.statement(statement)?)
    }

    fn value(&mut self, expr: &Expr) -> Result<Value, Exit> {
        self.policy.admit(Work::Expr(expr, self.depth))?;
        self.nested(|it| it.compute(expr))
    }

    fn block(&mut self, block: &[Stmt]) -> Result<(), Exit> {
        self.policy.admit(Work::Block(self.depth))?;
        self.nested(|it| {
            block
                .iter()
                .try_for_each(|statement| it.statement(statement))
        })
    }

    fn nested<T>(&mut self, run: impl FnOnce(&mut Self) -> T) -> T {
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
            ExprKind::Builtin(Builtin::LeadingZeros, operands) => {
                Value::Word(U256::from(self.word(&operands[0])?.leading_zeros()))
            }
            ExprKind::Builtin(Builtin::Keccak256, operands) => match self.value(&operands[0])? {
                Value::Bytes(bytes) => Value::Word(keccak256(bytes).into()),
                Value::Word(_) | Value::List(_) => return Err(NOT_CONSTANT),
            },
            ExprKind::Builtin(builtin @ (Builtin::Slice | Builtin::Sort), operands) => {
                let Value::List(mut items) = self.value(&operands[0])? else {
                    return Err(NOT_CONSTANT);
                };
                if *builtin == Builtin::Sort {
                    let is_signed = ty
                        .element()
                        .and_then(Type::as_int)
                        .is_some_and(|it| it.signed);
                    items.sort_by_key(|it| {
                        it.as_word()
                            .map(|word| word ^ (U256::from(is_signed) << 255))
                    });
                    return Ok(Value::List(items));
                }
                let range = self.word(&operands[1])?.saturating_to::<usize>()
                    ..self.word(&operands[2])?.saturating_to();
                Value::List(items.get(range).ok_or(Panic::OutOfBounds)?.to_vec())
            }
            ExprKind::Pop(_)
            | ExprKind::Environment(_)
            | ExprKind::Builtin(..)
            | ExprKind::External(_) => {
                return Err(NOT_CONSTANT);
            }
        })
    }

    fn statement(&mut self, statement: &Stmt) -> Result<(), Exit> {
        self.policy.admit(Work::Stmt(statement))?;
        let failure = |failure: &Failure| match failure {
            Failure::Panic(panic) => Exit::from(*panic),
            Failure::Empty | Failure::Reason(_) => Exit::Stop(NoValue::Reverts),
        };
        match statement {
            Stmt::Let(local, value) => {
                let value = self.value(value)?;
                self.locals.insert(*local, value);
            }
            Stmt::Assign(place, value) if let Root::Field(_) = place.root => {
                self.store(place, value)?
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

    fn store(&mut self, place: &Place, value: &Expr) -> Result<(), Exit> {
        let (mut place, value) = (
            place.clone(),
            Expr::word(self.word(value)?, value.ty.clone()),
        );
        let is_of_instance = self.program.is_of_instance(place.root);
        for access in &mut place.path {
            match access {
                Access::Index(index) => *index = Expr::word(self.word(index)?, index.ty.clone()),
                Access::Member(_) => {}
                Access::Key(key) if key.as_word().is_some() && is_of_instance => {}
                Access::Key(_) => return Err(NOT_CONSTANT),
            }
        }
        Ok(self.policy.store(place, value)?)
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
        self.policy.admit(Work::Round)?;
        match self.block(body) {
            Err(Exit::Break(left)) if left == label => Ok(false),
            Err(Exit::Continue(left)) if left == label => Ok(true),
            other => other.map(|()| true),
        }
    }

    fn call(&mut self, callee: FunctionId, arguments: &[Expr]) -> Result<Value, Exit> {
        self.policy.admit(Work::Call(self.calls))?;
        let function = self.program.function(callee);
        let parameters = (0..).map(LocalId).zip(self.values(arguments)?).collect();
        let outer = std::mem::replace(&mut self.locals, parameters);
        let declared = std::mem::replace(&mut self.declared, &function.locals);
        self.calls += 1;
        let exit = self.block(&function.body);
        self.calls -= 1;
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
        self.policy.admit(Work::Copy(value.words() * copies))?;
        Ok(value)
    }
}
