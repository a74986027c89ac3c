mod abstractions;
mod checks;
mod fixtures;
mod forks;
mod generated;
mod layout;
mod mutations;
mod rust;
mod search;
mod source_map;
mod sugar;
mod words;

use prisma_compiler::{Contract, Source};

/// A dApp with these fields and `#[co]` functions.
fn contract(fields: &str, functions: &str) -> Contract {
    contract_with("", fields, functions)
}

/// The same, beside other items.
fn contract_with(items: &str, fields: &str, functions: &str) -> Contract {
    let text = format!(
        "#[prisma::dapp] mod test {{ {items} pub struct Test {{ {fields} }} #[co] impl Test {{ {functions} }} }}"
    );
    prisma_compiler::check(&Source::new("test.rs", text), &|_| None).unwrap()
}
