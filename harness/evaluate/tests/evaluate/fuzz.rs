//! Mutated study files give a result or a message that names the file, and never a panic.
//!
//! `PRISMA_FUZZ_SECONDS` makes the run longer, and `PRISMA_FUZZ_SEED` makes it another one.

use std::panic::catch_unwind;
use std::time::{Duration, Instant};

use fastrand::Rng;
use prisma_casestudies::STUDIES;
use prisma_evaluate::{Checked, Profile, Solc, Source, Study, Variant, compile, plan};

const QUICK_CASES: u64 = 1_000;

const PIECES: &str = r#"[ ] [[ ]] { } , = . " ' """ \ # é 日 @ 0x - _ true [] {} "" "@" "0x" "0xf"
    "@contract" "contract" -1 256 1.5 nan 1979-05-27 9223372036854775808 "\u0000" "../" [[scenario]]
    [helpers] [gate] [published] [packages] from to call view deploy send wait balance gained value
    args returns reverts steps name data blocks "1.5 ether" "1e99" [ranges.prisma]
    vyper optional repeat item bytes text "$n" [series]
    115792089237316195423570985008687907853269984665640564039457584007913129639936"#;

#[test]
fn the_study_reader_survives_mutations() {
    let setting = |name| std::env::var(name).map_or(0, |value| value.parse().unwrap());
    let end = Instant::now() + Duration::from_secs(setting("PRISMA_FUZZ_SECONDS"));
    let mut rng = Rng::with_seed(setting("PRISMA_FUZZ_SEED"));
    let originals = originals();
    let (mut cases, mut planned) = (0, 0);
    while cases < QUICK_CASES || Instant::now() < end {
        let (original, variants) = rng.choice(&originals).unwrap();
        let text = mutate(&original.manifest.text, &mut rng);
        let manifest = Source {
            text: text.as_str().into(),
            ..original.manifest.clone()
        };
        let outcome = catch_unwind(|| {
            let study = Study::parse(manifest)?;
            // The variants were built for the original's helpers.
            let helpers = |text: &str| {
                Some(
                    text.parse::<toml::Table>()
                        .ok()?
                        .get("helpers")?
                        .as_table()?
                        .len(),
                )
            };
            if helpers(&text).unwrap_or(0) == variants[0].helpers.len() {
                plan(&study, variants).map(|_| 1)
            } else {
                Ok(0)
            }
        });
        match outcome.unwrap_or_else(|_| panic!("case {cases} panics:\n{text}")) {
            Ok(count) => planned += count,
            Err(error) => assert!(error.message.contains("study.toml"), "{error}\n{text}"),
        }
        cases += 1;
    }
    println!("{cases} cases, of which {planned} were valid");
    assert!(planned > 0 && planned < cases);
}

fn originals() -> Vec<(Study, Vec<Variant>)> {
    let profile = Profile::named("current").unwrap();
    let check = |folder| Checked::new(Study::built_in(folder).unwrap(), &["handwritten".into()]);
    let checked = STUDIES.map(|folder| check(folder).unwrap());
    let built = compile(&checked, profile.fork, &Solc::new(&profile).unwrap());
    let pairs = checked
        .into_iter()
        .zip(built)
        .map(|(checked, built)| (checked.study, built.unwrap()));
    pairs
        .filter(|(study, _)| study.manifest.text.contains("[[scenario]]"))
        .collect()
}

/// Works on words and lines more than on bytes, so that most cases get past the TOML parser.
fn mutate(text: &str, rng: &mut Rng) -> String {
    let pieces: Vec<&str> = PIECES.split_whitespace().collect();
    let mut text = text.to_owned();
    for _ in 0..rng.usize(1..4) {
        let separators: &[char] = match rng.u8(..4) {
            0 => &['\n'],
            1 => &[',', '"'],
            _ => &[' ', ',', '[', ']', '\n'],
        };
        let mut parts: Vec<String> = text.split_inclusive(separators).map(String::from).collect();
        let (here, there) = (rng.usize(..parts.len()), rng.usize(..parts.len()));
        let piece = *rng.choice(&pieces).unwrap();
        let word = parts[here].trim_end_matches(separators).len();
        match rng.u8(..8) {
            0 => parts[here].clear(),
            1 => parts.swap(here, there),
            2 => parts[here] = parts[there].repeat(rng.usize(1..3)),
            3 => parts[here].insert_str(0, &piece.repeat(rng.usize(1..200))),
            4 => {
                let at = parts[here].floor_char_boundary(rng.usize(..=word));
                parts[here].insert(at, rng.char('\0'..'\u{2100}'));
            }
            _ => parts[here].replace_range(..word, piece),
        }
        text = parts.concat();
    }
    text
}
