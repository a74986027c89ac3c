//! A commit/reveal game for equal stakes. The host seals a number, the guest guesses it, the host
//! opens it, and the winner collects. Whoever stays silent for `period` seconds can be timed out.

#[prisma::dapp(pins = "tests/pins")]
pub mod guessing {
    use prisma::prelude::*;

    #[event]
    struct Moved {
        #[indexed]
        who: Address,
    }

    pub struct Guessing {
        #[cross]
        winner: Address,
        #[cross]
        deadline: U256,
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
        fn init(&mut self, guest: Address, period: U256) {
            let host = sender();
            let sealed: B256 = await_paid("commit", |a| a == host, || self.commit());
            let stake = value();
            self.moved(period);
            select! {
                guess: u8 = await_paid("guess", |a| a == guest, || (stake, ask("Your guess?"))) => {
                    require(value() == stake, "stake");
                    self.moved(period);
                    select! {
                        (number, salt): (u8, B256) = await_cl("open", |a| a == host, || self.secret) => {
                            require(seal(number, salt) == sealed, "not what was sealed");
                            self.winner = if guess == number { guest } else { host };
                        }
                        _ = await_cl("forfeit", |a| a == guest && now() >= self.deadline, || ()) => {
                            self.winner = guest;
                        }
                    }
                }
                _ = await_cl("cancel", |a| a == host && now() >= self.deadline, || ()) => {
                    self.winner = host;
                }
            }
            await_cl("payout", |a| a == self.winner, || ());
            self.winner.transfer(balance());
        }

        fn moved(&mut self, period: U256) {
            self.deadline = now() + period;
            emit(Moved { who: sender() });
        }
    }

    #[cl]
    impl Guessing {
        fn commit(&mut self) -> (U256, B256) {
            let (stake, number): (U256, u8) = ask("Stake and number?");
            self.secret = (number, salt());
            (stake, seal(self.secret.0, self.secret.1))
        }

        pub fn client(&mut self) -> Result {
            self.run()?;
            println!("Winner: {}", self.winner);
            println!("Moves: {}", self.events::<Moved>()?.len());
            Ok(())
        }
    }
}
