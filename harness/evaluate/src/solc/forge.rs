//! Resolves imports as forge 1.7 does: with one list of remappings for a project and all its libraries.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::libraries;
use super::project::{Project, Remapping, Tool};
use super::resolve::{existing, is_relative};
use crate::files::{normalized, real};

/// Names that forge never takes for a library's.
const NO_LIBRARIES: [&str; 3] = ["lib", "src", "contracts"];

pub struct Forge<'a>(pub &'a Project);

impl Forge<'_> {
    /// The file that forge would compile. For a relative path, only if a remapping changes it.
    pub fn resolve(&self, importer: &Path, path: &str) -> Option<PathBuf> {
        let root = &self.0.root;
        let folder = importer.parent()?;
        if is_relative(path) {
            let file = normalized(&folder.join(path));
            return existing(self.remap(importer, file.strip_prefix(root).ok()?.to_str()?));
        } else if let Some(file) = self.remap(importer, path) {
            return existing([file]);
        }
        let (name, rest) = path.split_once('/').unwrap_or((path, ""));
        let mut libs = self.libs();
        libs.sort();
        let in_libs =
            (libs.iter()).flat_map(|lib| [lib.join(path), lib.join(name).join("src").join(rest)]);
        let lib = libs.iter().find(|lib| folder.starts_with(lib));
        let around = (folder.ancestors().skip(1))
            .take_while(|above| lib.is_some_and(|lib| above != lib && above.starts_with(lib)));
        let own = self.own_folders().map(|name| root.join(name));
        let own = [root].into_iter().chain(&own).map(PathBuf::as_path);
        let starts = around.chain(own.filter(|it| folder.starts_with(it)));
        existing(in_libs.chain(starts.map(|start| start.join(path))))
    }

    /// solc prefers the longest context. Within one, forge keeps the first of those that overlap.
    fn remap(&self, importer: &Path, path: &str) -> Option<PathBuf> {
        let project = self.0;
        let detected = project.detected.get_or_init(|| self.detect(&[]));
        let (remapping, target) = (project.remappings.iter().chain(detected))
            .filter(|remapping| project.is_in_context(importer, &remapping.context))
            .filter_map(|remapping| Some((remapping, remapping.apply(path)?)))
            .min_by_key(|(remapping, _)| Reverse(remapping.context.len()))?;
        let file = project.root.join(&target);
        // Where the path repeats the `contracts` that the target ends in, forge takes it once.
        let rest = target.strip_prefix(remapping.target.join("contracts")).ok();
        let once = (rest.filter(|_| remapping.target.ends_with("contracts") && !file.exists()))
            .map(|rest| project.root.join(&remapping.target).join(rest));
        Some(once.unwrap_or(file))
    }

    /// What the libraries add to the stated remappings. Of two for one name, the shallower counts.
    /// `outer` are the projects that this one is a library of.
    fn detect(&self, outer: &[PathBuf]) -> Vec<Remapping> {
        let project = self.0;
        let root = real(&project.root);
        if project.config.auto_detect_remappings == Some(false) || outer.contains(&root) {
            return Vec::new();
        }
        let (libs, outer) = (self.libs(), [outer, &[root]].concat());
        let lent = (libs.iter().flat_map(|lib| libraries::entries(lib)))
            .filter(|folder| Tool::of(folder) == Some(Tool::Foundry))
            // A library whose configuration cannot be read lends nothing.
            .filter_map(|folder| Project::open(&folder).ok())
            .flat_map(|library| Forge(&library).lend(&outer));
        let found = (libs.iter().flat_map(|lib| libraries::detect(lib)))
            .filter(|(name, _)| !NO_LIBRARIES.contains(&name.as_str()))
            .map(|(name, sources)| Remapping::of_library(name, sources));
        let mut nearest: BTreeMap<_, Remapping> = BTreeMap::new();
        for remapping in lent.chain(found) {
            let depth = |remapping: &Remapping| remapping.target.components().count();
            let key = (remapping.context.clone(), remapping.prefix.clone());
            if (nearest.get(&key)).is_none_or(|other| depth(&remapping) < depth(other)) {
                nearest.insert(key, remapping);
            }
        }
        let mut detected: Vec<Remapping> = Vec::new();
        for remapping in nearest.into_values() {
            let is_taken = self.own_folders().contains(&remapping.prefix.as_str())
                || (project.remappings.iter().chain(&detected)).any(|it| it.overlaps(&remapping));
            detected.extend((!is_taken).then_some(remapping));
        }
        detected
    }

    /// The remappings that a library passes on to the project.
    fn lend(&self, outer: &[PathBuf]) -> Vec<Remapping> {
        let Project {
            root, remappings, ..
        } = self.0;
        let mut lent = [remappings.clone(), self.detect(outer)].concat();
        let mut names = BTreeSet::new();
        lent.retain(|it| names.insert((it.context.clone(), it.prefix.clone())));
        let [sources, ..] = self.own_folders();
        if !NO_LIBRARIES.contains(&sources) {
            let name = root.file_name().unwrap_or_default().to_string_lossy();
            lent.push(Remapping::of_library(name.into(), sources.into()));
        }
        for remapping in &mut lent {
            remapping.target = root.join(&remapping.target);
        }
        lent
    }

    fn libs(&self) -> Vec<PathBuf> {
        let packages = (self.0.config.libs.is_none()).then(|| self.0.root.join("node_modules"));
        self.0.libs.iter().cloned().chain(packages).collect()
    }

    /// Those of its sources, tests and scripts.
    fn own_folders(&self) -> [&str; 3] {
        let Project { root, config, .. } = self.0;
        let is_like_hardhat = !root.join("src").exists() && root.join("contracts").exists();
        [
            (config.src.as_deref()).unwrap_or(if is_like_hardhat { "contracts" } else { "src" }),
            config.test.as_deref().unwrap_or("test"),
            config.script.as_deref().unwrap_or("script"),
        ]
    }
}
