//! A bound on the depth of a syntax tree, taken from its tokens: `syn` recurses, so the bound must
//! be known before it parses.

use crate::limits;
use prisma_source::{Diagnostic, Span};
use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};

/// Refuses tokens that could nest too deeply. `file` goes into the error's span.
pub fn check_limits(tokens: TokenStream, file: usize) -> Result<(), Diagnostic> {
    depth(tokens, 0, file).map(drop)
}

/// A run of tokens that may be one expression. Each token adds at most one level to its tree.
#[derive(Default)]
struct TokenRun {
    tokens: usize,
    deepest_group: usize,
    /// Inside `<..>`, a comma may separate generic arguments.
    open_angles: usize,
    /// After `|`, a comma may separate a closure's parameters.
    has_bar: bool,
}

fn depth(tokens: TokenStream, nesting: usize, file: usize) -> Result<usize, Diagnostic> {
    let mut chain = TokenRun::default();
    // The arms of a `match` become a chain of `else if`.
    let mut arms = 0;
    let mut deepest = 0;
    let mut previous: Option<TokenTree> = None;
    for token in tokens {
        let is_arrow = ends_arrow('=', previous.as_ref(), &token);
        if is_arrow || ends_chain(&chain, previous.as_ref(), &token) {
            chain = TokenRun::default();
        }
        arms += usize::from(is_arrow);
        // Attributes, and so doc comments, stand side by side and add no depth.
        chain.tokens += usize::from(!is_hash(&token) && !previous.as_ref().is_some_and(is_hash));
        match &token {
            TokenTree::Group(group) if nesting == limits::NESTING => {
                return Err(Diagnostic::error(
                    Span::new(file, group.span_open()),
                    format!(
                        "brackets are nested deeper than the limit of {}",
                        limits::NESTING
                    ),
                    "move the inner code into a function",
                ));
            }
            TokenTree::Group(group) => {
                let inner = depth(group.stream(), nesting + 1, file)?;
                chain.deepest_group = chain.deepest_group.max(inner);
            }
            TokenTree::Literal(literal) if is_huge_number(&literal.to_string()) => {
                return Err(Diagnostic::error(
                    Span::new(file, literal.span()),
                    format!(
                        "this number is longer than the limit of {} digits",
                        limits::DIGITS
                    ),
                    "no type could hold it",
                ));
            }
            TokenTree::Punct(punct) => match punct.as_char() {
                '|' => chain.has_bar = true,
                '<' => chain.open_angles += 1,
                '>' if !ends_arrow('-', previous.as_ref(), &token) => {
                    chain.open_angles = chain.open_angles.saturating_sub(1);
                }
                _ => {}
            },
            _ => {}
        }
        deepest = deepest.max(arms + chain.tokens + chain.deepest_group);
        if deepest > limits::CHAIN {
            return Err(Diagnostic::error(
                Span::new(file, token.span()),
                format!(
                    "this chain is longer than the limit of {} tokens",
                    limits::CHAIN
                ),
                "split it into several statements",
            ));
        }
        previous = Some(token);
    }
    Ok(deepest)
}

fn is_hash(token: &TokenTree) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == '#')
}

/// `syn` takes quadratic time to read a number.
fn is_huge_number(literal: &str) -> bool {
    literal.len() > limits::DIGITS && literal.starts_with(|first: char| first.is_ascii_digit())
}

fn ends_arrow(shaft: char, previous: Option<&TokenTree>, token: &TokenTree) -> bool {
    matches!(
        (previous, token),
        (Some(TokenTree::Punct(first)), TokenTree::Punct(second))
            if (first.as_char(), first.spacing(), second.as_char()) == (shaft, Spacing::Joint, '>')
    )
}

fn ends_chain(chain: &TokenRun, previous: Option<&TokenTree>, token: &TokenTree) -> bool {
    let after_braces = matches!(
        previous,
        Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Brace
    );
    match token {
        TokenTree::Punct(punct) => match punct.as_char() {
            ';' => true,
            ',' => chain.open_angles == 0 && !chain.has_bar,
            '#' | '\'' => after_braces,
            _ => false,
        },
        TokenTree::Ident(word) => after_braces && word != "else" && word != "as" && word != "in",
        _ => false,
    }
}
