//! Files in npm packages, found by Node's rules.

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::files::{Place, real};

/// The package that an import names, and the path inside it.
pub fn split(path: &str) -> (&str, &str) {
    let slashes = usize::from(path.starts_with('@'));
    match path.match_indices('/').nth(slashes) {
        Some((end, _)) => (&path[..end], path[end..].trim_start_matches('/')),
        None => (path, ""),
    }
}

/// Whether a folder is an installed package.
pub fn is_installed(folder: &Path) -> bool {
    let is_scope = |path: &Path| {
        path.file_name()
            .is_some_and(|name| name.as_encoded_bytes().starts_with(b"@"))
    };
    let mut above = folder.ancestors().skip(1).skip_while(|path| is_scope(path));
    !is_scope(folder) && (above.next()).is_some_and(|path| path.ends_with("node_modules"))
}

/// The file in the nearest installation of the package. Links are followed first, as pnpm keeps a
/// package's dependencies beside its real folder.
pub fn find(importer: &Path, path: &str) -> Option<PathBuf> {
    let (name, inside) = split(path);
    let real = real(importer);
    let folders = || real.ancestors().chain(importer.ancestors());
    let is_itself =
        |folder: &&Path| manifest(folder).is_some_and(|manifest| manifest["name"] == name);
    let package = folders()
        .map(|folder| folder.join("node_modules").join(name))
        .find(|package| package.exists())
        .or_else(|| folders().find(is_itself).map(PathBuf::from))?;
    Some(file(&package, inside))
}

/// Hardhat 3 follows a package's `exports`, and the other tools take the path as it is.
pub fn file(package: &Path, inside: &str) -> PathBuf {
    let plain: PathBuf = package.join(inside).components().collect();
    if plain.is_file() {
        return plain;
    }
    let exported = manifest(package).and_then(|manifest| export(&manifest["exports"], inside));
    exported.map_or(plain, |path| package.join(path))
}

fn manifest(package: &Path) -> Option<Value> {
    let file = Place::Disk(package.join("package.json"));
    serde_json::from_str(&file.exists().then(|| file.read().ok())??.text).ok()
}

/// An exact key comes before a pattern, and a longer pattern before a shorter one.
fn export(exports: &Value, inside: &str) -> Option<String> {
    let wanted = format!("./{inside}");
    let matches = exports.as_object()?.iter().filter_map(|(key, target)| {
        let (before, after) = key.split_once('*').unwrap_or((key, ""));
        let star = wanted.strip_prefix(before)?.strip_suffix(after)?;
        let target = target.as_str().or(target["default"].as_str())?;
        (key.contains('*') || star.is_empty())
            .then(|| ((before.len(), key.len()), target.replace('*', star)))
    });
    matches.max().map(|(_, target)| target)
}
