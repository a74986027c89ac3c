//! The statements of programs that work on memory.

use super::{Aliasing, BYTES, Place, SLICE, TEXT, Variable, WORD, digest, element_of};
use crate::generate::draft::optional;
use std::ops::Range;

impl Aliasing {
    pub(super) fn statements(&mut self, count: Range<usize>) -> String {
        let made = (0..self.rng.usize(count)).map(|_| (0..5).find_map(|_| self.statement()));
        made.flatten().collect()
    }

    pub(super) fn declaration(&mut self) -> String {
        let (ty, name, mutable) = (self.any_type(), self.name("v"), self.chance(70));
        let taken = self
            .place(true, |it| it.ty == ty)
            .filter(|_| self.chance(20));
        let value = match taken {
            Some(place) => format!("std::mem::replace(&mut {}, {})", place.text, self.plain(ty)),
            None => self.value(ty),
        };
        let text = format!(
            "let {}{name}: {ty} = {value};\n",
            if mutable { "mut " } else { "" }
        );
        self.variables.push(Variable { name, ty, mutable });
        text
    }

    /// A value that mentions no variable.
    fn plain(&mut self, ty: &'static str) -> String {
        let variables = std::mem::take(&mut self.variables);
        let text = self.literal(ty);
        self.variables = variables;
        text
    }

    fn statement(&mut self) -> Option<String> {
        let is_sized = |it: &Place| it.ty != SLICE;
        let text = match self.rng.u8(..24) {
            0..=2 => return Some(self.declaration()),
            3..=4 => digest(&self.place(false, |_| true)?.text),
            5..=7 => {
                let place = self.place(true, is_sized)?;
                format!("{} = {};\n", place.text, self.value(place.ty))
            }
            8..=10 => format!("let _ = {};\n", self.call(None)?),
            11 => {
                let a = self.place(true, is_sized)?;
                let b = self.place(true, |it| it.ty == a.ty && it.root != a.root)?;
                format!("std::mem::swap(&mut {}, &mut {});\n", a.text, b.text)
            }
            12 => {
                let a = self.place(false, is_sized)?;
                format!("x ^= ({} == {}) as U256;\n", a.text, self.value(a.ty))
            }
            13 if self.depth > 0 => {
                let jump = match self.pick(&["break", "continue", "return"]) {
                    jump if self.in_loop && jump != "return" => jump.to_owned(),
                    _ => format!(
                        "return {}",
                        self.returns.map(|ty| self.value(ty)).unwrap_or_default()
                    ),
                };
                format!("if x % 3 == 0 {{\n{jump};\n}}\n")
            }
            14..=17 if self.depth < 2 => self.compound(),
            18 => {
                let text = self.place(true, |it| it.ty == TEXT)?.text;
                let more = self.value(TEXT);
                let append = match self.rng.u8(..3) {
                    0 => format!("{text} = format!(\"{{}}-{{}}{{}}\", {text}, x % 100, {more});"),
                    1 => format!("{text}.clear();\n{text}.push_str(\"again\");"),
                    _ => format!("{text}.push_str(&{more});"),
                };
                format!("if {text}.len() < 200 {{\n{append}\n}}\n")
            }
            _ => {
                let list = self.place(true, |it| element_of(it.ty).is_some())?;
                match list.ty.starts_with('[') || self.chance(40) {
                    true => self.rearrangement(&list)?,
                    false => self.resizing(&list)?,
                }
            }
        };
        Some(optional(&text))
    }

    fn compound(&mut self) -> String {
        let block = |this: &mut Self, is_loop: bool| {
            let (variables, in_loop) = (this.variables.len(), this.in_loop);
            (this.depth, this.in_loop) = (this.depth + 1, in_loop || is_loop);
            let body = this.statements(1..5);
            (this.depth, this.in_loop) = (this.depth - 1, in_loop);
            this.variables.truncate(variables);
            format!("{{\n{body}}}")
        };
        let name = self.name("k");
        match self.rng.u8(..4) {
            0 => format!(
                "if x % 2 == 0 {} else {}\n",
                block(self, false),
                block(self, false)
            ),
            1 => format!(
                "let mut {name} = 0u8;\nwhile {{ {name} += 1; {name} < 4 }} {}\n",
                block(self, true)
            ),
            _ => format!("for {name} in 0..j + 2 {}\n", block(self, true)),
        }
    }

    /// Keeps the length.
    fn rearrangement(&mut self, list: &Place) -> Option<String> {
        let (v, element) = (&list.text, element_of(list.ty)?);
        let part = self.pick(&["", "", "[1..]", "[..i + 1]"]);
        Some(match self.rng.u8(..9) {
            0 => format!("{v}.swap(i, j);\n"),
            1 => format!("{v}{part}.reverse();\n"),
            2 => format!("{v}{part}.fill({});\n", self.plain(element)),
            3 if matches!(element, WORD | "u8" | "i16") => format!("{v}{part}.sort();\n"),
            4 => format!("{v}{part}.sort_by_key(|it| keccak256(abi_encode(it))[0] % 4);\n"),
            5 if matches!(element, WORD | "u8" | "i16") => {
                format!("{v}.sort_by(|a, b| b.cmp(a));\n")
            }
            6 => {
                let source = self
                    .place(false, |it| element_of(it.ty) == Some(element))?
                    .text;
                format!("{v}[i..i + 1].copy_from_slice(&{source}[j..j + 1]);\n")
            }
            7 => {
                // With the other order of the indices, each element is copied from the one before.
                let source = self
                    .place(false, |it| element_of(it.ty) == Some(element))?
                    .text;
                let (to, from) = self.pick(&[
                    ("k", "k + 1"),
                    ("k + 1", "k"),
                    ("k", "k + i"),
                    ("k + j", "k"),
                ]);
                format!(
                    "for k in 0..{v}.len().min({source}.len()) - 1usize {{\n{v}[{to}] = {source}[{from}].clone();\n}}\n"
                )
            }
            _ => format!("{v}[i] = {};\n", self.value(element)),
        })
    }

    fn resizing(&mut self, list: &Place) -> Option<String> {
        let (v, element) = (&list.text, element_of(list.ty)?);
        let (item, count) = (self.value(element), self.pick(&["2", "i + 3", "j + 13"]));
        let push = format!("{v}.push({item});\n");
        let text = match self.rng.u8(..13) {
            12 => {
                // Some of these have more rounds than their bounds say.
                let twist = self.pick(&["", "", "", "k -= k & 1;\n", "end |= 16;\n"]);
                format!(
                    "{{\nlet (mut k, mut end) = (i as U256, ({count}) as U256);\n\
                     while k < end {{\n{twist}x ^= k;\n{v}.push({});\nk += {};\n}}\n}}\n",
                    self.plain(element),
                    self.pick(&[2, 3, 5])
                )
            }
            0 => format!("{push}{}", digest(&format!("{v}.pop()"))),
            1 => format!(
                "{push}{}",
                digest(&format!("{v}.{}(i)", self.pick(&["remove", "swap_remove"])))
            ),
            2 => format!("{v}.insert(j, {});\n", self.plain(element)),
            3 => format!("{v}.resize({count}, {});\n", self.plain(element)),
            4 => format!("{v}.truncate({count});\n"),
            5 => format!(
                "{v}.clear();\n{v}.push({});\n{v}.push({});\n",
                self.plain(element),
                self.plain(element)
            ),
            6 => {
                let source = self
                    .place(false, |it| element_of(it.ty) == Some(element))?
                    .text;
                format!(
                    "{v}.extend_from_slice(&{source}{});\n",
                    self.pick(&["", "[1..]", "[i..2]"])
                )
            }
            7 => format!(
                "for k in 0..{count} {{\nx ^= k as U256;\n{push}{v}.push({});\n}}\n",
                self.plain(element)
            ),
            8 if list.ty == BYTES => format!(
                "{v} = abi_encode_packed({v}, x as u16, {});\n",
                self.value(BYTES)
            ),
            9 if list.ty != BYTES => format!("{push}{v} = {v}[1..].to_vec();\n"),
            10 => format!(
                "{v}.retain(|it| keccak256(abi_encode(it))[0] < 150);\n{v}.resize(3, {});\n",
                self.plain(element)
            ),
            _ => push,
        };
        Some(if self.chance(50) {
            text
        } else {
            format!("if {v}.len() < 40usize {{\n{text}}}\n")
        })
    }
}
