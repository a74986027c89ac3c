#[prisma::dapp]
pub mod coins {
    pub struct Coins {
        #[cross]
        owed: Map<Address, U256>,
    }

    #[co]
    impl Coins {
        #[cross]
        #[payable]
        fn toss(&mut self, heads: Sealed<bool>) {
            let (host, stake) = (sender(), value());
            let joined = await_stake("join", |a| a != host, stake).within(86_400, "alone");
            if joined.is_none() {
                self.owed[host] += stake;
                return;
            }
            let guest = sender();
            let call = await_cl("call", guest, || ask::<bool>("Heads?")).within(3600, "silent");
            let Some(call) = call else {
                self.owed[host] += 2 * stake;
                return;
            };
            let winner = match await_open("open", host, heads).within(3600, "late") {
                Some(heads) if heads != call => host,
                _ => guest,
            };
            self.owed[winner] += 2 * stake;
        }

        #[cross]
        fn withdraw(&mut self) {
            let amount = self.owed[sender()];
            self.owed[sender()] = 0;
            sender().transfer(amount);
        }
    }
}

prisma::main!([alice, bob], coins::Coins);

#[test]
fn a_right_call_wins_the_stake() -> prisma::Result {
    let scripts = [("alice", "toss; yes; 100"), ("bob", "yes; withdraw")];
    let end = prisma::rehearse(main, &scripts)?;
    assert_eq!(end.gained("bob").as_i64(), 100);
    Ok(())
}
