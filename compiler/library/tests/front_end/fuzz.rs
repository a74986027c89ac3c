//! Mutates programs at random. The compiler must answer each with artifacts or with errors.
//!
//! `PRISMA_FUZZ_SECONDS` runs it for that long in place of a few rounds, from `PRISMA_FUZZ_SEED`.

use fastrand::Rng;
use prisma_compiler::Fork;
use std::time::{Duration, Instant};

const QUICK_ROUNDS: u64 = 200;
const INSERTS: [&str; 24] = [
    "()",
    "return",
    "break",
    "self",
    "Self",
    "_",
    "mut",
    "&",
    "..",
    "=>",
    "0",
    "256",
    "-1",
    "\"é\"",
    "Vec::new()",
    "loop {}",
    "revert()",
    "#[cl]",
    "#[cross]",
    "Map<u8, u8>",
    "\0",
    "'a",
    "{",
    ")",
];

fn setting(name: &str) -> Option<u64> {
    std::env::var(name)
        .ok()
        .map(|value| value.parse().expect(name))
}

/// Words, and single other characters.
fn tokens(text: &str) -> Vec<&str> {
    let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let pieces = text.split_inclusive(|letter| !is_word(letter));
    let halves = pieces.flat_map(|piece| {
        <[&str; 2]>::from(piece.split_at(piece.trim_end_matches(|it| !is_word(it)).len()))
    });
    halves.filter(|token| !token.is_empty()).collect()
}

fn class(token: &str) -> [bool; 3] {
    [char::is_numeric, char::is_uppercase, char::is_lowercase].map(|test| token.starts_with(test))
}

fn mutate(text: &str, rng: &mut Rng) -> String {
    // Moving whole lines keeps the syntax intact more often, and so reaches further.
    let by_line = rng.u8(..4) == 0;
    let mut parts = if by_line {
        text.split_inclusive('\n').collect()
    } else {
        tokens(text)
    };
    let solid: Vec<usize> = (0..parts.len())
        .filter(|&at| !parts[at].trim().is_empty())
        .collect();
    let Some(&at) = rng.choice(&solid) else {
        return String::new();
    };
    let alike = solid
        .iter()
        .map(|&it| parts[it])
        .filter(|it| class(it) == class(parts[at]));
    let other = rng.choice(alike.collect::<Vec<_>>()).unwrap();
    match rng.u8(..10) {
        0 => drop(parts.remove(at)),
        1 => parts.insert(at, other),
        2 | 3 if by_line => parts.insert(at, other),
        2 | 3 => parts[at] = rng.choice(INSERTS).unwrap(),
        _ => parts[at] = other,
    }
    parts.concat()
}

/// Whether the program is correct.
fn compile(text: &str) -> bool {
    match crate::check(text) {
        Ok(contract) => {
            let _ = (
                contract.abi(),
                contract.diagram(),
                contract.warnings().to_string(),
            );
            let _ = (
                contract.solidity(Fork::Istanbul),
                contract.bytecode(Fork::Osaka),
            );
            true
        }
        Err(errors) => {
            assert!(errors.to_string().contains("game.rs"));
            false
        }
    }
}

#[test]
fn no_input_makes_the_compiler_panic() {
    let seeds = |folder| {
        crate::programs(folder)
            .into_iter()
            .map(|(_, text)| text)
            .collect::<Vec<_>>()
    };
    let (mut correct, wrong) = (seeds("programs"), seeds("errors"));
    let mut rng = Rng::with_seed(setting("PRISMA_FUZZ_SEED").unwrap_or(1));
    let deadline =
        setting("PRISMA_FUZZ_SECONDS").map(|it| Instant::now() + Duration::from_secs(it));
    let mut rounds = 0;
    while deadline.map_or(rounds < QUICK_ROUNDS, |deadline| Instant::now() < deadline) {
        let pool = if rng.u8(..3) == 0 { &wrong } else { &correct };
        let text = mutate(&pool[rng.usize(..pool.len())], &mut rng);
        match std::panic::catch_unwind(|| compile(&text)) {
            Ok(true) => correct.push(text),
            Ok(false) => {}
            Err(_) => panic!("round {rounds} made the compiler panic:\n{text}"),
        }
        rounds += 1;
    }
    println!(
        "{rounds} programs, of which {} were correct",
        correct.len() - 1
    );
    assert!(correct.len() > 1, "no mutant reached the back ends");
}
