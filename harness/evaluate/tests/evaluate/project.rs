//! A user's folder with the starter study in it, and `evaluate` run there.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

pub const EVALUATE: &str = env!("CARGO_BIN_EXE_evaluate");

/// The quickest run that compares Prisma with Solidity. It writes to `reports/partial`.
pub const QUICK: &str = "--study s --profile legacy --variants prisma-evm";

pub struct Project(tempfile::TempDir);

pub struct Run {
    pub status: Option<i32>,
    /// Standard output, then standard error.
    pub said: String,
}

impl Project {
    pub fn empty() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// The study `deposit` is in the folder `s`.
    pub fn new() -> Self {
        let project = Self::empty();
        project
            .add_study("s")
            .edit("s/study.toml", "\"s\"", "\"deposit\"");
        project
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
        self
    }

    /// Replaces the first `old`, which must be there.
    #[track_caller]
    pub fn edit(&self, name: &str, old: &str, new: &str) -> &Self {
        let text = self.read(name);
        assert!(text.contains(old), "{name} has no `{old}`");
        self.write(name, text.replacen(old, new, 1))
    }

    /// Adds keys and tables to the manifest, before its scenarios.
    pub fn configure(&self, toml: &str) -> &Self {
        self.edit(
            "s/study.toml",
            "[[scenario]]",
            &format!("{toml}\n[[scenario]]"),
        )
    }

    /// Adds a starter study, whose name is its folder's.
    pub fn add_study(&self, name: &str) -> &Self {
        self.run(&format!("--new {name}")).ends(0, &[]);
        self
    }

    pub fn command(&self, program: &str, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(self.0.path())
            .args(arguments.split_whitespace());
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        Run::of(&mut self.command(EVALUATE, arguments))
    }

    /// Every file under a folder, by its path inside it.
    pub fn tree(&self, name: &str) -> BTreeMap<PathBuf, Vec<u8>> {
        let root = self.path(name);
        let entry = |path: PathBuf| {
            (
                path.strip_prefix(&root).unwrap().into(),
                fs::read(&path).unwrap(),
            )
        };
        files_under(&root).into_iter().map(entry).collect()
    }
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        Self {
            status: output.status.code(),
            said,
        }
    }

    #[track_caller]
    pub fn ends(self, status: i32, saying: &[&str]) -> Self {
        assert_eq!(self.status, Some(status), "{}", self.said);
        assert!(!self.said.contains("panicked"), "{}", self.said);
        for words in saying {
            assert!(self.said.contains(words), "no `{words}` in:\n{}", self.said);
        }
        self
    }
}

pub fn files_under(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries
            .flat_map(|entry| files_under(&entry.unwrap().path()))
            .collect(),
        Err(_) => vec![path.into()],
    }
}
