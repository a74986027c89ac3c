//! The properties that ask for a way out of every state: `no-ether-left` and `no-hostage`.
//!
//! A way out is a few calls whose senders, amounts, times and arguments are terms over the state.
//! Whenever the solver shows a state in which all known ones fail, we look for another.

mod choices;
mod learn;
mod progress;
mod stuck;

pub use learn::Examined;

use crate::infer::System;
use crate::layout::{self, Role, Value};
use crate::logic::{Substitution, Term};
use crate::model::{BALANCE, BLOCK, CALLS, Kind, Model, NOW, SENT, WAIT_BITS};
use crate::run::{Attempt, Callees, Meter, Run};
use crate::trace::Valuation;
use learn::Template;
use prisma_ir::{INSTANCE_ID, Type};
use progress::Progress;

pub struct Escapes<'m> {
    model: &'m Model<'m>,
    state: Value,
    /// For `no-hostage`: who goes silent and refuses calls.
    party: Option<Term>,
    /// The instance that needs a way out, or zero for the protocol of `init`.
    pub id: Term,
    /// The party, an account that has no part in the state, the id if it can be any, and a key of
    /// each table that is not empty.
    pub parameters: Value,
    /// What those are, and when the property asks for a way out.
    applies: Term,
    progress: Progress,
    /// Lemmas about the records alone, each with its id. They help to show that Ether is left.
    of_each_instance: Vec<(Term, Term)>,
    templates: Vec<Template>,
    /// Over `state` and `parameters`.
    pub ways: Vec<Way>,
}

#[derive(Clone, PartialEq, Eq)]
pub struct Way {
    aim: Aim,
    calls: Vec<Attempt>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Aim {
    /// The balance falls, or the protocol comes closer to its end.
    Exit,
    /// The party holds nobody up: it can take Ether for itself by a function, and the protocol goes
    /// on without it.
    OwnEther,
    /// A step is accepted. That is no way out, but a search does better to look at later states.
    Move,
}

/// A state that the solver has shown, as constants.
pub struct Situation {
    slots: Value,
    /// For the parameters, the contract's address and the chain's id.
    constants: Value,
    party_has_code: Term,
    id: Term,
}

/// How the calls of a way are judged.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Outlook {
    /// It must work, whatever the gas.
    Sure,
    /// It may work.
    Likely,
    /// It may work if the other callees do as it needs.
    Possible,
}

/// The calls of which one is made, each with when.
type Turn = Vec<(Term, Attempt)>;

impl<'m> Escapes<'m> {
    pub fn new(model: &'m Model, system: &System, of_a_party: bool) -> Escapes<'m> {
        let state = &system.state[..];
        let [party, stranger] = [(); 2].map(|()| layout::unknown_word(&Type::Address));
        let mut run = Run::still(model, state);
        let is_account = |it: Term| !it.is_zero() & it.differs(model.this);
        let any_id =
            (of_a_party && model.has_instances()).then(|| layout::unknown_word(&INSTANCE_ID));
        let id = any_id.unwrap_or(Term::ZERO);
        let mut applies = vec![
            !state[BALANCE].is_zero() | Term::bool(of_a_party && model.may_hold_tokens),
            match of_a_party {
                true => may_hold(model, &mut run, id),
                false => run.all_have_ended(),
            },
            is_account(party)
                & is_account(stranger)
                & party.differs(stranger)
                & !run.runs_code(stranger),
        ];
        let mut parameters = vec![party, stranger];
        parameters.extend(any_id);
        for (slot, leaf) in model.slots.iter().enumerate().skip(SENT.end) {
            match (&leaf.keys[..], leaf.role) {
                // Once all instances have ended, it matters whether one of them has left Ether.
                _ if model.is_of_instances(slot) && (of_a_party || slot + 1 < model.stakes.end) => {
                    let account =
                        (model.word_for(id, state, slot)).filter(|_| leaf.ty == Type::Address);
                    applies.extend(account.map(|it| stranger.differs(it)));
                }
                ([], Role::Sum(distance)) => {
                    let table = &model.slots[slot - distance];
                    let holder = layout::unknown_word(&table.keys[0]);
                    let entry = state[slot - distance].select(holder.as_number());
                    applies.push(state[slot].is_zero() | !entry.is_zero());
                    parameters.push(holder);
                }
                ([], _) if leaf.ty == Type::Address => applies.push(stranger.differs(state[slot])),
                ([Type::Address], _) => applies.push(state[slot].select(stranger).is_zero()),
                _ => {}
            }
        }
        Escapes {
            model,
            state: state.to_vec(),
            party: of_a_party.then_some(party),
            id,
            parameters,
            applies: Term::all(applies),
            progress: Progress::new(model, state, id),
            of_each_instance: match model.has_instances() && !of_a_party {
                true => system.of_each_instance(),
                false => Vec::new(),
            },
            templates: Vec::new(),
            ways: Vec::new(),
        }
    }

    /// When the run is in a state in which all known ways fail.
    pub fn all_fail(&self, run: &mut Run) -> Term {
        let mut here = Substitution::new(&self.state, &run.state.world.slots);
        let applies = here.apply(self.applies);
        run.assume(applies);
        if let Some(party) = self.party.filter(|_| self.is_one_of_many()) {
            run.prefer_a_sender(party);
        }
        let is_search = run.is_search();
        let ways = self
            .ways
            .iter()
            .filter(|it| is_search || it.aim != Aim::Move);
        !Term::any(ways.flat_map(|way| {
            let calls = way.calls.iter().map(|call| Attempt {
                inputs: here.apply_all(&call.inputs),
                ..*call
            });
            self.outcomes(run, way.aim, &turns(calls), Outlook::Sure)
        }))
    }

    /// `slots` are those of a state in which [`Escapes::all_fail`] holds.
    pub fn situation(&self, values: &mut Valuation, slots: &[Term]) -> Situation {
        let mut constants = values.all(slots);
        // No code reads the count, and one near its bound would leave no room for a way's calls.
        constants[CALLS] = Term::ZERO;
        Situation {
            slots: constants,
            constants: values.all(&self.variables()),
            party_has_code: values.of(self.model.runs_code(slots, self.parameters[0])),
            id: values.of(self.id),
        }
    }

    fn variables(&self) -> Value {
        [
            &self.parameters[..],
            &[self.model.this, self.model.chain_id],
        ]
        .concat()
    }

    /// `formula` for the situation's parameters, in a run that starts with these `slots`.
    fn in_situation(&self, situation: &Situation, slots: &[Term], formula: Term) -> Term {
        let party = self
            .party
            .map(|party| (self.model.runs_code(slots, party)).equals(situation.party_has_code));
        Substitution::new(&self.variables(), &situation.constants).apply(formula & Term::all(party))
    }

    /// After each turn, whether the calls so far have succeeded and have reached the aim.
    fn outcomes(&self, run: &mut Run, aim: Aim, turns: &[Turn], outlook: Outlook) -> Vec<Term> {
        let (start, latest) = (run.slot(BALANCE), latest(&run.state.world.slots));
        let standing = self.party.map(|_| self.progress.standing(self.model, run));
        let owned = self.party.map(|party| run.balance_of(party));
        run.try_out(outlook.meter(), |run| {
            let mut is_free = Term::TRUE;
            let outcomes = turns.iter().enumerate().map(|(position, turn)| {
                let by_party = aim == Aim::OwnEther && position == 0;
                for (is_chosen, call) in turn {
                    is_free = is_free & is_chosen.implies(call.inputs[Attempt::AMOUNT].is_zero());
                    // Only a refutation has to think of the steps of other instances.
                    let is_own = match aim {
                        Aim::Exit if outlook == Outlook::Possible => Term::TRUE,
                        Aim::Exit if !self.model.methods[call.method].takes_id => Term::TRUE,
                        _ if by_party => Term::TRUE,
                        _ => self.is_own_step(call),
                    };
                    run.when(*is_chosen, |run| {
                        run.require(is_own);
                        self.attempt(run, call, by_party, outlook, start, latest);
                    });
                }
                let is_lower = run.slot(BALANCE).below(start);
                let is_reached = match (aim, &standing) {
                    (Aim::Exit, None) => is_lower,
                    (Aim::Exit, Some(before)) => {
                        is_lower
                            | self
                                .progress
                                .standing(self.model, run)
                                .is_ahead_of(before, is_free)
                    }
                    _ if by_party => {
                        let gains = owned.map(|it| it.below(run.balance_of(self.parameters[0])));
                        run.require(is_lower & is_free & Term::all(gains));
                        Term::FALSE
                    }
                    _ => Term::TRUE,
                };
                run.state.alive & is_reached
            });
            outcomes.collect()
        })
    }

    /// Whether it goes to the protocol or instance that needs a way out.
    fn is_own_step(&self, call: &Attempt) -> Term {
        match &self.model.methods[call.method] {
            method if method.takes_id => call.inputs[Attempt::ARGUMENTS].equals(self.id),
            method => Term::bool(method.kind.is_awaited()) & self.id.is_zero(),
        }
    }

    /// Makes one call of a way that starts with this `balance`.
    fn attempt(
        &self,
        run: &mut Run,
        call: &Attempt,
        by_party: bool,
        outlook: Outlook,
        balance: Term,
        latest: [Term; 2],
    ) {
        let is_party = self.party.map(|it| it.equals(call.inputs[Attempt::SENDER]));
        run.require(Term::any(is_party).equals(Term::bool(by_party)));
        let callees = Callees::Quiet {
            refuser: self.party.filter(|_| !by_party),
            others_may_refuse: outlook == Outlook::Possible,
            trusts_tokens: Term::bool(self.model.may_hold_tokens) & balance.is_zero(),
        };
        run.attempt(call, callees, latest);
    }

    /// The methods that a way may call at this position.
    fn methods(&self, aim: Aim, position: usize) -> Vec<usize> {
        let mut methods = self.model.offering(|kind| match (aim, position) {
            _ if matches!(kind, Kind::View | Kind::OffChain) => false,
            (Aim::Exit, _) => true,
            (Aim::OwnEther, 0) => !kind.is_awaited(),
            (Aim::OwnEther | Aim::Move, _) => kind == Kind::Step,
        });
        // An instance's own steps do not depend on what the others have left in the fields.
        methods.sort_by_key(|&it| !self.model.methods[it].takes_id);
        methods
    }
}

impl Outlook {
    fn meter(self) -> Meter {
        match self {
            Outlook::Sure => Meter::Most,
            Outlook::Likely | Outlook::Possible => Meter::Least,
        }
    }
}

/// Whether it is open, and can have a part in what the contract holds.
fn may_hold(model: &Model, run: &mut Run, id: Term) -> Term {
    let (mut holds, mut first) = (!run.is_closed(id), model.machine.phases.len());
    for (index, protocol) in model.machine.instances.iter().enumerate() {
        let next = first + protocol.phases.len();
        if !model.has_stakes(index) {
            let phase = run.phase(id);
            holds = holds & (phase.below(Term::int(first)) | Term::int(next).at_most(phase));
        }
        first = next;
    }
    holds
}

/// The time and the block that can be waited for.
fn latest(slots: &[Term]) -> [Term; 2] {
    [NOW, BLOCK].map(|clock| slots[clock] + Term::power_of_two(WAIT_BITS))
}

fn turns(calls: impl IntoIterator<Item = Attempt>) -> Vec<Turn> {
    let turns = calls.into_iter().map(|call| vec![(Term::TRUE, call)]);
    turns.collect()
}

/// A call of the method with unknown inputs.
fn any_call(model: &Model, method: usize) -> Attempt {
    let head = [Type::Address, Type::U256, Type::U256, Type::U256];
    let types = head.iter().chain(&model.methods[method].parameters);
    Attempt {
        method,
        inputs: types.flat_map(layout::unknown).collect(),
    }
}
