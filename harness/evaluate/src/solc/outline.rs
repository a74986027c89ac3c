//! The little that must be known of a Solidity file before solc sees it.

use crate::files::Source;
use crate::lexer::{Token, tokens};
use crate::{Error, Result};

/// The last contract that can be deployed or, in a file without one, the last library.
pub fn last_contract(source: &Source) -> Result<String> {
    let words: Vec<&str> = [""]
        .into_iter()
        .chain(tokens(&source.text).map(|token| token.text))
        .collect();
    let last = |keyword: &str| {
        let declaration = words
            .windows(3)
            .rfind(|w| w[0] != "abstract" && w[1] == keyword)?;
        Some(declaration[2].to_owned())
    };
    last("contract")
        .or_else(|| last("library"))
        .ok_or_else(|| Error::unusable("it has no contract that can be deployed").at(&source.place))
}

/// The path of each import, without its quotes.
pub fn imports(text: &str) -> Vec<Token<'_>> {
    let mut tokens = tokens(text);
    let mut paths = Vec::new();
    while tokens.any(|token| token.text == "import") {
        let path = tokens.find(|token| token.text == ";" || token.text.starts_with(['"', '\'']));
        paths.extend(path.filter(|token| token.text != ";").map(|token| Token {
            text: token.text.trim_matches(['"', '\'']),
            ..token
        }));
    }
    paths
}

/// The line on which a function is declared, else the first that mentions its name.
pub fn line_of_name(source: &Source, name: &str) -> Option<usize> {
    let tokens: Vec<Token> = tokens(&source.text).collect();
    let plain = |text: &str| text.replace(['_', '"'], "").to_lowercase();
    let name = plain(name);
    let mentions = || tokens.windows(2).filter(|pair| plain(pair[1].text) == name);
    let declared = mentions().rfind(|pair| matches!(pair[0].text, "function" | "fn"));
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
            last_contract(&Source::generated("a.sol", text)).unwrap(),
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
