//! Runs contract code and specs on unknown values, along all paths at once.
//!
//! The same code serves a proof, which must cover every run, and a search, which must find only
//! real ones. [`Run::approximate`] and [`Run::unmodelled`] are where the two part ways for what
//! the logic cannot say.

mod accounts;
mod attempts;
mod builtins;
mod callouts;
mod code;
mod commands;
mod dispatch;
mod gas;
mod log;
mod loops;
mod numbers;
mod phases;
mod places;
mod relations;
mod transactions;

pub use attempts::Attempt;
pub use gas::Meter;
pub use log::{Call, Event, Fault, Log, Note, Outgoing, Preference};
pub use relations::{Application, IDLE, Relation, Relations, Shape};
pub use transactions::{Message, START_TIME};

use crate::layout::{self, Value};
use crate::logic::Term;
use crate::model::{Model, World};
use gas::Gas;
use prisma_ir::{Label, Type};
use prisma_source::Span;

/// What accounts with code do when they are called.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Callees {
    /// Anything. A relation stands for all their calls back.
    Summarised,
    /// They accept or refuse, and make up to `calls` calls back, nested `depth` deep.
    Scripted { depth: usize, calls: usize },
    /// They never call back.
    Quiet {
        /// It refuses every call, and burns the gas.
        refuser: Option<Term>,
        others_may_refuse: bool,
        /// When a call with data is taken to go to a token that works, whatever its address.
        trusts_tokens: Term,
    },
}

impl Callees {
    pub const fn quiet(may_refuse: bool) -> Callees {
        Callees::Quiet {
            refuser: None,
            others_may_refuse: may_refuse,
            trusts_tokens: Term::FALSE,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Setting {
    pub callees: Callees,
    /// Whether Ether can arrive without a call.
    pub forced_ether: bool,
    /// In a search: how often a loop or `any_txs` goes round. A proof has no such bound.
    pub bound: Option<usize>,
}

pub struct Run<'m> {
    model: &'m Model<'m>,
    setting: Setting,
    pub state: State,
    /// When the current call is made at all.
    context: Term,
    message: Message,
    is_deployed: bool,
    /// The methods that are running, outermost first.
    running: Vec<usize>,
    frame: Frame,
    /// How many more statements may be run.
    fuel: usize,
    meter: Option<Meter>,
    pub log: Log,
    pub relations: Relations,
}

#[derive(Clone)]
pub struct State {
    /// When control is here, given the context.
    pub alive: Term,
    pub world: World,
    gas: Gas,
    /// Each is empty until it is declared. The last holds the function's result.
    locals: Vec<Value>,
}

#[derive(Default)]
struct Frame {
    types: Vec<Type>,
    /// It is the spec's own code, whose arithmetic never overflows.
    is_exact: bool,
    /// The paths that have left, and wait for control to reach their target.
    jumps: Vec<(Jump, State)>,
    /// The place that messages name.
    at: Span,
    depth: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Jump {
    Break(Label),
    Continue(Label),
    Return,
}

const FUEL: usize = 300_000;

impl<'m> Run<'m> {
    /// Starts between two transactions.
    pub fn new(
        model: &'m Model,
        setting: Setting,
        slots: &[Term],
        relations: Relations,
    ) -> Run<'m> {
        let world = World {
            slots: slots.to_vec(),
            ether: Term::ZERO.everywhere(),
            unborn: Term::FALSE.everywhere(),
        };
        let mut run = Run {
            model,
            setting,
            state: State {
                alive: Term::TRUE,
                world,
                gas: Gas::PLENTY,
                locals: Vec::new(),
            },
            context: Term::TRUE,
            message: Message::unknown(),
            is_deployed: true,
            running: Vec::new(),
            frame: Frame {
                at: model.program.span,
                ..Frame::default()
            },
            fuel: FUEL,
            meter: None,
            log: Log::default(),
            relations,
        };
        run.bound_time();
        run.redistribute(None);
        run
    }

    /// For a look at one state, in which nobody calls back.
    pub fn still(model: &'m Model, slots: &[Term]) -> Run<'m> {
        let setting = Setting {
            callees: Callees::quiet(false),
            forced_ether: false,
            bound: None,
        };
        Run::new(model, setting, slots, Relations::new(slots, &model.slots))
    }

    pub fn slot(&self, slot: usize) -> Term {
        self.state.world.slots[slot]
    }

    pub fn is_search(&self) -> bool {
        self.setting.bound.is_some()
    }

    /// Whether the call that is running will be replayed.
    fn has_a_trace(&self) -> bool {
        matches!(self.setting.callees, Callees::Scripted { .. })
    }

    fn is_dead(&self) -> bool {
        self.state.alive == Term::FALSE
    }

    fn guard(&self) -> Term {
        self.context & self.state.alive
    }

    /// When a run that counts gets here. Later assumptions must not be part of it: they may rest on
    /// what is being shown here.
    pub fn reached(&self) -> Term {
        self.log.assumed & self.guard()
    }

    /// Runs that get here without `condition` do not count.
    pub fn assume(&mut self, condition: Term) {
        self.log.assumed = self.log.assumed & self.guard().implies(condition);
    }

    /// Runs that get here without `condition` revert.
    pub fn require(&mut self, condition: Term) {
        self.state.alive = self.state.alive & condition;
    }

    fn note(&self, when: Term, what: &str) -> Note {
        Note {
            when,
            what: what.to_owned(),
            at: self.frame.at,
        }
    }

    /// The value of something without effects that the logic cannot express. A proof must hold for
    /// any value, and a search keeps away from it.
    fn approximate(&mut self, what: &str, ty: &Type) -> Value {
        self.log
            .approximations
            .push(self.note(self.reached(), what));
        if self.is_search() {
            self.assume(Term::FALSE);
        }
        layout::unknown(ty)
    }

    /// Something whose effects are not known. A proof must show that no run gets here.
    fn unmodelled(&mut self, what: &str, ty: &Type) -> Value {
        self.log.gaps.push(self.note(self.reached(), what));
        self.assume(Term::FALSE);
        self.state.alive = Term::FALSE;
        layout::zero(ty)
    }

    /// Runs both sides, and joins what they leave.
    fn branch(
        &mut self,
        condition: Term,
        then: impl FnOnce(&mut Self) -> Value,
        otherwise: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        match condition {
            Term::TRUE => return then(self),
            Term::FALSE => return otherwise(self),
            _ => {}
        }
        let before = self.state.clone();
        self.require(condition);
        let first = then(self);
        let taken = std::mem::replace(&mut self.state, before);
        self.require(!condition);
        let second = otherwise(self);
        let value = match (taken.alive, self.state.alive) {
            (Term::FALSE, _) => second,
            (_, Term::FALSE) => first,
            _ => layout::choose(condition, &first, &second),
        };
        self.join(taken, condition);
        value
    }

    /// Like [`Run::branch`], without a value.
    fn either(
        &mut self,
        condition: Term,
        then: impl FnOnce(&mut Self),
        otherwise: impl FnOnce(&mut Self),
    ) {
        let then = |run: &mut Self| {
            then(run);
            Vec::new()
        };
        self.branch(condition, then, |run| {
            otherwise(run);
            Vec::new()
        });
    }

    pub fn when(&mut self, condition: Term, work: impl FnOnce(&mut Self)) {
        self.either(condition, work, |_| {});
    }

    /// Joins another path with this one. `is_other` tells them apart.
    fn join(&mut self, other: State, is_other: Term) {
        let state = &mut self.state;
        match (other.alive, state.alive) {
            (Term::FALSE, _) => {}
            (_, Term::FALSE) => *state = other,
            _ => {
                state.alive = other.alive | state.alive;
                state.world = World::choose(is_other, &other.world, &state.world);
                state.gas = Gas::choose(is_other, other.gas, state.gas);
                for (ours, theirs) in state.locals.iter_mut().zip(other.locals) {
                    if ours.is_empty() {
                        *ours = theirs;
                    } else if !theirs.is_empty() && *ours != theirs {
                        *ours = layout::choose(is_other, &theirs, ours);
                    }
                }
            }
        }
    }

    fn jump(&mut self, jump: Jump) {
        self.frame.jumps.push((jump, self.state.clone()));
        self.state.alive = Term::FALSE;
    }

    fn land(&mut self, target: Jump) {
        let arrived: Vec<_> = self
            .frame
            .jumps
            .extract_if(.., |it| it.0 == target)
            .collect();
        for (_, state) in arrived.into_iter().rev() {
            let is_other = state.alive;
            self.join(state, is_other);
        }
    }
}
