//! The little that must be known of a Solidity file before solc sees it.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use crate::error::nearest;
use crate::files::Source;
use crate::lexer::{Token, tokens};
use crate::{Error, Result};

/// The contract or library of that name. Without one, it is the last contract that can be deployed
/// or, in a file without any, the last library.
pub fn contract(source: &Source, name: Option<&str>) -> Result<String> {
    let words: Vec<&str> = [""]
        .into_iter()
        .chain(tokens(&source.text).map(|token| token.text))
        .collect();
    let declared = |keyword: &'static str| {
        let declarations = words.windows(3);
        declarations.filter_map(move |w| (w[0] != "abstract" && w[1] == keyword).then_some(w[2]))
    };
    let mut deployable = declared("library").chain(declared("contract"));
    let found = match name {
        None => (deployable.next_back()).ok_or("it has no contract that can be deployed".into()),
        Some(name) if deployable.clone().any(|other| other == name) => Ok(name),
        Some(name) => Err(format!(
            "it has no contract or library `{name}` that can be deployed; {}",
            nearest(name, deployable)
        )),
    };
    (found.map(String::from)).map_err(|message| Error::unusable(message).at(&source.place))
}

/// The contracts whose code `contract` may hold: those that it creates, or that anything creates
/// which it mentions.
pub fn created_by<'a>(
    contract: &'a str,
    texts: impl Iterator<Item = &'a str>,
) -> BTreeSet<&'a str> {
    let mut bodies: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for text in texts {
        let (mut depth, mut last, mut name) = (0, "", "");
        for Token { text: word, .. } in tokens(text) {
            depth += i32::from(word == "{") - i32::from(word == "}");
            if depth == 0 && matches!(last, "contract" | "library" | "interface" | "function") {
                name = word;
            }
            bodies.entry(name).or_default().push(word);
            last = word;
        }
    }
    let (mut created, mut open) = (BTreeSet::new(), vec![contract]);
    while let Some(name) = open.pop() {
        let words = bodies.remove(name).unwrap_or_default();
        open.extend(words.iter().filter(|word| bodies.contains_key(*word)));
        created.extend(words.windows(4).filter_map(|words| match words {
            ["new", _, ".", child] | ["new", child, ..] => Some(*child),
            [child, ")", ".", "creationCode" | "runtimeCode"] => Some(*child),
            _ => None,
        }));
    }
    created
}

/// The path of each import, without its quotes.
pub fn imports(text: &str) -> Vec<Token<'_>> {
    let mut tokens = tokens(text);
    let mut paths = Vec::new();
    while tokens.any(|token| token.text == "import") {
        let path = tokens.find(|token| token.text == ";" || token.text.starts_with(['"', '\'']));
        paths.extend(path.and_then(|token| {
            let (quote, rest) = token.text.split_at(1);
            Some(Token {
                text: rest.strip_suffix(quote)?,
                offset: token.offset + 1,
            })
        }));
    }
    paths
}

/// A `pragma solidity`.
#[derive(Clone, Debug)]
pub struct Pragma {
    position: String,
    text: String,
    /// Those that state the versions.
    pub tokens: Vec<String>,
}

pub fn pragmas(source: &Source) -> Vec<Pragma> {
    let mut tokens = tokens(&source.text);
    let mut pragmas = Vec::new();
    while let Some(start) = tokens.find(|token| token.text == "pragma") {
        let words: Vec<_> = tokens.by_ref().take_while(|t| t.text != ";").collect();
        if let [first, versions @ ..] = &words[..]
            && let ("solidity", Some(last)) = (first.text, versions.last())
        {
            pragmas.push(Pragma {
                position: source.position(start.offset),
                text: source.text[start.offset..last.offset + last.text.len()].into(),
                tokens: versions.iter().map(|token| token.text.into()).collect(),
            });
        }
    }
    pragmas
}

impl fmt::Display for Pragma {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.position, self.text)
    }
}

/// The line on which a function is declared, else the first that mentions its name.
pub fn line_of_name(source: &Source, name: &str) -> Option<usize> {
    let tokens: Vec<Token> = tokens(&source.text).collect();
    let plain = |text: &str| text.replace(['_', '"'], "").to_lowercase();
    let name = plain(name);
    let mentions = || tokens.windows(2).filter(|pair| plain(pair[1].text) == name);
    let declared = mentions().rfind(|pair| matches!(pair[0].text, "function" | "fn" | "def"));
    declared
        .or_else(|| mentions().next())
        .map(|pair| source.line_at(pair[1].offset))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comments_strings_and_abstract_contracts_are_not_the_last_contract() {
        let text = "contract A {} contract B { string s = 'contract C'; } // contract D
            abstract contract E {} library F {} interface G {} /* contract H */";
        assert_eq!(
            contract(&Source::generated("a.sol", text), None).unwrap(),
            "B"
        );
    }

    #[test]
    fn finds_every_form_of_import() {
        let text = "import './a.sol'; // import './no.sol';
            import {A as B} from \"b/b.sol\"; import * as C from '../c.sol'; import 'd.sol' as D;";
        let paths: Vec<_> = imports(text).iter().map(|path| path.text).collect();
        assert_eq!(paths, ["./a.sol", "b/b.sol", "../c.sol", "d.sol"]);
    }
}
