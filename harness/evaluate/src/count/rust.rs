//! Formatting and tokenising a Prisma file.

use std::io;
use std::process::Command;

use proc_macro2::{Delimiter, Group, Spacing, Span, TokenStream, TokenTree};

use super::Lexed;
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

/// The tokens of `text` without its `#[cfg(test)]` and `#[spec]` items.
pub fn without_tests(text: &str) -> Option<Lexed> {
    Some(flatten(counted_items(text.parse().ok()?)?))
}

/// Drops the items that do not count from a module and those in it.
fn counted_items(module: TokenStream) -> Option<Vec<TokenTree>> {
    let mut trees: Vec<TokenTree> = module.into_iter().collect();
    let is_test =
        |tree: &TokenTree| ["[cfg(test)]", "[spec]"].contains(&&*tree.to_string().replace(' ', ""));
    while let Some(mut start) = trees
        .windows(2)
        .position(|pair| is_punct(&pair[0], '#') && is_test(&pair[1]))
    {
        let mut end = start + trees[start..].iter().position(ends_item)?;
        // As in `use a::{b, c};`.
        end += usize::from(trees.get(end + 1).is_some_and(|next| is_punct(next, ';')));
        // The item's earlier attributes.
        while start >= 2 && is_punct(&trees[start - 2], '#') {
            start -= 2;
        }
        trees.drain(start..=end);
    }
    for index in 2..trees.len() {
        if let [TokenTree::Ident(keyword), _, TokenTree::Group(body)] =
            &mut trees[index - 2..=index]
            && *keyword == "mod"
        {
            let (items, span) = (counted_items(body.stream())?, body.span());
            *body = Group::new(body.delimiter(), items.into_iter().collect());
            body.set_span(span);
        }
    }
    Some(trees)
}

fn is_punct(tree: &TokenTree, sign: char) -> bool {
    matches!(tree, TokenTree::Punct(punct) if punct.as_char() == sign)
}

fn ends_item(tree: &TokenTree) -> bool {
    match tree {
        TokenTree::Group(group) => group.delimiter() == Delimiter::Brace,
        other => other.to_string() == ";",
    }
}

/// Operators count as one token, as in the other languages, and doc comments as none.
fn flatten(trees: Vec<TokenTree>) -> Lexed {
    let lines = |span: Span| span.start().line..=span.end().line;
    let (mut lexed, mut operators) = (Lexed::default(), String::new());
    let mut open = vec![(trees.into_iter().collect::<TokenStream>().into_iter(), None)];
    while let Some((trees, close)) = open.last_mut() {
        match trees.next() {
            None => {
                if let Some((close, line)) = *close {
                    lexed.push(close, line..=line);
                }
                open.pop();
            }
            // The lexer turns a doc comment into an attribute, whose `#` spans the whole comment.
            Some(tree) if is_punct(&tree, '#') && tree.span().byte_range().len() > 1 => {
                trees.find(|tree| matches!(tree, TokenTree::Group(_)));
            }
            Some(TokenTree::Group(group)) => {
                let (start, end) = match group.delimiter() {
                    Delimiter::Brace => ("{", "}"),
                    Delimiter::Bracket => ("[", "]"),
                    Delimiter::Parenthesis | Delimiter::None => ("(", ")"),
                };
                let (first, last) = lines(group.span()).into_inner();
                lexed.push(start, first..=first);
                open.push((group.stream().into_iter(), Some((end, last))));
            }
            Some(TokenTree::Punct(punct)) => {
                // A lifetime's quote belongs to its name.
                operators.extend(Some(punct.as_char()).filter(|c| *c != '\''));
                if punct.spacing() == Spacing::Alone || punct.as_char() == '\'' {
                    for token in lexer::tokens(&operators) {
                        lexed.push(token.text, lines(punct.span()));
                    }
                    operators.clear();
                }
            }
            Some(word) => lexed.push(word.to_string(), lines(word.span())),
        }
    }
    lexed
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn check(text: &str, lines: &[usize], tokens: &str) {
        let lexed = without_tests(text).unwrap();
        assert_eq!(Vec::from_iter(lexed.lines), lines);
        assert_eq!(lexed.tokens.join(" "), tokens);
    }

    #[test]
    fn tests_and_comments_are_not_counted() {
        check(
            "//! A\n/// B\nfn f(a: &'a u8) -> bool {\n    a <= b // C\n}\n#[cfg(test)]\nmod t {\n}",
            &[3, 4, 5],
            "fn f ( a : & a u8 ) -> bool { a <= b }",
        );
        check("#[allow(x)]\n#[cfg(test)]\nuse a::{\nb,\n};", &[], "");
    }

    #[test]
    fn a_spec_in_a_module_is_not_counted() {
        check(
            "mod m {\n/// A\n#[spec]\nimpl S {\nfn f() {}\n}\nstruct S;\n}",
            &[1, 7, 8],
            "mod m { struct S ; }",
        );
    }

    #[test]
    fn a_literal_starts_no_comment_and_a_comment_no_literal() {
        check(
            "'\"'\n/* \" /* nested\n*/ still */\nr#\"/*\n// \"#\n/** doc */\nb",
            &[1, 4, 5, 7],
            "'\"' r#\"/*\n// \"# b",
        );
    }
}
