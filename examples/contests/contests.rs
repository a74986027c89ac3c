//! Anyone opens a contest, a rival enters it, and the judge's marks decide it.

#[prisma::dapp]
pub mod contests {
    /// Its variants share their storage.
    #[co]
    pub enum Contest {
        Unused,
        Open { host: Address },
        Entered { host: Address, rival: Address },
        Won { winner: Address },
    }

    pub struct Contests {
        #[co]
        judge: Address,
        #[co]
        all: Map<u32, Contest>,
    }

    #[co]
    impl Contests {
        fn init(&mut self) {
            self.judge = sender();
        }

        #[cross]
        fn open(&mut self, id: u32) {
            require(matches!(self.all[id], Contest::Unused), "phase");
            self.all[id] = Contest::Open { host: sender() };
        }

        #[cross]
        fn enter(&mut self, id: u32) {
            let Contest::Open { host } = self.all[id] else {
                revert("phase");
            };
            let rival = sender();
            self.all[id] = Contest::Entered { host, rival };
        }

        /// The host wins a tie.
        #[cross]
        fn decide(&mut self, id: u32, for_host: [u8; 5], for_rival: [u8; 5]) {
            let Contest::Entered { host, rival } = self.all[id] else {
                revert("phase");
            };
            require(sender() == self.judge, "sender");
            let has_host_won = score(&for_host) >= score(&for_rival);
            let winner = if has_host_won { host } else { rival };
            self.all[id] = Contest::Won { winner };
        }

        #[cross]
        fn winner(&self, id: u32) -> Address {
            match self.all[id] {
                Contest::Won { winner } => winner,
                _ => Address::ZERO,
            }
        }
    }

    /// The sum without the best mark.
    #[co]
    fn score(marks: &[u8]) -> u32 {
        let (mut sum, mut best) = (0, 0);
        for &mark in marks {
            sum += u32::from(mark);
            best = mark.max(best);
        }
        sum - u32::from(best)
    }
}
