//! Gathers the files that a Solidity file imports, each once and under one name.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::{Component, Path, PathBuf};

use super::resolve::{Resolver, is_relative};
use super::settings::Settings;
use super::{File, Unit, outline};
use crate::files::{Source, normalized};
use crate::study::{Solidity, Study};
use crate::{Error, Result};

const MAX_FILES: usize = 2_000;

struct Found {
    source: Source,
    /// How a dependency's file was first imported. The study's own files have none.
    imported_as: Option<PathBuf>,
    /// Where each import's path stands, and the index of the file that it means.
    imports: Vec<(Range<usize>, usize)>,
}

impl Unit {
    /// Reads everything that the contract's file imports.
    pub(crate) fn load(chosen: &Solidity, study: &Study) -> Result<Self> {
        let entry = &chosen.source;
        let mut resolver = Resolver::new(&entry.place, &study.manifest.place, &study.packages);
        let found = gather(entry, &mut resolver)?;
        let names = names(&found);
        let file = |found: &Found| {
            // solc then resolves nothing itself, and so cannot come to another result.
            let mut text = found.source.text.to_string();
            for (range, index) in found.imports.iter().rev() {
                text.replace_range(range.clone(), &escaped(&names[*index]));
            }
            File {
                source: found.source.clone(),
                text: text.into(),
                is_own: found.imported_as.is_none(),
            }
        };
        let files = names.iter().cloned().zip(found.iter().map(file));
        let mut unit = Self::new(files.collect(), &names[0], &chosen.contract);
        unit.chosen = chosen.settings.clone();
        unit.settings = resolver.home()?.and_then(|home| Settings::of(&home));
        Ok(unit)
    }
}

fn gather(entry: &Source, resolver: &mut Resolver) -> Result<Vec<Found>> {
    let mut indices = BTreeMap::from([(entry.place.identity(), 0)]);
    let mut found = vec![Found {
        source: entry.clone(),
        imported_as: None,
        imports: Vec::new(),
    }];
    let mut next = 0;
    while let Some(importer) = found.get(next) {
        let (source, imported_as) = (importer.source.clone(), importer.imported_as.clone());
        for path in outline::imports(&source.text) {
            let here = |error: Error| error.at(source.position(path.offset));
            let place = resolver.resolve(&source.place, path.text).map_err(here)?;
            let index = *indices.entry(place.identity()).or_insert(found.len());
            if index == MAX_FILES {
                let message = format!("more than {MAX_FILES} files are imported");
                return Err(here(Error::unusable(message)));
            } else if index == found.len() {
                let is_own = imported_as.is_none() && resolver.is_own(&place, path.text)?;
                let name = match &imported_as {
                    Some(name) if is_relative(path.text) => name.with_file_name("").join(path.text),
                    _ => path.text.into(),
                };
                found.push(Found {
                    source: place.read().map_err(here)?,
                    imported_as: (!is_own).then(|| normalized(&name)),
                    imports: Vec::new(),
                });
            }
            let range = path.offset..path.offset + path.text.len();
            found[next].imports.push((range, index));
        }
        next += 1;
    }
    Ok(found)
}

/// How solc will know each file. No name depends on where the study lies.
fn names(found: &[Found]) -> Vec<String> {
    let own = found.iter().filter(|file| file.imported_as.is_none());
    let common = common_folder(own.map(|file| file.source.place.absolute()));
    let mut taken = BTreeSet::new();
    let name = |file: &Found| {
        let path = (file.imported_as.clone()).unwrap_or_else(|| file.source.place.absolute());
        let mut name = slashed(path.strip_prefix(&common).unwrap_or(&path));
        // As with two versions of one package.
        while !taken.insert(name.clone()) {
            name.insert_str(0, "other/");
        }
        name
    };
    found.iter().map(name).collect()
}

fn common_folder(files: impl Iterator<Item = PathBuf>) -> PathBuf {
    let folders = files.map(|file| file.with_file_name(""));
    let common = folders.reduce(|common, folder| {
        let shared = common.ancestors().find(|above| folder.starts_with(above));
        shared.map(PathBuf::from).unwrap_or_default()
    });
    common.unwrap_or_default()
}

fn slashed(path: &Path) -> String {
    let parts = path.components().filter_map(|part| match part {
        Component::Normal(part) => Some(part.to_string_lossy()),
        _ => None,
    });
    parts.collect::<Vec<_>>().join("/")
}

/// For a string literal, which solc takes only in ASCII.
fn escaped(name: &str) -> String {
    name.as_bytes().escape_ascii().to_string()
}
