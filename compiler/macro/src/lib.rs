//! The `#[prisma::dapp]` attribute. Use it through the `prisma` crate.

use prisma_compiler::{Source, client, decode_text, recursion::STACK_BYTES};
use proc_macro::{Span, TokenStream};
use std::path::Path;

/// Compiles a Prisma module: it embeds the contract, and turns the split struct into its client.
///
/// The bytecode is for Osaka. Choose an earlier fork with `#[prisma::dapp(fork = "cancun")]`.
#[proc_macro_attribute]
pub fn dapp(arguments: TokenStream, module: TokenStream) -> TokenStream {
    // Other dApp modules are found from the text of this file and of those that it names.
    let path = Span::call_site().local_file().unwrap_or_default();
    let load = |relative: &str| {
        let folders = [path.parent()?, &path.with_extension("")];
        folders.iter().find_map(|it| read(&it.join(relative)))
    };
    // Tokens cannot leave rustc's thread, so its stack grows instead.
    stacker::grow(STACK_BYTES, || {
        client::expand(arguments.into(), module.into(), read(&path), &load).into()
    })
}

fn read(path: &Path) -> Option<Source> {
    let text = decode_text(&std::fs::read(path).ok()?).ok()?;
    Some(Source::new(path.display().to_string(), text))
}
