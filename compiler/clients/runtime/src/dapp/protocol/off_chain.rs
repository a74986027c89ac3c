//! The turns of a protocol that waits in a channel.

use super::super::channel::{Channel, Next, Session};
use super::super::journal::Basis;
use super::super::situation::{Opening, Situation};
use super::super::{Dapp, Snapshot, save, saving, send};
use super::{Player, Turn};
use crate::{Error, Result, Revert};
use alloy_dyn_abi::DynSolValue;
use alloy_primitives::U256;

/// The channel of the confirmed block.
pub(super) struct Seen {
    chain: Snapshot,
    channel: Channel,
    /// The same at the head, unless newer blocks have closed it.
    head: Option<Channel>,
}

impl Seen {
    pub fn of(chain: &Snapshot, head: Option<&Snapshot>) -> Result<Option<Seen>> {
        let seen = Channel::of(chain)?.map(|channel| {
            Ok(Seen {
                head: head.map_or(Ok(Some(channel.clone())), |it| channel.as_of(it))?,
                chain: chain.clone(),
                channel,
            })
        });
        seen.transpose()
    }
}

impl<D: Dapp> Player<'_, D> {
    /// Gives `None` if the turn is an ordinary one.
    pub(super) fn channel_turn(
        &mut self,
        seen: Option<Seen>,
        situation: &Situation,
    ) -> Result<Option<Turn>> {
        let (me, course) = (self.party.address(), &mut *self.course);
        course.alarm = seen.as_ref().and_then(|it| it.channel.resumption());
        let seen = seen.filter(|it| it.channel.players.contains(&me));
        let terms = seen.as_ref().map(|it| it.channel.terms);
        course.session.take_if(|it| Some(it.terms()) != terms);
        let Some(seen) = seen else {
            return Ok(None);
        };
        if course.session.is_none() {
            course.session = Some(Session::open(self.connection, &seen.channel)?);
        }
        if let Some(fields) = self.session().unsaved_fields() {
            saving::restore(self.dapp, fields)?;
            save(self.dapp)?;
            self.session().release()?;
        }
        if seen.channel.is_on_chain() {
            return self.send_owed(&seen.channel, situation);
        }
        match self.turn_off_chain(&seen) {
            Err(Error::BlockGone(_)) => Ok(Some(Turn::Declined)),
            turn => turn.map(Some),
        }
    }

    /// Like [`Player::submit`], for a step that is off chain.
    pub(super) fn propose(
        &mut self,
        situation: &Situation,
        opening: &Opening,
        arguments: Vec<DynSolValue>,
        basis: &Basis,
    ) -> Result<Result<(), Option<Revert>>> {
        let refusal = match self.session().propose(situation, opening, arguments, basis) {
            Ok(true) => {
                save(self.dapp)?;
                return self.session().release().map(Ok);
            }
            Ok(false) => Ok(Err(None)),
            Err(error) => match error.explained(D::CONTRACT.errors) {
                Error::Reverted(why) => Ok(Err(Some(why))),
                other => Err(other),
            },
        };
        saving::undo(self.dapp, basis).and(refusal)
    }

    fn turn_off_chain(&mut self, seen: &Seen) -> Result<Turn> {
        let Seen { chain, channel, .. } = seen;
        let mut next = self.session().tend(chain, channel, seen.head.as_ref())?;
        if let (Next::Move(shown), Some(head)) = (&next, &seen.head)
            && let Some(situation) = Situation::of(D::CONTRACT, shown)?
        {
            self.dapp.load_cross_fields(shown)?;
            next = if situation.openings.is_empty() {
                self.course.situation = Some(situation);
                self.session().wait(channel, Some(shown))?
            } else if let Some(next) = self.session().make_room(chain, head)? {
                next
            } else {
                return self.play(situation, &[]);
            };
        }
        Ok(match next {
            Next::Look => Turn::Missed,
            Next::Wait | Next::Move(_) => Turn::Declined,
        })
    }

    /// A message that the others may have seen is sent as it is, and its body is not run again.
    fn send_owed(&mut self, channel: &Channel, situation: &Situation) -> Result<Option<Turn>> {
        let Some((opening, data)) = self.session().owed(channel, situation)? else {
            return Ok(None);
        };
        let basis = Basis {
            step: Some(opening),
            ..Basis::of_call(saving::capture(self.dapp)?)
        };
        let turn = match send(self.dapp, data, U256::ZERO, &basis, false) {
            Ok(None) => return Ok(Some(Turn::Missed)),
            Ok(Some(_)) => Turn::Taken,
            Err(Error::Reverted(why)) => {
                let text = format!("The move that was made off chain is refused: {why}.");
                self.party.input.remark(&text);
                Turn::Missed
            }
            Err(other) => return Err(other),
        };
        self.session().spend().map(|()| Some(turn))
    }

    fn session(&mut self) -> &mut Session {
        self.course.session.as_mut().expect("it is in a channel")
    }
}
