//! A party's process, and the node that it plays on.

use crate::anvil::Anvil;
use prisma::prelude::*;
use prisma::{Chain, Key, Party};
use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};
use tempfile::TempDir;

/// The variable that makes this program a party of a study.
pub const STUDY: &str = "PLAYED_STUDY";

const TIMEOUT: Duration = Duration::from_secs(60);

const ALICES_KEYSTORE: &str = "../compiler/clients/runtime/tests/state/keystore.json";

pub struct Network {
    pub anvil: Anvil,
    folder: TempDir,
}

/// It is killed when it is dropped.
pub struct Player {
    process: Child,
    lines: Receiver<String>,
    output: String,
    key: String,
}

impl Network {
    pub fn start() -> Network {
        let (anvil, folder) = (Anvil::start(), TempDir::new().unwrap());
        anvil.fund(address("alice"));
        anvil.fund(address("bob"));
        Network { anvil, folder }
    }

    /// Alice's key comes from a keystore, and anyone else's from the environment.
    pub fn play(&self, study: &str, name: &str, options: &[&str]) -> Player {
        let key = format!("{:x}", keccak256(name));
        let mut command = Command::new(std::env::current_exe().unwrap());
        command
            .env_clear()
            .env(STUDY, study)
            .env("PRISMA_PASSWORD", "open sesame");
        command
            .args(["--node", &self.anvil.url(), "--state"])
            .arg(self.folder.path())
            .args(options);
        match name {
            "alice" => command.args(["--keystore", ALICES_KEYSTORE]),
            _ => command.env("PRISMA_KEY", &key),
        };
        let (reader, writer) = std::io::pipe().unwrap();
        command
            .stdin(Stdio::piped())
            .stdout(writer.try_clone().unwrap())
            .stderr(writer);
        let (sender, lines) = channel();
        let mut output = BufReader::new(reader).lines().map_while(Result::ok);
        std::thread::spawn(move || output.try_for_each(|line| sender.send(line)));
        Player {
            process: command.spawn().unwrap(),
            lines,
            output: String::new(),
            key,
        }
    }

    pub fn channel_logs(&self, name: &str) -> impl Iterator<Item = PathBuf> {
        let (entries, owner) = (self.folder.path().read_dir(), address(name));
        let folders = entries.unwrap().map(|it| it.unwrap().path());
        (folders.filter(move |it| it.to_string_lossy().ends_with(&format!("{owner:#x}"))))
            .map(|it| it.join("channel-0-1.jsonl"))
            .filter(|it| it.metadata().is_ok_and(|it| it.len() > 0))
    }

    pub fn party(&self, name: &str) -> Party {
        Party::named(&Chain::connect(&self.anvil.url()).unwrap(), name)
            .saving_in(self.folder.path())
    }
}

impl Player {
    pub fn answer(&mut self, line: &str) {
        writeln!(self.process.stdin.as_mut().unwrap(), "{line}").unwrap();
    }

    /// The address of the contract that it deploys.
    pub fn deployed(&mut self) -> String {
        self.invitation("Deployed")
    }

    /// The address or hash at the end of the line with this text.
    pub fn invitation(&mut self, text: &str) -> String {
        self.line_with(text).rsplit(' ').next().unwrap().to_owned()
    }

    pub fn line_with(&mut self, text: &str) -> String {
        let line = std::iter::from_fn(|| self.next_line()).find(|line| line.contains(text));
        line.unwrap_or_else(|| panic!("no {text:?} in:\n{}", self.output))
    }

    /// All that it has printed, once it has ended with this status.
    pub fn finish(mut self, status: i32) -> String {
        drop(self.process.stdin.take());
        while self.next_line().is_some() {}
        wait_until(|| self.process.try_wait().unwrap().is_some());
        assert_eq!(
            self.process.wait().unwrap().code(),
            Some(status),
            "{}",
            self.output
        );
        assert!(!self.output.contains(&self.key));
        std::mem::take(&mut self.output)
    }

    fn next_line(&mut self) -> Option<String> {
        let line = self.lines.recv_timeout(TIMEOUT).ok()?;
        self.output.extend([&line, "\n"]);
        Some(line)
    }
}

impl Drop for Player {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
        if std::thread::panicking() {
            eprintln!(
                "{}{}",
                self.output,
                self.lines.try_iter().collect::<Vec<_>>().join("\n")
            );
        }
    }
}

pub fn address(name: &str) -> Address {
    Key::named(name).address()
}

pub fn free_sockets<const N: usize>() -> [String; N] {
    let free = [(); N].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
    free.map(|it| it.local_addr().unwrap().to_string())
}

pub fn wait_until(mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < TIMEOUT, "the wait timed out");
        std::thread::sleep(Duration::from_millis(20));
    }
}
