//! The simulated game, and the rival who plays it against the client under test.

use super::chain::{Block, Transaction};
use crate::support::address;
use prisma::prelude::*;

pub const STAKE: u64 = 1000;
/// The seconds that a party has for a move.
pub const PERIOD: u64 = 600;
/// What a rival host seals, and so what an honest guest guesses.
const KNOWN_NUMBER: u8 = 7;

/// Commit and reveal, with a step and a function that the contract would take twice.
#[prisma::dapp]
pub mod duel {
    use prisma::prelude::*;

    #[event]
    struct Moved {
        who: Address,
    }

    pub struct Duel {
        #[cross]
        cheers: u8,
        #[co]
        tickets: u64,
        #[co]
        winner: Address,
        #[co]
        deadline: u64,
        #[cl]
        has_staked: bool,
        #[cl]
        secret: (u8, B256),
    }

    #[co]
    impl Duel {
        fn init(&mut self, guest: Address, period: u64) {
            let (host, mut staked) = (sender(), [false; 2]);
            while !(staked[0] && staked[1]) {
                await_paid("stake", |a| a == host || a == guest, || self.stake());
                staked[(sender() == guest) as u8] = true;
            }
            let sealed: B256 = await_cl("commit", |a| a == host, || self.commit());
            self.moved(period);
            select! {
                guess: u8 = await_cl("guess", |a| a == guest, || super::KNOWN_NUMBER) => {
                    self.moved(period);
                    select! {
                        (number, salt): (u8, B256) = await_cl("open", |a| a == host, || self.secret) => {
                            require(keccak256(abi_encode(number, salt)) == sealed, "not what was sealed");
                            self.winner = if guess == number { guest } else { host };
                        }
                        _ = await_cl("forfeit", |a| a == guest && self.is_late(), || ()) => {
                            self.winner = guest;
                        }
                    }
                }
                _ = await_cl("cancel", |a| a == host && self.is_late(), || ()) => {
                    self.winner = host;
                }
            }
            await_cl("payout", |a| a == self.winner, || ());
            self.winner.transfer(balance());
        }

        #[cross]
        fn cheer(&mut self) -> u64 {
            self.cheers += 1;
            emit(Moved { who: sender() });
            self.draw()
        }

        /// After the game the rival keeps drawing, so no trial of `cheer` can tell its result.
        #[cross]
        fn draw(&mut self) -> u64 {
            self.tickets += 1;
            self.tickets
        }

        fn moved(&mut self, period: u64) {
            self.deadline = now() as u64 + period;
            emit(Moved { who: sender() });
        }

        fn is_late(&self) -> bool {
            now() >= self.deadline as U256
        }
    }

    #[cl]
    impl Duel {
        fn stake(&mut self) -> Option<(U256, ())> {
            let is_first = !std::mem::replace(&mut self.has_staked, true);
            is_first.then(|| (U256::from(super::STAKE), ()))
        }

        /// Each run of it has another secret, whose number is never 0.
        fn commit(&mut self) -> B256 {
            let entropy: u64 = ask("Entropy?");
            self.secret = ((entropy % 255) as u8 + 1, keccak256(entropy.to_be_bytes()));
            keccak256(abi_encode(self.secret.0, self.secret.1))
        }
    }
}

/// It guesses wrongly or is guessed rightly, so it wins only by the other's faults.
#[derive(Clone, Default)]
pub struct Rival {
    pub is_host: bool,
    /// Whether it lets its last move time out.
    pub falls_silent: bool,
    /// Whether it uses a number that has reached the node.
    pub eavesdrops: bool,
    pub overheard: Option<u8>,
}

impl Rival {
    pub fn overhear(&mut self, data: &[u8]) {
        if self.eavesdrops && data.starts_with(&selector("open(uint8,bytes32)")) {
            self.overheard = Some(data[35]);
        }
    }

    pub fn deployment() -> Transaction {
        let arguments = abi_encode!(address("honest"), PERIOD);
        let creation = <duel::Duel as prisma::Dapp>::CONTRACT.creation;
        Transaction::call(address("rival"), None, 0, [creation, &arguments].concat())
    }

    /// What it tries after a block, whether or not the contract will take it.
    pub fn attempt(&self, rival: Address, after: &Block) -> Option<Transaction> {
        let has = |signature| after.taken.iter().any(|(_, it)| *it == selector(signature));
        let opening = abi_encode!(KNOWN_NUMBER, B256::ZERO);
        let (signature, arguments, value) = match self.is_host {
            _ if !after.taken.contains(&(rival, selector("stake()"))) => {
                ("stake()", Bytes::new(), STAKE)
            }
            _ if has("payout()") => ("draw()", Bytes::new(), 0),
            _ if has("open(uint8,bytes32)") || has("forfeit()") || has("cancel()") => {
                ("payout()", Bytes::new(), 0)
            }
            true if !has("commit(bytes32)") => ("commit(bytes32)", keccak256(opening).into(), 0),
            true if !has("guess(uint8)") => ("cancel()", Bytes::new(), 0),
            false if has("guess(uint8)") => ("forfeit()", Bytes::new(), 0),
            _ if self.falls_silent => return None,
            true => ("open(uint8,bytes32)", opening, 0),
            false => ("guess(uint8)", abi_encode!(self.overheard.unwrap_or(0)), 0),
        };
        let data = [&selector(signature)[..], &arguments].concat();
        Some(Transaction {
            hash: keccak256(after.hash),
            ..Transaction::call(rival, Some(*after.contracts.first()?), value, data)
        })
    }
}

pub fn selector(signature: &str) -> [u8; 4] {
    keccak256(signature)[..4].try_into().unwrap()
}
