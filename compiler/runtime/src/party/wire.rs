//! Off-chain messages between processes: one TCP connection for each.
//!
//! ```text
//! recipient: "prisma1\n", its address (20 bytes), a random challenge (32)
//! sender:    the letter's id (32), kind (32), length (4, big endian), data, signature (65)
//! recipient: 1 if it has the letter, else 0
//! ```
//!
//! The signature covers the greeting and the letter, so a letter cannot be forged, replayed or
//! passed on to someone else. The id lets a sender repeat a letter whose receipt was lost.

use super::Key;
use super::acts::salt;
use super::mail::{Letter, MOST_LETTER_BYTES, Mailbox};
use crate::unwind::lock;
use crate::{Error, Result};
use alloy_primitives::{Address, B256, Signature, keccak256};
use std::collections::{BTreeMap, VecDeque};
use std::io::{self, ErrorKind, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream, ToSocketAddrs};
use std::sync::{Arc, Mutex, Weak};
use std::thread;
use std::time::{Duration, Instant};

const VERSION: &[u8; 8] = b"prisma1\n";
const GREETING_BYTES: usize = 8 + 20 + 32;
const TIMEOUT: Duration = Duration::from_secs(5);
const RETRY: Duration = Duration::from_millis(200);
const REMEMBERED_IDS: usize = 1024;

/// The parties in other processes.
#[derive(Default)]
pub(crate) struct Peers {
    pub names: Mutex<BTreeMap<String, Address>>,
    pub mailbox: Mailbox,
    /// Where they listen, as `HOST:PORT`.
    sockets: Vec<String>,
    /// How long a recipient may be away.
    patience: Duration,
    latest_ids: Mutex<VecDeque<(Address, B256)>>,
}

impl Peers {
    pub fn new(sockets: Vec<String>, patience: Duration) -> Peers {
        Peers {
            sockets,
            patience,
            ..Peers::default()
        }
    }

    /// Takes letters for `me` in the background.
    pub fn listen(self: &Arc<Peers>, socket: &str, me: Address) -> Result<SocketAddr> {
        let unusable = |why| Error::Setting(format!("cannot listen on {socket}: {why}"));
        let listener = TcpListener::bind(socket).map_err(unusable)?;
        let bound = listener.local_addr().map_err(unusable)?;
        let peers = Arc::downgrade(self);
        thread::spawn(move || serve(&listener, &peers, me));
        Ok(bound)
    }

    /// Whether the letter arrived.
    pub fn post(&self, key: &Key, to: Address, letter: &Letter) -> bool {
        if self.sockets.is_empty() {
            eprintln!("A message to {to} is not sent: no --peer says where the others listen.");
            return false;
        }
        let (start, id) = (Instant::now(), salt());
        loop {
            let mut tries = (self.sockets.iter()).map(|socket| send(socket, key, to, id, letter));
            match tries.find_map(Result::ok) {
                Some(was_taken) => return was_taken,
                None if start.elapsed() >= self.patience => return false,
                None => thread::sleep(RETRY),
            }
        }
    }

    fn receive(&self, mut stream: TcpStream, me: Address) -> io::Result<()> {
        limit_waiting(&stream)?;
        let greeting = [VERSION, me.as_slice(), salt().as_slice()].concat();
        stream.write_all(&greeting)?;
        let (id, kind) = (B256::new(read(&mut stream)?), B256::new(read(&mut stream)?));
        let length = u32::from_be_bytes(read(&mut stream)?) as usize;
        if length > MOST_LETTER_BYTES {
            return Err(ErrorKind::InvalidData.into());
        }
        let mut data = vec![0; length];
        stream.read_exact(&mut data)?;
        let data = data.into();
        let letter = Letter { kind, data };
        let from = Signature::from_raw_array(&read(&mut stream)?)
            .and_then(|signed| signed.recover_address_from_prehash(&seal(&greeting, id, &letter)))
            .map_err(|_| ErrorKind::InvalidData)?;
        stream.write_all(&[self.deliver_once(from, me, id, letter).into()])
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

fn serve(listener: &TcpListener, peers: &Weak<Peers>, me: Address) {
    for stream in listener.incoming() {
        let Some(peers) = peers.upgrade() else { return };
        // A failure concerns one sender, who tries again.
        let receive = |stream| thread::Builder::new().spawn(move || peers.receive(stream, me));
        if stream.and_then(receive).is_err() {
            thread::sleep(RETRY);
        }
    }
}

fn send(socket: &str, key: &Key, to: Address, id: B256, letter: &Letter) -> io::Result<bool> {
    if letter.data.len() > MOST_LETTER_BYTES {
        return Ok(false);
    }
    let mut stream = (socket.to_socket_addrs()?)
        .find_map(|address| TcpStream::connect_timeout(&address, TIMEOUT).ok())
        .ok_or(ErrorKind::NotConnected)?;
    limit_waiting(&stream)?;
    let greeting: [u8; GREETING_BYTES] = read(&mut stream)?;
    if !greeting.starts_with(&[VERSION, to.as_slice()].concat()) {
        return Err(ErrorKind::NotFound.into());
    }
    let length = (letter.data.len() as u32).to_be_bytes();
    let signature = key.signature(seal(&greeting, id, letter)).as_bytes();
    stream.write_all(&[&id[..], &letter.kind[..], &length, &letter.data, &signature].concat())?;
    Ok(read(&mut stream)? == [1])
}

/// What the sender signs. No transaction and no EIP-191 message starts as the greeting does.
fn seal(greeting: &[u8], id: B256, letter: &Letter) -> B256 {
    keccak256([greeting, &id[..], &letter.kind[..], &letter.data].concat())
}

fn limit_waiting(stream: &TcpStream) -> io::Result<()> {
    stream.set_read_timeout(Some(TIMEOUT))?;
    stream.set_write_timeout(Some(TIMEOUT))
}

fn read<const N: usize>(stream: &mut TcpStream) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    stream.read_exact(&mut bytes)?;
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn listening(name: &str) -> (Arc<Peers>, Address, String) {
        let (peers, address) = (Arc::new(Peers::default()), Key::named(name).address());
        let socket = peers.listen("127.0.0.1:0", address).unwrap();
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

    #[test]
    fn a_letter_to_an_absent_party_does_not_arrive() {
        let (_carols, _, at_carol) = listening("carol");
        let peers = Peers::new(vec![at_carol], Duration::ZERO);
        let bob = Key::named("bob").address();
        assert!(!peers.post(&Key::named("alice"), bob, &Letter::of(&7u8)));
    }
}
