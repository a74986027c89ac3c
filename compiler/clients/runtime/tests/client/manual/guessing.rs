#[prisma::dapp]
pub mod guessing {
    pub struct Guessing {
        #[cross]
        won: bool,
    }

    #[co]
    impl Guessing {
        fn init(&mut self, guest: Address, sealed: Sealed<u8>) {
            let host = sender();
            let guess: u8 = await_cl("guess", guest, || ask("Your guess?"));
            self.won = guess == await_open("open", host, sealed);
        }
    }
}

prisma::main!([alice, bob], guessing::Guessing(bob, seal(ask("Number?"))));

#[test]
fn a_right_guess_wins() -> prisma::Result {
    let end = prisma::rehearse(main, &[("alice", "7"), ("bob", "7")])?;
    assert!(guessing::Guessing::attach(&end.party("bob"), end.contract())?.won);
    Ok(())
}
