//! Programs with channels.

#[prisma::dapp]
pub mod pennies {
    /// Matching pennies, with a channel for each set of rounds. The guest scores with a match.
    pub struct Pennies {
        #[cross]
        won: Map<Address, u8>,
        #[cl]
        pub rounds: Vec<u8>,
    }

    #[co]
    impl Pennies {
        #[cross]
        fn play(&mut self, guest: Address, sets: u8) {
            let players = [sender(), guest];
            for _ in 0..sets {
                let winner = channel!(players, 86_400, { self.set(players) });
                self.won[players[winner]] += 1;
            }
        }

        fn set(&mut self, players: [Address; 2]) -> u8 {
            let mut matches = 0u8;
            for round in 0..3u8 {
                let hidden: Option<Sealed<bool>> =
                    await_cl("hide", players[0], || seal(self.choose(round))).within(3600, "late");
                let Some(hidden) = hidden else { return 1 };
                let guess: Option<bool> =
                    await_cl("guess", players[1], || self.choose(round)).within(3600, "late");
                let Some(guess) = guess else { return 0 };
                let side = await_open("show", players[0], hidden).within(3600, "late");
                let Some(side) = side else { return 1 };
                matches += (side == guess) as u8;
            }
            (matches >= 2) as u8
        }
    }

    #[cl]
    impl Pennies {
        fn choose(&mut self, round: u8) -> bool {
            self.rounds.push(round);
            ask("Heads?")
        }
    }
}

#[prisma::dapp]
pub mod story {
    /// Any number of players add a line in turn, until one says "end". A judge may have the last word.
    pub struct Story {
        #[cross]
        lines: Vec<String>,
        #[cross]
        notes: Map<u32, U256>,
        #[cross]
        visits: u8,
        #[cross]
        is_locked: bool,
        #[cross]
        is_over: bool,
        #[cl]
        pub seen: Vec<(usize, U256)>,
    }

    #[co]
    impl Story {
        fn init(&mut self, players: Vec<Address>, judge: Address, weight: u32) {
            channel!(players, 600, {
                let mut turn = 0u32;
                loop {
                    let mover = players[turn as usize % players.len()];
                    let (line, padding): (String, Bytes) =
                        await_cl("add", mover, || self.write(turn));
                    require(line.len() > 1, "too short");
                    if line == "end" {
                        break;
                    }
                    turn += 1;
                    for index in 0..weight {
                        self.notes[turn * 1000 + index] = U256::MAX;
                    }
                    self.notes[turn] = padding.len() as U256 + 10;
                    self.lines.push(line);
                }
                if judge != Address::ZERO {
                    await_cl("approve", judge, || ());
                }
            });
            require(!self.is_locked, "locked");
            self.is_over = true;
        }

        #[cross]
        fn count(&self) -> usize {
            self.lines.len()
        }

        #[cross]
        fn visit(&mut self) {
            self.visits += 1;
        }

        #[cross]
        fn lock(&mut self, is_locked: bool) {
            self.is_locked = is_locked;
        }
    }

    #[cl]
    impl Story {
        fn write(&mut self, turn: u32) -> Result<(String, Bytes)> {
            assert_eq!(self.count()?, self.lines.len());
            self.seen.push((self.lines.len(), self.notes[turn]));
            let line: String = ask("Line?");
            let padding = vec![1; line.parse().unwrap_or(0)];
            if line == "nap" {
                wait(5000);
            }
            Ok((line, padding.into()))
        }
    }
}
