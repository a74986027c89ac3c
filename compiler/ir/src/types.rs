//! The types of contract code.

use super::Variant;
use alloy_primitives::U256;
use std::fmt;
use std::sync::Arc;

/// No array has length zero, no struct is empty, and the unit type is never part of another type
/// nor the type of a local or field: see [`Type::nothing`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Bool,
    Int(IntType),
    Address,
    /// Of 1 to 32 bytes.
    FixedBytes(u8),
    /// A commitment to a value of this type. It is a `B256` to all but the front end and clients:
    /// see [`Program::without_seals`](super::Program::without_seals).
    Sealed(Arc<Type>),
    Enum(Arc<EnumType>),
    Bytes,
    /// Bytes that the contract does not check to be UTF-8.
    String,
    Array(Arc<Type>, usize),
    Vec(Arc<Type>),
    Tuple(Arc<[Type]>),
    Struct(Arc<StructType>),
    /// Only in fields, never inside a `Vec`. A value that contains one is never read or written
    /// whole. A key that is not a word is hashed first: see [`Type::key_word`].
    Map(Arc<Type>, Arc<Type>),
}

/// The sign and width of an integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct IntType {
    pub signed: bool,
    /// A multiple of 8, up to 256.
    pub bits: u16,
    /// `usize`, which only clients tell from `u64`.
    pub is_size: bool,
}

/// Variants count from zero; there are 1 to 256. The ABI type is `uint8`.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct EnumType {
    pub module: String,
    pub name: String,
    pub variants: Vec<String>,
    pub kind: EnumKind,
}

/// What an enum stands for.
#[derive(Debug, PartialEq, Eq, Hash)]
pub enum EnumKind {
    Plain,
    /// What `as` gives for each variant in the source, as a signed word. The front end applies it.
    Numbered(Vec<U256>),
    /// The first member of an enum with fields: see [`Variant`].
    Tag,
    /// The address behind an `#[interface]`. The front end turns it into an `Address` in the end.
    Interface,
}

/// The definition of a struct.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct StructType {
    pub module: String,
    pub name: String,
    /// For the parameters of a generic one. The members have them filled in.
    pub arguments: Vec<GenericArgument>,
    /// The members of a tuple struct are called `0`, `1` and so on.
    pub members: Vec<(String, Type)>,
    /// Empty, unless it stands for an `Option` or an enum with fields.
    pub variants: Vec<Variant>,
}

/// What stands for a generic parameter.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum GenericArgument {
    Type(Type),
    /// A word of this type.
    Const(U256, Type),
}

impl GenericArgument {
    pub fn as_type(&self) -> Option<&Type> {
        match self {
            GenericArgument::Type(ty) => Some(ty),
            GenericArgument::Const(..) => None,
        }
    }
}

impl fmt::Display for GenericArgument {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            GenericArgument::Type(ty) => ty.fmt(f),
            GenericArgument::Const(word, Type::Bool) => (!word.is_zero()).fmt(f),
            GenericArgument::Const(word, _) => alloy_primitives::I256::from_raw(*word).fmt(f),
        }
    }
}

impl Type {
    pub const U8: Type = Type::Int(IntType::U8);
    pub const U256: Type = Type::Int(IntType::U256);
    pub const USIZE: Type = Type::Int(IntType::USIZE);
    pub const B256: Type = Type::FixedBytes(32);

    pub fn unit() -> Type {
        Type::Tuple(Arc::new([]))
    }

    pub fn is_unit(&self) -> bool {
        matches!(self, Type::Tuple(members) if members.is_empty())
    }

    /// Whether a value is one EVM word: see [`Value::Word`](super::Value::Word).
    pub fn is_word(&self) -> bool {
        matches!(
            self,
            Type::Bool
                | Type::Int(_)
                | Type::Address
                | Type::FixedBytes(_)
                | Type::Sealed(_)
                | Type::Enum(_)
        )
    }

    pub fn is_interface(&self) -> bool {
        matches!(self, Type::Enum(def) if def.kind == EnumKind::Interface)
    }

    pub fn as_int(&self) -> Option<IntType> {
        match self {
            Type::Int(int) => Some(*int),
            _ => None,
        }
    }

    /// The number of zero bits that follow the bytes in a word of `FixedBytes`. For any other type,
    /// zero.
    pub fn padding(&self) -> usize {
        match self {
            Type::FixedBytes(length) => 256 - 8 * usize::from(*length),
            _ => 0,
        }
    }

    /// Whether it is a `bool` or an integer that Rust has itself.
    pub fn is_primitive(&self) -> bool {
        *self == Type::Bool || self.as_int().is_some_and(IntType::is_primitive)
    }

    pub fn is_unsigned(&self) -> bool {
        self.as_int().is_some_and(|int| !int.signed)
    }

    /// The member types of a tuple or struct, and none for any other type.
    pub fn members(&self) -> Vec<&Type> {
        match self {
            Type::Tuple(members) => members.iter().collect(),
            Type::Struct(def) => def.members.iter().map(|(_, ty)| ty).collect(),
            _ => Vec::new(),
        }
    }

    /// What indexing gives, for an array, `Vec`, `Bytes` or `Map`.
    pub fn element(&self) -> Option<&Type> {
        match self {
            Type::Array(element, _) | Type::Vec(element) | Type::Map(_, element) => Some(element),
            Type::Bytes => Some(&Type::U8),
            _ => None,
        }
    }

    /// The type of the expression in an [`Access::Key`](super::Access::Key) for keys of this type.
    pub fn key_word(&self) -> &Type {
        if self.is_word() { self } else { &Type::B256 }
    }

    /// Whether this type or any part of it satisfies `test`.
    pub fn contains(&self, test: &impl Fn(&Type) -> bool) -> bool {
        test(self)
            || match self {
                Type::Array(inner, _) | Type::Vec(inner) | Type::Map(_, inner) => {
                    inner.contains(test)
                }
                _ => self.members().iter().any(|member| member.contains(test)),
            }
    }

    pub fn contains_map(&self) -> bool {
        self.contains(&|ty| matches!(ty, Type::Map(..)))
    }

    /// Whether the ABI encodes this type behind an offset.
    pub fn is_dynamic(&self) -> bool {
        self.contains(&|ty| matches!(ty, Type::Bytes | Type::String | Type::Vec(_)))
    }

    /// The ABI parameters that a message or result of this type becomes: one per tuple element.
    pub fn spread(&self) -> Vec<Type> {
        match self {
            Type::Tuple(members) => members.to_vec(),
            _ => vec![self.clone()],
        }
    }
}

impl IntType {
    pub const U8: IntType = IntType::new(false, 8);
    pub const U32: IntType = IntType::new(false, 32);
    pub const I32: IntType = IntType::new(true, 32);
    pub const U256: IntType = IntType::new(false, 256);
    pub const I256: IntType = IntType::new(true, 256);
    pub const USIZE: IntType = IntType {
        is_size: true,
        ..IntType::new(false, 64)
    };

    pub const fn new(signed: bool, bits: u16) -> IntType {
        IntType {
            signed,
            bits,
            is_size: false,
        }
    }

    /// Whether Rust has this type itself. The others are alloy's.
    pub fn is_primitive(self) -> bool {
        self.bits.is_power_of_two() && self.bits <= 128
    }

    /// The largest value, as a word.
    pub fn max(self) -> U256 {
        U256::MAX >> (256 - usize::from(self.bits) + usize::from(self.signed))
    }

    /// The smallest value, as a word.
    pub fn min(self) -> U256 {
        if self.signed { !self.max() } else { U256::ZERO }
    }

    /// Keeps the low bits of `word` and extends them, as `as` does.
    pub fn wrap(self, word: U256) -> U256 {
        if self.signed && word.bit(usize::from(self.bits) - 1) {
            word | self.min()
        } else {
            word & self.max()
        }
    }
}

impl fmt::Display for IntType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let letter = match (self.signed, self.is_primitive()) {
            _ if self.is_size => return f.write_str("usize"),
            (false, true) => 'u',
            (true, true) => 'i',
            (false, false) => 'U',
            (true, false) => 'I',
        };
        write!(f, "{letter}{}", self.bits)
    }
}

/// As a Prisma program writes it.
impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Type::Bool => f.write_str("bool"),
            Type::Int(int) => int.fmt(f),
            Type::Address => f.write_str("Address"),
            Type::FixedBytes(32) => f.write_str("B256"),
            Type::FixedBytes(length) => write!(f, "FixedBytes<{length}>"),
            Type::Sealed(secret) => write!(f, "Sealed<{secret}>"),
            _ if self.is_nothing() => f.write_str("()"),
            Type::Enum(def) => f.write_str(&def.name),
            Type::Bytes => f.write_str("Bytes"),
            Type::String => f.write_str("String"),
            Type::Array(element, length) => write!(f, "[{element}; {length}]"),
            Type::Vec(element) => write!(f, "Vec<{element}>"),
            Type::Tuple(members) if members.len() == 1 => write!(f, "({},)", members[0]),
            Type::Tuple(members) => {
                let members: Vec<String> = members.iter().map(Type::to_string).collect();
                write!(f, "({})", members.join(", "))
            }
            _ if let Some(payload) = self.as_option() => write!(f, "Option<{payload}>"),
            Type::Struct(def) if def.arguments.is_empty() => f.write_str(&def.name),
            Type::Struct(def) => {
                let arguments: Vec<String> =
                    def.arguments.iter().map(ToString::to_string).collect();
                write!(f, "{}<{}>", def.name, arguments.join(", "))
            }
            Type::Map(key, value) => write!(f, "Map<{key}, {value}>"),
        }
    }
}
