//! The chain of an Ethereum node, which may lag, err, drop transactions and change its mind.

mod blocks;
mod creations;
mod fate;
mod fees;
mod forks;
pub(crate) mod link;
mod logs;
mod market;
mod pace;
mod refusal;
mod replay;
mod results;
mod rollup;
mod rpc;
mod sending;
mod state;
mod transaction;

pub(crate) use blocks::View;
pub(crate) use fate::{Fate, Outcome, Standing};
pub(crate) use sending::Pusher;
pub(crate) use transaction::Signed;

use super::{Confirmations, Settings};
use crate::unwind::lock;
use crate::{Error, Result};
use alloy_primitives::{Address, B256, U64};
use blocks::{MAX_USUAL_BLOCKS, Tracker, USUAL_BLOCKS, USUAL_SECONDS};
use link::Link;
use logs::Histories;
use pace::{MOMENT, Pace};
use rollup::{ORACLES, Oracle};
use rpc::{Call, Need, Rpc};
use serde::{Deserialize, Serialize};
use serde_json::json;
use state::Reader;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// The ids of anvil's and Hardhat's chains, and of geth's and reth's in development mode.
const DEVELOPMENT_CHAINS: [u64; 2] = [31337, 1337];

pub(crate) struct Node {
    pub chain_id: u64,
    pub origin: Origin,
    rpc: Arc<Rpc>,
    reader: Arc<Reader>,
    /// Without them, the usual depth or finality, whichever comes first.
    confirmations: Option<Confirmations>,
    max_fee: Option<u128>,
    pub is_for_development: bool,
    mines_on_demand: bool,
    tracker: Mutex<Tracker>,
    oracles: Mutex<Vec<Oracle>>,
    histories: Mutex<Histories>,
    pens: Mutex<BTreeMap<Address, Arc<Mutex<()>>>>,
    /// Since when each transaction's nonce has seemed to be used, with nothing to show for it.
    doubts: Mutex<BTreeMap<B256, Duration>>,
}

/// Tells apart chains that share an id, and on which addresses therefore repeat.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Origin {
    /// The hash of the first block, where it is known.
    pub genesis: Option<B256>,
    /// For a local fork, the hash of the block at which it left its chain.
    pub fork: Option<B256>,
}

#[derive(Deserialize)]
struct Hashed {
    hash: B256,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Metadata {
    forked_network: Option<ForkedNetwork>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct ForkedNetwork {
    fork_block_hash: B256,
}

impl Node {
    pub fn connect(link: Box<dyn Link>, settings: &Settings) -> Result<Node> {
        let rpc = Arc::new(Rpc::new(link, settings.patience));
        let chain_id: U64 = rpc.ask(Call::new(Need::Always, "eth_chainId", json!([])))?;
        let chain_id = chain_id.to();
        // A node may have pruned its first block, and only development nodes know the other two.
        let first = json!(["0x0", false]);
        let mut first = Call::<Hashed>::new(Need::Optional, "eth_getBlockByNumber", first);
        let mut on_demand = Call::new(Need::Optional, "hardhat_getAutomine", json!([]));
        let mut metadata = Call::<Metadata>::new(Need::Optional, "hardhat_metadata", json!([]));
        rpc.ask_all(&mut [&mut first, &mut on_demand, &mut metadata])?;
        let mines_on_demand = on_demand.answer().unwrap_or(false);
        let forked = metadata.answer().ok().and_then(|it| it.forked_network);
        let is_for_development = mines_on_demand || DEVELOPMENT_CHAINS.contains(&chain_id);
        let at_once = is_for_development.then_some(Confirmations::Blocks(0));
        Ok(Node {
            chain_id,
            origin: Origin {
                genesis: first.answer().ok().map(|block| block.hash),
                fork: forked.map(|network| network.fork_block_hash),
            },
            reader: Arc::new(Reader::new(rpc.clone(), chain_id)),
            rpc,
            confirmations: settings.confirmations.or(at_once),
            max_fee: settings.max_fee,
            is_for_development,
            mines_on_demand,
            tracker: Mutex::default(),
            oracles: Mutex::new(ORACLES.into()),
            histories: Mutex::default(),
            pens: Mutex::default(),
            doubts: Mutex::default(),
        })
    }

    /// A thread holds it from asking for an account's nonce until it has sent with it.
    pub fn pen(&self, account: Address) -> Arc<Mutex<()>> {
        lock(&self.pens).entry(account).or_default().clone()
    }

    /// Why the party will seem slow.
    pub fn note_on_confirmations(&self) -> Option<String> {
        let state = match self.confirmations {
            Some(Confirmations::Blocks(0)) => return None,
            Some(Confirmations::Blocks(depth)) => {
                format!("at a depth of {depth} below the newest block")
            }
            Some(Confirmations::Safe) => "that is safe".into(),
            Some(Confirmations::Finalized) => "that is finalized".into(),
            None => format!(
                "that is finalized, or {USUAL_BLOCKS} blocks and {USUAL_SECONDS} seconds deep, or \
                 {MAX_USUAL_BLOCKS} blocks"
            ),
        };
        let caveat = match self.mines_on_demand {
            true => ", though this node makes blocks only on demand",
            false => "",
        };
        Some(format!(
            "Acting on the state {state}{caveat}; see --confirmations."
        ))
    }

    /// Runs `work` on the newest view, and again on a newer one for as long as the node lacks a
    /// block that it reads.
    pub fn viewing<T>(&self, work: impl FnMut(&View) -> Result<T>) -> Result<T> {
        self.viewing_from(None, work)
    }

    /// Like [`Node::viewing`], but content with the view that was just worked on.
    pub fn viewing_again<T>(&self, work: impl FnMut(&View) -> Result<T>) -> Result<T> {
        self.viewing_from(self.recent_view(), work)
    }

    fn viewing_from<T>(
        &self,
        mut first: Option<View>,
        mut work: impl FnMut(&View) -> Result<T>,
    ) -> Result<T> {
        let start = self.now();
        loop {
            let view = first.take().map_or_else(|| self.poll(), Ok);
            match view.and_then(|view| work(&view)) {
                Err(Error::BlockGone(why)) => self.rpc.bear(start, &why)?,
                outcome => return outcome,
            }
            self.sleep(self.interval().min(Duration::from_secs(1)));
        }
    }

    /// Waits until another look at the chain is worth a request.
    pub fn pause(&self) {
        self.sleep(self.interval());
    }

    /// Like [`Node::pause`], for a transaction that is in a block and needs only more above it.
    pub fn pause_for_confirmations(&self) {
        let interval = lock(&self.tracker).pace.relaxed_interval(self.now());
        self.sleep(interval);
    }

    /// A node that mines on demand makes a block for a new transaction at once.
    fn expect_a_block(&self) {
        if self.mines_on_demand {
            lock(&self.tracker).pace = Pace::expecting(Duration::ZERO, self.now());
        }
    }

    /// Like [`Node::pause`], just after a transaction was first sent.
    pub fn pause_for_a_block(&self) {
        // A proxy can hide that a development node mines on demand.
        self.sleep(if self.is_for_development {
            MOMENT
        } else {
            self.interval()
        });
    }

    pub fn interval(&self) -> Duration {
        lock(&self.tracker).pace.interval(self.now())
    }

    pub fn now(&self) -> Duration {
        self.rpc.link.now()
    }

    fn sleep(&self, duration: Duration) {
        self.rpc.link.sleep(duration);
    }
}

impl Origin {
    pub fn is_like(self, other: Origin) -> bool {
        let genesis = self.genesis.zip(other.genesis);
        self.fork == other.fork && genesis.is_none_or(|(own, other)| own == other)
    }
}
