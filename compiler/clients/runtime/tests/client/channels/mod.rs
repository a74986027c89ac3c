//! Channels, on the embedded chain. `node` has them on anvil, and the simulation has cheats.

mod games;
#[path = "../../../../../../examples/nim-channel/nim.rs"]
mod nim;
mod node;

use crate::support::address;
use games::pennies::Pennies;
use games::story::Story;
use prisma::prelude::*;
use prisma::{Chain, Dapp, Party, Watchtower};
use std::time::Duration;

const NAMES: [&str; 3] = ["ann", "bo", "cy"];

/// The embedded chain has a block for each transaction, and more only if time has passed.
fn blocks(dapp: &impl Dapp) -> u64 {
    let _entered = dapp.connection().enter();
    wait(0);
    block_number().to()
}

fn tell_story(scripts: &[&str], judge: Address, weight: u32) -> Result<Story> {
    let names = &NAMES[..scripts.len()];
    let players = names.iter().map(|it| address(it));
    let players = Vec::from_iter(players.filter(|it| *it != judge));
    let main = || play(names, |party| Story::deploy(party, players, judge, weight));
    let scripts = Vec::from_iter(names.iter().copied().zip(scripts.iter().copied()));
    let end = rehearse(main, &scripts)?;
    let story = Story::attach(&end.party("reader"), end.contract())?;
    assert!(story.is_over);
    Ok(story)
}

#[test]
fn a_game_takes_one_transaction_and_a_refused_move_is_asked_again() -> Result {
    let end = rehearse(nim::main, &[("ann", "1 9; 1 3; 1 1"), ("bo", "0 1; 0 2")])?;
    assert_eq!(end.gained("ann"), I256::unchecked_from(1_000_000));
    let game = nim::nim::Nim::attach(&end.party("cy"), end.contract())?;
    // The deployment, the stake and the log.
    assert_eq!((game.heaps, blocks(&game)), ([0, 0], 3));
    Ok(())
}

#[test]
fn a_player_who_never_comes_loses_on_chain() -> Result {
    let chain = Chain::embedded();
    let ann = Party::named(&chain, "ann");
    let mut pennies = Pennies::deploy(&ann.answering("y"))?;
    let mut game = pennies.play(address("bo"), 1)?;
    game.run()?;
    // The move that was never countersigned went on chain as it was.
    assert_eq!((game.won(address("ann"))?, &game.rounds[..]), (1, &[0][..]));
    Ok(())
}

#[test]
fn any_number_of_players_see_the_state_off_chain() -> Result {
    for (scripts, lines) in [
        (&["aa; bb; end"][..], &["aa", "bb"][..]),
        (&["aa; x; dd", "bb; end", "cc"], &["aa", "bb", "cc", "dd"]),
    ] {
        let story = tell_story(scripts, Address::ZERO, 0)?;
        assert_eq!(story.lines, lines);
        assert_eq!(blocks(&story), 2);
    }
    Ok(())
}

#[test]
fn what_a_log_cannot_hold_is_played_on_chain_and_asked_once() -> Result {
    // An outsider's step, a list that is too long, a log that is, and a body that outlasts the window.
    let story = tell_story(&["aa", "end", ""], address("cy"), 0)?;
    assert_eq!(story.lines, ["aa"]);
    let story = tell_story(&["aa; end", "70000"], Address::ZERO, 0)?;
    assert_eq!(story.notes[2], U256::from(70_010));
    let story = tell_story(&["60000; end", "50000"], Address::ZERO, 0)?;
    assert_eq!(story.notes[2], U256::from(50_010));
    let story = tell_story(&["aa; end", "nap; bb"], Address::ZERO, 0)?;
    assert_eq!(story.lines, ["aa", "bb"]);
    Ok(())
}

#[test]
fn a_log_is_posted_before_its_replay_is_too_dear() -> Result {
    let story = tell_story(
        &["aa; cc; ee; gg; end", "bb; dd; ff; hh"],
        Address::ZERO,
        110,
    )?;
    // Each line takes 2.5 million gas. No time has passed, so there was no dispute.
    assert_eq!((story.lines.len(), blocks(&story)), (8, 4));
    Ok(())
}

#[test]
fn instances_play_several_channels_each_by_steps_or_together() -> Result {
    let chain = Chain::embedded();
    let ann = Party::named(&chain, "ann").answering(&"y;".repeat(9));
    let bo = Party::named(&chain, "bo").answering(&"y;".repeat(9));
    let mut host = Pennies::deploy(&ann)?;
    let guest = Pennies::attach(&bo, host.address())?;
    let mut games = [host.play(bo.address(), 2)?, host.play(bo.address(), 1)?];
    assert!(games[0].step()? && guest.instance(1)?.step()?);
    let open = guest.instances()?;
    assert_eq!(
        Vec::from_iter(open.iter().map(|it| it.is_mine)),
        [true, false]
    );
    assert_eq!(open[0].my_steps, ["guess"]);
    let mut joined = [guest.instance(1)?, guest.instance(2)?];
    while !host.instances()?.is_empty() {
        for game in games.iter_mut().chain(&mut joined) {
            game.step()?;
        }
    }
    assert_eq!((host.won(bo.address())?, blocks(&host)), (3, 6));
    assert_eq!(games[0].rounds, [0, 1, 2, 0, 1, 2]);

    let main = || play(&["ann", "bo"], Pennies::deploy);
    let end = rehearse(main, &[("ann", "play; bo; 1; y; y; y"), ("bo", "n; y; n")])?;
    let pennies = Pennies::attach(&end.party("cy"), end.contract())?;
    assert_eq!((pennies.won(address("ann"))?, blocks(&pennies)), (1, 3));
    Ok(())
}

/// Posts a log as a player would who cheats.
fn dispute_with_nothing(pennies: &mut Pennies, id: u64) -> Result {
    let terms = prisma_channel::Terms {
        chain_id: 0,
        contract: pennies.address(),
        instance: id,
        entry: 1,
    };
    let data = terms.settle(&[], &[], true).into();
    prisma::__private::transact_raw(pennies, data, U256::ZERO).map(drop)
}

#[test]
fn a_tower_answers_a_stale_log_for_a_player_who_is_away() -> Result {
    let chain = Chain::embedded();
    let ann = Party::named(&chain, "ann").answering("y; y");
    let bo = Party::named(&chain, "bo").answering("n");
    let mut host = Pennies::deploy(&ann.watched_by(address("cy")))?;
    let mut guest = Pennies::attach(&bo, host.address())?;
    let watching = Pennies::attach(&Party::named(&chain, "cy"), host.address())?;
    let mut tower = Watchtower::new(&watching, &[address("ann")]);
    let (mut game, mut joined) = (host.play(bo.address(), 1)?, guest.instance(1)?);
    assert!(game.step()? && joined.step()? && game.step()? && tower.look()?);
    drop((game, joined));
    dispute_with_nothing(&mut guest, 1)?;
    assert_eq!(watching.instances()?[0].steps, ["hide", "late"]);
    assert!(tower.look()?);
    assert_eq!(watching.instances()?[0].steps, ["show", "late"]);
    let sent = blocks(&watching);
    assert!(tower.look()? && blocks(&watching) == sent);
    Ok(())
}

#[test]
fn a_player_who_waits_for_something_else_answers_a_stale_log() -> Result {
    let chain = Chain::embedded();
    let ann = Party::named(&chain, "ann").answering("y");
    let bo = Party::named(&chain, "bo").answering("n");
    let mut host = Pennies::deploy(&ann.bearing_silence(Duration::MAX))?;
    let mut guest = Pennies::attach(&bo, host.address())?;
    let (mut game, mut joined) = (host.play(bo.address(), 1)?, guest.instance(1)?);
    assert!(game.step()? && joined.step()? && game.step()?);
    drop(joined);
    dispute_with_nothing(&mut guest, 1)?;
    let _entered = host.connection().enter();
    wait(100_000);
    assert_eq!(host.instances()?[0].steps, ["show", "late"]);
    Ok(())
}

#[test]
fn a_last_log_that_the_chain_refuses_gives_way_to_the_one_before() -> Result {
    let scripts = [("ann", "aa"), ("bo", "end"), ("cy", "")];
    let players = vec![address("ann"), address("bo")];
    let deploy = |party: &Party| Story::deploy(party, players, Address::ZERO, 0);
    let client = |story: &mut Story| {
        if me() != address("cy") {
            return story.run();
        }
        // It has its turn between the signing of the last message and the posting.
        story.lock(true)?;
        wait(300);
        assert_eq!((story.count()?, story.is_over()?), (1, false));
        story.lock(false)
    };
    let end = rehearse(|| play_with(&["ann", "bo", "cy"], deploy, client), &scripts)?;
    assert!(Story::attach(&end.party("cy"), end.contract())?.is_over);
    Ok(())
}
