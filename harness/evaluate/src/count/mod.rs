//! Lines, tokens and cross-tier calls, after each language's standard formatter.

mod rust;

use std::path::PathBuf;
use std::sync::{Once, OnceLock};

use alloy_json_abi::JsonAbi;
use prisma_report::{Code, Size};
use serde::Deserialize;
use serde_json::json;
use tokei::LanguageType;

use crate::build::Checked;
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
    "acorn@8.19.2",
    "acorn-walk@8.3.5",
];

/// Counts studies. Where a formatter is missing, it says so and counts the files as written.
pub struct Counter {
    cache: Cache,
    /// `None` if they cannot be installed.
    packages: OnceLock<Option<PathBuf>>,
    rustfmt_warning: Once,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Answer {
    error: Option<String>,
    formatted: Option<String>,
    tokens: Option<Vec<String>>,
    calls: Option<u64>,
    imports: Vec<String>,
}

impl Counter {
    pub fn new() -> Result<Self> {
        Ok(Self {
            cache: Cache::of_user()?,
            packages: OnceLock::new(),
            rustfmt_warning: Once::new(),
        })
    }

    /// Each language's file, with the study's own files that it imports, except helpers.
    pub fn count(&self, worker: &mut Worker, checked: &Checked, abi: &JsonAbi) -> Result<Code> {
        let study = &checked.study;
        let counts = |file: &&Source| {
            file.place == study.prisma.place
                || (study.solidity.iter()).any(|baseline| baseline.source.place == file.place)
                || !study.is_helper(file)
        };
        let mut code = Code::default();
        let prisma = checked
            .prisma
            .as_ref()
            .map_or(std::slice::from_ref(&study.prisma), |p| &p.sources);
        for file in prisma.iter().filter(counts) {
            self.prisma(file, &mut code.prisma)?;
        }
        for file in (checked.baseline.iter().flat_map(|unit| unit.own_sources())).filter(counts) {
            let question = json!({ "language": "solidity", "text": *file.text });
            // solc has accepted the file, so a failure here is the formatter's and not the study's.
            let answer = self.ask(worker, file, &question).unwrap_or_else(|error| {
                say(format_args!(
                    "warning: {error}\nnote: it is counted as written"
                ));
                Answer::default()
            });
            answer.add_to(&mut code.solidity, LanguageType::Solidity, file);
        }
        if let Some(client) = &study.javascript {
            self.javascript(worker, client, abi, &mut code)?;
        }
        Ok(code)
    }

    fn prisma(&self, file: &Source, size: &mut Size) -> Result<()> {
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
        let (text, tokens) = rust::without_tests(&formatted)
            .ok_or_else(|| Error::unusable("it is not valid Rust").at(&file.place))?;
        add(size, LanguageType::Rust, &text, &tokens);
        Ok(())
    }

    fn javascript(
        &self,
        worker: &mut Worker,
        client: &Source,
        abi: &JsonAbi,
        code: &mut Code,
    ) -> Result<()> {
        let (functions, events): (Vec<_>, Vec<_>) =
            (abi.functions.keys().collect(), abi.events.keys().collect());
        let mut seen = vec![client.place.absolute()];
        let mut open = vec![client.clone()];
        while let Some(file) = open.pop() {
            let question = json!({
                "language": "javascript", "text": *file.text, "functions": functions, "events": events,
            });
            let answer = self.ask(worker, &file, &question)?;
            answer.add_to(&mut code.javascript, LanguageType::JavaScript, &file);
            code.cross_tier_calls = answer.calls.map(|n| n + code.cross_tier_calls.unwrap_or(0));
            for path in answer
                .imports
                .iter()
                .filter(|p| p.starts_with('.') && p.ends_with("js"))
            {
                let place = file.place.sibling(path);
                if place.exists() && !seen.contains(&place.absolute()) {
                    seen.push(place.absolute());
                    open.push(place.read()?);
                }
            }
        }
        Ok(())
    }

    fn ask(
        &self,
        worker: &mut Worker,
        file: &Source,
        question: &serde_json::Value,
    ) -> Result<Answer> {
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
                None => return Ok(Answer::default()),
            },
        };
        let answer: Answer = serde_json::from_str(&text).map_err(|cause| cannot(&cause))?;
        if let Some(cause) = &answer.error {
            return Err(cannot(cause));
        } else if cached.is_none() {
            self.cache.put(&tool, &question, &text);
        }
        Ok(answer)
    }

    fn install(&self) -> Option<PathBuf> {
        node::require("node", "Prettier and for finding cross-tier calls")
            .and_then(|()| npm::install(&self.cache, &PACKAGES))
            .inspect_err(|cause| {
                say(format_args!(
                    "warning: Solidity and JavaScript are counted as written: {cause}"
                ))
            })
            .ok()
    }
}

impl Answer {
    fn add_to(&self, size: &mut Size, language: LanguageType, file: &Source) {
        let text = self.formatted.as_deref().unwrap_or(&file.text);
        let lexed = || {
            lexer::tokens(text)
                .map(|token| token.text.to_owned())
                .collect()
        };
        add(
            size,
            language,
            text,
            &self.tokens.clone().unwrap_or_else(lexed),
        );
    }
}

/// Formatters add a trailing comma where they break a list, so those are not counted.
fn add(size: &mut Size, language: LanguageType, text: &str, tokens: &[String]) {
    let trailing = tokens
        .windows(2)
        .filter(|pair| pair[0] == "," && [")", "]", "}"].contains(&&*pair[1]));
    size.lines += language
        .parse_from_str(text, &tokei::Config::default())
        .code as u64;
    size.tokens += (tokens.len() - trailing.count()) as u64;
}
