//! Which types convert to which, and which have an order.

use prisma_ir::{IntType, Type};

/// A comparison is written out word by word.
const MAX_ORDERED_WORDS: usize = 32;

#[derive(Clone, Copy)]
pub enum Conversion {
    /// `as`.
    Cast,
    /// `from` and `into`.
    Lossless,
}

impl Conversion {
    pub fn allows(self, from: &Type, to: &Type) -> bool {
        match self {
            _ if from == to => true,
            _ if from.is_interface() => *to == Type::Address,
            Conversion::Cast => can_cast(from, to),
            Conversion::Lossless => is_lossless(from, to),
        }
    }

    pub fn help(self) -> &'static str {
        match self {
            Conversion::Cast => {
                "`as` converts integers, `bool` and enums to integers, `FixedBytes` to and from \
                 the unsigned type of their width, and `Address` to and from `U160` and `U256`"
            }
            Conversion::Lossless => {
                "`from` and `into` never lose a value; `as` converts between all integer types"
            }
        }
    }
}

pub fn refusal(to: &Type) -> String {
    format!("cannot be converted to `{to}` this way")
}

/// A constant of the types that literals default to converts to any integer type that it fits.
pub fn may_fit(from: &Type, to: &Type) -> bool {
    [Type::U256, Type::USIZE].contains(from) && to.as_int().is_some()
}

fn can_cast(from: &Type, to: &Type) -> bool {
    match (from, to) {
        (Type::Int(_) | Type::Bool | Type::Enum(_), Type::Int(_)) => true,
        (Type::Address, &Type::U256) | (&Type::U256, Type::Address) => true,
        _ => has_same_bytes(from, to),
    }
}

fn is_lossless(from: &Type, to: &Type) -> bool {
    match (from, to) {
        (Type::Int(from), Type::Int(to)) => to.bits > from.bits && (to.signed || !from.signed),
        (Type::Bool, Type::Int(_)) | (Type::String, Type::Bytes) => true,
        (Type::Array(..) | Type::Vec(_) | Type::Bytes, Type::Vec(_) | Type::Bytes) => {
            from.element() == to.element()
        }
        (Type::Array(byte, length), word @ (Type::FixedBytes(_) | Type::Address))
        | (word @ (Type::FixedBytes(_) | Type::Address), Type::Array(byte, length)) => {
            **byte == Type::U8
                && as_number(word)
                    .as_int()
                    .is_some_and(|it| usize::from(it.bits) == 8 * length)
        }
        _ => has_same_bytes(from, to),
    }
}

/// The unsigned type with as many bytes as `FixedBytes` or an `Address`.
pub fn as_number(ty: &Type) -> Type {
    let bits = match ty {
        Type::FixedBytes(length) => 8 * u16::from(*length),
        Type::Address => 160,
        _ => return ty.clone(),
    };
    Type::Int(IntType::new(false, bits))
}

fn has_same_bytes(from: &Type, to: &Type) -> bool {
    match (from, to) {
        (Type::Sealed(_), other) | (other, Type::Sealed(_)) => *other == Type::B256,
        _ => as_number(from) == as_number(to),
    }
}

pub fn has_order(ty: &Type) -> bool {
    !ty.is_unit() && !ty.is_dynamic() && !ty.contains_map() && words(ty) <= MAX_ORDERED_WORDS
}

fn words(ty: &Type) -> usize {
    match ty {
        Type::Array(element, length) => length.saturating_mul(words(element)),
        _ => ty.members().into_iter().map(words).sum::<usize>().max(1),
    }
}
