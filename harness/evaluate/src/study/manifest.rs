//! The keys of a `study.toml`.

use std::cell::Cell;

use prisma_report::gate::Limits;
use prisma_scenario::{Action, Expectation, Scenario, Step};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::node::{Node, Table};
use super::scenarios::{self, too_many_steps};
use super::{MAX_STEPS, Place, Source, Study, contracts, ranges, values};
use crate::build::VARIANTS;
use crate::error::abridged;
use crate::profile::release_number;
use crate::{Error, Result};

const KEYS: [&str; 19] = [
    "name",
    "category",
    "baseline_by",
    "latex_name",
    "prisma",
    "solidity",
    "javascript",
    "compare_reverts",
    "ranges",
    "helpers",
    "references",
    "packages",
    "published",
    "proofs",
    "gate",
    "workload",
    "series",
    "game",
    "scenario",
];

pub fn read(file: Source) -> Result<Study> {
    if plainly_too_many_steps(&file.text) {
        return Err(too_many_steps(&file));
    }
    let document = DeTable::parse(&file.text).map_err(|error| syntax_error(&file, &error))?;
    let document = Spanned::new(document.span(), DeValue::Table(document.into_inner()));
    let room = Cell::new(values::MAX_REPEATED);
    let root = Node {
        file: &file,
        key: "",
        value: &document,
        offset: 0,
        binding: None,
        room: &room,
    }
    .table_of(&KEYS)?;
    let name = root.required("name")?.name()?;
    if root.get("prisma").or(root.get("solidity")).is_none() {
        return Err(root
            .node
            .error("a study needs `prisma`, `solidity` or both"));
    }
    let written = scenarios::read(&root)?;
    for table in ["helpers", "references"] {
        root.optional(table, distinct_keys)?;
    }
    let references = root.each("references", contracts::reference)?;
    let variants: Vec<&str> = (references.iter().map(|it| it.name.as_str()))
        .chain(VARIANTS)
        .chain([ranges::PRISMA])
        .collect();
    let ranges = root.optional("ranges", |node| ranges::read(node, &variants))?;
    Ok(Study {
        name,
        category: root.optional("category", Node::name)?,
        baseline_author: root.optional("baseline_by", Node::name)?,
        latex_name: root.optional("latex_name", Node::name)?,
        published: root.optional("published", Node::deserialize)?,
        proofs: root.each("proofs", verdict)?,
        game: root.optional("game", |node| game(node, &written.scenarios))?,
        limits: limits(&root)?,
        prisma: root.optional("prisma", contracts::file)?,
        solidity: root.optional("solidity", contracts::solidity)?,
        javascript: root.optional("javascript", client)?,
        helpers: root.each("helpers", contracts::helper)?,
        references,
        compares_revert_data: (root.optional("compare_reverts", compares_data)?).unwrap_or(true),
        ranges: ranges.unwrap_or_default(),
        packages: root.each("packages", package)?.into_iter().collect(),
        signatures: scenarios::signatures(&written.scenarios),
        scenarios: written.scenarios,
        origins: written.origins,
        children: written.children,
        manifest: file.clone(),
    })
}

fn syntax_error(file: &Source, error: &toml::de::Error) -> Error {
    let offset = error.span().map_or(0, |span| span.start);
    let line = file
        .text
        .lines()
        .nth(file.line_at(offset) - 1)
        .unwrap_or_default();
    let cause = match error.message() {
        deep if deep.contains("recurs") => "values are nested beyond the limit of 80 levels",
        other => other,
    };
    let deceives = |c: &char| !c.is_ascii() && (c.is_whitespace() || "\u{200b}“”‘’–−".contains(*c));
    let help = line.chars().find(deceives).map_or(String::new(), |c| {
        format!(
            "\nhelp: the line has U+{:04X}, a typographic space, quote or dash",
            u32::from(c)
        )
    });
    Error::unusable(format!(
        "not valid TOML: {cause}\n  | {}{help}",
        abridged(line)
    ))
    .at(file.position(offset))
}

/// Parsing so many steps takes seconds. Each is a table that is not the value of a key.
fn plainly_too_many_steps(text: &str) -> bool {
    let inline = text
        .match_indices('{')
        .filter(|(at, _)| !text[..*at].trim_end().ends_with('='));
    inline
        .chain(text.match_indices(".steps]]"))
        .nth(MAX_STEPS)
        .is_some()
}

/// Only a wrong path is the study's fault. What the file holds costs it no figure of gas.
fn client(node: &Node) -> Result<Place> {
    let place = node.file.place.sibling(node.text()?);
    match place.exists() {
        true => Ok(place),
        false => contracts::file(node).map(|file| file.place),
    }
}

fn compares_data(node: &Node) -> Result<bool> {
    match node.text()? {
        "data" => Ok(true),
        "outcome" => Ok(false),
        other => Err(node.error(format_args!(
            "`compare_reverts` takes \"data\" or \"outcome\", not {other:?}"
        ))),
    }
}

fn limits(root: &Table) -> Result<Limits> {
    let Some(node) = root.get("gate") else {
        return Ok(Limits::default());
    };
    let limits: Limits = node.deserialize()?;
    let has_ceiling = limits.deploy_ceiling.or(limits.call_ceiling).is_some();
    for key in ["prisma", "solidity"] {
        if has_ceiling && root.get(key).is_none() {
            return Err(node.error(format_args!(
                "a ceiling limits the overhead over a baseline: add `{key}`"
            )));
        }
    }
    Ok(limits)
}

fn distinct_keys(table: &Node) -> Result<()> {
    let entries = table.table()?.entries;
    for (index, entry) in entries.iter().enumerate() {
        let is_alike = |other: &&Node| other.key.to_lowercase() == entry.key.to_lowercase();
        if let Some(Node { key, .. }) = entries[..index].iter().find(is_alike) {
            let name = entry.key;
            return Err(entry.error(format_args!("`{name}` differs from `{key}` only in case")));
        }
    }
    Ok(())
}

fn verdict(node: &Node) -> Result<(String, String)> {
    match node.text()? {
        verdict @ ("proved" | "refuted" | "unknown" | "not-applicable") => {
            Ok((node.checked_name(node.key)?, verdict.into()))
        }
        other => Err(node.error(format_args!(
            "a verdict is \"proved\", \"refuted\", \"unknown\" or \"not-applicable\", not {other:?}"
        ))),
    }
}

/// Name and version reach npm's command line, where a path, an address or an option would do more.
fn package(node: &Node) -> Result<(String, String)> {
    let is_word = |word: &str| {
        word.starts_with(|c: char| c.is_ascii_alphanumeric())
            && word
                .chars()
                .all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c))
    };
    let valid = match node.key.strip_prefix('@') {
        Some(scoped) => scoped
            .split_once('/')
            .is_some_and(|(a, b)| is_word(a) && is_word(b)),
        None => is_word(node.key),
    };
    if !valid {
        return Err(node.error(format_args!(
            "`{}` is not the name of an npm package",
            node.key
        )));
    }
    let version = node.text()?;
    if release_number(version).is_none() {
        return Err(node.error(format_args!(
            "`{version}` is not an exact version, such as \"5.4.0\""
        )));
    }
    Ok((node.key.into(), version.into()))
}

fn game(node: &Node, scenarios: &[Scenario]) -> Result<prisma_report::Game> {
    let table = node.table_of(&["name", "start"])?;
    let (name, node) = (table.required("name")?.name()?, table.required("start")?);
    let start = node.text()?;
    let is_start = |step: &&Step| {
        let function = match &step.action {
            Action::Deploy { .. } => "deploy",
            Action::Call { function, .. } => function,
            _ => return false,
        };
        function == start
            && matches!(
                step.expectation,
                Expectation::Succeeds | Expectation::Returns(_)
            )
    };
    for scenario in scenarios {
        let count = scenario.steps.iter().filter(is_start).count();
        if count != 2 {
            return Err(node.error(format!(
                "each scenario must play two games, but `{}` starts {count} with `{}`",
                scenario.name,
                abridged(start)
            )));
        }
    }
    let start = start.into();
    Ok(prisma_report::Game { name, start })
}
