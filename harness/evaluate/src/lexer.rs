//! Splits Solidity into tokens. It never fails, and leaves judging the text to solc.

/// Longest first, so that the first match is the whole operator.
const OPERATORS: [&str; 30] = [
    ">>>=", "<<=", ">>=", ">>>", "..=", "...", "==", "!=", "<=", ">=", "&&", "||", "++", "--",
    "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<", ">>", "**", "=>", "->", "::", ":=", "..",
];

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub text: &'a str,
    pub offset: usize,
}

/// The tokens of `text`, without comments.
pub fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = skip_blanks(rest);
        let offset = text.len() - rest.len();
        let token;
        (token, rest) = rest.split_at(token_length(rest)?);
        Some(Token {
            text: token,
            offset,
        })
    })
}

fn skip_blanks(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        let end = match text.as_bytes() {
            [b'/', b'/', ..] => "\n",
            [b'/', b'*', ..] => "*/",
            _ => return text,
        };
        text = text[2..].split_once(end).map_or("", |(_, rest)| rest);
    }
}

fn token_length(text: &str) -> Option<usize> {
    let in_word = |c: char| c.is_alphanumeric() || c == '_' || c == '$';
    let until = |end: &dyn Fn(char) -> bool| text.find(end).unwrap_or(text.len());
    Some(match text.chars().next()? {
        quote @ ('"' | '\'') => string_length(text, quote),
        '0'..='9' => until(&|c| !in_word(c) && c != '.'),
        first if in_word(first) => until(&|c| !in_word(c)),
        '(' | ')' | '[' | ']' | '{' | '}' | ',' | ';' => 1,
        first => (OPERATORS
            .iter()
            .find(|operator| text.starts_with(**operator)))
        .map_or(first.len_utf8(), |operator| operator.len()),
    })
}

/// An unclosed string ends with its line.
fn string_length(text: &str, quote: char) -> usize {
    let mut chars = text.char_indices().skip(1);
    while let Some((index, c)) = chars.next() {
        match c {
            '\\' => drop(chars.next()),
            '\n' => return index,
            c if c == quote => return index + 1,
            _ => {}
        }
    }
    text.len()
}
