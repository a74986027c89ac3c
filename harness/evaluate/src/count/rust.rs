//! Formatting and tokenising a Prisma file.

use std::io;
use std::process::Command;

use proc_macro2::{Delimiter, Group, Spacing, TokenStream, TokenTree};

use crate::lexer;
use crate::tools::filter;

/// `text` as rustfmt's defaults have it, whatever configuration lies around.
pub fn format(text: &str) -> io::Result<String> {
    let no_settings = tempfile::NamedTempFile::new()?;
    let mut rustfmt = Command::new("rustfmt");
    rustfmt
        .args(["--edition", "2024", "--config-path"])
        .arg(no_settings.path());
    filter(&mut rustfmt, text)
}

/// `text` without its `#[cfg(test)]` and `#[spec]` items, and the tokens of what is left.
pub fn without_tests(text: &str) -> Option<(String, Vec<String>)> {
    let mut lines: Vec<&str> = text.lines().collect();
    let trees = counted_items(text.parse().ok()?, &mut lines)?;
    Some((lines.join("\n"), flatten(trees)))
}

/// Drops the items that do not count from a module and those in it, and blanks their lines.
fn counted_items(module: TokenStream, lines: &mut [&str]) -> Option<Vec<TokenTree>> {
    let mut trees: Vec<TokenTree> = module.into_iter().collect();
    let is_test =
        |tree: &TokenTree| ["[cfg(test)]", "[spec]"].contains(&&*tree.to_string().replace(' ', ""));
    while let Some(start) = trees
        .windows(2)
        .position(|pair| is_hash(&pair[0]) && is_test(&pair[1]))
    {
        let end = start + trees[start..].iter().position(ends_item)?;
        lines
            .get_mut(trees[start].span().start().line - 1..trees[end].span().end().line)?
            .fill("");
        trees.drain(start..=end);
    }
    for index in 2..trees.len() {
        if let [TokenTree::Ident(keyword), _, TokenTree::Group(body)] =
            &mut trees[index - 2..=index]
            && *keyword == "mod"
        {
            let items = counted_items(body.stream(), lines)?;
            *body = Group::new(body.delimiter(), items.into_iter().collect());
        }
    }
    Some(trees)
}

fn is_hash(tree: &TokenTree) -> bool {
    matches!(tree, TokenTree::Punct(punct) if punct.as_char() == '#')
}

fn ends_item(tree: &TokenTree) -> bool {
    match tree {
        TokenTree::Group(group) => group.delimiter() == Delimiter::Brace,
        other => other.to_string() == ";",
    }
}

/// Operators count as one token, as in the other languages, and doc comments as none.
fn flatten(trees: Vec<TokenTree>) -> Vec<String> {
    let (mut tokens, mut operators) = (Vec::new(), String::new());
    let mut open = vec![(trees.into_iter().collect::<TokenStream>().into_iter(), "")];
    while let Some((trees, close)) = open.last_mut() {
        match trees.next() {
            None => {
                tokens.extend(Some(close.to_string()).filter(|close| !close.is_empty()));
                open.pop();
            }
            // The lexer turns a doc comment into an attribute, whose `#` spans the whole comment.
            Some(tree) if is_hash(&tree) && tree.span().byte_range().len() > 1 => {
                trees.find(|tree| matches!(tree, TokenTree::Group(_)));
            }
            Some(TokenTree::Group(group)) => {
                let (start, end) = match group.delimiter() {
                    Delimiter::Brace => ("{", "}"),
                    Delimiter::Bracket => ("[", "]"),
                    Delimiter::Parenthesis | Delimiter::None => ("(", ")"),
                };
                tokens.push(start.into());
                open.push((group.stream().into_iter(), end));
            }
            Some(TokenTree::Punct(punct)) => {
                // A lifetime's quote belongs to its name.
                operators.extend(Some(punct.as_char()).filter(|c| *c != '\''));
                if punct.spacing() == Spacing::Alone || punct.as_char() == '\'' {
                    tokens.extend(lexer::tokens(&operators).map(|token| token.text.to_owned()));
                    operators.clear();
                }
            }
            Some(word) => tokens.push(word.to_string()),
        }
    }
    tokens
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tests_and_comments_are_not_counted() {
        let text =
            "//! A\n/// B\nfn f(a: &'a u8) -> bool {\n    a <= b // C\n}\n#[cfg(test)]\nmod t {\n}";
        let (text, tokens) = without_tests(text).unwrap();
        assert!(!text.contains("mod t") && !text.contains("cfg"));
        assert_eq!(tokens.join(" "), "fn f ( a : & a u8 ) -> bool { a <= b }");
    }

    #[test]
    fn a_spec_in_a_module_is_not_counted() {
        let text = "mod m {\n/// A\n#[spec]\nimpl S {\nfn f() {}\n}\nstruct S;\n}";
        let (text, tokens) = without_tests(text).unwrap();
        assert_eq!(text, "mod m {\n/// A\n\n\n\n\nstruct S;\n}");
        assert_eq!(tokens.join(" "), "mod m { struct S ; }");
    }
}
