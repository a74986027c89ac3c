//! `prismac`'s commands, as a user runs them.

#[path = "commands/downloads.rs"]
mod downloads;

use prisma_compiler::Source;
use prisma_pin::Pin;
use std::fs;
use std::process::Command;
use tempfile::TempDir;

const GAME: &str = "// Größe: one step.
#[prisma::dapp]
mod game {
    pub struct Game { #[cross] score: u8 }
    #[co] impl Game {
        fn init(&mut self) { self.score = await_cl(\"play\", |_| true, || ask(\"?\")); }
    }
}
";

struct Outcome {
    status: i32,
    stdout: String,
    stderr: String,
}

fn folder_with(files: &[(&str, &[u8])]) -> TempDir {
    let folder = tempfile::Builder::new()
        .prefix("mon jeu é")
        .tempdir()
        .unwrap();
    for (name, bytes) in files {
        fs::write(folder.path().join(name), bytes).unwrap();
    }
    folder
}

fn prismac(folder: &TempDir, arguments: &str) -> Outcome {
    let mut command = Command::new(env!("CARGO_BIN_EXE_prismac"));
    let output = command
        .args(arguments.split(' '))
        .current_dir(folder)
        .output()
        .unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    Outcome {
        status: output.status.code().unwrap(),
        stdout,
        stderr,
    }
}

#[test]
fn build_prints_each_artifact_and_pass() {
    let folder = folder_with(&[("game.rs", GAME.as_bytes())]);
    for (arguments, expected) in [
        ("check game.rs", "`Game` has no errors"),
        ("build game.rs", "contract Game {"),
        ("build game.rs --emit abi", "\"name\": \"play\""),
        ("build game.rs --emit bytecode --fork istanbul", "0x"),
        ("build game.rs --emit assembly", "SSTORE"),
        ("build game.rs --emit mermaid", "phase1 --> [*]: play"),
        ("build game.rs --emit normal-form", "select {"),
        ("build game.rs --emit guard", "\"phase\""),
        ("build game.rs --emit split", "#[entry \"play\""),
        ("--version", env!("CARGO_PKG_VERSION")),
        ("--help", "Examples:"),
    ] {
        let outcome = prismac(&folder, arguments);
        assert_eq!(
            (outcome.status, outcome.stderr.as_str()),
            (0, ""),
            "{arguments}"
        );
        assert!(
            outcome.stdout.contains(expected),
            "{arguments}:\n{}",
            outcome.stdout
        );
    }
}

#[test]
fn the_artifact_has_a_source_map_in_the_form_of_solc() {
    let folder = folder_with(&[("game.rs", GAME.as_bytes())]);
    let artifact = prismac(&folder, "build game.rs --emit artifact").stdout;
    let artifact: serde_json::Value = serde_json::from_str(&artifact).unwrap();
    assert_eq!(artifact["sourceList"][0], "game.rs");
    let (mut parts, mut texts) = ([""; 4], Vec::new());
    for entry in artifact["deployedBytecode"]["sourceMap"]
        .as_str()
        .unwrap()
        .split(';')
    {
        let changes = parts.iter_mut().zip(entry.split(':'));
        (changes.filter(|it| !it.1.is_empty())).for_each(|(part, new)| *part = new);
        if let [Ok(start), Ok(length), Ok(0)] = [0, 1, 2].map(|it| parts[it].parse::<usize>()) {
            texts.push(&GAME[start..start + length]);
        }
    }
    assert!(
        texts.iter().any(|it| it.starts_with("self.score")),
        "{texts:?}"
    );
}

#[test]
fn build_writes_what_it_would_print_and_an_error_keeps_it() {
    let wrong = GAME.replace("self.score", "self.scroe");
    let folder = folder_with(&[("game.rs", GAME.as_bytes()), ("wrong.rs", wrong.as_bytes())]);
    assert_eq!(prismac(&folder, "build game.rs --out a/b").status, 0);
    assert_eq!(prismac(&folder, "build wrong.rs --out a/b").status, 1);
    for (emit, file) in [
        ("solidity", "Game.sol"),
        ("abi", "Game.abi.json"),
        ("bytecode", "Game.bin"),
    ] {
        let written = fs::read_to_string(folder.path().join("a/b").join(file)).unwrap();
        assert_eq!(
            written,
            prismac(&folder, &format!("build game.rs --emit {emit}")).stdout
        );
    }
    assert_eq!(fs::read_dir(folder.path().join("a/b")).unwrap().count(), 3);
}

#[test]
fn a_file_from_windows_gives_the_same_contract() {
    let windows = format!(
        "\u{feff}{}",
        GAME.replace('\n', "\r\n").replace("    ", "\t")
    );
    let windows: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let folder = folder_with(&[("game.rs", GAME.as_bytes()), ("windows.rs", &windows)]);
    let [clean, saved] = ["game", "windows"].map(|name| {
        prismac(
            &folder,
            &format!("build {name}.rs --emit solidity,bytecode"),
        )
    });
    assert_eq!((saved.status, saved.stdout), (0, clean.stdout));
}

#[test]
fn a_warning_does_not_fail_the_check() {
    let keeps_ether = GAME.replace("await_cl", "await_paid");
    let outcome = prismac(
        &folder_with(&[("game.rs", keeps_ether.as_bytes())]),
        "check game.rs",
    );
    assert_eq!(outcome.status, 0);
    assert!(
        outcome.stderr.starts_with("warning: "),
        "{}",
        outcome.stderr
    );
}

#[test]
fn each_failure_has_its_status_and_names_its_cause() {
    let wrong = GAME.replace("self.score", "self.scroe");
    let imports = format!(
        "mod latin;{}",
        GAME.replace("self.score =", "self.score = latin::ONE +")
    );
    let folder = folder_with(&[
        ("game.rs", GAME.as_bytes()),
        ("wrong.rs", wrong.as_bytes()),
        ("empty.rs", b""),
        ("latin.rs", b"\n// Gr\xf6\xdfe"),
        ("imports.rs", imports.as_bytes()),
    ]);
    for (arguments, status, cause) in [
        ("check wrong.rs", 1, "--> wrong.rs:6:35"),
        ("check empty.rs", 1, "no `#[prisma::dapp]` module"),
        ("check missing.rs", 2, "cannot read missing.rs"),
        ("check .", 2, "cannot read ."),
        (
            "check latin.rs",
            2,
            "latin.rs: line 2: the file's encoding is neither UTF-8",
        ),
        (
            "check imports.rs",
            2,
            "latin.rs: line 2: the file's encoding is neither UTF-8",
        ),
        (
            "build game.rs --emit solidty",
            2,
            "a similar value exists: 'solidity'",
        ),
        (
            "build game.rs --fork frontier",
            2,
            "unknown fork `frontier`",
        ),
        ("build game.rs --out game.rs", 2, "cannot write game.rs"),
        ("build", 2, "<FILE>"),
    ] {
        let outcome = prismac(&folder, arguments);
        assert_eq!(
            (outcome.status, outcome.stdout.as_str()),
            (status, ""),
            "{arguments}"
        );
        assert!(
            outcome.stderr.contains(cause),
            "{arguments}:\n{}",
            outcome.stderr
        );
    }
}

#[test]
fn verify_reports_what_it_reached_and_repeats_itself_for_a_seed() {
    let folder = folder_with(&[("game.rs", GAME.as_bytes())]);
    let verify = |seed| {
        prismac(
            &folder,
            &format!("verify game.rs --transactions 200 --seed {seed}"),
        )
    };
    let outcome = verify(7);
    assert_eq!(outcome.status, 0, "{}", outcome.stderr);
    assert!(
        outcome.stdout.contains("reached      step `play`, line 6"),
        "{}",
        outcome.stdout
    );
    assert!(outcome.stdout.contains("This is testing, not proof."));
    assert_eq!(verify(7).stdout, outcome.stdout);
    assert_eq!(prismac(&folder, "verify game.rs --seed many").status, 2);
}

#[test]
fn verify_fails_if_it_could_test_nothing() {
    let game = GAME.replace("self.score =", "require(now() < 5); self.score =");
    let outcome = prismac(
        &folder_with(&[("game.rs", game.as_bytes())]),
        "verify game.rs --transactions 30",
    );
    assert_eq!(outcome.status, 1);
    assert!(
        outcome.stdout.contains("Nothing was tested"),
        "{}",
        outcome.stdout
    );
}

/// A file of the game that Prisma 0.2.0 deployed.
fn released(path: &str) -> String {
    fs::read_to_string(format!(
        "{}/../clients/runtime/tests/{path}",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap()
}

const RELEASED_PIN: &str = "pins/Guessing-osaka-57a6b780.json";

#[test]
fn pin_keeps_each_build_and_match_shows_its_immutables() {
    let source = "#[prisma::dapp(fork = \"paris\")]
        mod shop {
            pub struct Shop { #[cross] fees: [i16; 2], #[cross] open: bool }
            #[co] impl Shop { fn init(&mut self, fees: [i16; 2], open: bool) { (self.fees, self.open) = (fees, open); } }
        }";
    let folder = folder_with(&[("shop.rs", source.as_bytes()), ("game.rs", GAME.as_bytes())]);
    for fork in ["", "", " --fork osaka"] {
        assert_eq!(
            prismac(&folder, &format!("pin shop.rs --out pins{fork}")).status,
            0
        );
    }
    let pins = fs::read_dir(folder.path().join("pins")).unwrap();
    let pins = pins.map(|it| Pin::from_json(&fs::read_to_string(it.unwrap().path()).unwrap()));
    let pins: Vec<Pin> = pins.collect::<Result<_, _>>().unwrap();
    assert_eq!(pins.len(), 2);
    let pin = pins.iter().find(|pin| pin.fork == "paris").unwrap();
    let mut code = pin.deployed.to_vec();
    for (immutable, value) in pin.immutables.iter().zip([&[0xff, 0xfb, 0, 7][..], &[1]]) {
        (immutable.starts.iter()).for_each(|&at| code[at..][..value.len()].copy_from_slice(value));
    }
    let [code, creation] = [&code[..], &pin.creation].map(alloy_primitives::hex::encode_prefixed);
    fs::write(folder.path().join("code.hex"), format!("\"{code}\"\r\n")).unwrap();
    for (arguments, status, expected) in [
        (
            format!("shop.rs --code {code}"),
            0,
            "paris.\nfees = [-5, 7]\nopen = true\n",
        ),
        ("shop.rs --code code.hex".into(), 0, "open = true"),
        (
            "shop.rs --code code.hex --fork osaka".into(),
            1,
            "is not `Shop`",
        ),
        ("game.rs --code code.hex".into(), 1, "is not `Game`"),
        (format!("shop.rs --code {code}00"), 1, "is not `Shop`"),
        (format!("shop.rs --code {creation}"), 1, "this code deploys"),
        ("shop.rs --code 0x".into(), 1, "the code is empty"),
        ("shop.rs --code 0x5".into(), 2, "not code in hex"),
        (
            "shop.rs --code missing.hex".into(),
            2,
            "cannot read missing.hex",
        ),
    ] {
        let outcome = prismac(&folder, &format!("match {arguments}"));
        let output = outcome.stdout + &outcome.stderr;
        assert!(
            outcome.status == status && output.contains(expected),
            "{arguments}: {output}"
        );
    }
}

#[test]
fn match_knows_the_code_of_an_earlier_release_by_its_pin() {
    let state: serde_json::Value =
        serde_json::from_str(&released("state/live-game/anvil.json")).unwrap();
    let code = state["accounts"]["0x5fbdb2315678afecb367f032d93f642f64180aa3"]["code"]
        .as_str()
        .unwrap();
    let source = released("client/released/guessing.rs").replace("tests/pins", ".");
    let pin = released(RELEASED_PIN);
    let folder = folder_with(&[("game.rs", source.as_bytes()), ("pin.json", pin.as_bytes())]);
    let outcome = prismac(&folder, &format!("match game.rs --code {code}"));
    assert_eq!(outcome.status, 0, "{}", outcome.stderr);
    let guest = "guest = 0x70997970C51812dc3A010C7d01b50e0d17dc79C8";
    assert!(outcome.stdout.contains(guest), "{}", outcome.stdout);

    // A forger could name one party where clients look, and another where the contract does.
    let immutables = Pin::from_json(&pin).unwrap().immutables;
    let repeated = immutables.iter().find(|it| it.starts.len() > 1).unwrap();
    let mut forged = alloy_primitives::hex::decode(code).unwrap();
    forged[repeated.starts[1]] ^= 1;
    let forged = alloy_primitives::hex::encode(forged);
    assert_eq!(
        prismac(&folder, &format!("match game.rs --code {forged}")).status,
        1
    );
}

#[test]
fn a_pin_that_is_damaged_or_another_programs_is_refused_with_its_cause() {
    let (source, pin) = (
        released("client/released/guessing.rs"),
        released(RELEASED_PIN),
    );
    for (from, to, expected) in [
        (
            "\"format_version\": 1",
            "\"format_version\": 3",
            "format version 3",
        ),
        (
            "\"inspector\": \"0x",
            "\"inspector\": \"0xz",
            "it is not a pin",
        ),
        (
            "\"length\": 20",
            "\"length\": 9999",
            "lies outside the code",
        ),
        ("\"osaka\"", "\"oslo\"", "unknown fork"),
        ("\"winner\"", "\"champion\"", "no field `winner`"),
        (
            "\"forfeit\"",
            "\"resign\"",
            "a step `resign` that the program lacks",
        ),
        (
            "\"paid\": true",
            "\"paid\": false",
            "`commit` takes another message",
        ),
        ("\"stake\"", "\"pot\"", "cannot show `stake`"),
    ] {
        let pin = pin.replace(from, to);
        let folder = folder_with(&[("game.rs", source.as_bytes()), ("pin.json", pin.as_bytes())]);
        let outcome = prismac(&folder, "match game.rs --code 0x00 --fork osaka --pins .");
        let names_both = outcome.stderr.contains("pin.json") && outcome.stderr.contains(expected);
        assert!(
            outcome.status != 0 && names_both,
            "{to}: {}",
            outcome.stderr
        );
    }
}

#[test]
fn the_macro_refuses_a_pin_that_does_not_fit_and_ignores_those_of_other_contracts() {
    let module = GAME.split_once("dapp]").unwrap().1;
    for (name, is_refused) in [("Guessing", false), ("Game", true)] {
        let pin = released(RELEASED_PIN).replace("\"Guessing\"", &format!("{name:?}"));
        let pins = |_: &str| Ok(vec![Source::new("old.json", pin.clone())]);
        let [arguments, module] = ["pins = \"pins\"", module].map(|it| it.parse().unwrap());
        let code = prisma_bindings::expand(arguments, module, None, &|_| None, &pins).to_string();
        let refusal = "the pin old.json cannot be used: it has no field `score`";
        assert_eq!(code.contains(refusal), is_refused);
        assert_eq!(code.contains("compile_error"), is_refused);
    }
}

#[test]
fn prove_gives_each_verdict_and_its_status() {
    let spec = "#[spec] impl Game {
        #[invariant] fn small(&self) -> bool { self.score < 200 }
        #[invariant] fn waits_at_zero(&self) -> bool { ended() || self.score == 0 }
    }
    #[co] impl";
    let (game, wrong) = (GAME.replace("#[co] impl", spec), GAME.replace("u8", "u7"));
    let careless = "#[co] fn pay() { sender().call(0, b\"\"); } #[spec]";
    let careless = game.replace("#[spec]", careless);
    let folder = folder_with(&[
        ("game.rs", game.as_bytes()),
        ("wrong.rs", wrong.as_bytes()),
        ("careless.rs", careless.as_bytes()),
    ]);
    for (arguments, status, expected) in [
        (
            "careless.rs --only waits_at_zero",
            1,
            "0 unknown\nerror: this drops the result",
        ),
        (
            "game.rs --only waits_at_zero,asserts --timeout 200",
            0,
            "1 proved, 0 refuted, 0 unknown, 1 not applicable",
        ),
        (
            "game.rs --only small --timeout 200 --out found",
            1,
            "sends play(2",
        ),
        (
            "game.rs --only waits_at_zero --json",
            0,
            "\"format_version\": 1",
        ),
        ("game.rs --only smal", 2, "no property `smal`"),
        ("game.rs --timeout 0", 2, "above 0"),
        ("game.rs --z3 missing", 2, "cannot use missing as Z3"),
        ("wrong.rs", 2, "u7"),
    ] {
        let outcome = prismac(&folder, &format!("prove {arguments}"));
        let said = outcome.stdout + &outcome.stderr;
        assert!(
            outcome.status == status && said.contains(expected),
            "{arguments}: {said}"
        );
    }
    let study = fs::read_to_string(folder.path().join("found/small/study.toml")).unwrap();
    assert!(study.contains("prisma = \"../../game.rs\""), "{study}");
}

/// `INSTA_UPDATE=always` renews the listings.
#[test]
fn the_walkthrough_shows_what_the_compiler_prints() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/walkthrough.md");
    let page = fs::read_to_string(path).unwrap();
    let source = page
        .split("```")
        .nth(1)
        .unwrap()
        .strip_prefix("rust")
        .unwrap();
    let folder = folder_with(&[("deposit.rs", source.as_bytes())]);
    let parts = page.split("```").map(|part| {
        let Some(options) = part.lines().next().and_then(|it| it.strip_prefix("text ")) else {
            return part.to_owned();
        };
        let listing = prismac(&folder, &format!("build deposit.rs {options}")).stdout;
        format!("text {options}\n{listing}")
    });
    let renewed = parts.collect::<Vec<_>>().join("```");
    match std::env::var("INSTA_UPDATE").as_deref() {
        Ok("always") => fs::write(path, renewed).unwrap(),
        _ => assert_eq!(page, renewed),
    }
}

#[test]
fn build_leaves_out_optimisations_and_refuses_other_names() {
    let folder = folder_with(&[("game.rs", GAME.as_bytes())]);
    let build = |more: &str| prismac(&folder, &format!("build game.rs --emit bytecode{more}"));
    let (full, without) = (build(""), build(" --without pack,inline"));
    assert_eq!((full.status, without.status), (0, 0));
    assert!(without.stdout.len() > full.stdout.len());
    for (name, cause) in [
        ("inlien", "no pass is called `inlien`"),
        ("guard", "the compiler cannot do without `guard`"),
    ] {
        let refused = build(&format!(" --without pack,{name}"));
        assert_eq!((refused.status, &*refused.stdout), (2, ""));
        assert!(refused.stderr.contains(cause), "{}", refused.stderr);
        assert!(refused.stderr.contains("can be left out: slices, "));
    }
}

#[test]
fn check_takes_a_library_and_its_packages_program() {
    let folder = folder_with(&[
        (
            "Cargo.toml",
            b"package.name = 'rules'\nlib.path = 'lib.rs'\nbin = [{ name = 'game', path = 'game.rs' }]",
        ),
        ("lib.rs", b"#[prisma::dapp] pub mod fees { pub const FEE: usize = 3; }"),
        (
            "game.rs",
            b"#[prisma::dapp] mod game { pub struct Game { #[cross] fees: [u8; rules::fees::FEE] } }",
        ),
    ]);
    assert_eq!(
        prismac(&folder, "check lib.rs").stdout,
        "The library has no errors\n"
    );
    assert!(
        prismac(&folder, "build lib.rs")
            .stderr
            .contains("has no split struct")
    );
    assert!(
        prismac(&folder, "build game.rs --emit abi")
            .stdout
            .contains("uint8[3]")
    );
}
