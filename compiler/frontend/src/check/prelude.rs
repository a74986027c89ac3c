//! The names that are in scope without an import.

use prisma_ir::{Builtin, Environment, IntType, Type};

/// The functions that have a rule of their own in `infer::builtins`.
const OTHERS: [&str; 16] = [
    "revert_with",
    "sha256",
    "abi_decode",
    "try_ecrecover",
    "await_cl",
    "await_paid",
    "await_stake",
    "await_open",
    "require",
    "revert",
    "emit",
    "keccak256",
    "hash_struct",
    "abi_encode",
    "abi_encode_packed",
    "eth_signed",
];

pub fn is_built_in(name: &str) -> bool {
    is_built_in_type(name)
        || built_in_functions().any(|it| it == name)
        || [
            "Anyone", "Default", "Err", "None", "Ok", "Some", "cmp", "mem",
        ]
        .contains(&name)
}

pub fn built_in_functions<'a>() -> impl Iterator<Item = &'a str> {
    let values = Environment::ALL.iter().map(|it| it.name());
    values
        .chain(Builtin::PLAIN.iter().map(|it| it.name()))
        .chain(OTHERS)
}

pub fn is_built_in_type(name: &str) -> bool {
    primitive(name).is_some()
        || [
            "FixedBytes",
            "Map",
            "Option",
            "PhantomData",
            "Result",
            "Reverse",
            "Sealed",
            "Vec",
            "str",
        ]
        .contains(&name)
}

/// A built-in type without arguments.
pub fn primitive(name: &str) -> Option<Type> {
    Some(match name {
        "bool" => Type::Bool,
        "usize" => Type::USIZE,
        "Ordering" => Type::ordering(),
        "TryFromIntError" => Type::narrowing_error(),
        "Address" => Type::Address,
        "B256" => Type::B256,
        "Bytes" => Type::Bytes,
        "String" => Type::String,
        _ => Type::Int(integer(name)?),
    })
}

/// Rust's own names, and alloy's for every width of whole bytes.
fn integer(name: &str) -> Option<IntType> {
    let (letter, width) = name.split_at_checked(1)?;
    let int = IntType::new(letter.eq_ignore_ascii_case("i"), width.parse().ok()?);
    let is_spelled =
        matches!(letter, "U" | "I") || matches!(letter, "u" | "i") && int.is_primitive();
    let exists = int.bits.is_multiple_of(8) && (8..=256).contains(&int.bits);
    (is_spelled && exists && width == int.bits.to_string()).then_some(int)
}

/// What to write instead of a familiar Rust type.
pub fn replacement(name: &str) -> Option<&'static str> {
    Some(match name {
        "isize" => "use `I256` or another signed type",
        "f32" | "f64" => "the EVM has no floating point: use a scaled integer such as `U256`",
        "char" => "use `u8`, as in `b'a'`",
        "str" => "use `String`",
        "HashMap" | "BTreeMap" | "HashSet" | "BTreeSet" => "use a `Map<K, V>` field",
        "VecDeque" => "use a `Vec` and the index of its front, or a `Map` with two counters",
        "BinaryHeap" => "use a `Vec`, and `max` or `sort`",
        "Range" | "RangeInclusive" => "keep its two ends, or take an `impl Iterator`",
        "Wrapping" => "write `wrapping_add` and the like",
        "Box" | "Rc" | "Arc" => "use the value itself: nothing aliases",
        _ => return None,
    })
}
