//! Nim in a channel, in `init` and as instances. Whoever takes the last counter wins.

#[prisma::dapp]
pub mod nim {
    pub struct Nim {}

    #[co]
    impl Nim {
        #[payable]
        fn init(&mut self, guest: Address) {
            quiz(guest);
        }

        #[cross]
        #[payable]
        fn play(&mut self, guest: Address) {
            let (players, stake) = ([guest, sender()], value());
            await_stake("join", guest, stake);
            let winner = channel!(players, 86_400, {
                let (mut heap, mut turn) = (7u8, 0u8);
                loop {
                    let taken = await_cl("take", players[turn], || ask::<u8>("How many?"))
                        .within(3600, "late");
                    let Some(count) = taken else { break 1 - turn };
                    require(count > 0 && count <= heap.min(3), "count");
                    heap -= count;
                    if heap == 0 {
                        break turn;
                    }
                    turn = 1 - turn;
                }
            });
            players[winner].transfer(2 * stake);
        }
    }

    #[co]
    fn quiz(guest: Address) {
        let (host, prize) = (sender(), value());
        let is_right = channel!([host, guest], 600, {
            let word: String = await_cl("say", host, || ask("A word?"));
            let length: u8 = await_cl("measure", guest, || ask("Its length?"));
            word.len() == length as U256
        });
        (if is_right { guest } else { host }).transfer(prize);
    }
}
