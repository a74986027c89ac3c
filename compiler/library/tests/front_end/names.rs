//! Names across files, and what Prisma accepts although rustc would not. The rest is compared with
//! rustc in `prisma-verify`.

use crate::{check, dapp};
use prisma_compiler::{Contract, Diagnostics, Source};

fn fee_module(fee: u8) -> String {
    format!("#[prisma::dapp] pub mod rules {{ pub const FEE: u8 = {fee}; }}")
}

/// A dApp whose constant `ANSWER` is `value`, after `before` and among other files.
fn program(before: &str, value: &str, files: &[(&str, &str)]) -> Result<Contract, Diagnostics> {
    let text =
        before.to_owned() + &dapp(&format!("use super::*; #[co] const ANSWER: u8 = {value};"));
    let load = |path: &str| {
        let (name, text) = files.iter().find(|(name, _)| *name == path)?;
        Some(Source::new(*name, *text))
    };
    prisma_compiler::check(&Source::new("game.rs", text), &load)
}

#[track_caller]
fn assert_answer(contract: Result<Contract, Diagnostics>, answer: u8) {
    let printed = contract.unwrap().program().to_string();
    assert!(
        printed.contains(&format!("const ANSWER: u8 = {answer}\n")),
        "{printed}"
    );
}

#[track_caller]
fn assert_refused(contract: Result<Contract, Diagnostics>, cause: &str) {
    let errors = contract.map(drop).expect_err(cause);
    assert!(
        errors.list().len() == 1 && errors.to_string().contains(cause),
        "{errors}"
    );
}

#[test]
fn a_module_is_read_from_the_file_that_rustc_would_read() {
    let (wrong, right) = (fee_module(1), fee_module(2));
    for (before, outer, path) in [
        ("mod a;", "pub mod b;", "a/b.rs"),
        ("mod a { pub mod b; }", "", "a/b/mod.rs"),
        ("#[path = \"x/y.rs\"] mod a;", "pub mod b;", "x/b.rs"),
        (
            "#[path = \"x/y.rs\"] mod a;",
            "#[path = \"z.rs\"] pub mod b;",
            "x/z.rs",
        ),
    ] {
        let files = [
            ("a.rs", outer),
            ("x/y.rs", outer),
            ("b.rs", &wrong),
            ("z.rs", &wrong),
            (path, &right),
        ];
        assert_answer(program(before, "a::b::rules::FEE", &files), 2);
    }
}

#[test]
fn a_file_without_a_dapp_counts() {
    let rules = fee_module(2) + "mod other;";
    let other = |text| [("other.rs", text)];
    assert_answer(
        program(
            &rules,
            "other::PRICE",
            &other("pub use super::rules::FEE as PRICE;"),
        ),
        2,
    );
    assert_answer(program(&rules, "rules::FEE", &other("not Rust at all")), 2);
    let importing = rules + "use other::*;";
    assert_refused(
        program(
            &importing,
            "1i8 as u16 as u8",
            &other("pub type u16 = bool;"),
        ),
        "on the client",
    );
    assert_answer(
        program(
            &importing,
            "1i8 as u16 as u8",
            &other("#![cfg(test)] pub type u16 = bool;"),
        ),
        1,
    );
}

#[test]
fn a_file_that_the_build_chooses_is_refused() {
    let before = "#[cfg_attr(feature = \"mock\", path = \"mock.rs\")] mod a;";
    let contract = program(before, "a::rules::FEE", &[("a.rs", &fee_module(1))]);
    assert_refused(contract, "depends on a `cfg`");
}

#[test]
fn a_file_that_declares_itself_is_read_once() {
    let text = fee_module(2) + "#[path = \"a.rs\"] mod again; #[path = \"a.rs\"] mod more;";
    assert_answer(program("mod a;", "a::rules::FEE", &[("a.rs", &text)]), 2);
}

#[test]
fn crate_is_only_this_file_if_that_is_certain() {
    let (inline, beside) = (format!("mod a {{ {} }}", fee_module(1)), fee_module(2));
    let (path, files) = ("crate::a::rules::FEE", [("a.rs", &*beside)]);
    assert_refused(program(&inline, path, &files), "ambiguous");
    assert_answer(program(&(inline + "fn main() {}"), path, &files), 1);
}

#[test]
fn a_crate_can_be_given_another_name() {
    let before = fee_module(2) + "extern crate self as me; mod api { pub use ::me::rules::*; }";
    assert_answer(program(&before, "api::FEE", &[]), 2);
}

#[test]
fn what_means_nothing_to_rust_may_be_private_or_leave_out_the_way() {
    let rules = "mod deep { #[prisma::dapp] mod rules { const FEE: u8 = 3; } }";
    for path in [
        "rules::FEE",
        "super::rules::FEE",
        "crate::unseen::rules::FEE",
        "{ use rules::*; FEE }",
    ] {
        assert_answer(program(rules, path, &[]), 3);
    }
    assert_refused(
        program(rules, "other_crate::rules::FEE", &[]),
        "outside the program",
    );
}

#[test]
fn a_macro_of_another_crate_may_define_what_it_spells_out() {
    let before = fee_module(1) + "use rules::*;";
    let with = |call: &str| program(&(before.clone() + call), "FEE", &[]);
    assert_refused(with("setting!(FEE = 2);"), "a macro may define `FEE`");
    assert_refused(with("include!(\"more.rs\");"), "a macro may define");
    assert_answer(with("sol! { event Paid(address sender, uint8 value); }"), 1);
    assert_answer(with("lazy_static! { static ref TWICE: u8 = 2 * FEE; }"), 1);
}

#[test]
fn a_condition_cannot_choose_among_the_dapps_of_a_file() {
    let conditional = "#[cfg(feature = \"x\")] #[prisma::dapp] mod other { struct Other {} }";
    assert_eq!(check(conditional).unwrap().name(), "Other");
    assert_refused(check(&(dapp("") + conditional)), "which dApp is the last");
}

#[test]
fn a_usize_constant_serves_as_any_integer() {
    let items = "const N: usize = 3; #[cross] fn f(x: U256) -> (U256, u8) { (x * N, N) }";
    assert_eq!(check(&dapp(items)).unwrap().name(), "Game");
}

#[test]
fn only_a_near_miss_gets_a_suggestion() {
    let suggests = |code: &str| {
        let errors = check(&dapp(&format!("#[co] fn f(sum: u8) {{ {code}; }}"))).unwrap_err();
        errors.to_string().contains("did you mean")
    };
    assert!(
        ["sendr()", "Sum", "summ", "sum.wraping_add(1)"]
            .into_iter()
            .all(suggests)
    );
    assert!(
        !["num", "sum as u24", "sum.wrapping_mean(1)", "block_hash()"]
            .into_iter()
            .any(suggests)
    );
}

#[test]
fn tangled_imports_and_endless_constants_come_to_an_end() {
    let module =
        |n| format!("#[prisma::dapp] pub mod m{n} {{ pub use super::*; }} pub use m{n}::*;");
    let star: String = (0..40).map(module).collect();
    assert_answer(program(&star, "7", &[]), 7);
    assert!(program("use a::x as b; use b::x as a;", "a::FEE", &[]).is_err());
    let recursive = "#[co] const fn f(n: u64) -> u8 { f(n + 1) } const X: u8 = f(0);";
    assert_refused(check(&dapp(recursive)), "more steps than the limit");
}
