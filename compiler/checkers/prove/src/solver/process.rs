//! A running Z3.

use prisma_tools::cache::Cache;
use prisma_tools::console::say;
use prisma_tools::{Error, abridged, node, npm, pypi};
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread;
use std::time::Duration;

/// WebAssembly, which runs anywhere and takes about ten times as long.
const PACKAGE: &str = "z3-solver@5.2.0";
const WORKER: &str = include_str!("worker.mjs");
const END: &str = "end of answer";
const LONGEST_START: Duration = Duration::from_secs(60);

/// Where Z3 is.
#[derive(Clone, Debug)]
pub enum Z3 {
    Native(PathBuf),
    /// The folder whose `node_modules` holds it.
    Npm(PathBuf),
}

impl Z3 {
    /// Installs a pinned package if there is no `native` program.
    pub fn find(native: Option<&Path>) -> Result<Z3, Error> {
        if let Some(path) = native {
            return Ok(Z3::Native(path.into()));
        }
        let cache = Cache::of_user()?;
        Z3::from_pypi(&cache).or_else(|why| {
            say(format_args!("note: using npm's slower Z3, as {why}"));
            Z3::from_npm(&cache)
        })
    }

    fn from_pypi(cache: &Cache) -> Result<Z3, Error> {
        let z3 = Z3::Native(pypi::install_z3(cache)?);
        Process::start(&z3).map(|_| z3)
    }

    fn from_npm(cache: &Cache) -> Result<Z3, Error> {
        node::require("node", PACKAGE)?;
        npm::install(cache, &[PACKAGE]).map(Z3::Npm)
    }
}

pub struct Process {
    child: Child,
    questions: Sender<String>,
    answers: Receiver<String>,
}

impl Process {
    /// Starts it, and checks that it answers as Z3 does.
    pub fn start(z3: &Z3) -> Result<Process, Error> {
        let (mut command, name) = match z3 {
            Z3::Native(path) => (Command::new(path), path.display().to_string()),
            Z3::Npm(_) => (Command::new("node"), PACKAGE.to_owned()),
        };
        match z3 {
            Z3::Native(_) => command.args(["-smt2", "-in"]),
            Z3::Npm(folder) => command
                .args(["--input-type=module", "--eval", WORKER])
                .current_dir(folder),
        };
        let unusable = |cause: String| Error(format!("cannot use {name} as Z3: {cause}"));
        let spawned = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn();
        let mut process = Process::attach(spawned.map_err(|cause| unusable(cause.to_string()))?);
        let test = "(declare-const x Int)(assert (= (+ x x) 14))(check-sat)(eval x)\
                    (assert (< x 0))(check-sat)";
        match process.ask(test, LONGEST_START) {
            Ok(answer) if answer.split_whitespace().eq(["sat", "7", "unsat"]) => Ok(process),
            Ok(answer) => Err(unusable(format!(
                "it answers a test with {}",
                abridged(&answer)
            ))),
            Err(RecvTimeoutError::Timeout) => Err(unusable("it does not answer".into())),
            Err(RecvTimeoutError::Disconnected) => {
                Err(unusable("it stops without an answer".into()))
            }
        }
    }

    /// Threads do the reading and writing, so that a solver that hangs cannot hold us up.
    fn attach(mut child: Child) -> Process {
        let mut input = child.stdin.take().expect("the input is piped");
        let output = BufReader::new(child.stdout.take().expect("the output is piped"));
        let (questions, unsent) = channel::<String>();
        let (received, answers) = channel();
        thread::spawn(move || {
            unsent
                .iter()
                .try_for_each(|it| input.write_all(it.as_bytes()))
        });
        thread::spawn(move || {
            let mut answer = String::new();
            for line in output.lines().map_while(Result::ok) {
                if line.trim().trim_matches('"') != END {
                    answer.extend([&line, "\n"]);
                } else if received.send(std::mem::take(&mut answer)).is_err() {
                    break;
                }
            }
        });
        Process {
            child,
            questions,
            answers,
        }
    }

    /// After an error, the process is of no more use.
    pub fn ask(&mut self, commands: &str, patience: Duration) -> Result<String, RecvTimeoutError> {
        let question = format!("{commands}\n(echo \"{END}\")\n");
        self.questions
            .send(question)
            .map_err(|_| RecvTimeoutError::Disconnected)?;
        self.answers.recv_timeout(patience)
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fallback_from_npm_solves_horn_clauses() {
        let z3 = Z3::from_npm(&Cache::of_user().unwrap()).unwrap();
        let clauses = "(reset)(set-logic HORN)(declare-fun p (Int) Bool)(assert (p 0))\
                       (assert (forall ((x Int)) (=> (p x) (p (+ x 1)))))\
                       (assert (forall ((x Int)) (=> (and (p x) (< x 0)) false)))(check-sat)";
        let answer = Process::start(&z3).unwrap().ask(clauses, LONGEST_START);
        assert_eq!(answer.unwrap().trim(), "sat");
    }
}
