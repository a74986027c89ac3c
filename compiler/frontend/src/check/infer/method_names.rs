//! The names of the built-in methods, by the type that has them.

/// Of every type with an order.
pub const ORDER: &[&str] = &["cmp", "min", "max"];

/// Of `std::cmp::Ordering`.
pub const ORDERING: &[&str] = &["reverse", "then"];

pub const STRING: &[&str] = &[
    "len",
    "is_empty",
    "clear",
    "push_str",
    "reserve",
    "as_bytes",
    "as_str",
    "bytes",
    "to_string",
    "to_owned",
];

pub const ADDRESS: &[&str] = &["transfer", "call", "static_call", "is_zero"];

/// Those of `Bytes` that `FixedBytes` has too.
pub const AS_BYTES: &[&str] = &["len", "iter", "get", "first", "last", "contains"];

pub const NARROWING: &[&str] = &["try_into", "to"];

pub const INTEGER: &[&str] = &[
    "clamp",
    "pow",
    "is_zero",
    "abs",
    "abs_diff",
    "unsigned_abs",
    "signum",
    "div_ceil",
    "rem_euclid",
    "isqrt",
    "count_ones",
    "count_zeros",
    "leading_zeros",
    "trailing_zeros",
    "wrapping_add",
    "wrapping_sub",
    "wrapping_mul",
    "wrapping_neg",
    "checked_add",
    "checked_sub",
    "checked_mul",
    "checked_div",
    "checked_rem",
    "checked_pow",
    "checked_neg",
    "checked_abs",
    "checked_shl",
    "checked_shr",
    "saturating_add",
    "saturating_sub",
    "saturating_mul",
    "saturating_div",
    "saturating_pow",
    "saturating_neg",
    "saturating_abs",
    "overflowing_add",
    "overflowing_sub",
    "overflowing_mul",
];

pub const OPTION: &[&str] = &[
    "is_some",
    "is_none",
    "unwrap",
    "expect",
    "unwrap_or",
    "unwrap_or_default",
    "unwrap_or_else",
    "take",
    "replace",
    "get_or_insert",
    "is_some_and",
    "is_none_or",
    "map",
    "map_or",
    "and_then",
    "filter",
    "or",
    "or_else",
    "ok_or",
    "ok_or_else",
    "as_ref",
    "as_mut",
    "iter",
    "iter_mut",
    "into_iter",
    "copied",
    "cloned",
];

/// Of arrays, `Vec`s and `Bytes`.
pub const SEQUENCE: &[&str] = &[
    "len",
    "is_empty",
    "contains",
    "iter",
    "iter_mut",
    "into_iter",
    "get",
    "get_mut",
    "first",
    "first_mut",
    "last",
    "last_mut",
    "swap",
    "reverse",
    "fill",
    "sort",
    "sort_unstable",
    "sort_by",
    "sort_by_key",
    "sort_unstable_by",
    "sort_unstable_by_key",
    "copy_from_slice",
    "windows",
    "as_slice",
    "to_vec",
];

/// Of `Vec`s and `Bytes`.
pub const GROWABLE: &[&str] = &[
    "push",
    "pop",
    "clear",
    "insert",
    "remove",
    "swap_remove",
    "truncate",
    "resize",
    "retain",
    "drain",
    "extend",
    "extend_from_slice",
    "reserve",
];

pub const ARRAY: &[&str] = &["map"];

pub const MAP: &[&str] = &["insert", "remove"];

pub const ADAPTERS: &[&str] = &[
    "map",
    "filter",
    "filter_map",
    "flatten",
    "flat_map",
    "cycle",
    "zip",
    "chain",
    "step_by",
    "skip",
    "take",
    "skip_while",
    "take_while",
    "enumerate",
    "rev",
    "copied",
    "cloned",
    "into_iter",
];

pub const CONSUMERS: &[&str] = &[
    "sum",
    "product",
    "count",
    "len",
    "any",
    "all",
    "min",
    "max",
    "min_by",
    "max_by",
    "min_by_key",
    "max_by_key",
    "find",
    "find_map",
    "position",
    "next",
    "nth",
    "last",
    "fold",
    "for_each",
    "collect",
];
