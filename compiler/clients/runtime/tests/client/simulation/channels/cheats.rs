//! All the other players, who share their keys and whatever the honest one has signed.

use super::super::chain::{Block, Transaction};
use super::super::game::selector;
use super::super::provider::CHAIN_ID;
use super::game::{Step, turn};
use alloy_primitives::Signature;
use fastrand::Rng;
use prisma::Key;
use prisma::prelude::*;
use prisma_channel::{Compact, Terms, compact, signer};

const UNSIGNED: Compact = [B256::ZERO; 2];
const NUMBER: u64 = 7;
pub const SETTLE: &str = "settle(bytes,(bytes32,bytes32)[],bool)";

type Log = Vec<Vec<u8>>;
type Notice = (u64, Vec<Compact>, Bytes, Vec<Compact>);

/// What they do from some turn on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Plan {
    PlayFair,
    Stall,
    /// They keep back a signature: on the honest player's message, or the third on their own.
    Withhold,
    /// They ask for signatures on two messages for one turn, and later post the first.
    Equivocate,
    /// After a move of the honest player they dispute with an old log, and go on signing.
    Rewind,
    /// The same once the last message is signed, while the code after the block reverts.
    Jam,
    /// They send a message that the contract refuses, or one that is not signed or not whole.
    Spoil,
}

#[derive(Clone)]
pub struct Cheats {
    pub keys: Vec<Key>,
    /// That of the honest player.
    pub seat: usize,
    pub plan: Plan,
    /// The logs that end in a message of the honest player, which has thus left its process.
    pub given: Vec<Log>,
    /// The notice that the honest player can read.
    pub notice: Option<Bytes>,
    /// Once they want a window.
    pub dispute: Option<Log>,
    from_turn: usize,
    /// How they spoil a message.
    flaw: u8,
    moves_on_chain: bool,
    /// For each block, the chance that they post the newest log.
    posting: f32,
    random: Rng,
    contract: Address,
    /// All that they have proposed or heard.
    known: Vec<Log>,
    /// With the honest player's signature.
    signed: Vec<(Log, Compact)>,
    /// Those that it must not sign.
    spoilt: Vec<Log>,
    has_equivocated: bool,
}

impl Cheats {
    pub fn new(mut random: Rng) -> Cheats {
        use Plan::*;
        let mut keys = Vec::from_iter(["rival", "third"].map(Key::named));
        keys.truncate(random.usize(1..=2));
        let seat = random.usize(..=keys.len());
        keys.insert(seat, Key::named("honest"));
        let plans = [PlayFair, Stall, Withhold, Equivocate, Rewind, Jam, Spoil];
        Cheats {
            seat,
            plan: random.choice(plans).unwrap(),
            given: Vec::new(),
            notice: None,
            dispute: None,
            from_turn: random.usize(..=2 * (keys.len() + 1)),
            flaw: random.u8(..6),
            moves_on_chain: random.u8(..8) > 0,
            posting: random.choice([0.0, 0.0, 0.02, 0.3]).unwrap(),
            keys,
            random,
            contract: Address::ZERO,
            known: vec![Log::new()],
            signed: Vec::new(),
            spoilt: Vec::new(),
            has_equivocated: false,
        }
    }

    pub fn hear(&mut self, notice: &[u8]) {
        let (length, certificate, message, signatures): Notice = abi_decode(notice);
        let mut alike = self.known.clone();
        alike.retain(|it| it.concat().len() as u64 == length);
        if alike.len() > 1 {
            let honest = Some(self.keys[self.seat].address());
            alike.retain(|it| signer(self.digest(it), certificate[self.seat]) == honest);
        }
        let mut log = alike.pop().expect("the honest player's log is a known one");
        let mut is_news = self.notice.is_none();
        if !log.is_empty() {
            is_news |= self.note(&log, certificate[self.seat]);
        }
        if !message.is_empty() {
            log.push(message.into());
            is_news |= self.note(&log, signatures[self.seat]);
        }
        if is_news {
            self.answer(log);
        }
    }

    /// Adds their transactions to a block. Those that fail are left out.
    pub fn act(&mut self, block: &mut Block) {
        let Some(&contract) = block.contracts.first() else {
            return;
        };
        self.contract = contract;
        let rival = Key::named("rival").address();
        let has = |signature| block.taken.iter().any(|it| it.1 == selector(signature));
        let call = |signature, arguments: &[u8]| [&selector(signature)[..], arguments].concat();
        let earlier = block.parent.iter().flat_map(|it| it.history());
        let played: usize = earlier.map(|it| it.logs.len()).sum();
        let mut calls = Vec::new();
        if !has("join(bytes32)") {
            calls.push((rival, call("join(bytes32)", &block.hash[..])));
        } else if let Some(log) = self.dispute.clone()
            && !block.taken.contains(&(rival, selector(SETTLE)))
        {
            let jams = self.plan == Plan::Jam && !has(SETTLE);
            calls.extend(jams.then(|| (rival, call("jam()", &[]))));
            calls.push((rival, self.settle(&log, true)));
        } else if let Some((log, _)) = self.signed.last().cloned()
            && self.random.f32() < self.posting
        {
            calls.push((Address::repeat_byte(1), self.settle(&log, false)));
        } else if self.random.u8(..8) == 0 {
            calls.push((rival, call("poke()", &[])));
        }
        match turn(played, self.keys.len()).filter(|_| has(SETTLE)) {
            Some((_, seat)) if seat == self.seat => calls.push((rival, call("lapse()", &[]))),
            Some((step, seat)) if self.moves_on_chain => {
                let arguments = step.arguments(&self.message(step, seat));
                calls.push((
                    self.keys[seat].address(),
                    call(step.signature(), &arguments),
                ));
            }
            _ => {}
        }
        for (from, data) in calls {
            let mut transaction = Transaction::call(from, Some(contract), 0, data);
            transaction.hash = keccak256([block.hash, transaction.hash].concat());
            block.include(transaction, false);
        }
    }

    fn note(&mut self, log: &Log, signature: Compact) -> bool {
        if self.signed.iter().any(|it| it.0 == *log) {
            return false;
        }
        assert!(!self.spoilt.contains(log), "a spoilt message is signed");
        self.signed.push((log.clone(), signature));
        if !self.known.contains(log) {
            self.known.push(log.clone());
            self.given.push(log.clone());
        }
        true
    }

    /// The honest player has signed `log`.
    fn answer(&mut self, mut log: Log) {
        let is_over = turn(log.len(), self.keys.len()).is_none();
        let is_given = self.given.last() == Some(&log);
        let plan = match self.plan {
            Plan::Jam if !is_over => Plan::PlayFair,
            _ if log.len() < self.from_turn => Plan::PlayFair,
            plan => plan,
        };
        let lacks_third = !is_given && self.keys.len() > 2 && log.len() > self.from_turn;
        match plan {
            Plan::Withhold if is_given || lacks_third => return,
            Plan::Spoil if is_given && log.len() > self.from_turn + 1 => return,
            Plan::Equivocate
                if !is_given && !self.has_equivocated && log.len() > self.from_turn =>
            {
                self.has_equivocated = true;
                if lacks_third {
                    log.pop();
                }
            }
            Plan::Rewind | Plan::Equivocate | Plan::Jam if is_given || is_over => {
                let other = self.signed.iter().find(|it| !log.starts_with(&it.0));
                let older = log[..self.random.usize(..log.len())].to_vec();
                self.dispute
                    .get_or_insert(other.map_or(older, |it| it.0.clone()));
            }
            _ => {}
        }
        let (length, certificate) = (log.concat().len() as u64, self.signatures(&log, None));
        let mut notice: Notice = (length, certificate, Bytes::new(), Vec::new());
        let next = turn(log.len(), self.keys.len());
        if let Some((step, seat)) = next.filter(|it| it.1 != self.seat && plan != Plan::Stall) {
            let mut message = self.message(step, seat);
            let flaw = (plan == Plan::Spoil).then_some(self.flaw);
            match flaw {
                Some(0) if step == Step::Hide => message[0] = 2,
                Some(0) => message[1..].fill(0),
                Some(1) => message[0] = 1,
                Some(2) => message.push(0),
                Some(3) => message.truncate(5),
                _ => {}
            }
            log.push(message.clone());
            let is_sparing = matches!(plan, Plan::Withhold | Plan::Equivocate)
                && !self.has_equivocated
                || plan == Plan::Equivocate && !is_given && self.random.bool();
            let mut signatures = self.signatures(&log, is_sparing.then_some(seat));
            match flaw {
                Some(4) => signatures[seat][1].0[9] ^= 1,
                Some(5) => drop(signatures.pop()),
                _ => {}
            }
            (notice.2, notice.3) = (message.into(), signatures);
            self.spoilt.extend(flaw.map(|_| log.clone()));
            self.known.push(log);
        }
        self.notice = Some(abi_encode!(notice.0, notice.1, notice.2, notice.3));
    }

    /// Another one each time, apart from an opening.
    fn message(&mut self, step: Step, seat: usize) -> Vec<u8> {
        let seen = keccak256(self.random.u64(..).to_be_bytes());
        let sealed = keccak256(abi_encode!(self.keys[seat].address(), NUMBER, B256::ZERO));
        Vec::from(match step {
            Step::Hide => abi_encode_packed!(0u8, seen, sealed),
            Step::Guess => abi_encode_packed!(0u8, seen, NUMBER),
            Step::Show => abi_encode_packed!(0u8, NUMBER, B256::ZERO),
        })
    }

    /// All that they can get, or of their own just that of one seat.
    fn signatures(&self, log: &Log, only: Option<usize>) -> Vec<Compact> {
        let honest = self.signed.iter().find(|it| it.0 == *log);
        let sign = |(seat, key): (usize, &Key)| match seat {
            _ if seat == self.seat => honest.map_or(UNSIGNED, |it| it.1),
            _ if only.is_some_and(|it| it != seat) => UNSIGNED,
            _ => {
                let (v, r, s) = key.sign(self.digest(log));
                compact(&Signature::from_scalars_and_parity(r, s, v == 28))
            }
        };
        let signers = self.keys.iter().enumerate().filter(|_| !log.is_empty());
        signers.map(sign).collect()
    }

    fn settle(&self, log: &Log, disputes: bool) -> Vec<u8> {
        (self.terms()).settle(&log.concat(), &self.signatures(log, None), disputes)
    }

    fn digest(&self, log: &Log) -> B256 {
        self.terms().digest(&log.concat())
    }

    fn terms(&self) -> Terms {
        Terms {
            chain_id: CHAIN_ID,
            contract: self.contract,
            instance: 0,
            entry: 1,
        }
    }
}
