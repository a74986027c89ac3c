//! The file that keeps a party's journal for one contract, and that contract's pin.

use super::journal::{Basis, Fields, Journal, Status};
use crate::chain::node::{Node, Origin, Signed};
use crate::unwind::lock;
use crate::{Error, Party, Result};
use alloy_primitives::{Address, B256, Bytes};
use prisma_pin::Pin;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::fmt::{Display, LowerHex};
use std::fs::{self, DirBuilder, File, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

const FORMAT_VERSION: u32 = 3;
const ADVICE: &str = "mend it, or move it away to start afresh";

pub(crate) struct Store {
    /// Without it, nothing outlives the process.
    file: Option<StateFile>,
    knows_contract: bool,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    saved: Saved,
    /// Whether the file lacks some of it.
    is_ahead: bool,
    /// The file, as it was last read or written.
    text: Option<Vec<u8>>,
}

#[derive(Default, Serialize, Deserialize)]
struct Saved {
    #[serde(flatten)]
    journal: Journal,
    /// Chains that share an id may have different contracts at one address. A pin has a format
    /// version of its own, so it is parsed only when it is needed.
    #[serde(default)]
    pins: Vec<Value>,
}

#[derive(Clone)]
pub(crate) struct StateFile {
    folder: PathBuf,
    path: PathBuf,
}

#[derive(Serialize, Deserialize)]
struct Versioned<T> {
    version: u32,
    #[serde(flatten)]
    content: T,
}

#[derive(Deserialize)]
struct Anything {}

#[derive(Deserialize)]
struct Version1 {
    genesis: Option<B256>,
    fields: Fields,
    pending: Option<Pending1>,
}

#[derive(Deserialize)]
struct Pending1 {
    nonce: u64,
    signed: Bytes,
}

impl Store {
    pub fn of(party: &Party, node: &Node, contract: Address) -> Result<Store> {
        Store::open(Some(StateFile::of(party, node, contract)?), node.origin)
    }

    pub fn open(file: Option<StateFile>, origin: Origin) -> Result<Store> {
        let mut state = State::default();
        state.saved.journal.here.origin = origin;
        if let Some(file) = &file
            && let Some(text) = file.read()?
        {
            state.saved = file.parse(&text)?;
            state.text = Some(text);
        }
        let is_new = state.saved.journal.enter(origin);
        if let Some(file) = file.as_ref().filter(|_| is_new) {
            let path = file.path.display();
            eprintln!(
                "Note: {path} is from a chain with another first block. It is kept, and not used."
            );
        }
        let knows_contract = state.text.is_some() && !is_new;
        state.is_ahead = !knows_contract;
        Ok(Store {
            file,
            knows_contract,
            state: Mutex::new(state),
        })
    }

    /// Whether the party had deployed or joined the contract on this chain when this was opened.
    pub fn knows_contract(&self) -> bool {
        self.knows_contract
    }

    pub fn read<T>(&self, look: impl FnOnce(&Journal) -> T) -> T {
        look(&lock(&self.state).saved.journal)
    }

    pub fn pins(&self) -> Result<Vec<Pin>> {
        let parse = |pin: &Value| {
            let pin = Pin::from_json(&pin.to_string());
            pin.map_err(|why| self.fault(format!("its pin cannot be used: {why}")))
        };
        lock(&self.state).saved.pins.iter().map(parse).collect()
    }

    /// The next update writes it.
    pub fn keep_pin(&self, pin: &Pin) {
        let mut state = lock(&self.state);
        state.is_ahead |= state.saved.keep_pin(json!(pin));
    }

    /// A change that cannot be written does not happen.
    pub fn update(&self, change: impl FnOnce(&mut Journal)) -> Result {
        let mut state = lock(&self.state);
        let mut journal = state.saved.journal.clone();
        change(&mut journal);
        if !state.is_ahead && journal == state.saved.journal {
            return Ok(());
        }
        let pins = state.saved.pins.clone();
        let mut saved = Saved { journal, pins };
        if let Some(file) = &self.file {
            if let Some(other) = file.read()?.filter(|it| Some(it) != state.text.as_ref()) {
                saved.absorb(file.parse(&other)?);
            }
            state.text = Some(file.write(&Versioned {
                version: FORMAT_VERSION,
                content: &saved,
            })?);
        }
        (state.saved, state.is_ahead) = (saved, false);
        Ok(())
    }

    pub fn fault(&self, why: impl Display) -> Error {
        match &self.file {
            Some(file) => file.fault(why),
            None => Error::Client(why.to_string()),
        }
    }
}

impl Saved {
    /// Whether it is new.
    fn keep_pin(&mut self, pin: Value) -> bool {
        let is_new = !self.pins.contains(&pin);
        self.pins.extend(is_new.then_some(pin));
        is_new
    }

    /// Takes in what another client of this party has written.
    fn absorb(&mut self, other: Saved) {
        self.journal.absorb(other.journal);
        for pin in other.pins {
            self.keep_pin(pin);
        }
    }
}

impl StateFile {
    /// `subject` is a contract's address, or the hash of code that is being deployed.
    pub fn of(party: &Party, node: &Node, subject: impl LowerHex) -> Result<StateFile> {
        StateFile::of_owner(party, node, subject, party.address())
    }

    /// That of any account, in the party's folder.
    pub fn of_owner(
        party: &Party,
        node: &Node,
        subject: impl LowerHex,
        owner: Address,
    ) -> Result<StateFile> {
        let name = format!("{}-{subject:#x}-{owner:#x}.json", node.chain_id);
        let folder = party.state_folder()?;
        let path = folder.join(name);
        Ok(StateFile { folder, path })
    }

    pub fn of_secret(party: &Party, commitment: B256) -> Result<StateFile> {
        let folder = party.state_folder()?;
        let path = folder.join(format!(
            "secret-{commitment:#x}-{:#x}.json",
            party.address()
        ));
        Ok(StateFile { folder, path })
    }

    /// A file in the folder that is named after this one.
    pub fn beside(&self, name: &str) -> StateFile {
        self.beside_as(name, "json")
    }

    pub fn beside_as(&self, name: &str, extension: &str) -> StateFile {
        let folder = self.path.with_extension("");
        let path = folder.join(format!("{name}.{extension}"));
        StateFile { folder, path }
    }

    /// Those of that folder whose names start in one of these ways.
    pub fn all_beside(&self, prefixes: &[&str]) -> Result<Vec<StateFile>> {
        let mut names = self.names_beside("json")?;
        names.retain(|name| prefixes.iter().any(|it| name.starts_with(it)));
        Ok(names.iter().map(|name| self.beside(name)).collect())
    }

    pub fn names_beside(&self, extension: &str) -> Result<Vec<String>> {
        let entries = match fs::read_dir(self.path.with_extension("")) {
            Err(why) if why.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
            entries => entries.and_then(Iterator::collect::<io::Result<Vec<_>>>),
        };
        let names = (entries.map_err(|why| self.fault(why))?.into_iter()).filter_map(|entry| {
            let name = entry.file_name();
            Some(
                name.to_str()?
                    .strip_suffix(extension)?
                    .strip_suffix('.')?
                    .into(),
            )
        });
        Ok(names.collect())
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Like [`StateFile::claim`], but waits for one that is there.
    pub fn await_claim(&self) -> Result<File> {
        let file = self.lock_file()?;
        file.lock().map(|()| file).map_err(|why| self.fault(why))
    }

    /// Keeps other processes of this party away until the result is closed, unless one is there.
    pub fn claim(&self) -> Result<Option<File>> {
        let file = self.lock_file()?;
        match file.try_lock() {
            Ok(()) => Ok(Some(file)),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(why)) => Err(self.fault(why)),
        }
    }

    pub fn remove(&self) -> Result {
        for path in [&self.path, &self.lock_path()] {
            match fs::remove_file(path) {
                Err(why) if why.kind() != ErrorKind::NotFound => return Err(self.fault(why)),
                _ => {}
            }
        }
        Ok(())
    }

    pub fn fault(&self, why: impl Display) -> Error {
        Error::State(self.path.clone(), why.to_string())
    }

    fn lock_file(&self) -> Result<File> {
        let file = create_folder(&self.folder).and_then(|()| File::create(self.lock_path()));
        file.map_err(|why| self.fault(why))
    }

    fn lock_path(&self) -> PathBuf {
        self.path.with_extension("lock")
    }

    pub fn read(&self) -> Result<Option<Vec<u8>>> {
        match fs::read(&self.path) {
            Err(why) if why.kind() == ErrorKind::NotFound => Ok(None),
            other => other.map(Some).map_err(|why| self.fault(why)),
        }
    }

    pub fn json<T: DeserializeOwned>(&self, text: &[u8]) -> Result<T> {
        let text = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text);
        // The parser's message could quote a secret.
        serde_json::from_slice(text).map_err(|why| {
            let (line, column) = (why.line(), why.column());
            self.fault(format!("damaged at line {line}, column {column}; {ADVICE}"))
        })
    }

    pub fn version_of(&self, text: &[u8], newest: u32) -> Result<u32> {
        match self.json::<Versioned<Anything>>(text)?.version {
            version if (1..=newest).contains(&version) => Ok(version),
            version => Err(self.fault(format!(
                "it has format version {version}, and this Prisma reads up to {newest}"
            ))),
        }
    }

    /// The content, if there is a file. Its format version must not be above `newest`.
    pub fn load<T: DeserializeOwned>(&self, newest: u32) -> Result<Option<T>> {
        let parse = |text: Vec<u8>| {
            self.version_of(&text, newest)?;
            self.json(&text)
        };
        self.read()?.map(parse).transpose()
    }

    fn parse(&self, text: &[u8]) -> Result<Saved> {
        let saved: Saved = match self.version_of(text, FORMAT_VERSION)? {
            1 => Version1::migrate(self.json(text)?),
            _ => self.json(text)?,
        };
        match saved
            .journal
            .transactions
            .iter()
            .find(|it| !it.signed.is_sound())
        {
            Some(record) => Err(self.fault(format!(
                "the transaction with nonce {} is damaged; {ADVICE}",
                record.signed.nonce
            ))),
            None => Ok(saved),
        }
    }

    /// Gives the text that it now has.
    pub fn write(&self, content: &impl Serialize) -> Result<Vec<u8>> {
        self.replace(content).map_err(|why| self.fault(why))
    }

    fn replace(&self, content: &impl Serialize) -> io::Result<Vec<u8>> {
        let text = serde_json::to_vec_pretty(content)?;
        create_folder(&self.folder)?;
        // A temporary file is its owner's alone from the start.
        let mut file = tempfile::NamedTempFile::new_in(&self.folder)?;
        file.write_all(&text)?;
        file.as_file().sync_all()?;
        file.persist(&self.path)?;
        if cfg!(unix) {
            File::open(&self.folder)?.sync_all()?;
        }
        Ok(text)
    }
}

impl Version1 {
    fn migrate(self) -> Saved {
        let mut journal = Journal::default();
        journal.here.origin.genesis = self.genesis;
        journal.here.fields = self.fields.clone();
        if let Some(Pending1 { nonce, signed }) = self.pending {
            let signed = Signed {
                nonce,
                since: 0,
                versions: vec![signed],
                filler: None,
            };
            journal.add(signed, Basis::of_call(self.fields), Status::Sent);
        }
        let pins = Vec::new();
        Saved { journal, pins }
    }
}

pub(super) fn create_folder(folder: &Path) -> io::Result<()> {
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(folder)
}
