//! Moving client fields between a dApp and its journal.

use super::Dapp;
use super::fields::ClientFields;
use super::journal::{Basis, Fields, differing};
use crate::Result;

/// Saves the `#[cl]` fields. In a body, that keeps them whatever becomes of its message.
pub fn save<D: Dapp>(dapp: &D) -> Result {
    dapp.connection().make_lasting();
    let Some(store) = dapp.connection().store() else {
        return Ok(());
    };
    let fields = capture(dapp)?;
    store.update(|journal| journal.here.fields.extend(fields))
}

pub(super) fn capture<D: Dapp>(dapp: &D) -> Result<Fields> {
    let mut fields = ClientFields::default();
    dapp.save_client_fields(&mut fields);
    check(dapp, &fields).map(|()| fields.texts)
}

/// Sets just the fields that are given.
pub(super) fn restore<D: Dapp>(dapp: &mut D, texts: Fields) -> Result {
    let mut fields = ClientFields {
        texts,
        ..ClientFields::default()
    };
    dapp.restore_client_fields(&mut fields);
    check(dapp, &fields)
}

/// Takes back the changes of a body for whose message nothing was signed.
pub(super) fn undo<D: Dapp>(dapp: &mut D, basis: &Basis) -> Result {
    match basis.is_lasting {
        true => Ok(()),
        false => restore(dapp, basis.before.clone()),
    }
}

/// Gives the dApp the fields that go with the transactions on the chain.
pub(super) fn align<D: Dapp>(dapp: &mut D) -> Result {
    let connection = dapp.connection().clone();
    let Some(store) = connection
        .store()
        .filter(|it| !it.read(|it| it.is_aligned()))
    else {
        return Ok(());
    };
    let current = capture(dapp)?;
    store.update(|journal| {
        journal.here.fields.extend(current.clone());
        journal.align();
    })?;
    restore(dapp, store.read(|it| differing(&it.here.fields, &current)))
}

/// Where nothing is saved, a field that cannot be is merely left as it is.
fn check<D: Dapp>(dapp: &D, fields: &ClientFields) -> Result {
    let fault = dapp.connection().store().zip(fields.faults.first());
    fault.map_or(Ok(()), |(store, why)| Err(store.fault(why)))
}
