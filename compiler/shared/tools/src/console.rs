//! Writing to the terminal. A closed pipe must not end a run, so write errors are dropped.

use std::fmt::Display;
use std::io::{IsTerminal, Write, stderr, stdout};
use std::sync::atomic::{AtomicUsize, Ordering};

/// Prints a result.
pub fn show(text: impl Display) {
    let _ = writeln!(stdout(), "{}", printable(text));
}

/// Prints progress, a warning or an error.
pub fn say(text: impl Display) {
    let _ = writeln!(stderr(), "{}", printable(text));
}

/// Keeps text from a user's files from steering the terminal.
fn printable(text: impl Display) -> String {
    text.to_string()
        .trim_end()
        .replace(|c: char| c.is_control() && c != '\n' && c != '\t', "?")
}

/// Counts finished jobs on one line of a terminal, and stays brief in a log.
pub struct Progress {
    task: String,
    total: usize,
    done: AtomicUsize,
}

impl Progress {
    pub fn start(task: String, total: usize) -> Self {
        say(format_args!("{task}: {total} to do"));
        Self {
            task,
            total,
            done: AtomicUsize::new(0),
        }
    }

    pub fn advance(&self) {
        let mut stderr = stderr().lock();
        let done = self.done.fetch_add(1, Ordering::Relaxed) + 1;
        let last = done == self.total;
        if stderr.is_terminal() || last || done.is_multiple_of(10) {
            let end = if stderr.is_terminal() && !last {
                '\r'
            } else {
                '\n'
            };
            let _ = write!(stderr, "{}: {done} of {} done{end}", self.task, self.total);
        }
    }
}
