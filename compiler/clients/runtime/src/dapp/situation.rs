//! What a party can see of a contract's protocol.

use super::channel::Posting;
use super::{Contract, Snapshot, Transition};
use crate::value::abi::decode;
use crate::{Error, Result};
use alloy_primitives::{B256, Bytes, keccak256};

/// When it differs, the contract has moved on.
#[derive(PartialEq)]
pub(super) struct Situation {
    pub phase: usize,
    pub openings: Vec<Opening>,
    pub is_off_chain: bool,
    fields: Vec<Bytes>,
    /// The contract's balance. An instance shares that with the others, so it has its locals here.
    progress: Bytes,
}

/// A step that this party may take.
#[derive(PartialEq)]
pub(super) struct Opening {
    /// Among its phase's transitions.
    pub index: usize,
    pub locals: Bytes,
    /// A message that was made for an opening suits any other with the same id.
    pub id: B256,
}

impl Situation {
    /// `None` once the protocol is over.
    pub fn of(contract: &Contract, snapshot: &Snapshot) -> Result<Option<Situation>> {
        let Some((phase, openings)) = openings(snapshot)? else {
            return Ok(None);
        };
        let probes = contract.field_probes.iter();
        let fields = probes.map(|&field| snapshot.probe(snapshot.build.field_probe(field), &[]));
        Ok(Some(Situation {
            phase,
            openings,
            is_off_chain: snapshot.overlay.is_some(),
            fields: fields.collect::<Result<_>>()?,
            progress: match snapshot.build.protocol_of(phase) {
                Some((_, kept)) => snapshot.protocol_probe(kept.locals_probe.0)?,
                None => snapshot.balance()?.to_be_bytes_vec().into(),
            },
        }))
    }
}

pub(super) fn is_open(snapshot: &Snapshot, id: B256) -> Result<bool> {
    if let Some(posting) = Posting::with_id(id) {
        return posting.is_open(snapshot);
    }
    let openings = openings(snapshot)?.unwrap_or_default().1;
    Ok(openings.iter().any(|opening| opening.id == id))
}

/// With the phase, unless the protocol is over.
pub(super) fn openings(snapshot: &Snapshot) -> Result<Option<(usize, Vec<Opening>)>> {
    let Some(phase) = snapshot.phase()? else {
        return Ok(None);
    };
    let (transitions, probe) = (&snapshot.build.phases[phase], |it| {
        snapshot.protocol_probe(it)
    });
    let instance = Vec::from_iter(snapshot.instance.into_iter().flat_map(u64::to_be_bytes));
    let opening = |index, transition: &Transition| -> Result<Opening> {
        let probed = probe(transition.locals_probe)?;
        Ok(Opening {
            index,
            id: keccak256([&transition.who_probe[..], &instance, &probed].concat()),
            locals: transition.locals(probed)?,
        })
    };
    let mut openings = Vec::new();
    // The contract gives a message to the first arm of its name whose `who` does not say no.
    let mut decided = Vec::new();
    for (index, transition) in transitions.iter().enumerate() {
        let is_barred = transition.is_timeout && snapshot.overlay.is_some();
        if transition.is_settle || is_barred || decided.contains(&transition.name) {
            continue;
        }
        let admits = probe(transition.who_probe).and_then(|answer| decode::<bool>(&answer));
        match admits.and_then(|it| it.then(|| opening(index, transition)).transpose()) {
            Ok(None) => continue,
            Ok(Some(opening)) => openings.push(opening),
            Err(Error::Reverted(_)) => {}
            Err(other) => return Err(other),
        }
        decided.push(transition.name.clone());
    }
    Ok(Some((phase, openings)))
}
