//! The libraries that forge detects in a folder such as `lib`, and where it takes their sources to be.
//!
//! A library is a folder directly in a `lib` or `node_modules`, at any depth. Its sources are in the
//! deepest folder that has all its Solidity below it, with a preference for `src` and `contracts`.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use crate::files::real;

const SOURCES: [&str; 2] = ["src", "contracts"];
const NESTS: [&str; 2] = ["lib", "node_modules"];
const SKIPPED: [&str; 3] = ["test", "tests", "demo"];

/// Each library's name, and the folder that the name stands for.
pub fn detect(lib: &Path) -> BTreeMap<String, PathBuf> {
    let mut search = Search {
        has_packages: lib.ends_with("node_modules"),
        links: BTreeSet::new(),
    };
    let folders = entries(lib).into_iter().filter(|path| path.is_dir());
    let mut found: Vec<_> = folders.flat_map(|it| search.below(&it, &it, 0)).collect();
    found.sort_by(|a, b| a.sources.cmp(&b.sources));
    let mut named: BTreeMap<String, PathBuf> = BTreeMap::new();
    for Found {
        library, sources, ..
    } in found
    {
        let name = library.file_name().unwrap_or_default().to_string_lossy();
        let is_better = |than: &PathBuf| {
            sources.components().count() < than.components().count()
                || (sources.ends_with("src") && !than.ends_with("src"))
        };
        if named.get(&*name).is_none_or(is_better) {
            named.insert(name.into(), sources);
        }
    }
    named
}

/// What a folder holds, without hidden names, in order.
pub fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = (fs::read_dir(folder).into_iter().flatten().flatten())
        .filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."))
        .map(|entry| entry.path())
        .collect();
    paths.sort();
    paths
}

struct Search {
    /// A package's name stands for its root.
    has_packages: bool,
    /// Where the links that were followed lead.
    links: BTreeSet<PathBuf>,
}

struct Found {
    library: PathBuf,
    sources: PathBuf,
    /// How many of [`NESTS`] lie above it.
    depth: usize,
}

impl Search {
    /// `top` is the outermost library, or the innermost of [`NESTS`] in it, that holds `folder`.
    fn below(&mut self, folder: &Path, top: &Path, depth: usize) -> Vec<Found> {
        let (mut found, mut has_solidity) = (Vec::new(), false);
        for path in entries(folder) {
            if !path.is_dir() {
                has_solidity |= path.extension().is_some_and(|it| it == "sol");
            } else if !is_one_of(&path, &SKIPPED) && self.is_new(&path, folder) {
                found.extend(match is_one_of(&path, &NESTS) {
                    true => self.below(&path, &path, depth + 1),
                    false => self.below(&path, top, depth),
                });
            }
        }
        let library = match is_one_of(top, &NESTS) {
            true => (folder.ancestors().find(|it| it.parent() == Some(top))).unwrap_or(top),
            false => top,
        };
        let branches = (found.iter()).filter(|it| it.depth == depth && it.library == library);
        if has_solidity || branches.count() > 1 {
            return self.unite(found, folder, library, depth);
        }
        if let Some(only) = found.iter_mut().find(|it| it.depth == depth) {
            only.widen(library, top);
        }
        found
    }

    /// Gives one folder to a library that has Solidity in `folder`, or in several below it.
    fn unite(
        &self,
        mut found: Vec<Found>,
        folder: &Path,
        library: &Path,
        depth: usize,
    ) -> Vec<Found> {
        let is_src = |found: &Found| found.sources.ends_with("src");
        if found.iter().filter(|it| is_src(it)).count() == 1 {
            found.retain(is_src);
            return found;
        }
        found.retain(|it| it.depth != depth);
        let sources = if self.has_packages { library } else { folder };
        // As in `src/lib/Math.sol`, which is a part of the library around it.
        let is_a_part = depth > 0
            && sources == library
            && (is_one_of(library, &SOURCES) || is_one_of(library, &NESTS));
        found.extend((!is_a_part).then(|| Found {
            library: library.into(),
            sources: sources.into(),
            depth,
        }));
        found
    }

    /// Links can form a circle.
    fn is_new(&mut self, path: &Path, parent: &Path) -> bool {
        !path.is_symlink()
            || (!real(parent).starts_with(real(path)) && self.links.insert(real(path)))
    }
}

impl Found {
    /// Moves up from the only folder with Solidity to the one that imports start from.
    fn widen(&mut self, library: &Path, top: &Path) {
        let sources = &self.sources;
        let is_deep = (sources.strip_prefix(&self.library)).is_ok_and(|it| it.iter().count() > 1);
        if is_deep && is_one_of(sources, &["contracts", "contracts/src"]) {
            self.sources = library.into();
        } else if !is_one_of(sources, &SOURCES) && *sources != self.library {
            let mut above = sources.ancestors().skip(1);
            let wider = above.find(|it| *it == top || is_one_of(it, &SOURCES));
            self.sources = wider.unwrap_or(top).into();
        }
    }
}

fn is_one_of(path: &Path, names: &[&str]) -> bool {
    names.iter().any(|name| path.ends_with(name))
}
