//! Comparisons that have a shorter form than the IR gives them.

use super::Lowering;
use super::data::{Data, element_type, is_record};
use super::expr::is_quiet;
use crate::graph::Value;
use crate::layout::{Coding, Shape};
use crate::opcode::Opcode;
use alloy_primitives::U256;
use prisma_ir::{BinaryOp, Builtin, Expr, ExprKind, Root, Type, fold_binary, ones};

/// A longer array is compared by its hash, unless it is packed.
const MAX_ELEMENTS: usize = 4;

impl<'a> Lowering<'a> {
    /// Whether two hashes are equal, if they are those of two values of one fixed size.
    pub(super) fn same_encoding(&mut self, left: &'a Expr, right: &'a Expr) -> Option<Value> {
        let (left, right) = (encoded(left)?, encoded(right)?);
        if left.ty != right.ty || left.ty.is_dynamic() {
            return None;
        }
        self.module.applied.insert("comparison by member");
        let a = match is_quiet(right, &self.layout.usage.calls) {
            true => self.borrow(left),
            false => self.expr(left),
        };
        let b = self.borrow(right);
        Some(self.equal(a, b, &left.ty))
    }

    fn equal(&mut self, a: Data, b: Data, ty: &Type) -> Value {
        match (&a, &b) {
            (Data::Word(a), Data::Word(b)) => return self.code.eq(*a, *b),
            (Data::Packed(a, shape), Data::Packed(b, other))
                if shape == other && is_unique(shape) =>
            {
                let difference = self.code.xor(*a, *b);
                return self.all_zero(difference, shape);
            }
            (Data::Packed(word, shape), Data::Zero) | (Data::Zero, Data::Packed(word, shape))
                if is_unique(shape) =>
            {
                return self.all_zero(*word, shape);
            }
            _ => {}
        }
        let [ours, theirs] = match ty {
            _ if is_record(ty) => [a, b].map(|data| self.members(&data, ty)),
            Type::Array(_, length @ ..=MAX_ELEMENTS) => [a, b].map(|data| {
                let elements = (0..*length).map(|index| {
                    let element = self.element(&data, ty, index.into());
                    (self.settle(element, element_type(ty)), element_type(ty))
                });
                elements.collect()
            }),
            _ => {
                let [a, b] = [a, b].map(|data| {
                    let (start, size) = self.encode(None, vec![(data, ty)]);
                    self.code.get(Opcode::Keccak256, &[start, size])
                });
                return self.code.eq(a, b);
            }
        };
        ours.into_iter()
            .zip(theirs)
            .fold(Value::ONE, |all, ((a, ty), (b, _))| {
                let same = self.equal(a, b, ty);
                self.code.and(all, same)
            })
    }

    fn all_zero(&mut self, word: Value, shape: &Shape) -> Value {
        let bits = self.code.and(word, ones(shape.size().tail));
        self.code.is_zero(bits)
    }

    /// `x >= low && x <= high` in one comparison, if the ends are constants.
    pub(super) fn within_range(&mut self, left: &'a Expr, right: &'a Expr) -> Option<Value> {
        let (ExprKind::Binary(BinaryOp::Ge, x, low), ExprKind::Binary(op, same, high)) =
            (&left.kind, &right.kind)
        else {
            return None;
        };
        let (low, high) = (low.as_word()?, high.as_word()?);
        let is_plain = matches!(&x.kind, ExprKind::Read(place) if matches!(place.root, Root::Local(_)) && place.indices().next().is_none());
        let ascends =
            x.ty.as_int().is_some() && fold_binary(BinaryOp::Lt, &x.ty, low, high) == Ok(U256::ONE);
        let count = match op {
            _ if !is_plain || x != same || !ascends => return None,
            BinaryOp::Lt => high.wrapping_sub(low),
            BinaryOp::Le => high.wrapping_sub(low).checked_add(U256::ONE)?,
            _ => return None,
        };
        let word = self.word(x);
        let above = self.code.sub(word, low);
        Some(self.code.lt(above, count))
    }
}

/// The value in `keccak256(abi_encode(value))`.
fn encoded(hash: &Expr) -> Option<&Expr> {
    fn argument(expr: &Expr, wanted: Builtin) -> Option<&Expr> {
        match &expr.kind {
            ExprKind::Builtin(builtin, arguments) if *builtin == wanted && arguments.len() == 1 => {
                arguments.first()
            }
            _ => None,
        }
    }
    argument(argument(hash, Builtin::Keccak256)?, Builtin::AbiEncode)
}

/// Whether each value has one form only. Two sources can hold the same word.
fn is_unique(shape: &Shape) -> bool {
    !shape.any(&mut |part| matches!(part, Shape::Coded(_, Coding::Choice { .. })))
}
