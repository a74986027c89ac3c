//! Components, the carried library, and other crates. What they do is tested in `prisma-verify`.

use crate::check;
use prisma_compiler::{Fork, Source, check_dapp_or_library};

/// Fields, and functions for which `$` is `#[cross]`. Each pair is compiled as a dApp, and as a component.
const PARTS: [(&str, &str); 4] = [
    // Immutables.
    (
        "#[cross] owner: Address, #[co] limits: [u8; 3]",
        "fn start(&mut self) { self.owner = sender(); self.limits = [1, 2, now() as u8]; }
         $ fn limit(&self, at: u8) -> u8 { require(sender() == self.owner); self.limits[at] }",
    ),
    // Bounds, which narrow and pack the fields.
    (
        "#[cross] turn: U256, #[cross] since: U256, #[co] open: bool",
        "fn start(&mut self) { self.since = now(); }
         $ fn next(&mut self) { self.turn = (self.turn + 1) % 3; self.since = now(); self.open = !self.open; }",
    ),
    // Maps.
    (
        "#[cross] total: U256, #[cross] held: Map<Address, U256>",
        "fn start(&mut self) { self.add(sender(), 5); }
         fn add(&mut self, to: Address, n: U256) { self.total += n; self.held[to] += n; }
         $ fn give(&mut self, to: Address, n: U256) { self.held[sender()] -= n; self.add(to, n); }",
    ),
    // A protocol.
    (
        "#[cross] score: u8",
        "fn start(&mut self) { for _ in 0..3 { let n: u8 = await_cl(\"add\", |_| true, || 1); self.score += n; } }",
    ),
];

fn bytecode(items: &str) -> Vec<u8> {
    let text = format!("#[prisma::dapp] mod game {{ {items} }}").replace('$', "#[cross]");
    let contract = check(&text).unwrap();
    assert!(contract.warnings().is_empty(), "{}", contract.warnings());
    contract.bytecode(Fork::default()).unwrap()
}

#[test]
fn a_component_gives_the_bytecode_of_the_same_code_written_out() {
    for (fields, functions) in PARTS {
        let written_out = bytecode(&format!(
            "pub struct Game {{ {fields} }}
             #[co] impl Game {{ {functions} fn init(&mut self) {{ self.start(); }} }}"
        ));
        let nested = bytecode(&format!(
            "pub struct Game {{ #[flatten] outer: Outer }}
             #[co] struct Outer {{ #[flatten] inner: Inner }}
             #[co] struct Inner {{ {fields} }}
             impl Inner {{ {functions} }}
             #[co] impl Game {{ fn init(&mut self) {{ self.outer.inner.start(); }} }}"
        ));
        assert!(nested == written_out, "{fields}");
    }
}

#[test]
fn an_interface_gives_the_bytecode_of_an_address() {
    let program = |ty: &str, target: &str| {
        bytecode(&format!(
            "#[interface] trait Other {{ fn id(&self) -> u8; }}
             pub struct Game {{ #[cross] other: {ty} }}
             #[co] impl Game {{
                 fn init(&mut self, other: {ty}) {{ self.other = other; }}
                 $ fn id(&self) -> u8 {{ {target}.id() }}
             }}"
        ))
    };
    assert!(program("Other", "self.other") == program("Address", "Other::at(self.other)"));
}

#[test]
fn only_a_flattened_component_is_in_the_abi() {
    let functions = |import: &str, field: &str| {
        let text = format!("#[prisma::dapp] mod game {{ {import} pub struct Game {{ {field} }} }}");
        Vec::from_iter(check(&text).unwrap().abi().functions.into_keys()).join(" ")
    };
    for (import, ty) in [
        ("use prisma::contracts::Ownable;", "Ownable"),
        ("use prisma::{contracts::*, prelude::*};", "Ownable"),
        ("use prisma::*;", "contracts::access::Ownable"),
        ("", "::prisma::contracts::Ownable"),
    ] {
        assert_eq!(functions(import, &format!("#[co] it: {ty}")), "");
        assert_eq!(
            functions(import, &format!("#[flatten] it: {ty}")),
            "owner renounceOwnership transferOwnership"
        );
    }
}

#[test]
fn the_library_is_parsed_only_for_a_program_that_names_it() {
    let has_library = |items: &str| {
        let contract = check(&crate::dapp(items)).unwrap();
        (contract.sources().iter()).any(|it| it.name == "<prisma>/contracts/erc20.rs")
    };
    assert!(!has_library("/// No contracts here.\nconst A: u8 = 1;"));
    assert!(has_library("use prisma::contracts::Erc20;"));
}

#[test]
fn shared_code_reads_only_what_clients_have_of_a_component() {
    let program = |field: &str| {
        check(&format!(
            "#[prisma::dapp] mod game {{
                #[co] struct Part {{ #[cross] shown: u8, hidden: u8 }}
                pub struct Game {{ #[flatten] part: Part }}
                impl Game {{ #[co] #[cl] fn read(&self) -> u8 {{ self.part.{field} }} }}
            }}"
        ))
    };
    program("shown").unwrap();
    let refusal = program("hidden").unwrap_err().to_string();
    assert!(refusal.contains("cannot use `part.hidden`"), "{refusal}");
}

#[test]
fn a_library_is_checked_without_its_users() {
    let library = |value: &str| {
        let text = format!(
            "#[prisma::dapp] mod books {{
                #[co] struct Book {{ pages: Map<u8, u8> }}
                impl Book {{ #[cross] fn write(&mut self) {{ self.pages[0] = {value}; }} }}
            }}"
        );
        check_dapp_or_library(&Source::new("books.rs", text), &|_| None)
    };
    assert!(library("1").unwrap().is_none());
    assert!(
        library("true")
            .unwrap_err()
            .to_string()
            .contains("found `bool`")
    );
}

#[test]
fn each_crate_has_its_own_root_and_its_own_dependencies() {
    let module =
        |value: &str| format!("#[prisma::dapp] pub mod fees {{ pub const FEE: u8 = {value}; }}");
    let files = [
        (
            "::rules/",
            "mod inner; pub use inner::fees; pub(crate) mod game {}".to_owned(),
        ),
        (
            "::rules/inner.rs",
            module("crate::inner::base::FEE + 1") + " pub use dice::fees as base;",
        ),
        ("::rules::dice/", module("10")),
        ("::dice/", module("100")),
    ];
    let load = |path: &str| {
        let (name, text) = files.iter().find(|it| it.0 == path)?;
        Some(Source::new(*name, text))
    };
    let text = crate::dapp("use rules::fees::*; #[co] const ANSWER: u8 = FEE + dice::fees::FEE;");
    let contract = prisma_compiler::check(&Source::new("game.rs", text), &load).unwrap();
    assert!(
        contract
            .program()
            .to_string()
            .contains("const ANSWER: u8 = 111\n")
    );
}
