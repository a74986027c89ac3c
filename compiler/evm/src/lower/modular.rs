//! Arithmetic whose intermediate result is wider than a word.

use super::Lowering;
use super::call::Routine;
use crate::graph::{Exit, Value};
use crate::opcode::Opcode;
use alloy_primitives::U256;
use prisma_ir::Panic;

/// Each doubles the correct bits of an inverse, from 4 to 256.
const NEWTON_STEPS: usize = 6;

impl Lowering<'_> {
    /// `ADDMOD` or `MULMOD`.
    pub(super) fn modular(&mut self, opcode: Opcode, operands: [Value; 3]) -> Value {
        self.require_divisor(operands[2]);
        self.code.get(opcode, &operands)
    }

    pub(super) fn mul_div(&mut self, operands: [Value; 3]) -> Value {
        self.require_divisor(operands[2]);
        self.compute(Routine::MulDiv, operands, |this, [a, b, divisor]| {
            let low = this.code.mul(a, b);
            // Modulo 2^256 - 1, a product is the sum of its two words.
            let sum = this.code.get(Opcode::MulMod, &[a, b, U256::MAX.into()]);
            let (narrow, wide) = (this.code.eq(sum, low), this.code.block());
            this.code.unless(narrow, wide);
            let quotient = this.code.div(low, divisor);
            this.code.exit_then(Exit::Return(vec![quotient]), wide);
            let borrow = this.code.lt(sum, low);
            let difference = this.code.sub(sum, low);
            let high = this.code.sub(difference, borrow);
            let remainder = this.code.get(Opcode::MulMod, &[a, b, divisor]);
            this.wide_quotient([high, low], remainder, divisor)
        })
    }

    /// Without its remainder, the product is a multiple of the divisor. Dividing it is then a
    /// shift, by the divisor's power of two, and a multiplication by the inverse of the odd rest.
    fn wide_quotient(
        &mut self,
        [high, low]: [Value; 2],
        remainder: Value,
        divisor: Value,
    ) -> Value {
        let fits = self.code.lt(high, divisor);
        let overflows = self.code.is_zero(fits);
        self.panic_if(overflows, Panic::Overflow);
        let code = &mut self.code;
        let borrow = code.lt(low, remainder);
        let (high, low) = (code.sub(high, borrow), code.sub(low, remainder));
        let negated = code.sub(Value::ZERO, divisor);
        let power = code.and(divisor, negated);
        // 2^256 / power, modulo 2^256.
        let below = code.sub(Value::ZERO, power);
        let almost = code.div(below, power);
        let scale = code.add(almost, Value::ONE);
        let (upper, lower) = (code.mul(high, scale), code.div(low, power));
        let multiple = code.or(upper, lower);
        let odd = code.div(divisor, power);
        let triple = code.mul(odd, 3_usize);
        let mut inverse = code.xor(triple, 2_usize);
        for _ in 0..NEWTON_STEPS {
            let product = code.mul(odd, inverse);
            let correction = code.sub(2_usize, product);
            inverse = code.mul(inverse, correction);
        }
        code.mul(multiple, inverse)
    }

    fn require_divisor(&mut self, divisor: Value) {
        let by_zero = self.code.is_zero(divisor);
        self.panic_if(by_zero, Panic::DivisionByZero);
    }
}
