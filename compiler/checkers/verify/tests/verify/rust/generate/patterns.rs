//! Expressions of type `u32` that match a value against patterns.

use super::{Generator, Symbol};

impl Generator {
    pub fn match_number(&mut self, depth: u8) -> String {
        let (first, second) = (self.number(depth), self.number(0));
        let arms = (0..self.rng.u8(1..4)).map(|_| {
            self.scoped(|it| {
                let (left, right) = (it.number_pattern(), it.number_pattern());
                let pattern = match it.rng.u8(..4) {
                    0 => format!("({left}, {right})"),
                    1 => format!("({} @ ({left}), ..)", it.variable(false, &[])),
                    2 => format!("({left}, {0}) | ({0}, {right})", it.variable(false, &[])),
                    _ => format!("({}, {right})", it.variable(false, &[])),
                };
                it.arm(&pattern, depth)
            })
        });
        let arms: String = arms.collect();
        format!(
            "(match ({first} % 4, {second}) {{ {arms}_ => {} }})",
            self.number(0)
        )
    }

    /// It binds nothing.
    pub fn number_pattern(&mut self) -> String {
        match self.rng.u8(..8) {
            0..=2 if let Some((path, _)) = self.path(|it| matches!(it, Symbol::Constant(_))) => {
                path
            }
            3 => "_".into(),
            4 => format!("{} | {}", self.number_pattern(), self.number_pattern()),
            5 => format!("{}..={}", self.rng.u8(..2), self.rng.u8(1..3)),
            _ => self.rng.u8(..4).to_string(),
        }
    }

    pub fn match_enum(&mut self, depth: u8) -> Option<String> {
        let (subject, of) = self.variant(None)?;
        let (first, _) = self.variant(Some(of))?;
        let (second, _) = self.variant(Some(of))?;
        let arms = self.arm(&first, depth) + &self.arm(&format!("{second} | {first}"), depth);
        Some(format!(
            "(match {subject} {{ {arms}_ => {} }})",
            self.number(0)
        ))
    }

    /// A path to a variant, and its enum.
    pub fn variant(&mut self, of: Option<usize>) -> Option<(String, usize)> {
        let is_wanted = |it| matches!(it, Symbol::Enum(id) | Symbol::Variant(id, _) if of.is_none_or(|of| of == id));
        match self.path(is_wanted)? {
            (path, Symbol::Variant(id, _)) => Some((path, id)),
            (path, Symbol::Enum(id)) => {
                Some((format!("{path}::{}", self.rng.choice(&self.enums[id])?), id))
            }
            _ => None,
        }
    }

    pub fn match_sum(&mut self, depth: u8) -> Option<String> {
        let (ty, _) = self.path(|it| matches!(it, Symbol::Sum(_)))?;
        let subject = match self.rng.u8(..5) {
            0 => format!("{ty}::{}", self.pick(&["Empty", "default()"])),
            1 | 2 => format!("{ty}::One({} % 4)", self.number(depth)),
            _ => format!(
                "{ty}::Two {{ b: {} % 4, a: {} }}",
                self.number(depth),
                self.number(0)
            ),
        };
        let arms = (0..3).map(|_| {
            self.scoped(|it| {
                let part = it.number_pattern();
                let pattern = match it.rng.u8(..4) {
                    0 => format!("{ty}::Empty | {ty}::One({part})"),
                    1 => format!("{ty}::Two {{ b: {part}, a: {} }}", it.variable(false, &[])),
                    _ => format!(
                        "{ty}::One({0}) | {ty}::Two {{ a: {0}, .. }}",
                        it.variable(false, &[])
                    ),
                };
                it.arm(&pattern, depth)
            })
        });
        let arms: String = arms.collect();
        Some(format!(
            "(match ({subject}) {{ {arms}_ => {} }})",
            self.number(0)
        ))
    }

    pub fn with_option(&mut self, depth: u8) -> String {
        let (left, right, otherwise) = (self.number(depth), self.number(0), self.number(0));
        let option = match self.rng.u8(..4) {
            0 => format!(
                "(if {} {{ Some({left}) }} else {{ None }})",
                self.condition_on(0)
            ),
            _ => format!(
                "{left}.checked_{}({right})",
                self.pick(&["add", "sub", "mul", "div"])
            ),
        };
        self.scoped(|it| match it.rng.u8(..6) {
            0 => format!("{option}.unwrap_or({otherwise})"),
            1 => format!("{option}.unwrap_or_default()"),
            2 => format!("({option}.is_some() as u32)"),
            3 => {
                let (name, then) = (it.variable(false, &[]), it.number(depth));
                format!("('found: {{ let Some({name}) = {option} else {{ break 'found {otherwise} }}; {then} }})")
            }
            _ => {
                let (name, then) = (it.variable(false, &[]), it.number(depth));
                format!("(if let Some({name}) = {option} {{ {then} }} else {{ {otherwise} }})")
            }
        })
    }

    fn arm(&mut self, pattern: &str, depth: u8) -> String {
        let guard = match self.chance(35) {
            true => format!(" if {{ {}{} }}", self.assignment(0), self.condition_on(0)),
            false => String::new(),
        };
        format!("{pattern}{guard} => {}, ", self.number(depth))
    }
}
