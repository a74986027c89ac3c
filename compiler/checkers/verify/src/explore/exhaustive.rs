//! Every sequence of moves from a small alphabet, up to a bound.
//!
//! The moves are each step and transaction, from each party, with and without Ether, with up to
//! four choices of arguments, to callees that accept, refuse, or re-enter with each such message;
//! a plain transfer; and one long wait. States that are reached twice are expanded once.

use super::Explorer;
use crate::compare::{Disagreement, Run};
use crate::interface::Route;
use crate::interpreter::{Value, codec};
use crate::transaction::{Answer, Callback, Message, Transaction};
use alloy_primitives::{Address, Bytes, U256};
use prisma_ir::Type;
use std::collections::HashSet;

const LONG_WAIT: u64 = 1_000_000_000;
/// How far the search may exceed its budget to finish one state.
const OVERRUN: usize = 10_000;
const DEPLOYMENT_ATTEMPTS: usize = 50;

/// How far a search got.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Depth {
    /// All sequences of this many moves were tried.
    pub moves: usize,
    pub states: usize,
    /// Longer sequences reach no other state.
    pub complete: bool,
}

impl<'t> Explorer<'t> {
    /// Searches breadth first from one deployment, until `budget` transactions are spent.
    pub fn exhaustively(&mut self, budget: usize) -> Result<Depth, Disagreement> {
        let mut depth = Depth::default();
        let Some(start) = self.deploy()? else {
            return Ok(depth);
        };
        let end = self.spent + budget;
        let messages = alphabet(&start);
        let answers = self.messages.answers(&start);
        let mut seen = HashSet::from([start.fingerprint()]);
        // A state holds all forms of the contract. More than these cannot be expanded within the
        // budget, so the others are only counted.
        let room = budget / (messages.len() * self.cost(0)) + 2;
        let mut frontier = vec![start];
        while !frontier.is_empty() {
            depth.states = seen.len();
            let mut next = Vec::new();
            for run in &frontier {
                if self.spent >= end {
                    return Ok(depth);
                }
                let mut reached = |run: Run<'t>| {
                    if seen.insert(run.fingerprint()) && next.len() < room {
                        next.push(run);
                    }
                };
                if !self.expand(run, &messages, &answers, end + OVERRUN, &mut reached)? {
                    return Ok(depth);
                }
            }
            frontier = next;
            depth.moves += 1;
        }
        Ok(Depth {
            complete: true,
            ..depth
        })
    }

    /// A simple deployment, or else a random one in which, if that can be had, it is somebody's turn.
    fn deploy(&mut self) -> Result<Option<Run<'t>>, Disagreement> {
        let mut deployed = None;
        let end = self.spent + OVERRUN;
        for attempt in 0..DEPLOYMENT_ATTEMPTS {
            if self.spent >= end {
                break;
            }
            let mut run = Run::new(self.target);
            let mut deployment = self.messages.honest(&run);
            if attempt == 0 {
                simplify(&mut deployment.message, &run);
            }
            if self.send(&mut run, &deployment)?.accepted() {
                let playable = |arm| {
                    run.chain
                        .parties
                        .iter()
                        .any(|&party| run.admits(arm, party))
                };
                if self.target.machine.phases.is_empty()
                    || run.source().arms().into_iter().any(playable)
                {
                    return Ok(Some(run));
                }
                deployed = Some(run);
            }
        }
        Ok(deployed)
    }

    /// Hands each successor to `reached`. False if `end` transactions are spent first.
    fn expand(
        &mut self,
        run: &Run<'t>,
        messages: &[Message],
        answers: &[Answer],
        end: usize,
        reached: &mut dyn FnMut(Run<'t>),
    ) -> Result<bool, Disagreement> {
        let plain = |message: &Message| Transaction {
            message: message.clone(),
            answers: answers.to_vec(),
            ..Transaction::default()
        };
        let mut moves: Vec<Transaction> = messages.iter().map(plain).collect();
        if run.history.iter().all(|transaction| transaction.wait == 0) {
            moves.push(Transaction {
                wait: LONG_WAIT,
                ..moves[0].clone()
            });
        }
        let mut next = run.clone();
        while let Some(transaction) = moves.pop() {
            if self.spent >= end {
                return Ok(false);
            }
            let outcome = self.send(&mut next, &transaction)?;
            if next.history.len() > run.history.len() {
                reached(std::mem::replace(&mut next, run.clone()));
            }
            let is_plain = transaction.callbacks.is_empty() && transaction.answers == answers;
            if is_plain && outcome.accepted() && !outcome.trace.inner.is_empty() {
                let refusal = Answer {
                    reverts: true,
                    ..Answer::default()
                };
                moves.push(Transaction {
                    answers: vec![refusal],
                    ..transaction.clone()
                });
                moves.extend(messages.iter().map(|message| Transaction {
                    callbacks: vec![Callback {
                        during: 0,
                        message: message.clone(),
                    }],
                    ..transaction.clone()
                }));
            }
        }
        Ok(true)
    }
}

/// Gives each role to another party, and makes every amount 1, which the alphabet can pay.
fn simplify(deployment: &mut Message, run: &Run) {
    let parameters = &run.source().interface.constructor;
    let mut parties = run.chain.parties.iter().copied().cycle();
    let arguments: Vec<_> = parameters
        .iter()
        .map(|ty| small(ty, 1, &mut parties))
        .collect();
    deployment.data = codec::encode(parameters, &arguments).into();
    deployment.value = deployment.value.min(U256::ONE);
}

fn alphabet(run: &Run) -> Vec<Message> {
    let parties = &run.chain.parties;
    let mut calldata = vec![Bytes::new()];
    for method in run
        .source()
        .interface
        .methods
        .iter()
        .filter(|method| !method.is_view())
    {
        for choice in 0..4 {
            // The first parameter follows one bit of the choice, and all others the other.
            let bits = (0..).map(|index| (choice >> usize::min(index, 1)) & 1);
            let mut arguments: Vec<_> = method
                .parameters
                .iter()
                .zip(bits)
                .map(|(ty, bit)| small(ty, bit, &mut parties.iter().copied().cycle().skip(bit)))
                .collect();
            if let Route::Step { of_instance: true } = method.route {
                arguments[0] = Value::number(1 + choice % 2);
            }
            calldata.push(method.calldata(&arguments));
        }
    }
    calldata.sort();
    calldata.dedup();
    let senders = parties
        .iter()
        .flat_map(|&from| [U256::ZERO, U256::ONE].map(|value| (from, value)));
    let messages = senders.flat_map(|(from, value)| {
        calldata.iter().map(move |data| Message {
            from,
            value,
            data: data.clone(),
        })
    });
    messages.collect()
}

/// The first or second value of a type. Each address in it is the next of `parties`.
fn small(ty: &Type, bit: usize, parties: &mut dyn Iterator<Item = Address>) -> Value {
    let length = match ty {
        Type::Address => return parties.next().unwrap_or_default().into(),
        Type::Enum(def) => return Value::number(bit % def.variants.len()),
        _ if ty.is_word() => return Value::number(bit),
        Type::Bytes | Type::String => return b"a"[..bit].into(),
        Type::Array(_, length) => *length,
        _ => bit,
    };
    let types = codec::part_types(ty, length);
    let parts = types.iter().map(|part| small(part, bit, parties));
    super::arguments::only_tagged(ty, parts.collect())
}
