//! The functions that the IR has built in.

use super::{ProductId, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Builtin {
    Keccak256,
    Sha256,
    /// Any arguments, to `Bytes`.
    AbiEncode,
    /// To `Bytes`, as Solidity packs: from words, `Bytes`, `String`, and arrays and `Vec`s of words,
    /// whose elements take 32 bytes each.
    AbiEncodePacked,
    /// From `Bytes` to the expression's type. Reverts without data unless they are a valid encoding
    /// of its `spread()`.
    AbiDecode,
    /// `(bytes, start, end)`. Fails with [`Panic::OutOfBounds`](super::Panic::OutOfBounds) unless
    /// `start <= end <= bytes.len()`.
    Slice,
    /// The digits of a number, without leading zeros.
    Decimal,
    /// `(hash, v, r, s)`. Reverts without data if the precompile finds no signer.
    Ecrecover,
    /// Gives the zero address in that case.
    EcrecoverOrZero,
    /// `(a + b) % m`, `(a * b) % m` and `(a * b) / m`, computed on whole numbers. They fail with
    /// [`Panic::DivisionByZero`](super::Panic::DivisionByZero), and the last also with
    /// [`Panic::Overflow`](super::Panic::Overflow).
    AddMod,
    MulMod,
    MulDiv,
    BalanceOf,
    HasCode,
    /// That of the current message. It is empty while the contract is deployed.
    Calldata,
    /// `(to, amount, data) -> (success, answer)`, with all gas.
    RawCall,
    /// `(to, data) -> (success, answer)`, with all gas.
    StaticCall,
    /// From the arguments of the product's `init`, and then an amount, to the new contract's address.
    /// The constructor's revert data is passed on.
    Create(ProductId),
}

impl Builtin {
    /// `None` if they are not always the same.
    pub fn parameters(self) -> Option<Vec<Type>> {
        Some(match self {
            Builtin::AbiEncode | Builtin::AbiEncodePacked | Builtin::Create(_) => return None,
            Builtin::Keccak256 | Builtin::Sha256 | Builtin::AbiDecode => vec![Type::Bytes],
            Builtin::Slice => vec![Type::Bytes, Type::U256, Type::U256],
            Builtin::Decimal => vec![Type::U256],
            Builtin::Ecrecover | Builtin::EcrecoverOrZero => {
                vec![Type::B256, Type::U8, Type::B256, Type::B256]
            }
            Builtin::AddMod | Builtin::MulMod | Builtin::MulDiv => vec![Type::U256; 3],
            Builtin::BalanceOf | Builtin::HasCode => vec![Type::Address],
            Builtin::Calldata => Vec::new(),
            Builtin::RawCall => vec![Type::Address, Type::U256, Type::Bytes],
            Builtin::StaticCall => vec![Type::Address, Type::Bytes],
        })
    }

    /// `None` if it is not always the same.
    pub fn result(self) -> Option<Type> {
        Some(match self {
            Builtin::AbiDecode => return None,
            Builtin::Keccak256 | Builtin::Sha256 => Type::B256,
            Builtin::AbiEncode | Builtin::AbiEncodePacked | Builtin::Slice | Builtin::Calldata => {
                Type::Bytes
            }
            Builtin::Decimal => Type::String,
            Builtin::Ecrecover | Builtin::EcrecoverOrZero | Builtin::Create(_) => Type::Address,
            Builtin::AddMod | Builtin::MulMod | Builtin::MulDiv | Builtin::BalanceOf => Type::U256,
            Builtin::HasCode => Type::Bool,
            Builtin::RawCall | Builtin::StaticCall => Type::Tuple([Type::Bool, Type::Bytes].into()),
        })
    }

    /// As a program writes it, if it can.
    pub fn name(self) -> &'static str {
        match self {
            Builtin::Keccak256 => "keccak256",
            Builtin::Sha256 => "sha256",
            Builtin::AbiEncode => "abi_encode",
            Builtin::AbiEncodePacked => "abi_encode_packed",
            Builtin::AbiDecode => "abi_decode",
            Builtin::Slice => "slice",
            Builtin::Decimal => "decimal",
            Builtin::Ecrecover => "ecrecover",
            Builtin::EcrecoverOrZero => "ecrecover_or_zero",
            Builtin::AddMod => "add_mod",
            Builtin::MulMod => "mul_mod",
            Builtin::MulDiv => "mul_div",
            Builtin::BalanceOf => "balance_of",
            Builtin::HasCode => "has_code",
            Builtin::Calldata => "calldata",
            Builtin::RawCall => "call",
            Builtin::StaticCall => "static_call",
            Builtin::Create(_) => "deploy",
        }
    }
}
