//! The library that is written in Prisma, as text. The front end parses what a program uses of it.
//!
//! The files of a folder make up one module. `contracts` is `prisma::contracts`. No program can name
//! `methods`, which has the methods and traits of Rust's standard library and of alloy.

/// A file of the library.
pub struct File {
    pub folder: &'static str,
    pub name: &'static str,
    pub text: &'static str,
}

macro_rules! files {
    ($($folder:literal / $name:literal,)*) => {
        &[$(File {
            folder: $folder,
            name: $name,
            text: include_str!(concat!("../", $folder, "/", $name)),
        }),*]
    };
}

/// The folder of `prisma::contracts`.
pub const CONTRACTS: &str = "contracts";

pub const FILES: &[File] = files![
    "contracts" / "exports.rs",
    "contracts" / "access.rs",
    "contracts" / "collection.rs",
    "contracts" / "eip712.rs",
    "contracts" / "erc20.rs",
    "contracts" / "erc721.rs",
    "contracts" / "erc1155.rs",
    "contracts" / "erc2612.rs",
    "contracts" / "erc4626.rs",
    "contracts" / "merkle.rs",
    "contracts" / "tokens.rs",
    "contracts" / "vesting.rs",
    "methods" / "ascii.rs",
    "methods" / "bits.rs",
    "methods" / "bytes.rs",
    "methods" / "classes.rs",
    "methods" / "containing.rs",
    "methods" / "equality.rs",
    "methods" / "integers.rs",
    "methods" / "iterators.rs",
    "methods" / "joining.rs",
    "methods" / "limbs.rs",
    "methods" / "narrowing.rs",
    "methods" / "operators.rs",
    "methods" / "options.rs",
    "methods" / "predicates.rs",
    "methods" / "ranges.rs",
    "methods" / "results.rs",
    "methods" / "searching.rs",
    "methods" / "slices.rs",
    "methods" / "sources.rs",
    "methods" / "text.rs",
    "methods" / "traits.rs",
];

impl File {
    /// What messages and source maps call it.
    pub fn path(&self) -> String {
        format!("<prisma>/{}/{}", self.folder, self.name)
    }

    /// A program needs the file only if it has one of these: the name of a public trait, or that of
    /// a public member after a `.` or `::`. The file's first line may list more.
    pub fn keywords(&self) -> Vec<String> {
        if self.folder == CONTRACTS {
            return vec![CONTRACTS.to_owned()];
        }
        let mut keywords = Vec::new();
        for line in self.text.lines() {
            if let Some(more) = line.strip_prefix("// Also for: ") {
                keywords.extend(more.split(' ').map(String::from));
            } else if let Some(declaration) = line.trim_ascii_start().strip_prefix("pub ") {
                match declaration
                    .splitn(3, [' ', '(', '<', ':'])
                    .collect::<Vec<_>>()[..]
                {
                    ["trait", name, _] => keywords.push(name.to_owned()),
                    ["fn" | "const", name, _] => keywords.push(format!(".{name}")),
                    _ => {}
                }
            }
        }
        keywords
    }
}
