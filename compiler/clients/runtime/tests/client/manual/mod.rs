//! The manual's programs. They are files here, so that they run, and must equal its Rust blocks.

mod bare;
mod counter;
mod guessing;
mod site;
pub mod tutorial;

use crate::support::{Network, address};
use prisma::prelude::*;
use tutorial::tictactoe::TicTacToe;

fn rust_blocks(page: &str) -> Vec<String> {
    let path = format!("{}/../../../docs/{page}", env!("CARGO_MANIFEST_DIR"));
    let text = std::fs::read_to_string(path).unwrap();
    let blocks = text.split("```rust\n").skip(1);
    blocks
        .map(|rest| rest.split("```").next().unwrap().to_owned())
        .collect()
}

#[test]
fn the_pages_show_the_programs_that_are_tested() {
    assert_eq!(
        rust_blocks("tutorial.md").join("\n"),
        include_str!("tutorial.rs")
    );
    let tutorial = include_str!("../../../../../../docs/tutorial.md");
    assert!(tutorial.contains(include_str!("site.rs")));
    assert_eq!(
        rust_blocks("clients.md"),
        [include_str!("guessing.rs"), include_str!("counter.rs")]
    );
}

#[test]
fn the_tutorial_ends_in_a_draw_on_a_node() -> Result {
    let network = Network::start();
    let alice = network
        .party("alice")
        .answering("1 ether; 0 0; 0 2; 1 0; 2 1; 2 2");
    let bob = network
        .party("bob")
        .answering("3 ether; 0 1; 1 1; 1 2; 2 0");
    let ether = U256::from(10u64.pow(18));
    let mut first =
        TicTacToe::deploy(&alice, ["alice", "bob"].map(address), ether * U256::from(4))?;
    let mut second = TicTacToe::attach(&bob, first.address())?;
    let chain = prisma::Chain::connect(&network.anvil.url())?;
    let before = chain.balance(alice.address())?;
    let second = std::thread::spawn(move || second.run());
    first.run()?;
    second.join().unwrap()?;
    assert_eq!(
        (first.winner, first.board),
        (0, [[1, 2, 1], [1, 2, 2], [2, 1, 1]])
    );
    let gas_paid = before + ether - chain.balance(alice.address())?;
    assert!(gas_paid < ether / U256::from(100));
    Ok(())
}
