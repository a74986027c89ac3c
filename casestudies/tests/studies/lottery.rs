//! The clients of the lottery under `examples/`.

use prisma::prelude::*;

use crate::{address, wei};

#[path = "../../../examples/lottery/lottery.rs"]
mod program;
use program::lottery::Lottery;

#[test]
fn one_of_two_players_takes_both_tickets() -> Result {
    fn main() -> Exit {
        let deploy = |party: &_| Lottery::deploy(party, U256::from(100));
        play(&["organiser", "alice", "bob"], deploy)
    }
    let end = rehearse(main, &[("alice", "yes"), ("bob", "yes")])?;
    let winner = Lottery::attach(&end.party("alice"), end.contract())?.winner;
    let gain = if winner == address("alice") {
        100
    } else {
        -100
    };
    assert_eq!(
        [end.gained("alice"), end.gained("bob")],
        [gain, -gain].map(wei)
    );
    Ok(())
}
