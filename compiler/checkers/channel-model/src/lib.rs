//! The protocol of `docs/channels.md`, as a model for Stateright.
//!
//! One player is honest. All others are one adversary, who has their keys and schedules everything.
//! The game has fixed turns, and each message is one bit. The model leaves out gas, reorganisations
//! and the encoding: the verifier and the clients' simulation cover those.

use stateright::{Model, Property};
use std::collections::BTreeSet;

type Log = Vec<bool>;

/// A game, and perhaps one rule that is not kept.
#[derive(Clone, Copy, Debug)]
pub struct Channel {
    pub players: usize,
    pub honest: usize,
    pub turns: usize,
    pub fault: Option<Fault>,
}

/// Ways to break the protocol. Each must break a promise too, or its rule would be needless.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// The client signs two logs of one length, as after a crash before it saved.
    SignsTwice,
    /// It makes its message on a log for which it has no certificate.
    MovesEarly,
    /// It goes on off chain after it has answered a dispute.
    SignsOn,
    /// On chain, it runs a body again whose message it has already given away.
    ChoosesAgain,
    /// It does not reach the chain during the window.
    MissesWindow,
    /// The contract takes a log after the window.
    SettlesLate,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct State {
    contract: Contract,
    client: Client,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Contract {
    /// The messages that its steps have taken, from logs and from transactions.
    played: Log,
    applied: usize,
    window: Window,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
enum Window {
    #[default]
    Unopened,
    Open {
        is_answered: bool,
    },
    Closed,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Client {
    certificate: Log,
    /// The adversary can complete each of these.
    signed: BTreeSet<Log>,
    /// Each message that it has given away, after those on which it chose it.
    choices: BTreeSet<Log>,
    /// It has seen a head without a window since it got the certificate. That may be stale by now.
    has_looked: bool,
    has_stopped: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    /// The adversary asks for a signature on one more message of its own.
    Propose(bool),
    /// It hands over the signatures that a log lacks.
    Complete(Log),
    Post(Log),
    Dispute,
    Look,
    Choose(bool),
    /// The client stops signing, posts its certificate and disputes.
    GoToChain,
    CloseWindow,
    /// Whoever's turn it is sends a transaction. A timeout stands for a move here.
    Send(bool),
}

impl Channel {
    fn has(&self, fault: Fault) -> bool {
        self.fault == Some(fault)
    }

    fn is_ours(&self, turn: usize) -> bool {
        turn % self.players == self.honest
    }

    fn settle(&self, contract: &mut Contract, log: &[bool]) {
        if contract.window != Window::Closed || self.has(Fault::SettlesLate) {
            contract.played.extend(log.iter().skip(contract.applied));
            contract.played.truncate(self.turns);
            contract.applied = contract.applied.max(log.len());
        }
    }

    /// The log with one more message, if the client may sign it.
    fn sign(&self, client: &mut Client, before: &[bool], message: bool) -> Option<Log> {
        let log = [before, &[message]].concat();
        let is_first = client.signed.iter().all(|it| it.len() != log.len());
        let may = !client.has_stopped && log.len() <= self.turns;
        (may && (is_first || self.has(Fault::SignsTwice))).then(|| {
            client.signed.insert(log.clone());
            log
        })
    }

    fn act(&self, State { contract, client }: &mut State, action: Action) -> Option<()> {
        let require = |holds: bool| holds.then_some(());
        match action {
            Action::Propose(message) => {
                require(!self.is_ours(client.certificate.len()))?;
                let log = self.sign(client, &client.certificate.clone(), message)?;
                // The mover's signature comes with the message.
                if self.players == 2 {
                    client.certify(log);
                }
            }
            Action::Complete(log) => client.certify(log),
            Action::Post(log) => self.settle(contract, &log),
            Action::Dispute => contract.dispute(),
            Action::Look => client.has_looked |= contract.window == Window::Unopened,
            Action::Choose(message) => {
                let newest = client.signed.iter().max_by_key(|log| log.len());
                let early = newest.filter(|_| self.has(Fault::MovesEarly));
                let before = early.unwrap_or(&client.certificate).clone();
                require(self.is_ours(before.len()) && client.has_looked)?;
                let log = self.sign(client, &before, message)?;
                client.choices.insert(log);
            }
            Action::GoToChain => {
                client.has_stopped = !self.has(Fault::SignsOn);
                self.settle(contract, &client.certificate);
                contract.dispute();
                if let Window::Open { is_answered } = &mut contract.window {
                    *is_answered = true;
                }
            }
            Action::CloseWindow => {
                let Window::Open { is_answered } = contract.window else {
                    return None;
                };
                require(is_answered || self.has(Fault::MissesWindow))?;
                contract.window = Window::Closed;
            }
            Action::Send(message) => {
                require(contract.window == Window::Closed)?;
                let turn = contract.played.len();
                contract.played.push(message);
                if self.is_ours(turn) {
                    let earlier = client.choices.iter().find(|log| log.len() == turn + 1);
                    let is_same = earlier.is_none_or(|log| log[turn] == message);
                    require(is_same || self.has(Fault::ChoosesAgain))?;
                    client.choices.insert(contract.played.clone());
                }
            }
        }
        Some(())
    }

    /// The client acts on the chain's state from here on.
    fn is_on_chain(&self, state: &State) -> bool {
        state.contract.window == Window::Closed || state.contract.played.len() == self.turns
    }
}

impl Contract {
    fn dispute(&mut self) {
        if self.window == Window::Unopened {
            self.window = Window::Open { is_answered: false };
        }
    }
}

impl Client {
    fn certify(&mut self, log: Log) {
        if log.len() > self.certificate.len() {
            (self.certificate, self.has_looked) = (log, false);
        }
    }
}

impl Model for Channel {
    type State = State;
    type Action = Action;

    fn init_states(&self) -> Vec<State> {
        vec![State::default()]
    }

    fn actions(&self, state: &State, actions: &mut Vec<Action>) {
        if state.contract.played.len() == self.turns {
            return;
        }
        actions.extend([
            Action::Dispute,
            Action::Look,
            Action::GoToChain,
            Action::CloseWindow,
        ]);
        for message in [false, true] {
            actions.extend([Action::Propose, Action::Choose, Action::Send].map(|it| it(message)));
        }
        for log in &state.client.signed {
            actions.extend([Action::Complete, Action::Post].map(|it| it(log.clone())));
        }
    }

    fn next_state(&self, state: &State, action: Action) -> Option<State> {
        let mut next = state.clone();
        self.act(&mut next, action)?;
        (next != *state).then_some(next)
    }

    fn properties(&self) -> Vec<Property<Self>> {
        vec![
            Property::always(
                "no move is made for the honest player",
                |game: &Channel, state: &State| {
                    let played = &state.contract.played;
                    let mut ours = (0..played.len()).filter(|&turn| game.is_ours(turn));
                    ours.all(|turn| state.client.choices.contains(&played[..=turn]))
                },
            ),
            Property::always(
                "what it knew when it chose stays true",
                |game: &Channel, state: &State| {
                    let stands =
                        |log: &Log| state.contract.played.starts_with(&log[..log.len() - 1]);
                    !game.is_on_chain(state) || state.client.choices.iter().all(stands)
                },
            ),
            Property::always("it chooses once in each turn", |_, state: &State| {
                let turns: BTreeSet<usize> = state.client.choices.iter().map(Vec::len).collect();
                turns.len() == state.client.choices.len()
            }),
            Property::eventually("the game ends", |game: &Channel, state: &State| {
                state.contract.played.len() == game.turns
            }),
            Property::sometimes(
                "it ends without a dispute",
                |game: &Channel, state: &State| {
                    game.is_on_chain(state) && state.contract.window == Window::Unopened
                },
            ),
        ]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use stateright::{Checker, Expectation};

    /// Two rounds, for two and three players, with the honest one in each seat.
    fn games(fault: Option<Fault>) -> impl Iterator<Item = Channel> {
        (2..=3).flat_map(move |players| {
            (0..players).map(move |honest| Channel {
                players,
                honest,
                turns: 2 * players,
                fault,
            })
        })
    }

    #[test]
    fn an_honest_player_ends_up_as_after_some_play_on_chain() {
        for game in games(None) {
            let checker = game.checker().spawn_bfs().join();
            println!("{game:?}: {} states", checker.unique_state_count());
            checker.assert_properties();
        }
    }

    #[test]
    fn each_rule_is_needed() {
        use Fault::*;
        for fault in [
            SignsTwice,
            MovesEarly,
            SignsOn,
            ChoosesAgain,
            MissesWindow,
            SettlesLate,
        ] {
            let is_caught = games(Some(fault)).any(|game| {
                let short = Channel { turns: 4, ..game };
                let checker = short.checker().spawn_bfs().join();
                let mut promises = game.properties().into_iter();
                promises.any(|it| {
                    it.expectation == Expectation::Always && checker.discovery(it.name).is_some()
                })
            });
            assert!(is_caught, "{fault:?}");
        }
    }
}
