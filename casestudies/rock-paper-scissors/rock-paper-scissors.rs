//! A challenger commits to a hand, the host replies, and the challenger opens in time or loses.

#[prisma::dapp]
pub mod rock_paper_scissors {
    const TIMEOUT: U256 = 3600;

    pub struct RockPaperScissors {
        #[cross]
        challenger: Address,
        #[cross]
        deadline: u64,
        #[cross]
        outcome: Outcome,
        #[cl]
        secret: (Hand, B256),
    }

    #[co]
    #[cl]
    pub enum Hand {
        Rock,
        Paper,
        Scissors,
    }

    #[co]
    #[cl]
    pub enum Outcome {
        Open,
        Draw,
        ChallengerWins,
        HostWins,
    }

    #[co]
    impl RockPaperScissors {
        fn init(&mut self) {
            let host = sender();
            let commitment: B256 = await_cl("commit", |a| a != host, || self.commit());
            self.challenger = sender();
            let reply: Hand = await_cl("reply", host, || ask("rock, paper or scissors?"));
            self.deadline = (now() + TIMEOUT) as u64;
            let opening: Option<(Hand, B256)> =
                await_cl("open", self.challenger, || self.secret).until(self.deadline, "timeout");
            self.outcome = opening.map_or(Outcome::HostWins, |(hand, salt)| {
                require(seal(hand, salt) == commitment, "commitment");
                // Each hand beats the one before it.
                match (hand as u8 + 3 - reply as u8) % 3 {
                    0 => Outcome::Draw,
                    1 => Outcome::ChallengerWins,
                    _ => Outcome::HostWins,
                }
            });
        }
    }

    #[co]
    #[cl]
    fn seal(hand: Hand, salt: B256) -> B256 {
        keccak256(abi_encode(hand, salt))
    }

    #[cl]
    impl RockPaperScissors {
        fn commit(&mut self) -> B256 {
            self.secret = (ask("rock, paper or scissors?"), salt());
            seal(self.secret.0, self.secret.1)
        }
    }
}

prisma::main!([host, challenger], rock_paper_scissors::RockPaperScissors());
