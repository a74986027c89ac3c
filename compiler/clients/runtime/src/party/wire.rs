//! Off-chain messages between processes: one encrypted [`Session`] for each letter.
//!
//! ```text
//! sender:    the letter's id (32 bytes), kind (32), length (4, big endian), data
//! recipient: 1 if it has the letter, else 0
//! ```
//!
//! The id lets a sender repeat a letter whose receipt was lost. With the id zero it is a
//! [notice](super::board), its kind is the topic, and more may follow in the same session.

use super::Key;
use super::acts::salt;
use super::board::Notices;
use super::mail::{Letter, MAX_LETTER_BYTES, Mailbox};
use super::outbox::Outbox;
use super::session::Session;
use crate::unwind::lock;
use crate::{Error, Result};
use alloy_primitives::{Address, B256};
use std::collections::{BTreeMap, VecDeque};
use std::io::{self, ErrorKind};
use std::net::{SocketAddr, TcpListener, TcpStream, ToSocketAddrs};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, Weak};
use std::thread;
use std::time::{Duration, Instant};

/// How long a recipient may be away, unless an option says otherwise.
pub(crate) const PATIENCE: Duration = Duration::from_secs(60);
const TIMEOUT: Duration = Duration::from_secs(5);
const RETRY: Duration = Duration::from_millis(200);
const REMEMBERED_IDS: usize = 1024;
pub(super) const NOTICE_ID: B256 = B256::ZERO;

/// The parties in other processes.
#[derive(Default)]
pub(crate) struct Peers {
    pub names: Mutex<BTreeMap<String, Address>>,
    pub mailbox: Mailbox,
    pub(super) notices: Notices,
    pub(super) outbox: Outbox,
    /// Where they listen, as `HOST:PORT`.
    sockets: Mutex<Vec<String>>,
    is_listening: AtomicBool,
    /// How long a recipient may be away.
    patience: Duration,
    latest_ids: Mutex<VecDeque<(Address, B256)>>,
}

impl Peers {
    pub fn new(sockets: Vec<String>, patience: Duration) -> Peers {
        Peers {
            sockets: Mutex::new(sockets),
            patience,
            ..Peers::default()
        }
    }

    pub fn add(&self, socket: &str) {
        lock(&self.sockets).push(socket.into());
    }

    pub(super) fn sockets(&self) -> Vec<String> {
        lock(&self.sockets).clone()
    }

    pub(super) fn is_listening(&self) -> bool {
        self.is_listening.load(Ordering::Relaxed)
    }

    /// Takes letters for the holder of `key` in the background.
    pub fn listen(self: &Arc<Peers>, socket: &str, key: Key) -> Result<SocketAddr> {
        let unusable = |why| Error::Setting(format!("cannot listen on {socket}: {why}"));
        let listener = TcpListener::bind(socket).map_err(unusable)?;
        let bound = listener.local_addr().map_err(unusable)?;
        let peers = Arc::downgrade(self);
        thread::spawn(move || serve(&listener, &peers, &key));
        self.is_listening.store(true, Ordering::Relaxed);
        Ok(bound)
    }

    /// Whether the letter arrived.
    pub fn post(&self, key: &Key, to: Address, letter: &Letter) -> bool {
        let sockets = self.sockets();
        if sockets.is_empty() {
            eprintln!("A message to {to} is not sent: no --peer says where the others listen.");
            return false;
        }
        let (start, id) = (Instant::now(), salt());
        loop {
            let mut tries = sockets
                .iter()
                .map(|socket| send(socket, key, to, id, letter));
            match tries.find_map(Result::ok) {
                Some(was_taken) => return was_taken,
                None if start.elapsed() >= self.patience => return false,
                None => thread::sleep(RETRY),
            }
        }
    }

    fn deliver_once(&self, from: Address, me: Address, id: B256, letter: Letter) -> bool {
        let mut ids = lock(&self.latest_ids);
        if ids.contains(&(from, id)) {
            return true;
        }
        let was_taken = self.mailbox.deliver(from, me, letter);
        if was_taken {
            ids.push_front((from, id));
            ids.truncate(REMEMBERED_IDS);
        }
        was_taken
    }
}

fn serve(listener: &TcpListener, peers: &Weak<Peers>, key: &Key) {
    for stream in listener.incoming() {
        if peers.strong_count() == 0 {
            return;
        }
        let (peers, key) = (peers.clone(), key.clone());
        // A failure concerns one sender, who tries again.
        let receive = |stream| thread::Builder::new().spawn(move || receive(&peers, stream, &key));
        if stream.and_then(receive).is_err() {
            thread::sleep(RETRY);
        }
    }
}

fn receive(peers: &Weak<Peers>, stream: TcpStream, key: &Key) -> io::Result<()> {
    tune(&stream)?;
    let (mut session, from) = Session::accept(stream, key)?;
    loop {
        let (id, kind) = (session.read()?.into(), session.read()?.into());
        let length = u32::from_be_bytes(session.read()?) as usize;
        if length > MAX_LETTER_BYTES {
            return Err(ErrorKind::InvalidData.into());
        }
        let data = session.read_vec(length)?.into();
        let peers = peers.upgrade().ok_or(ErrorKind::NotConnected)?;
        let was_taken = match id {
            NOTICE_ID => peers.notices.keep(from, key.address(), kind, data),
            _ => peers.deliver_once(from, key.address(), id, Letter { kind, data }),
        };
        session.write(&[was_taken.into()])?;
        if id != NOTICE_ID || !was_taken {
            return Ok(());
        }
    }
}

fn send(socket: &str, key: &Key, to: Address, id: B256, letter: &Letter) -> io::Result<bool> {
    if letter.data.len() > MAX_LETTER_BYTES {
        return Ok(false);
    }
    hand_over(&mut connect(socket, key, to)?, id, letter)
}

pub(super) fn connect(socket: &str, key: &Key, to: Address) -> io::Result<Session> {
    let stream = (socket.to_socket_addrs()?)
        .find_map(|address| TcpStream::connect_timeout(&address, TIMEOUT).ok())
        .ok_or(ErrorKind::NotConnected)?;
    tune(&stream)?;
    Session::open(stream, key, to)
}

/// Whether the recipient has kept it.
pub(super) fn hand_over(session: &mut Session, id: B256, letter: &Letter) -> io::Result<bool> {
    let length = (letter.data.len() as u32).to_be_bytes();
    session.write(&[&id[..], &letter.kind[..], &length, &letter.data].concat())?;
    Ok(session.read()? == [1])
}

fn tune(stream: &TcpStream) -> io::Result<()> {
    stream.set_nodelay(true)?;
    stream.set_read_timeout(Some(TIMEOUT))?;
    stream.set_write_timeout(Some(TIMEOUT))
}

#[cfg(test)]
mod tests {
    use super::*;
    use alloy_primitives::Bytes;
    use std::io::{Read, Write};
    use std::net::Shutdown;

    fn listening(name: &str) -> (Arc<Peers>, Address, String) {
        let (peers, address) = (Arc::new(Peers::default()), Key::named(name).address());
        let socket = peers.listen("127.0.0.1:0", Key::named(name)).unwrap();
        (peers, address, socket.to_string())
    }

    #[test]
    fn a_letter_reaches_only_its_recipient_under_its_senders_address() {
        let (bobs, bob, at_bob) = listening("bob");
        let (carols, carol, at_carol) = listening("carol");
        let alice = Key::named("alice");
        let peers = Peers::new(vec![at_carol, at_bob], TIMEOUT);
        assert!(peers.post(&alice, bob, &Letter::of(&7u8)));
        assert_eq!(carols.mailbox.take::<u8>(alice.address(), carol), None);
        assert_eq!(bobs.mailbox.take::<u8>(carol, bob), None);
        assert_eq!(bobs.mailbox.take::<bool>(alice.address(), bob), None);
        assert_eq!(bobs.mailbox.take(alice.address(), bob), Some(7u8));
    }

    #[test]
    fn a_repeated_letter_arrives_once() {
        let (bobs, bob, at_bob) = listening("bob");
        let (alice, id) = (Key::named("alice"), salt());
        for _ in 0..2 {
            assert!(send(&at_bob, &alice, bob, id, &Letter::of(&7u8)).unwrap());
        }
        assert_eq!(bobs.mailbox.take(alice.address(), bob), Some(7u8));
        assert_eq!(bobs.mailbox.take::<u8>(alice.address(), bob), None);
    }

    /// Passes one connection on to `socket`, with the bit at `flipped` changed. Gives all that the
    /// sender wrote.
    fn tap(socket: String, flipped: usize) -> (String, thread::JoinHandle<Vec<u8>>) {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let entrance = listener.local_addr().unwrap().to_string();
        let tapped = thread::spawn(move || {
            let (sender, _) = listener.accept().unwrap();
            let recipient = TcpStream::connect(socket).unwrap();
            let (mut seen, mut chunk) = (Vec::new(), [0; 4096]);
            thread::scope(|scope| {
                scope.spawn(|| {
                    let _ = io::copy(&mut &recipient, &mut &sender);
                    let _ = sender.shutdown(Shutdown::Both);
                });
                while let Ok(length @ 1..) = (&sender).read(&mut chunk) {
                    let start = seen.len();
                    seen.extend(&chunk[..length]);
                    if let Some(byte) = seen[start..].get_mut(flipped.wrapping_sub(start)) {
                        *byte ^= 1;
                    }
                    let _ = (&recipient).write_all(&seen[start..]);
                }
            });
            seen
        });
        (entrance, tapped)
    }

    #[test]
    fn the_network_can_neither_read_nor_repeat_a_letter() {
        let (bobs, bob, at_bob) = listening("bob");
        let (alice, secret) = (Key::named("alice"), salt());
        // It takes several frames.
        let long = Bytes::from(secret.repeat(5000));
        let (entrance, tapped) = tap(at_bob, usize::MAX);
        assert!(send(&entrance, &alice, bob, salt(), &Letter::of(&long)).unwrap());
        assert_eq!(bobs.mailbox.take(alice.address(), bob), Some(long));
        let seen = tapped.join().unwrap();
        assert!(seen.len() > 160_000 && !seen.windows(32).any(|it| it == secret));

        let (restarted, _, at_bob) = listening("bob");
        let mut replay = TcpStream::connect(at_bob).unwrap();
        let _ = replay.write_all(&seen);
        let _ = replay.read_to_end(&mut Vec::new());
        assert_eq!(restarted.mailbox.take::<Bytes>(alice.address(), bob), None);
    }

    #[test]
    fn a_letter_that_was_changed_does_not_arrive() {
        let (bobs, bob, at_bob) = listening("bob");
        let alice = Key::named("alice");
        // In the handshake, the signature and the letter.
        for flipped in [10, 60, 200] {
            let (entrance, _) = tap(at_bob.clone(), flipped);
            assert!(send(&entrance, &alice, bob, salt(), &Letter::of(&7u8)).is_err());
        }
        assert_eq!(bobs.mailbox.take::<u8>(alice.address(), bob), None);
    }

    #[test]
    fn a_letter_to_an_absent_party_does_not_arrive() {
        let (_carols, _, at_carol) = listening("carol");
        let peers = Peers::new(vec![at_carol], Duration::ZERO);
        let bob = Key::named("bob").address();
        assert!(!peers.post(&Key::named("alice"), bob, &Letter::of(&7u8)));
    }
}
