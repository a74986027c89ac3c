//! Input files, on disk or embedded in the binary. All text is read and decoded here.

use std::fmt;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use crate::error::nearest;
use crate::{Error, Result};

/// The largest file that is read.
pub const MAX_BYTES: u64 = 8 << 20;

/// The embedded files, under the folders they have in the repository.
const EMBEDDED: [(&str, &[(&str, &str)]); 2] = [
    ("casestudies", prisma_casestudies::FILES),
    ("handwritten-solidity", handwritten_solidity::FILES),
];

/// Where a file is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Place {
    /// A user's file.
    Disk(PathBuf),
    /// One of the built-in studies, by its path in the repository.
    Embedded(PathBuf),
}

/// A file's decoded text.
#[derive(Clone, Debug)]
pub struct Source {
    /// Where it is from.
    pub place: Place,
    /// Without a byte-order mark.
    pub text: Arc<str>,
}

impl Place {
    /// The file that this one names by a relative path.
    pub(crate) fn sibling(&self, relative: &str) -> Self {
        let join = |path: &Path| {
            path.with_file_name("")
                .join(relative)
                .components()
                .collect()
        };
        match self {
            Self::Disk(path) => Self::Disk(join(path)),
            Self::Embedded(path) => Self::Embedded(normalized(&join(path))),
        }
    }

    /// The same path for every way of naming this file, links included.
    pub(crate) fn identity(&self) -> PathBuf {
        match self {
            Self::Disk(path) => path.canonicalize().unwrap_or_else(|_| self.absolute()),
            Self::Embedded(path) => path.clone(),
        }
    }

    /// Without `.` and `..`, and with links as they are.
    pub fn absolute(&self) -> PathBuf {
        match self {
            Self::Disk(path) => normalized(&std::path::absolute(path).unwrap_or(path.clone())),
            Self::Embedded(path) => path.clone(),
        }
    }

    pub(crate) fn exists(&self) -> bool {
        match self {
            Self::Disk(path) => path.is_file(),
            Self::Embedded(path) => embedded(path).is_some(),
        }
    }

    pub(crate) fn read(&self) -> Result<Source> {
        let bytes = match self {
            Self::Disk(path) => read_regular(path),
            Self::Embedded(path) => embedded(path)
                .map(Vec::from)
                .ok_or(io::ErrorKind::NotFound.into()),
        };
        self.decode(bytes)
    }

    /// Reads a file or a pipe that a user has named, and that may be large.
    pub(crate) fn read_stream(path: &Path, most_bytes: u64) -> Result<Source> {
        Self::Disk(path.into()).decode(read_limited(path, most_bytes))
    }

    fn decode(&self, bytes: io::Result<Vec<u8>>) -> Result<Source> {
        let bytes = bytes.map_err(|cause| self.unreadable(&cause))?;
        let text = prisma_compiler::decode_text(&bytes).map_err(|e| Error::unusable(e).at(self))?;
        Ok(Source {
            place: self.clone(),
            text: text.into(),
        })
    }

    fn unreadable(&self, cause: &io::Error) -> Error {
        let hint = match self {
            Self::Disk(path) if cause.kind() == io::ErrorKind::NotFound => similar_file(path),
            _ => None,
        };
        Error::unusable(format!(
            "cannot read {self}: {cause}{}",
            hint.unwrap_or_default()
        ))
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Disk(path) | Self::Embedded(path)) = self;
        path.display().fmt(f)
    }
}

impl Source {
    /// Text that is in no file.
    pub(crate) fn generated(name: &str, text: &str) -> Self {
        Self {
            place: Place::Embedded(name.into()),
            text: text.into(),
        }
    }

    /// The line of a byte offset, from 1.
    pub(crate) fn line_at(&self, offset: usize) -> usize {
        self.text
            .bytes()
            .take(offset)
            .filter(|byte| *byte == b'\n')
            .count()
            + 1
    }

    /// `file:line` of a byte offset.
    pub(crate) fn position(&self, offset: usize) -> String {
        format!("{}:{}", self.place, self.line_at(offset))
    }
}

/// Resolves `.` and `..` without asking the file system, as solc does.
pub fn normalized(path: &Path) -> PathBuf {
    let mut parts = Vec::new();
    for part in path.components() {
        match (part, parts.last()) {
            (Component::CurDir, _) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    parts.iter().collect()
}

/// With links followed, if it exists.
pub fn real(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}

fn embedded(path: &Path) -> Option<&'static str> {
    EMBEDDED.iter().find_map(|(folder, files)| {
        let inside = path.strip_prefix(folder).ok()?;
        files
            .iter()
            .find(|(name, _)| Path::new(name) == inside)
            .map(|(_, text)| *text)
    })
}

fn read_regular(path: &Path) -> io::Result<Vec<u8>> {
    // Opening a pipe could block for ever.
    if !fs::metadata(path)?.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    read_limited(path, MAX_BYTES)
}

fn read_limited(path: &Path, most_bytes: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?
        .take(most_bytes + 1)
        .read_to_end(&mut bytes)?;
    if bytes.len() as u64 > most_bytes {
        return Err(io::Error::other(format!(
            "it is over the limit of {} MiB",
            most_bytes >> 20
        )));
    }
    Ok(bytes)
}

fn similar_file(missing: &Path) -> Option<String> {
    let folder = Path::new(".").join(missing.parent()?);
    let mut names: Vec<String> = (fs::read_dir(folder).ok()?.flatten())
        .filter(|entry| entry.path().extension() == missing.extension())
        .map(|entry| entry.file_name().to_string_lossy().into_owned())
        .collect();
    names.sort();
    let missing = missing.file_name()?.to_string_lossy();
    (!names.is_empty()).then(|| format!("; {}", nearest(&missing, names)))
}
