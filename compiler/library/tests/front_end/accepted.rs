//! What the front end makes of correct programs. Their behaviour is tested in `prisma-verify`.

use crate::{check, dapp};
use prisma_compiler::{Contract, Source};

fn signatures(contract: &Contract) -> Vec<String> {
    contract
        .abi()
        .functions()
        .map(|function| function.signature_with_outputs())
        .collect()
}

fn step(code: &str) -> String {
    let init = format!(
        "#[co] fn takes(x: i16) {{}} #[co] impl Game {{ fn init(&mut self) {{ {code} }} }}"
    );
    signatures(
        &check(&dapp(&init.replace(
            "AWAIT",
            "await_cl(\"go_on\", |_| true, || ask(\"?\"))",
        )))
        .unwrap(),
    )
    .concat()
}

fn client_reads(body: &str) -> Vec<String> {
    let init = format!(
        "#[co] impl Game {{ fn init(&mut self, a: u8, b: u8, width: u8) {{
            await_cl(\"go\", |_| true, || {body});
        }} }}"
    );
    let contract = check(&dapp(&init)).unwrap();
    let init = &contract.program().functions[0];
    let prisma_ir::Stmt::Select(arms) = &init.body[0] else {
        panic!("{:?}", init.body)
    };
    arms[0]
        .client_reads
        .iter()
        .map(|local| init.locals[local.0].name.clone())
        .collect()
}

#[test]
fn the_abi_has_getters_functions_and_steps() {
    let contract = check(include_str!("programs/tour.rs")).unwrap();
    assert_eq!(
        signatures(&contract),
        [
            "agree(bool)()",
            "board()(uint8[3][3])",
            "classify(int32,uint8)(uint8)",
            "collect(string,(uint8,int16))(bytes,uint16[])",
            "contract()(uint8)",
            "forward(address,bytes)(uint256)",
            "move(uint8,uint8)()",
            "names(string,(uint8,bool))((uint8,int16))",
            "pick(uint8)()",
            "points()((uint8,int16)[])",
            "quit()()",
            "sign(bytes32,uint8,bytes32,bytes32)()",
        ]
    );
    assert!(contract.abi().receive.is_some());
}

#[test]
fn indexed_fields_can_be_marked_or_listed() {
    let event = "#[event(indexed(a))] struct Sent { a: u8, b: u8, #[indexed] c: u8 }";
    let abi = check(&dapp(event)).unwrap().abi();
    let signature = abi.events["Sent"][0].full_signature();
    assert_eq!(
        signature,
        "event Sent(uint8 indexed a, uint8 b, uint8 indexed c)"
    );
}

#[test]
fn a_constant_may_be_any_expression_without_effects() {
    let items = "
        #[co] struct Named { name: String, size: u8 }
        const A: Named = Named { size: 2 + 3, name: \"a\" };
        const B: Named = Named { size: (A.size * 2).min(7), ..A };
        const C: u8 = match B.size { 7 => { let twice = 14; twice } _ => 0 };
    ";
    let printed = check(&dapp(items)).unwrap().program().to_string();
    let constants: Vec<&str> = printed
        .lines()
        .filter(|line| line.starts_with("const"))
        .collect();
    assert_eq!(
        constants,
        [
            "const A: Named = [\"a\", 5]",
            "const B: Named = [\"a\", 7]",
            "const C: u8 = 14"
        ]
    );
}

#[test]
fn an_array_length_may_be_written_as_rust_needs_it() {
    let items = "
        const SIDE: u8 = 20;
        const AREA: usize = SIDE as usize * SIDE as usize;
        #[cross] fn f(row: [bool; SIDE as usize], all: [bool; AREA + 1]) {}
    ";
    assert_eq!(
        signatures(&check(&dapp(items)).unwrap()),
        ["f(bool[20],bool[401])()"]
    );
}

#[test]
fn a_message_takes_its_type_from_its_context() {
    assert_eq!(step("AWAIT;"), "goOn()()");
    assert_eq!(step("let _ = AWAIT;"), "goOn()()");
    assert_eq!(step("if AWAIT {}"), "goOn(bool)()");
    assert_eq!(step("let n = AWAIT; takes(n);"), "goOn(int16)()");
    assert_eq!(step("let n = 1 + AWAIT;"), "goOn(uint256)()");
    assert_eq!(
        step("let (a, b) = AWAIT; takes(a); b == sender();"),
        "goOn(int16,address)()"
    );
    assert_eq!(
        step("let mut all = Vec::new(); all.push(AWAIT); takes(all[0]);"),
        "goOn(int16)()"
    );
}

#[test]
fn a_message_takes_the_type_that_its_body_states() {
    let of = |word, body, used| {
        step(&format!(
            "let m = {word}(\"go\", Anyone, || {body}); {used};"
        ))
    };
    for (body, used, signature) in [
        ("ask::<u8>(\"?\")", "m > 0", "go(uint8)()"),
        ("{ greet(); ask::<[i8; 2]>(\"?\") }", "", "go(int8[2])()"),
        ("(ask::<u8>(\"?\"), 1)", "takes(m.1)", "go(uint8,int16)()"),
        ("seal(ask::<bool>(\"?\"))", "", "go(bytes32)()"),
        // These say nothing of the message.
        ("ask::<Option<i16>>(\"?\")", "takes(m)", "go(int16)()"),
        ("ask::<outside::Alias>(\"?\")", "takes(m)", "go(int16)()"),
        ("ask::<_>(\"?\")", "takes(m)", "go(int16)()"),
        ("ask::<u8>(\"?\").into()", "takes(m)", "go(int16)()"),
    ] {
        assert_eq!(of("await_cl", body, used), signature, "{body}");
    }
    let paid = "(ask::<U256>(\"?\"), ask::<u16>(\"?\"))";
    assert_eq!(of("await_paid", paid, ""), "go(uint16)()");
}

#[test]
fn a_message_that_is_only_converted_needs_a_type() {
    let code =
        "let Some(m) = await_cl(\"go\", Anyone, || ask(\"?\")).within(9, \"late\") else { return };
        let n = m as u8;";
    let text = dapp(&format!(
        "#[co] impl Game {{ fn init(&mut self) {{ {code} }} }}"
    ));
    let errors = check(&text).err().unwrap().to_string();
    assert!(errors.contains("cannot be inferred"), "{errors}");
}

#[test]
fn only_the_locals_that_client_code_reads_are_kept_for_it() {
    assert_eq!(client_reads("drop(a)"), ["a"]);
    assert_eq!(
        client_reads("println!(\"{b:0width$} {{a}}\")"),
        ["b", "width"]
    );
    assert_eq!(client_reads("{ let a = b; drop(a) }"), ["b"]);
    assert_eq!(
        client_reads("{ for a in 0..1 { drop(a) } drop(|b| b) }"),
        [""; 0]
    );
    assert_eq!(
        client_reads("if let Some(a) = None { drop(a) } else { drop(a) }"),
        ["a"]
    );
    assert_eq!(client_reads("drop(vec![a; 2])"), ["a"]);
}

#[test]
fn a_module_of_another_file_is_loaded_by_its_declaration_or_path() {
    let rules = "#[prisma::dapp] pub mod rules { #[co] pub fn limit() -> u8 { 7 } }";
    for (declaration, path, file) in [
        ("mod rules;", "rules::limit", "rules.rs"),
        ("mod rules;", "rules::limit", "rules/mod.rs"),
        (
            "#[path = \"../shared.rs\"] mod shared;",
            "super::shared::rules::limit",
            "../shared.rs",
        ),
        ("", "crate::rules::rules::limit", "rules.rs"),
    ] {
        let text =
            declaration.to_owned() + &dapp(&format!("#[cross] fn limit() -> u8 {{ {path}() }}"));
        let load = |wanted: &str| (wanted == file).then(|| Source::new(file, rules));
        let contract = prisma_compiler::check(&Source::new("game.rs", text), &load).unwrap();
        assert_eq!(signatures(&contract), ["limit()(uint8)"]);
    }
}

#[test]
fn an_error_in_another_file_names_that_file() {
    let text = "mod rules;".to_owned() + &dapp("#[cross] fn limit() -> u8 { rules::limit() }");
    let rules = "#[prisma::dapp] pub mod rules {\n#[co] pub fn limit() -> u8 { 256 } }";
    let load = |name: &str| Some(Source::new(name, rules));
    let errors = prisma_compiler::check(&Source::new("game.rs", text), &load).unwrap_err();
    assert!(errors.to_string().contains("--> rules.rs:2:30"), "{errors}");
}

#[test]
fn client_code_may_be_any_rust() {
    let items = "
        use std::collections::HashMap;
        const PAUSE: std::time::Duration = std::time::Duration::from_secs(1);
        static COUNT: f64 = 0.5;
        #[cl] struct Cache<T>(HashMap<String, Option<T>>);
        impl<T> Cache<T> { async fn get(&self) -> Result<&T, ()> { let value = || 1; value()? } }
        impl std::fmt::Display for Game { fn fmt(&self, _: &mut Formatter) -> Result { Ok(()) } }
    ";
    assert_eq!(check(&dapp(items)).unwrap().name(), "Game");
}

#[test]
fn the_protocol_in_the_readme_compiles() {
    let readme = include_str!("../../../../README.md");
    let init = readme.split("```rust").nth(1).unwrap().split("```").next();
    let contract = check(&dapp(&format!("#[co] impl Game {{ {} }}", init.unwrap()))).unwrap();
    assert_eq!(
        signatures(&contract),
        ["confirm()()", "expire()()", "pay()()"]
    );
}

#[test]
fn a_message_keeps_256_bits_where_rust_would_take_a_count() {
    for usage in ["vec![0u8; n];", "2u8.pow(n);", "let m = !n;"] {
        assert_eq!(
            step(&format!("let n = AWAIT; n + 1; {usage}")),
            "goOn(uint256)()"
        );
    }
}

#[test]
fn the_success_of_a_call_may_be_checked_or_dropped_on_purpose() {
    for code in [
        "let _ = a.call(1, b\"\");",
        "_ = a.call(1, b\"\");",
        "let (_, _answer) = a.call(1, b\"\");",
        "let (ok, answer) = a.call(1, b\"\"); require(ok, \"failed\");",
        "checked(a);",
    ] {
        let checked = "#[co] fn checked(a: Address) -> bool {
            let ok = a.call(1, b\"\").0; require(ok, \"failed\"); ok
        }";
        check(&dapp(&format!(
            "{checked} #[co] fn f(a: Address) {{ {code} }}"
        )))
        .unwrap();
    }
}

#[test]
fn each_expression_knows_where_it_is_written() {
    use prisma_ir::Code;
    let line = "#[co] fn f(a: u8, b: &[u8; 2]) -> u8 { (a + 1) * b[a / 2] }";
    let contract = check(&dapp(line)).unwrap();
    let mut texts = Vec::new();
    contract.program().functions[0].body.each_expr(|expr| {
        let span = expr.span().unwrap();
        texts.push(&line[span.start.column..span.end.column]);
    });
    texts.sort();
    let whole = "(a + 1) * b[a / 2]";
    assert_eq!(
        texts,
        ["(a + 1)", whole, "1", "2", "a", "a", "a / 2", "b[a / 2]"]
    );
}

#[test]
fn no_expression_lacks_a_position() {
    use prisma_ir::Code;
    let contract = check(include_str!("programs/tour.rs")).unwrap();
    let functions = contract.program().functions.iter();
    for function in functions.filter(|it| matches!(it.origin, prisma_ir::Origin::Source { .. })) {
        let is_lost = function.body.any_expr(|expr| expr.span().is_none());
        assert!(!is_lost, "{}", function.name);
    }
}

#[test]
fn a_result_follows_a_receiver_whose_type_is_found_later() {
    let later = |code: &str| step(&format!("let x = 5; let n = AWAIT; {code}"));
    assert_eq!(
        later("require(n == x.count_ones()); takes(x);"),
        "goOn(uint32)()"
    );
    assert_eq!(
        later("require(n == x.abs_diff(7)); takes(x);"),
        "goOn(uint16)()"
    );
}
