//! Spells a prepared program as a Solidity file.

mod builtins;
mod calls;
mod checks;
mod codec;
mod contract;
mod errors;
mod expr;
mod function;
mod helpers;
mod sequences;
mod state;
mod stmt;
mod store;
mod types;
mod unit;
mod values;

pub use contract::contract;
pub use unit::Unit;

use super::Dialect;
use super::lent::Lent;
use super::names::Scope;

use prisma_ir::{Answers, Place, Program, Type};
use prisma_middle::analysis::{Footprints, Ownership};
use std::collections::{HashMap, HashSet};

/// The names in a file, and the declarations that its functions have asked for so far.
struct File<'a> {
    program: &'a Program,
    dialect: Dialect,
    answers: Answers,
    footprints: Footprints,
    ownership: Ownership,
    lent: Lent,
    scope: Scope,
    fields: Vec<String>,
    functions: Vec<String>,
    /// The phase, if it is declared wider than its type.
    wide_phase: Option<Place>,
    /// By event: whether it has a declaration, or is logged by hand.
    declared_events: Vec<bool>,
    /// Likewise by error.
    declared_errors: Vec<bool>,
    /// The names of the contracts that this one creates.
    children: Vec<String>,
    struct_names: HashMap<Type, (String, Vec<String>)>,
    structs: Vec<String>,
    variant_names: HashMap<Type, Vec<String>>,
    variants: Vec<String>,
    interfaces: Vec<calls::Interface>,
    /// How many checks give each reason.
    reasons: HashMap<String, usize>,
    /// The types of the parameters whose words are checked only when they are read.
    lazily_checked: HashSet<&'a Type>,
    /// By what a helper does, and to what.
    helper_names: HashMap<String, String>,
    helpers: Vec<String>,
}

fn list(parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().collect::<Vec<_>>().join(", ")
}

fn indent(text: &str) -> String {
    let line = |line: &str| {
        if line.is_empty() {
            String::new()
        } else {
            format!("    {line}")
        }
    };
    text.lines().map(line).collect::<Vec<_>>().join("\n")
}

fn braces(lines: &[String]) -> String {
    match lines {
        [] => "{}".to_owned(),
        _ => format!("{{\n{}\n}}", indent(&lines.join("\n"))),
    }
}
