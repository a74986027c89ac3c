//! The file that keeps a party's client state for one contract.

use super::Dapp;
use super::fields::ClientFields;
use crate::chain::Pending;
use crate::unwind::lock;
use crate::{Error, Party, Result};
use alloy_primitives::{Address, B256};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fmt::Display;
use std::fs::{self, DirBuilder, File, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

const FORMAT_VERSION: u32 = 1;

pub(crate) struct Store {
    folder: PathBuf,
    path: PathBuf,
    genesis: Option<B256>,
    /// What the file holds, once it has been read or written.
    written: Mutex<Option<State>>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct State {
    version: u32,
    /// Tells a restarted test chain, whose id and addresses repeat, from the one before it.
    genesis: Option<B256>,
    fields: BTreeMap<String, String>,
    pending: Option<Pending>,
}

#[derive(Deserialize)]
struct Versioned {
    version: u32,
}

impl Store {
    pub fn of(party: &Party, chain_id: u64, contract: Address) -> Result<Option<Store>> {
        let name = format!("{chain_id}-{contract:#x}-{:#x}.json", party.address());
        Ok(party.state_folder()?.map(|folder| Store {
            path: folder.join(name),
            folder,
            genesis: party.chain.ledger().genesis(),
            written: Mutex::new(None),
        }))
    }

    /// Keeps a second process of this party from overwriting its secrets, until the file is closed.
    pub fn claim(&self) -> Result<File> {
        create_folder(&self.folder).map_err(|why| self.fault(why))?;
        let file = File::create(self.path.with_extension("lock")).map_err(|why| self.fault(why))?;
        match file.try_lock() {
            Ok(()) => Ok(file),
            Err(TryLockError::WouldBlock) => Err(self.fault("this party is running already")),
            Err(TryLockError::Error(why)) => Err(self.fault(why)),
        }
    }

    pub fn restore<D: Dapp>(&self, dapp: &mut D) -> Result {
        let Some(state) = self.read()? else {
            return Ok(());
        };
        let mut fields = ClientFields {
            texts: state.fields.clone(),
            ..ClientFields::default()
        };
        dapp.restore_client_fields(&mut fields);
        self.check(&fields)?;
        *lock(&self.written) = Some(state);
        Ok(())
    }

    pub fn pending(&self) -> Option<Pending> {
        lock(&self.written).as_ref()?.pending.clone()
    }

    pub fn save<D: Dapp>(&self, dapp: &D) -> Result {
        self.save_with(dapp, self.pending())
    }

    pub fn save_with<D: Dapp>(&self, dapp: &D, pending: Option<Pending>) -> Result {
        let mut fields = ClientFields::default();
        dapp.save_client_fields(&mut fields);
        self.check(&fields)?;
        let state = State {
            version: FORMAT_VERSION,
            genesis: self.genesis,
            fields: fields.texts,
            pending,
        };
        let mut written = lock(&self.written);
        if written.as_ref() != Some(&state) {
            self.write(&state).map_err(|why| self.fault(why))?;
            *written = Some(state);
        }
        Ok(())
    }

    /// The client fields whose types cannot be saved.
    pub fn unsaved_fields<D: Dapp>(dapp: &D) -> Vec<&'static str> {
        let mut fields = ClientFields::default();
        dapp.save_client_fields(&mut fields);
        fields.unsaved
    }

    fn read(&self) -> Result<Option<State>> {
        let text = match fs::read(&self.path) {
            Err(why) if why.kind() == ErrorKind::NotFound => return Ok(None),
            other => other.map_err(|why| self.fault(why))?,
        };
        let damaged = |why: serde_json::Error| {
            let (line, column) = (why.line(), why.column());
            self.fault(format!(
                "damaged at line {line}, column {column}; mend it, or remove it to start afresh"
            ))
        };
        let Versioned { version } = serde_json::from_slice(&text).map_err(damaged)?;
        if version != FORMAT_VERSION {
            return Err(self.fault(format!(
                "it has format version {version}, and this Prisma reads {FORMAT_VERSION}"
            )));
        }
        let state: State = serde_json::from_slice(&text).map_err(damaged)?;
        let is_of_other_chain = (state.genesis.zip(self.genesis)).is_some_and(|(a, b)| a != b);
        Ok((!is_of_other_chain).then_some(state))
    }

    fn write(&self, state: &State) -> io::Result<()> {
        create_folder(&self.folder)?;
        // A temporary file is its owner's alone from the start.
        let mut file = tempfile::NamedTempFile::new_in(&self.folder)?;
        file.write_all(&serde_json::to_vec_pretty(state)?)?;
        file.as_file().sync_all()?;
        file.persist(&self.path)?;
        if cfg!(unix) {
            File::open(&self.folder)?.sync_all()?;
        }
        Ok(())
    }

    fn check(&self, fields: &ClientFields) -> Result {
        (fields.faults.first()).map_or(Ok(()), |why| Err(self.fault(why)))
    }

    fn fault(&self, why: impl Display) -> Error {
        Error::State(self.path.clone(), why.to_string())
    }
}

/// Finds out before a deployment, which costs gas, whether state can be saved after it.
pub(super) fn check_writable(folder: &Path) -> Result {
    let trial = create_folder(folder).and_then(|()| tempfile::tempfile_in(folder));
    trial
        .map(drop)
        .map_err(|why| Error::State(folder.into(), why.to_string()))
}

fn create_folder(folder: &Path) -> io::Result<()> {
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(folder)
}
