//! What must be known of a Solidity file to make sense of solc's positions in it.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use crate::lexer::{Token, tokens};

const CONTRACTS: [&str; 4] = ["contract", "abstract", "library", "interface"];
const OTHER_ITEMS: [&str; 9] = [
    "event", "error", "struct", "enum", "type", "using", "import", "from", "pragma",
];
const WRITES: [&str; 13] = [
    "=", "+=", "-=", "*=", "/=", "%=", "|=", "&=", "^=", "<<=", ">>=", "++", "--",
];

/// All positions are offsets in the file.
#[derive(Default)]
pub struct Outline {
    line_ends: Vec<usize>,
    /// The start of each contract and of each block of assembly, and all of each constant.
    contracts: Vec<usize>,
    assemblies: Vec<usize>,
    constants: Vec<Range<usize>>,
    pub functions: Vec<Function>,
}

/// A function, a modifier, a constructor, or a state variable as its own getter.
pub struct Function {
    pub contract: String,
    pub name: String,
    pub range: Range<usize>,
    /// Where it names something in storage, and whether it writes to it there.
    pub mentions: Vec<(usize, bool)>,
}

impl Outline {
    /// For the files of one compilation, as a contract inherits its state from any of them.
    pub fn of_each<'a>(texts: impl Iterator<Item = &'a str>) -> Arc<[Self]> {
        let files: Vec<_> = texts.map(|text| (text, items(text))).collect();
        let all = files.iter().flat_map(|(_, items)| items);
        let variables = all.filter_map(|item| state_variable(item)).collect();
        let outline = |(text, items): &(&str, Vec<_>)| Self::new(text, items, &variables);
        files.iter().map(outline).collect()
    }

    fn new(text: &str, items: &[Vec<Token>], variables: &BTreeSet<&str>) -> Self {
        let mut outline = Self {
            line_ends: text.match_indices('\n').map(|(end, _)| end).collect(),
            ..Self::default()
        };
        let mut contract = "";
        for item in items {
            let range = item[0].offset..item[item.len() - 1].offset + 1;
            if CONTRACTS.contains(&item[0].text) {
                outline.contracts.push(range.start);
                let mut words = item.iter().map(|token| token.text);
                contract = words.find(|it| !CONTRACTS.contains(it)).unwrap_or_default();
            } else if let Some(name) = function_name(item) {
                let blocks = item.iter().filter(|token| token.text == "assembly");
                outline.assemblies.extend(blocks.map(|token| token.offset));
                outline.functions.push(Function {
                    contract: contract.into(),
                    name: name.into(),
                    range,
                    mentions: mentions(item, variables),
                });
            } else if let Some(name) = state_variable(item) {
                outline.functions.push(Function {
                    contract: contract.into(),
                    name: name.into(),
                    mentions: vec![(range.start, item.iter().any(|it| it.text == "="))],
                    range,
                });
            } else if item.iter().any(|token| token.text == "constant") {
                outline.constants.push(range);
            }
        }
        outline
    }

    /// From 1.
    pub fn line_at(&self, offset: usize) -> usize {
        self.line_ends.partition_point(|end| *end < offset) + 1
    }

    pub fn is_contract(&self, offset: usize) -> bool {
        self.contracts.contains(&offset)
    }

    pub fn is_assembly(&self, offset: usize) -> bool {
        self.assemblies.binary_search(&offset).is_ok()
    }

    pub fn is_in_constant(&self, offset: usize) -> bool {
        let index = self.constants.partition_point(|it| it.end <= offset);
        (self.constants.get(index)).is_some_and(|it| it.start <= offset)
    }

    pub fn function_at(&self, offset: usize) -> Option<&Function> {
        let index = self.functions.partition_point(|it| it.range.end <= offset);
        (self.functions.get(index)).filter(|it| it.range.start <= offset)
    }
}

/// The tokens of each contract's header, and of each declaration in or beside the contracts.
fn items(text: &str) -> Vec<Vec<Token<'_>>> {
    let (mut items, mut item, mut depth) = (Vec::new(), Vec::new(), 0_usize);
    for token in tokens(text) {
        item.push(token);
        let opens_contract = token.text == "{" && depth == 0 && CONTRACTS.contains(&item[0].text);
        match token.text {
            "{" | "(" if !opens_contract => depth += 1,
            "}" | ")" => depth = depth.saturating_sub(1),
            _ => {}
        }
        if opens_contract || (depth == 0 && matches!(token.text, ";" | "}")) {
            items.push(std::mem::take(&mut item));
        }
    }
    items
}

fn function_name<'a>(item: &[Token<'a>]) -> Option<&'a str> {
    match (item[0].text, item.get(1)?.text) {
        ("function", "(") => Some("fallback"),
        ("function" | "modifier", name)
        | (name @ ("constructor" | "receive" | "fallback"), "(") => Some(name),
        _ => None,
    }
}

fn state_variable<'a>(item: &[Token<'a>]) -> Option<&'a str> {
    let is_fixed = |token: &Token| matches!(token.text, "constant" | "immutable");
    if function_name(item).is_some()
        || OTHER_ITEMS.contains(&item[0].text)
        || item.iter().any(is_fixed)
    {
        return None;
    }
    let named = item.windows(2).find(|it| matches!(it[1].text, "=" | ";"))?;
    Some(named[0].text)
}

/// A function names storage by a state variable, by a local that points there, or in assembly.
fn mentions(function: &[Token], variables: &BTreeSet<&str>) -> Vec<(usize, bool)> {
    let (mut mentions, mut pointers, mut is_pointing) = (Vec::new(), Vec::new(), false);
    for (index, pair) in function.windows(2).enumerate() {
        let (before, Token { text, offset }) = (pair[0].text, pair[1]);
        is_pointing &= !matches!(text, ";" | "{");
        if let "sload" | "sstore" = text {
            mentions.push((offset, text == "sstore"));
        } else if before == "storage" {
            is_pointing = true;
            pointers.extend((!matches!(text, "," | ")")).then_some(text));
        } else if !is_pointing
            && before != "."
            && (variables.contains(text) || pointers.contains(&text))
        {
            let is_written = matches!(before, "delete" | "++" | "--");
            mentions.push((offset, is_written || ends_in_write(&function[index + 2..])));
        }
    }
    mentions
}

/// Whether the indices and members that follow a name lead to an assignment.
fn ends_in_write(rest: &[Token]) -> bool {
    let (mut depth, mut before) = (0, "");
    for &Token { text, .. } in rest {
        match (before, text) {
            (_, "[") => depth += 1,
            (_, "]") if depth > 0 => depth -= 1,
            _ if depth > 0 => {}
            (".", "push" | "pop") => return true,
            (".", _) | (_, ".") => {}
            _ => return WRITES.contains(&text),
        }
        before = text;
    }
    false
}
