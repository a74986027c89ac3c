//! What the outside does to the contract: it deploys, calls, waits, and moves Ether.

use super::{Call, Event, Frame, Preference, Run};
use crate::layout::{self, Leaf, Role, Value};
use crate::logic::{Law, Term, Variable};
use crate::model::{
    BALANCE, BLOCK, CALL_BITS, CALLS, CODE, ETHER_BITS, Kind, NOW, SENT, TIME_BITS, World,
};
use prisma_ir::{Mutability, Type};

/// When the scenarios of a study begin.
pub const START_TIME: u64 = 1_700_000_000;

#[derive(Clone, Copy)]
pub struct Message {
    pub from: Term,
    pub origin: Term,
    pub value: Term,
    /// The calldata, where it is known.
    pub data: Option<Term>,
}

impl Message {
    pub fn unknown() -> Message {
        let [from, origin, value] =
            [Type::Address, Type::Address, Type::U256].map(|ty| layout::unknown_word(&ty));
        Message {
            from,
            origin,
            value,
            data: None,
        }
    }
}

impl Run<'_> {
    pub fn any_message(&mut self) -> Message {
        let [from, value] = [Type::Address, Type::U256].map(|ty| self.input(&ty)[0]);
        self.message_from(from, value)
    }

    /// Starts over with the deployment, and gives whether it succeeds.
    pub fn deploy(&mut self) -> Term {
        let model = self.model;
        let init = model.program.init.as_ref();
        for (slot, leaf) in model
            .slots
            .iter()
            .enumerate()
            .filter(|it| ![NOW, BLOCK, CODE].contains(&it.0))
        {
            self.state.world.slots[slot] = leaf.zero();
        }
        self.prefer(
            Preference::Short,
            self.slot(NOW).equals(Term::int(START_TIME)),
        );
        self.prefer(Preference::Short, self.slot(BLOCK).equals(Term::ONE));
        self.is_deployed = false;
        if self.setting.forced_ether {
            self.force_ether();
        }
        self.redistribute(None);
        let message = self.any_message();
        self.prefer(Preference::Short, !self.runs_code(message.from));
        let types: Vec<Type> = model.program.constructor_parameters().cloned().collect();
        let arguments = self.input(&Type::Tuple(types.into()));
        let is_payable = init.is_some_and(|init| init.mutability == Mutability::Payable);
        let succeeds = self.transaction(message, |run| {
            run.enter(None, message, &arguments, |run| {
                run.require(Term::bool(is_payable) | message.value.is_zero());
                init.into_iter()
                    .for_each(|init| drop(run.function(init.function, &arguments)));
            })
        });
        self.is_deployed = true;
        succeeds
    }

    /// Logs the call that `send` makes as a transaction, which the contract itself cannot start.
    pub fn transaction(&mut self, message: Message, send: impl FnOnce(&mut Self) -> Term) -> Term {
        let before = self.state.world.clone();
        let is_outsider = message.from.differs(self.model.this);
        let succeeds = self.branch(is_outsider, |run| vec![send(run)], |_| vec![Term::FALSE])[0];
        let (calls, after) = (
            std::mem::take(&mut self.log.calls),
            self.state.world.clone(),
        );
        self.log.events.push(Event::Transaction {
            calls,
            before,
            after,
        });
        succeeds
    }

    /// Gives whether the call succeeds. If it `must_succeed`, the caller ends the other paths.
    pub fn send(
        &mut self,
        index: usize,
        mut message: Message,
        arguments: &[Term],
        must_succeed: bool,
    ) -> Term {
        let model = self.model;
        let method = &model.methods[index];
        if method.kind == Kind::OffChain && self.has_a_trace() {
            self.assume(Term::FALSE);
            return Term::FALSE;
        }
        let before = self.state.world.clone();
        message.data = match method.kind {
            Kind::Fallback => Some(arguments[0]),
            Kind::Receive => Some(Term::ZERO),
            Kind::Step | Kind::Settle | Kind::OffChain | Kind::Function | Kind::View => None,
        };
        self.running.push(index);
        let succeeds = self.enter(Some(index), message, arguments, |run| {
            run.require(Term::bool(method.is_payable) | message.value.is_zero());
            if method.kind == Kind::Fallback {
                run.require(run.reaches_fallback(arguments[0]));
            }
            run.function(method.function, arguments);
            run.record_stake(method, arguments, &before.slots);
            if run.running.len() == 1 {
                run.settle_gas();
            }
        });
        self.running.pop();
        if !must_succeed {
            self.state.world = World::choose(succeeds, &self.state.world, &before);
        }
        succeeds
    }

    /// Runs `work` as a call, and leaves the world as it is if that succeeds.
    fn enter(
        &mut self,
        method: Option<usize>,
        message: Message,
        arguments: &[Term],
        work: impl FnOnce(&mut Self),
    ) -> Term {
        let Message { from, value, .. } = message;
        let (when, context, alive) = (self.guard(), self.context, self.state.alive);
        let mut is_possible = !from.is_zero() & value.at_most(self.balance_of(from));
        if let (true, Some(method)) = (self.frame.is_exact, method) {
            let types = [
                &[Type::Address, Type::U256],
                &self.model.methods[method].parameters[..],
            ]
            .concat();
            is_possible =
                is_possible & layout::all_fit(&types, &[&[from, value], arguments].concat());
        }
        let frame = Frame {
            at: self.frame.at,
            ..Frame::default()
        };
        let outer = (
            std::mem::replace(&mut self.message, message),
            std::mem::replace(&mut self.frame, frame),
            std::mem::take(&mut self.log.outgoing),
        );
        (self.context, self.state.alive) = (when, is_possible);
        self.move_ether(from, self.model.this, value);
        self.state.world.slots[CALLS] = self.slot(CALLS) + Term::ONE;
        if !self.is_search() {
            self.assume(self.slot(CALLS).below(Term::power_of_two(CALL_BITS)));
        }
        work(self);
        let (succeeds, outgoing) = (self.state.alive, std::mem::take(&mut self.log.outgoing));
        (self.context, self.state.alive) = (context, alive);
        (self.message, self.frame, self.log.outgoing) = outer;
        let arguments = arguments.to_vec();
        self.log.calls.push(Call {
            when,
            method,
            message,
            arguments,
            is_possible,
            succeeds,
            outgoing,
        });
        succeeds
    }

    pub fn any_method(&mut self, methods: &[usize]) -> Term {
        let which = layout::unknown_word(&Type::U256);
        if !methods.is_empty() {
            self.assume(Term::any(
                methods.iter().map(|&it| which.equals(Term::int(it))),
            ));
        }
        which
    }

    /// Calls that one of `methods` with any arguments, and gives whether it succeeds.
    pub fn any_call(
        &mut self,
        methods: &[usize],
        which: Term,
        message: Message,
        must_succeed: bool,
    ) -> Term {
        self.prefer_small(message.value);
        // The methods share their unknowns, since only one of them runs.
        let mut inputs: Vec<(&Type, Value)> = Vec::new();
        let (before, alive, model) = (self.state.world.clone(), self.state.alive, self.model);
        let (mut after, mut succeeds) = (before.clone(), Term::FALSE);
        for &method in methods {
            let (mut taken, mut arguments) = (Vec::new(), Vec::new());
            for ty in &model.methods[method].parameters {
                let free = (0..inputs.len()).find(|it| inputs[*it].0 == ty && !taken.contains(it));
                taken.push(free.unwrap_or(inputs.len()));
                inputs.extend(free.is_none().then(|| (ty, self.input(ty))));
                arguments.extend(&inputs[taken[taken.len() - 1]].1);
            }
            let is_chosen = which.equals(Term::int(method));
            self.require(is_chosen);
            let accepted = self.send(method, message, &arguments, true);
            if accepted != Term::FALSE {
                after = World::choose(is_chosen, &self.state.world, &after);
            }
            succeeds = succeeds | is_chosen & accepted;
            (self.state.world, self.state.alive) = (before.clone(), alive);
        }
        self.state.world = if must_succeed {
            after
        } else {
            World::choose(succeeds, &after, &before)
        };
        succeeds
    }

    /// Time passes, Ether may be forced in, that of other accounts moves, and their code changes.
    pub fn pass_time(&mut self) {
        let [seconds, blocks] = [(); 2].map(|()| layout::unknown_word(&Type::U256));
        for bound in [0, 10, 100_000, 1_000_000_000] {
            self.prefer(Preference::Plain, seconds.at_most(Term::int(bound)));
            self.prefer(Preference::Plain, blocks.at_most(Term::int(bound)));
        }
        self.wait(seconds, blocks);
        self.change_code();
        if self.setting.forced_ether {
            self.force_ether();
        }
        self.redistribute(None);
    }

    pub(super) fn wait(&mut self, seconds: Term, blocks: Term) {
        self.state.world.slots[NOW] = self.slot(NOW) + seconds;
        self.state.world.slots[BLOCK] = self.slot(BLOCK) + blocks;
        self.bound_time();
    }

    pub(super) fn bound_time(&mut self) {
        let last = Term::power_of_two(TIME_BITS) - Term::ONE;
        self.assume(Term::all(
            [NOW, BLOCK].map(|clock| self.slot(clock).within(Term::ONE, last)),
        ));
    }

    pub(super) fn force_ether(&mut self) {
        let amount = self.input(&Type::U256)[0];
        self.prefer(Preference::Short, amount.is_zero());
        self.log.events.push(Event::Forced {
            when: self.guard(),
            amount,
        });
        self.state.world.slots[BALANCE] = self.slot(BALANCE) + amount;
    }

    /// In a search: up to `count` transactions that succeed, with time before and after each.
    pub fn some_transactions(&mut self, count: usize) {
        let methods = self.model.transactions();
        let mut earlier = Term::TRUE;
        for _ in 0..count {
            let happens = earlier & Term::flag();
            self.prefer(Preference::Short, !happens);
            self.when(happens, |run| {
                run.pass_time();
                run.any_transaction(&methods, true);
            });
            earlier = happens;
        }
        self.pass_time();
    }

    pub fn any_transaction(&mut self, methods: &[usize], must_succeed: bool) {
        let (message, which) = (self.any_message(), self.any_method(methods));
        let succeeds = self.transaction(message, |run| {
            run.any_call(methods, which, message, must_succeed)
        });
        self.assume(succeeds | Term::bool(!must_succeed));
    }

    /// A trace is easier to follow if `account` has a part in it, after the deployment.
    pub fn prefer_a_sender(&mut self, account: Term) {
        let sends = self.log.events.iter().filter_map(|event| match event {
            Event::Transaction { calls, .. } => Some(Term::any(
                (calls.iter()).map(|it| it.when & it.message.from.equals(account)),
            )),
            Event::Forced { .. } => None,
        });
        for sends in Vec::from_iter(sends.skip(1)) {
            self.prefer(Preference::Plain, sends);
        }
    }

    pub(super) fn move_ether(&mut self, from: Term, to: Term, amount: Term) {
        for (account, change) in [(from, Term::ZERO - amount), (to, amount)] {
            let (world, is_this) = (&mut self.state.world, account.equals(self.model.this));
            world.slots[BALANCE] = world.slots[BALANCE] + is_this.choose(change, Term::ZERO);
            if is_this != Term::TRUE && amount != Term::ZERO {
                world.ether = world
                    .ether
                    .store(account, world.ether.select(account) + change);
            }
        }
    }

    /// Other accounts now hold any amounts. `within` a transaction that was at that world, those
    /// without code have lost nothing.
    pub(super) fn redistribute(&mut self, within: Option<&World>) {
        let amount = Leaf::new(Type::U256, Role::Unbounded).variable();
        let sum = amount.clone().declare();
        let law = within.map(|before| {
            let [key, entry] = [(); 2].map(|()| Variable::new(Type::U256).declare());
            let paid = self.slot(SENT.start).select(key) - before.slots[SENT.start].select(key);
            let keeps = (before.ether.select(key) + paid).at_most(entry);
            let formula =
                (self.guard() & !self.runs_code(key) & key.differs(self.model.this)).implies(keeps);
            Law {
                key,
                entry,
                formula,
            }
        });
        let keys = vec![Type::Address];
        self.state.world.ether = Variable {
            keys,
            sum: Some(sum),
            law,
            draws_lemmas: false,
            ..amount
        }
        .declare();
        self.assume((sum + self.slot(BALANCE)).below(Term::power_of_two(ETHER_BITS)));
        self.create_contracts(within);
    }
}
