//! The games that are played on chain.

use prisma::prelude::*;

use crate::played;
use crate::programs::{hangman, rock_paper_scissors};

#[test]
fn rock_paper_scissors_has_three_outcomes() -> Result {
    use rock_paper_scissors::rock_paper_scissors::Outcome::*;
    for (reply, outcome) in [
        ("rock", Draw),
        ("paper", HostWins),
        ("scissors", ChallengerWins),
    ] {
        let scripts = [("challenger", "rok; rock"), ("host", reply)];
        let (game, _) = played!(
            rock_paper_scissors::rock_paper_scissors::RockPaperScissors,
            &scripts
        );
        assert_eq!(game.outcome, outcome);
    }
    Ok(())
}

#[test]
fn tictactoe_asks_again_for_a_taken_cell() -> Result {
    let (game, _) = played!(
        tictactoe::tictactoe::TicTacToe,
        &[("alice", "3; 4; 5"), ("bob", "3; 0; 9; 1")]
    );
    assert_eq!((game.board, game.winner), ([2, 2, 0, 1, 1, 1, 0, 0, 0], 1));
    Ok(())
}

#[test]
fn tictactoe_ends_in_a_draw_on_a_full_board() -> Result {
    let (game, _) = played!(
        tictactoe::tictactoe::TicTacToe,
        &[("alice", "4; 2; 3; 1; 8"), ("bob", "0; 6; 5; 7")]
    );
    assert_eq!((game.board, game.winner), ([2, 1, 1, 1, 1, 2, 2, 2, 1], 0));
    Ok(())
}

#[test]
fn the_library_finds_the_winner() -> Result {
    let scripts = [("alice", "0; 3; 8"), ("bob", "1; 4; 7")];
    let (game, _) = played!(ttt_via_library::tictactoe::TicTacToeViaLibrary, &scripts);
    assert_eq!(game.winner, 2);
    Ok(())
}

#[test]
fn hangman_is_won_and_lost() -> Result {
    use hangman::hangman::Outcome::*;
    for (letters, pattern, outcome) in [
        ("e; e; t; r; s; i", b"tier", GuesserWins),
        ("e; a; o; n; s; h", b"\0\0e\0", HostWins),
    ] {
        let (game, _) = played!(
            hangman::hangman::Hangman,
            &[("host", "tier"), ("guesser", letters)]
        );
        assert_eq!((&game.pattern[..4], game.outcome), (&pattern[..], outcome));
    }
    Ok(())
}

#[test]
fn chinese_checkers_is_played_to_a_win() -> Result {
    let moves = include_str!("../../chinese-checkers/game.txt").lines();
    let [alice, bob, carol] = [0, 1, 2].map(|seat| {
        let own = moves.clone().skip(seat).step_by(3);
        own.map(|line| line.replacen(' ', ";", 1))
            .collect::<Vec<_>>()
            .join(";")
    });
    let scripts = [("alice", &*alice), ("bob", &*bob), ("carol", &*carol)];
    let (game, _) = played!(
        chinese_checkers::chinese_checkers::ChineseCheckers,
        &scripts
    );
    assert_eq!(game.winner, 1);
    Ok(())
}
