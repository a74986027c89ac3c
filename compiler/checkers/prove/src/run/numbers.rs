//! Arithmetic on whole numbers, with the checks and the wrapping of each type.

use super::Run;
use crate::layout::{self, is_signed};
use crate::logic::{Function, Term};
use crate::model::NOW;
use prisma_ir::{BinaryOp, Type, UnaryOp};

/// Up to this many bits, `&`, `|` and `^` of two unknowns are spelled out.
const MAX_SPELLED_BITS: usize = 16;

impl Run<'_> {
    pub(super) fn unary(&mut self, op: UnaryOp, ty: &Type, operand: Term) -> Term {
        match (op, layout::range(ty)) {
            (UnaryOp::Not, None) => !operand,
            (UnaryOp::Not, Some((low, high))) => {
                self.require(operand.within(low, high) | Term::bool(!self.frame.is_exact));
                low + high - operand
            }
            (UnaryOp::Negate, _) => self.binary(BinaryOp::Sub, ty, Term::ZERO, operand),
        }
    }

    pub(super) fn binary(&mut self, op: BinaryOp, ty: &Type, left: Term, right: Term) -> Term {
        use BinaryOp::*;
        let is_natural = !is_signed(ty) && !self.frame.is_exact;
        match op {
            Eq => left.equals(right),
            Ne => left.differs(right),
            Lt => left.as_number().below(right.as_number()),
            Le => left.as_number().at_most(right.as_number()),
            Gt => right.as_number().below(left.as_number()),
            Ge => right.as_number().at_most(left.as_number()),
            And => left & right,
            Or => left | right,
            BitAnd if left.is_bool() => left & right,
            BitOr if left.is_bool() => left | right,
            BitXor if left.is_bool() => left.differs(right),
            Sub if is_natural => {
                self.require(right.at_most(left));
                left - right
            }
            Add => self.checked(left + right, ty),
            Sub => self.checked(left - right, ty),
            Mul => self.checked(left * right, ty),
            Div | Rem => {
                self.require(!right.is_zero());
                match (op, is_natural) {
                    (Div, true) => left.divided_by(right),
                    (Div, false) => self.checked(towards_zero(left, right), ty),
                    (_, true) => left.modulo(right),
                    (_, false) => left - towards_zero(left, right) * right,
                }
            }
            WrappingAdd | WrappingSub | WrappingMul | BitAnd | BitOr | BitXor | Shl | Shr => {
                if self.frame.is_exact {
                    let other = if let Shl | Shr = op { &Type::U256 } else { ty };
                    self.require(layout::fits(left, ty) & layout::fits(right, other));
                }
                self.on_bits(op, ty, left, right)
            }
        }
    }

    fn on_bits(&mut self, op: BinaryOp, ty: &Type, left: Term, right: Term) -> Term {
        let (low, high) = layout::range(ty).expect("the IR is well typed");
        let size = high - low + Term::ONE;
        let bits = size.as_int().map_or(0, |size| size.bits() as usize - 1);
        let wrap_once = |exact: Term| {
            let above = high.below(exact).choose(exact - size, exact);
            exact.below(low).choose(exact + size, above)
        };
        match op {
            BinaryOp::WrappingAdd => wrap_once(left + right),
            BinaryOp::WrappingSub => wrap_once(left - right),
            BinaryOp::WrappingMul => wrap(left * right, ty),
            BinaryOp::Shl | BinaryOp::Shr => {
                self.require(right.below(Term::int(bits)));
                let shifted = |by: usize| match op {
                    BinaryOp::Shl => Term::power_of_two(by) * left,
                    _ => left.divided_by(Term::power_of_two(by)),
                };
                let exact = match right.as_int().and_then(|it| u8::try_from(it).ok()) {
                    Some(by) => shifted(by.into()),
                    None => (1..bits).fold(left, |rest, by| {
                        right.equals(Term::int(by)).choose(shifted(by), rest)
                    }),
                };
                if op == BinaryOp::Shl {
                    wrap(exact, ty)
                } else {
                    exact
                }
            }
            _ if is_signed(ty) => {
                let [a, b] = [left, right].map(|it| it.below(Term::ZERO).choose(it + size, it));
                wrap_once(bitwise(op, bits, a, b))
            }
            _ => bitwise(op, bits, left, right),
        }
    }

    fn checked(&mut self, exact: Term, ty: &Type) -> Term {
        match layout::range(ty) {
            _ if self.frame.is_exact => {}
            Some((Term::ZERO, high)) => self.require(exact.at_most(high)),
            _ => self.require(layout::fits(exact, ty)),
        }
        exact
    }

    pub(super) fn cast(&mut self, value: Term, from: &Type, to: &Type) -> Term {
        let Some((low, high)) = layout::range(to) else {
            return value;
        };
        let Some((least, most)) = layout::range(from) else {
            return value.as_number();
        };
        if self.frame.is_exact {
            // Only `as` wraps a number that is out of range, and that is a command.
            self.require(value.within(least, most) | value.within(low, high));
        }
        let scale = Term::power_of_two(from.padding());
        let always_fits = low.at_most(least) & (scale * most).at_most(high);
        let is_time = value == self.slot(NOW)
            && to
                .as_int()
                .is_some_and(|int| int.bits - u16::from(int.signed) >= 64);
        match to {
            Type::Enum(_) => value,
            Type::FixedBytes(_) if !self.frame.is_exact => {
                value.divided_by(Term::power_of_two(to.padding()))
            }
            Type::FixedBytes(_) => {
                wrap(value, &Type::U256).divided_by(Term::power_of_two(to.padding()))
            }
            _ if is_time || always_fits == Term::TRUE && !self.frame.is_exact => scale * value,
            _ => wrap(scale * value, to),
        }
    }
}

/// Keeps the low bits.
pub(super) fn wrap(exact: Term, ty: &Type) -> Term {
    let (low, high) = layout::range(ty).expect("the IR is well typed");
    let wrapped = (exact - low).modulo(high - low + Term::ONE) + low;
    exact.within(low, high).choose(exact, wrapped)
}

fn towards_zero(number: Term, divisor: Term) -> Term {
    let [is_negative, by_negative] = [number, divisor].map(|it| it.below(Term::ZERO));
    let positive = by_negative.choose(Term::ZERO - divisor, divisor);
    let size = is_negative.choose(
        Term::ZERO - (Term::ZERO - number).divided_by(positive),
        number.divided_by(positive),
    );
    by_negative.choose(Term::ZERO - size, size)
}

/// On numbers without a sign.
fn bitwise(op: BinaryOp, bits: usize, left: Term, right: Term) -> Term {
    let field = |number: Term, start: usize, end: usize| {
        let upper = number.divided_by(Term::power_of_two(start));
        Term::power_of_two(start) * upper.modulo(Term::power_of_two(end - start))
    };
    let both = match (left.as_int(), right.as_int()) {
        (Some(_), None) => return bitwise(op, bits, right, left),
        (_, Some(mask)) => {
            let is_set = |bit: usize| bit < bits && mask.bit(bit as u64);
            let starts = (0..bits).filter(|&bit| is_set(bit) && (bit == 0 || !is_set(bit - 1)));
            Term::sum(starts.map(|start| {
                field(
                    left,
                    start,
                    (start..).find(|&it| !is_set(it)).unwrap_or(bits),
                )
            }))
        }
        _ if bits <= MAX_SPELLED_BITS => Term::sum((0..bits).map(|bit| {
            field(left, bit, bit + 1)
                .is_zero()
                .choose(Term::ZERO, field(right, bit, bit + 1))
        })),
        _ => return Function::Bits(op).of(&[left, right]),
    };
    match op {
        BinaryOp::BitOr => left + right - both,
        BinaryOp::BitXor => left + right - both - both,
        _ => both,
    }
}
