//! Integer expressions. Most cannot overflow, and many only just, which tests range analysis.

use super::{Generator, Power};
use alloy_primitives::{I256, U256};
use prisma_ir::{IntType, Type};

pub const COMPARISONS: [&str; 6] = ["==", "!=", "<", "<=", ">", ">="];

impl Generator {
    /// A number without a suffix.
    pub(super) fn digits(&mut self, int: IntType) -> String {
        let near = U256::from(self.rng.u8(..2));
        let word = match self.rng.u8(..12) {
            0..=4 => U256::from(self.rng.u8(..4)),
            5..=6 => U256::from(self.rng.u8(..100)),
            7 => int.max() - near,
            8 => int.min() + near,
            9 => U256::from(self.rng.u8(1..9)).wrapping_neg(),
            10 => (U256::ONE << self.rng.u16(..int.bits)) - near,
            _ => U256::from_limbs([(); 4].map(|()| self.rng.u64(..))),
        };
        digits(int, int.wrap(word))
    }

    pub(super) fn number(&mut self, int: IntType) -> String {
        match self.rng.u8(..30) {
            0 => format!("{int}::MAX"),
            1 => format!("{int}::MIN"),
            _ => with_type(int, &self.digits(int)),
        }
    }

    pub(super) fn arithmetic(&mut self, int: IntType) -> String {
        let ty = Type::Int(int);
        match self.rng.u8(..16) {
            0..=2 => {
                let from =
                    self.ty_where(|ty| matches!(ty, Type::Int(_) | Type::Bool | Type::Enum(_)));
                format!("({} as {ty})", self.expr(&from))
            }
            3 => match self.expr(&ty) {
                // A length would be a `usize` here, as in Rust.
                operand if operand.contains(".len()") => format!("(!({operand} as {ty}))"),
                operand => format!("(!{operand})"),
            },
            4 if int.signed && self.reckless() => format!("(-{})", self.expr(&ty)),
            4 if int.signed => format!("(-({} | 1))", self.expr(&ty)),
            5 => self.measure(int),
            6 => self.at_the_edge(int),
            7 => self.under_a_condition(int),
            8 if self.chance(20) => {
                format!("({} % 4).pow({} % 5)", self.expr(&ty), self.expr(&Type::U8))
            }
            8 if self.chance(30) => {
                let hash = self.expr(&Type::B256);
                match self.rng.u8(..3) {
                    0 => format!("({hash}[{} % 32] as {ty})", self.expr(&Type::U8)),
                    1 => format!("({hash} as U256 as {ty})"),
                    _ => format!("({} as U256 as {ty})", self.expr(&Type::Address)),
                }
            }
            9 if self.chance(60) => self.integer_method(int),
            8 => {
                let method =
                    self.pick(&["wrapping_add", "wrapping_sub", "wrapping_mul", "min", "max"]);
                format!("{}.{method}({})", self.expr(&ty), self.hinted(&ty))
            }
            _ => {
                let left = self.expr(&ty);
                let (op, right) = self.operation(int);
                match op {
                    "+" | "-" | "*" if self.reckless() => format!("({left} {op} {right})"),
                    "+" => format!("(({left} >> 1u8) + {right})"),
                    "-" => format!("(({left} / 2 | 16) - {right})"),
                    "*" => format!("({left} / 16 * {right})"),
                    _ => format!("({left} {op} {right})"),
                }
            }
        }
    }

    fn integer_method(&mut self, int: IntType) -> String {
        let ty = Type::Int(int);
        let receiver = self.expr(&ty);
        let call = match self.rng.u8(..6) {
            0 => format!(
                "{}()",
                self.pick(&["count_ones", "leading_zeros", "trailing_zeros"])
            ),
            1 => format!("abs_diff({})", self.hinted(&ty)),
            2 => format!("clamp(2, {} & 7 | 2)", self.expr(&ty)),
            3 if int.signed => "saturating_abs()".into(),
            3 => format!("div_ceil({} | 1)", self.expr(&ty)),
            _ => format!(
                "saturating_{}({})",
                self.pick(&["add", "sub", "mul"]),
                self.hinted(&ty)
            ),
        };
        format!("(({receiver} as {ty}).{call} as {ty})")
    }

    /// An operator and a right operand that is small, or that it can take.
    pub(super) fn operation(&mut self, int: IntType) -> (&'static str, String) {
        let op = self.pick(&["+", "+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>"]);
        let is_shift = matches!(op, "<<" | ">>");
        let ty = if is_shift {
            self.unsigned_type()
        } else {
            Type::Int(int)
        };
        let right = match op {
            _ if self.reckless() => self.expr(&ty),
            _ if is_shift && self.chance(50) => format!("{}u8", self.rng.u16(..int.bits)),
            _ if is_shift => format!("({} & {})", self.expr(&ty), int.bits - 1),
            "&" | "|" | "^" => self.hinted(&ty),
            _ if self.chance(35) => self.pick(&[1, 1, 2, 3, 4, 8, 10]).to_string(),
            "/" | "%" => format!("({} | 1)", self.expr(&ty)),
            _ => format!("({} % 16)", self.expr(&ty)),
        };
        (op, right)
    }

    /// A length, or a fact about the chain.
    fn measure(&mut self, int: IntType) -> String {
        let facts = [
            "now()",
            "block_number()",
            match (self.has_instances, self.has_id) {
                (false, _) => "balance()",
                (true, false) => "now()",
                (true, true) => "(instance() as U256)",
            },
            "chain_id()",
            "value()",
        ];
        let measured = match self.place(false, |ty| {
            matches!(
                ty,
                Type::Vec(_) | Type::Bytes | Type::String | Type::Array(..)
            )
        }) {
            Some(place) if self.chance(60) => {
                self.guarded_value(&place, &format!("{}.len()", place.text), &Type::U256)
            }
            _ if self.may(Power::Write) => self.pick(&facts).into(),
            _ if self.may(Power::Read) => self.pick(&facts[..4]).into(),
            _ => self.expr(&Type::U256),
        };
        if int == IntType::U256 {
            measured
        } else {
            format!("({measured} as {int})")
        }
    }

    /// An operation on a masked value that just fits for the largest one, or just does not.
    fn at_the_edge(&mut self, int: IntType) -> String {
        let mask = U256::from(self.pick(&[1, 3, 7]));
        let masked = format!("({} & {mask})", self.expr(&Type::Int(int)));
        self.edge(int, &masked, mask)
    }

    /// The same, where a comparison bounds the value.
    fn under_a_condition(&mut self, int: IntType) -> String {
        let ty = Type::Int(int);
        let Some(place) = self.place_of(false, &ty) else {
            return self.at_the_edge(int);
        };
        let (x, bound) = (&place.text, U256::from(self.rng.u8(1..4)));
        let (op, other) = (self.pick(&COMPARISONS), self.leaf(&ty));
        let (condition, value) = match self.rng.u8(..5) {
            0 if self.reckless() => (format!("{x} {op} {bound}"), self.edge(int, x, bound)),
            0 => (format!("{x} >= {bound}"), format!("{x} - {bound}")),
            1 => (
                format!("{x} > {other} && {other} >= 0"),
                format!("{x} - {other}"),
            ),
            2 => (
                format!("!({x} > {bound} || {x} < 0)"),
                self.edge(int, x, bound),
            ),
            3 => (format!("{x} > 0"), format!("{other} / {x}")),
            _ => (
                format!("{x} >= 0 && {x} <= {bound}"),
                self.edge(int, x, bound),
            ),
        };
        let chosen = format!("(if {condition} {{ {value} }} else {{ {other} }})");
        self.guarded_value(&place, &chosen, &ty)
    }

    fn edge(&mut self, int: IntType, operand: &str, largest: U256) -> String {
        let beyond = U256::from(self.reckless() || self.reckless() || self.reckless());
        match self.rng.u8(..3) {
            0 => format!("({operand} + {})", int.max() - largest + beyond),
            1 => format!(
                "({operand} * {})",
                (int.max() / largest).saturating_add(beyond).min(int.max())
            ),
            _ => format!(
                "({} - {operand})",
                digits(int, int.min() + largest - beyond)
            ),
        }
    }
}

/// A literal whose type does not depend on its context.
pub fn with_type(int: IntType, digits: &str) -> String {
    match (int.is_primitive(), digits.starts_with('-')) {
        (false, _) => format!("({digits} as {int})"),
        (_, true) => format!("({digits}{int})"),
        (_, false) => format!("{digits}{int}"),
    }
}

fn digits(int: IntType, word: U256) -> String {
    if int.signed {
        I256::from_raw(word).to_string()
    } else {
        word.to_string()
    }
}
