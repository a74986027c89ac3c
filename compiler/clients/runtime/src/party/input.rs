//! Where a party's answers come from.

use super::context;
use crate::Answer;
use crate::unwind::lock;
use std::collections::{BTreeSet, VecDeque};
use std::io::{BufRead, IsTerminal, stdin};
use std::panic::resume_unwind;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

/// A read of the console that outlived its prompt. Its line answers the next one.
static UNFINISHED: Mutex<Option<Receiver<Option<Vec<u8>>>>> = Mutex::new(None);

/// Unwinds a body whose step closed while it waited for an answer.
pub(crate) struct Overtaken;

pub(crate) struct Input {
    /// Starts each prompt, so that parties can share a console.
    label: String,
    /// `None` for the console.
    script: Option<Mutex<VecDeque<String>>>,
    lines_read: AtomicU64,
    has_ended: AtomicBool,
    remarks: Mutex<BTreeSet<String>>,
    /// Held from a prompt to its answer, as several threads may ask.
    asking: Mutex<()>,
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
            remarks: Mutex::default(),
            asking: Mutex::default(),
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
        eprintln!("{}{text}", self.label());
    }

    pub fn remark_once(&self, text: String) {
        if lock(&self.remarks).insert(text.clone()) {
            self.remark(&text);
        }
    }

    pub fn lines_read(&self) -> u64 {
        self.lines_read.load(Ordering::Relaxed)
    }

    /// With the id of the instance that is being played.
    fn label(&self) -> String {
        match context::connection().and_then(|it| it.instance()) {
            Some(id) => format!("{}#{id} ", self.label),
            None => self.label.clone(),
        }
    }

    fn read_line(&self, prompt: &str) -> Option<Vec<u8>> {
        if self.has_ended.load(Ordering::Relaxed) {
            return None;
        }
        let _asking = lock(&self.asking);
        eprint!("{}{prompt} ", self.label());
        let line = match &self.script {
            Some(script) => lock(script).pop_front().map(String::into_bytes),
            None => console_line(),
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

/// In a body or a channel on a node, this watches the contract while it waits.
fn console_line() -> Option<Vec<u8>> {
    let read = || stdin().lock().split(b'\n').next().and_then(Result::ok);
    let unfinished = lock(&UNFINISHED).take();
    let Some(connection) = context::connection().filter(|it| it.watch_interval().is_some()) else {
        return unfinished.map_or_else(read, |line| line.recv().ok()?);
    };
    let line = unfinished.unwrap_or_else(|| {
        let (sender, line) = channel();
        std::thread::spawn(move || sender.send(read()));
        line
    });
    loop {
        match line.recv_timeout(connection.watch_interval().unwrap_or(Duration::MAX)) {
            Err(RecvTimeoutError::Timeout) if connection.is_overtaken() => break,
            Err(RecvTimeoutError::Timeout) => connection.party().keep_watch(),
            line => return line.ok()?,
        }
    }
    eprintln!();
    if cfg!(panic = "unwind") {
        *lock(&UNFINISHED) = Some(line);
        resume_unwind(Box::new(Overtaken));
    }
    eprintln!("This step is gone: the contract has moved on. Any answer carries on.");
    line.recv().ok()?
}
