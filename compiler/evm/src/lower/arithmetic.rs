//! The operators, with all their checks.

use super::Lowering;
use super::call::Routine;
use crate::graph::Value;
use crate::opcode::Opcode;
use alloy_primitives::U256;
use prisma_ir::{BinaryOp, Expr, IntType, Panic, Signs, Type};
use prisma_middle::analysis::type_limit;

/// A word, and what is proven of it.
type Operand = (Value, Signs);

impl Lowering<'_> {
    /// Applies any operator but `&&` and `||` to two words, of which the left has type `ty`.
    fn arithmetic(&mut self, op: BinaryOp, ty: &Type, operands: [Operand; 2]) -> Value {
        let ([(a, _), (b, _)], int) = (operands, ty.as_int().unwrap_or(IntType::U256));
        let wrapping = |this: &mut Self, opcode| {
            let result = this.code.binary(opcode, a, b);
            this.wrap(result, int)
        };
        match op {
            BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul | BinaryOp::Div | BinaryOp::Rem => {
                self.checked(op, int, operands)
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

    /// The same, but only with the checks that the bounds leave open. `right` gave `b`.
    pub(super) fn operate(
        &mut self,
        op: BinaryOp,
        ty: &Type,
        [a, b]: [Value; 2],
        (left, right): (Signs, &Expr),
    ) -> Value {
        let Some(proof) = &right.proof else {
            return self.arithmetic(op, ty, [(a, left), (b, right.signs)]);
        };
        self.module.applied.insert("check proven");
        let is_signed = !ty.is_unsigned() && (left | right.signs).meets(Signs::NEGATIVE);
        let opcode = instruction(op, is_signed);
        let is_shift = matches!(op, BinaryOp::Shl | BinaryOp::Shr);
        let [a, b] = if is_shift { [b, a] } else { [a, b] };
        Value::fold(opcode, a, b).unwrap_or_else(|| {
            let result = self.code.get(opcode, &[a, b]);
            self.code.limited(result, proof.limit)
        })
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

    fn checked(&mut self, op: BinaryOp, int: IntType, mut operands: [Operand; 2]) -> Value {
        // The checks are shortest if most is known of the right operand.
        let rank = |(value, signs): Operand| match op {
            BinaryOp::Mul => (value.constant().is_some(), !signs.meets(Signs::ZERO)),
            BinaryOp::Add if int.signed => (sign(signs).is_some(), false),
            _ => (false, false),
        };
        if rank(operands[0]) > rank(operands[1]) {
            operands.reverse();
        }
        let [(a, left), (b, right)] = operands;
        let opposes = left.meets(Signs::SMALLEST) && right.meets(Signs::MINUS_ONE);
        if op == BinaryOp::Mul
            && opposes
            && !(right.meets(Signs::SMALLEST) && left.meets(Signs::MINUS_ONE))
        {
            return self.with_checks(op, int, [operands[1], operands[0]]);
        }
        // Only these checks are long enough to be worth a call.
        if matches!(op, BinaryOp::Mul | BinaryOp::Div) && int == IntType::I256 && opposes {
            return self.compute(Routine::Checked(op), [a, b], |this, operands| {
                this.with_checks(op, int, operands.map(|it| (it, Signs::ANY)))
            });
        }
        self.with_checks(op, int, operands)
    }

    fn with_checks(&mut self, op: BinaryOp, int: IntType, operands: [Operand; 2]) -> Value {
        let ([(a, _), (b, right)], opcode) = (operands, instruction(op, int.signed));
        if matches!(op, BinaryOp::Div | BinaryOp::Rem) && right.meets(Signs::ZERO) {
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
                let wrapped = self.wrap(result, int);
                self.product_differs(int, operands, wrapped)
            }
            // Any other exact result of narrow operands fits a word.
            _ if int.bits < 256 => self.out_of_range(result, &Type::Int(int)),
            _ if int.signed => self.signed_overflow(opcode, operands, result),
            Opcode::Add => self.code.lt(result, a),
            _ => match b.constant() {
                Some(factor) => self.code.lt(U256::MAX / factor.max(U256::ONE), a),
                None => self.product_differs(int, operands, result),
            },
        };
        self.panic_if(overflows, Panic::Overflow);
        result
    }

    fn signed_overflow(&mut self, opcode: Opcode, operands: [Operand; 2], result: Value) -> Value {
        let ([(a, left), (b, right)], ty) = (operands, Type::Int(IntType::I256));
        if let Opcode::Add | Opcode::Sub = opcode {
            let [low, high] = if opcode == Opcode::Add {
                [a, result]
            } else {
                [result, a]
            };
            return match sign(right) {
                Some(Signs::POSITIVE) => self.less(&ty, high, low),
                Some(_) => self.less(&ty, low, high),
                None => {
                    let negative = self.less(&ty, b, Value::ZERO);
                    let wrong_way = self.less(&ty, high, low);
                    self.code.xor(negative, wrong_way)
                }
            };
        }
        let mut negates_smallest = Value::ZERO;
        if left.meets(Signs::SMALLEST) && right.meets(Signs::MINUS_ONE) {
            let smallest = self.code.eq(a, IntType::I256.min());
            let minus_one = self.code.eq(b, U256::MAX);
            negates_smallest = self.code.and(smallest, minus_one);
        }
        if opcode == Opcode::SDiv {
            return negates_smallest;
        }
        let differs = self.product_differs(IntType::I256, operands, result);
        self.code.or(differs, negates_smallest)
    }

    /// Whether dividing the product by `b` fails to give `a` back, unless `b` is zero.
    fn product_differs(
        &mut self,
        int: IntType,
        [(a, _), (b, right)]: [Operand; 2],
        product: Value,
    ) -> Value {
        let quotient = self
            .code
            .binary(instruction(BinaryOp::Div, int.signed), product, b);
        // An unsigned product that has wrapped is too small.
        let differs = match int.signed {
            true => self.code.differ(quotient, a),
            false => self.code.lt(quotient, a),
        };
        if !right.meets(Signs::ZERO) {
            return differs;
        }
        let is_zero = self.code.is_zero(b);
        self.code.lt(is_zero, differs)
    }
}

/// The one side of zero on which a number lies, if it does not lie on both.
fn sign(signs: Signs) -> Option<Signs> {
    match [Signs::NEGATIVE, Signs::POSITIVE].map(|side| signs.meets(side)) {
        [false, _] => Some(Signs::POSITIVE),
        [_, false] => Some(Signs::NEGATIVE),
        _ => None,
    }
}

/// The instruction that computes an operation which can fail or wrap.
fn instruction(op: BinaryOp, is_signed: bool) -> Opcode {
    match (op, is_signed) {
        (BinaryOp::Add | BinaryOp::WrappingAdd, _) => Opcode::Add,
        (BinaryOp::Sub | BinaryOp::WrappingSub, _) => Opcode::Sub,
        (BinaryOp::Mul | BinaryOp::WrappingMul, _) => Opcode::Mul,
        (BinaryOp::Div, false) => Opcode::Div,
        (BinaryOp::Div, true) => Opcode::SDiv,
        (BinaryOp::Rem, false) => Opcode::Mod,
        (BinaryOp::Rem, true) => Opcode::SMod,
        (BinaryOp::Shl, _) => Opcode::Shl,
        (BinaryOp::Shr, false) => Opcode::Shr,
        (BinaryOp::Shr, true) => Opcode::Sar,
        _ => unreachable!("{op:?} neither fails nor wraps"),
    }
}
