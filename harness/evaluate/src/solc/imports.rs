//! Gathers the files that a Solidity file imports.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};

use super::{Unit, outline};
use crate::files::{Place, Source, normalized};
use crate::tools::cache::Cache;
use crate::tools::npm;
use crate::{Error, Result};

const MOST_FILES: usize = 2_000;

/// The version of each npm package that a study pins.
pub type Packages = BTreeMap<String, String>;

/// How solc will know a file.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Name {
    /// Reached through relative imports alone. It is named once all such files are known.
    Own(PathBuf),
    /// Named by an import that is not relative, or reached from such a file.
    Fixed(PathBuf),
}

impl Unit {
    /// Reads what `entry` imports: relative paths, pinned packages, and packages installed nearby.
    pub(crate) fn load(entry: Source, packages: &Packages) -> Result<Self> {
        let contract = outline::last_contract(&entry)?;
        let mut roots = Roots {
            entry: entry.place.clone(),
            packages,
            installed: BTreeMap::new(),
        };
        let first = Name::Own(entry.place.absolute());
        let mut found = BTreeMap::from([(first.clone(), entry)]);
        let mut open = vec![first.clone()];
        while let Some(name) = open.pop() {
            let importer = found[&name].clone();
            for path in outline::imports(&importer.text) {
                let here = |error: Error| error.at(importer.position(path.offset));
                let (name, place) = roots.resolve(&name, &importer, path.text).map_err(here)?;
                if found.len() > MOST_FILES {
                    let message = format!("more than {MOST_FILES} files are imported");
                    return Err(here(Error::unusable(message)));
                }
                if !found.contains_key(&name) {
                    found.insert(name.clone(), place.read().map_err(here)?);
                    open.push(name);
                }
            }
        }
        let common = common_folder(found.keys());
        let text = |name: &Name| match name {
            Name::Own(path) => slashed(path.strip_prefix(&common).unwrap_or(path)),
            Name::Fixed(path) => slashed(path),
        };
        Ok(Self {
            contract,
            entry: text(&first),
            own: found
                .keys()
                .filter(|name| matches!(name, Name::Own(_)))
                .map(text)
                .collect(),
            sources: found
                .into_iter()
                .map(|(name, source)| (text(&name), source))
                .collect(),
        })
    }
}

/// Where imports that are not relative are looked for.
struct Roots<'a> {
    entry: Place,
    packages: &'a Packages,
    installed: BTreeMap<String, PathBuf>,
}

impl Roots<'_> {
    fn resolve(&mut self, name: &Name, importer: &Source, path: &str) -> Result<(Name, Place)> {
        if !path.starts_with("./") && !path.starts_with("../") {
            return Ok((Name::Fixed(path.into()), self.find(path)?));
        }
        let beside = |importer: &PathBuf| normalized(&importer.with_file_name("").join(path));
        let name = match name {
            Name::Own(importer) => Name::Own(beside(importer)),
            Name::Fixed(importer) => Name::Fixed(beside(importer)),
        };
        Ok((name, importer.place.sibling(path)))
    }

    fn find(&mut self, path: &str) -> Result<Place> {
        let parts = if path.starts_with('@') { 2 } else { 1 };
        let package = path.split('/').take(parts).collect::<Vec<_>>().join("/");
        if let Some(version) = self.packages.get(&package) {
            if !self.installed.contains_key(&package) {
                let folder = npm::install(&Cache::of_user()?, &[&format!("{package}@{version}")])?;
                self.installed
                    .insert(package.clone(), folder.join("node_modules"));
            }
            return Ok(Place::Disk(self.installed[&package].join(path)));
        }
        let mut places = vec![self.entry.sibling(path)];
        if let Place::Disk(_) = self.entry {
            let installed = |folder: &Path| Place::Disk(folder.join("node_modules").join(path));
            places.extend(self.entry.absolute().ancestors().skip(1).map(installed));
        }
        places.into_iter().find(Place::exists).ok_or_else(|| {
            Error::unusable(format!(
                "cannot find the import `{path}`\n\
                 help: pin its npm package in study.toml (`\"{package}\" = \"1.2.3\"` under \
                 [packages]), or install it in a `node_modules` beside or above this file"
            ))
        })
    }
}

fn common_folder<'a>(names: impl Iterator<Item = &'a Name>) -> PathBuf {
    let folders = names.filter_map(|name| match name {
        Name::Own(path) => path.parent(),
        Name::Fixed(_) => None,
    });
    let common = folders.reduce(|common, folder| {
        common
            .ancestors()
            .find(|above| folder.starts_with(above))
            .unwrap_or(Path::new(""))
    });
    common.map(PathBuf::from).unwrap_or_default()
}

fn slashed(path: &Path) -> String {
    let parts = path.components().map(|part| match part {
        Component::RootDir => "".into(),
        part => part.as_os_str().to_string_lossy(),
    });
    parts.collect::<Vec<_>>().join("/")
}
