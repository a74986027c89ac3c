//! The meaning of a channel: its block is the same protocol, and a log stands for the steps in it.

use super::{Call, Instance, Outside, Stop, Value, truncate};
use alloy_primitives::{Address, B256, Bytes, U256};
use prisma_channel::{Terms, signer};
use prisma_ir::{Arm, Failure, Panic, StepId, StepKind, Type};

/// A channel whose block a protocol is in.
#[derive(Clone, Hash)]
pub struct Open {
    settle: StepId,
    pub players: Vec<Address>,
    pub window: U256,
    pub entry: u64,
    /// The longest that has been posted.
    pub log: Vec<u8>,
    pub window_end: Option<U256>,
    /// Whether the step at hand comes from a log.
    pub replays: bool,
}

impl Open {
    /// For how long the steps have been open on chain, if they are.
    pub fn time_on_chain(&self, now: u64) -> Option<U256> {
        (U256::from(now).checked_sub(self.window_end?)).filter(|it| !it.is_zero())
    }
}

impl Instance<'_> {
    pub(super) fn enter_channel(&mut self, id: Option<u64>, settle: StepId, arguments: &[Value]) {
        let entries = self.state.entries.entry(id).or_default();
        *entries += 1;
        let open = Open {
            settle,
            players: arguments[0].parts().iter().map(Value::address).collect(),
            window: arguments[1].word(),
            entry: *entries,
            log: Vec::new(),
            window_end: None,
            replays: false,
        };
        self.state.channels.insert(id, open);
    }

    pub(super) fn settle(
        &mut self,
        id: Option<u64>,
        message: &[Value],
        call: &Call,
        outside: &mut dyn Outside,
    ) -> Result<Bytes, Stop> {
        let (log, clock) = (message[0].bytes(), outside.clock());
        let channel = self.state.channels.get_mut(&id).expect("it is open");
        if channel.time_on_chain(clock.now).is_some() {
            return Err(refusal("phase"));
        }
        let mut rest = log.get(channel.log.len()..).unwrap_or_default();
        if !rest.is_empty() {
            let terms = Terms {
                chain_id: clock.chain_id,
                contract: call.to,
                instance: id.unwrap_or(0),
                entry: channel.entry,
            };
            check_signatures(terms.digest(&log), message[1].parts(), &channel.players)?;
            channel.log = log.clone();
        }
        if message[2].is_true() {
            if !channel.players.contains(&call.from) {
                return Err(refusal("sender"));
            }
            if channel.window_end.is_none() {
                let end = U256::from(clock.now).checked_add(channel.window);
                channel.window_end = Some(end.ok_or(Failure::Panic(Panic::Overflow))?);
            }
        }
        let (settle, entry, players) = (channel.settle, channel.entry, channel.players.clone());
        while !rest.is_empty() && self.set_replaying(id, entry, true) {
            self.replay(id, &mut rest, &players, call, outside)?;
        }
        self.set_replaying(id, entry, false);
        self.notes.step.get_or_insert(settle);
        Ok(Bytes::new())
    }

    /// Tells whether that entry into the block is still open.
    pub fn set_replaying(&mut self, id: Option<u64>, entry: u64, replays: bool) -> bool {
        let channel = self
            .state
            .channels
            .get_mut(&id)
            .filter(|it| it.entry == entry);
        channel.map(|it| it.replays = replays).is_some()
    }

    /// Takes one message from a log. The data of the revert is left open, if no player may send it.
    pub fn replay(
        &mut self,
        id: Option<u64>,
        log: &mut &[u8],
        players: &[Address],
        call: &Call,
        outside: &mut dyn Outside,
    ) -> Result<(), Stop> {
        let (program, arms) = (self.program, self.arms_of(id));
        let tag = usize::from(take(log, 1)?[0]);
        let step = &program.steps[arms.get(tag).ok_or(Stop::Malformed)?.step.0];
        let is_alike = |arm: &&Arm| program.steps[arm.step.0].abi_name == step.abi_name;
        if matches!(step.kind, StepKind::Timeout { .. })
            || arms[..tag].iter().any(|it| is_alike(&it))
        {
            return Err(Stop::Malformed);
        }
        let parts = step.message.spread().into_iter().map(|ty| unpack(&ty, log));
        let message = parts.collect::<Result<_, _>>()?;
        for &from in players {
            let call = Call {
                from,
                ..call.clone()
            };
            for arm in arms.iter().filter(is_alike) {
                if self.admits((id, arm), &call, outside) == Ok(true) {
                    return self
                        .take_step(id, &step.abi_name, message, &call, outside)
                        .map(drop);
                }
            }
        }
        Err(Stop::Malformed)
    }
}

fn check_signatures(digest: B256, signatures: &[Value], players: &[Address]) -> Result<(), Stop> {
    if signatures.len() != players.len() {
        return Err(refusal("signature"));
    }
    for (signature, player) in signatures.iter().zip(players) {
        let words = [0, 1].map(|index| B256::from(signature.parts()[index].word()));
        if signer(digest, words).ok_or(Failure::Empty)? != *player {
            return Err(refusal("signature"));
        }
    }
    Ok(())
}

fn unpack(ty: &Type, log: &mut &[u8]) -> Result<Value, Stop> {
    let mut number = |bytes: usize| take(log, bytes).map(U256::from_be_slice);
    let mut below = |count: usize| match number(1)? {
        byte if byte < U256::from(count) => Ok(Value::Word(byte)),
        _ => Err(Stop::Malformed),
    };
    let parts: Vec<&Type> = match ty {
        Type::Bool => return below(2),
        Type::Enum(def) => return below(def.variants.len()),
        Type::Int(int) => {
            return Ok(Value::Word(truncate(
                ty,
                number(usize::from(int.bits / 8))?,
            )));
        }
        Type::Address => return number(20).map(Value::Word),
        _ if ty.is_word() => {
            return Ok(Value::Word(number(32 - ty.padding() / 8)? << ty.padding()));
        }
        Type::Bytes | Type::String => {
            let length = number(2)?.to();
            return take(log, length).map(Value::from);
        }
        Type::Vec(element) => vec![element; number(2)?.to()],
        Type::Array(element, length) => vec![element; *length],
        _ => ty.members(),
    };
    let parts = parts.into_iter().map(|part| unpack(part, log));
    parts.collect::<Result<Vec<_>, _>>().map(Value::list)
}

fn take<'a>(log: &mut &'a [u8], count: usize) -> Result<&'a [u8], Stop> {
    log.split_off(..count).ok_or(Stop::Malformed)
}

pub fn refusal(reason: &str) -> Stop {
    Failure::Reason(reason.into()).into()
}
