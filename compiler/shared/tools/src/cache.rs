//! The user's cache folder, and answers stored in it by the hash of their question.

use std::io::{self, Write};
use std::path::PathBuf;
use std::{env, fs};

use alloy_primitives::keccak256;
use etcetera::base_strategy::{BaseStrategy, choose_native_strategy};

use crate::{Error, Result};

/// A folder that may be deleted, damaged or shared with another run at any time.
#[derive(Clone, Debug)]
pub struct Cache {
    pub(crate) root: PathBuf,
    pub remembers: bool,
}

impl Cache {
    /// `PRISMA_CACHE_DIR`, or `prisma` in `XDG_CACHE_HOME`, or in the platform's cache folder.
    pub fn of_user() -> Result<Self> {
        let folder = |name| {
            env::var_os(name)
                .filter(|value| !value.is_empty())
                .map(PathBuf::from)
        };
        let platform =
            folder("XDG_CACHE_HOME").or_else(|| Some(choose_native_strategy().ok()?.cache_dir()));
        let root = folder("PRISMA_CACHE_DIR")
            .or_else(|| Some(platform?.join("prisma")))
            .and_then(|root| std::path::absolute(root).ok())
            .ok_or_else(|| Error("found no cache folder: set PRISMA_CACHE_DIR".into()))?;
        Ok(Self {
            root,
            remembers: true,
        })
    }

    /// What `tool` answered to `question`, if the entry is there and whole.
    pub fn get(&self, tool: &str, question: &str) -> Option<String> {
        if !self.remembers {
            return None;
        }
        let key = key(tool, question);
        let entry = fs::read_to_string(self.answers().join(&key)).ok()?;
        let (stored, answer) = entry.split_once('\n')?;
        (stored == checksum(&key, answer)).then(|| answer.to_owned())
    }

    /// Stores an answer if it can: a cache that is full or read-only only costs time.
    pub fn put(&self, tool: &str, question: &str, answer: &str) {
        if self.remembers {
            let _ = self.write(&key(tool, question), answer);
        }
    }

    fn write(&self, key: &str, answer: &str) -> io::Result<()> {
        fs::create_dir_all(self.answers())?;
        let mut file = tempfile::NamedTempFile::new_in(self.answers())?;
        write!(file, "{}\n{answer}", checksum(key, answer))?;
        file.persist(self.answers().join(key))?;
        Ok(())
    }

    fn answers(&self) -> PathBuf {
        self.root.join("answers-v1")
    }
}

fn key(tool: &str, question: &str) -> String {
    format!("{:x}", keccak256(format!("{tool}\0{question}")))
}

/// Covers the key too, so that an entry under another entry's name counts as damaged.
fn checksum(key: &str, answer: &str) -> String {
    self::key(key, answer)
}
