//! Getting a signed transaction into a block: sending it again, and at a higher fee.

use super::market::Market;
use super::refusal::{Cause, Refusal};
use super::{Node, Signed, View};
use crate::chain::{BlockId, Message};
use crate::{Error, Key, Result};
use alloy_primitives::utils::format_units;
use alloy_primitives::{Bytes, U256};
use serde::de::IgnoredAny;
use serde_json::json;
use std::time::Duration;

/// After this many blocks without the transaction, its tip is raised.
const SLOW_BLOCKS: u64 = 2;
/// What one machine says about the sender's funds or nonces may be out of date.
const TIMES_TO_BELIEVE: u32 = 3;

const SHORTEST_WAIT: Duration = Duration::from_secs(1);

const UNDER_WAY: &[&str] = &["already", "known transaction", "nonce", "is full", "queue"];
const TOO_CHEAP: &[&str] = &[
    "underpriced",
    "base fee",
    "basefee",
    "too low to",
    "fee too low",
    "feetoolow",
    "price too low",
    "below minimum",
    "tip cap",
];
const HOPELESS: &[&str] = &[
    "insufficient funds",
    "intrinsic gas",
    "block gas limit",
    "gas limit too high",
    "configured cap",
    "oversized",
    "initcode size",
    "invalid sender",
    "invalid chain",
    "type not supported",
];

/// Looks after one transaction while it is in no block.
#[derive(Default)]
pub(crate) struct Pusher {
    /// When it was last sent, and the head then.
    sent: Option<(Duration, BlockId)>,
    /// Somewhat more than a block took then.
    block_wait: Duration,
    /// How often in a row the node has not taken it.
    refusals: u32,
    /// The head's number when its fee was last set.
    priced: Option<u64>,
    objection: Option<Objection>,
    unclear_since: Option<Duration>,
    hopeless_tries: u32,
    gaps_seen: u32,
    has_warned: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Objection {
    TooCheap,
    /// The pool holds another transaction with its nonce.
    Outbid,
}

impl Pusher {
    /// For a transaction that has just been signed.
    pub fn fresh(view: &View) -> Pusher {
        Pusher {
            priced: Some(view.head.id.number),
            ..Pusher::default()
        }
    }

    /// Whether a block has passed the transaction over, or the node may have lost it.
    pub fn is_due(&self, node: &Node, view: &View) -> bool {
        let wait = match self.refusals {
            0 => self.block_wait,
            refusals => (SHORTEST_WAIT / 4 * (1 << refusals.min(8))).min(self.block_wait),
        };
        (self.sent).is_none_or(|(time, head)| head != view.head.id || node.now() - time >= wait)
    }

    /// Adds a version with a higher fee if that is called for.
    /// `has_own_rival` is whether another of this client's transactions has the same nonce.
    pub fn reprice(
        &mut self,
        node: &Node,
        key: &Key,
        signed: &mut Signed,
        has_own_rival: bool,
        view: &View,
    ) -> Result {
        let head = view.head.id.number;
        let mut terms = signed.terms(key.address());
        let mut market = node.market(&terms.message, view, &mut [])?;
        market.data_fee = node.data_fee(&terms.message, terms.gas, view)?;
        self.close_gap(node, key, &market, signed, view)?;
        let (prices, old) = (market.prices(&terms.message, terms.gas), terms.fee);
        // What another program has sent with this key is not ours to push out.
        let is_ours = has_own_rival || signed.versions.len() > 1;
        let is_passed_over = match self.objection {
            Some(Objection::Outbid) => is_ours,
            Some(Objection::TooCheap) => true,
            None => head >= *self.priced.get_or_insert(head) + SLOW_BLOCKS,
        };
        let wants_more = prices.outrun(old) || is_passed_over && prices.allow_more_than(old);
        let fee = match market.unmined == signed.nonce || prices.outrun(old) {
            _ if market.unmined > signed.nonce => None,
            _ if node.max_fee.is_some_and(|limit| old.cap > limit) => Some(prices.offer()),
            true if wants_more => prices.outbid(old),
            _ => None,
        };
        let price = prices.base.unwrap_or(prices.tip);
        if price > prices.ceiling && !std::mem::replace(&mut self.has_warned, true) {
            let [price, ceiling] = [price, prices.ceiling].map(gwei);
            node.rpc.link.say(&format!(
                "Waiting for gas to fall from {price} gwei to {ceiling}, which is all that the \
                 fee limit and the balance allow; see --max-fee."
            ));
        }
        if let Some(fee) = fee {
            (terms.fee, self.priced) = (fee, Some(head));
            signed.versions.push(terms.sign(key, node.chain_id));
        }
        Ok(())
    }

    /// Gives why the node will never take the transaction, if that is so.
    pub fn send(&mut self, node: &Node, signed: &Signed, view: &View) -> Result<Option<Error>> {
        let is_first = self.sent.replace((node.now(), view.head.id)).is_none();
        if is_first {
            node.expect_a_block();
        }
        self.block_wait = (node.interval() * 4).max(SHORTEST_WAIT);
        if let Some(filler) = &signed.filler {
            // Whatever the answer is, it is sent for as long as its nonce is unused.
            let _ = node.broadcast(&filler.versions[0]);
        }
        let mut refusal = None;
        // A version that is too dear for the sender or the node leaves the cheaper ones.
        for version in signed.versions.iter().rev() {
            refusal = node.broadcast(version).err();
            if !refusal.as_ref().is_some_and(|it| it.says(HOPELESS)) {
                break;
            }
        }
        let (tries, since) = (
            std::mem::take(&mut self.hopeless_tries),
            self.unclear_since.take(),
        );
        self.objection = None;
        let Some(refusal) = refusal.filter(|it| it.says(&["replace"]) || !it.says(UNDER_WAY))
        else {
            self.refusals = 0;
            return Ok(None);
        };
        self.refusals += 1;
        let text = node.rpc.blame(&refusal.text);
        if refusal.says(HOPELESS) {
            self.hopeless_tries = tries + 1;
            return Ok((self.hopeless_tries == TIMES_TO_BELIEVE).then_some(Error::Chain(text)));
        } else if refusal.says(&["replace"]) {
            self.objection = Some(Objection::Outbid);
        } else if refusal.says(TOO_CHEAP) {
            self.objection = Some(Objection::TooCheap);
        } else {
            (node.rpc).bear(
                *self.unclear_since.insert(since.unwrap_or(node.now())),
                &text,
            )?;
        }
        Ok(None)
    }

    /// If an earlier transaction of this key was dropped, one that does nothing takes its nonce.
    fn close_gap(
        &mut self,
        node: &Node,
        key: &Key,
        market: &Market,
        signed: &mut Signed,
        view: &View,
    ) -> Result {
        signed
            .filler
            .take_if(|filler| filler.nonce < market.unmined);
        self.gaps_seen = if market.free < signed.nonce {
            self.gaps_seen + 1
        } else {
            0
        };
        let is_needed = match &signed.filler {
            Some(filler) => {
                let terms = filler.terms(key.address());
                let prices = market.prices(&terms.message, terms.gas);
                prices.outrun(terms.fee) || terms.fee.tip < prices.tip
            }
            None => self.gaps_seen >= TIMES_TO_BELIEVE,
        };
        if is_needed {
            let nothing = Message {
                from: key.address(),
                to: Some(key.address()),
                value: U256::ZERO,
                data: Bytes::new(),
            };
            let (mut trial, earlier) = (node.try_out(&nothing, view)?, signed.filler.take());
            trial.market.at_stake = market.at_stake;
            let earlier = earlier.map(|it| *it);
            let filler = node.sign(key, &nothing, &trial, earlier.as_slice(), view);
            signed.filler = (filler.nonce < signed.nonce).then(|| filler.into());
        }
        Ok(())
    }
}

impl Node {
    /// A node that turns away every so many requests could otherwise hit this one in each round.
    fn broadcast(&self, version: &Bytes) -> Result<IgnoredAny, Refusal> {
        let send = || (self.rpc).ask_once("eth_sendRawTransaction", json!([version]));
        match send() {
            Err(refusal) if refusal.cause == Cause::Away => send(),
            sent => sent,
        }
    }
}

fn gwei(wei: u128) -> String {
    let text = format_units(U256::from(wei), "gwei").unwrap_or_default();
    text.trim_end_matches('0').trim_end_matches('.').into()
}
