//! The operators, with all their checks.

use super::Lowering;
use super::call::Routine;
use crate::graph::Value;
use crate::opcode::Opcode;
use alloy_primitives::U256;
use prisma_ir::{BinaryOp, Expr, IntType, Panic, Type};
use prisma_middle::analysis::type_limit;

impl Lowering<'_> {
    /// Applies any operator but `&&` and `||` to two words, of which the left has type `ty`.
    pub(super) fn arithmetic(&mut self, op: BinaryOp, ty: &Type, a: Value, b: Value) -> Value {
        let int = ty.as_int().unwrap_or(IntType::U256);
        let wrapping = |this: &mut Self, opcode| {
            let result = this.code.binary(opcode, a, b);
            this.wrap(result, int)
        };
        match op {
            BinaryOp::Mul if a.constant().is_some() && b.constant().is_none() => {
                self.arithmetic(op, ty, b, a)
            }
            // Only these checks are long enough to be worth a call.
            BinaryOp::Mul | BinaryOp::Div if int == IntType::I256 => {
                self.compute(Routine::Checked(op), [a, b], |this, [a, b]| {
                    this.checked(op, int, a, b)
                })
            }
            BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul | BinaryOp::Div | BinaryOp::Rem => {
                self.checked(op, int, a, b)
            }
            BinaryOp::WrappingAdd => wrapping(self, Opcode::Add),
            BinaryOp::WrappingSub => wrapping(self, Opcode::Sub),
            BinaryOp::WrappingMul => wrapping(self, Opcode::Mul),
            BinaryOp::BitAnd | BinaryOp::And => self.code.and(a, b),
            BinaryOp::BitOr | BinaryOp::Or => self.code.or(a, b),
            BinaryOp::BitXor => self.code.xor(a, b),
            BinaryOp::Shl | BinaryOp::Shr => self.shift(op, int, a, b),
            BinaryOp::Eq => self.code.eq(a, b),
            BinaryOp::Ne => self.code.differ(a, b),
            BinaryOp::Lt => self.less(ty, a, b),
            BinaryOp::Gt => self.less(ty, b, a),
            BinaryOp::Le | BinaryOp::Ge => {
                let (low, high) = if op == BinaryOp::Le { (a, b) } else { (b, a) };
                let opposite = self.less(ty, high, low);
                self.code.is_zero(opposite)
            }
        }
    }

    /// The same, but bare if the bounds prove that it neither fails nor wraps. `right` gave `b`.
    pub(super) fn operate(
        &mut self,
        op: BinaryOp,
        ty: &Type,
        [a, b]: [Value; 2],
        right: &Expr,
    ) -> Value {
        let opcode = match op {
            BinaryOp::Add | BinaryOp::WrappingAdd => Some(Opcode::Add),
            BinaryOp::Sub | BinaryOp::WrappingSub => Some(Opcode::Sub),
            BinaryOp::Mul | BinaryOp::WrappingMul => Some(Opcode::Mul),
            _ => None,
        };
        let Some((opcode, proof)) = opcode.zip(right.proof.as_ref()) else {
            return self.arithmetic(op, ty, a, b);
        };
        self.module.applied.insert("check proven");
        match Value::fold(opcode, a, b) {
            Some(known) => known,
            None => {
                let result = self.code.get(opcode, &[a, b]);
                self.code.limited(result, proof.limit)
            }
        }
    }

    pub(super) fn not(&mut self, ty: &Type, operand: Value) -> Value {
        match ty {
            Type::Bool => self.code.is_zero(operand),
            _ => self.code.xor(operand, type_limit(ty)),
        }
    }

    pub(super) fn cast(&mut self, word: Value, from: &Type, to: &Type) -> Value {
        match (from.as_int(), to) {
            (Some(from), Type::Int(to)) if from.signed == to.signed && from.bits <= to.bits => word,
            (_, Type::Int(to)) if type_limit(from) <= to.max() => word,
            (_, Type::Int(to)) => self.wrap(word, *to),
            (_, Type::Address) => self.code.and(word, type_limit(to)),
            _ => word,
        }
    }

    /// Keeps the low bits of a word and extends them, as `as` does.
    pub(super) fn wrap(&mut self, word: Value, int: IntType) -> Value {
        match int {
            IntType { bits: 256, .. } => word,
            IntType { signed: false, .. } => self.code.and(word, int.max()),
            IntType { bits, .. } => {
                let last_byte = usize::from(bits / 8 - 1);
                self.code.binary(Opcode::SignExtend, last_byte.into(), word)
            }
        }
    }

    pub(super) fn less(&mut self, ty: &Type, a: Value, b: Value) -> Value {
        let signed = ty.as_int().is_some_and(|int| int.signed);
        let opcode = if signed { Opcode::SLt } else { Opcode::Lt };
        self.code.binary(opcode, a, b)
    }

    /// Not zero if the word is no value of the type.
    pub(super) fn out_of_range(&mut self, word: Value, ty: &Type) -> Value {
        let limit = type_limit(ty);
        match ty.as_int() {
            Some(int) if int.signed => {
                let extended = self.wrap(word, int);
                self.code.differ(extended, word)
            }
            _ if limit == U256::MAX => Value::ZERO,
            _ if ty.padding() > 0 => self.code.shl(256 - ty.padding(), word),
            _ if limit.count_ones() == limit.bit_len() => self.code.shr(limit.bit_len(), word),
            _ => self.code.lt(limit, word),
        }
    }

    fn shift(&mut self, op: BinaryOp, int: IntType, word: Value, amount: Value) -> Value {
        let too_far = self.code.lt(usize::from(int.bits) - 1, amount);
        self.panic_if(too_far, Panic::Overflow);
        match op {
            BinaryOp::Shl => {
                let shifted = self.code.shl(amount, word);
                self.wrap(shifted, int)
            }
            _ if int.signed => self.code.binary(Opcode::Sar, amount, word),
            _ => self.code.shr(amount, word),
        }
    }

    fn checked(&mut self, op: BinaryOp, int: IntType, a: Value, b: Value) -> Value {
        let opcode = match (op, int.signed) {
            (BinaryOp::Add, _) => Opcode::Add,
            (BinaryOp::Sub, _) => Opcode::Sub,
            (BinaryOp::Mul, _) => Opcode::Mul,
            (BinaryOp::Div, false) => Opcode::Div,
            (BinaryOp::Div, true) => Opcode::SDiv,
            (_, false) => Opcode::Mod,
            (_, true) => Opcode::SMod,
        };
        if matches!(op, BinaryOp::Div | BinaryOp::Rem) {
            let by_zero = self.code.is_zero(b);
            self.panic_if(by_zero, Panic::DivisionByZero);
        }
        if opcode == Opcode::Sub && !int.signed {
            let underflows = self.code.lt(a, b);
            self.panic_if(underflows, Panic::Overflow);
            return self.code.sub(a, b);
        }
        let result = self.code.binary(opcode, a, b);
        let overflows = match opcode {
            Opcode::Div | Opcode::Mod | Opcode::SMod => Value::ZERO,
            Opcode::Mul if (129..256).contains(&int.bits) => {
                let divide = if int.signed {
                    Opcode::SDiv
                } else {
                    Opcode::Div
                };
                let wrapped = self.wrap(result, int);
                self.product_differs(divide, a, b, wrapped)
            }
            // Any other exact result of narrow operands fits a word.
            _ if int.bits < 256 => self.out_of_range(result, &Type::Int(int)),
            _ if int.signed => self.signed_overflow(opcode, a, b, result),
            Opcode::Add => self.code.lt(result, a),
            _ => match b.constant() {
                Some(factor) => self.code.lt(U256::MAX / factor.max(U256::ONE), a),
                None => self.product_differs(Opcode::Div, a, b, result),
            },
        };
        self.panic_if(overflows, Panic::Overflow);
        result
    }

    fn signed_overflow(&mut self, opcode: Opcode, a: Value, b: Value, result: Value) -> Value {
        let ty = Type::Int(IntType::I256);
        if let Opcode::Add | Opcode::Sub = opcode {
            let negative = self.less(&ty, b, Value::ZERO);
            let wrong_way = match opcode {
                Opcode::Add => self.less(&ty, result, a),
                _ => self.less(&ty, a, result),
            };
            return self.code.xor(negative, wrong_way);
        }
        let smallest = self.code.eq(a, IntType::I256.min());
        let minus_one = self.code.eq(b, U256::MAX);
        let negates_smallest = self.code.and(smallest, minus_one);
        if opcode == Opcode::SDiv {
            return negates_smallest;
        }
        let differs = self.product_differs(Opcode::SDiv, a, b, result);
        self.code.or(differs, negates_smallest)
    }

    /// Whether dividing the product by `b` fails to give `a` back, unless `b` is zero.
    fn product_differs(&mut self, divide: Opcode, a: Value, b: Value, product: Value) -> Value {
        let quotient = self.code.binary(divide, product, b);
        let (same, zero) = (self.code.eq(quotient, a), self.code.is_zero(b));
        let fine = self.code.or(same, zero);
        self.code.is_zero(fine)
    }
}
