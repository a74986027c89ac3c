//! A Node.js process that answers one line with one line, so that it loads its packages once.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::thread::{self, JoinHandle};

use crate::{Error, Result, crashed, filter};

const OLDEST_MAJOR_VERSION: u32 = 20;

/// Checks that `tool` (`node` or `npm`) can be run, and else says what to install.
pub fn require(tool: &str, needed_for: &str) -> Result<()> {
    let problem = match filter(Command::new(program(tool)).arg("--version"), "") {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => "is not on the PATH".into(),
        Err(cause) => format!("does not run: {cause}"),
        Ok(version) if tool == "node" && is_too_old(&version) => {
            format!("is too old ({})", version.trim())
        }
        Ok(_) => return Ok(()),
    };
    Err(Error(format!(
        "`{tool}` {problem}, and is needed for {needed_for}\n\
         help: install Node.js {OLDEST_MAJOR_VERSION} or later with npm, from https://nodejs.org \
         or your package manager; `--solc PATH` and `--z3 PATH` take native programs in place of npm's"
    )))
}

fn is_too_old(version: &str) -> bool {
    let major = version.trim_start_matches('v').split('.').next();
    major
        .and_then(|major| major.parse().ok())
        .is_some_and(|n: u32| n < OLDEST_MAJOR_VERSION)
}

pub(crate) fn program(tool: &str) -> &str {
    if cfg!(windows) && tool == "npm" {
        "npm.cmd"
    } else {
        tool
    }
}

/// Starts its process on the first question, and again after a crash.
#[derive(Default)]
pub struct Worker(Option<Process>);

impl Worker {
    /// Asks `script`, a module that runs in `folder` and so finds the packages there.
    pub fn ask(&mut self, script: &str, folder: &Path, question: &str) -> io::Result<String> {
        let mut process = match self.0.take() {
            Some(process) => process,
            None => Process::start(script, folder)?,
        };
        match process.ask(question) {
            Ok(answer) if answer.ends_with('\n') => {
                self.0 = Some(process);
                Ok(answer)
            }
            _ => Err(process.last_words()),
        }
    }
}

struct Process {
    child: Child,
    answers: BufReader<ChildStdout>,
    stderr: Option<JoinHandle<Vec<u8>>>,
}

impl Process {
    fn start(script: &str, folder: &Path) -> io::Result<Self> {
        let mut child = Command::new("node")
            .args(["--input-type=module", "--eval", script])
            .current_dir(folder)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()?;
        let answers = BufReader::new(child.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?);
        let stderr = child.stderr.take().map(|mut stderr| {
            thread::spawn(move || {
                let mut said = Vec::new();
                let _ = stderr.read_to_end(&mut said);
                said
            })
        });
        Ok(Self {
            child,
            answers,
            stderr,
        })
    }

    fn ask(&mut self, question: &str) -> io::Result<String> {
        let stdin = self.child.stdin.as_mut().ok_or(io::ErrorKind::BrokenPipe)?;
        // Newer versions of Node also end a line at these two, which JSON leaves unescaped.
        let line = question
            .replace('\u{2028}', "\\u2028")
            .replace('\u{2029}', "\\u2029");
        writeln!(stdin, "{line}")?;
        let mut answer = String::new();
        self.answers.read_line(&mut answer)?;
        Ok(answer)
    }

    fn last_words(mut self) -> io::Error {
        let status = self.child.wait();
        let said = self
            .stderr
            .take()
            .and_then(|reader| reader.join().ok())
            .unwrap_or_default();
        status.map_or_else(|error| error, |status| crashed(status, &said))
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
