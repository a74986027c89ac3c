//! Source text that knows how to get smaller.
//!
//! The generator wraps each part of a program together with something simpler that could stand in
//! its place: nothing for a statement or an item, a literal for an expression.

use std::ops::Range;

const OPEN: char = '\u{1}';
const MIDDLE: char = '\u{2}';
const CLOSE: char = '\u{3}';

#[derive(Clone)]
pub struct Draft(String);

/// `text`, for which `simpler` may stand.
pub fn or(text: &str, simpler: &str) -> String {
    format!("{OPEN}{}{MIDDLE}{text}{CLOSE}", plain(simpler))
}

/// `text`, which may be left out.
pub fn optional(text: &str) -> String {
    or(text, "")
}

impl Draft {
    pub fn new(text: String) -> Draft {
        Draft(text)
    }

    /// The program, indented.
    pub fn source(&self) -> String {
        let (mut source, mut depth) = (String::new(), 0);
        for line in plain(&self.0)
            .lines()
            .map(str::trim)
            .filter(|line| !line.is_empty())
        {
            let indentation = depth - usize::from(line.starts_with('}'));
            source += &format!("{}{line}\n", "    ".repeat(indentation));
            depth = depth + line.matches('{').count() - line.matches('}').count();
        }
        source
    }

    /// Simplifies one part after another, wherever the result is still `interesting`.
    pub fn shrink(mut self, mut interesting: impl FnMut(&Draft) -> bool) -> Draft {
        loop {
            let before = self.0.len();
            // Later parts go first, as they are what uses the earlier ones.
            self.simplify_within(0..before, &mut interesting);
            if self.0.len() == before {
                return self;
            }
        }
    }

    fn simplify_within(
        &mut self,
        range: Range<usize>,
        interesting: &mut impl FnMut(&Draft) -> bool,
    ) {
        for part in parts(&self.0, range).into_iter().rev() {
            let middle = part.start
                + self.0[part.clone()]
                    .find(MIDDLE)
                    .expect("a part has a middle");
            let (simpler, text) = (part.start + 1..middle, middle + 1..part.end - 1);
            let mut candidate = self.clone();
            candidate.0.replace_range(part, &self.0[simpler]);
            if interesting(&candidate) {
                *self = candidate;
            } else {
                self.simplify_within(text, interesting);
            }
        }
    }
}

/// The outermost parts within `range`.
fn parts(text: &str, range: Range<usize>) -> Vec<Range<usize>> {
    let (mut parts, mut open) = (Vec::new(), Vec::new());
    for (offset, mark) in text[range.clone()].char_indices() {
        match mark {
            OPEN => open.push(range.start + offset),
            CLOSE => {
                let start = open.pop().expect("the marks are balanced");
                parts.extend(open.is_empty().then_some(start..range.start + offset + 1));
            }
            _ => {}
        }
    }
    parts
}

fn plain(text: &str) -> String {
    let mut hidden = false;
    let letters = text.chars().filter(|&letter| {
        hidden = letter == OPEN || hidden && letter != MIDDLE;
        !hidden && letter != MIDDLE && letter != CLOSE
    });
    letters.collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shrinking_keeps_only_what_matters() {
        let sum = format!("{} + {};\n", or("noise()", "0"), or("bug()", "0"));
        let draft = Draft::new([optional("noise();\n"), optional(&sum)].concat());
        assert_eq!(draft.source(), "noise();\nnoise() + bug();\n");
        let shrunk = draft.shrink(|draft| draft.source().contains("bug"));
        assert_eq!(shrunk.source(), "0 + bug();\n");
    }
}
