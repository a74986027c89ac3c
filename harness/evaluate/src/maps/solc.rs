//! solc's source maps.
//!
//! They give no position to solc's own routines, such as a checked addition, which therefore count
//! for the line that ran before. Via IR, the routines also do all loads and stores, and have the
//! position of the whole contract or of some constant, and assembly has that of its whole block.
//! Such loads and stores are [placed by the text](Cursor).

use std::collections::BTreeMap;
use std::sync::Arc;

use alloy_json_abi::JsonAbi;
use revm::bytecode::opcode::{CODECOPY, PUSH0, PUSH1, PUSH3, PUSH4, PUSH32, SLOAD, SSTORE};

use super::{Call, Line, LineMap, Outline, Owner, Role};

pub struct SolcMap {
    /// By the offset of the instruction.
    entries: Vec<Entry>,
    /// For each instruction that pushes a selector, its function. A short one has no other position.
    headers: BTreeMap<usize, Position>,
    constructor: Option<Position>,
    files: Arc<[Outline]>,
}

#[derive(Clone, Copy, Default)]
struct Entry {
    opcode: u8,
    position: Option<Position>,
    /// Whether it has lost its position in the IR.
    is_adrift: bool,
    /// Whether it pushes a selector.
    selects: bool,
    jump: Jump,
}

#[derive(Clone, Copy, PartialEq)]
struct Position {
    line: Line,
    /// The offset in the file.
    start: usize,
}

#[derive(Clone, Copy, Default)]
enum Jump {
    Into,
    Out,
    #[default]
    Plain,
}

/// Follows a run through its internal calls.
#[derive(Default)]
struct Tracer {
    current: Option<Position>,
    calls: Vec<Option<Position>>,
}

/// Guesses the line of a load or store that is adrift: it is the next place in the running function
/// that names storage, or that writes to it.
#[derive(Default)]
struct Cursor {
    /// The last position that was no constant's. Equal constants all have that of the first.
    anchor: Option<Position>,
    /// Where the last load and the last store since then were placed.
    placed: [Option<Position>; 2],
}

impl SolcMap {
    /// Reads `start:length:file:jump` for each instruction, in which an empty part repeats the last.
    pub fn parse(
        map: &str,
        code: &[u8],
        is_creation: bool,
        (contract, abi): (&str, &JsonAbi),
        files: Arc<[Outline]>,
    ) -> Self {
        let names: BTreeMap<_, _> = abi
            .functions()
            .map(|it| (it.selector().0, &it.name))
            .collect();
        let mut headers = BTreeMap::new();
        let mut entries = vec![Entry::default(); code.len()];
        let (mut parts, mut offset) = ([""; 4], 0);
        let (mut position, mut is_contract, mut is_constant) = (None, false, false);
        for text in map.split(';') {
            let Some(&opcode) = code.get(offset) else {
                break;
            };
            if !text.is_empty() {
                let changes = parts.iter_mut().zip(text.split(':'));
                (changes.filter(|(_, new)| !new.is_empty())).for_each(|(part, new)| *part = new);
                position = locate(parts[0], parts[2], &files);
                (is_contract, is_constant) = position.map_or((false, false), |it| {
                    let file = &files[it.line.file];
                    (file.is_contract(it.start), file.is_in_constant(it.start))
                });
            }
            // Copying the deployed code is the contract's own work, and not its constructor's.
            let is_adrift = is_constant || (is_contract && !(is_creation && opcode == CODECOPY));
            let is_in_assembly = matches!(opcode, SLOAD | SSTORE)
                && position.is_some_and(|it| files[it.line.file].is_assembly(it.start));
            let selected = match code[offset..] {
                [PUSH3, b, c, d, ..] => names.get(&[0, b, c, d]),
                [PUSH4, a, b, c, d, ..] => names.get(&[a, b, c, d]),
                _ => None,
            };
            if let Some(header) = selected.and_then(|name| header(contract, name, &files)) {
                headers.insert(offset, header);
            }
            entries[offset] = Entry {
                opcode,
                selects: selected.is_some(),
                position: if is_adrift { None } else { position },
                is_adrift: is_adrift || is_in_assembly,
                jump: match parts[3] {
                    "i" => Jump::Into,
                    "o" => Jump::Out,
                    _ => Jump::Plain,
                },
            };
            offset += match opcode {
                PUSH1..=PUSH32 => usize::from(opcode - PUSH1) + 2,
                _ => 1,
            };
        }
        let constructor = header(contract, "constructor", &files).filter(|_| is_creation);
        Self {
            entries,
            headers,
            constructor,
            files,
        }
    }

    /// Code may end without a `STOP`, which then lies beyond it.
    fn entry(&self, offset: usize) -> Entry {
        match offset < self.entries.len() {
            true => self.entries[offset],
            false => Entry::default(),
        }
    }
}

fn locate(start: &str, file: &str, files: &[Outline]) -> Option<Position> {
    let (start, file): (usize, usize) = (start.parse().ok()?, file.parse().ok()?);
    (file < files.len()).then(|| Position::new(file, start, files))
}

/// That of the contract's own function of this name, or else of one that it may inherit.
fn header(contract: &str, name: &str, files: &[Outline]) -> Option<Position> {
    let all = (files.iter().enumerate())
        .flat_map(|(file, outline)| outline.functions.iter().map(move |it| (file, it)));
    let (file, function) = (all.filter(|(_, it)| it.name == name))
        .min_by_key(|(_, it)| (it.contract != contract, it.mentions.is_empty()))?;
    Some(Position::new(file, function.range.start, files))
}

impl Position {
    fn new(file: usize, start: usize, files: &[Outline]) -> Self {
        let number = files[file].line_at(start);
        let line = Line { file, number };
        Self { line, start }
    }
}

impl Tracer {
    /// Gives the position that the instruction counts for.
    fn step(&mut self, entry: Entry) -> Option<Position> {
        let here = entry.position.or(self.current);
        self.current = here;
        match entry.jump {
            Jump::Into => self.calls.push(here),
            Jump::Out => self.current = self.calls.pop().flatten().or(here),
            Jump::Plain => {}
        }
        here
    }

    /// Whether it is in a routine that a line has called.
    fn is_in_routine(&self) -> bool {
        self.current.is_some() && self.calls.last() == Some(&self.current)
    }
}

impl Cursor {
    /// The `hint` is the nearest position of any kind, and `header` that of the entry.
    fn place(
        &mut self,
        [hint, header]: [Option<Position>; 2],
        is_store: bool,
        files: &[Outline],
    ) -> Option<Position> {
        let ahead = |around: Option<Position>| {
            around.map_or(Vec::new(), |around| self.ahead(around, is_store, files))
        };
        let hinted =
            (ahead(hint).into_iter()).find(|it| hint.is_some_and(|hint| it.line == hint.line));
        let next = || {
            [self.anchor, hint, header]
                .into_iter()
                .flat_map(ahead)
                .next()
        };
        let place = hinted.or_else(next)?;
        self.placed[usize::from(is_store)] = Some(place);
        Some(place)
    }

    /// The loads, or the stores, that the function around a position has still to do.
    fn ahead(&self, around: Position, is_store: bool, files: &[Outline]) -> Vec<Position> {
        let file = around.line.file;
        let Some(function) = files[file].function_at(around.start) else {
            return Vec::new();
        };
        let is_within = |it: &Position| it.line.file == file && function.range.contains(&it.start);
        let passed = [self.anchor, self.placed[0], self.placed[1]].map(|it| it.filter(is_within));
        let first_line = passed.iter().flatten().map(|it| it.line.number).max();
        let [_, load, store] = passed;
        let last = if is_store { store } else { load };
        (function.mentions.iter())
            .filter(|(start, writes)| {
                (*writes || !is_store) && Some(*start) > last.map(|it| it.start)
            })
            .map(|(start, _)| Position::new(file, *start, files))
            .filter(|it| Some(it.line.number) >= first_line)
            // A statement's store is the last that it does.
            .filter(|it| is_store || store.is_none_or(|store| it.line != store.line))
            .collect()
    }
}

impl LineMap for SolcMap {
    fn attribute(&self, run: &[usize]) -> Vec<Option<Line>> {
        let (mut tracer, mut cursor, mut header) = (Tracer::default(), Cursor::default(), None);
        let first = run.iter().find_map(|offset| self.entry(*offset).position);
        let line = |offset: &usize| {
            let entry = self.entry(*offset);
            let mut here = tracer.step(entry);
            match (entry.opcode, entry.position) {
                (PUSH0..=PUSH32, _) if here.is_none() && entry.selects => {
                    header = self.headers.get(offset).copied();
                }
                (PUSH0..=PUSH32, _) => {}
                (SLOAD | SSTORE, _) if entry.is_adrift && !tracer.is_in_routine() => {
                    let [hint, header] = [here.or(first), header.or(self.constructor)];
                    let place = cursor.place([hint, header], entry.opcode == SSTORE, &self.files);
                    here = place.or(hint).or(header);
                }
                (_, anchor @ Some(_)) if anchor != cursor.anchor => {
                    (cursor.anchor, cursor.placed) = (anchor, [None; 2]);
                }
                _ => {}
            }
            Some(here?.line)
        };
        run.iter().map(line).collect()
    }

    fn backtrace(&self, run: &[usize]) -> Vec<Call> {
        let mut tracer = Tracer::default();
        let end = (run.iter()).fold(None, |_, offset| tracer.step(self.entry(*offset)));
        let function = |it: &Position| self.files[it.line.file].function_at(it.start);
        // A function is also called from its own header, which decodes the arguments.
        let calls = (tracer.calls.into_iter().rev().flatten())
            .filter(|it| function(it).is_none_or(|function| function.range.start != it.start));
        let mut positions: Vec<Position> = end.into_iter().chain(calls).collect();
        positions.dedup_by_key(|it| it.line);
        let call = |position: &Position| Call {
            line: position.line,
            function: function(position).map(|it| it.name.clone()),
        };
        positions.iter().map(call).collect()
    }

    fn owners(&self) -> Vec<Owner> {
        let owner = |(offset, entry): (usize, &Entry)| {
            Some(Owner {
                offset,
                line: entry.position?.line,
                role: match entry.opcode {
                    PUSH0..=PUSH32 => Role::Shared,
                    _ => Role::Own,
                },
            })
        };
        self.entries.iter().enumerate().filter_map(owner).collect()
    }
}
