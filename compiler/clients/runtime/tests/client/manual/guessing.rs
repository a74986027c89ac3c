use prisma::prelude::*;

#[prisma::dapp]
pub mod guessing {
    use prisma::prelude::*;

    pub struct Guessing {
        #[cross]
        won: bool,
        #[cl]
        secret: (u8, B256),
    }

    #[co]
    #[cl]
    fn seal(number: u8, salt: B256) -> B256 {
        keccak256(abi_encode(number, salt))
    }

    #[co]
    impl Guessing {
        fn init(&mut self, guest: Address) {
            let host = sender();
            let sealed: B256 = await_cl("commit", |a| a == host, || self.commit());
            let guess: u8 = await_cl("guess", |a| a == guest, || ask("Your guess?"));
            let (number, salt): (u8, B256) = await_cl("open", |a| a == host, || self.secret);
            require(seal(number, salt) == sealed, "not what was sealed");
            self.won = guess == number;
        }
    }

    #[cl]
    impl Guessing {
        fn commit(&mut self) -> B256 {
            self.secret = (ask("Your number?"), salt());
            seal(self.secret.0, self.secret.1)
        }
    }
}

fn main() -> Exit {
    play(&["alice", "bob"], |host| {
        guessing::Guessing::deploy(host, address_of("bob"))
    })
}

#[test]
fn a_right_guess_wins() -> Result {
    let end = rehearse(main, &[("alice", "7"), ("bob", "7")])?;
    assert!(guessing::Guessing::attach(&end.party("bob"), end.contract())?.won);
    Ok(())
}
