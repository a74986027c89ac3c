//! Lists the studies' files, so that the library can embed them.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let mut table = String::new();
    list("", &mut table)?;
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    fs::write(out.join("files.rs"), format!("&[\n{table}]\n"))
}

fn list(folder: &str, table: &mut String) -> io::Result<()> {
    let entries = fs::read_dir(Path::new(".").join(folder))?;
    let names = entries.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned()));
    let mut names = names.collect::<io::Result<Vec<_>>>()?;
    names.sort();
    for name in names {
        let path = format!("{folder}{name}");
        let is_source = [".rs", ".sol", ".vy", ".js", ".toml"].map(|end| name.ends_with(end));
        if ["src", "tests", "target", "workload.rs"].contains(&&*name) {
            continue;
        }
        if Path::new(&path).is_dir() {
            list(&format!("{path}/"), table)?;
        } else if !folder.is_empty() && is_source.contains(&true) {
            let text = format!("include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/{path}\"))");
            *table += &format!("({path:?}, {text}),\n");
        }
    }
    Ok(())
}
