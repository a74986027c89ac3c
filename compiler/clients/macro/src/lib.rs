//! The `#[prisma::dapp]` attribute and `prisma::main!`. Use them through the `prisma` crate.

use prisma_compiler::{Source, decode_text};
use prisma_pin::Pin;
use prisma_source::STACK_BYTES;
use proc_macro::{Span, TokenStream};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// Compiles a Prisma module: it embeds the contract, and turns the split struct into its client.
///
/// The bytecode is for Osaka. Choose an earlier fork with `#[prisma::dapp(fork = "cancun")]`.
/// With `pins = "DIR"`, clients also attach to the contracts that the pins in that folder describe.
#[proc_macro_attribute]
pub fn dapp(arguments: TokenStream, module: TokenStream) -> TokenStream {
    // Other dApp modules are found from the text of this file and of those that it names.
    let path = Span::call_site().local_file().unwrap_or_default();
    let load = |relative: &str| {
        if relative.starts_with("::") {
            return read(&prisma_cargo::locate(&path, relative)?);
        }
        let folders = [path.parent()?, &path.with_extension("")];
        folders.iter().find_map(|it| read(&it.join(relative)))
    };
    // Tokens cannot leave rustc's thread, so its stack grows instead.
    stacker::grow(STACK_BYTES, || {
        prisma_bindings::expand(arguments.into(), module.into(), read(&path), &load, &pins).into()
    })
}

/// The items of `prisma::contracts`, so that rustc knows what the compiler carries.
#[doc(hidden)]
#[proc_macro]
pub fn contracts(_: TokenStream) -> TokenStream {
    let files = prisma_stdlib::FILES.iter();
    let files = files.filter(|it| it.folder == prisma_stdlib::CONTRACTS);
    let text: String = files.map(|it| it.text).collect();
    text.parse().expect("the compiler's library is valid Rust")
}

/// A `main` that deploys a dApp, plays it, and prints its `#[cross]` fields.
///
/// In `prisma::main!([alice, bob], game::Game([alice, bob], 100));` the parties come first, and then
/// the split struct with the arguments of its `deploy`. There, a party's name stands for its address.
#[proc_macro]
pub fn main(input: TokenStream) -> TokenStream {
    prisma_bindings::expand_main(input.into()).into()
}

fn pins(folder: &str) -> Result<Vec<Source>, String> {
    let root = std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default();
    let folder = Path::new(&root).join(folder);
    let paths = std::path::absolute(&folder).and_then(std::fs::read_dir);
    let paths = paths.and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let paths: BTreeSet<PathBuf> =
        paths.map_err(|why| format!("cannot read the pins in {}: {why}", folder.display()))?;
    let pins = paths.iter().filter(|path| Pin::is_file_name(path));
    pins.map(|path| read(path).ok_or_else(|| format!("cannot read the pin {}", path.display())))
        .collect()
}

fn read(path: &Path) -> Option<Source> {
    let text = decode_text(&std::fs::read(path).ok()?).ok()?;
    Some(Source::new(path.display().to_string(), text))
}
