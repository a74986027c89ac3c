//! Colours comments, strings and keywords, which Rust and Solidity spell much alike.

use crate::escape::markup;

const KEYWORDS: &str = "as await_cl await_open await_paid await_stake break const constant \
    constructor continue contract else \
    emit enum event external false fn for function if immutable impl import in interface internal let \
    library loop mapping match mod modifier mut payable pragma private pub public pure require return \
    returns revert select struct trait true unchecked use view while";

/// The HTML of each line.
pub fn lines(source: &str) -> Vec<String> {
    let (mut lines, mut html) = (Vec::new(), String::new());
    let mut rest = source.trim_end();
    while let Some(first) = rest.chars().next() {
        let (length, class) = token(rest, first);
        for (index, part) in rest[..length].split('\n').enumerate() {
            if index > 0 {
                lines.push(std::mem::take(&mut html));
            }
            html += &match class.filter(|_| !part.is_empty()) {
                Some(class) => format!("<span class=\"{class}\">{}</span>", markup(part)),
                None => markup(part),
            };
        }
        rest = &rest[length..];
    }
    lines.push(html);
    lines
}

/// The length in bytes of the token that starts `text`, and its CSS class.
fn token(text: &str, first: char) -> (usize, Option<char>) {
    let through = |end: &str| {
        text[2..]
            .find(end)
            .map_or(text.len(), |at| 2 + at + end.len())
    };
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    if text.starts_with("//") {
        (through("\n"), Some('c'))
    } else if text.starts_with("/*") {
        (through("*/"), Some('c'))
    } else if text.starts_with("#[") {
        (through("]"), Some('a'))
    } else if first == '"' {
        (string_length(text), Some('s'))
    } else if first == ' ' {
        (text.len() - text.trim_start_matches(' ').len(), None)
    } else if is_word(first) {
        let length = text.find(|c| !is_word(c)).unwrap_or(text.len());
        (
            length,
            KEYWORDS
                .split(' ')
                .any(|keyword| keyword == &text[..length])
                .then_some('k'),
        )
    } else {
        (first.len_utf8(), None)
    }
}

/// A string ends with its line at the latest, so that a stray quote colours little.
fn string_length(text: &str) -> usize {
    let mut escaped = false;
    for (at, c) in text.char_indices().skip(1) {
        if c == '\n' || (c == '"' && !escaped) {
            return at + 1;
        }
        escaped = c == '\\' && !escaped;
    }
    text.len()
}
