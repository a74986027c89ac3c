//! What a party has signed and holds in one channel. It changes only by entries that are saved first.

use super::super::journal::Fields;
use super::tape::Tape;
use crate::chain::node::Origin;
use crate::{Party, Result};
use alloy_primitives::{Address, B256, Bytes, Keccak256};
use prisma_channel::{Compact, Terms};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

const FORMAT_VERSION: u32 = 1;

/// In place of a signature that is still to come.
pub(super) const UNSIGNED: Compact = [B256::ZERO; 2];

pub(crate) struct Log {
    pub(super) terms: Terms,
    tape: Tape,
    genesis: Option<B256>,
    /// How many the tape has.
    lines: usize,
    /// Those of the newest certificate.
    pub(super) messages: Vec<u8>,
    hasher: Keccak256,
    pub(super) newest: Certificate,
    /// Rule 6.
    pub(super) previous: Certificate,
    /// The one message after the newest certificate that this party has signed.
    pub(super) pending: Option<Proposal>,
    /// This party's own last message, until the chain has had it.
    pub(super) choice: Option<Choice>,
    pub(super) is_stopped: bool,
}

#[derive(Clone, Default)]
pub(super) struct Certificate {
    /// In bytes.
    pub length: usize,
    pub signatures: Vec<Compact>,
    /// Whether it leaves the block.
    pub is_last: bool,
}

/// What follows a certificate. With all signatures, it is the next one.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Proposal {
    pub message: Bytes,
    pub signatures: Vec<Compact>,
    pub is_last: bool,
}

/// What it takes to send an own message on chain (rule 5).
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Choice {
    /// The length of the log before it.
    pub after: usize,
    pub opening: B256,
    pub calldata: Bytes,
    /// For how long its step is open on chain.
    pub within: Option<u64>,
    /// The journal had no transaction with this nonce or a later one.
    pub nonce: u64,
    /// What its body has changed, until the journal has that.
    pub fields: Fields,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Entry {
    Signed(Proposal, Option<Choice>),
    /// The signatures of the pending message.
    Certified(Vec<Compact>),
    /// The journal has the fields of the choice.
    Saved,
    /// Nothing more is signed. A choice here was too large for the log.
    Stopped(Option<Choice>),
    /// The chain has taken or refused the choice.
    Spent,
}

#[derive(Serialize, Deserialize)]
struct Header {
    version: u32,
    #[serde(default)]
    genesis: Option<B256>,
}

impl Log {
    /// A chain shares it with its local forks, as a signature holds on them all.
    pub(crate) fn open(party: &Party, owner: Address, terms: Terms) -> Result<Log> {
        let genesis = party.chain.node().and_then(|it| it.origin.genesis);
        let named = |name: &str| -> Result<Log> {
            let mut log = Log {
                terms,
                tape: Tape::new(party, owner, terms.contract, name)?,
                genesis,
                lines: 0,
                messages: Vec::new(),
                hasher: Keccak256::new(),
                newest: Certificate::default(),
                previous: Certificate::default(),
                pending: None,
                choice: None,
                is_stopped: false,
            };
            log.refresh().map(|()| log)
        };
        let name = format!("channel-{}-{}", terms.instance, terms.entry);
        let (log, fork) = (named(&name)?, None);
        let [own, saved] = [genesis, log.genesis].map(|genesis| Origin { genesis, fork });
        match own.is_like(saved) {
            true => Ok(log),
            false => named(&format!("{name}-{:#x}", genesis.unwrap_or_default())),
        }
    }

    /// Those in which `owner` has a log, with zero for `init`.
    pub(super) fn instances(party: &Party, owner: Address, contract: Address) -> Result<Vec<u64>> {
        let id = |name: &String| {
            name.strip_prefix("channel-")?
                .split('-')
                .next()?
                .parse()
                .ok()
        };
        let names = Tape::names(party, owner, contract)?;
        Ok(names.iter().filter_map(id).collect())
    }

    pub(super) fn has_signed(&self) -> bool {
        !self.messages.is_empty() || self.pending.is_some()
    }

    /// What is signed for the log with one more message.
    pub(super) fn digest_with(&self, message: &[u8]) -> B256 {
        let mut hasher = self.hasher.clone();
        hasher.update(message);
        self.terms.digest_of_hash(hasher.finalize())
    }

    /// Takes in what another client of the owner has saved.
    pub(super) fn refresh(&mut self) -> Result {
        for line in self.tape.read()?.split_inclusive(|&it| it == b'\n') {
            self.lines += 1;
            if self.lines > 1 {
                let entry = self.parse(line)?;
                self.apply(entry);
                continue;
            }
            let Header { version, genesis } = self.parse(line)?;
            if version != FORMAT_VERSION {
                return Err(self.tape.fault(format!(
                    "it has format version {version}, and this Prisma reads up to {FORMAT_VERSION}"
                )));
            }
            self.genesis = genesis;
        }
        Ok(())
    }

    /// Gives `false` if another client of this party came first, so that two never sign one length.
    pub(super) fn record(&mut self, entry: Entry) -> Result<bool> {
        let header = (self.lines == 0).then_some(Header {
            version: FORMAT_VERSION,
            genesis: self.genesis,
        });
        let lines = Vec::from_iter(header.iter().map(line).chain([line(&entry)]));
        // Nothing that a party has given away rests on a certificate before its next signature.
        let is_synced = !matches!(entry, Entry::Certified(_));
        if !self.tape.append(&lines.concat(), is_synced)? {
            return self.refresh().map(|()| false);
        }
        self.lines += lines.len();
        self.apply(entry);
        Ok(true)
    }

    fn apply(&mut self, entry: Entry) {
        match entry {
            Entry::Signed(proposal, choice) => {
                self.pending = Some(proposal);
                self.choice = choice.or(self.choice.take());
            }
            Entry::Certified(signatures) => {
                (self.pending.iter_mut()).for_each(|it| it.signatures = signatures.clone());
            }
            Entry::Saved => self.choice.iter_mut().for_each(|it| it.fields.clear()),
            Entry::Stopped(choice) => {
                self.is_stopped = true;
                self.choice = choice.or(self.choice.take());
            }
            Entry::Spent => self.choice = None,
        }
        if let Some(next) = (self.pending).take_if(|it| !it.signatures.contains(&UNSIGNED)) {
            self.messages.extend_from_slice(&next.message);
            self.hasher.update(&next.message);
            let newest = Certificate {
                length: self.messages.len(),
                signatures: next.signatures,
                is_last: next.is_last,
            };
            self.previous = std::mem::replace(&mut self.newest, newest);
        }
    }

    fn parse<T: DeserializeOwned>(&self, line: &[u8]) -> Result<T> {
        // The parser's message could quote a secret.
        serde_json::from_slice(line).map_err(|_| {
            let number = self.lines;
            (self.tape).fault(format!("damaged at line {number}; mend it, or use a copy"))
        })
    }
}

fn line(content: &impl Serialize) -> Vec<u8> {
    let mut line =
        serde_json::to_vec(content).expect("an entry has no map with other keys than text");
    line.push(b'\n');
    line
}
