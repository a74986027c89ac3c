//! One variant's gas by source line and by field, and the lines that have run.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use alloy_primitives::{B256, U256, keccak256};
use prisma_report::{self as report, Breakdown, SourceFile, StorageUse};

use super::trace::{Frame, Trace};
use crate::build::Variant;
use crate::files::Source;
use crate::maps::{Line, MappedCode, Role};

/// Enough to know a line again.
const MAX_TEXT: usize = 200;

/// All lines of all files have a *row*. This one is for what belongs to no line.
const NO_LINE: usize = 0;

pub struct Tally<'a> {
    files: Vec<File<'a>>,
    rows: usize,
    codes: Vec<Code<'a>>,
    /// Which of the codes has this hash, if any.
    known: HashMap<(B256, bool), Option<usize>>,
    /// The rows at which a frame has failed.
    reverted: BTreeSet<usize>,
    /// For each function, by row.
    gas: BTreeMap<String, Vec<u64>>,
    /// By function, contract and fields: the loads, the stores and their gas.
    storage: BTreeMap<(String, &'a str, Vec<&'a str>), [u64; 3]>,
}

struct File<'a> {
    name: String,
    source: &'a Source,
    /// The row before that of its first line.
    start: usize,
}

struct Code<'a> {
    mapped: &'a MappedCode,
    /// The `start` of each of its files.
    starts: Vec<usize>,
    /// By offset.
    ran: Vec<bool>,
}

impl<'a> Tally<'a> {
    pub fn new(variant: &'a Variant) -> Self {
        let mut tally = Self {
            files: Vec::new(),
            rows: NO_LINE + 1,
            codes: Vec::new(),
            known: HashMap::new(),
            reverted: BTreeSet::new(),
            gas: BTreeMap::new(),
            storage: BTreeMap::new(),
        };
        // The contract's own file comes first. Where no map names it, it has no gas.
        let mut named = variant.contract.maps.iter().flat_map(|it| it.files.iter());
        match named.find(|it| it.source.place == variant.source.place) {
            Some(own) => drop(tally.start_of(&own.name, &own.source)),
            None if variant.contract.prebuilt || !variant.contract.maps.is_empty() => {}
            None => {
                let path = variant.source.place.absolute();
                let name = path.file_name().unwrap_or_default().to_string_lossy();
                tally.start_of(&name, &variant.source);
            }
        }
        for mapped in variant.maps() {
            let files = mapped.files.iter();
            let starts = files
                .map(|it| tally.start_of(&it.name, &it.source))
                .collect();
            let ran = vec![false; mapped.bytes.len()];
            tally.codes.push(Code {
                mapped,
                starts,
                ran,
            });
        }
        tally
    }

    /// A file that several contracts import is one file, and two files never have one name.
    fn start_of(&mut self, name: &str, source: &'a Source) -> usize {
        let is_same = |it: &&File| {
            it.source.text == source.text
                && (it.name == name || it.source.place.identity() == source.place.identity())
        };
        if let Some(file) = self.files.iter().find(is_same) {
            return file.start;
        }
        let (mut name, start) = (name.to_owned(), self.rows - 1);
        while self.files.iter().any(|it| it.name == name) {
            name.insert_str(0, "other/");
        }
        self.files.push(File {
            name,
            source,
            start,
        });
        self.rows += source.text.split('\n').count();
        start
    }

    /// Notes the instructions that have run, whatever came of it.
    pub fn cover(&mut self, trace: &Trace) {
        for frame in &trace.frames {
            let Some(index) = self.code_of(frame) else {
                continue;
            };
            let code = &mut self.codes[index];
            let ran = &mut code.ran[..];
            for &offset in &frame.offsets {
                if offset < ran.len() {
                    ran[offset] = true;
                }
            }
            if frame.failure.is_some() {
                let end = code.mapped.lines.attribute(&frame.offsets).pop().flatten();
                self.reverted.extend(end.map(|line| code.row(line)));
            }
        }
    }

    /// Adds a successful transaction. Without a trace, none of its gas has a line.
    pub fn charge(&mut self, function: &str, trace: Option<&Trace>, parts: &Breakdown) {
        let mut gas = (self.gas.remove(function)).unwrap_or_else(|| vec![0; self.rows]);
        let mut rest = parts.storage + parts.calls_and_logs + parts.computation;
        for frame in trace.iter().flat_map(|trace| &trace.frames) {
            let Some(index) = self.code_of(frame) else {
                continue;
            };
            let code = &self.codes[index];
            let lines = code.mapped.lines.attribute(&frame.offsets);
            let (costs, rows) = (&frame.gas[..], &mut gas[..]);
            for (step, line) in lines.into_iter().enumerate() {
                if let Some(line) = line {
                    rows[code.row(line)] += costs[step];
                    rest = rest.saturating_sub(costs[step]);
                }
            }
            self.charge_fields(function, self.codes[index].mapped, frame);
        }
        gas[NO_LINE] += rest;
        self.gas.insert(function.into(), gas);
    }

    fn charge_fields(&mut self, function: &str, code: &'a MappedCode, frame: &Frame) {
        let Some(map) = &code.storage else {
            return;
        };
        let hash = |words: &[u8; 64]| (keccak256(words).into(), U256::from_be_slice(&words[32..]));
        let hashes = frame.hashed.iter().map(hash).collect();
        for access in &frame.accesses {
            let fields = match access.is_transient {
                true => map.transient_fields(access.slot),
                false => map.fields(access.slot, &hashes),
            };
            let key = (function.into(), code.contract.as_str(), fields);
            let [loads, stores, gas] = self.storage.entry(key).or_default();
            *(if access.is_store { stores } else { loads }) += 1;
            *gas += frame.gas[access.step];
        }
    }

    fn code_of(&mut self, frame: &Frame) -> Option<usize> {
        let (hash, bytes) = frame.code.as_ref()?;
        let find = || (self.codes.iter()).position(|it| it.mapped.is(bytes, frame.is_creation));
        *(self.known.entry((*hash, frame.is_creation))).or_insert_with(find)
    }

    pub fn finish(self, variant: &mut report::Variant) {
        let gas_at = |row: usize| -> BTreeMap<String, u64> {
            let each = self.gas.iter().filter(|(_, rows)| rows[row] > 0);
            each.map(|(name, rows)| (name.clone(), rows[row])).collect()
        };
        let coverage = self.coverage();
        for file in &self.files {
            let mut ran = BTreeMap::new();
            for (number, text) in (1..).zip(file.source.text.split('\n')) {
                let gas = gas_at(file.start + number);
                let has_run = (!gas.is_empty()).then_some(true);
                ran.extend(
                    has_run
                        .or(coverage[file.start + number])
                        .map(|it| (number, it)),
                );
                variant
                    .lines
                    .extend((!gas.is_empty()).then(|| report::Line {
                        file: file.name.clone(),
                        line: Some(number),
                        text: text.trim().chars().take(MAX_TEXT).collect(),
                        gas,
                    }));
            }
            if variant.files.is_empty() || !ran.is_empty() {
                let (name, text) = (file.name.clone(), file.source.text.to_string());
                variant.files.push(SourceFile { name, text, ran });
            }
        }
        variant.lines.push(report::Line {
            gas: gas_at(NO_LINE),
            ..report::Line::default()
        });
        for ((function, contract, fields), [loads, stores, gas]) in self.storage {
            variant.storage.push(StorageUse {
                function,
                contract: contract.into(),
                field: fields.join(" + "),
                loads,
                stores,
                gas,
            });
        }
    }

    /// For each row that has code, whether it has run. The instructions that a line shares with
    /// others decide that only if it has none of its own.
    fn coverage(&self) -> Vec<Option<bool>> {
        let mut rows = vec![[None; 2]; self.rows];
        for code in &self.codes {
            for owner in code.mapped.lines.owners() {
                let row = code.row(owner.line);
                let ([own, shared], ran) = (&mut rows[row], code.ran[owner.offset]);
                match owner.role {
                    Role::Own => *own.get_or_insert(false) |= ran,
                    Role::Shared => *shared.get_or_insert(false) |= ran,
                    Role::Guard => *own = Some(self.reverted.contains(&row)),
                }
            }
        }
        rows.into_iter()
            .map(|[own, shared]| own.or(shared))
            .collect()
    }
}

impl Code<'_> {
    fn row(&self, line: Line) -> usize {
        self.starts[line.file] + line.number
    }
}
