//! Channels on anvil, with each party in a thread and TCP between them.

use super::games::pennies::Pennies;
use super::games::story::Story;
use super::{NAMES, dispute_with_nothing};
use crate::support::{Network, address};
use prisma::prelude::*;
use prisma::{Error, Instance, Party, Watchtower};
use std::fs;
use std::path::PathBuf;
use std::thread;
use std::time::{Duration, Instant};

/// Parties that listen, and know where the others do.
fn linked<const N: usize>(network: &Network, scripts: [&str; N]) -> Result<[Party; N]> {
    let parties: [Party; N] = std::array::from_fn(|seat| {
        network.anvil.fund(address(NAMES[seat]));
        network.party(NAMES[seat]).answering(scripts[seat])
    });
    for party in &parties {
        let socket = party.listen("127.0.0.1:0")?.to_string();
        let mut others = parties.iter().filter(|it| it.address() != party.address());
        others.try_for_each(|it| it.add_peer(&socket))?;
    }
    Ok(parties)
}

fn until(mut is_done: impl FnMut() -> Result<bool>) -> Result {
    let start = Instant::now();
    while !is_done()? {
        assert!(start.elapsed().as_secs() < 60, "the wait timed out");
        thread::sleep(Duration::from_millis(10));
    }
    Ok(())
}

/// Plays until the host has shown its first penny, and no further.
fn first_round(game: &mut Instance<Pennies>, joined: &mut Instance<Pennies>) -> Result {
    until(|| Ok(game.step()? && joined.step()? && joined.rounds == [0]))?;
    until(|| Ok(game.step()? && game.instances()?[0].steps[0] == "show"))
}

fn saved_log(network: &Network, contract: Address, name: &str) -> PathBuf {
    let folder = format!("31337-{contract:#x}-{:#x}", address(name));
    (network.folder.path().join(folder)).join("channel-1-1.jsonl")
}

#[test]
fn three_players_send_one_transaction_while_others_use_the_contract() -> Result {
    let network = Network::start();
    let parties = linked(&network, ["aa; dd", "x; bb; end", "cc"])?;
    let players = Vec::from(NAMES.map(address));
    let contract = Story::deploy(&parties[0], players, Address::ZERO, 0)?.address();
    let mut visitor = Story::attach(&network.party("alice"), contract)?;
    let play = |party| -> Result<Story> {
        let mut story = Story::attach(party, contract)?;
        story.run().map(|()| story)
    };
    let [ann, bo, _] = thread::scope(|scope| {
        let threads = parties.each_ref().map(|it| scope.spawn(|| play(it)));
        (0..5).for_each(|_| visitor.visit().unwrap());
        threads.map(|it| it.join().unwrap().unwrap())
    });
    assert_eq!(ann.lines, ["aa", "bb", "cc", "dd"]);
    assert_eq!(bo.seen, [1, 4].map(|lines| (lines, U256::from(10))));
    let sent = NAMES.map(|it| network.anvil.sent_by(address(it), "pending"));
    assert_eq!((sent, ann.visits()?), ([1, 1, 0], 5));
    Ok(())
}

#[test]
fn a_tower_holds_what_it_is_sent_or_finds_saved() -> Result {
    for is_sent in [true, false] {
        let network = Network::start();
        let [ann, bo, cy] = linked(&network, ["y", "n", ""])?;
        let elsewhere = network.folder.path().join("tower");
        let (ann, cy) = match is_sent {
            true => (ann.watched_by(cy.address()), cy.saving_in(elsewhere)),
            false => (ann, cy),
        };
        let mut host = Pennies::deploy(&ann)?;
        let mut guest = Pennies::attach(&bo, host.address())?;
        let watching = Pennies::attach(&cy, host.address())?;
        let (mut game, mut joined) = (host.play(bo.address(), 1)?, guest.instance(1)?);
        first_round(&mut game, &mut joined)?;
        dispute_with_nothing(&mut guest, 1)?;
        let mut tower = Watchtower::new(&watching, &[ann.address()]);
        until(|| Ok(tower.look()? && watching.instances()?[0].steps[0] == "show"))?;
        assert_eq!(network.anvil.sent_by(ann.address(), "pending"), 2);
    }
    Ok(())
}

#[test]
fn a_log_of_version_1_opens_and_a_damaged_or_newer_one_is_refused() -> Result {
    let network = Network::start();
    let [ann, bo] = linked(&network, ["y", "n"])?;
    let mut host = Pennies::deploy(&ann)?;
    let id = host.play(bo.address(), 1)?.id();
    let file = saved_log(&network, host.address(), "bo");
    fs::create_dir_all(file.parent().unwrap()).unwrap();
    let guest = Pennies::attach(&bo, host.address())?;
    let saved = include_str!("../../state/channel-1.jsonl");
    for (text, fault) in [
        (saved.replace("\"version\":1", "\"version\":2"), "version 2"),
        (saved.replacen("signed", "singed", 1), "damaged at line 2"),
    ] {
        fs::write(&file, text).unwrap();
        let refusal = guest.instance(id)?.step();
        assert!(matches!(refusal, Err(Error::State(_, why)) if why.contains(fault)));
    }
    // A crash has cut off its last line. The guess in it was never countersigned.
    fs::write(&file, format!("{saved}{{\"certified\":[[")).unwrap();
    let mut joined = guest.instance(id)?;
    dispute_with_nothing(&mut host, id)?;
    until(|| Ok(joined.step()? && host.instances()?[0].steps[0] == "guess"))?;
    network.anvil.call("evm_increaseTime", "86500");
    network.anvil.call("evm_mine", "");
    until(|| Ok(joined.step()? && host.instances()?[0].steps[0] == "show"))?;
    assert_eq!(joined.rounds, [0]);
    Ok(())
}
