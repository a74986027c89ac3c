//! An encrypted connection between the holders of two accounts.
//!
//! A Noise handshake agrees on fresh keys. Then each side signs the handshake's hash with the key
//! of its account, which is channel binding as in section 11.2 of the Noise specification. The
//! recipient signs first, so a sender tells nothing to anybody else.

use super::Key;
use alloy_primitives::{Address, B256, Signature, keccak256};
use snow::resolvers::{DefaultResolver, FallbackResolver, RingResolver};
use snow::{Builder, HandshakeState, TransportState};
use std::io::{self, ErrorKind, Read, Write};
use std::net::TcpStream;

const PATTERN: &str = "Noise_NN_25519_ChaChaPoly_SHA256";
const PROLOGUE: &[u8] = b"prisma2";
const MAX_FRAME_BYTES: usize = u16::MAX as usize;
const TAG_BYTES: usize = 16;

pub(super) struct Session {
    stream: TcpStream,
    cipher: TransportState,
    /// The handshake's hash, which no other session has.
    id: Vec<u8>,
    /// What is decrypted and not yet read.
    received: Vec<u8>,
}

#[derive(Clone, Copy)]
enum Role {
    Sender,
    Recipient,
}

impl Session {
    /// Fails unless the other end holds the key of `recipient`.
    pub fn open(stream: TcpStream, key: &Key, recipient: Address) -> io::Result<Session> {
        let mut session = Session::start(stream, Role::Sender)?;
        if session.identify(Role::Recipient)? != recipient {
            return Err(ErrorKind::NotFound.into());
        }
        session.introduce(Role::Sender, key).map(|()| session)
    }

    /// With the account whose key the other end holds.
    pub fn accept(stream: TcpStream, key: &Key) -> io::Result<(Session, Address)> {
        let mut session = Session::start(stream, Role::Recipient)?;
        session.introduce(Role::Recipient, key)?;
        let sender = session.identify(Role::Sender)?;
        Ok((session, sender))
    }

    pub fn write(&mut self, data: &[u8]) -> io::Result<()> {
        for chunk in data.chunks(MAX_FRAME_BYTES - TAG_BYTES) {
            write_frame(&self.stream, |frame| {
                self.cipher.write_message(chunk, frame)
            })?;
        }
        Ok(())
    }

    pub fn read<const N: usize>(&mut self) -> io::Result<[u8; N]> {
        let bytes = self.read_vec(N)?;
        Ok(bytes.try_into().expect("that many bytes were read"))
    }

    pub fn read_vec(&mut self, length: usize) -> io::Result<Vec<u8>> {
        while self.received.len() < length {
            let decrypt = |frame: &[u8], data: &mut [u8]| self.cipher.read_message(frame, data);
            self.received.extend(read_frame(&self.stream, decrypt)?);
        }
        Ok(self.received.drain(..length).collect())
    }

    fn start(stream: TcpStream, role: Role) -> io::Result<Session> {
        let mut handshake = handshake(role).map_err(invalid)?;
        while !handshake.is_handshake_finished() {
            if handshake.is_my_turn() {
                write_frame(&stream, |frame| handshake.write_message(&[], frame))?;
            } else {
                read_frame(&stream, |frame, data| handshake.read_message(frame, data))?;
            }
        }
        Ok(Session {
            stream,
            id: handshake.get_handshake_hash().into(),
            cipher: handshake.into_transport_mode().map_err(invalid)?,
            received: Vec::new(),
        })
    }

    fn introduce(&mut self, role: Role, key: &Key) -> io::Result<()> {
        self.write(&key.signature(self.claim(role)).as_bytes())
    }

    fn identify(&mut self, role: Role) -> io::Result<Address> {
        Signature::from_raw_array(&self.read()?)
            .and_then(|signature| signature.recover_address_from_prehash(&self.claim(role)))
            .map_err(invalid)
    }

    /// What a side signs. No transaction and no EIP-191 message starts as it does.
    fn claim(&self, role: Role) -> B256 {
        keccak256([PROLOGUE, &[role as u8], &self.id].concat())
    }
}

fn handshake(role: Role) -> Result<HandshakeState, snow::Error> {
    // TLS has brought `ring` already, which lacks only the key exchange.
    let resolver = FallbackResolver::new(Box::new(RingResolver), Box::new(DefaultResolver));
    let builder = Builder::with_resolver(PATTERN.parse()?, Box::new(resolver));
    match role {
        Role::Sender => builder.prologue(PROLOGUE)?.build_initiator(),
        Role::Recipient => builder.prologue(PROLOGUE)?.build_responder(),
    }
}

/// A frame is a Noise message after its length, in two bytes and big endian.
fn write_frame(
    mut stream: &TcpStream,
    encrypt: impl FnOnce(&mut [u8]) -> Result<usize, snow::Error>,
) -> io::Result<()> {
    let mut frame = vec![0; MAX_FRAME_BYTES];
    let length = encrypt(&mut frame).map_err(invalid)?;
    stream.write_all(&[&(length as u16).to_be_bytes(), &frame[..length]].concat())
}

fn read_frame(
    mut stream: &TcpStream,
    decrypt: impl FnOnce(&[u8], &mut [u8]) -> Result<usize, snow::Error>,
) -> io::Result<Vec<u8>> {
    let mut length = [0; 2];
    stream.read_exact(&mut length)?;
    let mut frame = vec![0; u16::from_be_bytes(length).into()];
    stream.read_exact(&mut frame)?;
    let mut data = vec![0; frame.len()];
    let length = decrypt(&frame, &mut data).map_err(invalid)?;
    data.truncate(length);
    Ok(data)
}

fn invalid(why: impl ToString) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, why.to_string())
}
