//! The library that is written in Prisma, as text. The front end parses what a program uses of it.
//!
//! The files of a folder make up one module. `contracts` is `prisma::contracts`. No program can name
//! `methods`, whose functions are the code of built-in methods.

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
];

impl File {
    /// What messages and source maps call it.
    pub fn path(&self) -> String {
        format!("<prisma>/{}/{}", self.folder, self.name)
    }

    /// A program needs the file only if it has one of these identifiers.
    pub fn keywords(&self) -> Vec<&'static str> {
        if self.folder == CONTRACTS {
            return vec![CONTRACTS];
        }
        let functions = self.text.split("pub fn ").skip(1);
        (functions.filter_map(|it| it.split(['(', '<']).next())).collect()
    }
}
