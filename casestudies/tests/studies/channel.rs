//! The state channel, with honest players and with one who cheats.

use prisma::prelude::*;

use crate::programs::ttt_channel::channel::{Game, TicTacToeChannel};
use crate::{address, played};

#[test]
fn a_game_played_off_chain_is_posted() -> Result {
    let (channel, _) = played!(
        ttt_channel::channel::TicTacToeChannel,
        &[("alice", "3; 4; 5"), ("bob", "0; 1")]
    );
    let board = [2, 2, 0, 1, 1, 1, 0, 0, 0];
    assert_eq!(
        channel.game,
        Game {
            board,
            moves: 5,
            winner: 1
        }
    );
    Ok(())
}

#[test]
fn both_players_hold_both_signatures_over_the_last_state() -> Result {
    fn main() -> Exit {
        let deploy = |party: &_| TicTacToeChannel::deploy(party, [me(), address_of("bob")]);
        play_with(&["alice", "bob"], deploy, |channel| {
            channel.run()?;
            let (game, signatures) = channel.newest;
            let signers = signatures.map(|(v, r, s)| ecrecover(game.hash(), v, r, s));
            assert_eq!((game.moves, signers), (5, ["alice", "bob"].map(address)));
            Ok(())
        })
    }
    rehearse(main, &[("alice", "3; 4; 5"), ("bob", "0; 1")]).map(drop)
}

#[test]
fn a_disputed_game_goes_on_on_chain() -> Result {
    let (channel, _) = played!(
        ttt_channel::channel::TicTacToeChannel,
        &[("alice", "0; 3; 8"), ("bob", "1; 9; 4; 7")]
    );
    let board = [1, 2, 0, 1, 2, 0, 0, 2, 1];
    assert_eq!(
        channel.game,
        Game {
            board,
            moves: 6,
            winner: 2
        }
    );
    Ok(())
}

/// Mallory offers cell 4, but signs a state in which she has already won.
#[test]
fn a_signature_over_another_state_is_not_countersigned() -> Result {
    fn main() -> Exit {
        let deploy = |party: &_| TicTacToeChannel::deploy(party, [me(), address_of("bob")]);
        play_with(&["mallory", "bob"], deploy, |channel| {
            if me() == address("mallory") {
                let forged = Game {
                    board: [1; 9],
                    moves: 1,
                    winner: 1,
                };
                assert!(tell(address("bob"), &(4u8, sign(forged.hash()))));
                assert_eq!(hear::<(u8, B256, B256)>(address("bob"), 60), None);
            }
            channel.run()
        })
    }
    let end = rehearse(main, &[("mallory", "0; 3; 8"), ("bob", "1; 4; 7")])?;
    let game = TicTacToeChannel::attach(&end.party("bob"), end.contract())?.game;
    assert_eq!((game.moves, game.winner), (6, 2));
    Ok(())
}
