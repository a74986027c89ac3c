//! Past a limit comes a refusal, and up to it a result: never a stack overflow or a blow-up.

use crate::{check, dapp};
use prisma_compiler::Fork;

fn function(body: &str) -> String {
    dapp(&format!("#[cross] fn f(x: U256) -> U256 {{ {body} }}"))
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect::<Vec<_>>().join("\n")
}

#[track_caller]
fn assert_refused(text: &str, cause: &str) {
    let errors = check(text).map(drop).expect_err(cause).to_string();
    assert!(
        errors.contains(cause) && errors.contains("game.rs"),
        "{errors}"
    );
}

#[test]
fn a_huge_file_is_refused() {
    assert_refused(&"// padding\n".repeat(100_000), "larger than the limit");
}

#[test]
fn a_huge_number_is_refused() {
    assert_refused(&function(&"9".repeat(500_000)), "longer than the limit");
}

#[test]
fn deep_brackets_are_refused() {
    for (open, close) in [("(", ")"), ("{", "}"), ("[", "]")] {
        let body = format!("{}x{}", open.repeat(50_000), close.repeat(50_000));
        assert_refused(&function(&body), "nested deeper than the limit");
    }
}

#[test]
fn long_chains_of_every_kind_are_refused() {
    let links = [
        "x + ",
        "!",
        "- ",
        "& ",
        "x.",
        "x = ",
        "|| ",
        "|a, b| ",
        "return ",
        "if x {} else ",
        "if ",
        "x as u8 + ",
        "x::<A, ",
        "x::<fn() -> A, ",
        "x..",
        "{x} + ",
        "for S {} in ",
    ];
    for link in links {
        assert_refused(
            &function(&(link.repeat(3000) + "x")),
            "longer than the limit",
        );
    }
    assert_refused(
        &function(&format!("match x {{ {} }}", "1 => 1,".repeat(3000))),
        "longer than",
    );
    let nested = format!(
        "{}x{}",
        "(".repeat(100),
        format!("{})", "+ x".repeat(100)).repeat(100)
    );
    assert_refused(&function(&nested), "longer than the limit");
}

#[test]
fn the_deepest_programs_within_the_limits_compile() {
    let bodies = [
        "!".repeat(2000) + "x",
        "x + ".repeat(1000) + "x",
        format!("{}x{}", "(".repeat(120), ")".repeat(120)),
        format!(
            "{}x{}",
            "if x > 0 { ".repeat(120),
            " } else { 1 }".repeat(120)
        ),
        format!(
            "match x {{ {} _ => 0 }}",
            lines(1000, |n| format!("{n} => {n},"))
        ),
    ];
    for body in bodies {
        let contract = check(&function(&body)).unwrap();
        // Either back end may refuse the size, but must come back.
        for errors in [
            contract.solidity(Fork::Osaka).err(),
            contract.bytecode(Fork::Osaka).err(),
        ] {
            assert!(errors.is_none_or(|errors| errors.to_string().contains("limit")));
        }
    }
}

#[test]
fn long_flat_code_is_no_chain() {
    let table = format!("const TABLE: [u8; 5000] = [{}];", "1, ".repeat(5000));
    let functions = lines(1000, |n| {
        format!("#[co] fn f{n}(x: u8) {{ if x < 1 {{}} if x > 1 {{}} }}")
    });
    let fields = lines(1000, |n| format!("m{n}: Map<u8, Vec<u8>>,"));
    let comments = "/// A line.\n".repeat(3000);
    let functions = format!("{functions} {comments} #[co] struct Wide {{ {fields} }}");
    assert_eq!(check(&dapp(&(table + &functions))).unwrap().name(), "Game");
}

#[test]
fn types_that_multiply_are_refused() {
    let larger = "larger than the limit";
    assert_refused(&function("let a = [[0; 1000]; 1000]; x"), larger);
    assert_refused(&function("let a = [0; U256::MAX / 2]; x"), larger);
    assert_refused(&function(&("let x = (x, x);".repeat(60) + "0")), larger);
    let doubling = lines(60, |n| format!("#[co] struct S{n}(S{0}, S{0});", n + 1));
    assert_refused(&dapp(&(doubling + "#[co] struct S60(u8);")), larger);
    let chain = lines(1000, |n| format!("#[co] struct S{n}(S{});", n + 1));
    assert_refused(
        &dapp(&(chain + "#[co] struct S1000(u8);")),
        "deeper than the limit",
    );
    let constants = lines(20, |n| format!("const C{n}: [u8; 65536] = [1; 65536];"));
    assert_refused(&dapp(&constants), "constants exceed the limit");
    let copies = format!(
        "const C: u8 = {{ let a = 1; {} 1 }};",
        "let a = vec![a, a];".repeat(60)
    );
    assert_refused(&dapp(&copies), larger);
    assert_refused(
        &function(&format!("let y = 1; {} 0", "let y = (y, y);".repeat(60))),
        larger,
    );
}

#[test]
fn protocols_that_multiply_are_refused() {
    let last = |n: usize| format!("#[co] fn f{n}() {{ await_cl(\"go\", |_| true, || ()); }}");
    let doubling = lines(40, |n| {
        format!("#[co] fn f{n}() {{ f{0}(); f{0}(); }}", n + 1)
    });
    assert_refused(&dapp(&(doubling + &last(40))), "exceeds the limit");
    let chain = lines(500, |n| format!("#[co] fn f{n}() {{ f{}(); }}", n + 1));
    assert_refused(&dapp(&(chain + &last(500))), "exceeds the limit");
}

#[test]
fn a_match_that_takes_exponential_time_to_check_is_refused() {
    let arm = |n: usize| {
        let column = |at: usize| {
            if at == n % 40 || at == 39 {
                ["true", "false"][n / 40]
            } else {
                "_"
            }
        };
        format!(
            "[{}] => 0,",
            (0..40).map(column).collect::<Vec<_>>().join(", ")
        )
    };
    let body = format!("match [true; 40] {{ {} }}", lines(80, arm));
    assert_refused(&function(&body), "too intricate");
}
