//! Short random programs at the edge of the language, of which each does one thing.
//!
//! They are written without regard to types or borrows, and rustc sorts out those that are no Rust.
//! So they also reach forms that nobody had in mind. The compiler may refuse them.

mod generics;
mod inference;
mod library;
mod methods;
mod references;

use super::Tally;
use fastrand::Rng;
use prisma_verify::seeds;

#[test]
fn references_mean_what_they_mean_to_rustc_or_are_refused() {
    compare(references::body, 20);
}

#[test]
fn integers_get_the_types_that_rustc_gives_them() {
    compare(inference::body, 65);
}

#[test]
fn methods_of_integers_give_what_they_give_in_rust() {
    compare(methods::of_integers, 75);
}

#[test]
fn methods_of_collections_give_what_they_give_in_rust() {
    compare(methods::of_collections, 100);
}

#[test]
fn generic_code_means_what_it_means_to_rustc() {
    let tally = Tally::of(&seeds(60).collect::<Vec<_>>(), generics::program);
    assert!(tally.refusals.is_empty(), "{}", tally.refusals.join("\n\n"));
    assert!(tally.programs < 60 || tally.answers * 10 >= tally.programs * 9);
}

#[test]
fn each_method_of_the_library_gives_what_it_gives_in_rust() {
    let seeds: Vec<u64> = seeds(library::COUNT as u64).collect();
    let tally = Tally::of(&seeds, |seed| with_body(&library::body(seed)));
    assert!(tally.refusals.is_empty(), "{}", tally.refusals.join("\n\n"));
    assert_eq!(tally.answers + tally.panics, tally.programs);
}

type Kind = fn(&mut Rng) -> String;

/// At least this percentage must have an answer on both sides.
fn compare(kind: Kind, percent: usize) {
    let tally = Tally::of(&seeds(200).collect::<Vec<_>>(), |seed| program(kind, seed));
    assert!(tally.programs < 200 || tally.answers * 100 >= tally.programs * percent);
}

fn program(kind: Kind, seed: u64) -> String {
    with_body(&kind(&mut Rng::with_seed(seed)))
}

/// The body adds what it sees to `seen`.
fn with_body(body: &str) -> String {
    format!(
        "#[prisma::dapp]
pub mod app {{
use std::mem;
pub struct App {{ #[co] left: u32, #[co] right: u32, #[co] pair: [u32; 2] }}
#[co] fn see(seen: u128, value: u128) -> u128 {{ seen.wrapping_mul(1_000_003).wrapping_add(value) }}
#[co] fn narrow(value: u16) -> u128 {{ value as u128 }}
#[co] fn raise(target: &mut u32) {{ *target += 100; }}
#[co] fn raise_far(target: &mut &mut u32) {{ **target += 200; }}
#[co] fn exchange(a: &mut u32, b: &mut u32) {{ mem::swap(a, b); }}
#[co] impl App {{
#[cross] fn answer(&mut self) -> u128 {{
let mut seen = 0u128;
{body}
seen
}}
}}
}}
"
    )
}

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

fn see(value: &str) -> String {
    format!("seen = see(seen, ({value}) as u128);\n")
}
