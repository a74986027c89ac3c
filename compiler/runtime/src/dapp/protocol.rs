//! Following a contract's protocol as one party.

use super::body::Reply;
use super::{Contract, Dapp, Snapshot, Transition, refresh, save, send, settle};
use crate::party::Company;
use crate::unwind::catch;
use crate::value::abi::decode;
use crate::{Error, Party, Result};
use alloy_primitives::{Bytes, U256};
use std::collections::BTreeMap;
use std::time::Duration;

/// On a node, a person who passed is asked again after this long, even if nothing has changed.
const ASK_AGAIN: Duration = Duration::from_secs(60);

/// Plays this party's steps until the protocol ends.
pub fn run<D: Dapp>(dapp: &mut D) -> Result {
    let connection = dapp.connection().clone();
    let _entered = connection.enter();
    let mut player = Player {
        party: connection.party(),
        passed: BTreeMap::new(),
        dapp,
    };
    catch(|| player.play())
}

struct Player<'a, D> {
    dapp: &'a mut D,
    party: &'a Party,
    /// The steps that a person declined in this situation, and when.
    passed: BTreeMap<usize, Duration>,
}

/// What a party can see of the contract. When it differs, the contract has moved on.
#[derive(PartialEq)]
struct Situation {
    phase: usize,
    /// The transitions that this party may take, by index, each with its locals.
    open: Vec<(usize, Bytes)>,
    fields: Vec<Bytes>,
    balance: U256,
}

enum Turn {
    Taken,
    /// Worth another try at once.
    Missed,
    Declined,
}

impl<D: Dapp> Player<'_, D> {
    fn play(&mut self) -> Result {
        settle(self.dapp)?;
        let mut previous = None;
        while let Some(situation) = self.look()? {
            if previous.as_ref() != Some(&situation) {
                self.passed.clear();
            }
            match self.take_turn(&situation)? {
                Turn::Taken => {
                    self.passed.clear();
                    self.party.make_way();
                }
                Turn::Missed => {}
                Turn::Declined => {
                    let steps =
                        self.dapp.connection().snapshot().build.phases[situation.phase].iter();
                    let names = steps.map(|step| format!("the step `{}`", step.name));
                    (self.party).pause(Duration::MAX, &|| names.clone().collect())?;
                }
            }
            previous = Some(situation);
        }
        Ok(())
    }

    /// The newest situation, unless the protocol is over.
    fn look(&mut self) -> Result<Option<Situation>> {
        refresh(self.dapp)?;
        Situation::of(D::CONTRACT, &self.dapp.connection().snapshot())
    }

    fn take_turn(&mut self, situation: &Situation) -> Result<Turn> {
        for (index, locals) in &situation.open {
            let transition =
                &self.dapp.connection().snapshot().build.phases[situation.phase][*index];
            if self.has_passed(transition) {
                continue;
            }
            let lines_before = self.party.input.lines_read();
            let reply = self.dapp.run_body(transition.step, locals)?;
            let has_asked = self.party.input.lines_read() > lines_before;
            save(self.dapp)?;
            if let Some(reply) = reply {
                return self.submit(transition, reply, situation, has_asked);
            }
            if has_asked {
                self.passed.insert(transition.step, self.party.clock());
            }
            // A body can block, and others can act meanwhile.
            if self.look()?.as_ref() != Some(situation) {
                return Ok(Turn::Missed);
            }
        }
        Ok(Turn::Declined)
    }

    fn submit(
        &mut self,
        transition: &Transition,
        reply: Reply,
        situation: &Situation,
        has_asked: bool,
    ) -> Result<Turn> {
        let data = transition.calldata(reply.arguments);
        let why = match send(self.dapp, data, reply.value) {
            Err(Error::Reverted(why)) => why,
            sent => return sent.map(|_| Turn::Taken),
        };
        let (name, input) = (transition.name, &self.party.input);
        if self.look()?.as_ref() != Some(situation) {
            input.remark(&format!(
                "`{name}` came too late: the contract has moved on"
            ));
            Ok(Turn::Missed)
        } else if has_asked {
            input.remark(&format!("`{name}` was refused: {why}"));
            Ok(Turn::Missed)
        } else if why.is_guard() {
            // The next block can differ from the newest in its time alone.
            Ok(Turn::Declined)
        } else {
            Err(why.into())
        }
    }

    fn has_passed(&self, transition: &Transition) -> bool {
        let is_recent = |&time| self.party.clock().saturating_sub(time) < ASK_AGAIN;
        (self.passed.get(&transition.step))
            .is_some_and(|time| self.is_at_table() || is_recent(time))
    }

    fn is_at_table(&self) -> bool {
        matches!(self.party.company, Company::Table(_))
    }
}

impl Situation {
    fn of(contract: &Contract, snapshot: &Snapshot) -> Result<Option<Situation>> {
        let probe = |selector| snapshot.probe(selector, &[]);
        let phase = decode::<u32>(&probe(snapshot.build.phase_probe)?)? as usize;
        let Some(transitions) = snapshot.build.phases.get(phase) else {
            return Ok(None);
        };
        let mut open = Vec::new();
        // The contract gives a message to the first arm of its name whose `who` does not say no.
        let mut decided = Vec::new();
        for (index, transition) in transitions.iter().enumerate() {
            if decided.contains(&transition.name) {
                continue;
            }
            match probe(transition.who_probe).and_then(|answer| decode(&answer)) {
                Ok(false) => continue,
                Ok(true) => open.push((index, transition.locals(probe(transition.locals_probe)?)?)),
                Err(Error::Reverted(_)) => {}
                Err(other) => return Err(other),
            }
            decided.push(transition.name);
        }
        let fields = contract
            .field_probes
            .iter()
            .map(|&field| probe(snapshot.build.field_probe(field)));
        Ok(Some(Situation {
            phase,
            open,
            fields: fields.collect::<Result<_>>()?,
            balance: snapshot.balance()?,
        }))
    }
}
