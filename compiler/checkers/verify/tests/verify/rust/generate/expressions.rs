//! Expressions of type `u32`. Each can stand before a `.` or beside an operator.

use super::{Generator, MODULES, Symbol, VALUES};

impl Generator {
    pub fn number(&mut self, depth: u8) -> String {
        let Some(inner) = depth.checked_sub(1) else {
            return self.leaf();
        };
        let text = match self.rng.u8(..if self.here.is_const { 14 } else { 24 }) {
            0..=1 => Some(self.operation(inner)),
            2..=3 => self.call(inner),
            4..=5 => Some(format!(
                "({} as {} as u32)",
                self.number(inner),
                self.integer_type()
            )),
            6..=8 => Some(format!("({})", self.scoped(|it| it.block(inner)))),
            9..=10 => Some(self.match_number(inner)),
            11..=12 => self.match_enum(inner),
            13 => {
                let [condition, then, otherwise] = [
                    self.condition_on(inner),
                    self.number(inner),
                    self.number(inner),
                ];
                Some(format!(
                    "(if {condition} {{ {then} }} else {{ {otherwise} }})"
                ))
            }
            14..=16 => self.with_struct(inner),
            17..=18 => self.match_sum(inner),
            19..=20 => Some(self.with_option(inner)),
            21..=22 => Some(self.with_iterator(inner)),
            _ => Some(self.with_collection(inner)),
        };
        text.unwrap_or_else(|| self.operation(inner))
    }

    fn leaf(&mut self) -> String {
        let found = match self.rng.u8(..10) {
            0 => self
                .rng
                .choice(self.here.fields.clone())
                .map(|(field, _)| field),
            1 => (self.path(|it| matches!(it, Symbol::Struct(_)))).map(|(path, _)| path + "::K"),
            2 => self
                .variant(None)
                .map(|(path, _)| format!("({path} as u32)")),
            3 => Some(format!("({}::MAX as u32)", self.integer_type())),
            4..=8 => {
                let is_number = |it| matches!(it, Symbol::Constant(_) | Symbol::Variable { .. });
                self.path(is_number).map(|(path, _)| path)
            }
            _ => None,
        };
        found.unwrap_or_else(|| {
            let bits = self.pick(&[2, 2, 8, 20, 32]);
            format!("{}u32", self.rng.u64(..1 << bits))
        })
    }

    pub fn integer_type(&mut self) -> String {
        match self.path(|it| matches!(it, Symbol::Alias(_))) {
            Some((path, _)) if self.chance(80) => path,
            _ if !self.here.scope.contains_key("u16") && self.chance(50) => "u16".into(),
            _ => self
                .pick(&["u8", "i8", "i16", "u64", "core::primitive::u16"])
                .into(),
        }
    }

    fn operation(&mut self, depth: u8) -> String {
        let (left, right) = (self.number(depth), self.number(depth));
        match self.rng.u8(..if self.here.is_const { 12 } else { 20 }) {
            0..=3 => format!("({left} ^ {right})"),
            4..=11 => format!(
                "{left}.wrapping_{}({right})",
                self.pick(&["add", "sub", "mul"])
            ),
            12 => format!("({left} {} {right})", self.pick(&["+", "+", "/", "%"])),
            13 => format!(
                "({left}.{}() ^ {right})",
                self.pick(&["count_ones", "leading_zeros", "trailing_zeros"])
            ),
            _ => {
                let methods = [
                    "min",
                    "max",
                    "abs_diff",
                    "saturating_add",
                    "saturating_sub",
                    "saturating_mul",
                ];
                format!("{left}.{}({right})", self.pick(&methods))
            }
        }
    }

    pub fn condition_on(&mut self, depth: u8) -> String {
        let (left, right) = (self.number(depth), self.number(0));
        match self.rng.u8(..4) {
            0 => format!("{left} % 2 == 0"),
            1 => format!("matches!({left} % 4, {})", self.number_pattern()),
            _ => format!("{left} {} {right}", self.pick(&["<", ">=", "!="])),
        }
    }

    fn call(&mut self, depth: u8) -> Option<String> {
        let is_const = self.here.is_const;
        let (path, _) = self.path(|it| {
            matches!(it, Symbol::ConstFunction(_)) || !is_const && matches!(it, Symbol::Function(_))
        })?;
        Some(format!("{path}({})", self.number(depth)))
    }

    fn block(&mut self, depth: u8) -> String {
        let item = self.block_item().unwrap_or_default();
        let statements = (0..self.rng.u8(1..3)).map(|_| self.statement(depth));
        let statements: String = statements.collect();
        let (before, after) = if self.chance(70) {
            (&*item, "")
        } else {
            ("", &*item)
        };
        format!("{{ {before}{statements}{after}{} }}", self.number(depth))
    }

    fn block_item(&mut self) -> Option<String> {
        let name = self.pick(VALUES);
        match self.rng.u8(..6) {
            0 | 1 => {
                self.here.scope.insert(name, Symbol::Unusable);
                let (value, id) = (self.constant(), self.new_item());
                self.here.scope.insert(name, Symbol::Constant(id));
                Some(format!("const {name}: u32 = {value}; "))
            }
            2 => {
                let (tree, symbol) = self.import(name)?;
                self.here.scope.insert(name, symbol);
                Some(format!("use {tree}; "))
            }
            3 => {
                let (path, names) = self.glob_source()?;
                let hides_itself = MODULES
                    .iter()
                    .any(|it| path.starts_with(it) && names.contains_key(it));
                (!hides_itself).then(|| self.here.scope.extend(names))?;
                Some(format!("use {path}::*; "))
            }
            _ => None,
        }
    }

    fn statement(&mut self, depth: u8) -> String {
        let value = self.number(depth);
        match self.rng.u8(..6) {
            0 => {
                let (other, first) = (self.number(0), self.variable(false, &[]));
                format!(
                    "let ({first}, .., mut {}) = ({value}, true, {other}); ",
                    self.variable(true, &[first])
                )
            }
            1 => self.assignment(depth),
            2 if !self.here.is_const => self.scoped(|it| {
                let counter = it.variable(false, &[]);
                let (skip, change) = (it.condition_on(0), it.assignment(depth));
                let jump = it.pick(&["break", "continue", "break 'each", "continue 'each"]);
                format!(
                    "'each: for {counter} in 0..{value} % 4 {{ if {skip} {{ {jump}; }} {change}}} "
                )
            }),
            _ => format!("let mut {} = {value}; ", self.variable(true, &[])),
        }
    }

    /// Nothing if nothing can change.
    pub fn assignment(&mut self, depth: u8) -> String {
        let variables = self.here.scope.iter();
        let variables = variables.filter(|(_, it)| **it == Symbol::Variable { is_mutable: true });
        let fields = self
            .here
            .fields
            .iter()
            .filter(|(_, is_mutable)| *is_mutable);
        let places =
            (variables.map(|(name, _)| name.to_string())).chain(fields.map(|it| it.0.clone()));
        match self.rng.choice(places.collect::<Vec<_>>()) {
            Some(place) => format!(
                "{place} {} {}; ",
                self.pick(&["=", "^=", "^="]),
                self.number(depth)
            ),
            None => String::new(),
        }
    }
}
