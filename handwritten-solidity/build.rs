//! Lists the contracts and clients, so that the library can embed them.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let mut table = String::new();
    for folder in sorted(Path::new("."))? {
        let name = file_name(&folder);
        if !folder.is_dir() || ["src", "test", "tests", "node_modules", "target"].contains(&&*name)
        {
            continue;
        }
        for file in sorted(&folder)?.iter().map(|file| file_name(file)) {
            let is_source = file.ends_with(".sol") || file.ends_with(".js");
            if is_source && !file.ends_with(".test.js") {
                let path = format!("{name}/{file}");
                let text =
                    format!("include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/{path}\"))");
                table += &format!("({path:?}, {text}),\n");
            }
        }
    }
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    fs::write(out.join("files.rs"), format!("&[\n{table}]\n"))
}

fn sorted(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
    let mut paths = entries.collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

fn file_name(path: &Path) -> String {
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}
