//! In generated Foundry projects, each import means the file that `forge tree` names.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use prisma_evaluate::{Checked, Place, Source, Study};
use prisma_verify::seeds;

use crate::packages::foundry;
use crate::project::{Project, Run};

/// Where a `Rate.sol` may lie.
const FOLDERS: &str = ". r src src/r src/a src/a/r vendor/r vendor/r/src vendor/x lib/r lib/r/src \
    lib/r/src/x lib/r/contracts lib/r/contracts/x lib/r/code lib/r/test lib/r/x/contracts lib/r/x/src \
    lib/fees lib/fees/r lib/fees/src lib/fees/src/r lib/fees/x lib/fees/lib/r lib/fees/lib/r/src \
    lib/fees/lib/r/contracts lib/fees/src/lib lib/fees/node_modules/r lib/a/lib/r/src node_modules/r \
    node_modules/r/src node_modules/@s/r node_modules/pack/node_modules/r";

const IMPORTS: &str = "r/Rate.sol r/x/Rate.sol r/src/Rate.sol r/contracts/Rate.sol @s/r/Rate.sol \
    src/Rate.sol src/r/Rate.sol lib/r/Rate.sol fees/Rate.sol Rate.sol ./r/Rate.sol ../Rate.sol";

const IMPORTERS: [&str; 4] = ["src", "src/a", "lib/fees/src", "node_modules/pack"];

const REMAPPINGS: &str = "r/=vendor/r/ r=lib/r/src r/x/=vendor/x/ r/=lib/r/ @s/r/=lib/r/src/ \
    @s/=vendor/ src/r/=vendor/r/ r/Rate.sol=vendor/x/Rate.sol";

/// These come first. After another for the same path, `forge tree` misses what solc makes of them.
const CONTEXTS: &str = "lib/fees/:r/=lib/fees/lib/r/ src/a/:r/=vendor/x/ lib/fees:@s/r/=vendor/r/";

const KEYS: [&str; 7] = [
    "libs = ['vendor', 'lib']",
    "libs = ['node_modules', 'lib']",
    "libs = ['lib']",
    "auto_detect_remappings = false",
    "extends = 'base.toml'",
    "extends = { path = 'base.toml', strategy = 'replace-arrays' }",
    "",
];

/// `PRISMA_PROGRAMS` sets how many projects, and `PRISMA_SEED` the first.
#[test]
fn imports_resolve_as_in_forge() {
    let (seeds, mut compared) = (seeds(60), 0);
    for seed in seeds.clone() {
        let project = generate(&mut Rng::with_seed(seed));
        for (entry, theirs) in forge_tree(&project) {
            // Where forge finds nothing, a study may still find its file.
            if theirs.iter().any(|file| file.ends_with("Rate.sol")) && entry.contains("/Use") {
                let ours = imported_by(&project, &entry);
                assert_eq!(ours, theirs, "seed {seed}: {entry}\n{}", describe(&project));
                compared += 1;
            }
        }
    }
    assert!(compared > 10 * seeds.count(), "{compared}");
}

fn generate(rng: &mut Rng) -> Project {
    let project = Project::empty();
    let mut some = |words: &'static str, one_in: usize| {
        let mut words = Vec::from_iter(words.split(' ').filter(|_| rng.usize(..one_in) == 0));
        rng.shuffle(&mut words);
        words
    };
    for folder in some(FOLDERS, 2) {
        project.write(&format!("{folder}/Rate.sol"), "");
    }
    let listed = [some(CONTEXTS, 4), some(REMAPPINGS, 12)].concat();
    let [own, inherited] = [12, 6].map(|one_in| some(REMAPPINGS, one_in));
    let lent = some("r/=x/ r/=lib/r/src/ @s/r/=lib/r/ r/x/=x/", 4);
    let profile = |key: &str, remappings: &[&str]| {
        format!("[profile.default]\n{key}\nremappings = {remappings:?}")
    };
    project
        .write("remappings.txt", listed.join("\n"))
        .write("foundry.toml", profile(KEYS[rng.usize(..KEYS.len())], &own))
        .write("base.toml", profile("", &inherited))
        .write("none.rs", "");
    // Only one, as the order of a folder decides between the remappings of two.
    match rng.usize(..4) {
        0 => project.write("lib/fees/foundry.toml", profile("", &lent)),
        1 => project.write("lib/fees/remappings.txt", lent.join("\n")),
        2 => project.write("lib/r/foundry.toml", profile("src = 'code'", &[])),
        _ => &project,
    };
    for (index, folder) in IMPORTERS.iter().enumerate() {
        for (number, path) in IMPORTS.split(' ').enumerate() {
            let importer = format!("{folder}/Import{number}.sol");
            project.write(&importer, format!("import '{path}';"));
            let entry = format!("import './../{importer}'; contract C {{}}");
            project.write(&format!("src/Use{index}x{number}.sol"), entry);
        }
    }
    project
}

/// Each source, with the files that it imports, itself included.
fn forge_tree(project: &Project) -> BTreeMap<String, BTreeSet<String>> {
    let mut forge = foundry("forge");
    forge.args(["tree", "--no-dedupe", "--charset", "ascii", "--root"]);
    let run = Run::of(forge.arg(project.path("")).env_clear()).ends(0, &[]);
    let (mut tree, mut entry) = (BTreeMap::<String, BTreeSet<_>>::new(), "");
    for line in run.said.lines().take_while(|line| line.ends_with(".sol")) {
        let file = line.rsplit(' ').next().unwrap();
        entry = if file == line { file } else { entry };
        tree.entry(entry.into()).or_default().insert(file.into());
    }
    tree
}

fn imported_by(project: &Project, entry: &str) -> BTreeSet<String> {
    let manifest = format!(
        "name = 's'\nprisma = 'none.rs'\nsolidity = '{entry}'\n\
         scenario = [{{ name = 's', steps = [{{ from = 'a', deploy = [] }}] }}]"
    );
    let study = Study::parse(Source {
        place: Place::Disk(project.path("study.toml")),
        text: manifest.into(),
    });
    let unit = match Checked::new(study.unwrap(), &["handwritten".into()]) {
        Ok(checked) => checked.baseline().unwrap().clone(),
        Err(error) => return [error.message].into(),
    };
    let inside = |source: &Source| {
        let path = source.place.absolute();
        path.strip_prefix(project.path(""))
            .unwrap()
            .display()
            .to_string()
    };
    unit.sources().map(inside).collect()
}

fn describe(project: &Project) -> String {
    let files = project.tree("").into_iter();
    let lines = files
        .map(|(path, text)| format!("{}: {:?}\n", path.display(), String::from_utf8_lossy(&text)));
    lines.filter(|line| !line.contains("import '")).collect()
}
