//! Commit and reveal, with a step and a function that the contract would take twice.

#[prisma::dapp]
pub mod duel {
    use prisma::prelude::*;

    #[event]
    struct Moved {
        who: Address,
    }

    pub struct Duel {
        #[cross]
        staked: [bool; 2],
        #[cross]
        cheers: u8,
        #[cross]
        winner: Address,
        #[co]
        deadline: u64,
    }

    #[co]
    impl Duel {
        fn init(&mut self, guest: Address, period: u64) {
            let host = sender();
            while !(self.staked[0] && self.staked[1]) {
                await_paid("stake", |a| a == host || a == guest, || (1000, ()));
                self.staked[(sender() == guest) as u8] = true;
            }
            let sealed: B256 = await_cl("commit", |a| a == host, || ask("Commitment?"));
            self.moved(period);
            select! {
                guess: u8 = await_cl("guess", |a| a == guest, || ask("Guess?")) => {
                    self.moved(period);
                    select! {
                        (number, salt): (u8, B256) = await_cl("open", |a| a == host, || ask("Secret?")) => {
                            require(keccak256(abi_encode(number, salt)) == sealed, "not what was sealed");
                            self.winner = if guess == number { guest } else { host };
                        }
                        _ = await_cl("forfeit", |a| a == guest && self.is_late(), || ()) => {
                            self.winner = guest;
                        }
                    }
                }
                _ = await_cl("cancel", |a| a == host && self.is_late(), || ()) => {
                    self.winner = host;
                }
            }
            await_cl("payout", |a| a == self.winner, || ());
            self.winner.transfer(balance());
        }

        #[cross]
        fn cheer(&mut self) {
            self.cheers += 1;
            emit(Moved { who: sender() });
        }

        fn moved(&mut self, period: u64) {
            self.deadline = now() as u64 + period;
            emit(Moved { who: sender() });
        }

        fn is_late(&self) -> bool {
            now() >= self.deadline as U256
        }
    }
}
