//! Lines that are only ever appended, so that saving a move costs the same however long the game is.

use super::super::store::{StateFile, create_folder};
use crate::chain::Kind;
use crate::chain::embedded::Embedded;
use crate::unwind::lock;
use crate::{Error, Party, Result};
use alloy_primitives::Address;
use std::fs::{File, OpenOptions};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::sync::Arc;

const EXTENSION: &str = "jsonl";

pub(super) struct Tape {
    home: Home,
    /// The bytes that have been read or written.
    position: usize,
}

enum Home {
    File(StateFile),
    /// Under its owner, its contract and its name.
    Memory(Arc<Embedded>, (Address, Address, String)),
}

impl Tape {
    /// One of `owner`, where `party` keeps its state.
    pub fn new(party: &Party, owner: Address, contract: Address, name: &str) -> Result<Tape> {
        let home = match &party.chain.0 {
            Kind::Embedded(chain) => Home::Memory(chain.clone(), (owner, contract, name.into())),
            Kind::Node(node) => {
                let home = StateFile::of_owner(party, node, contract, owner)?;
                Home::File(home.beside_as(name, EXTENSION))
            }
        };
        Ok(Tape { home, position: 0 })
    }

    pub fn names(party: &Party, owner: Address, contract: Address) -> Result<Vec<String>> {
        match &party.chain.0 {
            Kind::Embedded(chain) => {
                let tapes = lock(&chain.tapes);
                let own = tapes.keys().filter(|it| (it.0, it.1) == (owner, contract));
                Ok(own.map(|it| it.2.clone()).collect())
            }
            Kind::Node(node) => {
                StateFile::of_owner(party, node, contract, owner)?.names_beside(EXTENSION)
            }
        }
    }

    /// The lines since the last call. One without its end was cut off by a crash, and is left out.
    pub fn read(&mut self) -> Result<Vec<u8>> {
        let mut text = match &self.home {
            Home::Memory(chain, key) => {
                let tapes = lock(&chain.tapes);
                (tapes.get(key)).map_or(Vec::new(), |it| it[self.position..].to_vec())
            }
            Home::File(file) => match File::open(file.path()) {
                Err(why) if why.kind() == ErrorKind::NotFound && self.position == 0 => Ok(vec![]),
                opened => opened.and_then(|it| rest(&it, self.position)),
            }
            .map_err(|why| file.fault(why))?,
        };
        text.truncate((text.iter().rposition(|&it| it == b'\n')).map_or(0, |end| end + 1));
        self.position += text.len();
        Ok(text)
    }

    /// Gives `false`, and writes nothing, if another client has added lines that were not read.
    pub fn append(&mut self, lines: &[u8], is_synced: bool) -> Result<bool> {
        let is_written = match &self.home {
            Home::Memory(chain, key) => {
                let mut tapes = lock(&chain.tapes);
                let tape = tapes.entry(key.clone()).or_default();
                (tape.len() == self.position).then(|| tape.extend(lines)) == Some(())
            }
            Home::File(file) => {
                write(file, self.position, lines, is_synced).map_err(|why| file.fault(why))?
            }
        };
        self.position += if is_written { lines.len() } else { 0 };
        Ok(is_written)
    }

    pub fn fault(&self, why: String) -> Error {
        match &self.home {
            Home::File(file) => file.fault(why),
            Home::Memory(..) => Error::Client(why),
        }
    }
}

fn rest(mut file: &File, position: usize) -> io::Result<Vec<u8>> {
    if file.metadata()?.len() < position as u64 {
        return Err(io::Error::other("it has lost lines while it was in use"));
    }
    let mut text = Vec::new();
    file.seek(SeekFrom::Start(position as u64))?;
    file.read_to_end(&mut text).map(|_| text)
}

fn write(home: &StateFile, position: usize, lines: &[u8], is_synced: bool) -> io::Result<bool> {
    let folder = home.path().parent().expect("a state file is in a folder");
    create_folder(folder)?;
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let mut file = (options.read(true).write(true).create(true)).open(home.path())?;
    file.lock()?;
    let unread = rest(&file, position)?;
    if unread.contains(&b'\n') {
        return Ok(false);
    } else if !unread.is_empty() {
        file.set_len(position as u64)?;
        file.seek(SeekFrom::End(0))?;
    }
    file.write_all(lines)?;
    if is_synced {
        file.sync_data()?;
    }
    if cfg!(unix) && position == 0 {
        for folder in [Some(folder), folder.parent()].into_iter().flatten() {
            File::open(folder)?.sync_all()?;
        }
    }
    Ok(true)
}
