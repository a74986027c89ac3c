//! Random programs that are also plain Rust.
//!
//! Few names serve for many items, so they shadow and clash all the time. The generator knows what
//! sort of thing each name is, to write code that is valid, but never what its value is.

mod expressions;
mod items;
mod patterns;
mod values;

use fastrand::Rng;
use std::collections::BTreeMap;

const VALUES: &[&str] = &["A", "B", "low", "f", "g", "x", "sender", "sha256"];
const TYPES: &[&str] = &["T", "U", "Address", "u16", "U24"];
const MODULES: &[&str] = &["m", "n", "k"];

pub fn program(seed: u64) -> String {
    let mut generator = Generator {
        rng: Rng::with_seed(seed),
        modules: Vec::new(),
        enums: Vec::new(),
        items: 0,
        here: Place::default(),
    };
    let mut groups: BTreeMap<&str, String> = BTreeMap::new();
    for _ in 0..generator.rng.usize(1..6) {
        let (group, name) = (
            generator.pick(&["", "", "v1", "v2"]),
            generator.pick(MODULES),
        );
        let path = if group.is_empty() {
            name.to_owned()
        } else {
            format!("{group}::{name}")
        };
        if generator.modules.iter().all(|it| it.path != path) {
            *groups.entry(group).or_default() += &generator.module(name, path);
        }
    }
    let app = generator.module("app", "app".to_owned());
    let groups = groups.into_iter().map(|(group, modules)| match group {
        "" => modules,
        _ => format!("pub mod {group} {{\n{modules}}}\n"),
    });
    groups.chain([app]).collect()
}

struct Generator {
    rng: Rng,
    /// Those that are complete.
    modules: Vec<Module>,
    /// The variants of each enum without fields.
    enums: Vec<Vec<&'static str>>,
    items: usize,
    here: Place,
}

struct Module {
    /// From the root.
    path: String,
    exports: Names,
}

type Names = BTreeMap<&'static str, Symbol>;

/// What code can use at one point.
#[derive(Clone, Default)]
struct Place {
    /// The way to the root.
    up: &'static str,
    module: Names,
    /// With those of the blocks, and the variables.
    scope: Names,
    /// Further places of type `u32`, such as `self.a`, each with whether it can change.
    fields: Vec<(String, bool)>,
    is_const: bool,
}

/// A number tells items of one sort apart. Constants and variables are `u32`, and functions take
/// and give one.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Symbol {
    Constant(usize),
    Function(usize),
    ConstFunction(usize),
    Alias(usize),
    Enum(usize),
    Variant(usize, usize),
    /// `Empty`, `One(u32)` or `Two { a: u32, b: u32 }`.
    Sum(usize),
    Struct(usize),
    Module(usize),
    Variable {
        is_mutable: bool,
    },
    /// It is ambiguous, or to use it might make a cycle.
    Unusable,
}

impl Generator {
    /// A path to something that is `wanted`.
    fn path(&mut self, wanted: impl Fn(Symbol) -> bool) -> Option<(String, Symbol)> {
        for _ in 0..4 {
            let (prefix, names) = match self.rng.u8(..10) {
                0 => ("self::".to_owned(), self.here.module.clone()),
                1..=3 if let Some((path, module)) = self.module_path() => {
                    (path + "::", self.modules[module].exports.clone())
                }
                _ => (String::new(), self.here.scope.clone()),
            };
            if let Some((name, symbol)) = self.entry(&names, &wanted) {
                return Some((prefix + name, symbol));
            }
        }
        None
    }

    fn module_path(&mut self) -> Option<(String, usize)> {
        let is_module = |it| matches!(it, Symbol::Module(_));
        let (mut path, mut module) = match self.entry(&self.here.scope.clone(), is_module) {
            Some((name, Symbol::Module(module))) if self.chance(60) => (name.to_owned(), module),
            _ => {
                let module = self.rng.choice(0..self.modules.len())?;
                let root = self.pick(&[self.here.up, "crate::"]);
                (format!("{root}{}", self.modules[module].path), module)
            }
        };
        if let Some((name, Symbol::Module(inner))) =
            self.entry(&self.modules[module].exports.clone(), is_module)
            && self.chance(40)
        {
            (path, module) = (format!("{path}::{name}"), inner);
        }
        Some((path, module))
    }

    fn entry(
        &mut self,
        names: &Names,
        wanted: impl Fn(Symbol) -> bool,
    ) -> Option<(&'static str, Symbol)> {
        let entries = names.iter().map(|(&name, &symbol)| (name, symbol));
        self.rng
            .choice(entries.filter(|(_, it)| wanted(*it)).collect::<Vec<_>>())
    }

    /// Brings a variable into scope. It may hide another, or a function.
    fn variable(&mut self, is_mutable: bool, taken: &[&str]) -> &'static str {
        let names = VALUES.iter().chain(&["y", "z", "w"]).copied();
        let free = names.filter(|name| {
            let is_pattern = |names: &Names| {
                matches!(
                    names.get(name),
                    Some(Symbol::Constant(_) | Symbol::Variant(..) | Symbol::Unusable)
                )
            };
            name.starts_with(char::is_lowercase)
                && !is_pattern(&self.here.scope)
                && !taken.contains(name)
        });
        let name = self.pick(&free.collect::<Vec<_>>());
        self.here
            .scope
            .insert(name, Symbol::Variable { is_mutable });
        name
    }

    /// What `write` brings into scope ends with it.
    fn scoped(&mut self, write: impl FnOnce(&mut Self) -> String) -> String {
        let outer = self.here.clone();
        let text = write(self);
        self.here = outer;
        text
    }

    fn new_item(&mut self) -> usize {
        self.items += 1;
        self.items
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }
}
