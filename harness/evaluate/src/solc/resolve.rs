//! Finds the file that an import means, as Foundry, Hardhat, npm and pnpm do.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::forge::Forge;
use super::package;
use super::project::{Project, Tool};
use crate::files::{Place, real};
use crate::tools::cache::Cache;
use crate::tools::npm;
use crate::{Error, Result};

/// The version of each npm package that a study pins.
pub type Packages = BTreeMap<String, String>;

/// Resolves the imports of one contract's files.
pub struct Resolver<'a> {
    entry: Place,
    /// The folder of `study.toml`, which stands in for a project that has no configuration.
    study: PathBuf,
    pinned: &'a Packages,
    installed: BTreeMap<String, PathBuf>,
    projects: BTreeMap<PathBuf, Rc<Project>>,
}

/// A project around a file.
struct Scope {
    project: Rc<Project>,
    /// Whether it is a package, or a library of a configured project.
    is_dependency: bool,
}

pub fn is_relative(path: &str) -> bool {
    path.starts_with("./") || path.starts_with("../")
}

impl<'a> Resolver<'a> {
    pub fn new(entry: &Place, manifest: &Place, pinned: &'a Packages) -> Self {
        Self {
            entry: entry.clone(),
            study: manifest.absolute().with_file_name(""),
            pinned,
            installed: BTreeMap::new(),
            projects: BTreeMap::new(),
        }
    }

    pub fn resolve(&mut self, importer: &Place, path: &str) -> Result<Place> {
        if is_relative(path) {
            let remapped = self.by_forge(importer, path)?;
            return Ok(remapped.map_or_else(|| relative(importer, path), Place::Disk));
        }
        let decided = match self.in_pinned_package(path)? {
            None => self.by_forge(importer, path)?,
            pinned => pinned,
        };
        let found = match (decided, importer) {
            (Some(file), _) => Some(Place::Disk(file)),
            (None, Place::Disk(_)) => self.on_disk(&importer.absolute(), path)?.map(Place::Disk),
            (None, Place::Embedded(_)) => Some(self.entry.sibling(path)).filter(Place::exists),
        };
        found.ok_or_else(|| not_found(path))
    }

    /// Whether a file that the study's own code imports by `path` is its own code too.
    pub fn is_own(&mut self, file: &Place, path: &str) -> Result<bool> {
        let Place::Disk(_) = file else {
            return Ok(is_relative(path));
        };
        let (file, entry) = (file.absolute(), self.entry.absolute());
        let is_foreign =
            |scope: &Scope| scope.is_dependency && !entry.starts_with(&scope.project.root);
        let is_at_home = self
            .home()?
            .is_some_and(|home| file.starts_with(&home.root));
        Ok((is_relative(path) || is_at_home) && !self.scopes(&file)?.iter().any(is_foreign))
    }

    fn in_pinned_package(&mut self, path: &str) -> Result<Option<PathBuf>> {
        let (name, inside) = package::split(path);
        let Some(version) = self.pinned.get(name) else {
            return Ok(None);
        };
        if !self.installed.contains_key(name) {
            let folder = npm::install(&Cache::of_user()?, &[&format!("{name}@{version}")])?;
            let folder = folder.join("node_modules").join(name);
            self.installed.insert(name.into(), folder);
        }
        Ok(Some(package::file(&self.installed[name], inside)))
    }

    /// What forge finds, if it is the one to build the study's contract. It knows no pinned package.
    fn by_forge(&mut self, importer: &Place, path: &str) -> Result<Option<PathBuf>> {
        let importer = importer.absolute();
        let is_pinned = (self.installed.values())
            .filter_map(|package| package.ancestors().find(|it| it.ends_with("node_modules")))
            .any(|packages| importer.starts_with(packages));
        let home = (self.home()?).filter(|home| home.tool != Some(Tool::Hardhat) && !is_pinned);
        Ok(home.and_then(|home| Forge(&home).resolve(&importer, path)))
    }

    /// By the rules of Hardhat and Node, and wherever else the file can be meant to lie.
    fn on_disk(&mut self, importer: &Path, path: &str) -> Result<Option<PathBuf>> {
        let entry = self.entry.absolute();
        let mut around = self.scopes(importer)?;
        if real(importer) != importer {
            around.extend(self.scopes(&real(importer))?);
        }
        let is_dependency = around.iter().any(|scope| scope.is_dependency);
        let is_package = (around.iter()).any(|scope| package::is_installed(&scope.project.root));
        around.extend(self.scopes(&entry)?);
        let projects: Vec<_> = around.into_iter().map(|scope| scope.project).collect();

        // Foundry lets the project overrule its libraries. Hardhat asks the nearest file.
        let overruling = self.home()?.filter(|home| home.tool != Some(Tool::Hardhat));
        for project in overruling.iter().chain(&projects) {
            let Some((remapping, target)) = project.remap(importer, path) else {
                continue;
            };
            let file = remapped(project, &target);
            if file.is_file() {
                return Ok(Some(file));
            } else if !is_dependency {
                return Err(Error::unusable(format!(
                    "cannot find the import `{path}`: {} remaps it to {}, which does not exist\n\
                     help: install the project's dependencies, as with `forge install` or `npm ci`",
                    remapping.position,
                    file.display()
                )));
            }
        }
        let installed = package::find(importer, path);
        if is_package && installed.is_some() {
            // Never another installation, which may be of another version.
            return Ok(installed);
        }
        let roots = projects.iter().map(|project| project.root.join(path));
        let (configured, plain): (Vec<_>, Vec<_>) = (roots.zip(&projects))
            .partition(|(_, project)| project.tool.is_some() || !entry.starts_with(&project.root));
        let files = |roots: Vec<(PathBuf, _)>| roots.into_iter().map(|(file, _)| file);
        if let Some(file) = existing(files(configured).chain([entry.with_file_name("").join(path)]))
        {
            return Ok(Some(file));
        }
        for project in projects
            .iter()
            .filter(|project| project.tool != Some(Tool::Hardhat))
        {
            if let Some(file) = self.in_libraries(project, importer, path)? {
                return Ok(Some(file));
            }
        }
        let installed = installed.or_else(|| package::find(&entry, path));
        // Foundry's last resort: each folder between the file and its project.
        let between = (importer.ancestors().skip(1))
            .take_while(|folder| {
                projects
                    .first()
                    .is_some_and(|p| folder.starts_with(&p.root))
            })
            .map(|folder| folder.join(path));
        let others = files(plain).chain(between);
        Ok(existing(installed.clone().into_iter().chain(others)).or(installed))
    }

    /// A library is known by its folder's name, and lends its remappings and its own libraries to
    /// the project. The shallowest comes first.
    fn in_libraries(
        &mut self,
        project: &Rc<Project>,
        importer: &Path,
        path: &str,
    ) -> Result<Option<PathBuf>> {
        let (name, rest) = path.split_once('/').unwrap_or((path, ""));
        let mut open = VecDeque::from([project.clone()]);
        let mut seen = BTreeSet::new();
        while let Some(project) = open.pop_front() {
            let lent = project.remap(importer, path);
            let mut files = Vec::from_iter(lent.map(|(_, target)| remapped(&project, &target)));
            for folder in project.libraries() {
                let library = self.project(&folder)?;
                if folder.ends_with(name) {
                    files.extend(library.offers(rest.trim_start_matches('/')));
                }
                // Links can form a circle.
                if seen.insert(real(&folder)) {
                    open.push_back(library);
                }
            }
            if let Some(file) = existing(files) {
                return Ok(Some(file));
            }
        }
        Ok(None)
    }

    /// The project that would build the study's contract.
    pub fn home(&mut self) -> Result<Option<Rc<Project>>> {
        let Place::Disk(_) = self.entry else {
            return Ok(None);
        };
        let scopes = self.scopes(&self.entry.absolute())?;
        let configured = (scopes.into_iter())
            .filter(|scope| scope.project.tool.is_some())
            .min_by_key(|scope| {
                (
                    scope.is_dependency,
                    scope.project.tool == Some(Tool::Either),
                )
            });
        Ok(configured.map(|scope| scope.project))
    }

    /// The projects around a file, the nearest first.
    fn scopes(&mut self, file: &Path) -> Result<Vec<Scope>> {
        let folders: Vec<_> = file.ancestors().skip(1).collect();
        let mut scopes: Vec<Scope> = Vec::new();
        for folder in folders.into_iter().rev() {
            let holds_it = |outer: &&Scope| {
                (outer.project.libs.iter()).any(|lib| Some(&**lib) == folder.parent())
            };
            let owner = scopes.iter().find(holds_it);
            let is_dependency = package::is_installed(folder)
                || owner.is_some_and(|owner| owner.is_dependency || owner.project.tool.is_some());
            let is_root = folder == self.study || folder.join(".git").exists();
            if is_dependency || is_root || owner.is_some() || Tool::of(folder).is_some() {
                scopes.push(Scope {
                    project: self.project(folder)?,
                    is_dependency,
                });
            }
        }
        scopes.reverse();
        Ok(scopes)
    }

    fn project(&mut self, root: &Path) -> Result<Rc<Project>> {
        if !self.projects.contains_key(root) {
            self.projects
                .insert(root.into(), Project::open(root)?.into());
        }
        Ok(self.projects[root].clone())
    }
}

/// Through a link, `..` and the file's own folder can each mean two places.
fn relative(importer: &Place, path: &str) -> Place {
    let beside = importer.sibling(path);
    if beside.exists() || matches!(importer, Place::Embedded(_)) {
        return beside;
    }
    let behind_the_link = Place::Disk(importer.identity()).sibling(path);
    let others = [Place::Disk(beside.absolute()), behind_the_link];
    others.into_iter().find(Place::exists).unwrap_or(beside)
}

/// A target in `node_modules` may have been hoisted to the root of a workspace.
fn remapped(project: &Project, target: &Path) -> PathBuf {
    let file = project.root.join(target);
    let hoisted = || {
        let path = target.strip_prefix("node_modules").ok()?;
        package::find(&project.root, path.to_str()?)
    };
    existing([file.clone()]).or_else(hoisted).unwrap_or(file)
}

pub fn existing(files: impl IntoIterator<Item = PathBuf>) -> Option<PathBuf> {
    files.into_iter().find(|file| file.is_file())
}

fn not_found(path: &str) -> Error {
    let (name, inside) = package::split(path);
    let versioned = name.rsplit_once('@').filter(|(name, _)| !name.is_empty());
    let help = if path.contains("://") || path.starts_with("github.com/") {
        "a URL is not downloaded. Import the file from its npm package, pinned under [packages] \
         in study.toml; or copy its repository into `lib/`, and import or remap it there"
            .into()
    } else if let Some((name, version)) = versioned {
        format!(
            "import `{name}/{inside}`, and pin the version in study.toml \
             (`\"{name}\" = \"{version}\"` under [packages])"
        )
    } else {
        format!(
            "pin its npm package in study.toml (`\"{name}\" = \"1.2.3\"` under [packages]), \
             install it in `node_modules` or `lib`, or add a line to remappings.txt"
        )
    };
    Error::unusable(format!("cannot find the import `{path}`\nhelp: {help}"))
}
