//! The chair hands out a million votes at most. Each voter then gives theirs to one of four
//! proposals, until the deadline. Of proposals that tie, the first wins.

#[prisma::dapp]
pub mod ballot {
    const VOTES: U256 = 1_000_000;

    pub struct Ballot {
        #[cross]
        voters: Map<Address, Voter>,
        #[cross]
        tally: [U256; 4],
        #[cross]
        winner: u8,
    }

    #[co]
    #[cl]
    pub struct Voter {
        weight: U256,
        voted: bool,
        choice: u8,
    }

    #[co]
    impl Ballot {
        fn init(&mut self, deadline: U256) {
            let chair = sender();
            let mut issued: U256 = 0;
            loop {
                select! {
                    (voter, weight): (Address, U256) = await_cl(
                        "enrol", chair, || Some((maybe_ask("Whom?")?, ask("Weight?")))
                    ) => {
                        require(weight != 0 && weight <= VOTES - issued, "weight");
                        require(self.voters[voter].weight == 0, "known");
                        self.voters[voter].weight = weight;
                        issued += weight;
                    }
                    _ = await_cl("open", chair, || ()) => break,
                }
            }
            loop {
                select! {
                    choice: u8 = await_cl(
                        "vote", |a| now() < deadline && self.may_vote(a), || ask("Proposal?")
                    ) => {
                        require(choice < 4, "choice");
                        self.voters[sender()].voted = true;
                        self.voters[sender()].choice = choice;
                        self.tally[choice] += self.voters[sender()].weight;
                    }
                    _ = await_cl("close", |_| now() >= deadline, || ()) => break,
                }
            }
            for proposal in 1..4u8 {
                if self.tally[proposal] > self.tally[self.winner] {
                    self.winner = proposal;
                }
            }
        }

        fn may_vote(&self, who: Address) -> bool {
            self.voters[who].weight != 0 && !self.voters[who].voted
        }
    }
}
