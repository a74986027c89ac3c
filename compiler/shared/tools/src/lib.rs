//! Other people's programs: installing them, running them, and remembering what they said.
//!
//! This crate serves Prisma's own commands, and may change in any release.

pub mod cache;
pub mod console;
mod install;
pub mod node;
pub mod npm;
pub mod pypi;

use std::io::{self, Write};
use std::process::{Command, ExitStatus, Stdio};
use std::{fmt, thread};

/// Why a program cannot be used, and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(pub String);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

pub type Result<T> = std::result::Result<T, Error>;

/// Runs `command` to its end on `input`, and gives what it printed.
pub fn filter(command: &mut Command, input: &str) -> io::Result<String> {
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()?;
    let stdin = child.stdin.take();
    let output = thread::scope(|scope| {
        // A program that stops reading has failed, and its status says more than the broken pipe.
        scope.spawn(|| stdin.map(|mut stdin| stdin.write_all(input.as_bytes())));
        child.wait_with_output()
    })?;
    if !output.status.success() {
        return Err(crashed(output.status, &output.stderr));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

fn crashed(status: ExitStatus, stderr: &[u8]) -> io::Error {
    let said = abridged(&String::from_utf8_lossy(stderr));
    io::Error::other(format!("it stopped with {status}\n{said}").trim_end())
}

/// Cuts a value that is too long to quote in a message.
pub fn abridged(text: &str) -> String {
    match text.char_indices().nth(1000) {
        Some((end, _)) => format!("{}... ({} bytes more)", &text[..end], text.len() - end),
        None => text.into(),
    }
}
