//! Commit, guess and reveal in a channel, for any number of players.

use prisma::prelude::*;

pub const WINDOW: u64 = 600;
pub const ROUNDS: usize = 2;

/// Each chosen message says what its sender has `seen`, and the contract logs what was really there.
#[prisma::dapp]
pub mod bluff {
    #[event]
    struct Played {
        key: B256,
        is_informed: bool,
    }

    pub struct Bluff {
        #[cross]
        history: B256,
        #[cross]
        turn: u8,
        #[cross]
        late: Address,
        #[co]
        pokes: u8,
        #[co]
        jammed_until: u64,
        #[co]
        ballast: Vec<U256>,
        #[cl]
        pub turns: Vec<u8>,
    }

    #[co]
    impl Bluff {
        fn init(&mut self, players: Vec<Address>, window: u64, weight: u8) {
            let host = sender();
            self.history = await_cl("join", |a| a != host, || B256::ZERO);
            let late = channel!(players, window, { self.rounds(&players, weight) });
            require(now() > self.jammed_until as U256, "jammed");
            self.late = late;
        }

        /// Gives the player who has timed out, if any.
        fn rounds(&mut self, players: &Vec<Address>, weight: u8) -> Address {
            for round in 0..2usize {
                let hider = players[round];
                let hidden: Option<(B256, Sealed<u64>)> =
                    await_cl("hide", hider, || (self.history, seal(self.choose())))
                        .within(600, "lapse");
                let Some((seen, sealed)) = hidden else {
                    return hider;
                };
                self.note(keccak256(abi_encode(seen, sealed)), seen, weight);
                for offset in 1..players.len() {
                    let guesser = players[(round + offset) % players.len()];
                    let guess: Option<(B256, u64)> =
                        await_cl("guess", guesser, || (self.history, self.choose()))
                            .within(600, "lapse");
                    let Some((seen, number)) = guess else {
                        return guesser;
                    };
                    require(number > 0, "number");
                    self.note(keccak256(abi_encode(seen, number)), seen, weight);
                }
                let shown = await_open("show", hider, sealed).within(600, "lapse");
                let Some(number) = shown else { return hider };
                self.note(keccak256(abi_encode(number)), self.history, weight);
            }
            Address::ZERO
        }

        fn note(&mut self, key: B256, seen: B256, weight: u8) {
            let is_informed = seen == self.history;
            emit(Played { key, is_informed });
            self.history = keccak256(abi_encode(self.history, key));
            self.turn += 1;
            for _ in 0..weight {
                self.ballast.push(U256::MAX);
            }
        }

        /// Its field shares a slot with those of the channel.
        #[cross]
        fn poke(&mut self) -> u8 {
            self.pokes = self.pokes % 200 + 1;
            self.pokes
        }

        /// Makes the code after the block revert for as long as a window lasts.
        #[cross]
        fn jam(&mut self) {
            self.jammed_until = now() as u64 + 600;
        }
    }

    #[cl]
    impl Bluff {
        fn choose(&mut self) -> u64 {
            self.turns.push(self.turn);
            super::super::think()
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Step {
    Hide,
    Guess,
    Show,
}

/// The step of a turn and its mover's seat, unless the game is over.
pub fn turn(index: usize, players: usize) -> Option<(Step, usize)> {
    let (round, offset) = (index / (players + 1), index % (players + 1));
    let step = match offset {
        0 => Step::Hide,
        _ if offset == players => Step::Show,
        _ => Step::Guess,
    };
    (round < ROUNDS).then_some((step, (round + offset) % players))
}

impl Step {
    pub fn signature(self) -> &'static str {
        match self {
            Step::Hide => "hide(bytes32,bytes32)",
            Step::Guess => "guess(bytes32,uint64)",
            Step::Show => "show(uint64,bytes32)",
        }
    }

    /// The arguments of a message in a log, as a transaction has them.
    pub fn arguments(self, message: &[u8]) -> Vec<u8> {
        match self {
            Step::Hide => message[1..].into(),
            Step::Guess => [&message[1..33], &[0; 24], &message[33..]].concat(),
            Step::Show => [&[0; 24], &message[1..]].concat(),
        }
    }

    /// What the contract logs for a message.
    pub fn key(self, message: &[u8]) -> B256 {
        keccak256(&self.arguments(message)[..if self == Step::Show { 32 } else { 64 }])
    }
}
