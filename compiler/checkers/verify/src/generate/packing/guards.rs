//! The ways in which a check bounds a value, and some in which it only seems to.

use super::{Action, Number, Packing};

impl Packing {
    /// Stores a parameter after a check.
    pub(super) fn bounded(
        &mut self,
        number: &Number,
        (low, high): (i64, i64),
        action: &mut Action,
    ) -> String {
        let Number { place, ty, .. } = number;
        let x = self.parameter(ty, action);
        // Most messages then lie just inside or just outside.
        let near = format!(
            "{x} = {x} % {} + ({});\n",
            high - low + 3,
            (low - 1).max(low.min(0))
        );
        let near = if self.chance(70) {
            format!("let y = {x};\n{near}")
        } else {
            format!("let y = {x};\n")
        };
        let stored = match self.rng.u8(..8) {
            0 => format!("{x} + 1"),
            1 => format!("{x} / 2"),
            2 => format!("{x} + {x} % 3"),
            _ => x.clone(),
        };
        let (store, holds) = (
            format!("{place} = {stored};\n"),
            self.condition(&x, ty, (low, high)),
        );
        near + &match self.rng.u8(..16) {
            0..=1 => format!("require({holds}, \"range\");\n{store}"),
            2 => format!("{}({x});\n{store}", self.checker(ty, (low, high))),
            3 => format!("let fine = {holds};\nif fine {{\n{store}}}\n"),
            4 => format!("{x} = {x}.max({low}).min({high});\n{store}"),
            5 => format!("if !({holds}) {{\n{x} = {low};\n}}\n{store}"),
            6 => format!(
                "let pair = ({x}, y);\nif {} {{\n{place} = pair.0;\n}}\n",
                self.condition("pair.0", ty, (low, high))
            ),
            7 => format!("{place} = match {x} {{ {low}..={high} => {x}, _ => 0 }};\n"),
            8 => format!("for _ in 0..i % 3 {{\nif {holds} {{\n{store}}}\n{x} = y;\n}}\n"),
            9 => match self.rng.u8(..5) {
                0 => format!("if {holds} || i == 1 {{\n{store}}}\n"),
                1 => format!("if {holds} {{\n{x} = y;\n{store}}}\n"),
                2 => format!("let fine = {holds};\n{x} = y;\nif fine {{\n{store}}}\n"),
                3 => format!("if {holds} {{\nfor _ in 0..i % 3 {{\n{store}{x} = y;\n}}\n}}\n"),
                _ => format!("if i > 1 {{\nrequire({holds}, \"range\");\n}}\n{store}"),
            },
            _ => format!("if {holds} {{\n{store}}}\n"),
        }
    }

    /// Stores a whole array or `Vec`, after a loop that checks its elements.
    pub(super) fn whole_list(
        &mut self,
        number: &Number,
        (list, ty): (&str, &str),
        action: &mut Action,
    ) -> String {
        let xs = self.parameter(ty, action);
        let store = format!("{list} = {xs}.clone();\n");
        let Some((low, high)) = number.bounds else {
            return format!("if {list} != {xs} {{\n{store}}}\n");
        };
        let holds = self.condition("x", number.ty, (low.min(0), high));
        let check = format!("require({holds}, \"range\");\n");
        let each = match self.rng.u8(..12) {
            0 => format!("if x == 1 {{\nbreak;\n}}\n{check}"),
            1 => format!("if x == 2 {{\ncontinue;\n}}\n{check}"),
            2 => return format!("for k in 1..{xs}.len() {{\nlet x = {xs}[k];\n{check}}}\n{store}"),
            3..=6 => {
                return format!(
                    "let mut fine = true;\nfor x in {xs}.clone() {{\nif !({holds}) {{\nfine = false;\nbreak;\n}}\n}}\n\
                     if fine {{\n{store}}}\n"
                );
            }
            _ => check,
        };
        format!("for x in {xs}.clone() {{\n{each}}}\n{store}")
    }

    fn condition(&mut self, x: &str, ty: &str, (low, high): (i64, i64)) -> String {
        match self.rng.u8(..6) {
            0 => format!("({low}..={high}).contains(&{x})"),
            1 => format!("!({x} < {low} || {x} >= {})", high + 1),
            2 => format!("({low} <= {x}) & ({x} < {})", high + 1),
            3..=4 => {
                let (name, holds) = (self.name("is_fine"), self.condition("x", ty, (low, high)));
                self.items += &format!("#[co] #[cl]\nfn {name}(x: {ty}) -> bool {{\n{holds}\n}}\n");
                format!("{name}({x})")
            }
            _ => format!("{x} >= {low} && {x} <= {high}"),
        }
    }

    fn checker(&mut self, ty: &str, bounds: (i64, i64)) -> String {
        let (name, holds) = (self.name("check"), self.condition("x", ty, bounds));
        self.items +=
            &format!("#[co] #[cl]\nfn {name}(x: {ty}) {{\nrequire({holds}, \"range\");\n}}\n");
        name
    }
}
