//! The value of an expression at compile time.

use super::Checker;
use crate::ir::{
    Access, BinaryOp, Builtin, Constant, Expr, ExprKind, LocalId, Panic, Place, Root, Stmt, Type,
    Value, fold_binary, fold_cast, fold_unary,
};
use crate::limits;
use alloy_primitives::{U256, keccak256};
use std::collections::HashMap;

/// Why an expression has no value at compile time.
pub enum NoValue {
    NotConstant,
    Fails(Panic),
    TooLarge,
}

impl Checker<'_> {
    pub(super) fn evaluate(&self, expr: &Expr) -> Result<Value, NoValue> {
        let constants = &self.program.constants;
        Evaluation {
            constants,
            locals: HashMap::new(),
            copied_words: 0,
        }
        .value(expr)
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
    constants: &'p [Constant],
    locals: HashMap<LocalId, Value>,
    /// Copies of copies could otherwise fill the memory.
    copied_words: usize,
}

impl Evaluation<'_> {
    fn value(&mut self, expr: &Expr) -> Result<Value, NoValue> {
        let folded = |result: Result<U256, Panic>| result.map(Value::Word).map_err(NoValue::Fails);
        match (&expr.kind, &expr.ty) {
            (ExprKind::Word(word), _) => Ok(Value::Word(*word)),
            (ExprKind::Bytes(bytes), _) => Ok(Value::Bytes(bytes.clone())),
            (ExprKind::Zero, ty) => self.counted(Value::zero(ty), 1),
            (ExprKind::Aggregate(parts), _) => parts
                .iter()
                .map(|part| self.value(part))
                .collect::<Result<_, _>>()
                .map(Value::List),
            (ExprKind::Repeat(element), Type::Array(_, length)) => {
                let element = self.value(element)?;
                Ok(Value::List(vec![self.counted(element, *length)?; *length]))
            }
            (ExprKind::Read(place), _) => self.read(place),
            (ExprKind::Unary(op, operand), ty) => folded(fold_unary(*op, ty, self.word(operand)?)),
            (ExprKind::Binary(op, left, right), _) => match (op, self.word(left)?) {
                (BinaryOp::And, U256::ZERO) => Ok(Value::Word(U256::ZERO)),
                (BinaryOp::Or, U256::ONE) => Ok(Value::Word(U256::ONE)),
                (_, first) => folded(fold_binary(*op, &left.ty, first, self.word(right)?)),
            },
            (ExprKind::Cast(operand), ty) => Ok(match self.value(operand)? {
                Value::Word(word) => Value::Word(fold_cast(word, ty)),
                other => other,
            }),
            (ExprKind::If(condition, then, otherwise), _) => {
                let is_false = self.word(condition)?.is_zero();
                self.value(if is_false { otherwise } else { then })
            }
            (ExprKind::Block(statements, value), _) => {
                for statement in statements {
                    let Stmt::Let(local, value) = statement else {
                        return Err(NoValue::NotConstant);
                    };
                    let value = self.value(value)?;
                    self.locals.insert(*local, value);
                }
                self.value(value)
            }
            (ExprKind::Builtin(Builtin::Keccak256, operands), _) => {
                match self.value(&operands[0])? {
                    Value::Bytes(bytes) => Ok(Value::Word(keccak256(bytes).into())),
                    _ => Err(NoValue::NotConstant),
                }
            }
            _ => Err(NoValue::NotConstant),
        }
    }

    fn word(&mut self, expr: &Expr) -> Result<U256, NoValue> {
        self.value(expr)?.as_word().ok_or(NoValue::NotConstant)
    }

    fn read(&mut self, place: &Place) -> Result<Value, NoValue> {
        let positions = place.path.iter().map(|access| match access {
            Access::Member(position) => Ok(*position),
            Access::Index(index) => Ok(self.word(index)?.saturating_to()),
            Access::Key(_) => Err(NoValue::NotConstant),
        });
        let positions: Vec<usize> = positions.collect::<Result<_, _>>()?;
        let root = match place.root {
            Root::Constant(constant) => Some(&self.constants[constant.0].value),
            Root::Local(local) => self.locals.get(&local),
            Root::Field(_) => None,
        };
        let root = root.ok_or(NoValue::NotConstant)?;
        let value = positions
            .into_iter()
            .try_fold(root, |outer, position| match outer {
                Value::List(parts) => parts
                    .get(position)
                    .ok_or(NoValue::Fails(Panic::OutOfBounds)),
                _ => Err(NoValue::NotConstant),
            })?;
        self.counted(value.clone(), 1)
    }

    fn counted(&mut self, value: Value, copies: usize) -> Result<Value, NoValue> {
        self.copied_words += words(&value) * copies;
        if self.copied_words > limits::CONSTANT_WORDS {
            Err(NoValue::TooLarge)
        } else {
            Ok(value)
        }
    }
}
