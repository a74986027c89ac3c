//! Which instances are open, and what they wait for.

use super::channel::standing;
use super::journal::{Record, Status};
use super::situation::openings;
use super::starts::Starts;
use super::{Connection, Dapp, Snapshot};
use crate::chain::node::View;
use crate::chain::{BlockId, Kind};
use crate::unwind::lock;
use crate::{Error, Portable, Result};
use alloy_dyn_abi::{DynSolType, DynSolValue};
use alloy_primitives::hex;
use std::fmt;

/// So many are asked about at once. A node's call has the gas to read a slot for each.
const IDS_AT_ONCE: usize = 1000;

/// An instance that has not ended, as of the newest confirmed block.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct OpenInstance {
    /// What `instance(id)` takes.
    pub id: u64,
    /// The name of the function that started it.
    pub function: String,
    /// The names of the steps that it waits for.
    pub steps: Vec<String>,
    /// Those of them whose `who` holds for this party.
    pub my_steps: Vec<String>,
    /// Whether this party has started it, has taken a step in it, or has signed in its channel.
    pub is_mine: bool,
    locals: Vec<(String, DynSolValue)>,
}

/// What is known of the ids up to `last` on every chain that has `block`: the others have ended.
#[derive(Clone, Default)]
pub(super) struct Census {
    block: Option<BlockId>,
    last: u64,
    open: Vec<u64>,
}

impl OpenInstance {
    /// A local that the protocol still needs, such as the stake, if it has one of this name and type.
    pub fn local<T: Portable>(&self, name: &str) -> Option<T> {
        let (_, value) = self.locals.iter().rfind(|(own, _)| own == name)?;
        T::from_abi(value.clone())
    }
}

/// Oldest first.
pub fn instances<D: Dapp>(dapp: &D) -> Result<Vec<OpenInstance>> {
    let connection = dapp.connection();
    let (party, starts) = (connection.party(), Starts::of(connection)?);
    starts.iter().try_for_each(|it| it.settle(false))?;
    let mut open: Vec<OpenInstance> = connection.peek(|snapshot, view| {
        let ids = open_ids(connection, snapshot, view)?.into_iter();
        ids.map(|id| {
            let (has_signed, shown) = standing(connection, &snapshot.clone().of_instance(id))?;
            describe(&shown, has_signed)
        })
        .collect()
    })?;
    let started = starts.as_ref().map_or(Ok(Vec::new()), Starts::ids)?;
    for instance in &mut open {
        let id = instance.id;
        instance.is_mine |= match (&party.chain.0, &starts) {
            (Kind::Embedded(chain), _) => {
                lock(&chain.players).contains(&(party.address(), connection.address(), id))
            }
            (Kind::Node(node), Some(starts)) if !started.contains(&Some(id)) => {
                let counts = |it: &Record| {
                    it.chain.is_some_and(|chain| chain.is_like(node.origin))
                        && (it.is_taken() || matches!(it.status, Status::Sent | Status::Undone))
                };
                (starts.store_of_joined(id)?).read(|it| it.transactions.iter().any(counts))
            }
            (Kind::Node(_), _) => true,
        };
    }
    Ok(open)
}

/// An instance that has ended stays so, and is asked about only once.
fn open_ids(connection: &Connection, snapshot: &Snapshot, view: Option<&View>) -> Result<Vec<u64>> {
    let mut census = lock(connection.census());
    if let (Some(node), Some(view), Some(block)) =
        (connection.party().chain.node(), view, census.block)
        && !node.confirms(view, block)?
    {
        *census = Census::default();
    }
    let earlier = census
        .open
        .chunks(IDS_AT_ONCE)
        .map(|ids| snapshot.open_among(ids));
    census.open = earlier.collect::<Result<Vec<_>>>()?.concat();
    census.block = snapshot.block.id();
    let last = snapshot.last_id()?;
    // If the node drops the block meanwhile, the next try goes on from here.
    while census.last < last {
        let ids = Vec::from_iter((census.last + 1..=last).take(IDS_AT_ONCE));
        census.open.extend(snapshot.open_among(&ids)?);
        census.last += ids.len() as u64;
    }
    Ok(census.open.clone())
}

fn describe(snapshot: &Snapshot, is_mine: bool) -> Result<OpenInstance> {
    let misfit = || Error::Setting("the pin is wrong about an instance".into());
    let (phase, openings) = openings(snapshot)?.ok_or_else(misfit)?;
    let (protocol, kept) = snapshot.build.protocol_of(phase).ok_or_else(misfit)?;
    let types = Vec::from_iter(kept.locals.iter().map(|it| it.ty.as_str()));
    let probed = snapshot.protocol_probe(kept.locals_probe.0)?;
    let tuple = DynSolType::parse(&format!("({})", types.join(",")));
    let values = match tuple.and_then(|ty| ty.abi_decode_params(&probed)) {
        _ if types.is_empty() => Vec::new(),
        Ok(DynSolValue::Tuple(values)) => values,
        _ => return Err(misfit()),
    };
    let transitions = &snapshot.build.phases[phase];
    let mut steps: Vec<String> = Vec::new();
    for transition in transitions.iter().filter(|it| !it.is_settle) {
        steps.extend((!steps.contains(&transition.name)).then(|| transition.name.clone()));
    }
    Ok(OpenInstance {
        id: snapshot.instance.ok_or_else(misfit)?,
        function: protocol.name.clone(),
        steps,
        my_steps: (openings.iter().map(|it| transitions[it.index].name.clone())).collect(),
        is_mine,
        locals: (kept.locals.iter().map(|it| it.name.clone()).zip(values)).collect(),
    })
}

impl fmt::Display for OpenInstance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (id, function, steps) = (self.id, &self.function, self.steps.join(" or "));
        write!(f, "{id}: {function} awaits {steps}")?;
        if !self.my_steps.is_empty() {
            write!(f, " (open to you: {})", self.my_steps.join(", "))?;
        }
        (self.locals.iter()).try_for_each(|(name, value)| write!(f, "; {name} = {}", show(value)))
    }
}

fn show(value: &DynSolValue) -> String {
    match value {
        DynSolValue::Bool(it) => it.to_string(),
        DynSolValue::Int(it, _) => it.to_string(),
        DynSolValue::Uint(it, _) => it.to_string(),
        DynSolValue::Address(it) => it.to_string(),
        DynSolValue::String(it) => format!("{it:?}"),
        _ => match value.as_fixed_seq().or(value.as_array()) {
            Some(parts) => format!("[{}]", Vec::from_iter(parts.iter().map(show)).join(", ")),
            None => hex::encode_prefixed(value.abi_encode_packed()),
        },
    }
}
