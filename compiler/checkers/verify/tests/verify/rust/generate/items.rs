//! Modules, their imports and their items.

use super::{Generator, MODULES, Module, Names, Place, Symbol, TYPES, VALUES};

const PUBLIC: &[&str] = &["pub ", "pub ", "pub(crate) "];
const PRIVATE: &[&str] = &["", "", "pub(self) "];
const TRUE: &[&str] = &[
    "#[cfg(all())] ",
    "#[cfg(not(test))] ",
    "#[cfg_attr(test, cfg(any()))] ",
];
const FALSE: &[&str] = &[
    "#[cfg(any())] ",
    "#[cfg(test)] ",
    "#[cfg_attr(true, cfg(false))] ",
];

/// A module while it is written.
#[derive(Default)]
struct Draft {
    lines: Vec<String>,
    /// Its items and its imports by name, each with whether it is public.
    own: Vec<(&'static str, bool)>,
    exported_globs: Names,
}

impl Generator {
    pub fn module(&mut self, name: &str, path: String) -> String {
        let up = if path.contains("::") {
            "super::super::"
        } else {
            "super::"
        };
        self.here = Place {
            up,
            ..Place::default()
        };
        let is_dapp = name == "app" || self.chance(85);
        let mut draft = Draft::default();
        // The names are settled first, as each hides a glob's in all of the module.
        for _ in 0..self.rng.usize(3..9) {
            let pool = self.pick(&[VALUES, VALUES, VALUES, TYPES, TYPES, MODULES]);
            let (name, is_public) = (self.pick(pool), self.chance(75));
            if self.here.scope.insert(name, Symbol::Unusable).is_none() {
                draft.own.push((name, is_public));
            }
        }
        for _ in 0..self.rng.usize(..4) {
            self.glob(&mut draft);
        }
        for (name, is_public) in draft.own.clone() {
            self.here.module = self.here.scope.clone();
            let visibility = self.pick(if is_public { PUBLIC } else { PRIVATE });
            let import =
                (!is_dapp || self.chance(35) || MODULES.contains(&name)).then(|| self.import(name));
            let (line, symbol) = match import.flatten() {
                Some((tree, symbol)) => (
                    format!(
                        "{}{}use {tree};",
                        self.condition(),
                        visibility.replace("pub ", "pub(crate) ")
                    ),
                    symbol,
                ),
                None if is_dapp && !MODULES.contains(&name) => self.item(name, visibility),
                None if VALUES.contains(&name) => (
                    format!("{visibility}static {name}: u32 = 0;"),
                    Symbol::Unusable,
                ),
                None => (format!("{visibility}mod {name} {{}}"), Symbol::Unusable),
            };
            draft.lines.push(line);
            self.here.scope.insert(name, symbol);
        }
        self.here.module = self.here.scope.clone();
        if let Some((tree, _)) = self.import(VALUES[0]) {
            draft.lines.push(format!("{}use {tree};", self.pick(FALSE)));
        }
        if name == "app" {
            let parts = (0..4)
                .map(|_| format!("        sum = sum.wrapping_mul(31) ^ {};\n", self.number(2)));
            let body = format!(
                "let mut sum = 0u32;\n{}        sum",
                parts.collect::<String>()
            );
            draft.lines.push("pub struct App {}".into());
            draft.lines.push(format!(
                "#[cross] fn answer() -> u32 {{\n        {body}\n    }}"
            ));
        }
        let mut exports = draft.exported_globs;
        for (name, is_public) in draft.own {
            exports.remove(name);
            exports.extend(is_public.then(|| (name, self.here.scope[name])));
        }
        self.modules.push(Module { path, exports });
        self.rng.shuffle(&mut draft.lines);
        let attribute = if is_dapp { "#[prisma::dapp]\n" } else { "" };
        format!(
            "{attribute}pub mod {name} {{\n    {}\n}}\n",
            draft.lines.join("\n    ")
        )
    }

    fn glob(&mut self, draft: &mut Draft) {
        // A path through another glob could turn out to be ambiguous.
        let Some((path, names)) = self.in_no_scope(Self::glob_source) else {
            return;
        };
        if self.chance(15) {
            return draft
                .lines
                .push(format!("{}pub use {path}::*;", self.pick(FALSE)));
        }
        let is_public = self.chance(50);
        let visibility = self.pick(if is_public { PUBLIC } else { PRIVATE });
        draft
            .lines
            .push(format!("{}{visibility}use {path}::*;", self.condition()));
        for (name, symbol) in names {
            let known = self.here.scope.entry(name).or_insert(symbol);
            if *known != symbol {
                *known = Symbol::Unusable;
            }
            if is_public || draft.exported_globs.contains_key(name) {
                draft.exported_globs.insert(name, *known);
            }
        }
    }

    /// For a path that starts at the root.
    fn in_no_scope<T>(&mut self, find: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::take(&mut self.here.scope);
        let found = find(self);
        self.here.scope = outer;
        found
    }

    pub fn glob_source(&mut self) -> Option<(String, Names)> {
        if self.chance(25)
            && let Some((path, Symbol::Enum(id))) =
                self.importable(|it| matches!(it, Symbol::Enum(_)))
        {
            let variants = self.enums[id].iter().zip(0..);
            return Some((
                path,
                variants
                    .map(|(&name, at)| (name, Symbol::Variant(id, at)))
                    .collect(),
            ));
        }
        let (path, module) = self.module_path()?;
        Some((path, self.modules[module].exports.clone()))
    }

    /// The tree of a `use` line that defines `name`.
    pub fn import(&mut self, name: &str) -> Option<(String, Symbol)> {
        if MODULES.contains(&name) {
            let (path, module) = self.in_no_scope(Self::module_path)?;
            let tree = if self.chance(30) {
                format!("{path}::{{self as {name}}}")
            } else {
                format!("{path} as {name}")
            };
            return Some((tree, Symbol::Module(module)));
        }
        let (path, symbol) = self.importable(|it| match it {
            Symbol::Constant(_)
            | Symbol::Function(_)
            | Symbol::ConstFunction(_)
            | Symbol::Variant(..) => VALUES.contains(&name),
            Symbol::Enum(_) => true,
            Symbol::Alias(_) | Symbol::Sum(_) | Symbol::Struct(_) => TYPES.contains(&name),
            Symbol::Module(_) | Symbol::Variable { .. } | Symbol::Unusable => false,
        })?;
        let (path, symbol) = match symbol {
            Symbol::Enum(id) if VALUES.contains(&name) => {
                let position = self.rng.usize(..self.enums[id].len());
                (
                    format!("{path}::{}", self.enums[id][position]),
                    Symbol::Variant(id, position),
                )
            }
            _ => (path, symbol),
        };
        let is_renamed = !path.ends_with(&format!("::{name}"));
        Some((
            if is_renamed {
                format!("{path} as {name}")
            } else {
                path
            },
            symbol,
        ))
    }

    /// Something of another module, which is public.
    fn importable(&mut self, wanted: impl Fn(Symbol) -> bool) -> Option<(String, Symbol)> {
        let (path, module) = self.module_path()?;
        let (name, symbol) = self.entry(&self.modules[module].exports.clone(), wanted)?;
        Some((format!("{path}::{name}"), symbol))
    }

    fn condition(&mut self) -> &'static str {
        if self.chance(10) { self.pick(TRUE) } else { "" }
    }

    fn item(&mut self, name: &str, visibility: &str) -> (String, Symbol) {
        let id = self.new_item();
        let derive = "#[co] #[cl] #[derive(Clone, Copy, Default, PartialEq)]";
        match (VALUES.contains(&name), self.rng.u8(..8)) {
            (true, 0..=3) => (
                format!("{visibility}const {name}: u32 = {};", self.constant()),
                Symbol::Constant(id),
            ),
            (true, 4..=5) => (
                format!(
                    "#[co] #[cl] {visibility}fn {name}{}",
                    self.function("", false)
                ),
                Symbol::Function(id),
            ),
            (true, _) => (
                format!(
                    "#[co] #[cl] {visibility}const fn {name}{}",
                    self.function("", true)
                ),
                Symbol::ConstFunction(id),
            ),
            (false, 0..=1) => (
                format!("{visibility}type {name} = {};", self.integer_type()),
                Symbol::Alias(id),
            ),
            (false, 2..=4) => {
                let mut variants = VALUES.to_vec();
                self.rng.shuffle(&mut variants);
                variants.truncate(self.rng.usize(2..4));
                let text = format!(
                    "{derive} {visibility}enum {name} {{ #[default] {} }}",
                    variants.join(", ")
                );
                self.enums.push(variants);
                (text, Symbol::Enum(self.enums.len() - 1))
            }
            (false, 5) => {
                let variants = "#[default] Empty, One(u32), Two { a: u32, b: u32 }";
                (
                    format!("{derive} {visibility}enum {name} {{ {variants} }}"),
                    Symbol::Sum(id),
                )
            }
            (false, _) => {
                let fields = "pub a: u32, pub b: u32";
                let text = format!("{derive} {visibility}struct {name} {{ {fields} }}");
                (
                    format!("{text}\n    impl {name} {{\n{}    }}", self.methods()),
                    Symbol::Struct(id),
                )
            }
        }
    }

    fn methods(&mut self) -> String {
        let mut text = format!("        pub const K: u32 = {};\n", self.constant());
        text += "        pub fn new(a: u32) -> Self { Self { a, b: Self::K } }\n";
        for (name, receiver) in [
            ("get", "&self, "),
            ("bump", "&mut self, "),
            ("spend", "mut self, "),
        ] {
            text += &format!("        pub fn {name}{}\n", self.function(receiver, false));
        }
        text
    }

    /// From the parameters on.
    fn function(&mut self, receiver: &str, is_const: bool) -> String {
        self.scoped(|it| {
            it.here.is_const = is_const;
            let (parameter, is_mutable) = (it.variable(false, &[]), receiver.contains("mut"));
            if !receiver.is_empty() {
                it.here.fields = ["self.a", "self.b"]
                    .map(|field| (field.into(), is_mutable))
                    .into();
            }
            let change = if is_mutable {
                it.assignment(0)
            } else {
                String::new()
            };
            format!(
                "({receiver}{parameter}: u32) -> u32 {{ {change}{} ^ {parameter} }}",
                it.number(if receiver.is_empty() { 2 } else { 1 })
            )
        })
    }

    pub fn constant(&mut self) -> String {
        self.scoped(|it| {
            (it.here.is_const, it.here.fields) = (true, Vec::new());
            for symbol in it.here.scope.values_mut() {
                if let Symbol::Variable { .. } = symbol {
                    *symbol = Symbol::Unusable;
                }
            }
            let depth = it.rng.u8(..2);
            it.number(depth)
        })
    }
}
