//! `prismac build`.

use crate::failure::{Failure, note, print};
use crate::input;
use clap::builder::PossibleValuesParser;
use prisma_compiler::{Contract, Fork, Pass, Passes, Stage};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// What `--emit` takes besides the names of the passes, each with the extension of its file.
const ARTIFACTS: &[(&str, &str)] = &[
    ("solidity", "sol"),
    ("abi", "abi.json"),
    ("bytecode", "bin"),
    ("artifact", "json"),
    ("standard-json", "input.json"),
    ("typescript", "ts"),
    ("assembly", "asm"),
    ("graph", "graph"),
    ("mermaid", "mmd"),
    ("checked", "checked.ir"),
];

#[derive(clap::Args)]
pub struct Options {
    /// A Rust file with a #[prisma::dapp] module
    file: PathBuf,
    /// An artifact, or the program after a pass [default: solidity; with --out also abi, bytecode]
    #[arg(long, value_name = "WHAT", value_delimiter = ',', value_parser = emit_names())]
    emit: Vec<String>,
    /// The hard fork to compile for, from istanbul to amsterdam [default: that of #[prisma::dapp]]
    #[arg(long, value_name = "NAME")]
    fork: Option<Fork>,
    /// Leave out these optimisations, such as pack,inline
    #[arg(long, value_name = "PASSES", value_delimiter = ',')]
    without: Vec<String>,
    /// Write files into this folder instead of printing
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn run(options: &Options) -> Result<(), Failure> {
    let passes = Passes::without(&options.without)
        .map_err(|cause| Failure::Unusable(format!("--without: {cause}")))?;
    let mut contract = input::contract(&options.file)?;
    if passes != Passes::default() {
        contract = contract.with_passes(passes);
    }
    let names: Vec<&str> = match (&options.emit[..], &options.out) {
        ([], None) => vec!["solidity"],
        ([], Some(_)) => vec!["solidity", "abi", "bytecode"],
        (names, _) => names.iter().map(String::as_str).collect(),
    };
    let fork = options.fork.unwrap_or(contract.arguments()?.fork);
    // All are made first, so that an error leaves no mix of old and new files.
    let texts = names.iter().map(|name| emit(&contract, name, fork));
    for (name, text) in names.iter().zip(texts.collect::<Result<Vec<_>, _>>()?) {
        let Some(folder) = &options.out else {
            print(&text)?;
            continue;
        };
        let path = folder.join(format!("{}.{}", contract.name(), extension(name)));
        replace(folder, &path, &text).map_err(|cause| Failure::file("write", &path, cause))?;
        note(format!("wrote {}", path.display()));
    }
    Ok(())
}

fn emit_names() -> PossibleValuesParser {
    let passes = Pass::ALL.iter().filter(|it| it.stage() == Stage::Protocol);
    PossibleValuesParser::new(
        ARTIFACTS
            .iter()
            .map(|(name, _)| *name)
            .chain(passes.map(|it| it.name())),
    )
}

fn extension(name: &str) -> String {
    let artifact = ARTIFACTS.iter().find(|(artifact, _)| *artifact == name);
    artifact.map_or_else(
        || format!("{name}.ir"),
        |(_, extension)| (*extension).to_owned(),
    )
}

fn emit(contract: &Contract, name: &str, fork: Fork) -> Result<String, Failure> {
    Ok(match name {
        "solidity" => contract.solidity(fork)?,
        "abi" => format!("{:#}", serde_json::json!(contract.abi())),
        "bytecode" => alloy_primitives::hex::encode_prefixed(contract.bytecode(fork)?),
        "artifact" => prisma_web::artifact(contract, fork)?,
        "standard-json" => prisma_web::standard_json(contract, fork)?,
        "typescript" => prisma_web::typescript(contract, fork)?,
        "assembly" => contract.assembly(fork)?,
        "graph" => contract.graph(fork),
        "mermaid" => (contract.diagram()).mermaid_with(&contract.instance_diagrams()),
        pass => contract.listing(pass),
    })
}

/// Leaves the old file as it is unless the new one is complete.
pub fn replace(folder: &Path, path: &Path, text: &str) -> io::Result<()> {
    std::fs::create_dir_all(folder)?;
    // `File::create_new` gives the usual permissions, which a plain temporary file does not.
    let mut file =
        tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path))?;
    writeln!(file, "{}", text.trim_end())?;
    file.persist(path)?;
    Ok(())
}
