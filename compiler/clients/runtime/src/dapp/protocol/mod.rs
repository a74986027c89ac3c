//! Following a contract's protocol as one party.

mod off_chain;

use super::body::{Offered, Reply};
use super::channel::Session;
use super::journal::{Basis, differing};
use super::situation::{Opening, Situation, is_open};
use super::starts::start_again;
use super::{Connection, Dapp, Transition, catch_up, save, saving, send};
use crate::party::Company;
use crate::party::input::Overtaken;
use crate::unwind::catch;
use crate::{Error, Party, Result, Revert};
use alloy_primitives::B256;
use off_chain::Seen;
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::time::Duration;

/// On a node, a person who passed is asked again after this long, even if nothing has changed.
const ASK_AGAIN: Duration = Duration::from_secs(60);

/// What a client remembers of a protocol from one turn to the next.
#[derive(Default)]
pub(super) struct Course {
    situation: Option<Situation>,
    /// The steps that a person declined in this situation, and when.
    passed: BTreeMap<usize, Duration>,
    session: Option<Session>,
    /// When a channel's window will have passed, by the chain's clock.
    alarm: Option<u64>,
}

/// A party's part in one protocol: that of `init`, or an instance.
type Part<'a, D> = (&'a mut D, &'a mut Course);

/// Plays this party's steps until the protocol ends.
pub fn run<D: Dapp>(dapp: &mut D) -> Result {
    run_each(vec![(dapp, &mut Course::default())], None)
}

/// Takes turns in all the `parts` until each has ended or failed, and meanwhile in one `beside`.
pub(super) fn run_each<'a, D: Dapp>(
    mut parts: Vec<Part<'a, D>>,
    mut beside: Option<Part<'a, D>>,
) -> Result {
    let mut outcome = Ok(());
    loop {
        let mut is_idle = true;
        let party = parts.first().map(|it| it.0.connection().party());
        let arrivals = party
            .and_then(|it| it.board().inbox())
            .map(|it| it.arrivals());
        let mut goes_on = |(dapp, course): &mut Part<'a, D>| match turn::<D>(dapp, course) {
            Ok(Turn::Over) => false,
            Ok(turn) => {
                is_idle &= matches!(turn, Turn::Declined);
                true
            }
            Err(error) => {
                if outcome.is_ok() {
                    outcome = Err(error);
                }
                false
            }
        };
        parts.retain_mut(&mut goes_on);
        beside.take_if(|part| !goes_on(part));
        if is_idle && parts.is_empty() {
            return outcome;
        } else if is_idle && let Err(stuck) = pause(&parts, arrivals) {
            return outcome.and(Err(stuck));
        }
    }
}

/// Takes a step if there is one now. Gives whether the protocol was still open.
pub(super) fn step<D: Dapp>(dapp: &mut D, course: &mut Course) -> Result<bool> {
    loop {
        match turn(dapp, course)? {
            Turn::Missed => {}
            turn => return Ok(!matches!(turn, Turn::Over)),
        }
    }
}

fn turn<D: Dapp>(dapp: &mut D, course: &mut Course) -> Result<Turn> {
    let connection = dapp.connection().clone();
    let _entered = connection.enter();
    let mut player = Player {
        connection: &connection,
        party: connection.party(),
        phases: &connection.snapshot().build.phases,
        course,
        dapp,
    };
    catch(|| player.turn())
}

/// `arrivals` counts the notices that had come before the parts' turns.
fn pause<D: Dapp>(parts: &[Part<'_, D>], arrivals: Option<u64>) -> Result {
    let connection = parts[0].0.connection();
    if let Some(node) = connection.party().chain.node() {
        match connection.party().board().inbox().zip(arrivals) {
            Some((inbox, arrivals)) => inbox.wait(arrivals, node.interval()),
            None => node.pause(),
        }
        return Ok(());
    }
    let awaited = |(dapp, course): &Part<'_, D>| -> Vec<String> {
        let (connection, phase) = (
            dapp.connection(),
            course.situation.iter().map(|it| it.phase),
        );
        let place =
            (connection.instance()).map_or(String::new(), |id| format!(" of instance {id}"));
        let build = connection.snapshot().build;
        let steps = phase.flat_map(|phase| &build.phases[phase]);
        (steps.filter(|it| !it.is_settle))
            .map(|it| format!("the step `{}`{place}", it.name))
            .collect()
    };
    let alarm = parts.iter().filter_map(|it| it.1.alarm).min();
    let alarm = alarm.map_or(Duration::MAX, Duration::from_secs);
    (connection.party()).pause(alarm, &|| parts.iter().flat_map(awaited).collect())
}

struct Player<'a, D> {
    dapp: &'a mut D,
    connection: &'a Connection,
    party: &'a Party,
    phases: &'a [Vec<Transition>],
    course: &'a mut Course,
}

/// The confirmed situation, its openings that newer blocks have closed, and its channel.
type Sight = (Situation, Vec<B256>, Option<Seen>);

enum Turn {
    Taken,
    /// Worth another try at once.
    Missed,
    Declined,
    Over,
}

impl<D: Dapp> Player<'_, D> {
    /// One look and at most one step. It never pauses, as other protocols may be waiting.
    fn turn(&mut self) -> Result<Turn> {
        let Some((situation, closing, channel)) = self.look()? else {
            *self.course = Course::default();
            let is_back = start_again(self.connection)?;
            return Ok(if is_back { Turn::Missed } else { Turn::Over });
        };
        match self.channel_turn(channel, &situation)? {
            Some(turn) => Ok(turn),
            None => self.play(situation, &closing),
        }
    }

    fn play(&mut self, situation: Situation, closing: &[B256]) -> Result<Turn> {
        if self.course.situation.as_ref() != Some(&situation) {
            self.course.passed.clear();
        }
        let turn = self.take_turn(&situation, closing)?;
        if matches!(turn, Turn::Taken) {
            self.course.passed.clear();
            self.party.make_way();
        }
        self.course.situation = Some(situation);
        Ok(turn)
    }

    /// `None` once the protocol is over.
    fn look(&mut self) -> Result<Option<Sight>> {
        catch_up(self.dapp, |snapshot, head| {
            let shown = self.connection.shown(snapshot)?;
            let Some(situation) = Situation::of(D::CONTRACT, &shown)? else {
                return match snapshot.instance {
                    Some(id) if id > snapshot.last_id()? => Err(Error::BlockGone(format!(
                        "the chain has lost the instance {id}"
                    ))),
                    _ => Ok(None),
                };
            };
            let (mut closing, channel) = (Vec::new(), Seen::of(snapshot, head)?);
            let head = head.filter(|_| !situation.is_off_chain);
            for (opening, head) in situation.openings.iter().filter_map(|it| Some((it, head?))) {
                closing.extend((!is_open(head, opening.id)?).then_some(opening.id));
            }
            Ok(Some((situation, closing, channel)))
        })
    }

    fn has_moved_on(&mut self, situation: &Situation) -> Result<bool> {
        Ok(self.look()?.is_none_or(|(now, ..)| now != *situation))
    }

    fn take_turn(&mut self, situation: &Situation, closing: &[B256]) -> Result<Turn> {
        for opening in &situation.openings {
            let transition = &self.phases[situation.phase][opening.index];
            if self.has_passed(transition) || closing.contains(&opening.id) {
                continue;
            }
            let lines_before = self.party.input.lines_read();
            let (offered, basis) = self.run_body(transition, opening, situation)?;
            let has_asked = self.party.input.lines_read() > lines_before;
            match offered {
                Some(Ok(Some(reply))) => {
                    let taken = match situation.is_off_chain {
                        true => self.propose(situation, opening, reply.arguments, &basis)?,
                        false => self.submit(transition, reply, &basis)?,
                    };
                    return match taken {
                        Ok(()) => Ok(Turn::Taken),
                        Err(why) => self.after_refusal(transition, why, situation, has_asked),
                    };
                }
                Some(Ok(None)) => save(self.dapp)?,
                ended => {
                    saving::undo(self.dapp, &basis)?;
                    match ended {
                        Some(Err(Error::BlockGone(_))) => return Ok(Turn::Declined),
                        Some(Err(error)) => return Err(error),
                        _ => self.remark(transition, "is gone: the contract has moved on"),
                    }
                    return Ok(Turn::Missed);
                }
            }
            if has_asked {
                self.course
                    .passed
                    .insert(transition.step, self.party.clock());
            }
            // A body can block, and others can act meanwhile.
            if self.has_moved_on(situation)? {
                return Ok(Turn::Missed);
            }
        }
        Ok(Turn::Declined)
    }

    /// Gives `None` for a body that was waiting for an answer when its step closed.
    fn run_body(
        &mut self,
        transition: &Transition,
        opening: &Opening,
        situation: &Situation,
    ) -> Result<(Option<Offered>, Basis)> {
        let earlier = saving::capture(self.dapp)?;
        (self.connection).begin_body((!situation.is_off_chain).then_some(opening.id));
        let body = || catch(|| self.dapp.run_body(transition.step, &opening.locals));
        let offered = catch_unwind(AssertUnwindSafe(body));
        let is_lasting = self.connection.end_body();
        let offered = match offered {
            Err(panic) if !panic.is::<Overtaken>() => resume_unwind(panic),
            offered => offered.ok(),
        };
        if is_lasting {
            save(self.dapp)?;
        }
        let fields = saving::capture(self.dapp)?;
        let basis = Basis {
            step: Some(opening.id),
            before: differing(&earlier, &fields),
            fields,
            is_lasting,
        };
        Ok((offered, basis))
    }

    /// If the step is not taken, gives the contract's reason, or none if it has closed.
    fn submit(
        &mut self,
        transition: &Transition,
        reply: Reply,
        basis: &Basis,
    ) -> Result<Result<(), Option<Revert>>> {
        let data = transition.calldata(self.connection.instance(), reply.arguments);
        match send(self.dapp, data, reply.value, basis, false) {
            Ok(output) => Ok(output.map(drop).ok_or(None)),
            Err(Error::Reverted(why)) => Ok(Err(Some(why))),
            Err(error) => Err(error),
        }
    }

    fn after_refusal(
        &mut self,
        transition: &Transition,
        why: Option<Revert>,
        situation: &Situation,
        has_asked: bool,
    ) -> Result<Turn> {
        if why.is_some() {
            self.await_refusing_block(situation)?;
        }
        match (self.has_moved_on(situation)?, why) {
            (true, _) | (_, None) => {
                self.remark(transition, "came too late: the contract has moved on");
                Ok(Turn::Missed)
            }
            (_, Some(why)) if has_asked => {
                self.remark(transition, &format!("was refused: {why}"));
                Ok(Turn::Missed)
            }
            // The next block can differ from the newest in its time alone.
            (_, Some(why)) if why.is_guard() => Ok(Turn::Declined),
            (_, Some(why)) => Err(why.into()),
        }
    }

    /// A message is tried on the head. If the contract is another there than the body saw, this
    /// waits until that is confirmed or undone.
    fn await_refusing_block(&self, situation: &Situation) -> Result {
        let Some(node) = self.party.chain.node() else {
            return Ok(());
        };
        let is_seen =
            |snapshot| Ok(Situation::of(D::CONTRACT, &snapshot)?.as_ref() == Some(situation));
        let is_ahead = |view: &_| -> Result<bool> {
            let (confirmed, head) = self.connection.snapshots_in(view)?;
            Ok(is_seen(confirmed)? && !head.map_or(Ok::<_, Error>(true), is_seen)?)
        };
        while node.viewing(is_ahead)? {
            node.pause();
        }
        Ok(())
    }

    fn remark(&self, transition: &Transition, text: &str) {
        (self.party.input).remark(&format!("`{}` {text}", transition.name));
    }

    fn has_passed(&self, transition: &Transition) -> bool {
        let is_recent = |&time| self.party.clock().saturating_sub(time) < ASK_AGAIN;
        (self.course.passed.get(&transition.step))
            .is_some_and(|time| self.is_at_table() || is_recent(time))
    }

    fn is_at_table(&self) -> bool {
        matches!(self.party.company, Company::Table(_))
    }
}
