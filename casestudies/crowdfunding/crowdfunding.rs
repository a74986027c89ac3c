//! Anyone funds until the deadline. Then the owner is paid, or the backers take their refunds.

#[prisma::dapp]
pub mod crowdfunding {
    pub struct Crowdfunding {
        #[cross]
        goal: u128,
        #[cross]
        deadline: U256,
        /// The sum of the pledges. Unlike the balance, nobody can raise it by forcing Ether in.
        #[cross]
        total: u128,
        #[cross]
        pledges: Map<Address, U256>,
    }

    #[co]
    impl Crowdfunding {
        fn init(&mut self, goal: u128, duration: U256) {
            let owner = sender();
            self.goal = goal;
            self.deadline = now() + duration;
            loop {
                select! {
                    _ = await_paid("fund", |_| now() < self.deadline, || {
                        let is_new = self.pledges[me()].is_zero();
                        Some((is_new.then(|| maybe_ask("How much?"))??, ()))
                    }) => {
                        // All the Ether there is fits into 128 bits.
                        self.total = self.total.wrapping_add(value() as u128);
                        self.pledges[sender()] = self.pledges[sender()].wrapping_add(value());
                    }
                    _ = await_cl("close", |_| now() >= self.deadline, || ()) => break,
                }
            }
            if self.total >= self.goal {
                return owner.transfer(balance());
            }
            while self.total != 0 {
                await_cl("refund", |a| self.pledges[a] != 0, || ());
                let pledge = self.pledges[sender()];
                self.total = self.total.wrapping_sub(pledge as u128);
                self.pledges[sender()] = 0;
                sender().transfer(pledge);
            }
        }
    }

    #[spec]
    impl Crowdfunding {
        #[invariant]
        fn the_pledges_are_there(&self) -> bool {
            ended() || self.pledges.sum() == self.total && balance() >= self.total as U256
        }

        #[rule]
        fn a_backer_gets_the_refund(&mut self, backer: Address) {
            let (pledge, before) = (self.pledges[backer], balance_of(backer));
            assume(awaiting("refund") && pledge > 0 && !has_code(backer));
            assert!(tx(backer, 0).refund());
            assert!(balance_of(backer) == before + pledge);
        }
    }
}

prisma::main!([alice, bob, carol], crowdfunding::Crowdfunding(100, 3600));
