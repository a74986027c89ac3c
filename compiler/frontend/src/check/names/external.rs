//! Paths into other crates, of which the contract knows only its built-ins.

use crate::check::prelude::is_built_in_type;

/// The functions of `std::iter`, which the library has.
const ITERATOR_SOURCES: [&str; 8] = [
    "empty",
    "from_fn",
    "once",
    "repeat",
    "repeat_n",
    "repeat_with",
    "successors",
    "zip",
];

/// The path one step further. Every path to a built-in comes out as its shortest: `["U256"]`,
/// `["Some"]`, `["mem", "swap"]`.
pub fn extend(path: &[String], name: &str) -> Vec<String> {
    let prefix: Vec<&str> = path.iter().map(String::as_str).collect();
    // The module `std::u8` has the constants of the type, but is not the type.
    if matches!(prefix[..], ["std" | "core"]) && is_primitive_type(name) {
        return vec!["std".to_owned(), name.to_owned()];
    } else if let ["std", module] = prefix[..] {
        return vec![module.to_owned(), name.to_owned()];
    }
    let starts_over = match (&prefix[..], name) {
        ([first], _) if has_built_ins(first) => true,
        (["prelude" | "primitive" | "primitives" | "aliases"], _)
        | (["v1" | "rust_2021" | "rust_2024"], _)
        | (["alloy" | "revm"], "primitives")
        | (["vec"], "Vec")
        | (["string"], "String")
        | (["option"], "Option")
        | (["cmp"], "Ordering" | "Reverse")
        | (["default"], "Default")
        | (["result"], "Result")
        | (["marker"], "PhantomData")
        | (["num"], "TryFromIntError")
        | (["Result"], "Ok" | "Err")
        | (["Option"], "Some" | "None") => true,
        _ => false,
    };
    let kept = if starts_over { &[] } else { path };
    kept.iter().cloned().chain([name.to_owned()]).collect()
}

pub fn is_primitive_type(name: &str) -> bool {
    name.starts_with(char::is_lowercase) && is_built_in_type(name)
}

pub fn has_built_ins(crate_name: &str) -> bool {
    ["std", "core", "alloc", "prisma", "alloy_primitives"].contains(&crate_name)
}

/// Whether `use path::*` brings in a built-in that is not in scope without it.
pub fn glob_has(path: &[String], name: &str) -> bool {
    path == ["mem"] && ["swap", "take", "replace"].contains(&name)
        || path == ["cmp"] && ["min", "max"].contains(&name)
        || path == ["iter"] && ITERATOR_SOURCES.contains(&name)
}

/// Whether a path of two segments is a built-in function, and not a member of a type.
pub fn is_function(path: &[String]) -> bool {
    path == ["Default", "default"]
        || matches!(path, [module, name] if glob_has(std::slice::from_ref(module), name))
}
