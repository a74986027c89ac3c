//! Calls that are tried and taken back, to see whether a state has a way out.

use super::{Callees, Meter, Run};
use crate::layout::{self, Value};
use crate::logic::Term;
use crate::model::{BLOCK, ETHER_BITS, NOW};
use prisma_ir::Type;

/// A call that might be made.
#[derive(Clone, PartialEq, Eq)]
pub struct Attempt {
    pub method: usize,
    /// The sender, the amount, the time and the block, and then the arguments.
    pub inputs: Value,
}

impl Attempt {
    pub const SENDER: usize = 0;
    pub const AMOUNT: usize = 1;
    pub const TIME: usize = 2;
    pub const BLOCK: usize = 3;
    pub const ARGUMENTS: usize = 4;
}

impl Run<'_> {
    /// Runs `work`, and takes back all that it has done.
    pub fn try_out<T>(&mut self, meter: Meter, work: impl FnOnce(&mut Self) -> T) -> T {
        let (state, setting, events) = (self.state.clone(), self.setting, self.log.events.len());
        self.state.world.unborn = Term::FALSE.everywhere();
        let result = self.metered(meter, work);
        (self.state, self.setting) = (state, setting);
        self.log.events.truncate(events);
        result
    }

    /// Waits, at most until the `latest` time and block, and makes a call that must succeed. Its
    /// sender is given the Ether.
    pub fn attempt(&mut self, attempt: &Attempt, callees: Callees, latest: [Term; 2]) {
        self.setting.callees = callees;
        let (head, arguments) = attempt.inputs.split_at(Attempt::ARGUMENTS);
        let (from, value) = (head[Attempt::SENDER], head[Attempt::AMOUNT]);
        self.require(Term::all([
            layout::fits(from, &Type::Address),
            value.within(Term::ZERO, Term::power_of_two(ETHER_BITS)),
            head[Attempt::TIME].within(self.slot(NOW), latest[0]),
            head[Attempt::BLOCK].within(self.slot(BLOCK), latest[1]),
            layout::all_fit(&self.model.methods[attempt.method].parameters, arguments),
        ]));
        let world = &mut self.state.world;
        (world.slots[NOW], world.slots[BLOCK]) = (head[Attempt::TIME], head[Attempt::BLOCK]);
        world.ether = world.ether.store(from, world.ether.select(from) + value);
        let mut message = self.message_from(from, value);
        if let Some(signers) = self.model.signers {
            message.origin = signers.select(from).choose(from, message.origin);
        }
        let succeeds = self.transaction(message, |run| {
            run.send(attempt.method, message, arguments, true)
        });
        self.require(succeeds);
    }
}
