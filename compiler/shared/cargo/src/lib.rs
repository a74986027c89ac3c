//! Asks cargo where the crates are whose dApp modules a program may use.
//!
//! It never builds, downloads or writes anything.

use serde_json::Value;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Arc, Mutex};

/// The file that the compiler asks for while it reads `program`.
///
/// `request` is a path from the program's folder, or from the root of a library that the program's
/// package depends on: `::rules/` is that root, `::rules/board.rs` a file beside it, and
/// `::rules::dice/` the root of a library that `rules` depends on.
pub fn locate(program: &Path, request: &str) -> Option<PathBuf> {
    let Some(request) = request.strip_prefix("::") else {
        return Some(program.parent()?.join(request));
    };
    let (crates, inside) = request.split_once('/')?;
    let program = program.canonicalize().ok()?;
    let root = (crates.split("::")).try_fold(program, |file, name| library(&file, name))?;
    Some(match inside {
        "" => root,
        _ => root.with_file_name(inside),
    })
}

/// The root of the library that `file` calls `name`, if that library uses Prisma.
fn library(file: &Path, name: &str) -> Option<PathBuf> {
    let mut manifests = file.ancestors().map(|it| it.join("Cargo.toml"));
    let manifest = manifests.find(|it| it.is_file())?;
    // Most names are no crates, and need no cargo.
    let text = std::fs::read_to_string(&manifest).ok()?;
    text.replace('-', "_").contains(name).then_some(())?;
    let workspace = metadata(&manifest, "--no-deps")?;
    let package = package_of(&workspace, &manifest)?;
    let is_called = |it: &&Value| {
        let called = it["rename"].as_str().or(it["name"].as_str());
        called.is_some_and(|it| it.replace('-', "_") == name)
    };
    let Some(dependency) = list(&package["dependencies"]).find(is_called) else {
        return own_library(package, file, name);
    };
    if let Some(folder) = dependency["path"].as_str() {
        let manifest = Path::new(folder).join("Cargo.toml");
        return prisma_root(package_of(&*metadata(&manifest, "--no-deps")?, &manifest)?);
    }
    // Only the whole graph knows the version, and it is slow to ask for.
    let lock = Path::new(workspace["workspace_root"].as_str()?).join("Cargo.lock");
    let (lock, heading) = (
        std::fs::read_to_string(lock).ok()?,
        format!("\nname = {}", dependency["name"]),
    );
    let mut locked = lock.split("[[package]]").filter(|it| it.contains(&heading));
    locked.find(|it| it.contains(" \"prisma"))?;
    let graph = metadata(&manifest, "--filter-platform=host-tuple")?;
    let node = list(&graph["resolve"]["nodes"]).find(|it| it["id"] == package["id"])?;
    let edge = list(&node["deps"]).find(|it| it["name"] == name)?;
    prisma_root(list(&graph["packages"]).find(|it| it["id"] == edge["pkg"])?)
}

/// A package's programs, examples and tests may use its library.
fn own_library(package: &Value, file: &Path, name: &str) -> Option<PathBuf> {
    let library = list(&package["targets"]).find(|it| is_library(it) && it["name"] == name)?;
    let root = root_of(library)?;
    let (folder, mut roots) = (
        root.parent()?,
        list(&package["targets"]).filter_map(root_of),
    );
    let is_outside = !file.starts_with(folder)
        || file.starts_with(folder.join("bin"))
        || file != root && roots.any(|it| it == file);
    is_outside.then_some(root)
}

fn prisma_root(package: &Value) -> Option<PathBuf> {
    list(&package["dependencies"]).find(|it| it["name"] == "prisma" && it["kind"].is_null())?;
    root_of(list(&package["targets"]).find(|it| is_library(it))?)
}

fn is_library(target: &Value) -> bool {
    list(&target["kind"]).any(|kind| kind == "lib" || kind == "rlib")
}

fn root_of(target: &Value) -> Option<PathBuf> {
    Path::new(target["src_path"].as_str()?).canonicalize().ok()
}

fn package_of<'a>(metadata: &'a Value, manifest: &Path) -> Option<&'a Value> {
    let manifest = manifest.canonicalize().ok()?;
    list(&metadata["packages"]).find(|it| {
        let path = Path::new(it["manifest_path"].as_str().unwrap_or_default());
        path.canonicalize().is_ok_and(|it| it == manifest)
    })
}

fn list(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

/// What `cargo metadata` says. It is asked again only if the manifest has changed.
fn metadata(manifest: &Path, option: &'static str) -> Option<Arc<Value>> {
    type Question = (PathBuf, Vec<u8>, &'static str);
    static ANSWERS: Mutex<BTreeMap<Question, Arc<Value>>> = Mutex::new(BTreeMap::new());
    let question = (manifest.to_owned(), std::fs::read(manifest).ok()?, option);
    let mut answers = ANSWERS.lock().ok()?;
    if let Some(known) = answers.get(&question) {
        return Some(known.clone());
    }
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    cargo.args(["metadata", "--format-version=1", "--frozen", option]);
    let output = cargo.current_dir(manifest.parent()?).output().ok()?;
    let answer = Arc::new(serde_json::from_slice(&output.stdout).ok()?);
    Some(answers.entry(question).or_insert(answer).clone())
}
