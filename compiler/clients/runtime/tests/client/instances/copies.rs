//! A commitment that a rival copies into another instance.

use crate::support::{Network, address};
use prisma::prelude::*;
use prisma::{Chain, Instance, Party};
use shows::Shows;

#[prisma::dapp]
mod shows {
    pub struct Shows {
        #[cross]
        kept: Sealed<u8>,
        #[cross]
        shown: u8,
    }

    #[co]
    impl Shows {
        fn init(&mut self, kept: Sealed<u8>) {
            self.kept = kept;
        }

        #[cross]
        fn keep(&mut self, kept: Sealed<u8>) {
            require(!kept.is_zero() && self.shown != 1, "closed");
            self.kept = kept;
        }

        #[cross]
        fn show(&mut self, sealed: Sealed<u8>) {
            let _ = await_open("open", Anyone, sealed).within(3600, "late");
            self.shown += 1;
        }

        #[cross]
        fn draw(&mut self) {
            let sealed: Sealed<u8> = await_cl("hide", Anyone, || seal(7u8));
            self.kept = sealed;
            await_open("reveal", Anyone, sealed);
        }

        #[cross]
        fn draw_off_chain(&mut self, other: Address) {
            let players = [sender(), other];
            channel!(players, 600, {
                let sealed: Sealed<u8> = await_cl("put", players[0], || seal(7u8));
                self.kept = sealed;
                await_cl("nod", players[1], || ());
                await_open("tell", players[0], sealed);
            });
        }
    }
}

/// Whether a turn in a game of `show` opens its commitment.
fn opens(game: &mut Instance<Shows>) -> Result<bool> {
    assert!(game.step()?);
    Ok(!game.step()?)
}

fn only_copies_stay_sealed(alice: impl Fn() -> Party, bob: &Party) -> Result {
    let [first, second, third] = [1, 2, 3u8].map(|it| alice().seal(it).unwrap());
    let mut host = Shows::deploy(&alice(), first)?;
    let contract = host.address();
    let mut rival = Shows::attach(bob, contract)?;
    let restarted = |id| Shows::attach(&alice(), contract)?.instance(id);
    let mut copy = |sealed| restarted(rival.show(sealed)?.id());

    let own = host.show(second)?.id();
    let mut copied = copy(second)?;
    assert!(!opens(&mut copied)?, "the argument of a start");
    assert!(opens(&mut restarted(own)?)?);
    assert!(host.keep(second).is_err());
    assert!(opens(&mut copied)?, "its own game has ended");

    let mut joined = restarted(Shows::attach(bob, contract)?.draw()?.id())?;
    assert!(joined.step()?);
    assert!(!opens(&mut copy(host.kept()?)?)?, "the message of a step");
    assert!(opens(&mut restarted(joined.id())?)?);

    host.show(first)?;
    assert!(opens(&mut copy(first)?)?, "it was in the deployment");
    host.show(third)?.keep(third)?;
    assert!(opens(&mut copy(third)?)?, "it was in a plain call");
    Ok(())
}

#[test]
fn a_copy_is_not_opened_on_the_embedded_chain() -> Result {
    let chain = Chain::embedded();
    let alice = Party::named(&chain, "alice");
    only_copies_stay_sealed(|| alice.clone(), &Party::named(&chain, "bob"))
}

#[test]
fn a_copy_is_not_opened_on_a_node() -> Result {
    let network = Network::start();
    only_copies_stay_sealed(|| network.party("alice"), &network.party("bob"))
}

#[test]
fn a_copy_from_a_channel_is_not_opened() -> Result {
    let chain = Chain::embedded();
    let [alice, bob] = ["alice", "bob"].map(|it| Party::named(&chain, it));
    let mut host = Shows::deploy(&alice, Sealed::default())?;
    let mut rival = Shows::attach(&bob, host.address())?;
    let mut own = host.draw_off_chain(address("bob"))?;
    let mut theirs = rival.instance(own.id())?;
    for _ in 0..4 {
        if theirs.kept.is_zero() {
            assert!(own.step()? && theirs.step()?);
        }
    }
    assert_eq!(alice.secret(theirs.kept)?, Some(7));
    assert!(!opens(&mut host.instance(rival.show(theirs.kept)?.id())?)?);
    Ok(())
}

#[test]
fn a_commitment_follows_its_start_to_another_id() -> Result {
    let network = Network::start();
    let alice = network.party("alice");
    let sealed = alice.seal(1u8)?;
    let contract = Shows::deploy(&alice, Sealed::default())?.address();
    let attach = |name| Shows::attach(&network.party(name), contract);
    network.anvil.call("evm_snapshot", "");
    assert_eq!(attach("alice")?.show(sealed)?.id(), 1);
    network.anvil.call("evm_revert", r#""0x0""#);
    for id in [1, 2] {
        assert_eq!(attach("bob")?.show(sealed)?.id(), id);
    }
    let host = attach("alice")?;
    assert!(!opens(&mut host.instance(1)?)?);

    let folder = format!("31337-{contract:#x}-{:#x}", alice.address());
    let file = (network.folder.path().join(folder)).join(format!("sealed-{sealed}.json"));
    let written = std::fs::read(&file).unwrap();
    std::fs::write(&file, include_str!("../../state/sealed-1.json")).unwrap();
    assert!(opens(&mut host.instance(2)?)?, "version 1 is read");
    std::fs::write(&file, written).unwrap();
    assert!(opens(&mut host.instance(3)?)?);
    Ok(())
}
