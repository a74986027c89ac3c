//! A client pays for all milestones ahead. The worker delivers each; the client approves it, or
//! objects and lets the arbiter rule. Whoever is then entitled to its fee collects it.

#[prisma::dapp]
pub mod milestones {
    pub struct Milestones {
        #[cross]
        settled: U256,
    }

    #[event]
    struct Delivered {
        milestone: U256,
        work: B256,
    }

    #[co]
    impl Milestones {
        #[payable]
        fn init(&mut self, worker: Address, arbiter: Address, count: U256) {
            require((1..=100).contains(&count) && value() % count == 0, "count");
            let (client, fee) = (sender(), value() / count);
            while self.settled < count {
                let work: B256 = await_cl("deliver", worker, || ask("The work's hash?"));
                emit(Delivered {
                    milestone: self.settled,
                    work,
                });
                let payee = select! {
                    _ = await_cl("approve", client, || ask::<bool>("Good?").then_some(())) => {
                        worker
                    }
                    _ = await_cl("object", client, || ()) => {
                        let good: bool = await_cl("rule", arbiter, || ask("Good?"));
                        if good { worker } else { client }
                    }
                };
                await_cl("collect", payee, || ());
                self.settled += 1;
                payee.transfer(fee);
            }
        }
    }
}
