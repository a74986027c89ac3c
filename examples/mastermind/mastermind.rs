//! The maker commits to four pegs of six colours, and scores up to ten guesses: the pegs that are
//! in their place, and those that have only the colour. A false score loses.

#[prisma::dapp]
pub mod mastermind {
    type Pegs = [u8; 4];
    type Score = (u8, u8);

    pub struct Mastermind {
        #[cross]
        guesses: [Pegs; 10],
        #[cross]
        rounds: u8,
        #[cross]
        winner: Address,
        #[co]
        scores: [Score; 10],
        #[cl]
        secret: (Pegs, B256),
    }

    #[co]
    impl Mastermind {
        fn init(&mut self, breaker: Address) {
            let maker = sender();
            let commitment: B256 = await_cl("commit", maker, || self.commit());
            while self.rounds < 10 {
                let guess: Pegs = await_cl("guess", breaker, || ask("Guess?"));
                check(guess);
                self.guesses[self.rounds] = guess;
                let (placed, coloured): Score = await_cl("score", maker, || self.answer());
                require(placed <= 4 && coloured <= 4, "score");
                self.scores[self.rounds] = (placed, coloured);
                self.rounds += 1;
                if placed == 4 {
                    self.winner = breaker;
                    return;
                }
            }
            let (code, salt): (Pegs, B256) = await_cl("open", maker, || self.secret);
            require(seal(code, salt) == commitment, "commitment");
            check(code);
            self.winner = if self.truthful(code) { maker } else { breaker };
        }

        fn truthful(&self, code: Pegs) -> bool {
            for round in 0..10u8 {
                if score(code, self.guesses[round]) != self.scores[round] {
                    return false;
                }
            }
            true
        }
    }

    #[co]
    fn check(pegs: Pegs) {
        for colour in pegs {
            require(colour < 6, "colour");
        }
    }

    #[co]
    #[cl]
    fn score(code: Pegs, guess: Pegs) -> Score {
        let (mut placed, mut found): Score = (0, 0);
        let mut unmatched = [0u8; 6];
        for colour in code {
            unmatched[colour] += 1;
        }
        for i in 0..4u8 {
            if code[i] == guess[i] {
                placed += 1;
            }
            if unmatched[guess[i]] != 0 {
                unmatched[guess[i]] -= 1;
                found += 1;
            }
        }
        (placed, found - placed)
    }

    #[co]
    #[cl]
    fn seal(code: Pegs, salt: B256) -> B256 {
        keccak256(abi_encode(code, salt))
    }

    #[cl]
    impl Mastermind {
        fn commit(&mut self) -> B256 {
            self.secret = (ask("Code?"), salt());
            seal(self.secret.0, self.secret.1)
        }

        fn answer(&self) -> Score {
            score(self.secret.0, self.guesses[usize::from(self.rounds)])
        }
    }
}
