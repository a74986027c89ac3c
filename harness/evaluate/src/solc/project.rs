//! What a Foundry or Hardhat project says about imports.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};

use super::config::Config;
use super::libraries;
use crate::files::{Place, normalized, real};
use crate::{Error, Result};

const FOUNDRY: &str = "foundry.toml";
const REMAPPINGS: &str = "remappings.txt";
const HARDHAT_ENDINGS: [&str; 6] = ["js", "cjs", "mjs", "ts", "cts", "mts"];

/// A folder from which imports can start: a project, or a library or package that one uses.
pub struct Project {
    pub root: PathBuf,
    /// Absent if no file configures the folder.
    pub tool: Option<Tool>,
    /// The folders that hold its libraries.
    pub libs: Vec<PathBuf>,
    pub config: Config,
    /// Those that it states. Of two that match equally well, the first counts.
    pub remappings: Vec<Remapping>,
    /// Those that forge adds for its libraries.
    pub detected: OnceCell<Vec<Remapping>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tool {
    Foundry,
    Hardhat,
    /// There is only a `remappings.txt`, which both read.
    Either,
}

/// `context:prefix=target`.
#[derive(Clone)]
pub struct Remapping {
    /// The file and line that state it, if any.
    pub position: String,
    pub context: String,
    /// Without a slash at its end.
    pub prefix: String,
    pub target: PathBuf,
}

impl Tool {
    pub fn of(folder: &Path) -> Option<Self> {
        let has = |name: &str| folder.join(name).is_file();
        let hardhat = |ending: &&str| has(&format!("hardhat.config.{ending}"));
        if has(FOUNDRY) {
            Some(Self::Foundry)
        } else if HARDHAT_ENDINGS.iter().any(hardhat) {
            Some(Self::Hardhat)
        } else {
            has(REMAPPINGS).then_some(Self::Either)
        }
    }
}

impl Project {
    pub fn open(root: &Path) -> Result<Self> {
        let read = |name| {
            let place = Place::Disk(root.join(name));
            place.exists().then(|| place.read()).transpose()
        };
        let mut remappings = Vec::new();
        if let Some(file) = read(REMAPPINGS)? {
            for (number, line) in (1..).zip(file.text.lines().map(str::trim)) {
                if !line.is_empty() && !line.starts_with('#') {
                    remappings.push(Remapping::parse(line, format!("{}:{number}", file.place))?);
                }
            }
        }
        let config = read(FOUNDRY)?.as_ref().map(Config::read).transpose()?;
        let mut config = config.unwrap_or_default();
        remappings.extend(config.remappings.take().unwrap_or_default());
        let libs = config.libs.clone().unwrap_or_else(|| vec!["lib".into()]);
        Ok(Self {
            root: root.into(),
            tool: Tool::of(root),
            libs: libs.iter().map(|lib| normalized(&root.join(lib))).collect(),
            config,
            remappings,
            detected: OnceCell::new(),
        })
    }

    /// What `path` becomes in `importer`, from the root. As in solc, the longest context decides,
    /// and then the longest prefix.
    pub fn remap(&self, importer: &Path, path: &str) -> Option<(&Remapping, PathBuf)> {
        let applicable = (self.remappings.iter().rev())
            .filter(|remapping| self.is_in_context(importer, &remapping.context));
        applicable
            .filter_map(|remapping| Some((remapping, remapping.apply(path)?)))
            .max_by_key(|(remapping, _)| (remapping.context.len(), remapping.prefix.len()))
    }

    pub fn is_in_context(&self, importer: &Path, context: &str) -> bool {
        let inside = importer.strip_prefix(&self.root);
        context.is_empty()
            || inside.is_ok_and(|inside| inside.to_string_lossy().starts_with(context))
            || real(importer).starts_with(real(&self.root.join(context)))
    }

    /// Where a file may lie that others import as `name/rest`, if this is the library `name`.
    pub fn offers(&self, rest: &str) -> impl Iterator<Item = PathBuf> {
        let folders = (self.config.src.as_deref().into_iter()).chain(["src", "", "contracts"]);
        folders.map(move |folder| self.root.join(folder).join(rest))
    }

    /// The folders of its libraries. Packages are left to Node's rules.
    pub fn libraries(&self) -> Vec<PathBuf> {
        (self.libs.iter())
            .filter(|lib| !lib.ends_with("node_modules"))
            .flat_map(|lib| libraries::entries(lib))
            .filter(|path| path.is_dir())
            .collect()
    }
}

impl Remapping {
    pub fn of_library(name: String, target: PathBuf) -> Self {
        Self {
            position: String::new(),
            context: String::new(),
            prefix: name,
            target,
        }
    }

    pub fn parse(text: &str, position: String) -> Result<Self> {
        let parts = text.split_once('=').map(|(left, target)| {
            let (context, prefix) = left.split_once(':').unwrap_or(("", left));
            [context, prefix, target].map(str::trim)
        });
        match parts {
            Some([context, prefix, target]) if !prefix.is_empty() => Ok(Self {
                position,
                context: context.trim_start_matches("./").into(),
                prefix: prefix.trim_end_matches('/').into(),
                target: target.into(),
            }),
            _ => Err(Error::unusable(format!(
                "`{text}` is not a remapping: write `prefix/=target/` or `context/:prefix/=target/`"
            ))
            .at(position)),
        }
    }

    /// Whether some import could match both.
    pub fn overlaps(&self, other: &Self) -> bool {
        let [ours, theirs] = [self, other].map(|it| Path::new(&it.prefix));
        self.context == other.context && (ours.starts_with(theirs) || theirs.starts_with(ours))
    }

    /// Both tools complete a missing slash, so a prefix matches whole parts of a path.
    pub fn apply(&self, path: &str) -> Option<PathBuf> {
        match path.strip_prefix(&self.prefix)? {
            "" => Some(self.target.clone()),
            rest => Some(
                self.target
                    .join(rest.strip_prefix('/')?.trim_start_matches('/')),
            ),
        }
    }
}
