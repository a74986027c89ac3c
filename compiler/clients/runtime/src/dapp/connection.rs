//! A party's link to a deployed contract.

use super::channel::{Channel, Replica};
use super::listing::Census;
use super::situation::is_open;
use super::starts::OwnStart;
use super::store::Store;
use super::transaction_manager::{Chance, TransactionManager};
use super::{Contract, Event, Snapshot, Target, provenance};
use crate::chain::creation::Creation;
use crate::chain::node::{Node, View};
use crate::chain::{Block, BlockId, Kind};
use crate::custom_error::ErrorShape;
use crate::party::context::{self, Context, Entered};
use crate::unwind::lock;
use crate::value::abi::decode;
use crate::{Error, Key, Party, Portable, Result};
use alloy_dyn_abi::DynSolValue;
use alloy_primitives::{Address, B256, Bytes, U256};
use std::fmt;
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// How often a node is asked for a contract that it lacks. That takes two blocks' time.
const LOOKS_FOR_CODE: u32 = 6;

#[derive(Clone)]
pub struct Connection(Arc<Shared>);

struct Shared {
    party: Party,
    address: Address,
    /// If it was checked.
    creation: Option<Creation>,
    code: Bytes,
    /// A block that is known to have the code.
    witness: Mutex<Option<BlockId>>,
    snapshot: Mutex<Snapshot>,
    store: Option<Store>,
    errors: &'static [ErrorShape],
    body: Mutex<Option<RunningBody>>,
    /// For a handle: the link whose journal has the deployment, if that was this party's.
    root: Option<Connection>,
    /// For the handle of an instance that this party has started on a node.
    start: Option<OwnStart>,
    census: Arc<Mutex<Census>>,
    /// Of the channel that the party has played last.
    replica: Mutex<Option<Replica>>,
}

struct RunningBody {
    /// `None` off chain.
    opening: Option<B256>,
    is_lasting: bool,
}

impl Connection {
    pub(super) fn open(party: &Party, target: Target, contract: &Contract) -> Result<Connection> {
        let address = target.address;
        let (store, (block, code)) = match &party.chain.0 {
            Kind::Embedded(chain) => (None, (chain.head(), chain.head().code(address)?)),
            Kind::Node(node) => {
                let store = Store::of(party, node, address)?;
                let found = await_code(node, &party.key, &store, address)?;
                (Some(store), found)
            }
        };
        let familiar = store.as_ref().filter(|store| store.knows_contract());
        let mut builds = contract.builds_of(address, &code, familiar)?;
        let mut creation = target.creation;
        if !target.is_trusted && familiar.is_none() {
            let found = creation.map_or_else(|| party.chain.creation_of(address), Ok)?;
            builds = provenance::check(party, &found, builds)?;
            creation = Some(found);
        }
        let build = builds.swap_remove(0);
        if let Some(store) = &store {
            store.keep_pin(&build.pin);
        }
        Ok(Connection(Arc::new(Shared {
            party: party.clone(),
            address,
            creation,
            witness: Mutex::new(block.id()),
            snapshot: Mutex::new(Snapshot::new(block, address, party, build, &code)),
            code,
            store,
            body: Mutex::default(),
            errors: contract.errors,
            root: None,
            start: None,
            census: Arc::default(),
            replica: Mutex::default(),
        })))
    }

    /// A link to one instance of the same contract. On a node it has a journal of its own.
    pub(super) fn of_instance(
        &self,
        id: u64,
        store: Option<Store>,
        start: Option<OwnStart>,
    ) -> Connection {
        let shared = &self.0;
        Connection(Arc::new(Shared {
            party: shared.party.clone(),
            address: shared.address,
            creation: shared.creation.clone(),
            code: shared.code.clone(),
            witness: Mutex::new(*lock(&shared.witness)),
            snapshot: Mutex::new(self.snapshot().of_instance(id)),
            store,
            errors: shared.errors,
            body: Mutex::default(),
            root: Some(shared.root.as_ref().unwrap_or(self).clone()),
            start,
            census: shared.census.clone(),
            replica: Mutex::default(),
        }))
    }

    /// The id of its instance, if it has one.
    pub(crate) fn instance(&self) -> Option<u64> {
        let own = self.0.start.as_ref().and_then(OwnStart::last_id);
        own.or_else(|| lock(&self.0.snapshot).instance)
    }

    pub(super) fn is_of_own_start(&self) -> bool {
        self.0.start.is_some()
    }

    pub(super) fn start_number(&self) -> Option<usize> {
        self.0.start.as_ref().map(|it| it.number)
    }

    pub(super) fn root(&self) -> Option<&Connection> {
        self.0.root.as_ref()
    }

    pub(super) fn census(&self) -> &Mutex<Census> {
        &self.0.census
    }

    pub(super) fn replica(&self) -> &Mutex<Option<Replica>> {
        &self.0.replica
    }

    pub(super) fn code(&self) -> Bytes {
        self.0.code.clone()
    }

    /// The contract as the party knows it: with the moves that were made off chain.
    pub(super) fn shown(&self, chain: &Snapshot) -> Result<Snapshot> {
        (lock(&self.0.replica).as_mut()).map_or(Ok(chain.clone()), |it| it.shown(chain))
    }

    pub(super) fn channel_at_head(&self) -> Result<Option<Channel>> {
        self.peek_ahead(|_, head| Channel::of(head))
    }

    pub fn address(&self) -> Address {
        self.0.address
    }

    pub fn deployment(&self) -> Result<B256> {
        let address = self.address();
        let hash = match self.0.creation.as_ref().and_then(|it| it.transaction) {
            None => self.party().chain.creation_of(address)?.transaction,
            known => known,
        };
        hash.ok_or_else(|| {
            Error::Chain(format!(
                "the node does not show which transaction created {address}"
            ))
        })
    }

    /// Makes this the thread's party and contract, until the result is dropped.
    pub fn enter(&self) -> Entered {
        context::enter(Context::Attached(self.clone()))
    }

    pub fn snapshot(&self) -> Snapshot {
        lock(&self.0.snapshot).clone()
    }

    /// Calls a getter or view in the newest confirmed block.
    pub fn view<T: Portable>(&self, selector: &[u8], arguments: Vec<DynSolValue>) -> Result<T> {
        let data = self.snapshot().build.calldata(selector, arguments);
        let message = self.party().message(Some(self.address()), U256::ZERO, data);
        let answer = self.party().chain.read(|block| {
            let shown = self.shown(&self.snapshot().at(block))?;
            match lock(&self.0.replica).as_ref().zip(shown.overlay.as_ref()) {
                Some((replica, _)) => replica.call(&shown, message.data.clone()),
                None => shown.block.call(&message),
            }
        });
        decode(&answer.map_err(|error| error.explained(self.0.errors))?)
    }

    pub fn events<E: Event>(&self) -> Result<Vec<E>> {
        let logs = match &self.party().chain.0 {
            Kind::Embedded(embedded) => embedded.logs(self.address(), E::TOPIC.into()),
            Kind::Node(node) => node.logs(self.address(), E::TOPIC.into(), self.birth(node))?,
        };
        let events = logs.iter().map(|log| {
            let topic = |index| log.topics().get(index).copied().unwrap_or(B256::ZERO);
            E::from_log(std::array::from_fn(topic), &log.data)
        });
        events.collect()
    }

    /// Moves on to the newest confirmed block, and runs `then` on it.
    pub(crate) fn advance<T>(&self, mut then: impl FnMut(&Snapshot) -> Result<T>) -> Result<T> {
        self.peek(|snapshot, _| then(&self.move_to(snapshot.clone())))
    }

    /// Runs `then` on the newest confirmed block, and on a node's view, without moving on to it.
    pub(super) fn peek<T>(
        &self,
        mut then: impl FnMut(&Snapshot, Option<&View>) -> Result<T>,
    ) -> Result<T> {
        match &self.party().chain.0 {
            Kind::Embedded(chain) => then(&self.snapshot().at(chain.head()), None),
            Kind::Node(node) => node.viewing(|view| then(&self.snapshots_in(view)?.0, Some(view))),
        }
    }

    /// Like [`Connection::peek`], with the contract as of the head.
    pub(super) fn peek_ahead<T>(
        &self,
        mut then: impl FnMut(&Snapshot, &Snapshot) -> Result<T>,
    ) -> Result<T> {
        self.peek(|confirmed, view| match view {
            Some(view) => then(confirmed, &confirmed.clone().at(view.head.clone())),
            None => then(confirmed, confirmed),
        })
    }

    pub(super) fn move_to(&self, snapshot: Snapshot) -> Snapshot {
        *lock(&self.0.snapshot) = snapshot.clone();
        snapshot
    }

    /// The contract as of the confirmed block, and as of the head if that is another.
    pub(super) fn snapshots_in(&self, view: &View) -> Result<(Snapshot, Option<Snapshot>)> {
        // Without its code, an address would look like a contract at its start, and take any stake.
        let mut witness = lock(&self.0.witness);
        if let Some((node, block)) = self.party().chain.node().zip(*witness)
            && !node.confirms(view, block)?
        {
            if view.confirmed.code(self.address())? != self.0.code {
                if let Some(store) = self.0.root.as_ref().and_then(Connection::store) {
                    TransactionManager::new(node, &self.party().key, store).settle(|_| Ok(()))?;
                }
                let address = self.address();
                return Err(Error::BlockGone(format!(
                    "the chain has lost the contract at {address}"
                )));
            }
            *witness = Some(view.confirmed.id);
        }
        let mut confirmed = self.snapshot().at(view.confirmed.clone());
        if let Some((node, start)) = self.party().chain.node().zip(self.0.start.as_ref()) {
            confirmed = confirmed.of_instance(start.id(self, node)?);
        }
        let head =
            (view.head.id != view.confirmed.id).then(|| confirmed.clone().at(view.head.clone()));
        Ok((confirmed, head))
    }

    pub(super) fn chance(&self, view: &View, opening: B256) -> Result<Chance> {
        let (confirmed, head) = self.snapshots_in(view)?;
        Ok(match head {
            _ if !is_open(&confirmed, opening)? => Chance::Closed,
            Some(head) if !is_open(&head, opening)? => Chance::Closing,
            _ => Chance::Open,
        })
    }

    pub(super) fn begin_body(&self, opening: Option<B256>) {
        let is_lasting = false;
        *lock(&self.0.body) = Some(RunningBody {
            opening,
            is_lasting,
        });
    }

    /// Whether the body's changes to the client fields are to last.
    pub(super) fn end_body(&self) -> bool {
        lock(&self.0.body).take().is_some_and(|it| it.is_lasting)
    }

    /// Says that the running body, if there is one, has done what cannot be taken back.
    pub(crate) fn make_lasting(&self) {
        if let Some(body) = &mut *lock(&self.0.body) {
            body.is_lasting = true;
        }
    }

    /// While a body runs or a channel is open on a node, how soon the chain is worth a look.
    pub(crate) fn watch_interval(&self) -> Option<Duration> {
        let node = self.party().chain.node();
        node.filter(|_| lock(&self.0.body).is_some() || self.party().has_guards())
            .map(Node::interval)
    }

    /// Whether the step of the running body is known to have closed.
    pub(crate) fn is_overtaken(&self) -> bool {
        let opening = lock(&self.0.body).as_ref().map(|body| body.opening);
        let is_closed = match self.party().chain.node().zip(opening) {
            None => Ok(false),
            Some((node, Some(opening))) => {
                node.viewing(|view| Ok(self.chance(view, opening)? == Chance::Closed))
            }
            Some((_, None)) => self.peek_ahead(|_, head| {
                let replica = lock(&self.0.replica);
                Ok(!replica
                    .as_ref()
                    .map_or(Ok(true), |it| it.is_undisputed(head))?)
            }),
        };
        is_closed.unwrap_or(false)
    }

    pub(crate) fn party(&self) -> &Party {
        &self.0.party
    }

    /// There is one on a node.
    pub(super) fn store(&self) -> Option<&Store> {
        self.0.store.as_ref()
    }

    /// A block before the contract's first, if this party deployed it or found its deployment.
    fn birth(&self, node: &Node) -> Option<u64> {
        if let Some(block) = self.0.creation.as_ref().and_then(|it| it.block) {
            return Some(block.saturating_sub(1));
        }
        self.store()?.read(|journal| {
            let mut own = journal
                .transactions
                .iter()
                .filter(|it| it.chain == Some(node.origin));
            let deployment = own.find(|it| it.signed.message(Address::ZERO).to.is_none())?;
            Some(deployment.signed.earliest_block())
        })
    }
}

/// The confirmed block with the code at an address, which is empty if none is on its way there.
fn await_code(
    node: &Node,
    key: &Key,
    store: &Store,
    address: Address,
) -> Result<(Arc<dyn Block>, Bytes)> {
    let (mut looks, mut has_told) = (0, false);
    loop {
        let (block, code, is_coming) = node.viewing(|view| {
            let code = view.confirmed.code(address)?;
            let is_coming = code.is_empty() && !view.head.code(address)?.is_empty();
            Ok((view.confirmed.clone(), code, is_coming))
        })?;
        looks = if is_coming { 0 } else { looks + 1 };
        if !code.is_empty() || looks > LOOKS_FOR_CODE {
            return Ok((block, code));
        }
        if is_coming && !std::mem::replace(&mut has_told, true) {
            eprintln!("Waiting until the deployment of {address} is confirmed.");
        }
        if looks == LOOKS_FOR_CODE && store.knows_contract() {
            // If this party deployed it and the chain has undone that, it is sent again.
            TransactionManager::new(node, key, store).settle(|_| Ok(()))?;
        }
        node.pause();
    }
}

impl fmt::Debug for Connection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at {}", self.party().address(), self.address())
    }
}
