//! A party: who acts, where its answers come from, and how it waits for the others.

pub(crate) mod acts;
pub(crate) mod board;
pub(crate) mod context;
pub(crate) mod input;
mod key;
pub(crate) mod mail;
mod outbox;
pub(crate) mod secrets;
mod session;
pub(crate) mod turns;
pub(crate) mod wire;

pub use key::Key;

use crate::chain::embedded::Embedded;
use crate::chain::{Chain, Kind, Message, Receipt};
use crate::dapp::{Guard, send_unsaved};
use crate::unwind::lock;
use crate::{Error, Result};
use alloy_primitives::{Address, B256, Bytes, U256};
use board::Board;
use etcetera::BaseStrategy;
use input::Input;
use mail::{Letter, Mailbox};
use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, Weak};
use std::time::{Duration, SystemTime};
use turns::{Seat, Table};
use wire::Peers;

/// How often a party on a node looks for a message.
const POLL: Duration = Duration::from_millis(250);

/// An account on a chain, with its key. Clones are the same party.
#[derive(Clone)]
pub struct Party {
    pub(crate) chain: Chain,
    pub(crate) key: Key,
    pub(crate) input: Arc<Input>,
    pub(crate) company: Company,
    state_folder: Option<PathBuf>,
    /// Only the simulation has one of its own.
    board: Option<Arc<dyn Board>>,
    /// One for each channel that it plays.
    pub(crate) guards: Arc<Mutex<Vec<Weak<Guard>>>>,
    pub(crate) silence: Option<Duration>,
    pub(crate) towers: Vec<Address>,
}

/// Where the other parties are.
#[derive(Clone)]
pub(crate) enum Company {
    /// In this process, on the embedded chain.
    Table(Seat),
    Remote(Arc<Peers>),
}

impl Party {
    /// The party with this key, answering from the console. On the embedded chain it is funded.
    pub fn new(chain: &Chain, key: Key) -> Party {
        let company = match &chain.0 {
            Kind::Embedded(embedded) => {
                embedded.fund(key.address());
                Company::Table(Table::new(embedded.clone()).join())
            }
            Kind::Node(_) => Company::Remote(Arc::new(Peers::new(Vec::new(), wire::PATIENCE))),
        };
        Party {
            chain: chain.clone(),
            key,
            input: Arc::new(Input::console(None)),
            company,
            state_folder: None,
            board: None,
            guards: Arc::default(),
            silence: None,
            towers: Vec::new(),
        }
    }

    /// The party whose key is [`Key::named`]. Its prompts show the name.
    pub fn named(chain: &Chain, name: &str) -> Party {
        let mut party = Party::new(chain, Key::named(name));
        party.input = Arc::new(Input::console(Some(name)));
        party.learn_name(name, party.address());
        party
    }

    /// Takes answers from a script, separated by `;` or line breaks, in place of the console.
    #[must_use]
    pub fn answering(mut self, script: &str) -> Party {
        self.input = Arc::new(self.input.scripted(script));
        self
    }

    /// On a node, saves client state here and not in the user's state folder.
    #[must_use]
    pub fn saving_in(mut self, folder: impl Into<PathBuf>) -> Party {
        self.state_folder = Some(folder.into());
        self
    }

    /// Disputes a channel once the others have been silent for this long. The default is the `within`
    /// of the awaited step, or else the channel's window, and at least a minute.
    #[must_use]
    pub fn bearing_silence(mut self, longest: Duration) -> Party {
        self.silence = Some(longest);
        self
    }

    /// Sends the certificates of its channels to the [`Watchtower`](crate::Watchtower) with this
    /// account. On a node, the tower must be one of its peers.
    #[must_use]
    pub fn watched_by(mut self, tower: Address) -> Party {
        self.towers.push(tower);
        self
    }

    #[doc(hidden)]
    #[must_use]
    pub fn using_board(mut self, board: impl Board + 'static) -> Party {
        self.board = Some(Arc::new(board));
        self
    }

    /// On a node, hears the other parties at this `HOST:PORT`. Gives the socket that it has bound.
    pub fn listen(&self, socket: &str) -> Result<SocketAddr> {
        self.peers()?.listen(socket, self.key.clone())
    }

    /// On a node, says at which `HOST:PORT` another party listens.
    pub fn add_peer(&self, socket: &str) -> Result {
        self.peers().map(|peers| peers.add(socket))
    }

    /// The address of its account.
    pub fn address(&self) -> Address {
        self.key.address()
    }

    /// Sends Ether without data, as to a contract's `receive`.
    pub fn pay(&self, to: Address, wei: U256) -> Result {
        let message = self.message(Some(to), wei, Bytes::new());
        match &self.chain.0 {
            Kind::Embedded(embedded) => self.send(embedded, &message).map(drop),
            Kind::Node(node) => send_unsaved(node, &self.key, &message),
        }
    }

    pub(crate) fn message(&self, to: Option<Address>, value: U256, data: Bytes) -> Message {
        Message {
            from: self.address(),
            to,
            value,
            data,
        }
    }

    /// Sends a transaction on the embedded chain, and lets the other parties know.
    pub(crate) fn send(&self, embedded: &Embedded, message: &Message) -> Result<Receipt> {
        let receipt = embedded.send(message)?;
        if let Company::Table(seat) = &self.company {
            seat.stir();
        }
        Ok(receipt)
    }

    /// Where client state is saved on a node.
    pub(crate) fn state_folder(&self) -> Result<PathBuf> {
        let usual = || {
            let folders = etcetera::choose_base_strategy().ok()?;
            Some((folders.state_dir().unwrap_or_else(|| folders.data_dir())).join("prisma"))
        };
        let folder = self.state_folder.clone().or_else(usual);
        let missing = || Error::Setting("there is no home folder; choose one with --state".into());
        folder.ok_or_else(missing)
    }

    pub(crate) fn known_address(&self, name: &str) -> Option<Address> {
        let known = lock(self.names()).get(name).copied();
        known.or((name == "me").then(|| self.address()))
    }

    pub(crate) fn learn_name(&self, name: &str, address: Address) {
        lock(self.names()).insert(name.into(), address);
    }

    fn names(&self) -> &Mutex<BTreeMap<String, Address>> {
        match &self.company {
            Company::Table(seat) => &seat.chain().names,
            Company::Remote(peers) => &peers.names,
        }
    }

    /// The time by which this party waits: the embedded chain's, or the system's.
    pub(crate) fn clock(&self) -> Duration {
        match &self.company {
            Company::Table(seat) => Duration::from_secs(seat.chain().header().time),
            Company::Remote(_) => SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default(),
        }
    }

    /// Returns when anything may have changed, and at `until` at the latest.
    pub(crate) fn pause(&self, until: Duration, awaited: &dyn Fn() -> Vec<String>) -> Result {
        match &self.company {
            Company::Table(seat) if seat.pause(until.as_secs()) => Ok(()),
            Company::Table(_) => Err(Error::Stuck(awaited())),
            Company::Remote(_) => {
                std::thread::sleep(until.saturating_sub(self.clock()).min(POLL));
                Ok(())
            }
        }
    }

    /// Gives the other parties in this process their turn.
    pub(crate) fn make_way(&self) {
        if let Company::Table(seat) = &self.company {
            seat.make_way();
        }
    }

    fn post(&self, to: Address, letter: Letter) -> bool {
        match &self.company {
            Company::Table(seat) => {
                seat.stir();
                seat.chain().mailbox.deliver(self.address(), to, letter)
            }
            Company::Remote(peers) => peers.post(&self.key, to, &letter),
        }
    }

    fn peers(&self) -> Result<&Arc<Peers>> {
        match &self.company {
            Company::Remote(peers) => Ok(peers),
            Company::Table(_) => Err(Error::Setting(
                "parties on the embedded chain need no sockets".into(),
            )),
        }
    }

    pub(crate) fn board(&self) -> &dyn Board {
        match (&self.board, &self.company) {
            (Some(board), _) => &**board,
            (_, Company::Table(seat)) => &seat.chain().notices,
            (_, Company::Remote(peers)) => peers,
        }
    }

    pub(crate) fn publish(&self, to: Address, topic: B256, notice: Bytes) {
        self.board().publish(&self.key, to, topic, notice);
        if let Company::Table(seat) = &self.company {
            seat.stir();
        }
    }

    fn mailbox(&self) -> &Mailbox {
        match &self.company {
            Company::Table(seat) => &seat.chain().mailbox,
            Company::Remote(peers) => &peers.mailbox,
        }
    }
}

impl std::fmt::Debug for Party {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Party").field(&self.address()).finish()
    }
}
