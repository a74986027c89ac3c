//! The network: time, blocks, the pool, and the weather that a seed chooses for them.

use super::chain::{Block, Transaction};
use super::channels::Cheats;
use super::game::{Rival, selector};
use crate::support::address;
use fastrand::Rng;
use prisma::prelude::*;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

/// Ethereum's. The weather changes this often on any chain.
pub const BLOCK_TIME: Duration = Duration::from_secs(12);
pub const GWEI: u128 = 1_000_000_000;
/// No base fee is higher.
pub const HIGHEST_FEE: u128 = 200 * GWEI;

/// Each `f32` is a chance, for twelve seconds or for a request.
#[derive(Clone, Debug, Default)]
pub struct Weather {
    pub deepest_reorg: u64,
    pub reorg: f32,
    pub fee_spike: f32,
    pub dropped: f32,
    /// Another program sends a transaction with the same key.
    pub other_program: f32,
    pub outage: f32,
    /// The machine that answers is behind, or on a branch that has lost.
    pub lag: f32,
    pub error: f32,
    pub kill: f32,
    pub receipt_delay: Duration,
    pub refuses_batches: bool,
    pub refuses_overrides: bool,
    pub widest_log_range: Option<u64>,
    pub has_tracer: bool,
    /// Every third request is answered with 429 and `Retry-After: 1`.
    pub throttles: bool,
    /// Where it is not Ethereum's.
    pub block_time: Option<Duration>,
    /// How deep the finalized block is, if there is one.
    pub finality: Option<u64>,
    pub is_arbitrum: bool,
}

#[derive(Clone)]
pub struct World {
    pub random: Rng,
    pub weather: Weather,
    pub now: Duration,
    pub honest: Address,
    pub rival: Rival,
    /// The rival's move in the game that is played.
    pub attempt: fn(&Rival, Address, &Block) -> Option<Transaction>,
    /// In a game with a channel, they play in the rival's place.
    pub cheats: Option<Cheats>,
    /// How likely the rival is to try a move in a block.
    pub eagerness: f32,
    pub head: Arc<Block>,
    /// The head before the last reorganisation.
    pub orphan: Option<Arc<Block>>,
    /// The transactions of the honest party's key, by nonce.
    pub pool: BTreeMap<u64, Transaction>,
    /// The least tip that gets into a block.
    pub tip: u128,
    /// All that the honest party has sent.
    pub received: Vec<Transaction>,
    /// Where a local fork that says so has left its chain.
    pub fork: Option<B256>,
    pub away_until: Duration,
    pub quiet_until: Duration,
    /// When each request arrived.
    pub requests: Vec<Duration>,
    /// What the client has told its user.
    pub said: Vec<String>,
    /// A base fee that holds until a time, whatever the weather.
    pub spike: Option<(u128, Duration)>,
    pub block_time: Duration,
    rival_address: Address,
    base_fee: u128,
    next_weather: Duration,
    next_block: Duration,
}

impl Weather {
    /// Each kind of trouble is absent from many seeds, so that the others are not hidden by it.
    pub fn of(random: &mut Rng, deepest_reorg: u64) -> Weather {
        let mut maybe = |most: f32| {
            if random.bool() {
                most * random.f32()
            } else {
                0.0
            }
        };
        Weather {
            deepest_reorg,
            reorg: maybe(0.4),
            fee_spike: maybe(0.3),
            dropped: maybe(0.4),
            other_program: maybe(0.5),
            outage: maybe(0.05),
            lag: maybe(0.4),
            error: maybe(0.2),
            kill: maybe(0.04),
            receipt_delay: Duration::from_secs_f32(maybe(30.0)),
            refuses_batches: random.u8(..4) == 0,
            refuses_overrides: random.u8(..4) == 0,
            widest_log_range: random.bool().then(|| random.u64(1..20)),
            has_tracer: random.bool(),
            ..Weather::default()
        }
    }
}

impl World {
    pub fn new(random: Rng, weather: Weather, rival: Rival) -> World {
        let [honest, rival_address] = ["honest", "rival"].map(address);
        let mut first = Block::first([honest, rival_address], GWEI);
        first.l1_number = weather.is_arbitrum.then_some(0);
        let block_time = weather.block_time.unwrap_or(BLOCK_TIME);
        if rival.is_host {
            first.include(Rival::deployment(), false);
        }
        let mut world = World {
            random,
            weather: Weather::default(),
            now: Duration::ZERO,
            honest,
            rival,
            attempt: Rival::attempt,
            cheats: None,
            eagerness: 0.0,
            head: Arc::new(first),
            orphan: None,
            pool: BTreeMap::new(),
            tip: GWEI,
            received: Vec::new(),
            fork: None,
            away_until: Duration::ZERO,
            quiet_until: Duration::ZERO,
            requests: Vec::new(),
            rival_address,
            base_fee: GWEI,
            said: Vec::new(),
            spike: None,
            block_time,
            next_block: block_time,
            next_weather: BLOCK_TIME,
        };
        let start = Duration::from_millis(world.random.u64(60_000..120_000));
        world.pass(start);
        (world.weather, world.eagerness) = (weather, 0.6);
        world
    }

    pub fn happens(&mut self, chance: f32) -> bool {
        self.random.f32() < chance
    }

    pub fn pass(&mut self, time: Duration) {
        let until = self.now + time;
        assert!(until.as_secs() < 20_000, "the game does not end");
        while self.next_block <= until {
            self.now = self.next_block;
            self.next_block += self.block_time;
            self.run_other_program();
            if self.now >= self.next_weather {
                self.next_weather += BLOCK_TIME;
                self.make_weather();
            }
            self.mine();
            self.run_other_program();
        }
        self.now = until;
    }

    /// By the rules of geth's pool.
    pub fn submit(&mut self, transaction: Transaction) -> Result<(), &'static str> {
        let outbids = |new: u128, old: u128| new > old && new * 10 >= old * 11;
        match self.pool.get(&transaction.nonce) {
            _ if transaction.nonce < self.head.account(self.honest).nonce => Err("nonce too low"),
            Some(old) if old.hash == transaction.hash => Err("already known"),
            Some(old)
                if !outbids(transaction.cap, old.cap) || !outbids(transaction.tip, old.tip) =>
            {
                Err("replacement transaction underpriced")
            }
            _ => {
                self.pool.insert(transaction.nonce, transaction);
                Ok(())
            }
        }
    }

    /// A calm copy, from some blocks back.
    pub fn local_fork(&mut self) -> World {
        let head = self.head.below(self.random.u64(..4));
        World {
            weather: Weather {
                kill: 0.02,
                ..Weather::default()
            },
            fork: (self.random.u8(..4) > 0).then_some(head.hash),
            random: self.random.fork(),
            head,
            pool: BTreeMap::new(),
            received: Vec::new(),
            away_until: Duration::ZERO,
            ..self.clone()
        }
    }

    /// The block that took the honest party's first call of a function.
    pub fn block_of(&self, signature: &str) -> &Block {
        let call = (self.honest, selector(signature));
        let since = self.head.history().filter(|it| it.taken.contains(&call));
        since.last().unwrap()
    }

    pub fn free_nonce(&self, block: &Block) -> u64 {
        let unmined = block.account(self.honest).nonce;
        (unmined..).find(|it| !self.pool.contains_key(it)).unwrap()
    }

    fn run_other_program(&mut self) {
        if self.happens(self.weather.other_program) {
            let nonce = self.free_nonce(&self.head);
            let other = Transaction {
                hash: keccak256(self.random.u64(..).to_be_bytes()),
                nonce: nonce.saturating_sub(self.random.u64(..2)),
                cap: 100 * HIGHEST_FEE,
                tip: 100 * GWEI,
                ..Transaction::call(self.honest, Some(self.honest), 0, Vec::new())
            };
            let _ = self.submit(other);
            self.weather.other_program /= 2.0;
        }
    }

    fn make_weather(&mut self) {
        let weather = self.weather.clone();
        if self.happens(weather.fee_spike) {
            self.base_fee = (self.base_fee * self.random.u128(2..10)).min(HIGHEST_FEE);
            self.tip = GWEI * self.random.u128(1..4);
        }
        if self.happens(weather.outage) && self.away_until + BLOCK_TIME * 5 < self.now {
            self.away_until = self.now + Duration::from_secs(self.random.u64(..30));
        }
        if self.happens(weather.dropped) {
            self.pool.pop_first();
        }
        if weather.deepest_reorg > 0 && self.happens(weather.reorg) {
            self.reorganise(weather.deepest_reorg);
        }
    }

    /// The new branch is as long as the old. Not every transaction finds its way back to the pool.
    fn reorganise(&mut self, deepest: u64) {
        let (old, depth) = (self.head.clone(), self.random.u64(1..=deepest));
        self.head = old.below(depth);
        for block in old.history().take(depth as usize) {
            for (transaction, _) in &block.transactions {
                if transaction.from == self.honest && self.random.bool() {
                    self.pool.insert(transaction.nonce, transaction.clone());
                }
            }
        }
        while self.head.number < old.number {
            self.mine();
        }
        self.orphan = Some(old);
    }

    fn mine(&mut self) {
        let hash = keccak256(self.random.u64(..).to_be_bytes());
        let time = (self.block_time * (self.head.number as u32 + 1)).as_secs();
        let spike = self.spike.filter(|&(_, until)| self.now < until);
        let base_fee = spike.map_or(self.base_fee, |(fee, _)| fee);
        let mut block = Block::after(&self.head, hash, time, base_fee);
        // On a fast chain it tries about once a second.
        let eagerness = self.eagerness * self.block_time.as_secs_f32().min(1.0);
        if self.happens(eagerness) {
            if let Some(cheats) = &mut self.cheats {
                cheats.act(&mut block);
            } else if let Some(attempt) = (self.attempt)(&self.rival, self.rival_address, &block) {
                block.include(attempt, false);
            }
        }
        let tip = self.tip;
        let pays = |it: &Transaction| it.cap >= base_fee && it.tip.min(it.cap - base_fee) >= tip;
        let mut nonce = block.account(self.honest).nonce;
        while self.pool.get(&nonce).is_some_and(pays) {
            block.include(self.pool.remove(&nonce).unwrap(), true);
            nonce += 1;
        }
        self.pool = self.pool.split_off(&nonce);
        self.head = Arc::new(block);
    }
}
