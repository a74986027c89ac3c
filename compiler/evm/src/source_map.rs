//! From each instruction of the bytecode back to the source.

use prisma_ir::DebugLoc;
use prisma_source::Span;
use std::cmp::Reverse;
use std::collections::HashMap;

static NOWHERE: DebugLoc = DebugLoc::UNKNOWN;

/// Where each instruction of one piece of bytecode comes from.
#[derive(Clone, Debug, Default)]
pub struct SourceMap {
    /// By offset, in ascending order.
    pub(crate) instructions: Vec<(usize, Provenance)>,
}

/// Where an instruction comes from. The position is unknown in the dispatcher, and in a routine
/// that belongs to whoever calls it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Provenance {
    At(DebugLoc),
    /// It pushes the return address of a call that was not inlined. The second position is in the
    /// callee, whose code may all be shared with other functions.
    Call(DebugLoc, DebugLoc),
    /// It jumps back from such a call.
    Return(DebugLoc),
    /// It is part of a revert, which belongs to the check that leads to it.
    Shared,
}

impl Default for Provenance {
    fn default() -> Provenance {
        Provenance::At(DebugLoc::UNKNOWN)
    }
}

impl Provenance {
    pub fn loc(&self) -> Option<&DebugLoc> {
        match self {
            Provenance::At(loc) | Provenance::Call(loc, _) | Provenance::Return(loc) => Some(loc),
            Provenance::Shared => None,
        }
    }

    /// That of an instruction which is put next to this one, and neither calls nor returns.
    pub(crate) fn of_neighbour(&self) -> Provenance {
        self.loc()
            .cloned()
            .map_or(Provenance::Shared, Provenance::At)
    }

    /// That of one instruction which takes the place of these equal ones.
    pub(crate) fn merged<'a>(all: impl Iterator<Item = &'a Provenance> + Clone) -> Provenance {
        let loc = || DebugLoc::merged(all.clone().filter_map(Provenance::loc));
        match all.clone().next() {
            _ if all.clone().any(|it| it.loc().is_none()) => Provenance::Shared,
            Some(Provenance::Call(_, callee)) => Provenance::Call(loc(), callee.clone()),
            Some(Provenance::Return(_)) => Provenance::Return(loc()),
            _ => Provenance::At(loc()),
        }
    }
}

impl SourceMap {
    /// Each instruction with its offset, in order.
    pub fn instructions(&self) -> &[(usize, Provenance)] {
        &self.instructions
    }

    /// `None` unless an instruction starts there.
    pub fn at(&self, offset: usize) -> Option<&Provenance> {
        Some(&self.instructions[self.index_of(offset)?].1)
    }

    fn index_of(&self, offset: usize) -> Option<usize> {
        (self.instructions.binary_search_by_key(&offset, |it| it.0)).ok()
    }

    /// What each instruction of a run counts for, given the offsets of all of them from its start.
    ///
    /// That is its [`Tracer::span`], except for what the dispatcher computes on behalf of several
    /// entries, such as the load of their common slot. It counts for the first line to need it.
    pub fn attribute(&self, offsets: &[usize]) -> Vec<Option<Span>> {
        let mut tracer = self.tracer();
        let spans = offsets.iter().map(|&offset| {
            tracer.step(offset);
            tracer.span()
        });
        let mut spans: Vec<Option<Span>> = spans.collect();
        let (line, mut next_visits) = (|span: &Span| (span.file, span.start.line), HashMap::new());
        let mut later = None;
        for (index, span) in spans.iter_mut().enumerate().rev() {
            if let Some(span) = span {
                if later.replace(line(span)) != later {
                    next_visits.insert(line(span), index);
                }
            } else if let Some(loc) = self.at(offsets[index]).and_then(Provenance::loc) {
                let users = loc.alternatives().iter().filter_map(DebugLoc::span);
                let visited =
                    users.filter_map(|user| Some((*next_visits.get(&line(&user))?, user)));
                *span = visited.min().map(|(_, user)| user);
            }
        }
        spans
    }

    /// For one run of the code, from its start.
    pub fn tracer(&self) -> Tracer<'_> {
        Tracer {
            map: self,
            calls: Vec::new(),
            current: &NOWHERE,
            callee: None,
            next: 0,
            is_returning: false,
        }
    }
}

/// Follows a run of the code, and so can tell for whom shared code is working.
#[derive(Clone, Debug)]
pub struct Tracer<'a> {
    map: &'a SourceMap,
    /// Those that are under way, and were not inlined.
    calls: Vec<&'a DebugLoc>,
    current: &'a DebugLoc,
    /// The start of the function that was last called, until the run gets there.
    callee: Option<&'a DebugLoc>,
    /// The index of the instruction that follows unless the run jumps.
    next: usize,
    is_returning: bool,
}

impl Tracer<'_> {
    /// Moves on to the instruction at this offset. It must be told of each one that runs.
    pub fn step(&mut self, offset: usize) {
        if std::mem::take(&mut self.is_returning) {
            self.current = self.calls.pop().unwrap_or(&NOWHERE);
        }
        let map = self.map;
        let follows = matches!(map.instructions.get(self.next), Some(it) if it.0 == offset);
        let index = follows.then_some(self.next);
        let Some(index) = index.or_else(|| map.index_of(offset)) else {
            return;
        };
        self.next = index + 1;
        let provenance = &map.instructions[index].1;
        if let Some(loc) = provenance.loc() {
            let mut spans = loc.alternatives().iter().map(DebugLoc::span);
            let entered = (self.callee).take_if(|start| spans.any(|it| it == start.span()));
            self.current = entered.unwrap_or_else(|| nearest(loc.alternatives(), self.current));
        }
        match provenance {
            Provenance::Call(_, callee) => {
                self.calls.push(self.current);
                self.callee = callee.alternatives()[0].known();
            }
            Provenance::Return(_) => (self.is_returning, self.callee) = (true, None),
            Provenance::At(_) | Provenance::Shared => {}
        }
    }

    /// The first of the [`backtrace`](Tracer::backtrace).
    pub fn span(&self) -> Option<Span> {
        self.locs().find_map(DebugLoc::span)
    }

    /// Where the run is, and then each call that led there, inlined or not.
    pub fn backtrace(&self) -> Vec<Span> {
        self.locs().flat_map(DebugLoc::frames).collect()
    }

    fn locs(&self) -> impl Iterator<Item = &DebugLoc> {
        std::iter::once(self.current).chain(self.calls.iter().rev().copied())
    }
}

/// Where several lines share an instruction, a run is taken to be at the next one after `last`.
fn nearest<'a>(alternatives: &'a [DebugLoc], last: &DebugLoc) -> &'a DebugLoc {
    let [first, _, ..] = alternatives else {
        return &alternatives[0];
    };
    let last = last.frames();
    let distance = |loc: &&DebugLoc| {
        let frames = loc.frames();
        let pairs = frames.iter().rev().zip(last.iter().rev());
        let common = pairs.clone().take_while(|(a, b)| a == b).count();
        let gap = pairs.clone().nth(common).map(|(next, last)| {
            let lines = next.start.line.abs_diff(last.start.line);
            (next.file != last.file, next.end < last.start, lines)
        });
        (frames.is_empty() != last.is_empty(), Reverse(common), gap)
    };
    alternatives.iter().min_by_key(distance).unwrap_or(first)
}
