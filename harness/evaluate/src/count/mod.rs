//! Lines, tokens and cross-tier calls, after each language's standard formatter.
//!
//! A line counts if a token stands on it, so only the language's own lexer says what a comment is.

mod client;
mod rust;

use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::{Once, OnceLock};

use prisma_report::{Code, Size};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::json;

use crate::build::{Checked, Variant};
use crate::console::say;
use crate::error::abridged;
use crate::files::Source;
use crate::tools::cache::Cache;
use crate::tools::node::{self, Worker};
use crate::tools::npm;
use crate::{Error, Result, lexer};

const WORKER: &str = include_str!("worker.mjs");
const PACKAGES: [&str; 4] = [
    "prettier@3.10.3",
    "prettier-plugin-solidity@2.4.1",
    "@babel/parser@7.29.21",
    "@babel/types@7.29.20",
];

/// Counts studies. Where a formatter is missing, it says so and counts the files as written.
pub struct Counter {
    cache: Cache,
    /// `None` if they cannot be installed.
    packages: OnceLock<Option<PathBuf>>,
    rustfmt_warning: Once,
}

/// What a lexer finds in a file.
#[derive(Default, Deserialize)]
struct Lexed {
    tokens: Vec<String>,
    /// The numbers of those that hold a token, or a part of one.
    lines: BTreeSet<usize>,
}

impl Counter {
    pub fn new() -> Result<Self> {
        Ok(Self {
            cache: Cache::of_user()?,
            packages: OnceLock::new(),
            rustfmt_warning: Once::new(),
        })
    }

    /// Each language's file, with the study's own files that it imports, except helpers that are
    /// not linked. `first` is the baseline, if there is one.
    pub fn count(&self, worker: &mut Worker, checked: &Checked, first: &Variant) -> Result<Code> {
        let study = &checked.study;
        let libraries = (first.libraries(study).into_iter())
            .filter_map(|index| study.helpers[index].solidity.as_ref());
        let own: Vec<_> = (libraries.chain(&study.solidity))
            .map(|it| it.source())
            .chain(&study.prisma)
            .map(|file| file.place.identity())
            .collect();
        let counts =
            |file: &&Source| own.contains(&file.place.identity()) || !study.is_helper(file);
        let mut code = Code::default();
        let prisma = checked
            .prisma
            .as_ref()
            .map_or(study.prisma.as_slice(), |p| &p.sources);
        for file in prisma.iter().filter(counts) {
            self.prisma(file)?.add_to(&mut code.prisma);
        }
        for file in (checked
            .baseline()
            .into_iter()
            .flat_map(|unit| unit.own_sources()))
        .filter(counts)
        {
            self.solidity(worker, file).add_to(&mut code.solidity);
        }
        match (study.javascript.as_ref()).map(|it| self.client(worker, it, &first.contract.abi)) {
            None => code.javascript = Some(Size::default()),
            Some(Ok((size, calls))) => {
                (code.javascript, code.cross_tier_calls) = (Some(size), Some(calls));
            }
            Some(Err(error)) => say(format_args!(
                "warning: {error}\nnote: the client of study `{}` is not counted",
                study.name
            )),
        }
        Ok(code)
    }

    fn prisma(&self, file: &Source) -> Result<Lexed> {
        let formatted = rust::format(&file.text).unwrap_or_else(|cause| {
            self.rustfmt_warning.call_once(|| {
                say(format_args!(
                    "warning: Prisma is counted as written, as rustfmt did not format {}: {cause}\n\
                     help: `rustup component add rustfmt` installs it",
                    file.place
                ));
            });
            file.text.to_string()
        });
        rust::without_tests(&formatted)
            .ok_or_else(|| Error::unusable("it is not valid Rust").at(&file.place))
    }

    fn solidity(&self, worker: &mut Worker, file: &Source) -> Lexed {
        let question = json!({ "language": "solidity", "text": *file.text });
        // solc has accepted the file, so a failure here is the formatter's and not the study's.
        let formatted: Option<String> = self.ask(worker, file, &question).unwrap_or_else(|error| {
            say(format_args!(
                "warning: {error}\nnote: it is counted as written"
            ));
            None
        });
        let text = formatted.as_deref().unwrap_or(&file.text);
        let breaks: Vec<_> = text.match_indices('\n').map(|(at, _)| at).collect();
        let line = |offset| breaks.partition_point(|at| *at < offset);
        let mut lexed = Lexed::default();
        for lexer::Token { text, offset } in lexer::tokens(text) {
            lexed.push(text, line(offset)..=line(offset + text.len()));
        }
        lexed
    }

    /// Gives nothing if the packages cannot be installed.
    fn ask<T: DeserializeOwned>(
        &self,
        worker: &mut Worker,
        file: &Source,
        question: &serde_json::Value,
    ) -> Result<Option<T>> {
        let (tool, question) = (format!("{PACKAGES:?}\n{WORKER}"), question.to_string());
        let cannot = |cause: &dyn std::fmt::Display| {
            Error::unusable(format!(
                "cannot format it: {}",
                abridged(&cause.to_string())
            ))
            .at(&file.place)
        };
        let cached = self.cache.get(&tool, &question);
        let text = match &cached {
            Some(text) => text.clone(),
            None => match self.packages.get_or_init(|| self.install()) {
                Some(folder) => worker
                    .ask(WORKER, folder, &question)
                    .map_err(|e| cannot(&e))?,
                None => return Ok(None),
            },
        };
        let answer: Result<T, String> = serde_json::from_str(&text).map_err(|e| cannot(&e))?;
        let answer = answer.map_err(|cause| cannot(&cause))?;
        if cached.is_none() {
            self.cache.put(&tool, &question, &text);
        }
        Ok(Some(answer))
    }

    fn install(&self) -> Option<PathBuf> {
        node::require("node", "Prettier and for counting clients")
            .and_then(|()| npm::install(&self.cache, &PACKAGES))
            .inspect_err(|cause| {
                say(format_args!(
                    "warning: Solidity is counted as written: {cause}"
                ))
            })
            .ok()
    }
}

impl Lexed {
    fn push(&mut self, token: impl Into<String>, lines: RangeInclusive<usize>) {
        self.tokens.push(token.into());
        self.lines.extend(lines);
    }

    /// Formatters add a trailing comma where they break a list, so those are not counted.
    fn add_to(&self, size: &mut Size) {
        let trailing = (self.tokens.windows(2))
            .filter(|pair| pair[0] == "," && [")", "]", "}"].contains(&&*pair[1]));
        size.lines += self.lines.len() as u64;
        size.tokens += (self.tokens.len() - trailing.count()) as u64;
    }
}
