//! Where a party's answers come from.

use crate::Answer;
use crate::unwind::lock;
use std::collections::VecDeque;
use std::io::{BufRead, IsTerminal, stdin};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

pub(crate) struct Input {
    /// Starts each prompt, so that parties can share a console.
    label: String,
    /// `None` for the console.
    script: Option<Mutex<VecDeque<String>>>,
    lines_read: AtomicU64,
    has_ended: AtomicBool,
}

pub(crate) enum Reading<T> {
    Value(T),
    /// An empty line, where that is allowed.
    Passed,
    Ended,
}

impl Input {
    pub fn console(name: Option<&str>) -> Input {
        Input::new(
            name.map(|name| format!("{name}> ")).unwrap_or_default(),
            None,
        )
    }

    pub fn scripted(&self, script: &str) -> Input {
        let answers = script.split_terminator([';', '\n']).map(String::from);
        Input::new(self.label.clone(), Some(answers.collect()))
    }

    fn new(label: String, script: Option<VecDeque<String>>) -> Input {
        Input {
            label,
            script: script.map(Mutex::new),
            lines_read: AtomicU64::new(0),
            has_ended: AtomicBool::new(false),
        }
    }

    /// Asks until the answer is a `T`.
    pub fn ask<T: Answer>(&self, prompt: &str, may_pass: bool) -> Reading<T> {
        while let Some(line) = self.read_line(prompt) {
            let Ok(line) = std::str::from_utf8(&line) else {
                self.remark("that is not UTF-8 text");
                continue;
            };
            match line.trim_start_matches('\u{feff}').trim() {
                "" if may_pass => return Reading::Passed,
                line => match T::from_line(line) {
                    Ok(value) => return Reading::Value(value),
                    Err(typo) => self.remark(&typo),
                },
            }
        }
        Reading::Ended
    }

    /// Tells the person who answers something.
    pub fn remark(&self, text: &str) {
        eprintln!("{}{text}", self.label);
    }

    pub fn lines_read(&self) -> u64 {
        self.lines_read.load(Ordering::Relaxed)
    }

    fn read_line(&self, prompt: &str) -> Option<Vec<u8>> {
        if self.has_ended.load(Ordering::Relaxed) {
            return None;
        }
        eprint!("{}{prompt} ", self.label);
        let line = match &self.script {
            Some(script) => lock(script).pop_front().map(String::into_bytes),
            None => stdin().lock().split(b'\n').next().and_then(Result::ok),
        };
        // Answers are not echoed, as they may be secrets. A terminal has ended the line itself.
        if line.is_none() || self.script.is_some() || !stdin().is_terminal() {
            eprintln!();
        }
        self.has_ended.store(line.is_none(), Ordering::Relaxed);
        (self.lines_read).fetch_add(line.is_some().into(), Ordering::Relaxed);
        line
    }
}
