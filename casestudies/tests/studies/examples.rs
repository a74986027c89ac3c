//! The clients of the dApps under `examples/` that have tuned twins.

use prisma::prelude::*;
use prisma::{Chain, Party};

use crate::{address, wei};

#[path = "../../../examples/ballot/ballot.rs"]
mod ballot;
#[path = "../../../examples/connect-four/connect-four.rs"]
mod connect_four;
#[path = "../../../examples/english-auction/english-auction.rs"]
mod english_auction;
#[path = "../../../examples/fox-and-hounds/fox-and-hounds.rs"]
mod fox_and_hounds;
#[path = "../../../examples/hash-time-lock/hash-time-lock.rs"]
mod hash_time_lock;
#[path = "../../../examples/kalah/kalah.rs"]
mod kalah;
#[path = "../../../examples/mastermind/mastermind.rs"]
mod mastermind;
#[path = "../../../examples/milestones/milestones.rs"]
mod milestones;
#[path = "../../../examples/nim/nim.rs"]
mod nim;
#[path = "../../../examples/pursuit/pursuit.rs"]
mod pursuit;
#[path = "../../../examples/sealed-auction/sealed-auction.rs"]
mod sealed_auction;
#[path = "../../../examples/subscriptions/subscriptions.rs"]
mod subscriptions;

/// Alice deploys with these arguments, and she and Bob give these answers until the protocol ends.
macro_rules! played {
    ($file:ident::$dapp:ident($($argument:expr),*), $alice:expr, $bob:expr) => {{
        use $file::$file::$dapp;
        fn main() -> Exit {
            play(&["alice", "bob"], |party| $dapp::deploy(party, $($argument),*))
        }
        let end = rehearse(main, &[("alice", $alice), ("bob", $bob)])?;
        ($dapp::attach(&end.party("alice"), end.contract())?, end)
    }};
}

fn bob() -> Address {
    address("bob")
}

/// An hour after the embedded chain starts.
fn deadline() -> U256 {
    U256::from(1_700_003_600)
}

#[test]
fn the_games_are_played_to_a_win() -> Result {
    let (game, _) = played!(connect_four::ConnectFour(bob()), "0;0;0;6", "1;1;1;1");
    assert_eq!(game.winner, bob());
    let (game, _) = played!(nim::Nim(bob(), [1; 5]), "0;1;2;1;4;1", "1;1;3;1");
    assert_eq!(game.winner, address("alice"));
    let (game, _) = played!(mastermind::Mastermind(bob()), "1 2 3 4", "4 3 2 1;1 2 3 4");
    assert_eq!((game.rounds, game.winner), (2, bob()));
    let (game, _) = played!(
        pursuit::Pursuit([me(), bob()]),
        "-2 -2;-1 -1;0 0",
        "2 2;1 1;0 0"
    );
    assert!(game.caught);
    let (game, _) = played!(fox_and_hounds::FoxAndHounds(me(), bob()), "138;125", ";yes");
    assert_eq!(game.winner, fox_and_hounds::fox_and_hounds::Piece::Fox);
    Ok(())
}

#[test]
fn the_protocols_with_votes_and_money_end() -> Result {
    let (vote, _) = played!(ballot::Ballot(deadline()), "bob;5", "2");
    assert_eq!(vote.winner, 2);
    let (_, end) = played!(english_auction::EnglishAuction(deadline()), "", "70");
    assert_eq!(end.gained("alice"), wei(70));
    let (_, end) = played!(
        milestones::Milestones(bob(), me(), U256::ONE, U256::from(9)),
        "yes",
        &B256::ZERO.to_string()
    );
    assert_eq!(end.gained("bob"), wei(9));
    Ok(())
}

#[test]
fn the_others_answer_their_clients() -> Result {
    let alice = Party::named(&Chain::embedded(), "alice");
    let game = kalah::kalah::Kalah::deploy(&alice, [address("alice"), bob()])?;
    assert_eq!(game.pits.iter().sum::<u8>(), 48);
    let auction =
        sealed_auction::sealed_auction::SealedAuction::deploy(&alice, deadline(), deadline())?;
    assert_eq!(auction.winner, Address::ZERO);

    let mut paper = subscriptions::subscriptions::Subscriptions::deploy(&alice, 10)?;
    paper.subscribe(2, U256::from(50))?;
    paper.charge(address("alice"))?;
    assert_eq!(paper.revenue, U256::from(20));

    let mut locks = hash_time_lock::hash_time_lock::HashTimeLock::deploy(&alice)?;
    let hash = keccak256(B256::ZERO);
    locks.lock(hash, bob(), U256::from(60), U256::from(5))?;
    assert_eq!(locks.locks(hash)?.amount, U256::from(5));
    locks.claim(B256::ZERO)?;
    assert_eq!(locks.locks(hash)?.amount, U256::ZERO);
    Ok(())
}
