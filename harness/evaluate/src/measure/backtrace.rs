//! Where in the source a step has reverted.

use super::trace::Frame;
use super::{Lane, Run};
use crate::Error;
use crate::build::Variant;
use crate::error::abridged;
use crate::maps::Call;

/// Of a deeper backtrace, only both ends are shown.
const MAX_CALLS_SHOWN: usize = 16;

impl Run<'_> {
    /// Adds the backtrace of each lane whose last traced message failed.
    pub(super) fn with_backtraces(&self, mut error: Error) -> Error {
        error.message.extend(self.lanes.iter().map(Lane::backtrace));
        error
    }
}

impl Lane<'_> {
    /// The end of a message, with the innermost call first. It is empty if nothing failed.
    pub(super) fn backtrace(&self) -> String {
        let last = self.chain.traces.iter().flatten().next_back();
        let failures: Vec<_> = last.into_iter().flat_map(|it| it.failures()).collect();
        let mut calls: Vec<String> = (failures.into_iter().rev())
            .flat_map(|frame| calls(frame, self.variant))
            .collect();
        if calls.is_empty() {
            return String::new();
        }
        if let Some(hidden @ 2..) = calls.len().checked_sub(MAX_CALLS_SHOWN) {
            let middle = MAX_CALLS_SHOWN / 2..MAX_CALLS_SHOWN / 2 + hidden;
            calls.splice(middle, [format!("and {hidden} more calls")]);
        }
        let name = &self.variant.name;
        format!("\nbacktrace of {name}:\n  {}", calls.join("\n  "))
    }
}

fn calls(frame: &Frame, variant: &Variant) -> Vec<String> {
    let Some((_, bytes)) = &frame.code else {
        return Vec::new();
    };
    let Some(code) = variant.maps().find(|it| it.is(bytes, frame.is_creation)) else {
        return vec!["in code without a source map".into()];
    };
    let describe = |Call { line, function }| {
        let source = &code.files[line.file].source;
        let text = source
            .text
            .lines()
            .nth(line.number.saturating_sub(1))
            .unwrap_or_default();
        let function = function.map_or(String::new(), |name| format!(", in `{name}`"));
        let (place, number, text) = (&source.place, line.number, abridged(text.trim()));
        format!("at {place}:{number}{function}: {text}")
    };
    match code.lines.backtrace(&frame.offsets) {
        calls if calls.is_empty() => vec![format!(
            "in `{}` before any line, where it checks the selector, the Ether and the arguments",
            code.contract
        )],
        calls => calls.into_iter().map(describe).collect(),
    }
}
